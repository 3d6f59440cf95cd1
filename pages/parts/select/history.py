"""The history on Select: what the last update changed, the timeline, and each revision's files."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from ....core.base.errors import InputError
from ....core.base.words import sentence
from ....core.explain import changes, history
from ....core.jobs.queue import Job
from ....core.study.archive import to_archive
from ....core.study.decision import Decision
from ....core.study.history.data_checks import failed_checks
from ....core.study.history.revisions import opened
from ....core.study.inputs import Inputs
from ....core.study.study import Study
from .. import jobs, page, text, widgets
from ..choices import selectbox
from ..panels import show_panels, show_table
from ..text import md
from ..update import undo_button, update_form
from ..widgets import guarded
from ..workspace import Workspace
from .outcome import latest_study, report_file
from .record import reason_and_signature


def what_changed(workspace: Workspace, decision: Decision) -> bool:
    """Returns whether the recorded plan's values were shown."""
    since = changes.last_update(decision)
    if decision.preferences.choice or not (found := changes.changes_since(decision, since)):
        return False
    with st.container(border=True, key="changes"):
        if found.values is not None:
            show_table(found.values, kind="moved")
        st.markdown("**What changed**")
        above = {each.text for each in failed_checks(decision.inputs)}
        text.bullets(workspace.worded(line) for line in found.lines if line not in above)
        undo_button(workspace, "Undo this update", since, "update")
    return found.values is not None


def while_out_of_date(
    workspace: Workspace, job: Job | None, obstacle: page.Obstacle | None
) -> None:
    """In place of the decision, while there is no front to check it against."""
    record = workspace.study.history.record
    if record:
        about = f"{sentence(record.description)}." * bool(record.description)
        text.answer(about, f"Recorded: {record.name}")
        reason_and_signature(workspace, record)
    if job and job.active:
        st.markdown("Working out the best choice under the new inputs.")
    elif obstacle and obstacle.step == "Reduce" and workspace.inputs.solution is None:
        unknown = " It is not yet known whether the decision stands." * bool(record)
        st.info(md(obstacle.need + unknown), icon=":material/pending:")
        if not workspace.guest:
            search = guarded(jobs.start, workspace, "solve")
            st.button("Search again", type="primary", icon=":material/search:", on_click=search)
    elif obstacle:
        st.info(md(workspace.worded(obstacle.need)), icon=":material/pending:")
        page.go_to(workspace, obstacle.step, f"Go to {obstacle.step}")
    elif not workspace.guest:
        st.button("Check the decision again", on_click=guarded(jobs.start, workspace, "score"))
    jobs.show_job(workspace, job, "solve", "score", "update")
    with st.container(horizontal=True, key="downloads"):
        if record:
            _files(workspace, record.revision, len(workspace.study.history.decisions), "stale")
        study_file = f"{workspace.model.name}.dmrcs"
        _download("Study file", lambda: to_archive(latest_study(workspace)), study_file, "stale")
    if not (job and job.active):
        update_form(workspace)
    if (part := widgets.opened("History", "history", expanded=bool(record))).open:
        with part:
            history_tab(workspace)


def history_tab(workspace: Workspace) -> None:
    past = workspace.study.history
    if not past.revisions:
        st.markdown(history.EMPTY)
        return
    show_panels(history.history_panels(past, workspace.model.noun), "history")
    entries: dict[str, tuple[int, int | None]] = {
        f"Decision {at}: {each.name}": (each.revision, at)
        for at, each in reversed([*enumerate(past.decisions, 1)])
    }
    entries |= {f"Revision {at}": (at, None) for at in range(len(past.revisions), 0, -1)}
    st.subheader("Open an earlier one", anchor=False)
    number, decisions = entries[selectbox("Decision or revision", list(entries), width=320)]
    with st.container(horizontal=True):
        _files(workspace, number, decisions, "history")
        if not workspace.guest and st.button("Open it as a copy"):
            then = opened(workspace.study, number, decisions)
            copy = workspace.store.create(
                _renamed(workspace, then, number), workspace.visitor.owner
            )
            st.switch_page(page.script("Select"), query_params={"study": copy})
        if workspace.inputs.provenance != past.revision(number).provenance:
            undo_button(workspace, f"Go back to revision {number}", number, "history")


def _renamed(workspace: Workspace, study: Study, number: int) -> Study:
    question = f"{study.question or workspace.model.title} (revision {number})"
    return replace(study, question=question)


def _files(workspace: Workspace, number: int, decisions: int | None, place: str) -> None:
    """Those of one revision, or of the decision that was recorded on it."""
    study, stem = workspace.study, f"{workspace.model.name}-revision-{number}"
    try:
        then = Decision.of(Inputs(workspace.model, opened(study, number, decisions)))
    except InputError:  # it was never solved, or nothing met its limits
        then = None
    ending = " as recorded" if decisions else f" of revision {number}"
    if then:
        _download(f"Decision report{ending}", partial(report_file, then), f"{stem}.html", place)
    if decisions and (plan := study.history.decisions[decisions - 1].plan):
        content = study.history.blob
        _download(f"Plan{ending}", lambda: content(plan).content, f"{stem}-plan.csv", place)


def _download(label: str, make: Callable[[], bytes | str], filename: str, place: str) -> None:
    icon, key = ":material/download:", f"{place}-{label}"
    st.download_button(label, make, filename, on_click="ignore", icon=icon, key=key)
