"""The tab that says what to test next."""

from __future__ import annotations

import streamlit as st

from ....core.front.results import Evidence
from ....core.tables.writer import to_csv
from .. import text
from ..panels import show_panel, show_table
from ..workspace import Workspace

TAB = "What to test next"


def next_tests_tab(workspace: Workspace, evidence: Evidence) -> None:
    plan_tests = workspace.model.plan_tests
    assert plan_tests
    # A widget's own state goes whenever its tab is closed.
    kept = st.session_state.setdefault("tests-afforded", {})
    study = workspace.id or workspace.example
    kept[study] = st.number_input(
        "How many tests can you afford?", 1, 10**9, kept.get(study), key="tests", width=260,
        placeholder="For example: 40",
    )  # fmt: skip
    if kept[study] is None:
        st.caption("Give a number to see which units would teach you the most, and how much.")
        return
    found = plan_tests(workspace.inputs.problem, evidence, kept[study])
    text.answer(found.summary)
    text.warnings(found.warnings)
    chart, picks = st.container(key="stack-next-tests").columns(2, gap="large")
    with chart:
        show_panel(found.panel, "next-tests")
    with picks:
        st.subheader("The units to test", anchor=False)
        show_table(found.picks)
        st.download_button(
            "Download this list",
            to_csv(found.picks),
            "tests-to-do.csv",
            "text/csv",
            on_click="ignore",
        )
