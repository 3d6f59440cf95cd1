"""The mixture plots: who wins under which weights, as exact regions."""

from __future__ import annotations

import textwrap
from functools import lru_cache
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..base.arrays import Array
from ..decide.desirability import scores
from ..decide.landscape import Landscape
from ..decide.recommendation import Compromise
from ..decide.region import clip
from ..decide.winners import Cell, sampling_error, winning_cells
from .labels import Labels
from .theme import FIXED_LEGEND, GREY, assembled, faded, plain, shortened, styled
from .weight_plane import STRIP_HEIGHT, TRIANGLE, Plane, region_trace, shapes_trace, weights_trace

LABEL_FROM = 0.01
MAX_DRAWN_CELLS = 500
# In pixels: a name's size, and the side of the triangle on a laptop and on a phone.
LETTER_WIDTH, LINE_HEIGHT, MARKER_WIDTH = 7.0, 15.5, 15.0
SIDE, NARROW_SIDE = 370, 305


def cells_on(landscape: Landscape, plane: Plane) -> list[Cell]:
    """Widest first."""
    return _cells(landscape, tuple(map(tuple, plane.corners)))


@lru_cache(maxsize=16)
def _cells(landscape: Landscape, corners: tuple[tuple[float, ...], ...]) -> list[Cell]:
    cells = winning_cells(landscape.desirability, landscape.framing.form, np.array(corners))
    return sorted(cells, key=lambda cell: -cell.share)


def contender_cells(labels: Labels, plane: Plane) -> list[Cell]:
    """Where each contender is the best of them, widest first."""
    landscape, rows = labels.landscape, np.array(labels.contenders)
    cells = winning_cells(landscape.desirability[rows], landscape.framing.form, plane.corners)
    named = [Cell(rows[cell.rows], cell.corners, cell.share) for cell in cells]
    return sorted(named, key=lambda cell: -cell.share)


def _middle(plane: Plane, cell: Cell) -> Array:
    """The centre of area, since a cell's corners may crowd at one end."""
    start, fan = cell.corners[0], cell.corners[1:]
    spokes = plane.points(fan) - plane.points(start[None])
    areas = np.abs(spokes[:-1, 0] * spokes[1:, 1] - spokes[:-1, 1] * spokes[1:, 0])
    if plane.is_strip or not areas.sum():
        return cell.corners.mean(axis=0)
    return np.average((start + fan[:-1] + fan[1:]) / 3, axis=0, weights=areas)


def mixture_figure(
    labels: Labels,
    plane: Plane,
    weights: Array | None,
    stakeholders: Compromise | None = None,
    *,
    every_winner: bool = False,
) -> go.Figure:
    """The contenders' patches, or those of every winner.

    Each trace's `meta` tells the explorer what to redraw when a slice of more criteria moves.
    """
    landscape = labels.landscape
    if every_winner:
        cells = cells_on(landscape, plane)
        traces, named = _patches(labels, plane, cells), [c for c in cells if c.share >= LABEL_FROM]
    else:
        cells = contender_cells(labels, plane)
        named = [each for each in cells if each.share >= 4 * LABEL_FROM or not plane.is_strip]
        traces = _contender_patches(labels, plane, cells)
    outline = plane.region_outline(landscape.region)
    traces += [
        region_trace(outline, showlegend=outline is not None, meta={"part": "region"}),
        _names(labels, plane, named, weights, stakeholders),
    ]
    notes, narrow_notes = (plane.corner_labels(landscape.criteria, width) for width in (26, 22))
    if stakeholders:
        traces.append(_stakeholders(plane, stakeholders))
        notes += _name_tags(plane, stakeholders, SIDE)
        narrow_notes += _name_tags(plane, stakeholders, NARROW_SIDE)
    if weights is not None:
        traces.append(weights_trace(plane.points(weights[None])))
    traces.append(_hover_targets(labels, plane, cells))
    x, y = plane.axes()
    return assembled(
        traces,
        height=260 if plane.is_strip else 520,
        xaxis=x,
        yaxis=y,
        annotations=notes,
        hoverdistance=60,
        dragmode=False,
        legend=FIXED_LEGEND,
        meta={"narrow": {"height": 200 if plane.is_strip else 365, "annotations": narrow_notes}},
    )


