"""Dates as people write them."""

from __future__ import annotations

import contextlib
import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ..diagnostics import Field, quoted, rows_named
from ..grid import Cells
from .numbers import is_missing

ORDERS = {"dmy": "Day first", "mdy": "Month first"}

_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_TIME = re.compile(
    r"(?:[t ]|, | at )(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)?"
    r" ?(?:z|utc|gmt|[-+][\d:]+)?$"
)
_WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b")
_YEARS = range(1800, 2201)
_SERIAL_ZERO = dt.datetime(1899, 12, 30)
# From 1927 to 2119. A smaller number is more likely a year or an age than a date.
_SERIALS = (10_000, 80_000)
_YEAR = re.compile(r"(\d{4})(?:[.,]0+)?")
_SHORT_MONTH = re.compile(r"([^\W\d]+)\.?[- ]?['’]?(\d\d)")
_LAST_SERIAL = "2958465"


@dataclass(frozen=True, slots=True)
class WrittenDate:
    """A cell's date under each order of day and month: None where it has none."""

    dmy: dt.datetime | None
    mdy: dt.datetime | None
    assumption: str = ""

    @property
    def order(self) -> str:
        """The order that this cell proves, if any."""
        return "mdy" if self.dmy is None else "dmy" if self.mdy is None else ""


def written_date(text: str, *, serials: bool = False) -> WrittenDate | None:
    if not 5 <= len(text) <= 60:
        return None
    text = _plain(text)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        days = float(text.replace(",", "."))
        if not (serials and _SERIALS[0] <= days <= _SERIALS[1]):
            return None
        date = _SERIAL_ZERO + dt.timedelta(seconds=round(days * 86_400))
        return WrittenDate(date, date, "numbers were read as Excel's serial dates")
    clock = (0, 0, 0)
    if time := _TIME.search(text):
        hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        text, clock = text[: time.start()], (hour, int(time[2]), int(time[3] or 0))
    if serials and re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b|[年月日]", " ", _WEEKDAY.sub("", text))
    parts = re.findall(r"\d+|[^\d\s,./-]+", text)
    readings, assumption = _readings(parts, text)
    dates = [_date(*reading, clock) for reading in readings]
    return WrittenDate(dates[0], dates[-1], assumption) if any(dates) else None


def _plain(text: str) -> str:
    signs = unicodedata.normalize("NFKD", text.lower())
    return "".join(sign for sign in signs if not unicodedata.combining(sign))


def _short_month(text: str) -> dt.datetime | None:
    found = _SHORT_MONTH.fullmatch(_plain(text)) if len(text) < 20 else None
    return _date(found[2], _MONTHS.get(found[1], 0), "1", (0, 0, 0)) if found else None


def written_dates(texts: list[str], *, serials: bool = False) -> list[WrittenDate | None]:
    """Cells that belong together. Jan-23, as Excel shows a month, could be a day with no year.

    It is read only among others of its kind that make a run of months, at least half of it filled.
    """
    written = [written_date(text, serials=serials) for text in texts]
    months = [None if date else _short_month(t) for t, date in zip(texts, written, strict=True)]
    run = {12 * month.year + month.month for month in months if month}
    if len(run) < 2 or max(run) - min(run) >= 2 * len(run):
        return written
    assumption = "dates such as Jan-23 were read as a month and a year"
    return [
        WrittenDate(month, month, assumption) if month else date
        for month, date in zip(months, written, strict=True)
    ]


def _readings(parts: list[str], text: str) -> tuple[list[tuple[str, int, str]], str]:
    """Year, month and day: day first and then month first, if both are possible."""
    digits = [part for part in parts if part.isdecimal()]
    named = [_MONTHS.get(part, 0) for part in parts if not part.isdecimal()]
    if len(parts) == 2 and digits and not re.search(r"\d[.,]\d", text):
        year = max(digits, key=len)
        month = named[0] if named else int(min(digits, key=len))
        if len(year) == 4:
            return [(year, month, "1")], "dates without a day were read as the first of the month"
    if len(parts) != 3 or len(named) > 1:
        return [], ""
    if len(digits[0]) == 4:
        return [(digits[0], named[0] if named else int(digits[1]), digits[-1])], ""
    year = digits[-1]
    assumption = "two-digit years were read as 1969 to 2068" if len(year) == 2 else ""
    if named:
        return [(year, named[0], digits[0])], assumption
    return [(year, int(digits[1]), digits[0]), (year, int(digits[0]), digits[1])], assumption


def _date(year: str, month: int, day: str, clock: tuple[int, int, int]) -> dt.datetime | None:
    number = int(year) + ((1900 if int(year) >= 69 else 2000) if len(year) == 2 else 0)
    if number in _YEARS:
        with contextlib.suppress(ValueError, OverflowError):
            return dt.datetime(number, month, int(day), *clock)
    return None


def mostly_dates(texts: Iterable[str], *, serials: bool = False) -> bool:
    found = [
        bool(written_date(text, serials=serials) or (serials and _short_month(text)))
        for text in texts
        if not is_missing(text)
    ]
    return any(found) and sum(found) >= len(found) / 2


def only_years(texts: Iterable[str]) -> bool:
    """Among whole dates, a bare 2020 is more likely a slip than a year."""
    given = [_YEAR.fullmatch(text) for text in texts if not (is_missing(text) or is_endless(text))]
    return bool(given) and all(year and int(year[1]) in _YEARS for year in given)


