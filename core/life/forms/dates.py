"""Records that give dates: a register with a row for each life, or a log of work."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.messages import Message, reading_option
from ...base.questions import Choice
from ...front.notation import EPOCH
from ...tables.spec import ReadOptions, Table
from ...tables.values.dates import long_silence, strays
from ..events import BLANK, FAILURE, FOUND, INSTALLED, OTHER, PLANNED, RUNNING
from .ages import from_roll
from .rows import events_of, lives_of, series_of
from .work_orders import Period, lives_in_log

DATES = ("installed", "failed_on", "removed", "date", "last_working")


def _days(table: Table, name: str) -> Array:
    if name not in table.frame:
        return np.full(len(table.frame), np.nan)
    return ((table.frame[name] - pd.Timestamp(EPOCH)) / pd.Timedelta(days=1)).to_numpy(float)


def _day(date: str) -> float:
    return float((pd.Timestamp(date) - pd.Timestamp(EPOCH)).days)


def _date(day: float) -> str:
    return str(np.datetime64(int(day // 1), "D"))


def _refuse_later(table: Table, options: ReadOptions, late: Array, last: float) -> None:
    fault = Message(
        f"a date is later than {options.as_of}, when the records are said to end. If they now "
        "run later, change ",
        reading_option("as_of", "their as-of date"),
    )
    offered = [
        Choice(f"the records run to {_date(last)}", {"as_of": _date(last)}),
        Choice("a later end is announced, and certain", {"later": "ended"}),
        Choice("a later end has not happened yet", {"later": "running"}),
    ]
    # Units that are still running would be aged by years in which nobody watched them.
    soon = last - _day(options.as_of or "") < 366
    table.refuse(late, fault, offered=offered if soon else [*offered[1:], offered[0]])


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
        late = latest >= _day(options.as_of) + 1
        if options.later:
            late, latest = days[0] >= _day(options.as_of) + 1, np.where(late, -np.inf, latest)
        _refuse_later(table, options, late, np.nanmax(days))
        if silence := long_silence(days, _day(options.as_of)):
            notes.append(f"the {silence}")
        return max(_day(options.as_of), float(np.nanmax(latest)))
    last = float(np.nanmax(latest))
    ends = np.fmax.reduce(days[1:])
    among_the_first = (ends == last).any() and (~np.isnan(ends)).sum() < 6  # which may come late
    table.refuse(
        strays(latest) & ~among_the_first,
        f"{_date(last)} is long after all the other dates, so its year may be a slip. If not, "
        "nothing failed in all the years between",
        offered=[
            Choice("it is a slip: go on without it", {"set_aside": True}),
            Choice("the date is right", {"as_of": _date(last)}),
        ],
    )
    notes.append(
        f"units still running were aged to {_date(last)}, the last date "
        "in the file. If the records run later than that, give their as-of date."
    )
    return last


def from_dates(
    table: Table, options: ReadOptions, notes: list[str], facts: dict[str, Any]
) -> pd.DataFrame:
    installed, failed_on, removed, date, working = (_days(table, name) for name in DATES)
    table.refuse(np.isnan(installed), "there is no date of installation", "installed")
    end, events = np.fmin(failed_on, np.fmin(removed, date)), events_of(table)
    if options.later == "running" and options.as_of:
        ahead = end >= _day(options.as_of) + 1
        end, failed_on, removed = (np.where(ahead, np.nan, x) for x in (end, failed_on, removed))
        events = np.where(ahead, RUNNING, events)
    ended, dated = ~np.isnan(end), ~np.isnan(failed_on)
    if "status" in table.frame or "failed_on" in table.frame:
        unclear = (events == BLANK) & ended & ("failed_on" not in table.frame)
        table.refuse(unclear, "it left service, but no status says why", "status")
    elif ended.any() and (events == BLANK).all():
        notes.append("there is no status, so every unit that left service was read as a failure.")
        dated = ended
    implied = np.where(dated, FAILURE, np.where(ended, PLANNED, RUNNING))
    events = np.where(events == BLANK, implied, events)
    if "failed_on" in table.frame and "status" in table.frame:
        table.refuse(dated & (events == RUNNING), "it is said to be running, and to have failed")
        events = np.where(dated & (events != FOUND), FAILURE, events)
    if "removed" in table.frame:
        # A survivor with a date of removal is no longer in the fleet.
        events = np.where((events == RUNNING) & ~np.isnan(removed), PLANNED, events)
    failed = (events == FAILURE) | (events == FOUND)
    table.refuse(~ended & (events != RUNNING) & (events != INSTALLED), "no date says when it ended")
    table.refuse(end < installed, "it failed or was removed before it was installed")
    table.refuse(working > end, "it was last seen working after it had failed", "last_working")
    if options.as_of or not ended.all():
        facts["as_of"] = _date(as_of := _as_of(table, options, notes))
        end = np.where(ended, end, as_of)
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
    found = (events == FOUND) | (failed & (options.failed == "by"))
    after = np.where(found & np.isnan(working), entry, after)
    return lives_of(table, after, np.where(failed, age, np.nan), events, entry)


def from_log(
    table: Table, options: ReadOptions, notes: list[str], facts: dict[str, Any]
) -> pd.DataFrame:
    when = "date" if "date" in table.frame else "failed_on"
    days, installed, events = _days(table, when), _days(table, "installed"), events_of(table)
    if "status" not in table.frame:
        notes.append("there is no status, so every date was read as that of a failure.")
        events = np.where(np.isnan(days), RUNNING, FAILURE)
    # An asset that has never failed may have a row with no date.
    idle = np.isnan(days) & np.isin(events, (RUNNING, BLANK)) & ~np.isnan(installed)
    days, events = np.where(idle, installed, days), np.where(idle, RUNNING, events)
    table.refuse(np.isnan(days), "there is no date", when)
    table.refuse(days < installed, "the work is dated before the installation", when)
    table.refuse(events == BLANK, "nothing says what happened", "status")
    if options.times == "roll":
        first = pd.Series(days).groupby(series_of(table)).transform("min").to_numpy()
        if np.isnan(installed).any():
            notes.append(
                "a unit with no date of installation was taken to be new at its first row."
            )
        return from_roll(
            table, days - np.where(np.isnan(installed), first, installed), events, notes
        )
    facts["as_of"] = _date(as_of := _as_of(table, options, notes))
    if options.later:
        ahead = days > as_of
        events = np.where(ahead & (options.later == "running"), OTHER, events)
        days = np.where(ahead & (events == OTHER), as_of, days)
    began = _day(options.records_began) if options.records_began else None
    period = Period(began, as_of, options.follow_up_days)
    return lives_in_log(table, days, events, installed, period, notes)


def is_log(table: Table) -> bool:
    """A register that has a row for each life gives each its own date of installation."""
    frame = table.frame
    return "installed" not in frame or bool(
        pd.DataFrame({"series": series_of(table), "day": frame["installed"]}).duplicated().any()
    )
