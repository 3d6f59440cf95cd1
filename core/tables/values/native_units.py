"""Numbers that may be in any unit, as a trade study's are. They keep the one that they have."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..diagnostics import Field, quoted
from ..spec import Column
from . import units
from .cell_units import bare_cells, on_one_scale
from .numbers import Numbers
from .unit_parser import in_header, in_words


def in_native_unit(
    field: Field, column: Column, numbers: Numbers, answer: str
) -> tuple[np.ndarray, str]:
    """The values and their unit, which is `%` for fractions and `percent` for hundredths."""
    header = units.standard(answer) or units.split_header(field.header)[1]
    said = in_words(answer) if answer else in_header(field.header, column)
    base = said.unit.of if said.unit == units.Unit(said.unit.of) and not said.unknown else ""
    if column.measure == "time" and base in units.HOURS_IN:
        header = base
    bounded = column.maximum == 1 or column.kind == "integer"
    if (base == "%" and bounded) or ("%" in numbers.units and (base == "%" or answer)):
        header = "%"
    numbers = _in_time_of_header(field, numbers, header)
    values, unit = numbers.values, common_unit(numbers, header)
    _check_agreement(field, numbers, header, unit)
    if unit == "%" and column.kind == "integer":
        field.reject_column("a count is needed here, not a percentage")
    elif unit == "%" and "%" in numbers.units:
        if header == "%":
            values = on_one_scale(field, column, numbers, answer)
    elif unit == "%" and column.maximum == 1:
        field.note("percentages were converted to fractions")
        values = units.scaled(values, units.ONE / 100)
    elif unit == "%":
        unit = "percent"
    # A header such as `Cost ($000)` says more than the sign in its cells.
    if units.is_currency(unit) and unit in header:
        unit = header
    return _in_named_unit(field, column, values, unit)


def _in_time_of_header(field: Field, numbers: Numbers, header: str) -> Numbers:
    """Under `Age (days)`, a cell of `48 hours` is 2."""
    others = [unit for unit in numbers.units if unit in units.HOURS_IN and unit != header]
    if header not in units.HOURS_IN or not others:
        return numbers
    values = numbers.values.copy()
    for unit in others:
        rows, ratio = numbers.units[unit], units.Unit(unit).size / units.Unit(header).size
        values[rows] = units.scaled(values[rows], ratio)
        field.note(f"the cells in {unit} were converted to {header}")
    rest = {unit: rows for unit, rows in numbers.units.items() if unit not in others}
    return replace(numbers, values=values, units=rest)


def common_unit(numbers: Numbers, header: str) -> str:
    """The header's unit, or else the one that most cells have."""
    if not numbers.units or units.is_known(header):
        return header
    return max(numbers.units, key=lambda unit: len(numbers.units[unit]))


def _check_agreement(field: Field, numbers: Numbers, header: str, unit: str) -> None:
    if not numbers.units:
        return
    reject_strays(field, numbers.units, unit)
    if unit != header and not units.is_currency(unit):
        field.reject(
            bare_cells(numbers), f"has no unit, but other cells of the column are in {unit}"
        )


def reject_strays(field: Field, written: dict[str, np.ndarray], unit: str) -> None:
    """Record a problem for each cell that is in another unit than the column."""
    # `$` agrees with both USD and CAD, which do not agree with each other.
    exact = next((u for u in (unit, *written) if u not in "$¥" and units.agree(u, unit)), unit)
    for other, positions in written.items():
        if not units.agree(other, exact):
            stray = np.zeros(len(field.cells), bool)
            stray[positions] = True
            field.reject(stray, f"is in {other}, but the column is in {exact}")


def _in_named_unit(
    field: Field, column: Column, values: np.ndarray, unit: str
) -> tuple[np.ndarray, str]:
    """A column that was asked for as `Life (years)` is in years, whatever header was found."""
    named = units.split_header(column.name)[1]
    wanted = column.unit or (named if units.is_known(named) else "")
    if not wanted or not unit or units.agree("%" if unit == "percent" else unit, wanted):
        return values, unit
    source, target = in_words(unit), in_words(wanted).unit
    if not source.unknown and source.unit.dimensions == target.dimensions and not target.currency:
        if source.unit != target:
            field.note(f"the numbers were converted from {unit} to {wanted}")
        return units.scaled(values, source.unit.size / target.size), wanted
    if units.is_known(unit) or source.unit != units.Unit():
        field.reject_column(
            f"the numbers are in {unit}, but {wanted} are needed. Correct the header, or choose "
            "another column"
        )
    elif column.unit:
        doubt = f"{quoted(unit)} is not a known unit. Are the numbers in {wanted}?"
        raise field.unit_question(column.name, doubt, {wanted: f"They are in {wanted}"})
    else:
        field.note(f"{quoted(unit)} is not a known unit, so the numbers were taken as {wanted}")
    return values, wanted
