"""A Nevada chart: periods of sale down the side, and across the top those of return, or ages."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.base.words import plain_words
from ....core.tables.diagnostics import quoted
from ....core.tables.spec import ReadOptions, Table
from ....core.tables.values.dates import written_dates
from ....core.tables.values.numbers import mostly_numbers
from .days import MONTH, YEAR, days_of

Across = dict[str, pd.Timestamp] | dict[str, int]
"""By header: the day on which its period starts, or its number of periods in service."""
PERIODS = {
    "day": 1.0,
    "week": 7.0,
    "fortnight": 14.0,
    "month": MONTH,
    "quarter": 3 * MONTH,
    "year": YEAR,
}
_INITIALS = {"w": "week", "m": "month", "q": "quarter", "y": "year"}
_AGES = (
    r"|[dwmqyt]|.*\b(day|we?e?k|m[oi]s?\b|mth|mon|mois|mes|quart|qtr|y(ea)?r|age|period|dev|lag).*"
)
"""What stands beside the number in the header of an age, and not in `Option 1`."""
_NUMBERED = re.compile(r"(\D*?) ?(\d{1,3})(?:st|nd|rd|th)? ?(\D*)")


def periods_of(texts: Sequence[str], order: str | None = None) -> list[pd.Timestamp | None]:
    """The first day of each period that is written as a date, a quarter or an ISO week."""
    written = written_dates(list(texts))
    order = order or next((each.order for each in written if each and each.order), None)
    if order is None:
        # 01/02 and 01/03 are months in one order, and days in the other.
        firsts = {o: all(getattr(w, o).day == 1 for w in written if w) for o in ("dmy", "mdy")}
        order = "mdy" if firsts["mdy"] and not firsts["dmy"] else "dmy"
    days = (each and (getattr(each, order) or each.dmy or each.mdy) for each in written)
    found = (day or _quarter_or_week(text) for day, text in zip(days, texts, strict=True))
    return [pd.Timestamp(day) if day else None for day in found]


def _quarter_or_week(text: str) -> dt.datetime | None:
    year = re.search(r"(?<!\d)(19|20)\d\d(?!\d)", text)
    rest = (
        re.fullmatch(r"(q|w|wk|cw|kw|week) ?(\d\d?)", plain_words(text.replace(year[0], "")))
        if year
        else None
    )
    try:
        if year and rest and rest[1] == "q":
            return dt.datetime(int(year[0]), 3 * int(rest[2]) - 2, 1)
        return dt.datetime.fromisocalendar(int(year[0]), int(rest[2]), 1) if year and rest else None
    except ValueError:
        return None


def periods_across(
    headers: Sequence[str], order: str | None = None, *, dated: bool = False
) -> Across:
    """Nothing, unless the headers are those of a chart. One that is `dated` has a claim in each row."""
    days = {h: day for h, day in zip(headers, periods_of(headers, order), strict=True) if day}
    if len(days) > 1 or dated:
        return days if len(days) > 1 else {}
    runs: dict[tuple[str, str], dict[str, int]] = {}
    for header in headers:
        if (found := _NUMBERED.fullmatch(plain_words(header))) and re.fullmatch(
            _AGES, f"{found[1]} {found[3]}".strip()
        ):
            runs.setdefault((found[1].strip(), found[3].removesuffix("s")), {})[header] = int(
                found[2]
            )
    longest = max(runs.values(), key=len, default={})
    numbers = [*longest.values()]
    in_order = len(numbers) > 2 and numbers[0] <= 1 and (np.diff(numbers) == 1).all()
    return longest if in_order else {}


def _period(days: Array) -> str:
    steps = np.diff(np.unique(days[~np.isnan(days)]))
    step = np.median(steps) if len(steps) else MONTH
    return min(PERIODS, key=lambda name: abs(np.log(PERIODS[name] / step)))


def _later(days: pd.Series, period: str, steps: int) -> pd.Series:
    if PERIODS[period] < MONTH:
        return days + pd.Timedelta(days=PERIODS[period] * steps)
    return days + pd.DateOffset(months=round(PERIODS[period] / MONTH) * steps)


def _counts(table: Table, across: Across, cumulative: bool) -> pd.DataFrame:
    """NaN where a cell is empty."""
    found = {}
    for header in across:
        text = table.others[header].str.replace(r"[,\s']|\.0+$|^[-–]$", "", regex=True)
        fault = f"the cell under {quoted(header)} is not a count"
        table.refuse((~text.str.fullmatch(r"\d{0,9}")).to_numpy(), fault)
        found[header] = text.mask(text == "").astype(float)
    counts = pd.DataFrame(found)
    if cumulative:
        counts -= counts.ffill(axis=1).shift(axis=1).fillna(0)
        table.refuse((counts < 0).any(axis=1).to_numpy(), "a running total falls")
    return counts


def from_chart(table: Table, across: Across, options: ReadOptions) -> Table:
    """A row for each period's sales, and one for each cell's returns, marked by `date`."""
    frame, counts = (
        table.frame,
        _counts(table, periods := _ordered(table, across, options), bool(options.cumulative)),
    )
    if "sold" not in frame:
        starts = periods_of(table.others.iloc[:, 0].tolist(), options.date_order)
        table.refuse(
            np.array([day is None for day in starts]),
            "its first cell is no period of sale. Write it like 2024-01, 2024-01-29, 2024-W05 or 2024 Q1",
        )
        frame = frame.assign(sold=pd.to_datetime(pd.Series(starts, frame.index)))
    sold, (header, first) = frame["sold"], next(iter(periods.items()))
    sold_period = _period(days_of(sold))
    if isinstance(first, int):
        words = plain_words(re.sub(r"\d+(st|nd|rd|th)?", " ", header))
        period = _INITIALS.get(words[:1], sold_period) if not words.startswith("d") else "day"
        start = sold.dt.to_period("M").dt.start_time if period == "month" else sold
        dates = {h: _later(start, period, int(at) - first) for h, at in periods.items()}
        lead = 0.0 if first else 0.5
    else:
        period = _period(days_of(pd.Series(periods)))
        whole = PERIODS[period] >= MONTH
        dates = {
            h: pd.Series(d.replace(day=1) if whole else d, frame.index) for h, d in periods.items()
        }
        lead = _lead(counts, pd.DataFrame(dates), sold) if period == sold_period else 0.5
    rows = [frame[["sold", "quantity"]]] if "quantity" in frame else []
    rows += [
        frame[["sold"]].assign(date=dates[h], quantity=counts[h])[counts[h] > 0] for h in periods
    ]
    last = pd.DataFrame(dates).where(counts.notna()).max(axis=None)
    facts = {"period": PERIODS[period], "lead": lead}
    facts |= (
        {}
        if pd.isna(last)
        else {"end": float(days_of(_later(pd.Series([last]), period, 1))[0] - 1)}
    )
    facts |= {} if sold_period == "month" else {"sold_period": PERIODS[sold_period]}
    beside = [
        h for h in table.others if h not in periods and mostly_numbers(table.others[h].head(30))
    ]
    top = "in service" if isinstance(first, int) else "of return"
    note = f"this was read as a Nevada chart, with {sold_period}s of sale down the side and {period}s {top} across."
    return replace(
        table,
        frame=pd.concat(rows).reindex(columns=["sold", "quantity", "date"]),
        notes=(*table.notes, f"{table.source}: {note}"),
        units={"form": "both" if "quantity" in frame else "claims"},
        facts={**facts, "beside": beside},
    )


def _ordered(table: Table, across: Across, options: ReadOptions) -> Across:
    free = [header for header in across if header in table.others]
    return periods_across(free, options.date_order)


def _lead(counts: pd.DataFrame, dates: pd.DataFrame, sold: pd.Series) -> float:
    """1 if the period of sale has no cell, and the next is already a full one. Otherwise a half."""
    steps = dates.gt(sold, axis=0).cumsum(axis=1)
    own, first, second = (counts.where(steps == at).stack().dropna() for at in range(3))
    full = first.sum() >= 20 and len(second) and first.mean() > 0.75 * second.mean()
    return 1.0 if own.empty and full else 0.5
