"""One response's fitted surface, and what it predicts for a new run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ....core.base.arrays import Array
from ....core.front.alternatives import Criterion
from .least_squares import Fit
from .selection import Design, pruned, widened
from .terms import Term

COVERAGE = 0.9


@dataclass(frozen=True, eq=False)
class Prediction:
    """Student's t distributions, on the scale of the fit."""

    centre: Array
    scale: Array
    df: Array

    def below(self, value: Array | float) -> Array:
        return np.asarray(special.stdtr(self.df, (value - self.centre) / self.scale))

    @property
    def range(self) -> Array:
        """Two rows: its low ends and its high ends."""
        half = special.stdtrit(self.df, (1 + COVERAGE) / 2) * self.scale
        return np.array([self.centre - half, self.centre + half])


@dataclass(frozen=True, eq=False)
class Surface:
    """Values come from the `terms`. All doubt comes from the fit of every term that was `tried`,
    since a choice made from the same runs would otherwise pass for knowledge."""

    about: Criterion
    design: Design
    runs: Array
    """The places, among the experiment's runs, of those that have this response."""
    measured: Array
    logged: bool
    family: str

    def scaled(self, values: Array | float) -> Array:
        """On the scale of the fit."""
        if not self.logged:
            return np.asarray(values)
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(np.maximum(values, 0)))

    def unscaled(self, values: Array) -> Array:
        return np.exp(values.clip(-200, 200)) if self.logged else values

    @cached_property
    def _widened(self) -> tuple[list[Term], list[list[Term]]]:
        if self.family != "auto":
            return self.design.basis.family(self.family), []
        return widened(self.design, self.scaled(self.measured))

    @property
    def tried(self) -> Sequence[Term]:
        return self._widened[0]

    @property
    def aliased(self) -> Sequence[Sequence[Term]]:
        """Groups of terms that were left out, though one of each group matters."""
        return self._widened[1]

    @cached_property
    def full(self) -> Fit:
        return Fit(self.design.matrix(self.tried), self.scaled(self.measured))

    @cached_property
    def terms(self) -> Sequence[Term]:
        return pruned(self.design, self.tried, self.full) if self.family == "auto" else self.tried

    @cached_property
    def fit(self) -> Fit:
        same = len(self.terms) == len(self.tried)
        return self.full if same else Fit(self.design.matrix(self.terms), self.full.y)

    @cached_property
    def _form(self) -> Array:
        """A, where the surface is z′Az."""
        first, second = self.design.basis.pairs(self.terms)
        form = np.zeros((self.design.z.shape[1],) * 2)
        form[first, second] = self.fit.coefficients[: len(first)]
        return form

    def centre(self, z: Array) -> Array:
        return np.asarray(np.einsum("ij,ij->i", z @ self._form, z))

    def slopes(self, z: Array) -> Array:
        """Of the `centre`, for each coded factor. Those of categories mean nothing."""
        return np.asarray(z @ (self._form + self._form.T)[:, self.design.basis.starts[:-1]])

    def at(self, points: Array) -> Array:
        return self.unscaled(self.centre(self.design.basis.z(points)))

    @cached_property
    def root(self) -> Array:
        """The symmetric square root of (X′X)⁻¹, for the columns of the terms that were tried."""
        width = self.design.basis.width(self.tried)
        sizes, axes = np.linalg.eigh(self.full.unscaled[:width, :width])
        return np.asarray(axes * np.sqrt(sizes.clip(0)) @ axes.T)

    def loadings(self, z: Array) -> Array:
        """Rows whose squared length is each point's leverage."""
        return np.asarray(self.design.basis.matrix(z, self.tried) @ self.root)

    @property
    def block_effects(self) -> Array:
        return np.asarray(
            self.design.contrasts @ self.fit.coefficients[self.design.basis.width(self.terms) :]
        )

    @cached_property
    def new_block_variance(self) -> float:
        """τ²(1 + 1/B): how far a block that is yet to come may lie from the average of B blocks.

        τ² is the variance of the blocks' effects, less what their standard errors explain.
        """
        contrasts, width = self.design.contrasts, self.design.basis.width(self.tried)
        if (size := len(contrasts)) == 1:
            return 0.0
        effects = contrasts @ self.full.coefficients[width:]
        noise = self.full.variance * np.trace(
            contrasts @ self.full.unscaled[width:, width:] @ contrasts.T
        )
        return float(max(effects @ effects - noise, 0) / (size - 1) * (1 + 1 / size))

    def new_runs(self, z: Array, size: int = 1, block: int | None = None) -> Prediction:
        """For the mean of `size` runs at each point, in a new block unless one is given.

        Its variance is s²(1/size + h), plus that of a new block. 1/df is the mean of the two parts'
        own, weighted by their variances: Satterthwaite's df gives too narrow a range for two blocks.
        """
        centre, full = self.centre(z), self.full
        if block is not None:
            own = np.tile(self.design.contrasts[block], (len(z), 1))
            x = np.hstack([self.design.basis.matrix(z, self.tried), own])
            within = full.variance * (1 / size + ((x @ full.unscaled) * x).sum(axis=1))
            return Prediction(
                centre + self.block_effects[block], np.sqrt(within), np.full(len(z), full.df)
            )
        within = full.variance * (1 / size + (self.loadings(z) ** 2).sum(axis=1))
        total, blocks = within + self.new_block_variance, len(self.design.contrasts)
        share = within / total
        df = 1 / (share / full.df + (1 - share) / max(blocks - 1, 1))
        return Prediction(centre, np.sqrt(total), df)
