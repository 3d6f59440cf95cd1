"""The contenders' cards, and their names."""

from __future__ import annotations

from functools import partial
from html import escape

import streamlit as st

from ....core.base.words import sentence
from ....core.explain.panels import labels_of
from ....core.explain.tabulate import IN_SPEC, in_spec
from ....core.study.decision import Decision
from ..text import check_unused, md
from ..widgets import bound, opened
from ..workspace import Workspace


def cards(decision: Decision) -> None:
    def card(row: int) -> str:
        about = decision.labels[row]
        if not decision.model.own_names:
            about = decision.describe(row)
        chances = in_spec(decision.inputs, decision.front.decisions[[row]])
        lines = [*decision.values_of(row), *((label, own[0]) for label, own in chances)]
        values = "".join(
            f"<div>{escape(label)}<b>{escape(value)}</b></div>" for label, value in lines
        )
        return (
            f'<div class="card" style="border-top-color:{labels_of(decision).colour(row)}">'
            f"<b>{escape(decision.name(row))}</b><small>{escape(sentence(about))}</small>{values}</div>"
        )

    st.html(f'<div class="cards">{"".join(map(card, decision.contenders))}</div>')
    chance = f"“{IN_SPEC}” is that of one new run meeting every specification. "
    notes = chance * bool(decision.inputs.specifications) + decision.digits.note
    st.caption(md(f"The names compare the contenders with each other. {notes}"))


def renaming(workspace: Workspace, decision: Decision) -> None:
    def rename(row: int, typed: str) -> None:
        name = " ".join(typed.split())
        taken = Decision.of(workspace.latest().inputs).names_in_use(decision.front.ids[row])
        check_unused(name, taken, "something")
        workspace.prefer_one("labels", decision.front.ids[row], lambda _: name or None)

    if not (part := opened("Rename the contenders", "rename", type="compact")).open:
        return
    columns = part.columns(4)
    for place, row in enumerate(decision.contenders):
        with columns[place % len(columns)]:
            bound(
                st.text_input,
                decision.prefix + decision.front.ids[row],
                key=f"label-{place}",
                value=decision.labels[row],
                save=partial(rename, row),
                max_chars=40,
            )
