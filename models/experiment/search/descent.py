"""Gradient descent from many starts at once, for what breeding misses: far islands of the window,
and the tips of its narrow corners.

It minimises Σ wⱼ·costⱼ by an augmented Lagrangian. A limit g(x) ≤ 0 adds the slope max(0, λ + ρg)·∇g,
and each step moves λ a little towards that multiplier. A target's kink is rounded off.
"""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Array
from ....core.front.limits import Limits
from ..experiment import Experiment

STEPS, RATE, STIFFNESS, MOMENTUM = 110, 0.6, 12.0, 0.7
MARGIN = 0.0007
"""The share of a response's range that is kept from a limit, so that rounding does not cross it."""


def descended(
    problem: Experiment, limits: Limits, starts: Array, weights: Array, stride: float
) -> Array:
    """`weights` are on the costs as shares of `problem.spread`. The first `stride` is in coded units."""
    region, spread, criteria = problem.region, problem.spread, problem.criteria
    halves = np.array([each.half for each in problem.factors]) * region.numeric
    weights = weights / weights.sum(axis=1, keepdims=True)
    # The cost's slope runs from `below` to `above` across its kink.
    kink = np.array([c.target if c.goal == "target" else c.enough or 0.0 for c in criteria], float)
    flat = np.array([each.enough is not None for each in criteria])
    goals = np.array([each.goal for each in criteria])
    below = np.where(goals == "min", 1.0 - flat, -1.0)
    above = np.where(goals == "max", flat - 1.0, 1.0)
    low, high = np.array(limits.low) / spread + MARGIN, np.array(limits.high) / spread - MARGIN
    points, velocity = starts, np.zeros(starts.shape)
    under, over, side = np.zeros((3, *weights.shape))
    for step in range(STEPS):
        values, slopes = problem.values_and_slopes(points)
        shares = values / spread
        side = np.clip(
            side + STIFFNESS * (shares - kink / spread), below * weights, above * weights
        )
        pulls = [
            np.maximum(own + STIFFNESS * gap, 0)
            for own, gap in ((under, low - shares), (over, shares - high))
        ]
        gradient = np.einsum("nj,njk->nk", (side + pulls[1] - pulls[0]) / spread, slopes)
        under, over, side = (
            under + 0.1 * (pulls[0] - under),
            over + 0.1 * (pulls[1] - over),
            side * 0.9,
        )
        velocity = MOMENTUM * velocity - gradient
        size = np.linalg.norm(velocity, axis=1, keepdims=True)
        reach = stride * 0.02 ** (step / STEPS)
        points = region.projected(
            points + halves * velocity * np.minimum(RATE, reach / np.maximum(size, 1e-12))
        )
    return region.snapped(points)
