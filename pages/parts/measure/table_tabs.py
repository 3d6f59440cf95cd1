"""The tabs behind a table's card: edit its rows, say how it is read, paste, or get a template."""

from __future__ import annotations

import contextlib
from functools import partial

import pandas as pd
import streamlit as st

from ....core.base.errors import AmbiguousInput, InputError
from ....core.study.draft import Draft
from ....core.study.inputs import peeked
from ....core.study.study import Blob, TableFile
from ....core.tables.formats.delimited import DELIMITERS
from ....core.tables.formats.encoding import ENCODINGS
from ....core.tables.formats.quoting import QUOTES
from ....core.tables.layout.priorities import ROW_ROLES
from ....core.tables.spec import EVENTS, FAILED, TIMES, Table, TableSpec
from ....core.tables.values.dates import ORDERS
from ....core.tables.writer import to_csv
from ..choices import multiselect, selectbox
from ..panels import show_table
from ..widgets import bound, guarded, number
from ..workspace import Workspace
from .table_edits import answer_question, drafted_inputs, save_rows, take_file

MAX_EDITABLE_ROWS = 5_000
AUTOMATIC = "Work it out"
ROW = " row"
"""The row numbers that messages cite. No header starts with a space."""
READING = {
    "encoding": ("Text encoding", ENCODINGS),
    "delimiter": ("Between cells", DELIMITERS),
    "decimal": ("Decimal mark", {".": "Point: 1.5", ",": "Comma: 1,5"}),
    "date_order": ("Dates", ORDERS),
}
TRADE_STUDY = {
    "options_in": ("Each option is", {"rows": "A row", "columns": "A column"}),
    "blocks": ("A second table underneath", {"first": "Skip it", "all": "Read it as more options"}),
    "beside": ("Low and high columns are", {"estimates": "Estimates", "notes": "Just notes"}),
    "hyphens": (
        "A doubtful hyphen is",
        {"range": "A range", "minus": "A minus sign", "date": "Part of a date"},
    ),
}
ANSWERED = {
    "times": ("An asset's several times are", TIMES),
    "failed": ("A unit failed", FAILED),
    "groups": ("The groups are", {"parts": "Different units", "modes": "Failure modes"}),
    "later": ("An end after the as-of date is", {"ended": "Certain", "running": "Yet to come"}),
}
SWITCHES = {
    "set_aside": "Go on without the rows that cannot be used",
    "cumulative": "Each cell is the claims so far",
}


def table_tabs(
    workspace: Workspace, spec: TableSpec, file: TableFile | None, table: Table | None
) -> None:
    raw = None
    if file:
        with contextlib.suppress(InputError):
            raw = peeked(file, table.sheet if table else "", spec)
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
        drafted_inputs(workspace).table(spec.name)
    except InputError as error:
        return isinstance(error, AmbiguousInput)
    return False


def _pasted(workspace: Workspace, spec: TableSpec) -> None:
    text = st.session_state[f"pasted-{spec.name}"]
    take_file(workspace, spec, TableFile("pasted.txt", Blob(text.encode())))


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
            cells.reset_index(names=ROW),
            num_rows="dynamic",
            hide_index=True,
            column_config={ROW: st.column_config.Column("Row", width=50, disabled=True)},
            height=300,
            placeholder="",
        ).drop(columns=ROW)
        if st.form_submit_button("Save these rows"):
            guarded(save_rows, workspace, spec, file, raw, edited)()
            st.rerun()


