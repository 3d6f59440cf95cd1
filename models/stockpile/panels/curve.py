"""The fitted curve beside the tests."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import titled
from ....core.front.results import Evidence
from ....core.model import Panel
from ....core.plots.theme import BLUE, GREY, RED, faded, styled
from ....core.plots.traces import band
from ..covariates.design import cells_of
from ..curves import chosen_curve
from ..reliability.curve import INTERVAL, Curve, LinkFunction
from ..reliability.records import Observations, Records, age_bands, condensed
from .charts import (
    PERCENT_AXIS,
    shade_untested,
)


def observed_rates(
    tested_at: Records, tests: Observations, link_function: LinkFunction, evidence: Evidence
) -> pd.DataFrame:
    """Pass rates in bands of age, with Wilson's 90% intervals, beside what the curve expects."""
    records = condensed(tested_at)
    group, tested = age_bands(records)
    cells = Observations(records.ages, records.passed, records.failed)
    if tests.covariates:
        cells = cells_of(tests, link_function, by_outcome=False)
    curve = chosen_curve(link_function, evidence, cells.covariates)
    fitted = curve.at(cells.ages, np.arange(len(cells.ages)) % len(curve.slope)).mean(axis=1)
    bands = group[np.searchsorted((records.ages[1:] + records.ages[:-1]) / 2, cells.ages)]
    expected, counted = (
        np.bincount(bands, each, len(tested)) for each in (fitted * cells.tested, cells.tested)
    )

    def average(values: Array) -> Array:
        return np.bincount(group, values * records.tested) / tested

    rate = np.bincount(group, records.passed) / tested
    pull = 1.645**2 / tested
    centre = (rate + pull / 2) / (1 + pull)
    reach = np.sqrt(pull * rate * (1 - rate) + pull**2 / 4) / (1 + pull)
    return pd.DataFrame(
        {
            "age": average(records.ages),
            "tests": tested.astype(np.int64),
            "rate": 100 * rate,
            "up": 100 * (centre + reach - rate),
            "down": 100 * (rate - centre + reach),
            "fitted": 100 * expected / np.where(counted, counted, np.nan),
        }
    )


def _rates_trace(observed: pd.DataFrame, along: str, unit: str) -> go.Scatter:
    return go.Scatter(
        x=observed[along],
        y=observed["rate"],
        mode="markers",
        name="Share of tests passed",
        marker={"color": RED, "size": 8},
        error_y={
            "array": observed["up"],
            "arrayminus": observed["down"],
            "color": faded(RED, 0.55),
            "thickness": 1.5,
            "width": 0,
        },
        cliponaxis=False,
        customdata=observed[["tests", "age"]],
        hovertemplate="%{y:.0f}% of %{customdata[0]:,} tests passed, at about "
        f"%{{customdata[1]:,.3~r}} {unit}<extra></extra>",
    )


def curve_panel(records: Records, curve: Curve, observed: pd.DataFrame, in_use: Array) -> Panel:
    """It reaches as far as the ages at which units are `in_use`."""
    unit, oldest_test = records.unit, records.ages[-1]
    end = max(oldest_test, in_use.max())
    start = min(records.ages[0], in_use.min()) if curve.link_function.log_age else 0.0
    ages = np.linspace(start, end, 101)
    rates = 100 * curve.chosen.at(ages)
    low, high = 100 * np.quantile(curve.at(ages), INTERVAL, axis=1)
    mean, median = rates.mean(axis=1), np.median(rates, axis=1)
    figure = go.Figure()
    figure.add_trace(band(ages, low, high, BLUE, name="90% range"))
    figure.add_scatter(
        x=ages,
        y=mean,
        name="Best estimate",
        line={"color": BLUE, "width": 3},
        hovertemplate=f"%{{y:.0f}}% at %{{x:,.3~r}} {unit}<extra></extra>",
    )
    figure.add_trace(_rates_trace(observed, "age", unit))
    shade_untested(figure, oldest_test, end)
    styled(figure, x=titled("Age", unit), y="Chance that a unit works", height=400)
    figure.update_layout(legend_traceorder="normal")
    figure.update_xaxes(range=[start - end / 100, end * 1.01])
    figure.update_yaxes(range=[0, 102], **PERCENT_AXIS)
    text = "The line is the best estimate, and the true curve very likely lies in the band."
    if end > oldest_test:
        text += (
            f" The tests end at {records.age(oldest_test)}, but units can reach "
            f"{records.age(end)}: in the shaded part, the curve is an extrapolation, and "
            "the band allows for other shapes that fit about as well."
        )
    columns = {"Best estimate": mean, "Median": median, "90% range from": low, "90% range to": high}
    numbers = {f"{name} (%)": values.round(1) for name, values in columns.items()}
    table = pd.DataFrame({titled("Age", unit): ages.round(3), **numbers}).iloc[::5]
    return Panel("Reliability by age", text, figure, table)


def calibration_panel(observed: pd.DataFrame, unit: str) -> Panel:
    lowest = max(observed["fitted"].min() - 5, 0)
    highest = min(observed["fitted"].max() + 5, 100)
    figure = go.Figure(_rates_trace(observed, "fitted", unit))
    figure.add_scatter(
        x=[lowest, highest],
        y=[lowest, highest],
        mode="lines",
        line={"color": GREY, "dash": "dash"},
        name="Perfect agreement",
        hoverinfo="skip",
    )
    styled(figure, x="Pass rate by the curve", y="Pass rate in the tests", height=320)
    figure.update_layout(showlegend=False).update_xaxes(**PERCENT_AXIS).update_yaxes(**PERCENT_AXIS)
    headers = {
        "age": titled("Average age", unit),
        "tests": "Tests",
        "rate": "Passed (%)",
        "fitted": "By the curve (%)",
    }
    return Panel(
        "Does the curve match the tests?",
        "Each dot is a band of ages. With a good fit, most bars cross the dashed line.",
        figure,
        observed[list(headers)].round(1).rename(columns=headers),
        half=True,
    )
