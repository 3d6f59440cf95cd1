"""Readings in which each row is an event on an asset, and lives run from one date to the next."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import pandas as pd

from ...tables.readings.survey import HINTED, OVERRULING, Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, WRONG, Guess, Layout, worst
from ..events import FAILURE
from . import hints
from .clocks import other_clock
from .orders import order_decisions
from .recurrence import is_roll
from .roles import (
    Columns,
    dates_of,
    is_steady,
    is_trait,
    kept,
    owners,
    repeats_with,
    series_of,
    unread,
)
from .statuses import group_decision, lacking_status, status_choices
from .words import codings, events_in, word_decisions


def as_headed(survey: Survey, columns: Columns) -> Layout:
    signs = [other_clock(survey, columns)]
    signs += [lacking_status(survey, columns)] if "status" in columns else []
    # A roll call may be better read by its ages, so other forms have to stay in the running.
    signs += [Guess(cost=0.01, doubt=each.doubt) for each in _roll(survey, columns)[:1]]
    sign = worst(signs)
    return _layout(survey, columns, Guess(_words(columns), sign.cost, {}, sign.doubt), headed=True)


def layouts(survey: Survey, extra: float) -> Iterator[Layout]:
    dates, headed = dates_of(survey), survey.headed
    for (status, unstated), date in itertools.product(status_choices(survey, [])[:3], dates):
        role = "failed_on" if headed.get("failed_on") is date and not status else "date"
        for asset, cost in _assets(survey, status):
            if asset and is_steady(asset, date):
                continue
            start = next((c for c in dates if asset and _installs(survey, c, asset, date)), None)
            roles = {role: date, "asset": asset, "status": status, "installed": start}
            columns = {name: each for name, each in roles.items() if each}
            columns |= kept(survey, columns.values(), "part", "type", "subgroup", "count")
            if not status:
                cost += 0.5 if start else 0 if date.says(hints.FAILED_ON) else 1.5
            cost += extra + unstated + _as_the_date(survey, columns, role, dates)
            answers = {} if {"date", "asset", "status"} <= columns.keys() else {"times": "clock"}
            guess = Guess(_words(columns), cost + other_clock(survey, columns).cost, answers)
            yield _layout(survey, columns, guess)


def _assets(survey: Survey, status: Profile | None) -> list[tuple[Profile | None, float]]:
    """With their costs. None stands for a log of a single asset."""
    pool = [each for each in owners(survey, [status]) if each is not survey.headed.get("count")]
    most = max((len(each.levels) for each in pool if each.kind == "text"), default=0)
    found: list[tuple[Profile | None, float]] = []
    sound = survey.headed.get("asset") in pool
    for each, cost in survey.for_role("asset", pool, hints.ASSET, sound=sound):
        if cost > HINTED:
            cost += 2 * (2 * len(each.levels) < most or each.says(hints.AGE)) + (
                each.kind == "number"
            )
        cost += 1.5 * (is_trait(each) or FAILURE in events_in(each, survey.options))
        found += [(each, cost)] * (each is not status and not each.is_unique)
    return [*found, (None, DOUBTFUL + OVERRULING * bool(found))]


def _installs(survey: Survey, start: Profile, asset: Profile, date: Profile) -> bool:
    """An installation is shared by an asset's rows, where the start of a job is not."""
    if start is date or (start.values > date.values).any():
        return False
    named = start is survey.headed.get("installed") and repeats_with(asset, start)
    return is_steady(asset, start) or (named and date.median(since=start) > 30)


def _as_the_date(survey: Survey, columns: Columns, role: str, dates: list[Profile]) -> float:
    date, own = columns[role], survey.headed.get(role)
    # A job has several dates, and the first is nearest to the failure.
    others = (c for c in dates if c not in columns.values() and (c.given & date.given).any())
    late = 0.2 * sum(date.median(since=each) > 0 for each in others)
    if own is date:
        return float(late)
    sound = own is not None and "asset" in survey.headed and not survey.headed["asset"].is_unique
    return float(late) + (HINTED if date.says(hints.WHEN) else 0.75) + OVERRULING * sound


def _date(columns: Columns) -> Profile:
    return columns.get("date") or columns["failed_on"]


def _words(columns: Columns) -> str:
    whose = f"each {columns['asset']}" if "asset" in columns else "one asset"
    said = f"it is a log of {whose}, dated by {_date(columns)}"
    said += f", from {columns['installed']} on" if "installed" in columns else ""
    return said + (f", with {columns['status']} as the status" if "status" in columns else "")


def _layout(survey: Survey, columns: Columns, guess: Guess, *, headed: bool = False) -> Layout:
    return Layout(columns, guess, cache(partial(_decisions, survey, columns)), headed)


def _decisions(survey: Survey, columns: Columns) -> list[list[Guess]]:
    status, date = columns.get("status"), _date(columns)
    events = codings(survey, status, "log")[0] if status else np.where(date.given, FAILURE, -2)
    return [
        _roll(survey, columns),
        *word_decisions(survey, status, "log"),
        group_decision(survey, columns, events == FAILURE),
        *order_decisions(survey, columns, date, events),
    ]


def _roll(survey: Survey, columns: Columns) -> list[Guess]:
    """In a roll call the units share their dates."""
    status, date = columns.get("status"), _date(columns)
    if not status or survey.options.times or len(date.levels) > survey.rows / 2:
        return []
    series, days = pd.Series(series_of(survey, columns.get("asset"))), pd.Series(date.values)
    if not any(is_roll(series, days, pd.Series(each)) for each in codings(survey, status, "log")):
        return []
    # Without a date of installation, a column of ages knows better how old each unit is.
    ages = (each for each in unread(survey, columns, "number") if each.says(hints.AGE))
    cost = 3.0 if "installed" not in columns and any(ages) else 1.0
    doubt = "most rows only say that a unit is still running, as in a roll call of the fleet."
    return [
        Guess("a part is renewed at each failure", WRONG - 1, {"times": "clock"}, doubt),
        Guess("each unit is listed at every roll call, until it fails", cost, {"times": "roll"}),
    ]
