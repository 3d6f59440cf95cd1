"""From the projects to their front."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.words import listing
from ...core.decide.solvers import SolverFailed
from ...core.decide.thinning import MAX_FRONT, MAX_SAVED, spread_rows
from ...core.front.alternatives import Alternatives, as_costs
from ...core.front.dominance import first_to_beat, on_front
from ...core.front.limits import Limits
from ...core.front.results import Evidence, Solution
from ...core.jobs.run import Run
from .baselines import baselines, benefit_and_money
from .cautions import cautions
from .program import free_and_funded, knapsack_of, sides
from .projects import Projects
from .scoring import values_of
from .search.knapsack import Knapsack, distinct_sets
from .tables import RULES

SEEDS, SOLVES = 40, 200


@dataclass(frozen=True, eq=False)
class Found:
    sets: Array
    proved: Array
    """The sets that the gap is proved for."""
    gap: float = 0.0
    exact: bool = True
    all_ties: bool = True


def _searched(knapsack: Knapsack, known: Array, run: Run) -> Found:
    from .search.exact import enumerated
    from .search.weighted import WeightedSearch

    known = known[knapsack.allows(known)]
    if not knapsack.size:
        return Found(known[:1], known[:1])
    search = WeightedSearch(knapsack)
    search.add(known)
    search.start()
    if search.impossible:
        return Found(known, known)
    if len(search.sets):
        search.spread(SEEDS, run.part(0, 0.1))
    listed = enumerated(knapsack, search.sets, run.part(0.1, 0.6))
    if listed.exact:
        return Found(listed.sets, listed.sets, all_ties=listed.all_ties)
    search.add(listed.sets)
    if len(search.sets):
        search.start()
        search.spread(SOLVES, run.part(0.6, 0.8))
        search.close(SOLVES, run.part(0.8, 1))
    return Found(search.sets, search.sets[search.certified], search.gap, False, False)


def _found(problem: Projects, limits: Limits | None, run: Run) -> Found:
    (free, funded), parts = free_and_funded(problem), []
    obvious = np.vstack([funded, baselines(problem).decisions])[:, free]
    programs = [*sides(problem, knapsack_of(problem, limits))]
    for at, program in enumerate(programs):
        share = run.part(at / len(programs), (at + 1) / len(programs))
        try:
            parts.append(_searched(program.restricted(free, funded)[0], obvious, share))
        except SolverFailed:
            raise InputError(
                "The solver failed on these figures. Look for one that is far too large or too small."
            ) from None

    def whole(sets: list[Array]) -> Array:
        found = np.tile(funded, (sum(map(len, sets)), 1))
        found[:, free] = np.vstack(sets)
        return found

    return Found(
        whole([each.sets for each in parts]),
        whole([each.proved for each in parts]),
        max(each.gap for each in parts),
        all(each.exact for each in parts),
        all(each.all_ties for each in parts),
    )


def _cheapest_first(problem: Projects, sets: Array) -> Array:
    """Each set once. Of sets that tie, the first is the one that is recommended."""
    sets = distinct_sets(sets)
    return sets[np.lexsort((sets.sum(axis=1), (sets @ benefit_and_money(problem)[1]).round(12)))]


def _kept(problem: Projects, found: Found) -> Array:
    """The front. Short of exact, it is cut to what is shown, but keeps all that the gap rests on."""
    sets = _cheapest_first(problem, found.sets)
    costs = as_costs(values_of(problem, sets), problem.criteria)
    unbeaten = on_front(costs)
    sets, costs = sets[unbeaten], costs[unbeaten]
    if found.exact or len(sets) <= MAX_FRONT:
        return sets
    wanted = np.vstack([baselines(problem).decisions, found.proved])
    wanted = as_costs(values_of(problem, wanted), problem.criteria)
    keep = np.unique(first_to_beat(np.nextafter(wanted, np.inf), costs))
    return sets[spread_rows(costs, max(MAX_FRONT, min(len(keep), MAX_SAVED)), keep[keep >= 0])]


def _rounded_up(share: float) -> str:
    return f"{math.ceil(share * 1e4 - 1e-9) / 100:g}%"


def _rules_read(problem: Projects) -> str:
    table = problem.table
    read = [
        f"{table.named(each.name)} as {each.name}" for each in RULES if each.name in table.frame
    ]
    return (
        f"Of the optional columns, {listing(read)} {'was' if len(read) == 1 else 'were'} read."
        if read
        else "No column of rules was read."
    )


def solve(problem: Projects, evidence: Evidence, run: Run) -> Solution:
    from .search.weighted import AIM

    found = _found(problem, None, run)
    if not len(found.sets):
        budgets = listing(each.name for each in problem.budgets)
        raise InputError(
            f"No set {'meets' if found.exact else 'was found that meets'} the rules and {budgets} "
            f"together. These must be funded: {problem.listed(problem.fixed()[0]) or 'none'}."
        )
    sets, warnings = _kept(problem, found), [*cautions(problem), *problem.warnings]
    values = values_of(problem, sets)
    if found.exact:
        points = len(np.unique(values, axis=0))
        note = "The front is exact: it has every set that no other beats."
        if not found.all_ties:
            note = "The front is exact in its values."
            warnings.append(
                "Too many sets tie to list them all, so a project that is in all or none of those "
                "listed may still be open. Finer figures would tell the projects apart."
            )
        elif points < len(sets):
            note += " Sets that tie are all kept, with the cheapest first."
    else:
        note = (
            "There are too many sets to list the front exactly. At any weights, one of those found "
            f"is proved to be within {_rounded_up(found.gap)} of the best that any set can do."
        )
        warnings += [note] * (found.gap > AIM)
    return Solution(
        Alternatives.numbered(problem.criteria, values, sets),
        baselines(problem),
        {"exact": found.exact, "all_ties": found.all_ties, "gap": found.gap},
        warnings=tuple(warnings),
        notes=(note, _rules_read(problem)),
        coverage="front" if found.exact else "searched",
    )


def solve_within(
    problem: Projects, evidence: Evidence, solution: Solution, limits: Limits, run: Run
) -> Solution:
    """`Solution.plus` would drop the sets that tie."""
    found = _found(problem, limits, run)
    sets = _cheapest_first(
        problem, np.vstack([solution.alternatives.decisions, _kept(problem, found)])
    )
    said = "was exact" if found.exact else f"came within {_rounded_up(found.gap)} at any weights"
    notes = (*solution.notes[:2], f"The last search inside limits {said}.")
    return replace(
        solution,
        alternatives=Alternatives.numbered(problem.criteria, values_of(problem, sets), sets),
        notes=notes,
    )
