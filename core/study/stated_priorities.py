"""Putting to use the weights, directions and scales that a trade study gives for its own columns."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..base.column_settings import ColumnSetting, column_settings
from ..base.errors import InputError
from ..base.words import listing
from ..tables.diagnostics import quoted
from ..tables.layout.matching import candidates
from ..tables.spec import Priorities
from ..tables.values.notations import typed_value
from .edits import with_settings
from .inputs import Inputs, peeked
from .study import Study


def _criteria_setting(inputs: Inputs) -> ColumnSetting | None:
    """The setting that lists the criteria of a table which the study has."""
    found = column_settings(inputs.model.settings, "criteria")
    return next((each for each in found if each.table in inputs.study.tables), None)


def stated_priorities(inputs: Inputs) -> Priorities:
    """What the study's table says, under the names that the study gives its columns."""
    found = _criteria_setting(inputs)
    if found is None:
        return Priorities()
    spec = inputs.specs[found.table]
    try:
        table = inputs.table(spec.name)
    except InputError:
        table = peeked(inputs.study.tables[spec.name], spec=spec)
    named = {headers[0]: name for name, headers in candidates(table.headers, spec, {}).items()}
    return Priorities(
        {named.get(header, header): each for header, each in table.priorities.weights.items()},
        {named.get(header, header): each for header, each in table.priorities.goals.items()},
        {named.get(header, header): each for header, each in table.priorities.scales.items()},
    )


def what_is_stated(stated: Priorities) -> str:
    parts = {"weights": stated.weights, "directions": stated.goals, "scales": stated.scales}
    return listing(name for name, given in parts.items() if given)


def with_stated_priorities(inputs: Inputs) -> Study:
    """The study with the table's criteria, weights and scales. A direction that the user chose stands."""
    stated, found = stated_priorities(inputs), _criteria_setting(inputs)
    if found is None or not what_is_stated(stated):
        raise InputError("The table has no row of weights or of directions to use.")
    criteria: dict[str, Any] = {each["column"]: each for each in inputs.study.settings[found.key]}
    for column, goal in stated.goals.items():
        criteria.setdefault(column, {"column": column, "goal": goal})
    if aimless := [name for name, w in stated.weights.items() if w and name not in criteria]:
        raise InputError(
            f"The table gives {listing(map(quoted, aimless))} a weight but no direction. Say "
            "first whether more or less is better."
        )
    study = with_settings(inputs.model, inputs.study, {found.key: list(criteria.values())})
    weights = {name: weight for name, weight in stated.weights.items() if name in criteria}
    study = study.preferring(weights=weights) if weights else study
    anchors = {
        each.name: {"worst": typed_value(ends[0], each), "best": typed_value(ends[1], each)}
        for each in (replace(inputs, study=study).criteria if stated.scales else ())
        if (ends := stated.scales.get(each.name)) and each.goal == stated.goals[each.name]
    }
    return study.preferring(scale="custom", anchors=anchors) if anchors else study


def unused_priorities(inputs: Inputs) -> str:
    """Which of `weights`, `directions` and `scales` the table states and the study does not use."""
    stated, study = stated_priorities(inputs), inputs.study
    chosen = {criterion.name for criterion in inputs.model.criteria(inputs.settings)}
    weights = {name: weight for name, weight in stated.weights.items() if weight}
    in_use = {name: weight for name, weight in (study.preferences.weights or {}).items() if weight}
    scales = {} if study.preferences.scale == "custom" else stated.scales
    stated = replace(stated, weights={} if weights == in_use else weights, scales=scales)
    return what_is_stated(
        replace(stated, goals={} if stated.goals.keys() <= chosen else stated.goals)
    )


def contradicted(inputs: Inputs) -> list[str]:
    """Warnings for the directions that the user chose against the table's own."""
    words = {"min": "less is better", "max": "more is better"}
    goals = stated_priorities(inputs).goals
    return [
        f"For {each.label} you chose “{words[each.goal]}”, but the table says “{words[goal]}”."
        for each in inputs.model.criteria(inputs.settings)
        if (goal := goals.get(each.name)) and each.goal in words and each.goal != goal
    ]
