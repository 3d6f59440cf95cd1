"""The best settings by one measure, found by differential evolution on the factors' steps."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

import numpy as np

from ....core.base.arrays import Array
from ....core.front.limits import Limits
from ..experiment import Experiment

Merit = Callable[[Array, Array], Array]
"""From points and their criteria to a number from 0 to 1."""
SAMPLE, POPULATION, GENERATIONS = 4_000, 48, 70


def violation(problem: Experiment, points: Array, values: Array, limits: Limits) -> Array:
    outside = np.maximum(np.subtract(limits.low, values), values - limits.high).clip(0)
    outside = outside / problem.spread
    missed = np.where(outside > 1e-12, outside, 0).sum(axis=1)
    return np.asarray(missed + 10 * problem.region.excess(points))


def best_point(
    problem: Experiment, merit: Merit, limits: Limits, known: Array, generations: int = GENERATIONS
) -> Array:
    """Within the limits if it can be, and otherwise as near as it can be. It is at least as good
    as any of the `known` points."""
    from scipy.optimize import differential_evolution

    region, rng = problem.region, np.random.default_rng(0)

    def loss(points: Array) -> Array:
        values = problem.values(points)
        found = violation(problem, points, values, limits)
        if (met := found == 0).any():
            found[met] = -merit(points[met], values[met])
        return found

    sample = np.unique(np.vstack([region.sample(SAMPLE, rng), region.snapped(known)]), axis=0)
    order = np.argsort(loss(sample), kind="stable")
    found = differential_evolution(
        lambda columns: loss(region.snapped(columns.T)),
        list(
            zip(
                region.low - 0.49 * ~region.numeric,
                region.high + 0.49 * ~region.numeric,
                strict=True,
            )
        ),
        strategy="randtobest1bin",
        maxiter=generations,
        tol=0,
        recombination=0.9,
        rng=rng,
        polish=False,
        init=sample[np.resize(order, POPULATION)],
        updating="deferred",
        vectorized=True,
    )
    point, moves = region.snapped(found.x[None])[0], _moves(region.steps)
    for _ in range(50):
        near = np.vstack([point, region.snapped(point + moves)])
        if not (best := loss(near).argmin()):
            break
        point = near[best]
    return np.asarray(region.tidied(np.vstack([point, region.high, region.low]))[0])


def _moves(steps: Array) -> Array:
    """One step, or a few, in one factor or in two at once."""
    single = [sign * row for row in np.diag(steps) for sign in (1, -1)]
    moves = np.array([*single, *(a + b for a, b in combinations(single, 2))])
    return np.vstack([moves, 4 * np.array(single)])
