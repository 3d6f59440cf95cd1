"""Integer NSGA-II on stocks, started from the hybrid curve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ....core.base.arrays import Array
from ....core.jobs.run import Run
from ....core.search.evolve import evolve
from ....core.search.problem import SearchProblem, Tuning, standard_tunables
from ..fleet import Fleet
from ..pipelines import best_choices
from ..settings import criteria
from ..simulator.simulate import RandomStreams, quiet, score
from .hybrid import Candidates, hybrid_curve

EXTRA_STEPS = 5


@dataclass(frozen=True, eq=False)
class StockSearch:
    fleet: Fleet
    bounds: Array
    curve: Candidates
    streams: RandomStreams
    run: Run

    def problem(self, evaluations: int) -> SearchProblem:
        return SearchProblem(
            criteria=criteria(self.fleet.settings),
            sample=self.sample,
            cross=self.cross,
            mutate=self.mutate,
            evaluate=self.evaluate,
            evaluations=evaluations,
            repair=self.repair if self.fleet.orders.restricted else None,
            tunables=standard_tunables(population=100, crossover=0.6, mutation=0.1),
        )

    def sample(self, rng: Generator, count: int) -> Array:
        too_low = self.curve.values[:, 1] > self.fleet.settings.most_unavailability
        # The last stock that falls short is kept, so that there is always one to start from.
        along = np.linspace(max(int(too_low.sum()) - 1, 0), len(too_low) - 1, count)
        rows = self.curve.rows[np.rint(along).astype(int)]
        # The curve keeps the table's preventive intervals, so half start from promising ones.
        rows[1::2, self.fleet.teams_column + 1 :] = best_choices(self.fleet.parts)
        return rows

    def cross(self, rng: Generator, first: Array, second: Array, tuning: Tuning) -> Array:
        """Each part comes whole from one parent, since its stores and interval work together."""
        parts, stores = len(self.fleet.parts.names), len(self.fleet.stores)
        owner = [*np.repeat(range(parts), stores), parts, *self.fleet.parts.interval_choices]
        from_second = rng.random((len(first), parts + 1)) < rng.uniform(0, 0.5, (len(first), 1))
        return np.where(from_second[:, owner], second, first)

    def mutate(self, rng: Generator, rows: Array, tuning: Tuning) -> Array:
        """One step, and up to five more, each with probability `mutation`.

        A step adds one, takes one away, or moves a spare to another store.
        """
        fleet, rows, stores = self.fleet, rows.copy(), len(self.fleet.stores)
        steps = 1 + rng.binomial(EXTRA_STEPS, tuning["mutation"], len(rows))
        row = np.repeat(np.arange(len(rows)), steps)
        column = rng.integers(0, rows.shape[1], len(row))
        change = rng.choice([-1, 1], len(row))
        np.add.at(rows, (row, column), change)
        moved = (column < fleet.teams_column) & (rng.random(len(row)) < 1 / 3)
        other = column - column % stores + (column + rng.integers(1, stores, len(row))) % stores
        np.add.at(rows, (row[moved], other[moved]), -change[moved])
        rows[:, fleet.teams_column] = np.maximum(rows[:, fleet.teams_column], fleet.fewest_teams)
        return np.clip(rows, 0, self.bounds)

    def repair(self, rng: Generator, rows: Array) -> Array:
        return self.fleet.orderable(rows, rng)

    def evaluate(self, rows: Array) -> tuple[Array, Array]:
        values = score(self.fleet, rows, self.streams, self.run)
        return values, np.maximum(values[:, 1] - self.fleet.settings.most_unavailability, 0)


def starting_curve(
    fleet: Fleet, bounds: Array, streams: RandomStreams, budget: int, run: Run
) -> Candidates:
    return hybrid_curve(fleet, bounds, streams, max(budget // 2, 5), run)


def nsga2(fleet: Fleet, bounds: Array, streams: RandomStreams, budget: int, run: Run) -> Candidates:
    """The curve's simulations count towards the `budget`."""
    curve = starting_curve(fleet, bounds, streams, budget, run.part(0, 0.08))
    search = StockSearch(fleet, bounds, curve, streams, quiet(run))
    evolved = evolve(
        search.problem(budget - curve.simulations),
        tuning=fleet.settings.tuning,
        seed=streams.seed,
        progress=lambda done: run.report(0.08 + 0.92 * done, "Improving the plans by evolution"),
    )
    return Candidates(
        np.concatenate([curve.rows, evolved.rows]),
        np.concatenate([curve.values, evolved.values]),
        curve.simulations + evolved.evaluations,
        start=curve,
    )
