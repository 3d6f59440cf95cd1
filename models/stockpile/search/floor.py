"""A plan that reaches the floor in every period, or the reason why there is none."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ....core.base.arrays import Array
from ....core.base.errors import InputError
from ....core.base.settings import setting_error
from ....core.base.words import number
from ....core.decide.solvers import QUIET_HIGHS
from ..scoring import WORST, SearchSpace
from ..settings import StockpileSettings
from .descent import descend
from .enumeration import every_plan
from .moves import rounded
from .relaxation import Relaxation

TRIES = 20
BINS = 250
MOST_INTEGER_CELLS = 3000


def plan_above_floor(space: SearchSpace, rng: Generator) -> Array:
    if (listed := every_plan(space)) is not None:
        plans, measures = listed
        best = measures[:, WORST].argmin()
        if space.shortfall(measures[best]) > 0:
            raise _impossible(space.floor, -measures[best, WORST], -measures[best, WORST])
        return plans[best].astype(np.int64)

    weights = np.eye(5)[WORST]
    free = replace(space, floor=-1.0)
    relaxation = Relaxation(free, BINS)
    relaxed = relaxation.solve(weights)
    reached = 0.0
    for _ in range(TRIES):
        start = int(rng.integers(len(space.sizes)))
        plan = rounded(
            relaxed.shares, relaxation.pool, space.sizes, space.allowed, space.demand, start
        )
        reached = max(reached, -descend(free, plan, weights, rng)[WORST])
        if reached >= space.floor:
            return plan
    if -relaxed.bound >= space.floor and (found := _by_integer_program(space)) is not None:
        return found
    raise _impossible(space.floor, reached, -relaxed.bound)


def _by_integer_program(space: SearchSpace) -> Array | None:
    from scipy import sparse
    from scipy.optimize import LinearConstraint, milp

    if space.allowed.sum() > MOST_INTEGER_CELLS:
        return None
    group, slot = np.nonzero(space.allowed)
    cell, ones = np.arange(len(group)), np.ones(len(group))
    # In expected successes, so that the solver's tolerance is small beside the margin.
    successes = space.features[group, slot, 0] * space.demand[slot]
    needed = space.floor * space.demand[: space.used] + 1e-5
    with QUIET_HIGHS:
        answer = milp(
            np.zeros(len(cell)),
            integrality=ones,
            constraints=[
                LinearConstraint(sparse.csr_array((ones, (group, cell))), space.sizes, space.sizes),
                LinearConstraint(
                    sparse.csr_array((ones, (slot, cell))), space.demand, space.demand
                ),
                LinearConstraint(sparse.csr_array((successes, (slot, cell)))[: space.used], needed),
            ],
            options={"node_limit": 2000},
        )
    # Whatever the status, a plan counts only if it passes the checks below.
    if answer.x is None:
        return None
    plan = np.zeros(space.allowed.shape, dtype=np.int64)
    plan[group, slot] = np.rint(answer.x)
    whole = (plan.sum(axis=1) == space.sizes).all() and (plan.sum(axis=0) == space.demand).all()
    return plan if whole and space.shortfall(space.measures(space.sums(plan))) == 0 else None


def _impossible(floor: float, reached: float, bound: float) -> InputError:
    safe = number(np.floor(reached * 1e4) / 100, 0.01)
    verdict = "no plan can reach" if bound < floor else "no plan was found that reaches"
    unproved = "" if bound < floor else ", though none could be ruled out"
    return setting_error(
        StockpileSettings,
        "reliability_floor",
        f": {verdict} {number(100 * floor, 1e-4)}% in every period{unproved}. The best found keeps its "
        f"worst period at {safe}%. Lower the floor to that or less, or lower the demand so that "
        "the weakest units can stay in reserve.",
    )
