"""Lines of text as rows of fields, where quotation marks may or may not mean what CSV says."""

from __future__ import annotations

import csv
import io
import re
from collections import deque
from collections.abc import Iterator

from ...base.errors import AmbiguousInput, InputError
from .. import sizes
from ..diagnostics import quoted
from ..values.numbers import written_number

QUOTES = {
    "text": "They are just text, and each line is a row",
    "cell": "They hold one cell",
}


def split_records(
    data: bytes, delimiter: str, filename: str, quotes: str | None
) -> Iterator[list[str]]:
    """Rows of fields. Ditto marks and inches never swallow other cells without a question."""
    source = io.TextIOWrapper(io.BytesIO(data), "utf-8")
    taken: list[str] = []
    returned: deque[str] = deque()

    def next_line() -> str:
        taken.append(returned.popleft() if returned else source.readline())
        return taken[-1] or taken.pop()

    def new_reader() -> Iterator[list[str]]:
        lines = iter(next_line, "")
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)

    reader, width = new_reader(), 0
    for row in range(1, sizes.ROWS + 3):
        taken.clear()
        try:
            record: list[str] | None = next(reader)
        except StopIteration:
            return
        except csv.Error:
            record = None
        suspect = record is None or len(taken) > 1 or (len(record) < width and '"' in taken[0])
        if suspect and quotes != "cell" and _swallows(taken, record, delimiter, width):
            if quotes is None:
                raise _question(filename, row, taken, closed=record is not None)
            record = _on_its_own(taken[0], delimiter)
            returned.extendleft(reversed(taken[1:]))
            reader = new_reader()
        elif record is None:
            record = _forgiven(taken, delimiter, f"{filename}, row {row}")
        width = len(record) if len(record) > 1 else width
        yield record


def _on_its_own(line: str, delimiter: str) -> list[str]:
    """A line's fields, where only a pair of marks around a whole field is a quotation."""
    sign = re.escape(delimiter)
    field = rf' *"(?!{sign})((?:[^"]|"")*)" *(?={sign})|([^{sign}]*)'
    found = re.finditer(rf"(?:{field}){sign}", line.rstrip("\r\n") + delimiter)
    return [each[2] if each[1] is None else each[1].replace('""', '"') for each in found]


def _swallows(lines: list[str], record: list[str] | None, delimiter: str, width: int) -> bool:
    """Whether the lines, taken one by one, look like whole rows of the table."""
    rows = [_on_its_own(line, delimiter) for line in lines[:50] if line.strip()]
    if record is None and (len(lines) > 1 or lines[0].count('"') % 2):
        return len(rows[0]) == width
    if len(rows) == 1:
        return len(rows[0]) == width and '"' in map(str.strip, rows[0])
    width = width or len(rows[0])
    whole = [row for row in rows[1:] if width > 1 and len(row) == width]
    if len(rows[0]) != width or len(whole) < (len(rows) - 1) / 2:
        return False
    # An address of several lines may have as many commas, but not numbers in the same places.
    numbers = [{i for i, text in enumerate(row) if written_number(text)} for row in rows]
    dittos = '"' in map(str.strip, rows[0]) and '"' in map(str.strip, rows[-1])
    return dittos or any(numbers[0] & later for later in numbers[1:])


def _question(filename: str, row: int, lines: list[str], closed: bool) -> AmbiguousInput:
    if not closed:
        doubt = "a quotation mark opens and is not closed. Is it just text, such as a ditto mark?"
        return AmbiguousInput(f"{filename}, row {row}: {doubt}", "quotes", {"text": QUOTES["text"]})
    swallowed = f"whole rows, such as {quoted(lines[1])}" if len(lines) > 1 else "several cells"
    return AmbiguousInput(
        f"{filename}, row {row}: two quotation marks take in what look like {swallowed}. Are "
        "they just text, such as ditto marks or inches?",
        "quotes",
        QUOTES,
    )


def _forgiven(lines: list[str], delimiter: str, place: str) -> list[str]:
    """A stray pair of marks inside a line is text."""
    if len(lines) > 1 or lines[0].count('"') % 2:
        raise InputError(f"{place}: a quotation mark opens and is not closed.")
    if len(lines[0]) > csv.field_size_limit():
        raise InputError(f"{place}: a cell is too long to be part of a table.")
    return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
