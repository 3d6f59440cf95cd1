"""One table: upload, paste or edit it, see what was read, and answer questions about it."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from functools import partial
from pathlib import PurePath

import pandas as pd
import streamlit as st

from ...core.errors import AmbiguousInput, InputError
from ...core.study.draft import Draft, columns_kept
from ...core.study.inputs import Inputs, peeked, table_file, with_answer
from ...core.study.study import Blob, TableFile
from ...core.tables.dates import ORDERS
from ...core.tables.delimited import DELIMITERS
from ...core.tables.encoding import ENCODINGS
from ...core.tables.limits import FILE_BYTES
from ...core.tables.reader import sheets_for
from ...core.tables.spec import ReadOptions, Table, TableSpec
from ...core.tables.writer import to_csv
from ...core.words import count
from .panels import show_table
from .text import md
from .widgets import bound, guarded, opened
from .workspace import Workspace

MAX_EDITABLE_ROWS = 5_000
PREVIEW_ROWS, PREVIEW_COLUMNS = 3, 12
AUTOMATIC = "Work it out"
READING = {
    "encoding": ("Text encoding", ENCODINGS),
    "delimiter": ("Between cells", DELIMITERS),
    "decimal": ("Decimal mark", {".": "Point: 1.5", ",": "Comma: 1,5"}),
    "date_order": ("Dates", ORDERS),
}


def table_cards(workspace: Workspace, names: list[str]) -> None:
    """Required tables, and optional ones that are in use, in pairs; the rest behind an expander."""
    specs = [_inputs(workspace).specs[name] for name in names]
    in_use = [spec for spec in specs if spec.required or spec.name in workspace.drafted.tables]
    _in_pairs(workspace, in_use)
    if unused := [spec for spec in specs if spec not in in_use and not workspace.guest]:
        with st.expander(md("Optional: " + "; ".join(spec.title.lower() for spec in unused))):
            _in_pairs(workspace, unused)


def _in_pairs(workspace: Workspace, specs: list[TableSpec]) -> None:
    for start in range(0, len(specs), 2):
        pair = specs[start : start + 2]
        columns = st.container(key=f"stack-{pair[0].name}").columns(len(pair))
        for column, spec in zip(columns, pair, strict=True):
            with column.container(border=True, key=f"table-{spec.name}"):
                _card(workspace, spec)


def _inputs(workspace: Workspace) -> Inputs:
    """The drafted tables, under the drafted settings if those are valid."""
    drafted = Inputs(workspace.model, workspace.drafted)
    with contextlib.suppress(InputError):
        _ = drafted.settings
        return drafted
    return Inputs(workspace.model, replace(workspace.drafted, settings=workspace.study.settings))


def _card(workspace: Workspace, spec: TableSpec) -> None:
    st.subheader(md(spec.title), anchor=False)
    st.caption(md(spec.description))
    file, table = workspace.drafted.tables.get(spec.name), None
    with st.container():
        if file:
            table = _status(workspace, spec, file)
    if not workspace.guest:
        # A new key empties the uploader, so that the same file can be sent again once it is mended.
        key = f"upload-{spec.name}-{st.session_state.get('uploads', 0)}"
        upload = guarded(_uploaded, workspace, spec, key)
        label = f"{'Replace' if file else 'Upload'} it: CSV, Excel, OpenDocument or Parquet"
        st.file_uploader(label, key=key, on_change=upload, max_upload_size=FILE_BYTES >> 20)
    more = opened(
        "View, edit or change how it is read" if file else "Paste it, type it or get a template",
        f"more-{spec.name}",
    )
    if more.open:
        with more:
            _details(workspace, spec, file, table)


def _status(workspace: Workspace, spec: TableSpec, file: TableFile) -> Table | None:
    inputs = _inputs(workspace)
    try:
        table = inputs.table(spec.name)
    except AmbiguousInput as question:
        st.warning(md(question), icon=":material/help:")
        with st.container(horizontal=True):
            for value, words in question.choices.items():
                answer = guarded(_answer, workspace, spec, file, question.key, value)
                st.button(md(words), key=f"answer-{spec.name}-{value}", on_click=answer)
        return None
    except InputError:
        st.markdown(
            f":red[:material/error:] {md(file.filename)} cannot be used yet: see the message at the top."
        )
        return None
    summarise = workspace.model.table_summary
    summary = (summarise and summarise(inputs.settings, spec.name, table)) or count(
        len(table.frame), "row"
    )
    badge = " :orange-badge[Example]" if file.example else ""
    st.markdown(f":green[:material/check_circle:] **{md(table.source)}**{badge}  \n{md(summary)}")
    labels = {column.name: column.label or column.name for column in spec.columns}
    renamed = [
        f"{labels[name]} from “{header}”"
        for name, header in table.mapping.items()
        if header != name
    ]
    for note in [*([f"Read: {'; '.join(renamed)}."] if renamed else []), *table.notes]:
        st.caption(md(note))
    with contextlib.suppress(InputError):
        preview = peeked(file, table.sheet).others.iloc[:PREVIEW_ROWS, :PREVIEW_COLUMNS]
        preview = preview.loc[:, (preview != "").any()]
        own_names = {name: labels[name] for name, header in table.mapping.items() if header == name}
        show_table(preview.rename(columns=own_names))
    return table


def _uploaded(workspace: Workspace, spec: TableSpec, key: str) -> None:
    if upload := st.session_state[key]:
        st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
        _take(
            workspace, spec, table_file(workspace.model, spec.name, upload.name, upload.getvalue())
        )


def _take(workspace: Workspace, spec: TableSpec, file: TableFile) -> None:
    """A workbook that holds other tables of the study fills those that are not yet the user's."""
    study, tables = workspace.drafted, {spec.name: file}
    with contextlib.suppress(InputError):
        sheets = sheets_for(file.blob.content, file.filename, _inputs(workspace).specs.values())
        for name, sheet in sheets.items():
            present = study.tables.get(name)
            if (
                name == spec.name
                or present is None
                or present.example
                or present.filename == file.filename
            ):
                tables[name] = replace(file, options=ReadOptions(sheet=sheet))
    _offer(workspace, spec, tables)


