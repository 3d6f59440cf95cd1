"""Which inputs are estimates, and how a plan is scored when they change."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.model import WhatIf
from .fleet import Fleet

ESTIMATES = {
    "parts.mttf": "the parts' life",
    "parts.demand": "the usage of parts",
    "records.life": "the fitted life",
    "parts.price": "the price of parts",
    "parts.repair_time": "the time to repair a part",
    "parts.turnaround": "the turnaround",
    "parts.replace_time": "the time to fit a spare",
    "parts.repair_cost": "the cost of a repair",
    "parts.shape": "the steepness of wear",
    "parts.scrap_share": "the share that is scrapped",
    "parts.lead_time": "the lead time of a new part",
    "parts.site_repair_share": "the share repaired on site",
    "parts.site_repair_time": "the time to repair on site",
    "parts.preventive_time": "the time for a planned swap",
    **{
        f"{table}.{column}": f"the {whose}shipping time {way} the depot"
        for table, whose in (("shipping", ""), ("sites", "sites' "))
        for column, way in (("to_depot", "to"), ("from_depot", "from"))
    },
    "hours_per_year": "the fleet's running time",
    "sites.hours_per_year": "the sites' running time",
}


def estimates(fleet: Fleet) -> dict[str, str]:
    return ESTIMATES | ({"team_cost": "the cost of a repair team"} if fleet.fewest_teams else {})


def assumptions(fleet: Fleet) -> dict[str, dict[str, Any]]:
    if fleet.settings.repair_times != "fixed":
        return {}
    return {"repair times vary at random": {"repair_times": "exponential"}}


def carry_over(fleet: Fleet, changed: Fleet, rows: Array) -> Array:
    """A row picks each preventive interval from a list, which may now be another."""
    before, after = fleet.parts.interval_choices, changed.parts.interval_choices
    if fleet.teams_column != changed.teams_column or before.keys() != after.keys():
        raise InputError(
            "A scenario cannot change the stores, or which intervals are to be chosen."
        )
    rows = rows.copy()
    for column, part in enumerate(before, fleet.teams_column + 1):
        rates = 1 / before[part][rows[:, column], None] - 1 / after[part]
        rows[:, column] = np.abs(rates).argmin(axis=1)
    return rows


WHAT_IF = WhatIf[Fleet](
    estimates=estimates,
    assumptions=assumptions,
    carry_over=carry_over,
    refit=lambda _, evidence, run: evidence,
    pinned=lambda solution: {"replications": solution.details["replications"]},
)
