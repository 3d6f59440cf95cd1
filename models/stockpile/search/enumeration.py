"""Every plan of a small stockpile."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....core.base.arrays import Array
from ....core.front.dominance import distinct_front
from ..scoring import MeasureLimits, ReliabilityTable, SearchSpace

MOST_PLANS = 100_000
MOST_CELLS = 160


def exact_front(
    table: ReliabilityTable, limits: MeasureLimits | None = None
) -> tuple[Array, int] | None:
    """The decisions of the true front within any limits, and how many plans keep the rules, or
    None if there are too many. It is a proof, so it does without the low-rank projection."""
    stock = table.stock
    if stock.allowed.size > MOST_CELLS:
        return None
    space = replace(table.exact_space(), limits=limits)
    if (listed := every_plan(space)) is None:
        return None
    plans, measures = (part[space.shortfall(listed[1]) == 0] for part in listed)
    best = plans[distinct_front(measures[:, space.chosen])]
    return np.array([stock.encode(plan) for plan in best]), len(plans)


def every_plan(space: SearchSpace) -> tuple[Array, Array] | None:
    """All the plans that keep the pins, bars and shelf life, with their measures, or None if
    there are too many."""
    if space.allowed.size > MOST_CELLS or space.sizes.max() > np.iinfo(np.int16).max:
        return None
    slots = len(space.demand)
    plans = np.zeros((1, 0, slots), dtype=np.int16)
    room = space.demand[None]
    for size, allowed in zip(space.sizes, space.allowed, strict=True):
        longer, left, total = [], [], 0
        for tried, split in enumerate(_splits(int(size), space.demand * allowed)):
            fits = (room >= split).all(axis=1)
            fitting = int(fits.sum())
            total += fitting
            if total > MOST_PLANS or tried * (len(room) + 1000) > 30 * MOST_PLANS:
                return None
            added = np.broadcast_to(np.array(split, dtype=np.int16), (fitting, 1, slots))
            longer.append(np.concatenate([plans[fits], added], axis=1))
            left.append(room[fits] - split)
        plans, room = np.concatenate(longer), np.concatenate(left)
    by_slot = space.features.swapaxes(0, 1)
    measures = [
        space.measures((block.transpose(2, 0, 1).astype(float, order="C") @ by_slot).swapaxes(0, 1))
        for block in np.array_split(plans, 1 + len(plans) // 5000)
    ]
    return plans, np.concatenate(measures)


def _splits(size: int, most: Array) -> Iterator[tuple[int, ...]]:
    """Each way to share `size` units between slots that take at `most` so many."""
    if len(most) == 0:
        yield ()
        return
    for first in range(max(size - int(most[1:].sum()), 0), min(size, int(most[0])) + 1):
        for rest in _splits(size - first, most[1:]):
            yield (first, *rest)
