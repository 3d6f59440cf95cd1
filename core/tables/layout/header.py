"""Finds a table's header, and gives each column a name."""

from __future__ import annotations

import re
import statistics
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.errors import InputError
from ..diagnostics import Diagnostics, rows_named
from ..grid import TEXT, Grid
from ..spec import ReadOptions, TableSpec
from ..values import unit_parser, units
from ..values.dates import only_years
from ..values.numbers import is_missing
from .blocks import lacks_header
from .lines import MARGIN, Line, is_value, same, value_columns, width
from .matching import candidates
from .priorities import place, stated_in


def header_position(
    grid: Grid, top: list[Line], spec: TableSpec, options: ReadOptions, diagnostics: Diagnostics
) -> tuple[int, bool]:
    """Where the table starts, and whether that row is a header."""
    if grid.named_columns:
        return 0, True
    if options.header_row:
        if options.header_row not in grid.rows:
            raise InputError(
                f"{grid.source}: row {options.header_row} is empty, so it cannot be the header."
            )
        position = int((grid.rows == options.header_row).argmax())
        top += grid.lines(slice(len(top), position + 2))
        return position, True

    trade_study = spec.trade_study
    if options.header_row is None and not trade_study and _is_tidy_frame(grid, top):
        return 0, True
    start = _below_the_preamble(top) if trade_study or options.header_row == 0 else 0
    position = start + _header_by_shape(top[start:], grid.rows[start:])
    if options.header_row == 0:
        return position, False
    if spec.columns:
        # The model's own column names are better evidence than the shape of a row.
        def known(row: int) -> int:
            return len(candidates([text for text in top[row] if text], spec, options.columns))

        wanted = min(len(spec.columns), max(2, sum(column.required for column in spec.columns)))
        if known(position) < wanted:
            # A status such as `Failed` is also a column's name, but its row holds values.
            rows = range(min(len(top), MARGIN))
            best = max((r for r in rows if r == position or not _is_data(top, r)), key=known)
            # With criteria down the side, each row has one of their names.
            position = best if known(best) > max(known(position), trade_study) else position
    if trade_study and not options.options_in and lacks_header(top, position, spec):
        diagnostics.note(
            "there is no header, so the columns are called Column A, Column B and so on."
        )
        return position, False
    numbers = [text for text in top[position] if is_value(text)]
    if numbers and not all(re.fullmatch(r"(19|20)\d\d", text) for text in numbers):
        diagnostics.note(
            f"row {grid.rows[position]} was taken as the header, though it has numbers."
        )
    return position, True


def _is_data(top: list[Line], row: int) -> bool:
    """Whether a row has a value wherever its neighbours do."""
    values = value_columns(top[max(row - 5, 0) : row + 6])
    filled = [top[row][at] for at in values if top[row][at]]
    return bool(filled) and all(map(is_value, filled)) and not (filled[1:] and only_years(filled))


def _is_tidy_frame(grid: Grid, top: list[Line]) -> bool:
    """A DataFrame with names above its numbers, and not one read from a sheet that has a title."""
    if not grid.from_frame or len(top) < 2:
        return False
    named = all(name and not re.fullmatch(r"Unnamed: \d+|\d+", name) for name in top[0])
    return named and any(
        cells.stored is not None and cells.stored[1] and cells[1] for cells in grid.columns
    )


def _below_the_preamble(top: list[Line]) -> int:
    """The first row after the comments, and after any weights and directions above the header."""
    start = 0
    for row, line in enumerate(top[:-2][:MARGIN]):
        below, full = top[row + 1], max(map(width, top[-2:]))
        # The last comment may be the header, and so may a row such as `Type, Cost, Benefit`.
        comment = line[0].startswith("# ") and (below[0].startswith("#") or width(line) < full)
        heads_data = any(map(is_value, below)) and not any(stated_in(below))
        if comment or (any(stated_in(line)) and (any(map(is_value, line)) or not heads_data)):
            start = row + 1
        elif width(line) >= max(2, full - 1):
            break
    return start


