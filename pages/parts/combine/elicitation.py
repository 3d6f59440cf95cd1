"""\"Which would you rather have?\", until the choice is settled."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from ....core.decide.elicitation import settled
from ....core.explain import elicitation
from ....core.study.decision import Decision
from ..panels import show_table
from ..text import md
from ..widgets import guarded
from ..workspace import Workspace
from .stakeholders import join_form


def questions(workspace: Workspace, decision: Decision) -> None:
    """Answering drops any weights, which would otherwise overrule the answers."""
    if (
        workspace.guest
        and decision.preferences.pairwise_comparisons
        and not workspace.has_own("pairwise_comparisons")
    ):
        study = workspace.study.preferring(pairwise_comparisons=())
        decision = Decision.of(replace(workspace.inputs, study=study))
    given = [answer.model_dump() for answer in decision.preferences.pairwise_comparisons]

    def button(label: str, name: str, answers: list[dict[str, Any]], **options: Any) -> None:
        # The key changes with each question, so that a double click cannot answer the next one.
        keep = guarded(workspace.prefer, pairwise_comparisons=answers, weights=None)
        st.button(label, key=f"{name}-{len(given)}", on_click=keep, **options)

    if pair := decision.question:
        st.markdown(f"**Question {len(given) + 1}: which would you rather have?**")
        show_table(elicitation.question_table(decision, pair), kind="question")
        _, *places = st.container(key="replies").columns(3, gap="xsmall")
        for side, place in enumerate(places):
            with place:
                answer = elicitation.comparison_of(decision, pair[side], pair[1 - side])
                label = md(elicitation.sides(decision, pair)[side])
                button(
                    label,
                    f"reply-{side}",
                    [*given, answer],
                    type="primary",
                    width="stretch",
                    wrap=True,
                )
    elif not settled(decision.landscape):
        st.markdown("There is nothing left to ask. Undo an answer, or set weights.")
    elif given:
        st.markdown("**No more questions are needed.**")
    else:
        st.markdown("No question is needed: one choice is nearly the best at any weights.")
    with st.container(horizontal=True):
        for label, how in (("About the same", "same"), ("Skip", "skipped")):
            if pair:
                button(
                    label, how, [*given, elicitation.comparison_of(decision, *pair, **{how: True})]
                )
        if given:
            button("Undo", "undo", given[:-1], icon=":material/undo:", type="tertiary")
            button("Start again", "again", [], type="tertiary")
    if given:
        with st.expander("Your answers", expanded=not pair, type="compact"):
            st.caption(md("\n".join(elicitation.comparison_lines(decision))))
        if decision.recommendation.weighted:
            button("Use these answers in place of the weights", "reuse", given)
        elif workspace.guest and not pair:
            join_form(workspace, "join", "Your name", "Add me as a stakeholder")
