"""Everything that one simulated service life holds, as record arrays that the event loop changes."""

from __future__ import annotations

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Array
from ..fleet import Fleet

# What a move ends with. Its subject is a slot, a part, a part, a part and a store, in that order.
FITTED, AT_DEPOT, REPAIRED, BOUGHT, AT_SITE = range(5)
# A slot's state. Its part is gone while it is EMPTY, and the next one is in it while FITTING.
WORKING, EMPTY, FITTING = range(3)

# Quantiles of the standard normal: a look-up is cheaper than a draw, and stops at 3.3 deviations.
NORMAL_QUANTILES = np.array([NormalDist().inv_cdf((step + 0.5) / 1024) for step in range(1024)])


def _record(floats: str = "", integers: str = "", **others: str) -> np.dtype:
    fields = {**dict.fromkeys(floats.split(), "f8"), **others}
    fields |= dict.fromkeys(integers.split(), "i4")
    return np.dtype(list(fields.items()), align=True)


_PART_INPUTS = "replace_time preventive_time repair_time scrap_share lead_time site_share site_time"
PART = _record(
    f"scale shape {_PART_INPUTS} interval blame",
    "depot by_contract repairs outside purchases last_outage",
)
STORE = _record("to_depot from_depot duty waited", "part shelf lowest demands prompt")
# A slot is one position in one system. Its times are on the clock by which its part ages.
SLOT = _record("fails_at planned_at", "system group part store state place", key="u8")
SYSTEM = _record("down_since lost", "down idle_slots blamed")
EVENT = _record("time", "code", effort="f4")
QUEUE = _record("", "first last")
LINK = _record("since", "item next queue", effort="f4")
TOTALS = _record(
    "now horizon last_wear replace_spread team_hours team_wait",
    "age_while_down random_repairs teams busy most_busy outages wear moves links free_link",
    events="i8",
)


class SimulationState(NamedTuple):
    totals: Array
    """One record: the rules, the clock, the repair teams and how full the lists below are."""
    parts: Array
    stores: Array
    slots: Array
    systems: Array
    parent: Array
    margin: Array
    """By system and group: its working members less those it needs. Below 0 it is down."""
    idle: Array
    """By system: its slots that are not working."""
    blamed: Array
    """By system: the parts held responsible for its present outage."""
    wear: Array
    """A heap of the next failure or planned swap of each working slot."""
    moves: Array
    """A heap of everything else. It is much the smaller and the busier of the two."""
    queues: Array
    """Back orders at each store; then each system's paused slots; then parts awaiting a team."""
    links: Array
    """The entries of all queues. One that is not in use has a `queue` of -1."""


def initial_state(fleet: Fleet, row: Array) -> SimulationState:
    """Time 0 with full stores and a new part about to be fitted in every slot. Keys are not set."""
    layout, settings = fleet.layout, fleet.settings
    part_count, store_count = len(fleet.parts.names), len(fleet.stores)
    site_of = np.repeat(np.arange(len(fleet.sites)), fleet.systems)
    system_count, positions = len(site_of), len(layout.part)

    parts = np.zeros(part_count, PART)
    for name in (*_PART_INPUTS.split(), "by_contract"):
        parts[name] = getattr(fleet.parts, name)
    parts["shape"], parts["scale"] = (
        fleet.parts.lives.estimate.shape,
        fleet.parts.lives.estimate.scale,
    )
    parts["interval"] = fleet.intervals(row)
    parts["depot"] = np.arange(1, part_count + 1) * store_count - 1

    stores = np.zeros((part_count, store_count), STORE)
    stores["part"] = np.arange(part_count)[:, None]
    stores["shelf"] = stores["lowest"] = fleet.stock(row)
    stores["duty"][:, :-1] = fleet.duty
    stores["to_depot"][:, :-1] = fleet.to_depot
    stores["from_depot"][:, :-1] = fleet.from_depot

    slots = np.zeros((system_count, positions), SLOT)
    slots["system"] = np.arange(system_count)[:, None]
    slots["group"], slots["part"], slots["state"] = layout.group, layout.part, FITTING
    slots["store"] = layout.part * store_count + site_of[:, None]
    slots["place"] = np.arange(positions)

    systems = np.zeros(system_count, SYSTEM)
    systems["down"], systems["idle_slots"] = True, positions

    moves = np.zeros(slots.size + 64, EVENT)
    moves["code"][: slots.size] = np.arange(slots.size) * 8 + FITTED

    totals = np.zeros(1, TOTALS)
    totals["horizon"], totals["teams"] = fleet.hours, fleet.teams(row)
    # Leaving out failures past the end keeps the heap small. Planned swaps tie, and would change order.
    totals["last_wear"] = np.inf if np.isfinite(parts["interval"]).any() else fleet.hours
    totals["replace_spread"] = settings.replace_spread
    totals["age_while_down"] = settings.age_while_down
    totals["random_repairs"] = settings.repair_times == "exponential"
    totals["moves"], totals["free_link"] = slots.size, -1
    return SimulationState(
        totals=totals,
        parts=parts,
        stores=stores.ravel(),
        slots=slots.ravel(),
        systems=systems,
        parent=layout.parent.copy(),
        margin=np.tile(-layout.need, (system_count, 1)),
        idle=np.arange(slots.size, dtype=np.int32).reshape(slots.shape),
        blamed=np.zeros((system_count, part_count), np.int32),
        wear=np.zeros(slots.size, EVENT),
        moves=moves,
        queues=np.full(2 * (stores.size + system_count + 1), -1, np.int32).view(QUEUE),
        links=np.zeros(256, LINK),
    )


def with_more_room(state: SimulationState) -> SimulationState:
    """`state` with twice the room in whichever of its two growing lists is over half full."""
    longer = {
        name: np.concatenate([entries, np.zeros_like(entries)])
        for name, entries in (("moves", state.moves), ("links", state.links))
        if 2 * state.totals[name][0] > len(entries)
    }
    return state._replace(**longer)
