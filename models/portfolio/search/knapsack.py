"""The integer program: maximise base + G·x over x in {0, 1}ⁿ, subject to A·x ≤ b.

Every coefficient is a whole number held in a float, so sums are exact and a tie is a tie.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from ....core.decide.solvers import integer_program, linear_program

MOST_NODES = 5_000


def distinct_sets(sets: Array) -> Array:
    return np.asarray(sets[np.unique(np.packbits(sets, axis=1), axis=0, return_index=True)[1]])


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The optimum at one weighting when projects may be funded in part."""

    x: Array
    duals: Array


@dataclass(frozen=True, eq=False)
class Knapsack:
    gains: Array
    """G: a row for each criterion, of which more is better."""
    base: Array
    """It puts the worst conceivable total on each criterion at 0."""
    uses: Any
    """A, sparse: a row for each budget, limit and rule."""
    room: Array
    """b."""

    @property
    def size(self) -> int:
        return int(self.gains.shape[1])

    def values(self, sets: Array) -> Array:
        return np.asarray(self.base + sets @ self.gains.T)

    def allows(self, sets: Array) -> Array:
        return np.asarray((self.room >= (self.uses @ sets.T.astype(float)).T).all(axis=-1))

    def restricted(self, free: Array, others: Array) -> tuple[Knapsack, Array]:
        """In the `free` projects alone, with the rest as in `others`, and the rows that still bind."""
        funded = others.astype(float)
        funded[free] = 0
        uses, room = self.uses[:, free], self.room - self.uses @ funded
        binding = np.flatnonzero(uses.maximum(0).sum(axis=1) > room)
        smaller = Knapsack(self.gains[:, free], self.values(funded), uses[binding], room[binding])
        return smaller, binding

    def with_rows(self, uses: Array, room: Array) -> Knapsack:
        from scipy import sparse

        rows = sparse.vstack([self.uses, sparse.csr_array(uses.reshape(-1, self.size))], "csr")
        return replace(self, uses=rows, room=np.append(self.room, room))

    @cached_property
    def row_scale(self) -> Array:
        """HiGHS's tolerances suit coefficients near 1."""
        largest = abs(self.uses).max(axis=1).toarray() if len(self.room) else self.room
        return np.asarray(1 / np.maximum(largest.ravel(), 1))

    @cached_property
    def scaled_rows(self) -> tuple[Any, Array]:
        return self.uses.multiply(self.row_scale[:, None]).tocsr(), self.room * self.row_scale

    def relaxed(self, weights: Array) -> Relaxation | None:
        """None if not even parts of projects can meet the constraints."""
        profit = weights @ self.gains
        unit = np.abs(profit).max() or 1.0
        solved = linear_program(-profit / unit, *self.scaled_rows, None, None, (0, 1))
        if solved is None:
            return None
        return Relaxation(
            solved.x, np.maximum(-solved.ineqlin.marginals, 0) * self.row_scale * unit
        )

    def reduced_profits(self, weights: Array, duals: Array) -> Array:
        return np.asarray(weights @ self.gains - duals @ self.uses)

    def bound(self, weights: Array, duals: Array) -> Array:
        """No set beats w·base + y·b + Σ max(0, w·Gᵢ − y·Aᵢ), whatever the duals y ≥ 0.

        This is the Lagrangian bound, so it does not rest on the solver having been right.
        """
        profits = np.maximum(self.reduced_profits(weights, duals), 0).sum(axis=-1)
        return np.asarray(weights @ self.base + duals @ self.room + profits)

    def by_highs(self, weights: Array, gap: float) -> tuple[Array | None, float]:
        """The best set that HiGHS finds, and its bound, which is −∞ if there is no set."""
        profit = weights @ self.gains
        unit = np.abs(profit).max() or 1.0
        x, least = integer_program(-profit / unit, *self.scaled_rows, self.size, gap, MOST_NODES)
        found = None if x is None else x > 0.5
        usable = found is not None and self.allows(found)
        return found if usable else None, float(weights @ self.base - least * unit)
