"""For a choice that is a set: what to fund, what to drop, and what to argue about."""

from __future__ import annotations

import streamlit as st

from ...core.explain.selection.core_index import core_index, core_lists, core_panels, core_summary
from ...core.study.decision import Decision
from .panels import show_panel
from .text import md


def tab_label(decision: Decision) -> list[str]:
    selection = decision.model.selection
    return [f"{selection.noun.capitalize()} by {selection.noun}"] if selection else []


def summary(decision: Decision) -> None:
    if said := core_summary(decision):
        st.markdown(f"**{md(said)}**")


def show(decision: Decision) -> None:
    if (index := core_index(decision)) is None:
        return
    lists, chart = st.container(key="stack-core").columns(2, gap="large")
    for heading, names in core_lists(index).items():
        lists.markdown(f"**{md(heading)}**  \n{md(names)}")
    with chart:
        for panel in (each for each in core_panels(decision) if each.figure):
            show_panel(panel, "core-index", titled=False)
