"""The paper's two black-box searches: random stocks spread evenly over cost, and its binary GA."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ....core.base.arrays import Array
from ....core.jobs.run import Run
from ..fleet import Fleet
from ..simulator.simulate import RandomStreams, quiet, score
from .hybrid import Candidates

GA_POPULATION = 60


def uniform_in_cost(fleet: Fleet, bounds: Array, rng: Generator, count: int) -> Array:
    """Draw a cost, split it at random among parts and teams, then each part's among its stores."""
    most_stock, fewest = fleet.stock(bounds), fleet.fewest_teams
    prices = fleet.prices_in_search
    most_money = np.append(most_stock.sum(axis=1), fleet.teams(bounds) - fewest) * prices
    money = _split(rng.uniform(0, most_money.sum(), count), most_money, rng)
    units = np.rint(money / prices)
    # Rounding the running total keeps each part's number of spares.
    running = np.rint(np.cumsum(_split(units[:, :-1], most_stock, rng), axis=-1))
    stock = np.minimum(np.diff(running, axis=-1, prepend=0), most_stock).reshape(count, -1)
    choices = bounds[fleet.teams_column + 1 :]
    intervals = rng.integers(0, choices + 1, (count, len(choices)))
    rows = np.column_stack([stock, units[:, -1] + fewest, intervals]).astype(np.int32)
    return fleet.orderable(rows, rng)


def _split(totals: Array, limits: Array, rng: Generator) -> Array:
    """Random shares of each total, on a new last axis. What a limit cuts off goes to the rest."""
    weights = 1 - rng.random((*totals.shape, limits.shape[-1]))
    full = np.zeros(weights.shape, dtype=bool)
    while True:
        rest = totals - (full * limits).sum(axis=-1)
        scale = rest / np.maximum((weights * ~full).sum(axis=-1), 1e-300)
        shares = np.where(full, limits, weights * scale[..., None])
        if not (shares > limits).any():
            return shares
        full |= shares > limits


def random_search(
    fleet: Fleet, bounds: Array, streams: RandomStreams, budget: int, run: Run
) -> Candidates:
    rows = uniform_in_cost(fleet, bounds, np.random.default_rng(streams.seed), budget)
    return Candidates(rows, score(fleet, rows, streams, run, "Simulating random plans"), budget)


def binary_ga(
    fleet: Fleet, bounds: Array, streams: RandomStreams, budget: int, run: Run
) -> Candidates:
    """Parents drawn in proportion to 1/(U·C) and cut at one point, with no mutation or elitism."""
    rng = np.random.default_rng(streams.seed)
    widths = [int(most).bit_length() for most in bounds]
    column = np.repeat(np.arange(len(bounds)), widths)
    power = np.concatenate([np.arange(width)[::-1] for width in widths])
    least = np.zeros_like(bounds)
    least[fleet.teams_column] = fleet.fewest_teams

    rows = uniform_in_cost(fleet, bounds, rng, min(GA_POPULATION, budget))
    strings = (np.minimum(rows, bounds)[:, column] >> power) & 1
    tried, values = [rows], [score(fleet, rows, streams, quiet(run))]
    for spent in range(GA_POPULATION, budget, GA_POPULATION):
        run.report(spent / budget, "Breeding plans")
        strings = next_generation(strings, values[-1], rng)[: budget - spent]
        decoded = [np.bincount(column, string << power, len(bounds)) for string in strings]
        rows = fleet.orderable(np.clip(decoded, least, bounds).astype(np.int32), rng)
        distinct, copies = np.unique(rows, axis=0, return_inverse=True)
        tried.append(rows)
        values.append(score(fleet, distinct, streams, quiet(run))[copies])
    return Candidates(np.concatenate(tried), np.concatenate(values), budget)


def next_generation(strings: Array, values: Array, rng: Generator) -> Array:
    fitness = 1 / np.maximum(values, 1e-9).prod(axis=1)
    length = strings.shape[1]
    children = []
    for _ in range(len(strings) // 2):
        first, second = strings[rng.choice(len(strings), 2, False, fitness / fitness.sum())]
        head = np.arange(length) < rng.integers(1, max(length, 2))
        children += [np.where(head, first, second), np.where(head, second, first)]
    return np.array(children)
