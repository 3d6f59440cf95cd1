"""The ways in which a trade study lies on its sheet: turned, without a header, or above another."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from .. import sizes
from ..diagnostics import Diagnostics, quoted
from ..grid import TEXT, Cells, Grid
from ..spec import ReadOptions, TableSpec
from ..values.numbers import is_missing, written_number
from ..values.units import is_known, split_header
from .lines import Line, is_value, same, value_columns, width
from .matching import candidates, key

_CRITERIA = re.compile(
    r"(evaluation|selection|decision)?(criteri(a|on|um)|kriteri(um|en)|criteres?|criterios?|"
    r"attributes?|metrics?|parameters?|characteristics?|specs?|specifications?|propert(y|ies)|"
    r"features?|factors?|measures?|indicators?|kpis?|merkmal)(options?|alternatives?)?"
)
_NAMES = re.compile(
    r"\b(id|no|nr|number|name|code|ref|key|sku|serial|part|item|option|alternative|model|version|"
    r"design|variant|candidate|supplier|vendor|product|site|size|year)s?\b|#"
)
_COMMON_CRITERIA = re.compile(r"(?i)\b(price|cost|preis|kosten|prix)s?\b")
_MOST_BREAKS = 60


def heads_names(header: str) -> bool:
    return bool(_NAMES.search(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header).casefold()))


def names_options(header: str) -> bool:
    """For a column that is not the first. A year or a size is then just a figure."""
    return heads_names(header) and not re.search(r"(?i)year|size", header)


def holds_names(header: str, cells: Cells, *, whole_numbers: bool) -> bool:
    """Whether a column could name the options. Numbers do under a header such as `Part no`."""
    sample = cells.sample(50)
    if heads_names(header) or not all(map(written_number, sample)):
        return True
    return whole_numbers and all(re.fullmatch(r"[-+]?\d+", text) for text in sample)


def found_among(names: Sequence[str], spec: TableSpec) -> int:
    """How many of the spec's columns these names would match."""
    return len(candidates([name for name in names if name], spec, {}))


def lacks_header(top: Sequence[Line], position: int, spec: TableSpec) -> bool:
    """Whether the row that spans the table first is already one of its options."""
    line, values = top[position], value_columns(top[position + 1 :][:30])
    if not values or not all(is_value(line[i]) for i in values):
        return False
    named = [column for column in spec.columns if not re.fullmatch("Column [A-Z]+", column.name)]
    if spec.columns and not named:
        return True
    if spec.columns and found_among(line, spec) == len(spec.columns):
        return False
    years = all(re.fullmatch(r"(19|20)\d\d", line[i]) for i in values)
    titled = 0 not in values and (
        not line[0] or _NAMES.fullmatch(line[0].casefold()) or _CRITERIA.fullmatch(key(line[0]))
    )
    return not (years or titled)


def is_turned(block: Grid, spec: TableSpec, options: ReadOptions) -> bool:
    """Whether the criteria run down the side. `block` starts with its header."""
    if options.options_in:
        return options.options_in == "columns"
    if not 2 < len(block) <= sizes.COLUMNS:
        return False
    header, *lines = block.lines(slice(None))
    first = next(i for i in range(len(header)) if header[i] or lines[0][i])
    side = [line[first] for line in lines]
    across, down = found_among(header[first + 1 :], spec), found_among(side, spec)
    if across or down:
        return down > across

    def like_criteria(names: Sequence[str]) -> int:
        return sum(bool(is_known(split_header(n)[1]) or _COMMON_CRITERIA.search(n)) for n in names)

    if like_criteria(header[first + 1 :]) or sum(map(is_value, side)) > len(side) / 2:
        return False
    if _CRITERIA.fullmatch(key(header[first])):
        return True
    return not header[first] and like_criteria(side) > 0


