"""The tables of a maintenance study."""

from __future__ import annotations

from typing import Any

from ...core.life.lives import records_for, type_column
from ...core.tables.spec import PART_NAMES, Column, TableSpec, optional
from .settings import MaintenanceSettings


def table_specs(settings: MaintenanceSettings) -> tuple[TableSpec, ...]:
    unit = settings.period_length
    per_period = f"per {unit.removesuffix('s')}"
    money: dict[str, Any] = {
        "minimum": 0,
        "maximum": 1e15,
        "currency": settings.currency,
        "measure": "price",
    }
    labour: dict[str, Any] = {
        "minimum": 0,
        "maximum": 1e9,
        "measure": "labour",
        "needs_digits": True,
        "unit": "hours",
    }
    components = (
        Column(
            "component",
            "id",
            "Component",
            synonyms=("name", "id", "part", "asset"),
            aliases=PART_NAMES,
        ),
        optional(
            "life",
            "number",
            "Life when new",
            "In periods. With a shape, this is the Weibull scale. Empty means that it is fitted to the records.",
            synonyms=("lifetime", "scale", "eta"),
            above=0,
            unit=unit,
        ),
        optional(
            "age",
            "number",
            "Age",
            "Periods since it was new or last serviced.",
            minimum=0,
            unit=unit,
            share_of="life",
        ),
        optional(
            "remaining_life",
            "number",
            "Remaining life",
            "Life less age, in periods. Give this or the age.",
            synonyms=("rul", "remaining useful life"),
            minimum=0,
            unit=unit,
            share_of="life",
        ),
        optional(
            "shape",
            "number",
            "Weibull shape",
            "Leave it empty if the chance of failure grows evenly over the life.",
            synonyms=("beta",),
            above=0,
            measure="plain",
        ),
        Column("planned_cost", "number", "Cost of a service", **money),
        Column("failure_cost", "number", "Cost of a breakdown", **money),
        optional(
            "shock_probability",
            "number",
            "Chance of a sudden failure",
            "In each period, whatever the age. Empty means none.",
            minimum=0,
            maximum=1,
            measure="chance",
            unit=per_period,
            aliases=("shock", "shocks", "shock chance", "shock prob", "shock rate"),
        ),
        optional(
            "hours",
            "number",
            "Labour hours",
            "The work that one service takes.",
            synonyms=("labor hours", "man hours", "job hours", "work hours", "hours per job"),
            aliases=("est labour hours", "est labor hours", "estimated hours", "duration hours"),
            **labour,
        ),
        type_column("component"),
    )
    slots = (
        Column(
            "period", "integer", "Period", "Counted from 1.", minimum=1, measure="time", unit=unit
        ),
        optional(
            "capacity",
            "integer",
            "Jobs",
            "Left empty, it is the usual number of jobs per period.",
            synonyms=("jobs",),
            minimum=0,
            measure="count",
            unit=per_period,
        ),
        optional(
            "capacity_hours",
            "number",
            "Labour hours",
            "Left empty, it is the usual number of hours per period.",
            synonyms=("hours", "labor hours", "man hours", "hours available"),
            **labour,
        ),
    )
    return (
        TableSpec(
            "components",
            "Components",
            "One row for each component: its costs, and its life and age unless failure records give those.",
            components,
            required=settings.scenario is None,
            carried=True,
        ),
        TableSpec(
            "slots",
            "Irregular slots",
            "If work is possible only in certain periods, one row for each of them.",
            slots,
            required=False,
        ),
        records_for(),
    )
