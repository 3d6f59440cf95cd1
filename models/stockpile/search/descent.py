"""Improving a plan by the best swap of two units, again and again."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from ....core.base.arrays import Array
from ....core.base.compiling import jit
from ..scoring import AVERAGE, RESERVE_LEFT, SPREAD, UNCERTAINTY, WORST, SearchSpace

MOST_GROUPS = 250
MOST_SWAPS = 30
LEAST_GAIN = 1e-7
CEILING_PENALTY = 5.0
SHORTFALL_PENALTY = 1e6
WEIGHT, CEILING, OVER_CEILING, LOW, HIGH, OUTSIDE = range(6)
"""The rows of an `objective`, which has a column for each measure. OVER_CEILING and OUTSIDE are the
cost of each unit above the ceiling, and the shortfall for each unit outside the limits."""


def descend(
    space: SearchSpace,
    plan: Array,
    weights: Array,
    rng: Generator,
    ceiling: Array | None = None,
    scales: Array | None = None,
) -> Array:
    """Lower the weighted measures of `plan`, in place, and return its measures.

    Reaching the floor and the limits comes before all else. A measure above its `ceiling` costs
    extra, for each of its `scales`. In a large stockpile only a sample of the groups takes part.
    """
    objective, groups = objective_of(space, weights, ceiling, scales), np.arange(len(plan))
    share = space.demand[: space.used] / space.demand[: space.used].sum()
    sums = space.sums(plan)
    shortfall = np.inf
    for _ in range(10):
        if len(plan) > MOST_GROUPS:
            groups = rng.choice(len(plan), MOST_GROUPS, replace=False)
        # The margin keeps a plan at the floor when its sums are added in another order.
        _descend(
            plan, groups, space.features, space.allowed, sums, share, objective, space.floor + 1e-12
        )
        measures = space.measures(sums)
        before, shortfall = shortfall, float(space.shortfall(measures))
        if shortfall == 0 or (shortfall >= before and len(plan) <= MOST_GROUPS):
            break
    return measures


def objective_of(
    space: SearchSpace, weights: Array, ceiling: Array | None, scales: Array | None
) -> Array:
    objective = np.zeros((6, 5))
    objective[WEIGHT] = weights
    if limits := space.limits:
        objective[LOW:] = limits.low, limits.high, 1 / limits.scale
    if ceiling is not None and scales is not None:
        objective[CEILING], objective[OVER_CEILING] = ceiling, CEILING_PENALTY / scales
    return objective


@jit()
def _excess(measures: Array, objective: Array) -> float:
    """How far the measures lie outside the limits."""
    excess = 0.0
    for index in range(5):
        below, above = (
            objective[LOW, index] - measures[index],
            measures[index] - objective[HIGH, index],
        )
        excess += objective[OUTSIDE, index] * max(below, above, 0.0)
    return excess


@jit()
def score_of(
    means: Array, uncertainty: float, share: Array, objective: Array, floor: float, measures: Array
) -> float:
    """What is minimised. Fills in `measures`."""
    used = len(share)
    average = centre = shortfall = squares = 0.0
    worst = np.inf
    for slot in range(used):
        average += share[slot] * means[slot]
        centre += means[slot] / used
        worst = min(worst, means[slot])
        shortfall += max(floor - means[slot], 0.0)
    for slot in range(used):
        squares += (means[slot] - centre) ** 2
    measures[AVERAGE], measures[UNCERTAINTY] = -average, uncertainty
    measures[SPREAD] = math.sqrt(squares / max(used - 1, 1))
    measures[WORST], measures[RESERVE_LEFT] = -worst, -means[-1]
    shortfall += _excess(measures, objective)
    score = SHORTFALL_PENALTY * (shortfall + 1e-3) if shortfall > 0 else 0.0
    for index in range(5):
        excess = max(measures[index] - objective[CEILING, index], 0.0)
        score += (
            objective[WEIGHT, index] * measures[index] + objective[OVER_CEILING, index] * excess
        )
    return score


@jit()
def length_of(sums: Array, features: Array, slot: int, leaving: int, entering: int) -> float:
    """A slot's standard deviation after one unit replaces another."""
    squares = 0.0
    for index in range(1, sums.shape[1]):
        change = features[entering, slot, index] - features[leaving, slot, index]
        squares += (sums[slot, index] + change) ** 2
    return math.sqrt(squares)


