"""What Measure shows: the customers and the product."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import number, percent
from ....core.front.amounts import heading
from ....core.front.results import Evidence
from ....core.model import Panel
from ....core.plots.theme import BLUE, SEQUENTIAL, styled
from ....core.plots.traces import round_step
from ..product import RD, TIME, Product, terms
from ..scoring import intensity, outcome
from ..settings import KM, criteria

USERS = {"Light": 0.1, "Typical": 0.5, "Heavy": 0.9}
USER_COLOURS = (SEQUENTIAL[1], SEQUENTIAL[2], SEQUENTIAL[3])


def user_rates(product: Product) -> Array:
    return product.usage.quantile(np.array(list(USERS.values())))


def kilometres(usage: float) -> str:
    """A distance in the model's unit, to the three digits that an estimate deserves."""
    return number(float(f"{usage * KM:.3g}"))


def offers_table(product: Product, names: list[str], offers: Array, values: Array) -> pd.DataFrame:
    cost, utility = map(heading, criteria(product.settings))
    return pd.DataFrame(
        {
            "Offer": names,
            "Cover": [terms(offer) for offer in offers],
            "R&D": [number(spend) for spend in offers[:, RD]],
            "Failures under cover": [number(each) for each in outcome(product, offers).failures],
            cost: [number(each) for each in values[:, 0]],
            utility: [number(each) for each in values[:, 1]],
        }
    )


def findings(product: Product, evidence: Evidence) -> str:
    light, _, heavy = user_rates(product)
    ends = np.array([product.low, product.high])
    ends[:, RD] = product.low[RD]
    fewest, most = map(number, outcome(product, ends).failures)
    source = f"Going by {product.usage_source}, customers" if product.usage_source else "Customers"
    text = f"{source} cover {kilometres(product.usage.mean)} km a year on average"
    if light < heavy:
        text += f", and eight in ten between {kilometres(light)} and {kilometres(heavy)} km"
    if fewest == most:
        return f"{text}. With the lowest R&D, expect {most} failures a unit under cover."
    return (
        f"{text}. With the lowest R&D, expect {fewest} failures a unit under the shortest cover "
        f"and {most} under the longest."
    )


def measure_panels(product: Product, evidence: Evidence) -> list[Panel]:
    return [_usage(product), _failure_rate(product)]


def _usage(product: Product) -> Panel:
    reach = max(float(product.usage.quantile(np.array([0.995]))[0]), product.usage.mean)
    width = round_step(reach / 25)
    edges = width * np.arange(np.ceil(reach / width) + 2)
    shares = np.diff(product.usage.share_up_to(edges[1:]), prepend=0)
    ranges = [f"{kilometres(edge)} to {kilometres(edge + width)}" for edge in edges[:-1]]
    figure = go.Figure()
    figure.add_bar(
        x=KM * (edges[:-1] + width / 2),
        y=100 * shares,
        customdata=ranges,
        marker_color=BLUE,
        hovertemplate="%{customdata} km: %{y:.1f}%<extra></extra>",
    )
    styled(figure, x="Kilometres a year", y="Customers (%)", bargap=0.08)
    table = pd.DataFrame({"Kilometres a year": ranges, "Customers": map(percent, shares)})
    text = "The further right a customer is, the sooner they reach a distance limit."
    return Panel("How far customers go", text, figure, table, half=True)


def _failure_rate(product: Product) -> Panel:
    ages = np.linspace(0, product.high[TIME], 41)
    spends = dict.fromkeys([product.low[RD], product.high[RD]])
    figure = go.Figure()
    for name, rate, colour in zip(USERS, user_rates(product), USER_COLOURS, strict=True):
        for spend, dash in zip(spends, ("solid", "dash"), strict=False):
            start, rise = intensity(product.settings, rate, spend)
            failures = start + rise * ages
            figure.add_scatter(
                x=ages,
                y=failures if product.settings.as_published else np.maximum(failures, 0),
                name=f"{name} user" + ("" if dash == "solid" else ", highest R&D"),
                legendgroup=name,
                showlegend=dash == "solid",
                mode="lines",
                line={"color": colour, "dash": dash},
                hovertemplate="Age %{x:.1f}: %{y:.3g} a year",
            )
    styled(figure, x="Age in years", y="Failures a year", yaxis_rangemode="tozero")
    text = "One customer in ten goes less far than the light user, and one further than the heavy."
    if len(spends) > 1:
        text = f"Solid lines have the lowest R&D, and dashed ones the highest. {text}"
    return Panel("How often the product fails", text, figure, half=True)
