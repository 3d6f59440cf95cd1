"""Cutting a model's front down to a size that people and pages can handle."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..alternatives import Alternatives, Array, Solution
from .front import on_front

MAX_FRONT = 500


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
    weights = np.random.default_rng(0).dirichlet(np.full(scaled.shape[1], 0.7), 20_000)
    blocks = np.array_split(weights, max(1, len(scaled) // 100))
    return np.unique(np.concatenate([(block @ scaled.T).argmin(axis=1) for block in blocks]))


def _farthest_first(points: Array, start: list[int], size: int) -> list[int]:
    chosen = list(start)
    distance = np.full(len(points), np.inf)
    for position in range(size):
        if position == len(chosen):
            chosen.append(int(distance.argmax()))
        row = chosen[position]
        distance = np.minimum(distance, ((points - points[row]) ** 2).sum(axis=1))
        distance[row] = -1
    return chosen


def thinning_note(found: int, kept: int) -> str:
    return (
        f"The {found:,} that were found were thinned to {kept}, keeping the extremes, the winners "
        "under different weights and an even spread."
    )


def thinned(solution: Solution, size: int = MAX_FRONT) -> Solution:
    """`solution` with at most `size` on its front, saying so if any had to go.

    An obvious plan that the front matched or beat is still matched or beaten afterwards.
    """
    everything = solution.alternatives
    front = everything.take(np.flatnonzero(on_front(everything.costs)))
    if len(front) <= size:
        return solution
    baselines = [] if solution.baselines is None else list(solution.baselines.costs)
    matches = [np.flatnonzero((front.costs <= costs).all(axis=1))[:1] for costs in baselines]
    rows = spread_rows(front.costs, size, np.concatenate(matches) if matches else None)
    kept = front.take(rows)
    if all(name.isdigit() for name in kept.ids):
        kept = Alternatives.numbered(kept.criteria, kept.values, kept.decisions)
    return replace(
        solution,
        alternatives=kept,
        details={**solution.details, "thinned_from": len(front)},
        notes=(*solution.notes, thinning_note(len(front), size)),
    )
