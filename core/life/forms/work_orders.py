"""The lives in a log of work: each runs from one renewal of a part on an asset to the next."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.words import count, listing
from ...tables.diagnostics import quoted, rows_named
from ...tables.spec import Table
from ..events import FAILURE, FOUND, INSTALLED, OTHER, PLANNED, RETIRED, RUNNING
from ..records import numbered

RENEWALS = (FAILURE, PLANNED, INSTALLED)
FOLLOW_UP_DAYS = (1, 2, 3, 5, 7)
"""How soon after a breakdown another order may be the same failure."""
MISSING_RENEWALS = 3
"""If this many should have come before a log's first date, it does not go back to the installations."""
YOUNG = 0.25
"""The share of a mean life within which a part that was fitted before the log is taken to be the first."""


@dataclass(frozen=True)
class Period:
    """Of a log of dates, in days."""

    began: float | None
    as_of: float
    follow_up_days: float | None


def lives_in_log(
    table: Table, when: Array, events: Array, new_at: Array, period: Period | None, notes: list[str]
) -> pd.DataFrame:
    """`new_at` is when each row's part was new, if that is known.

    With no `period`, the times are readings of each asset's own clock, which end at its last row.
    """
    if "asset" in table.mapping:
        table.refuse((table.frame["asset"] == "").to_numpy(), "there is no asset", "asset")
    (owner, _), (kind, kinds) = (numbered(table.frame[name]) for name in ("asset", "part"))
    log = table.frame[["part", "asset"]].assign(
        series=pd.factorize(owner.astype(np.int64) * len(kinds) + kind)[0],
        owner=owner,
        kind=kind,
        when=when,
        event=np.where(events == FOUND, FAILURE, events),
        events=np.isin(events, (FAILURE, FOUND)) * np.maximum(table.numbers("count", 1), 1),
        new_at=new_at,
        entry=table.numbers("entry", 0),
    )
    log = _for_whole_assets(log.rename_axis("row").reset_index(), notes)
    log = log.iloc[np.lexsort((log["event"], log["when"], log["series"]))]
    work = _one_for_each_moment(log[~log["event"].isin((RUNNING, OTHER))], notes)
    aside = {"that followed up a breakdown": len(work)}
    work = _without_follow_ups(work, period.follow_up_days, notes) if period else work
    aside["that followed up a breakdown"] -= len(work)

    # The part now fitted is a survivor, whose life ends with the records.
    last = log.drop_duplicates("series", keep="last").set_index("series")
    final = work.groupby("series")["event"].last().reindex(last.index)
    fitted = last[final != RETIRED].assign(event=RUNNING, events=0.0).reset_index()
    if period:
        fitted["when"] = np.maximum(fitted["when"], period.as_of)
    work = pd.concat([work, fitted]).sort_values("series", kind="stable").reset_index(drop=True)
    work = _with_starts(work, log, period, notes)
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
    if (work["events"] > 1).any() and "count" in table.frame:
        notes.append(
            f"{table.named('count')} counts in the failures for each asset, but each row ends one life."
        )
    lives = pd.DataFrame(
        {
            "part": work["part"],
            "asset": work["asset"],
            "entry": np.minimum(work["entry"], age),
            "after": age,
            "before": age.where(work["event"] == FAILURE),
            "count": 1.0,
            "running": work["event"] == RUNNING,
            "start": work["began"] - origin,
            "events": work["events"],
        }
    ).set_axis(work["row"].to_numpy())
    aside["ending a life of unknown length"] = int(unknown.sum())
    lives.attrs["aside"] = {why: rows for why, rows in aside.items() if rows}
    return lives


