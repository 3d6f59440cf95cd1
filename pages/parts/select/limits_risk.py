"""Beside the pick: that it may well break a limit, and the way to a safer one."""

from __future__ import annotations

import streamlit as st

from ....core.explain.ranks import limits_risk
from ....core.study.decision import Decision
from ..page import script
from ..text import md
from ..widgets import guarded
from ..workspace import Workspace


def show(workspace: Workspace, decision: Decision, *, on_select: bool = False) -> None:
    said, row = limits_risk(decision)
    with st.container(key="limits-risk", gap="xsmall"):
        if said and on_select:
            st.warning(md(said), icon=":material/warning:")
        elif said:
            st.markdown(f":orange[:material/warning:] :small[{md(said)}]")
        if row is not None:
            look = guarded(workspace.consider, decision.front.ids[row])
            clicked = st.button(
                md(f"Look at {decision.introduced(row)}"),
                on_click=look,
                type="secondary" if on_select else "tertiary",
                icon=":material/arrow_forward:",
            )
            if clicked and not on_select:
                st.switch_page(script("Select"), query_params=workspace.address)
