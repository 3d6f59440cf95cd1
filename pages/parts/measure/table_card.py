"""One table's card: upload it, see what was read, and answer questions about it."""

from __future__ import annotations

import contextlib
from functools import partial

import streamlit as st

from ....core.base.errors import AmbiguousInput, InputError
from ....core.base.words import count, listing, sentence
from ....core.study.draft import Draft, checked_table, fault
from ....core.study.edits import table_file
from ....core.study.history.revisions import before_replacement
from ....core.study.inputs import peeked
from ....core.study.provenance import OWN_PLAN
from ....core.study.study import TableFile
from ....core.tables.layout.matching import lacking
from ....core.tables.sizes import FILE_BYTES
from ....core.tables.spec import Table, TableSpec
from ..choices import selectbox
from ..panels import show_table
from ..text import md
from ..update import undo_button
from ..widgets import bound, choice_buttons, day, guarded, opened
from ..workspace import Workspace
from .table_edits import answer_question, answer_with, drafted_inputs, take_file, without_lacking
from .table_tabs import table_tabs

PREVIEW_ROWS, PREVIEW_COLUMNS = 3, 12
MORE = "View, edit or change how it is read"


def table_cards(workspace: Workspace, names: list[str]) -> None:
    """Required tables, and optional ones that are in use, in pairs; the rest behind an expander."""
    specs = [drafted_inputs(workspace).specs[name] for name in names]
    in_use = [
        spec
        for spec in specs
        if spec.required or spec.offered or spec.name in workspace.drafted.tables
    ]
    _in_pairs(workspace, in_use)
    if unused := [spec for spec in specs if spec not in in_use and not workspace.guest]:
        more = opened("Optional: " + "; ".join(spec.title.lower() for spec in unused), "optional")
        if more.open:
            with more:
                _in_pairs(workspace, unused)


def _in_pairs(workspace: Workspace, specs: list[TableSpec]) -> None:
    for start in range(0, len(specs), 2):
        pair = specs[start : start + 2]
        columns = st.container(key=f"stack-{pair[0].name}").columns(len(pair))
        for column, spec in zip(columns, pair, strict=True):
            with column.container(border=True, key=f"table-{spec.name}"):
                table_card(workspace, spec)


def table_card(workspace: Workspace, spec: TableSpec, *, titled: bool = True) -> None:
    if titled:
        st.subheader(md(spec.title), anchor=False)
    st.caption(md(spec.description))
    file, table = workspace.drafted.tables.get(spec.name), None
    with st.container():
        if file:
            table = _status(workspace, spec, file)
        elif len(needed := [each.label or each.name for each in spec.columns if each.required]) > 1:
            st.caption(md(f"It needs at least these columns: {listing(needed)}."))
    if not workspace.guest:
        # A new key empties the uploader, so that the same file can be sent again once it is mended.
        key = f"upload-{spec.name}-{st.session_state.get('uploads', 0)}"
        upload = guarded(_uploaded, workspace, spec, key)
        label = f"{'Replace' if file else 'Upload'} it: CSV, Excel, OpenDocument or Parquet"
        st.file_uploader(label, key=key, on_change=upload, max_upload_size=FILE_BYTES >> 20)
        if spec.name not in workspace.draft.tables:
            number = before_replacement(workspace.inputs, spec.name)
            undo_button(workspace, "Undo the last change to it", number, spec.name)
    more = opened(MORE if file else "Paste it, type it or get a template", f"more-{spec.name}")
    if more.open:
        with more:
            table_tabs(workspace, spec, file, table)


