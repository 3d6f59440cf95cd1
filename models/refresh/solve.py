"""From the system to its scored schedules."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import count
from ...core.decide.thinning import spread_rows
from ...core.front.alternatives import Alternatives
from ...core.front.limits import Limits
from ...core.front.results import Baselines, Coverage, Evidence, Scores, Solution
from ...core.jobs.run import Run
from ...core.search.gap import at_most
from .baselines import MARK, exact_scores, fixed_intervals, obvious_plans
from .exact import (
    Front,
    cheapest,
    cheapest_by_refresh_cost,
    count_schedules,
    every_schedule,
    whole_front,
)
from .orders import sizing_warnings, undated_warnings
from .parts import DRAWS
from .ranking import estimated_scores, rank
from .settings import criteria
from .simulate import common_costs, display_runs
from .system import System, years_of

MOST_ENUMERATED = 2048
SAMPLED_FROM_FRONT = 400


def solve(system: System, evidence: Evidence, run: Run) -> Solution:
    settings = system.settings
    exact, fitted = settings.method == "exact", system.parts.lives.fit is not None
    stage = run.part(0, 1 if exact else 0.1)
    front = whole_front(system, lambda done: stage.report(done, "Working out the best schedules"))
    possible = count_schedules(system)
    enumerated = possible <= MOST_ENUMERATED
    candidates = every_schedule(system) if enumerated else _sample(system, front.schedules)
    zone = indifference_zone(system)
    changes, winners = cheapest_by_refresh_cost(system)
    arrays = {"candidates": candidates, "changes": changes, "winners": winners}
    details = {
        "method": settings.method,
        "candidates": len(candidates),
        "enumerated": enumerated,
        "indifference_zone": zone,
        "cheapest_years": years_of(cheapest(system, settings.refresh_cost)),
    }
    allowed = count(possible, "schedule") if possible < 1e15 else f"{possible:.1e} schedules"
    obvious, warnings = obvious_plans(system), [*system.parts.lives.warnings, *_merging(front)]
    warnings += [*system.parts.notes, *undated_warnings(system), *sizing_warnings(system)]

    if exact:
        schedules = _distinct(np.concatenate([front.schedules, candidates]))
        values = system.score(schedules)
        arrays["means"] = system.score(candidates)[:, 0]
        details["front_tolerance"] = front.tolerance
        notes = [
            f"The costs are exact, with no sampling, and the search covers all {allowed} that the "
            "rules allow (dynamic programming)."
        ]
        if fitted and not enumerated:
            notes.append(
                "That search leaves out how one fitted life ties the stretches together, which is "
                "added afterwards. So a slightly more predictable schedule may exist."
            )
    else:
        ranking = rank(system, candidates, zone, run.part(0.1, 0.9))
        run.report(0.9, "Scoring every schedule on the same simulated futures")
        schedules, selection = candidates, ranking.selection
        values, runs = estimated_scores(system, schedules, run.seed)
        arrays |= {
            "means": selection.means,
            "replications": selection.replications,
            "survivors": selection.survivors,
        }
        details |= ranking.details
        kind = "nearly exact" if front.tolerance else "exact"
        scope = (
            f"All {allowed} that the rules allow were simulated."
            if enumerated
            else f"The rules allow {allowed}, too many to simulate, so {len(candidates):,} stood "
            f"for them: an even spread of the {kind} front, and the fixed intervals."
        )
        estimates = (
            f"The criteria are estimates from {runs:,} further runs that all schedules share."
        )
        notes = [scope, *ranking.notes, estimates]
        obvious[f"{settings.method.upper()}'s pick"] = candidates[selection.best]

    scores = score(system, evidence, np.array(list(obvious.values())), run)
    coverage: Coverage = "front" if exact and not (front.tolerance or fitted) else "searched"
    return Solution(
        Alternatives.numbered(criteria(settings), values, schedules),
        Baselines.of(criteria(settings), obvious, scores, MARK),
        details,
        arrays,
        tuple(warnings),
        tuple(notes),
        "all" if enumerated else coverage,
    )


def _merging(front: Front, scope: str = "") -> list[str]:
    if not front.tolerance:
        return []
    return [
        f"The front{scope} is too large to work out whole, so near ties were merged. Each schedule "
        "left out is matched by one that costs no more, has no more refreshes, and is at most "
        f"{at_most((1 + front.tolerance) ** 0.5 - 1)} more uncertain."
    ]


def score(system: System, evidence: Evidence, schedules: Array, run: Run) -> Scores:
    """In the same way as the front, so that a schedule on it is level with itself."""
    scores = exact_scores(system, schedules)
    if system.settings.method == "exact":
        return scores
    return replace(scores, values=estimated_scores(system, schedules, run.seed)[0])


def solve_within(
    system: System, evidence: Evidence, solution: Solution, limits: Limits, run: Run
) -> Solution:
    found = whole_front(
        system, lambda done: run.report(done, "Searching within the limits"), limits
    )
    warnings = dict.fromkeys([*solution.warnings, *_merging(found, " within the limits")])
    solution = replace(solution, warnings=tuple(warnings))
    schedules = (
        found.schedules[limits.met_by(system.score(found.schedules))]
        if len(found.schedules)
        else found.schedules
    )
    if not len(schedules):
        return solution
    if system.settings.method == "exact":
        return solution.plus(system.score(schedules), schedules)
    schedules = _simulation_budget(system, schedules)
    return solution.plus(estimated_scores(system, schedules, run.seed)[0], schedules)


def indifference_zone(system: System) -> float:
    settings = system.settings
    if settings.indifference_zone is not None:
        return settings.indifference_zone
    lowest = system.score(cheapest(system, settings.refresh_cost)[None])[0, 0]
    return float(f"{0.02 * lowest:.1g}") or 1.0


def _sample(system: System, front: Array) -> Array:
    fixed = fixed_intervals(system)
    spread = _simulation_budget(system, front)
    return _distinct(np.concatenate([spread, fixed[system.obeys_rules(fixed)]]))


def _simulation_budget(system: System, front: Array) -> Array:
    """As many schedules of an exact front as there is time to simulate."""
    return front[spread_rows(system.score(front), SAMPLED_FROM_FRONT)]


def _distinct(schedules: Array) -> Array:
    return schedules[np.unique(np.packbits(schedules, axis=1), axis=0, return_index=True)[1]]


def draws(system: System, solution: Solution, shortlist: Alternatives) -> Array:
    """What each schedule really costs in each future. Its other criteria do not vary."""
    runs = display_runs(system)
    found = np.repeat(shortlist.values[:, None, :], runs, axis=1)
    found[:, :, 0] = common_costs(system, shortlist.decisions, np.random.default_rng(0), runs)
    return found


def uncertain_parameters(system: System, solution: Solution) -> dict[str, Array]:
    runs = np.arange(display_runs(system)) % DRAWS
    return {name: each[runs] for name, each in system.parts.lives.by_draw(DRAWS).items()}
