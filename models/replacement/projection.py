"""A fleet's ages, moved forward in short steps under a policy.

In each step, units at or past the replacement age are renewed, oldest first, while the year's
number lasts. Then each unit fails with its chance for the step. A failure comes in mid-step on
average, so half of its replacements end the step new and half one step old. The last cell of ages
holds all older units.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from ...core.base.arrays import Array
from ...core.life.distributions import Life
from .fleet import Fleet

STEPS_IN_A_LIFE, MOST_CELLS = 30, 60_000


@dataclass(frozen=True, eq=False)
class Grid:
    steps: int
    """In a year."""
    ages: Array
    """Of each cell, in years."""
    units: Array
    """In each cell, now."""
    coarse: bool


@lru_cache(maxsize=8)
def grid_of(fleet: Fleet) -> Grid:
    life, horizon = fleet.long_run.life, fleet.settings.horizon
    now = fleet.running.after / fleet.per_year
    span = min(now[0] + horizon, max(float(life.quantile(0.9995)), np.quantile(now, 0.98)))
    typical = min(float(life.quantile(0.5)), 1.5 * fleet.long_run.cheapest_age)
    affordable = min(int(math.sqrt(MOST_CELLS / (horizon * span))), 6_000 // horizon)
    steps = max(min(max(math.ceil(STEPS_IN_A_LIFE / typical), 4), affordable), 1)
    cells = min(max(math.ceil(span * steps), 2), 2_000) + 1
    cell = np.minimum(np.rint(now * steps), cells - 1).astype(int)
    units = np.bincount(cell, fleet.running.count, cells)
    return Grid(steps, np.arange(cells) / steps, units, typical * steps < 6)


@dataclass(frozen=True, eq=False)
class Projection:
    """Indexed by policy and draw, and then by year."""

    planned: Array
    failures: Array
    cost: Array
    """The level yearly sum, so it has no years."""

    def spend(self, fleet: Fleet) -> Array:
        settings = fleet.settings
        return settings.planned_cost * self.planned + settings.failure_cost * self.failures


def project(fleet: Fleet, policies: Array, lives: Life, rng: Generator | None = None) -> Projection:
    """Expected numbers under each of `lives`, or with `rng` one random future for each."""
    settings, grid, rate = fleet.settings, grid_of(fleet), fleet.settings.discount_rate
    step, life = 1 / grid.steps, fleet.in_years(lives)[:, None]
    # Cells run from the oldest to the newest, the order in which they are replaced.
    ages, wear = grid.ages[::-1], fleet.long_run.wear(grid.ages)[::-1]
    chance, again = life.fails_within(step, ages), np.minimum(life.failed_by(step / 2), 0.9)[:, 0]
    # The share of each cell that is due. Between two cells, the age is shared between them.
    due = np.clip((ages - policies[:, :1, None] / fleet.per_year) / step + 1, 0, 1)
    due[..., -1] = 0
    due = (due.round() if rng else due)[..., : int(due.any(axis=(0, 1)).sum())]
    units = np.tile(grid.units[::-1], (len(policies), len(chance), 1))
    planned, failures = np.zeros((2, *units.shape[:2], settings.horizon))
    cost = -units @ wear * math.exp(-rate * settings.horizon)
    for year in range(settings.horizon):
        for time in year + step * np.arange(grid.steps):
            old = units[..., : due.shape[-1]]
            taken = old * due
            if np.isfinite(policies[:, 1]).any():
                left = policies[:, 1:, None] - planned[..., year, None]
                taken = np.clip(left - taken.cumsum(axis=-1) + taken, 0, taken)
            old -= taken
            renewed = taken.sum(axis=-1)
            units[..., -1] += renewed
            failed = rng.binomial(units.astype(np.int64), chance) if rng else units * chance
            units -= failed
            broken = failed.sum(axis=-1)
            units[..., 1] += units[..., 0]
            units[..., :-1] = units[..., 1:]
            units[..., -1] = rng.binomial(broken, 0.5) if rng else broken / 2
            units[..., -2] += broken - units[..., -1]
            # A replacement can itself fail before the step ends.
            repeats = broken * again / (1 - again)
            broken = broken + (rng.poisson(repeats) if rng else repeats)
            planned[..., year] += renewed
            failures[..., year] += broken
            cost += settings.planned_cost * renewed * math.exp(-rate * time)
            cost += settings.failure_cost * broken * math.exp(-rate * (time + step / 2))
    cost += units @ wear * math.exp(-rate * settings.horizon)
    annuity = -math.expm1(-rate * settings.horizon) / rate if rate else settings.horizon
    return Projection(planned, failures, cost / annuity)