def _header_by_shape(top: list[Line], rows: np.ndarray) -> int:
    """The first row that spans the table, unless a later one is plainly the better header."""
    lower = top[len(top) // 2 :][-30:]
    values = value_columns(lower) or value_columns(top[-MARGIN:])
    widths = [width(line) for line in top]
    usual = statistics.median_high(widths[len(top) // 3 :])
    usual = max(usual, min(2, sorted(widths)[-2:][0]) if len(top) < 12 else 0)

    def names_the_values(line: Line) -> bool:
        # The first column may be an index without a name.
        named = [line[i] for i in values if i or line[i] or len(values) == 1]
        return bool(values) and not any(is_missing(t) or is_value(t) for t in named)

    def spans(row: int) -> bool:
        unnamed_first = not top[row][0] and row + 1 < len(top) and bool(top[row + 1][0])
        wide = widths[row] + unnamed_first >= max(min(usual, 2), 0.6 * usual)
        detail = re.fullmatch(r"# .*:.*|.*:", top[row][0]) and not top[row][-1].endswith(":")
        return wide and not (detail and widths[row] <= 2)

    best = next((row for row in range(min(len(top), MARGIN)) if spans(row)), 0)
    data = 0
    for row in range(best + 1, min(len(top) - 1, MARGIN)):
        line, after_gap = top[row], rows[row] > rows[row - 1] + 1
        if not (spans(row) and names_the_values(line)) or _is_units_row(line, values):
            data += spans(row)
            continue
        if any(map(is_value, line)) or same(line, top[best]):
            continue
        wider = widths[row] > widths[best]
        if data:
            # Details of an export, such as `Operator, Smith`, are narrower or set apart.
            narrower = widths[row] > max(widths[:row])
            better = (narrower and data <= 20) or (after_gap and not names_the_values(top[best]))
        else:
            recurs = any(
                a and a == b
                for below in top[row + 1 :]
                if below != line
                for a, b in zip(line, below, strict=True)
            )
            grouped = len(set(top[best])) < len(set(line)) or not names_the_values(top[best])
            split = not line[0] and "" in top[best][: len(line)]
            better = not recurs and (wider or after_gap or split or grouped)
            better = better and not any(re.match(r"[<>~≈]?\s*\d", line[i]) for i in values)
        if better:
            best, data = row, 0
    return best


def header_names(grid: Grid, top: list[Line], position: int) -> list[str]:
    names = list(top[position])
    above = top[position - 1]
    if position and grid.rows[position - 1] == grid.rows[position] - 1 and width(above) > 1:
        # In a header of two rows, a name that spans both is stored in the upper one.
        names = [name or upper for name, upper in zip(names, above, strict=True)]
    return ["" if re.fullmatch(r"Unnamed: \d+", name) else " ".join(name.split()) for name in names]


def distinct_headers(names: list[str], letters: list[str], turned: bool) -> list[str]:
    """Repeated names are all marked, so that none of them is matched without a question."""
    line = "row" if turned else "column"
    headers = [
        name or f"{line.title()} {letter}" for name, letter in zip(names, letters, strict=True)
    ]
    while len(times := Counter(headers)) < len(headers):
        headers = [
            f"{header} ({line} {letter})" if times[header] > 1 else header
            for header, letter in zip(headers, letters, strict=True)
        ]
    return headers


def _is_units_row(line: Line, values: list[int]) -> bool:
    def is_unit(column: int, text: str) -> bool:
        bracketed = bool(re.fullmatch(r"\[\D.*\]|\(\D+\)", text)) and not is_value(text)
        known = units.is_known(units.standard(text)) or unit_parser.is_unit(text)
        return bracketed or (column in values and known)

    stated = {i: text for i, text in enumerate(line) if not re.fullmatch(r"[-–:=+ ]*", text)}
    if stated.get(0, "").lower() in ("unit", "units") and len(stated) > 1:
        del stated[0]
    if "max" in map(str.lower, stated.values()):  # then `min` is not minutes
        return False
    sure = [i for i, text in stated.items() if is_unit(i, text)]
    unsure = [i for i in stated if i not in sure]
    return bool(sure or not stated) and all(
        i in values and not is_value(line[i]) and not is_missing(line[i]) for i in unsure
    )


def without_units_row(
    body: Grid, names: list[str], diagnostics: Diagnostics
) -> tuple[Grid, list[str]]:
    """A row of units joins the header. A row of dashes goes the same way."""
    lines = body.lines(slice(0, 30))
    if len(lines) < 2 or not _is_units_row(lines[0], value_columns(lines[1:])):
        return body, names
    if len(names) == 1 and lines[0][0] == "-":
        return body, names
    stated = [re.sub(r"^[-–:=+ ]*$|^units?$|^[(\[]|[)\]]$", "", t, flags=re.I) for t in lines[0]]
    diagnostics.note(f"{place(body, 0)} was read as part of the header.")
    names = [
        f"{name} ({unit})"
        if name and unit and units.split_header(name)[1] != units.standard(unit)
        else name
        for name, unit in zip(names, stated, strict=True)
    ]
    return body.take(slice(1, None)), names


def without_repeats(body: Grid, top: list[Line], position: int, diagnostics: Diagnostics) -> Grid:
    """Joined files and printed pages repeat the header, and the titles along with it."""
    header = top[position]
    column = next(i for i, text in enumerate(header) if text) if any(header) else 0
    name, cells = header[column], body.columns[column]
    rows = np.flatnonzero(cells.starting([name]))
    spellings = pa.array({name, name.lower(), name.upper(), name.title()}, TEXT)
    rows = rows[pc.is_in(cells.take(rows).text, spellings).to_numpy(zero_copy_only=False)]
    lines = body.lines(rows)
    repeats = [row for row, line in zip(rows, lines, strict=True) if same(line, header)]
    if not repeats:
        return body
    diagnostics.note(f"skipped {rows_named(body.rows[repeats])}, where the header is repeated.")
    titles = [
        row - back
        for row in repeats[: 100 * MARGIN]
        for back in range(1, min(position, row, 5) + 1)
        if body.lines(slice(row - back, row - back + 1))[0] == top[position - back]
    ]
    return body.without(sorted({*repeats, *titles}))