def _for_whole_assets(log: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A row that names no part, or that retires the asset, stands for one on each of its parts."""
    unnamed = (log["part"] == "") & (log["kind"].max() > 0)
    retired = log["event"] == RETIRED
    if not (unnamed | retired).any():
        return log
    # A part that is scrapped as it fails, or whose asset works on, goes alone.
    renewals = log[log["event"].isin(RENEWALS)]
    busy = log["when"].where(~retired).groupby(log["owner"]).transform("max")
    moments = pd.MultiIndex.from_frame(renewals[["series", "when"]])
    alone = pd.MultiIndex.from_frame(log[["series", "when"]]).isin(moments) | (busy > log["when"])
    whole = log[unnamed | (retired & ~alone)]
    parts = log[~unnamed].drop_duplicates("series")[["owner", "series", "kind", "part", "new_at"]]
    copies = whole.drop(columns=["kind", "part", "new_at"]).merge(
        parts, on="owner", suffixes=("_of", "")
    )
    copies = copies[copies["series"] != copies.pop("series_of")]
    if len(ended := copies["asset"][copies["event"] == RETIRED].unique()):
        notes.append(
            f"the parts of {listing(map(quoted, ended), 5)} stopped ageing when it was retired."
        )
    return pd.concat([log[~unnamed], copies])


def _one_for_each_moment(work: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A failure and the order that fitted its successor are one event, and that is a failure."""
    repeats = (work["series"].diff() == 0) & (work["when"].diff() == 0)
    if (twice := repeats & work["event"].isin((FAILURE, PLANNED))).any():
        notes.append(
            f"{rows_named(np.sort(work['row'][twice]))} renewed a part at the same time as "
            "another row, so the two end one life."
        )
    moment = np.cumsum(~repeats.to_numpy()) - 1
    work = work.assign(events=np.bincount(moment, work["events"].to_numpy(float))[moment])
    # A unit that failed and was then retired has no successor.
    return work[~repeats | (work["event"] == RETIRED)]


def _without_follow_ups(work: pd.DataFrame, days: float | None, notes: list[str]) -> pd.DataFrame:
    follows = (work["series"].diff() == 0) & work["event"].isin((FAILURE, PLANNED))
    gaps = work["when"].diff().where(follows & (work["event"].shift() == FAILURE))
    days = _follow_up_days(gaps.dropna().to_numpy()) if days is None else days
    if not (again := gaps <= days).any():
        return work
    notes.append(
        f"{rows_named(np.sort(work['row'][again]))} came within {count(math.ceil(days), 'day')} of a breakdown "
        "of the same part, and counted as the same failure. If not so, set follow_up_days to 0."
    )
    return work[~again]


def _follow_up_days(gaps: Array) -> float:
    """The longest of `FOLLOW_UP_DAYS` within which there are far more gaps than lives explain.

    The number of lives up to a small age t is c tᵏ, which the gaps of a week or more are fitted to.
    """
    from scipy.special import pdtrc

    week = FOLLOW_UP_DAYS[-1]
    near, far = np.histogram(gaps, np.array([1, 3, 9]) * week + 1e-9)[0]
    # The shape is taken on the low side, since early failures must not be merged away.
    shape = np.log((far + 3) / (near + 1)) / np.log(3) - 1 / np.sqrt(near + 25)
    curve = np.array([0, *FOLLOW_UP_DAYS, 3 * week]) ** np.clip(shape, 0.3, 2)
    expected = (near + 0.3) * np.diff(curve)[:-1] / (curve[-1] - curve[-2])
    seen = np.histogram(gaps, np.array([0, *FOLLOW_UP_DAYS]) + 1e-9)[0]
    days, typical = (
        np.array(FOLLOW_UP_DAYS),
        np.median(gaps[gaps > week]) if gaps.max(initial=0) > week else 0,
    )
    sure = (days <= 2) | (pdtrc(np.maximum(seen - 1, 0), expected) < 0.001)
    return float(days[(seen > 1.6 * expected) & sure & (days <= typical / 10)].max(initial=0))


def _with_starts(
    work: pd.DataFrame, log: pd.DataFrame, period: Period | None, notes: list[str]
) -> pd.DataFrame:
    """With when each life `began`, or NaN, and the age from which it was watched."""
    first = work["series"].diff() != 0
    series = log.groupby("series").agg(new_at=("new_at", "min"), entry=("entry", "min"))
    new_at, entry = (work["series"].map(series[name]) for name in series)
    if period:
        new_at, entry = _as_far_as_known(work, new_at, first, period, notes)
    began = work["when"].shift().where(work["event"].shift() != RETIRED).mask(first, new_at)
    work = work.assign(began=began, entry=entry.where(first, 0))
    # A part that was never renewed has an age, at the least, but it shows nothing about lives.
    idle = first & began.isna() & (work["event"] == RUNNING)
    if (idle := idle & work["kind"].isin(work["kind"][began.notna()])).any():
        seen = work["owner"].map(log.groupby("owner")["when"].min())
        known = work["series"].map(series["new_at"])
        work["began"] = began.mask(idle, seen.where(known.isna(), log["when"].min()))
        work["entry"] = work["entry"].mask(idle, np.inf)
        notes.append(
            f"{count(int(idle.sum()), 'part')} had no renewal in the log, on "
            f"{listing(map(quoted, work['asset'][idle].unique()), 5)}. Each is still running, and "
            "is taken to be as old as its records, which is the least that it can be."
        )
    return work


def _as_far_as_known(
    work: pd.DataFrame, new_at: pd.Series, first: pd.Series, period: Period, notes: list[str]
) -> tuple[pd.Series, pd.Series]:
    """A part that was installed long before the records began may have been renewed since.

    Over a time t, renewals average at least t / (mean life) − 1, whatever the distribution.
    """
    renewed = work["event"].isin((FAILURE, PLANNED))
    if new_at.isna().all() or not renewed.any():
        return new_at, 0 * work["when"]
    began = work["when"][renewed].min() if period.began is None else period.began
    ends = work.groupby("series")["when"].transform("max")
    watched = (ends - np.fmax(new_at, began)).clip(lower=0).where(first, 0)
    totals = pd.DataFrame({"watched": watched, "renewed": renewed}).groupby(work["kind"])
    mean_life = totals["watched"].transform("sum") / totals["renewed"].transform("sum")
    unseen = (began - new_at).clip(lower=0).fillna(0)
    lives = (unseen / mean_life.where(mean_life > 0)).fillna(0)
    if period.began is None:
        # The first renewal is itself the end of a silence, which among few may be long by chance.
        missing = (lives - 1).clip(lower=0)[first].sum()
        if missing < MISSING_RENEWALS + 10 / renewed.sum():
            return new_at, 0 * work["when"]
        notes.append(
            f"the log has no renewal before {np.datetime64(int(began // 1), 'D')}, long after the "
            "installations, so the records were taken to begin then. If not so, give records_began."
        )
    return new_at.where(lives <= YOUNG), unseen
