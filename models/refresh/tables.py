"""The table of parts."""

from __future__ import annotations

from dataclasses import replace

from ...core.life.lives import records_for, type_column
from ...core.life.readings import INTERPRETER
from ...core.life.readings.outcome import contents
from ...core.tables.spec import PART_NAMES, Column, TableSpec, optional, priced
from .settings import RefreshSettings

PARTS = TableSpec(
    "parts",
    "Parts",
    "One row for each part that may go off sale while the system is still in service.",
    (
        Column(
            "part",
            "id",
            "Part",
            synonyms=("part number", "name", "component", "item", "id"),
            aliases=PART_NAMES,
        ),
        optional(
            "mean_life_months",
            "number",
            "Average months on sale",
            "How long a newly chosen part can be bought, on average. It is not the time to failure.",
            synonyms=("mean life", "procurement life", "mean procurement lifetime", "life"),
            above=0,
            maximum=1e9,
            unit="months",
        ),
        Column(
            "annual_demand",
            "number",
            "Units needed a year",
            synonyms=("demand", "yearly demand", "annual usage"),
            minimum=0,
            maximum=1e12,
            unit="per year",
        ),
        Column(
            "unit_cost",
            "number",
            "Price of one unit",
            synonyms=("cost", "price", "unit price", "per-item cost"),
            minimum=0,
            maximum=1e12,
            measure="price",
        ),
        optional(
            "weibull_shape",
            "number",
            "Weibull shape",
            "Blank or 1: the part is as likely to go off sale at any age. Above 1: likelier with age.",
            synonyms=("shape",),
            minimum=0.2,
            maximum=20,
            measure="plain",
        ),
        optional(
            "months_left",
            "number",
            "Months left on sale",
            "If known for the part in use now. 0 means that it is already obsolete.",
            synonyms=("months to obsolescence", "time left"),
            minimum=0,
            unit="months",
        ),
        optional(
            "end_date",
            "date",
            "Last date on sale",
            "In place of the months left. A date before the plan starts means already obsolete.",
            synonyms=("last time buy date", "end of life date", "eol date", "obsolescence date"),
            aliases=("end year", "end of life", "eol", "eol year", "obsolescence year", "ltb date"),
            open_ended=True,
        ),
        optional(
            "demand_sd",
            "number",
            "Standard deviation of demand",
            "How far the units needed a year may be off.",
            minimum=0,
            maximum=1e12,
            unit="per year",
            share_of="annual_demand",
        ),
        optional(
            "on_hand",
            "number",
            "Units on hand",
            "In stock, of the part in use now. They are used before any are bought.",
            synonyms=("stock on hand", "in stock", "on the shelf"),
            minimum=0,
            maximum=1e12,
            measure="count",
            needs_digits=True,
        ),
        optional(
            "on_order",
            "number",
            "Units on order",
            "They count as on hand.",
            by_header=False,
            minimum=0,
            maximum=1e12,
            measure="count",
            needs_digits=True,
        ),
        type_column("part"),
    ),
    carried=True,
)


_ON_SALE = replace(
    INTERPRETER,
    contents=lambda table: contents(
        table, ("part gone off sale", "parts gone off sale"), "on sale"
    ),
)


def table_specs(settings: RefreshSettings) -> tuple[TableSpec, ...]:
    about = "How long past parts stayed on sale, and how long those still on sale have been."
    history = replace(records_for(about), title="Records of past parts", interpreter=_ON_SALE)
    return priced(PARTS, settings.currency, "unit_cost"), history
