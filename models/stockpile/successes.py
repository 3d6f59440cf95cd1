"""How many of a period's units will work: chance and the uncertain curve together."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from ...core.base.arrays import Array
from .scoring import ReliabilityTable

EXACT_UP_TO = 100
TAILS = (0.05, 0.95)


def likely_successes(table: ReliabilityTable, plan: Array) -> list[tuple[int, int]]:
    """For each period, a range that holds the number of successes with a chance of 90% or more."""
    stock, mixture = table.stock, table.mixture(plan).toarray()
    ranges = []
    for slot, units in enumerate(stock.demand[: stock.used].tolist()):
        if units <= EXACT_UP_TO:
            groups = np.repeat(np.arange(len(plan)), plan[:, slot])
            ages, profiles = stock.ages_at_use[groups, slot], stock.profile[groups]
            ranges.append(_exact(table.curve.at(ages, profiles)))
        else:
            mean = units * (mixture[slot] @ table.table)
            variance = units * (mixture[slot] @ (table.table * (1 - table.table)))
            ranges.append(_matched(units, mean, variance))
    return ranges


def _exact(chances: Array) -> tuple[int, int]:
    """From each unit's reliability under each draw."""
    mass = np.zeros((len(chances) + 1, chances.shape[1]))
    mass[0] = 1
    for done, chance in enumerate(chances, start=1):
        working = mass[:done] * chance
        mass[:done] -= working
        mass[1 : done + 1] += working
    low, high = np.searchsorted(np.cumsum(mass.mean(axis=1)), TAILS)
    return int(low), int(high)


def _matched(units: int, mean: Array, variance: Array) -> tuple[int, int]:
    """Under each draw, failures follow the binomial that has their mean and variance."""
    from scipy.special import betainc

    failures = np.maximum(units - mean, 1e-12)
    chance = np.clip(1 - variance / failures, 1e-12, 1 - 1e-12)
    trials = failures / chance

    def at_most(successes: int) -> float:
        least = units - successes
        tail = betainc(max(least, 1), np.maximum(trials - least + 1, 1e-12), chance)
        return float(tail.mean()) if least > 0 else 1.0

    low, high = (bisect_left(range(units + 1), tail, key=at_most) for tail in TAILS)
    return low, high
