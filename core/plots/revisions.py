"""A recorded plan's values over a study's revisions: one small chart for each criterion."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..front.alternatives import Criterion
from ..front.amounts import amount, heading
from .labels import axis_format
from .theme import BLUE, RED, plain, short, styled


def revisions_figure(
    criteria: Sequence[Criterion], points: Mapping[int, tuple[Mapping[str, float], bool]]
) -> go.Figure:
    """`points` has, by revision, the values and whether the decision stood."""
    height = 70 + 125 * len(criteria)
    figure = make_subplots(
        len(criteria),
        1,
        shared_xaxes=True,
        vertical_spacing=45 / height,
        subplot_titles=[short(heading(each), 44) for each in criteria],
    )
    for row, criterion in enumerate(criteria, 1):
        numbers = [number for number, (values, _) in points.items() if criterion.name in values]
        values = [points[number][0][criterion.name] for number in numbers]
        stood = [points[number][1] for number in numbers]
        line = go.Scatter(
            x=numbers,
            y=values,
            name=plain(criterion.label),
            mode="lines+markers",
            line_color=BLUE,
            marker={
                "size": 10,
                "symbol": ["circle" if each else "x" for each in stood],
                "color": [BLUE if each else RED for each in stood],
            },
            cliponaxis=False,
            hovertext=[plain(amount(criterion, value)) for value in values],
            hoverinfo="text",
        )
        figure.add_trace(line, row, 1)
        figure.update_yaxes(**axis_format(criterion), row=row, col=1)
        if len(set(values)) == 1:
            figure.update_yaxes(tickvals=values[:1], ticktext=line.hovertext[:1], row=row, col=1)
    figure.update_annotations(font_size=13)
    first, last = min(points), max(points)
    figure.update_xaxes(tickvals=list(range(first, last + 1, 1 + (last - first) // 8)))
    figure.update_xaxes(title_text="Revision", row=len(criteria), col=1)
    return styled(figure, height=height, showlegend=False)
