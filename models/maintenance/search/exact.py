"""The true front of a small case, by scoring every schedule."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np

from ....core.base.arrays import Array
from ....core.front.dominance import first_to_beat
from ....core.jobs.run import Run
from ..workshop import Workshop
from .operators import Operators
from .polish import feasible_front

MOST_SCHEDULES = 5_000_000
MOST_CELLS = 200_000_000


def schedule_count(shop: Workshop) -> int | None:
    """How many schedules fit the capacity, or None if there are too many to score them all."""
    components = shop.size[0]
    most = min(MOST_SCHEDULES, MOST_CELLS // math.prod(shop.size))
    total = 1
    for jobs in shop.capacity.tolist():
        total *= sum(math.comb(components, taken) for taken in range(jobs + 1))
        if total > most:
            return None
    return total


def every_front_row(operators: Operators, total: int, run: Run) -> tuple[Array, Array]:
    """The front of all `total` schedules, and the one that comes closest to the risk ceiling."""
    shop = operators.shop
    choices = [_choices(shop, period) for period in np.flatnonzero(shop.capacity).tolist()]
    idle = shop.pack(np.zeros((1, *shop.size), dtype=np.uint8))
    front, values = feasible_front(operators, idle)
    closest, least = idle[0], np.inf
    # In a mixed order the front is soon good, and most schedules fall to its first few rows.
    order = np.random.default_rng(0).permutation(total)
    for start in range(0, total, 20_000):
        run.report(start / total, "Scoring every possible schedule")
        numbers = order[start : start + 20_000]
        rows = np.repeat(idle, len(numbers), axis=0)
        for choice in choices:
            numbers, digit = np.divmod(numbers, len(choice))
            rows |= choice[digit]
        scored, violations = operators.evaluate(rows)
        if violations.min() < least:
            closest, least = rows[violations.argmin()], violations.min()
        hopeful = (violations <= 0) & (first_to_beat(scored, values) < 0)
        front, values = feasible_front(operators, np.concatenate([front, rows[hopeful]]))
    return front, closest


def _choices(shop: Workshop, period: int) -> Array:
    """A row for each set of components that `period` can take."""
    components = range(shop.size[0])
    sets = [one for n in range(shop.capacity[period] + 1) for one in combinations(components, n)]
    schedules = np.zeros((len(sets), *shop.size), dtype=np.uint8)
    for schedule, chosen in zip(schedules, sets, strict=True):
        schedule[list(chosen), period] = 1
    return shop.pack(schedules)
