"""Schedules as a search problem. No operator ever breaks a capacity, the hours or a blackout."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from ....core.base.arrays import Array
from ....core.search.problem import SearchProblem, Tuning
from ..scoring import RISK_DECIMALS, Tables, score, scoring_tables
from ..settings import criteria
from ..workshop import TUNABLES, Workshop
from . import kernels
from .kernels import COST, FAILURES, RISK, SLOT_LIMIT

STARTING_MOVES = 3000
REPAIR_MOVES = 40
EXTRA_MOVES = 5


def search_problem(shop: Workshop) -> SearchProblem:
    operators = Operators(shop)
    return SearchProblem(
        criteria(shop.settings),
        operators.sample,
        operators.cross,
        operators.mutate,
        operators.evaluate,
        shop.settings.evaluations,
        operators.repair if shop.settings.max_risk < 1 else None,
        TUNABLES,
    )


def _state(rng: Generator) -> Array:
    return rng.integers(2**63, size=1, dtype=np.uint64)


@dataclass(frozen=True, eq=False)
class Operators:
    shop: Workshop
    firm_slots: bool = False
    """A limit on slots then outweighs even the risk ceiling."""

    @cached_property
    def tables(self) -> Tables:
        return scoring_tables(self.shop)._replace(slot_penalty=1e9 if self.firm_slots else 1.0)

    @cached_property
    def typical(self) -> Array:
        """The size of each criterion, which lets weights mean the same in any units."""
        idle = score(self.tables, np.zeros(self.shop.size, dtype=np.uint8))
        idle[COST] = max(idle[COST], self.shop.planned_cost.mean())
        return np.where(idle > 1e-12, idle, 1)

    def evaluate(self, rows: Array) -> tuple[Array, Array]:
        # Unpacked schedules are large, so only so many are held at a time.
        blocks = np.array_split(rows, 1 + rows.size // 2_000_000)
        scored = np.concatenate([self._score(self.shop.unpack(block)) for block in blocks])
        # Rounding noise must not let one of two equal schedules seem better on some criterion.
        for column in (COST, FAILURES):
            decimals = 11 - math.floor(math.log10(self.typical[column]))
            scored[:, column] = scored[:, column].round(decimals)
        scored[:, RISK] = scored[:, RISK].round(RISK_DECIMALS)
        return scored[:, :4], scored[:, 4] + np.maximum(scored[:, RISK] - self.tables.max_risk, 0)

    def _score(self, schedules: Array) -> Array:
        scored, periods = np.zeros((len(schedules), 5)), self.shop.size[1]
        load, risk = np.zeros(periods, dtype=np.int64), np.zeros(periods)
        kernels.score_all(self.tables, schedules, scored, load, risk)
        return scored

    def sample(self, rng: Generator, count: int) -> Array:
        """Schedules built for different priorities and numbers of slots, then briefly improved."""
        usable = np.count_nonzero(self.shop.capacity)
        aims = np.zeros((count, 5))
        aims[:, [COST, RISK, FAILURES]] = rng.dirichlet([1.0, 0.5, 0.3], count)
        aims[:, SLOT_LIMIT] = np.rint(
            usable * ((np.arange(count) + rng.random(count)) / count) ** 1.5
        )
        extremes = np.column_stack([np.eye(4)[[COST, RISK, FAILURES]], np.full(3, usable)])
        aims[::-1][:3] = extremes[:count]
        aims[:, :4] /= self.typical
        return np.array(
            [self.improve(rng, self.build(rng, aim), aim, STARTING_MOVES) for aim in aims]
        )

    def build(self, rng: Generator, aim: Array) -> Array:
        shop, tables = self.shop, self.tables
        periods = shop.size[1]
        schedule = np.zeros(shop.size, dtype=np.uint8)
        wanted, usable = int(aim[SLOT_LIMIT]), np.flatnonzero(shop.capacity)
        if wanted:
            places = (np.arange(wanted) + rng.uniform(0.3, 1)) / (wanted + 0.7)
            slots = usable if wanted == len(usable) else usable[(places * len(usable)).astype(int)]
            slots = np.unique(slots)
            # Average risk stands in for its peak, since it is a sum over components.
            burden = tables.failures * (aim[COST] * tables.failure_cost + aim[FAILURES])[:, None]
            burden += tables.wear.cumsum(axis=2) * (aim[RISK] / schedule.size)
            price = aim[COST] * tables.job_cost
            rates = (price[:, :1] + burden[1, :, 1:]) / np.arange(1, periods + 1)
            turn = schedule.size / shop.capacity[slots].sum()
            interval = np.maximum(rates.argmin(axis=1) + 1, turn)
            # Looking half an interval ahead, a job starts to pay just as that interval ends.
            ahead = np.where(interval < periods, interval * rng.uniform(0.45, 0.6), periods)
            ahead = np.ceil(np.maximum(ahead, periods / (wanted + 1))).astype(np.int64)
            kernels.build(tables, schedule, slots, burden, price, ahead)
        return shop.pack(schedule)

    def improve(self, rng: Generator, row: Array, aim: Array, moves: int, heat: float = 0) -> Array:
        """`row` after annealing. `heat` is relative to what one job is worth under `aim`."""
        schedule = self.shop.unpack(row)
        if heat:
            heat *= aim[:4] @ self.typical / max(int(schedule.sum()), len(schedule))
        per_component = np.array(aim, dtype=float)
        per_component[RISK] /= len(schedule)
        kernels.anneal(self.tables, schedule, per_component, moves, float(heat), _state(rng))
        return self.shop.pack(schedule)

    def replanned(self, row: Array, aim: Array, *, new_slots: bool) -> Array:
        """`row` with each component's services made the best for `aim`, leaving risk aside."""
        schedule = self.shop.unpack(row)
        load = schedule.sum(axis=0, dtype=np.int64)
        kernels.replan(
            self.tables, schedule, load, self.shop.capacity * (new_slots | (load > 0)), aim
        )
        return self.shop.pack(schedule)

    def cross(self, rng: Generator, first: Array, second: Array, tuning: Tuning) -> Array:
        """`first`, with one stretch of periods as `second` has them."""
        periods = self.shop.size[1]
        start = rng.integers(periods, size=(len(first), 1, 1))
        length = 1 + periods * rng.random(start.shape) ** 2 / 2
        stretch = (np.arange(periods) - start) % periods < length
        mask = self.shop.pack(np.broadcast_to(stretch, (len(first), *self.shop.size)))
        return (first & ~mask) | (second & mask)

    def mutate(self, rng: Generator, rows: Array, tuning: Tuning) -> Array:
        """One random move, and each of a few more with probability `mutation`."""
        schedules = self.shop.unpack(rows)
        moves = 1 + rng.binomial(EXTRA_MOVES, tuning["mutation"], len(rows))
        loads = schedules.sum(axis=1, dtype=np.int64)
        kernels.mutate_all(self.tables, schedules, loads, moves, _state(rng))
        return self.shop.pack(schedules)

    def repair(self, rng: Generator, rows: Array) -> Array:
        """A few tries at bringing each schedule under the risk ceiling."""
        schedules, state = self.shop.unpack(rows), _state(rng)
        no_aim = np.array([0, 0, 0, 0, self.shop.size[1]], dtype=float)
        for schedule in schedules:
            kernels.anneal(self.tables, schedule, no_aim, REPAIR_MOVES, 0.0, state)
        return self.shop.pack(schedules)
