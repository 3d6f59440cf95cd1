"""Ranking every row, on the front or not, and how often each is among the first N.

The study's scale is set by the front, which says nothing of how far behind the other rows are. So
beyond the front's worst value a criterion goes on falling, below 0. Where the front is narrower
than the distance from the best row to the median one, it falls by 1 over that distance: a front of
one row has no span, and a span of a hair would make that criterion outweigh all the others.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..front.dominance import layers
from .desirability import Scaling, scores
from .landscape import Landscape
from .priorities import Priorities

SAMPLES, FEWEST, SCORES, BLOCK = 10_000, 200, 60_000_000, 2_000_000
FAINT = 1e-7
"""The part in a score of what breaks its ties, so that no row is level with one that beats it."""


@dataclass(frozen=True, eq=False)
class Ranker:
    """Arrays have an entry for each of `rows`."""

    landscape: Landscape

    @cached_property
    def rows(self) -> Array:
        """Those of the solution that are within the limits, and as near the requirements as the pick."""
        landscape, every = self.landscape, self.landscape.solution.alternatives
        allowed, pick = landscape.allowed.copy(), landscape.front.values[landscape.first_pick]
        for each in landscape.requirements:
            allowed &= each.miss(every.criteria, every.values) <= each.miss(every.criteria, pick)
        return np.flatnonzero(allowed)

    @cached_property
    def costs(self) -> Array:
        return np.asarray(self.landscape.solution.alternatives.costs[self.rows])

    @cached_property
    def _open(self) -> Array:
        """Desirabilities that do not stop at 0."""
        scaling, costs = self.landscape.scaling, self.costs
        best, middle = costs.min(axis=0), np.quantile(costs, 0.5, axis=0, method="higher")
        wider = Scaling(np.where(middle > best, middle, costs.max(axis=0)), best).per_unit
        own = scaling.per_unit
        slope = np.where((own > 0) & (wider > 0), np.minimum(own, wider), np.maximum(own, wider))
        beyond = np.maximum(costs / 2 - scaling.worst / 2, 0)
        with np.errstate(over="ignore"):
            return np.asarray(
                scaling.unclipped(np.minimum(costs, scaling.worst))
                - (2 * slope * beyond).clip(0, 1e100)
            )

    @cached_property
    def desirability(self) -> Array:
        """It stops only at the ends that the user has set."""
        own = self.landscape.own_scale
        return np.where(own, self.landscape.scaling.desirability(self.costs), self._open)

    @cached_property
    def _tie_break(self) -> Array:
        return np.asarray(self._open.mean(axis=1))

    def ranked(
        self, priorities: Priorities, worth: Mapping[str, float] | None
    ) -> tuple[Array, Array]:
        """The order of `rows`, best first, and their scores. Exchange rates hold however far a row is behind."""
        landscape = self.landscape
        score = priorities.scores(landscape, self.desirability)
        if worth:
            rates = np.array([worth.get(each.name, 0.0) for each in landscape.criteria])
            rates, scaling, straight = rates / rates.max(), landscape.scaling, ~landscape.own_scale
            total = np.divide(
                rates, scaling.per_unit, out=0 * rates, where=scaling.per_unit > 0
            ).sum()
            total = total or float(np.ptp(self.costs, axis=0) @ rates) or 1.0
            score = priorities.scores(landscape, scaling.desirability(self.costs))
            score = score - np.maximum(self.costs - scaling.worst, 0) @ (rates * straight) / total
        keys = (-self._tie_break, -(self._open @ priorities.weights).round(9), -score.round(9))
        return np.lexsort(keys), score

    def shares(self, size: int) -> tuple[Array, Array, int]:
        """For each row, its share of the weight region in the first `size`, and its Pareto layer or 0.
        The last is the number of weightings. Rows that are level at the line share the place."""
        region, layer = self.landscape.region, np.zeros(len(self.rows), int)
        likely = self._not_outclassed(size)
        layer[likely] = layers(self.costs[likely], size)
        able, share = np.flatnonzero(layer), np.zeros(len(layer))
        weights = region.sample(int(np.clip(SCORES // len(able), FEWEST, SAMPLES)))
        size, faint = min(size, len(able)), FAINT * np.arctan(self._tie_break[able, None])
        for some in np.array_split(
            weights, min(1 + len(able) * len(weights) // BLOCK, len(weights))
        ):
            score = scores(self.desirability[able], some, self.landscape.framing.form)
            score += faint + 10 * FAINT * np.arctan(self._open[able] @ some.T)
            line = np.partition(score, -size, axis=0)[-size]
            above, level = score > line + 1e-14, np.abs(score - line) <= 1e-14
            share[able] += (above + level * (size - above.sum(axis=0)) / level.sum(axis=0)).sum(
                axis=1
            )
        return share / len(weights), layer, len(weights)

    def _not_outclassed(self, size: int) -> Array:
        """Peeling a huge table is slow, so rows go first that `size` all-rounders all beat."""
        if len(self.rows) <= max(size, 2_000):
            return np.arange(len(self.rows))
        strong = np.argpartition(-self._open.min(axis=1), size)[:size]
        corner = self.costs[strong].max(axis=0)
        return np.flatnonzero(
            (self.costs < corner).any(axis=1) | (self.costs == corner).all(axis=1)
        )