def _reading(
    workspace: Workspace, spec: TableSpec, file: TableFile, raw: Table | None, table: Table | None
) -> None:
    def choose(
        label: str, key: str, choices: dict[str, str], value: object, found: str = AUTOMATIC
    ) -> None:
        choices = choices | ({} if value is None or value in choices else {str(value): str(value)})
        bound(
            selectbox,
            label,
            options=list(choices),
            format_func=choices.__getitem__,
            index=None,
            placeholder=found,
            key=f"read-{spec.name}-{key}",
            value=value,
            save=partial(answer_question, workspace, spec, file, key),
        )

    options, (left, right) = file.options, st.columns(2)
    with left:
        for column in spec.columns if raw and (spec.derive or not spec.keep_others) else ():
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
        row = None if options.header_row is None else str(options.header_row)
        rows = {str(n): str(n) for n in range(1, 31)} | {"0": "There are no headers"}
        choose("Row with the headers", "header_row", rows, row)
        for key, (label, choices) in TRADE_STUDY.items() if spec.trade_study else ():
            choose(label, key, choices, getattr(options, key))
        if options.quotes:
            choose("Quotation marks around whole rows", "quotes", QUOTES, options.quotes)
        for name, answer in options.rows.items():
            choose(f"“{name}”", f"rows.{name}", ROW_ROLES, answer)
        for key, (label, choices) in ANSWERED.items():
            if getattr(options, key) is not None:
                choose(label, key, choices, getattr(options, key))
        _rows_aside(workspace, spec, file, raw, table)
        if spec.derive and raw and table and "status" in table.mapping:
            words = raw.others[table.mapping["status"]].unique()[:12]
            choose(
                "The status that means a failure",
                "failed_value",
                {w: w for w in words},
                options.failed_value,
            )
            for word in dict.fromkeys([*options.events, *filter(None, words)]):
                choose(f"“{word}” means", f"events.{word}", EVENTS, options.events.get(word))
        if "after" in [column.name for column in spec.columns] and spec.derive:
            number(
                "Units inspected, if each row is one inspection",
                key=f"read-{spec.name}-population",
                value=options.population,
                save=partial(answer_question, workspace, spec, file, "population"),
            )
            number(
                "Days within which a second order is the same failure",
                key=f"read-{spec.name}-follow_up_days",
                value=options.follow_up_days,
                save=partial(answer_question, workspace, spec, file, "follow_up_days"),
            )
        labels = {column.name: column.label or column.name for column in spec.columns}
        for name, unit in options.units.items():
            choose(f"Unit of {labels.get(name, name)}", f"units.{name}", {}, unit)


def _rows_aside(
    workspace: Workspace, spec: TableSpec, file: TableFile, raw: Table | None, table: Table | None
) -> None:
    """Whatever is set aside, by the user or by a weighed reading, can be brought back."""
    aside = {**(table.facts.get("aside", {}) if table else {}), **file.options.aside}
    for header, words in aside.items():
        there = raw.others[header].unique()[:40] if raw and header in raw.others else ()
        bound(
            multiselect,
            f"Set aside the rows where “{header}” is",
            options=[*dict.fromkeys([*words, *filter(None, there)])],
            key=f"read-{spec.name}-aside.{header}",
            value=list(words),
            save=partial(answer_question, workspace, spec, file, f"aside.{header}"),
        )
    for key, label in SWITCHES.items():
        if key in file.options.model_dump(exclude_defaults=True):
            bound(
                st.checkbox,
                label,
                key=f"read-{spec.name}-{key}",
                value=getattr(file.options, key),
                save=partial(answer_question, workspace, spec, file, key),
            )


def _template(workspace: Workspace, spec: TableSpec) -> None:
    headers = [column.name for column in spec.template] or [
        "name",
        "first criterion",
        "second criterion",
    ]
    with st.container(horizontal=True):
        blank = to_csv(pd.DataFrame(columns=headers))
        st.download_button(
            "Empty template", blank, f"{spec.name}.csv", "text/csv", key=f"template-{spec.name}"
        )
        samples = (each.tables.get(spec.name) for each in workspace.model.examples.values())
        if example := next(filter(None, samples), None):
            st.download_button(
                "The example's table",
                example.read_bytes(),
                example.name,
                "text/csv",
                key=f"sample-{spec.name}",
            )
    if spec.derive or not spec.keep_others:
        guide = [(c.name, c.help or c.label, "Yes" if c.required else "") for c in spec.template]
        show_table(pd.DataFrame(guide, columns=["Column", "What it holds", "Always needed"]))
