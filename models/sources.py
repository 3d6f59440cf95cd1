"""A study's inputs from what a program or a command gives: frames, paths and a table's goals."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..core.base.errors import InputError
from ..core.base.files import read_file
from ..core.study.archive import MAX_SEED
from ..core.study.edits import blank_study, table_file, with_answer, with_overrides
from ..core.study.folder import load_study
from ..core.study.history.revisions import opened
from ..core.study.history.update import Update, revised
from ..core.study.inputs import Inputs
from ..core.study.provenance import OWN_PLAN
from ..core.study.stated_priorities import with_stated_priorities
from ..core.study.study import Study, TableFile
from ..core.tables.criteria import target_for
from ..core.tables.frames import frame_file
from ..core.tables.spec import TableSpec
from ..core.tables.values.typed import as_text
from . import get_model

FilePath = str | PathLike[str]
TableSource: TypeAlias = pd.DataFrame | FilePath


def checked_seed(seed: int) -> int:
    if not (isinstance(seed, int | np.integer) and 0 <= seed <= MAX_SEED):
        raise InputError(f"The seed must be a whole number from 0 to {MAX_SEED:,}.")
    return int(seed)


def with_own_plan(inputs: Inputs, plan: TableSource) -> Inputs:
    if OWN_PLAN not in inputs.specs:
        raise InputError(f"The {inputs.model.name} model cannot score a plan of your own.")
    file = table_file(inputs.model, OWN_PLAN, *file_of(plan, OWN_PLAN))
    if isinstance(plan, pd.DataFrame):
        file = with_answer(file, "decimal", ".")
    study = inputs.study.with_table(OWN_PLAN, file)
    return Inputs(inputs.model, study)


def file_of(source: TableSource, name: str, spec: TableSpec | None = None) -> tuple[str, bytes]:
    if isinstance(source, pd.DataFrame):
        return f"{name}.csv", frame_file(source, spec)
    return Path(source).name, read_file(Path(source))


def own_inputs(
    name: str, tables: Mapping[str, TableSource], settings: Mapping[str, Any], seed: int
) -> Inputs:
    model = get_model(name)
    study: Study = replace(blank_study(model), seed=checked_seed(seed))
    own = {key: value for key, value in settings.items() if key in model.settings.model_fields}
    known = Inputs(model, study).specs
    specs = known | Inputs(model, with_overrides(model, study, own)).specs
    for table, source in tables.items():
        if table not in known:
            raise InputError(
                f"The {name} model has no table called {table}. Known: {', '.join(known)}."
            )
        study = study.with_table(
            table, table_file(model, table, *file_of(source, table, specs[table]))
        )
    return Inputs(model, with_overrides(model, study, settings))


def load_inputs(
    path: Path, settings: Mapping[str, Any], seed: int | None, revision: int | None = None
) -> Inputs:
    saved = load_study(path, get_model)
    saved = saved if revision is None else opened(saved, revision)
    model = get_model(saved.model)
    study = with_overrides(model, saved, settings) if settings else saved
    study = study if seed is None else replace(study, seed=checked_seed(seed))
    return Inputs(model, revised(model, saved, study))


def update_of(
    inputs: Inputs,
    replacing: Mapping[str, TableSource] | None,
    appending: Mapping[str, TableSource] | None,
    settings: Mapping[str, Any],
) -> Update:
    def files(sources: Mapping[str, TableSource] | None) -> dict[str, TableFile]:
        if not isinstance(sources, Mapping | None):
            example = f'{{"{next(iter(inputs.specs), "name")}": table}}'
            raise InputError(f"Give each table under its name, as in {example}.")
        return {
            name: table_file(inputs.model, name, *file_of(source, name, inputs.specs.get(name)))
            for name, source in (sources or {}).items()
        }

    return Update(files(replacing), files(appending), settings)


def table_inputs(
    table: TableSource,
    maximise: Sequence[str],
    minimise: Sequence[str],
    targets: Mapping[str, object],
    orders: Mapping[str, Sequence[str]],
    settings: Mapping[str, Any],
    use_priorities: bool,
) -> Inputs:
    goals = [
        (column, goal)
        for goal, columns in (("max", maximise), ("min", minimise), ("target", list(targets)))
        for column in ([columns] if isinstance(columns, str) else columns)
    ]
    if aimless := [column for column in orders if column not in dict(goals)]:
        raise InputError(
            f"The column {aimless[0]} has an order but no direction. Say if more or less is better."
        )

    def aiming_at(numbers: Mapping[str, object]) -> Inputs:
        criteria = [
            {
                "column": column,
                "goal": goal,
                "target": numbers.get(column),
                "levels": list(orders.get(column, [])),
            }
            for column, goal in goals
        ]
        return own_inputs("table", {"options": table}, {**settings, "criteria": criteria}, 1)

    # What a target such as 2% or 1:30 comes to depends on how its column is written.
    typed = {
        column: as_text(target)
        for column, target in targets.items()
        if isinstance(target, str | bool | dt.date | dt.timedelta)
    }
    inputs = aiming_at({**targets, **dict.fromkeys(typed, 0)})
    if typed:
        numbers = {
            each.name: target_for(each, typed[each.name], inputs.table("options"))
            for each in inputs.criteria
            if each.name in typed
        }
        inputs = aiming_at({**targets, **numbers})
    return replace(inputs, study=with_stated_priorities(inputs)) if use_priorities else inputs
