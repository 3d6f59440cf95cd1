"""How close each shortlisted alternative stays to the best, as the weights vary."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..base.arrays import Array
from ..decide.desirability import efficiency, linear_form, scores
from ..decide.landscape import Landscape
from ..decide.region import clip
from ..decide.winners import all_score_zero, best_scores
from .labels import Labels
from .mixture import cells_on
from .theme import DASHES, FIXED_LEGEND, GREY, assembled, ordered_colours, plain, styled
from .traces import legend_key
from .weight_plane import EDGE, TRIANGLE, Plane, region_trace, shapes_trace, weights_trace

LEVELS = (0.0, 0.5, 0.7, 0.8, 0.9, 0.95)
FRACTIONS = np.linspace(0, 1, 201)


def at_least(landscape: Landscape, plane: Plane, row: int, level: float) -> Array:
    """The corners of the convex set of weights at which `row`'s efficiency is `level` or more."""
    form = landscape.framing.form
    if level == 0 or all_score_zero(landscape.desirability, plane.corners, form):
        return plane.corners
    linear = linear_form(landscape.desirability, form)
    rivals = linear[[cell.rows[0] for cell in cells_on(landscape, plane)]]
    scaled = level * rivals if form == "additive" else np.log(level) + rivals
    return clip(plane.corners, scaled - linear[row])


def efficiency_figure(labels: Labels, plane: Plane, weights: Array | None) -> go.Figure:
    """Synthesized efficiency: a map for each shortlisted alternative, or lines for two criteria."""
    if plane.is_strip:
        return _efficiency_lines(labels, plane, weights)
    landscape, size = labels.landscape, len(labels.shortlist)
    across = -(-size // -(-size // 4))
    down = -(-size // across)
    colours = ordered_colours(len(LEVELS))
    names = [f"under {LEVELS[1]:.0%}", *(f"{level:.0%} or more" for level in LEVELS[1:])]
    # Empty traces keep the legend whole, even if no map reaches some level.
    traces = list(map(legend_key, names, colours))
    layout: dict[str, Any] = {"annotations": []}
    outline = plane.region_outline(landscape.region)
    for index, row in enumerate(labels.shortlist):
        suffix = str(index + 1) if index else ""
        on = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        for level, colour in zip(LEVELS, colours, strict=True):
            if len(corners := at_least(landscape, plane, row, level)) >= 3:
                band = {"fill": "toself", "fillcolor": colour, "line": {"width": 0}}
                traces.append(shapes_trace([plane.shape(corners)], **band, **on))
        traces.append(shapes_trace([plane.shape(plane.corners)], line=EDGE, **on))
        if outline is not None:
            traces.append(region_trace(outline, showlegend=not index, **on))
        if weights is not None:
            traces.append(
                weights_trace(plane.points(weights[None]), 10, showlegend=not index, **on)
            )
        x, y = plane.axes(suffix)
        left, top = index % across / across, 1 - index // across / down
        layout[f"xaxis{suffix}"] = x | {
            "domain": [left + 0.01, left + 1 / across - 0.01],
            "anchor": on["yaxis"],
        }
        layout[f"yaxis{suffix}"] = y | {
            "domain": [max(top - 1 / down, 0), top],
            "range": [-0.22, 1.2],
            "anchor": on["xaxis"],
        }
        title = {
            "x": 0.5,
            "y": TRIANGLE[0, 1],
            "yshift": 52,
            "text": f"<b>{labels.name(row)}</b>",
            "showarrow": False,
            "font": {"color": labels.colour(row), "size": 14},
        }
        corners_named = [
            each | {"font": {"size": 11}} for each in plane.corner_labels(landscape.criteria, 14)
        ]
        layout["annotations"] += [
            each | {"xref": on["xaxis"], "yref": on["yaxis"]} for each in [*corners_named, title]
        ]
    return assembled(traces, height=60 + 330 * down, legend=FIXED_LEGEND, **layout)


def efficiency_at(labels: Labels, weights: Array) -> Array:
    """The shortlist (down) at these weights (across)."""
    desirability, form = labels.landscape.desirability, labels.landscape.framing.form
    own = scores(desirability[list(labels.shortlist)], weights, form)
    return efficiency(own, best_scores(desirability, form, weights))


def _lines(labels: Labels, x: Array, curves: Array) -> go.Figure:
    figure = go.Figure(
        [
            go.Scatter(
                x=x,
                y=curve,
                mode="lines",
                name=labels.name(row),
                line={
                    "color": labels.colour(row),
                    "width": 2.5,
                    "dash": DASHES[place % len(DASHES)],
                },
            )
            for place, (row, curve) in enumerate(zip(labels.shortlist, curves, strict=True))
        ]
    )
    figure.update_xaxes(tickformat=".0%", hoverformat=".0%", range=[0, 1.025])
    figure.update_yaxes(tickformat=".0%", hoverformat=".1%")
    return figure.update_layout(showlegend=True, hovermode="x unified")


def _efficiency_lines(labels: Labels, plane: Plane, weights: Array | None) -> go.Figure:
    landscape, grid = labels.landscape, plane.grid()
    figure = _lines(labels, grid[:, 1], efficiency_at(labels, grid))
    if not landscape.region.whole:
        ends = landscape.region.vertices[:, 1]
        figure.add_vrect(ends.min(), ends.max(), line={"color": "#E5484D", "dash": "dash"})
    if weights is not None:
        label = {"annotation_text": "Your weights", "annotation_position": "bottom right"}
        figure.add_vline(weights[1], line={"color": GREY, "width": 1.5}, **label)
    first, second = (criterion.label for criterion in landscape.criteria)
    styled(figure, y="Share of the best score")
    return figure.update_xaxes(title_text=plain(f"Weight on {second} (the rest is on {first})"))


def fws_curves(labels: Labels) -> tuple[Array, int]:
    """The efficiency that each shortlisted row keeps over each of `FRACTIONS`, and the sample size."""
    rows = list(labels.shortlist)
    sampled = labels.landscape.sampled_efficiency(rows)
    curves = np.quantile(sampled, 1 - FRACTIONS, axis=1).T
    curves[:, -1] = labels.landscape.worst_efficiency[rows]  # known exactly, and easy to miss
    return curves, sampled.shape[1]


def fws_figure(labels: Labels, curves: Array) -> go.Figure:
    figure = _lines(labels, FRACTIONS, curves)
    return styled(figure, x="Fraction of the weightings", y="Share of the best score, at least")
