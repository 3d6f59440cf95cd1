"""Plans that split a lot between periods only where that gains something that shows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ....core.base.arrays import Array
from ....core.base.compiling import jit
from ..scoring import UNCERTAINTY, SearchSpace
from ..stock import Stock, overlaps
from .certificate import scaled_weights
from .descent import length_of, objective_of, score_of
from .moves import rounded
from .relaxation import Relaxation

WIDEST_GAP, LEAST_SLACK = 0.015, 0.003
"""A plan may give up what the front's gap leaves of the first, at the weights that suit it."""
LEAST_SHOWN, SHARE_SHOWN = 0.001, 0.05
"""No criterion worsens by more than the larger of this much reliability and this share of its range."""
SLIVER = 0.2
MOVES = 20_000
HEAT = 0.2


def dealt_out(relaxation: Relaxation, shares: Array, start: int) -> Array:
    """A plan that splits each bin by its shares, and as few of the groups in a bin as it can."""
    coarse, sizes = relaxation.coarse, relaxation.space.sizes
    bins, slots = shares.shape
    by_bin = rounded(shares, np.arange(bins), coarse.sizes, coarse.allowed, coarse.demand, start)
    groups = np.argsort(relaxation.pool, kind="stable")
    group, cell, amounts = overlaps(sizes[groups], by_bin.ravel())
    plan = np.zeros((len(sizes), slots), dtype=np.int64)
    plan[groups[group], cell % slots] = amounts
    return plan


def in_whole_lots(
    stock: Stock, space: SearchSpace, decisions: Array, gap: float, rng: Generator
) -> Iterator[Array]:
    """Each plan of a front, with as few and as large picks as it can have while it loses next to
    nothing. `gap` is how far the front already is from the best possible."""
    measures = np.array([space.measures(space.sums(stock.decode(each))) for each in decisions])
    weights = scaled_weights(measures[:, space.chosen])
    scores = measures[:, space.chosen] @ weights.T
    regrets, slack = scores - scores.min(axis=0), max(WIDEST_GAP - gap, LEAST_SLACK)
    allowance = np.maximum(SHARE_SHOWN * np.ptp(measures, axis=0), LEAST_SHOWN)
    singly, on_measures = np.eye(5)[space.chosen], np.array([*map(space.on_measures, weights)])
    objective = objective_of(space, np.zeros(5), None, None)
    if UNCERTAINTY not in space.chosen:
        space = replace(space, features=space.features[..., :1].copy())
    share = space.demand[: space.used] / space.demand[: space.used].sum()
    for decision, own, regret in zip(decisions, measures, regrets, strict=True):
        # Each row is scaled so that the plan may lose 1 on it. It has to stay good at every
        # weighting at which it is the best.
        rows = np.vstack([on_measures[regret <= regret.min()] / slack, singly / allowance])
        plan = stock.decode(decision)
        rules = space.allowed, share, objective, space.floor + 1e-12
        yield _annealed(plan, space.features, space.sums(plan), rules, rows, rows @ own + 1, rng)


@jit()
def _untidiness(pick: int, size: int) -> float:
    """Each pick counts, and one that is a sliver of its lot counts up to three times."""
    return (pick > 0) * (1 + 2 * max(1 - pick / (SLIVER * size), 0.0))


@jit()
def _exchange(
    plan: Array, features: Array, sums: Array, cycle: tuple[int, int, int, int], amount: int
) -> None:
    """One group's units go from `here` to `there`, and as many of another's come back."""
    one, other, here, there = cycle
    for slot, change in ((here, -amount), (there, amount)):
        plan[one, slot] += change
        plan[other, slot] -= change
        for index in range(sums.shape[1]):
            sums[slot, index] += change * (
                features[one, slot, index] - features[other, slot, index]
            )


@jit()
def _any_slot(plan: Array, group: int, rng: Generator) -> int:
    slot = int(rng.random() * plan.shape[1])
    while not plan[group, slot]:
        slot = (slot + 1) % plan.shape[1]
    return slot


@jit()
def _annealed(
    plan: Array,
    features: Array,
    sums: Array,
    rules: tuple[Array, Array, Array, float],
    rows: Array,
    bounds: Array,
    rng: Generator,
) -> Array:
    """The tidiest plan that simulated annealing finds within the bounds, the floor and the limits."""
    allowed, share, objective, floor = rules
    sizes, measures, means = plan.sum(axis=1), np.zeros(5), np.zeros(len(sums))
    best, split, untidiness, least = plan.copy(), np.zeros(0, np.int64), 0.0, -1e-9
    for move in range(MOVES):
        if move % 250 == 0:
            split = np.flatnonzero((plan > 0).sum(axis=1) > 1)
        if not len(split):
            break
        one = split[int(rng.random() * len(split))]
        other = int(rng.random() * len(plan))
        other = split[other % len(split)] if rng.random() < 0.5 else other
        here, there = _any_slot(plan, one, rng), _any_slot(plan, other, rng)
        if one == other or here == there or not (allowed[one, there] and allowed[other, here]):
            continue
        amount = min(plan[one, here], plan[other, there])
        amount = amount if rng.random() < 0.6 else 1 + int(rng.random() ** 2 * amount)
        change = 0.0
        for group, out, into in ((one, here, there), (other, there, here)):
            for pick, step in ((plan[group, out], -amount), (plan[group, into], amount)):
                change += _untidiness(pick + step, sizes[group]) - _untidiness(pick, sizes[group])
        if change > -HEAT * (1 - move / MOVES) * math.log(1 - rng.random()):
            continue
        _exchange(plan, features, sums, (one, other, here, there), amount)
        uncertainty = 0.0
        for slot in range(len(sums)):
            means[slot] = sums[slot, 0]
            uncertainty += length_of(sums, features, slot, 0, 0) if slot < len(share) else 0.0
        broken = score_of(means, uncertainty, share, objective, floor, measures) > 0
        for row, room in enumerate(bounds):
            for index in range(5):
                room -= rows[row, index] * measures[index]
            broken = broken or room < 0
        if broken:
            _exchange(plan, features, sums, (one, other, here, there), -amount)
            continue
        untidiness += change
        if untidiness < least:
            best, least = plan.copy(), untidiness - 1e-9
    return best
