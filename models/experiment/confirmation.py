"""Whether runs that were added came out as the fit before them predicted."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.words import count, finder, listing
from ...core.front.amounts import amount
from ...core.model import DataCheck
from ...core.tables.diagnostics import rows_named
from ...core.tables.spec import Table
from .experiment import Experiment
from .plan import as_json, describe, range_text
from .prepare import prepare
from .regression.surface import COVERAGE, Surface

NEAR = 0.03
"""A run is at the recorded settings if no factor is off by more than this share of its range."""


def _keys(problem: Experiment) -> list[tuple[tuple[object, ...], tuple[float, ...]]]:
    """Each run's settings, and its results."""
    results = np.nan_to_num(problem.measured[:, [*problem.surfaces]], nan=np.inf)
    return [
        (tuple(map(str, as_json(problem, point).values())), tuple(own))
        for point, own in zip(problem.runs.points, results, strict=True)
    ]


def _added(before: Experiment, after: Experiment) -> Array:
    """The places of the new runs. An old run with a corrected result or setting is not one, and
    there are none if most of the old runs have gone."""
    old, new = _keys(before), dict(enumerate(_keys(after)))
    for part in (slice(2), slice(1), slice(1, 2)):
        places, unmatched = defaultdict(list), []
        for place, key in reversed(new.items()):
            places[key[part]].append(place)
        for key in old:
            if places[key[part]]:
                del new[places[key[part]].pop()]
            else:
                unmatched.append(key)
        old = unmatched
    return np.array([*new] if 2 * len(old) < len(before.runs.points) else [], int)


def _as_coded_in(before: Experiment, after: Experiment, places: Array) -> Array:
    """Those runs' points, with NaN for a category that `before` lacks."""
    points = after.runs.points[places].copy()
    for at, (then, now) in enumerate(zip(before.factors, after.factors, strict=True)):
        if now.categories:
            known = map(finder(then.categories), now.categories)
            points[:, at] = np.array([*known], float)[points[:, at].astype(int)]
    return points


class Outcome(NamedTuple):
    """One result, or the mean of several at the same settings, against its prediction."""

    surface: Surface
    runs: Array
    value: float
    ends: Array
    p_value: float

    @property
    def outside(self) -> bool:
        return self.p_value < 1 - COVERAGE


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


def _failures(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """The worst for each response. One result in ten falls outside its range by chance. So it takes
    one that chance would give in one confirmation of ten (Bonferroni), or repeats that all miss."""
    missed = {
        (each.surface, each.runs[0]) for each in outcomes if len(each.runs) == 1 and each.outside
    }
    worst = {
        each.surface: each
        for each in sorted(outcomes, key=lambda each: (len(each.runs) > 1, -each.p_value))
        if each.p_value < (1 - COVERAGE) / len(outcomes)
        or (
            len(each.runs) > 1 and each.outside and {(each.surface, r) for r in each.runs} <= missed
        )
    }
    return [*worst.values()]


def _without_new_runs(
    problem: Experiment, earlier: Mapping[str, Table]
) -> tuple[Experiment, Array] | None:
    """The fit of the old runs as they now stand, and the places of the new ones."""
    with contextlib.suppress(InputError):
        if _has_columns(problem, earlier):
            places, table = _added(prepare(problem.settings, earlier), problem), problem.table
            old = replace(table, frame=table.frame.drop(problem.runs.rows[places]))
            return (prepare(problem.settings, {"runs": old}), places) if len(places) else None
    return None


def confirmation(problem: Experiment, earlier: Mapping[str, Table]) -> list[DataCheck]:
    if (found := _without_new_runs(problem, earlier)) is None:
        return []
    before, places = found
    # Runs that place an effect which the old fit left out were not meant to agree with it.
    for column, each in before.surfaces.items():
        if any({*group} & {*problem.surfaces[column].tried} for group in each.aliased):
            return []
    points = _as_coded_in(before, problem, places)
    known, checks = ~np.isnan(points).any(axis=1), []
    if known.any():
        checks.append(_judged(before, problem, places[known], points[known]))
    if not known.all():
        lacking = (
            f for f, own in zip(problem.factors, points.T, strict=True) if np.isnan(own).any()
        )
        said = (
            f"Nothing was predicted for {rows_named(problem.runs.rows[places[~known]])}, since no "
            f"earlier run had the same {listing(each.about.label for each in lacking)}."
        )
        said += _specification(problem, places[~known])
        checks.append(DataCheck(said, passed=True, confirmation=True))
    return checks


def _judged(before: Experiment, after: Experiment, places: Array, points: Array) -> DataCheck:
    outcomes, one = list(_outcomes(before, after, places, points)), len(places) == 1
    single = [each for each in outcomes if len(each.runs) == 1]
    outside, worst = [each for each in single if each.outside], _failures(outcomes)
    runs = "The new run" if one else f"The {len(places)} new runs"
    tested = {each.surface for each in outcomes}
    untested = listing((s.about.label for s in before.surfaces.values() if s not in tested), 10)
    prediction = "the prediction" + f", except for {untested}, which nobody measured" * bool(
        untested
    )
    if worst:
        told = "; ".join(_told(after, each) for each in worst)
        said = f"{runs} did not confirm the prediction: {told}. Find out what differed before you rely on the new fit."
    elif outside:
        told = "; ".join(_told(after, each) for each in outside[:3])
        said = (
            f"As far as chance allows, {runs.lower()} {'agrees' if one else 'agree'} with {prediction}: "
            f"{len(outside)} of {count(len(single), 'result')} fell outside the range. {told}."
        )
    else:
        said = f"{runs} {'confirms' if one else 'confirm'} {prediction}: every result fell within its range."
    return DataCheck(said + _specification(after, places), passed=not worst, confirmation=True)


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
    names = [[(f.about.name, not f.categories) for f in own.factors] for own in (before, after)]
    if names[0] != names[1] or before.criteria != after.criteria:
        return []
    points, region = _as_coded_in(before, after, _added(before, after)), before.region
    near = np.abs(points - recorded) <= NEAR * (region.high - region.low) * region.numeric
    if near.all(axis=1).any() or not len(points):
        return []
    return [
        f"No new run was made at the recorded settings ({describe(before, recorded)}), so those are still untried."
    ]
