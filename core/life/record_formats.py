"""From records in any of the forms that people keep to one row for each life.

The result has the columns `part`, and those of `Records` from `entry` on. Its index is the row of
the file at which each life ends.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.errors import AmbiguousInput
from ..base.messages import Message, reading_option
from ..base.words import listing
from ..front.notation import EPOCH
from ..tables.diagnostics import quoted, rows_named
from ..tables.spec import TIMES, ReadOptions, Table
from ..tables.values.dates import long_silence
from ..tables.values.unit_parser import in_words
from .events import BLANK, FAILURE, INSTALLED, OTHER, PLANNED, RUNNING, read_events
from .records import numbered
from .work_orders import lives_in_log

AGES = ("time", "after", "before", "entry")
DATES = ("installed", "failed_on", "removed", "date", "last_working")
MAX_POPULATION = 1e18


def lives_from(table: Table, options: ReadOptions) -> Table:
    notes: list[str] = []
    table = _with_groups(table, options, notes)
    has = {name for name in table.mapping if name not in AGES or table.frame[name].notna().any()}
    named = "time" in has and ("time" in options.columns or table.mapping["time"] == "time")
    unit, used = "days", {"part", "type", "asset", "status", "count"}
    if options.population is not None:
        lives, unit = _inspections(table, options.population, notes), table.units.get("time", "")
        used |= {"time"}
    elif {"date", "asset", "status"} <= has and not named and _is_log(table):
        lives = _dated_log(table, options, notes)
        used = {*used, "date", "installed"} - {"count"}
    elif has & {"time", "after", "before"} and (named or not {"installed", "failed_on"} <= has):
        table, unit = _in_one_unit(table, notes)
        lives = _from_ages(table, options, notes)
        used |= {*AGES, *["failed_on"] * ("status" not in has)}
    elif "installed" in has:
        lives = _from_dates(table, options, notes)
        used |= {*DATES}
    else:
        raise table.error(
            f"{table.source} has no column of ages or dates. It needs an age and a status; or "
            "dates of installation and failure; or an asset, a date and what happened. Its "
            f"headers are {listing(map(quoted, table.headers), 30)}.",
            "time",
        )
    if spare := [table.named(name) for name in table.mapping if name in has - used]:
        notes.append(f"nothing was read from column {listing(spare, last='or')}.")
    lives = _completed(table, lives, notes)
    said = (*table.notes, *(f"{table.source}: {note}" for note in notes))
    units = {"time": unit} | ({"date": unit} if "installed" in used else {})
    return replace(table, frame=lives, units=units, notes=said)


def _with_groups(table: Table, options: ReadOptions, notes: list[str]) -> Table:
    """With a `part` and an `asset` for every row, which are empty if the file has none."""
    frame = table.frame.copy()
    group = next((name for name in ("part", "type") if name in frame), None)
    serial = group == "part" and "part" not in options.columns and frame["part"].is_unique
    if serial and ("type" in frame or (len(frame) > 5 and "count" not in frame)):
        group = "type" if "type" in frame else None
        frame["asset"] = frame.get("asset", frame["part"])
        notes.append(f"each {table.named('part')} is there once, so it names a unit, not a group.")
    if group:
        table.refuse((frame[group] == "").to_numpy(), "the group is empty", group)
    frame["part"], frame["asset"] = frame[group] if group else "", frame.get("asset", "")
    return replace(table, frame=frame)


def _series(table: Table) -> Array:
    """A number for each part of each asset."""
    asset, part = (numbered(table.frame[name])[0] for name in ("asset", "part"))
    return pd.factorize(asset.astype(np.int64) * (part.max() + 1) + part)[0]


def _is_log(table: Table) -> bool:
    """A register that has a row for each life gives each its own date of installation."""
    frame = table.frame
    return "installed" not in frame or bool(
        pd.DataFrame({"series": _series(table), "day": frame["installed"]}).duplicated().any()
    )


def _in_one_unit(table: Table, notes: list[str]) -> tuple[Table, str]:
    frame, stated = table.frame.copy(), {}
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


def _events(table: Table, options: ReadOptions, notes: list[str]) -> Array:
    if "status" not in table.frame:
        return np.full(len(table.frame), BLANK)
    return read_events(table, options, notes)


def _lives(table: Table, after: Array, before: Array, events: Array, entry: Array) -> pd.DataFrame:
    return table.frame[["part", "asset"]].assign(
        entry=entry,
        after=after,
        before=before,
        count=table.numbers("count", 1),
        running=np.isin(events, (RUNNING, INSTALLED, OTHER)),
    )


def _from_ages(table: Table, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    frame = table.frame
    _refuse_counts(table)
    time, after, before = map(table.numbers, AGES[:3])
    events, entry = _events(table, options, notes), table.numbers("entry", 0)
    bounded = ~np.isnan(after) | ~np.isnan(before)
    table.refuse(np.isnan(time) & ~bounded, "there is no age", "time")
    table.refuse(before < after, "it was found failed before it was last seen working", "before")
    if "status" not in frame and "failed_on" in frame:
        events = np.where(frame["failed_on"].notna(), FAILURE, RUNNING)
    elif "status" not in frame and not bounded.all():
        notes.append("there is no status, so every age was read as that of a failure.")
        events = np.full(len(frame), FAILURE)
    implied = np.where(np.isnan(before) & np.isnan(time), RUNNING, FAILURE)
    events = np.where((events == BLANK) & bounded, implied, events)
    table.refuse(events == BLANK, "there is no status", "status")
    failed = events == FAILURE
    if "status" in frame and not bounded.any() and _is_clock(table, events, options, notes):
        return lives_in_log(table, _series(table), time, events, np.zeros(len(time)), None, notes)
    table.refuse(
        ~failed & (before > after), "it is said to be working, and to have failed", "before"
    )
    end = np.where(np.isnan(before), time, before)
    table.refuse(failed & np.isnan(end), "it failed, but no age says by when", "before")
    known = np.where(np.isnan(before), time, entry)
    after = np.where(failed, np.where(np.isnan(after), known, after), np.fmax(after, time))
    # An inspection finds only units that were in service when records began.
    after = np.where(failed & bounded & (entry <= end), np.maximum(after, entry), after)
    table.refuse(entry > after, "it entered the records after its life had ended", "entry")
    return _lives(table, after, np.where(failed, end, np.nan), events, entry)


def _refuse_counts(table: Table) -> None:
    status = table.frame.get("status")
    if status is None or "fail" not in table.mapping["status"].lower():
        return
    numbers = pd.to_numeric(pd.Series(status.unique()), errors="coerce")
    if numbers.notna().all() and numbers.max() > 2:
        raise table.error(
            Message(
                f"{table.source}, column {table.named('status')}: these look like counts of new "
                "failures at each inspection. If so, give ",
                reading_option("population"),
                ": how many units were inspected.",
            ),
            "status",
        )


def _is_clock(table: Table, events: Array, options: ReadOptions, notes: list[str]) -> bool:
    """Whether an asset's times are readings of one running clock, and not the lengths of lives."""
    if "asset" not in table.mapping or options.times:
        return options.times == "clock" and "asset" in table.mapping
    rows = pd.DataFrame({"series": _series(table), "time": table.numbers("time"), "event": events})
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


