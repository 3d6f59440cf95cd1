"""Rows so far behind the rest on some criterion that they alone set its scale."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array

FAR = 8.0
"""The gap before an outlier is at least this many times the range of all the rest."""


def outliers(costs: Array, judged: Array) -> Array:
    """Which rows those are, on the criteria that are `judged`. They are few, and leave a choice."""
    found = np.zeros(len(costs), bool)
    most = min(max(2, len(costs) // 10), len(costs) - 2)
    for column in costs.T[judged] / 2 if most > 0 else ():
        tail = np.sort(column)[-most - 1 :]
        rest = tail[:-1] - column.min()
        if len(gaps := np.flatnonzero((rest > 0) & (np.diff(tail) / FAR >= rest))):
            found |= column > tail[gaps[0]]
    left = costs[~found]
    return found if len(left) and (left != left[0]).any() else np.zeros(len(costs), bool)
