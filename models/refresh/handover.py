"""A schedule as it is handed over: what to buy now, what is stranded, and the spend of each year."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import count, exact_money, listing, number, titled
from ...core.front.results import Solution
from ...core.model import Handover, Sheet
from ...core.tables.carried import carried
from .buys import stranded
from .orders import Orders, chance_of_lasting, date_after
from .system import System, spans_of

LASTS = "Chance that it lasts (%)"


def handover(system: System, solution: Solution, schedule: Array, values: Array) -> Handover:
    currency, orders = system.settings.currency, Orders.of(system, schedule)
    spend, unused = orders.units * system.parts.price[orders.rows], _stranded(system, schedule)
    refreshes, buys = system.spend_by_year(schedule)
    sheets = [_orders(system, orders), unused, _by_year(system, refreshes, buys)]
    totals = {
        titled("To spend now, on lifetime buys", currency): spend[orders.at_once].sum(),
        titled("To spend by the known last dates", currency): spend[~orders.at_once].sum(),
        titled("All refreshes, in today's money", currency): refreshes.sum(),
        titled("All buys and storage, in today's money", currency): buys.sum(),
    }
    if len(unused.table):
        value = unused.table[titled("Value", currency)].sum()
        totals[titled("Stock left unused, at its price", currency)] = value
    said = [_first_step(system, orders, spend), _first_loss(system, schedule)]
    return Handover(" ".join(filter(None, said)), {k: float(v) for k, v in totals.items()}, sheets)


def _first_step(system: System, orders: Orders, spend: Array) -> str:
    def what(chosen: Array) -> str:
        items = zip(orders.units[chosen], orders.rows[chosen], strict=True)
        named = listing((f"{units:,.0f} of {system.parts.names[row]}" for units, row in items), 3)
        return f"{named}, for {exact_money(spend[chosen].sum(), system.settings.currency)}"

    now, later = orders.at_once & (orders.units > 0), ~orders.at_once & (orders.units > 0)
    text = f"Buy now: {what(now)}." if now.any() else "Nothing has to be bought now."
    if later.any():
        first = int(later.argmax())
        last = system.parts.known_life[orders.rows]
        text += f" The next last date to order is {orders.by(system, 'in')[first]}: "
        text += f"{what(later & (last == last[first]))}."
    return text


def _first_loss(system: System, schedule: Array) -> str:
    parts, end = system.parts, spans_of(schedule)[0][1]
    left = stranded(parts, system.rates, end, in_use=True)
    if not (rows := np.flatnonzero(left >= 0.5)).size:
        return ""
    rows = rows[np.argsort(-(left * parts.price)[rows], kind="stable")]
    named = listing(f"{number(left[row], 1)} of {parts.names[row]}" for row in rows[:2])
    when = f"The refresh in year {end}" if end < system.horizon else "Retirement"
    worth = system.money(float(left @ parts.price))
    return f"{when} is expected to strand stock worth {worth}{', above all' if len(rows) > 2 else ':'} {named}."


def _orders(system: System, orders: Orders) -> Sheet:
    parts, rows, currency = system.parts, orders.rows, system.settings.currency
    total = titled("To spend", currency)
    table = pd.DataFrame(
        {
            "Part": [parts.names[row] for row in rows],
            "Units to order": orders.units,
            "Order by": orders.by(system),
            titled("Unit price", currency): parts.price[rows],
            total: orders.units * parts.price[rows],
            **({"On hand": parts.on_hand[rows]} if parts.on_hand.any() else {}),
            "To last until year": np.full(len(rows), orders.until),
            LASTS: np.floor(100 * chance_of_lasting(system, orders)).clip(max=99),
        }
    )
    text = (
        "The parts that are known to go off sale before the first refresh or retirement, with the "
        "most urgent first. One to buy now is already off sale, so check its source and its price. "
        "The chance of lasting allows for failures coming at random, as well as for any doubt about "
        "demand. Prices are not discounted."
        if len(rows)
        else "No part is known to go off sale before the first refresh or retirement, so no buy has a date yet."
    )
    table = carried(table, parts.others, rows, "Parts")
    return Sheet("To buy", text, table, ("Units to order", total), leads=True)


def _stranded(system: System, schedule: Array) -> Sheet:
    parts, found, value = system.parts, [], titled("Value", system.settings.currency)
    for start, end in spans_of(schedule):
        left = stranded(parts, system.rates, end - start, in_use=not start)
        found += [(end, row, left[row]) for row in np.flatnonzero(left >= 0.05)]
    years, rows, units = np.array(found, float).reshape(-1, 3).T
    rows = rows.astype(int)
    table = pd.DataFrame(
        {
            "At": np.where(years < system.horizon, "Refresh", "Retirement"),
            "Year": years.astype(int),
            "Part": [parts.names[row] for row in rows],
            "Expected units left": units,
            value: units * parts.price[rows],
        }
    )
    text = (
        "Stock that is expected to be left when its design is replaced or retired, at the price "
        "that was paid. The costs give no credit for it."
        if found
        else "Nothing is expected to be left at a refresh, since each buy is taken to be used up."
    )
    return Sheet(
        "Stranded",
        text,
        carried(table, parts.others, rows, "Parts"),
        (value,),
        decimals={"Expected units left": 1, value: 0},
    )


def _by_year(system: System, refreshes: Array, buys: Array) -> Sheet:
    settings, years = system.settings, np.arange(1, system.horizon + 1)
    table = pd.DataFrame({"Year": years})
    if settings.start_date:
        table["Ends on"] = [date_after(settings.start_date, year) for year in years.tolist()]
    costs = {"Refreshes": refreshes, "Buys and storage": buys, "In all": refreshes + buys}
    costs = {
        titled(f"{name}, in today's money", settings.currency): each for name, each in costs.items()
    }
    text = (
        f"The expected spend in each of the {count(system.horizon, 'year')}, in today's money. A "
        "refresh ends its year, and storage counts in the year of its buy."
    )
    return Sheet(
        "By year", text, table.assign(**costs), tuple(costs), decimals=dict.fromkeys(costs, 0)
    )
