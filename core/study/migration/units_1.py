"""Units as study format 1 read them, so that a result saved in it keeps its inputs.

These rules are frozen, faults and all. They need no refusals: a saved table was accepted.
"""

from __future__ import annotations

import re
from fractions import Fraction

import numpy as np

from ...tables.diagnostics import Field
from ...tables.spec import Column
from ...tables.values import units
from ...tables.values.native_units import common_unit
from ...tables.values.numbers import Numbers

_SCALES = {
    3: "k 000 000s thousand thousands thou ths tsd",
    6: "m mm mn mio million millions",
    9: "b bn billion billions mrd",
}
_POWER_OF = {word: power for power, words in _SCALES.items() for word in words.split()}
_IN_A_YEAR = {"month": 12.0, "week": 52.18, "day": 365.25}


def in_released_unit(
    field: Field, column: Column, numbers: Numbers, percent_formats: bool
) -> tuple[np.ndarray, str]:
    """`percent_formats` says that some cell of the workbook is formatted as a percentage."""
    header = units.split_header(field.header)[1]
    values, unit = numbers.values, common_unit(numbers, header)
    if units.is_currency(unit) and unit in header:
        unit = header
    # Under a `(%)` header, 0.12 may be a spreadsheet's way of storing 12%.
    stored = field.cells.stored is not None and bool(field.cells.stored.any())
    fractions = stored and percent_formats and not (np.abs(values) > 1).any()
    if unit == "%" and "%" not in numbers.units and not fractions:
        if column.maximum == 1:
            values = units.scaled(values, units.ONE / 100)
        else:
            unit = "percent"

    # Columns that have a `measure` asked for no unit then.
    named = units.split_header(column.name)[1]
    wanted = ("" if column.measure else column.unit) or (named if units.is_known(named) else "")
    if wanted.startswith("per "):
        unit = units.standard(
            re.sub(r"(?i)^(?:pcs|pieces|units?|items|ea|each|qty)\b\.?", "", unit)
        )
    if wanted and unit and not units.agree("%" if unit == "percent" else unit, wanted):
        values, unit = _in_time(values, unit, wanted), wanted
    if column.currency is not None:
        values = units.scaled(values, Fraction(10) ** _power(field.header, unit))
    if column.unit == "km per year":
        values, unit = values * _km_a_year(field.header, unit), column.unit
    return values, unit


def _km_a_year(header: str, unit: str) -> float:
    """What the warranty model multiplied a column of distances by."""
    period = re.split(r"\s*(?:/|\bper\s|\ba\s)\s*", unit.lower(), maxsplit=1)[1:]
    stated = f"{header} {unit}".lower()
    in_miles = re.search(r"(?<![a-z])(mi|miles)(?![a-z])", stated)
    return (float(units.Unit("miles").size) if in_miles else 1) * _IN_A_YEAR.get("".join(period), 1)


def _in_time(values: np.ndarray, stated: str, wanted: str) -> np.ndarray:
    if stated.startswith("per ") and wanted.startswith("per "):
        stated, wanted = f"{wanted[4:]}s", f"{stated[4:]}s"
    if stated not in units.HOURS_IN or wanted not in units.HOURS_IN:
        return values
    above, below = units.HOURS_IN[stated], units.HOURS_IN[wanted]
    return values * (above / below) if above > below else values / (below / above)


def _power(header: str, unit: str) -> int:
    """The power of ten that a header such as `Cost (€k)` states."""
    stated = f"{header[:200]} {'' if unit in header else unit}"
    text = re.split(r"/|\bper\b", stated, maxsplit=1, flags=re.IGNORECASE)[0]
    text = re.sub(r"(?<!\d)(?:1[,. ]?)?000[,. ]?000s?(?!\d)", " million ", text)
    text = re.sub(r"(?<!\d)1[,. ]?000s?(?!\d)", " thousand ", text)
    found = re.findall(r"\d+s?|[^\W\d_]+|[^\w\s]", text.replace("T€", "k€"))
    words = [part for word in found for part in _parts(word)]
    for at, word in enumerate(words):
        beside = [*words[max(at - 1, 0) : at], *words[at + 1 : at + 2]]
        sure = len(word) > 2 or any(map(_is_currency, beside)) or beside in (["(", ")"], ["[", "]"])
        if sure and word.lower() in _POWER_OF:
            return _POWER_OF[word.lower()]
    return 0


def _parts(word: str) -> list[str]:
    """`kEUR`, `TEUR` and `USDm` each join a scale to a currency."""
    for scale, code in ((word[:1], word[1:]), (word[3:], word[:3])):
        scale = "k" if scale == "T" else scale
        if scale.lower() in _POWER_OF and len(code) == 3 and _is_currency(code):
            return [scale, code]
    return [word]


def _is_currency(word: str) -> bool:
    return units.is_currency(units.standard(word))
