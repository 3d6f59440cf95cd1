"""Readings in which one or two columns of numbers hold ages."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ...base.arrays import Array
from ...base.words import listing, plain_words
from ...tables.readings.survey import HINTED, OVERRULING, Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, WRONG, Guess, Layout, worst
from ..events import FAILURE, FOUND
from ..forms.ages import AGES
from . import hints
from .clocks import job_lengths
from .recurrence import times_decision
from .roles import (
    NAMES,
    Columns,
    could_be_ages,
    count_decision,
    is_trait,
    kept,
    unread,
    void_decisions,
)
from .statuses import group_decision, lacking_status, status_choices
from .words import codings, events_in, word_decisions


def as_headed(survey: Survey, columns: Columns) -> Layout:
    signs, ages = [job_lengths(survey, columns)], columns.keys() & {*AGES}
    if ages == {"after"} and unread(survey, columns, "number") and not survey.is_answered("before"):
        doubt = f"nothing says when a unit was found failed, after {columns['after']}."
        signs.append(Guess(cost=DOUBTFUL, doubt=doubt))
    if "time" in columns and not {"after", "before", "survived", "failed_on"} & columns.keys():
        signs += [lacking_status(survey, columns, columns["time"])]
        signs += [] if "status" in columns else [_other_numbers(survey, columns)]
    sign = worst(signs)
    return _layout(survey, columns, sign.cost, sign.doubt, headed=True)


def layouts(survey: Survey, extra: float) -> Iterator[Layout]:
    pool = could_be_ages(survey)
    uncounted = [each for each in pool if not each.says(hints.COUNT)]
    for time, cost in survey.for_role("time", uncounted or pool, hints.AGE):
        yield from _with_age(survey, time, cost, extra, pool)
    chosen = [each for role, each in survey.headed.items() if role in AGES and role != "entry"]
    numbers = (each for each in dict.fromkeys([*chosen, *pool[:6]]) if each.kind == "number")
    for one, other in itertools.permutations(numbers, 2):
        yield from _with_two_ages(survey, one, other, extra)


def _with_age(
    survey: Survey, time: Profile, named: float, extra: float, pool: list[Profile]
) -> Iterator[Layout]:
    extra += named + 2 * time.says(hints.OF_THE_WORK) + 0.3 * time.says(hints.SURVIVED)
    for status, cost in status_choices(survey, [time], time):
        columns = {"time": time, **kept(survey, [time, status], *NAMES, "count", "entry")}
        columns |= {"status": status} if status else kept(survey, [], "failed_on")
        if "failed_on" in columns:
            cost *= "installed" not in survey.headed
        elif not status:
            cost = max(cost, _other_numbers(survey, columns).cost) + (named > HINTED)
        others = [each for each in pool if each not in columns.values()]
        if named:  # of two columns of ages that no header tells apart, the greater is the end
            cost += 1.75 * time.says(hints.START) + any(
                (c.values > time.values).all() for c in others
            )
        cost += extra + job_lengths(survey, columns).cost
        starts = [each for each in others if (each.values < time.values).all()]
        yield _layout(survey, columns, cost + 1.5 * any(each.says(hints.START) for each in starts))
        for start in starts[:2] if status and "entry" not in columns else ():
            if start.says(hints.START) or (named and not start.says(hints.COUNT)):
                unnamed = 1.25 * (not start.says(hints.START))
                yield _layout(survey, {**columns, "entry": start}, cost + unnamed)


def _with_two_ages(survey: Survey, one: Profile, other: Profile, extra: float) -> Iterator[Layout]:
    """They are the bounds of each failure, or else the failures and the survivors."""
    status, unstated = status_choices(survey, [one, other])[0]
    columns = kept(survey, [one, other, status], *NAMES, "count")
    if not (one.values > other.values).any() and not other.says(f"{hints.COUNT}|{hints.SURVIVED}"):
        cost = 2.5 - one.says(hints.LOWER) - other.says(hints.UPPER) - 0.5 * (not other.given.all())
        if (
            np.isin(other.values, one.values).mean() >= 0.5
        ):  # one interval ends where another begins
            cost = max(cost - 1.5, HINTED)
        elif cost > 1 and {"time", "status"} & survey.headed.keys():
            cost += OVERRULING
        # Bounds need no status, unless it says which side is censored.
        cost += bool(status and FOUND not in events_in(status, survey.options))
        bounds = {"after": one, "before": other, **columns} | ({"status": status} if status else {})
        yield _layout(survey, bounds, extra + cost + unstated)
    if (
        _are_alike(one, other, 20)
        and not one.says(hints.SURVIVED)
        and not (other.values == 0).any()
    ):
        cost = (
            3
            - 2 * other.says(hints.SURVIVED)
            - 0.5 * one.says(hints.TO_FAILURE)
            - _are_lists(one, other)
        )
        explained = (status and unstated < 1) or survey.headed.get("time", one) not in (one, other)
        cost = max(cost, HINTED) + OVERRULING * bool(explained) + 2 * other.says(hints.COUNT)
        yield _layout(survey, {"time": one, "survived": other, **columns}, extra + cost)


def _are_alike(one: Profile, other: Profile, factor: float) -> bool:
    return one.median() < factor * other.median() and other.median() < factor * one.median()


def _are_lists(one: Profile, other: Profile) -> bool:
    """Whether two columns look like lists of ages that have nothing to do with each other's rows."""
    ended = all((np.diff(each.given.astype(int)) <= 0).all() for each in (one, other))
    uneven = (one.given != other.given).any() and (ended or not (one.given & other.given).any())
    return bool(uneven and _are_alike(one, other, 10))


