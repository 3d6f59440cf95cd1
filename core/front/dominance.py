"""Dominance. Every function takes costs: one row for each alternative, less being better."""

from __future__ import annotations

import moocore
import numpy as np

from ..base.arrays import Array


def on_front(costs: Array) -> Array:
    """Which rows no other row beats. Equal rows all stay."""
    if len(costs) == 0:
        return np.zeros(0, dtype=bool)
    if costs.shape[1] == 1:
        return costs[:, 0] == costs.min()
    return np.asarray(moocore.is_nondominated(costs, keep_weakly=True), dtype=bool)


def distinct_front(costs: Array) -> Array:
    """Row numbers of the front, in order, keeping the first of any equal rows."""
    rows = np.flatnonzero(on_front(costs))
    _, first = np.unique(costs[rows], axis=0, return_index=True)
    return rows[np.sort(first)]


def layers(costs: Array, deepest: int = 3) -> Array:
    """1 for the front, 2 for the front of the rest, and so on; 0 below the `deepest` layer.

    `moocore.pareto_rank` serves for two criteria. With more, it peels off every layer in turn,
    and a large table has thousands.
    """
    layer = np.zeros(len(costs), dtype=int)
    for depth in range(1, deepest + 1):
        rest = np.flatnonzero(layer == 0)
        if not len(rest):
            break
        layer[rest[on_front(costs[rest])]] = depth
    return layer


def first_to_beat(costs: Array, rivals: Array) -> Array:
    """For each row, the first of `rivals` that dominates it, or -1."""
    found = np.full(len(costs), -1)
    open_rows = np.arange(len(costs))
    start = 0
    while start < len(rivals) and len(open_rows):
        # Good rivals come first and settle most rows, so the blocks grow as the rows thin out.
        block = rivals[start : start + max(1, 500_000 // len(open_rows))]
        rows = costs[open_rows]
        no_worse = np.ones((len(rows), len(block)), dtype=bool)
        better = np.zeros_like(no_worse)
        for mine, theirs in zip(rows.T, block.T, strict=True):
            no_worse &= theirs <= mine[:, None]
            better |= theirs < mine[:, None]
        beats = no_worse & better
        beaten = beats.any(axis=1)
        found[open_rows[beaten]] = start + beats[beaten].argmax(axis=1)
        open_rows = open_rows[~beaten]
        start += len(block)
    return found
