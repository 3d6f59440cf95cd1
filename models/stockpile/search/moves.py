"""Compiled moves that keep a plan within its rules: rounding, repair and swaps."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ....core.base.arrays import Array
from ....core.base.compiling import jit

SWAP_TRIES = 50


@jit()
def augment(
    plan: Array, allowed: Array, source: int, room: Array, most: int, start: int
) -> tuple[int, int]:
    """Move up to `most` units out of slot `source`, and as many into a slot with `room`.

    Slots in between each take some and give some. Rows are tried from `start` on. Returns the
    slot that gained and how many, which is 0 if there is no such chain.
    """
    rows, slots = plan.shape
    came_from, by_row = np.full(slots, -1), np.full(slots, -1)
    queue = np.full(slots, source)
    came_from[source] = source
    head, tail, end = 0, 1, -1
    while head < tail and end < 0:
        here = queue[head]
        head += 1
        for step in range(rows):
            row = (start + step) % rows
            if plan[row, here] == 0:
                continue
            for there in range(slots):
                if allowed[row, there] and came_from[there] < 0:
                    came_from[there], by_row[there], queue[tail] = here, row, there
                    tail += 1
                    if room[there] > 0 and end < 0:
                        end = there
            if end >= 0 or tail == slots:
                break
    if end < 0:
        return source, 0
    amount, slot = min(most, room[end]), end
    while slot != source:
        amount = min(amount, plan[by_row[slot], came_from[slot]])
        slot = came_from[slot]
    slot = end
    while slot != source:
        plan[by_row[slot], slot] += amount
        plan[by_row[slot], came_from[slot]] -= amount
        slot = came_from[slot]
    return end, amount


@jit()
def balance(plan: Array, allowed: Array, room: Array, start: int) -> None:
    """Even out `room`, each slot's demand less its count, as far as the rules allow."""
    for source in range(len(room)):
        while room[source] < 0:
            end, amount = augment(plan, allowed, source, room, -room[source], start)
            if amount == 0:
                break
            room[source] += amount
            room[end] -= amount
            start += len(plan) * 5 // 13


@jit()
def rounded(
    shares: Array, pool: Array, sizes: Array, allowed: Array, demand: Array, start: int
) -> Array:
    """A whole plan close to the one that splits each group by `shares[pool[group]]`.

    What rounding leaves over in one group is carried to the next, which is nearly the same age.
    """
    groups, slots = allowed.shape
    plan = np.zeros((groups, slots), dtype=np.int64)
    owed, room = np.zeros(slots), demand.copy()
    for group in range(groups):
        share, left = shares[pool[group]], sizes[group]
        for slot in range(slots):
            exact = share[slot] * sizes[group]
            plan[group, slot] = int(exact)
            owed[slot] += exact - int(exact)
            left -= int(exact)
        for _ in range(left):
            best = -1
            for slot in range(slots):
                if share[slot] > 1e-4 and (best < 0 or owed[slot] > owed[best]):
                    best = slot
            plan[group, best] += 1
            owed[best] -= 1
        for slot in range(slots):
            room[slot] -= plan[group, slot]
    balance(plan, allowed, room, start)
    return plan


@jit()
def repair(rows: Array, allowed: Array, demand: Array, rng: Generator) -> None:
    """In each row of slots by unit, move random units from overfull slots to short ones."""
    units, slots = allowed.shape
    order = np.arange(units)
    for row in rows:
        room, excess = demand.copy(), 0
        for unit in range(units):
            room[row[unit]] -= 1
            excess += room[row[unit]] < 0
        for place in range(units):
            if excess == 0:
                break
            drawn = place + int(rng.random() * (units - place))
            unit = order[drawn]
            order[drawn], order[place] = order[place], unit
            if room[row[unit]] >= 0:
                continue
            first = int(rng.random() * slots)
            for step in range(slots):
                slot = (first + step) % slots
                if room[slot] > 0 and allowed[unit, slot]:
                    room[row[unit]] += 1
                    room[slot] -= 1
                    row[unit] = slot
                    excess -= 1
                    break
        if excess:  # the rules forbid every direct move, so units have to move in a chain
            plan = np.zeros((units, slots), dtype=np.int64)
            for unit in range(units):
                plan[unit, row[unit]] = 1
            balance(plan, allowed, room, int(rng.random() * units))
            for unit in range(units):
                for slot in range(slots):
                    if plan[unit, slot]:
                        row[unit] = slot


@jit()
def swap(rows: Array, allowed: Array, rng: Generator) -> None:
    """In each row, exchange the slots of two random units, if the rules let any."""
    for row in rows:
        for _ in range(SWAP_TRIES):
            one, other = int(rng.random() * len(row)), int(rng.random() * len(row))
            if row[one] != row[other] and allowed[one, row[other]] and allowed[other, row[one]]:
                row[one], row[other] = row[other], row[one]
                break


@jit()
def row_sums(rows: Array, group: Array, features: Array) -> Array:
    """Each slot's sums, for each row of slots by unit."""
    sums = np.zeros((len(rows), features.shape[1], features.shape[2]))
    for index in range(len(rows)):
        for unit in range(rows.shape[1]):
            slot = rows[index, unit]
            for feature in range(features.shape[2]):
                sums[index, slot, feature] += features[group[unit], slot, feature]
    return sums
