"""Which of a search's candidates are simulated again for reporting, and how noisy the result is."""

from __future__ import annotations

import moocore
import numpy as np

from ...core.base.arrays import Array
from ...core.decide.thinning import spread_rows
from ...core.front.dominance import distinct_front
from ...core.front.limits import Limits
from .fleet import Fleet
from .search.hybrid import Candidates
from .simulator.performance import Performance

RESIMULATION_BUDGET = 100
"""Finalists of one search. Each takes many more service lives than a candidate did."""
NEAR_MISS = 1.05
"""A plan whose unavailability is out by this factor may pass on fresh random numbers."""
NOISY = (
    "Outages are so rare that most figures for unavailability are uncertain by more than "
    "a quarter. Simulate more service lives for each reported figure to narrow them."
)


def finalists(fleet: Fleet, tried: Candidates) -> Array:
    front = distinct_front(tried.values)
    down = tried.values[front, 1]
    # The best stock is needed to explain a failure, even if it falls far short.
    front = front[down <= max(NEAR_MISS * fleet.settings.most_unavailability, down.min())]
    return tried.rows[_spread(tried.values, front, RESIMULATION_BUDGET)]


def finalists_within(tried: Candidates, limits: Limits) -> Array:
    """Half the budget goes to the front within the limits and its near misses. The rest goes to
    the runners-up and the nearest outside, which fresh random numbers may favour."""
    values = tried.values
    violation = limits.violation(values, np.median(values, axis=0))
    inside = np.flatnonzero(violation == 0)
    near = np.flatnonzero((np.abs(limits.excess(values)) <= (NEAR_MISS - 1) * values).all(axis=1))
    fronts = [
        _spread(values, rows[distinct_front(values[rows])], RESIMULATION_BUDGET // 4)
        for rows in (inside, near)
    ]
    rank = np.full(len(values), 10)
    rank[inside] = np.minimum(moocore.pareto_rank(values[inside]), 10)
    ranked = np.lexsort([rank, violation])
    chosen = list(dict.fromkeys(np.concatenate([*fronts, ranked]).tolist()))
    return tried.rows[chosen[:RESIMULATION_BUDGET]]


def _spread(values: Array, rows: Array, budget: int) -> Array:
    # On a log scale, as much of the budget goes to stocks near 99% available as near 90%.
    cost, down = values[rows].T
    return rows[spread_rows(np.column_stack([cost, np.log(down + 1e-9)]), budget)]


def noise_warnings(found: Performance) -> tuple[str, ...]:
    return (NOISY,) if np.median(found.margin - 0.25 * found.values[:, 1]) > 0 else ()
