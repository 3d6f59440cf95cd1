"""One run of an evolutionary algorithm on a search problem."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array
from ..base.errors import InputError
from ..front.alternatives import as_costs
from ..front.dominance import distinct_front
from .algorithms import check_algorithm, full_tuning
from .problem import SearchProblem, Tuning

RETRIES = 8
BARREN_GENERATIONS = 5


@dataclass(frozen=True, eq=False)
class Generation:
    costs: Array
    """Of the feasible rows that it evaluated, with less being better on every criterion."""
    evaluations: int
    """Since the run began, like `seconds`."""
    seconds: float
    """Processor time."""


@dataclass(frozen=True, eq=False)
class Evolved:
    rows: Array
    """The feasible rows that nothing evaluated beats, one for each distinct set of values.
    There are none if nothing was feasible."""
    values: Array
    evaluations: int
    closest: Array
    """The row with the least violation, to explain an empty front."""
    history: tuple[Generation, ...]


def evolve(
    problem: SearchProblem,
    *,
    algorithm: str = "nsga2",
    tuning: Tuning | None = None,
    evaluations: int | None = None,
    seed: int,
    progress: Callable[[float], None] | None = None,
) -> Evolved:
    """Search until `evaluations` rows are scored, or until no new row can be bred.

    No row is scored twice, so a small space can end the run below its budget.
    """
    from .engines import members, record, start_engine

    check_algorithm(algorithm)
    tuning = full_tuning(problem.tunables, tuning)
    budget = problem.evaluations if evaluations is None else evaluations
    if budget < 1:
        raise InputError(f"Setting evaluations should be at least 1, but it is {budget}.")

    started = time.process_time()
    population = int(tuning["population"])
    engine = start_engine(algorithm, len(problem.criteria), population, seed)
    breeder = _Breeder(problem, tuning, engine.random_state)
    archive = _Archive(problem)
    history: list[Generation] = []
    spent = barren = 0
    while spent < budget and barren < BARREN_GENERATIONS:
        wanted = min(population, budget - spent)
        rows = breeder.children(engine, wanted) if history else breeder.founders(wanted)
        if len(rows) == 0:
            barren += 1
            continue
        engine.propose = lambda rows=rows: members(rows)
        asked = engine.ask()
        values, violations = (np.asarray(part, dtype=float) for part in problem.evaluate(rows))
        costs = as_costs(values, problem.criteria)
        record(asked, costs, violations)
        # NSGA-III switches off the process's warnings, and divides by spans of zero.
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            engine.tell(infills=asked)
        archive.add(rows, values, violations)
        spent, barren = spent + len(rows), 0
        history.append(Generation(costs[violations <= 0], spent, time.process_time() - started))
        if progress:
            progress(spent / budget)
    return Evolved(*archive.front(), spent, archive.closest, tuple(history))


class _Breeder:
    """Makes rows that the run has not seen."""

    def __init__(self, problem: SearchProblem, tuning: Tuning, rng: Generator) -> None:
        self.problem, self.tuning, self.rng = problem, tuning, rng
        self.seen: set[int] = set()

    def founders(self, count: int) -> Array:
        rows = self._repaired(np.array(self.problem.sample(self.rng, count))[:count])
        return rows[self._make_new(rows)]

    def children(self, engine: Any, count: int) -> Array:
        rows, mates = engine.parents(count)
        crossed = self.rng.random(count) < self.tuning["crossover"]
        if crossed.any():
            rows[crossed] = self.problem.cross(self.rng, rows[crossed], mates[crossed], self.tuning)
        rows[:] = self._mutated(rows)
        new = self._make_new(rows)
        engine.keep(new)
        return rows[new]

    def _make_new(self, rows: Array) -> Array:
        """Mutate repeats again, in place, and say which rows are new in the end."""
        new = np.zeros(len(rows), dtype=bool)
        waiting = np.arange(len(rows))
        for attempt in range(RETRIES):
            if attempt:
                rows[waiting] = self._mutated(rows[waiting])
            for index in waiting.tolist():
                key = hash(rows[index].tobytes())
                new[index] = key not in self.seen
                self.seen.add(key)
            waiting = np.flatnonzero(~new)
            if len(waiting) == 0:
                break
        return new

    def _mutated(self, rows: Array) -> Array:
        return self._repaired(self.problem.mutate(self.rng, rows, self.tuning))

    def _repaired(self, rows: Array) -> Array:
        return self.problem.repair(self.rng, rows) if self.problem.repair else rows


class _Archive:
    """The front of everything evaluated. It is sifted in batches, which costs far less."""

    closest: Array

    def __init__(self, problem: SearchProblem) -> None:
        self.criteria = problem.criteria
        self.rows: list[Array] = []
        self.values: list[Array] = []
        self.sifted = 0
        self.least_violation = np.inf

    def add(self, rows: Array, values: Array, violations: Array) -> None:
        least = int(violations.argmin())
        if violations[least] < self.least_violation or not self.values:
            self.least_violation, self.closest = violations[least], rows[least].copy()
        feasible = violations <= 0
        self.rows.extend(row.copy() for row in rows[feasible])
        self.values.append(values[feasible])
        if len(self.rows) > 1000 + 1.5 * self.sifted:
            self._sift()

    def front(self) -> tuple[Array, Array]:
        self._sift()
        return np.array(self.rows) if self.rows else self.closest[None][:0], self.values[0]

    def _sift(self) -> None:
        values = np.concatenate(self.values)
        kept = distinct_front(as_costs(values, self.criteria))
        self.rows, self.values = [self.rows[index] for index in kept], [values[kept]]
        self.sifted = len(kept)
