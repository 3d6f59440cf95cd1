"""Each job's hours, and the hours that each period has."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.base.messages import Message
from ...core.base.settings import mention
from ...core.tables.spec import Table
from ...core.tables.values.unit_parser import in_header
from ...core.tables.values.units import Unit
from .settings import MaintenanceSettings

SLACK = 1e-9
"""Hours such as 0.1 do not add up exactly."""


def job_hours(table: Table, limited: bool) -> Array:
    """NaN where none are given, which only a plan with no limit on hours can do without."""
    hours = table.numbers("hours")
    if limited and "hours" not in table.frame:
        raise table.error(
            Message(
                f"{table.source} has no column {table.named('hours')}, so the hours of a period "
                "cannot be kept to. Add it, or empty ",
                mention(MaintenanceSettings, "capacity_hours"),
                " and any hours in the table of slots.",
            ),
            "hours",
        )
    if limited:
        _check_not_in_days(table, "hours")
        table.refuse(np.isnan(hours), "give the job's labour, or 0 if it takes none", "hours")
    return np.full(len(hours), np.nan) if _in_days(table, "hours") else hours


def period_hours(settings: MaintenanceSettings, slots: Table | None) -> Array:
    """Infinite where there is no limit. The periods of `slots` have been checked."""
    usual = np.inf if settings.capacity_hours is None else settings.capacity_hours
    hours = np.full(settings.horizon, usual)
    if slots is not None:
        _check_not_in_days(slots, "capacity_hours")
        hours[slots.numbers("period").astype(int) - 1] = slots.numbers("capacity_hours", usual)
    return hours


def _in_days(table: Table, column: str) -> str:
    """The column's unit, if that is longer than an hour."""
    unit = in_header(table.mapping.get(column, "")).unit
    return unit.of * (unit.dimensions[0] == "time" and Unit(unit.of).size > Unit("hours").size)


def _check_not_in_days(table: Table, column: str) -> None:
    if unit := _in_days(table, column):
        raise table.error(
            f"{table.source}: {table.named(column)} is in {unit}, and a working day is not 24 "
            "hours. Give the labour in hours.",
            column,
        )
