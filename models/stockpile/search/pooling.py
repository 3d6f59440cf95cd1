"""Like groups pooled into bins, which keeps the fractional problem small."""

from __future__ import annotations

import heapq
from dataclasses import replace

import numpy as np

from ....core.base.arrays import Array
from ..feasibility import kinds_of
from ..scoring import EXACT_GROUPS, SearchSpace


def coarsened(space: SearchSpace, bins: int) -> tuple[SearchSpace, Array]:
    """Like groups of one kind pooled into `bins` (up to three times as many if there are many
    kinds), and each group's bin."""
    groups = len(space.sizes)
    if groups <= (bins if space.one_curve else max(bins, EXACT_GROUPS)):
        return space, np.arange(groups)
    kind, _, kind_sizes = kinds_of(space.allowed, space.sizes)
    most = bins * min(len(kind_sizes) ** 0.3, 3)
    keys = _by_age(space, kind, kind_sizes, most) if space.one_curve else _alike(space, kind, most)
    _, first, pool = np.unique(keys, return_index=True, return_inverse=True)
    sizes = np.bincount(pool, space.sizes).astype(np.int64)
    features = np.zeros((len(first), *space.features.shape[1:]))
    np.add.at(features, pool, space.features * (space.sizes / sizes[pool])[:, None, None])
    return replace(space, features=features, sizes=sizes, allowed=space.allowed[first]), pool


def _by_age(space: SearchSpace, kind: Array, kind_sizes: Array, bins: float) -> Array:
    # Bins are narrow both in the share of the units and in reliability.
    level = space.features[:, :, 0] @ space.demand
    travelled = np.cumsum(np.abs(np.diff(level, prepend=level[0])))
    place = (np.cumsum(space.sizes) / space.sizes.sum() + travelled / (travelled[-1] or 1)) / 2
    # Pooling costs a kind its size times the square of its bins' width, so the least total
    # cost for a given number of bins has a width that goes with the cube root.
    low, high = np.ones(len(kind_sizes)), np.zeros(len(kind_sizes))
    np.minimum.at(low, kind, place)
    np.maximum.at(high, kind, place)
    span = high - low + 1e-9
    claim = np.cbrt(kind_sizes * span**2)
    steps = np.ceil(claim / claim.sum() * bins)
    step = ((place - low[kind]) / span[kind] * steps[kind]).astype(int)
    return kind * int(4 * bins) + step


def _alike(space: SearchSpace, kind: Array, bins: float) -> Array:
    """The bin that varies the most is halved along its widest feature, again and again."""
    points = (space.features[..., :4] * space.demand[:, None]).reshape(len(kind), -1)

    def entry(members: Array) -> tuple[float, int, Array, Array]:
        weights = space.sizes[members]
        offsets = points[members] - np.average(points[members], axis=0, weights=weights)
        squares = weights @ offsets**2
        return -squares.sum(), members[0], members, offsets[:, squares.argmax()] > 0

    heap = sorted(entry(np.flatnonzero(kind == each)) for each in range(kind.max() + 1))
    while len(heap) < bins and 0 < heap[0][3].sum() < len(heap[0][3]):
        *_, members, above = heapq.heappop(heap)
        for half in (above, ~above):
            heapq.heappush(heap, entry(members[half]))
    keys = np.zeros(len(kind), dtype=np.intp)
    for _, first, members, _ in heap:
        keys[members] = first
    return keys
