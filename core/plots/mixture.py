"""The mixture plot: who wins under which weights, as exact regions."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..alternatives import Array
from ..decide.desirability import scores
from ..decide.landscape import Landscape
from ..decide.verdict import Compromise
from ..decide.winners import Cell, sampling_error, winning_cells
from .cast import Cast, short
from .theme import GREY, faded, plain, styled
from .weight_plane import Plane, region_trace, shapes_trace, weights_trace

LABEL_FROM = 0.01
MAX_CLICKABLE_CELLS = 60
MAX_BARS = 10


def cells_on(landscape: Landscape, plane: Plane) -> list[Cell]:
    """Widest first."""
    return _cells(landscape, tuple(map(tuple, plane.corners)))


@lru_cache(maxsize=16)
def _cells(landscape: Landscape, corners: tuple[tuple[float, ...], ...]) -> list[Cell]:
    cells = winning_cells(landscape.desirability, landscape.framing.form, np.array(corners))
    return sorted(cells, key=lambda cell: -cell.share)


def _middle(plane: Plane, cell: Cell) -> Array:
    """The centre of area, since a cell's corners may crowd at one end."""
    start, fan = cell.corners[0], cell.corners[1:]
    spokes = plane.points(fan) - plane.points(start[None])
    areas = np.abs(spokes[:-1, 0] * spokes[1:, 1] - spokes[:-1, 1] * spokes[1:, 0])
    if plane.is_strip or not areas.sum():
        return cell.corners.mean(axis=0)
    return np.average((start + fan[:-1] + fan[1:]) / 3, axis=0, weights=areas)


def mixture_figure(
    cast: Cast, plane: Plane, weights: Array | None, stakeholders: Compromise | None = None
) -> go.Figure:
    landscape = cast.landscape
    cells = cells_on(landscape, plane)
    fills: dict[str, list[Array]] = {}
    legend = {}
    for index, cell in enumerate(cells):
        listed = [row for row in cast.shortlist if row in cell.rows]
        fill = (
            faded(cast.colour(listed[0]), 0.7) if listed else faded(GREY, 0.14 + 0.1 * (index % 3))
        )
        fills.setdefault(fill, []).append(plane.shape(cell.corners))
        if listed:
            legend[fill] = {"name": cast.name(listed[0]), "showlegend": True}
    edge = {"color": faded(GREY, 0.9), "width": 0.7}
    traces = [
        shapes_trace(shapes, fill="toself", fillcolor=fill, line=edge, **legend.get(fill, {}))
        for fill, shapes in fills.items()
    ]
    middles = np.array([_middle(plane, cell) for cell in cells[:100]])
    traces.append(_labels(landscape, plane, cells, middles))
    if (outline := plane.region_outline(landscape.region)) is not None:
        traces.append(region_trace(outline, showlegend=True))
    if stakeholders:
        traces.append(_stakeholders(plane, stakeholders))
    if weights is not None:
        traces.append(weights_trace(plane.points(weights[None])))
    traces.append(
        _click_targets(cast, plane, np.vstack([plane.grid(), middles[:MAX_CLICKABLE_CELLS]]))
    )
    x, y = plane.axes()
    return styled(
        go.Figure(traces),
        height=260 if plane.is_strip else 520,
        xaxis=x,
        yaxis=y,
        annotations=plane.corner_labels(landscape.criteria),
        hoverdistance=60,
        dragmode=False,
        legend={"itemclick": False, "itemdoubleclick": False},
    )


def _labels(
    landscape: Landscape, plane: Plane, cells: list[Cell], middles: Array
) -> dict[str, Any]:
    wide = [cell for cell in cells if cell.share >= LABEL_FROM]
    points = plane.points(middles[: len(wide)])
    text = []
    for cell in wide:
        level = f" +{len(cell.rows) - 1}" if len(cell.rows) > 1 else ""
        text.append(short(landscape.front.ids[cell.rows[0]], 16) + level)
    # Neighbouring labels would overlap in thin regions, so later ones step aside.
    for index, label in enumerate(text):
        for step in (0, 0.04, -0.04, 0.08, -0.08):
            gap = np.abs(points[:index] - points[index] - [0, step])
            reach = 0.009 * (2 + len(label) + np.array([len(other) for other in text[:index]]))
            if not ((gap[:, 0] < reach) & (gap[:, 1] < 0.035)).any():
                points[index, 1] += step
                break
    trace = {"x": points[:, 0], "y": points[:, 1], "text": text, "mode": "text"}
    return {
        "type": "scatter",
        **trace,
        "textfont": {"size": 12},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _stakeholders(plane: Plane, stakeholders: Compromise) -> dict[str, Any]:
    points = plane.points(stakeholders.weights)
    return {
        "type": "scatter",
        "x": points[:, 0],
        "y": points[:, 1],
        "mode": "markers+text",
        "text": [f"<b>{short(name, 16)}</b>" for name in stakeholders.names],
        "textposition": "top center",
        "marker": {
            "symbol": "diamond",
            "size": 12,
            "color": "#1A1D23",
            "line": {"color": "white", "width": 1.5},
        },
        "name": "Stakeholders",
        "hoverinfo": "skip",
    }


def _click_targets(cast: Cast, plane: Plane, weights: Array) -> dict[str, Any]:
    """Unseen markers that carry their weights, since only clicks on markers reach the page."""
    landscape = cast.landscape
    cells = cells_on(landscape, plane)
    rows = np.array([cell.rows[0] for cell in cells])
    winners = rows[
        scores(landscape.desirability[rows], weights, landscape.framing.form).argmax(axis=0)
    ]
    shares = "<br>".join(
        f"{plain(landscape.criteria[column].label)}: %{{customdata[{column}]:.0%}}"
        for column in plane.free
    )
    points = plane.points(weights)
    unseen = {"opacity": 0}
    return {
        "type": "scatter",
        "x": points[:, 0],
        "y": points[:, 1],
        "mode": "markers",
        "marker": {**unseen, "size": 10, "color": GREY},
        "selected": {"marker": unseen},
        "unselected": {"marker": unseen},
        "customdata": weights.round(4).tolist(),
        "text": [cast.name(row) for row in winners.tolist()],
        "hovertemplate": f"<b>%{{text}}</b> wins at<br>{shares}<extra></extra>",
        "showlegend": False,
    }


def share_figure(cast: Cast) -> go.Figure:
    landscape = cast.landscape
    widest = np.argsort(-landscape.share, kind="stable")[:MAX_BARS]
    rows = widest[landscape.share[widest] > 0].tolist()[::-1]
    bars = go.Bar(
        x=landscape.share[rows],
        orientation="h",
        marker_color=[cast.colour(row) for row in rows],
        error_x={
            "type": "constant",
            "value": sampling_error(landscape.share_samples),
            "color": GREY,
        },
        hovertext=[cast.hover_row(row) for row in rows],
        hovertemplate="%{hovertext}<br>Wins for %{x:.1%}<extra></extra>",
    )
    figure = go.Figure(bars)
    figure.update_xaxes(tickformat=".0%")
    figure.update_yaxes(tickvals=list(range(len(rows))), ticktext=[cast.name(row) for row in rows])
    return styled(figure, x="Share of the weightings won", height=120 + 28 * len(rows))
