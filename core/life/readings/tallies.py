"""Readings in which columns count the units that failed, survived or were inspected at each age."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from ...tables.readings.survey import HINTED, OVERRULING, Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, Guess, Layout
from .hints import AGE, COUNT, FAILURES, INSPECTED, SURVIVED
from .roles import NAMES, Columns, could_be_ages, is_trait, kept


def as_headed(survey: Survey, columns: Columns) -> Layout:
    open_ = not (survey.options.failed or survey.options.population)
    return Layout(columns, Guess(), lambda: [_when(columns)] * open_, as_headed=True)


def layouts(survey: Survey, extra: float) -> Iterator[Layout]:
    chosen = [c for r, c in survey.headed.items() if r in ("failures", "survivors", "inspected")]
    whole = [*chosen, *(c for c in survey.free("number") if c.is_whole and not is_trait(c))]
    status = survey.headed.get("status")
    if status in whole:
        extra = 0 if status.says(FAILURES) and not status.is_flag else max(extra, OVERRULING)
    for time, cost in survey.for_role("time", could_be_ages(survey), AGE)[:2]:
        pool = [
            each
            for each in whole
            if (each is not time and not each.numbers_the_rows) or each.says(FAILURES)
        ]
        for one, other in itertools.permutations([c for c in pool if c is not time][:5], 2):
            for roles, unnamed, words in _roles(one, other):
                columns = {"time": time, **roles, **kept(survey, [time, one, other], *NAMES)}
                guess = Guess(words, extra + cost + unnamed)
                yield Layout(columns, guess, lambda c=columns: [_when(c)])  # type: ignore[misc]
        for one in (each for each in pool if each.says(FAILURES) and not each.is_flag):
            # Unless the survivors are counted too, only the number inspected can tell of them.
            columns = {"time": time, "failures": one, **kept(survey, [time, one], *NAMES)}
            guess = Guess(
                f"{one} counts failures, and no unit survived",
                extra + cost + DOUBTFUL + 2 * any(c not in (time, one) for c in pool),
            )
            yield Layout(columns, guess, lambda c=columns: [_when(c)[:2]])  # type: ignore[misc]


def _roles(one: Profile, other: Profile) -> Iterator[tuple[dict[str, Profile], float, str]]:
    fails = one.says(FAILURES) and not one.says(SURVIVED)
    cost = HINTED if fails else 4 if one.says(f"{SURVIVED}|{INSPECTED}") else 1.25
    cost += 0.25 * (np.nansum(one.values) > np.nansum(other.values)) * (not fails)
    cost += 2 * (other.says(AGE) and not other.says(f"{SURVIVED}|{INSPECTED}"))
    cost += 2 * (not (fails or other.says(f"{SURVIVED}|{INSPECTED}") or (one.values == 0).any()))
    within = not (one.values > other.values).any()
    survive = other.says(SURVIVED)
    yield (
        {"failures": one, "survivors": other},
        cost
        + (
            0
            if survive
            else 2.5
            if within and other.says(f"{INSPECTED}|{COUNT}")
            else 1 + 2 * other.says(FAILURES)
        ),
        f"{one} counts failures, and {other} survivors",
    )
    if within:
        unnamed = 2.5 if survive else 0 if other.says(INSPECTED) else 0.75
        yield (
            {"failures": one, "inspected": other},
            cost + unnamed,
            f"{one} counts failures out of {other}",
        )
        if one.says(SURVIVED):
            yield (
                {"survivors": one, "inspected": other},
                HINTED + unnamed,
                f"{one} counts survivors out of {other}",
            )


def _when(columns: Columns) -> list[Guess]:
    """Rows that have failures and survivors both, in a share that rises, were each seen once."""
    counts = [
        np.nan_to_num(columns[r].values)
        for r in ("failures", "survivors", "inspected")
        if r in columns
    ]
    order = np.argsort(columns["time"].values)
    if "inspected" in columns:
        failed = counts[0] if "failures" in columns else counts[1] - counts[0]
        left = (counts[-1] - failed)[order][:-1]
        same = "part" in columns or (counts[-1][order][1:] <= left).all()
        at, since, by = (0.5, 0.25, 1.5 if "part" not in columns else 0) if same else (9, 9, 0)
    elif len(counts) > 1:
        both = ((counts[0] > 0) & (counts[1] > 0)).mean()
        regular = len({*np.diff(columns["time"].values[order])}) <= 2
        at, since, by = (0.5, 0.75, 0.25) if both > 0.6 else (0, 1 if regular else 2.5, 3)
    else:
        at, since, by = 0, 0.1, 9
    return [
        Guess("they failed at that age", at + 0.01, {"failed": "at"}),
        Guess("they failed since the row before", since, {"failed": "since"}),
        Guess("each row is its own units, seen once", by, {"failed": "by"}),
    ]
