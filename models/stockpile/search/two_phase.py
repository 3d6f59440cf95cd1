"""The paper's search: a small copy of the stockpile first, then the whole of it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from ....core.base.arrays import Array
from ....core.jobs.run import Run
from ....core.search.algorithms import full_tuning
from ..feasibility import kinds_of
from ..scoring import SearchSpace
from ..settings import TUNABLES
from ..stock import Stock, slots_of
from .descent import descend
from .genes import GeneticOperators
from .nsga import Trial, run_trial

RUNS = 5
GENERATIONS = 200
BLOCK = 5
POOL_PAYS_FROM = 1000
"""With fewer units, starting other processes takes longer than the runs that they would take on."""


@dataclass(frozen=True, eq=False)
class Subset:
    units: Array
    block_of_unit: Array
    genes: GeneticOperators


@dataclass(frozen=True, eq=False)
class Phases:
    rows: Array
    subset: Subset | None = None
    subset_rows: Array | None = None
    projected: Array | None = None


def paper_search(stock: Stock, space: SearchSpace, above_floor: Array | None, run: Run) -> Phases:
    """`above_floor` is one plan that reaches the floor, if there is a floor."""
    genes, method = GeneticOperators.of(stock, space), stock.settings.method
    rng = np.random.default_rng(run.seed)
    tuning = full_tuning(TUNABLES, stock.settings.tuning)
    known = [] if above_floor is None else [slots_of(above_floor)]
    if stock.total < POOL_PAYS_FROM and run.scheduler is None:
        run = replace(run, workers=1)

    def merged_runs(genes: GeneticOperators, start: Array | None, run: Run, message: str) -> Array:
        seeds = rng.integers(2**31, size=RUNS).tolist()
        trials = [Trial(genes, tuning, start, seed, GENERATIONS) for seed in seeds]
        return genes.front(np.concatenate(run.map(run_trial, trials, message)))

    if method == "single-phase":
        start = np.array([*genes.sample(rng, int(tuning["population"])), *known]) if known else None
        return Phases(merged_runs(genes, start, run, "Searching the whole stockpile"))

    subset = stratified_subset(genes, rng)
    halfway = 0.5 if method == "two-phase" else 1.0
    first = merged_runs(subset.genes, None, run.part(0, halfway), "Phase I: searching a sample")
    projected = np.array([*_project(stock, genes, subset, first, rng), *known])
    if method == "projected":
        return Phases(genes.front(projected), subset, first, projected)
    rows = merged_runs(
        genes, projected, run.part(0.5, 1), "Phase II: searching the whole stockpile"
    )
    return Phases(rows, subset, first, projected)


def stratified_subset(genes: GeneticOperators, rng: Generator) -> Subset:
    """One random unit from each block of five that are next in age and under the same rules.

    The blocks shrink if a period would otherwise be left with no unit.
    """
    kind = kinds_of(genes.space.allowed, genes.space.sizes)[0][genes.group]
    by_kind = np.argsort(kind, kind="stable")
    for size in range(BLOCK, 1, -1):
        blocks = [
            block
            for units in np.split(by_kind, np.flatnonzero(np.diff(kind[by_kind])) + 1)
            for block in np.array_split(units, -(-len(units) // size))
        ]
        blocks.sort(key=lambda block: block[0])
        units = np.array([rng.choice(block) for block in blocks])
        demand = _scaled_demand(genes, units, rng)
        if demand.all():
            block_of_unit = np.zeros(len(kind), dtype=np.intp)
            for index, block in enumerate(blocks):
                block_of_unit[block] = index
            return Subset(units, block_of_unit, genes.of_units(units, demand))
    return Subset(np.arange(len(kind)), np.arange(len(kind)), genes)


def _scaled_demand(genes: GeneticOperators, units: Array, rng: Generator) -> Array:
    """The demand in proportion, or the nearest to it that the rules of these units allow."""
    exact = genes.space.demand * len(units) / len(genes.group)
    demand = np.ones(len(exact), dtype=np.int64)
    for _ in range(len(units) - len(demand)):
        demand[(exact - demand).argmax()] += 1
    return np.bincount(genes.of_units(units, demand).sample(rng, 1)[0], minlength=len(demand))


def _project(
    stock: Stock, genes: GeneticOperators, subset: Subset, rows: Array, rng: Generator
) -> Array:
    """Each unit follows its block's representative. Then the counts and the floor are mended."""
    projected = genes.repaired(rng, rows[:, subset.block_of_unit])
    measures = genes.measures(projected)
    scales = np.where(np.isin(np.arange(5), genes.space.chosen), 1.0, np.inf)
    for index in np.flatnonzero(genes.space.shortfall(measures)):
        plan = stock.plan_of(projected[index])
        descend(genes.space, plan, np.zeros(5), rng, measures[index], scales)
        projected[index] = slots_of(plan)
    return projected
