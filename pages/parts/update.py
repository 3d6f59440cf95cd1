"""Update with new data: a dropped file, what it would change, and the update itself."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from ...core.base.errors import AmbiguousInput, InputError
from ...core.jobs.run import Run
from ...core.study import compute
from ...core.study.edits import table_file
from ...core.study.history.differences import differences
from ...core.study.history.revisions import restored
from ...core.study.history.update import Update, updated
from ...core.study.history.uploads import likely_adds, likely_table
from ...core.study.inputs import Inputs
from ...core.study.provenance import OWN_PLAN
from ...core.study.store import UPDATE
from ...core.study.study import Study, TableFile
from ...core.tables.sizes import FILE_BYTES
from . import jobs, text
from .choices import selectbox
from .page import script
from .text import md
from .widgets import choice_buttons, day, guarded, opened
from .workspace import Workspace

OUT_OF_DATE = "The study was changed in another tab, so nothing was done. This is how it is now."
HOW = {False: "Replace the table", True: "Add its rows to the table"}


def update_form(workspace: Workspace) -> None:
    specs = {name: spec for name, spec in workspace.inputs.specs.items() if name != OWN_PLAN}
    turn = st.session_state.get("updates", 0)  # a new one empties and closes the form
    if workspace.guest or not specs:
        return
    if not (
        part := opened("Update with new data", f"update-{turn}", icon=":material/update:")
    ).open:
        return
    with part, st.container(key="table-update"):
        upload = st.file_uploader(
            "Drop a newer export. Nothing changes until you confirm, and the study as it is now "
            "stays in its history.",
            key=f"update-file-{turn}",
            max_upload_size=FILE_BYTES >> 20,
        )
        if upload is None:
            return
        inputs, key = workspace.inputs, f"update-{upload.file_id}"
        dropped = partial(table_file, inputs.model, filename=upload.name, content=upload.getvalue())
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = selectbox(
                "It is for",
                list(specs),
                index=list(specs).index(likely_table(inputs, dropped(""))),
                format_func=lambda each: specs[each].title,
                key=f"{key}-table",
                width=280,
            )
            file, present = dropped(name), inputs.study.tables.get(name)
            adds = present is not None and st.radio(
                "What to do with it",
                list(HOW),
                index=int(likely_adds(inputs, name, file)),
                format_func=HOW.__getitem__,
                key=f"{key}-{name}-how",
                horizontal=True,
            )
        verb = "extend" if adds else "replace" if present else "be added as"
        st.markdown(md(f"{file.filename} will {verb} the table “{specs[name].title}”."))
        answers = st.session_state.setdefault(f"{key}-{name}-{adds}-answers", {})
        _preview(workspace, name, file, bool(adds), answers)


def _preview(
    workspace: Workspace, name: str, file: TableFile, adds: bool, answers: dict[str, Any]
) -> None:
    inputs, present = workspace.inputs, workspace.study.tables.get(name)
    if present and present.options.as_of:
        day(
            "The records now run to",
            key=f"update-{name}-as_of",
            value=answers.get(f"{name}.as_of") or present.options.as_of,
            save=partial(answers.__setitem__, f"{name}.as_of"),
            width=220,
        )
    new = Update({} if adds else {name: file}, {name: file} if adds else {}, answers)
    try:
        study, notes = new.applied(inputs)
    except InputError as error:
        if isinstance(error, AmbiguousInput):
            st.warning(md(workspace.worded(error)), icon=":material/help:")
        else:
            said = f"{workspace.worded(error)}\nThe study is as it was."
            st.error(md(said), icon=":material/error:")
        table = error.table or name
        choice_buttons(error, "answer-update", lambda each: answers.update(each.overrides(table)))
        return
    changes = [each.text for each in differences(inputs, Inputs(inputs.model, study))]
    text.bullets(map(workspace.worded, [*(changes or ["It would change nothing."]), *notes]))
    if changes and st.button("Update the study", type="primary"):
        guarded(_begin, workspace, new, inputs.provenance)()
        st.switch_page(script("Select"), query_params=workspace.address)


def _begin(workspace: Workspace, new: Update, seen: str) -> None:
    """The study changes in one step, once its new front is there."""

    def at_once(study: Study) -> Study:
        before = Inputs(workspace.model, study)
        solve = partial(compute.completed, run=Run())
        return updated(before, *new.applied(before), solve)[0].study

    if workspace.latest().inputs.provenance != seen:
        raise InputError(OUT_OF_DATE)
    if workspace.model.instant:
        workspace.update(at_once)
    else:
        study, notes = new.applied(workspace.inputs)
        waiting = Study(study.model, settings=study.settings, tables=study.tables)
        waiting = replace(waiting, confirmed=study.confirmed)
        workspace.store.keep_pending(workspace.own_copy(), waiting, UPDATE)
        jobs.start(workspace, "update", notes=notes, before=seen)
    st.session_state["updates"] = st.session_state.get("updates", 0) + 1


def go_back(workspace: Workspace, number: int) -> None:
    """To a revision. A tab that has not seen the latest inputs and decision may not."""
    seen = workspace.inputs

    def change(study: Study) -> Study:
        inputs = Inputs(workspace.model, study)
        if (inputs.provenance, study.history.decisions) != (
            seen.provenance,
            seen.study.history.decisions,
        ):
            raise InputError(OUT_OF_DATE)
        return restored(inputs, number)

    workspace.update(change)


def undo_button(workspace: Workspace, label: str, number: int | None, key: str) -> None:
    if number and not workspace.guest:
        st.button(
            label,
            key=f"undo-{key}",
            on_click=guarded(go_back, workspace, number),
            icon=":material/undo:",
            help=f"Goes back to revision {number}, with its settings and priorities. The study as "
            "it is now stays in the history.",
        )
