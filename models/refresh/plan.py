"""What to do under one schedule: its refreshes, and the buys to expect between them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import places, titled
from ...core.front.results import Solution
from ...core.tables.spec import Column, Table
from .settings import RefreshSettings
from .system import System, spans_of


def buy_chances(system: System, start: int, end: int) -> Array:
    """The chance that each part goes off sale within a stretch."""
    parts = system.parts
    chances = parts.off_sale(np.array([end - start]))[:, 0]
    return chances if start else np.where(parts.known, parts.known_life < end, chances)


def plan(system: System, solution: Solution, schedule: Array) -> pd.DataFrame:
    """Rows in order of time. The last column adds up to the exact expected cost, but for rounding."""
    parts, settings = system.parts, system.settings
    cost = titled("Expected cost in today's money", settings.currency)
    decimals = 0 if system.score(schedule[None])[0, 0] >= 1000 * len(parts) else 2
    blocks = []
    for start, end in spans_of(schedule):
        design, length = min(start, 1), end - start
        chances = buy_chances(system, start, end)
        units = parts.demand * system.buys.years[design, :, length]
        obsolete = (parts.known_life == 0) & (start == 0)
        buys = pd.DataFrame(
            {
                "From year": start,
                "To year": end,
                "Action": np.where(obsolete, "Buy now", "Buy when it goes off sale"),
                "Part": parts.names,
                "Chance of a buy (%)": np.round(100 * chances, 1),
                "Expected units": np.round(units, 1),
                "Average units if bought": np.round(units / np.where(chances > 0, chances, 1)),
                cost: np.round(
                    system.discounts[start] * system.buys.mean[design, :, length], decimals
                ),
            }
        )
        blocks.append(buys[chances > 0])
        if end < system.horizon:
            price = round(settings.refresh_cost * system.discounts[end], decimals)
            row = {
                "From year": end,
                "To year": end,
                "Action": "Refresh",
                "Part": "All",
                cost: price,
            }
            blocks.append(pd.DataFrame([row]))
    return pd.concat(blocks, ignore_index=True)


def own_columns(settings: RefreshSettings) -> tuple[Column, ...]:
    return (
        Column("from_year", "integer", "From year", "The year of a refresh.", minimum=0),
        Column("action", "text", "Action", "Only the rows that say Refresh count."),
    )


def own_decision(system: System, table: Table) -> Array:
    """The buys follow from the refreshes, so their rows are passed over."""
    actions, years = table.frame["action"].str.casefold(), table.numbers("from_year")
    refresh = (actions == "refresh").to_numpy()
    unknown = ~(refresh | actions.str.startswith("buy").to_numpy())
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
    kept = refresh & (table.numbers("from_year") < system.horizon)
    return replace(table, frame=table.frame[kept], others=table.others[kept]), gone
