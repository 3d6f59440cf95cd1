"""The true front of a small case, by scoring every schedule."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from ....core.base.arrays import Array
from ....core.front.dominance import first_to_beat
from ....core.jobs.run import Run
from ..workshop import Workshop
from .operators import Operators
from .polish import feasible_front

MOST_SCHEDULES = 5_000_000
MOST_CELLS = 200_000_000
MOST_SETS = 100_000
"""For one period, where hours are limited and the sets have to be counted one by one."""


def schedule_count(shop: Workshop) -> int | None:
    """How many schedules fit the capacity, or None if there are too many to score them all."""
    components = shop.size[0]
    most = min(MOST_SCHEDULES, MOST_CELLS // math.prod(shop.size))
    total = 1
    for period, jobs in enumerate(shop.capacity.tolist()):
        if np.isfinite(shop.room[period]):
            enough = min(most // total, MOST_SETS)
            sets = sum(1 for _ in islice(_sets(shop, period), enough + 1))
            total *= sets if sets <= enough else most + 1
        else:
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


def _sets(shop: Workshop, period: int) -> Iterator[tuple[int, ...]]:
    """Every set of jobs that `period` has the places and the hours for."""
    most, room = shop.capacity[period], shop.room[period]
    if np.isinf(room):
        for size in range(most + 1):
            yield from combinations(range(shop.size[0]), size)
        return
    order = np.argsort(shop.labour, kind="stable").tolist()
    waiting: list[tuple[tuple[int, ...], int, float]] = [((), 0, room)]
    while waiting:
        chosen, start, left = waiting.pop()
        yield chosen
        for at in range(start, len(order) if len(chosen) < most else 0):
            if (hours := shop.labour[order[at]]) > left:
                break
            waiting.append(((*chosen, order[at]), at + 1, left - hours))


def _choices(shop: Workshop, period: int) -> Array:
    """A row for each set of components that `period` can take."""
    sets = list(_sets(shop, period))
    schedules = np.zeros((len(sets), *shop.size), dtype=np.uint8)
    for schedule, chosen in zip(schedules, sets, strict=True):
        schedule[list(chosen), period] = 1
    return shop.pack(schedules)
