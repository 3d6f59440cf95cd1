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


def knapsack(groups: Sequence[Array], most: float, width: int) -> Array:
    """Choices (down) of an option for each group (across), which cost no more than `most`.

    A group's rows are options: a rising price and a falling loss. Dear groups should come first.
    """
    steps = np.concatenate([np.diff(each, axis=0) for each in groups])
    owner = np.repeat(np.arange(len(groups)), [len(each) - 1 for each in groups])
    order = np.argsort(steps[:, 1] / steps[:, 0], kind="stable")
    steps, owner = steps[order], owner[order]
    totals, choices = np.zeros((1, 2)), np.zeros((1, 0), np.int16)
    for at, options in enumerate(groups):
        least = sum((each[0] for each in groups[at + 1 :]), np.zeros(2))
        price, loss = np.vstack([least, steps[owner > at]]).cumsum(axis=0).T
        totals = (totals[:, None] + options).reshape(-1, 2)
        rows = np.flatnonzero(totals[:, 0] + price[0] <= most)
        bound = totals[rows, 1] + np.interp(most - totals[rows, 0], price, loss)
        rows = rows[np.argsort(bound, kind="stable")]
        rows = rows[moocore.pareto_rank(totals[rows]) < 3][:width]
        before, option = np.divmod(rows, len(options))
        totals, choices = totals[rows], np.column_stack([choices[before], option.astype(np.int16)])
    return choices
