"""A sheet's column as text, with what its styles add. The unpacking process runs this."""

from __future__ import annotations

import datetime as dt
from typing import Any

from ..values.typed import UNCALCULATED, as_duration, as_text
from .number_formats import section_for
from .styles import ColumnStyles

_DAY_ZERO = dt.datetime(1899, 12, 30)
# From 1927 on, a cell that shows only a time of day holds a date too, and not a length of time.
_DATES = (10_000, 2_958_465)
_ZEROS = ("", "0", "0 hours", "00:00:00")


def column_texts(
    values: list[Any], column: ColumnStyles, top: int, awaits_calculation: bool
) -> tuple[list[str], list[bool], dict[str, list[int]]]:
    """The texts, which of them are stored numbers, and the positions of the numbers by format."""

    def positions(rows: list[int]) -> list[int]:
        return [row - top for row in rows if 0 <= row - top < len(values)]

    formats: dict[str, list[int]] = {}
    times: dict[int, float] = {}
    elapsed = False
    for code, rows in column.formats.items():
        for at in positions(rows):
            number = column.numbers[at + top]
            clock = section_for(code, number).clock
            if not clock:
                # The parser takes any letter of a date in the format, as in `0 USD`, for a date.
                values[at] = number
                formats.setdefault(code, []).append(at)
            elif clock == "elapsed" or (clock == "time" and number < _DATES[0]):
                times[at], elapsed = number, elapsed or clock == "elapsed" or not 0 <= number < 1
            elif isinstance(values[at], str) and _DATES[0] <= number <= _DATES[1]:
                values[at] = _DAY_ZERO + dt.timedelta(seconds=round(number * 86_400))
    formulas = positions(column.formulas)
    for at in formulas:
        if type(values[at]) is float:
            # A spreadsheet keeps 15 digits. Beyond them, 100 * 1.1 is 110.00000000000001.
            values[at] = float(f"{values[at]:.15g}")

    texts = list(map(as_text, values))
    stored = [type(value) in (int, float, dt.timedelta) for value in values]
    for at, days in times.items():
        # `h:mm` starts again each day, so one cell past a day shows that all are lengths of time.
        seconds = round(days * 86_400, 3)
        texts[at], stored[at] = as_duration(seconds / 3600) if elapsed else _clock(seconds), elapsed
    words = {at: column.errors[at + top] for at in positions(list(column.errors))}
    # Programs that cannot calculate, such as XlsxWriter, save 0 as the result of every formula.
    if awaits_calculation and all(words.get(at, texts[at]) in _ZEROS for at in formulas):
        words |= {at: UNCALCULATED for at in formulas if texts[at]}
    words |= dict.fromkeys(positions(column.valueless), UNCALCULATED)
    for at, word in words.items():
        texts[at], stored[at] = word, False
    return texts, stored, formats


def _clock(seconds: float) -> str:
    return str((_DAY_ZERO + dt.timedelta(seconds=seconds)).time())
