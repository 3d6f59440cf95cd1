"""The best set at many weightings, with a bound that holds at every weighting.

With values p ≥ 0, the sets in hand give h(w) = max p·w, and the true optimum z(w) is convex in w.
So z / h is greatest at a vertex of {w ≥ 0 : p·w ≤ 1 for every p}. Bounding z at those vertices
bounds the loss everywhere, and the worst vertex is where to look next (dual Benson).
"""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Array
from ....core.decide.solvers import SolverFailed, intersection
from ....core.jobs.run import Run
from .classes import Classes, classes_of
from .kernel import around, solutions
from .knapsack import Knapsack, Relaxation

AIM = 0.005
"""The share of the optimum that may be lost."""
FINE, NEAR = 1e-4, 0.002
"""The share within which a short search stops, and a long one."""
SHORT, LONG = 8e6, 2e8
"""Their work, in steps of the kernel for one row."""
WHOLE, CORE = 400, 80
"""With more than `WHOLE` projects, only the `CORE` that are nearest the margin are searched."""
IMPROVEMENTS, MOST_VARIED, FACTORS = 200, 4, (0.5, 0.8, 1.25, 2.0)
MOST_VERTICES, MOST_POINTS, MOST_SANDWICHED, BY_HIGHS = 3_000, 350, 5, 80


