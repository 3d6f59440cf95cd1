"""How far customers go in a year, in units of 10,000 km, and averages over them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.base.arrays import Array
from ...core.base.settings import mention, setting_error
from ...core.tables.spec import Table
from .settings import KM, WarrantySettings

NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)
SCORES = np.array([-6.5, -4.5, -3, -2, -1, 0, 1, 2, 3, 4.5, 6.5])
"""Normal scores at which the range of rates is cut. The rest holds 1 in 10^10 of customers."""
SLOWEST = 1e-200
MOST_GROUPS = 400
COLUMN = "annual_kilometres"


@dataclass(frozen=True, eq=False)
class Smooth:
    """A gamma or lognormal distribution."""

    family: str
    mean: float
    deviation: float

    @property
    def _shape(self) -> float:
        """Of the gamma; for the lognormal, the deviation of the logarithm."""
        spread = (self.deviation / self.mean) ** 2
        return 1 / spread if self.family == "gamma" else float(np.sqrt(np.log1p(spread)))

    def share_up_to(self, rates: Array | float) -> Array:
        from scipy.special import gammainc, ndtr

        ratio = np.maximum(rates, SLOWEST) / self.mean
        if self.family == "gamma":
            return gammainc(self._shape, self._shape * ratio)
        return ndtr(np.log(ratio) / self._shape + self._shape / 2)

    def quantile(self, shares: Array) -> Array:
        from scipy.special import gammaincinv, ndtri

        if self.family == "gamma":
            return self.mean * gammaincinv(self._shape, shares) / self._shape
        return self.mean * np.exp(self._shape * (ndtri(shares) - self._shape / 2))

    @cached_property
    def _cuts(self) -> Array:
        from scipy.special import ndtr

        cuts = np.log(np.maximum(self.quantile(ndtr(SCORES)), SLOWEST))
        # A wide distribution leaves long gaps where most of the distance is driven.
        steady = np.log(self.mean) + np.arange(-9, 9, 1.5)
        wide = np.diff(cuts)[np.clip(np.searchsorted(cuts, steady) - 1, 0, len(cuts) - 2)] > 2
        return np.union1d(cuts, steady[wide & (cuts[0] < steady) & (steady < cuts[-1])])

    def rule(self, kinks: Array) -> tuple[Array, Array]:
        """Rates and weights that average a function which is smooth between each row's `kinks`."""
        cuts = self._cuts
        inside = np.clip(np.log(np.fmax(kinks, SLOWEST)), cuts[0], cuts[-1])
        edges = np.sort(np.hstack([np.tile(cuts, (len(kinks), 1)), inside]), axis=1)
        half = np.diff(edges)[:, :, None] / 2
        logs = (edges[:, :-1, None] + half * (1 + NODES)).reshape(len(kinks), -1)
        rates, centred = np.exp(logs), logs - np.log(self.mean)
        if self.family == "gamma":
            density = np.exp(self._shape * (centred + 1 - rates / self.mean))
        else:
            density = np.exp(-((centred / self._shape + self._shape / 2) ** 2) / 2)
        weights = density * (half * WEIGHTS).reshape(len(kinks), -1)
        return rates, weights / weights.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Observed:
    """Distinct rates, rising, and the share of customers at each."""

    rates: Array
    shares: Array

    @property
    def mean(self) -> float:
        return float(self.rates @ self.shares)

    def share_up_to(self, rates: Array | float) -> Array:
        reached = np.searchsorted(self.rates, np.multiply(rates, 1 + 1e-12), side="right")
        return np.minimum(np.append(0, self.shares.cumsum())[reached], 1)

    def quantile(self, shares: Array) -> Array:
        return self.rates[np.searchsorted(self.shares.cumsum()[:-1], shares)]

    @cached_property
    def _groups(self) -> tuple[Array, Array]:
        """Near neighbours pooled at their mean, so that a long table costs no more than a short."""
        if len(self.rates) <= MOST_GROUPS:
            return self.rates, self.shares
        by_share = self.quantile(np.linspace(0, 1, MOST_GROUPS // 2))
        by_size = np.geomspace(self.rates[1], self.rates[-1], MOST_GROUPS // 2)
        edges = np.union1d(by_share, by_size)
        group = np.unique(np.searchsorted(edges, self.rates), return_inverse=True)[1]
        shares = np.bincount(group, self.shares)
        return np.bincount(group, self.shares * self.rates) / shares, shares

    def rule(self, kinks: Array) -> tuple[Array, Array]:
        rates, shares = self._groups
        return np.maximum(rates, SLOWEST)[None], shares[None]


Usage = Smooth | Observed


def read_usage(settings: WarrantySettings, table: Table | None) -> Usage:
    if table is not None:
        return _observed(table)
    mean, deviation = settings.mean_km_per_year / KM, settings.sd_km_per_year / KM
    if deviation > 3 * mean:
        raise setting_error(
            settings,
            "sd_km_per_year",
            " can be at most three times ",
            mention(settings, "mean_km_per_year"),
            ". For a wider spread, give a table of usage.",
        )
    if deviation < 1e-5 * mean:
        return Observed(np.array([mean]), np.ones(1))
    return Smooth(settings.usage_distribution, mean, deviation)


def _observed(table: Table) -> Observed:
    frame = table.frame
    rates = frame[COLUMN].to_numpy(dtype=float) / KM
    counts = (
        frame["customers"].to_numpy(dtype=float) if "customers" in frame else np.ones(len(frame))
    )
    if not (counts * rates).any():
        raise table.error(
            f"{table.source} has no customer with {table.named(COLUMN)} above 0.", COLUMN
        )
    distinct, which = np.unique(rates[counts > 0], return_inverse=True)
    return Observed(distinct, np.bincount(which, counts[counts > 0]) / counts.sum())
