"""A search problem as whole-population functions on arrays, with one row for each candidate."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from numpy.random import Generator

from ..base.arrays import Array
from ..front.alternatives import Criterion

Tuning = Mapping[str, float]


@dataclass(frozen=True)
class Tunable:
    name: str
    label: str
    low: float
    high: float
    default: float
    integer: bool = False


def standard_tunables(
    population: int = 60, crossover: float = 0.8, mutation: float = 0.2
) -> tuple[Tunable, ...]:
    """What every search has, with the ranges of the maintenance thesis (its section 5.2)."""
    return (
        Tunable("population", "Population size", 20, 100, population, integer=True),
        Tunable("crossover", "Crossover probability", 0.6, 0.95, crossover),
        Tunable("mutation", "Mutation probability", 0.05, 0.30, mutation),
    )


@dataclass(frozen=True, eq=False)
class SearchProblem:
    """The functions are sent to other processes, so none may be a lambda or a closure.

    The search applies `cross` to a share `crossover` of the pairs, and `mutate` to every child.
    `mutate` gives the `mutation` probability its own meaning, usually that of changing one gene.
    """

    criteria: tuple[Criterion, ...]
    sample: Callable[[Generator, int], Array]
    """So many starting rows."""
    cross: Callable[[Generator, Array, Array, Tuning], Array]
    """One child for each pair of rows."""
    mutate: Callable[[Generator, Array, Tuning], Array]
    evaluate: Callable[[Array], tuple[Array, Array]]
    """Values in the user's units and signs, and each row's violation: 0 if it is feasible."""
    evaluations: int
    """The budget of one ordinary run."""
    repair: Callable[[Generator, Array], Array] | None = None
    tunables: tuple[Tunable, ...] = standard_tunables()