def _status(workspace: Workspace, spec: TableSpec, file: TableFile) -> Table | None:
    inputs = drafted_inputs(workspace)
    try:
        table = checked_table(inputs, workspace.study, spec.name)
    except AmbiguousInput as question:
        st.warning(md(workspace.worded(question)), icon=":material/help:")
        choice_buttons(question, f"answer-{spec.name}", partial(answer_with, workspace, spec, file))
        _offer_to_do_without(workspace, spec, file)
        return None
    except InputError:
        st.markdown(
            f":red[:material/error:] {md(file.filename)} cannot be used yet: see the message at the top."
        )
        _ask_for_columns(workspace, spec, file)
        _offer_to_do_without(workspace, spec, file)
        return None
    summarise = None if spec.name == OWN_PLAN else workspace.model.table_summary
    summary = sentence(table.understood.removeprefix(f"{table.source} was "))
    summary = summary or (summarise(inputs.settings, spec.name, table) if summarise else "")
    summary = summary or count(len(table.frame), "row")
    badge = " :orange-badge[Example]" if file.example else ""
    faulty = (error := fault(inputs)) is not None and error.table == spec.name
    mark = ":red[:material/error:]" if faulty else ":green[:material/check_circle:]"
    summary = f"{summary.removesuffix('.')}. See the message at the top." if faulty else summary
    st.markdown(f"{mark} **{md(table.source)}**{badge}  \n{md(summary)}")
    if "date" in table.units and "start" in table.frame:
        _period(workspace, spec, file, table)
    labels = {column.name: column.label or column.name for column in spec.columns}
    renamed = [
        f"{labels[name]} from “{header}”"
        for name, header in table.mapping.items()
        if header.casefold() not in (name, labels[name].casefold())
    ]
    notes = [sentence(note.removeprefix(f"{table.source}: ")) for note in table.notes]
    if said := [*([f"Read: {'; '.join(renamed)}."] if renamed else []), *notes]:
        st.caption(md("\n".join(said)))
    with contextlib.suppress(InputError):
        cells = peeked(file, table.sheet, spec).others
        preview = cells.iloc[:PREVIEW_ROWS, :PREVIEW_COLUMNS]
        preview = preview.loc[:, (preview != "").any()]
        own_names = {name: labels[name] for name, header in table.mapping.items() if header == name}
        show_table(preview.rename(columns=own_names))
        cut = [
            f"the first {most} of {size:,} {noun}"
            for most, size, noun in zip(
                (PREVIEW_ROWS, PREVIEW_COLUMNS), cells.shape, ("rows", "columns"), strict=True
            )
            if size > most
        ]
        if cut:
            st.caption(f"This preview shows {listing(cut)}.")
    return table


def _offer_to_do_without(workspace: Workspace, spec: TableSpec, file: TableFile) -> None:
    """A column that the settings name is dropped only when the user says so."""
    changes, settings = without_lacking(workspace, spec, file), workspace.drafted.settings
    if workspace.guest or all(settings[key] == value for key, value in changes.items()):
        return
    headers = peeked(file, spec=spec).headers
    lost = [c.name for c in spec.columns if file.options.columns.get(c.name, c.name) not in headers]
    st.button(
        md(f"Use this file without {listing(lost, 4)}"),
        key=f"without-{spec.name}",
        on_click=guarded(workspace.edit, Draft(changes)),
    )


def _period(workspace: Workspace, spec: TableSpec, file: TableFile, table: Table) -> None:
    """The dates between which records of dates were kept."""
    asked = {"as_of": ("The records run to", "Units still running are aged to this day.")}
    if "installed" in table.mapping:
        asked["records_began"] = ("They began on", "If failures before some day are missing.")
    with st.container(horizontal=True):
        for key, (label, about) in asked.items():
            day(
                label,
                key=f"read-{spec.name}-{key}",
                value=getattr(file.options, key),
                save=partial(answer_question, workspace, spec, file, key),
                help=about,
                disabled=workspace.guest,
                width=200,
            )


def _ask_for_columns(workspace: Workspace, spec: TableSpec, file: TableFile) -> None:
    """A needed column that was not found is usually there under another name."""
    if workspace.guest or spec.keep_others:
        return
    with contextlib.suppress(InputError):
        raw = peeked(file)
        for column in lacking(raw.headers, spec, file.options.columns):
            bound(
                selectbox,
                f"Which column holds “{column.label or column.name}”?",
                options=raw.headers,
                index=None,
                placeholder="Choose one of your columns",
                help=column.help,
                key=f"lacking-{spec.name}-{column.name}",
                value=None,
                save=partial(answer_question, workspace, spec, file, f"columns.{column.name}"),
            )


def _uploaded(workspace: Workspace, spec: TableSpec, key: str) -> None:
    if upload := st.session_state[key]:
        st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
        take_file(
            workspace, spec, table_file(workspace.model, spec.name, upload.name, upload.getvalue())
        )
