"""The compiled parts: a depth-first search for sets that meet C·x ≥ d, and the zones to search."""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Array
from ....core.base.compiling import jit

ROUNDING = 1e-11
BULK = 0.3
"""How much a class's size counts beside its sureness in the order of the search."""


@jit()
def _descend(
    loss: Array,
    starts: Array,
    slack: Array,
    rise: Array,
    closing: Array,
    closes: Array,
    spare: Array,
    most_nodes: int,
    found: Array,
) -> tuple[int, int, bool]:
    """`left` holds each row's slack at each depth. Row 0 is the guide, and row 1 the objective."""
    size, rows = len(starts) - 1, len(slack)
    left = np.empty((size + 1, rows))
    for row in range(rows):
        left[0, row] = slack[row]
    following = starts.copy()
    depth = count = nodes = 0
    while depth >= 0:
        option = following[depth]
        if depth == size:
            for at in range(size):
                found[count, at] = following[at] - 1
            count += 1
            if count == len(found):
                return count, nodes, False
            step = left[size, 1] + rise[rows]
            for level in range(size + 1):
                for row in range(rows):
                    left[level, row] -= rise[row] * step
            depth -= 1
        elif option == starts[depth + 1] or loss[option, 0] > left[depth, 0]:
            depth -= 1
        elif nodes == most_nodes:
            return count, nodes, False
        else:
            following[depth] += 1
            nodes += 1
            short = False
            for row in range(rows):
                rest = left[depth, row] - loss[option, row]
                left[depth + 1, row] = rest
                short |= rest < 0
            for at in range(closes[depth], closes[depth] if short else closes[depth + 1]):
                unused = left[depth + 1, closing[at]]
                for row in range(rows if unused > 0 else 0):
                    left[depth + 1, row] -= spare[at, row] * unused
                    short |= left[depth + 1, row] < 0
            if not short:
                depth += 1
                following[depth] = starts[depth]
    return count, nodes, True


def solutions(
    rows: Array,
    starts: Array,
    needs: Array,
    blends: Array,
    work: float,
    most_found: int,
    improve_by: float | None = None,
) -> tuple[Array, int, bool]:
    """The options that each set takes, the work done, and whether the search ran to its end.

    `rows` has a column for each option, and each class begins at one of `starts`. A branch is cut
    when a row cannot be met even if all the rest goes its way. Each of `blends` weighs the rows
    into one more, a surrogate constraint, which cuts far sooner. The first of them is the guide.
    With `improve_by`, each set must beat the last by that much on the first row.
    """
    mix = np.vstack([blends[0], np.eye(len(rows)), blends[1:]])
    every = np.vstack([blends[0] @ rows, rows, blends[1:] @ rows]).T
    best = np.maximum.reduceat(every, starts)
    rounding = ROUNDING * (mix @ (np.abs(rows).sum(axis=1) + np.abs(needs)))
    rounding[1 : len(rows) + 1] = 0
    slack, sizes = best.sum(axis=0) - mix @ needs + rounding, np.diff(starts, append=len(every))
    owner = np.repeat(np.arange(len(starts)), sizes)
    loss = best[owner] - every
    # Sure and large classes go first, so that the tree stays narrow and its bounds soon bite.
    second = loss[np.lexsort((loss[:, 0], owner))[starts + (sizes > 1)], 0]
    bulk = np.maximum.reduceat(loss[:, 1 : len(rows) + 1] @ blends[0], starts)
    place = np.argsort(np.argsort(-(second + BULK * bulk), kind="stable"))
    order = np.lexsort((loss[:, 0], place[owner]))
    order = order[(loss[order] <= slack).all(axis=1)]
    rise = np.append(mix[:, 0] * (improve_by is not None), improve_by or 0)
    found = np.empty((most_found, len(starts)), np.int64)
    first = np.searchsorted(place[owner[order]], np.arange(len(starts) + 1))
    # What a row has to spare after its last class is of no use to the others.
    last = np.where(loss[order, 2 : len(rows) + 1] > 0, place[owner[order], None], 0).max(
        axis=0, initial=0
    )
    closing = np.argsort(last, kind="stable")
    closes = np.searchsorted(last[closing], np.arange(len(starts) + 1))
    spare = np.ascontiguousarray(mix.T[1 + closing])
    spare[np.arange(len(closing)), 2 + closing] = 0
    count, nodes, finished = _descend(
        loss[order],
        first,
        slack,
        rise,
        2 + closing,
        closes,
        spare,
        int(work) // len(slack) + 1,
        found,
    )
    return order[found[:count]], nodes * len(slack), finished


def around(centre: Array, varied: int, factors: tuple[float, ...] = (0.6, 1.6)) -> Array:
    """`centre` as the first blend, and then with each of its first entries scaled."""
    blends = np.tile(centre, (1 + len(factors) * varied, 1))
    scaled = np.repeat(np.arange(varied), len(factors))
    blends[np.arange(1, len(blends)), scaled] *= np.tile(factors, varied)
    return blends


@jit()
def split_zones(zones: Array, points: Array, most: int) -> Array:
    """The zones that are left once these points and all that they dominate are taken out.

    A zone is {y ≥ u}. A point p within it leaves, for each criterion j, the zone whose uⱼ is
    pⱼ + 1 (Klamroth, Lacour and Vanderpooten, 2015). It stops early once there are `most`.
    """
    count, criteria = zones.shape
    kept, hit = np.empty((most * (criteria + 1), criteria)), np.empty((most, criteria))
    for at in range(count):
        for j in range(criteria):
            kept[at, j] = zones[at, j]
    for point in points:
        if count >= most:
            break
        hits = at = 0
        while at < count:
            inside = True
            for j in range(criteria):
                inside &= point[j] >= kept[at, j]
            if inside:
                count -= 1
                for j in range(criteria):
                    hit[hits, j], kept[at, j] = kept[at, j], kept[count, j]
                hits += 1
            else:
                at += 1
        for raised in range(criteria):
            for own in range(hits):
                covered = False
                for other in range(hits):
                    within, same = True, True
                    for j in range(criteria):
                        within &= j == raised or hit[other, j] <= hit[own, j]
                        same &= j == raised or hit[other, j] == hit[own, j]
                    if within and (other < own or not same):
                        covered = True
                        break
                if not covered:
                    for j in range(criteria):
                        kept[count, j] = point[j] + 1 if j == raised else hit[own, j]
                    count += 1
    return kept[:count].copy()
