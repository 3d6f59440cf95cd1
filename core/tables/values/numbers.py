"""Numbers as people write them."""

from __future__ import annotations

import contextlib
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..grid import Cells
from . import units

MARKS = (".", ",")

OPEN_BOUND = re.compile(r"[-+]?(inf(inity|inite)?|∞)|open|never|\*", re.IGNORECASE)
_MISSING = re.compile(
    r"|n/?a|n\.a\.?|n\.?d\.?|k\.a\.|nan|nat|<na>|null|none|missing|unknown|tb[acd]|[-–—−?.]+|"
    r"#(div/0!|n/a|n/v|nv|value!|ref!|name\?|num!|null!|spill!|calc!|wert!|zahl!|bezug!|error!|#+)|"
    r"err:\d+",
    re.IGNORECASE,
)
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?$"
_COULD_BE_THOUSANDS = r"^[-+]?[1-9]\d{0,2}\.\d{3}$"
_SIGNS = str.maketrans("−–—‒‐‑’`´٫٬", "------'''.,")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^\d\s.,()+-]{0,4}) ?(?P<sign_after>[-+]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?:[eE](?P<exponent>[-+]?\d{1,3}))?"
    r"(?P<minus>-?) ?(?P<after>[^\d\s.,()+-][^\s()]{0,15})?"
)
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<gap>[{group}' ])\d{{3}}(?:(?P=gap)\d{{3}})*"
        rf"|[1-9]\d?(?:,\d\d)+,\d{{3}}(?![,\d]))(?:[{mark}](?P<fraction>\d*))?"
    )
    for mark, group in (MARKS, MARKS[::-1])
}


@dataclass(frozen=True, slots=True)
class Written:
    """A cell's value under each decimal mark: NaN where it cannot be read with that mark."""

    with_point: float
    with_comma: float
    unit: str = ""

    def value(self, mark: str) -> float:
        return self.with_point if mark == "." else self.with_comma

    @property
    def mark(self) -> str:
        """The decimal mark that this cell proves, if any."""
        return "," if math.isnan(self.with_point) else "." if math.isnan(self.with_comma) else ""

    @property
    def in_doubt(self) -> bool:
        return not self.mark and self.with_point != self.with_comma


@dataclass(frozen=True, eq=False)
class Numbers:
    values: np.ndarray
    """NaN where there is no number."""
    missing: np.ndarray
    """Empty, or marked as having no value."""
    units: dict[str, np.ndarray]
    """Each unit written in the cells, and the positions that have it."""
    mark: str


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(text))


def written_number(text: str) -> Written | None:
    if len(text) > 80:
        return None
    if not text.isascii():
        # Folding would turn 10² into 102.
        if re.search(r"\d[²³¹⁰-⁹₀-₉¼-¾⅐-⅞]", text):
            return None
        text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    text = re.sub(r"(?<=\d)[.,]-+(?= |$)", "", text.strip().removeprefix("'"))
    bracketed = "(" in text and re.fullmatch(r"([^\d()]*)\(([^()]+)\)([^\d()]*)", text)
    found = _NUMBER.fullmatch("".join(bracketed.groups()).strip() if bracketed else text)
    if not found:
        return None
    signs = found["sign"] + found["sign_after"] + found["minus"] + ("-" if bracketed else "")
    before, after = found["before"], found["after"]
    unit = units.standard(before or after) if before or after else ""
    if len(signs) > 1 or (before and (after or not (units.is_currency(unit) or unit == "%"))):
        return None
    if after and not units.is_known(unit):
        return None
    exponent = int(found["exponent"] or 0) - (2 if unit == "%" else 0)
    point, comma = (_value(signs, found["digits"], exponent, mark) for mark in MARKS)
    if found["exponent"] and not math.isnan(point + comma):
        # Nobody groups thousands in scientific notation.
        if "." in found["digits"]:
            comma = math.nan
        elif "," in found["digits"]:
            point = math.nan
    return None if math.isnan(point) and math.isnan(comma) else Written(point, comma, unit)


def _value(sign: str, digits: str, exponent: int, mark: str) -> float:
    found = _DIGITS[mark].fullmatch(digits)
    if not found:
        return math.nan
    whole = found[1] if found[1].isdecimal() else re.sub(r"\D", "", found[1])
    # One conversion from text, so that 7% is exactly the float 0.07.
    value = float(f"{sign}0{whole}.{found['fraction'] or 0}e{exponent}")
    return value if math.isfinite(value) else math.nan


def without_sides(cells: Cells) -> tuple[Cells, np.ndarray | None]:
    """The cells without the marks of `>410`, `410+` and `<410`, and for each 1, −1 or 0."""
    if not any(map(cells.holds, "<>+")):
        return cells, None
    above, below = cells.matching(r"^>=? ?\d|\d ?\+$"), cells.matching(r"^<=? ?\d")
    if not (above | below).any():
        return cells, None
    text = pc.replace_substring_regex(cells.text, r"^[<>]=? ?(\d)|(\d) ?\+$", r"\1\2")
    return Cells(text, cells.stored), above.astype(float) - below


def mostly_numbers(texts: Iterable[str]) -> bool:
    found = [written_number(text) is not None for text in texts if not is_missing(text)]
    return any(found) and sum(found) >= len(found) / 2


