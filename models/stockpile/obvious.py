"""The plans that anyone would think of, bent only as far as the rules demand."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...core.alternatives import Array
from .feasibility import fullest_plan, kinds_of
from .stock import Stock

MOST_PIECES = 20_000
CURRENT = "Your current plan"


def obvious_plans(stock: Stock) -> dict[str, Array]:
    """The random order is the same in every run, so that it is a fixed yardstick."""
    groups = np.arange(len(stock.sizes))
    piece = -(-stock.total // MOST_PIECES)
    pieces = -(-stock.sizes // piece)
    amounts = np.full(pieces.sum(), piece)
    amounts[np.cumsum(pieces) - 1] -= pieces * piece - stock.sizes
    shuffled = np.random.default_rng(0).permutation(len(amounts))
    plans = {
        "Youngest first": _in_order(stock, groups, stock.sizes),
        "Oldest first": _in_order(stock, groups[::-1], stock.sizes[::-1]),
        "Random order": _in_order(stock, np.repeat(groups, pieces)[shuffled], amounts[shuffled]),
    }
    return plans if stock.current is None else {**plans, CURRENT: stock.current}


def _in_order(stock: Stock, groups: Array, amounts: Array) -> Array:
    """Each slot in turn takes the first units in the queue that later slots can do without."""
    kind, take = _taker(stock)
    plan = np.zeros(stock.allowed.shape, dtype=np.int64)
    left = amounts.copy()
    for slot, needed in enumerate(stock.demand.tolist()):
        exhausted = set()
        for place in np.flatnonzero((left > 0) & stock.allowed[groups, slot]).tolist():
            group = groups[place]
            if needed and kind[group] not in exhausted:
                wanted = min(int(left[place]), needed)
                taken = take(kind[group], slot, wanted)
                if taken < wanted:
                    exhausted.add(kind[group])
                plan[group, slot] += taken
                left[place] -= taken
                needed -= taken
    return plan


def _taker(stock: Stock) -> tuple[list[int], Callable[[int, int, int], int]]:
    """Each group's kind, and a function that fixes units of a kind in a slot and says how many
    it could. It keeps one way to place all the other units, and rearranges that as needed."""
    kind, allowed, sizes = kinds_of(stock.allowed, stock.sizes)
    rest = fullest_plan(allowed, sizes, stock.demand)

    def take(which: int, slot: int, wanted: int) -> int:
        while rest[which, slot] < wanted:
            from .search.moves import pass_along

            own, rest[which] = rest[which].copy(), 0
            end, moved = pass_along(rest, allowed, slot, own, int(wanted - own[slot]), 0)
            own[end] -= moved
            own[slot] += moved
            rest[which] = own
            if not moved:
                break
        taken = min(wanted, int(rest[which, slot]))
        rest[which, slot] -= taken
        return taken

    return kind.tolist(), take
