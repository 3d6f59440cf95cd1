"""The slow steps: the fit, and the searches with their certificate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import percent
from ...core.front.alternatives import Alternatives
from ...core.front.dominance import distinct_front, on_front
from ...core.front.limits import Limits
from ...core.front.results import Coverage, Evidence, Solution
from ...core.jobs.run import Run
from ...core.search.problem import SearchProblem
from .baselines import baseline_plans, scored_baselines
from .curves import curve_of, evidence_of
from .outlook import both_curves
from .reliability.curve import INTERVAL
from .scoring import ReliabilityTable, SearchSpace, criterion_scaling, criterion_values
from .stock import Stock, slots_of

METHOD_NOTES = {
    "refined": "The search solved the problem with fractions of units allowed, for many sets of "
    "priorities, then rounded each answer and improved it by swapping units.",
    "two-phase": "A genetic search ran five times on a sample of the units (Phase I), then five "
    "times on the whole stockpile, starting from those plans (Phase II).",
    "projected": "A genetic search ran five times on a sample of the units, and its plans were "
    "carried over to the whole stockpile.",
    "single-phase": "A genetic search ran five times on the whole stockpile.",
}
WITHIN_NOTE = (
    "A further search inside your limits added plans. The guarantee is for the whole front, "
    "before any limit is applied."
)
SHAPES_DISAGREE = 0.05
CHARTED = 500
"""The most plans of Phase I that are kept for its charts."""


def solve(stock: Stock, evidence: Evidence, run: Run) -> Solution:
    run.report(0.0, "Getting ready to search")
    table = ReliabilityTable.of(stock, curve_of(stock, evidence))
    space = table.space()
    search = _refined if stock.settings.method == "refined" else _genetic
    found = search(table, space, run.part(0, 0.7))
    solution = _finished(table, space, evidence, found.decisions, run.part(0.7, 1))
    return replace(
        solution,
        notes=(*solution.notes, found.note),
        arrays={**solution.arrays, **found.arrays},
        coverage=found.coverage,
    )


def solve_within(
    stock: Stock, evidence: Evidence, solution: Solution, limits: Limits, run: Run
) -> Solution:
    from .search.within import search_within

    run.report(0.0, "Getting ready to search within the limits")
    table = ReliabilityTable.of(stock, curve_of(stock, evidence))
    space = table.space()
    decisions = search_within(table, space, solution.alternatives, limits, run.part(0, 0.7))
    values = criterion_values(stock, table.measures(map(stock.decode, decisions)))
    inside = limits.met_by(values)
    more = solution.plus(values[inside], decisions[inside])
    if len(more.alternatives) == len(solution.alternatives):
        return solution
    more = replace(more, notes=tuple(dict.fromkeys([*more.notes, WITHIN_NOTE])))
    return _certified(stock, space, more, run.part(0.7, 1))


@dataclass(frozen=True, eq=False)
class _SearchOutcome:
    decisions: Array
    note: str
    arrays: Mapping[str, Array] = field(default_factory=dict)
    coverage: Coverage = "searched"


def _above_floor(space: SearchSpace, run: Run) -> Array | None:
    from .search.floor import plan_above_floor

    return plan_above_floor(space, np.random.default_rng(run.seed)) if space.floor > 0 else None


def _refined(table: ReliabilityTable, space: SearchSpace, run: Run) -> _SearchOutcome:
    from .search.enumeration import exact_front
    from .search.refined import refined_search

    stock, above_floor = table.stock, _above_floor(space, run)
    if (listed := exact_front(table)) is not None:
        decisions, scored = listed
        note = f"The stockpile is small enough to score every plan: {scored:,} in all."
        return _SearchOutcome(decisions, note, coverage="front")
    known = [*baseline_plans(stock).values(), *([] if above_floor is None else [above_floor])]
    return _SearchOutcome(refined_search(stock, space, known, run), METHOD_NOTES["refined"])


def _genetic(table: ReliabilityTable, space: SearchSpace, run: Run) -> _SearchOutcome:
    from .search.genes import DECIMALS
    from .search.two_phase import paper_search

    stock = table.stock
    phases = paper_search(stock, space, _above_floor(space, run), run)
    # The fast scores can round the other way in the fourth decimal, so the exact ones decide.
    costs = table.measures(map(stock.plan_of, phases.rows))[:, space.chosen]
    rows = phases.rows[distinct_front(costs.round(DECIMALS))]
    arrays = {}
    if phases.subset and phases.subset_rows is not None and phases.projected is not None:
        first = criterion_values(stock, phases.subset.genes.measures(phases.subset_rows))
        order = np.argsort(first[:, 0] * (-1 if stock.criteria[0].goal == "max" else 1))
        order = order[np.unique(np.linspace(0, len(order) - 1, CHARTED).astype(int))]
        projected = table.measures(map(stock.plan_of, phases.projected[order]))
        ages = stock.ages[stock.group_of_unit[phases.subset.units]]
        arrays = {
            "phase_one": first[order],
            "phase_one_ages": np.sort(ages),
            "phase_one_slots": phases.subset_rows[order][:, np.argsort(ages)],
            "projected": criterion_values(stock, projected),
        }
    return _SearchOutcome(_encoded(stock, rows), METHOD_NOTES[stock.settings.method], arrays)


def _encoded(stock: Stock, rows: Array) -> Array:
    return np.array([stock.encode(stock.plan_of(row)) for row in rows])


def shared_search(stock: Stock, evidence: Evidence, run: Run) -> SearchProblem:
    from .search.genes import search_problem

    space = ReliabilityTable.of(stock, curve_of(stock, evidence)).space()
    problem = search_problem(stock, space)
    # Random plans may never reach a high floor, so each run then starts with one that does.
    known = _above_floor(space, run)
    return problem if known is None else search_problem(stock, space, slots_of(known)[None])


def solution_of_rows(stock: Stock, evidence: Evidence, rows: Array, run: Run) -> Solution:
    table = ReliabilityTable.of(stock, curve_of(stock, evidence))
    return _finished(table, table.space(), evidence, _encoded(stock, rows), run)


def _finished(
    table: ReliabilityTable, space: SearchSpace, evidence: Evidence, decisions: Array, run: Run
) -> Solution:
    """The whole front, scored over all the draws, and only then certified."""
    stock = table.stock
    measures = table.measures(map(stock.decode, decisions))
    # Rounding stops noise in the last digits from passing for a trade-off.
    front = distinct_front(measures[:, space.chosen].round(13))
    values = criterion_values(stock, measures[front])
    draws = {name: each for name, each in evidence.arrays.items() if name != "standard"}
    details = {
        # Format 1 kept the names of the baselines with the fit.
        "fit": {key: value for key, value in evidence.details.items() if key != "obvious"},
        "draws": {name: draws[name].tolist() for name in ("intercept", "slope")},
    }
    alternatives = Alternatives.numbered(stock.criteria, values, decisions[front])
    solution = Solution(alternatives, scored_baselines(table), details, draws)
    return _certified(stock, space, solution, run)


def _certified(stock: Stock, space: SearchSpace, solution: Solution, run: Run) -> Solution:
    """With the gap, and all else that depends on which plans it holds, made afresh."""
    from .search.certificate import NO_RANGE, Gap, gap_of, scaled_weights

    plans, (offset, factor) = solution.alternatives, criterion_scaling(stock)
    values = plans.values[on_front(plans.costs)]
    costs = (values - offset) / factor
    gap, unproved = gap_of(space, costs, run)
    ranges = np.ptp(values, axis=0) * (np.ptp(costs, axis=0) > NO_RANGE)
    scales = {each.name: float(size) for each, size in zip(stock.criteria, ranges, strict=True)}

    earlier = solution.details.get("gap")
    outdated = earlier and Gap(earlier["mean"], earlier["worst"], gap.weightings).in_words()
    others = {key: value for key, value in solution.details.items() if key != "gap"}
    return replace(
        solution,
        details={"gap": {"mean": gap.mean, "worst": gap.worst, "scales": scales}, **others},
        warnings=(*stock.unit_warnings, *_extrapolation_warning(stock, solution), *unproved),
        notes=(gap.in_words(), *(note for note in solution.notes if note != outdated)),
        weightings=scaled_weights(costs) / np.abs(factor),
    )


def _extrapolation_warning(stock: Stock, solution: Solution) -> Iterator[str]:
    records = stock.records
    filled = np.zeros(stock.allowed.shape, dtype=bool)
    for decision in solution.alternatives.decisions:
        filled |= stock.decode(decision) > 0
    ages = (stock.ages_at_use * filled)[:, : stock.scored].max(axis=1)
    if ages.max() <= records.ages[-1] * (1 + 1e-9):
        return
    yield (
        f"These plans rely on ages up to {records.age(ages.max())}, but the oldest test was "
        f"at {records.age(records.ages[-1])}. Reliability past that age is extrapolated from "
        "the curve. Tests of older units would check it."
    )
    oldest, curves = ages.argmax(keepdims=True), both_curves(stock, evidence_of(solution))
    own, (low, high) = (
        np.quantile(c.at(ages[oldest], stock.profile[oldest]), INTERVAL) for c in curves
    )
    if max(own[0] - low, high - own[1]) > SHAPES_DISAGREE:
        yield (
            f"Other shapes of curve fit the tests about as well. Allowing for them, reliability at "
            f"{records.age(ages.max())} could be anywhere from {percent(low)} to {percent(high)}."
        )
