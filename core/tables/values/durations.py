"""Lengths of time as people and programs write them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from . import units
from .numbers import written_number

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?(?: ?(h|hrs?|min))?$")
_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d_]+)\.?(?:,? ?(?:and )?)")
_ISO = re.compile(r"p(?:(\d+)w)?(?:(\d+)d)?(?:t(?:(\d+)h)?(?:(\d+)m)?(?:([\d.]+)s)?)?")
_LETTERS = {"s": "seconds", "m": "minutes", "w": "weeks"}


@dataclass(frozen=True, slots=True)
class Duration:
    seconds: float
    unit: str
    """The largest unit that is written."""
    two_part_clock: bool = False
    """Like 1:30, which was read as hours and minutes but may be minutes and seconds."""


def seconds_in(unit: str) -> float:
    return 0.001 if unit == "ms" else round(3600 * units.HOURS_IN[unit], 6)


def written_duration(text: str) -> Duration | None:
    """`1:30:00`, `2 days 03:00:00`, `1h 30m`, `3 weeks` or `PT90M`."""
    text = text.lower()
    if len(text) > 60 or not re.search(r"\d", text):
        return None
    if iso := _ISO.fullmatch(text):
        text = " ".join(
            f"{n}{unit}"
            for n, unit in zip(iso.groups(), ("w", "d", "h", "min", "s"), strict=True)
            if n
        )
    clock = _CLOCK.search(text)
    head = text[: clock.start()] if clock else text
    parts = _PART.findall(head)
    if _PART.sub("", head):
        return None
    amounts = []
    for digits, word in parts:
        unit, number = _LETTERS.get(word) or units.standard(word), written_number(digits)
        if not number or number.in_doubt or not (unit == "ms" or unit in units.HOURS_IN):
            return None
        amounts.append((number.value(number.mark or "."), unit))
    if not clock and [word for _, word in parts] in ([], ["m"]):
        return None  # 5 m may be metres, months or millions
    seconds = sum(amount * seconds_in(unit) for amount, unit in amounts)
    if not clock:
        return Duration(seconds, amounts[0][1])
    first, second, third, fraction, named = clock.groups()
    rest = float(f"0.{fraction[1:]}") if fraction else 0.0
    if third is None and (fraction or named == "min"):
        return Duration(seconds + 60 * int(first) + int(second) + rest, "minutes")
    seconds += 3600 * int(first) + 60 * int(second) + int(third or 0) + rest
    return Duration(seconds, "hours", not (third or named or amounts))
