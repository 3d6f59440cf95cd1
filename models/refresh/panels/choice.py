"""What Select shows: the chosen schedule over time, and what it could cost."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import number, percent, titled
from ....core.front.alternatives import Alternatives
from ....core.front.results import Solution
from ....core.model import Panel
from ....core.plots.theme import BLUE, GREY, ORANGE, PALETTE, faded, plain, short, styled
from ..plan import buy_chances
from ..simulate import costs_by_year, display_runs
from ..solve import draws
from ..system import System, describe, spans_of, years_of
from .measure import MOST_PARTS


def choice_panels(system: System, solution: Solution, shortlist: Alternatives) -> list[Panel]:
    name, schedule = shortlist.called("Schedule")[0], shortlist.decisions[0]
    return [
        _timeline(system, name, schedule),
        _by_year(system, name, schedule),
        _distribution(system, solution, shortlist),
    ]


def _in_todays_money(system: System, label: str) -> str:
    return titled(f"{label} in today's money", system.settings.currency)


def _timeline(system: System, name: str, schedule: Array) -> Panel:
    parts, spans = system.parts, spans_of(schedule)
    stake = sum(system.buys.mean[min(start, 1), :, end - start] for start, end in spans)
    shown = np.sort(np.argsort(-np.asarray(stake), kind="stable")[:MOST_PARTS])
    bars = []
    for start, end in spans:
        years = system.buys.years[min(start, 1), shown, end - start]
        to_buy = (system.buys.bought[min(start, 1), :, end - start] * parts.demand)[shown]
        chances = buy_chances(system, start, end)[shown]
        bars += [
            (place, end - covered, covered, number(bought, 1), percent(chance))
            for place, (bought, covered, chance) in enumerate(
                zip(to_buy, years, chances, strict=True)
            )
            if covered > 0
        ]
    places, starts, widths, units, odds = zip(*bars, strict=True) if bars else ((),) * 5
    figure = go.Figure()
    figure.add_bar(
        y=np.arange(len(shown)),
        x=np.full(len(shown), system.horizon),
        name="On sale",
        orientation="h",
        width=0.6,
        marker_color=faded(GREY, 0.18),
        hoverinfo="skip",
    )
    figure.add_bar(
        y=places,
        x=widths,
        base=starts,
        customdata=list(zip(units, odds, strict=True)),
        name="Covered by a lifetime buy" + " or stock" * bool(parts.on_hand.any()),
        orientation="h",
        width=0.6,
        marker_color=BLUE,
        hovertemplate="%{customdata[0]} units expected<br>Chance of a buy: %{customdata[1]}<extra></extra>",
    )
    labelled = len(spans) <= 12
    if labelled:
        figure.add_scatter(
            x=starts,
            y=places,
            text=[f"{each} " for each in units],
            mode="text",
            textposition="middle left",
            textfont_size=11,
            cliponaxis=False,
            showlegend=False,
            hoverinfo="skip",
        )
    figure.add_scatter(
        x=[each for year in years_of(schedule) for each in (year, year, None)],
        y=[-0.5, len(shown) - 0.5, None] * (len(spans) - 1),
        name="Refresh",
        mode="lines",
        line={"color": ORANGE, "width": 3},
        hovertemplate="Refresh in year %{x}<extra></extra>",
    )
    styled(figure, x="Years from now", height=130 + 38 * len(shown), barmode="overlay")
    figure.update_xaxes(range=[0, system.horizon], dtick=-(-system.horizon // 20), showgrid=False)
    figure.update_yaxes(
        tickvals=np.arange(len(shown)),
        ticktext=[f"{short(parts.names[row], 24, ending=8)} " for row in shown],
        range=[len(shown) - 0.5, -0.5],
        showgrid=False,
    )
    text = (
        "A blue bar is the time that a part is expected to live on a lifetime buy, from going off "
        "sale until the next refresh or retirement."
    )
    if labelled:
        text += " The number beside it is the units to expect to buy."
    if len(parts) > MOST_PARTS:
        text += f" These are the {MOST_PARTS} parts that cost most, and the plan lists them all."
    table = pd.DataFrame(
        {
            "Part": [parts.names[shown[place]] for place in places],
            "Covered until year": np.add(starts, widths).round(),
            "Expected years covered": np.round(widths, 2),
            "Expected units": units,
            "Chance of a buy": odds,
        }
    )
    return Panel(f"{name}: {describe(schedule)}", text, figure, table)


def _by_year(system: System, name: str, schedule: Array) -> Panel:
    years = np.arange(1, system.horizon + 1)
    refreshes, buys = system.spend_by_year(schedule)
    simulated = costs_by_year(system, schedule, np.random.default_rng(0), display_runs(system))
    low, high = np.quantile(simulated, [0.1, 0.9], axis=0)
    hover = "Year %{x}: %{y:,.0f}"
    figure = go.Figure()
    figure.add_bar(x=years, y=refreshes, name="Refreshes", marker_color=ORANGE, hovertemplate=hover)
    figure.add_bar(
        x=years, y=buys, name="Lifetime buys", marker_color=faded(BLUE, 0.55), hovertemplate=hover
    )
    figure.add_scatter(
        x=years,
        y=low,
        mode="markers",
        marker={"opacity": 0},
        error_y={
            "array": high - low,
            "arrayminus": 0 * low,
            "color": GREY,
            "thickness": 1.5,
            "width": 4 if system.horizon <= 20 else 0,
        },
        showlegend=False,
        hoverinfo="skip",
    )
    styled(
        figure,
        x="Year",
        y=_in_todays_money(system, "Cost"),
        barmode="stack",
        legend_traceorder="normal",
        xaxis_dtick=-(-system.horizon // 10),
        yaxis_rangemode="tozero",
    )
    table = pd.DataFrame(
        {
            "Year": years,
            "Refreshes": refreshes,
            "Lifetime buys": buys,
            "One future in ten costs less than": low,
            "One future in ten costs more than": high,
        }
    )
    text = "Bars are the expected cost. In eight futures out of ten, it lies within the whisker."
    return Panel(f"What {name} costs each year", text, figure, table.round(), half=True)


def _distribution(system: System, solution: Solution, shortlist: Alternatives) -> Panel:
    costs = draws(system, solution, shortlist)[:, :, 0]
    chances = np.linspace(0.005, 0.995, 100)
    colours, names = shortlist.colours or PALETTE, shortlist.called("Schedule")
    figure = go.Figure()
    for row, name in enumerate(names):
        figure.add_scatter(
            x=np.quantile(costs[row], chances),
            y=100 * chances,
            name=plain(name),
            mode="lines",
            line={"color": colours[row], "width": 4 if row == 0 else 2},
            hovertemplate="%{y:.0f}% chance of %{x:,.0f} or less",
        )
    styled(
        figure,
        x=_in_todays_money(system, "Total cost"),
        y="Chance of this cost or less (%)",
        yaxis_range=[0, 100],
    )
    low, middle, high = np.quantile(costs, [0.1, 0.5, 0.9], axis=1).round()
    table = pd.DataFrame(
        {
            "Schedule": names,
            "One future in ten costs less than": low,
            "Half cost less than": middle,
            "One future in ten costs more than": high,
        }
    )
    budget = system.money(float(f"{high[0]:.3g}"))
    text = (
        f"Further left is cheaper, and steeper is more certain. About {budget} covers "
        f"“{names[0]}” in nine out of ten of {costs.shape[1]:,} simulated futures."
    )
    return Panel("What the total could come to", text, figure, table, half=True)
