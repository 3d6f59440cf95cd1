"""Notes under a table."""

from __future__ import annotations

import re

from ..diagnostics import Diagnostics, quoted, rows_named
from ..grid import Grid
from ..values.numbers import is_missing
from .lines import MARGIN, Line, is_value, value_columns, width

_NOTE = re.compile(
    r"[*†#]+ ?[^\W\d_]|\*+$|```|©|\(?\d\) |(notes?|sources?|remarks?|legend|comments?|quelle|"
    r"hinweis|nb|end of|page \d|(generated|exported|printed|prepared|created) (by|on|at|from))\b",
    re.IGNORECASE,
)


def _shape(text: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", text))


def _is_remark(line: Line, data: list[Line], values: list[int], trade_study: bool) -> bool:
    """Words under the numbers in a row without a name, or a phrase longer than any name."""
    filled = [i for i, text in enumerate(line) if text]
    if 0 not in values and all(each[0] for each in data) and set(filled) <= set(values):
        return True
    longest = max(len(each[filled[0]].split()) for each in data)
    return trade_study and len(filled) == 1 and len(line[filled[0]].split()) > max(longest + 1, 2)


def without_footer(body: Grid, diagnostics: Diagnostics, trade_study: bool) -> Grid:
    """Notes under the table. A last row that merely lacks its numbers stays, to be reported."""
    start = max(len(body) - 2 * MARGIN, 0)
    lines, rows = body.lines(slice(start, None)), body.rows[start:]
    values = value_columns(lines[: max(len(lines) // 2, 1)][:30])

    def is_data(line: Line) -> bool:
        if next(filter(None, line)).endswith(":"):
            return len(values) > 1 and all(is_value(line[i]) for i in values)
        if values:
            return any(is_value(line[i]) for i in values) and not _NOTE.match(line[0])
        return width(line) > 1 or width(lines[0]) == 1

    def opens_notes(row: int) -> bool:
        column, text = next((i, text) for i, text in enumerate(lines[row]) if text)
        above = [line[column] for line in lines[:end]]
        word = column and " " not in text and ":" not in text
        if text in above or is_missing(text) or (word and width(lines[row]) < 2):
            return False
        if _is_remark(lines[row], lines[:end], values, trade_study):
            return True
        if word:
            return False
        if _NOTE.match(text) and width(lines[row]) < max(width(lines[0]), 3):
            return not any(is_value(lines[row][i]) for i in values) or ":" in text
        if re.search(r"\d", text) and _shape(text) in map(_shape, above):
            return False
        words = len(" ".join(lines[row]).split())
        if rows[row] > rows[row - 1] + 1:
            return width(lines[row]) == 1 or width(lines[row]) < words or ":" in text
        wordy = words > 2 + max(len(" ".join(line).split()) for line in lines[:end])
        return wordy or text.endswith(":") or (width(lines[row]) == 1 and ": " in text)

    end = len(lines)
    while end > 1 and not is_data(lines[end - 1]):
        end -= 1
    if end == len(lines) or not is_data(lines[end - 1]):
        return body
    first = next((row for row in range(end, len(lines)) if opens_notes(row)), None)
    if first is None:
        return body
    opening = quoted(next(filter(None, lines[first])), 40)
    diagnostics.note(f"skipped {rows_named(rows[first:])} ({opening}) as notes below the table.")
    return body.take(slice(0, start + first))
