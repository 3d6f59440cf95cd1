"""What a fit says: as JSON, as a verdict on wear, and as warnings."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.words import count, listing, number, percent, rough
from ..tables.diagnostics import quoted
from ..tables.values.units import DAYS_IN
from .distributions import TITLES, Life
from .empirical import mean_failures
from .fit import ASSUMED, BORROWED, FEW, GIVEN, OWN, RANGE, Fit

SURE, LIKELY = 0.95, 0.85
CLEARLY_BETTER = 4
"""The lead in AIC from which another distribution is worth a word."""
SOURCES = ("own", "given", "borrowed", "assumed")


def age_text(age: float, unit: str) -> str:
    if unit == "days" and age > 1000:
        age, unit = age / DAYS_IN["years"], "years"
    return f"{number(float(f'{age:.3g}'))} {unit}".strip()


def range_text(ends: Array, unit: str) -> str:
    low, high = (age_text(end, unit) for end in ends)
    return f"{low.removesuffix(' ' + high.partition(' ')[2])} to {high}"


def interval(draws: Array, estimate: Array | None = None) -> Array:
    """The 90% range over the last axis, which comes to hold its two ends.

    With few failures a posterior is so skewed that it may miss the `estimate`, and is then widened.
    """
    low, high = np.quantile(np.sort(draws), RANGE, axis=-1)
    if estimate is not None:
        low, high = np.fmin(low, estimate), np.fmax(high, estimate)
    return np.stack([low, high], axis=-1)


def parameter_ranges(fit: Fit) -> dict[str, tuple[Array, Array]]:
    """By name: each group's estimate, and its range."""
    draws = fit.draws.parameters
    return {n: (each, interval(draws[n], each)) for n, each in fit.estimate.parameters.items()}


def verdicts(fit: Fit) -> list[tuple[str, float | None, str]]:
    """For each group: the verdict, the chance that its hazard rises with age, and both in words."""
    weibull = fit.as_weibull
    chances, shapes = weibull.posterior.chance_above(1), interval(weibull.draws.shape)
    found: list[tuple[str, float | None, str]] = []
    for source, chance, shape, (low, high) in zip(
        weibull.source, chances.tolist(), weibull.estimate.shape, shapes, strict=True
    ):
        if source != OWN:
            kind = (
                "wear-out" if shape > 1.1 else "early failure" if shape < 0.9 else "random failure"
            )
            text = {
                GIVEN: f"The shape that you gave means {kind}.",
                BORROWED: f"Its own records cannot show whether it wears out. The others suggest {kind}.",
                ASSUMED: "The records cannot show whether it wears out.",
            }[source]
            found.append(("unknown" if source == ASSUMED else kind, None, text))
        elif chance >= SURE:
            text = f"It wears out: failures grow likelier with age ({percent(min(chance, 0.999))} sure)."
            found.append(("wear-out", chance, text))
        elif chance <= 1 - SURE:
            text = (
                f"It fails early: new units are the likeliest to fail ({percent(min(1 - chance, 0.999))} "
                "sure), so servicing early cannot help."
            )
            found.append(("early failure", chance, text))
        elif low > 0.7 and high < 1.4:
            text = "It fails at random, whatever its age, so servicing early cannot help."
            found.append(("random failure", chance, text))
        elif max(chance, 1 - chance) >= LIKELY:
            kind, does = (
                ("wear-out", "wears out") if chance > 0.5 else ("early failure", "fails early")
            )
            text = f"It probably {does} ({percent(max(chance, 1 - chance))} sure), though it may just fail at random."
            found.append(
                (kind, chance, text + " Servicing early is unlikely to help." * (chance < 0.5))
            )
        else:
            text = (
                f"It may just fail at random: the chance that it wears out is {percent(chance)}. "
                "The records do not show that servicing early would help."
            )
            found.append(("random failure", chance, text))
    for mixed in reversed(fit.differences):
        text = (
            f"Its lives differ by {quoted(mixed.header)}, so taken together they cannot show "
            "whether it wears out, or whether servicing early would help."
        )
        for at in np.flatnonzero(mixed.groups & (weibull.source == OWN)).tolist():
            found[at] = found[at] if found[at][0] == "wear-out" else ("unknown", None, text)
    return found


def life_sentence(fit: Fit, group: int) -> str:
    unit, mean = fit.records.unit, float(fit.estimate[group].mean)
    if not fit.records.failures[group]:
        return f"Nothing has failed, so its average life is probably over {age_text(mean, unit)}."
    between = range_text(interval(fit.draws[group].mean, np.array(mean)), unit)
    b10 = age_text(float(fit.estimate[group].quantile(0.1)), unit)
    return (
        f"It lasts {age_text(mean, unit)} on average (90% range {between}), and one in ten "
        f"fails by {b10}."
    )


def source_text(fit: Fit, group: int) -> str:
    records = fit.records
    shape = ("", ", your shape", ", borrowed shape", ", assumed shape")[fit.source[group]]
    shape = "" if fit.distribution == "exponential" else shape
    return f"{count(records.failures[group], 'failure')} of {records.units[group]:,}{shape}"


