"""pymoo's five algorithms, set up to breed a whole generation in a few array operations.

Survival, which is what tells the algorithms apart, is pymoo's. Its tournaments are restated on
arrays: the originals cost more than scoring a candidate does, and NSGA-III's draws from an
unseeded generator when two infeasible candidates tie.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.unsga3 import UNSGA3
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.survival import Survival
from pymoo.core.termination import NoTermination
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from pymoo.util.reference_direction import das_dennis

from ..base.arrays import Array
from ..base.private_apis import require

PENALTY = 1e6
OVERRIDDEN = (
    "core.algorithm:Algorithm._initialize_infill",
    "core.algorithm:Algorithm._infill",
    "core.algorithm:Algorithm._advance",
    "core.algorithm:Algorithm._set_optimum",
    "core.survival:Survival._do",
)

require("pymoo", OVERRIDDEN)


class Member(Individual):
    """An individual without pymoo's gradients, configuration and computed properties."""

    X: Any = None
    F: Any = None
    CV: Any = None
    FEAS: Any = None

    def __init__(self, row: Array) -> None:
        self.X = row

    def get(self, key: str) -> Any:
        return self.__dict__.get(key)

    def set(self, key: str, value: object) -> Member:
        self.__dict__[key] = value
        return self


def members(rows: Array) -> Population:
    population = np.empty(len(rows), dtype=object)
    population[:] = [Member(row.copy()) for row in rows]
    return population.view(Population)


def record(population: Population, costs: Array, violations: Array) -> None:
    for member, cost, violation in zip(population, costs, violations[:, None], strict=True):
        member.F = member.costs = cost
        member.CV, member.FEAS = violation, violation <= 0


class Engine:
    """What `evolve` adds to a pymoo algorithm. `ask` returns whatever `propose` makes."""

    pop: Any
    pop_size: Any
    random_state: Any
    propose: Callable[[], Population]

    def parents(self, pairs: int) -> tuple[Array, Array]:
        """Two parents for each child, by binary tournaments under Deb's feasibility rule."""
        size = len(self.pop)
        rounds = np.tile(np.arange(size), (math.ceil(4 * pairs / size), 1))
        drawn = self.random_state.permuted(rounds, axis=1).ravel()
        one, other = drawn[: 4 * pairs].reshape(-1, 2).T
        violation = np.array([member.CV[0] for member in self.pop])
        feasible = (violation[one] <= 0) & (violation[other] <= 0)
        # The draw is in random order, so leaving a tie to the first is a fair toss.
        loses = np.where(feasible, self._loses(one, other), violation[one] > violation[other])
        rows = self._rows(np.where(loses, other, one))
        return rows[:pairs], rows[pairs:]

    def keep(self, children: Array) -> None:
        """Hears which of the pairs from `parents` gave a child."""

    def _loses(self, one: Array, other: Array) -> Array:
        return np.zeros(len(one), dtype=bool)

    def _dominated(self, one: Array, other: Array) -> tuple[Array, Array]:
        costs = self._column("costs")
        gap = costs[one] - costs[other]
        worse, better = gap.max(axis=1) > 0, gap.min(axis=1) < 0
        return worse & ~better, better & ~worse

    def _column(self, key: str) -> Array:
        return np.array([getattr(member, key, 0) for member in self.pop])

    def _rows(self, chosen: Array) -> Array:
        return np.array([member.X for member in self.pop[chosen]])

    def _initialize_infill(self) -> Population:
        return self.propose()

    def _infill(self) -> Population:
        return self.propose()

    def _set_optimum(self, **_: Any) -> None:
        """The archive in `evolve` holds the result."""


class _Nsga2(Engine, NSGA2):
    def _loses(self, one: Array, other: Array) -> Array:
        beaten, beats = self._dominated(one, other)
        crowding = self._column("crowding")
        return beaten | (~beats & (crowding[one] < crowding[other]))


class _Nsga3(Engine, NSGA3):
    pass


class _Unsga3(Engine, UNSGA3):
    def _loses(self, one: Array, other: Array) -> Array:
        niche, rank, distance = map(self._column, ("niche", "rank", "dist_to_niche"))
        farther = (rank[one] == rank[other]) & (distance[one] > distance[other])
        return (niche[one] == niche[other]) & ((rank[one] > rank[other]) | farther)


class _SmsEmoa(Engine, SMSEMOA):
    def _loses(self, one: Array, other: Array) -> Array:
        return self._dominated(one, other)[0]


