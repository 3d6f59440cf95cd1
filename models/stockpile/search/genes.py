"""Plans as a genetic search sees them: rows that hold the slot of each unit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from ....core.base.arrays import Array
from ....core.base.errors import InputError
from ....core.base.messages import Message
from ....core.base.settings import mention
from ....core.front.dominance import distinct_front
from ....core.search.problem import SearchProblem, Tuning
from ..scoring import SearchSpace, criterion_values
from ..settings import TUNABLES
from ..stock import Stock
from . import moves

MOST_UNITS = 50_000
EVALUATIONS = 20_000
DECIMALS = 4


@dataclass(frozen=True, eq=False)
class GeneticOperators:
    """Every operator keeps the pins, bars and shelf life. The floor is judged afterwards."""

    space: SearchSpace
    group: Array
    """Of each unit."""

    @classmethod
    def of(cls, stock: Stock, space: SearchSpace) -> GeneticOperators:
        if stock.total > MOST_UNITS:
            raise InputError(
                Message(
                    f"A genetic search handles each unit on its own, and so takes at most "
                    f"{MOST_UNITS:,}, but {stock.units.source} holds {stock.total:,}. Set ",
                    mention(stock.settings, "method"),
                    " to refined.",
                ),
                setting="method",
                table=stock.units.name,
            )
        return cls(space, stock.group_of_unit)

    @cached_property
    def allowed(self) -> Array:
        return self.space.allowed[self.group]

    def scattered(self, rng: Generator, count: int) -> Array:
        """Rows with each unit in a random slot that is open to it, whatever the demand."""
        odds = np.cumsum(self.allowed * self.space.demand, axis=1)
        drawn = (rng.integers(odds[:, -1:]) for _ in range(count))
        return np.array([(odds <= each).sum(axis=1) for each in drawn], dtype=np.int8)

    def sample(self, rng: Generator, count: int) -> Array:
        return self.repaired(rng, self.scattered(rng, count))

    def repaired(self, rng: Generator, rows: Array) -> Array:
        rows = np.array(rows, dtype=np.int8, order="C")
        moves.repair(rows, self.allowed, self.space.demand, rng)
        return rows

    def cross(self, rng: Generator, first: Array, second: Array, _: Tuning | None = None) -> Array:
        """Each unit takes the slot that one parent or the other gave it."""
        return self.repaired(
            rng, np.where(rng.integers(2, size=first.shape, dtype=bool), first, second)
        )

    def swapped(self, rng: Generator, rows: Array) -> Array:
        rows = np.array(rows, dtype=np.int8, order="C")
        moves.swap(rows, self.allowed, rng)
        return rows

    def mutate(self, rng: Generator, rows: Array, tuning: Tuning) -> Array:
        chosen = rng.random((len(rows), 1)) < tuning["mutation"]
        return np.where(chosen, self.swapped(rng, rows), rows)

    def measures(self, rows: Array) -> Array:
        rows = np.ascontiguousarray(rows, dtype=np.int8)
        return self.space.measures(moves.row_sums(rows, self.group, self.space.features))

    def judged(self, rows: Array) -> tuple[Array, Array]:
        """Costs at the paper's four decimals, and the shortfall from the floor."""
        measures = self.measures(rows)
        return measures[:, self.space.chosen].round(DECIMALS), self.space.shortfall(measures)

    def front(self, rows: Array) -> Array:
        """One row for each unbeaten score, among those that come nearest to the floor."""
        costs, shortfall = self.judged(rows)
        nearest = shortfall == shortfall.min()
        return rows[nearest][distinct_front(costs[nearest])]

    def of_units(self, units: Array, demand: Array) -> GeneticOperators:
        """The problem for just these units."""
        space, group = self.space, self.group[units]
        features = space.features[group] * (space.demand / demand)[:, None]
        sizes = np.ones(len(units), dtype=np.int64)
        part = replace(space, features=features, sizes=sizes, allowed=self.allowed[units])
        return GeneticOperators(replace(part, demand=demand), np.arange(len(units)))


@dataclass(frozen=True, eq=False)
class _Search:
    stock: Stock
    genes: GeneticOperators
    founders: Array | None

    def sample(self, rng: Generator, count: int) -> Array:
        rows = self.genes.sample(rng, count)
        if self.founders is not None:
            known = rng.permutation(self.founders)[:count]
            rows[: len(known)] = known
        return rows

    def evaluate(self, rows: Array) -> tuple[Array, Array]:
        measures = self.genes.measures(rows)
        return criterion_values(self.stock, measures), self.genes.space.shortfall(measures)


def search_problem(
    stock: Stock, space: SearchSpace, founders: Array | None = None
) -> SearchProblem:
    """The problem for the shared algorithms. The first generation starts with any `founders`."""
    genes = GeneticOperators.of(stock, space)
    search = _Search(stock, genes, founders)
    operators = search.sample, genes.cross, genes.mutate, search.evaluate
    return SearchProblem(stock.criteria, *operators, EVALUATIONS, tunables=TUNABLES)