def _offer(workspace: Workspace, spec: TableSpec, tables: dict[str, TableFile]) -> None:
    settings = {}
    with contextlib.suppress(InputError):
        headers = peeked(tables[spec.name]).headers
        settings = columns_kept(workspace.model, workspace.drafted.settings, spec.name, headers)
    workspace.edit(Draft(settings, tables))


def _answer(
    workspace: Workspace, spec: TableSpec, file: TableFile, key: str, value: object
) -> None:
    _offer(workspace, spec, {spec.name: with_answer(file, key, value)})


def _details(
    workspace: Workspace, spec: TableSpec, file: TableFile | None, table: Table | None
) -> None:
    raw = None
    if file:
        with contextlib.suppress(InputError):
            raw = peeked(file, table.sheet if table else "")
    if workspace.guest:
        show_table(raw.others if raw else pd.DataFrame())
        return
    rows, reading, paste, columns = st.tabs(["Rows", "How it is read", "Paste", "Template"])
    with rows:
        if raw and table is None and _has_question(workspace, spec):
            show_table(
                raw.others.head(200)
            )  # saving edited cells would settle the question unasked
        else:
            _editor(workspace, spec, file, raw)
    with reading:
        if file:
            _reading(workspace, spec, file, raw, table)
        else:
            st.caption("Once there is a file, you can say here which column is which.")
    with paste, st.form(f"paste-{spec.name}", border=False, clear_on_submit=True):
        st.text_area(
            "Cells copied from a spreadsheet, with their headers", key=f"pasted-{spec.name}"
        )
        st.form_submit_button("Use these cells", on_click=guarded(_pasted, workspace, spec))
    with columns:
        _template(workspace, spec)
    if file and not spec.required:
        st.button(
            "Remove this table",
            key=f"remove-{spec.name}",
            on_click=guarded(workspace.edit, Draft({}, {spec.name: None})),
        )


def _has_question(workspace: Workspace, spec: TableSpec) -> bool:
    try:
        _inputs(workspace).table(spec.name)
    except InputError as error:
        return isinstance(error, AmbiguousInput)
    return False


def _pasted(workspace: Workspace, spec: TableSpec) -> None:
    text = st.session_state[f"pasted-{spec.name}"]
    _offer(workspace, spec, {spec.name: TableFile("pasted.txt", Blob(text.encode()))})


