"""What Reduce shows: the whole range of offers."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import count, number
from ....core.decide.thinning import spread_rows
from ....core.front.alternatives import Alternatives
from ....core.front.amounts import heading
from ....core.front.results import Solution
from ....core.model import Panel
from ....core.plots.theme import BLUE, GREY, RED, SEQUENTIAL, faded, ordered_colours, plain, styled
from ..band import best_off_the_front, suits
from ..product import RD, TIME, USAGE, Product, terms
from ..refine import feasible_front
from ..scoring import evaluate
from ..settings import KM, criteria
from .measure import offers_table


def front_panels(product: Product, solution: Solution, front: Alternatives) -> list[Panel]:
    panels = [_band(product, front)] if product.settings.usage_band else []
    return [*panels, _rd_fronts(product), *_surfaces(product, front)]


def _trade_off_figure(product: Product) -> go.Figure:
    cost, utility = map(heading, criteria(product.settings))
    return styled(go.Figure(), x=cost, y=utility, showlegend=True)


def _add_offers(
    figure: go.Figure, name: str, offers: Array, values: Array, **style: object
) -> None:
    figure.add_scatter(
        x=values[:, 0],
        y=values[:, 1],
        text=[terms(offer) for offer in offers],
        name=name,
        hovertemplate="%{text}<br>Cost %{x:.3g}, value %{y:.3g}",
        **style,
    )


def _band(product: Product, front: Alternatives) -> Panel:
    low, high = map(number, product.settings.usage_band)
    title = f"Offers for {low} to {high} km a year"
    rows = np.flatnonzero(suits(product, front.decisions))
    names = [plain(name) for name in np.array(front.called("Offer"))[rows]]
    offers, values = front.decisions[rows], front.values[rows]
    text = "An offer suits customers who would use up its years and its kilometres together."
    if names:
        text += f" The best offers include {count(len(rows), 'such offer')}."
    else:
        offers, values = best_off_the_front(product)
        names = ["Not among the best"] * len(offers)
        if not names:
            return Panel(title, f"{text} No offer within your limits does that.", half=True)
        text += " None of the best offers does, so these are the best that do."
    figure = _trade_off_figure(product)
    dots = {"color": faded(GREY, 0.6), "size": 5}
    _add_offers(figure, "All the best", front.decisions, front.values, mode="markers", marker=dots)
    dots = {"color": BLUE, "size": 9, "symbol": "diamond"}
    _add_offers(figure, "Suit these customers", offers, values, mode="markers", marker=dots)
    if len(offers) > 1:
        text += f" They run from {terms(offers[0])} to {terms(offers[-1])}."
    return Panel(title, text, figure, offers_table(product, names, offers, values), half=True)


def _rd_fronts(product: Product) -> Panel:
    low, high = product.low[RD], product.high[RD]
    spends = sorted(
        set(product.settings.rd_budgets or (low, float(f"{(low + high) / 2:.2g}"), high))
    )
    if not product.settings.rd_budgets:
        spends = [spend for spend in spends if low <= spend <= high]
    grid = np.vstack([product.grid(15, 15, 1), product.boundary(141)])
    figure, tables, unmet = _trade_off_figure(product), [], ""
    for spend, colour in zip(spends, ordered_colours(len(spends) + 1), strict=False):
        grid[:, RD] = spend
        offers, values = feasible_front(product, grid)
        rows = spread_rows(values, 30)  # enough points to draw a smooth line
        offers, values = offers[rows], values[rows]
        name = f"R&amp;D {number(spend)}"
        mode = "lines" if len(offers) > 15 else "lines+markers"
        _add_offers(figure, name, offers, values, mode=mode, line={"color": colour, "width": 3})
        tables.append(
            offers_table(product, [""] * len(offers), offers, values).drop(columns="Offer")
        )
        if len(offers) == 0:
            unmet += f" With R&D at {number(spend)}, no offer meets your limits."
    text = (
        "Each line is the best that one R&D spend can do, with that spend counted in the cost. "
        f"The line furthest left gives the same value for the least money.{unmet}"
    )
    table = pd.concat(tables, ignore_index=True)
    return Panel("What more R&D buys", text, figure, table, half=bool(product.settings.usage_band))


def _surfaces(product: Product, front: Alternatives) -> list[Panel]:
    """Cost and utility over the two limits. A limit that is fixed is shown with room around it."""
    spend = float(np.median(front.decisions[:, RD]))
    fixed = product.low == product.high
    low, high = product.low * np.where(fixed, 0.5, 1), product.high * np.where(fixed, 1.5, 1)
    times, usages = (np.linspace(low[term], high[term], 25) for term in (TIME, USAGE))
    grid = np.stack(np.meshgrid(times, usages, [spend]), axis=-1).reshape(-1, 3)
    values = evaluate(product, grid)[0].reshape(len(usages), len(times), 2)
    texts = (
        f"Yellow costs most and purple least, with R&D at {number(spend)}.",
        "Yellow is worth most to customers and purple least.",
    )
    panels = []
    for column, (criterion, text) in enumerate(zip(criteria(product.settings), texts, strict=True)):
        figure = go.Figure()
        figure.add_contour(
            x=times,
            y=KM * usages,
            z=values[:, :, column],
            name=heading(criterion),
            colorscale=list(SEQUENTIAL),
            line={"width": 0.5, "color": faded(GREY, 0.6)},
            ncontours=12,
            colorbar={"thickness": 12, "outlinewidth": 0},
            hovertemplate="%{x:.1f} years or %{y:,.0f} km: %{z:.3g}<extra></extra>",
        )
        figure.add_scatter(
            x=front.decisions[:, TIME],
            y=KM * front.decisions[:, USAGE],
            name="The best offers",
            showlegend=True,
            mode="markers",
            marker={"color": RED, "size": 7},
            cliponaxis=False,
            hovertemplate="%{x:.3g} years or %{y:,.0f} km",
        )
        styled(figure, x="Years of cover", y="Kilometres of cover")
        figure.update_xaxes(range=times[[0, -1]], showgrid=False)
        figure.update_yaxes(range=KM * usages[[0, -1]], showgrid=False)
        text += " Along a band, years trade for distance at no change."
        panels.append(Panel(f"{criterion.label}, by years and distance", text, figure, half=True))
    return panels
