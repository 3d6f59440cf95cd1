"""Criteria that are not plain numbers: durations, dates, ratings, ordered words and 12k."""

from __future__ import annotations

import contextlib
import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Number
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.words import listing
from ...front.alternatives import Criterion
from ...front.notation import EPOCH, Notation
from ..diagnostics import Field, quoted, rows_named
from ..grid import TEXT, Cells
from ..spec import ReadOptions
from . import units
from .dates import mostly_dates, read_dates, written_date
from .durations import seconds_in, written_duration
from .numbers import is_missing, written_number
from .ordinal_scales import place_on_scale
from .typed import as_text

MOST_SPELLINGS = 5_000

_SCORE = r"\d+(?:[.,]\d{1,2})?"
_OUT_OF = re.compile(rf"({_SCORE}) ?(?:/|(?:out )?of|von) ?([1-9]\d{{0,2}})(?: ?stars?)?", re.I)
_STARS = re.compile(rf"({_SCORE})[ -]?(?:stars?|sterne?|[★⭐*])|([★⭐*]*)(½?)[☆✩]*", re.I)
_ABBREVIATED = re.compile(
    r"(.*\d) ?(k|K|m|M|mn|mio|Mio|million|bn|B|billion)\.?( ?[€$£¥₹]| [A-Z]{3})?"
)
_POWERS = {"k": 3, "m": 6, "b": 9}

ReadNumbers = Callable[[Field], tuple[np.ndarray, str]]


@dataclass(frozen=True, eq=False)
class Notated:
    values: np.ndarray
    unit: str
    notation: Notation


def notation_of(header: str, cells: Cells) -> str:
    """The kind of notation that a column is in, or "" for plain numbers and for other text."""
    if all(re.fullmatch(r"[-\d.]+", text) for text in cells.sample(20)):
        with contextlib.suppress(pa.ArrowInvalid):
            cells.text.cast(pa.float64())  # far quicker than the pattern below
            return ""
    odd = np.flatnonzero(cells.filled() & ~cells.matching(r"^[-+]?[\d.,]*\d(e[-+]?\d+)?$"))
    if not len(odd):
        return ""
    texts = cells.take(odd).distinct()[0][:500]
    if place_on_scale([*texts, *cells.distinct()[0][:50]]):
        return "words"
    texts = [text for text in texts if not is_missing(text)]
    numbers = [written_number(text) for text in texts]
    stated = {number.unit for number in numbers if number}
    if stated & units.HOURS_IN.keys():
        stated |= {units.split_header(header)[1]} & units.HOURS_IN.keys()
    if all(numbers) and len(stated - {""}) < 2:
        return ""

    def mostly(test: Callable[[str], object]) -> bool:
        return sum(bool(test(text)) for text in texts) >= len(texts) / 2

    if mostly(_rating):
        return "rating"
    if mostly_dates(texts):
        return "date"
    if mostly(written_duration):
        return "duration"
    short = [t for t, n in zip(texts, numbers, strict=True) if not n and _ABBREVIATED.fullmatch(t)]
    return "abbreviated" if short else ""


def read_notated(
    field: Field,
    name: str,
    options: ReadOptions,
    neighbours: Sequence[Cells],
    read_numbers: ReadNumbers,
) -> Notated | None:
    """A criterion's values, or None if it holds plain numbers."""
    kind = notation_of(field.header, field.cells)
    if not kind:
        return None
    texts, codes = field.cells.distinct()
    unit = ""
    if kind == "date":
        dates, _ = read_dates(field, options.date_order, neighbours)
        values, notation = (dates - np.datetime64(EPOCH)) / np.timedelta64(1, "D"), Notation("date")
    elif kind == "abbreviated":
        values, unit = _abbreviated(field, texts, codes, read_numbers)
        notation = Notation("abbreviated")
    else:
        if kind == "words":
            found, notation = _words(field, texts)
        elif kind == "rating":
            found, notation = _ratings(field, texts), Notation("rating")
        else:
            found, unit = _durations(field, texts, codes, name, options)
            notation = Notation("duration", seconds=seconds_in(unit))
        values = np.array(found, float)[codes]
        _check_gaps(field, np.array([is_missing(t) for t in texts])[codes], values, kind)
    first = np.unique(codes, return_index=True)[1][:MOST_SPELLINGS]
    spellings: dict[float, str] = {}
    for text, value in zip(texts, values[first].tolist(), strict=False):
        if not math.isnan(value) and kind != "words":
            spellings.setdefault(value, text)
    return Notated(values, unit, replace(notation, spellings=tuple(spellings.items())))


