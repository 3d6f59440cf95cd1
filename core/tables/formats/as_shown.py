"""A workbook's cells as the spreadsheet shows them, so that they read as the same CSV file would.

`as_shown` writes what a format means wherever the cell stands. `under_header` adds what depends on
the header, once that is known. No digit that a format rounds away is lost.
"""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
import pyarrow as pa

from ..diagnostics import Diagnostics, Field, quoted, rows_named
from ..grid import TEXT, Cells, Grid, tidy
from ..spec import Column
from ..values import units
from ..values.numbers import is_missing
from ..values.typed import UNCALCULATED, UNREADABLE
from ..values.unit_parser import in_header, in_words
from .number_formats import Section, section_for, sections

# In a column of money, every letter that can be a scale is one.
_MONEY = Column("", "number", currency="")
_ERROR = r"^(#\S+[!?]|#N/A|#NV|Err:\d+)$"
_SYMBOLS = r"(?<![^\W\d_])[$€£¥₹]"


@dataclass(frozen=True, eq=False)
class Look:
    """What a format makes of a stored number."""

    power: int = 0
    """The power of ten that the number is multiplied by."""
    scale: int = 0
    """The part of that power which stands for a word such as `k`."""
    sign: str = ""
    """The currency, or another unit that any column can read."""
    percent: bool = False
    rest: str = ""
    """Any other words, such as `/month`."""
    understood: bool = False
    """Those words are a unit that a model's column can convert."""

    def written(self, digits: str) -> str:
        return digits + ("%" if self.percent else f" {self.sign}" if self.sign else "")


def as_shown(texts: list[str], stored: np.ndarray, formats: Mapping[str, Sequence[int]]) -> Cells:
    """One column, in which `formats` gives the positions of the numbers that have each code."""
    looks = np.full(len(texts), None)
    for code, rows in formats.items():
        first = sections(code)[0]
        only = first if first.condition is None else None
        for row in (row for row in rows if stored[row]):
            section = only or section_for(code, float(texts[row]))
            if not section.digits or section.mask:
                if word := _as_word(section, first, texts[row]):
                    texts[row], stored[row] = word, False
                    continue
                section = section if section.digits else first
            look = _look(section)
            texts[row] = look.written(_shifted(texts[row], look.power))
            looks[row] = look
    return Cells(tidy(pa.array(texts, TEXT)), stored, looks if formats else None)


def _as_word(section: Section, first: Section, digits: str) -> str:
    """The text of a cell that shows a serial number, or a word in place of its number."""
    if section.mask:
        look, places = _look(section), len(section.mask) - 1
        measured = section.mask[-1].strip() and (look.sign or look.scale or look.rest)
        if not digits.isdecimal() or measured or units.is_currency(look.sign):
            return ""
        digits = digits.zfill(places)
        spare = len(digits) - places + 1
        parts = [digits[:spare], *digits[spare:], ""]
        return "".join(text + part for text, part in zip(section.mask, parts, strict=True))
    word = section.words
    if not re.search(r"[^\W\d]|[✓✔✗✘]", word) or units.is_currency(word.strip(" -–")):
        return ""
    # Among amounts, a zero that shows as `nil` or `free` is still zero.
    return "" if digits == "0" and first.digits and not is_missing(word) else word


@functools.lru_cache(maxsize=4096)
def _look(section: Section) -> Look:
    words = " ".join(
        re.sub(r"[()+−▲▼↑↓]|^-|-$", " ", section.words if section.digits else "").split()
    )
    power = 2 * section.percent - 3 * section.thousands
    sign = units.standard(words)
    millions = sign in ("m", "mm") and section.thousands == 2
    if not words or (units.is_known(sign) and not millions and not section.percent):
        return Look(power, sign=sign, percent=section.percent)

    said = in_words(re.sub(r"^[,. ]0", "0", words), _MONEY)
    scale = math.log10(said.unit.scale)
    if scale in (3, 6, 9) and not section.percent:
        other = replace(said.unit, of=said.unit.of.removeprefix("money"), scale=units.ONE)
        rest = " ".join([str(other), *said.unknown]).strip()
    else:
        scale, rest = 0, re.sub(_SYMBOLS, "", words)
    sign = said.unit.currency if scale or rest != words else ""
    if not sign and units.is_known(units.standard(rest)) and not section.percent:
        sign, rest = units.standard(rest), ""
    rest = rest.strip() if re.search(r"[^\W\d]|[‰¢/]", rest) else ""
    told = in_words(rest, _MONEY)
    understood = not told.unknown and told.unit != units.Unit()
    return Look(power + int(scale), int(scale), sign, section.percent, rest, understood)


def _shifted(digits: str, power: int) -> str:
    """A number with its point moved, which no rounding can disturb."""
    if not power:
        return digits
    number = Decimal(digits).scaleb(power).normalize()
    return f"{number:f}" if abs(number.adjusted()) < 25 else f"{number:e}"


