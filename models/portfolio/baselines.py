"""The obvious portfolios: funding down a ranked list, and today's plan."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...core.base.arrays import Array
from ...core.front.results import Baselines
from .projects import Projects
from .scoring import scores

BY_BENEFIT, FOR_THE_MONEY, TODAY = (
    "Ranked by benefit",
    "Ranked by benefit for the money",
    "Today's plan",
)


def _share_of_total(values: Array) -> Array:
    return np.asarray(values / (np.abs(values).sum() or 1))


def benefit_and_money(problem: Projects) -> tuple[Array, Array]:
    """Each project's share of each benefit's total, and of each budget, both added up."""
    nothing = np.zeros(len(problem.names))
    more, less = (
        sum((_share_of_total(b.each) for b in problem.benefits if b.about.goal == goal), nothing)
        for goal in ("max", "min")
    )
    shares = (each.cost.each / max(abs(each.most), each.cost.step) for each in problem.budgets)
    return more, sum(shares, nothing) if problem.budgets else less


def _down_the_list(problem: Projects, merit: Array) -> Array:
    """Each project brings what it needs. One that does not fit is passed over for the next."""
    funded, out = problem.fixed()
    for at in np.argsort(-merit, kind="stable")[: int((merit > 0).sum())].tolist():
        more = funded | problem.rules.reached([at])
        fits = all(each.cost.whole @ more <= each.room for each in problem.budgets)
        if fits and not (more & out).any() and not problem.rules.crowded(more):
            funded = more
    return funded


@lru_cache(maxsize=8)
def baselines(problem: Projects) -> Baselines:
    benefit, money = benefit_and_money(problem)
    plans = {
        BY_BENEFIT: _down_the_list(problem, benefit),
        FOR_THE_MONEY: _down_the_list(problem, benefit / np.maximum(money, 1e-12)),
    }
    plans |= {} if problem.current is None else {TODAY: problem.current}
    return Baselines.of(problem.criteria, plans, scores(problem, np.array([*plans.values()])))
