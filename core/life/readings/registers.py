"""Readings in which each row is one life, from one date to another."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import pandas as pd

from ...tables.readings.survey import HINTED, OVERRULING, Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, WRONG, Guess, Layout, worst
from ..events import FAILURE
from . import hints
from .clocks import other_clock
from .roles import (
    ENDS,
    NAMES,
    Columns,
    count_decision,
    dates_of,
    end_of,
    gaps,
    is_steady,
    is_trait,
    kept,
    owners,
    series_of,
    unread,
    void_decisions,
)
from .statuses import group_decision, lacking_status, status_choices
from .words import codings, word_decisions

SEPARATE = {"times": "lives"}


def as_headed(survey: Survey, columns: Columns) -> Layout:
    return _layout(survey, columns, 0, 0, headed=True)


def layouts(survey: Survey, extra: float) -> Iterator[Layout]:
    dates, headed = dates_of(survey), survey.headed
    for start, cost in survey.for_role("installed", dates, hints.BEGAN):
        for end in (c for c in dates if c is not start and (c.values < start.values).mean() < 0.2):
            own = next((role for role in ENDS if headed.get(role) is end), None)
            failures = end.says(hints.FAILED_ON)
            for status, unstated in status_choices(survey, [start, end])[:2]:
                role = "failed_on" if failures or not status else "removed"
                role = own if own and (status or survey.is_answered(own)) else role
                columns = {"installed": start, role: end} | ({"status": status} if status else {})
                columns |= kept(survey, columns.values(), *NAMES, "count", "last_working")
                named = 0 if own else _as_an_end(end) + OVERRULING * bool(end_of(headed))
                unstated *= not (failures and not status)
                yield _layout(survey, columns, extra + cost + named, unstated)


def _as_an_end(date: Profile) -> float:
    if date.says(hints.ENDED):
        return HINTED if date.says(hints.FAILED_ON) else 0.75
    return 3.0 if date.given.all() else 1.5


def _layout(
    survey: Survey, columns: Columns, cost: float, unstated: float, *, headed: bool = False
) -> Layout:
    end, sign = end_of(columns), worst(_signs(survey, columns))
    words = f"each row is a life from {columns['installed']}" + (f" to {end}" if end else " on")
    words += f", with {columns['status']} as the status" if "status" in columns else ""
    guess = Guess(words, cost + max(unstated, sign.cost), sign.answers, sign.doubt)
    return Layout(columns, guess, cache(partial(_decisions, survey, columns)), headed)


def _signs(survey: Survey, columns: Columns) -> Iterator[Guess]:
    """Whatever speaks against a register."""
    start, end = columns["installed"], end_of(columns)
    if end is None:
        later = (c for c in unread(survey, columns, "date") if not (c.values < start.values).any())
        for each in () if survey.is_answered(*ENDS) else later:
            if each.says(hints.ENDED.replace("end|", "")) or not each.given.all():
                yield Guess(
                    "", WRONG - 1, {}, f"nothing ends a life, and column {each} was not read."
                )
        return
    yield other_clock(survey, columns)
    if "failed_on" not in columns:
        yield lacking_status(survey, columns)
    if survey.options.times or np.isnan(length := end.median(since=start)):
        return
    for asset in [*owners(survey, [columns.get("status")]), *[None] * (survey.rows > 4)]:
        apart = gaps(series_of(survey, asset), start.values)
        if len(apart) > 1 and length < 0.15 * np.median(apart) and end.given.mean() > 0.7:
            doubt = f"from {start} to {end} is too short to be a life, beside the time between the rows."
            sure = asset and length < 0.05 * np.median(apart) and not is_trait(asset)
            yield Guess("", WRONG if sure else DOUBTFUL, SEPARATE, doubt)
        if asset and _fails_again(survey, asset, start, end):
            doubt = f"the same {asset} fails several times after one installation."
            yield Guess("", DOUBTFUL + 0.25, SEPARATE, doubt)


def _fails_again(survey: Survey, asset: Profile, start: Profile, end: Profile) -> bool:
    """Units that were merely installed together would have serial numbers, or some would still run."""
    rows = pd.DataFrame({"series": series_of(survey, asset), "start": start.codes})
    shared = rows.duplicated(keep=False).to_numpy()
    likely = len(asset.levels) > 2 and asset.kind == "text" and not is_trait(asset)
    if not (asset is survey.headed.get("asset") or (likely and is_steady(asset, start))):
        return False
    serials = any(c.says("serial") and c.is_unique for c in survey.free("text", "number"))
    return bool(shared.any() and end.given[shared].all() and not serials)


def _decisions(survey: Survey, columns: Columns) -> list[list[Guess]]:
    status, end = columns.get("status"), end_of(columns)
    failed = end.given if end else None
    failed = codings(survey, status, "register")[0] == FAILURE if status else failed
    return [
        *word_decisions(survey, status, "register"),
        group_decision(survey, columns, failed),
        count_decision(survey, columns, failed),
        *void_decisions(survey, columns),
    ]
