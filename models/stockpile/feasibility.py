"""Whether pins, bars and the shelf life leave any way to meet the demand, and if not, why."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.words import count, listing, number
from ...core.tables.spec import Table
from .settings import StockpileSettings

MAX_UNITS = 10**9


def kinds_of(allowed: Array, sizes: Array) -> tuple[Array, Array, Array]:
    """Groups that may fill the same slots are of one kind: each group's kind, and each kind's
    slots and size."""
    codes = allowed @ (1 << np.arange(allowed.shape[1]))
    _, first, kind = np.unique(codes, return_index=True, return_inverse=True)
    return kind, allowed[first], np.bincount(kind, sizes).astype(np.int64)


def fullest_plan(allowed: Array, sizes: Array, demand: Array) -> Array:
    """Counts by row and slot that meet as much of the demand as can be met."""
    if len(sizes) == 1:
        wanted = np.cumsum(demand * allowed[0])
        return np.diff(np.minimum(wanted, sizes[0]), prepend=0)[None]

    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    rows, slots = allowed.shape
    source, sink = rows + slots, rows + slots + 1
    row, slot = np.nonzero(allowed)
    tails = np.concatenate([np.full(rows, source), row, rows + np.arange(slots)])
    heads = np.concatenate([np.arange(rows), rows + slot, np.full(slots, sink)])
    capacity = np.concatenate([sizes, sizes[row], demand]).astype(np.int32)
    edges = (tails.astype(np.int32), heads.astype(np.int32))
    flow = maximum_flow(csr_array((capacity, edges), shape=(sink + 1, sink + 1)), source, sink).flow
    return np.ascontiguousarray(flow[:rows, rows:source].toarray(), dtype=np.int64)


def check_supply(
    units: Table,
    settings: StockpileSettings,
    allowed: Array,
    quantities: Array,
    periods: Array,
    demand: Array,
) -> None:
    """Raises unless every unit can be given a slot that is `allowed` for its row."""
    if quantities.sum() > MAX_UNITS:
        raise units.error(
            f"{units.source} holds more than the limit of {MAX_UNITS:,} units.", "quantity"
        )
    _, open_to, sizes = kinds_of(allowed, quantities)
    plan = fullest_plan(open_to, sizes, demand)
    short = plan.sum(axis=0) < demand
    if not short.any():
        return
    # Hall's condition fails for the short slots together with all that could give units to them.
    for _ in periods:
        short = short | plan[open_to[:, short].any(axis=1)].any(axis=0)
    able = allowed[:, short].any(axis=1)
    rules = [name for name in ("pinned", "barred") if name in units.frame]
    causes = [f"the column {units.mapping.get(name, name)}" for name in rules]
    if settings.shelf_life is not None:
        causes.append(f"the shelf life of {number(settings.shelf_life)} {settings.age_unit}")
    because = f"Because of {listing(causes)},"
    stuck = ~able & (quantities > 0)
    names = listing(units.frame["id"][stuck], most=6)

    if (lost := stuck & ~allowed.any(axis=1)).any():
        cause = (
            f"{because} there is no place, in a period that needs units or in reserve, for "
            f"{count(int(quantities[lost].sum()), 'unit')} "
            f"(ID {listing(units.frame['id'][lost], most=6)})"
        )
        at_fault = units.frame.index[lost]
    elif short[-1] and periods[-1] == 0:
        cause = (
            f"{because} {count(int(quantities[stuck].sum()), 'unit')} (ID {names}) must be used "
            f"in {_periods(periods[~short], 'or')}, where the demand is only "
            f"{demand[~short].sum():,}"
        )
        at_fault = units.frame.index[stuck]
    else:
        cause = (
            f"{because} only {count(int(quantities[able].sum()), 'unit')} can be used in "
            f"{_periods(periods[short], 'and')}, where the demand is {demand[short].sum():,}"
        )
        at_fault = units.frame.index[:0]
    raise InputError(
        f"No plan can meet the demand from {units.source}. {cause}. Change the demand, or ease "
        "those rules.",
        setting="demand" if settings.shelf_life is None else "shelf_life",
        table=units.name,
        column=rules[0] if rules else "",
        row=at_fault[0] if len(at_fault) else None,
    )


def _periods(periods: Array, joiner: str) -> str:
    plural = "s" if len(periods) > 1 and joiner == "and" else ""
    return f"period{plural} {listing(periods, most=len(periods), last=joiner)}"
