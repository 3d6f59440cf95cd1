"""A stock as JSON, as a phrase and as a purchase list."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import count, titled
from ...core.front.alternatives import Alternatives
from ...core.front.results import Solution
from ...core.tables.spec import Column, optional
from .baselines import CURRENT
from .fleet import Fleet
from .simulator.performance import Performance
from .tables import DEPOT

TEAMS = "Repair teams"
LONG_LIST = 30
"""With more parts than this, the dearest come first."""
INTERVAL = "Replace at age (hours)"
COLUMNS = (
    Column("part", "text", "Item", f"A part, or {TEAMS}."),
    Column("site", "text", "Store", f"A site, or {DEPOT}."),
    Column("hold", "integer", "Hold", minimum=0, maximum=1_000_000, measure="count"),
    optional("interval", "number", INTERVAL, "Empty means never.", above=0, unit="hours"),
)
"""Those that are read back from an edited plan."""


class Spending(NamedTuple):
    """The three add up to the criterion `cost`."""

    now: float
    running: float
    """Teams, repair bills and replacements for scrapped parts, over the service life."""
    owned: float
    """The owned spares that the plan keeps, unless they count as paid for."""


def spending(fleet: Fleet, row: Array, cost: float) -> Spending:
    orders, held = fleet.orders, fleet.held(row)
    now = float(orders.spend(held))
    owned = float(np.maximum(np.minimum(held, orders.owned) - fleet.paid_for, 0) @ orders.price)
    running = cost - now - owned
    return Spending(round(now, 8), running * (running > 1e-9 * cost), round(owned, 8))


@dataclass(frozen=True, eq=False)
class Movements:
    """From the current stock to a plan's, by part and store."""

    release: Array
    move_in: Array
    buy: Array

    @classmethod
    def of(cls, fleet: Fleet, row: Array) -> Movements:
        change = fleet.stock(row) - (0 if fleet.current_stock is None else fleet.current_stock)
        missing, surplus = np.maximum(change, 0), np.maximum(-change, 0)
        # A spare that one store no longer needs goes to another before anything is bought.
        covered = np.minimum(np.cumsum(missing, axis=1), surplus.sum(axis=1, keepdims=True))
        moved = np.diff(covered, axis=1, prepend=0)
        return cls(surplus, moved, missing - moved)


def decision(fleet: Fleet, row: Array) -> dict[str, Any]:
    stock = fleet.stock(row).astype(int).tolist()
    return {
        "stock": {
            part: dict(zip(fleet.stores, held, strict=True))
            for part, held in zip(fleet.parts.names, stock, strict=True)
        },
        "teams": fleet.teams(row),
        "preventive_interval": {
            part: hours
            for part, hours in zip(fleet.parts.names, fleet.intervals(row).tolist(), strict=True)
            if math.isfinite(hours)
        },
    }


def describe(fleet: Fleet, row: Array) -> str:
    now = float(fleet.orders.spend(fleet.held(row)))
    return (
        f"{holding(fleet, row)}, with {fleet.exact_money(now) if now else 'nothing'} to spend now"
    )


def holding(fleet: Fleet, row: Array) -> str:
    spares = count(int(fleet.stock(row).sum()), "spare")
    teams = f" and {count(fleet.teams(row), 'repair team')}"
    return spares + teams * bool(fleet.fewest_teams or fleet.teams(row))


def purchase_list(fleet: Fleet, solution: Solution, row: Array) -> pd.DataFrame:
    """A line for each store that holds a part now or will, and one for the teams."""
    owned, baselines = np.zeros_like(row), solution.baselines
    if baselines is not None and CURRENT in baselines.row_of:
        owned = baselines.decisions[baselines.row_of[CURRENT]]
    columns, stores = fleet.teams_column + 1, len(fleet.stores)
    hold, have, price = row[:columns], owned[:columns], fleet.prices[:columns]
    missing, surplus = np.maximum(hold - have, 0), np.maximum(have - hold, 0)
    moved = np.append(Movements.of(fleet, row).move_in, 0)
    currency = fleet.settings.currency
    plan = pd.DataFrame(
        {
            "Item": [*np.repeat(fleet.parts.names, stores).tolist(), TEAMS],
            "Store": [*fleet.stores * len(fleet.parts.names), DEPOT],
            "Hold": hold,
            "Have now": have,
            "Release": surplus,
            "Move in": moved,
            "Buy": missing - moved,
            titled("Price", currency): price,
            titled("To spend", currency): (missing - moved) * price,
        }
    )
    wanted = (hold > 0) | (have > 0)
    if not owned.any():
        plan = plan.drop(columns=["Have now", "Release", "Move in"])
    intervals = np.append(np.repeat(fleet.intervals(row), stores), np.inf)
    if np.isfinite(intervals).any():
        plan[INTERVAL] = np.where(np.isfinite(intervals), intervals, np.nan)
        # A part with no spares still needs a line to carry its interval.
        wanted |= np.isfinite(intervals) & (plan["Store"] == DEPOT).to_numpy()
    wanted[-1] = fleet.fewest_teams or wanted[-1] or not wanted.any()
    plan = plan[wanted]
    if len(fleet.parts.names) > LONG_LIST:
        spend = plan.groupby("Item")[titled("To spend", currency)].transform("sum")
        plan = plan.iloc[np.argsort(-spend.to_numpy(), kind="stable")]
    parts, places = np.divmod(plan.index.to_numpy(), stores)
    teams = parts == len(fleet.parts.names)
    parts, places = np.where(teams, -1, parts), np.where(teams, stores - 1, places)
    return fleet.with_carried(plan.reset_index(drop=True), parts, places, read_back=COLUMNS)


def rules_by_draw(fleet: Fleet, _: Solution, plans: Alternatives, draws: Array) -> dict[str, Array]:
    kept = draws[..., 1] <= fleet.settings.most_unavailability
    return {"the lowest availability allowed": kept} if fleet.settings.least_availability else {}


def draws(fleet: Fleet, solution: Solution, shortlist: Alternatives) -> Array | None:
    """The replications of a plan that was scored after the search are not kept."""
    found = Performance.stored(solution.arrays)
    if not all((found.rows == row).all(axis=1).any() for row in shortlist.decisions):
        return None
    return np.array([found.of(row).draws for row in shortlist.decisions])


def update_notes(before: Fleet, after: Fleet, row: Array) -> list[str]:
    budget, grown = after.orders.budget, np.zeros(1)
    if before.parts.names == after.parts.names:
        grown = before.orders.bought(after.orders.owned)
    if not (budget and budget == before.orders.budget and grown.any()):
        return []
    return [
        f"The stock has grown, and {after.settings.named('purchase_budget')} is still "
        f"{after.exact_money(budget)}. That counts as new money, so lower it if the last order "
        "was paid from it."
    ]