def _inspections(table: Table, population: int, notes: list[str]) -> pd.DataFrame:
    """Each row is an inspection of the same units, with the number newly found failed."""
    column = "count" if "count" in table.frame else "status"
    if not {"time", column} <= table.mapping.keys():
        raise table.error(f"{table.source} needs an age and a count for each inspection.")
    if population > MAX_POPULATION:
        raise table.error(f"{table.source}: at most {MAX_POPULATION:g} units can be counted.")
    found = pd.to_numeric(table.frame[column], errors="coerce").to_numpy(float)
    table.refuse(~((found >= 0) & (found % 1 == 0)), "this is not a count", column)
    table.refuse(np.isnan(table.numbers("time")), "there is no age", "time")
    rows = table.frame[["part", "asset"]].assign(before=table.numbers("time"), count=found)
    rows = rows.sort_values("before", kind="stable")
    groups = rows.groupby("part", sort=False)
    table.refuse(
        (groups["count"].cumsum() > population).reindex(table.frame.index).to_numpy(),
        f"more have failed than the {population:,} that were inspected",
    )
    rows = rows.assign(after=groups["before"].shift(fill_value=0.0), running=False)
    left = rows.assign(count=population - groups["count"].transform("sum"), after=rows["before"])
    left = left.groupby("part").tail(1).assign(before=np.nan, running=True)
    notes.append(f"each row was read as an inspection of the same {population:,} units.")
    return pd.concat([rows, left]).assign(entry=0.0)


def _days(table: Table, name: str) -> Array:
    if name not in table.frame:
        return np.full(len(table.frame), np.nan)
    return ((table.frame[name] - pd.Timestamp(EPOCH)) / pd.Timedelta(days=1)).to_numpy(float)