def _contender_patches(labels: Labels, plane: Plane, cells: list[Cell]) -> list[dict[str, Any]]:
    """Each patch twice: pale all over, and strong where the weight region still allows it."""
    corners = {int(cell.rows[0]): cell.corners for cell in cells}
    edge = {"color": faded(GREY, 0.9), "width": 0.7}
    traces = []
    for place, row in enumerate(labels.contenders):
        whole = corners.get(row, plane.corners[:0])
        inside = clip(whole, labels.landscape.region.walls)
        for part, polygon, opacity in (("patch", whole, 0.13), ("inside", inside, 0.55)):
            traces.append(
                shapes_trace(
                    [plane.shape(polygon)] if len(polygon) else [],
                    fill="toself",
                    fillcolor=faded(labels.colour(row), opacity),
                    line=edge,
                    name=labels.name(row),
                    showlegend=part == "inside",
                    meta={"part": part, "contender": place},
                )
            )
    return traces


def _patches(labels: Labels, plane: Plane, cells: list[Cell]) -> list[dict[str, Any]]:
    greys: list[list[Array]] = [[], [], []]
    coloured = {}
    for index, cell in enumerate(cells):
        if listed := [row for row in labels.shortlist if row in cell.rows]:
            coloured[listed[0]] = plane.shape(cell.corners)
        elif index < MAX_DRAWN_CELLS:
            greys[index % 3].append(plane.shape(cell.corners))
    style = {"fill": "toself", "line": {"color": faded(GREY, 0.9), "width": 0.7}}
    traces = [shapes_trace([plane.shape(plane.corners)], line=style["line"])]
    for shade, shapes in enumerate(greys):
        if shapes:
            traces.append(shapes_trace(shapes, fillcolor=faded(GREY, 0.14 + 0.1 * shade), **style))
    for row in labels.shortlist:
        if row in coloured:
            fill, legend = (
                faded(labels.colour(row), 0.7),
                {"name": labels.name(row), "showlegend": True},
            )
            traces.append(shapes_trace([coloured[row]], fillcolor=fill, **legend, **style))
    return traces


def _marked_boxes(
    plane: Plane, weights: Array | None, stakeholders: Compromise | None, side: float
) -> Array:
    """The centre, width and height of the weights marker, and of each stakeholder with their name."""
    boxes = []
    if weights is not None:
        boxes.append([*side * plane.points(weights[None])[0], MARKER_WIDTH, MARKER_WIDTH])
    for name, (x, y) in _tagged(plane, stakeholders, side) if stakeholders else ():
        boxes.append([side * x, side * y + LINE_HEIGHT, _tag_width(name), 3 * LINE_HEIGHT])
    return np.reshape(boxes, (-1, 4))


def name_lines(labels: Labels, row: int) -> list[str]:
    """A name as it is written on a patch. Only contenders have room for more than an id."""
    name = labels.text(row) if row in labels.contenders else labels.landscape.front.ids[row]
    width = int(np.clip(max(map(len, name.split()), default=0), 11, 16))
    return textwrap.wrap(name, width, max_lines=3, placeholder="…") or [""]


def _placed(
    labels: Labels, plane: Plane, cells: list[Cell], taken: Array, side: float
) -> dict[str, Any]:
    """Names make way for what is `taken` and for those of earlier cells, without leaving their own.

    One that would still print over another is left out. Its colour then names the patch.
    """
    boxes, texts = taken, []
    for cell in cells:
        lines = name_lines(labels, int(cell.rows[0]))
        lines += [f"+{len(cell.rows) - 1}"] * (len(cell.rows) > 1)
        size = np.array([LETTER_WIDTH * (max(map(len, lines)) + 0.5), LINE_HEIGHT * len(lines)])
        middle = plane.points(_middle(plane, cell)[None])
        outline = plane.shape(cell.corners)
        spokes = np.vstack([outline, (outline[1:] + outline[:-1]) / 2]) - middle
        places = middle + np.vstack([[0, 0], *(reach * spokes for reach in (0.2, 0.4, 0.6, 0.8))])
        if plane.is_strip:
            places = middle + np.outer([0, 0.3, -0.3], [0, STRIP_HEIGHT])
        # Within the chart, and clear of the corners' own names.
        top = STRIP_HEIGHT if plane.is_strip else TRIANGLE[0, 1]
        places = (side * places).clip(
            size / 2 - [6, 3], side * np.array([1, top]) - size / 2 + [6, 3]
        )
        room = (boxes[:, 2:] + size) / 2 - np.abs(places[:, None] - boxes[:, :2])
        if len(free := np.flatnonzero((room <= 0).any(axis=2).all(axis=1))):
            boxes = np.vstack([boxes, [*places[free[0]], *size]])
            texts.append("<br>".join(map(plain, lines)))
    x, y = (boxes[len(taken) :, :2].T / side).round(4).tolist()
    return {"x": x, "y": y, "text": texts}


