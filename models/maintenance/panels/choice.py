"""What Select shows: the chosen schedule's jobs, risk and load."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.base.words import sentence
from ....core.front.alternatives import Alternatives
from ....core.front.amounts import amount
from ....core.front.results import Solution
from ....core.model import Panel
from ..periods import noun, period_names
from ..plan import decision, describe
from ..scoring import component_risk, risk_curve
from ..settings import criteria
from ..workshop import Workshop
from . import charts
from .measure import RISK


def choice_panels(shop: Workshop, solution: Solution, shortlist: Alternatives) -> list[Panel]:
    row, name = shortlist.decisions[0], shortlist.called("Schedule")[0]
    schedule = shop.unpack(row)
    curve, periods = risk_curve(shop, schedule), period_names(shop)
    places = np.where(shop.blackout, 0, np.minimum(shop.slots, len(shop.names)))
    by_period = pd.DataFrame(
        {
            "When": list(map(sentence, periods)),
            "Services": schedule.sum(axis=0),
            "Capacity": places,
            "Risk (%)": (100 * curve).round(1),
        }
    )
    return [
        _gantt_panel(shop, row, name),
        Panel(
            "Risk over time",
            f"{RISK} It peaks at {amount(criteria(shop.settings)[2], curve.max())} in "
            f"{periods[curve.argmax()]}.",
            charts.risk_figure(shop, {name: schedule}, shortlist.colours),
            by_period[["When", "Risk (%)"]],
            half=True,
        ),
        Panel(
            f"Work in each {noun(shop)}",
            f"Each bar is the number of services in one {noun(shop)}. A bar that reaches the line "
            "leaves no room for more.",
            charts.load_figure(shop, schedule.sum(axis=0), places, "Services"),
            by_period[["When", "Services", "Capacity"]],
            half=True,
        ),
        *([_labour_panel(shop, schedule, by_period["When"])] if shop.hours_limited else []),
    ]


def _labour_panel(shop: Workshop, schedule: Array, when: pd.Series) -> Panel:
    used = (shop.labour @ schedule).round(6)
    room = np.where(np.isfinite(shop.period_hours), shop.period_hours, np.nan)
    room = np.where(shop.blackout | (shop.slots == 0), 0, room)
    return Panel(
        f"Labour in each {noun(shop)}",
        "Each bar is the hours of planned work, and the line is the hours that there are. "
        "Breakdowns come on top.",
        charts.load_figure(shop, used, room, "Hours"),
        pd.DataFrame({"When": when, "Hours": used, "Available": room}),
    )


def _gantt_panel(shop: Workshop, row: Array, name: str) -> Panel:
    schedule = shop.unpack(row)
    if len(shop.names) <= charts.MOST_ROWS:
        figure, reading = charts.gantt_figure(shop, schedule), "Each mark is one service."
    else:
        figure = charts.grouped_gantt_figure(shop, schedule)
        reading = (
            f"The {len(shop.names):,} components are grouped by life, and a stronger blue means "
            "that more of a group are serviced. The plan lists every job."
        )
    if shop.blackout.any():
        reading += " No work is allowed in the grey bands."
    if shop.settings.start_date is None:
        reading += " Give a start date in Define to see dates and get a calendar file."
    table = pd.DataFrame(
        {
            "Component": shop.names,
            f"Serviced in {shop.settings.period_length}": [
                ", ".join(map(str, periods)) for periods in decision(shop, row).values()
            ],
            "Highest risk (%)": (100 * component_risk(shop, schedule).max(axis=1)).round(1),
        }
    )
    return Panel(
        "When to service what", f"{name} has {describe(shop, row)}. {reading}", figure, table
    )
