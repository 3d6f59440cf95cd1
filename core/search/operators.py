"""Sampling, crossover and mutation for rows of bounded numbers, a whole population at a time.

pymoo has both operators, as `cross_sbx` and `mut_pm`, but they take two to four times as long on
populations of 60 to 100. They also shrink their steps near a bound, where ours are clipped and so
land on it, as the best rows often must. Rounding would undo most of their steps of a whole number.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array
from .problem import Tunable, Tuning, standard_tunables


def bounded_tunables(
    population: int = 60,
    crossover: float = 0.8,
    mutation: float = 0.2,
    crossover_eta: float = 15,
    mutation_eta: float = 17,
) -> tuple[Tunable, ...]:
    """What a search with `Bounded` operators can tune. A higher index makes smaller steps."""
    return (
        *standard_tunables(population, crossover, mutation),
        Tunable("crossover_eta", "Crossover distribution index", 5, 20, crossover_eta),
        Tunable("mutation_eta", "Mutation distribution index", 5, 20, mutation_eta),
    )


@dataclass(frozen=True, eq=False)
class Bounded:
    """Rows whose genes lie from `low` to `high`, both included.

    Its methods fit `SearchProblem`, with `tunables=bounded_tunables()`. `integer` holds for all
    genes, which gives int64 rows, or is a mask of the whole-numbered genes in float rows.
    """

    low: Array
    high: Array
    integer: bool | Array = False

    def sample(self, rng: Generator, count: int) -> Array:
        """A Latin hypercube, so that even a small population covers each gene's range."""
        low, high = self._edges()
        strata = rng.permuted(np.tile(np.arange(count)[:, None], (1, len(low))), axis=0)
        return self._settle(low + (strata + rng.random(strata.shape)) / count * (high - low))

    def cross(self, rng: Generator, first: Array, second: Array, tuning: Tuning) -> Array:
        """Simulated binary crossover on half of the genes; the rest come from `first`.

        A child is (a + b)/2 ± β(a − b)/2. For uniform u, β^(η+1) is 2u up to ½, then 1/(2 − 2u).
        """
        chance = rng.random(first.shape)
        ratio = np.where(chance <= 0.5, 2 * chance, 0.5 / (1 - chance))
        spread = ratio ** (1 / (tuning["crossover_eta"] + 1))
        side = rng.choice([-0.5, 0.5], first.shape)
        start = first.astype(float)
        blended = (start + second) / 2 + side * spread * (start - second)
        return self._settle(np.where(rng.random(first.shape) < 0.5, blended, start))

    def mutate(self, rng: Generator, rows: Array, tuning: Tuning) -> Array:
        """Polynomial mutation of each gene with probability `mutation`.

        For uniform u, the step is 1 − (2·min(u, 1 − u))^(1/(η+1)) of the range, down if u < ½.
        """
        low, high = self._edges()
        chance = rng.random(rows.shape)
        size = 1 - (2 * np.minimum(chance, 1 - chance)) ** (1 / (tuning["mutation_eta"] + 1))
        step = size * (high - low)
        # Rounding would undo most steps of a gene with few values, so those move by at least one.
        step = np.where(self.integer, np.maximum(step, 1), step)
        changed = rng.random(rows.shape) < tuning["mutation"]
        return self._settle(rows + changed * np.where(chance < 0.5, -step, step))

    def _edges(self) -> tuple[Array, Array]:
        margin = np.where(self.integer, 0.5, 0.0)
        return np.asarray(self.low) - margin, np.asarray(self.high) + margin

    def _settle(self, rows: Array) -> Array:
        rows = np.clip(np.where(self.integer, np.rint(rows), rows), self.low, self.high)
        return rows.astype(np.int64) if np.all(self.integer) else rows