def _other_numbers(survey: Survey, columns: Columns) -> Guess:
    """With no status, the survivors may be counted or listed in a column of their own."""
    if survey.is_answered("status", "survived", "failures"):
        return Guess()
    numbers = [each for each in unread(survey, columns, "number") if not is_trait(each)]
    counts = [each for each in numbers if each.is_whole and not each.says(hints.AGE)]
    with_zeros = [each for each in numbers if each.is_whole and (each.values == 0).any()]
    for each in numbers:
        holds = any((c.values <= each.values).all() for c in counts if c is not each)
        said = each in counts and (
            each.says(hints.FAILURES) or (holds and each.says(hints.INSPECTED))
        )
        said |= each.says(hints.SURVIVED)
        if said or _are_lists(columns["time"], each) or (each in with_zeros and with_zeros[1:]):
            doubt = f"there is no status, and column {each} may count or list more units."
            return Guess(cost=WRONG - 1 if said else DOUBTFUL + 0.5, doubt=doubt)
    return Guess()


def _layout(
    survey: Survey, columns: Columns, cost: float, doubt: str = "", *, headed: bool = False
) -> Layout:
    guess = Guess(_words(columns), cost, {}, doubt)
    if not headed and _is_bare(columns):
        doubt = f"nothing says that units failed at the ages under {columns['time']}, or which still run."
        guess = replace(guess, doubt=doubt, blind=True)
    return Layout(columns, guess, cache(partial(_decisions, survey, columns, headed)), headed)


def _is_bare(columns: Columns) -> bool:
    """A list of claims has ages too, but the units that never claimed are not in it."""
    told = columns.keys() & {"status", "survived", "failed_on"}
    return "time" in columns and not (told or columns["time"].says(hints.TO_FAILURE))


def _words(columns: Columns) -> str:
    if "time" not in columns:
        bounds = (columns[role] for role in ("after", "before") if role in columns)
        return f"each failure is bounded by {listing(bounds)}"
    if "survived" in columns:
        return f"{columns['time']} lists the failures, and {columns['survived']} the survivors"
    said = f"{columns['time']} is the age"
    said += f", from {columns['entry']} on" if "entry" in columns else ""
    if "status" in columns:
        return f"{said}, with {columns['status']} as the status"
    return said if "failed_on" in columns else f"{said} at failure"


def _decisions(survey: Survey, columns: Columns, headed: bool) -> list[list[Guess]]:
    time, status = columns.get("time"), columns.get("status")
    events = codings(survey, status, "ages", time) if status else [np.full(survey.rows, FAILURE)]
    failed = np.isin(events[0], (FAILURE, FOUND)) if status else None
    single = time is not None and "survived" not in columns
    times = times_decision(survey, columns, events) if single else []
    return [
        times,
        *word_decisions(survey, status, "ages" if time else "bounds", time),
        count_decision(survey, columns, failed),
        group_decision(survey, columns, failed),
        _when_failed(survey, columns, failed, headed) if single and not times else [],
        *void_decisions(survey, columns),
    ]


def _when_failed(
    survey: Survey, columns: Columns, failed: Array | None, headed: bool
) -> list[Guess]:
    """A unit that fails a test had failed at some time before it."""
    options, time, status = survey.options, columns["time"], columns.get("status")
    if status is None or failed is None or options.failed or not failed.any():
        return []
    told = options.failed_value or options.events
    tested = not told and any(plain_words(word).startswith("pass") for word in status.words)
    if not tested:
        named = time.says(hints.SEEN_ONCE.replace("test|", "at test|")) or status.says(
            hints.SEEN_ONCE
        )
        if headed or not (named or np.isin(time.values[failed], time.values[~failed]).mean() > 0.8):
            return []
    doubt = "each unit may have been seen only once, at that age."
    return [
        Guess("a unit failed at its age", DOUBTFUL if tested else 1, {"failed": "at"}, doubt),
        Guess("a unit was seen once, and had failed by its age", 1.0, {"failed": "by"}),
    ]
