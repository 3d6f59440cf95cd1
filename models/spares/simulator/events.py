"""The event loop, compiled by Numba.

The route of a failed part, from its site to the depot's teams and back to a store, follows Gruber
and Keane, "Optimisation of System Resources in RAM Problems Using Genetic Algorithms" (16th MIRCE
Symposium). Each store reorders one for one, and every queue is first come, first served.

Event     When                          Effect
--------  ----------------------------  -----------------------------------------------------------
removal   A part's life ends, or it     The slot empties, which may stop the system. The part is
          reaches its preventive        scrapped (BOUGHT follows) or shipped (AT_DEPOT follows).
          interval                      The slot asks its site's store for a spare, and that store
                                        asks the depot's. Each issues one, or queues a back order.
                                        With an empty site shelf, a planned swap waits an interval.
AT_DEPOT  `to_depot` after a removal    A free team starts the repair, or else the part queues.
REPAIRED  `repair_time` after its       The part ships to the depot's oldest back order, or is
          repair starts                 shelved. The team starts on the next part in the queue.
BOUGHT    `lead_time` after scrapping   As REPAIRED, with no team.
AT_SITE   `from_depot` after the depot  The part goes to the site's oldest back order, or is
          issues a part                 shelved.
FITTED    `replace_time` after a slot   The slot works, which may restart the system. The part's
          gets its spare, or            life is drawn, and its removal is scheduled.
          `preventive_time` if planned

A part that is repaired at its site goes straight to AT_SITE, and the depot is asked for nothing. One
that is repaired by contract goes to BOUGHT, after its shipping and its turnaround. Lives and
intervals are in running hours, so each is divided by its site's duty.

Without `age_while_down`, a removal is put back by the time that its system has been down.

Every slot has its own random stream, so that two stocks meet the same failures. A part with an
exponential life fails at the first shock after it is fitted, from a Poisson stream that runs on
while the slot is empty. A longer wait for one spare therefore does not shift later failures.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from ....core.base.compiling import jit
from .state import (
    AT_DEPOT,
    AT_SITE,
    BOUGHT,
    EMPTY,
    FITTED,
    FITTING,
    NORMAL_QUANTILES,
    REPAIRED,
    WORKING,
    SimulationState,
)

Record = Any
# The draws that belong to one life.
LIFE, SWAP, SCRAP, EFFORT = range(4)
GOLDEN = 0x9E3779B97F4A7C15
NEXT_LIFE = np.uint64(4 * GOLDEN % 2**64)
# No event adds more moves or links than this.
HEADROOM = 4

compiled = jit(nogil=True, error_model="numpy")


@compiled
def _uniform(key: np.uint64, draw: int) -> float:
    """SplitMix64, strictly between 0 and 1."""
    bits = key + np.uint64(draw) * np.uint64(GOLDEN)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return (int(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@compiled
def _push(heap: Array, size: int, time: float, code: int, effort: float) -> int:
    at = np.uint64(size)
    while at > 0:
        above = (at - np.uint64(1)) >> np.uint64(1)
        if heap[above].time <= time:
            break
        heap[at] = heap[above]
        at = above
    event = heap[at]
    event.time, event.code, event.effort = time, code, effort
    return size + 1


@compiled
def _pop(heap: Array, size: int) -> int:
    # Unsigned indices spare Numba its test for negative ones.
    one, last = np.uint64(1), np.uint64(size - 1)
    time = heap[last].time
    at, below = np.uint64(0), one
    while below < last:
        below += np.uint64(heap[below + one].time < heap[below].time)
        if heap[below].time >= time:
            break
        heap[at] = heap[below]
        at, below = below, below + below + one
    heap[at] = heap[last]
    return size - 1


@compiled
def _join(
    totals: Record, queues: Array, links: Array, queue: int, item: int, effort: float
) -> None:
    at = totals.free_link
    if at >= 0:
        totals.free_link = links[at].next
    else:
        at = totals.links
        totals.links += 1
    link, ends = links[at], queues[queue]
    link.since, link.item, link.effort, link.queue, link.next = totals.now, item, effort, queue, -1
    if ends.first < 0:
        ends.first = at
    else:
        links[ends.last].next = at
    ends.last = at


@compiled
def _leave(totals: Record, queues: Array, links: Array, queue: int) -> int:
    """The link at the head of a queue, which can be read until the next `_join`."""
    at = queues[queue].first
    link = links[at]
    queues[queue].first = link.next
    link.next, link.queue = totals.free_link, -1
    totals.free_link = at
    return at


@compiled
def _take(store: Record) -> bool:
    """Meet a demand from the shelf, if it can be."""
    store.demands += 1
    if store.shelf == 0:
        return False
    store.shelf -= 1
    store.prompt += 1
    store.lowest = min(store.lowest, store.shelf)
    return True


@compiled
def _receive(totals: Record, queues: Array, links: Array, store: Record, number: int) -> int:
    """Give an arriving part to the oldest back order and say whose it was, or shelve it: -1."""
    if queues[number].first < 0:
        store.shelf += 1
        return -1
    link = links[_leave(totals, queues, links, number)]
    store.waited += totals.now - link.since
    store.prompt += totals.now == link.since
    return link.item


@compiled
def _spread_change(margin: Array, parent: Array, system: int, group: int, change: int) -> bool:
    """A member of `group` starts (+1) or stops (-1) working. Does the whole system follow?"""
    while group >= 0:
        margin[system, group] += change
        if margin[system, group] != min(change, 0):
            return False
        group = parent[group]
    return True


@compiled
def _would_restore(margin: Array, parent: Array, system: int, group: int) -> bool:
    while group >= 0 and margin[system, group] == -1:
        group = parent[group]
    return group < 0


@compiled
def _start_life(slot: Record, part: Record, clock: float, duty: float) -> None:
    # Rounding can put a paused clock just before the last removal, whose shock would strike again.
    clock = max(clock, min(slot.planned_at, slot.fails_at))
    slot.planned_at = clock + part.interval / duty
    scale = part.scale / duty
    if part.shape == 1:
        while slot.fails_at <= clock:
            slot.key += NEXT_LIFE
            slot.fails_at -= scale * math.log(_uniform(slot.key, LIFE))
    else:
        slot.key += NEXT_LIFE
        slot.fails_at = clock + scale * (-math.log(_uniform(slot.key, LIFE))) ** (1 / part.shape)


@compiled
def advance(state: SimulationState, until: float, most_events: int) -> bool:
    """Handle events in order. True once none is left before `until`; False after `most_events`,
    or when the moves or the links need more room."""
    parts, stores, slots, systems = state.parts, state.stores, state.slots, state.systems
    parent, margin, idle, blamed = state.parent, state.margin, state.idle, state.blamed
    wear, moves, queues, links = state.wear, state.moves, state.queues, state.links
    totals = state.totals[0]
    pausing = not totals.age_while_down
    paused_queues, team_queue = len(stores), len(queues) - 1

    for _ in range(most_events):
        if totals.moves + HEADROOM > len(moves) or totals.links + HEADROOM > len(links):
            return False
        next_wear = wear[0].time if totals.wear else np.inf
        next_move = moves[0].time if totals.moves else np.inf
        now = min(next_wear, next_move)
        if now >= until:
            return True
        totals.now = now
        totals.events += 1
        # What the event sets off: a slot to fit, a store to ship to, a part to repair.
        fit, ship, repair, planned, effort = -1, -1, -1, False, 1.0

        if next_wear < next_move:
            number = wear[0].code
            totals.wear = _pop(wear, totals.wear)
            slot = slots[number]
            system, part, store = systems[slot.system], parts[slot.part], stores[slot.store]
            if pausing and system.down:
                _join(totals, queues, links, paused_queues + slot.system, number, 0.0)
                continue
            planned = slot.planned_at < slot.fails_at
            if planned and store.shelf == 0 and slot.planned_at + pausing * system.lost <= now:
                # Nobody pulls a working part without a spare.
                slot.planned_at += part.interval / store.duty
            due = min(slot.planned_at, slot.fails_at) + pausing * system.lost
            if due > now:
                totals.wear = _push(wear, totals.wear, due, number, 0.0)
                continue

            slot.state, slot.place = EMPTY, system.idle_slots
            idle[slot.system, slot.place] = number
            system.idle_slots += 1
            if _spread_change(margin, parent, slot.system, slot.group, -1):
                system.down, system.down_since = True, now
                totals.outages += 1
                for place in range(system.idle_slots):
                    other = slots[idle[slot.system, place]]
                    counted = parts[other.part].last_outage == totals.outages
                    if not counted and _would_restore(margin, parent, slot.system, other.group):
                        parts[other.part].last_outage = totals.outages
                        blamed[slot.system, system.blamed] = other.part
                        system.blamed += 1

            if planned and part.shape == 1:
                slot.key += NEXT_LIFE  # its shock is still to come, but this removal needs draws
            fate, code = _uniform(slot.key, SCRAP), slot.part * 8
            local = part.site_share > 0 and 1 - fate <= (1 - part.scrap_share) * part.site_share
            if fate < part.scrap_share:
                part.purchases += 1
                arrival, code, local = now + part.lead_time, code + BOUGHT, False
            else:
                if totals.random_repairs:
                    effort = -math.log(_uniform(slot.key, EFFORT))
                part.outside += local or part.by_contract != 0
                if local:
                    arrival, code = now + part.site_time * effort, slot.store * 8 + AT_SITE
                elif part.by_contract:
                    arrival, code = now + store.to_depot + part.repair_time * effort, code + BOUGHT
                else:
                    arrival, code = now + store.to_depot, code + AT_DEPOT
            totals.moves = _push(moves, totals.moves, arrival, code, effort)
            if _take(store):
                fit = number
            else:
                _join(totals, queues, links, slot.store, number, 0.0)
            if local:
                pass  # the site gets the same part back
            elif _take(stores[part.depot]):
                ship = slot.store
            else:
                _join(totals, queues, links, part.depot, slot.store, 0.0)
        else:
            kind, subject, effort = moves[0].code & 7, moves[0].code >> 3, moves[0].effort
            totals.moves = _pop(moves, totals.moves)
            if kind == FITTED:
                slot = slots[subject]
                system = systems[slot.system]
                slot.state = WORKING
                system.idle_slots -= 1
                last = idle[slot.system, system.idle_slots]
                idle[slot.system, slot.place], slots[last].place = last, slot.place
                clock = now
                if pausing:
                    clock = (system.down_since if system.down else now) - system.lost
                _start_life(slot, parts[slot.part], clock, stores[slot.store].duty)
                if _spread_change(margin, parent, slot.system, slot.group, 1):
                    outage = now - system.down_since
                    for place in range(system.blamed):
                        parts[blamed[slot.system, place]].blame += outage
                    system.lost += outage
                    system.down, system.blamed = False, 0
                    # Back in the heap, each finds how much later it is now due.
                    while queues[paused_queues + slot.system].first >= 0:
                        link = links[_leave(totals, queues, links, paused_queues + slot.system)]
                        totals.wear = _push(wear, totals.wear, now, link.item, 0.0)
                due = min(slot.planned_at, slot.fails_at) + pausing * system.lost
                if due <= totals.last_wear:
                    totals.wear = _push(wear, totals.wear, max(due, now), subject, 0.0)
            elif kind == AT_SITE:
                fit = _receive(totals, queues, links, stores[subject], subject)
            elif kind == AT_DEPOT:
                if totals.busy < totals.teams:
                    repair = subject
                else:
                    _join(totals, queues, links, team_queue, subject, effort)
            else:
                depot = parts[subject].depot
                ship = _receive(totals, queues, links, stores[depot], depot)
                if kind == REPAIRED:
                    totals.busy -= 1
                    if queues[team_queue].first >= 0:
                        link = links[_leave(totals, queues, links, team_queue)]
                        totals.team_wait += now - link.since
                        repair, effort = link.item, link.effort

        if fit >= 0:
            slot = slots[fit]
            slot.state = FITTING
            hours = parts[slot.part].preventive_time if planned else parts[slot.part].replace_time
            hours *= (
                1
                + totals.replace_spread
                * NORMAL_QUANTILES[int(_uniform(slot.key, SWAP) * len(NORMAL_QUANTILES))]
            )
            totals.moves = _push(moves, totals.moves, now + hours, fit * 8 + FITTED, 0.0)
        if ship >= 0:
            arrival = now + stores[ship].from_depot
            totals.moves = _push(moves, totals.moves, arrival, ship * 8 + AT_SITE, 0.0)
        if repair >= 0:
            hours = parts[repair].repair_time * effort
            parts[repair].repairs += 1
            totals.busy += 1
            totals.most_busy = max(totals.most_busy, totals.busy)
            totals.team_hours += min(hours, totals.horizon - now)
            totals.moves = _push(moves, totals.moves, now + hours, repair * 8 + REPAIRED, 0.0)
    return False