def _editor(
    workspace: Workspace, spec: TableSpec, file: TableFile | None, raw: Table | None
) -> None:
    cells = (
        raw.others
        if raw
        else pd.DataFrame(columns=[column.name for column in spec.columns], dtype=str)
    )
    if len(cells) > MAX_EDITABLE_ROWS:
        show_table(cells.head(200))
        st.caption(
            f"The first 200 of {len(cells):,} rows. Edit a table this long in a spreadsheet."
        )
        return
    if cells.columns.empty:
        st.caption("Upload or paste a table first.")
        return
    key = f"editor-{spec.name}-{file.blob.digest if file else ''}"
    with st.form(key, border=False):
        edited = st.data_editor(
            cells.reset_index(drop=True),
            num_rows="dynamic",
            hide_index=True,
            height=300,
            placeholder="",
        )
        if st.form_submit_button("Save these rows"):
            if file and raw:
                # The cells keep their spelling, so only the answers about layout lapse.
                layout = {"sheet": None, "encoding": None, "delimiter": None, "header_row": None}
                options = file.options.model_copy(update=layout)
                new = TableFile(
                    f"{PurePath(file.filename).stem}.csv",
                    Blob(to_csv(edited)),
                    options,
                    file.example,
                )
            else:
                new = TableFile(f"{spec.name}.csv", Blob(to_csv(edited)))
            guarded(_offer, workspace, spec, {spec.name: new})()
            st.rerun()


def _reading(
    workspace: Workspace, spec: TableSpec, file: TableFile, raw: Table | None, table: Table | None
) -> None:
    def choose(
        label: str, key: str, choices: dict[str, str], value: object, found: str = AUTOMATIC
    ) -> None:
        choices = choices | ({} if value is None or value in choices else {str(value): str(value)})
        bound(
            st.selectbox,
            label,
            options=list(choices),
            format_func=choices.__getitem__,
            index=None,
            placeholder=found,
            key=f"read-{spec.name}-{key}",
            value=value,
            save=partial(_answer, workspace, spec, file, key),
        )

    options, (left, right) = file.options, st.columns(2)
    with left:
        for column in spec.columns if raw and not spec.keep_others else ():
            assert raw
            headers = {header: header for header in raw.headers} | (
                {} if column.required else {"": "Not in this file"}
            )
            found = table.mapping.get(column.name, "Not in this file") if table else AUTOMATIC
            choose(
                column.label or column.name,
                f"columns.{column.name}",
                headers,
                options.columns.get(column.name),
                found,
            )
            if column.kind == "outcome" and table and column.name in table.mapping:
                values = raw.others[table.mapping[column.name]].unique()[:10]
                choose(
                    "The value that means a pass",
                    "pass_value",
                    {v: v for v in values},
                    options.pass_value,
                )
    with right:
        if raw and len(raw.sheets) > 1:
            choose("Sheet", "sheet", {name: name for name in raw.sheets}, options.sheet, raw.sheet)
        for key, (label, choices) in READING.items():
            if not (raw and raw.sheets and key in ("encoding", "delimiter")):
                choose(
                    label,
                    key,
                    choices,
                    getattr(options, key),
                    (key == "encoding" and raw and raw.encoding) or AUTOMATIC,
                )
        row = options.header_row and str(options.header_row)
        choose("Row with the headers", "header_row", {str(n): str(n) for n in range(1, 31)}, row)


def _template(workspace: Workspace, spec: TableSpec) -> None:
    headers = [column.name for column in spec.columns] or [
        "name",
        "first criterion",
        "second criterion",
    ]
    with st.container(horizontal=True):
        blank = to_csv(pd.DataFrame(columns=headers))
        st.download_button(
            "Empty template", blank, f"{spec.name}.csv", "text/csv", key=f"template-{spec.name}"
        )
        if example := workspace.model.example.tables.get(spec.name):
            st.download_button(
                "The example's table",
                example.read_bytes(),
                example.name,
                "text/csv",
                key=f"sample-{spec.name}",
            )
    if not spec.keep_others:
        guide = [(c.name, c.help or c.label, "Yes" if c.required else "") for c in spec.columns]
        show_table(pd.DataFrame(guide, columns=["Column", "What it holds", "Always needed"]))
