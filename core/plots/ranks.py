"""Bars by name: the chance of each rank, and shares."""

from __future__ import annotations

from collections.abc import Sequence

import plotly.graph_objects as go

from ..base.arrays import Array
from .theme import AXIS, BLUE, FIXED_LEGEND, assembled, faded, plain, short

PLACES = {"First": 1.0, "Second": 0.55, "Third": 0.25}


def ranks_figure(names: Sequence[str], colours: Sequence[str], chances: Array) -> go.Figure:
    places = list(range(len(names)))
    bars = [
        go.Bar(
            y=places,
            x=column,
            orientation="h",
            name=place,
            marker_color=[faded(colour, opacity) for colour in colours],
            customdata=list(map(plain, names)),
            hovertemplate="%{customdata}: %{x:.0%}",
        )
        for (place, opacity), column in zip(PLACES.items(), chances.T, strict=True)
    ]
    return assembled(
        bars,
        height=110 + 32 * len(names),
        barmode="stack",
        legend=FIXED_LEGEND | {"traceorder": "normal"},
        xaxis=AXIS | {"title": "Chance", "tickformat": ".0%", "range": [0, 1]},
        yaxis=AXIS
        | {"tickvals": places, "ticktext": list(map(short, names)), "autorange": "reversed"},
    )


def shares_figure(names: Sequence[str], shares: Array, title: str) -> go.Figure:
    """One bar for each name."""
    places = list(range(len(names)))
    bars = go.Bar(
        y=places,
        x=shares,
        orientation="h",
        marker_color=BLUE,
        customdata=list(map(plain, names)),
        hovertemplate="%{customdata}: %{x:.0%}<extra></extra>",
    )
    return assembled(
        [bars],
        height=100 + 24 * len(names),
        xaxis=AXIS | {"title": title, "tickformat": ".0%", "range": [0, 1.02]},
        yaxis=AXIS
        | {"tickvals": places, "ticktext": list(map(short, names)), "autorange": "reversed"},
    )
