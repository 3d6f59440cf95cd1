"""How good a front is, and how fast a run reached it. Points are scaled costs: less is better."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import moocore
import numpy as np

from ..base.arrays import Array
from ..front.dominance import distinct_front

REFERENCE = 1.1
"""The reference point, on every scaled criterion. Being past 1, it lets the extremes count."""
EXACT_CRITERIA = 4
RAYS = 4096
MOST_POINTS = 2000


@dataclass(frozen=True, eq=False)
class Normalisation:
    """Puts the merged front of some runs between 0 and 1 on every criterion."""

    ideal: Array
    span: Array

    @classmethod
    def of(cls, fronts: Sequence[Array]) -> Normalisation:
        everything = np.concatenate(fronts)
        merged = everything[distinct_front(everything)]
        # Where the merged front has no width, the runs that missed it set the scale.
        span = np.ptp(merged, axis=0)
        span = np.where(span > 0, span, np.ptp(everything, axis=0))
        return cls(merged.min(axis=0), np.where(span > 0, span, 1))

    def __call__(self, costs: Array) -> Array:
        return (costs - self.ideal) / self.span


def hypervolume(points: Array) -> float:
    """The volume that `points` dominate, as a share of the box from 0 to the reference point."""
    return float(hypervolume_growth([points])[0])


def hypervolume_growth(batches: Sequence[Array]) -> Array:
    """The hypervolume of the first batch, of the first two together, and so on.

    It is exact up to four criteria. Beyond, it is estimated along fixed rays, to about 1%.
    """
    criteria = batches[0].shape[1]
    if criteria > EXACT_CRITERIA:
        return _growth_along_rays(batches)
    front, volumes = batches[0][:0], []
    for batch in batches:
        front = np.concatenate([front, batch[(batch < REFERENCE).all(axis=1)]])
        front = front[distinct_front(front)]
        volumes.append(moocore.hypervolume(front, ref=REFERENCE) if len(front) else 0.0)
    return np.array(volumes) / REFERENCE**criteria


def _growth_along_rays(batches: Sequence[Array]) -> Array:
    # A ray from the reference point leaves the dominated region at its `reach`. The volume is
    # the mean of reach ** criteria, here relative to the same mean for the whole box.
    criteria = batches[0].shape[1]
    rays = np.abs(np.random.default_rng(0).normal(size=(criteria, RAYS))).astype(np.float32)
    rays /= np.linalg.norm(rays, axis=0)
    box = ((REFERENCE / rays).min(axis=0) ** criteria).mean()
    reach, volumes = np.zeros(RAYS), []
    for batch in batches:
        room = (REFERENCE - batch[distinct_front(batch)]).astype(np.float32)
        for start in range(0, len(room), 32):
            lengths = room[start : start + 32, :, None] / rays
            reach = np.maximum(reach, lengths.min(axis=1).max(axis=0))
        volumes.append((reach**criteria).mean() / box)
    return np.array(volumes)


def distances(points: Array, reference: Array) -> tuple[float, float]:
    """IGD and IGD+: the mean distance from a `reference` point to the nearest of `points`."""
    reference = _at_most(reference)
    if points.shape[1] == 1:
        gap = float(points.min() - reference.min())
        return abs(gap), max(gap, 0.0)
    return moocore.igd(points, ref=reference), moocore.igd_plus(points, ref=reference)


def diversity(points: Array) -> float:
    """The mean distance between two of `points`."""
    from scipy.spatial.distance import pdist

    return float(pdist(_at_most(points)).mean()) if len(points) > 1 else 0.0


def _at_most(points: Array) -> Array:
    return points[np.lexsort(points.T)][:: math.ceil(len(points) / MOST_POINTS)]


def paired_margin(differences: Array) -> float | None:
    """Half the width of the 95% interval for the mean of `differences`, if there are several."""
    from scipy.special import stdtrit

    seeds = len(differences)
    if seeds < 2:
        return None
    return float(stdtrit(seeds - 1, 0.975) * np.std(differences, ddof=1) / math.sqrt(seeds))