def _names(
    labels: Labels,
    plane: Plane,
    cells: list[Cell],
    weights: Array | None,
    stakeholders: Compromise | None,
) -> dict[str, Any]:
    def at(side: float) -> dict[str, Any]:
        # Narrow cells have least room, so they pick first, unless that costs a wider one its name.
        taken = _marked_boxes(plane, weights, stakeholders, side)
        names = _placed(labels, plane, cells[::-1], taken, side)
        return (
            names
            if len(names["text"]) == len(cells)
            else _placed(labels, plane, cells, taken, side)
        )

    return {
        "type": "scatter",
        **at(SIDE),
        "meta": {"part": "names", "narrow": at(NARROW_SIDE)},
        "cliponaxis": False,
        "mode": "text",
        "textfont": {"size": 12, "weight": 600},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _stakeholders(plane: Plane, stakeholders: Compromise) -> dict[str, Any]:
    points = plane.points(stakeholders.weights)
    return {
        "type": "scatter",
        "x": points[:, 0],
        "y": points[:, 1],
        "mode": "markers",
        "marker": {
            "symbol": "diamond",
            "size": 12,
            "color": "#1A1D23",
            "line": {"color": "white", "width": 1.5},
        },
        "name": "Stakeholders",
        "hoverinfo": "skip",
    }


def _tag_width(name: str) -> float:
    return LETTER_WIDTH * (min(len(name), 20) + 2)


def _tagged(plane: Plane, stakeholders: Compromise, side: float) -> list[tuple[str, Array]]:
    """Stakeholders whose names would print over each other share a tag."""
    tags: list[tuple[list[str], Array]] = []
    for name, point in zip(stakeholders.names, plane.points(stakeholders.weights), strict=True):
        for names, place in tags:
            reach = (_tag_width(f"{names[0]} +99") + _tag_width(f"{name} +99")) / 2
            if (side * np.abs(point - place) < (reach, 1.4 * LINE_HEIGHT)).all():
                names.append(name)
                break
        else:
            tags.append(([name], point))
    return [
        (shortened(first, 16) + f" +{len(more)}" * bool(more), place)
        for (first, *more), place in tags
    ]


def _name_tags(plane: Plane, stakeholders: Compromise, side: float) -> list[dict[str, Any]]:
    """White on dark, to read over any patch in either theme."""
    tag = {"showarrow": False, "yshift": 19, "bgcolor": "rgba(26, 29, 35, 0.85)", "borderpad": 2}
    tags = []
    for name, (x, y) in _tagged(plane, stakeholders, side):
        half = _tag_width(name) / 2 / side
        # At the top, the corner's own name is above the point.
        below = {"yshift": -19} if y > TRIANGLE[0, 1] - 30 / side else {}
        text = f'<span style="color:white">{plain(name)}</span>'
        tags.append(
            {"x": float(np.clip(x, half - 0.02, 1.02 - half)), "y": y, "text": text} | tag | below
        )
    return tags


def _hover_targets(labels: Labels, plane: Plane, cells: list[Cell]) -> dict[str, Any]:
    """Unseen markers, since a filled shape cannot say which weights are under the pointer."""
    landscape, weights = labels.landscape, plane.grid()
    rows = np.array([cell.rows[0] for cell in cells])
    winners = rows[
        scores(landscape.desirability[rows], weights, landscape.framing.form).argmax(axis=0)
    ]
    parts = "<br>".join(
        f"{plain(landscape.criteria[column].label)}: %{{customdata[{column}]:.0%}}"
        for column in plane.free
    )
    points = plane.points(weights)
    return {
        "type": "scatter",
        "x": points[:, 0],
        "y": points[:, 1],
        "mode": "markers",
        "marker": {"opacity": 0, "size": 10, "color": GREY},
        "customdata": weights.round(4).tolist(),
        "text": [labels.name(row) for row in winners.tolist()],
        "hovertemplate": f"<b>%{{text}}</b> wins at<br>{parts}<extra></extra>",
        "showlegend": False,
    }


def share_figure(labels: Labels) -> go.Figure:
    landscape = labels.landscape
    share = landscape.shares_among(labels.contenders)
    order = np.argsort(share, kind="stable")
    rows = [labels.contenders[place] for place in order]
    bars = go.Bar(
        x=share[order],
        orientation="h",
        marker_color=[labels.colour(row) for row in rows],
        error_x={
            "type": "constant",
            "value": sampling_error(landscape.share_samples),
            "color": GREY,
        },
        hovertext=[labels.hover_row(row) for row in rows],
        hovertemplate="%{hovertext}<br>Best for %{x:.1%}<extra></extra>",
    )
    figure = go.Figure(bars)
    figure.update_xaxes(tickformat=".0%")
    figure.update_yaxes(
        tickvals=list(range(len(rows))), ticktext=[labels.name(row) for row in rows]
    )
    return styled(
        figure,
        x="Share of the weightings at which it is the best contender",
        height=120 + 28 * len(rows),
    )
