"""Starting a study, and changing its settings and files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import pandas as pd

from ..base.errors import InputError
from ..base.validation import validate
from ..tables.layout.priorities import SCALE_ROWS
from ..tables.spec import ReadOptions, Table, TableSpec
from ..tables.writer import to_csv
from .inputs import AnyModel
from .migration.results import migrated
from .placeholders import dates_given
from .study import Blob, Study, TableFile


def blank_study(model: AnyModel) -> Study:
    return Study(model.name, settings=model.settings().model_dump(mode="json"))


def example_study(model: AnyModel, example_key: str = "") -> Study:
    """One of the model's examples, not yet solved."""
    example = model.examples[example_key]
    tables = {
        name: TableFile(
            f"{name}.csv", Blob(path.read_bytes()), example=True, example_key=example_key
        )
        for name, path in example.tables.items()
    }
    study = Study(model.name, example.question, tables=tables)
    return replace(with_overrides(model, study, example.settings), confirmed=frozenset())


def table_file(model: AnyModel, name: str, filename: str, content: bytes) -> TableFile:
    """A user's file, marked if it is just a copy of an example's."""
    filename = filename.encode(errors="replace").decode()  # on Linux, a name may be any bytes
    for example_key, example in model.examples.items():
        path = example.tables.get(name)
        if path and path.read_bytes().splitlines() == content[: 1 << 20].splitlines():
            return TableFile(filename, Blob(content), example=True, example_key=example_key)
    return TableFile(filename, Blob(content))


def with_settings(model: AnyModel, study: Study, changes: Mapping[str, Any]) -> Study:
    settings = validate(model.settings, {**study.settings, **changes})
    return replace(migrated(model, study), settings=settings.model_dump(mode="json"))


def with_overrides(model: AnyModel, study: Study, overrides: Mapping[str, Any]) -> Study:
    """`study` with settings changed, where a key may also be an answer on how to read files.

    `decimal` answers for every table, `tests.decimal` and `tests.columns.age` for one. Whatever
    is given counts as the user's own.
    """
    fields = model.settings.model_fields
    reading = {
        key: value
        for key, value in overrides.items()
        if key not in fields and ("." in key or key in ReadOptions.model_fields)
    }
    settings = {key: value for key, value in overrides.items() if key not in reading}
    study = with_settings(model, study, settings).confirming(settings)
    for key, value in reading.items():
        table, _, option = key.partition(".")
        if option and table not in study.tables:
            raise InputError(f"Setting {key} does not exist: this study has no table {table}.")
        for name in [table] if option else list(study.tables):
            file = study.tables[name]
            study = study.with_table(name, with_answer(file, option or key, value))
            study = study.confirming(
                dates_given(name, study.tables[name]) & {f"{name}.{option or key}"}
            )
    return study


def with_answer(file: TableFile, key: str, value: object) -> TableFile:
    """`file` with one reading option set. `key` is as in `AmbiguousInput`."""
    if isinstance(value, bool):  # TOML reads the bare word true as a truth value
        value = str(value).lower()
    options = {**file.options.model_dump(), key: value}
    return replace(file, options=validate(ReadOptions, options, "Reading option"))


def with_cells(file: TableFile, spec: TableSpec, raw: Table, cells: pd.DataFrame) -> TableFile:
    """`file` as a CSV of these cells, which take the place of those of its `peeked` table `raw`.

    The cells keep their spelling, so only the answers about layout lapse. A trade study keeps its
    rows of weights, directions and scales.
    """
    stated = raw.priorities
    rows: dict[str, Mapping[str, object]] = {
        "Weight": {header: repr(weight) for header, weight in stated.weights.items()},
        "Direction": stated.goals,
        **{
            name: {header: ends[side] for header, ends in stated.scales.items()}
            for side, name in enumerate(SCALE_ROWS)
        },
    }
    label = next((h for h in cells if h not in {*stated.weights, *stated.goals}), None)
    below = [{**row, label: name} for name, row in rows.items() if row]
    cells = pd.concat([cells, pd.DataFrame(below, columns=cells.columns)]) if below else cells
    layout = ("sheet", "encoding", "delimiter", "header_row", "quotes", "options_in")
    stem = PurePath(file.filename).stem
    return replace(
        file,
        filename=f"{stem} (edited {spec.name}).csv" if raw.sheets else f"{stem}.csv",
        blob=Blob(to_csv(cells)),
        options=file.options.model_copy(update=dict.fromkeys(layout)),
    )
