"""Putting criteria on one 0-to-1 scale, and combining them into a score."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Array
from .preferences import Form

TIE = 1e-9
"""Scores closer than this are level: rounding alone can part them by about 1e-15."""

# Stands in for log 0 in linear algebra. Any weight above about 1e-6 turns it into a score of 0.
LOG_OF_ZERO = -1e9


@dataclass(frozen=True, eq=False)
class Scaling:
    """For each criterion, the cost that scores 0 and the cost that scores 1."""

    worst: Array
    best: Array
    curves: Mapping[int, Array] = field(default_factory=dict)
    """By column: rows of (cost, desirability) from best to worst, in place of a straight line."""

    @classmethod
    def spanning(cls, costs: Array) -> Scaling:
        return cls(costs.max(axis=0), costs.min(axis=0))

    def unclipped(self, costs: Array) -> Array:
        span = self.worst / 2 - self.best / 2  # halved, so that the largest floats cannot overflow
        scaled = (self.worst / 2 - costs / 2) / np.where(span > 0, span, 1)
        scaled = np.where(span > 0, scaled, 1.0)
        for column, curve in self.curves.items():
            scaled[..., column] = np.interp(costs[..., column], *curve.T)
        return scaled

    def desirability(self, costs: Array) -> Array:
        """Where the ends are equal, that value scores 1 and anything worse scores 0."""
        below = (costs > self.worst) & (self.worst == self.best)
        return np.where(below, 0.0, np.clip(self.unclipped(costs), 0, 1))

    @property
    def per_unit(self) -> Array:
        """The desirability that one unit of each criterion brings, on average along a curve."""
        span, rise = self.worst / 2 - self.best / 2, np.full(len(self.worst), 0.5)
        for column, curve in self.curves.items():
            rise[column] = np.ptp(curve[:, 1]) / 2
        return np.divide(rise, span, out=np.zeros_like(rise), where=span > 0)


def scores(desirability: Array, weights: Array, form: Form) -> Array:
    """Σ wᵢdᵢ, or Π dᵢ^wᵢ with 0⁰ = 1. Several rows of `weights` give one column each."""
    if form == "additive":
        return desirability @ weights.T
    zero = desirability <= 0
    product = np.exp(np.log(np.where(zero, 1.0, desirability)) @ weights.T)
    return np.where(zero.astype(float) @ weights.T > 0, 0.0, product)


def linear_form(desirability: Array, form: Form) -> Array:
    """Coefficients whose weighted sum ranks alternatives as the score does."""
    if form == "additive":
        return desirability
    positive = desirability > 0
    return np.where(positive, np.log(np.where(positive, desirability, 1.0)), LOG_OF_ZERO)


def efficiency(score: Array, best: Array) -> Array:
    """`score` as a fraction of `best`. Where even the best scores 0, nothing is lost: 1."""
    return np.where(best > 0, np.minimum(score / np.where(best > 0, best, 1.0), 1.0), 1.0)
