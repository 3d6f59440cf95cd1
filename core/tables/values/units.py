"""What a unit is, how large each one is, and the usual spellings."""

from __future__ import annotations

import functools
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

ONE = Fraction(1)
_YEAR = Fraction("365.25") * 24
_SIZES = {
    "time": {
        "seconds": ONE / 3600,
        "minutes": ONE / 60,
        "hours": ONE,
        "days": ONE * 24,
        "weeks": ONE * 168,
        "months": _YEAR / 12,
        "quarters": _YEAR / 4,
        "years": _YEAR,
    },
    "distance": {"km": ONE, "miles": Fraction("1.609344")},
    "share": {"fraction": ONE, "%": ONE / 100, "‰": ONE / 1000, "ppm": ONE / 10**6},
    "money": {"money": ONE, "cents": ONE / 100},
}
_DIMENSIONS = {base: name for name, sizes in _SIZES.items() for base in sizes}

HOURS_IN = {unit: float(hours) for unit, hours in _SIZES["time"].items()}
DAYS_IN = {unit: hours / 24 for unit, hours in HOURS_IN.items()}
MONTHS_IN_A_YEAR = HOURS_IN["years"] / HOURS_IN["months"]
HOURS_IN_A_SERVICE_YEAR = 365 * 24
"""Availability is by custom stated for a year without a leap day."""

_SPELLINGS = {
    "seconds": "second sec secs",
    "minutes": "minute min mins",
    "hours": "hour h hr hrs stunden std heures horas",
    "days": "day d tage tagen jours días dias",
    "weeks": "week wk wks wochen semaines semanas",
    "months": "month mo mos mon mth mths mnths monate monaten mois meses mesi maanden",
    "quarters": "quarter qtr qtrs",
    "years": "year y yr yrs jahre jahren ans années años anni jaar",
    "%": "percent pct prozent",
    "€": "eur euro euros",
    "£": "gbp",
    "₹": "inr",
    "$": "dollar dollars",
    "USD": "usd us$",
}
_STANDARD = {
    word: unit for unit, words in _SPELLINGS.items() for word in (unit.lower(), *words.split())
}
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN")
_CURRENCY_CODES = (
    *_DOLLARS, "CHF", "JPY", "CNY", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "BRL", "ZAR", "KRW",
    "R$", "A$", "C$", "kr", "zł", "Kč", "Ft", "円", "元",
)  # fmt: skip
_NO_UNITS = ("-", "–", "max", "maximum", "minimum", "mean", "average", "avg", "optional")
_MEASURES = re.compile(
    r"[kcmµμn]?m[23]?|[kmµμ]?g|t|m?[lL]|[kMG]?Wh?|[km]?[VA]|m?Ah|k?N|Nm|[kM]?Pa|[kMG]?Hz|[KMGT]B|"
    r"m?s|°[CF]?|km/h|m/s|mph|mpg|kph|rpm|psi|bar|hp|dB|lbs?|oz|ft|mi|miles|cycles|pcs|periods"
)


@dataclass(frozen=True)
class Unit:
    """`scale` times `of`, for each `count` of `per`: thousand miles per 3 months.

    An empty `of` or `per` means pieces, or that nothing was said.
    """

    of: str = ""
    per: str = ""
    scale: Fraction = ONE
    count: Fraction = ONE
    currency: str = ""

    @property
    def dimensions(self) -> tuple[str, str]:
        """A measure that has no known size, such as cycles, is a dimension of its own."""
        return _DIMENSIONS.get(self.of, self.of), _DIMENSIONS.get(self.per, self.per)

    @property
    def size(self) -> Fraction:
        of, per = self.dimensions
        above = self.scale * _SIZES.get(of, {}).get(self.of, ONE)
        return above / (self.count * _SIZES.get(per, {}).get(self.per, ONE))

    def over(self, other: Unit) -> Unit:
        """This unit, with whatever it leaves unsaid taken from `other`."""
        below = self if self.per or self.count != 1 else other
        scale = self.scale if self.scale != 1 else other.scale
        currency = self.currency or other.currency
        return Unit(self.of or other.of, below.per, scale, below.count, currency)

    def __str__(self) -> str:
        words = [_amount(self.scale), self.currency if self.of == "money" else self.of]
        if self.per or self.count != 1:
            single = self.per.removesuffix("s") if self.count == 1 else self.per
            words += ["per", _amount(self.count), single]
        return " ".join(filter(None, words))


