"""The weight region: every weighting that meets the user's ranges and orderings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..front.alternatives import Criterion
from .preferences import Framing
from .solvers import SolverFailed, intersection, linear_program

SLACK = 1e-7


@dataclass(frozen=True, eq=False)
class Region:
    """The convex set of weights w with Σw = 1 and `walls @ w <= 0`.

    With two dimensions, `vertices` run round the polygon in order.
    """

    vertices: Array
    walls: Array
    dimension: int

    @property
    def whole(self) -> bool:
        return self.dimension == self.vertices.shape[1] - 1 == len(self.walls) - 1

    def contains(self, weights: Array) -> bool:
        return bool((self.walls @ weights <= SLACK).all())

    @cached_property
    def centre(self) -> Array:
        return np.asarray(self.sample(2_000).mean(axis=0))

    def probes(self, count: int) -> Array:
        """The vertices, then weights inside and near the edges, where worst cases tend to lie."""
        random = np.random.default_rng(0)
        corners = self.vertices[random.integers(len(self.vertices), size=(count // 2, 3))]
        near_edges = np.einsum("ij,ijk->ik", random.dirichlet([0.6] * 3, count // 2), corners)
        return np.vstack([self.vertices[:count], near_edges, self.sample(count // 2)])

    def cut(self, walls: Array) -> Region:
        walls = np.vstack([self.walls, walls])
        # Most cuts leave a solid body, for which one program finds an inside: max m, wall·w + m ≤ 0.
        last = np.eye(walls.shape[1] + 1)[-1]
        sides = np.column_stack([walls, np.ones(len(walls))])
        found = linear_program(-last, sides, np.zeros(len(walls)), [1 - last], [1.0])
        if found is None or found.x[-1] < 100 * SLACK:
            return _polytope(walls)
        return _around(walls, found.x[:-1], np.zeros(len(walls), bool))

    def sample(self, count: int) -> Array:
        """Uniformly spread weights, the same on every call."""
        random = np.random.default_rng(0)
        if len(self.vertices) == self.dimension + 1:
            return random.dirichlet(np.ones(len(self.vertices)), count) @ self.vertices
        return self._hit_and_run(random, count)

    def _hit_and_run(self, random: np.random.Generator, count: int) -> Array:
        # One independent chain for each point. Directions follow the shape of the vertices, so
        # that a long thin region mixes as fast as a round one.
        centre = self.vertices.mean(axis=0)
        _, lengths, axes = np.linalg.svd(self.vertices - centre, full_matrices=False)
        axes = axes[: self.dimension] * lengths[: self.dimension, None]
        slopes = self.walls @ axes.T
        points = np.zeros((self.dimension, count))
        slack = np.repeat(-(self.walls @ centre)[:, None], count, axis=1)
        for step in range(20 * self.dimension):
            axis = step % self.dimension
            slope = slopes[:, axis]
            ahead, behind = slope > 1e-10, slope < -1e-10
            move = random.uniform(size=count)
            low = (slack[behind] / slope[behind, None]).max(axis=0)
            move = low + move * ((slack[ahead] / slope[ahead, None]).min(axis=0) - low)
            points[axis] += move
            slack -= slope[:, None] * move
        return _tidy(centre + points.T @ axes)


def weight_region(criteria: Sequence[Criterion], framing: Framing) -> Region:
    size = len(criteria)
    unit = dict(zip((criterion.name for criterion in criteria), np.eye(size), strict=True))
    walls = [-row for row in unit.values()]
    for name, bounds in framing.ranges.items():
        if bounds.low is not None and bounds.low > 0:
            walls.append(bounds.low - unit[name])
        if bounds.high is not None and bounds.high < 1:
            walls.append(unit[name] - bounds.high)
    walls += [unit[less] - unit[more] for more, less in framing.orderings if more != less]
    if len(walls) == size:
        return Region(np.eye(size), np.array(walls), size - 1)
    try:
        return _polytope(np.array(walls))
    except SolverFailed:
        raise InputError(
            "The solver could not work out which weights meet the weight ranges and orderings. "
            "Widen the narrowest range, or drop an ordering."
        ) from None


def _polytope(walls: Array) -> Region:
    size = walls.shape[1]
    farthest = [
        linear_program(wall, walls, np.zeros(len(walls)), np.ones((1, size)), [1.0])
        for wall in walls
    ]
    if any(result is None for result in farthest):
        raise InputError(
            "No weights meet all the weight ranges and orderings at once. Weights add up to "
            "100%, so widen a range or drop an ordering."
        )
    # A wall that no point gets away from is an equality, and takes a dimension with it.
    tight = np.array([result.fun > -SLACK for result in farthest])
    return _around(walls, np.mean([result.x for result in farthest], axis=0), tight)


def _around(walls: Array, inside: Array, tight: Array) -> Region:
    from scipy.linalg import null_space

    basis = null_space(np.vstack([np.ones(len(inside)), walls[tight]]), rcond=1e-9)
    dimension = basis.shape[1]
    slopes, offsets = walls[~tight] @ basis, walls[~tight] @ inside
    if dimension == 0:
        local = np.zeros((1, 0))
    elif dimension == 1:
        slope = slopes[:, 0]
        ends = -offsets / np.where(np.abs(slope) > 1e-12, slope, 1.0)
        local = np.array([[ends[slope < -1e-12].max()], [ends[slope > 1e-12].min()]])
    else:
        hull = intersection(np.column_stack([slopes, offsets]), np.zeros(dimension))
        _, first = np.unique(hull.intersections.round(8) + 0.0, axis=0, return_index=True)
        local = hull.intersections[first]
    if dimension == 2:
        local = local[np.argsort(np.arctan2(local[:, 1], local[:, 0]))]
    return Region(_tidy(inside + local @ basis.T), walls, dimension)


def _tidy(weights: Array) -> Array:
    # A weight of exactly 0 matters: it is what lets the multiplicative form ignore a criterion.
    weights = np.where(weights < 1e-10, 0.0, weights)
    return weights / weights.sum(axis=1, keepdims=True)


def clip(polygon: Array, walls: Array) -> Array:
    """The part of a convex polygon, or segment, of weights where `walls @ w <= 0`."""
    walls = walls / np.maximum(np.abs(walls).max(axis=1, keepdims=True), 1.0)
    for _ in range(len(walls)):
        if not len(polygon):
            break
        excess = walls @ polygon.T
        over = excess[excess.max(axis=1).argmax()]
        if over.max() <= 1e-13:
            break
        corners = []
        for here in range(len(polygon)):
            after = (here + 1) % len(polygon)
            if over[here] <= 1e-13:
                corners.append(polygon[here])
            if (over[here] > 1e-13) != (over[after] > 1e-13):
                part = over[here] / (over[here] - over[after])
                corners.append(polygon[here] + part * (polygon[after] - polygon[here]))
        polygon = np.array(corners).reshape(-1, polygon.shape[1])
    return polygon


def triangle_through(weights: Array, free: Sequence[int]) -> Array:
    """The corners of the slice in which the `free` weights vary and the rest stay as they are."""
    corners = np.tile(weights, (len(free), 1))
    corners[:, free] = weights[list(free)].sum() * np.eye(len(free))
    return corners
