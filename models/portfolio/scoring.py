"""What any set of projects adds up to, and which rules it breaks."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import count, listing
from ...core.front.alternatives import Alternatives
from ...core.front.results import Scores, Solution
from .projects import Projects


def values_of(problem: Projects, sets: Array) -> Array:
    return np.stack([each.total(sets) for each in problem.benefits], axis=-1)


def broken_by(problem: Projects, funded: Array) -> list[str]:
    names, rules = problem.names, problem.rules
    found = [each.name for each in problem.budgets if each.cost.whole @ funded > each.room]
    if (dropped := rules.must & ~funded).any():
        found.append(f"the commitment to {listing(names[dropped], 3)}")
    unmet = rules.needs[funded[rules.needs[:, 0]] & ~funded[rules.needs[:, 1]]]
    found += [f"the need of {project} for {other}" for project, other in names[unmet[:2]]]
    found += [count(len(unmet) - 2, "further need")] * (len(unmet) > 2)
    if crowded := rules.crowded(funded):
        found.append(f"the rule of only one from {listing(crowded, 3)}")
    for wanted, verb in ((True, "fund"), (False, "leave out")):
        if against := [at for at, own in problem.forced.items() if own == wanted != funded[at]]:
            found.append(f"your decision to {verb} {listing(names[against], 3)}")
    return found


def scores(problem: Projects, sets: Array) -> Scores:
    sets = np.asarray(sets, bool)
    return Scores(values_of(problem, sets), [broken_by(problem, each) for each in sets])


def draws(problem: Projects, solution: Solution, sets: Alternatives) -> Array | None:
    if not any(len(each.uncertain) for each in problem.columns):
        return None
    return np.stack([each.drawn(sets.decisions) for each in problem.benefits], axis=-1)


def budgets_by_draw(
    problem: Projects, solution: Solution, sets: Alternatives, drawn: Array
) -> dict[str, Array]:
    return {
        each.name: each.cost.drawn(sets.decisions) <= each.most + 1e-12 * abs(each.most)
        for each in problem.budgets
        if len(each.cost.uncertain)
    }
