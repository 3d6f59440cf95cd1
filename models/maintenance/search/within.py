"""A search for schedules inside the user's limits."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ....core.base.arrays import Array
from ....core.front.limits import Limits
from ....core.jobs.run import Run
from ....core.search.constrained import steered
from ....core.search.evolve import evolve
from ..workshop import Workshop
from .kernels import COST, FAILURES, RISK, SLOT_LIMIT, SLOTS
from .operators import Operators, search_problem
from .polish import HEAT, LARGE, feasible_front

STARTS, ROUNDS = 24, 4


def rows_within(shop: Workshop, known: Array, limits: Limits, run: Run) -> Array:
    """Feasible rows that meet the limits, or that came near.

    Limits on slots and on risk become constraints of the annealing, which starts both afresh and
    from the nearest known rows. An evolutionary run under all the limits then fills the gaps.
    """
    settings = shop.settings
    strict = Operators(
        shop.with_ceiling(min(settings.max_risk, limits.high[RISK])), firm_slots=True
    )
    plain, rng = Operators(shop), np.random.default_rng([run.seed, 3])
    values = plain.evaluate(known)[0]
    span = np.maximum(np.ptp(values, axis=0), 0.05 * plain.typical)
    most_slots = int(np.clip(limits.high[SLOTS], 0, np.count_nonzero(shop.capacity)))
    moves = min(int(3000 * math.sqrt(math.prod(shop.size))), 200_000)
    if math.prod(shop.size) < LARGE:
        run = replace(run, workers=1, scheduler=None)

    rows, found = known, [known[:0]]
    for stage in range(ROUNDS):
        aims = _aims(rng, span, most_slots)
        # Beyond any limit, nearness counts far more than the aim does.
        distance = 100 * limits.violation(values, span)
        starts = rows[[(values @ aim[:4] + distance).argmin() for aim in aims]]
        afresh = (np.arange(STARTS) % 2 == 1) & (stage < ROUNDS - 1)
        jobs = list(zip(starts, aims, afresh, rng.integers(2**63, size=STARTS), strict=True))
        batches = [(strict, moves, jobs[at : at + 4]) for at in range(0, STARTS, 4)]
        part = run.part(0.8 * stage / ROUNDS, 0.8 * (stage + 1) / ROUNDS)
        annealed = np.concatenate(part.map(_anneal, batches, "Searching within the limits"))
        scored, violations = plain.evaluate(annealed)
        found.append(annealed[violations <= 0])
        rows = np.concatenate([rows, found[-1]])
        values = np.concatenate([values, scored[violations <= 0]])

    evolved = evolve(
        steered(search_problem(shop), limits, rows, values),
        algorithm=settings.method,
        tuning=settings.tuning,
        seed=run.seed,
        progress=lambda done: run.report(0.8 + 0.2 * done, "Filling gaps within the limits"),
    )
    near = np.concatenate(found)
    return np.concatenate([evolved.rows, feasible_front(plain, near)[0] if len(near) else near])


def _aims(rng: np.random.Generator, span: Array, most_slots: int) -> Array:
    """Cost alone for a third, since the cheapest is asked for most; then each other; then mixtures."""
    aims = np.zeros((STARTS, 5))
    aims[:, :4] = rng.dirichlet([1.0, 0.3, 0.7, 0.5], STARTS)
    aims[: STARTS // 3, :4] = np.eye(4)[COST] + 1e-6
    aims[STARTS // 3 :][:3, :4] = np.eye(4)[[SLOTS, RISK, FAILURES]] + 1e-6
    aims[:, :4] /= span
    aims[:, SLOT_LIMIT] = most_slots
    return aims


def _anneal(batch: tuple[Operators, int, list[tuple[Array, Array, bool, int]]]) -> Array:
    operators, moves, jobs = batch
    found = []
    for row, aim, afresh, seed in jobs:
        rng = np.random.default_rng(seed)
        start = operators.build(rng, aim) if afresh else row
        found.append(operators.improve(rng, start, aim, moves, HEAT))
        found.append(operators.replanned(found[-1], aim, new_slots=False))
    return np.array(found)
