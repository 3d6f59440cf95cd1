"""What to say of a recorded schedule, and the rest of the study, once the start date has moved on."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import count, listing, places
from .periods import first_day, noun, periods_of
from .workshop import Workshop

EARLY = 3
"""A job may be done this many periods early before its component looks unserviced."""


def update_notes(before: Workshop, after: Workshop, row: Array) -> list[str]:
    then, now = before.settings.start_date, after.settings.start_date
    if not (then and now and now > then):
        return []
    # The new start falls in this period of the old plan, counted from 0.
    current = int(periods_of(before, pd.Series([pd.Timestamp(now)]))[0]) - 1
    schedule, begun = before.unpack(row), first_day(before, current)
    said = [
        f"The recorded jobs keep their dates, and those that start before {now} are taken as done."
    ]
    if begun < now:
        under_way = np.array(before.names, object)[schedule[:, current : current + 1].any(axis=1)]
        said.append(
            f"The new start is {count((now - begun).days, 'day')} into a {noun(before)} of the recorded "
            f"schedule, so each job moves to the {noun(after)} in which it was to start"
            + f", and those of {listing(under_way, 5)} count as done" * bool(len(under_way))
            + f". Start on {begun} or {first_day(before, current + 1)} to move nothing."
        )
    return (
        [*said, *_ages(before, after, schedule[:, :current]), *_by_number(before, after)]
        if current
        else said
    )


def _ages(before: Workshop, after: Workshop, done: Array) -> list[str]:
    if before.names == after.names and np.array_equal(before.age, after.age):
        return [
            "The plan starts later, but the components' ages are as they were. Bring them up to date, "
            "or work that was done is scheduled again."
        ]
    rows, since = places(after.names, before.names), done[:, ::-1].argmax(axis=1)
    skipped = done.any(axis=1) & (rows >= 0) & (after.age[rows] > since + 1 + EARLY)
    if not skipped.any() or before.settings.period_length != after.settings.period_length:
        return []
    return [
        f"By their ages, the last recorded job of {listing(np.array(before.names)[skipped], 5)} was "
        "not done. The recorded schedule does not make up for that, and the new schedules do."
    ]


def _by_number(before: Workshop, after: Workshop) -> list[str]:
    then, now = before.settings, after.settings
    stale = [now.named("blackouts")] * (then.blackouts == now.blackouts != [])
    slots = [np.array([shop.slots, shop.period_hours]) for shop in (before, after)]
    stale += ["the table of slots"] * bool(
        np.array_equal(slots[0], slots[1]) and (slots[1] != slots[1][:, :1]).any()
    )
    return [f"These count from the start, and have not moved on with it: {listing(stale)}."] * bool(
        stale
    )
