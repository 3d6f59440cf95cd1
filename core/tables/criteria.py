"""Columns that the user made criteria: how to ask the reader for them, and what they then hold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.column_settings import MAX_CRITERIA, ColumnCriterion, SpecifiedCriterion
from ..base.errors import InputError
from ..base.words import CURRENCY_SIGNS, count, listing
from ..front.alternatives import Criterion
from ..front.spreads import Spreads
from .diagnostics import quoted
from .spec import Column, Table
from .values.notations import typed_value


def criterion_columns(chosen: Sequence[ColumnCriterion]) -> list[Column]:
    return [
        Column(each.column, "text" if each.levels else "number", blank_ok=True) for each in chosen
    ]


def criteria_of(chosen: Sequence[ColumnCriterion]) -> list[Criterion]:
    """As they are known before the table is read."""
    return [
        Criterion(
            each.column,
            each.goal,
            each.column,
            target=each.target,
            levels=tuple(each.levels),
            enough=each.enough if isinstance(each, SpecifiedCriterion) else None,
        )
        for each in chosen
    ]


def read_criteria(chosen: Sequence[ColumnCriterion], table: Table) -> tuple[list[Criterion], Array]:
    """The criteria as the table writes them, and their values in each row. An empty cell is NaN."""
    criteria = criteria_of(chosen)
    values = np.column_stack([_values(each, table) for each in criteria])
    return [as_written(each, table) for each in criteria], values


def read_spreads(
    named: Sequence[Criterion],
    values: Array,
    table: Table,
    shares: Mapping[str, float],
    setting: str,
) -> Spreads:
    """What is known of each value: its cell's own range, or else its column's share in `setting`."""
    scalable = [
        c.name for c in named if not c.levels and not (c.notation and c.notation.kind == "date")
    ]
    if wrong := [name for name in shares if name not in scalable]:
        raise InputError(
            f"A spread is given for {wrong[0]}, which is not a criterion of amounts. "
            f"Those are {listing(scalable, MAX_CRITERIA) or 'none'}.",
            setting=setting,
        )
    columns = []
    for criterion, means in zip(named, values.T, strict=True):
        own = table.spreads.get(criterion.name)
        column = own.moved_to(means) if own else Spreads.exact(means)
        columns.append(column.widened(shares.get(criterion.name, 0)))
    return Spreads.side_by_side(columns)


def uncertain_note(cells: int) -> str:
    """To follow Measure's answer, if any cells have a range."""
    verb = "is" if cells == 1 else "are"
    return f" {count(cells, 'figure')} {verb} uncertain, and Select allows for that." * bool(cells)


def target_for(criterion: Criterion, text: str, table: Table) -> float:
    value = typed_value(text, as_written(criterion, table))
    if value is None:
        raise InputError(
            f"The target {quoted(text)} is not a number, or a value like those in the column "
            f"{table.named(criterion.name)}."
        )
    return value


def as_written(criterion: Criterion, table: Table) -> Criterion:
    """With the label, unit and notation that the table gives it."""
    if notation := table.notations.get(criterion.name):
        worded = notation.kind == "words"
        criterion = replace(
            criterion, levels=notation.levels, notation=None if worded else notation
        )
    unit = table.units.get(criterion.name, "")
    label = table.mapping.get(criterion.name, criterion.label)
    if unit and label.endswith(f" ({unit})"):
        label = label.removesuffix(f" ({unit})")
    elif unit in label and unit not in CURRENCY_SIGNS:
        return replace(criterion, label=label, percent=unit == "%")
    shown = {"%": "", "percent": "%"}.get(unit, unit)
    return replace(criterion, label=label, unit=shown, percent=unit == "%")


def _values(criterion: Criterion, table: Table) -> Array:
    cells = table.frame[criterion.name]
    if not criterion.levels:
        return cells.to_numpy(dtype=float)
    place = {word.casefold(): rank for rank, word in enumerate(criterion.levels, start=1)}
    ranks = cells.str.casefold().map(place)
    if len(unknown := cells[ranks.isna() & (cells != "")]):
        raise table.error(
            f"{table.source}, row {unknown.index[0]}, column {criterion.name}: "
            f"'{unknown.iloc[0]}' is not one of {listing(criterion.levels, 12, 'or')}.",
            criterion.name,
            unknown.index[0],
        )
    return ranks.to_numpy(dtype=float)
