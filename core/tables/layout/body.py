"""Finds the table on a sheet: its header, and where its rows begin and end."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ..diagnostics import MOST_LISTED, Diagnostics, rows_named
from ..formats.as_shown import under_header, without_spare_rows
from ..grid import TEXT, Cells, Grid
from ..spec import Priorities, ReadOptions, TableSpec
from ..values.numbers import mostly_numbers
from . import blocks, long_form
from .footer import without_footer
from .header import (
    distinct_headers,
    header_names,
    header_position,
    without_repeats,
    without_units_row,
)
from .lines import MARGIN, Line
from .matching import key
from .priorities import Guidance, without_priorities, without_references
from .totals import without_totals


@dataclass(frozen=True, eq=False)
class Body:
    """The rows of data, under headers that are distinct and never empty."""

    grid: Grid
    cells: dict[str, Cells]
    priorities: Priorities = field(default_factory=Priorities)
    cell_rows: dict[str, pd.Series] = field(default_factory=dict)
    """For a table in long form, as in `long_form.Widened`."""

    def rows_of(self, header: str) -> np.ndarray:
        """The row of the file that each cell of a column came from."""
        moved = self.cell_rows.get(header)
        return self.grid.rows if moved is None else moved[self.grid.rows].to_numpy()


def find_body(
    grid: Grid, spec: TableSpec, options: ReadOptions, diagnostics: Diagnostics, *, ask: bool = True
) -> Body:
    """Without `ask`, a row that may or may not be an option stays."""
    grid = _without_empty_rows(grid)
    trade_study = spec.trade_study
    top = grid.lines(slice(0, 2 * MARGIN))
    position, headed = header_position(grid, top, spec, options, diagnostics)
    names = header_names(grid, top, position) if headed else [""] * len(grid.columns)
    if position:
        diagnostics.note(f"skipped {rows_named(grid.rows[:position])} above the header.")
    header_fields = None if grid.fields is None else int(grid.fields[position])
    body, guidance = grid.take(slice(position + headed, None)), Guidance({}, {})
    letters = [grid.letter(i) for i in range(len(grid.columns))]

    beside: list[Line] = []
    cell_rows: dict[str, pd.Series] = {}
    may_be_long = trade_study and headed and not options.options_in
    if may_be_long and (wide := long_form.widened(body, names, spec, diagnostics)):
        grid = body = wide.grid
        names, guidance, cell_rows = wide.names, wide.guidance, wide.cell_rows
        top, header_fields, letters = [], None, [grid.letter(i) for i in range(len(names))]
    elif trade_study and not grid.named_columns:
        body, beside = _first_block(body, top[position], options, diagnostics)
        block = grid.take(slice(position, position + headed + len(body)))
        if blocks.is_turned(block, spec, options):
            block = without_footer(block, diagnostics, trade_study)
            diagnostics.note(
                "the criteria run down the side, so each column was read as an option."
            )
            grid, letters = blocks.turned(block), [str(row) for row in block.rows]
            top, position, headed, header_fields = grid.lines(slice(0, 2)), 0, True, None
            names, body, beside = header_names(grid, top, 0), grid.take(slice(1, None)), []
            names[0] = names[0] if "Option" in names else "Option"  # the corner headed the criteria
    if trade_study:
        body = without_priorities(body, guidance, options, diagnostics)
        for line in [*top[:position], *beside]:
            guidance.take(line)
    if grid.typed and grid.sheet:
        body = without_spare_rows(body, diagnostics)
    if headed and not grid.named_columns:
        body, names = without_units_row(body, names, diagnostics)
        body = without_repeats(body, top[: position + 2], position, diagnostics)
    if not (grid.named_columns or grid.turned):
        body = without_footer(body, diagnostics, trade_study)
    if header_fields is not None:
        _check_overflow(body, header_fields, diagnostics)

    used = [i for i, each in enumerate(body.columns) if names[i] or each.filled().any()]
    headers = distinct_headers([names[i] for i in used], [letters[i] for i in used], grid.turned)
    unnamed_first = headed and len(used) > 1 and not names[used[0]]
    body = replace(body, columns=tuple(body.columns[i] for i in used))
    counter = unnamed_first and _counts_rows(body.columns[0])
    if counter and trade_study:
        counter = _names_follow(headers[1], body.columns[1], spec)
    if counter:
        body = _without_empty_rows(replace(body, columns=body.columns[1:]))
    used, headers, letter = used[counter:], headers[counter:], letters[used[0]] if used else ""
    numeric = [i for i, cells in enumerate(body.columns) if mostly_numbers(cells.sample(50))]
    body = without_totals(body, numeric, diagnostics)
    if trade_study:
        guidance.move({column: position for position, column in enumerate(used)})
        body = without_references(body, numeric, guidance, options, diagnostics, ask)
    if counter:
        diagnostics.note(f"skipped column {letter}, which only counts the rows.")
    cells = {
        header: under_header(header, each, trade_study)
        for header, each in zip(headers, body.columns, strict=True)
    }
    return Body(body, cells, guidance.by_header(headers), cell_rows)


def _first_block(
    body: Grid, header: Line, options: ReadOptions, diagnostics: Diagnostics
) -> tuple[Grid, list[Line]]:
    """The table without any other underneath, and the lines of that one, which may give weights."""
    start = None if options.blocks == "all" else blocks.second_block(body, header)
    if start is None:
        return body, []
    blocks.note_second_block(body, start, diagnostics)
    lines = body.lines(slice(start, start + 2 * MARGIN))
    columns = {key(name): position for position, name in enumerate(header) if name}
    listed = [
        row for row, line in enumerate(lines) if key(line[0]) in columns and line[0] != header[0]
    ]
    if len(listed) > 1 and listed[0]:
        # A list of the criteria, one on each row.
        by_column = {columns[key(lines[row][0])]: lines[row] for row in listed}
        lines = [
            (label, *(by_column[i][at] if i in by_column else "" for i in range(1, len(header))))
            for at, label in enumerate(lines[listed[0] - 1])
        ]
    return body.take(slice(0, start)), lines


def _names_follow(header: str, cells: Cells, spec: TableSpec) -> bool:
    """Otherwise a column that counts the rows is all that the options are known by."""
    criterion = any(c.kind == "number" and key(c.name) == key(header) for c in spec.columns)
    distinct = len(cells.text.unique()) == len(cells)
    return distinct and not criterion and blocks.holds_names(header, cells, whole_numbers=False)


def _without_empty_rows(grid: Grid) -> Grid:
    filled = np.zeros(len(grid), bool)
    for cells in grid.columns:
        filled |= cells.filled()
        if filled.all():
            return grid
    return grid.take(np.flatnonzero(filled))


def _check_overflow(body: Grid, header_fields: int, diagnostics: Diagnostics) -> None:
    """A row with more fields than the header has its values under the wrong names."""
    beyond = np.zeros(len(body), bool)
    for cells in body.columns[header_fields:]:
        beyond |= cells.filled()
    rows = body.rows[beyond]
    for row in rows[:MOST_LISTED]:
        diagnostics.problem(
            row,
            f"row {row}: there are more values than the {header_fields} in the header. A value "
            f"with {body.delimiter!r} in it needs quotation marks, and every column needs a name.",
        )
    diagnostics.unlisted += len(rows[MOST_LISTED:])
    diagnostics.raise_problems()


def _counts_rows(cells: Cells) -> bool:
    """Whether a column runs 0, 1, 2 or 1, 2, 3. A totals row may have no number."""
    if cells.sample(1) not in (["0"], ["1"]):
        return False
    text = cells.text.filter(cells.filled())
    return text.equals(pa.array(np.arange(len(text)) + int(cells[0])).cast(TEXT))
