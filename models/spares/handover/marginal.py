"""Marginal analysis from any stock: the best order to add next, or the least missed to drop.

Unlike the curve, it leaves the spares where the plan has them, so each step is one instruction.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ....core.base.arrays import Array
from ..fleet import Fleet
from ..search.curve import Formulas
from ..search.vari_metric import back_orders_at

FEWEST_STEPS, MOST_STEPS, FINALISTS, PIECES = 20, 200, 4, 12
NEGLIGIBLE = 5e-6
"""A gain in availability that the list would show as 0."""


@dataclass(frozen=True, eq=False)
class Step:
    part: int
    change: Array
    """By store."""
    spend: float
    down: float
    """The unavailability after it."""


def steps_from(fleet: Fleet, row: Array, down: float, sign: int) -> list[Step]:
    """Up if `sign` is 1, and down if it is −1. The formulas are scaled to the simulated `down`."""
    return _steps(fleet, row.astype(np.int32).tobytes(), down, sign)


@lru_cache(maxsize=8)
def _steps(fleet: Fleet, packed: bytes, down: float, sign: int) -> list[Step]:
    row = np.frombuffer(packed, np.int32)
    formulas, orders, stock = Formulas(fleet), fleet.orders, fleet.stock(row).astype(int)
    pipelines, wait, doubt, fitting = formulas.conditions(row[fleet.teams_column :])
    everyone = np.arange(len(stock))

    def waiting_at(parts: Array, trial: Array) -> Array:
        return back_orders_at(pipelines, wait, doubt, parts, trial)

    def offers(parts: Array) -> tuple[Array, Array, Array]:
        """For each part: its stock after its next step, the back orders then, and the money."""
        held = stock.sum(axis=1)
        bought = orders.bought(held)
        after = orders.up(bought + 1) if sign > 0 else orders.down(np.maximum(bought - 1, 0))
        after = np.where(held < orders.owned, 0, after)
        amounts = np.where(held < orders.owned, sign > 0, np.abs(after - bought))[parts]
        trial, one = stock[parts], np.eye(stock.shape[1], dtype=int)[:, None]
        for piece in range(min(int(amounts.max()), PIECES)):
            # A large order is placed in a few pieces, each where it does most good.
            size = (amounts + PIECES - 1 - piece) // PIECES
            while size.any():
                tried = trial + sign * one * size[:, None]
                merit = waiting_at(parts, np.maximum(tried, 0)).sum(axis=-1)
                merit = np.where((trial.T > 0) | (sign > 0), merit, np.inf)
                moved = np.maximum(tried[merit.argmin(axis=0), np.arange(len(parts))], 0)
                size, trial = size - np.abs(moved - trial).sum(axis=1), moved
        return trial, waiting_at(parts, trial), ((after - bought) * orders.price)[parts]

    waiting, steps = waiting_at(everyone, stock), list[Step]()
    level, importance = formulas.state(waiting, fitting)
    scale = -np.log1p(-min(down, 1 - 1e-12)) / max(level, 1e-300)
    stocks, waits, spends = offers(everyone)
    for _ in range(int(np.clip(len(stock), FEWEST_STEPS, MOST_STEPS)) if sign > 0 else MOST_STEPS):
        gains, prices = importance * (waiting - waits).sum(axis=1), np.maximum(np.abs(spends), 1e-9)
        telling = gains * scale * np.exp(-scale * level) / fleet.systems.sum() > NEGLIGIBLE
        parts = np.flatnonzero(telling if sign > 0 else spends < 0)
        if not len(parts):
            break
        # The slope picks a few, and the whole formula decides between them.
        parts = parts[np.argsort(-(gains / prices)[parts], kind="stable")[:FINALISTS]]
        trials = np.repeat(waiting[None], len(parts), axis=0)
        trials[np.arange(len(parts)), parts] = waits[parts]
        part = int(parts[((level - formulas.levels(trials, fitting)) / prices[parts]).argmax()])
        change, waiting[part] = stocks[part] - stock[part], waits[part]
        stock[part] = stocks[part]
        level, importance = formulas.state(waiting, fitting)
        steps.append(Step(part, change, float(spends[part]), float(-np.expm1(-scale * level))))
        stocks[[part]], waits[[part]], spends[[part]] = offers(np.array([part]))
    return steps
