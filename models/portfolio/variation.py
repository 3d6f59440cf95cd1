"""The one best set with projects forced, or with other budgets. It runs while a page is drawn."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.words import finder, sentence
from ...core.decide.solvers import integer_program
from ...core.front.alternatives import as_costs
from ...core.model import Items, Variation
from .program import free_and_funded, knapsack_of
from .projects import Projects
from .scoring import broken_by, values_of

FEW, MOST_NODES = 60, 2_000
"""Up to so `FEW` projects the set is the best. With more, it is within `LOOSE` of that."""
TIGHT, LOOSE = 1e-6, 0.004
"""On the scale of the scores, which runs from 0 to 1 along the front."""
SCALE = 1_000


def items(problem: Projects) -> Items:
    names, rules = problem.names, problem.rules
    return Items(
        tuple(names),
        rules.reached(np.flatnonzero(rules.must)),
        {names[at]: value for at, value in problem.forced.items()},
        bool(problem.budgets),
        tuple(problem.settings.budget_changes),
    )


def _varied(problem: Projects, variation: Variation) -> Projects:
    find = finder(problem.names.tolist())
    forced = {
        at: value for name, value in variation.forced.items() if (at := find(name)) is not None
    }
    budgets = (
        replace(each, most=each.most + variation.budget_change * abs(each.most))
        for each in problem.budgets
    )
    return replace(problem, forced=forced, budgets=tuple(budgets))


def _worth_rows(problem: Projects, variation: Variation, funded: Array) -> tuple[Array, Array]:
    """uⱼ ≤ a·cⱼ(x) + b for each line, where the cost cⱼ is linear in x, or the greater of two that are."""
    rows, room, size = [], [], len(problem.benefits)
    for at, (amounts, lines) in enumerate(zip(problem.benefits, variation.worth, strict=True)):
        own = np.where(funded, 0, amounts.each)
        start = amounts.each @ funded - (amounts.about.target or 0) * (
            amounts.about.goal == "target"
        )
        for sign in {"max": (-1,), "min": (1,), "target": (1, -1)}[amounts.about.goal]:
            rows += [np.append(-slope * sign * own, np.eye(size)[at]) for slope, _ in lines]
            room += [slope * sign * start + level for slope, level in lines]
    return np.array(rows), np.array(room)


def _worth(problem: Projects, variation: Variation, funded: Array) -> float:
    costs = as_costs(values_of(problem, funded), problem.criteria)
    return float(
        sum((lines @ [cost, 1]).min() for cost, lines in zip(costs, variation.worth, strict=True))
    )


def best(problem: Projects, variation: Variation) -> tuple[Array, Array]:
    from scipy import sparse

    problem = _varied(problem, variation)
    (free, funded), size = free_and_funded(problem), len(problem.benefits)
    if cause := problem.obstacle(funded):
        raise InputError(f"{sentence(cause)}.")
    knapsack = knapsack_of(problem, variation.limits).restricted(free, funded)[0]
    worth, levels = _worth_rows(problem, variation, funded)
    worth = worth[:, np.append(free, len(funded) + np.arange(size))]
    gap, proved = TIGHT if len(free) <= FEW else LOOSE, not len(free)
    # A small reward for each project that stays as it is keeps needless swaps out of the answer.
    cost = SCALE * np.append(
        gap / max(4, len(free) / 10) * (1 - 2.0 * variation.near[free]), -np.ones(size)
    )
    uses, room = knapsack.scaled_rows if len(free) else (sparse.csr_array((0, 0)), levels[:0])
    rows = sparse.vstack([sparse.hstack([uses, sparse.csr_array((len(room), size))]), worth], "csr")
    # HiGHS may overstep a budget by its tolerance, and is then given that much less.
    for margin in (0, 3e-6 * (knapsack.row_scale < 1e-5)):
        x, bound = integer_program(
            cost, rows, np.append(room - margin, levels), len(free), gap, MOST_NODES
        )
        if x is not None and knapsack.allows(x[: len(free)] > 0.5):
            funded[free] = x[: len(free)] > 0.5
            near = variation.near
            allowed = not broken_by(problem, near) and variation.limits.met_by(
                values_of(problem, near)
            )
            if (
                allowed
                and _worth(problem, variation, near) > _worth(problem, variation, funded) - TIGHT
            ):
                funded = near
            return funded, values_of(problem, funded)
        proved |= bound == np.inf
    within = "the budgets and your limits" if variation.limits else "the budgets"
    raise InputError(f"No set {'then keeps' if proved else 'was found that keeps'} to {within}.")
