"""Whether runs that were added came out as the fit before them predicted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.words import count, listing
from ...core.front.amounts import amount
from ...core.model import DataCheck
from ...core.tables.spec import Table
from .experiment import Experiment
from .plan import describe, range_text
from .prepare import prepare
from .regression.surface import COVERAGE, Surface

NEAR = 0.03
"""A run is at the recorded settings if no factor is off by more than this share of its range."""


def _keys(problem: Experiment) -> list[tuple[object, ...]]:
    return [
        (
            *(f.as_json(value) for f, value in zip(problem.factors, point, strict=True)),
            *np.nan_to_num(own, nan=np.inf),
        )
        for point, own in zip(problem.runs.points, problem.measured, strict=True)
    ]


def _added(before: Experiment, after: Experiment) -> tuple[Array, Array]:
    """The places of the new runs, and their points as `before` codes them. There are none unless
    the settings of all the old runs are still there, and a run at a new category is passed over."""
    size, old, new = len(before.factors), _keys(before), _keys(after)
    spare = Counter(key[:size] for key in new)
    spare.subtract(key[:size] for key in old)
    same, places, points = Counter(old), list[int](), list[list[object]]()
    for place, key in reversed([*enumerate(new)]) if min(spare.values()) >= 0 else ():
        same[key] -= 1
        # An old run whose result was corrected is not a new one.
        if same[key] < 0 < spare[key[:size]]:
            spare[key[:size]] -= 1
            known = [{name: at for at, name in enumerate(f.categories)} for f in before.factors]
            point = [
                own.get(str(each)) if own else each for own, each in zip(known, key, strict=False)
            ]
            if all(isinstance(each, int | float) for each in point):
                places, points = [place, *places], [point, *points]
    return np.array(places, int), np.array(points, float).reshape(-1, size)


class Outcome(NamedTuple):
    """One result, or the mean of several at the same settings, against its prediction."""

    surface: Surface
    runs: Array
    value: float
    ends: Array
    p_value: float


def _outcomes(
    before: Experiment, after: Experiment, places: Array, points: Array
) -> Iterator[Outcome]:
    blocks = after.runs.blocks[places]
    keys = np.column_stack([points, np.unique(blocks.astype(str), return_inverse=True)[1]])
    groups = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    for column, surface in before.surfaces.items():
        measured = after.measured[places, column]
        known = {
            name: at for at, name in enumerate(dict.fromkeys(before.runs.blocks[surface.runs]))
        }
        have = np.flatnonzero(~np.isnan(measured))
        repeats = (have[groups[have] == each] for each in np.unique(groups[have]))
        for own in [*have[:, None], *(each for each in repeats if len(each) > 1)]:
            block = known.get(blocks[own[0]]) if len(known) > 1 else None
            run = surface.new_runs(before.basis.z(points[own[:1]]), len(own), block)
            mean = surface.scaled(measured[own]).mean()
            below, ends = float(run.below(mean)[0]), surface.unscaled(run.range[:, 0])
            value = float(surface.unscaled(mean))
            yield Outcome(surface, places[own], value, ends, 2 * min(below, 1 - below))


def _told(after: Experiment, outcome: Outcome) -> str:
    about, runs = outcome.surface.about, outcome.runs
    step = float(np.ptp(outcome.ends)) / 100 or None
    value = amount(about, outcome.value, step)
    was = (
        f"was {value} in {after.run_name(runs[0])}"
        if len(runs) == 1
        else f"averaged {value} over {len(runs)} runs"
    )
    return f"{about.label} {was}, where {range_text(about, *outcome.ends)} was expected"


def confirmation(problem: Experiment, earlier: Mapping[str, Table]) -> list[DataCheck]:
    """One result in ten falls outside its range by chance. So the prediction fails only if one is
    so far out that chance would give it in one confirmation of ten (Bonferroni)."""
    try:
        before = prepare(problem.settings, earlier) if _has_columns(problem, earlier) else None
    except InputError:
        return []
    places, points = _added(before, problem) if before else ((), ())
    if not (before and len(places)):
        return []
    outcomes = list(_outcomes(before, problem, np.asarray(places), np.asarray(points)))
    single = [each for each in outcomes if len(each.runs) == 1]
    outside = [each for each in single if each.p_value < 1 - COVERAGE]
    worst: dict[Surface, Outcome] = {}
    for each in sorted(outcomes, key=lambda each: -each.p_value):
        worst |= {each.surface: each} if each.p_value < (1 - COVERAGE) / len(outcomes) else {}
    runs, one = (
        f"The {len(places)} new runs" if len(places) > 1 else "The new run",
        len(places) == 1,
    )
    if worst:
        told = "; ".join(_told(problem, each) for each in worst.values())
        said = f"{runs} did not confirm the prediction: {told}. Find out what differed before you rely on the new fit."
    elif outside:
        told = "; ".join(_told(problem, each) for each in outside[:3])
        said = (
            f"{runs} {'agrees' if one else 'agree'} with the prediction, as far as chance allows: "
            f"{len(outside)} of {count(len(single), 'result')} fell outside the range. {told}."
        )
    else:
        said = f"{runs} {'confirms' if one else 'confirm'} the prediction: every result fell within its range."
    return [
        DataCheck(
            said + _specification(problem, np.asarray(places)), passed=not worst, confirmation=True
        )
    ]


def _has_columns(problem: Experiment, earlier: Mapping[str, Table]) -> bool:
    """The earlier table was read under the settings of its own day."""
    now = problem.table.frame
    then = earlier["runs"].frame if "runs" in earlier else {}
    return all(name in then and then[name].dtype == now[name].dtype for name in now)


def _specification(problem: Experiment, places: Array) -> str:
    if not problem.specified:
        return ""
    measured = problem.measured[places]
    missed = np.nan_to_num(problem.specification.excess(measured)) != 0
    if not missed.any():
        gaps = " that was measured" * bool(np.isnan(measured[:, problem.specified]).any())
        return f" Every specification{gaps} was met."
    labels = (c.label for c, own in zip(problem.criteria, missed.T, strict=True) if own.any())
    which = "It" if len(places) == 1 else f"{missed.any(axis=1).sum()} of them"
    return f" {which} missed the specification of {listing(labels, 10)}."


def update_notes(before: Experiment, after: Experiment, recorded: Array) -> Sequence[str]:
    """New runs confirm a recorded recipe only if they were made at its settings."""
    names = [[each.about.name for each in own.factors] for own in (before, after)]
    if names[0] != names[1] or before.criteria != after.criteria:
        return []
    points, region = _added(before, after)[1], before.region
    near = np.abs(points - recorded) <= NEAR * (region.high - region.low) * region.numeric
    if near.all(axis=1).any() or not len(points):
        return []
    return [
        f"No new run was made at the recorded settings ({describe(before, recorded)}), so those are still untried."
    ]
