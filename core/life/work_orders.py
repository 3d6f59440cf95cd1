"""The lives in a log of work: each runs from one renewal of a part on an asset to the next."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.words import count
from ..tables.diagnostics import rows_named
from ..tables.spec import Table
from .events import FAILURE, INSTALLED, OTHER, PLANNED, RETIRED, RUNNING


def lives_in_log(
    table: Table,
    series: Array,
    when: Array,
    events: Array,
    new_at: Array,
    as_of: float | None,
    notes: list[str],
) -> pd.DataFrame:
    """`series` numbers each part of each asset, and `new_at` is when it was new, if that is known.

    With no `as_of`, each series ends at its own last row.
    """
    table.refuse((table.frame["asset"] == "").to_numpy(), "there is no asset", "asset")
    log = table.frame[["part", "asset"]].assign(series=series, when=when, event=events)
    log = log.assign(new_at=new_at).rename_axis("row").reset_index()
    log = log.sort_values(["series", "when", "event"], kind="stable")
    last = log.groupby("series").tail(1).set_index("series")
    work = _one_for_each_moment(log[~log["event"].isin((RUNNING, OTHER))], notes)

    # The part now fitted is a survivor, whose life ends with the records.
    final = work.groupby("series")["event"].last().reindex(last.index)
    fitted = last[final != RETIRED].assign(event=RUNNING, events=0).reset_index()
    work = pd.concat([work, fitted if as_of is None else fitted.assign(when=as_of)])
    work = work.sort_values("series", kind="stable").reset_index(drop=True)
    by_series = work.groupby("series")
    previous = by_series["event"].shift()
    first = work["series"].map(log.groupby("series")["new_at"].min())
    work["began"] = by_series["when"].shift().where(previous.notna(), first)
    work.loc[previous == RETIRED, "began"] = np.nan
    age = work["when"] - work["began"]

    unknown = age.isna() & (work["event"] != INSTALLED)
    if unknown.any():
        notes.append(
            f"{count(int(unknown.sum()), 'life', 'lives')} began before the log did, at an "
            f"unknown time, and could not be used ({rows_named(np.sort(work['row'][unknown]))})."
        )
    kept = (age > 0) | ((age == 0) & work["event"].isin((RUNNING, FAILURE)))
    origin = work[kept].groupby("series")["began"].transform("min")
    work, age = work[kept], age[kept]
    notes.append(
        "this was read as a log. Each failure or planned replacement ends one life and starts the "
        "next. Planned replacements, and the parts now fitted, count as survivors."
    )
    return pd.DataFrame(
        {
            "part": work["part"],
            "asset": work["asset"],
            "entry": 0.0,
            "after": age,
            "before": age.where(work["event"] == FAILURE),
            "count": 1.0,
            "running": work["event"] == RUNNING,
            "start": work["began"] - origin,
            "events": work["events"],
        }
    ).set_axis(work["row"].to_numpy())


def _one_for_each_moment(work: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A failure and the order that fitted its successor are one event, and that is a failure."""
    moment = ["series", "when"]
    failures = (work["event"] == FAILURE).groupby([work[name] for name in moment]).transform("sum")
    repeats = work.duplicated(moment)
    if (twice := repeats & work["event"].isin((FAILURE, PLANNED))).any():
        notes.append(
            f"{rows_named(np.sort(work['row'][twice]))} renewed a part at the same time as "
            "another row, so the two end one life."
        )
    work = work.assign(events=failures)
    # A unit that failed and was then retired has no successor.
    retired = work[repeats & (work["event"] == RETIRED)]
    return pd.concat([work[~repeats], retired]).sort_values([*moment, "event"], kind="stable")
