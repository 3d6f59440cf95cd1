"""What the contour plot and the window share: a slice through two factors."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import listing
from ....core.front.amounts import heading
from ....core.plots.theme import AXIS, assembled, plain, short
from ..experiment import Experiment
from ..window import grid

CELLS = 81


def shown(percent: bool, values: Array) -> Array:
    return values * 100 if percent else values


@dataclass(frozen=True, eq=False)
class Slice:
    problem: Experiment
    point: Array
    free: tuple[int, ...]
    """The factor across and, unless there is only one, the factor up."""

    @cached_property
    def axes(self) -> list[Array]:
        region, factors = self.problem.region, self.problem.factors
        return [
            np.arange(len(factors[at].categories), dtype=float)
            if factors[at].categories
            else np.linspace(
                min(region.low[at], self.point[at]), max(region.high[at], self.point[at]), CELLS
            )
            for at in self.free
        ]

    @cached_property
    def points(self) -> Array:
        return grid(self.point, self.free, self.axes)

    @cached_property
    def inside(self) -> Array:
        return np.asarray(self.problem.region.excess(self.points) == 0)

    @property
    def smooth(self) -> bool:
        """Whether contours can be drawn, which need numbers both ways."""
        return len(self.free) == 2 and bool(self.problem.region.numeric[list(self.free)].all())

    @property
    def held(self) -> str:
        rest = [(at, f) for at, f in enumerate(self.problem.factors) if at not in self.free]
        said = listing((f"{f.about.label} at {f.said(self.point[at])}" for at, f in rest), 12)
        return said and f" It holds {said}."

    def place(self, points: Array) -> dict[str, Array]:
        own = [shown(self.problem.factors[at].about.percent, points[:, at]) for at in self.free]
        return {"x": own[0], "y": own[1] if own[1:] else np.zeros(len(points))}

    def field(self, values: Array) -> dict[str, Array]:
        """As a contour or a heatmap takes it, blank outside the region."""
        x, y = (np.unique(each) for each in self.place(self.points).values())
        z = np.where(self.inside, values, np.nan).reshape(len(y), len(x))
        return {"x": x, "y": y, "z": z}

    def figure(self, traces: list[Any]) -> go.Figure:
        axes: dict[str, Any] = {"yaxis": {"visible": False}}
        for name, at in zip(("xaxis", "yaxis"), self.free, strict=False):
            own = self.problem.factors[at]
            ticks = {
                "tickvals": [*range(len(own.categories))],
                "ticktext": [*map(short, own.categories)],
            }
            title = {"text": plain(heading(own.about))}
            axes[name] = {
                **AXIS,
                "title": title,
                "showgrid": False,
                **(ticks if own.categories else {}),
            }
        return assembled(traces, height=400 if self.free[1:] else 220, **axes)
