"""Who wins where in a weight region: exactly on a line or a polygon, and by sampling beyond.

Under either form, alternative i ranks by a linear function aᵢ·w of the weights (`linear_form`).
It wins in the convex cell {w in the region: (aⱼ − aᵢ)·w ≤ 0 for every j}. Those cells are the
faces of the upper envelope t = maxᵢ aᵢ·w, seen from below: a minimisation diagram, as in
Edelsbrunner and Seidel, "Voronoi diagrams and arrangements" (1986).

On a polygon, write w = centre + x·u + y·v. Each score is then a plane t = pᵢx + qᵢy + rᵢ, and the
envelope is the floor of the body {t ≥ every plane, (x, y) in the polygon, t ≤ a ceiling}. Qhull
intersects these half-spaces in O(n log n). The vertices that touch plane i, sorted by angle, are
its cell, and its share is their area by the shoelace formula, ½ Σ (xₖyₖ₊₁ − xₖ₊₁yₖ).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from .desirability import efficiency, linear_form, scores
from .preferences import Form
from .region import Region
from .solvers import SolverFailed, intersection

BLOCK = 2_000_000
"""Scores held in memory at once."""
TILE = 65_536
"""Scores that fit in a processor's cache."""


@dataclass(frozen=True, eq=False)
class Cell:
    """The weights at which `rows`, which are level with each other, score highest."""

    rows: Array
    corners: Array
    share: float


def all_score_zero(desirability: Array, corners: Array, form: Form) -> bool:
    """Whether every product is 0 throughout the inside of the region with these corners."""
    counted = corners.max(axis=0) > 0
    return form == "multiplicative" and bool((desirability[:, counted] <= 0).any(axis=1).all())


def _distinct(desirability: Array, corners: Array, form: Form) -> tuple[Array, Array, Array]:
    """Linear coefficients of those that might win, the rows that have any, and which each has."""
    counted = corners.max(axis=0) > 0
    rows = np.arange(len(desirability))
    if all_score_zero(desirability, corners, form):
        return np.zeros((1, len(counted))), rows, np.zeros(len(rows), int)
    if form == "multiplicative":
        rows = rows[(desirability[:, counted] > 0).all(axis=1)]
    linear = linear_form(desirability[rows], form) * counted
    # Scores at a spanning set of corners fix the scores everywhere.
    fixed = (linear @ _spanning(corners).T).round(11) + 0.0
    order = np.argsort(fixed[:, 0], kind="stable")
    if (np.diff(fixed[order, 0]) == 0).any():  # sorting whole rows is slow, and seldom needed
        _, first, group = np.unique(fixed, axis=0, return_index=True, return_inverse=True)
        return linear[first], rows, group
    return linear[order], rows, np.argsort(order)


