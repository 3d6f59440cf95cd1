"""Figures of a schedule over time: its jobs, its risk and its load."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import sentence
from ....core.plots.theme import BLUE, DASHES, GREY, PALETTE, RED, faded, plain, short, styled
from ..periods import first_days, noun, period_names
from ..scoring import risk_curve
from ..workshop import Workshop

MOST_ROWS = 50
GROUPS = 25
SHADE = faded(GREY, 0.28)


class _Timeline:
    """The axis of time: dates if there is a start date, and otherwise period numbers."""

    def __init__(self, shop: Workshop) -> None:
        self.shop = shop
        self.names = list(map(sentence, period_names(shop)))
        days = first_days(shop)
        self.dated = bool(days)
        if days:
            edges: Array = np.array(days, dtype="datetime64[h]")
            self.edges = edges.astype("datetime64[s]").astype(str)
            self.middles = (edges[:-1] + np.diff(edges) // 2).astype("datetime64[s]").astype(str)
            self.width = 0.8 * 3_600_000 * float(np.diff(edges).astype(int).min())
        else:
            self.edges = np.arange(shop.size[1] + 1) + 0.5
            self.middles, self.width = np.arange(shop.size[1]) + 1, 0.8

    def finish(self, figure: go.Figure, **layout: Any) -> go.Figure:
        changes = np.flatnonzero(np.diff(self.shop.blackout, prepend=False, append=False))
        shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "fillcolor": SHADE}
        shade |= {"layer": "below", "line": {"width": 0}, "name": "Blackout"}
        shapes = [
            shade | {"x0": start, "x1": end, "showlegend": at == 0}
            for at, (start, end) in enumerate(self.edges[changes].reshape(-1, 2).tolist())
        ]
        figure.update_xaxes(
            range=self.edges[[0, -1]].tolist(), type="date" if self.dated else "linear"
        )
        if not self.dated and len(self.middles) < 12:
            figure.update_xaxes(dtick=1)
        title = "" if self.dated else noun(self.shop).capitalize()
        return styled(figure, x=title, shapes=shapes, showlegend=True, **layout)


def gantt_figure(shop: Workshop, schedule: Array) -> go.Figure:
    time = _Timeline(shop)
    components, periods = np.nonzero(schedule)
    figure = go.Figure()
    figure.add_bar(
        x=time.middles[periods],
        y=np.full(len(periods), 0.6),
        base=components - 0.3,
        width=time.width,
        name="Service",
        marker={"color": BLUE, "line": {"width": 0}},
        hovertext=[
            f"{plain(shop.names[component])}<br>{time.names[period]}"
            for component, period in zip(components, periods, strict=True)
        ],
        hoverinfo="text",
    )
    rows = len(shop.names)
    _label_rows(figure, [short(name, ending=10) for name in shop.names])
    return time.finish(figure, height=max(200, 100 + 20 * rows), barmode="overlay")


def grouped_gantt_figure(shop: Workshop, schedule: Array) -> go.Figure:
    """For more components than a page has rows: groups of similar life, shaded by their jobs."""
    time = _Timeline(shop)
    order = np.argsort(shop.life, kind="stable")
    groups = np.array_split(order, min(GROUPS, math.ceil(len(order) / 4)))
    jobs = np.array([schedule[group].sum(axis=0) for group in groups], dtype=float)
    figure = go.Figure(
        go.Heatmap(
            x=time.edges,
            z=np.where(jobs > 0, jobs, np.nan),
            zmin=0,
            colorscale=[[0, faded(BLUE, 0.12)], [1, faded(BLUE, 1)]],
            colorbar={"title": "Services", "thickness": 12, "outlinewidth": 0},
            hovertemplate="%{z} serviced<br>%{x}<extra></extra>",
            hoverongaps=False,
            ygap=2,
        )
    )
    lives = [shop.life[group[[0, -1]]] for group in groups]
    _label_rows(figure, [f"{shortest:.3g} to {longest:.3g}" for shortest, longest in lives])
    figure = time.finish(figure, y=f"Life ({shop.settings.period_length})", height=600)
    return figure.update_xaxes(showgrid=False).update_yaxes(showgrid=False)


def _label_rows(figure: go.Figure, labels: list[str]) -> None:
    figure.update_yaxes(
        tickvals=list(range(len(labels))),
        ticktext=labels,
        range=[len(labels) - 0.5, -0.5],
    )


def risk_figure(
    shop: Workshop, schedules: Mapping[str, Array], colours: Sequence[str] = ()
) -> go.Figure:
    time, figure = _Timeline(shop), go.Figure()
    looks = zip(colours or PALETTE, DASHES, strict=False)
    for (name, schedule), (colour, dash) in zip(schedules.items(), looks, strict=False):
        figure.add_scatter(
            x=time.middles,
            y=100 * risk_curve(shop, schedule),
            name=plain(name),
            mode="lines" if len(time.middles) > 1 else "markers",
            line={"color": colour, "dash": dash},
            text=time.names,
            hovertemplate="%{text}: %{y:.1f}%",
        )
    if shop.settings.max_risk < 1:
        figure.add_scatter(
            x=time.edges[[0, -1]],
            y=[100 * shop.settings.max_risk] * 2,
            name="Ceiling",
            mode="lines",
            line={"color": GREY, "dash": "longdash"},
            hoverinfo="skip",
        )
    figure.update_yaxes(rangemode="tozero")
    return time.finish(figure, y="Risk (%)", height=320)


def load_figure(shop: Workshop, load: Array, most: Array, measure: str) -> go.Figure:
    time, figure = _Timeline(shop), go.Figure()
    figure.add_bar(
        x=time.middles,
        y=load,
        width=time.width,
        name=measure,
        marker={"color": BLUE, "line": {"width": 0}},
        hovertext=time.names,
        hovertemplate="%{hovertext}: %{y}",
    )
    figure.add_scatter(
        x=time.edges,
        y=[*most, most[-1]],
        name="Capacity",
        mode="lines",
        line={"color": RED, "shape": "hv", "width": 1.5},
        hoverinfo="skip",
    )
    figure.update_yaxes(rangemode="tozero", dtick=1 if np.nanmax([*most, *load]) < 8 else None)
    return time.finish(figure, y=measure, height=320)
