"""The multiple-choice knapsack: one option from each group, for the least loss within a price.

Groups are added one at a time, and only partial choices on or near the front of price and loss are
kept (Nemhauser and Ullmann). Past `width` of them, those with the best bound from the linear
relaxation of the groups to come stay. With room for all, the best choice is exact.
"""

from __future__ import annotations

from collections.abc import Sequence

import moocore
import numpy as np

from ....core.base.arrays import Array


def knapsack(groups: Sequence[Array], most: float | Sequence[float], width: int) -> Array:
    """Choices (down) of an option for each group (across), which cost no more than `most`.

    A group's rows are options: a rising price and a falling loss. Dear groups should come first.
    Further columns are prices of other kinds, which never fall, and `most` then limits each kind.
    """
    limits, size = np.atleast_1d(most), groups[0].shape[1]
    kinds = [0, *range(2, size)]
    steps = np.concatenate([np.diff(each, axis=0) for each in groups])
    owner = np.repeat(np.arange(len(groups)), [len(each) - 1 for each in groups])
    orders = [
        np.argsort(steps[:, 1] / np.maximum(steps[:, k], 1e-100), kind="stable") for k in kinds
    ]
    totals, choices = np.zeros((1, size)), np.zeros((1, 0), np.int16)
    for at, options in enumerate(groups):
        least = sum((each[0] for each in groups[at + 1 :]), np.zeros(size))
        totals = (totals[:, None] + options).reshape(-1, size)
        rows = np.flatnonzero((totals[:, kinds] + least[kinds] <= limits).all(axis=1))
        bounds = []
        for kind, limit, order in zip(kinds, limits, orders, strict=True):
            rest = np.vstack([least, steps[order[owner[order] > at]]]).cumsum(axis=0)
            bounds.append(np.interp(limit - totals[rows, kind], rest[:, kind], rest[:, 1]))
        rows = rows[np.argsort(totals[rows, 1] + np.max(bounds, axis=0), kind="stable")]
        rows = rows[moocore.pareto_rank(totals[rows]) < 3][:width]
        before, option = np.divmod(rows, len(options))
        totals, choices = totals[rows], np.column_stack([choices[before], option.astype(np.int16)])
    return choices
