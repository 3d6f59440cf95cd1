"""Value curves: a criterion's desirability as a monotone line through the user's points."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..front.alternatives import Criterion, as_costs
from .preferences import Curve

PRESETS = {
    "diminishing": (0, 0.45, 0.75, 0.92, 1),
    "early": (0, 0.7, 0.9, 0.97, 1),
    "threshold": (0, 0.1, 0.5, 0.9, 1),
    "increasing": (0, 0.08, 0.25, 0.55, 1),
}
"""Desirabilities at even steps from the worst value to the best."""


def curve_in_costs(points: Curve, criterion: Criterion) -> Array:
    """Rows of (cost, desirability), from best to worst."""
    values, desirability = np.array(points).T
    curve = np.unique(np.c_[as_costs(values[:, None], [criterion]), desirability], axis=0)
    steps = np.diff(curve, axis=0)
    if (steps[:, 1] > 0).any() or not steps[:, 1].any():
        better = {"max": "more", "min": "less", "target": "closer to the target"}[criterion.goal]
        raise InputError(
            f"The value curve of {criterion.label} must rise towards the better values and never "
            f"fall, since {better} is better."
        )
    return curve


def preset(name: str, criterion: Criterion, worst: float, best: float) -> Curve:
    """A curve of that shape between two costs."""
    costs = np.linspace(worst, best, len(PRESETS[name]))
    return tuple(zip(values_of(costs, criterion).tolist(), PRESETS[name], strict=True))


def values_of(costs: Array, criterion: Criterion) -> Array:
    """Costs in the user's units. Distances from a target are laid off above it."""
    return -costs if criterion.goal == "max" else costs + (criterion.target or 0)
