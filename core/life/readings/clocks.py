"""Whether the calendar or a column of numbers measures the lives."""

from __future__ import annotations

import itertools

import numpy as np
import pandas as pd

from ...tables.readings.survey import Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, WRONG, Guess
from ...tables.values.units import DAYS_IN
from ..events import RUNNING
from . import hints
from .roles import Columns, end_of, is_trait, owners, series_of, unread
from .words import events_in


def other_clock(survey: Survey, columns: Columns) -> Guess:
    """Running hours that are no fixed share of the calendar give other lives than the dates do."""
    end = end_of(columns)
    for clock in (
        () if end is None or survey.is_answered("time") else unread(survey, columns, "number")
    ):
        assert end
        if (
            is_trait(clock)
            or clock.says(rf"{hints.OF_THE_WORK}|per\b|rate")
            or clock.given.mean() < 0.9
        ):
            continue
        rows = pd.DataFrame({"days": end.values, "used": clock.values})
        if "date" in columns and "asset" in columns:
            rows = rows.assign(series=series_of(survey, columns["asset"])).sort_values("days")
            rows = rows.groupby("series").diff().dropna()
        elif "installed" in columns:
            rows["days"] -= columns["installed"].values
        rates = (rows["used"] / rows["days"])[(rows["days"] > 0) & (rows["used"] > 0)]
        if len(rates) < 3 or (rows["used"] < 0).mean() > 0.1 or not _runs(clock, rows):
            continue
        duty = rates.median() * DAYS_IN.get(clock.unit.of, np.inf)
        if duty > 0.01 and np.log(rates).std() > 0.25:
            doubt = f"both its dates and column {clock} could measure the lives, and they disagree."
            return Guess(cost=1.5, doubt=doubt)
    return Guess()


def _runs(clock: Profile, rows: pd.DataFrame) -> bool:
    measured = len(clock.levels) > 7 and not (clock.says(hints.NUMBERED) or clock.numbers_the_rows)
    return clock.says(hints.CLOCK) or (measured and _together(rows["days"], rows["used"], 0.4))


def job_lengths(survey: Survey, columns: Columns) -> Guess:
    """Lives of hours in a log of years are the lengths of jobs, unless they go with the gaps."""
    time, dates, status = columns.get("time"), survey.free("date"), columns.get("status")
    if time is None or not dates or survey.is_answered("time") or not time.given.any():
        return Guess()
    days = DAYS_IN.get(time.unit.of, np.nan if time.says(hints.CLOCK) else 1)
    length = 0 if time.says(hints.OF_THE_WORK) else time.median() * days
    running = status and RUNNING in events_in(status, survey.options)
    for asset, date in itertools.product(owners(survey, [time, status]), dates):
        rows = pd.DataFrame({"series": series_of(survey, asset), "day": date.values})
        rows["gap"] = rows.sort_values("day").groupby("series")["day"].diff()
        rows = rows.assign(time=time.values)[rows["gap"] > 0]
        short = len(rows) > 1 and length < 0.03 * rows["gap"].median()
        if running and (is_trait(asset) or not time.unit.of):
            continue
        if short and not _together(rows["gap"], rows["time"], 0.7):
            doubt = (
                f"{time} is too short to be a life, beside the time between the dates under {date}."
            )
            return Guess(cost=DOUBTFUL if running or not time.unit.of else WRONG, doubt=doubt)
    return Guess()


def _together(one: pd.Series, other: pd.Series, least: float) -> bool:
    """Whether two measures of the same rows rise with each other, by more than luck."""
    if min(one.nunique(), other.nunique()) < 3:
        return False
    return bool(one.rank().corr(other.rank()) > max(least, min(3 / len(one) ** 0.5, 0.9)))