def _amount(number: Fraction) -> str:
    named = {1.0: "", 1e3: "thousand", 1e6: "million", 1e9: "billion"}
    return named.get(float(number), f"{float(number):g}")


def scaled(values: np.ndarray, factor: Fraction) -> np.ndarray:
    """`values` times `factor`. A power of ten only moves the point, so 7% is exactly 0.07."""
    if factor == 1:
        return values
    larger = max(factor, 1 / factor)
    if re.fullmatch("10+", str(larger)):
        places = (len(str(larger)) - 1) * (1 if factor > 1 else -1)
        distinct, codes = np.unique(values, return_inverse=True)
        moved = [float(Decimal(repr(value)).scaleb(places)) for value in distinct.tolist()]
        return np.array(moved)[codes]
    with np.errstate(over="ignore"):
        return values * float(larger) if factor > 1 else values / float(larger)


def standard(unit: str) -> str:
    """One spelling for each unit of time, currency and rate; any other unit as it was typed."""
    unit = unit.strip()
    word = re.sub(r"^in\s+|\.$", "", unit.lower())
    rate = re.fullmatch(r"(?:per\s+|/\s*)(\w+)", word)
    if rate and _STANDARD.get(rate[1]) in HOURS_IN:
        return f"per {_STANDARD[rate[1]].removesuffix('s')}"
    return _STANDARD.get(word) or (word.upper() if word.upper() in _CURRENCY_CODES else unit)


def is_currency(unit: str) -> bool:
    return unit in _CURRENCY_CODES or (len(unit) == 1 and unicodedata.category(unit) == "Sc")


def is_known(unit: str) -> bool:
    """Whether a standard spelling is surely a unit, and not just a remark or a typing slip."""
    return (
        unit in _SPELLINGS
        or is_currency(unit)
        or (unit.startswith("per ") and f"{unit[4:]}s" in HOURS_IN)
        or bool(_MEASURES.fullmatch(unicodedata.normalize("NFKC", unit)))
    )


def agree(one: str, other: str) -> bool:
    pair = {one, other}
    return (
        one == other
        or ("$" in pair and bool(pair.intersection(_DOLLARS)))
        or ("¥" in pair and bool(pair & {"JPY", "CNY"}))
    )


@functools.lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str]:
    """A header's name and its unit: `Age (months)`, `AGE_MONTHS` and `ageInMonths` agree."""
    header = header[:200]
    if bracketed := re.fullmatch(r"(.*?\S)[\s_]*[(\[]([^()\[\]]*)[)\]][\s*:?]*", header, re.DOTALL):
        name, inside = bracketed.groups()
        if re.fullmatch(r"column [A-Z]+", inside):
            return split_header(name)
        unit = standard(inside)
        if not is_known(unit) and is_known(split_header(name)[1]):
            return split_header(name)
        return name, "" if unit.lower() in _NO_UNITS else unit
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", header)
    if rate := re.fullmatch(r"(.*?\S)\s+(per \w+)", spaced, re.IGNORECASE):
        unit = standard(rate[2])
        return (rate[1], unit) if is_known(unit) else (header, "")
    if last := re.fullmatch(r"(.*?[^\W\d])(?:\s+in)?([\s,/.-]+|(?=\W$))(\S+)", spaced, re.I):
        name, joint, word = last.groups()
        unit = standard(word)
        if unit in HOURS_IN:
            # `Model year` and `Cost min` state no unit, and `Cost/year` is a rate.
            if word.lower() == unit[:-1] and "/" in joint:
                return name, f"per {unit[:-1]}"
            if len(word) > 1 and word.lower() not in (unit[:-1], "min", "std"):
                return name, unit
        elif is_known(unit) and (len(word) > 1 or not word.isalpha()):
            return name, unit
    return header, header.lower() if header.lower() in HOURS_IN else ""
