"""Scoring plans: over all the draws for reports, and in a few dimensions for searches.

Every criterion is one of five *measures*, each in units of reliability and better when lower:
minus the average, the spread, the uncertainty, minus the worst period, and minus the reserve.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...core.base.arrays import Array
from .reliability.curve import Curve
from .stock import Stock

AVERAGE, SPREAD, UNCERTAINTY, WORST, RESERVE_LEFT = range(5)
MEASURE_OF = {
    "average_reliability": AVERAGE,
    "reliability_spread": SPREAD,
    "uncertainty": UNCERTAINTY,
    "worst_period_reliability": WORST,
    "expected_failures": AVERAGE,
    "reserve_reliability": RESERVE_LEFT,
}

MAX_NODES = 1024
FEWEST_NODES = 16
STENCIL = 6
MAX_RANK = 24
EXACT_GROUPS = 128
"""Up to so many groups with curves of their own are searched with no loss of rank."""
RANK_TOLERANCE = 1e-3


def measures_of(means: Array, deviations: Array, demand: Array, used: int) -> Array:
    """The measures, from each slot's mean reliability, deviation and units (last axis: slots)."""
    periods = means[..., :used]
    return np.stack(
        [
            -(periods @ (demand[:used] / demand[:used].sum())),
            periods.std(axis=-1, ddof=1) if used > 1 else np.zeros_like(periods[..., 0]),
            deviations[..., :used].sum(axis=-1),
            -periods.min(axis=-1),
            -means[..., -1],
        ],
        axis=-1,
    )


def criterion_values(stock: Stock, measures: Array, units_used: Array | None = None) -> Array:
    """The study's criteria, in the user's units and signs. `units_used` defaults to the demand."""
    units = stock.demand[: stock.used].sum() if units_used is None else units_used
    columns = []
    for criterion in stock.criteria:
        measure = measures[..., MEASURE_OF[criterion.name]]
        if criterion.name == "expected_failures":
            measure = (1 + measure) * units
        columns.append(-measure if criterion.goal == "max" else measure)
    return np.stack(columns, axis=-1)


def criterion_scaling(stock: Stock) -> tuple[Array, Array]:
    """The offset and factor with which each criterion is `offset + factor * measure`."""
    offset, at_one = criterion_values(stock, np.array([np.zeros(5), np.ones(5)]))
    return offset, at_one - offset


