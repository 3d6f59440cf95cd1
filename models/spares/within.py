"""A further search, held inside the user's limits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.base.arrays import Array
from ...core.front.alternatives import Alternatives
from ...core.front.limits import Limits
from ...core.front.results import Evidence, Solution
from ...core.jobs.run import Run
from ...core.search.constrained import steered
from ...core.search.evolve import evolve
from .finalists import NOISY, finalists_within, noise_warnings
from .fleet import Fleet
from .on_curve import with_plans, within_limits
from .search.corrected import MOST_EVOLVED_COLUMNS
from .search.curve import Curve
from .search.evolution import StockSearch
from .search.hybrid import Candidates
from .simulator.performance import Performance
from .simulator.simulate import RandomStreams, quiet, score, search_streams

CALIBRATION_PLANS = 5
NOTE = "A further search looked inside the limits, starting from the plans nearest to them."


def solve_within(
    fleet: Fleet, evidence: Evidence, solution: Solution, limits: Limits, run: Run
) -> Solution:
    """The curve, if there is one, has plans ready. Of the other searches only evolution can be
    steered, so it looks further whichever method found the front."""
    curve = Curve.stored(solution.arrays)
    if curve:
        solution = within_limits(fleet, curve, solution, limits, run.part(0, 0.2))
        if len(evidence.arrays["bounds"]) > MOST_EVOLVED_COLUMNS or fleet.large:
            return solution
    run = run.part(0.2 if curve else 0, 1)
    tried = _search(fleet, evidence, solution.alternatives, limits, run.part(0, 0.6))
    rows = finalists_within(tried, limits).astype(np.int32)
    solution = with_plans(fleet, solution, rows, run.part(0.6, 1), limits)
    found = Performance.stored(solution.arrays)
    spent = solution.details.get("simulations_within_limits", 0) + tried.simulations
    noisy = noise_warnings(found.of_each(solution.alternatives.decisions))
    return replace(
        solution,
        details={**solution.details, "simulations_within_limits": spent},
        warnings=(*(each for each in solution.warnings if each != NOISY), *noisy),
        notes=tuple(dict.fromkeys([*solution.notes, NOTE])),
    )


def _search(
    fleet: Fleet, evidence: Evidence, known: Alternatives, limits: Limits, run: Run
) -> Candidates:
    """Every plan that was tried, with an estimate of the values that would be reported."""
    settings, streams = fleet.settings, search_streams(fleet, run.seed)
    distance = limits.violation(known.values, np.ptp(known.values, axis=0))
    nearest = known.take(np.argsort(distance, kind="stable")[:CALIBRATION_PLANS])
    correction = _correction(fleet, nearest, streams, quiet(run))
    batches: list[tuple[Array, Array]] = []

    def evaluate(rows: Array) -> tuple[Array, Array]:
        values = correction * score(fleet, rows, streams, quiet(run))
        batches.append((rows.copy(), values))
        return values, np.maximum(values[:, 1] - settings.most_unavailability, 0)

    by_cost = known.take(np.argsort(known.values[:, 0], kind="stable"))
    start = Candidates(by_cost.decisions, by_cost.values, 0)
    search = StockSearch(
        fleet,
        np.maximum(evidence.arrays["bounds"], start.rows.max(axis=0)),
        start,
        streams,
        quiet(run),
    )
    problem = replace(search.problem(settings.simulations - len(nearest)), evaluate=evaluate)
    evolved = evolve(
        steered(problem, limits, known.decisions, known.values),
        tuning=settings.tuning,
        seed=run.seed,
        progress=lambda done: run.report(done, "Searching within the limits"),
    )
    rows, values = map(np.concatenate, zip(*batches, strict=True))
    return Candidates(rows, values, len(nearest) + evolved.evaluations)


def _correction(fleet: Fleet, plans: Alternatives, streams: RandomStreams, run: Run) -> Array:
    """For each criterion, these plans' reported values over those on the search's numbers.

    The limits apply to reported values. The search's few service lives are kinder or harsher to
    all similar plans alike, so without this it would aim beside a narrow band.
    """
    reported = plans.values.sum(axis=0)
    searched = score(fleet, plans.decisions, streams, run).sum(axis=0)
    return np.divide(reported, searched, out=np.ones(2), where=(searched > 0) & (reported > 0))
