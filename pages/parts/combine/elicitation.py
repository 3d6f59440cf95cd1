"""\"Which would you rather have?\", until the choice is settled."""

from __future__ import annotations

import threading
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from ....core.base.errors import InputError
from ....core.explain import elicitation
from ....core.explain.panels import contenders_panel
from ....core.study.decision import Decision
from ..panels import show_table
from ..text import md
from ..widgets import guarded
from ..workspace import Workspace
from .stakeholders import join_form

ANYWAY = "ask-anyway"
THINKING_AHEAD = threading.Lock()


def think_ahead(decision: Decision) -> None:
    """Fill the caches for both answers while the user reads the question, if no one else is."""

    def work(pair: tuple[int, int]) -> None:
        given = [each.model_dump() for each in decision.preferences.pairwise_comparisons]
        try:
            for sides in (pair, pair[::-1]):
                answers = [*given, elicitation.comparison_of(decision, *sides)]
                with suppress(InputError):  # the click itself will say what is wrong
                    study = decision.inputs.study.preferring(
                        pairwise_comparisons=answers, weights=None
                    )
                    after = Decision.of(replace(decision.inputs, study=study))
                    _ = after.question, contenders_panel(after)
        finally:
            THINKING_AHEAD.release()

    if (pair := decision.question) and THINKING_AHEAD.acquire(blocking=False):
        threading.Thread(target=work, args=(pair,)).start()


def questions(workspace: Workspace, decision: Decision) -> None:
    """An answer sets any weights or rates aside, which would otherwise overrule it."""
    if (
        workspace.guest
        and decision.preferences.pairwise_comparisons
        and not workspace.has_own("pairwise_comparisons")
    ):
        study = workspace.study.preferring(pairwise_comparisons=())
        decision = Decision.of(replace(workspace.inputs, study=study))
    given = [answer.model_dump() for answer in decision.preferences.pairwise_comparisons]

    def button(
        label: str,
        name: str,
        answers: list[dict[str, Any]],
        *,
        counts: bool = False,
        **options: Any,
    ) -> None:
        # The key changes with each question, so that a double click cannot answer the next one.
        displaced = {"weights": None} if counts else {}
        keep = guarded(workspace.prefer, pairwise_comparisons=answers, **displaced)
        st.button(label, key=f"{name}-{len(given)}", on_click=keep, **options)

    pair = decision.question
    if decision.too_close_to_ask and st.session_state.get(ANYWAY) != decision.inputs.plans_key:
        st.markdown(md(elicitation.too_close(decision)))
        anyway = {ANYWAY: decision.inputs.plans_key}
        st.button(
            "Ask me anyway, on the best estimates",
            on_click=guarded(st.session_state.update, anyway),
        )
        pair = None
    elif pair:
        st.markdown(f"**Question {len(given) + 1}: which would you rather have?**")
        show_table(elicitation.question_table(decision, pair), kind="question")
        _, *places = st.container(key="replies").columns(3, gap="xsmall")
        for side, place in enumerate(places):
            with place:
                answers = [*given, elicitation.comparison_of(decision, pair[side], pair[1 - side])]
                label = md(elicitation.sides(decision, pair)[side])
                look = {"type": "primary", "width": "stretch", "wrap": True}
                button(label, f"reply-{side}", answers, counts=True, **look)
    elif not decision.settled:
        st.markdown("There is nothing left to ask. Undo an answer, or start again.")
    elif given:
        st.markdown("**No more questions are needed.**")
    else:
        st.markdown("No question is needed: one choice is close to the best for everyone.")
    with st.container(horizontal=True):
        for label, how in (("About the same", "same"), ("Skip", "skipped")) if pair else ():
            answer = elicitation.comparison_of(decision, *pair or (0, 0), **{how: True})
            button(label, how, [*given, answer], counts=how == "same")
        if given:
            button("Undo", "undo", given[:-1], icon=":material/undo:", type="tertiary")
            button("Start again", "again", [], type="tertiary")
    typed = "exchange rates" if decision.preferences.worth else "weights"
    if pair and decision.recommendation.weighted:
        st.caption(
            f"An answer takes over from the {typed}. They are kept, and Undo brings them back."
        )
    if given:
        with st.expander("Your answers", expanded=not pair, type="compact"):
            st.caption(md("\n".join(elicitation.comparison_lines(decision))))
        if decision.recommendation.weighted and decision.landscape.narrowed.used:
            button(f"Use these answers in place of the {typed}", "reuse", given, counts=True)
        elif workspace.guest and not pair:
            join_form(workspace, "join", "Your name", "Add me as a stakeholder")
