"""Records that give ages: a list of lives, bounds, running totals, or a roll call of the fleet."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.errors import AmbiguousInput
from ...tables.spec import TIMES, ReadOptions, Table
from ...tables.values.unit_parser import in_words
from ..events import BLANK, FAILURE, FOUND, INSTALLED, OTHER, RUNNING
from .rows import EVENT, events_of, lives_of, series_of
from .work_orders import lives_in_log

AGES = ("time", "after", "before", "entry", "survived")


def in_one_unit(table: Table, notes: list[str]) -> tuple[Table, str]:
    frame, stated = table.frame.copy(deep=False), {}
    for name in (name for name in AGES if name in frame):
        header = table.mapping[name].strip().lower()
        bare = header if header in ("cycles", "km", "miles") else ""
        stated[name] = table.units.get(name) or bare
    unit = next(filter(None, stated.values()), "")
    target = in_words(unit).unit
    for name, own in stated.items():
        source = in_words(own).unit
        if own in ("", unit):
            continue
        if not source.of or source.dimensions != target.dimensions:
            raise table.error(
                f"{table.source}: column {table.named(name)} is in {own}, and another in {unit}. "
                "Give all ages in one unit.",
                name,
            )
        frame[name] *= float(source.size / target.size)
        notes.append(f"column {table.named(name)} was converted from {own} to {unit}.")
    return replace(table, frame=frame), unit


def from_ages(table: Table, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    table = _one_list(table) if "survived" in table.frame else table
    frame = table.frame
    time, after, before = map(table.numbers, AGES[:3])
    events, entry = events_of(table), table.numbers("entry", 0)
    if "before" in frame:
        before = _without_placeholder(table, before, np.fmax(time, after), notes)
    if "time_side" in frame:
        sides = table.numbers("time_side", 0)
        notes.append(
            "an age marked > or + was read as a survivor's, and one marked < as found failed."
        )
        plain = np.where(events == BLANK, FAILURE, events)
        events = np.select([sides > 0, sides < 0], [RUNNING, FOUND], plain)
    bounded = ~np.isnan(after) | ~np.isnan(before)
    table.refuse(np.isnan(time) & ~bounded, "there is no age", "time")
    table.refuse(before < after, "it was found failed before it was last seen working", "before")
    if "status" not in frame and "failed_on" in frame:
        events = np.where(frame["failed_on"].notna(), FAILURE, RUNNING)
    elif "status" not in frame and (events == BLANK).all() and not bounded.all():
        notes.append("there is no status, so every age was read as that of a failure.")
        events = np.full(len(frame), FAILURE)
    implied = np.where(np.isnan(before) & np.isnan(time), RUNNING, FAILURE)
    events = np.where((events == BLANK) & bounded, implied, events)
    table.refuse(events == BLANK, "there is no status", "status")
    if options.times == "roll" and "asset" in table.mapping:
        return from_roll(table, time, events, notes)
    if not bounded.any() and _is_clock(table, events, options, notes):
        return lives_in_log(table, time, events, np.zeros(len(time)), None, notes)
    found = (events == FOUND) | ((events == FAILURE) & ~bounded & (options.failed == "by"))
    failed = (events == FAILURE) | found
    table.refuse(
        ~failed & (before > after), "it is said to be working, and to have failed", "before"
    )
    end = np.where(np.isnan(before), np.where(found, np.fmax(time, after), time), before)
    table.refuse(failed & np.isnan(end), "it failed, but no age says by when", "before")
    known = np.where(np.isnan(before), time, entry)
    survived = np.where(np.isnan(after) & np.isnan(time), before, np.fmax(after, time))
    after = np.where(
        found, entry, np.where(failed, np.where(np.isnan(after), known, after), survived)
    )
    # An inspection finds only units that were in service when records began.
    after = np.where(failed & bounded & (entry <= end), np.maximum(after, entry), after)
    late = (entry > after) | (found & (entry > end))
    table.refuse(late, "it entered the records after its life had ended", "entry")
    return lives_of(table, after, np.where(failed, end, np.nan), events, entry)


def _without_placeholder(table: Table, before: Array, others: Array, notes: list[str]) -> Array:
    """A bound such as 99999, far above all the other ages, stands for none."""
    most = np.nanmax(before, initial=0)
    rest = np.nanmax([others, np.where(before < most, before, 0)], initial=0)
    if not (most > 5 * rest > 0 and re.fullmatch(r"9{3,}|10{5,}", f"{most:.0f}")):
        return before
    notes.append(f"{most:.0f} under {table.named('before')} was read as no bound.")
    return np.where(before == most, np.nan, before)


def _one_list(table: Table) -> Table:
    """Failures and survivors stand side by side. A row that names a unit is only one of the two."""
    frame = table.frame
    failed, alive = frame["time"].notna(), frame["survived"].notna()
    table.refuse((~failed & ~alive).to_numpy(), "there is no age", "time")
    alive &= ~failed | (frame["asset"] == "")
    survivors = frame[alive].assign(time=frame["survived"][alive], **{EVENT: RUNNING})
    return replace(table, frame=pd.concat([frame[failed].assign(**{EVENT: FAILURE}), survivors]))


def from_roll(table: Table, ages: Array, events: Array, notes: list[str]) -> pd.DataFrame:
    """Each unit has a row at every roll call. It is watched from its first, until it fails or is
    last seen. An age that falls back is that of a new unit in the same place."""
    table.refuse((table.frame["asset"] == "").to_numpy(), "there is no asset", "asset")
    dated = "date" in table.frame and table.frame["date"].notna().all()
    series = series_of(table)
    order = np.lexsort((ages, table.frame["date"].to_numpy() if dated else ages, series))
    series, ages, events = series[order], ages[order], events[order]
    first = np.append(True, (np.diff(series) != 0) | (np.diff(ages) < 0))
    unit, over = np.cumsum(first) - 1, ~np.isin(events, (RUNNING, INSTALLED, OTHER))
    last = np.flatnonzero(np.append(first[1:], True))
    np.minimum.at(last, unit[over], np.flatnonzero(over))
    age, event, entry = ages[last], events[last], ages[first]
    before = np.where(np.isin(event, (FAILURE, FOUND)), age, np.nan)
    after = np.where((event == FOUND) & ~first[last], ages[last - 1], age)
    gone = np.append(np.diff(series[last]) == 0, False)
    if dated:
        days = table.frame["date"].to_numpy()[order]
        gone |= days[last] < np.unique(days)[-2:][0]
    notes.append("this was read as a roll call: each unit counts once, from its first row.")
    lives = lives_of(
        replace(table, frame=table.frame.iloc[order[last]]), after, before, event, entry
    )
    # One that had failed when it was first seen was never watched.
    lives["entry"] = np.where(first[last] & ~np.isnan(before), 0, entry)
    return lives.assign(running=lives["running"] & ~gone)


def _is_clock(table: Table, events: Array, options: ReadOptions, notes: list[str]) -> bool:
    """Whether an asset's times are readings of one running clock, and not the lengths of lives."""
    if "asset" not in table.mapping or options.times:
        return options.times == "clock" and "asset" in table.mapping
    if "status" not in table.frame or table.frame["asset"].is_unique:
        return False
    rows = pd.DataFrame(
        {"series": series_of(table), "time": table.numbers("time"), "event": events}
    )
    rows = rows[rows["series"].duplicated(keep=False) & (table.frame["asset"] != "").to_numpy()]
    series = rows.groupby("series")["time"]
    ending = rows[(rows["time"] == series.transform("max")) & (rows["event"] == RUNNING)]
    ended, rising = ending["series"].nunique() == series.ngroups, not (series.diff() < 0).any()
    if rows.empty or not (ended or rising):
        return False
    if ended and series.ngroups >= 10:
        notes.append(f"{table.named('time')} was read as each asset's running total.")
        return True
    raise AmbiguousInput(
        f"{table.source}: some assets have several rows. What does {table.named('time')} hold?",
        "times",
        TIMES,
        table.name,
    )
