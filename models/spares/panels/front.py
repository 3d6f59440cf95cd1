"""What Reduce shows: the answers to the user's questions, and what the money buys."""

from __future__ import annotations

from ....core.front.alternatives import Alternatives
from ....core.front.results import Solution
from ....core.model import Panel
from ..fleet import Fleet
from ..queries import results_of
from ..simulator.performance import Performance
from . import charts
from .shared import (
    comparison_table,
    named_rows,
)


def front_panels(fleet: Fleet, solution: Solution, front: Alternatives) -> list[Panel]:
    found, results = Performance.stored(solution.arrays), results_of(fleet, solution)
    panels = [Panel(result.title, fleet.settings.for_forms(result.text)) for result in results] or [
        Panel(
            "Three questions you can ask",
            "Give a budget, a target availability or the cost of an hour's downtime, and the "
            "plan that answers it appears here. No new search is needed.",
        )
    ]
    values = solution.alternatives.values
    answered = [(each.title, values[each.row]) for each in results if each.row is not None]
    stocks = {f"Plan {name}": found.of(row) for name, row in named_rows(front)}
    return [
        *panels,
        Panel(
            "Your answers among the best plans" if answered else "A closer look at the best plans",
            "Lower and further left is better. The scale is stretched at the bottom, so halving "
            "the downtime is the same step everywhere. The band is the 95% range of the estimates.",
            charts.front_figure(fleet, front, found, solution.baselines, answered),
            comparison_table(fleet, stocks),
        ),
        Panel(
            "What the money buys",
            "Pick a cost along the bottom. The layers above it show how the best plan at that "
            "cost divides the money.",
            charts.spending_figure(fleet, front),
        ),
    ]
