"""The mean and variance of lifetime buys over a stretch between two refreshes.

A part that goes off sale at age X, in a stretch of length L, is bought for the L − X years left.
For any g with g(L) = 0, E[g(X); X < L] is the integral of −g′(x) F(x) from 0 to L. F is bounded
whatever the Weibull shape, so one mesh serves every part and length, as a matrix product.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Array
from .parts import Parts

PARTS_AT_ONCE = 500


@dataclass(frozen=True)
class Rates:
    discount: float
    holding: float

    def cost(self, age: Array, length: Array | float) -> Array:
        """The cost, in years of demand and discounted to the stretch's start, of a buy at `age`."""
        left = np.maximum(length - age, 0)
        if self.holding:
            left += self.holding * self._stock_years(left)
        left *= np.exp(-self.discount * age)
        return left

    def saving(self, age: Array, length: Array | float) -> Array:
        """How fast `cost` falls with age."""
        left = np.maximum(length - age, 0)
        stored = left - self.discount * self._stock_years(left)
        falling = np.exp(-self.discount * age) * (1 + self.holding * stored) * (left > 0)
        return falling + self.discount * self.cost(age, length)

    def _stock_years(self, left: Array) -> Array:
        """The discounted area under a stock that runs down evenly over `left` years."""
        decay = self.discount * left
        safe = np.maximum(decay, 0.01)
        series = 1 / 2 - decay * (1 / 6 - decay * (1 / 24 - decay * (1 / 120 - decay / 720)))
        return left**2 * np.where(decay < 0.01, series, (safe + np.expm1(-safe)) / safe**2)


@dataclass(frozen=True, eq=False)
class Buys:
    """Each is indexed [0 for the parts in use now or 1 for their successors, part, length]."""

    mean: Array
    variance: Array
    years: Array
    """The expected years of demand that are bought."""


def mesh(horizon: int) -> tuple[Array, Array]:
    """Gauss-Legendre ages and weights, finer towards 0, in panels that never straddle a year."""
    graded = np.exp(np.arange(np.log(1e-5), np.log(horizon), 0.15))
    edges = np.union1d(graded, np.arange(horizon + 1))
    points, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + points)).ravel(), (half * weights).ravel()


def expected_buys(parts: Parts, rates: Rates, horizon: int) -> Buys:
    lengths = np.arange(horizon + 1.0)
    ages, weights = mesh(horizon)
    age = ages[:, None]
    saving = rates.saving(age, lengths)
    kernel = weights[:, None] * np.hstack(
        [saving, 2 * rates.cost(age, lengths) * saving, age < lengths]
    )
    blocks = [slice(row, row + PARTS_AT_ONCE) for row in range(0, len(parts), PARTS_AT_ONCE)]
    moments = np.vstack([parts.off_sale(ages, rows) @ kernel for rows in blocks])
    cost, square, years = (np.stack([each, each]) for each in np.hsplit(moments, 3))

    known = parts.known
    life = parts.known_life[known, None]
    cost[0, known] = rates.cost(life, lengths)
    square[0, known] = cost[0, known] ** 2
    years[0, known] = np.maximum(lengths - life, 0)

    spend, spread = parts.spend[:, None], parts.demand_spread[:, None]
    variance = spend**2 * np.maximum(square * (1 + spread**2) - cost**2, 0)
    return Buys(spend * cost, variance, years)


def shared_doubt(parts: Parts, rates: Rates, horizon: int) -> tuple[Array, Array]:
    """What doubt about fitted lives adds to a schedule's variance, beyond that of `Buys`.

    One true life holds for every stretch and every part of its type, so their costs are
    correlated. With m the expected cost of a stretch under each draw, indexed [design, length] and
    flattened, this returns Cov(m), and the part of its diagonal that `Buys` has already counted.
    """
    lengths, (ages, weights) = np.arange(horizon + 1.0), mesh(horizon)
    kernel = weights[:, None] * rates.saving(ages[:, None], lengths)
    covariance, counted = np.zeros((2 * len(lengths),) * 2), np.zeros(2 * len(lengths))
    for group in parts.lives.groups:
        rows = np.flatnonzero(parts.lives.group == group)
        costs = parts.drawn[rows[0], :, None].failed_by(ages) @ kernel
        spends = parts.spend[rows] * np.stack([~parts.known[rows], np.ones(len(rows))])
        covariance += np.cov(np.kron(spends.sum(axis=1), costs).T, bias=True)
        counted += np.kron((spends**2).sum(axis=1), costs.var(axis=0))
    return covariance, counted


def buys_by_year(parts: Parts, rates: Rates, stretches: list[tuple[int, int]]) -> Array:
    """The expected cost of the buys made in each year, storage included, in today's money."""
    horizon = stretches[-1][1]
    ages, weights = mesh(horizon)
    points = np.concatenate([ages, np.arange(1.0, horizon + 1)])
    spends = np.stack([np.where(parts.known, 0, parts.spend), parts.spend])
    off_sale = np.zeros((2, len(points)))
    for row in range(0, len(parts), PARTS_AT_ONCE):
        rows = slice(row, row + PARTS_AT_ONCE)
        off_sale += spends[:, rows] @ parts.off_sale(points, rows)

    costs = np.zeros(horizon)
    for start, end in stretches:
        length = end - start
        inside, at_year_end = np.split(off_sale[min(start, 1)], [len(ages)])
        # Integration by parts gives the cost of all the buys made by the end of each year.
        pieces = np.bincount(ages.astype(int), weights * rates.saving(ages, length) * inside)
        so_far = pieces.cumsum() + rates.cost(points[len(ages) :], length) * at_year_end
        costs[start:end] = np.diff(so_far[:length], prepend=0) * np.exp(-rates.discount * start)
    first_end = stretches[0][1]
    due = parts.known_life < first_end
    life = parts.known_life[due]
    np.add.at(costs, life.astype(int), parts.spend[due] * rates.cost(life, first_end))
    return np.maximum(costs, 0)