class WeightedSearch:
    """Weights here sum to 1, and apply to each criterion as a share of its `top`."""

    def __init__(self, knapsack: Knapsack) -> None:
        self.knapsack = knapsack
        self.top = np.maximum(knapsack.base + np.maximum(knapsack.gains, 0).sum(axis=1), 1)
        self.sets = np.zeros((0, knapsack.size), bool)
        """Every feasible set that was met."""
        self.points = np.zeros((0, len(self.top)))
        self.certified: list[int] = []
        """The rows of `sets` that the gap is proved for."""
        self.gap = 1.0
        self.impossible = False
        """It is proved that no set meets the constraints."""
        self._bounds: dict[bytes, float] = {}
        self._duals: list[tuple[Array, Array]] = []
        self._hard: set[bytes] = set()
        self._by_highs = 0
        self._classes: Classes | None = None

    def add(self, sets: Array) -> None:
        self.sets = np.vstack([self.sets, sets])
        self.points = np.vstack([self.points, self.knapsack.values(sets) / self.top])

    def start(self) -> None:
        """At equal weights, and on each criterion alone. If `sets` is then empty, none was found."""
        size = len(self.top)
        for weights in np.unique(np.vstack([np.eye(size), np.full(size, 1 / size)]), axis=0):
            self._solve(weights)
            if not (len(self.sets) or self.impossible):
                self._solve(weights, hard=True)
            if not len(self.sets):
                return
            self._certify(weights, 0)

    def spread(self, solves: int, run: Run) -> None:
        """Look where most may be lost, until so many weightings have been solved."""
        while len(self._bounds) < solves:
            vertices, loss = self._losses()
            new = [w for w in vertices[loss > 1e-9] if _key(w) not in self._bounds]
            if not new:
                return
            for weights in new[: min(4 + len(self.certified) // 2, solves - len(self._bounds))]:
                self._solve(weights)
                self._certify(weights, FINE if len(vertices) < MOST_VERTICES else np.inf)
            run.report(len(self._bounds) / solves, "Funding the best under different priorities")

    def close(self, solves: int, run: Run) -> None:
        """Work on the vertices that lose more than the `AIM`, and set the `gap`."""
        while True:
            vertices, loss = self._losses()
            self.gap, wide = float(loss[0]), vertices[loss > AIM]
            untried = [w for w in wide if _key(w) not in self._hard]
            if not untried or self._by_highs >= BY_HIGHS or len(self._hard) >= solves:
                return
            grows = len(vertices) < MOST_VERTICES and len(self.certified) < MOST_POINTS
            for weights in _apart(np.array(untried), 4 + len(vertices) // 100):
                self._solve(weights, hard=True)
                self._certify(weights, FINE if grows else np.inf)
            run.report(len(self._hard) / solves, "Proving how close they come")

    def _certify(self, weights: Array, lead: float) -> None:
        """Take in the best set at these weights, if it gains that share over those already in."""
        worth = self.points @ weights
        if not self.certified or worth.max() * (1 - lead) > worth[self.certified].max():
            self.certified.append(int(worth.argmax()))

    def _losses(self) -> tuple[Array, Array]:
        """The vertices, and the most that can be lost at each, with the worst first."""
        points = self.points[self.certified]
        vertices = _vertices(points)
        solved, duals = map(np.array, zip(*self._duals, strict=True))
        bounds = np.array([self._bounds.get(_key(each), np.inf) for each in vertices])
        for rows in np.array_split(np.arange(len(vertices)), 1 + len(vertices) // 500):
            distance = (solved**2).sum(axis=1) - 2 * vertices[rows] @ solved.T
            for near in np.argsort(distance, axis=1, kind="stable")[:, :3].T:
                borrowed = self.knapsack.bound(vertices[rows] / self.top, duals[near])
                bounds[rows] = np.minimum(bounds[rows], borrowed)
        if len(self.top) <= MOST_SANDWICHED:
            bounds = np.minimum(bounds, self._between(vertices))
        held = (vertices @ points.T).max(axis=1)
        loss = np.maximum(bounds - held, 0) / np.maximum(bounds, 1e-300)
        order = np.argsort(-loss, kind="stable")
        return vertices[order], loss[order]

    def _between(self, weights: Array) -> Array:
        """Every set lies in {y ≥ 0 : w·y ≤ the bound at w}, whose corners so bound any weighting."""
        solved = np.array([*map(np.frombuffer, self._bounds)])
        bounds = np.clip([*self._bounds.values()], 1e-7, 1) * (1 + 1e-8)
        corners = _corners(solved / bounds[:, None])
        return np.array([(corners @ each).max() for each in weights])

    def _solve(self, weights: Array, hard: bool = False) -> None:
        """A `hard` weighting gets a longer and less exacting search, and then HiGHS."""
        patient = hard and self._by_highs <= 2 + len(self._hard) // 2
        bound = self._in_core(weights, *((NEAR, LONG) if patient else (FINE, SHORT)))
        if hard:
            self._hard.add(_key(weights))
        if hard and (self.points @ weights).max(initial=-1) < (1 - 1.5 * NEAR) * bound:
            self._by_highs += 1
            found, proved = self.knapsack.by_highs(weights / self.top, NEAR)
            self.add(self.sets[:0] if found is None else found[None])
            bound = proved if not len(self.sets) else min(bound, np.inf if proved < 0 else proved)
        self.impossible = bound == -np.inf and not len(self.sets)
        # A solver that calls a feasible program infeasible has proved nothing.
        bound = np.inf if bound == -np.inf else bound
        self._bounds[_key(weights)] = min(bound, self._bounds.get(_key(weights), np.inf))

    def _in_core(self, shares: Array, within: float, work: float) -> float:
        """Projects far from the margin stay as the relaxation has them, and the rest are searched.

        To change one of those that stay costs its reduced profit, which bounds what was not tried.
        """
        knapsack, weights = self.knapsack, shares / self.top
        try:
            relaxed = knapsack.relaxed(weights)
        except SolverFailed:
            relaxed = Relaxation(np.zeros(knapsack.size), np.zeros(len(knapsack.room)))
        self._duals.append((shares, relaxed.duals if relaxed else np.zeros(len(knapsack.room))))
        if relaxed is None:
            return -np.inf
        bound = float(knapsack.bound(weights, relaxed.duals))
        profits = knapsack.reduced_profits(weights, relaxed.duals)
        in_part = np.abs(relaxed.x - 0.5) < 0.5 - 1e-7
        order, funded = np.argsort(np.abs(profits) - in_part, kind="stable"), relaxed.x > 0.5
        if knapsack.size <= WHOLE:
            free, core, binding = np.arange(knapsack.size), knapsack, np.arange(len(knapsack.room))
            classes = self._classes = self._classes or classes_of(knapsack)
        else:
            free = order[:CORE]
            core, binding = knapsack.restricted(free, funded)
            classes = classes_of(core)
        rows = np.vstack([weights @ classes.gains, -classes.uses])
        best, step = (self.points @ shares).max(initial=-1), within * max(bound, 1e-9)
        needs = np.append(best + step - weights @ core.base, -core.room[classes.kept])
        centre = np.append(1.0, relaxed.duals[binding[classes.kept]])
        # A last row, which any set meets, breaks ties towards the relaxation's own choice.
        rows = np.vstack([rows, classes.options @ (2 * relaxed.x[free] - 1)])
        needs, centre = np.append(needs, -len(free)), np.append(centre, 1e-9 * abs(bound))
        blends = around(centre, min(len(centre) - 1, MOST_VARIED), FACTORS)
        found, _, finished = solutions(
            rows, classes.starts, needs, blends, work, IMPROVEMENTS, step
        )
        sets = np.tile(funded, (len(found[-3:]), 1))
        sets[:, free] = classes.sets(found[-3:])
        self.add(sets)
        if not (finished and len(self.sets)):
            return bound
        untried = bound - np.where(funded, profits, -profits)[order[len(free) :]].min(
            initial=np.inf
        )
        return float(min(bound, max((self.points @ shares).max() + step, untried)))


def _key(weights: Array) -> bytes:
    return bytes((weights.round(9) + 0.0).tobytes())


def _apart(weights: Array, most: int) -> Array:
    """The first, and others far from it, since a bound at one weighting serves its neighbours too."""
    picked = [0]
    while len(picked) < min(most, len(weights)):
        picked.append(
            int(np.abs(weights[:, None] - weights[picked]).sum(axis=2).min(axis=1).argmax())
        )
    return weights[picked]


def _corners(walls: Array) -> Array:
    """Those of {v ≥ 0 : wall·v ≤ 1}, apart from 0."""
    size = walls.shape[1]
    if size == 1:
        return 1 / walls.max(axis=0, keepdims=True)
    # Qhull needs a point well inside, so each axis is scaled to the body's reach along it.
    reach = 1 / walls.max(axis=0)
    sides = np.vstack([walls * reach, -np.eye(size)])
    sides = np.column_stack([sides, [-1] * len(walls) + [0] * size])
    corners = intersection(sides, np.full(size, 0.5 / size)).intersections.clip(0)
    return np.asarray(corners[corners.sum(axis=1) > 0.5] * reach)


def _vertices(points: Array) -> Array:
    """The weightings at which the best of these points changes, scaled to sum to 1."""
    # The last point only closes the body where every set is at 0 on some criterion.
    corners = _corners(np.vstack([points, np.full(points.shape[1], 1e-7)]))
    corners /= corners.sum(axis=1, keepdims=True)
    return np.asarray(corners[np.unique(corners.round(9), axis=0, return_index=True)[1]])