def turned(block: Grid) -> Grid:
    """Rows as columns. The new rows are numbered as the file's columns are."""
    used = [i for i, cells in enumerate(block.columns) if cells.filled().any()]
    texts = np.array(block.lines(slice(None)), object)[:, used]

    def across(own: list[np.ndarray | None], blank: object) -> Sequence[np.ndarray | None]:
        if all(each is None for each in own):
            return [None] * len(block)
        return list(np.column_stack([np.full(len(block), blank) if e is None else e for e in own]))

    stored = across([block.columns[i].stored for i in used], False)
    looks = across([block.columns[i].looks for i in used], None)
    columns = (
        Cells(pa.array(line, TEXT), *kinds)
        for line, *kinds in zip(texts, stored, looks, strict=True)
    )
    rows = np.array(used) + block.first_column + 1
    return replace(
        block, columns=tuple(columns), rows=rows, fields=None, first_column=0, turned=True
    )


def second_block(body: Grid, header: Line) -> int | None:
    """Where another table starts: one with its own header, or with the same options again."""
    values = value_columns(body.lines(slice(0, 3)))
    if len(body) < 3 or not values:
        return None
    names = next((c for i, c in enumerate(body.columns) if i not in values and c.sample(1)), None)
    after_gap = np.diff(body.rows, prepend=body.rows[0]) > 1
    column = body.columns[values[-1]]
    breaks = after_gap | ~column.filled() | column.equal_to(header[values[-1]])
    for start in np.flatnonzero(breaks[2:])[:_MOST_BREAKS].tolist():
        start += 2
        lines = body.lines(slice(start, start + 6))
        titles = next((at for at, line in enumerate(lines) if width(line) > 1), None)
        if titles is None or (titles and any(is_value(lines[0][i]) for i in values)):
            continue
        line, first = lines[titles], start + titles
        repeated = same(line, header)
        words = [text for text in line if text]
        own_header = (
            not any(is_value(text) or is_missing(text) for text in words)
            and len(set(words)) == len(words)
            and any(map(is_value, sum(lines[titles + 1 :], ())))
        )
        set_apart = after_gap[start] or titles > 0
        if (
            own_header
            and set_apart
            and not repeated
            and not _is_listed(
                line, lines[titles + 1 :], [header, *body.lines(slice(0, min(start, 50)))]
            )
        ):
            return start
        if (repeated or set_apart) and _is_copy(body, start, first + repeated, names, values):
            return start
    return None


def _is_listed(line: Line, later: Sequence[Line], earlier: Sequence[Line]) -> bool:
    """Whether a row of words is just an option whose figures are words, such as `on request`."""
    if width(line) != width(earlier[-1]) or is_value(earlier[-1][0]):
        return False
    known = {text for each in earlier for text in each if not is_value(text)}
    return not heads_names(next(filter(None, line))) and not any(
        next(filter(None, each)) in known for each in later
    )


def _is_copy(body: Grid, end: int, start: int, names: Cells | None, values: list[int]) -> bool:
    """Whether the rows from `start` are those before `end` again, with other numbers."""
    size = min(end, 200)
    if names is not None:
        above = set(names.take(slice(0, size)).sample(size))
        below = names.take(slice(start, start + size)).sample(size)
        return len(below) > 1 and sum(name in above for name in below) > len(below) / 2

    def scaled(rows: slice) -> bool:
        numbers = [written_number(line[i]) for line in body.lines(rows) for i in values[1:]]
        return all(n and abs(n.value(n.mark or ".")) <= 1 for n in numbers)

    return (
        len(body) - start >= end
        and scaled(slice(start, start + size))
        and not scaled(slice(0, size))
    )


def note_second_block(body: Grid, start: int, diagnostics: Diagnostics) -> None:
    opening = quoted(next(filter(None, body.lines(slice(start, start + 1))[0])), 40)
    diagnostics.note(
        f"skipped rows {body.rows[start]} to {body.rows[-1]} ({opening}) as a second table."
    )
