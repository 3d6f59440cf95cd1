"""From the projects to the integer program that finds their best sets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ...core.base.arrays import Array
from ...core.front.limits import Limits
from .amounts import Amounts
from .projects import Projects
from .search.knapsack import Knapsack


def _origin(problem: Projects, amounts: Amounts) -> float:
    """The `base` that puts the worst conceivable total at 0. For a plain benefit, it is 0."""
    least, most = amounts.whole.clip(None, 0).sum(), amounts.whole.clip(0).sum()
    most = min([most, *(each.room for each in problem.budgets if each.cost is amounts)])
    farthest = max(abs(most - amounts.whole_target), abs(least - amounts.whole_target))
    return float({"max": -least, "min": most}.get(amounts.about.goal, farthest))


def knapsack_of(problem: Projects, limits: Limits | None = None) -> Knapsack:
    """Over all the projects, with more being better on a target. The fixed are not yet fixed."""
    from scipy import sparse

    size, rules = len(problem.names), problem.rules
    wide = [(each.cost.whole, each.room) for each in problem.budgets]
    for each, low, high in (
        zip(problem.benefits, limits.low, limits.high, strict=True) if limits else ()
    ):
        wide += [
            (sign * each.whole, each.steps_within(sign * end))
            for sign, end in ((-1, low), (1, high))
        ]
    each_row = [
        *((pair, [1, -1]) for pair in rules.needs),
        *((own, [1] * len(own)) for own in rules.groups.values()),
    ]
    narrow = sparse.lil_array((len(each_row), size))
    for row, (columns, entries) in enumerate(each_row):
        narrow[row, columns] = entries
    dense = sparse.csr_array(np.reshape([row for row, _ in wide], (-1, size)))
    return Knapsack(
        np.array(
            [each.whole * (-1 if each.about.goal == "min" else 1) for each in problem.benefits]
        ),
        np.array([_origin(problem, each) for each in problem.benefits]),
        sparse.csr_array(sparse.vstack([dense, narrow])),
        np.array(
            [*(room for _, room in wide), *[0] * len(rules.needs), *[1] * len(rules.groups)], float
        ),
    )


def sides(problem: Projects, knapsack: Knapsack) -> Iterator[Knapsack]:
    """The distance from a target is linear on each side of it, so each side is a program."""
    aimed = [at for at, each in enumerate(problem.criteria) if each.goal == "target"]
    targets = np.array([problem.benefits[at].whole_target for at in aimed])
    for signs in map(np.array, product((1, -1), repeat=len(aimed))):
        gains, base = knapsack.gains.copy(), knapsack.base.copy()
        gains[aimed] *= signs[:, None]
        base[aimed] -= signs * targets
        yield replace(knapsack, gains=gains, base=base).with_rows(gains[aimed], signs * targets)


def free_and_funded(problem: Projects) -> tuple[Array, Array]:
    """The projects that are left to decide, and a set with only those that are in anyway."""
    funded, out = problem.fixed()
    return np.flatnonzero(~funded & ~out), funded
