"""Single rows of a sheet, judged by what their cells look like."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..values.dates import written_date
from ..values.numbers import is_missing, written_number
from .matching import key

Line = tuple[str, ...]

MARGIN = 60
"""How many rows a title, or the notes under a table, may take."""


def is_value(text: str) -> bool:
    return bool(re.search(r"\d", text) and (written_number(text) or written_date(text)))


def value_columns(lines: Sequence[Line]) -> list[int]:
    """The columns that hold mostly numbers or dates."""
    found = [
        [is_value(text) for text in column if not is_missing(text)]
        for column in zip(*lines, strict=True)
    ]
    return [i for i, values in enumerate(found) if any(values) and sum(values) >= len(values) / 2]


def width(line: Line) -> int:
    return len(line) - line.count("")


def same(line: Line, other: Line) -> bool:
    return all(key(a) == key(b) for a, b in zip(line, other, strict=True))
