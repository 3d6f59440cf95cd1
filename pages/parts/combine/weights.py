"""The explorer on Combine: sliders, a map and a ranking that follow a drag in the browser."""

from __future__ import annotations

from html import escape

import streamlit as st

from ....core.base.errors import InputError
from ....core.explain import explorer, panels, reasons
from ....core.plots.weight_plane import Plane
from ....core.study.decision import Decision
from ..choices import multiselect
from ..screen import is_narrow, show_chart
from ..text import md
from ..widgets import guarded
from ..workspace import Workspace

KEY = "explorer"


def live_answer(decision: Decision) -> None:
    answer = escape(reasons.headline(decision))
    st.html(f'<div class="answer explorer-answer" role="status">{answer}</div>')


def live_values(decision: Decision) -> None:
    figures = "".join(
        f"<div>{escape(label)}<b>{escape(value)}</b></div>"
        for label, value in decision.values_of(decision.recommendation.recommended)
    )
    figures = escape(reasons.stand_in(decision)) if decision.footing == "open" else figures
    # The script rewrites these, and the answer, as a weight is dragged.
    st.html(f'<div class="figures explorer-values">{figures}</div>')


def sliders(workspace: Workspace, decision: Decision) -> None:
    st.html('<div class="explorer-sliders"></div>')
    with st.container(horizontal=True):
        names = [criterion.name for criterion in decision.criteria]
        equal = dict.fromkeys(names, round(1 / len(names), 2))
        st.button("Equal weights", on_click=guarded(workspace.prefer, weights=equal))
        st.button(
            "No weights",
            on_click=guarded(workspace.prefer, weights=None),
            disabled=not decision.recommendation.weighted,
            help="Recommend whichever is safest over all weights.",
        )
        aside = decision.preferences.set_aside
        if aside and aside.weights and not decision.preferences.weights:
            st.button(
                "Bring back my weights", on_click=guarded(workspace.prefer, weights=aside.weights)
            )


def weight_map(decision: Decision) -> Plane:
    place, free = st.container(), None
    if len(decision.criteria) > 3:
        labels = [criterion.label for criterion in decision.criteria]
        heaviest = sorted((-decision.recommendation.weights).argsort(kind="stable")[:3].tolist())
        picked = multiselect(
            "The three criteria on the map",
            range(len(labels)),
            default=heaviest,
            format_func=labels.__getitem__,
            max_selections=3,
            wrap=True,
            key=f"slice-{'-'.join(labels)}",
        )
        free = picked if len(picked) == 3 else None
    plane = Plane.through(decision.recommendation.weights, free)
    with place:
        with st.container(key="explorer-map"):
            figure = explorer.explorer_map(decision, plane)
            show_chart(figure, "mixture", "Who wins where", toolbar=False)
        how = "Tap the map, or drag its marker," if is_narrow() else "Click or drag"
        st.caption(md(f"{how} to set weights. {panels.map_reading(decision, plane)}"))
    return plane


def ranking(workspace: Workspace, decision: Decision, plane: Plane) -> None:
    """The script itself, which draws the ranking here and brings the other parts to life."""

    def save() -> None:
        positions = (st.session_state[KEY].get("move") or {}).get("positions", ())
        if len(positions) != len(decision.criteria):
            raise InputError("The criteria have changed, so those weights were not saved.")
        names = (criterion.name for criterion in decision.criteria)
        workspace.prefer(weights=dict(zip(names, positions, strict=True)))

    move = st.session_state.get(KEY, {}).get("move") or {}
    # Registered on each run, since a component belongs to the runtime that was there at the time.
    component = st.components.v2.component("explorer", js=explorer.SCRIPT, isolate_styles=False)
    data = explorer.explorer_data(decision, plane, move.get("turn", 0))
    component(key=KEY, data=data, on_move_change=guarded(save))