def is_endless(text: str) -> bool:
    """Whether a cell is a date so far off that it stands for none, as 9999-12-31 does."""
    if not re.search(r"(?<!\d)(?:2[2-9]|[3-9]\d)\d\d", text) or written_date(text, serials=True):
        return False
    year = re.search(r"(?<![\d:])\d{4}(?=(?:\d{4})?(?!\d))", text)
    if not year or int(year[0]) <= _YEARS[-1]:
        return text.partition(".")[0] == _LAST_SERIAL
    if _YEAR.fullmatch(text):
        return year[0] in ("2999", "3000", "9999")
    return bool(written_date(text.replace(year[0], "2000", 1), serials=True))


def without_endless(field: Field) -> Field:
    """`field` with its far-future dates left empty."""
    texts, codes = field.cells.distinct()
    endless = np.array([is_endless(text) for text in texts], bool)[codes]
    if not endless.any():
        return field
    example = quoted(field.cells[endless.argmax()])
    field.note(f"{example} in {rows_named(field.rows[endless])} was read as no known end")
    return replace(field, cells=field.cells.emptied(endless))


def read_years(field: Field) -> tuple[np.ndarray, np.ndarray] | None:
    """As `read_dates`, for a column that holds nothing but years."""
    if any(len(text) > 8 and not is_missing(text) for text in field.cells.sample(20)):
        return None
    texts, codes = field.cells.distinct()
    if not only_years(texts) or any(map(is_endless, texts)):
        return None
    years = ["NaT" if is_missing(text) else str(int(text[:4])) for text in texts]
    dates = np.array(years, "datetime64[us]")[codes]
    field.note("each year was read as its 1 January")
    return dates, np.isnat(dates)


def read_dates(
    field: Field, order: str | None, neighbours: Iterable[Cells]
) -> tuple[np.ndarray, np.ndarray]:
    """The dates in a column, and which cells have no value."""
    if (dates := iso_dates(field.cells)) is not None:
        return dates, np.isnat(dates)
    texts, codes = field.cells.distinct()
    written = written_dates(texts, serials=True)
    if order is None:
        order = _order(field, written, codes, neighbours)
    dates = np.array([w and getattr(w, order) for w in written], "datetime64[us]")[codes]
    missing = np.array([is_missing(text) for text in texts], bool)[codes]
    field.reject(
        np.isnat(dates) & ~missing,
        lambda position: (
            f"is not a date with the {ORDERS[order].lower()}"
            if written[codes[position]]
            else "is not a date. Write it like 2024-01-31"
        ),
    )
    for assumption in dict.fromkeys(w.assumption for w in written if w and w.assumption):
        field.note(assumption)
    return dates, missing


def iso_dates(cells: Cells) -> np.ndarray | None:
    """A whole column like 2024-01-31, converted in bulk. An empty cell is NaT."""
    filled = cells.filled()
    if filled.any() and all(re.match(r"\d{4}-\d\d-\d\d", text) for text in cells.sample(20)):
        with contextlib.suppress(pa.ArrowInvalid):
            known = cells.text.filter(filled).cast(pa.timestamp("us")).to_numpy()
            first, last = (np.datetime64(str(year)) for year in (_YEARS[0], _YEARS[-1]))
            if first <= known.min() and known.max() < last:
                dates = np.full(len(cells), "NaT", known.dtype)
                dates[filled] = known
                return dates
    return None


def _order(
    field: Field, written: list[WrittenDate | None], codes: np.ndarray, neighbours: Iterable[Cells]
) -> str:
    proofs = [w.order for w in written if w and w.order]
    doubt = next(
        ((i, w) for i, w in enumerate(written) if w and w.dmy != w.mdy and not w.order), None
    )
    if doubt is None:
        return max(ORDERS, key=proofs.count)
    position, date = (codes == doubt[0]).argmax(), doubt[1]
    if not proofs:
        for cells in neighbours:
            if mostly_dates(cells.sample()):
                found = map(written_date, cells.distinct()[0][:2000])
                proofs += [w.order for w in found if w and w.order]
        # No country that writes dates with points puts the month first.
        if not proofs and re.match(r"\d+\. ?\d+\.", field.cells[position]):
            proofs = ["dmy"]
        if len(set(proofs)) != 1:
            spelled = {order: _spelled(getattr(date, order)) for order in ORDERS}
            raise field.question(
                position,
                f"could be {spelled['dmy']} or {spelled['mdy']}. Which comes first, day or month?",
                "date_order",
                {order: f"{words}: {spelled[order]}" for order, words in ORDERS.items()},
            )
    order = max(ORDERS, key=proofs.count)
    field.note(f"{field.cells[position]} was read as {_spelled(getattr(date, order))}")
    return order


def _spelled(date: dt.datetime) -> str:
    return f"{date.day} {_MONTH_NAMES[date.month - 1].split()[0].title()} {date.year}"


def strays(days: np.ndarray) -> np.ndarray:
    """The few last dates that come so long after all the others that their year may be a slip."""
    known = np.sort(days[~np.isnan(days)])
    gaps = np.diff(known)
    if len(known) < 6:
        return np.zeros(len(days), bool)
    few = max(len(known) // 50, 1)
    usual = max(8 * gaps[:-few].max(), (1 if len(known) >= 20 else 10) * 365.25)
    long = np.flatnonzero(gaps[-few:] > usual)
    return days >= (known[len(known) - few + long[0]] if len(long) else np.inf)


def long_silence(days: np.ndarray, as_of: float) -> str:
    """Words for an as-of date so long after all these days that its year may be a slip, or ""."""
    if np.isnan(days).all():
        return ""
    first, last = np.nanmin(days), np.nanmax(days)
    if as_of - last <= max(5 * 365.25, (last - first) / 2):
        return ""
    end, latest = (np.datetime64(int(day // 1), "D") for day in (as_of, last))
    return (
        f"records are said to run to {end}, but their last date is {latest}. That counts as "
        f"{(as_of - last) / 365.25:.0f} years in which nothing failed, so check the year."
    )