@dataclass(frozen=True, eq=False)
class ReliabilityTable:
    """The reliability of every group in every slot, under every draw.

    `table` holds it at a list of ages, and `lookup` mixes those into each group's age in each
    slot. Each profile lists its own ages, up to its share of `MAX_NODES`. More are interpolated by
    quintics.
    """

    stock: Stock
    curve: Curve
    table: Array
    lookup: Any

    @classmethod
    def of(cls, stock: Stock, curve: Curve) -> ReliabilityTable:
        from scipy.sparse import csr_array

        link, profiles = curve.link_function, len(curve.slope)
        wanted = link.covariate(stock.ages_at_use).ravel()
        of_cell = np.repeat(stock.profile, len(stock.times))
        order = np.argsort(of_cell, kind="stable")
        tables, entries, listed = [], [], 0
        for cells in np.split(order, np.flatnonzero(np.diff(of_cell[order])) + 1):
            profile = int(of_cell[cells[0]])
            nodes, first = np.unique(wanted[cells], return_inverse=True)
            weights = np.ones((len(cells), 1))
            if len(nodes) > (most := max(MAX_NODES // profiles, FEWEST_NODES)):
                nodes, first, weights = _interpolation(wanted[cells], curve.slope[profile], most)
            columns = listed + first[:, None] + np.arange(weights.shape[1])
            entries.append((weights.ravel(), cells.repeat(weights.shape[1]), columns.ravel()))
            tables.append(curve.at(link.ages(nodes), profile))
            listed += len(nodes)
        weights, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        lookup = csr_array((weights, (rows, columns)), shape=(len(wanted), listed))
        return cls(stock, curve, np.concatenate(tables), lookup)

    def by_cell(self, at_nodes: Array) -> Array:
        """Something known at the listed ages, by group and slot."""
        return (self.lookup @ at_nodes).reshape(*self.stock.allowed.shape, *at_nodes.shape[1:])

    @cached_property
    def means(self) -> Array:
        return self.by_cell(self.table.mean(axis=1))

    def mixture(self, plan: Array) -> Any:
        """The share of each slot's units at each of the listed ages, as a sparse matrix."""
        from scipy.sparse import csr_array

        cells = np.flatnonzero(plan)
        slots = cells % plan.shape[1]
        shares = plan.ravel()[cells] / plan.sum(axis=0)[slots]
        return csr_array((shares, (slots, cells)), (plan.shape[1], plan.size)) @ self.lookup

    def rates(self, plan: Array) -> Array:
        """Each slot's average reliability under each draw."""
        return self.mixture(plan) @ self.table

    def measures(self, plans: Iterable[Array]) -> Array:
        """One plan at a time, so that even its last digits do not depend on the others."""
        rows = []
        for plan in plans:
            rates = self.rates(plan)
            moments = rates.mean(axis=1), rates.std(axis=1, ddof=1)
            rows.append(measures_of(*moments, plan.sum(axis=0), self.stock.used))
        return np.reshape(rows, (-1, 5))

    def space(self) -> SearchSpace:
        """The same scores through a low-rank projection of the draws."""
        centred = self._centred()
        if len(self.curve.slope) > 1:
            return self._space(*self._by_slot(centred))
        some = np.unique(np.linspace(0, len(centred) - 1, 4 * MAX_RANK).astype(int))
        basis = np.linalg.svd(centred[some], full_matrices=False)[2][:MAX_RANK]
        loadings = centred @ basis.T
        variance = (centred**2).sum(axis=1)
        missed = np.sqrt(np.maximum(variance[:, None] - np.cumsum(loadings**2, axis=1), 0))
        too_much = missed.max(axis=0) > RANK_TOLERANCE * np.sqrt(variance.max())
        rank = min(int(too_much.sum()) + 1, len(basis))
        error = self.stock.used * float(missed[:, rank - 1].max())
        return self._space(self.by_cell(loadings[:, :rank]), error)

    def _by_slot(self, centred: Array) -> tuple[Array, float]:
        """Lots vary apart from each other, so no few directions serve all the slots. Each gets its
        own: all that its groups span, or the main ones of a random sketch if they are many."""
        groups, slots = self.stock.allowed.shape
        sketch = np.random.default_rng(0).normal(size=(EXACT_GROUPS, groups)) * self.stock.sizes
        sketch[0] = self.stock.sizes * EXACT_GROUPS**0.5
        loadings = []
        for slot in range(slots):
            lookup = self.lookup[slot::slots]
            if groups <= EXACT_GROUPS:
                loadings.append(np.asarray(np.linalg.qr((lookup @ centred).T, mode="r")).T)
            else:
                basis = np.linalg.svd(sketch @ lookup @ centred, full_matrices=False)[2][:MAX_RANK]
                loadings.append(lookup @ (centred @ basis.T))
        found = np.stack(loadings, axis=1)
        missed = self.by_cell((centred**2).sum(axis=1)) - (found**2).sum(axis=2)
        return found, self.stock.used * max(float(missed.max()), 0) ** 0.5

    def exact_space(self) -> SearchSpace:
        """With no projection, and so with as many features as there are listed ages."""
        return self._space(self.by_cell(np.asarray(np.linalg.qr(self._centred().T, mode="r")).T), 0)

    def _centred(self) -> Array:
        return (self.table - self.table.mean(axis=1)[:, None]) / np.sqrt(self.table.shape[1] - 1)

    def _space(self, loadings: Array, error: float) -> SearchSpace:
        stock = self.stock
        return SearchSpace(
            np.dstack([self.means, loadings]) / stock.demand[:, None],
            *(stock.sizes, stock.allowed, stock.demand, stock.used),
            floor=stock.settings.reliability_floor or -1.0,
            chosen=np.array([MEASURE_OF[criterion.name] for criterion in stock.criteria]),
            error=error,
            one_curve=len(self.curve.slope) == 1,
        )


def _interpolation(wanted: Array, slopes: Array, most: int) -> tuple[Array, Array, Array]:
    """Nodes, and for each wanted point its first node and Lagrange weights."""
    low, high = wanted.min(), wanted.max()
    # A step of 0.03 in the linear predictor keeps the error near 1e-11.
    needed = (high - low) * np.abs(slopes).max() / 0.03
    nodes = np.linspace(
        low, high, int(np.clip(needed, min(64, most), most * (4 if most > FEWEST_NODES else 1)))
    )
    place = (wanted - low) / (high - low) * (len(nodes) - 1)
    first = np.clip(place.astype(int) - STENCIL // 2 + 1, 0, len(nodes) - STENCIL)
    weights = np.ones((len(wanted), STENCIL))
    for node in range(STENCIL):
        for other in set(range(STENCIL)) - {node}:
            weights[:, node] *= (place - first - other) / (node - other)
    return nodes, first, weights


@dataclass(frozen=True, eq=False)
class MeasureLimits:
    """The user's limits as bounds on the five measures, infinite where there is none."""

    low: Array
    high: Array
    scale: Array
    """How much of each measure counts as one unit of excess."""

    def excess(self, measures: Array) -> Array:
        outside = np.abs(measures - np.clip(measures, self.low, self.high))
        return np.asarray((outside / self.scale).sum(axis=-1))


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """The problem as searches see it.

    `features[group, slot]` is what one unit adds to its slot's *sums*: first to the mean
    reliability, then to a short vector whose length is the posterior standard deviation. That
    vector is a projection, so the uncertainty is never too high, and too low by at most `error`.
    The other measures are exact.
    """

    features: Array
    sizes: Array
    allowed: Array
    demand: Array
    used: int
    floor: float
    """Negative if there is none."""
    chosen: Array
    """The measure behind each of the study's criteria."""
    error: float
    limits: MeasureLimits | None = None
    one_curve: bool = True
    """Groups that are next in age are then next in reliability too."""

    def sums(self, plan: Array) -> Array:
        return np.einsum("gs,gsf->sf", plan, self.features)

    def measures(self, sums: Array) -> Array:
        deviations = np.sqrt((sums[..., 1:] ** 2).sum(axis=-1))
        return measures_of(sums[..., 0], deviations, self.demand, self.used)

    def shortfall(self, measures: Array) -> Array:
        """How far the worst period lies below the floor, plus any excess over the limits."""
        below = np.maximum(self.floor + measures[..., WORST], 0)
        return below + self.limits.excess(measures) if self.limits else below

    def on_measures(self, weights: Array) -> Array:
        """Weights on the criteria as weights on the measures."""
        return np.bincount(self.chosen, weights, minlength=5)
