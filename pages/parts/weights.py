"""The weight sliders, and the mixture plot that sets them."""

from __future__ import annotations

from functools import partial

import streamlit as st

from ...core.decide.preferences import weight_vector
from ...core.errors import InputError
from ...core.explain import panels
from ...core.study.decision import Decision
from ...core.study.study import Study
from .panels import show_panel
from .widgets import bound, guarded
from .workspace import Workspace


def _positions(study: Study, decision: Decision) -> dict[str, float]:
    """Weights from 0 to 1 as the sliders hold them. They need not add up, so each moves alone."""
    weights, names = study.preferences.weights, [c.name for c in decision.criteria]
    if weights is None or not 0.05 <= max(weights.values()) <= 1:
        shares = weight_vector(weights, decision.criteria).tolist()
        return {
            name: share if weights else round(share, 2)
            for name, share in zip(names, shares, strict=True)
        }
    return {name: weights.get(name, 0.0) for name in names}


def sliders(workspace: Workspace, decision: Decision) -> None:
    def move(name: str, points: int) -> None:
        def moved(study: Study) -> dict[str, float]:
            weights = {**_positions(study, decision), name: points / 100}
            if not any(weights.values()):
                raise InputError("At least one criterion has to count for something.")
            return weights

        if workspace.guest:
            workspace.prefer(weights=moved(workspace.study))
        else:
            workspace.update(lambda study: study.preferring(weights=moved(study)))

    st.subheader("What matters to you", anchor=False)
    st.caption("Drag a slider, or click the map. Only the proportions matter.")
    positions = _positions(workspace.study, decision)
    for criterion, share in zip(decision.criteria, decision.verdict.weights, strict=True):
        bound(
            st.slider,
            f"{criterion.label}: {share:.0%} of the weight",
            min_value=0,
            max_value=100,
            key=f"weight-{criterion.name}",
            value=round(100 * positions[criterion.name]),
            save=partial(move, criterion.name),
            help=criterion.description or None,
        )
    with st.container(horizontal=True):
        equal = dict.fromkeys(positions, round(1 / len(positions), 2))
        st.button("Equal weights", on_click=guarded(workspace.prefer, weights=equal))
        st.button(
            "No weights",
            on_click=guarded(workspace.prefer, weights=None),
            disabled=not decision.verdict.weighted,
            help="Recommend whichever is safest over all weights.",
        )


def mixture_map(workspace: Workspace, decision: Decision) -> None:
    def clicked() -> None:
        for point in st.session_state["chart-mixture"].selection.points:
            if (weights := point.get("customdata")) is not None:
                weights = weights if isinstance(weights, list) else list(weights.values())
                workspace.prefer(
                    weights={c.name: w for c, w in zip(decision.criteria, weights, strict=False)}
                )

    place, free = st.container(), None
    if len(decision.criteria) > 3:
        labels = [criterion.label for criterion in decision.criteria]
        heaviest = sorted((-decision.verdict.weights).argsort(kind="stable")[:3].tolist())
        picked = st.multiselect(
            "The three criteria on the map",
            range(len(labels)),
            heaviest,
            format_func=labels.__getitem__,
            max_selections=3,
            key=f"slice-{'-'.join(labels)}",
        )
        free = picked if len(picked) == 3 else None
    with place:
        show_panel(panels.mixture_panel(decision, free), "mixture", guarded(clicked))
