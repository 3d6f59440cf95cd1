"""The fewest rows of a table of efficiencies that are good enough in every column."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from .desirability import TIE
from .solvers import QUIET_HIGHS

MAX_CONTENDERS = 8
GOOD_ENOUGH = 0.95
FAR_SHORT = 0.9
"""If swapping rows gets no further than this, no search will reach `GOOD_ENOUGH`."""


def fewest(served: Array, given: int) -> Array:
    """Which rows of a table of efficiencies to add to the first few, counted from after those.

    They are the fewest that cover every column, or else the best that there is room for.
    """
    already = served[:given].max(axis=0)
    served = np.maximum(served[given:], already)[:, already < GOOD_ENOUGH]
    if not served.size or given >= MAX_CONTENDERS:
        return np.zeros(0, int)
    shortfall = (1 - served).astype(np.float32)
    rows: list[int] = []
    while given + len(rows) < MAX_CONTENDERS and _worst(shortfall, rows) > 1 - GOOD_ENOUGH:
        rows = _swapped(shortfall, [*rows, 0])
    enough = _worst(shortfall, rows) <= 1 - GOOD_ENOUGH
    hopeless = _worst(shortfall, rows) > 1 - FAR_SHORT
    exact = None if hopeless else _least_cover(served >= GOOD_ENOUGH + TIE, len(rows) - enough)
    if exact is not None:
        rows = min(_swapped(shortfall, exact), exact, key=lambda each: _worst(shortfall, each))
    return np.array(rows, int)


def _worst(shortfall: Array, rows: list[int]) -> float:
    return float(shortfall[rows].min(axis=0, initial=1).max())


def _swapped(shortfall: Array, rows: list[int]) -> list[int]:
    """Swap one row at a time, last first, while that helps.

    It lowers Σ shortfallᵖ with a high p, which follows the worst case without its plateaus.
    """
    rows = list(rows)
    scale = max(_worst(shortfall, rows[:-1]) / 2, 1 - GOOD_ENOUGH)
    loss = np.clip(shortfall / scale, 0.02, 50)
    for _ in range(4):
        loss *= loss
    settled, place = 0, 0
    while settled < len(rows):
        place = (place - 1) % len(rows)
        rest = loss[rows[:place] + rows[place + 1 :]].min(axis=0, initial=np.inf)
        total = np.minimum(loss, rest).sum(axis=1)
        if total.min() < 0.99 * total[rows[place]]:
            rows[place], settled = int(total.argmin()), 0
        settled += 1
    return rows


def _least_cover(covers: Array, most: int) -> list[int] | None:
    """The fewest rows that cover every column, if `most` will do.

    An integer program covers a few columns, and those that its answer misses are added. If HiGHS
    fails or runs out of nodes, the caller keeps its greedy cover, and proves that instead.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    hardest = np.argsort(covers.sum(axis=0), kind="stable")
    covers = covers[:, hardest]
    columns = _apart(covers, np.arange(covers.shape[1]))
    for _ in range(30):
        if len(_apart(covers, np.sort(columns))) > most:
            return None
        patterns, first = np.unique(covers[:, columns], axis=0, return_index=True)
        cost = np.ones(len(first))
        needs = [LinearConstraint(patterns.T, lb=1), LinearConstraint(cost, ub=most)]
        with QUIET_HIGHS:
            solved = milp(
                cost,
                integrality=1,
                bounds=Bounds(0, 1),
                constraints=needs,
                options={"node_limit": 50},
            )
        # A search that was cut short may still hold a cover, so that is checked, not the status.
        rows = first[:0] if solved.x is None else first[solved.x > 0.5]
        if len(rows) > most or not covers[rows][:, columns].any(axis=0).all():
            return None
        missed = np.flatnonzero(~covers[rows].any(axis=0))
        if not len(missed):
            return list(map(int, rows))
        columns += _apart(covers, missed)
    return None


def _apart(covers: Array, columns: Array) -> list[int]:
    """Some of these columns, no two of which one row covers. Each needs a row of its own."""
    found = []
    while len(columns):
        found.append(int(columns[0]))
        columns = columns[1:][~covers[covers[:, columns[0]]][:, columns[1:]].any(axis=0)]
    return found
