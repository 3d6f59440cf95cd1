"""A fit of tests alone, with no stock to plan: its sentences, its curve and its figures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from ....core.base.words import count, percent
from ....core.model import Panel
from ....core.plots.theme import BLUE, faded, short, styled
from ..curves import chosen_curve
from ..measuring import FitOfTests
from ..reliability.curve import INTERVAL
from .charts import PERCENT_AXIS
from .curve import calibration_panel, curve_panel, observed_rates
from .fit import fit_panels

MOST_LEVELS = 40


def findings_and_panels(fit: FitOfTests) -> tuple[list[str], list[Panel]]:
    records, evidence, details = fit.records, fit.evidence, fit.evidence.details
    counted = f"Of {count(details['tests'], 'test')}, {details['failures']:,} failed."
    figures = list(fit_panels(records, fit.link_function, evidence))
    if not fit.aged:
        return [counted, details["verdict"]], [*_by_level(fit), *figures[:1]]
    curve, ages = chosen_curve(fit.link_function, evidence, ()), records.ages[[0, -1]]
    rates, observed = (
        curve.at(ages),
        observed_rates(records, fit.tests, fit.link_function, evidence),
    )
    ends = [
        f"{_percent(own.mean())} at age {records.age(age)} (90% range {_percent(low)} to {_percent(high)})"
        for age, own, (low, high) in zip(
            ages, rates, np.quantile(rates, INTERVAL, axis=1).T, strict=True
        )
    ]
    whose = " for an average unit" * bool(fit.tests.covariates)
    said = [
        f"{counted} The chance of a pass{whose} is {', and '.join(dict.fromkeys(ends))}.",
        f"The tests show nothing past age {records.age(ages[1])}. {details['verdict']}",
    ]
    chart = curve_panel(records, curve, observed, ages)
    if whose:
        pooled = (
            "The line is for an average unit, and each dot pools all the units of about its age."
        )
        chart = replace(chart, text=f"{chart.text} {pooled}")
    return said, [chart, calibration_panel(observed, records.unit), *_by_level(fit), *figures]


def _percent(chance: float) -> str:
    """Reliabilities differ in their last nines."""
    return (
        percent(chance) if chance < 0.99 else f"{chance:.2%}" if chance < 0.9999 else "over 99.99%"
    )


def _by_level(fit: FitOfTests) -> Iterator[Panel]:
    """For each column of groups, their chances of a pass at the tests' average age."""
    age = float(f"{np.average(fit.records.ages, weights=fit.records.tested):.2g}")
    for each in (each for each in fit.tests.covariates if each.levels):
        levels = np.arange(len(each.levels))
        curve = chosen_curve(fit.link_function, fit.evidence, [replace(each, values=levels)])
        rates = 100 * curve.at(np.full(len(levels), age), levels)
        shown = np.argsort(rates.mean(axis=1), kind="stable")[:MOST_LEVELS]
        mean, (low, high) = rates[shown].mean(axis=1), np.quantile(rates[shown], INTERVAL, axis=1)
        bars = {
            "array": high - mean,
            "arrayminus": mean - low,
            "color": faded(BLUE, 0.5),
            "width": 0,
        }
        dots = go.Scatter(x=mean, mode="markers", marker={"color": BLUE, "size": 9}, error_x=bars)
        dots.update(y=np.arange(len(shown)), hovertemplate="%{x:.1f}%<extra></extra>")
        figure = styled(go.Figure(dots), x="Chance of a pass", height=130 + 24 * len(shown))
        names = [short(each.levels[level], 24, ending=6) for level in shown]
        figure.update_xaxes(**PERCENT_AXIS)
        figure.update_yaxes(
            tickvals=np.arange(len(shown)), ticktext=names, autorange="reversed", zeroline=False
        )
        text = f"At age {fit.records.age(age)}, the tests' average. " * fit.aged
        text += "The worst comes first, and each bar is the 90% range."
        text += f" These are {len(shown)} of the {len(levels):,}." * (len(levels) > len(shown))
        yield Panel(f"By {each.header}", text, figure)
