"""Local search on the front that an evolutionary run found."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ....core.base.arrays import Array
from ....core.front.dominance import distinct_front
from ....core.jobs.run import Run
from .kernels import COST, FAILURES, RISK, SLOT_LIMIT, SLOTS
from .operators import Operators

AIMS = 60
HEAT = 0.01
NO_LIMIT = 1e9
NEIGHBOURS = 40_000
LARGE = 20_000
"""Components times periods, from which other processes are worth starting."""


def feasible_front(operators: Operators, rows: Array) -> tuple[Array, Array]:
    values, violations = operators.evaluate(rows)
    feasible = np.flatnonzero(violations <= 0)
    kept = feasible[distinct_front(values[feasible])]
    return rows[kept], values[kept]


def polished(operators: Operators, rows: Array, run: Run) -> Array:
    """A front that matches or beats each of `rows`, of which at least one is feasible.

    The best schedules for many priorities are annealed, and the gaps between them filled. Last
    come the even compromises: no weighting favours them, yet one is what gets recommended.
    """
    rng = np.random.default_rng([run.seed, 1])
    cells = math.prod(operators.shop.size)
    moves = min(int(1000 * math.sqrt(cells)), 200_000)
    if cells < LARGE:
        run = replace(run, workers=1, scheduler=None)
    rows, values = feasible_front(operators, rows)
    for choose, start, end in (
        (_winners, 0, 0.3),
        (_winners, 0.3, 0.6),
        (None, 0.6, 0.7),
        (_compromises, 0.7, 0.8),
        (_compromises, 0.8, 0.9),
        (_compromises, 0.9, 1),
    ):
        part = run.part(start, end)
        if choose is None:
            rows, values = _with_neighbours(operators, rng, rows, values, part)
            continue
        span = np.maximum(np.ptp(values, axis=0), 0.05 * operators.typical)
        chosen, aims = choose(rng, values, span)
        batches = [
            (operators, rows[chosen[at : at + 4]], aims[at : at + 4], moves, rng.integers(2**63))
            for at in range(0, len(aims), 4)
        ]
        annealed = part.map(_anneal, batches, "Fine-tuning the best schedules")
        rows, values = feasible_front(operators, np.concatenate([rows, *annealed]))
    return rows


def _winners(rng: Generator, values: Array, span: Array) -> tuple[Array, Array]:
    """Each criterion alone, then random weights: half on all four, half under a slot limit."""
    aims = np.full((AIMS, 5), NO_LIMIT)
    aims[:, :4] = rng.dirichlet([1.0, 1.0, 0.7, 0.5], AIMS)
    aims[:4, :4] = np.eye(4) + 1e-6
    limited = aims[AIMS // 2 :]
    places = ((np.arange(len(limited)) + rng.random(len(limited))) / len(limited)) ** 1.5
    limited[:, SLOT_LIMIT] = np.rint(values[:, SLOTS].min() + np.ptp(values[:, SLOTS]) * places)
    limited[:, SLOTS] = 0
    aims[:, :4] /= span * aims[:, :4].sum(axis=1, keepdims=True)
    return np.array([_best_for(aim, values) for aim in aims]), aims


def _compromises(rng: Generator, values: Array, span: Array) -> tuple[Array, Array]:
    """The schedules whose worst criterion is best, each held to the slots that it has."""
    worst = ((values - values.min(axis=0)) / span).max(axis=1)
    chosen = np.argsort(worst, kind="stable")[: AIMS // 3]
    aims = np.zeros((len(chosen), 5))
    aims[:, [COST, RISK, FAILURES]] = rng.dirichlet([3.0, 2.0, 5.0], len(chosen))
    aims[:, :4] /= span
    aims[:, SLOT_LIMIT] = values[chosen, SLOTS]
    return chosen, aims


def _best_for(aim: Array, values: Array) -> int:
    return int(np.where(values[:, SLOTS] <= aim[SLOT_LIMIT], values @ aim[:4], np.inf).argmin())


def _anneal(batch: tuple[Operators, Array, Array, int, np.integer]) -> Array:
    operators, rows, aims, moves, seed = batch
    rng = np.random.default_rng(seed)
    found = []
    for row, aim in zip(rows, aims, strict=True):
        annealed = operators.improve(rng, row, aim, moves, HEAT)
        found.append(annealed)
        found.extend(operators.replanned(annealed, aim, new_slots=new) for new in (False, True))
    return np.array(found)


def _with_neighbours(
    operators: Operators, rng: Generator, rows: Array, values: Array, run: Run
) -> tuple[Array, Array]:
    """Pareto local search: small changes to schedules on the front, keeping those not beaten."""
    steps, cells = 20, math.prod(operators.shop.size)
    # The smaller a schedule is, the more of them the same time pays for.
    count = int(NEIGHBOURS * np.clip(600 / cells, min(1, 5000 / cells), 15)) // steps
    for step in range(steps):
        run.report(step / steps, "Filling gaps between the best schedules")
        near, mates = rows[rng.integers(len(rows), size=(2, count))]
        if step % 2:
            near = operators.cross(rng, near, mates, {})
        near = operators.mutate(rng, near, {"mutation": 0.3 if step % 4 == 2 else 0.1})
        near, near_values = feasible_front(operators, near)
        values = np.concatenate([values, near_values])
        kept = distinct_front(values)
        rows, values = np.concatenate([rows, near])[kept], values[kept]
    return rows, values
