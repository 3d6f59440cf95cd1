"""The knapsack in multiple-choice form: projects that rules tie together are one class, whose
options are the ways to fund them. A bound that takes each class's best option then knows the rules.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from .knapsack import Knapsack

MOST_OPTIONS, WIDEST_RULE = 100, 12


@dataclass(frozen=True, eq=False)
class Classes:
    options: Any
    """Sparse: the projects (across) that each option (down) funds."""
    starts: Array
    """Each class's first option."""
    kept: Array
    """The knapsack's constraints that no class takes care of."""
    gains: Array
    uses: Array
    """These two have a column for each option."""

    def sets(self, picks: Array) -> Array:
        """From rows that hold an option of each class."""
        taken = np.zeros((len(picks), self.options.shape[0]))
        np.put_along_axis(taken, picks, 1, axis=1)
        return np.asarray(taken @ self.options > 0)


def classes_of(knapsack: Knapsack) -> Classes:
    from scipy import sparse

    uses, size = knapsack.uses, knapsack.size
    # An option is a number with a bit for each project. A class goes by its first project.
    head, options, kept = np.arange(size), {at: [0, 1 << at] for at in range(size)}, []
    widths = np.diff(uses.indptr)
    for row in np.argsort(widths, kind="stable").tolist():
        own = slice(uses.indptr[row], uses.indptr[row + 1])
        terms = list(zip(uses.indices[own].tolist(), uses.data[own].tolist(), strict=True))
        heads = np.unique(head[uses.indices[own]]).tolist()
        joined = 0 < len(terms) <= WIDEST_RULE and _joined(
            [options[each] for each in heads], terms, knapsack.room[row]
        )
        if joined:
            head[np.isin(head, heads)] = heads[0]
            for each in heads[1:]:
                del options[each]
            options[heads[0]] = joined
        else:
            kept.append(row)
    every = [option for own in options.values() for option in own]
    bits = b"".join(option.to_bytes((size + 7) // 8, "little") for option in every)
    funded = np.unpackbits(np.frombuffer(bits, np.uint8).reshape(len(every), -1), 1, size, "little")
    matrix, rows = sparse.csr_array(funded, dtype=float), np.array(sorted(kept), int)
    starts = np.cumsum([0, *map(len, options.values())])[:-1]
    return Classes(
        matrix, starts, rows, knapsack.gains @ matrix.T, (uses[rows] @ matrix.T).toarray()
    )


def _joined(classes: list[list[int]], terms: list[tuple[int, float]], room: float) -> list[int]:
    """The options of several classes together that meet one constraint, unless they are too many."""
    used_by = [[sum(use for at, use in terms if each >> at & 1) for each in own] for own in classes]
    found, room = [(0, 0.0)], room - sum(map(min, used_by))
    for options, uses in zip(classes, used_by, strict=True):
        # Each class is charged for what it uses above its least, so a part that fails can go.
        extra = [use - min(uses) for use in uses]
        found = [
            (option | more, used + charge)
            for option, used in found
            for more, charge in zip(options, extra, strict=True)
            if used + charge <= room
        ]
        if len(found) > MOST_OPTIONS:
            return []
    return [option for option, _ in found]
