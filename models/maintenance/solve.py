"""From a workshop to its front."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.front.alternatives import Alternatives
from ...core.front.limits import Limits
from ...core.front.results import Evidence, Solution
from ...core.jobs.run import Run
from ...core.search.evolve import evolve
from ...core.search.problem import SearchProblem
from .baselines import baselines, rule_rows
from .feasibility import capacity_obstacle, proven_obstacle
from .search.certificate import certificate
from .search.exact import every_front_row, schedule_count
from .search.operators import Operators, search_problem
from .search.polish import HEAT, feasible_front, polished
from .search.within import rows_within
from .workshop import Workshop

RESCUE_MOVES = 400_000
LOADING = "Getting ready, which takes longer the first time"


def checked_problem(shop: Workshop, run: Run) -> SearchProblem:
    if obstacle := proven_obstacle(shop):
        raise InputError(obstacle, setting="max_risk")
    run.report(0, LOADING)
    return search_problem(shop)


def solve(shop: Workshop, evidence: Evidence, run: Run) -> Solution:
    settings, problem, operators = shop.settings, checked_problem(shop, run), Operators(shop)
    if total := schedule_count(shop):
        rows, closest = every_front_row(operators, total, run)
        if len(rows) == 0:
            raise InputError(capacity_obstacle(shop, closest, proven=True), setting="max_risk")
        note = f"All {total:,} possible schedules were scored, so this is the true front."
        return _solution(
            operators, evidence, rows, note, run, method="enumeration", evaluations=total
        )

    found = evolve(
        problem,
        algorithm=settings.method,
        tuning=settings.tuning,
        seed=run.seed,
        progress=lambda done: run.report(0.3 * done, "Searching for good schedules"),
    )
    rows = found.rows if len(found.rows) else _rescued(operators, evidence, found.closest, run)
    note = f"The search tried {found.evaluations:,} schedules, and the best were then fine-tuned."
    rows = _polished(operators, evidence, rows, run.part(0.3, 0.85))
    return _solution(
        operators,
        evidence,
        rows,
        note,
        run.part(0.85, 1),
        method=settings.method,
        evaluations=found.evaluations,
    )


def solve_within(
    shop: Workshop, evidence: Evidence, solution: Solution, limits: Limits, run: Run
) -> Solution:
    run.report(0, LOADING)
    rows = rows_within(shop, solution.alternatives.decisions, limits, run)
    return solution.plus(Operators(shop).evaluate(rows)[0], rows) if len(rows) else solution


def solution_from(shop: Workshop, evidence: Evidence, rows: Array, run: Run) -> Solution:
    operators = Operators(shop)
    note = "The best schedules were then fine-tuned."
    rows = _polished(operators, evidence, rows, run)
    return _solution(operators, evidence, rows, note, run.part(1, 1), method="merged")


def _polished(operators: Operators, evidence: Evidence, rows: Array, run: Run) -> Array:
    return polished(
        operators, np.concatenate([rows, [*rule_rows(operators.shop, evidence).values()]]), run
    )


def _rescued(operators: Operators, evidence: Evidence, closest: Array, run: Run) -> Array:
    """Feasible rows from a long search on risk alone, when the ordinary search found none."""
    run.report(0.3, "Looking for any schedule under the risk ceiling")
    # With the ceiling lifted, the search lowers the peak and not the total above the ceiling.
    lifted = Operators(operators.shop.with_ceiling(1.0))
    rng = np.random.default_rng([run.seed, 2])
    aim = np.array([0, 0, 1, 0, operators.shop.size[1]], dtype=float)
    safest = lifted.improve(rng, closest, aim, RESCUE_MOVES, HEAT)
    pressed = operators.improve(rng, safest, aim, RESCUE_MOVES, HEAT)
    rows = np.array([closest, safest, pressed, *rule_rows(operators.shop, evidence).values()])
    _, violations = operators.evaluate(rows)
    if violations.min() > 0:
        raise InputError(
            capacity_obstacle(operators.shop, rows[violations.argmin()], proven=False),
            setting="max_risk",
        )
    return rows


def _solution(
    operators: Operators, evidence: Evidence, rows: Array, note: str, run: Run, **details: object
) -> Solution:
    obvious = baselines(operators.shop, evidence)
    rows, values = feasible_front(operators, np.concatenate([rows, obvious.decisions]))
    # Rounded as the front is, so that a rule on the front is level with itself.
    obvious = replace(obvious, values=operators.evaluate(obvious.decisions)[0])
    gap, proof, weightings = {"mean": 0.0, "worst": 0.0, "cost": 0.0}, "", None
    if details["method"] != "enumeration":
        gap, proof, weightings = certificate(operators, values, run)
    return Solution(
        Alternatives.numbered(obvious.criteria, values, rows),
        obvious,
        {**details, **evidence.details, "gap": gap},
        notes=tuple(filter(None, [note, proof])),
        coverage="front" if details["method"] == "enumeration" else "searched",
        weightings=weightings,
    )
