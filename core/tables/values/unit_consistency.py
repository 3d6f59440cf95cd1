"""A unit on one column but not on another of its kind, as in `life (hours)` beside `age`."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..diagnostics import Diagnostics, Field, quoted
from ..grid import Cells
from ..spec import Column, ReadOptions, Table, TableSpec
from .cell_units import split_cell, unit_of_cells
from .conversion import choices, filled_in, need_of, statement
from .numbers import written_number
from .units import Unit


def check_unit_consistency(
    table: Table, cells: Mapping[str, Cells], spec: TableSpec, options: ReadOptions
) -> None:
    """Raises a question for a column that states no unit, if another of its kind had to be converted."""
    diagnostics = Diagnostics(table.source, spec.name)
    silent: list[tuple[Column, Field, Unit]] = []
    converted: dict[tuple[str, str], tuple[str, Unit]] = {}
    for column in spec.columns:
        need = need_of(column)
        if not need or column.measure in ("plain", "labour") or column.name not in table.frame:
            continue
        header, answer = table.mapping[column.name], options.units.get(column.name, "")
        field = Field(header, cells[header], np.asarray(table.frame.index), diagnostics)
        values = table.frame[column.name].to_numpy()
        given = (values > 0) | (values < 0)
        if not given.any():
            continue
        said = statement(field, column, answer)
        unit = _unit_in(field.cells[given.argmax()], column).over(said.unit)
        if unit == Unit() and not answer and not (column.share_of and said.is_share):
            silent.append((column, field, need))
        full = filled_in(unit, need)
        # Neither a failure rate nor the size of a pack says anything about other columns.
        full = full if full.per else Unit(full.of, scale=full.scale, currency=full.currency)
        if full.dimensions == need.dimensions and full.size != need.size:
            converted.setdefault(need.dimensions, (header, full))
    for column, field, need in silent:
        if need.dimensions in converted:
            header, unit = converted[need.dimensions]
            raise field.unit_question(
                column.name,
                f"it states no unit, but {quoted(header)} is in {unit}. Which unit is it in?",
                choices([unit, need]),
            )


def _unit_in(text: str, column: Column) -> Unit:
    number = written_number(text)
    return unit_of_cells(number.unit if number else split_cell(text, column)[1], column)
