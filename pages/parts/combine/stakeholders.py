"""Several people's weights, and their compromise."""

from __future__ import annotations

import streamlit as st

from ....core.base.errors import InputError
from ....core.base.words import percent
from ....core.explain import tabulate
from ....core.front.alternatives import by_name
from ....core.study.decision import Decision
from ..choices import selectbox
from ..page import script
from ..panels import show_table
from ..select.record import propose
from ..text import md
from ..widgets import guarded
from ..workspace import Workspace


def join_form(workspace: Workspace, key: str, label: str, action: str) -> None:
    """Someone who answered questions gets the priorities that suit what they picked."""

    def add() -> None:
        name, decision = st.session_state[f"{key}-name"].strip(), Decision.of(workspace.inputs)
        if not name:
            raise InputError("Give the stakeholder a name first.")
        held = decision.priorities
        workspace.add_stakeholder(
            name, by_name(held.weights_on_scale, decision.criteria), held.power
        )
        st.session_state[f"{key}-added"] = name

    with (
        st.form(key, border=False, clear_on_submit=True),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input(label, key=f"{key}-name", max_chars=60)
        st.form_submit_button(action, on_click=guarded(add))
    with st.container():
        if added := st.session_state.pop(f"{key}-added", ""):
            st.success(md(f"{added} is now a stakeholder, and is marked on the map."))


def stakeholders(workspace: Workspace, decision: Decision) -> None:
    st.caption(
        "Answer the questions or set the weights as one person would, then add them by name."
    )
    join_form(workspace, "stakeholder", "Stakeholder's name", "Add with the current weights")
    table, settled = tabulate.stakeholder_table(decision), decision.compromise
    if table is None or settled is None:
        return
    st.markdown(
        f"The compromise is **{md(decision.name(settled.row))}**: even the stakeholder it suits "
        f"least gets {percent(settled.efficiency.min())} of the score of their own winner."
    )
    show_table(table)

    def use_weights() -> None:
        workspace.prefer(weights=decision.preferences.stakeholders[st.session_state["who"]])

    def remove() -> None:
        workspace.prefer_one("stakeholders", st.session_state["who"], lambda _: None)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        who = selectbox("Stakeholder", settled.names, width=260, key="who")
        balanced = who in decision.preferences.stakeholder_powers
        why = "Their answers favour a balance, which no weights alone would give." * balanced
        st.button(
            "Use their weights", on_click=guarded(use_weights), disabled=balanced, help=why or None
        )
        if not workspace.guest:
            st.button("Remove them", on_click=guarded(remove))
            if st.button("Choose the compromise", disabled=decision.subject.row == settled.row):
                propose(workspace, decision.front.ids[settled.row])
                st.switch_page(script("Select"), query_params=workspace.address)
