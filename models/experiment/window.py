"""The operating window: the settings at which the fitted surfaces meet every specification."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import listing
from .experiment import Experiment


def grid(point: Array, factors: Sequence[int], axes: Sequence[Array]) -> Array:
    """`point` at every combination of these factors' values, the first changing fastest."""
    points = np.tile(point, (int(np.prod([*map(len, axes)])), 1))
    points[:, list(factors)] = np.column_stack([each.ravel() for each in np.meshgrid(*axes)])
    return points


def margins(problem: Experiment, values: Array) -> Array:
    """How far inside its specification each value is, as a share of its range over the runs."""
    limits = problem.specification
    return np.asarray(np.minimum(values - limits.low, limits.high - values) / problem.spread + 1e-9)


def room(problem: Experiment, point: Array, at: int) -> str:
    """The values of one factor that stay in the window and the region, with the others held."""
    factor = problem.factors[at]
    axis = np.union1d(problem.region.values_of(at, 2_000), [point[at]])
    points = grid(point, [at], [axis])
    inside = (problem.region.excess(points) == 0) | (axis == point[at])
    met = inside & (margins(problem, problem.values(points)).min(axis=1) >= 0)
    if factor.categories:
        return listing(map(factor.said, axis[met]), 12, "or") or "None"
    ends = np.flatnonzero(np.diff(np.concatenate([[False], met, [False]]))).reshape(-1, 2)
    spans = (" to ".join(dict.fromkeys(map(factor.said, axis[[a, b - 1]]))) for a, b in ends)
    return listing(spans, 4, "or") or "None"