def _check_gaps(field: Field, missing: np.ndarray, values: np.ndarray, kind: str) -> None:
    what = "one of the column's ordered words" if kind == "words" else f"a {kind}"
    field.reject(np.isnan(values) & ~missing, f"is not {what}")
    if (marked := np.isnan(values) & missing & field.cells.filled()).any():
        example = quoted(field.cells[marked.argmax()])
        field.note(f"{rows_named(field.rows[marked])} ({example}) counted as empty")


def _words(field: Field, texts: list[str]) -> tuple[list[float], Notation]:
    levels, places = place_on_scale(texts) or ((), {})
    if len(levels) > 2:
        field.note(f"{listing(map(quoted, levels), 12)} were taken as equal steps, lowest first")
    return [places.get(text, math.nan) for text in texts], Notation("words", levels=levels)


def _rating(text: str) -> tuple[float, int] | None:
    """The score, and what it is out of if that is said."""
    text = text.replace("\ufe0f", "")
    if found := _OUT_OF.fullmatch(text):
        score = float(found[1].replace(",", "."))
        return (score, int(found[2])) if score <= int(found[2]) else None
    if text and (stars := _STARS.fullmatch(text) or _STARS.fullmatch(text.replace(" ", ""))):
        drawn = len(stars[2] or "") + 0.5 * bool(stars[3])
        return (float(stars[1].replace(",", ".")) if stars[1] else drawn), 0
    return None


def _ratings(field: Field, texts: list[str]) -> list[float]:
    rated = [_rating(text) for text in texts]
    scales = {each[1] for each in rated if each and each[1]}
    if len(scales) > 1:
        field.note("the ratings are out of different totals, so each was taken as a share")
        return [each[0] / each[1] if each and each[1] else math.nan for each in rated]
    most = max(scales, default=math.inf)
    bare = [float(t.replace(",", ".")) if re.fullmatch(_SCORE, t) else math.nan for t in texts]
    return [
        each[0] if each else number if number <= most else math.nan
        for each, number in zip(rated, bare, strict=True)
    ]


def _durations(
    field: Field, texts: list[str], codes: np.ndarray, name: str, options: ReadOptions
) -> tuple[list[float], str]:
    """In the header's unit, or else in the one that most cells lead with."""
    found = [written_duration(text) for text in texts]
    stated = units.standard(options.units.get(name) or units.split_header(field.header)[1])
    stated = "minutes" if re.search(r"(?i)(?<![h:])\b(m+|min):s", field.header) else stated
    stated = "hours" if re.search(r"(?i)\bh+:m+\b(?!:)", field.header) else stated
    stated = stated if stated in units.HOURS_IN else ""
    short = [at for at, each in enumerate(found) if each and each.two_part_clock]
    others = [each for each in found if each and not each.two_part_clock]
    if short and others and stated not in ("hours", "minutes"):
        raise field.question(
            (codes == short[0]).argmax(),
            "could be hours and minutes, or minutes and seconds. Which is it?",
            f"units.{name}",
            {"hours": "Hours and minutes", "minutes": "Minutes and seconds"},
        )
    if short and not stated:
        field.note(f"{quoted(texts[short[0]])} was read as hours and minutes")
    unit = stated or Counter(each.unit for each in found if each).most_common(1)[0][0]

    def value(text: str, at: int) -> float:
        if each := found[at]:
            sixtieth = each.two_part_clock and stated in ("minutes", "seconds")
            return each.seconds / (60 if sixtieth else 1) / seconds_in(unit)
        bare = written_number(text)
        usable = bare and not bare.unit and not bare.in_doubt
        number = bare.value(bare.mark or ".") if bare and usable else math.nan
        return number if stated or number == 0 else math.nan

    return [value(text, at) for at, text in enumerate(texts)], unit


