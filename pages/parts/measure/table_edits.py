"""Taking a user's file or answer into the study's draft."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import Any

import pandas as pd

from ....core.base.column_settings import column_settings
from ....core.base.errors import InputError
from ....core.base.questions import Choice
from ....core.study.draft import Draft
from ....core.study.edits import with_answer, with_cells
from ....core.study.history.successors import successor
from ....core.study.history.uploads import columns_kept, is_own, keeps_columns
from ....core.study.inputs import Inputs, peeked
from ....core.study.provenance import OWN_PLAN
from ....core.study.study import Blob, TableFile
from ....core.tables.reader import sheets_for
from ....core.tables.spec import ReadOptions, Table, TableSpec
from ....core.tables.writer import to_csv
from ..workspace import Workspace


def drafted_inputs(workspace: Workspace) -> Inputs:
    """The drafted tables, under the drafted settings if those are valid."""
    drafted = Inputs(workspace.model, workspace.drafted)
    with contextlib.suppress(InputError):
        _ = drafted.settings
        return drafted
    return Inputs(workspace.model, replace(workspace.drafted, settings=workspace.study.settings))


def take_file(workspace: Workspace, spec: TableSpec, file: TableFile) -> None:
    """A workbook that holds other tables of the study fills those that are not yet the user's."""
    study, tables = workspace.drafted, {spec.name: file}
    with contextlib.suppress(InputError):
        sheets = sheets_for(
            file.blob.content,
            file.filename,
            [
                each
                for each in drafted_inputs(workspace).specs.values()
                if (each.name == OWN_PLAN) == (spec.name == OWN_PLAN)
            ],
        )
        for name, sheet in sheets.items():
            present = study.tables.get(name)
            if (
                name == spec.name
                or present is None
                or present.example
                or present.filename == file.filename
            ):
                tables[name] = replace(file, options=ReadOptions(sheet=sheet))
    for name, present in study.tables.items():
        if not present.example and name not in tables and _is_sheet_of(present, file):
            tables[name] = file
    _forget_refused(workspace, spec)
    specs, saved = drafted_inputs(workspace).specs, workspace.study
    for name, new in tables.items():
        there, pending = saved.tables.get(name), study.tables.get(name)
        # What was answered about a refused file holds for its mended version.
        if pending and pending != there and not (there and there.blob == new.blob):
            new = successor(new, pending, specs[name])
        if there and (is_own(saved, name) or there.blob == new.blob):
            new = successor(new, there, specs[name])
        tables[name] = new
    if keeps_columns(workspace.inputs, spec.name, tables[spec.name]):
        named = (
            each.key
            for each in column_settings(workspace.model.settings)
            if each.table == spec.name
        )
        workspace.draft = workspace.draft.without(Draft(dict.fromkeys(named)))
    offer_tables(workspace, spec, tables)


def _forget_refused(workspace: Workspace, spec: TableSpec) -> None:
    """The other sheets of a workbook that was refused go with it."""
    pending = workspace.draft.tables
    if refused := pending.get(spec.name):
        others = [name for name, each in pending.items() if each and each.blob == refused.blob]
        workspace.draft = workspace.draft.without(Draft({}, dict.fromkeys(others)))


def _is_sheet_of(present: TableFile, workbook: TableFile) -> bool:
    """Whether a table came from an earlier version of this workbook, which still has its sheet."""
    with contextlib.suppress(InputError):
        same_name = present.filename == workbook.filename
        return same_name and present.options.sheet in peeked(workbook).sheets
    return False


def offer_tables(workspace: Workspace, spec: TableSpec, tables: dict[str, TableFile]) -> None:
    """A study that the user has built keeps its criteria, whatever the new file lacks."""
    settings = {}
    if not keeps_columns(workspace.inputs, spec.name, tables[spec.name]):
        settings = without_lacking(workspace, spec, tables[spec.name])
    workspace.edit(Draft(settings, tables))


def without_lacking(workspace: Workspace, spec: TableSpec, file: TableFile) -> dict[str, Any]:
    """Changes to the settings, to do without the columns that `file` does not have."""
    with contextlib.suppress(InputError):
        headers = peeked(file, spec=spec).headers
        answered = [name for name, header in file.options.columns.items() if header in headers]
        drafted = Inputs(workspace.model, workspace.drafted)
        return columns_kept(drafted, spec.name, (*headers, *answered))
    return {}


def save_rows(
    workspace: Workspace,
    spec: TableSpec,
    file: TableFile | None,
    raw: Table | None,
    cells: pd.DataFrame,
) -> None:
    """With no edit, the file stays exactly as it was given."""
    if not (file and raw):
        offer_tables(
            workspace, spec, {spec.name: TableFile(f"{spec.name}.csv", Blob(to_csv(cells)))}
        )
    elif to_csv(cells) != to_csv(raw.others):
        offer_tables(workspace, spec, {spec.name: with_cells(file, spec, raw, cells)})


def answer_question(
    workspace: Workspace, spec: TableSpec, file: TableFile, key: str, value: object
) -> None:
    answer_with(workspace, spec, file, Choice("", {key: value}))


def answer_with(workspace: Workspace, spec: TableSpec, file: TableFile, choice: Choice) -> None:
    """The answer joins any that were given about `file` since it was drawn."""
    present = workspace.latest().drafted.tables.get(spec.name)
    if present is None or present.blob.digest != file.blob.digest:
        raise InputError(f"{file.filename} is no longer in the study, so nothing was changed.")
    for key, value in choice.reading.items():
        present = with_answer(present, key, value)
    offer_tables(workspace, spec, {spec.name: present})
