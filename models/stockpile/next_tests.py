"""Which units to test next, so as to narrow the range of the stock's reliability the most.

The target T is the whole stock's reliability, averaged over the plan's periods by their demand.
n tests of a pool show its reliability p with the noise E[p (1 − p)] / n. With Σ the covariance of
the pools' p over the draws, and c their covariance with T, the variance of T is then expected to
fall by cᵀ (Σ + diag(noise))⁻¹ c. This is the Bayes linear estimate. The range shrinks with its root.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.words import count
from ...core.front.results import Evidence
from .outlook import Pools, both_curves
from .reliability.curve import INTERVAL
from .stock import Stock

STEPS = 100
EXCHANGES = 60
TRIED = 3
MULTIPLES = (0.25, 0.5, 0.75, 1.5, 2, 3, 4)


@dataclass(frozen=True, eq=False)
class Programme:
    counts: Array
    """By row of the stock."""
    range_now: float
    range_if_even: float
    range_after: float
    widths: list[tuple[int, float, float]]
    """For other numbers of tests too: the range after the best ones, and after even ones."""


@dataclass(frozen=True, eq=False)
class Information:
    pools: Pools
    covariance: Array
    with_target: Array
    noise: Array
    variance: float
    width: float

    def width_after(self, counts: Array) -> float:
        return self.width * max(1 - self._left(counts)[0] / (self.variance or 1), 0) ** 0.5

    def _left(self, counts: Array) -> tuple[float, Array]:
        """The fall in variance, and each pool's remaining covariance with the target."""
        some = np.flatnonzero(counts)
        observed = self.covariance[np.ix_(some, some)] + np.diag(self.noise[some] / counts[some])
        weights = np.linalg.solve(observed, self.with_target[some])
        left = self.with_target - weights @ self.covariance[some]
        return float(weights @ self.with_target[some]), left

    def best(self, tests: int) -> Array:
        """Tests are added where they gain the most, a few at a time, and then exchanged."""
        sizes, batch = self.pools.sizes.astype(np.int64), -(-tests // STEPS)
        counts, left = np.zeros_like(sizes), self.with_target.copy()
        variances, seen = self.covariance.diagonal().copy(), np.zeros((0, len(sizes)))
        while (wanted := min(batch, tests - int(counts.sum()))) > 0:
            gains = left**2 / (variances + self.noise / wanted)
            pool = int(np.where(counts < sizes, gains, -1).argmax())
            added = min(wanted, sizes[pool] - counts[pool])
            scale = (variances[pool] + self.noise[pool] / added) ** -0.5
            shown = (self.covariance[pool] - seen[:, pool] @ seen) * scale
            counts[pool] += added
            left -= shown * left[pool] * scale
            variances, seen = np.maximum(variances - shown**2, 0), np.vstack([seen, shown])
        return self._exchanged(counts, sizes) if np.count_nonzero(counts) <= STEPS else counts

    def _exchanged(self, counts: Array, sizes: Array) -> Array:
        for _ in range(EXCHANGES):
            gain, left = self._left(counts)
            order = np.argsort(left**2 / self.noise, kind="stable")  # the worth of one more test
            trials = []
            for giver in order[counts[order] > 0][:TRIED]:
                for taker in order[counts[order] < sizes[order]][-TRIED:]:
                    trials.append(counts.copy())
                    np.add.at(trials[-1], [giver, taker], [-1, 1])
            better = max(trials, key=lambda each: self._left(each)[0], default=counts)
            if self._left(better)[0] <= gain * (1 + 1e-6):
                break
            counts = better
        return counts


@lru_cache(maxsize=2)
def information_of(stock: Stock, evidence: Evidence) -> Information:
    pools, curve = Pools.of(stock), both_curves(stock, evidence)[1]
    used = slice(stock.used)
    by_period = [pools.sizes @ pools.reliability(curve, later) for later in stock.times[used]]
    target = np.average(by_period, axis=0, weights=stock.demand[used]) / stock.total
    now = pools.reliability(curve)
    centred = (now - now.mean(axis=1, keepdims=True)) / len(target) ** 0.5
    return Information(
        pools,
        centred @ centred.T,
        centred @ (target - target.mean()) / len(target) ** 0.5,
        np.maximum((now * (1 - now)).mean(axis=1), 1e-9),
        float(target.var()),
        float(np.ptp(np.quantile(target, INTERVAL))),
    )


def evenly_shared(tests: int, sizes: Array) -> Array:
    """The same number from each row that has so many, and the rest from evenly spaced rows."""
    low, high = 0, int(sizes.max())
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (
            (middle, high) if np.minimum(sizes, middle).sum() <= tests else (low, middle - 1)
        )
    counts, roomy = np.minimum(sizes, low), np.flatnonzero(sizes > low)
    rest = tests - int(counts.sum())
    counts[roomy[((np.arange(rest) + 0.5) * len(roomy) / max(rest, 1)).astype(int)]] += 1
    return counts


@lru_cache(maxsize=8)
def programme_for(stock: Stock, evidence: Evidence, tests: int) -> Programme:
    if not 1 <= tests <= stock.total:
        raise InputError(
            f"The number of tests should be from 1 to the {count(stock.total, 'unit')} that "
            f"{stock.units.source} holds, and not {tests:,}."
        )
    known = information_of(stock, evidence)
    of_row, held = known.pools.of_row, stock.quantities > 0

    def designed(size: int) -> tuple[Array, float, float]:
        even = np.bincount(of_row[held], evenly_shared(size, stock.quantities)[held]).astype(int)
        best, if_even = known.best(size), known.width_after(even)
        after = known.width_after(best)
        return (best, after, if_even) if after <= if_even else (even, if_even, if_even)

    others = {min(max(round(tests * each), 1), stock.total) for each in MULTIPLES}
    designs = {size: designed(size) for size in sorted({tests, *others})}
    by_pool, after, if_even = designs[tests]
    counts = np.zeros(len(of_row), dtype=np.int64)
    for pool in np.flatnonzero(by_pool):
        counts[of_row == pool] = evenly_shared(by_pool[pool], stock.quantities[of_row == pool])
    widths = [(0, known.width, known.width), *((n, d[1], d[2]) for n, d in designs.items())]
    return Programme(counts, known.width, if_even, after, widths)