def _abbreviated(
    field: Field, texts: list[str], codes: np.ndarray, read_numbers: ReadNumbers
) -> tuple[np.ndarray, str]:
    """The digits are read as any numbers are, since 1,200k leaves the same doubt as 1,200."""
    found = [_ABBREVIATED.fullmatch(text) for text in texts]
    bare = [f[1] + (f[3] or "") if f else text for f, text in zip(found, texts, strict=True)]
    powers = np.array([_POWERS[each[2][0].lower()] if each else 0 for each in found])[codes]
    cells = Cells(pa.array(bare, TEXT).take(codes), field.cells.stored)
    values, unit = read_numbers(replace(field, cells=cells))
    pairs = zip(values.tolist(), powers.tolist(), strict=True)
    return np.array([float(Decimal(repr(value)).scaleb(power)) for value, power in pairs]), unit


def typed_bounds(limits: Mapping[str, Any], criteria: Sequence[Criterion]) -> dict[str, Any]:
    """Limits from Python, where a bound may be a value like its column's: `True`, a date, `"2h"`."""

    def bound(value: object, criterion: Criterion) -> object:
        plain = value is None or isinstance(value, Number)
        if plain and not isinstance(value, bool):
            return value
        number = typed_value(as_text(value), criterion)
        return value if number is None else number

    return dict(limits) | {
        each.name: {end: bound(value, each) for end, value in limits[each.name].items()}
        for each in criteria
        if isinstance(limits.get(each.name), Mapping)
    }


def typed_value(text: str, criterion: Criterion) -> float | None:
    """A limit or target, typed as the criterion's own cells are; None if it cannot be one."""
    text, notation = text.strip(), criterion.notation or Notation("abbreviated")
    with contextlib.suppress(ValueError):
        if math.isfinite(number := float(text)) and text not in criterion.levels:
            return number
    known = {word.casefold(): float(place) for place, word in enumerate(criterion.levels, 1)}
    known |= {spelling.casefold(): value for value, spelling in notation.spellings}
    if text.casefold() in known:
        return known[text.casefold()]
    if notation.kind == "date":
        date = written_date(text)
        days = (
            {(day - EPOCH).total_seconds() / 86_400 for day in (date.dmy, date.mdy) if day}
            if date
            else ()
        )
        return next(iter(days)) if len(days) == 1 else None
    if notation.kind == "duration" and (duration := written_duration(text)):
        sixtieth = duration.two_part_clock and notation.seconds <= 60
        return duration.seconds / (60 if sixtieth else 1) / notation.seconds
    if notation.kind == "rating" and (rating := _rating(text)):
        totals = {each[1] for _, cell in notation.spellings if (each := _rating(cell)) and each[1]}
        return (
            rating[0] * (min(totals) if len(totals) == 1 else 1) / rating[1]
            if rating[1] and totals
            else rating[0]
        )
    return _typed_number(text, criterion)


def _typed_number(text: str, criterion: Criterion) -> float | None:
    short = None if written_number(text) else _ABBREVIATED.fullmatch(text)
    number = written_number(short[1] + (short[3] or "") if short else text)
    # Typed in a flag, $1.234 is a decimal as it is to any program, but $1,234 is in doubt.
    if not number or (number.in_doubt and "," in text):
        return None
    power = _POWERS[short[2][0].lower()] if short else 0
    if number.unit == "%":
        if not (criterion.percent or criterion.unit == "%" or "%" in criterion.label):
            return None
        power += 0 if criterion.percent else 2
    elif number.unit and not units.agree(number.unit, units.standard(criterion.unit)):
        return None
    return float(Decimal(repr(number.value(number.mark or "."))).scaleb(power))
