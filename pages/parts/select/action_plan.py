"""The chosen plan: its first step, and one of its workbook's sheets at a time."""

from __future__ import annotations

import streamlit as st

from ....core.model import Sheet
from ....core.study.decision import Decision
from ..panels import show_table
from ..text import md


def action_plan(decision: Decision) -> None:
    handover = decision.handover
    st.subheader(md(f"What to do: {decision.subject.name}"), anchor=False)
    if handover.first_step:
        st.markdown(md(handover.first_step))
    whole, further = Sheet("Line by line", "", decision.plan()), handover.sheets
    sheets = sorted([whole, *further], key=lambda each: not (each.leads and len(each.table)))
    sheet = sheets[0]
    if further:
        names = [each.name for each in sheets]
        picked = st.pills(
            "Show",
            names,
            default=names[0],
            format_func=md,
            key=f"sheet-{decision.model.name}",
            label_visibility="collapsed",
        )
        sheet = sheets[names.index(picked)] if picked in names else sheet
    if sheet.text:
        st.caption(md(sheet.text))
    if len(sheet.table) or sheet is whole:
        show_table(sheet.table if sheet is whole else sheet.shown)
