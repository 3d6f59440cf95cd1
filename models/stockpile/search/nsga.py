"""pymoo's NSGA-II with the paper's breeding and its adaptive sizes (equations 5 and 6)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

from ....core.base.arrays import Array
from ....core.search.engines import members
from ....core.search.problem import Tuning
from .genes import GeneticOperators


def offspring_size(front: int, most: int) -> int:
    return min(20 + 2 * front, most)


def population_size(front: int, most: int) -> int:
    """A fifth of `most` beyond the front, up to `most`, but never less than the whole front."""
    return max(min(math.ceil(0.2 * most) + front, most), front)


class AdaptiveNsga2(NSGA2):
    """The population is kept best first, with its costs beside it as arrays, because reading
    them back from pymoo's individuals would cost more than the rest of the search."""

    pop: Any
    random_state: Any

    def __init__(self, genes: GeneticOperators, tuning: Tuning, start: Array | None) -> None:
        super().__init__(pop_size=int(tuning["population"]), eliminate_duplicates=False)
        self.genes, self.start = genes, start
        self.most = int(tuning["population"])
        self.recombined = tuning["crossover"] / (tuning["crossover"] + tuning["mutation"])

    def _initialize_infill(self) -> Population:
        if self.start is None:
            return members(self.genes.sample(self.random_state, self.most))
        return members(self.start)

    def _infill(self) -> Population:
        rng, children = self.random_state, offspring_size(self.front, self.most)
        pairs = round(children * self.recombined)
        odds = 1 / np.arange(1, len(self.pop) + 1)
        chosen = rng.choice(len(odds), children + pairs, p=odds / odds.sum())
        first, second, single = np.split(_rows(self.pop[chosen]), [pairs, 2 * pairs])
        bred = [self.genes.cross(rng, first, second), self.genes.swapped(rng, single)]
        return members(np.concatenate(bred))

    def _initialize_advance(self, infills: Any = None, **_: Any) -> None:
        self._survive(infills, *self.genes.judged(_rows(infills)))

    def _advance(self, infills: Any = None, **_: Any) -> None:
        costs, shortfall = self.genes.judged(_rows(infills))
        self._survive(
            Population.merge(self.pop, infills),
            np.concatenate([self.costs, costs]),
            np.concatenate([self.shortfall, shortfall]),
        )

    def _survive(self, everyone: Population, costs: Array, shortfall: Array) -> None:
        """Keep one plan for each score: by tier, then by crowding, then by shortfall."""
        order = np.lexsort((shortfall, *costs.T))
        distinct = order[np.append(True, np.diff(costs[order], axis=0).any(axis=1))]
        feasible, short = distinct[shortfall[distinct] == 0], distinct[shortfall[distinct] > 0]
        tiers = self.survival.nds.do(costs[feasible], n_stop_if_ranked=self.most)
        self.front = len(tiers[0]) if len(feasible) else 0
        self.pop_size = population_size(self.front, self.most)
        ranked: list[int] = []
        for tier in tiers:
            if len(ranked) < self.pop_size:
                rows = self.random_state.permutation(feasible[tier])
                ranked.extend(rows[np.argsort(-calc_crowding_distance(costs[rows]), kind="stable")])
        kept = np.array([*ranked, *short[np.argsort(shortfall[short])]])[: self.pop_size]
        self.pop, self.costs, self.shortfall = everyone[kept], costs[kept], shortfall[kept]

    def _set_optimum(self, **_: Any) -> None:
        self.opt = self.pop[: max(self.front, 1)]


def _rows(population: Population) -> Array:
    return np.array([member.X for member in population])


@dataclass(frozen=True, eq=False)
class Trial:
    """One independent run."""

    genes: GeneticOperators
    tuning: Tuning
    start: Array | None
    seed: int
    generations: int


def run_trial(trial: Trial) -> Array:
    """The rows of the last generation's front."""
    algorithm = AdaptiveNsga2(trial.genes, trial.tuning, trial.start)
    problem = Problem(n_obj=len(trial.genes.space.chosen))
    algorithm.setup(problem, termination=NoTermination(), seed=trial.seed, output=None)
    for _ in range(trial.generations + 1):
        algorithm.tell(infills=algorithm.ask())
    return _rows(algorithm.opt)
