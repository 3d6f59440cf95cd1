"""From a column's cells to the values that a model asked for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..diagnostics import Field, quoted, rows_named
from ..grid import Cells, Grid
from ..spec import Column, ReadOptions
from .cell_units import without_unit_words
from .conversion import converted, need_of
from .dates import read_dates, read_years, without_endless
from .native_units import in_native_unit
from .numbers import OPEN_BOUND, Numbers, Written, proven_marks, read_numbers, written_number
from .outcomes import read_outcomes

Values: TypeAlias = np.ndarray | pd.api.extensions.ExtensionArray

_MARK_NAMES = {".": "point", ",": "comma"}


def as_strings(cells: Cells) -> pd.api.extensions.ExtensionArray:
    return pd.array(cells.text, dtype=pd.StringDtype("pyarrow", na_value=np.nan))


def read_column(
    field: Field,
    column: Column,
    grid: Grid,
    neighbours: list[Cells],
    options: ReadOptions,
    earlier: Mapping[str, Values] | None = None,
) -> tuple[Values, str]:
    """The values and their unit.

    `neighbours` may show how the file writes numbers and dates. `earlier` holds the columns read
    so far, of which this one may be a percentage.
    """
    if column.kind == "outcome":
        return read_outcomes(field, options.pass_value), ""
    if column.kind == "date":
        if column.open_ended:
            field = without_endless(field)
        years = read_years(field)
        dates, missing = years or read_dates(field, options.date_order, neighbours)
        _check_missing(field, column, missing, "date")
        return dates, "years" if years else ""
    if column.kind in ("id", "text"):
        _check_missing(field, column, ~field.cells.filled(), "name or text")
        if column.kind == "id":
            _check_unique(field)
        return as_strings(field.cells), ""

    field = _without_open_bounds(field) if column.open_ended else field
    numbers, need = written_numbers(field, column, grid, neighbours, options), need_of(column)
    answer = options.units.get(column.name, "")
    if need:
        whole = (earlier or {}).get(column.share_of)
        whole = None if whole is None else np.asarray(whole)
        values, unit = converted(field, column, need, numbers, answer, whole)
    else:
        values, unit = in_native_unit(field, column, numbers, answer)
    field.reject(np.isinf(values), "is too large")
    return _checked(field, column, values, unit), unit


def _without_open_bounds(field: Field) -> Field:
    unbounded = field.cells.matching(f"^({OPEN_BOUND.pattern})$")
    if not unbounded.any():
        return field
    example = quoted(field.cells[unbounded.argmax()])
    field.note(f"{example} in {rows_named(field.rows[unbounded])} was read as no bound")
    return replace(field, cells=field.cells.emptied(unbounded))


def written_numbers(
    field: Field, column: Column, grid: Grid, neighbours: list[Cells], options: ReadOptions
) -> Numbers:
    """The numbers as they are written, before any unit is converted."""

    def read(cells: Cells) -> Numbers:
        return read_numbers(
            cells,
            options.decimal,
            lambda position, number: _settle_mark(field, position, number, grid, neighbours),
            typed=grid.typed,
        )

    numbers = read(field.cells)
    if need_of(column):
        numbers = without_unit_words(field.cells, column, numbers, read)
    field.reject(
        np.isnan(numbers.values) & ~numbers.missing,
        lambda position: (
            f"is not a number with a decimal {_MARK_NAMES[numbers.mark]}, as the column is read"
            if written_number(field.cells[position])
            else "is not a number"
        ),
    )
    _check_missing(field, column, numbers.missing, "number")
    return numbers


def _settle_mark(
    field: Field, position: int, number: Written, grid: Grid, neighbours: list[Cells]
) -> str:
    """The decimal mark for a column whose own cells, such as 1,234, leave it open."""
    text = field.cells[position]
    if grid.from_frame:
        # pandas made numbers of a frame's other columns, so its source had a decimal point.
        neighbours = [Cells(cells.text) for cells in neighbours]
    marks = proven_marks(cells for cells in neighbours if cells.holds(",") or grid.delimiter != ",")
    if grid.delimiter == ",":
        if marks != {","} and not field.cells.holds(","):
            return "."
        marks = proven_marks(neighbours)
        if len(marks) > 1 and not field.cells.holds(","):
            return "."
    if len(marks) == 1:
        mark = marks.pop()
        field.note(
            f"{quoted(text)} was read as {number.value(mark):.15g}, since other columns have a "
            f"decimal {_MARK_NAMES[mark]}"
        )
        return mark
    scale = 100 if number.unit == "%" else 1
    readings = {mark: f"{scale * number.value(mark):.15g}" for mark in _MARK_NAMES}
    raise field.question(
        position,
        f"could be {readings['.']} or {readings[',']}. Is the decimal mark a point or a comma?",
        "decimal",
        {mark: f"Decimal {name}: {text} is {readings[mark]}" for mark, name in _MARK_NAMES.items()},
    )


def _check_missing(field: Field, column: Column, missing: np.ndarray, noun: str) -> None:
    if not missing.any():
        return
    marked = missing & field.cells.filled()
    if not column.blank_ok:
        field.reject(missing, lambda row: f"gives no {noun}" if marked[row] else "is empty")
    elif marked.any():
        example = quoted(field.cells[marked.argmax()])
        field.note(f"{rows_named(field.rows[marked])} ({example}) counted as empty")


def _check_unique(field: Field) -> None:
    if field.cells.surely_distinct():
        return
    text = field.cells.text
    encoded = text.dictionary_encode()
    if len(encoded.dictionary) < len(text):
        codes = encoded.indices.to_numpy()
        first = np.unique(codes, return_index=True)[1][codes]
        field.reject(
            (first != np.arange(len(codes))) & field.cells.filled(),
            lambda position: f"is already used in row {field.rows[first[position]]}",
        )


def _checked(field: Field, column: Column, values: np.ndarray, unit: str) -> np.ndarray:
    """`values` without the rounding noise that takes them past a bound or off a whole number."""

    def bound(value: float) -> str:
        return f"{100 * value:.15g}%" if unit == "%" else f"{value:,.15g}"

    if column.kind == "integer" and (values != (whole := np.rint(values))).any():
        values = np.where(_within_noise(values, whole), whole + 0.0, values)
        field.reject(values > np.floor(values), "is not a whole number")
    for limit, beyond, words in (
        (column.minimum, np.less, "at least"),
        (column.maximum, np.greater, "at most"),
    ):
        if limit is not None and (outside := beyond(values, limit)).any():
            noise = outside & _within_noise(values, limit)
            values = np.where(noise, limit, values)
            field.reject(outside & ~noise, f"must be {words} {bound(limit)}")
    if column.above is not None:
        field.reject(values <= column.above, f"must be more than {bound(column.above)}")
    return values


def _within_noise(values: np.ndarray, exact: np.ndarray | float) -> np.ndarray:
    """A formula's result is off in its 15th digit, and a difference of large ones by more."""
    with np.errstate(invalid="ignore"):
        return np.abs(values - exact) <= np.maximum(1e-9, 1e-14 * np.abs(exact))
