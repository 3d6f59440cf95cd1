"""What to do under one schedule: its refreshes, and the buys to expect between them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import places, titled
from ...core.front.results import Solution
from ...core.tables.carried import carried
from ...core.tables.spec import Column, Table
from .orders import Orders
from .settings import RefreshSettings
from .system import System, spans_of

FROM_STOCK = "Use the stock on hand"


def off_sale_chances(system: System, start: int, end: int) -> Array:
    """The chance that each part goes off sale within a stretch."""
    parts = system.parts
    chances = parts.off_sale(np.array([end - start]))[:, 0]
    return chances if start else np.where(parts.known, parts.known_life < end, chances)


def buy_chances(system: System, start: int, end: int) -> Array:
    """A part whose stock on hand outlasts the stretch needs no buy."""
    parts = system.parts
    covered = (
        (parts.years_on_hand >= parts.level * end * (1 - 1e-9)) & (parts.on_hand > 0) & (start == 0)
    )
    return off_sale_chances(system, start, end) * ~covered


def plan(system: System, solution: Solution, schedule: Array) -> pd.DataFrame:
    """Rows in order of time. The costs add up to the exact expected cost, but for rounding."""
    parts, settings = system.parts, system.settings
    cost = titled("Expected cost in today's money", settings.currency)
    decimals = 0 if system.score(schedule[None])[0, 0] >= 1000 * len(parts) else 2
    blocks = []
    for start, end in spans_of(schedule):
        design, length = min(start, 1), end - start
        chances = buy_chances(system, start, end)
        units = parts.demand * system.buys.bought[design, :, length]
        actions = np.where(
            (parts.known_life == 0) & (start == 0), "Buy now", "Buy when it goes off sale"
        )
        buys = pd.DataFrame(
            {
                "From year": start,
                "To year": end,
                "Action": np.where(chances > 0, actions, FROM_STOCK),
                "Part": parts.names,
                "Chance of a buy (%)": np.round(100 * chances, 1),
                "Expected units": np.round(units, 1),
                "Average units if bought": np.round(units / np.where(chances > 0, chances, 1)),
                cost: np.round(
                    system.discounts[start] * system.buys.mean[design, :, length], decimals
                ),
            }
        )
        buys = buys[off_sale_chances(system, start, end) > 0]
        blocks.append(_with_orders(system, schedule, buys) if not start else buys)
        if end < system.horizon:
            price = round(settings.refresh_cost * system.discounts[end], decimals)
            row = {
                "From year": end,
                "To year": end,
                "Action": "Refresh",
                "Part": "All",
                cost: price,
            }
            blocks.append(pd.DataFrame([row], [-1]))
    lines = pd.concat(blocks)
    rows, lines = lines.index.to_numpy(), lines.reset_index(drop=True)
    return carried(lines, parts.others, rows, "Parts", own_columns(settings))


def _with_orders(system: System, schedule: Array, buys: pd.DataFrame) -> pd.DataFrame:
    """With stock on hand or sized buys, those that have a date come first, and say how many."""
    if not (system.parts.on_hand.any() or system.parts.sized_up):
        return buys
    orders = Orders.of(system, schedule)
    dated = pd.DataFrame(
        {"Units to order": orders.units, "Order by": orders.by(system)}, orders.rows
    )
    first = orders.rows[orders.units > 0]
    return buys.join(dated).loc[[*first, *buys.index.difference(first)]]


def own_columns(settings: RefreshSettings) -> tuple[Column, ...]:
    return (
        Column("from_year", "integer", "From year", "The year of a refresh.", minimum=0),
        Column("action", "text", "Action", "Only the rows that say Refresh count."),
    )


def own_decision(system: System, table: Table) -> Array:
    """The buys follow from the refreshes, so their rows are passed over."""
    actions, years = table.frame["action"].str.casefold(), table.numbers("from_year")
    refresh = (actions == "refresh").to_numpy()
    unknown = ~(refresh | actions.str.startswith(("buy", FROM_STOCK.casefold())).to_numpy())
    table.refuse(unknown, "this is neither Refresh nor a buy", "action")
    outside = refresh & ((years < 1) | (years >= system.horizon))
    table.refuse(outside, f"a refresh must be in years 1 to {system.horizon - 1}", "from_year")
    if "To year" in table.others:
        moved = (
            refresh & (pd.to_numeric(table.others["To year"], errors="coerce") != years).to_numpy()
        )
        table.refuse(
            moved & (table.others["To year"] != "").to_numpy(),
            "a refresh has one year, so give the same under 'To year'",
            "from_year",
        )
    return system.schedule(years[refresh].astype(int))


def remaining(system: System, table: Table) -> tuple[Table, dict[str, bool]]:
    """The refreshes within the system's life. They hold whichever parts it now has."""
    refresh = (table.frame["action"] == "Refresh").to_numpy()
    bought = table.others["Part"][~refresh].drop_duplicates()
    gone = dict.fromkeys(bought[places(system.parts.names, bought) < 0], False)
    years = table.numbers("from_year")
    kept = refresh & (years > 0) & (years < system.horizon)
    return replace(table, frame=table.frame[kept], others=table.others[kept]), gone
