"""Ordinary least squares, and the classic statistics of one fit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ....core.base.arrays import Array

EXACT = 1e-9
"""Residuals below this share of the response's spread are rounding, as from a formula's output."""


@dataclass(frozen=True, eq=False)
class Fit:
    """The first column of `x` is the constant."""

    x: Array
    y: Array

    @cached_property
    def unscaled(self) -> Array:
        """(X′X)⁻¹, which σ² turns into the coefficients' covariance."""
        root = np.linalg.inv(np.linalg.qr(self.x, mode="r"))
        return np.asarray(root @ root.T)

    @cached_property
    def coefficients(self) -> Array:
        # Less its first value, a response that never varies has slopes of exactly 0.
        found = self.unscaled @ (self.x.T @ (self.y - self.y[0]))
        found[0] += self.y[0]
        return np.asarray(found)

    @cached_property
    def residuals(self) -> Array:
        return np.asarray(self.y - self.x @ self.coefficients)

    @cached_property
    def leverage(self) -> Array:
        return np.asarray(((self.x @ self.unscaled) * self.x).sum(axis=1))

    @property
    def df(self) -> int:
        return int(self.x.shape[0] - self.x.shape[1])

    @property
    def rss(self) -> float:
        return float(self.residuals @ self.residuals)

    @cached_property
    def total(self) -> float:
        return float(((self.y - self.y.mean()) ** 2).sum()) if np.ptp(self.y) else 0.0

    @cached_property
    def variance(self) -> float:
        return max(self.rss / self.df, EXACT**2 * self.total / len(self.y), 1e-200)

    @property
    def exact(self) -> bool:
        return self.rss <= (100 * EXACT) ** 2 * self.total

    @property
    def r_squared(self) -> float:
        return 1 - self.rss / self.total if self.total else 1.0

    @cached_property
    def checkable(self) -> Array:
        """The runs without which the terms could still be fitted."""
        return np.asarray(self.leverage < 1 - 1e-6)

    @property
    def predicted_r_squared(self) -> float:
        """1 − PRESS / total, where PRESS = Σ (eᵢ / (1 − hᵢ))² is scaled up from the `checkable` runs."""
        errors = self.residuals[self.checkable] / (1 - self.leverage[self.checkable])
        return 1 - float((errors**2).mean()) * len(self.y) / self.total if self.total else 1.0

    @cached_property
    def studentised(self) -> Array:
        """Each residual over the standard error that the other runs give it. It has df − 1."""
        if self.df < 2 or self.exact:
            return np.zeros(len(self.y))
        room = np.where(self.checkable, 1 - self.leverage, np.inf)
        without = np.maximum(self.rss - self.residuals**2 / room, 1e-12 * self.rss) / (self.df - 1)
        return np.asarray(self.residuals / np.sqrt(without * room))

    def p_value(self, columns: Array, noise: Fit | None = None) -> float:
        """The F test that these coefficients are all 0, against this fit's residuals or another's."""
        own, noise = self.coefficients[columns], noise or self
        explained = float(own @ np.linalg.solve(self.unscaled[np.ix_(columns, columns)], own))
        return float(
            special.fdtrc(len(own), noise.df, max(explained, 0) / len(own) / noise.variance)
        )

    def lack_of_fit(self, groups: Array) -> tuple[float, float] | None:
        """The p-value against the scatter within `groups` of repeated runs, and that scatter's
        standard deviation. None if there are no repeats, or nothing is left to test."""
        # Of residuals, since repeats may have been set a little differently.
        own = self.residuals
        means = np.bincount(groups, own) / np.bincount(groups)
        pure, pure_df = float(((own - means[groups]) ** 2).sum()), len(own) - len(means)
        if not 0 < pure_df < self.df or pure <= EXACT**2 * self.total:
            return None
        ratio = max(self.rss - pure, 0) / (self.df - pure_df) / (pure / pure_df)
        return float(special.fdtrc(self.df - pure_df, pure_df, ratio)), (pure / pure_df) ** 0.5
