"""Asking for several of a table's rows, and the ranked list that answers."""

from __future__ import annotations

from functools import partial

import streamlit as st

from ...core.explain import top
from ...core.study.decision import Decision
from .panels import show_panels
from .text import md
from .widgets import bound, number
from .workspace import Workspace

USUAL = 10


def how_many(workspace: Workspace) -> None:
    bound(
        lambda label, **rest: st.number_input(label, 1, 1_000, None, **rest),
        "How many do you need?",
        key="top",
        value=workspace.study.preferences.top,
        save=lambda size: workspace.prefer(top=size),
        placeholder="One",
        help="For a list, such as the five that most need attention. Every row is then ranked.",
        width=260,
    )


def summary(decision: Decision) -> None:
    if size := top.wanted(decision):
        st.markdown(f"**{md(top.top_answer(decision, size))}** {md(top.top_doubt(decision, size))}")


def ranked_list(workspace: Workspace, decision: Decision) -> None:
    if decision.model.lists_all:
        how_many(workspace)
        size = decision.preferences.top or USUAL
    else:
        size = st.number_input("How many to list", 1, 1_000, USUAL, width=260)
    if top.wanted(decision) and decision.landscape.no_trade_off:
        _weights(workspace, decision)
    show_panels(top.top_panels(decision, size), "top")


def _weights(workspace: Workspace, decision: Decision) -> None:
    """A leader that beats all the rest leaves no sliders, but the places below still turn on weights."""
    names = [each.name for each in decision.criteria]

    def given(workspace: Workspace) -> dict[str, float]:
        weights = workspace.study.preferences.weights
        return {name: weights.get(name, 0.0) if weights else 1.0 for name in names}

    def save(name: str, weight: float) -> None:
        workspace.prefer(weights=given(workspace.latest()) | {name: weight})

    st.caption(
        "For the places after the first, say how much each counts. A 2 counts twice as much as a 1."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name, each in zip(names, decision.criteria, strict=True):
            value = given(workspace)[name]
            number(
                each.label,
                value=value,
                key=f"top-weight-{name}",
                save=partial(save, name),
                required=True,
                width=180,
            )