def proven_marks(columns: Iterable[Cells]) -> set[str]:
    """The decimal marks that numbers typed in these columns prove."""
    marks = set()
    for cells in columns:
        if mostly_numbers(cells.sample()):
            telling = cells.matching("[.,]")
            telling = telling if cells.stored is None else telling & ~cells.stored
            found = map(written_number, cells.take(np.flatnonzero(telling)[:500]).sample(500))
            marks |= {number.mark for number in found if number and number.mark}
    return marks


def read_numbers(
    cells: Cells,
    mark: str | None,
    settle: Callable[[int, Written], str] | None = None,
    *,
    typed: bool = False,
) -> Numbers:
    """The numbers in a column.

    Without a `mark`, the column's own cells decide. Where they cannot and it matters, `settle`
    is given the first cell in doubt. Plain numbers are converted in bulk, the rest one by one.
    So are the stored numbers with units in a grid that is `typed`, whatever the mark.
    """
    signed: dict[str, np.ndarray] = {}
    if typed and cells.stored is not None and (cells.holds(" ") or cells.holds("%")):
        cells, signed = _without_units(cells, cells.stored)
    filled = cells.filled()
    values, plain = _plain_numbers(cells, filled)
    keyed = plain if cells.stored is None else plain & ~cells.stored
    rest = np.flatnonzero(filled & ~plain)
    texts, codes = cells.take(rest).distinct()
    written = [written_number(text) for text in texts]
    if mark is None:
        mark = _own_mark(cells, keyed, rest, written, codes, settle)
    if mark == "," and (dotted := keyed & cells.matching(r"\.")).any():
        rest = np.flatnonzero(filled & (~plain | dotted))
        texts, codes = cells.take(rest).distinct()
        written = [written_number(text) for text in texts]

    values[rest] = np.array([w.value(mark) if w else math.nan for w in written])[codes]
    missing = ~filled
    missing[rest] = np.array([is_missing(text) for text in texts], bool)[codes]
    stated = np.array([w.unit if w else "" for w in written], object)
    found = {unit: rest[(stated == unit)[codes]] for unit in dict.fromkeys(stated) if unit}
    for unit, positions in signed.items():
        found[unit] = np.union1d(found.get(unit, positions[:0]), positions)
    return Numbers(values, missing, found, mark)


def _without_units(cells: Cells, stored: np.ndarray) -> tuple[Cells, dict[str, np.ndarray]]:
    """The cells with their stored numbers bare, and the positions that had each unit."""
    parts = pc.extract_regex(cells.text, r"^(?P<digits>-?[\d.]+(?:e[-+]\d+)?) ?(?P<unit>.*)$")
    digits = parts.field("digits")
    labels, codes = Cells(parts.field("unit")).distinct()
    text = cells.text
    found: dict[str, np.ndarray] = {}
    for code in np.unique(codes[stored]).tolist():
        if labels[code] and (number := written_number(f"1 {labels[code]}")) and number.unit:
            rows, bare = stored & (codes == code), digits
            if number.unit == "%":
                rows &= ~Cells(digits).matching("e")
                bare = pc.binary_join_element_wise(digits, *pa.array(["-2", "e"], digits.type))
            text = pc.if_else(pa.array(rows), bare, text)
            found[number.unit] = found.get(number.unit, False) | rows
    return Cells(text, stored), {u: np.flatnonzero(rows) for u, rows in found.items() if rows.any()}


def _plain_numbers(cells: Cells, filled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values of the cells that are spelled as a program would, and which those are."""

    def convert(chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if chosen.all():
            values = cells.text.cast(pa.float64()).to_numpy().copy()
        else:
            values = np.full(len(cells), np.nan)
            values[chosen] = cells.text.filter(chosen).cast(pa.float64()).to_numpy()
        return values, np.isfinite(values)

    # A conversion that fails on most cells is slow, so the first few are tried beforehand.
    if all(re.match(_PLAIN, text, re.IGNORECASE) for text in cells.sample(20)):
        with contextlib.suppress(pa.ArrowInvalid):
            return convert(filled)
    return convert(cells.matching(_PLAIN))


def _own_mark(
    cells: Cells,
    typed: np.ndarray,
    rest: np.ndarray,
    written: list[Written | None],
    codes: np.ndarray,
    settle: Callable[[int, Written], str] | None,
) -> str:
    marks = np.array([w.mark if w else "" for w in written], "U1")[codes]
    points, commas = np.count_nonzero(marks == "."), np.count_nonzero(marks == ",")
    if not commas:
        first = map(written_number, cells.take(np.flatnonzero(typed[:50])).sample())
        if points or any(number and number.mark for number in first):
            return "."
    doubtful = np.zeros(len(cells), bool)
    if cells.holds(".") and typed.any():
        doubtful = typed & cells.matching(_COULD_BE_THOUSANDS)
        points += np.count_nonzero(typed & ~doubtful & cells.matching(r"\."))
    if points or commas:
        return "," if commas > points else "."
    doubtful[rest] = np.array([bool(w and w.in_doubt) for w in written], bool)[codes]
    example = int(doubtful.argmax()) if doubtful.any() else None
    if settle and example is not None and (number := written_number(cells[example])):
        return settle(example, number)
    return "."
