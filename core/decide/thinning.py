"""Cutting a front down: to the size that is saved, to the size shown, or to an even sample."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..front.alternatives import Alternatives
from ..front.dominance import on_front
from ..front.limits import Limits
from ..front.results import Solution

MAX_FRONT = 500
"""The most that are shown."""
MAX_SAVED = 20_000
MAX_SAVED_BYTES = 64 << 20
"""The most of a front that is saved, as a count and as the size of its decisions."""


def spread_rows(costs: Array, size: int, keep: Array | None = None) -> Array:
    """`size` rows, in order: `keep`, the extremes, the weighted winners, then an even spread."""
    if len(costs) <= size:
        return np.arange(len(costs))
    span = np.ptp(costs, axis=0)
    scaled = (costs - costs.min(axis=0)) / np.where(span > 0, span, 1)
    extremes = [*scaled.argmin(axis=0), *scaled.argmax(axis=0)]
    chosen = list(dict.fromkeys([*extremes, *([] if keep is None else keep)]))[:size]
    # On a smooth front every row wins somewhere, so winners may take only part of the room.
    winners = _weighted_winners(scaled)
    room = (size - len(chosen)) * 4 // 5
    if len(winners) > room:
        winners = winners[_farthest_first(scaled[winners], [0], room)] if room else winners[:0]
    chosen = list(dict.fromkeys([*chosen, *winners]))
    return np.sort(_farthest_first(scaled, chosen, size))


def _weighted_winners(scaled: Array) -> Array:
    # A concentration below 1 also visits the edges, where some criteria count for nothing.
    count = np.clip(100_000_000 // len(scaled), 5_000, 20_000)
    weights = np.random.default_rng(0).dirichlet(np.full(scaled.shape[1], 0.7), count)
    blocks = np.array_split(weights, max(1, len(scaled) // 100))
    return np.unique(np.concatenate([(block @ scaled.T).argmin(axis=1) for block in blocks]))


def _farthest_first(points: Array, start: list[int], size: int) -> list[int]:
    chosen, order = list(start), np.argsort(points[:, 0])
    columns = np.ascontiguousarray(points[order].T)
    distance = np.full(len(points), np.inf)
    for position in range(size):
        farthest = int(distance.argmax())
        if position == len(chosen):
            chosen.append(farthest)
        row = chosen[position]
        # No point is farther from the chosen than this, so those beyond it stay as they are.
        reach = max(distance[farthest], 0) ** 0.5 + 1e-9
        near = slice(*columns[0].searchsorted([points[row, 0] - reach, points[row, 0] + reach]))
        squares = ((columns[:, near] - points[row, :, None]) ** 2).sum(axis=0)
        distance[order[near]] = np.minimum(distance[order[near]], squares)
        distance[row] = -1
    return chosen


def front_within(alternatives: Alternatives, allowed: Array) -> Array:
    """The rows that no other allowed row beats."""
    rows = np.flatnonzero(allowed)
    return rows[on_front(alternatives.costs[rows])]


def thinned(solution: Solution, rows: Array, size: int, keep: Collection[str] = ()) -> Array:
    """At most `size` of these rows of a front, in order.

    A baseline that they matched or beat is still matched or beaten afterwards. The winners at the
    solution's `weightings` stay, and so do the ids in `keep`.
    """
    if len(rows) <= size:
        return rows
    everything = solution.alternatives
    costs = everything.costs[rows]
    wanted = [everything.row_of.get(name, -1) for name in keep]
    must = [np.flatnonzero(np.isin(rows, wanted))]
    if solution.weightings is not None:
        must.append((solution.weightings @ costs.T).argmin(axis=1))
    if solution.baselines:
        must += [
            np.flatnonzero((costs <= each).all(axis=1))[:1] for each in solution.baselines.costs
        ]
    return rows[spread_rows(costs, size, np.concatenate(must))]


def for_saving(
    solution: Solution, searched: Sequence[Limits], keep: Sequence[int] = ()
) -> Solution:
    """`solution` within the size that is saved: its front, that within each of `searched`, and `keep`.

    Those in view without any limit are numbered first, so that their numbers have no gaps.
    """
    everything = solution.alternatives
    front = np.flatnonzero(on_front(everything.costs))
    if len(front) <= MAX_FRONT and len(everything) <= MAX_SAVED:
        return solution
    size = int(np.clip(MAX_SAVED_BYTES // everything.decisions[:1].nbytes, MAX_FRONT, MAX_SAVED))
    fronts = [
        front,
        *(front_within(everything, each.met_by(everything.values)) for each in searched),
    ]
    kept = [thinned(solution, each, size) for each in fronts]
    rows = np.unique(np.concatenate([*kept, np.array(keep, int)]))
    whole = all(len(each) <= size for each in fronts) and solution.coverage != "searched"
    details = (
        {**solution.details, "thinned_from": len(front)} if len(front) > size else solution.details
    )
    saved = replace(
        solution,
        alternatives=everything.take(rows),
        details=details,
        coverage="front" if whole else "searched",
    )
    if not all(name.isdigit() for name in saved.alternatives.ids):
        return saved
    shown = thinned(saved, np.flatnonzero(on_front(saved.alternatives.costs)), MAX_FRONT)
    numbers = np.argsort(np.concatenate([shown, np.delete(np.arange(len(rows)), shown)])) + 1
    return replace(saved, alternatives=replace(saved.alternatives, ids=tuple(map(str, numbers))))
