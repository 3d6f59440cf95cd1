"""The posterior has two dimensions, so its expectations can be integrated on a grid."""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Array
from .posterior import Posterior


def sinh_grid(centre: Array, root: Array, points: int) -> tuple[Array, Array]:
    """Pairs of coefficients, and the log of the area that each stands for, up to a constant.

    Along each axis of `root` they lie at 2.5 sinh(t), for evenly spaced t within ±2.6. The
    spacing thus grows with distance from the centre, to reach the long tails of small samples.
    """
    even = np.linspace(-2.6, 2.6, points)
    axis, log_width = 2.5 * np.sinh(even), np.log(np.cosh(even))
    grid = centre + np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2) @ root.T
    return grid, np.add.outer(log_width, log_width).ravel()


def integrated_moments(posterior: Posterior) -> tuple[Array, Array]:
    """The mean, and the Cholesky factor of the covariance."""
    mean, root = posterior.laplace()
    # A skewed posterior lies far from its mode, so a rough pass places the grid of the fine one.
    for points in (25, 101 if len(posterior.position) <= 200 else 41):
        grid, log_area = sinh_grid(mean, root, points)
        log_mass = posterior.log_density(grid) + log_area
        mass = np.exp(log_mass - log_mass.max())
        mean = np.average(grid, axis=0, weights=mass)
        root = np.linalg.cholesky(np.cov(grid.T, aweights=mass, ddof=0))
    return mean, root


def moment_matched(draws: Array, posterior: Posterior) -> Array:
    """The draws, shifted and stretched to have exactly the posterior's mean and covariance.

    With mean μ and covariance L Lᵀ, let z = L⁻¹(draw - mean of the draws) have covariance S. Each
    draw becomes μ + L S^(-1/2) z. The symmetric root moves the draws least. The sampling error of
    any quadratic in the coefficients is then gone, and reliability is close to one.
    """
    mean, root = integrated_moments(posterior)
    whitened = np.linalg.solve(root, (draws - draws.mean(axis=0)).T)
    variances, axes = np.linalg.eigh(np.cov(whitened))
    return np.asarray(mean + (root @ (axes / np.sqrt(variances)) @ axes.T @ whitened).T)


def grid_draws(posterior: Posterior, size: int) -> Array:
    """Evenly spread draws with no sampler: a Fibonacci lattice, put through the quantiles of the
    second coordinate of a grid, and then through those of the first given the second."""
    mean, root = integrated_moments(posterior)
    points = 101 if len(posterior.position) <= 200 else 41
    grid, log_area = sinh_grid(mean, root, points)
    log_mass = (posterior.log_density(grid) + log_area).reshape(points, points)
    mass = np.exp(log_mass - log_mass.max()) + 1e-300
    axis = np.linalg.solve(root, (grid[:points] - mean).T)[0]

    def quantiles(weights: Array, shares: Array) -> Array:
        return np.asarray(np.interp(shares, (weights.cumsum() - weights / 2) / weights.sum(), axis))

    steps = np.arange(size) + 0.5
    second, shares = quantiles(mass.sum(axis=1), steps / size), steps * (5**0.5 - 1) / 2 % 1
    first, lines = np.empty(size), np.searchsorted((axis[1:] + axis[:-1]) / 2, second)
    for line in np.unique(lines):
        first[lines == line] = quantiles(mass[line], shares[lines == line])
    return moment_matched(mean + np.column_stack([first, second]) @ root.T, posterior)
