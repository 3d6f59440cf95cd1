"""What Measure shows: claims by age and by month of sale, a check of the fit, and the customers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from .....core.base.arrays import Array
from .....core.base.words import number
from .....core.front.results import Evidence
from .....core.life.fit_summary import interval
from .....core.model import Panel
from .....core.plots.theme import BLUE, GREY, ORANGE, RED, faded, styled
from .....core.plots.traces import band
from ..cells import Cells
from ..offers import axes, by_draw
from ..plan import terms
from ..rate import ClaimRate, tamed
from ..records import WarrantyData
from ..reserve.forecast import reserve


def findings(data: WarrantyData, evidence: Evidence) -> str:
    rate = ClaimRate.stored(evidence.arrays)
    cost = by_draw(data, rate, data.terms[None])[0, :, 0]

    def rounded(amount: float) -> str:
        return data.money(float(f"{amount:.3g}"))

    low, high = map(rounded, interval(cost, cost.mean()))
    claims = tamed(rate.claims(data.terms), data.terms[0] / data.oldest)
    held = reserve(data, evidence.arrays, evidence.details)
    least, most = map(rounded, held.interval)
    text = (
        f"Hold {rounded(held.estimate)} for the claims still to be paid on the units already sold "
    )
    text += f"(90% range {least} to {most}{', widened because claims have changed' * held.widened})"
    text += f", of which {rounded(held.unreported)} is not yet reported" * (held.unreported > 0)
    text = (
        f"{text}."
        if held.estimate
        else "All the units sold have left their cover, so no claims are to come."
    )
    text += (
        f" Today's warranty of {terms(data, data.terms)} costs {rounded(cost.mean())} for each new "
        f"unit ({low} to {high}), from {number(1000 * claims.mean())} claims on each thousand."
    )
    ages = data.oldest * np.array([0, 0.08, 0.3, 0.5, 0.8, 1])
    first, middle, last = (np.diff(rate.claims(np.array([np.inf, np.inf]), ages)) / np.diff(ages))[
        :, ::2
    ].T
    early, late = (np.mean(each > 1.15 * middle) > 0.9 for each in (first, last))
    shape = {
        (True, True): " Claims start high, settle, and then rise with wear.",
        (True, False): " Claims are most frequent when a unit is new.",
        (False, True): " Claims grow more frequent with age.",
    }
    if evidence.details.get("follows_records"):
        return text
    return text + shape.get((bool(early), bool(late)), "")


def measure_panels(data: WarrantyData, evidence: Evidence) -> list[Panel]:
    rate, details = ClaimRate.stored(evidence.arrays), evidence.details
    panels = [
        _by_age(data, rate, evidence.arrays.get("weights", 1.0)),
        _by_month_of_sale(details["batches"]),
    ]
    panels += [_backtest(details["backtest"])] if details["backtest"] else []
    return [*panels, *([_customers(data, rate)] if data.unit else [])]


def _by_age(data: WarrantyData, rate: ClaimRate, weights: Array | float) -> Panel:
    cells, end = Cells(data, weights), max(axes(data)[0][-1], data.oldest)
    ages = end * np.linspace(0, 1, 50) ** 1.5
    fitted = 1000 * rate.claims(np.array([end, data.terms[1]]), ages)
    fitted = np.column_stack([*map(tamed, fitted.T, ages / data.oldest)])
    low, high = interval(fitted.T).T
    figure = go.Figure(band(ages, low, high, BLUE, name="90% range"))
    figure.add_scatter(x=ages, y=fitted.mean(axis=0), name="Fitted", mode="lines", line_color=BLUE)
    seen = 1000 * np.cumsum(cells.counts().by_age / np.maximum(cells.exposure, 1e-9))
    figure.add_scatter(
        x=cells.edges[1:], y=seen, name="Observed", mode="markers", marker_color=ORANGE
    )
    figure.add_vrect(data.oldest, end, fillcolor=faded(GREY, 0.18), line_width=0, layer="below")
    styled(figure, x="Age (years)", y="Claims so far, per 1,000 units", height=330)
    text = "Dots on the line mean a good fit. No claim was seen at the grey ages, where the curve is carried on."
    if np.any(weights != 1):
        text += " Both allow for bad batches and late reports."
    return Panel("Claims by age", text, figure, half=True)


def _by_month_of_sale(batches: list[dict[str, Any]]) -> Panel:
    months = [each["month"] for each in batches]
    seen, expected = (
        [1000 * each[key] / each["units"] for each in batches] for key in ("claims", "expected")
    )
    colours = [RED if each["odd"] else faded(BLUE, 0.6) for each in batches]
    figure = go.Figure(go.Bar(x=months, y=seen, name="Observed", marker_color=colours))
    figure.add_scatter(
        x=months, y=expected, name="Expected for their age", mode="lines", line_color=GREY
    )
    styled(
        figure,
        y="Claims so far, per 1,000 units",
        height=330,
        xaxis={"type": "category", "nticks": 8},
    )
    text = "Recent sales have had less time to fail. A bar far above the line, in red, may be a bad batch."
    return Panel("Claims by month of sale", text, figure, half=True)


def _backtest(test: Mapping[str, Any]) -> Panel:
    months, forecast, (low, high) = (
        test["months"],
        np.array(test["forecast"]),
        np.transpose(test["range"]),
    )
    figure = go.Figure(
        go.Bar(x=months, y=test["claims"], name="Observed", marker_color=faded(ORANGE, 0.7))
    )
    whiskers = {"array": high - forecast, "arrayminus": forecast - low, "color": BLUE}
    figure.add_scatter(
        x=months, y=forecast, name="Forecast", mode="markers", marker_color=BLUE, error_y=whiskers
    )
    styled(figure, y="Claims", height=330, xaxis_type="category")
    text = (
        f"Fitted only to the records before these months, it forecasts {forecast.sum():,.0f} claims. "
        f"There were {sum(test['claims']):,}. Whiskers are 90% ranges."
    )
    return Panel("Would it have forecast the last months?", text, figure, half=True)


def _customers(data: WarrantyData, rate: ClaimRate) -> Panel:
    shares = rate.shares.mean(axis=0)
    shown = (np.cumsum(shares) < 0.998) | (shares == shares.max())
    figure = go.Figure(
        go.Scatter(
            x=rate.rates[shown], y=100 * np.cumsum(shares)[shown], mode="lines", line_color=BLUE
        )
    )
    styled(figure, x=f"Usage ({data.unit} a year)", y="Customers who use less (%)", height=330)
    mean = (rate.rates @ shares) if data.rates is None else np.prod(data.rates, axis=1).sum()
    text = f"The average is {number(float(f'{mean:.3g}'))} {data.unit} a year. " + (
        "It comes from your table of usage."
        if data.rates is not None
        else "Those who claimed are heavier users, and this corrects for that. It assumes that claims "
        "rise about in proportion to usage, unless repeated claims show otherwise."
    )
    return Panel("How much customers use it", text, figure, half=True)
