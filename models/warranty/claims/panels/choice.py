"""What Select shows: what every offer costs, and the claims still to come."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from .....core.base.words import number, titled
from .....core.front.alternatives import Alternatives
from .....core.front.results import Solution
from .....core.model import Panel
from .....core.plots.theme import BLUE, GREY, faded, ordered_colours, plain, styled
from .....core.plots.traces import band
from ..records import WarrantyData
from ..reserve.forecast import LATE, reserve


def choice_panels(data: WarrantyData, solution: Solution, shortlist: Alternatives) -> list[Panel]:
    whole = reserve(data, solution.arrays, solution.details).months
    table = whole[whole["Month"] != LATE]
    months = np.array(table["Month"])
    figure = go.Figure(
        band(months, np.array(table["Low"]), np.array(table["High"]), BLUE, name="90% range")
    )
    figure.add_scatter(x=months, y=table["Claims"], name="Expected", mode="lines", line_color=BLUE)
    styled(figure, y="Claims in the month", height=360, xaxis={"type": "category", "nticks": 8})
    text = "They stay under today's terms, whichever offer you choose. The line falls as they leave cover."
    return [
        _costs(data, solution, shortlist),
        Panel("Claims to come on the units already sold", text, figure, whole, half=True),
    ]


def _costs(data: WarrantyData, solution: Solution, shortlist: Alternatives) -> Panel:
    offers, cost = solution.alternatives.decisions, solution.alternatives.values[:, 0]
    limits = np.unique(offers[:, 1])
    limits = limits[np.unique(np.linspace(0, len(limits) - 1, 4).round().astype(int))]
    figure = go.Figure()
    for limit, colour in zip(limits, ordered_colours(len(limits)), strict=True):
        rows = np.flatnonzero(offers[:, 1] == limit)
        rows = rows[np.argsort(offers[rows, 0])]
        name = f"{number(limit)} {data.unit}" if data.unit else "All offers"
        figure.add_scatter(
            x=offers[rows, 0], y=cost[rows], name=name, mode="lines", line_color=colour
        )
    marker = {
        "color": (*shortlist.colours, BLUE)[0],
        "size": 14,
        "line": {"color": GREY, "width": 1},
    }
    chosen = {"x": shortlist.decisions[:1, 0], "y": shortlist.values[:1, 0]}
    figure.add_scatter(
        **chosen, name=plain(shortlist.called("Offer")[0]), mode="markers", marker=marker
    )
    if offers[:, 0].max() > data.oldest:
        start = max(data.oldest, offers[:, 0].min())
        figure.add_vrect(
            start, offers[:, 0].max(), fillcolor=faded(GREY, 0.18), line_width=0, layer="below"
        )
    styled(
        figure,
        x="Years of cover",
        y=titled("Cost per unit", data.settings.currency),
        yaxis_rangemode="tozero",
    )
    text = "Where a line flattens, further years cost little. The grey years lie past the records."
    return Panel("What longer cover costs", text, figure, half=True)
