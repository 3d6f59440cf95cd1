"""Taking a user's file or answer into the study's draft."""

from __future__ import annotations

import contextlib
from dataclasses import replace

from ....core.base.errors import InputError
from ....core.study.draft import Draft, columns_kept
from ....core.study.edits import with_answer, with_layout_of
from ....core.study.inputs import Inputs, peeked
from ....core.study.provenance import OWN_PLAN
from ....core.study.study import TableFile
from ....core.tables.reader import sheets_for
from ....core.tables.spec import ReadOptions, TableSpec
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
        if not present.example and (name in tables or _is_sheet_of(present, file)):
            tables[name] = with_layout_of(tables.get(name, file), present)
    offer_tables(workspace, spec, tables)


def _is_sheet_of(present: TableFile, workbook: TableFile) -> bool:
    """Whether a table came from an earlier version of this workbook, which still has its sheet."""
    with contextlib.suppress(InputError):
        same_name = present.filename == workbook.filename
        return same_name and present.options.sheet in peeked(workbook).sheets
    return False


def offer_tables(workspace: Workspace, spec: TableSpec, tables: dict[str, TableFile]) -> None:
    settings = {}
    with contextlib.suppress(InputError):
        headers = peeked(tables[spec.name], spec=spec).headers
        settings = columns_kept(workspace.model, workspace.drafted.settings, spec.name, headers)
    workspace.edit(Draft(settings, tables))


def answer_question(
    workspace: Workspace, spec: TableSpec, file: TableFile, key: str, value: object
) -> None:
    """The answer joins any that were given about `file` since it was drawn."""
    present = workspace.latest().drafted.tables.get(spec.name)
    if present is None or present.blob.digest != file.blob.digest:
        raise InputError(f"{file.filename} is no longer in the study, so nothing was changed.")
    offer_tables(workspace, spec, {spec.name: with_answer(present, key, value)})
