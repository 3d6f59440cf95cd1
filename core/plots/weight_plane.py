"""A strip or triangle of weights, and how it is laid out on a chart."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..decide.region import Region, clip, triangle_through
from ..front.alternatives import Criterion
from .theme import GREY, plain

# The first criterion is at the top.
TRIANGLE = np.array([[0.5, 0.75**0.5], [0.0, 0.0], [1.0, 0.0]])
STRIP_HEIGHT = 0.22


@dataclass(frozen=True, eq=False)
class Plane:
    """The weights in which the criteria `free` (two or three) share what the others leave."""

    free: tuple[int, ...]
    corners: Array

    @classmethod
    def through(cls, weights: Array, free: Sequence[int] | None = None) -> Plane:
        """By default the three heaviest criteria are free, so the slice is never empty."""
        if free is None or weights[list(free)].sum() <= 1e-9:
            free = sorted(np.argsort(-weights, kind="stable")[:3].tolist())
        corners = np.eye(len(weights)) if len(weights) <= 3 else triangle_through(weights, free)
        return cls(tuple(free), corners)

    @property
    def is_strip(self) -> bool:
        return len(self.free) == 2

    def points(self, weights: Array) -> Array:
        """Where rows of weights lie on the chart."""
        parts = weights[:, self.free]
        parts = parts / np.maximum(parts.sum(axis=1, keepdims=True), 1e-12)
        if self.is_strip:
            return np.column_stack([parts[:, 1], np.full(len(parts), STRIP_HEIGHT / 2)])
        return parts @ TRIANGLE

    def shape(self, weights: Array) -> Array:
        """The closed outline of the convex set with these corners."""
        points = self.points(weights)
        if self.is_strip:
            left, right = points[:, 0].min(), points[:, 0].max()
            points = np.array([[left, 0], [right, 0], [right, STRIP_HEIGHT], [left, STRIP_HEIGHT]])
        return np.vstack([points, points[:1]])

    def grid(self, steps: int = 20) -> Array:
        """Evenly spaced weights that cover the plane."""
        if self.is_strip:
            return np.linspace(self.corners[0], self.corners[1], 101)
        parts = [(a, b, steps - a - b) for a in range(steps + 1) for b in range(steps + 1 - a)]
        return np.array(parts) / steps @ self.corners

    def region_outline(self, region: Region) -> Array | None:
        inside = self.corners[:0] if region.whole else clip(self.corners, region.walls)
        return self.shape(inside) if len(inside) else None

    def corner_labels(self, criteria: Sequence[Criterion], width: int = 26) -> list[dict[str, Any]]:
        """Annotations that name each corner."""
        places = [(0.0, 0.0, "left", "top"), (1.0, 0.0, "right", "top")]
        if not self.is_strip:
            places.insert(0, (0.5, float(TRIANGLE[0, 1]), "center", "bottom"))
        return [
            {
                "x": x,
                "y": y,
                "xanchor": across,
                "yanchor": down,
                "align": across,
                "yshift": 6 if down == "bottom" else -6,
                "showarrow": False,
                "text": "<br>".join(
                    map(
                        plain,
                        textwrap.wrap(criteria[column].label, width, max_lines=2, placeholder="…"),
                    )
                ),
            }
            for column, (x, y, across, down) in zip(self.free, places, strict=True)
        ]

    def axes(self, suffix: str = "") -> tuple[dict[str, Any], dict[str, Any]]:
        hidden = {"visible": False, "fixedrange": True, "constrain": "domain"}
        if self.is_strip:
            return {**hidden, "range": [-0.02, 1.02]}, {**hidden, "range": [-0.1, 0.3]}
        y = {**hidden, "range": [-0.13, 0.99], "scaleanchor": f"x{suffix}"}
        return {**hidden, "range": [-0.04, 1.04]}, y


def shapes_trace(shapes: Sequence[Array], **style: Any) -> dict[str, Any]:
    """Many outlines as one trace, which draws far faster than one trace each."""
    gap = np.full((1, 2), np.nan)
    points = np.vstack([part for shape in shapes for part in (shape, gap)] or [gap]).round(5)
    trace = {"x": points[:, 0], "y": points[:, 1], "mode": "lines", "hoverinfo": "skip"}
    return {"type": "scatter", "showlegend": False, **trace, **style}


def region_trace(outline: Array | None, **style: Any) -> dict[str, Any]:
    line = {"color": "#E5484D", "width": 2.5, "dash": "dash"}
    return shapes_trace(
        [] if outline is None else [outline], line=line, name="Weights still in play", **style
    )


def weights_trace(point: Array, size: int = 15, **style: Any) -> dict[str, Any]:
    marker = {"size": size, "color": "white", "line": {"color": "#1A1D23", "width": size / 4}}
    trace = {"x": point[:, 0], "y": point[:, 1], "mode": "markers", "marker": marker}
    return {"type": "scatter", "name": "Your weights", "hoverinfo": "skip", **trace, **style}


EDGE = {"color": GREY, "width": 1}
