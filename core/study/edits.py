"""Starting a study, and changing its settings and files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..base.errors import InputError
from ..base.validation import validate
from ..tables.spec import ReadOptions
from .inputs import AnyModel, peeked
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
    options = file.options.model_dump()
    option, dot, name = key.partition(".")
    if dot and isinstance(options.get(option), dict):
        answers = {**options[option], name: value}
        options[option] = {name: each for name, each in answers.items() if each is not None}
    else:
        options[key] = value
    return replace(file, options=validate(ReadOptions, options, "Reading option"))


def with_layout_of(file: TableFile, earlier: TableFile) -> TableFile:
    """A mended `file` with the sheet and columns chosen for the `earlier` one, where it has them.

    Answers about what the cells mean are asked again, since nothing shows that they still hold.
    """
    try:
        if earlier.options.sheet in peeked(file).sheets:
            file = with_answer(file, "sheet", earlier.options.sheet)
        headers = peeked(file).headers
        unchanged = headers == peeked(earlier).headers
    except InputError:
        return file
    for name, header in earlier.options.columns.items():
        if unchanged or header in headers:
            file = with_answer(file, f"columns.{name}", header)
    return file
