"""A stock as it is handed over: the order, the transfers, and what more or less money would do."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.base.words import count, titled
from ....core.front.results import Solution
from ....core.model import Handover, Sheet
from ..fleet import Fleet
from ..plan import Movements, spending
from .marginal import Step, steps_from


def handover(fleet: Fleet, solution: Solution, row: Array, values: Array) -> Handover:
    moves, money = Movements.of(fleet, row), spending(fleet, row, float(values[0]))
    bought, moved, currency = (
        int(moves.buy.sum()),
        int(moves.move_in.sum()),
        fleet.settings.currency,
    )
    totals = {titled("To spend now, on spares", currency): money.now}
    if (budget := fleet.orders.budget) is not None:
        totals[titled("Left of the purchase budget", currency)] = budget - money.now
    totals[titled("Running costs over the service life", currency)] = money.running
    if money.owned:
        totals[titled("Value of the owned spares that are kept", currency)] = money.owned
    totals |= {"Spares to buy": bought, "Spares to hold in all": int(fleet.stock(row).sum())}
    if fleet.current_stock is not None:
        totals["Spares to move between stores"] = moved
        totals["Owned spares that the plan does without"] = int(moves.release.sum()) - moved
    if fleet.fewest_teams:
        totals["Repair teams"] = fleet.teams(row)
    first = (
        f"Order {count(bought, 'spare')} for {fleet.exact_money(money.now)}"
        if bought
        else "Order nothing"
    ) + f", and move {count(moved, 'spare')} between stores" * bool(moved)
    later = (
        f"Teams, repairs and replacements cost about {fleet.money(money.running)} more over the "
        "service life, and are not in the order."
    )
    sheets = [_order(fleet, moves), *[_transfers(fleet, moves)] * (fleet.current_stock is not None)]
    sheets += _ranked(fleet, row, float(values[1]))
    return Handover(f"{first}. {later * bool(money.running)}".strip(), totals, sheets)


def _order(fleet: Fleet, moves: Movements) -> Sheet:
    orders, currency, bought = fleet.orders, fleet.settings.currency, moves.buy.sum(axis=1)
    spend, total = bought * orders.price, titled("To spend now", currency)
    parts = np.argsort(-spend, kind="stable")
    parts = parts[bought[parts] > 0]
    table = pd.DataFrame(
        {
            "Part": [fleet.parts.names[part] for part in parts],
            "Quantity": bought[parts],
            titled("Unit price", currency): orders.price[parts],
            total: spend[parts],
            "Deliver to": [_places(fleet, moves.buy[part]) for part in parts],
        }
    )
    if (orders.least > 1).any():
        table = table.assign(**{"Smallest order": orders.least[parts], "Pack": orders.pack[parts]})
    if (allowed := orders.up(bought)[parts]).sum() > bought.sum():
        table["Note"] = [
            f"This quantity cannot be ordered. The next that can is {up:,}." * bool(up != own)
            for up, own in zip(allowed, bought[parts], strict=True)
        ]
    text = "One line for each part to buy, after what is owned has been moved. The dearest comes first."
    text = text if len(parts) else "Nothing has to be bought."
    return Sheet("Order", text, fleet.with_carried(table, parts), ("Quantity", total), leads=True)


def _places(fleet: Fleet, by_store: Array) -> str:
    stores = np.flatnonzero(by_store)
    if len(stores) == 1:
        return fleet.stores[stores[0]]
    return ", ".join(f"{abs(by_store[store]):,} at {fleet.stores[store]}" for store in stores)


def _transfers(fleet: Fleet, moves: Movements) -> Sheet:
    lines = []
    for part in np.flatnonzero(moves.move_in.any(axis=1)).tolist():
        spare = moves.release[part].copy()
        for to, wanted in enumerate(moves.move_in[part].tolist()):
            sent = np.diff(np.minimum(np.cumsum(spare), wanted), prepend=0)
            spare -= sent
            lines += [(part, source, to, sent[source]) for source in np.flatnonzero(sent)]
    parts, sources, targets, amounts = np.array(lines, int).reshape(-1, 4).T
    stores = np.array(fleet.stores, object)
    table = pd.DataFrame(
        {
            "Part": np.array(fleet.parts.names, object)[parts],
            "From": stores[sources],
            "To": stores[targets],
            "Quantity": amounts,
        }
    )
    text = "Spares that you own, and that do more good in another store."
    text = text if lines else "No spare has to be moved."
    table = fleet.with_carried(table, parts, sources, sites=False)
    return Sheet("Transfers", text, table, ("Quantity",), leads=True)


def _ranked(fleet: Fleet, row: Array, down: float) -> list[Sheet]:
    currency = fleet.settings.currency

    def table(steps: list[Step], where: str, money: str, change: str) -> pd.DataFrame:
        parts = np.array([step.part for step in steps], int)
        spend = np.abs([step.spend for step in steps])
        available = 100 * (1 - np.array([down, *(step.down for step in steps)]))
        frame = pd.DataFrame(
            {
                "Rank": np.arange(1, len(steps) + 1),
                "Part": [fleet.parts.names[part] for part in parts],
                "Quantity": np.array([abs(step.change.sum()) for step in steps], int),
                where: [_places(fleet, step.change) for step in steps],
                titled(money, currency): spend,
                titled("So far", currency): np.cumsum(spend),
                f"Availability {change} (points)": np.abs(np.diff(available)).round(3),
                "Availability then (%)": available[1:].round(3),
            }
        )
        return fleet.with_carried(frame, parts)

    more, fewer = (steps_from(fleet, row, down, sign) for sign in (1, -1))
    rough = "The figures are estimates by formula, so score a changed plan before you rely on it."
    free = " A price of 0 is for a spare that you own and the plan does without." * any(
        not step.spend and fleet.parts.price[step.part] for step in more
    )
    return [
        Sheet(
            "Next money",
            f"What more money would buy, with the best value first.{free} {rough}"
            if more
            else "More spares would add next to nothing.",
            table(more, "Hold at", "Price", "added"),
        ),
        Sheet(
            "If the budget is cut",
            f"What to drop from the order, with the least missed first. {rough}"
            if fewer
            else "Nothing is bought, so there is nothing to drop.",
            table(fewer, "Take from", "Saves", "lost"),
        ),
    ]
