"""For analysts: the search algorithms side by side, and tuning."""

from __future__ import annotations

import streamlit as st

from ...core.search.algorithms import LABELS
from ...core.search.compare import comparison_panels
from ...core.search.tune import tuning_panels
from ...core.study.compute import tuned_settings
from ...core.study.draft import Draft
from ...core.study.study import unpack_evidence
from .panels import show_panels
from .text import warnings
from .widgets import guarded, opened
from .work import last_job, show_job, start
from .workspace import Workspace

STEPS = ("compare", "tune", "adopt")


def algorithms_panel(workspace: Workspace) -> None:
    if workspace.model.search is None or workspace.guest:
        return
    job = last_job(workspace)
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


def _evaluations(key: str) -> int | None:
    return st.number_input(
        "Evaluations in each run", 100, 1_000_000, None, 500, placeholder="As in a search", key=key
    )


def _compare(workspace: Workspace) -> None:
    st.caption("Each algorithm gets the same number of evaluations, on several seeds.")
    algorithms = st.multiselect(
        "Algorithms", list(LABELS), list(LABELS), format_func=LABELS.__getitem__
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seeds = st.number_input("Seeds", 1, 30, 3)
        options = {
            "algorithms": algorithms,
            "seeds": seeds,
            "evaluations": _evaluations("compare-evaluations"),
        }
        st.button(
            "Compare the algorithms",
            on_click=guarded(start, workspace, "compare", **options),
            disabled=not algorithms,
        )
    if result := workspace.inputs.current("comparison"):
        found = unpack_evidence(result)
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
        trials = st.number_input("Trials", 2, 500, 20)
        options = {"trials": trials, "evaluations": _evaluations("tune-evaluations")}
        st.button("Tune the search", on_click=guarded(start, workspace, "tune", **options))
    if result := workspace.inputs.current("tuning"):
        found = unpack_evidence(result)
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
