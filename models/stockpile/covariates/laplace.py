"""The hierarchical posterior's normal approximation, which guides the sampler and serves checks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from ....core.base.errors import InputError
from ..reliability.curve import LinkFunction
from ..reliability.posterior import NEWTON_STEPS
from ..reliability.records import Observations
from ..settings import Prior
from .design import DEGREES_OF_FREEDOM, Design, cells_of

ROUNDS = 7


@dataclass(frozen=True, eq=False)
class Laplace:
    """The normal that fits the coefficients' posterior at its mode, for the likeliest spreads."""

    design: Design
    cells: Observations
    spreads: Array
    spread_errors: Array
    mode: Array
    information: Array
    """Minus the Hessian of the log posterior."""

    @classmethod
    def of(cls, tests: Observations, link_function: LinkFunction, prior: Prior) -> Laplace:
        design, cells = Design.of(tests, link_function, prior), cells_of(tests, link_function)
        terms, spreads = design.terms(cells), design.spread_priors
        errors, mode = spreads, np.zeros(design.width)
        for left in range(ROUNDS if any(design.pooled) else 0, -1, -1):
            mode, information = _mode(link_function, *terms, design.precision(spreads), mode)
            if left:
                spreads, errors = _likely_spreads(design, spreads, mode, information)
        return cls(design, cells, spreads, errors, mode, information)

    @cached_property
    def root(self) -> Array:
        """The lower Cholesky factor of the information."""
        return np.linalg.cholesky(self.information)

    def whitened(self, coefficients: Array) -> Array:
        return (coefficients - self.mode) @ self.root

    def coloured(self, whitened: Array) -> Array:
        """The coefficients for rows of standard normal values. It undoes `whitened`."""
        from scipy.linalg import solve_triangular

        return np.asarray(self.mode + solve_triangular(self.root.T, whitened.T).T)


def _mode(
    link: LinkFunction, matrix: Any, counts: Array, precision: Array, mode: Array
) -> tuple[Array, Array]:
    """By Newton's method, which is safe because the density is log-concave."""
    from scipy.linalg import cho_factor, cho_solve

    def log_density(at: Array) -> float:
        return float(link.log_chance(matrix @ at) @ counts - precision @ at**2 / 2)

    for _ in range(NEWTON_STEPS):
        slope, bend = counts * np.array(link.slopes(matrix @ mode))
        gradient = matrix.T @ slope - precision * mode
        information = (matrix.T @ matrix.multiply(bend[:, None])).toarray()
        # The ridge keeps the factor in reach of rounding when there are billions of tests.
        information += np.diag(precision + 1e-9 + 1e-13 * information.diagonal())
        step = cho_solve(cho_factor(information), gradient)
        if step @ gradient < 1e-6:
            return mode, information
        here = log_density(mode)
        while log_density(mode + step) < here:
            step /= 2
        mode = mode + step
    if step @ gradient < 0.01:
        return mode, information
    raise InputError(
        "The fit of the reliability curves did not settle on any best values. Check the tests for "
        "ages or numbers that are far out of line, or use the weakly informative prior.",
        table="tests",
    )


def _likely_spreads(
    design: Design, spreads: Array, mode: Array, information: Array
) -> tuple[Array, Array]:
    """Each spread's posterior mean and deviation, taking its coefficients to be independent.

    Without its own prior, a coefficient has the precision λ = 1/variance − 1/τ² and the score
    r = mode/variance. It adds ½ r² τ² / (1 + λ τ²) − ½ log(1 + λ τ²) to the log posterior of τ.
    """
    variance, found = np.linalg.inv(information).diagonal(), []
    for block, spread, scale in zip(design.blocks, spreads, design.spread_priors, strict=True):
        precision = np.maximum(1 / variance[block] - spread**-2, 0)
        grid = scale * np.linspace(0.02, 3, 500) ** 2
        stretch = 1 + np.outer(grid**2, precision)
        gain = grid**2 * ((mode[block] / variance[block]) ** 2 / stretch).sum(axis=1)
        prior = (DEGREES_OF_FREEDOM + 1) * np.log1p((grid / scale) ** 2 / DEGREES_OF_FREEDOM)
        log_mass = (gain - np.log(stretch).sum(axis=1) - prior) / 2
        mass = np.exp(log_mass - log_mass.max()) * np.sqrt(grid)
        mean = np.average(grid, weights=mass)
        found.append((mean, max(np.average((grid - mean) ** 2, weights=mass) ** 0.5, mean / 200)))
    means, errors = np.array(found).T
    return np.where(design.pooled, means, spreads), errors
