"""What Measure shows: the stock, the fitted curve and the obvious plans."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import count, number, percent
from ....core.front.results import Evidence
from ....core.model import Panel
from ....core.plots.theme import BLUE, GREY, RED, faded, styled
from ....core.plots.traces import band, round_step
from ..baselines import baseline_plans, scored_baselines
from ..covariates.design import cells_of
from ..curves import curve_of
from ..outlook import both_curves, outlook_of
from ..plan import reliabilities
from ..reliability.curve import INTERVAL, Curve
from ..reliability.records import Observations, age_bands, condensed
from ..stock import Stock
from .charts import (
    PERCENT_AXIS,
    pattern_chart,
    periods_chart,
    shade_untested,
    typical_ages,
    with_range,
)
from .fit import fit_panels
from .lots import life_panel, lots_panel, sites_panel, stock_sentences


def findings(stock: Stock, evidence: Evidence) -> str:
    records, (chosen, widened) = stock.records, both_curves(stock, evidence)
    if stock.profiles.covariates:
        return " ".join(stock_sentences(stock, evidence))
    ages = np.array([stock.ages_at_use[0, 0], stock.ages_at_use[-1, stock.used - 1]])
    young, old = chosen.at(ages).mean(axis=1)
    low, high = np.quantile(widened.at(ages)[1], INTERVAL)
    rest = ", with a weakly informative prior," if stock.settings.prior == "weak" else ""
    text = f"{count(records.tests, 'test')}{rest} put reliability at {percent(young)}"
    if ages[0] < ages[1]:
        text += f" for a unit used at {records.age(ages[0])}, and {percent(old)}"
    text += f" at {records.age(ages[1])} (likely between {percent(low)} and {percent(high)})."
    if stock.settings.requirement:
        text = " ".join([text, *stock_sentences(stock, evidence)])
    return f"{text} {evidence.details['verdict']}"


def measure_panels(stock: Stock, evidence: Evidence) -> list[Panel]:
    table, widened = reliabilities(stock, evidence)
    baselines, plans = scored_baselines(table), baseline_plans(stock)
    observed = _observed(stock, evidence)
    by_period = {
        f"{name} (90% range)": [
            *map(with_range, table.rates(plan)[: stock.used], widened.rates(plan))
        ]
        for name, plan in plans.items()
    }
    lots = [lots_panel(stock, evidence)] if len(outlook_of(stock, evidence).lots) > 1 else []
    if stock.profiles.covariates:
        first = [replace(each, half=bool(lots)) for each in (*lots, sites_panel(stock, evidence))]
    else:
        first = [_curve_panel(stock, both_curves(stock, evidence)[1], observed), *lots]
    bent = "" if stock.allowed.all() else " They give way to your rules where they must."
    return [
        *first,
        *([life_panel(stock, evidence)] if stock.settings.requirement else []),
        _histogram(stock),
        _calibration(observed, stock.unit),
        Panel(
            "When the obvious plans use each unit",
            f"Each row is a plan. The colour shows the period in which a unit is used.{bent}",
            pattern_chart(stock, plans.values(), list(plans)),
            typical_ages(stock, baselines),
        ),
        Panel(
            "The obvious plans over time",
            "A high, level line with short bars is best. Each dot is a unit when it is used.",
            periods_chart(table, widened, plans),
            pd.DataFrame({"Period": stock.periods[: stock.used], **by_period}),
        ),
        *fit_panels(stock, evidence),
    ]


def _observed(stock: Stock, evidence: Evidence) -> pd.DataFrame:
    """Pass rates in bands of age, with Wilson's 90% intervals, beside what the curve expects."""
    records = condensed(stock.records)
    group, tested = age_bands(records)
    cells = Observations(records.ages, records.passed, records.failed)
    if stock.profiles.covariates:
        cells = cells_of(stock.tests, stock.link_function, by_outcome=False)
    curve = curve_of(stock, evidence, cells.covariates)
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


def _curve_panel(stock: Stock, curve: Curve, observed: pd.DataFrame) -> Panel:
    unit, oldest_test = stock.unit, stock.records.ages[-1]
    end = max(oldest_test, stock.ages_at_use.max())
    start = (
        min(stock.records.ages[0], stock.ages_at_use.min()) if stock.link_function.log_age else 0.0
    )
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
    styled(figure, x=f"Age ({unit})", y="Chance that a unit works", height=400)
    figure.update_layout(legend_traceorder="normal")
    figure.update_xaxes(range=[start - end / 100, end * 1.01])
    figure.update_yaxes(range=[0, 102], **PERCENT_AXIS)
    text = "The line is the best estimate, and the true curve very likely lies in the band."
    if end > oldest_test:
        text += (
            f" The tests end at {stock.records.age(oldest_test)}, but units can reach "
            f"{stock.records.age(end)}: in the shaded part, the curve is an extrapolation, and "
            "the band allows for other shapes that fit about as well."
        )
    columns = {"Best estimate": mean, "Median": median, "90% range from": low, "90% range to": high}
    numbers = {f"{name} (%)": values.round(1) for name, values in columns.items()}
    table = pd.DataFrame({f"Age ({unit})": ages.round(3), **numbers}).iloc[::5]
    return Panel("Reliability by age", text, figure, table)


def _histogram(stock: Stock) -> Panel:
    unit = stock.unit
    width = round_step((np.ptp(stock.ages) or stock.ages[0] or 1.0) / 20)
    starts, which = np.unique(np.floor(stock.ages / width + 1e-9) * width, return_inverse=True)
    units = np.bincount(which, stock.sizes).astype(np.int64)
    bands = [f"{number(start, width)} to {number(start + width, width)}" for start in starts]
    figure = go.Figure(
        go.Bar(
            x=starts + width / 2,
            y=units,
            width=0.92 * width,
            marker_color=BLUE,
            customdata=bands,
            hovertemplate=f"%{{y:,}} aged %{{customdata}} {unit}<extra></extra>",
        )
    )
    text = f"Each bar counts the units of that age when the plan starts: {stock.total:,} in all."
    return Panel(
        "Ages of the units in stock",
        " ".join([text, *stock.unit_warnings]),
        styled(figure, x=f"Age now ({unit})", y="Units", height=320),
        pd.DataFrame({f"Age now ({unit})": bands, "Units": units}),
        half=True,
    )


def _calibration(observed: pd.DataFrame, unit: str) -> Panel:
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
        "age": f"Average age ({unit})",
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