def _highest(linear: Array, weights: Array) -> Array:
    """The first row with the highest weighted sum, at each row of weights."""
    best, found = np.full(len(weights), -np.inf), np.zeros(len(weights), int)
    size = min(len(linear), TILE // 16)
    for start in range(0, len(linear), size):
        columns = np.ascontiguousarray(linear[start : start + size].T)
        for at in range(0, len(weights), TILE // size):
            some = np.arange(at, min(at + TILE // size, len(weights)))
            score = weights[some] @ columns
            top = score.argmax(axis=1)
            value = score[np.arange(len(some)), top]
            better = value > best[some]
            best[some[better]], found[some[better]] = value[better], start + top[better]
    return found


def _spanning(corners: Array) -> Array:
    if len(corners) <= corners.shape[1]:
        return corners
    _, lengths, axes = np.linalg.svd(corners, full_matrices=False)
    return axes[lengths > 1e-9]


def winning_cells(desirability: Array, form: Form, corners: Array) -> list[Cell]:
    """The exact cells in a segment (two corners) or a convex polygon (corners in order)."""
    linear, rows, group = _distinct(desirability, corners, form)
    members = np.split(rows[np.argsort(group, kind="stable")], np.bincount(group).cumsum()[:-1])
    if len(members) == 1:
        return [Cell(members[0], corners, 1.0)]
    centre = corners.mean(axis=0)
    outline, axes = _flatten(corners - centre)

    # Above the polygon lies the body {(x, y, t): t >= every score}. Its floor has one flat face
    # for each winner.
    planes = np.column_stack([linear @ axes.T, linear @ centre])
    planes -= planes[planes[:, 2].argmax()]
    planes /= max(np.abs(planes).max(), 1e-300)
    ceiling = (planes[:, :2] @ outline.T + planes[:, 2:]).max() + 2
    edges = np.roll(outline, -1, axis=0) - outline
    normals = np.column_stack([edges[:, 1], -edges[:, 0]])
    normals *= np.sign((normals * outline).sum(axis=1, keepdims=True))
    halfspaces = np.vstack(
        [
            np.insert(planes, 2, -1.0, axis=1),
            np.column_stack([normals, np.zeros(len(normals)), -(normals * outline).sum(axis=1)]),
            [0.0, 0.0, 1.0, -ceiling],
        ]
    )
    try:
        body = intersection(halfspaces, np.array([0.0, 0.0, ceiling - 1]), "Q12")
    except SolverFailed:
        raise InputError(
            "The solver could not work out what wins at which weights. Round the values to "
            "fewer digits, or widen the narrowest weight range."
        ) from None

    owner = np.concatenate(body.dual_facets)
    points = np.repeat(body.intersections[:, :2], list(map(len, body.dual_facets)), axis=0)
    owner, points = owner[owner < len(planes)], points[owner < len(planes)]
    owners, face, sizes = np.unique(owner, return_inverse=True, return_counts=True)
    middles = np.column_stack([np.bincount(face, column) / sizes for column in points.T])
    around = points - middles[face]
    order = np.lexsort((np.arctan2(around[:, 1], around[:, 0]), face))
    face, around = face[order], around[order]
    ends = np.cumsum(sizes)
    following = np.arange(1, len(face) + 1)
    following[ends - 1] = ends - sizes
    areas = np.bincount(
        face, around[:, 0] * around[following, 1] - around[:, 1] * around[following, 0]
    )
    polygons = np.split(centre + points[order] @ axes, ends[:-1])
    return [
        Cell(members[index], polygon, share)
        for index, polygon, share in zip(owners, polygons, areas / areas.sum(), strict=True)
        if share > 1e-12
    ]


def _flatten(offsets: Array) -> tuple[Array, Array]:
    """Plane coordinates of unit size, and the axes that turn them back into weights."""
    if len(offsets) == 2:  # a segment is a square along one side of which nothing changes
        square = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
        return square, np.array([offsets[1], np.zeros(offsets.shape[1])])
    flat, lengths, axes = np.linalg.svd(offsets, full_matrices=False)
    return flat[:, :2], axes[:2] * lengths[:2, None]


def shares(desirability: Array, form: Form, region: Region) -> tuple[Array, int]:
    """The fraction of the region that each row wins, and the sample size: 0 if it is exact."""
    share = np.zeros(len(desirability))
    if region.dimension in (1, 2):
        for cell in winning_cells(desirability, form, region.vertices):
            share[cell.rows] = cell.share / len(cell.rows)
        return share, 0
    linear, rows, group = _distinct(desirability, region.vertices, form)
    exact = region.dimension == 0 or len(linear) == 1
    weights = region.vertices[:1] if exact else region.sample(sample_size(len(linear), region))
    wins = np.bincount(_highest(linear, weights), minlength=len(linear))
    share[rows] = (wins / len(weights) / np.bincount(group))[group]
    return share, 0 if exact else len(weights)


def sample_size(alternatives: int, region: Region) -> int:
    most = 100_000 if region.whole else 20_000
    return int(np.clip(200_000_000 // alternatives, 4_000, most)) // 1000 * 1000


def sampling_error(samples: int) -> float:
    """The widest 95% margin on a fraction estimated from so many independent samples."""
    return 0.98 / samples**0.5 if samples else 0.0


def best_scores(desirability: Array, form: Form, weights: Array) -> Array:
    blocks = _blocks(weights, desirability)
    return np.concatenate([scores(desirability, part, form).max(axis=0) for part in blocks])


def winning_rows(desirability: Array, form: Form, weights: Array) -> Array:
    """The first row with the best score at each weighting."""
    return _highest(linear_form(desirability, form), weights)


def worst_efficiency(desirability: Array, form: Form, region: Region) -> Array:
    """Each row's lowest efficiency over the region, exactly.

    Efficiency is quasi-concave in the weights under both forms, so it is lowest at a vertex.
    """
    worst = np.ones(len(desirability))
    for vertices in _blocks(region.vertices, desirability):
        score = scores(desirability, vertices, form)
        worst = np.minimum(worst, efficiency(score, score.max(axis=0)).min(axis=1))
    return worst


def _blocks(weights: Array, rows: Array) -> list[Array]:
    step = max(1, BLOCK // len(rows))
    return [weights[start : start + step] for start in range(0, len(weights), step)]
