"""Define: what are we deciding, and what matters?"""

from dataclasses import replace

import streamlit as st

from dmrcs.core.base.words import listing
from dmrcs.pages.parts import page, text, top
from dmrcs.pages.parts.define import own_figures
from dmrcs.pages.parts.define.column_picker import column_pickers
from dmrcs.pages.parts.define.limits_form import criterion_line, limits_expander
from dmrcs.pages.parts.define.settings_form import settings_form
from dmrcs.pages.parts.measure.table_card import table_cards
from dmrcs.pages.parts.widgets import bound

with page.step_page("Define") as workspace:
    model, early_tables = workspace.model, sorted(page.tables_in_define(workspace.model))
    labels = [criterion.label for criterion in workspace.inputs.criteria]
    st.title("What are we deciding, and what matters?", anchor=False)
    judged = f" Each {model.noun} is judged on {listing(labels, 10)}." if labels else ""
    text.answer(model.summary + judged)
    bound(
        st.text_input,
        "The question, in your own words",
        key="question",
        value=workspace.study.question,
        save=lambda question: workspace.update(lambda study: replace(study, question=question)),
        placeholder=f"For example: {model.example.question}",
        disabled=workspace.guest,
    )
    table_cards(workspace, early_tables)
    files = workspace.study.tables.items()
    if waiting := {f.filename for name, f in files if not f.example and name not in early_tables}:
        st.caption(
            text.md(f"Measure, the next step, shows how {listing(sorted(waiting))} was read.")
        )
    with st.container():
        column_pickers(workspace)
    not_given = {spec.name for spec in workspace.inputs.missing} - set(workspace.drafted.tables)
    if not_given.isdisjoint(early_tables):
        settings_form(workspace, "define")
        own_figures.notice(workspace, with_fields=False)
    if labels and model.lists_all:
        top.how_many(workspace)
    if labels and not early_tables:
        st.subheader("What matters", anchor=False)
        text.bullets(map(criterion_line, workspace.inputs.criteria))
    if labels:
        limits_expander(
            workspace,
            "Hard limits: rule out what you cannot accept",
            f"Any {model.noun} outside a limit is ruled out, however good it is otherwise.",
        )
