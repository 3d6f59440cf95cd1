"""The stocks that need no search, and the rule that any stock is held to."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.front.results import Baselines, Evidence, Scores
from .fleet import Fleet
from .settings import criteria
from .simulator.performance import Performance

CURRENT = "Current stock"
RULE = "Rule of thumb"
SUFFICIENT = "Hardly ever short"
UNLIMITED_SPARES = "Unlimited spares"


def reference_stocks(evidence: Evidence) -> dict[str, Performance]:
    """The baselines, and the two ample stocks that show what spares can do at most."""
    found = Performance.stored(evidence.arrays)
    return {name: found[at] for at, name in enumerate(evidence.details["stocks"])}


def with_rules(fleet: Fleet, rows: Array, values: Array) -> Scores:
    too_low = values[:, 1] > fleet.settings.most_unavailability
    broken = [
        (*["the lowest availability allowed"] * bool(low), *fleet.orders.broken(fleet.held(row)))
        for row, low in zip(rows, too_low, strict=True)
    ]
    return Scores(values, broken)


def baselines(fleet: Fleet, evidence: Evidence) -> Baselines:
    """`measure` simulated them on the random numbers that `score` uses."""
    stocks = reference_stocks(evidence)
    plans = {name: stocks[name].rows for name in (CURRENT, RULE) if name in stocks}
    values = np.array([stocks[name].values for name in plans])
    return Baselines.of(
        criteria(fleet.settings), plans, with_rules(fleet, np.array([*plans.values()]), values)
    )
