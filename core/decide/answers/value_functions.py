"""Additive value functions with diminishing returns: v = Σᵢ wᵢuᵢ(dᵢ), with each uᵢ concave.

Each uᵢ is a blend of a few fixed shapes, so v is linear in the blends' coefficients. An answer is
then a half-space of coefficients, as it is of weights when every uᵢ is straight.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...base.arrays import Array
from ..region import Region

SHAPES = 3
STRAIGHT, ROOT = 0, 1
SLOPE_BELOW_ZERO = 5.0
"""A power is vertical at 0, so a value that is off the scale goes on along a steep line."""


def bent(desirability: Array, power: float, bendable: Array) -> Array:
    """d to that power, on the criteria that are `bendable`."""
    if power == 1:
        return desirability
    raised = np.maximum(desirability, 0) ** power + SLOPE_BELOW_ZERO * np.minimum(desirability, 0)
    return np.where(bendable, raised, desirability)


def shaped(desirability: Array, bendable: Array) -> Array:
    """Every criterion straight, then as √d, then as 1 − (1 − d)², which levels off at the top."""
    levelling = np.where(bendable, 1 - (1 - desirability.clip(-1e6, 1)) ** 2, desirability)
    return np.concatenate([desirability, bent(desirability, 0.5, bendable), levelling], axis=-1)


def of_one_shape(weights: Array, shape: int) -> Array:
    """Coefficients for `shaped`."""
    return np.kron(np.eye(SHAPES)[shape], weights)


@lru_cache(maxsize=8)
def prior(region: Region, size: int) -> Array:
    """Coefficients for `shaped`, the same on every call.

    Of each ten people, two are straight, five take square roots, one has the same blend of the
    three shapes on every criterion, and two have a blend of the first two for each criterion.
    """
    random, criteria = np.random.default_rng(1), region.vertices.shape[1]
    weights = np.resize(region.sample(size if region.whole else 10_007), (size, criteria))
    # Worst cases lie near the edges, which an even spread seldom visits.
    edges = region.probes(size // 4)[len(region.vertices) :][: size // 8]
    weights[::7][: len(edges)] = edges
    blends, kind = np.zeros((size, SHAPES, criteria), np.float32), np.arange(size) % 10
    blends[kind < 2, STRAIGHT] = blends[(kind >= 2) & (kind < 7), ROOT] = 1
    blends[kind == 7] = random.dirichlet([0.5, 0.5, 0.25], (kind == 7).sum())[..., None]
    own = random.beta(0.5, 0.5, ((kind > 7).sum(), criteria))
    blends[kind > 7, STRAIGHT], blends[kind > 7, ROOT] = own, 1 - own
    return (blends * weights[:, None].astype(np.float32)).reshape(size, -1)


@dataclass(frozen=True, eq=False)
class Hinges:
    """The shapes min(d, t), for a knot t at each of some values of d.

    On those values, every concave function that never falls is a blend of these.
    """

    column: Array
    knot: Array
    low: Array

    @classmethod
    def through(cls, desirability: Array, bendable: Array) -> Hinges:
        parts = []
        for column, values in enumerate(desirability.T):
            low, knots = min(values.min(), 0), np.union1d(values, [1])
            knots = knots[knots > low + 1e-9] if bendable[column] else knots[-1:]
            parts += [(column, knot, low) for knot in knots]
        return cls(*map(np.array, zip(*parts, strict=True)))

    def __call__(self, desirability: Array) -> Array:
        reached = np.minimum(desirability[..., self.column], self.knot)
        return np.asarray((reached - self.low) / (self.knot - self.low))

    @property
    def weights(self) -> Array:
        """What each shape (across) adds to each criterion's weight (down): u(1) − u(0)."""
        ends = np.ones(self.column.max() + 1)
        return np.asarray(np.eye(len(ends))[:, self.column] * (self(ends) - self(0 * ends)))
