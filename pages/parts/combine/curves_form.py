"""Diminishing returns: a value curve for a criterion, from a few presets."""

from __future__ import annotations

import streamlit as st

from ....core.decide.curves import PRESETS, preset
from ....core.explain.panels import labels_of
from ....core.plots.curves import curve_figure
from ....core.study.decision import Decision
from ..choices import selectbox
from ..screen import show_chart
from ..widgets import bound
from ..workspace import Workspace

SHAPES = {
    "straight": "Every step counts the same",
    "diminishing": "Diminishing returns",
    "early": "The first steps are nearly all that counts",
    "threshold": "What counts is getting past the middle",
    "increasing": "Only the best values count for much",
    "own": "The curve that the study was given",
}


def curves_form(workspace: Workspace, decision: Decision) -> None:
    landscape, criteria = decision.landscape, decision.criteria
    scaling = landscape.straight_scaling(landscape.framing.scale)
    left, right = st.columns([2, 3], gap="large")
    varied = [column for column, slope in enumerate(scaling.per_unit) if slope]
    with left:
        column = selectbox("Criterion", varied, format_func=lambda each: criteria[each].label)
    criterion = criteria[column]
    points = decision.preferences.curves.get(criterion.name, ())
    scores = tuple(score for _, score in points)
    shape = next(
        (name for name in PRESETS if PRESETS[name] == scores), "own" if points else "straight"
    )

    def save(name: str) -> None:
        ends = scaling.worst[column], scaling.best[column]
        curve = preset(name, criterion, *ends) if name in PRESETS else None
        workspace.prefer_one("curves", criterion.name, lambda _: curve)

    with left:
        bound(
            st.radio,
            "From its worst value to its best",
            options=[name for name in SHAPES if name != "own" or shape == "own"],
            format_func=SHAPES.get,
            key=f"curve-{criterion.name}",
            value=shape,
            save=save,
        )
    figure = curve_figure(labels_of(decision), column)
    with right:
        show_chart(figure, "curve", "The value curve")