def under_header(header: str, cells: Cells, trade_study: bool) -> Cells:
    """The cells in the scale that their header states, with the words that they need."""
    if cells.looks is None or cells.stored is None:
        return cells
    looks = {look or Look() for look in set(cells.looks[cells.stored])}
    unit, signs = units.split_header(header)[1], {look.sign for look in looks}
    repeated = bool(unit) and signs == {unit}
    scales = {look: _scale_of(header, look, trade_study) for look in looks if look.scale}
    worded = _needs_words(cells, looks, trade_study)
    if not (repeated or worded or any(scales.values())):
        return cells
    texts = cells.text.to_pylist()
    for row in np.flatnonzero(cells.stored).tolist():
        if look := cells.looks[row]:
            digits = _shifted(texts[row].partition(" ")[0].rstrip("%"), -scales.get(look, 0))
            text = digits if repeated else look.written(digits)
            texts[row] = f"{text} {look.rest}".strip() if worded else text
    return replace(cells, text=pa.array(texts, TEXT))


def _scale_of(header: str, look: Look, trade_study: bool) -> int:
    """The power of ten that a header such as `Cost ($000)` states."""
    unit = in_header(header, _MONEY).unit
    power = math.log10(unit.scale)
    metres = trade_study and re.search(r"[(\[]mm?[)\]]", header) and not look.sign
    return int(power) if power in (3, 6, 9) and not (metres and power != look.scale) else 0


def _needs_words(cells: Cells, looks: set[Look], trade_study: bool) -> bool:
    """Words that all cells share make no difference among options, and others may be refused."""
    if len({look.rest.casefold().removesuffix("s") for look in looks if look.rest}) > 1:
        return True
    if not any(look.understood for look in looks):
        return False
    assert cells.looks is not None and cells.stored is not None
    amounts = cells.stored & ~cells.matching(r"^0($|[ %])")
    return not trade_study or not all(look and look.rest for look in set(cells.looks[amounts]))


def without_spare_rows(body: Grid, diagnostics: Diagnostics) -> Grid:
    """Formulas that were filled down past the last entry leave rows with nothing but errors."""
    rows = np.flatnonzero(~body.columns[0].filled())
    for cells in body.columns[1:]:
        own = cells.take(rows)
        rows = rows[~own.filled() | own.matching(_ERROR) | own.equal_to(UNCALCULATED)]
    if len(rows):
        diagnostics.note(f"skipped {rows_named(body.rows[rows])}, where no formula gives a value.")
    return body.without(rows)


def note_formats(field: Field, trade_study: bool) -> None:
    """Says where a format leaves a doubt about the unit of the numbers."""
    if field.cells.looks is None:
        return
    looks: list[Look] = list(filter(None, dict.fromkeys(field.cells.looks)))
    if not _states_a_scale(field.header):
        _note_hidden_scales(field, looks)
    others = {look.rest for look in looks if look.rest and in_words(look.rest, _MONEY).unknown}
    if len(others) == 1 and not trade_study:
        field.note(f"the cells' format shows {quoted(others.pop())}, which is not a known unit")


def _states_a_scale(header: str) -> bool:
    """`($000)` does, and so does a unit such as `km` or `t`, which is a thousand of another."""
    unit = units.split_header(header)[1]
    multiple = re.fullmatch(r"[kMG]\w+|t|tonnes?", unit) and not units.is_currency(unit)
    return bool(multiple) or in_header(header, _MONEY).unit.scale != 1


def _note_hidden_scales(field: Field, looks: list[Look]) -> None:
    """A format such as `#,##0,` divides by 1,000, and shows no word that says so."""
    assert field.cells.looks is not None
    hiding = [
        look
        for look in looks
        if look.power < 0
        and not (look.scale or look.rest)
        and (not look.sign or units.is_currency(look.sign))
    ]
    if not hiding:
        return
    amounts = field.cells.matching(r"[1-9]")
    for power in dict.fromkeys(look.power for look in hiding):
        same = {look for look in hiding if look.power == power}
        rows = amounts & np.array([look in same for look in field.cells.looks])
        shows = f"shows {10**-power:,} as 1"
        if not (amounts & ~rows).any():
            field.note(
                f"the cells' format {shows}, and they were read as shown. If the full numbers "
                "are meant, take that format off the cells"
            )
        elif rows.any():
            field.note(
                f"the format {shows} only in {rows_named(field.rows[rows])}. Each cell was read as "
                "shown, so the scales may be mixed. Give them all one format"
            )


def refuse_uncalculated(field: Field) -> bool:
    """Whether a column holds cells of which the file gives no value, which is then a problem."""
    if field.cells.stored is None:
        return False
    reasons = {
        UNCALCULATED: "the formulas in {} were never calculated, so the file holds no result for "
        "them. Open it in Excel and save it. In LibreOffice, press Ctrl+Shift+F9 before you save",
        UNREADABLE: "what is stored in {} is not a number, a date or text in UTF-8",
    }
    found = {reason: field.rows[field.cells.equal_to(mark)] for mark, reason in reasons.items()}
    for reason, rows in found.items():
        if len(rows):
            field.reject_column(reason.format(rows_named(rows)))
    return any(map(len, found.values()))
