"""A recorded schedule, and the rest of the study, once the start date has moved on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import count, listing
from ...core.tables.spec import Table
from ...core.tables.values.units import DAYS_IN, MONTHS_IN_A_YEAR
from .orders import date_after
from .settings import RefreshSettings
from .system import System

A_MONTH = 1 / MONTHS_IN_A_YEAR
YEAR_RULES = ("forced_years", "barred_years", "current_years")


def years_between(then: RefreshSettings, now: RefreshSettings) -> float:
    if not (then.start_date and now.start_date):
        return 0.0
    return (now.start_date - then.start_date).days / DAYS_IN["years"]


def _years_left(years: Array, passed: float) -> Array:
    """To the nearest, since a refresh is in a whole year. One that is still to come is not lost."""
    left = np.rint(years - passed)
    return np.where(years - passed > A_MONTH, np.maximum(left, 1), left)


def moved_on(then: RefreshSettings, system: System, table: Table) -> Table:
    years = _years_left(table.numbers("from_year"), years_between(then, system.settings))
    others = table.others.drop(columns="To year", errors="ignore")
    return replace(table, frame=table.frame.assign(from_year=years), others=others)


def update_notes(before: System, after: System, schedule: Array) -> list[str]:
    then, now = before.settings, after.settings
    if not (then.start_date and now.start_date):
        return [
            "The recorded refreshes were kept at the same number of years from today, so if time "
            "has passed they are now that much later, and their buys larger. To keep their dates, "
            f"give {now.named('start_date')} before you record, and move it on with each update."
        ] * (now.horizon < then.horizon)
    passed, said = years_between(then, now), []
    if abs(slip := passed - round(passed)) > A_MONTH:
        said.append(
            "Schedules count in whole years, so from the new start the refreshes and retirement fall "
            f"about {count(round(abs(slip) / A_MONTH), 'month')} {'later' if slip > 0 else 'earlier'} "
            "than was recorded, and the buys are sized for that. To order nothing for the slip, keep "
            f"{now.named('start_date')} on the same day of the year, with the stock as of that day."
        )
    if round(passed) < 1:
        return said
    recorded = np.flatnonzero(schedule)
    done = recorded[_years_left(recorded, passed) < 1].tolist()
    said.append(
        f"The plan now starts {count(round(passed), 'year')} later, so the recorded refreshes are that much nearer."
    )
    if done:
        last = date_after(then.start_date, done[-1])
        said.append(f"The refresh that was due on {last} is taken as done.")
        if len(names := np.array(after.parts.names, object)[after.parts.known_life == 0]):
            said[-1] += (
                f" It replaced every part, and yet the table shows {listing(names, 4)} as off sale. "
                "Give the successors' end dates and stock, or the old parts are bought for life again."
            )
    return [*said, *_left_behind(before, after, 0 if done else passed)]


def _left_behind(before: System, after: System, passed: float) -> list[str]:
    """`passed` is the time in which buys of the parts now in use fell due."""
    then, now, said = before.settings, after.settings, []
    same = [
        key for key in ("horizon", *YEAR_RULES) if getattr(now, key) == getattr(then, key) != []
    ]
    stale = [*map(now.named, same)]
    if before.parts.names == after.parts.names:
        left = after.parts.known_life
        stale += ["the months left on sale"] * bool(
            ((left == before.parts.known_life) & (left > 0)).any()
        )
        unbought = (before.parts.known_life < passed) & (
            after.parts.on_hand == before.parts.on_hand
        )
        if unbought.any():
            names = listing(np.array(after.parts.names, object)[unbought], 4)
            said.append(
                f"The units on hand of {names} are as they were. If a lifetime buy was made, enter "
                "what is left of it under 'Units on hand', or it is ordered again."
            )
    if stale:
        said.append(f"These count from the start, and have not moved on with it: {listing(stale)}.")
    return said
