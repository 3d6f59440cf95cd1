"""Panels on how stocks perform, which several steps show."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.base.words import number, percent
from ....core.front.alternatives import Alternatives
from ....core.front.results import Solution
from ....core.model import Panel
from ....core.plots.theme import BLUE
from ..baselines import CURRENT, RULE
from ..fleet import Fleet
from ..plan import spending
from ..queries import available
from ..simulator.performance import Performance
from . import charts

MOST_DRIVERS = 10


def named_rows(stocks: Alternatives) -> Iterator[tuple[str, Array]]:
    return zip(stocks.ids, stocks.decisions, strict=True)


def baseline_stocks(solution: Solution) -> dict[str, Performance]:
    """Without the user's own plan, of which only the criteria are kept."""
    found = Performance.stored(solution.arrays)
    named = named_rows(solution.baselines) if solution.baselines else ()
    return {name: found.of(row) for name, row in named if name in (CURRENT, RULE)}


def comparison_table(fleet: Fleet, stocks: charts.Stocks) -> pd.DataFrame:
    def line(name: str, stock: Performance) -> dict[str, str]:
        (low, high), money = stock.interval, spending(fleet, stock.rows, float(stock.values[0]))
        return {
            "Plan": name,
            "Availability": available(float(stock.values[1])),
            "95% range": f"{available(high)} to {available(low)}",
            "Cost": fleet.money(float(stock.values[0])),
            "To spend now": fleet.exact_money(money.now),
            "Running costs": fleet.money(money.running),
            "Spares": f"{fleet.stock(stock.rows).sum():,}",
        } | (
            {"Teams": f"{fleet.teams(stock.rows):,}", "Team load": percent(float(stock.team_load))}
            if fleet.fewest_teams
            else {}
        )

    return pd.DataFrame([line(name, stock) for name, stock in stocks.items()])


def drivers_panel(fleet: Fleet, stock: Performance, name: str) -> Panel:
    """The few parts that take most of the money or cause most of the downtime."""
    held = fleet.stock(stock.rows).sum(axis=1)
    spend = np.maximum(held - fleet.paid_for, 0) * fleet.parts.price
    money = spend / (spend.sum() or 1)
    rows = np.argsort(-np.maximum(money, stock.share), kind="stable")[:MOST_DRIVERS]
    table = pd.DataFrame(
        {
            "Part": [fleet.parts.names[row] for row in rows],
            "Spares": held[rows],
            "Their cost": list(map(fleet.money, spend[rows])),
            "Share of the spend": list(map(percent, money[rows])),
            "Share of the downtime": list(map(percent, stock.share[rows])),
        }
    )
    text = (
        f"Under {name}, these {len(rows)} of the {len(held):,} parts take {percent(money[rows].sum())} "
        f"of the spend on spares, and cause {percent(stock.share[rows].sum())} of the downtime."
    )
    return Panel("The parts that drive cost and downtime", text, table=table)


def store_table(fleet: Fleet, cells: Array) -> pd.DataFrame:
    table = pd.DataFrame(cells, columns=list(fleet.stores))
    table.insert(0, "Part " if "Part" in fleet.stores else "Part", fleet.parts.names)
    return table


def downtime_panels(fleet: Fleet, stocks: charts.Stocks, chosen: str = BLUE) -> list[Panel]:
    """`chosen` is the colour of any stock that is not an obvious one."""

    def numbers(heading: str, labels: object, field: str) -> pd.DataFrame:
        columns = {f"{name} (%)": 100 * getattr(each, field) for name, each in stocks.items()}
        return pd.DataFrame({heading: labels, **columns}).round(3)

    years = np.linspace(0, fleet.settings.service_life, charts.PERIODS + 1)[1:]
    cut = len(fleet.parts.names) > charts.MOST_PARTS_SHOWN
    panels = [
        Panel(
            "Which parts cause the downtime",
            "An outage counts against each part whose repair alone would have averted it."
            + (f" These are the worst {charts.MOST_PARTS_SHOWN}." if cut else ""),
            charts.shares_figure(fleet, stocks, chosen),
            numbers("Part", fleet.parts.names, "share"),
            half=True,
        ),
        Panel(
            "Which sites suffer",
            "The share of the time that a system there is down. Whiskers show the 95% range.",
            charts.by_site_figure(fleet, stocks, chosen),
            numbers("Site", fleet.sites, "by_site"),
            half=True,
        ),
        Panel(
            "Downtime over the service life",
            "Parts start new and stores full, so a line that climbs means wear or a growing "
            "repair queue. Bands show the 95% range.",
            charts.over_time_figure(fleet, stocks, chosen),
            numbers("Period ending in year", years, "by_period"),
        ),
    ]
    return panels if len(fleet.sites) > 1 else [panels[0], replace(panels[2], half=True)]


def service_panel(fleet: Fleet, stock: Performance, title: str, advanced: bool = False) -> Panel:
    table = pd.DataFrame(
        {
            "Part": np.repeat(fleet.parts.names, len(fleet.stores)),
            "Store": fleet.stores * len(fleet.parts.names),
            "Spares": fleet.stock(stock.rows).ravel(),
            "Requests a year": stock.demands.ravel().astype(float) / fleet.settings.service_life,
            "Met at once (%)": 100 * stock.fill_rate.ravel().astype(float),
            "Average wait (hours)": stock.wait.ravel().astype(float),
        }
    ).round(1)
    text = (
        "How often a request for a spare is met at once, and the average wait over all requests."
    ) + fleet.fewest_teams * (
        f" The repair teams are busy {percent(float(stock.team_load))} of the time, and a part "
        f"queues {number(float(stock.team_wait), 0.1)} hours for one on average."
    )
    return Panel(title, text, table=table, advanced=advanced)
