"""A study's inputs under a scenario. The study itself is never changed."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..base.errors import InputError
from ..base.settings import presentation
from ..base.validation import validate
from ..base.words import finder, listing
from ..decide.scenarios import Scenario
from ..study.edits import with_settings
from ..study.history.entries import History
from ..study.inputs import Inputs
from ..study.provenance import OWN_PLAN
from ..tables.factors import Factor, numeric_columns


def changed(inputs: Inputs, scenario: Scenario) -> Inputs:
    """With no results, except a fit that the changes leave as it is."""
    model, study = inputs.model, replace(inputs.study.with_table(OWN_PLAN, None), history=History())
    study = with_settings(model, study, scenario.set)
    factors = []
    for key, factor in scenario.multiply.items():
        if key in model.settings.model_fields:
            study = with_settings(model, study, {key: _times(key, study.settings[key], factor)})
        else:
            factors.append(factor_for(inputs, key, factor))
    fit = Inputs(model, study).current("evidence")
    for each in factors:
        spec = inputs.specs[each.table]
        fit = None if dict(spec.implied).get(each.column, spec.affects) == "fit" else fit
    found = Inputs(model, replace(study, results={"evidence": fit} if fit else {}), tuple(factors))
    before, after = (
        [(c.name, c.goal, c.target, c.levels, c.enough) for c in each.model.criteria(each.settings)]
        for each in (inputs, found)
    )
    if before != after:
        raise InputError(
            f"A scenario cannot change the criteria, as {listing(scenario.set)} would: the "
            "contenders could no longer be compared. Start a new study for that."
        )
    return found


def _times(key: str, value: Any, factor: float) -> Any:
    if isinstance(value, list) and value:
        return [_times(key, each, factor) for each in value]
    if isinstance(value, dict) and value:
        return {name: _times(key, each, factor) for name, each in value.items()}
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"The setting {key} holds no number to multiply. Set it instead.")
    product = value * factor  # an infinite one is refused as any such setting is
    return round(product) if isinstance(value, int) and math.isfinite(product) else product


def factor_for(inputs: Inputs, key: str, factor: float) -> Factor:
    """A column goes by the model's name for it, or by the file's own header."""
    name, dot, column = key.partition(".")
    tables = {each: table for each, table in inputs.tables.items() if each != OWN_PLAN}
    if not dot or name not in tables:
        known = f"The tables are {listing(tables)}." if tables else "This study has no tables."
        raise InputError(
            f"There is no {'table' if dot else 'setting or table'} called {name}, so {key} cannot "
            f"be multiplied. Write TABLE.COLUMN, or the key of a setting. {known}"
        )
    usable = numeric_columns(tables[name], inputs.specs[name])
    spellings = {tables[name].mapping.get(each, each): each for each in usable}
    spellings |= {each: each for each in usable}
    one_row = re.fullmatch(r"(.+?)\s*\[(.+)\]", column)
    for header, row in [(column, ""), *([one_row.groups()] if one_row else [])]:
        if (at := finder(list(spellings))(header)) is not None:
            return Factor(name, list(spellings.values())[at], factor, row)
    raise InputError(
        f"The table {name} has no column of numbers called {column}. "
        f"It has {listing(usable, 20) or 'none'}."
    )


def multipliable(inputs: Inputs) -> dict[str, str]:
    """The key and label of every decimal setting and numeric column that is not 0 throughout."""
    found = {}
    for key, field in inputs.model.settings.model_fields.items():
        shown, value = presentation(field), getattr(inputs.settings, key)
        numbers = value if isinstance(value, list) else [value]
        counts = shown.affects != "display" and not (shown.query or shown.hidden)
        if counts and shown.step != "reduce" and any(isinstance(n, float) and n for n in numbers):
            found[key] = f"the setting “{field.title or key}”"
    for name, table in inputs.tables.items():
        spec = inputs.specs[name]
        for column in numeric_columns(table, spec) if name != OWN_PLAN else ():
            if column not in table.frame or table.numbers(column, 0).any():
                found[f"{name}.{column}"] = f"every “{table.mapping.get(column, column)}”"
    # Two tables may have a column of one name, such as a quantity.
    uses = Counter(label.casefold() for label in found.values())
    for key, label in found.items():
        if uses[label.casefold()] > 1 and "." in key:
            found[key] = f"{label} in the table “{inputs.specs[key.partition('.')[0]].title}”"
    return found


def estimates(inputs: Inputs) -> dict[str, str]:
    """The key and label of each input that is varied without being asked."""
    every, named = multipliable(inputs), inputs.model.what_if.estimates
    if named:
        return {key: label for key, label in named(inputs.problem).items() if key in every}
    counts = {
        f"{name}.{column.name}"
        for name, spec in inputs.specs.items()
        for column in spec.columns
        if column.kind == "integer"
    }
    return {key: label for key, label in every.items() if key not in counts}


def checked(inputs: Inputs, settings: Mapping[str, Any], multiply: Mapping[str, float]) -> Scenario:
    """The scenario of these changes, unless it names what does not exist or makes no sense."""
    scenario = validate(Scenario, {"set": settings, "multiply": multiply}, "The change")
    _ = changed(inputs, scenario).problem
    return scenario
