"""What Select shows: the chosen offer's cover, and where the money goes."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import number, percent
from ....core.front.alternatives import Alternatives
from ....core.front.results import Solution
from ....core.model import Panel
from ....core.plots.theme import GREY, PALETTE, faded, plain, styled
from ..product import RD, TIME, USAGE, Product, terms
from ..settings import KM
from .measure import USER_COLOURS, USERS, kilometres, user_rates


def choice_panels(product: Product, solution: Solution, shortlist: Alternatives) -> list[Panel]:
    colours = shortlist.colours or PALETTE
    return [
        _rectangle(product, shortlist.called("Offer")[0], shortlist.decisions[0], colours[0]),
        _where_money_goes(shortlist, colours),
    ]


def _rectangle(product: Product, name: str, offer: Array, colour: str) -> Panel:
    years, distance = offer[TIME], offer[USAGE] * KM
    by_time = float(product.usage.share_up_to(offer[USAGE] / years))
    width, height = 1.08 * years, 1.18 * distance
    figure = go.Figure()
    figure.add_scatter(
        x=[0, years, years, 0, 0],
        y=[0, 0, distance, distance, 0],
        name="Under cover",
        mode="lines",
        fill="toself",
        fillcolor=faded(colour, 0.14),
        line={"color": colour, "width": 3},
        showlegend=False,
        hoverinfo="skip",
    )
    figure.add_scatter(
        x=[0, years],
        y=[0, distance],
        name=f"Both at once, {kilometres(offer[USAGE] / years)} km a year",
        mode="lines",
        line={"color": GREY, "dash": "dot", "width": 1.5},
        hoverinfo="skip",
        legendrank=2000,
    )
    rates = user_rates(product)
    ends = np.minimum(years, offer[USAGE] / np.maximum(rates, 1e-200))
    for user, rate, end, shade in zip(USERS, rates, ends, USER_COLOURS, strict=True):
        figure.add_scatter(
            x=[0, end],
            y=[0, end * rate * KM],
            name=f"{user}, {kilometres(rate)} km a year",
            mode="lines+markers",
            line={"color": shade, "width": 2.5},
            marker={"size": [0, 10]},
            hovertemplate="%{x:.1f} years, %{y:,.0f} km",
        )
    figure.add_annotation(
        x=years / 2,
        y=distance,
        text=f"{percent(1 - by_time).capitalize()} run out of distance first",
        yshift=16,
        showarrow=False,
    )
    figure.add_annotation(
        x=years,
        y=distance / 2,
        text=f"{percent(by_time).capitalize()} run out of time first",
        textangle=90,
        xshift=16,
        showarrow=False,
    )
    styled(figure, x="Age in years", y="Kilometres", height=400, legend_traceorder="normal")
    figure.update_xaxes(range=[0, width], showgrid=False)
    figure.update_yaxes(range=[0, height], showgrid=False)
    table = pd.DataFrame(
        {
            "User": list(USERS),
            "Kilometres a year": [kilometres(rate) for rate in rates],
            "Years of cover": [number(end) for end in ends],
            "Runs out of": np.where(ends < years, "Distance", "Time"),
        }
    )
    text = (
        "The box is the cover. Each line is one kind of customer, whose cover ends where the line "
        f"meets an edge. Of all customers, {percent(1 - by_time)} run out of distance first, and "
        f"{percent(by_time)} of time."
    )
    return Panel(f"{name}: {terms(offer)}", text, figure, table)


def _where_money_goes(shortlist: Alternatives, colours: tuple[str, ...]) -> Panel:
    names = [
        f"{plain(name)}, {terms(offer)} "
        for name, offer in zip(shortlist.called("Offer"), shortlist.decisions, strict=True)
    ]
    spends = shortlist.decisions[:, RD]
    claims = shortlist.values[:, 0] - spends
    figure = go.Figure()
    for label, amounts, shades in (
        ("R&amp;D", spends, GREY),
        ("Claims", claims, list(colours[: len(names)])),
    ):
        figure.add_bar(
            y=names,
            x=amounts,
            name=label,
            orientation="h",
            marker_color=shades,
            text=[f"{label} {number(amount)}" for amount in amounts],
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            hovertemplate="%{text}<extra></extra>",
        )
    styled(
        figure,
        x="Total cost, as a multiple of the price",
        height=100 + 40 * len(names),
        barmode="relative",
        showlegend=False,
        yaxis_autorange="reversed",
    )
    table = pd.DataFrame(
        {
            "Offer": shortlist.called("Offer"),
            "R&D (× price)": [number(spend) for spend in spends],
            "Claims (× price)": [number(each) for each in claims],
        }
    )
    text = "The grey part of each bar is R&D, and the coloured part is expected claims."
    return Panel("Where the money goes", text, figure, table)
