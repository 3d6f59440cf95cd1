"""A criterion's values, differences and heading, as people read them."""

from __future__ import annotations

from ..base.words import count, measured, number, rough, titled
from .alternatives import Criterion


def amount(criterion: Criterion, value: float, resolution: float | None = None) -> str:
    """A criterion's value with its unit."""
    if criterion.levels:
        return criterion.levels[min(max(round(value), 1), len(criterion.levels)) - 1]
    if criterion.notation and (text := criterion.notation.written(value)):
        return text
    if criterion.percent:
        return number(100 * value, resolution and 100 * resolution) + "%"
    return measured(value, criterion.unit, resolution)


def points_per_unit(criterion: Criterion) -> int | None:
    """The percentage points in a difference of 1. None if its values are not percentages."""
    return 100 if criterion.percent else 1 if criterion.unit == "%" else None


def difference(criterion: Criterion, size: float) -> str:
    """The size of a difference on a criterion, with its unit."""
    if criterion.levels:
        return count(round(abs(size)), "level")
    if criterion.notation and (text := criterion.notation.span(abs(size))):
        return text
    if scale := points_per_unit(criterion):
        size = abs(size) * scale
        points = number(size, size / 10)
        return f"{points} percentage point{'' if points == '1' else 's'}"
    return measured(rough(abs(size)), criterion.unit, abs(size) / 10 if abs(size) < 1 else None)


def gap(criterion: Criterion, size: float) -> str:
    """`difference`, short enough for a table."""
    return difference(criterion, size).replace("percentage ", "")


def heading(criterion: Criterion) -> str:
    unit = "%" if criterion.percent else criterion.unit
    return titled(criterion.label, "" if unit in criterion.label else unit)
