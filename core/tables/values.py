"""From a column's cells to the values that a model asked for."""

from __future__ import annotations

import re
from decimal import Decimal

import numpy as np
import pandas as pd

from . import units
from .dates import read_dates
from .findings import Field, quoted, rows_named
from .grid import Cells, Grid
from .money import in_whole_money
from .numbers import Numbers, Written, proven_marks, read_numbers, written_number
from .outcomes import read_outcomes
from .spec import Column, ReadOptions

_MARK_NAMES = {".": "point", ",": "comma"}


def as_strings(cells: Cells) -> pd.api.extensions.ExtensionArray:
    return pd.array(cells.text, dtype=pd.StringDtype("pyarrow", na_value=np.nan))


def read_column(
    field: Field, column: Column, grid: Grid, neighbours: list[Cells], options: ReadOptions
) -> tuple[np.ndarray | pd.api.extensions.ExtensionArray, str]:
    """The values and their unit. `neighbours` may show how the file writes numbers and dates."""
    if column.kind == "outcome":
        return read_outcomes(field, options.pass_value), ""
    if column.kind == "date":
        dates, missing = read_dates(field, options.date_order, neighbours)
        _check_missing(field, column, missing, "date")
        return dates, ""
    if column.kind in ("id", "text"):
        _check_missing(field, column, ~field.cells.filled(), "name or text")
        if column.kind == "id":
            _check_unique(field)
        return as_strings(field.cells), ""

    numbers = read_numbers(
        field.cells,
        options.decimal,
        lambda position, number: _settle_mark(field, position, number, grid, neighbours),
    )
    field.reject(
        np.isnan(numbers.values) & ~numbers.missing,
        lambda position: (
            f"is not a number with a decimal {_MARK_NAMES[numbers.mark]}, as the column is read"
            if written_number(field.cells[position])
            else "is not a number"
        ),
    )
    _check_missing(field, column, numbers.missing, "number")
    if grid.formula_errors and column.blank_ok and numbers.missing.any():
        rows = rows_named(field.rows[numbers.missing])
        field.note(f"{rows} counted as empty. So does a formula error, and this workbook has some")
    values, unit = _in_wanted_unit(field, column, numbers, grid)
    if column.currency is not None:
        values = in_whole_money(field, values, unit, column.currency)
    _check_range(field, column, values, unit)
    return values, unit


def _settle_mark(
    field: Field, position: int, number: Written, grid: Grid, neighbours: list[Cells]
) -> str:
    """The decimal mark for a column whose own cells, such as 1,234, leave it open."""
    text = field.cells[position]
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


def _stated_unit(field: Field, numbers: Numbers) -> str:
    """The one unit of the header and the cells. Any disagreement is a problem."""
    header = units.split_header(field.header)[1]
    if not numbers.units:
        return header
    commonest = max(numbers.units, key=lambda unit: len(numbers.units[unit]))
    unit = header if units.is_known(header) else commonest
    bare = np.nan_to_num(numbers.values) != 0
    # `$` agrees with both USD and CAD, which do not agree with each other.
    exact = next(
        (u for u in (unit, *numbers.units) if u not in "$¥" and units.agree(u, unit)), unit
    )
    for other, positions in numbers.units.items():
        bare[positions] = False
        if not units.agree(other, exact):
            stray = np.zeros(len(bare), bool)
            stray[positions] = True
            field.reject(stray, f"is in {other}, but the column is in {exact}")
    if unit == "%" and field.cells.stored is not None:
        bare &= ~(field.cells.stored & (np.abs(numbers.values) <= 1))
    if unit == "%" or not (unit == header or units.is_currency(unit)):
        field.reject(bare, f"has no unit, but other cells of the column are in {unit}")
    # A header such as `Cost ($000)` says more than the sign in its cells.
    return header if unit != "%" and units.is_currency(unit) and unit in header else unit


def shown_as_percentages(cells: Cells, values: np.ndarray, grid: Grid) -> bool:
    """Under a `(%)` header, whether 0.12 is a spreadsheet's way of storing 12%."""
    stored = cells.stored is not None and bool(cells.stored.any())
    return stored and grid.percent_formats and not (np.abs(values) > 1).any()


def _in_wanted_unit(
    field: Field, column: Column, numbers: Numbers, grid: Grid
) -> tuple[np.ndarray, str]:
    values, unit = numbers.values, _stated_unit(field, numbers)
    if unit == "%" and column.kind == "integer":
        field.reject_column("a count is needed here, not a percentage")
    elif unit == "%" and "%" not in numbers.units:
        if shown_as_percentages(field.cells, values, grid):
            field.note("the numbers were read as the fractions that spreadsheets store: 1 is 100%")
        elif column.maximum == 1:
            field.note("percentages were converted to fractions")
            values = np.array([float(Decimal(repr(v)).scaleb(-2)) for v in values.tolist()])
        else:
            unit = "percent"

    named = units.split_header(column.name)[1]
    wanted = column.unit or (named if units.is_known(named) else "")
    if wanted.startswith("per "):
        unit = units.without_pieces(unit)
    if not wanted or not unit or units.agree("%" if unit == "percent" else unit, wanted):
        return values, unit
    needed = f"numbers {wanted}" if wanted.startswith("per ") else wanted
    if ratio := units.ratio(unit, wanted):
        field.note(f"the numbers were converted from {unit} to {wanted}")
        with np.errstate(over="ignore"):
            values = values * ratio[0] / ratio[1]
        field.reject(np.isinf(values), "is too large")
    elif units.is_known(unit) or unit == "percent":
        field.reject_column(
            f"the numbers are in {unit}, but {needed} are needed. Correct the header, or choose "
            "another column"
        )
    elif re.search(r"(?i)\d|thousand|hundred|illion|^k\b", unit) or any(
        units.standard(word) in units.HOURS_IN.keys() - {wanted} for word in unit.split()
    ):
        field.reject_column(f"{quoted(unit)} cannot be converted. Give {needed}")
    else:
        field.note(f"{quoted(unit)} is not a known unit, so the numbers were taken as {wanted}")
    return values, wanted


def _check_range(field: Field, column: Column, values: np.ndarray, unit: str) -> None:
    def bound(value: float) -> str:
        return f"{100 * value:.15g}%" if unit == "%" else f"{value:,.15g}"

    if column.kind == "integer":
        field.reject(values > np.floor(values), "is not a whole number")
    if column.minimum is not None:
        field.reject(values < column.minimum, f"must be at least {bound(column.minimum)}")
    if column.above is not None:
        field.reject(values <= column.above, f"must be more than {bound(column.above)}")
    if column.maximum is not None:
        field.reject(values > column.maximum, f"must be at most {bound(column.maximum)}")
