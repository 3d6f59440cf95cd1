"""The tornado chart: how far each estimate moves the leader's lead."""

from __future__ import annotations

from collections.abc import Sequence
from textwrap import wrap

import plotly.graph_objects as go

from ..base.arrays import Array
from .theme import AXIS, BLUE, FIXED_LEGEND, ORANGE, RED, assembled, plain


def tornado_figure(
    labels: Sequence[str], leads: Array, base: float, sides: Sequence[str]
) -> go.Figure:
    """`leads` has a row for each label and a column for each side. The lead is lost at 0."""
    places = list(range(len(labels)))
    bars = [
        go.Bar(
            y=places,
            x=ends - base,
            base=base,
            customdata=ends,
            orientation="h",
            name=side,
            marker_color=colour,
            hovertemplate="Lead: %{customdata:.3~r}",
        )
        for side, ends, colour in zip(sides, leads.T, (BLUE, ORANGE), strict=True)
    ]
    line = {"color": RED, "width": 2, "dash": "dash"}
    return assembled(
        bars,
        height=120 + 42 * len(labels),
        bargap=0.25,
        legend=FIXED_LEGEND,
        xaxis=AXIS
        | {"title": "Lead over the next contender (points out of 100)", "rangemode": "tozero"},
        yaxis=AXIS
        | {
            "tickvals": places,
            "ticktext": ["<br>".join(map(plain, wrap(each, 28, max_lines=2))) for each in labels],
            "autorange": "reversed",
            "showgrid": False,
        },
        shapes=[
            {"type": "line", "x0": 0, "x1": 0, "y0": 0, "y1": 1, "yref": "paper", "line": line}
        ],
    )
