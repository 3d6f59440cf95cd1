"""Charts of how stocks perform, and of the front."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import titled
from ....core.front.alternatives import Alternatives
from ....core.plots.theme import BLUE, GREEN, GREY, ORANGE, PALETTE, PINK, RED, faded, plain, styled
from ....core.plots.traces import band, log_axis
from ..baselines import CURRENT, RULE
from ..fleet import Fleet
from ..queries import available
from ..simulator.performance import PERIODS, Performance

MOST_PARTS_SHOWN = 12
DOWN = "Unavailability (%)"
# The obvious stocks are grey, as on every page, so patterns and symbols tell them apart.
_COLOURS = {CURRENT: GREY, RULE: GREY}
_SYMBOLS = {CURRENT: "diamond-open", RULE: "square-open"}

Stocks = Mapping[str, Performance]


def _bar_style(name: str, chosen: str) -> dict[str, object]:
    if name == RULE:
        hatching = {"shape": "/", "fgcolor": GREY, "bgcolor": faded(GREY, 0.1), "size": 6}
        return {"color": GREY, "pattern": hatching}
    return {"color": _COLOURS.get(name, chosen)}


def by_site_figure(fleet: Fleet, stocks: Stocks, chosen: str) -> go.Figure:
    figure = go.Figure()
    for name, stock in stocks.items():
        figure.add_bar(
            x=[plain(site) for site in fleet.sites],
            y=100 * stock.by_site,
            error_y={"array": 100 * stock.site_margin, "thickness": 1.2, "color": GREY},
            name=plain(name),
            marker=_bar_style(name, chosen),
            hovertemplate="%{x}: %{y:.3~r}%",
        )
    return styled(figure, y=DOWN, height=320, showlegend=True, xaxis_type="category")


def over_time_figure(fleet: Fleet, stocks: Stocks, chosen: str) -> go.Figure:
    years = (np.arange(PERIODS) + 0.5) * fleet.settings.service_life / PERIODS
    figure = go.Figure()
    for name, stock in stocks.items():
        colour = _COLOURS.get(name, chosen)
        figure.add_trace(_band(years, stock.by_period, stock.period_margin, colour))
        figure.add_scatter(
            x=years,
            y=100 * stock.by_period,
            name=plain(name),
            mode="lines+markers",
            line={"color": colour, "dash": "dash" if name == RULE else "solid"},
            marker_symbol=_SYMBOLS.get(name, "circle"),
            hovertemplate="%{y:.3~r}%",
        )
    return styled(
        figure, x="Years in service", y=DOWN, height=320, showlegend=True, yaxis_rangemode="tozero"
    )


def _band(x: Array, mean: Array, margin: Array, colour: str, least: float = 0) -> go.Scatter:
    low, high = 100 * np.clip([mean - margin, mean + margin], least, 1)
    return band(x, low, high, colour)


def shares_figure(fleet: Fleet, stocks: Stocks, chosen: str) -> go.Figure:
    shares = np.array([stock.share for stock in stocks.values()])
    shown = np.argsort(-shares[0], kind="stable")[:MOST_PARTS_SHOWN]
    figure = go.Figure()
    for name, share in zip(stocks, shares, strict=True):
        figure.add_bar(
            y=[plain(fleet.parts.names[part]) for part in shown],
            x=100 * share[shown],
            orientation="h",
            name=plain(name),
            marker=_bar_style(name, chosen),
            hovertemplate="%{y}: %{x:.1f}%",
        )
    styled(figure, x="Share of the downtime (%)", height=320, showlegend=True)
    return figure.update_yaxes(autorange="reversed", type="category")


def front_figure(
    fleet: Fleet,
    front: Alternatives,
    found: Performance,
    baselines: Alternatives | None,
    answered: Sequence[tuple[str, Array]],
) -> go.Figure:
    """Unavailability on a log scale, which spreads out the stocks worth choosing between."""
    front = front.take(np.argsort(front.values[:, 0]))
    cost, down = front.values.T
    # A stock that was never down sits on the bottom edge, as a log scale has no 0.
    every = found.values[:, 1]
    least = every[every > 0].min(initial=1) / 2

    def points(values: Array, names: Sequence[str], **style: object) -> go.Scatter:
        notes = [
            plain(f"{name}: {fleet.money(price)}, {available(lost)} available")
            for name, (price, lost) in zip(names, values, strict=True)
        ]
        y = 100 * np.maximum(values[:, 1], least)
        return go.Scatter(x=values[:, 0], y=y, hovertext=notes, hoverinfo="text", **style)

    margin = np.array([found.of(row).margin for row in front.decisions])
    figure = go.Figure(_band(cost, down, margin, BLUE, least))
    labels = front.called("Plan")
    dots = {"color": BLUE, "size": 5}
    figure.add_trace(points(front.values, labels, name="Best plans", mode="markers", marker=dots))
    for name, values in zip(baselines.ids, baselines.values, strict=True) if baselines else ():
        marker = {
            "color": GREY,
            "symbol": _SYMBOLS.get(name, "star-open"),
            "size": 11,
            "line": {"width": 2},
        }
        figure.add_trace(points(values[None], [name], name=name, mode="markers", marker=marker))
    rings = zip(
        (GREEN, RED, PINK, ORANGE),
        ("circle-open", "triangle-up-open", "triangle-down-open", "square-open"),
        strict=True,
    )
    for (name, values), (colour, symbol) in zip(answered, rings, strict=False):
        marker = {"color": colour, "symbol": symbol, "size": 16, "line": {"width": 2.5}}
        figure.add_trace(points(values[None], [name], name=name, mode="markers", marker=marker))
    styled(figure, x=titled("Cost", fleet.settings.currency), y=DOWN, height=420)
    return figure.update_yaxes(**log_axis(100 * least, 100))


def spending_figure(fleet: Fleet, front: Alternatives) -> go.Figure:
    front = front.take(np.argsort(front.values[:, 0]))
    cost = front.values[:, 0]
    held = np.array([fleet.stock(row).sum(axis=1) for row in front.decisions])
    on_parts = np.maximum(held - fleet.paid_for, 0) * fleet.parts.price
    on_teams = front.decisions[:, fleet.teams_column] * fleet.team_price
    dearest = np.sort(np.argsort(-on_parts.sum(axis=0), kind="stable")[: len(PALETTE) - 1])
    layers = [("Repair teams", on_teams, GREY)] if on_teams.any() else []
    layers += [
        (fleet.parts.names[part], on_parts[:, part], colour)
        for part, colour in zip(dearest, PALETTE, strict=False)
    ]
    rest = cost - on_teams - on_parts[:, dearest].sum(axis=1)
    if (rest > 1e-9 * cost).any():
        layers.append(("Everything else", rest, PALETTE[-1]))
    figure = go.Figure()
    for name, spent, colour in layers:
        figure.add_scatter(
            x=cost,
            y=spent,
            name=plain(name),
            mode="lines",
            stackgroup="spent",
            line={"width": 0.5, "color": colour},
            fillcolor=faded(colour, 0.75),
            hovertemplate="%{y:,.0f}",
        )
    return styled(
        figure, x=titled("Cost", fleet.settings.currency), y="Spent", legend_traceorder="normal"
    )
