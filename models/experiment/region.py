"""The settings that may be advised: inside the design's box or sphere, and on each factor's steps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.base.arrays import Array
from .factors import Factor

SLACK = 1e-9
BEYOND_THE_RUNS = 1.1
"""The most that a point's squared Mahalanobis distance may be, against that of the farthest run."""


@dataclass(frozen=True, eq=False)
class Region:
    factors: Sequence[Factor]
    shape: str
    low: Array
    high: Array
    """For each factor, the ends of what is allowed."""
    radius: float
    """In coded units. It is infinite for a box."""
    ellipsoid: tuple[Array, Array] | None
    """Its centre m and a matrix L, in coded units: a point x is inside if |(x − m) L| ≤ 1. It cuts
    off the corners that a design left out."""

    @classmethod
    def of(cls, factors: Sequence[Factor], runs: Array, shape: str | None) -> Region:
        low, high = runs.min(axis=0), runs.max(axis=0)
        numeric = [at for at, each in enumerate(factors) if not each.categories]
        if not numeric:
            return cls(factors, "box", low, high, math.inf, None)
        coded = np.unique(np.hstack([factors[at].coded(runs[:, at]) for at in numeric]), axis=0)
        reach, distances = np.abs(coded).max(axis=0), np.linalg.norm(coded, axis=1)
        axial, corner = reach > 1 + SLACK, math.sqrt(len(numeric))
        cornered = distances.max() >= 0.97 * corner
        if axial.any():
            radius = reach.min() if axial.all() else min(reach.max(), corner)
        else:
            radius = 1.0 if cornered else distances.max()
        ellipsoid = None if shape else _ellipsoid(coded)
        if (shape or ("box" if cornered and not axial.any() else "sphere")) == "sphere":
            return cls(factors, "sphere", low, high, float(radius), ellipsoid)
        low[numeric], high[numeric] = np.array(
            [(factors[at].low, factors[at].high) for at in numeric]
        ).T
        return cls(factors, "box", low, high, math.inf, ellipsoid)

    @cached_property
    def numeric(self) -> Array:
        return np.array([not each.categories for each in self.factors])

    @cached_property
    def _scale(self) -> Array:
        return np.array([(each.centre, each.half) for each in self.factors])[self.numeric].T

    @cached_property
    def _lattice(self) -> tuple[Array, Array, Array, Array]:
        """Each factor's origin and step, and the fewest and most steps that stay within its ends."""
        origin, step = np.array([(each.origin, each.step) for each in self.factors]).T
        first = np.ceil((self.low - origin) / step - 1e-6)
        return origin, step, first, np.floor((self.high - origin) / step + 1e-6)

    @property
    def steps(self) -> Array:
        return self._lattice[1]

    @property
    def choices(self) -> Array:
        """How many values each factor can be set to."""
        return np.asarray(self._lattice[3] - self._lattice[2] + 1)

    def coded(self, points: Array) -> Array:
        return np.asarray((points[:, self.numeric] - self._scale[0]) / self._scale[1])

    def excess(self, points: Array) -> Array:
        """0 inside the region, and growing with the distance from it."""
        coded, span = self.coded(points), self.high - self.low
        found = (np.maximum(self.low - points, points - self.high) / span).max(axis=1)
        found = np.maximum(found, np.linalg.norm(coded, axis=1) / self.radius - 1)
        if self.ellipsoid:
            centre, root = self.ellipsoid
            found = np.maximum(found, np.linalg.norm((coded - centre) @ root, axis=1) - 1)
        return np.where(found > SLACK, found, 0.0)

    def projected(self, points: Array) -> Array:
        """Each point, drawn in towards the centre until it is inside."""
        points = np.clip(points, self.low, self.high)
        coded = self.coded(points)
        coded /= np.maximum(np.linalg.norm(coded, axis=1, keepdims=True) / self.radius, 1)
        if self.ellipsoid:
            centre, root = self.ellipsoid
            size = np.linalg.norm((coded - centre) @ root, axis=1, keepdims=True)
            coded = centre + (coded - centre) / np.maximum(size, 1)
        points[:, self.numeric] = self._scale[0] + coded * self._scale[1]
        return points

    def snapped(self, points: Array) -> Array:
        """Near these points, ones that can be set. Coarse steps may leave some outside the region."""
        origin, step, first, last = self._lattice
        places = (self.projected(points) - origin) / step
        whole = np.clip(places.round(), first, last)
        # What rounding would take outside is rounded towards the centre instead.
        outside = self.excess(origin + whole * step) > 0
        middle = ((self.low + self.high) / 2 - origin) / step
        inward = np.where(places > middle, np.floor(places), np.ceil(places))[outside]
        whole[outside] = np.where(self.numeric, np.clip(inward, first, last), whole[outside])
        return np.asarray(origin + whole * step)

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        """Spread over the region, with a good share on its edge, where the best often lies."""
        margin = np.where(self.numeric, 0.1 * (self.high - self.low), 0.5)
        return self.snapped(rng.uniform(self.low - margin, self.high + margin, (size, len(margin))))

    def values_of(self, at: int, most: int) -> Array:
        """Those that one factor can be set to, or an even spread of `most` of them."""
        origin, step, first, last = (each[at] for each in self._lattice)
        places = np.unique(np.linspace(first, last, int(min(most, last - first + 1))).round())
        return self.tidied(origin + places * step)

    @staticmethod
    def tidied(points: Array) -> Array:
        """Without the noise that floating point adds to a whole number of steps."""
        size = np.abs(points).max(axis=0, initial=1e-300)
        cleared = np.where(np.abs(points) < 1e-12 * size, 0.0, points)
        return np.array([float(f"{each:.12g}") for each in cleared.ravel()]).reshape(points.shape)


def _ellipsoid(coded: Array) -> tuple[Array, Array] | None:
    centre = coded.mean(axis=0)
    _, sizes, axes = np.linalg.svd(coded - centre, full_matrices=False)
    if sizes.min() < 1e-9:  # the fit will say which factors move together
        return None
    root = axes.T / sizes
    farthest = np.linalg.norm((coded - centre) @ root, axis=1).max()
    return centre, root / farthest / math.sqrt(BEYOND_THE_RUNS)
