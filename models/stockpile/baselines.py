"""The baseline plans, which follow a simple order as far as the rules let them."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ...core.base.arrays import Array
from ...core.front.results import Baselines, Evidence
from .curves import curve_of
from .feasibility import fullest_plan, kinds_of
from .rules import scores_of
from .scoring import ReliabilityTable
from .stock import Stock

MOST_BATCHES = 20_000
CURRENT = "Your current plan"


def baselines(stock: Stock, evidence: Evidence) -> Baselines:
    return scored_baselines(ReliabilityTable.of(stock, curve_of(stock, evidence)))


def scored_baselines(table: ReliabilityTable) -> Baselines:
    stock = table.stock
    decisions = {name: stock.encode(plan) for name, plan in baseline_plans(stock).items()}
    return Baselines.of(
        stock.criteria, decisions, scores_of(table, np.array([*decisions.values()]))
    )


@lru_cache(maxsize=2)
def baseline_plans(stock: Stock) -> dict[str, Array]:
    """The random order is the same in every run, so that it is a fixed yardstick."""
    groups = np.arange(len(stock.sizes))
    batch = -(-stock.total // MOST_BATCHES)
    batches = -(-stock.sizes // batch)
    amounts = np.full(batches.sum(), batch)
    amounts[np.cumsum(batches) - 1] -= batches * batch - stock.sizes
    shuffled = np.random.default_rng(0).permutation(len(amounts))
    plans = {
        "Youngest first": _in_order(stock, groups, stock.sizes),
        "Oldest first": _in_order(stock, groups[::-1], stock.sizes[::-1]),
        "Random order": _in_order(stock, np.repeat(groups, batches)[shuffled], amounts[shuffled]),
    }
    return plans if stock.current is None else {**plans, CURRENT: stock.current}


def _in_order(stock: Stock, groups: Array, amounts: Array) -> Array:
    """Each slot in turn takes the first units in the queue that later slots can do without."""
    kind, take = _allocator(stock)
    plan = np.zeros(stock.allowed.shape, dtype=np.int64)
    left = amounts.copy()
    for slot, needed in enumerate(stock.demand.tolist()):
        exhausted = set()
        for place in np.flatnonzero((left > 0) & stock.allowed[groups, slot]).tolist():
            if not needed:
                break
            group = groups[place]
            if kind[group] not in exhausted:
                wanted = min(int(left[place]), needed)
                taken = take(kind[group], slot, wanted)
                if taken < wanted:
                    exhausted.add(kind[group])
                plan[group, slot] += taken
                left[place] -= taken
                needed -= taken
    return plan


def _allocator(stock: Stock) -> tuple[list[int], Callable[[int, int, int], int]]:
    """Each group's kind, and a function that fixes units of a kind in a slot and says how many
    it could. It keeps one way to place all the other units, and rearranges that as needed."""
    kind, allowed, sizes = kinds_of(stock.allowed, stock.sizes)
    rest = fullest_plan(allowed, sizes, stock.demand)

    def take(which: int, slot: int, wanted: int) -> int:
        while rest[which, slot] < wanted:
            own, rest[which] = rest[which].copy(), 0
            end, moved = _make_room(rest, allowed, slot, own, int(wanted - own[slot]))
            own[end] -= moved
            own[slot] += moved
            rest[which] = own
            if not moved:
                break
        taken = min(wanted, int(rest[which, slot]))
        rest[which, slot] -= taken
        return taken

    return kind.tolist(), take


def _make_room(plan: Array, allowed: Array, source: int, room: Array, most: int) -> tuple[int, int]:
    """Move up to `most` units along an augmenting path from `source` to a slot with `room`, and
    return that slot and how many. The searches' `augment` needs Numba, which a page cannot load."""
    paths: dict[int, list[tuple[int, int, int]]] = {source: []}
    queue = [source]
    for here in queue:
        rows = np.flatnonzero(plan[:, here])
        open_to = allowed[rows]
        for there in np.flatnonzero(open_to.any(axis=0)).tolist():
            if there in paths:
                continue
            path = paths[there] = [*paths[here], (rows[open_to[:, there].argmax()], here, there)]
            if room[there] > 0:
                amount = int(min(most, room[there], *(plan[row, out] for row, out, _ in path)))
                for row, out, into in path:
                    plan[row, out] -= amount
                    plan[row, into] += amount
                return there, amount
            queue.append(there)
    return source, 0
