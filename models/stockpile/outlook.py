"""The stock as it stands: each row's and lot's reliability now, and their service lives."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...core.base.arrays import Array
from ...core.front.results import Evidence
from .covariates.design import groups_of
from .curves import curve_of, thinned
from .reliability.curve import INTERVAL, Curve
from .stock import Stock

MOST_POOLS = 1500
MOST_VALUES = 400_000
FARTHEST = 4.0
"""A service life is not stated if the units would by then be this many times as old as the oldest
test. So far out, it would come from the shape of the curve alone."""
SCAN, HALVINGS = 6, 12


@dataclass(frozen=True, eq=False)
class Pools:
    """Rows of the stock with one profile and one age, or nearly one if the ages are many."""

    of_row: Array
    """-1 for a row that has no units."""
    ages: Array
    profiles: Array
    sizes: Array

    @classmethod
    def of(cls, stock: Stock) -> Pools:
        held = stock.quantities > 0
        ages, profiles, units = (
            stock.row_ages[held],
            stock.profiles.of_row[held],
            stock.quantities[held],
        )
        pool = groups_of([profiles, ages])
        if pool.max() >= MOST_POOLS:
            bands = max(MOST_POOLS // len(np.unique(profiles)), 3)
            pool = groups_of([profiles, np.floor(ages / (ages.max() or 1) * bands)])
        of_row, sizes = np.full(len(held), -1), np.bincount(pool, units)
        of_row[held] = pool
        first = np.unique(pool, return_index=True)[1]
        return cls(of_row, np.bincount(pool, ages * units) / sizes, profiles[first], sizes)

    def reliability(self, curve: Curve, later: Array | float = 0.0) -> Array:
        """By pool and draw, after a time that may differ by both."""
        return curve.at_each(self.ages[:, None] + later, self.profiles)


@dataclass(frozen=True, eq=False)
class Estimates:
    """Of one quantity, for several things. An infinite value is one that the tests cannot fix."""

    estimate: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, estimate: Array, draws: Array) -> Estimates:
        low, high = np.quantile(draws, INTERVAL, axis=-1, method="inverted_cdf")
        return cls(estimate, np.minimum(low, estimate), np.maximum(high, estimate))

    def entry(self, at: int) -> dict[str, Any]:
        values = (float(each[at]) for each in (self.estimate, self.low, self.high))
        estimate, *interval = (each if each < np.inf else None for each in values)
        return {"estimate": estimate, "interval": interval}


@dataclass(frozen=True, eq=False)
class Outlook:
    """Its estimates are for the whole stock first, and then for each lot."""

    lots: list[str]
    units: Array
    now: Estimates
    weaker: Array
    """The chance that each is less reliable than the whole stock."""
    life: Estimates | None


@lru_cache(maxsize=4)
def both_curves(stock: Stock, evidence: Evidence) -> tuple[Curve, Curve]:
    """For estimates, and for ranges."""
    widened = curve_of(stock, evidence, other_shapes=True)
    return widened.chosen, widened


def lots_of(stock: Stock) -> tuple[Array, list[str]]:
    """Each row's lot, and their names. Without a covariate for lots, a row of many units is one."""
    if lot := stock.profiles.lot:
        return lot.values[stock.profiles.of_row], list(lot.levels)
    if stock.has_lots:
        return np.arange(len(stock.ids)), stock.ids
    return np.zeros(len(stock.ids), dtype=np.intp), []


@lru_cache(maxsize=4)
def outlook_of(stock: Stock, evidence: Evidence) -> Outlook:
    from scipy.sparse import csr_array

    pools, (lot_of_row, names), held = Pools.of(stock), lots_of(stock), stock.quantities > 0
    # One entry for the whole stock in each pool, and one for each lot's part of it.
    owner, pool, units = np.zeros(len(pools.sizes), int), np.arange(len(pools.sizes)), pools.sizes
    present, lot = np.unique(lot_of_row[held], return_inverse=True)
    if names:
        parts = csr_array((stock.quantities[held], (lot, pools.of_row[held]))).tocoo()
        owner, pool = np.append(owner, parts.row + 1), np.append(pool, parts.col)
        units = np.append(units, parts.data)
    totals = np.bincount(owner, units)
    shares = csr_array((units / totals[owner], (owner, np.arange(len(owner)))))
    entries = Pools(pools.of_row, pools.ages[pool], pools.profiles[pool], units)

    chosen, widened = both_curves(stock, evidence)
    some = 10 * MOST_VALUES // len(owner)
    rates = shares @ entries.reliability(thinned(widened, some))
    estimate = shares @ entries.reliability(thinned(chosen, some)).mean(axis=1)
    life = None
    if (requirement := stock.settings.requirement) is not None:
        draws = MOST_VALUES // len(owner)
        horizon = np.maximum(FARTHEST * stock.records.ages[-1] - shares @ entries.ages, 0)
        lives = [
            _crossings(entries, owner, shares, thinned(each, draws), requirement, horizon)
            for each in ((chosen, widened) if widened.has_other_shapes else (chosen,))
        ]
        life = Estimates.of(np.quantile(lives[0], 0.5, axis=1, method="inverted_cdf"), lives[-1])
    lots = [names[at] for at in present] if names else []
    return Outlook(
        lots, totals, Estimates.of(estimate, rates), (rates < rates[0]).mean(axis=1), life
    )


def _crossings(
    entries: Pools, owner: Array, shares: Any, curve: Curve, requirement: float, horizon: Array
) -> Array:
    """By owner and draw: when its mean reliability first falls below the requirement."""

    def below(later: Array) -> Array:
        return np.asarray(shares @ entries.reliability(curve, later[owner]) < requirement)

    low, high = (np.full((len(horizon), curve.draws), each) for each in (0.0, np.inf))
    for share in np.linspace(0, 1, SCAN + 1) ** 2:
        later = share * horizon[:, None]
        high = np.where(np.isinf(high) & below(later), later, high)
        low = np.where(np.isinf(high), later, low)
    crosses, high = np.isfinite(high), np.where(np.isfinite(high), high, low)
    for _ in range(HALVINGS):
        fallen = below(middle := (low + high) / 2)
        low, high = np.where(fallen, low, middle), np.where(fallen, middle, high)
    return np.where(crosses, (low + high) / 2, np.inf)


@lru_cache(maxsize=4)
def rows_now(stock: Stock, evidence: Evidence) -> Estimates:
    """Each row's reliability when the plan starts."""
    kind = groups_of([stock.profiles.of_row, stock.row_ages])
    first = np.unique(kind, return_index=True)[1]
    draws = 20 * MOST_VALUES // len(first)
    chosen, widened = (thinned(each, draws) for each in both_curves(stock, evidence))
    parts = []
    for rows in np.array_split(first, 1 + len(first) // 1000):
        place = stock.row_ages[rows], stock.profiles.of_row[rows]
        found = Estimates.of(chosen.at(*place).mean(axis=1), widened.at(*place))
        parts.append([found.estimate, found.low, found.high])
    return Estimates(*np.concatenate(parts, axis=1)[:, kind])


def outlook_json(stock: Stock, evidence: Evidence) -> dict[str, Any]:
    rows, outlook = rows_now(stock, evidence), outlook_of(stock, evidence)
    found = {
        "reliability_now": {name: rows.entry(at) for at, name in enumerate(stock.ids)},
        "stock_reliability": outlook.now.entry(0),
    }
    if life := outlook.life:
        lots = {name: life.entry(at) for at, name in enumerate(outlook.lots, start=1)}
        found["service_life"] = life.entry(0) | {"lots": lots}
    return found
