"""Rows so far behind the rest on some criterion that they alone set its scale."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array

FAR, LARGE = 8.0, 0.1
"""The gap before an outlier is so many times the range of the rest, and this share of their size."""


def outliers(costs: Array, judged: Array) -> Array:
    """Which rows those are, on the criteria that are `judged`. They are few, and leave a choice."""
    most, beyond = min(max(2, len(costs) // 10), len(costs) - 2), []
    for column in costs.T[judged] / 2 if most > 0 else ():
        tail = np.sort(column)[-most - 1 :]
        rest, gap = tail[:-1] - column.min(), np.diff(tail)
        size = np.maximum(np.abs(tail[:-1]), abs(column.min()))
        far = np.flatnonzero((rest > 0) & (gap / FAR >= rest) & (gap >= LARGE * size))
        beyond += [(size[at] / gap[at], column > tail[at]) for at in far]
    found = np.zeros(len(costs), bool)
    for _, rows in sorted(beyond, key=lambda each: each[0]):
        left = costs[~(found | rows)]
        found |= rows & bool(len(left) and (left != left[0]).any())
    return found
