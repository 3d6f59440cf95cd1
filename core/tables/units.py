"""Units, as headers and cells state them."""

from __future__ import annotations

import functools
import re
import unicodedata

HOURS_IN = {
    "seconds": 1 / 3600,
    "minutes": 1 / 60,
    "hours": 1.0,
    "days": 24.0,
    "weeks": 168.0,
    "months": 730.5,
    "quarters": 2191.5,
    "years": 8766.0,
}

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


def standard(unit: str) -> str:
    """One spelling for each unit of time, currency and rate; any other unit as it was typed."""
    unit = unit.strip()
    word = re.sub(r"^in\s+|\.$", "", unit.lower())
    rate = re.fullmatch(r"(?:per\s+|/\s*)(\w+)", word)
    if rate and _STANDARD.get(rate[1]) in HOURS_IN:
        return f"per {_STANDARD[rate[1]].removesuffix('s')}"
    return _STANDARD.get(word) or (word.upper() if word.upper() in _CURRENCY_CODES else unit)


def without_pieces(unit: str) -> str:
    """`pcs/month` is a rate per month, and `pcs` alone says nothing about time."""
    return standard(re.sub(r"(?i)^(?:pcs|pieces|units?|items|ea|each|qty)\b\.?", "", unit))


def is_currency(unit: str) -> bool:
    return unit in _CURRENCY_CODES or (len(unit) == 1 and unicodedata.category(unit) == "Sc")


def is_known(unit: str) -> bool:
    """Whether a standard spelling is surely a unit, and not just a remark or a typing slip."""
    return (
        unit in _SPELLINGS
        or is_currency(unit)
        or bool(_hours_per(unit) or _MEASURES.fullmatch(unicodedata.normalize("NFKC", unit)))
    )


def agree(one: str, other: str) -> bool:
    pair = {one, other}
    return (
        one == other
        or ("$" in pair and bool(pair.intersection(_DOLLARS)))
        or ("¥" in pair and bool(pair & {"JPY", "CNY"}))
    )


def ratio(stated: str, wanted: str) -> tuple[float, float] | None:
    """What to multiply and divide by to convert a time or a rate, if that can be done."""
    if stated in HOURS_IN and wanted in HOURS_IN:
        above, below = HOURS_IN[stated], HOURS_IN[wanted]
    elif _hours_per(stated) and _hours_per(wanted):
        above, below = _hours_per(wanted), _hours_per(stated)
    else:
        return None
    return (above / below, 1.0) if above > below else (1.0, below / above)


def _hours_per(rate: str) -> float:
    return HOURS_IN.get(f"{rate[4:]}s", 0.0) if rate.startswith("per ") else 0.0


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
