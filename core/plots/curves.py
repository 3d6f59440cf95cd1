"""A criterion's value curve."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from ..decide.curves import values_of
from ..front.amounts import heading
from .labels import Labels, axis_format
from .theme import BLUE, styled


def curve_figure(labels: Labels, column: int) -> go.Figure:
    """How much each value counts, with the contenders marked on it."""
    landscape = labels.landscape
    criterion, scaling = landscape.criteria[column], landscape.scaling
    straight = np.array([[scaling.best[column], 1], [scaling.worst[column], 0]])
    costs, desirability = scaling.curves.get(column, straight).T
    rows = list(labels.contenders)
    line = go.Scatter(
        x=values_of(costs, criterion),
        y=desirability,
        mode="lines",
        line_color=BLUE,
        hoverinfo="skip",
    )
    dots = go.Scatter(
        x=values_of(landscape.front.costs[rows, column], criterion),
        y=landscape.scaled[rows, column],
        mode="markers",
        marker={"color": [labels.colour(row) for row in rows], "size": 12},
        hovertext=[labels.hover_row(row) for row in rows],
        hoverinfo="text",
    )
    figure = styled(go.Figure([line, dots]), x=heading(criterion), y="Its value to you", height=280)
    figure.update_xaxes(**axis_format(criterion))
    return figure.update_layout(showlegend=False, yaxis_tickformat=".0%")
