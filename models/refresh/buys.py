"""The mean and variance of lifetime buys over a stretch between two refreshes.

A part that goes off sale at age X, in a stretch of length L, is bought for the L − X years left.
For any g with g(L) = 0, E[g(X); X < L] is the integral of −g′(x) F(x) from 0 to L. F is bounded
whatever the Weibull shape, so one mesh serves every part and length, as a matrix product.
Buys that are not simply the mean demand are worked out in `sizing.py`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Array
from .parts import Parts
from .rates import Rates, mesh
from .sizing import blocks

PARTS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Buys:
    """Each is indexed [0 for the parts in use now or 1 for their successors, part, length]."""

    mean: Array
    variance: Array
    years: Array
    """The expected time that is spent off sale."""
    bought: Array
    """The expected years of mean demand that are bought."""


def expected_buys(parts: Parts, rates: Rates, horizon: int) -> Buys:
    lengths = np.arange(horizon + 1.0)
    ages, weights = mesh(horizon)
    age = ages[:, None]
    saving = rates.saving(age, lengths)
    kernel = weights[:, None] * np.hstack(
        [saving, 2 * rates.cost(age, lengths) * saving, age < lengths]
    )
    some = [slice(row, row + PARTS_AT_ONCE) for row in range(0, len(parts), PARTS_AT_ONCE)]
    moments = np.vstack([parts.off_sale(ages, rows) @ kernel for rows in some])
    cost, square, years = (np.stack([each, each]) for each in np.hsplit(moments, 3))

    known = parts.known
    life = parts.known_life[known, None]
    cost[0, known] = rates.cost(life, lengths)
    square[0, known] = cost[0, known] ** 2
    years[0, known] = np.maximum(lengths - life, 0)

    bought = years.copy()
    for design in (0, 1):
        for block in blocks(parts, rates, horizon, in_use=not design):
            cost[design, block.rows], square[design, block.rows], bought[design, block.rows] = (
                block.moments()
            )

    spend, spread = parts.spend[:, None], parts.cost_spread[:, None]
    variance = spend**2 * np.maximum(square * (1 + spread**2) - cost**2, 0)
    return Buys(spend * cost, variance, years, bought)


def shared_doubt(parts: Parts, rates: Rates, horizon: int) -> tuple[Array, Array]:
    """What doubt about fitted lives adds to a schedule's variance, beyond that of `Buys`.

    One true life holds for every stretch and every part of its type, so their costs are
    correlated. With m the expected cost of a stretch under each draw, indexed [design, length] and
    flattened, this returns Cov(m), and the part of its diagonal that `Buys` has already counted.
    """
    lengths, (ages, weights) = np.arange(horizon + 1.0), mesh(horizon)
    kernel = weights[:, None] * rates.saving(ages[:, None], lengths)
    covariance, counted = np.zeros((2 * len(lengths),) * 2), np.zeros(2 * len(lengths))
    totals = {
        group: np.zeros((parts.drawn.shape.shape[1], 2, len(lengths)))
        for group in parts.lives.groups
    }
    for design in (0, 1):
        for block in blocks(parts, rates, horizon, in_use=not design):
            groups = np.where(block.known, -1, parts.lives.group[block.rows])
            for group in np.unique(groups[groups >= 0]).tolist():
                places = np.flatnonzero(groups == group)
                chances = block.chances_from(parts.drawn[block.rows[places[0]], :, None].failed_by)
                for place in places.tolist():
                    costs = parts.spend[block.rows[place]] * block.mean_of(place, chances)
                    totals[group][:, design] += costs
                    counted.reshape(2, -1)[design] += costs.var(axis=0)
    plain = np.stack([~parts.known & ~parts.sized(True), ~parts.sized(False)])
    for group, sized in totals.items():
        rows = np.flatnonzero(parts.lives.group == group)
        costs = parts.drawn[rows[0], :, None].failed_by(ages) @ kernel
        spends = parts.spend[rows] * plain[:, rows]
        total = np.kron(spends.sum(axis=1), costs) + sized.reshape(len(costs), -1)
        covariance += np.cov(total.T, bias=True)
        counted += np.kron((spends**2).sum(axis=1), costs.var(axis=0))
    return covariance, counted


def buys_by_year(parts: Parts, rates: Rates, stretches: list[tuple[int, int]]) -> Array:
    """The expected cost of the buys made in each year, storage included, in today's money."""
    horizon = stretches[-1][1]
    ages, weights = mesh(horizon)
    points = np.concatenate([ages, np.arange(1.0, horizon + 1)])
    spends = parts.spend * np.stack([~parts.known & ~parts.sized(True), ~parts.sized(False)])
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
    due = (parts.known_life < first_end) & ~parts.sized(True)
    life = parts.known_life[due]
    np.add.at(costs, life.astype(int), parts.spend[due] * rates.cost(life, first_end))
    for in_use, own in ((True, stretches[:1]), (False, stretches[1:])):
        for block in blocks(parts, rates, horizon, in_use=in_use):
            for start, end in own:
                costs[start:end] += block.costs_by_year(end - start) * np.exp(
                    -rates.discount * start
                )
    return np.maximum(costs, 0)


def stranded(parts: Parts, rates: Rates, length: int, *, in_use: bool) -> Array:
    """By part, the units that are expected to be left at the end of a stretch."""
    units = np.where(parts.years_on_hand > 0, 0, parts.on_hand * in_use)
    for block in blocks(parts, rates, length, in_use=in_use):
        units[block.rows] += parts.demand[block.rows] * block.stranded(length)
    return units
