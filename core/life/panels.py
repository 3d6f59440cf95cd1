"""A fit's charts and tables. What lies past the oldest record is shaded, since nothing was seen there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from ..base.arrays import Array
from ..base.words import count, listing, number, sentence, titled
from ..model import Panel
from ..plots.theme import AXIS, BLUE, GREY, ORANGE, assembled, faded, plain, short
from ..plots.traces import band
from . import fit_summary
from .distributions import TITLES
from .empirical import kaplan_meier, mean_failures
from .fit import Fit
from .fit_summary import age_text, interval
from .lives import Lives

MOST_CHARTED, MOST_BARS, MOST_DOTS, MOST_ROWS = 12, 25, 150, 2_000
BAND = "The band is the 90% range. Nothing was seen in the grey part."


def lives_panels(lives: Lives, names: Sequence[str], unit: str) -> list[Panel]:
    """For a model's Measure: each life with its source and range, and then the fit's charts."""
    if lives.fit is None:
        return []
    table = _summary(lives.fit, lives.groups)
    typed = np.flatnonzero(~lives.fitted).tolist()
    means = [age_text(mean, unit) for mean in np.nan_to_num(lives.estimate.mean[typed])]
    rows = {"Part": [names[at] for at in typed], "Source": "As typed", "Average life": means}
    table = pd.concat([table, pd.DataFrame(rows)], ignore_index=True).fillna("")
    return [_summary_panel(table), *fit_panels(lives.fit, lives.groups)]


def _summary_panel(table: pd.DataFrame) -> Panel:
    text = "Lives from records count the units that have not failed too, and are carried through with their ranges."
    return Panel("How long they last", text, table=table)


def wear_summary(lives: Lives) -> str:
    """A sentence on which of the fitted parts wear out."""
    if lives.fit is None:
        return ""
    verdicts, names = fit_summary.verdicts(lives.fit), lives.fit.records.names
    worn = [names[at] or "the part" for at in lives.groups if verdicts[at][0] == "wear-out"]
    rest = [names[at] or "the part" for at in lives.groups if verdicts[at][0] != "wear-out"]
    if not worn and any(each.groups[lives.groups].any() for each in lives.fit.differences):
        return "Taken together, the records cannot show whether the parts wear out."
    if not worn:
        return "The records show no wear-out, so servicing early may not help."
    none = (
        f", but none in {listing(rest, 5, 'or')}, where servicing early may not help"
        if rest
        else ""
    )
    return f"The records show wear-out in {listing(worn, 5)}{none}."


def _summary(fit: Fit, groups: Array) -> pd.DataFrame:
    unit, verdicts = fit.records.unit, fit_summary.verdicts(fit)
    means, b10 = fit.estimate.mean, fit.estimate.quantile(0.1)
    ranges = interval(fit.draws.mean, means)
    rows = [
        (
            fit.records.names[at] or "All",
            fit_summary.source_text(fit, at),
            ("" if fit.records.failures[at] else "over ") + age_text(means[at], unit),
            fit_summary.range_text(ranges[at], unit),
            age_text(b10[at], unit),
            f"{_pattern(*verdicts[at][:2])} (shape {fit.as_weibull.estimate.shape[at]:.2g})",
        )
        for at in groups
    ]
    headers = ["Part", "Source", "Average life", "90% range", "One in ten gone by", "Pattern"]
    return pd.DataFrame(rows, columns=headers)


def _pattern(verdict: str, chance: float | None) -> str:
    sure = verdict in ("random failure", "unknown") or (
        chance is not None and max(chance, 1 - chance) >= fit_summary.SURE
    )
    return sentence(verdict if sure else f"probably {verdict}")


def summary_panel(fit: Fit) -> Panel:
    return _summary_panel(_summary(fit, np.arange(len(fit.source))))


def fit_panels(fit: Fit, groups: Array) -> list[Panel]:
    most_failures = groups[np.argsort(-fit.records.failures[groups], kind="stable")]
    panels = [_side_by_side(fit, most_failures[:MOST_BARS], len(groups))] if len(groups) > 1 else []
    verdicts = fit_summary.verdicts(fit)
    for at in most_failures[:MOST_CHARTED].tolist():
        subject = fit.records.names[at] if len(groups) > 1 else ""
        panels += [replace(each, subject=subject) for each in _charts(fit, at, verdicts[at][2])]
    return [*panels, _parameters(fit, groups), comparison_panel(fit, groups), _understood(fit)]


def _axis(title: str, **options: Any) -> dict[str, Any]:
    return {**AXIS, "title": {"text": plain(title)}, **options}


def _side_by_side(fit: Fit, groups: Array, total: int) -> Panel:
    b10 = fit.estimate.quantile(0.1)
    ranges = interval(fit.draws.quantile(0.1), b10)
    groups = groups[np.argsort(-b10[groups], kind="stable")]
    places = np.arange(len(groups))
    names = [short(fit.records.names[at], 24, ending=6) for at in groups]
    ends = np.column_stack([ranges[groups], np.full(len(groups), np.nan)]).ravel()
    traces = [
        {
            "x": ends,
            "y": places.repeat(3),
            "mode": "lines",
            "line": {"color": faded(BLUE, 0.4), "width": 7},
            "hoverinfo": "skip",
        },
        {
            "x": b10[groups],
            "y": places,
            "mode": "markers",
            "marker": {"color": BLUE, "size": 11},
            "hovertemplate": "%{x:.3~r}<extra></extra>",
        },
    ]
    figure = assembled(
        traces,
        height=110 + 26 * len(groups),
        showlegend=False,
        xaxis=_axis(
            titled("Age by which one in ten fails", fit.records.unit),
            type="log",
            minorloglabels="complete",
        ),
        yaxis={**AXIS, "tickvals": places, "ticktext": names},
    )
    text = (
        "Further right lasts longer. Where two bars overlap, the records may not tell them apart."
    )
    text += f" These are the {len(groups)} with most failures." * (total > len(groups))
    return Panel("Side by side", text, figure, _summary(fit, groups))


def _charts(fit: Fit, at: int, verdict: str) -> list[Panel]:
    records, life, draws = fit.records.only(at), fit.estimate[at], fit.draws[at, ::5]
    oldest, across = float(records.oldest[0]), titled("Age", records.unit)
    end = float(np.clip(life.quantile(0.95), 1.15 * oldest, 3 * oldest))
    ages, survival = kaplan_meier(records)
    middles = 1 - (survival + np.append(1, survival[:-1])) / 2
    dots = np.unique(np.linspace(0, len(ages) - 1, min(len(ages), MOST_DOTS)).astype(int))
    shade = {"type": "rect", "x0": oldest, "x1": end, "yref": "paper", "y0": 0, "y1": 1}
    shade |= {"fillcolor": faded(GREY, 0.18), "line": {"width": 0}, "layer": "below"}

    def chart(x: Array, y: Array, spread: Array, seen: dict[str, Any], **layout: Any) -> Figure:
        line = {"x": x, "y": y, "mode": "lines", "line": {"color": BLUE}}
        low, high = interval(spread).T
        traces = [
            band(x, low, high, BLUE, name="90% range"),
            {**line, "name": TITLES[fit.distribution]},
        ]
        seen = seen and {"name": "Records", "line": {"color": ORANGE, "shape": "hv"}, **seen}
        layout = {"xaxis": _axis(across, range=[0, end]), **layout}
        return assembled([*traces, *[seen] * bool(seen)], height=320, shapes=[shade], **layout)

    x = np.linspace(end / 200, end, 80)
    steps = {"x": [0, *ages[dots], oldest], "mode": "lines"}
    steps["y"] = 100 * np.array([1, *survival[dots], survival.min(initial=1)])
    surviving = chart(
        x,
        100 * life.survival(x),
        100 * draws.survival(x[:, None]),
        steps,
        yaxis=_axis("Still working (%)"),
    )
    rate = life.hazard(x)
    per = f" (per {records.unit.removesuffix('s')})" if records.unit else ""
    top = 1.6 * rate[4:][x[4:] <= 1.15 * oldest].max()
    hazard = chart(
        x,
        rate,
        draws.hazard(x[:, None]),
        {},
        yaxis=_axis(f"Failure rate{per}", range=[0, top]),
        showlegend=False,
    )

    first = ages[0] if len(ages) else oldest / 4
    x = np.geomspace(first / 1.5, end, 60)
    chances = np.array([1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 0.999])
    paper = chart(
        x,
        life.cumulative_hazard(x),
        draws.cumulative_hazard(x[:, None]),
        {"x": ages[dots], "y": -np.log1p(-np.minimum(middles[dots], 0.9999)), "mode": "markers"},
        xaxis=_axis(across, type="log", minorloglabels="complete", range=np.log10([x[0], end])),
        yaxis=_axis(
            "Failed by then",
            type="log",
            tickvals=-np.log1p(-chances),
            ticktext=[f"{100 * each:g}%" for each in chances],
            range=np.log10(
                [
                    max(min(float(life.cumulative_hazard(x[0])), middles.min(initial=1)) / 3, 1e-7),
                    10,
                ]
            ),
        ),
    )
    panels = [
        Panel(
            "How many last to each age",
            f"The steps are what the records show (Kaplan-Meier). {BAND}",
            surviving,
            half=True,
        ),
        Panel("How the risk changes with age", verdict, hazard, half=True),
        Panel(
            "Probability plot",
            f"Dots that follow the line mean a good fit. A Weibull is straight here. {BAND}",
            paper,
            half=True,
            advanced=True,
        ),
    ]
    times, means = mean_failures(records)
    if len(times):
        dots = np.unique(np.linspace(0, len(times) - 1, MOST_DOTS).astype(int))
        trace = {
            "x": [0, *times[dots]],
            "y": [0, *means[dots]],
            "mode": "lines",
            "line": {"shape": "hv"},
        }
        axes = {
            "xaxis": _axis(titled("Time in the log", records.unit)),
            "yaxis": _axis("Failures so far"),
        }
        text = "The mean for each asset. A curve that bends upwards means that the assets are getting worse."
        figure = assembled([trace], height=320, **axes)
        panels.append(Panel("Failures over time", text, figure, half=True, advanced=True))
    return panels


def _parameters(fit: Fit, groups: Array) -> Panel:
    table = pd.DataFrame({"Part": [fit.records.names[at] or "All" for at in groups]})
    for name, (values, ends) in fit_summary.parameter_ranges(fit).items():
        label = sentence(name) if len(name) > 1 else name
        table[titled(label, fit.records.unit * (name == "scale"))] = [*map(_digits, values[groups])]
        table[f"{label}: 90% range"] = [" to ".join(map(_digits, each)) for each in ends[groups]]
    text = f"The parameters of the {TITLES[fit.distribution]} distribution, for use elsewhere."
    if fit.distribution == "weibull":
        text += " A shape above 1 means wear-out, and 63% have failed by the age of the scale."
    return Panel("The fitted parameters", text, table=table)


def _digits(value: float) -> str:
    return number(float(f"{value:.4g}"), value / 1000)


def comparison_panel(fit: Fit, groups: Array) -> Panel:
    aic = pd.DataFrame({TITLES[name]: each[groups] for name, each in fit.comparison.items()})
    table = aic.sub(aic.min(axis=1), axis=0).round(1).astype(object).fillna("")
    table.insert(0, "Part", [fit.records.names[at] or "All" for at in groups])
    text = (
        "How far each is behind the best, by AIC. Up to 2 behind fits about as well, and over 10 "
        "clearly worse. It takes three failures to compare them."
    )
    return Panel("Which distribution fits best", text, table=table, advanced=True)


def _understood(fit: Fit) -> Panel:
    records = fit.records.take(np.arange(min(len(fit.records.group), MOST_ROWS)))
    ending = np.where(records.running, "Still running", "Taken out while working")
    ending = np.where(records.before > records.after, "Found failed later", ending)
    table = pd.DataFrame(
        {
            "Row": records.row,
            "Asset": records.asset,
            "Part": np.array(records.names, dtype=object)[records.group],
            titled("Age", records.unit): records.after.round(2),
            "Then": np.where(records.before == records.after, "Failed", ending),
            "How many": records.count.astype(int),
        }
    )
    table = table.loc[:, (table != "").any()]
    text = "One line for each life, with the row of your file at which it ends."
    if len(fit.records.group) > MOST_ROWS:
        text += f" These are the first {count(MOST_ROWS, 'life', 'lives')}."
    return Panel("How the records were understood", text, table=table, advanced=True)