def warnings(
    fit: Fit, groups: Array | None = None, *, compare: bool = True, to_switch: str = ""
) -> list[str]:
    records, source = fit.records, fit.source
    asked = np.isin(np.arange(len(source)), np.arange(len(source)) if groups is None else groups)
    means = interval(fit.draws.mean)
    cases = [
        (
            ~fit.converged,
            "The fit{of} stopped before it had settled on the best values, so the life and its "
            "range may be off. Check the records for ages that are far out of line.",
        ),
        (
            records.failures == 0,
            "Nothing has failed{of}, so the life is only a cautious guess: it is worked out as if "
            "the oldest unit had just failed. The true life may be far longer.",
        ),
        (
            fit.overruled,
            "The failures{of} are too few or too alike in age to fix a shape, so the one given is "
            "a compromise. If they were only found at that age, by an inspection, they happened "
            "earlier: set the reading option failed to by.",
        ),
        (
            (source == BORROWED) & ~fit.overruled,
            "The records{of} are too thin to fix a shape, so it is borrowed from the other records.",
        ),
        (
            (source == ASSUMED) & ~fit.overruled,
            "The records{of} are too thin to fix a shape, and there is none to borrow, so little "
            "or no wear is assumed. Give a Weibull shape if you know one.",
        ),
        (
            (source == OWN) & (records.failures < FEW),
            "The shape{of} rests on two failures, so it is very uncertain.",
        ),
        (
            (fit.estimate.mean > 2 * records.oldest) & (records.failures > 0),
            "The average life{of} lies far past the oldest record, so it rests on the curve's "
            "shape and not on what was seen. Trust the age by which one in ten fails more.",
        ),
        (
            (means[:, 1] > 20 * means[:, 0]) & (records.failures > 0),
            "The average life{of} is known only to within a factor of 20 or more.",
        ),
    ]
    if compare:
        aic = fit.comparison
        best = np.nan_to_num(np.array([*aic.values()]), nan=np.inf).argmin(axis=0)
        for place, (name, own) in enumerate(aic.items()):
            text = f"The {TITLES[name]} distribution fits the records{{of}} clearly better. {to_switch}".strip()
            cases.append(((best == place) & (own < aic[fit.distribution] - CLEARLY_BETTER), text))
    found = []
    for rows, text in cases:
        if names := [records.names[at] for at in np.flatnonzero(rows & asked)]:
            found.append(text.replace("{of}", f" for {listing(names, 6)}" if names[0] else ""))
    return found


def expected_failures(fit: Fit, life: Life, span: float) -> Array:
    """By group, how many of the units now running fail within `span`."""
    running = fit.records.take(fit.records.running)
    chances = life[running.group].fails_within(span, running.after)
    return np.bincount(running.group, running.count * chances, len(running.names))


def to_json(fit: Fit, forecast: float | None = None) -> dict[str, Any]:
    records, estimate, draws = fit.records, fit.estimate, fit.draws

    def finite(value: float) -> float | None:
        return float(value) if math.isfinite(value) else None

    ranges = {name: ends.tolist() for name, (_, ends) in parameter_ranges(fit).items()}
    b10 = estimate.quantile(0.1)
    summaries = {
        "b10": (b10, interval(draws.quantile(0.1), b10).tolist()),
        "mean": (estimate.mean, interval(draws.mean, estimate.mean).tolist()),
    }
    parameters, comparison = estimate.parameters, fit.comparison
    ahead = None if forecast is None else expected_failures(fit, estimate, forecast)
    logged, groups = ~np.isnan(records.start), []
    free = (fit.source == OWN) + 1
    for at, (verdict, chance, text) in enumerate(verdicts(fit)):
        entry = {
            "name": records.names[at] or None,
            "units": int(records.units[at]),
            "failures": int(records.failures[at]),
            "distribution": fit.distribution,
            "estimate": {name: float(values[at]) for name, values in parameters.items()},
            "log_likelihood": finite(fit.log_likelihood[at]),
            "aic": finite(2 * free[at] - 2 * fit.log_likelihood[at]),
            "interval": {name: ends[at] for name, ends in ranges.items()},
            **{
                name: {"estimate": float(values[at]), "interval": ends[at]}
                for name, (values, ends) in summaries.items()
            },
            "shape_source": SOURCES[fit.source[at]],
            "verdict": verdict,
            "chance_of_wear_out": chance,
            "summary": text,
            "comparison": {name: finite(aic[at]) for name, aic in comparison.items()},
        }
        if ahead is not None:
            entry["forecast"] = float(ahead[at])
        if logged.any():
            entry["mean_failures"] = np.column_stack(mean_failures(records.only(at))).tolist()
        groups.append(entry)
    return {"groups": groups, "unit": records.unit or None, "warnings": warnings(fit)}


def forecast_sentence(fit: Fit, group: int, span: float) -> str:
    more = number(rough(float(expected_failures(fit, fit.estimate, span)[group])))
    return f"Of those still running, expect {more} to fail in the next {age_text(span, fit.records.unit)}."
