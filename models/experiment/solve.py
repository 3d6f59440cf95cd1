"""The front within the specifications, with the settings that are surest to meet them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.words import listing
from ...core.front.alternatives import Alternatives, by_name
from ...core.front.amounts import amount
from ...core.front.dominance import on_front
from ...core.front.limits import Limits
from ...core.front.results import Evidence, Solution
from ...core.jobs.run import Run
from . import desirability, doubt
from .baselines import BEST_RUN, baselines
from .checks import terms_line, verdict
from .experiment import Experiment
from .plan import as_json, region_line
from .regression.diagnostics import fit_json
from .search.front import front
from .search.single import best_point, violation

LEAST_GAIN = 0.001
"""Settings that are beaten are not worth offering for a smaller gain in the chance than this."""


def _within(problem: Experiment, points: Array, limits: Limits) -> Array:
    return np.asarray(points[violation(problem, points, problem.values(points), limits) == 0])


def _surest(problem: Experiment, limits: Limits, known: Array) -> Array:
    def merit(points: Array, values: Array) -> Array:
        return doubt.chance_in_spec(problem, points)

    return best_point(problem, merit, limits, known)


def _recipes(problem: Experiment, limits: Limits, known: Array, run: Run) -> Array:
    """The front within the limits, and the surest. There are none if nothing meets the limits."""
    surest = _surest(problem, limits, known)[None]
    known = _within(problem, np.vstack([surest, problem.region.snapped(known)]), limits)
    if not len(known):
        return known
    found = front(problem, limits, known, run)
    if problem.specified:
        found = np.vstack([_surest(problem, limits, np.vstack([surest, found])), found])
        chances, costs = doubt.chance_in_spec(problem, found), problem.costs(found)
        if on_front(costs)[0] or chances[0] > chances[1:].max() + LEAST_GAIN:
            # It takes the place of any that is no better.
            found = found[np.append(True, (costs[1:] < costs[0]).any(axis=1))]
        else:
            found = found[1:]
    return problem.region.tidied(found)


def solve(problem: Experiment, evidence: Evidence, run: Run) -> Solution:
    obvious = baselines(problem)
    points = _recipes(problem, problem.specification, obvious.decisions, run)
    if not len(points):
        raise _out_of_reach(problem)
    values, made = problem.values(points), desirability.best_run(problem)
    return Solution(
        Alternatives.numbered(problem.criteria, values, points),
        obvious,
        _details(problem),
        warnings=(*problem.notes, *_impossible_values(problem, values)),
        notes=(
            *(f"{verdict(each)} {terms_line(each)}" for each in problem.surfaces.values()),
            f"The settings were searched {region_line(problem)}.",
            f"“{BEST_RUN}” is {problem.run_name(made)}. Like the rest, it is shown at its fitted values.",
        ),
    )


def solve_within(
    problem: Experiment, evidence: Evidence, solution: Solution, limits: Limits, run: Run
) -> Solution:
    own = problem.specification
    both = Limits(
        own.criteria,
        tuple(np.maximum(own.low, limits.low)),
        tuple(np.minimum(own.high, limits.high)),
    )
    known = np.vstack(
        [
            desirability.optimum(problem),
            _within(problem, solution.alternatives.decisions, both)[:20],
        ]
    )
    points = _recipes(problem, both, known, run)
    return solution.plus(problem.values(points), points) if len(points) else solution


def _details(problem: Experiment) -> dict[str, Any]:
    best, made, region = (
        desirability.optimum(problem),
        desirability.best_run(problem),
        problem.region,
    )
    values = problem.values(best[None])
    measured = by_name(problem.measured[made], problem.criteria)
    return {
        "desirability": {
            "value": float(desirability.desirability(problem, values)[0]),
            "decision": as_json(problem, best),
            "values": by_name(values[0], problem.criteria),
            "ramps": {
                each.name: ends.tolist()
                for each, ends in zip(problem.criteria, desirability.ramps(problem), strict=True)
            },
        },
        "best_run": {
            "row": int(problem.runs.rows[made]),
            "decision": as_json(problem, problem.runs.points[made]),
            "measured": {name: None if np.isnan(each) else each for name, each in measured.items()},
        },
        "region": {
            "shape": region.shape,
            "radius": region.radius if region.shape == "sphere" else None,
        },
        "factors": {
            each.about.name: {"categories": list(each.categories)}
            if each.categories
            else {"centre": each.centre, "half_range": each.half, "step": each.step}
            for each in problem.factors
        },
        "fits": {
            each.about.name: fit_json(each, problem.runs.blocks)
            for each in problem.surfaces.values()
        },
    }


def _impossible_values(problem: Experiment, values: Array) -> list[str]:
    """A polynomial knows nothing of a floor at 0, or of a ceiling at 100%."""
    said = []
    for column, each in problem.surfaces.items():
        ceiling = 1 if each.about.percent else 100 if each.about.unit == "%" else np.inf
        if each.measured.min() >= 0 > values[:, column].min():
            beyond = "below 0"
        elif each.measured.max() <= ceiling < values[:, column].max():
            beyond = "above 100%"
        else:
            continue
        said.append(
            f"Some recipes put {each.about.label} {beyond}, where no run went. If that cannot "
            "happen, their lead is not real: say in its specification where more stops helping."
        )
    return said


def _out_of_reach(problem: Experiment) -> InputError:
    nearest = desirability.optimum(problem)[None]
    if problem.region.excess(nearest).any():
        return InputError(
            "The steps are too coarse to leave any settings in the region.", setting="steps"
        )
    values = problem.values(nearest)[0]
    misses = []
    for at, over in enumerate(problem.specification.excess(values)):
        if over:
            # Rounded away from the limit, so that a specification eased to this figure is met.
            step = 10 ** np.floor(np.log10(min(abs(over), problem.spread[at] / 100)))
            reached = (np.ceil if over > 0 else np.floor)(values[at] / step) * step
            shown = [
                amount(problem.criteria[at], each, step) for each in (reached, values[at] - over)
            ]
            side = "at most" if over > 0 else "at least"
            misses.append(
                f"{problem.criteria[at].label} {shown[0]}, where {side} {shown[1]} is asked"
            )
    return InputError(
        "No settings were found that meet every specification. The nearest gives "
        f"{listing(misses, 10)}. Ease the specification that far, or make runs beyond those so far.",
        setting="criteria",
    )
