"""For analysts: the search algorithms side by side, and tuning."""

from __future__ import annotations

from typing import Any

import streamlit as st

from ....core.explain.algorithms import comparison_panels, tuning_panels
from ....core.jobs.queue import Job
from ....core.search.algorithms import LABELS
from ....core.study.compute import tuned_settings
from ....core.study.draft import Draft
from ....core.study.packing import unpack_comparison, unpack_tuned
from ..choices import multiselect
from ..jobs import show_job, start
from ..panels import show_panels
from ..text import warnings
from ..widgets import guarded, opened
from ..workspace import Workspace

STEPS = ("compare", "tune", "adopt")


def algorithms_panel(workspace: Workspace, job: Job | None) -> None:
    if workspace.model.search is None or workspace.guest:
        return
    job = job if job and job.request["step"] in STEPS else None
    panel = opened("For analysts: compare and tune the search algorithms", "algorithms")
    if panel.open:
        with panel:
            compare, tune = st.tabs(["Compare", "Tune"])
            with compare:
                _compare(workspace)
            with tune:
                _tune(workspace)
    show_job(workspace, job, *STEPS)


def _start_button(workspace: Workspace, label: str, step: str, *fields: str, **look: Any) -> None:
    """Starts `step` with the widgets keyed `step-field`, read at the click so that none is stale."""

    def clicked() -> None:
        options = {name: st.session_state[f"{step}-{name}"] for name in (*fields, "evaluations")}
        start(workspace, step, **options)

    st.number_input(
        "Evaluations in each run",
        min_value=100,
        max_value=1_000_000,
        value=None,
        step=500,
        placeholder="As in a search",
        key=f"{step}-evaluations",
    )
    st.button(label, on_click=guarded(clicked), **look)


def _compare(workspace: Workspace) -> None:
    st.caption("Each algorithm gets the same number of evaluations, on several seeds.")
    algorithms = multiselect(
        "Algorithms",
        list(LABELS),
        default=list(LABELS),
        format_func=LABELS.__getitem__,
        key="compare-algorithms",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input("Seeds", 1, 30, 3, key="compare-seeds")
        label = "Compare the algorithms"
        _start_button(workspace, label, "compare", "algorithms", "seeds", disabled=not algorithms)
    if result := workspace.inputs.current("comparison"):
        found = unpack_comparison(result)
        warnings(found.warnings)
        show_panels(comparison_panels(found), "comparison")
        st.button(
            "Carry the merged front on to Combine", on_click=guarded(start, workspace, "adopt")
        )


def _tune(workspace: Workspace) -> None:
    st.caption(
        "SMAC tries settings for the search, and the best is judged on seeds that it never saw."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input("Trials", 2, 500, 20, key="tune-trials")
        _start_button(workspace, "Tune the search", "tune", "trials")
    if result := workspace.inputs.current("tuning"):
        found = unpack_tuned(result)
        warnings(found.warnings)
        show_panels(tuning_panels(found), "tuning")
        st.button(
            "Keep the tuned settings",
            on_click=guarded(workspace.edit, Draft(tuned_settings(workspace.inputs))),
        )
    if workspace.study.settings.get("tuning"):
        st.markdown("This study searches with tuned settings.")
        st.button(
            "Go back to the default settings",
            on_click=guarded(workspace.edit, Draft({"tuning": {}})),
        )