@jit()
def _gradient(
    sums: Array, lengths: Array, share: Array, objective: Array, measures: Array
) -> Array:
    """A subgradient of the score in the sums, for a plan with no shortfall."""
    used = len(share)
    pull = np.zeros(5)
    for index in range(5):
        pull[index] = objective[WEIGHT, index] + objective[OVER_CEILING, index] * (
            measures[index] > objective[CEILING, index]
        )
    centre, lowest = 0.0, 0
    for slot in range(used):
        centre += sums[slot, 0] / used
        lowest = slot if sums[slot, 0] < sums[lowest, 0] else lowest
    gradient = np.zeros(sums.shape)
    for slot in range(used):
        lean = (sums[slot, 0] - centre) / max((used - 1) * measures[SPREAD], 1e-12)
        gradient[slot, 0] = pull[SPREAD] * lean - pull[AVERAGE] * share[slot]
        for index in range(1, sums.shape[1]):
            gradient[slot, index] = (
                pull[UNCERTAINTY] * sums[slot, index] / max(lengths[slot], 1e-12)
            )
    gradient[lowest, 0] -= pull[WORST]
    gradient[-1, 0] -= pull[RESERVE_LEFT]
    return gradient


@jit()
def _descend(
    plan: Array,
    groups: Array,
    features: Array,
    allowed: Array,
    sums: Array,
    share: Array,
    objective: Array,
    floor: float,
) -> None:
    slots, width = sums.shape
    used = len(share)
    means, lengths, measures = np.zeros(slots), np.zeros(slots), np.zeros(5)
    members, filled = np.zeros((slots, len(groups)), dtype=np.int64), np.zeros(slots, np.int64)
    price = np.zeros((slots, len(groups)))
    for _ in range(MOST_SWAPS):
        uncertainty = 0.0
        for slot in range(slots):
            means[slot] = sums[slot, 0]
            lengths[slot] = length_of(sums, features, slot, 0, 0) if slot < used else 0.0
            uncertainty += lengths[slot]
        now = score_of(means, uncertainty, share, objective, floor, measures)
        feasible = -measures[WORST] >= floor and _excess(measures, objective) == 0
        gradient = _gradient(sums, lengths, share, objective, measures)
        for slot in range(slots):
            filled[slot] = 0
            for member, group in enumerate(groups):
                price[slot, member] = 0.0 if allowed[group, slot] else np.inf
                for index in range(width if feasible else 0):
                    price[slot, member] += gradient[slot, index] * features[group, slot, index]
                if plan[group, slot] > 0:
                    members[slot, filled[slot]] = member
                    filled[slot] += 1

        best, found = -LEAST_GAIN, (-1, -1, -1, -1)
        for here in range(slots):
            for there in range(here + 1, slots):
                for one in members[here, : filled[here]]:
                    going = price[there, one] - price[here, one]
                    for other in members[there, : filled[there]]:
                        # The score is convex but for its penalty, which is now 0 and can only rise,
                        # so no swap gains more than its linear estimate.
                        estimate = going + price[here, other] - price[there, other]
                        if estimate >= (best if feasible else np.inf) or one == other:
                            continue
                        out, back = groups[one], groups[other]
                        means[here] += features[back, here, 0] - features[out, here, 0]
                        means[there] += features[out, there, 0] - features[back, there, 0]
                        after = (
                            uncertainty + length_of(sums, features, here, out, back) - lengths[here]
                        )
                        if there < used:
                            after += length_of(sums, features, there, back, out) - lengths[there]
                        change = score_of(means, after, share, objective, floor, measures) - now
                        means[here], means[there] = sums[here, 0], sums[there, 0]
                        if change < best:
                            best, found = change, (here, there, out, back)
        here, there, out, back = found
        if here < 0:
            return
        for slot, leaving, entering in ((here, out, back), (there, back, out)):
            plan[leaving, slot] -= 1
            plan[entering, slot] += 1
            for index in range(width):
                sums[slot, index] += (
                    features[entering, slot, index] - features[leaving, slot, index]
                )
