"""The records as counts by age and rate of use, and a model's deviance from them.

Three things would bias a plain count, and each is allowed for here.

- Recent sales have had little time. Each age is exposed by only the units that have reached it.
- Heavy users leave cover early. At rate r, expected claims stop at the age (usage limit) / r.
- Usage is seen only at claims. The rates that are seen are those of all customers, weighted by
  their claims. Two claims on one unit are weighted twice, which shows how strong that weighting is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from ....core.base.arrays import Array
from .days import MONTH, YEAR
from .records import YOUNGEST, WarrantyData

BINS, NODES_IN_A_BIN = 18, 4


def age_edges(data: WarrantyData) -> Array:
    """In years. They fall between whole days or months, so that rounding moves no claim across one."""
    oldest = data.oldest
    if data.period:
        periods = oldest * 12 * (MONTH / data.period)
        whole = np.union1d(np.arange(4), np.arange(0, periods, max(int(periods / 24), 1)))
        inner = whole * data.period + (data.lead % 1 or 1) * data.period
    else:
        inner = (
            np.floor([3, 7, YOUNGEST * YEAR - 1, 30, *np.linspace(0, oldest * YEAR, 20)[1:]]) + 0.5
        )
    inner = np.unique(inner) / YEAR
    return np.array([0, *inner[inner < oldest - 5 / YEAR], oldest])


def exposure(ages: Array, quantity: Array, edges: Array) -> Array:
    """The mean number of units that were watched through each bin."""
    order = np.argsort(ages)
    ages, quantity = ages[order], quantity[order]
    at = np.searchsorted(ages, edges)
    passed, units = (np.append(0, np.cumsum(each)) for each in (ages * quantity, quantity))
    return np.diff(passed[at] + edges * (units[-1] - units[at])) / np.diff(edges)


def _deviance(seen: Array, expected: Array) -> Array:
    """Signed roots of the Poisson deviance, whose squares sum to −2 ln L, less a constant."""
    from scipy.special import xlog1py

    expected = np.maximum(expected, 1e-9)
    # 2 (y ln(y/μ) − y + μ), in a form that keeps its digits where y is close to μ.
    gap = seen - expected
    square = 2 * (xlog1py(seen, gap / expected) - gap)
    return (np.sign(gap) * np.sqrt(np.maximum(square, 0))).ravel()


@dataclass(frozen=True, eq=False)
class Counts:
    by_age: Array
    by_rate: Array
    """Of the claims whose usage is known, by age and bin of rate."""
    pairs: Array
    """Pairs of claims on one unit, by bin of rate."""
    units: float
    """How many units there were, as a multiple of the true number."""
    cost: float


class Cells:
    def __init__(self, data: WarrantyData, weights: Array | float = 1.0) -> None:
        """By age, `weights` say how many normal and fully reported units each one counts for."""
        claims, sales = data.claims, data.sales
        self.data, self.edges = data, age_edges(data)
        ages = ((sales["until"] - sales["sold"]) / YEAR).to_numpy()
        self.exposure = weights * exposure(ages, sales["quantity"].to_numpy(), self.edges)
        self.age_bin = np.searchsorted(self.edges[1:-1], claims["age"], side="right")
        seen = np.log(claims["usage"] / claims["age"]).to_numpy()
        self.known = np.isfinite(seen)
        self.centre, self.spread = self._span(seen[self.known])
        size = BINS * NODES_IN_A_BIN if data.unit else 1
        self.logs = self.centre + self.spread * 9.6 * ((np.arange(size) + 0.5) / size - 0.55) * (
            size > 1
        )
        self.rates = np.exp(self.logs)
        bins = np.nan_to_num((seen - self.centre) / self.spread / 9.6 + 0.55) * BINS
        self.rate_bin = np.clip(bins, 0, BINS - 1).astype(int)
        self.given = None if data.rates is None else self._smoothed(data.rates)
        self.scales = np.array([data.oldest, np.exp(self.centre)])
        self.log_ages = np.log(
            np.minimum(self.edges[1:, None], data.terms[1] / self.rates) / data.oldest
        )
        self.owner = pd.factorize(claims["owner"])[0] if (claims["owner"] >= 0).all() else None

    def _span(self, seen: Array) -> tuple[float, float]:
        """A centre and a spread for the logarithms of the rates, which mistyped usage cannot move."""
        ends = [np.quantile(seen, [0.05, 0.95])] if len(seen) else []
        if (given := self.data.rates) is not None:
            rates, shares = given[given[:, 0] > 0].T
            ends.append(
                np.quantile(np.log(rates), [0.05, 0.95], weights=shares, method="inverted_cdf")
            )
        low, high = (np.min(ends), np.max(ends)) if ends else (0, 0)
        return (low + high) / 2, max((high - low) / 3.0, 0.1)

    def _smoothed(self, given: Array) -> Array:
        """The table of usage on the nodes, by a kernel that keeps its mean and its spread."""
        logs = np.clip(np.log(np.maximum(given[:, 0], 1e-300)), self.logs[0], self.logs[-1])
        edges = np.linspace(self.logs[0], self.logs[-1] + 1e-9, 801)
        shares = np.histogram(logs, edges, weights=given[:, 1])[0]
        logs = (edges[1:] + edges[:-1]) / 2
        mean = shares @ logs
        spread = np.sqrt(shares @ (logs - mean) ** 2)
        width = max(0.8 * spread * len(given) ** -0.2, self.logs[1] - self.logs[0])
        logs = mean + (logs - mean) * np.sqrt(max(1 - (width / (spread + 1e-9)) ** 2, 0))
        density = np.exp(-(((self.logs[:, None] - logs) / width) ** 2) / 2) @ shares
        return np.asarray(density / density.sum())

    def counts(self, rng: Generator | None = None) -> Counts:
        """As recorded, or with `rng` as they might have been: each unit gets a random weight."""
        claims, units = self.data.claims, 1.0
        weights = claims["quantity"].to_numpy()
        if rng and self.owner is not None and (weights == 1).all():
            own, total = (
                rng.exponential(size=self.owner.max() + 1),
                self.data.sales["quantity"].sum(),
            )
            weights, units = (
                own[self.owner],
                (own.sum() + rng.gamma(max(total - len(own), 0))) / total,
            )
        elif rng:
            weights = rng.gamma(weights)
        size, known = len(self.exposure), self.known
        cell = (self.age_bin * BINS + self.rate_bin)[known]
        pairs: Array = np.zeros(BINS)
        if self.owner is not None and known.any():
            each = np.bincount(self.owner)
            last = np.full(len(each), -1)
            last[self.owner[known]] = np.flatnonzero(known)
            last, each = last[last >= 0], each[last >= 0]
            pairs = np.bincount(self.rate_bin[last], weights[last] * each * (each - 1) / 2, BINS)
        priced = claims["cost"].notna().to_numpy()
        return Counts(
            np.bincount(self.age_bin, weights, size),
            np.bincount(cell, weights[known], size * BINS).reshape(size, BINS),
            pairs,
            units,
            float(np.average(claims["cost"].to_numpy()[priced], weights=weights[priced] + 1e-12)),
        )

    def so_far(self, terms: Array) -> Array:
        """Λ at the end of each bin of age, or of the cover if that is sooner, by rate."""
        amplitude, a, b = terms.T[:, :, None, None]
        return np.asarray(
            (amplitude * np.exp(a * self.log_ages + b * (self.logs - self.centre))).sum(axis=0)
        )

    def residuals(self, counts: Counts, terms: Array, shares: Array) -> Array:
        so_far = self.so_far(terms)
        exposed = counts.units * self.exposure[:, None] * shares
        expected = exposed * np.diff(so_far, axis=0, prepend=0)
        found = [_deviance(counts.by_age, expected.sum(axis=1))]
        if self.known.any():
            found.append(_among(counts.by_rate, expected))
        if counts.pairs.any():
            # Pairs are not independent of the claims that make them, so they count for half.
            pairs = (exposed * np.diff(so_far**2, axis=0, prepend=0)).sum(axis=0, keepdims=True)
            found.append(_among(counts.pairs[None], pairs) / 2**0.5)
        return np.concatenate(found)


def _among(seen: Array, expected: Array) -> Array:
    """How each row's total is spread over the bins of rate. A few readings may be mistyped."""
    binned = expected.reshape(len(expected), BINS, NODES_IN_A_BIN).sum(axis=2) + 1e-300
    shares = 0.9995 * binned / binned.sum(axis=1, keepdims=True) + 0.0005 / BINS
    return _deviance(seen, shares * seen.sum(axis=1, keepdims=True))
