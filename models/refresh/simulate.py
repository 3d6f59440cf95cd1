"""Monte Carlo costs of schedules, many replications at a time."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ...core.base.arrays import Array
from .parts import DRAWS, Parts
from .system import System, spans_of, stretches_of

BLOCK = 1 << 15
"""Part lives drawn at once: few enough to stay in the processor's cache."""


def _draw(parts: Parts, rng: Generator, in_use: Array, runs: Array) -> tuple[Array, Array | None]:
    """Lives, and demand as a multiple of its mean, for each part (down) in each design (across).

    `in_use` marks the designs that are in use now, and `runs` says which draw of any fitted life
    each one has. Single precision is ample, and faster.
    """
    size = (len(parts), len(in_use))
    lives = -np.log(1 - rng.random(size, dtype=np.float32))
    life = parts.drawn[:, runs % DRAWS] if parts.lives.fit else parts.drawn
    if (life.shape != 1).any():
        lives **= (1 / life.shape).astype(np.float32)
    lives *= np.minimum(life.scale, 1e30).astype(np.float32)
    if parts.known.any():
        lives[np.ix_(parts.known, in_use)] = np.minimum(parts.known_life[parts.known, None], 1e3)
    if not parts.cost_spread.any():
        return lives, None
    shape = np.maximum(parts.demand_spread[:, None], 1e-9) ** -2
    return lives, rng.standard_gamma(shape, size) / shape


def _costs(system: System, lives: Array, length: Array | int, in_use: Array | bool) -> Array:
    """Of each part's buy at mean demand, in years of it and discounted to the stretch's start."""
    parts, rates = system.parts, system.rates
    if not parts.sized(True).any():
        return rates.cost(lives, length)
    ages, level = np.minimum(lives, length).astype(float), parts.level[:, None]
    left, stock = length - ages, parts.years_on_hand[:, None] * in_use
    on_shelf, needed = np.maximum(stock - level * ages, 0), level * left
    # The stock falls evenly, from what there is after the buy to what is left at the end.
    start = np.maximum(on_shelf, needed)
    end = start - needed + parts.unused[:, None] * left
    stored = end * rates.annuity(left) + (start - end) * rates.stock_years(left) / np.maximum(
        left, 1e-100
    )
    return np.asarray((start - on_shelf + rates.holding * stored) * np.exp(-rates.discount * ages))


def _buys(
    system: System, lives: Array, demand: Array | None, length: Array | int, in_use: Array | bool
) -> Array:
    costs = _costs(system, lives, length, in_use)
    return system.parts.spend @ (costs if demand is None else costs * demand)


def _refresh_costs(system: System, schedules: Array) -> Array:
    return system.settings.refresh_cost * (schedules @ system.refresh_discounts[:-1])


def independent_costs(system: System, schedules: Array, rng: Generator, runs: int) -> Array:
    """Total costs (schedules down, runs across), each from random numbers of its own."""
    rows, starts, ends = stretches_of(schedules)
    cells = max(1, BLOCK // len(system.parts))
    across = min(runs, cells)
    down = cells // across
    lengths = (ends - starts).astype(np.float32)
    buys, size = np.empty((len(rows), runs)), (len(schedules), runs)
    draws = rng.integers(DRAWS, size=size) if system.parts.lives.fit else np.zeros(size, np.int8)
    for top in range(0, len(rows), down):
        for left in range(0, runs, across):
            block = buys[top : top + down, left : left + across]
            width = block.shape[1]
            in_use = np.repeat(starts[top : top + down] == 0, width)
            own = draws[rows[top : top + down], left : left + across].ravel()
            drawn = _draw(system.parts, rng, in_use, own)
            costs = _buys(system, *drawn, np.repeat(lengths[top : top + down], width), in_use)
            block[:] = costs.reshape(block.shape)
    buys *= system.discounts[starts, None]
    totals = np.add.reduceat(buys, np.flatnonzero(starts == 0))
    return totals + _refresh_costs(system, schedules)[:, None]


def common_costs(system: System, schedules: Array, rng: Generator, runs: int) -> Array:
    """Total costs with common random numbers: in one run, the parts that come in at the nth
    refresh have the same lives under every schedule, whichever others are simulated with it."""
    rows, starts, ends = stretches_of(schedules)
    designs = np.arange(len(rows)) - np.flatnonzero(starts == 0)[rows]
    totals = np.repeat(_refresh_costs(system, schedules)[:, None], runs, axis=1)
    across = max(1, BLOCK // len(system.parts))
    seed = int(rng.integers(1 << 62))
    for design in range(designs.max() + 1):
        stream, these = np.random.default_rng([seed, design]), designs == design
        lengths, which = np.unique((ends - starts)[these], return_inverse=True)
        buys = np.empty((len(lengths), runs))
        for left in range(0, runs, across):
            own = np.arange(left, min(left + across, runs))
            drawn = _draw(system.parts, stream, np.full(len(own), design == 0), own)
            buys[:, left : left + across] = [
                _buys(system, *drawn, n, design == 0) for n in lengths.tolist()
            ]
        totals[rows[these]] += system.discounts[starts[these], None] * buys[which]
    return totals


def costs_by_year(system: System, schedule: Array, rng: Generator, runs: int) -> Array:
    """One schedule's cost in each run (down) and year (across). A refresh ends its year."""
    costs = np.zeros((runs, system.horizon))
    for start, end in spans_of(schedule):
        lives, demand = _draw(system.parts, rng, np.full(runs, start == 0), np.arange(runs))
        buys = _costs(system, lives, end - start, start == 0) * system.parts.spend[:, None]
        buys *= system.discounts[start] * (1 if demand is None else demand)
        years = start + np.minimum(lives, end - start - 1).astype(int)
        cells = np.arange(runs) * system.horizon + years
        costs += np.bincount(cells.ravel(), buys.ravel(), costs.size).reshape(costs.shape)
        costs[:, end - 1] += system.settings.refresh_cost * system.refresh_discounts[end]
    return costs


def display_runs(system: System) -> int:
    """As many runs as can be simulated while a page is drawn."""
    return int(np.clip(4e6 // (len(system.parts) * system.horizon), 100, 4000))
