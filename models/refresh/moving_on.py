"""A recorded schedule, and the rest of the study, once the start date has moved on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.base.words import count, listing
from ...core.tables.spec import Table
from ...core.tables.values.units import DAYS_IN
from .settings import RefreshSettings
from .system import System

YEAR_RULES = ("forced_years", "barred_years", "current_years")


def years_between(then: RefreshSettings, now: RefreshSettings) -> int:
    """To the nearest, since a refresh can only be in a whole year."""
    if not (then.start_date and now.start_date):
        return 0
    return round((now.start_date - then.start_date).days / DAYS_IN["years"])


def moved_on(then: RefreshSettings, system: System, table: Table) -> Table:
    years = table.frame["from_year"] - years_between(then, system.settings)
    others = table.others.drop(columns="To year", errors="ignore")
    return replace(table, frame=table.frame.assign(from_year=years), others=others)


def update_notes(before: System, after: System) -> list[str]:
    then, now = before.settings, after.settings
    years, named = years_between(then, now), now.named
    if not (then.start_date and now.start_date):
        if now.horizon >= then.horizon:
            return []
        return [
            "The recorded refreshes were kept at the same number of years from today, so if time "
            "has passed they are now that much later, and their buys larger. To keep their dates, "
            f"give {named('start_date')} before you record, and move it on with each update."
        ]
    if years < 1:
        return []
    said = [
        f"The plan now starts {count(years, 'year')} later, to the nearest year, so the recorded "
        "refreshes are that much nearer. Any whose year has come is taken as done."
    ]
    same = [
        key for key in ("horizon", *YEAR_RULES) if getattr(now, key) == getattr(then, key) != []
    ]
    stale = [*map(named, same)]
    if before.parts.names == after.parts.names:
        left = after.parts.known_life
        stale += ["the months left on sale"] * bool(
            ((left == before.parts.known_life) & (left > 0)).any()
        )
        unbought = (before.parts.known_life < years) & (after.parts.on_hand == before.parts.on_hand)
        if unbought.any():
            names = listing(np.array(after.parts.names, object)[unbought], 4)
            said.append(
                f"The units on hand of {names} are as they were. If a lifetime buy was made, enter "
                "what is left of it under 'Units on hand', or it is ordered again."
            )
    if stale:
        said.append(f"These count from the start, and have not moved on with it: {listing(stale)}.")
    return said