def _day(date: str) -> float:
    return float((pd.Timestamp(date) - pd.Timestamp(EPOCH)).days)


def _as_of(table: Table, options: ReadOptions, notes: list[str]) -> float:
    days = np.array([_days(table, name) for name in DATES])
    latest = np.fmax.reduce(days)
    if options.as_of:
        if pd.Timestamp(options.as_of).year > pd.Timestamp.max.year:
            raise table.error(
                Message(
                    f"{table.source}: the records are said to end on {options.as_of}, which is "
                    "centuries from now. Check the year of ",
                    reading_option("as_of", "their as-of date"),
                    ".",
                )
            )
        fault = Message(
            f"a date is later than {options.as_of}, when the records are said to end. If they now "
            "run later, change ",
            reading_option("as_of", "their as-of date"),
        )
        table.refuse(latest >= _day(options.as_of) + 1, fault)
        if silence := long_silence(days, _day(options.as_of)):
            notes.append(f"the {silence}")
        return max(_day(options.as_of), float(np.nanmax(latest)))
    last = float(np.nanmax(latest))
    notes.append(
        f"units still running were aged to {np.datetime64(int(last // 1), 'D')}, the last date "
        "in the file. If the records run later than that, give their as-of date."
    )
    return last


def _from_dates(table: Table, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    installed, failed_on, removed, date, working = (_days(table, name) for name in DATES)
    table.refuse(np.isnan(installed), "there is no date of installation", "installed")
    end, events = np.fmin(failed_on, np.fmin(removed, date)), _events(table, options, notes)
    ended, dated = ~np.isnan(end), ~np.isnan(failed_on)
    if "status" in table.frame or "failed_on" in table.frame:
        unclear = (events == BLANK) & ended & ("failed_on" not in table.frame)
        table.refuse(unclear, "it left service, but no status says why", "status")
    elif ended.any():
        notes.append("there is no status, so every unit that left service was read as a failure.")
        dated = ended
    implied = np.where(dated, FAILURE, np.where(ended, PLANNED, RUNNING))
    events = np.where(events == BLANK, implied, events)
    if "failed_on" in table.frame and "status" in table.frame:
        table.refuse(dated & (events == RUNNING), "it is said to be running, and to have failed")
        events = np.where(dated, FAILURE, events)
    if "removed" in table.frame:
        # A survivor with a date of removal is no longer in the fleet.
        events = np.where((events == RUNNING) & ~np.isnan(removed), PLANNED, events)
    failed = events == FAILURE
    table.refuse(~ended & (events != RUNNING) & (events != INSTALLED), "no date says when it ended")
    table.refuse(end < installed, "it failed or was removed before it was installed")
    table.refuse(working > end, "it was last seen working after it had failed", "last_working")
    if options.as_of or not ended.all():
        end = np.where(ended, end, _as_of(table, options, notes))
    began = _day(options.records_began) if options.records_began else -np.inf
    table.refuse(
        end < began,
        Message(
            f"it ended before the records began, on {options.records_began}. Correct or remove ",
            reading_option("records_began"),
        ),
    )
    entry, age = np.maximum(began - installed, 0), end - installed
    after = np.where(failed & ~np.isnan(working), np.maximum(working - installed, entry), age)
    return _lives(table, after, np.where(failed, age, np.nan), events, entry)


def _dated_log(table: Table, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    days, installed = _days(table, "date"), _days(table, "installed")
    table.refuse(np.isnan(days), "there is no date", "date")
    table.refuse(days < installed, "the work is dated before the installation", "date")
    events = _events(table, options, notes)
    table.refuse(events == BLANK, "nothing says what happened", "status")
    as_of = _as_of(table, options, notes)
    return lives_in_log(table, _series(table), days, events, installed, as_of, notes)


def _completed(table: Table, lives: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    lives = lives[lives["count"] > 0].copy()
    ages = np.fmax(lives["after"], lives["before"])
    if not (ages > 0).any():
        raise table.error(f"{table.source} holds no life whose start and end are both known.")
    if (instant := lives["before"] == 0).any():
        # No distribution has a density at 0.
        lives.loc[instant, "before"] = least = ages[ages > 0].min()
        rows = rows_named(lives.index[instant].to_numpy())
        notes.append(f"a failure at age 0, in {rows}, was read as one before age {least:g}.")
    return lives if "start" in lives else lives.assign(start=np.nan, events=lives["count"])
