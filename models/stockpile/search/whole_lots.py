"""Plans that split a lot between periods only where that gains something that shows."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....core.base.arrays import Array
from ....core.base.compiling import jit
from ..scoring import SearchSpace
from ..stock import Stock, overlaps
from .certificate import scaled_weights
from .descent import objective_of, score_of
from .moves import balance, rounded
from .relaxation import Relaxation

SLACK = 0.01
"""What a plan may give up at the weights that suit it, with each criterion's range as 1."""
LEAST_SHOWN, SHARE_SHOWN = 0.001, 0.03
"""No criterion worsens by more than the larger of this much reliability, or this share of its range."""
ROUTES = 2
PASSES = 3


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


def in_whole_lots(stock: Stock, space: SearchSpace, decisions: Array) -> Iterator[Array]:
    """Each plan of a front, with its smallest picks merged into others while it loses next to nothing."""
    measures = np.array([space.measures(space.sums(stock.decode(each))) for each in decisions])
    weights = scaled_weights(measures[:, space.chosen])
    scores = measures[:, space.chosen] @ weights.T
    regrets = scores - scores.min(axis=0)
    allowance = np.maximum(SHARE_SHOWN * np.ptp(measures, axis=0), LEAST_SHOWN)
    strict = np.where(np.isin(np.arange(5), space.chosen), 1e-6, np.inf)
    share = space.demand[: space.used] / space.demand[: space.used].sum()
    for decision, own, regret in zip(decisions, measures, regrets, strict=True):
        # The plan must stay good at every weighting at which it is the best.
        suited = np.array([space.on_measures(each) for each in weights[regret <= regret.min()]])
        objective = objective_of(space, np.zeros(5), own + allowance, strict)
        plan, floor = stock.decode(decision), space.floor + 1e-12
        bounds = suited @ own + SLACK
        _merge(plan, space.features, space.sums(plan), share, objective, floor, suited, bounds)
        yield plan


@jit()
def _merge(
    plan: Array,
    features: Array,
    sums: Array,
    share: Array,
    objective: Array,
    floor: float,
    weights: Array,
    bounds: Array,
) -> None:
    """A pick joins another of its group, and other groups make room among the picks they have."""
    groups, slots = plan.shape
    measures, room = np.zeros(5), np.zeros(slots, dtype=np.int64)
    best, best_sums, trial, changed = plan.copy(), sums.copy(), plan.copy(), sums.copy()
    for _ in range(PASSES):
        merged = False
        for cell in np.argsort(plan.ravel(), kind="mergesort"):
            group, slot, least = cell // slots, cell % slots, 0.0
            for attempt in range(slots * ROUTES if plan[group, slot] else 0):
                other = attempt % slots
                if other == slot or not plan[group, other]:
                    continue
                trial[:], room[:] = plan, 0
                room[slot], room[other] = plan[group, slot], -plan[group, slot]
                trial[group, other] += plan[group, slot]
                trial[group, slot] = 0
                balance(trial, trial > 0, room, attempt // slots * groups // ROUTES)
                if room.any():
                    continue
                changed[:] = sums
                uncertainty = _updated(changed, trial, plan, features, len(share))
                if score_of(changed[:, 0].copy(), uncertainty, share, objective, floor, measures):
                    continue
                excess = -np.inf
                for row, bound in enumerate(bounds):
                    excess = max(excess, (weights[row] * measures).sum() - bound)
                if excess < least:
                    least, best[:], best_sums[:] = excess, trial, changed
            if least < 0:
                merged, plan[:], sums[:] = True, best, best_sums
        if not merged:
            return


@jit()
def _updated(sums: Array, plan: Array, before: Array, features: Array, used: int) -> float:
    """Brings the sums of `before` up to `plan`, and returns its uncertainty."""
    for group in range(plan.shape[0]):
        for slot in range(plan.shape[1]):
            if change := plan[group, slot] - before[group, slot]:
                for index in range(sums.shape[1]):
                    sums[slot, index] += change * features[group, slot, index]
    uncertainty = 0.0
    for slot in range(used):
        uncertainty += math.sqrt((sums[slot, 1:] ** 2).sum())
    return uncertainty
