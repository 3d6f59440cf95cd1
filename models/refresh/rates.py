"""What a buy costs once discounting and storage are counted, and the mesh of ages to average it on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Array

GAUSS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Rates:
    discount: float
    holding: float

    def cost(self, age: Array, length: Array | float) -> Array:
        """The cost, in years of demand and discounted to the stretch's start, of a buy at `age`."""
        left = np.maximum(length - age, 0)
        if self.holding:
            left += self.holding * self.stock_years(left)
        left *= np.exp(-self.discount * age)
        return left

    def saving(self, age: Array, length: Array | float) -> Array:
        """How fast `cost` falls with age."""
        left = np.maximum(length - age, 0)
        stored = left - self.discount * self.stock_years(left)
        falling = np.exp(-self.discount * age) * (1 + self.holding * stored) * (left > 0)
        return falling + self.discount * self.cost(age, length)

    def stock_years(self, left: Array) -> Array:
        """The discounted area under a stock that runs down evenly over `left` years."""
        decay = self.discount * left
        safe = np.maximum(decay, 0.01)
        series = 1 / 2 - decay * (1 / 6 - decay * (1 / 24 - decay * (1 / 120 - decay / 720)))
        return left**2 * np.where(decay < 0.01, series, (safe + np.expm1(-safe)) / safe**2)

    def annuity(self, left: Array) -> Array:
        """The discounted area under a stock of 1 that stays for `left` years."""
        return -np.expm1(-self.discount * left) / self.discount if self.discount else left


def edges_of(horizon: int) -> Array:
    """Of panels that are finer towards 0, and never straddle a year."""
    graded = np.exp(np.arange(np.log(1e-5), np.log(horizon), 0.15))
    return np.union1d(graded, np.arange(horizon + 1))


def mesh_on(edges: Array) -> tuple[Array, Array]:
    """Gauss-Legendre ages and weights."""
    (points, weights), half = GAUSS, np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + points)).ravel(), (half * weights).ravel()


def mesh(horizon: int) -> tuple[Array, Array]:
    return mesh_on(edges_of(horizon))