class EstimatedContributionSurvival(Survival):
    """SMS-EMOA's rule with hypervolume estimated along random rays from the reference point.

    Past four criteria, exact contributions take seconds for each generation.
    """

    RAYS = 2000

    def _do(
        self, problem: Any, pop: Any, *, n_survive: int, random_state: Any, **_: Any
    ) -> Population:
        costs = pop.get("F")
        *whole, last = NonDominatedSorting().do(costs, n_stop_if_ranked=n_survive)
        span = np.ptp(costs[last], axis=0)
        room = 0.1 + (costs[last].max(axis=0) - costs[last]) / np.where(span > 0, span, 1)
        rays = np.abs(random_state.normal(size=(self.RAYS, 1, costs.shape[1])))
        rays /= np.linalg.norm(rays, axis=2, keepdims=True)
        volume = (room / rays).min(axis=2) ** costs.shape[1]
        for _removal in range(sum(map(len, whole)) + len(last) - n_survive):
            second, first = np.partition(volume, -2, axis=1)[:, -2:].T
            alone = np.bincount(volume.argmax(axis=1), first - second, len(last))
            least = alone.argmin()
            last, volume = np.delete(last, least), np.delete(volume, least, axis=1)
        return pop[np.concatenate([*whole, last])]


class _Moead(Engine, ParallelMOEAD):
    def parents(self, pairs: int) -> tuple[Array, Array]:
        """A pair for each of so many subproblems, nine times in ten from its neighbourhood."""
        rng, size = self.random_state, len(self.pop)
        if size < self.pop_size:  # the space held fewer distinct starting rows than subproblems
            self.pop, size = self.pop[np.arange(self.pop_size) % size], self.pop_size
        self.indices = rng.permutation(size)[:pairs]
        near = rng.permuted(self.neighbors[self.indices], axis=1)[:, :2]
        chosen = np.where(rng.random((pairs, 1)) < 0.9, near, rng.integers(size, size=(pairs, 2)))
        return self._rows(chosen[:, 0]), self._rows(chosen[:, 1])

    def keep(self, children: Array) -> None:
        self.indices = self.indices[children]

    def _advance(self, infills: Any = None, **_: Any) -> None:
        # Decomposition compares criteria with each other, so they must share a scale.
        everyone = [*self.pop, *infills]
        costs = np.array([member.costs for member in everyone])
        violation = np.array([member.CV for member in everyone])
        feasible = violation[:, 0] <= 0
        basis = costs[feasible] if feasible.any() else costs
        span = np.ptp(basis, axis=0)
        scaled = np.abs(costs - basis.min(axis=0)) / np.where(span > 0, span, 1)
        penalty = PENALTY * (violation > 0) * (1 + violation / (violation.max() or 1))
        for member, cost in zip(everyone, scaled + penalty, strict=True):
            member.F = cost
        self.ideal = np.zeros(costs.shape[1])
        super()._advance(infills)


@lru_cache(maxsize=64)
def directions(criteria: int, size: int) -> Array:
    """`size` evenly spread weight vectors: a Das-Dennis lattice, cut down from its corners in."""
    if criteria == 1:
        return np.ones((size, 1))
    steps = next(n for n in count(1) if math.comb(n + criteria - 1, n) >= size)
    lattice = das_dennis(steps, criteria)
    gap = np.where(lattice.max(axis=1) == 1, np.inf, 2.0)
    chosen = []
    for _ in range(size):
        chosen.append(int(gap.argmax()))
        nearer = np.minimum(gap, np.linalg.norm(lattice - lattice[chosen[-1]], axis=1))
        gap = np.where(np.isinf(gap) & (nearer > 0), gap, nearer)
    return lattice[chosen]


def start_engine(algorithm: str, criteria: int, population: int, seed: int) -> Any:
    """A pymoo algorithm that is also an `Engine`, ready for `ask` once `propose` is set."""
    engine: Any
    if algorithm == "moead":
        # A weight of zero would let a subproblem keep a row that another beats.
        weights = np.maximum(directions(criteria, population), 1e-3)
        engine = _Moead(weights, n_neighbors=max(2, population // 5), decomposition=Tchebicheff())
    elif algorithm in ("nsga3", "unsga3"):
        engine = (_Nsga3 if algorithm == "nsga3" else _Unsga3)(directions(criteria, population))
    elif algorithm == "smsemoa" and criteria > 4:
        engine = _SmsEmoa(pop_size=population, survival=EstimatedContributionSurvival())
    else:
        engine = (_Nsga2 if algorithm == "nsga2" else _SmsEmoa)(pop_size=population)
    problem = Problem(n_obj=criteria, n_ieq_constr=int(algorithm != "moead"))
    return engine.setup(problem, termination=NoTermination(), seed=seed, output=None)
