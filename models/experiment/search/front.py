"""The front, by decomposition: a point for each of many weightings, all improved together.

As in MOEA/D (Zhang and Li, 2007), a point is bred from those of neighbouring weightings. Here each
child is then offered to every weighting at once, in one matrix product. The cost is the same for
any number of factors, and categories and coarse steps need no special case.
"""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Array
from ....core.decide.desirability import Scaling
from ....core.decide.thinning import MAX_FRONT, spread_rows
from ....core.front.alternatives import as_costs
from ....core.front.dominance import distinct_front
from ....core.front.limits import Limits
from ....core.jobs.run import Run
from ..experiment import Experiment
from .descent import descended
from .single import SAMPLE, violation

WEIGHTINGS, NEIGHBOURS, GENERATIONS, KEPT_GENERATIONS = 900, 16, 130, 8
DESCENTS, RESTARTS = (21, 45, 65, 85, 105), 40
SHOWN, CLOSE = 200, 0.0012
"""The front has at least so many points, and more until one is this close to the best at any weights."""


def _weightings(criteria: int, size: int, rng: np.random.Generator) -> Array:
    """Rows that weigh the `_features` of one kind each. Most are for the added scores."""
    even, edges = (rng.dirichlet(np.full(criteria, each), size // 2) for each in (1.0, 0.35))
    weights = np.vstack([np.eye(criteria), even, edges])[:size] + 1e-5
    kind = np.where(np.arange(size) < criteria, 0, rng.choice(3, size, p=[0.7, 0.2, 0.1]))
    found = np.zeros((size, 3, criteria), np.float32)
    found[np.arange(size), kind] = weights
    return found.reshape(size, -1)


def _features(desirability: Array) -> Array:
    """For scores that add, that multiply, and that mind the worst most, and so reach into hollows."""
    own = desirability.clip(-3, 3)
    floor = np.maximum(own, 0) + 0.02
    product = np.log(floor) + np.minimum(own, 0) / 0.02
    return np.hstack([own, product / 2, -(np.maximum(1.05 - own, 0) ** 4)]).astype(np.float32)


def _scaling(costs: Array, problem: Experiment) -> Scaling:
    best, worst = costs.min(axis=0), costs.max(axis=0)
    return Scaling(np.maximum(worst, best + 1e-3 * problem.spread), best)


def _children(problem: Experiment, parents: Array, near: Array, rng: np.random.Generator) -> Array:
    region, size = problem.region, len(parents)
    one, other = (parents[near[np.arange(size), rng.integers(NEIGHBOURS, size=size)]] for _ in "ab")
    span = (region.high - region.low) * region.numeric
    moved = parents + rng.uniform(0.1, 1, (size, 1)) * (one - other) * region.numeric
    # Noise at every scale, down to a single step, on about half of the factors.
    scale = np.maximum(
        10 ** rng.uniform(-3, -0.6, (size, 1)) * span, 0.6 * region.steps * region.numeric
    )
    noisy = (rng.random(parents.shape) < 0.5) & (rng.random((size, 1)) < 0.6)
    moved = np.where(rng.random((size, 1)) < 0.3, parents, moved) + noisy * scale * rng.normal(
        size=parents.shape
    )
    margin = np.where(region.numeric, 0.3 * span, 0.5)
    afresh = rng.uniform(region.low - margin, region.high + margin, parents.shape)
    return region.snapped(np.where(rng.random(parents.shape) < 0.15 / len(span), afresh, moved))


def _descents(
    problem: Experiment,
    limits: Limits,
    parents: Array,
    scaling: Scaling,
    afresh: bool,
    rng: np.random.Generator,
) -> Array:
    """For new weightings: from anywhere, or else from the parent that is best at weights nearby."""
    size = len(problem.criteria)
    weights = _weightings(size, WEIGHTINGS, rng).reshape(WEIGHTINGS, 3, -1).sum(axis=1)
    if afresh:
        weights = np.vstack([weights, np.eye(size).repeat(RESTARTS, axis=0)])
        starts = problem.region.sample(len(weights), rng)
    else:
        nearby = weights + 0.3 * rng.random((WEIGHTINGS, 1)) * rng.dirichlet(
            np.ones(size), WEIGHTINGS
        )
        scaled = scaling.unclipped(problem.costs(parents))
        starts = parents[(nearby @ scaled.T).argmax(axis=1)]
    per_share = weights * scaling.per_unit * problem.spread
    return descended(problem, limits, starts, per_share, 0.6 if afresh else 0.2)


def _evolved(problem: Experiment, limits: Limits, known: Array, run: Run) -> Array:
    """Points within the limits, among them the best for each weighting."""
    rng = np.random.default_rng(run.seed)
    weights = _weightings(len(problem.criteria), WEIGHTINGS, rng)
    plain = weights.reshape(WEIGHTINGS, 3, -1).sum(axis=1)
    squares = (plain**2).sum(axis=1)
    near = np.argsort(squares - 2 * plain @ plain.T, axis=1, kind="stable")[:, :NEIGHBOURS]
    weights = np.hstack([weights, -np.ones((WEIGHTINGS, 1), np.float32)])
    points, kept = np.vstack([known, problem.region.sample(SAMPLE, rng)]), [known]
    for generation in range(GENERATIONS):
        run.report(generation / GENERATIONS, "Searching the settings")
        values = problem.values(points)
        costs, missed = (
            as_costs(values, problem.criteria),
            violation(problem, points, values, limits),
        )
        if generation % 10 == 0:
            # The parents come last, and from the second round on they show the front's own scale.
            own = slice(-WEIGHTINGS if generation else 0, None)
            inside = costs[own][missed[own] <= max(np.quantile(missed[own], 0.1), 0.01)]
            scaling = _scaling(inside[distinct_front(inside)], problem)
        # A miss costs little at first, so that a point can cross to another island of the window.
        progress = generation / GENERATIONS
        price = (
            missed * 3 * 1000 ** (progress / 0.6)
            if progress < 0.6
            else (missed > 0) * (1e3 + missed)
        )
        merits = np.hstack([_features(scaling.unclipped(costs)), price[:, None].astype(np.float32)])
        rows = (weights @ merits.T).argmax(axis=1)
        late = generation >= GENERATIONS - KEPT_GENERATIONS
        kept += [points[missed == 0]] * (late or not generation or generation - 1 in DESCENTS)
        parents = points[rows]
        if generation in DESCENTS:
            children = _descents(problem, limits, parents, scaling, generation == DESCENTS[0], rng)
        else:
            children = _children(problem, parents, near, rng)
        points = np.vstack([known, children, parents])
    return np.unique(np.vstack(kept), axis=0)


def front(problem: Experiment, limits: Limits, known: Array, run: Run) -> Array:
    """Few enough to be shown whole. The `known` points are within the limits, and each is kept or beaten."""
    points = np.vstack([known, _evolved(problem, limits, known, run)])
    costs = problem.costs(points)
    wanted, rows = costs[: len(known)], distinct_front(costs)
    points, costs, room = points[rows], costs[rows], MAX_FRONT - 1
    chosen = [int((costs <= each).all(axis=1).argmax()) for each in wanted]
    chosen += [*costs.argmin(axis=0), *costs.argmax(axis=0)]
    weights = _weightings(len(problem.criteria), 5_000, np.random.default_rng(0))
    features = _features(_scaling(costs, problem).unclipped(costs))
    winners = np.concatenate(
        [(part @ features.T).argmax(axis=1) for part in np.array_split(weights, 10)]
    )
    best = (weights * features[winners]).sum(axis=1)
    reached = (weights @ features[chosen].T).max(axis=1)
    # Added scores are promised most, so a shortfall on the other kinds counts for less.
    urgency = np.where(weights[:, 0] > 0, 1, 0.2)
    while len(chosen) < room and (short := (best - reached) * urgency).max() > CLOSE:
        chosen.append(winners[short.argmax()])
        reached = np.maximum(reached, weights @ features[chosen[-1]])
    rows = spread_rows(costs, min(max(len({*chosen}), SHOWN), room), np.array(chosen))
    return np.asarray(points[rows])
