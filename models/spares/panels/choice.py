"""What Select shows: where the chosen stock is kept, and how it will do."""

from __future__ import annotations

from ....core.front.alternatives import Alternatives
from ....core.front.results import Solution
from ....core.model import Panel
from ..fleet import Fleet
from ..plan import holding
from ..simulator.performance import Performance
from .shared import (
    MOST_DRIVERS,
    baseline_stocks,
    comparison_table,
    downtime_panels,
    drivers_panel,
    service_panel,
    store_table,
)


def choice_panels(fleet: Fleet, solution: Solution, shortlist: Alternatives) -> list[Panel]:
    found, baselines = Performance.stored(solution.arrays), baseline_stocks(solution)
    stocks = dict(zip(shortlist.called("Plan"), map(found.of, shortlist.decisions), strict=True))
    name, chosen = next(iter(stocks.items()))
    many = len(fleet.parts.names) > MOST_DRIVERS
    return [
        *([drivers_panel(fleet, chosen, name)] if many else []),
        Panel(
            "The shortlist's availability and workload",
            "The range holds the true average availability with 95% confidence. Team load is the "
            "share of their time that the repair teams are busy.",
            table=comparison_table(fleet, stocks),
        ),
        Panel(
            f"Where to keep the spares of {name.lower()}",
            f"How many of each part each store holds: {holding(fleet, chosen.rows)} in all.",
            table=store_table(fleet, fleet.stock(chosen.rows)),
        ),
        *downtime_panels(fleet, {name: chosen} | baselines, *shortlist.colours[:1]),
        service_panel(fleet, chosen, f"Waits and fill rates: {name.lower()}"),
    ]
