"""What the Measure, Reduce and Select pages say about a fleet."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...core.alternatives import Alternatives, Array, Evidence, Solution
from ...core.model import Panel
from ...core.words import count, number, percent
from . import charts
from .answers import available, money, replies
from .diagram import Block
from .drawing import MOST_BOXES, boxes_drawn, diagram_figure
from .fleet import Fleet
from .obvious import CURRENT, RULE, SUFFICIENT, UNLIMITED_SPARES, obvious_stocks
from .performance import Performance
from .plan import describe


def findings(fleet: Fleet, evidence: Evidence) -> str:
    stocks = obvious_stocks(evidence)
    name, stock = next(iter(stocks.items()))
    subject = "Your current stock" if name == CURRENT else "Stocking by the rule of thumb"
    text = (
        f"{subject} costs {money(fleet, float(stock.values[0]))} and keeps the average system "
        f"available {available(float(stock.values[1]))} of the time. Unlimited spares would give "
        f"{available(float(stocks[UNLIMITED_SPARES].values[1]))}."
    )
    if stock.share.any() and len(fleet.parts.names) > 1:
        worst = fleet.parts.names[stock.share.argmax()]
        text += f" {worst} causes the most downtime: {percent(stock.share.max())} of it."
    return text


def measure_panels(fleet: Fleet, evidence: Evidence) -> list[Panel]:
    stocks = obvious_stocks(evidence)
    plain_stocks = {name: stocks[name] for name in (CURRENT, RULE) if name in stocks}
    sufficiency = f"{100 * fleet.settings.sufficiency:.4g}%"
    bounds = evidence.arrays["bounds"]
    first, stock = next(iter(plain_stocks.items()))
    return [
        _diagram_panel(fleet),
        Panel(
            "How the obvious plans do",
            "The rule of thumb holds each part's failure rate times its turnaround, rounded up, "
            f"with just enough teams for the work. “{SUFFICIENT}” gives every store a "
            f"{sufficiency} chance of never running out. The range shows the simulation's noise.",
            table=_comparison(fleet, stocks),
        ),
        *_downtime_panels(fleet, plain_stocks),
        _service_panel(fleet, stock, f"Waits and fill rates: {first.lower()}", advanced=True),
        Panel(
            "The most spares worth holding",
            f"With these, each store has a {sufficiency} chance of never running out in the whole "
            f"service life, and so has the depot with {count(fleet.teams(bounds), 'repair team')}. "
            "The search goes no higher.",
            table=_by_store(fleet, fleet.stock(bounds)),
            advanced=True,
        ),
    ]


def front_panels(fleet: Fleet, solution: Solution, front: Alternatives) -> list[Panel]:
    found, answers = Performance.stored(solution.arrays), replies(fleet, solution)
    panels = [Panel(answer.title, answer.text) for answer in answers] or [
        Panel(
            "Three questions you can ask",
            "Give a budget, a target availability or the cost of an hour's downtime, and the "
            "plan that answers it appears here. No new search is needed.",
        )
    ]
    values = solution.alternatives.values
    answered = [(each.title, values[each.row]) for each in answers if each.row is not None]
    stocks = {f"Plan {name}": found.of(row) for name, row in _named(front)}
    return [
        *panels,
        Panel(
            "Your answers among the best plans" if answered else "A closer look at the best plans",
            "Lower and further left is better. The scale is stretched at the bottom, so halving "
            "the downtime is the same step everywhere. The band is the 95% range of the estimates.",
            charts.front_figure(fleet, front, found, _baselines(solution), answered),
            _comparison(fleet, stocks),
        ),
        Panel(
            "What the money buys",
            "Pick a cost along the bottom. The layers above it show how the best plan at that "
            "cost divides the money.",
            charts.spending_figure(fleet, front),
        ),
    ]


def choice_panels(fleet: Fleet, solution: Solution, shortlist: Alternatives) -> list[Panel]:
    found, baselines = Performance.stored(solution.arrays), _baselines(solution)
    stocks = {f"Plan {name}": found.of(row) for name, row in _named(shortlist)}
    name, chosen = next(iter(stocks.items()))
    return [
        Panel(
            "The shortlist beside the obvious plans",
            "The range holds the true average availability with 95% confidence. Team load is the "
            "share of their time that the repair teams are busy.",
            table=_comparison(fleet, stocks | baselines),
        ),
        Panel(
            f"Where to keep the spares of {name.lower()}",
            f"How many of each part each store holds: {describe(fleet, chosen.rows)} in all.",
            table=_by_store(fleet, fleet.stock(chosen.rows)),
        ),
        *_downtime_panels(fleet, {name: chosen} | baselines),
        _service_panel(fleet, chosen, f"Waits and fill rates: {name.lower()}"),
    ]


def _named(stocks: Alternatives) -> Iterator[tuple[str, Array]]:
    return zip(stocks.ids, stocks.decisions, strict=True)


def _baselines(solution: Solution) -> dict[str, Performance]:
    found = Performance.stored(solution.arrays)
    named = _named(solution.baselines) if solution.baselines else ()
    return {name: found.of(row) for name, row in named}


def _diagram_panel(fleet: Fleet) -> Panel:
    def outline(block: Block, parent: str) -> Iterator[tuple[str, str, int, str]]:
        needs = f"{block.need:,} of {block.members:,} needed"
        yield block.name, parent, block.copies, needs if block.inside else names[block.part]
        for inner in block.inside:
            yield from outline(inner, block.name)

    title, names, boxes = (
        "What a system needs to work",
        fleet.parts.names,
        boxes_drawn(fleet.system),
    )
    table = pd.DataFrame(outline(fleet.system, ""), columns=["Block", "Inside", "Copies", "Is"])
    if boxes > MOST_BOXES:
        return Panel(title, "The diagram is too large to draw.", table=table, advanced=True)
    text = (
        "The system runs while there is a working path from left to right. Blocks stacked above "
        "each other are backups, and the caption says how many of them must work."
    )
    return Panel(title, text, diagram_figure(fleet.system, names), table, advanced=boxes > 60)


def _comparison(fleet: Fleet, stocks: charts.Stocks) -> pd.DataFrame:
    def line(name: str, stock: Performance) -> dict[str, str]:
        low, high = stock.interval
        counted = {
            "Cost": money(fleet, float(stock.values[0])),
            "Spares": f"{fleet.stock(stock.rows).sum():,}",
            "Teams": f"{fleet.teams(stock.rows):,}",
            "Team load": percent(float(stock.team_load)),
        }
        return {
            "Plan": name,
            "Availability": available(float(stock.values[1])),
            "95% range": f"{available(high)} to {available(low)}",
            **(dict.fromkeys(counted, "–") if name == UNLIMITED_SPARES else counted),
        }

    return pd.DataFrame([line(name, stock) for name, stock in stocks.items()])


def _by_store(fleet: Fleet, cells: Array) -> pd.DataFrame:
    table = pd.DataFrame(cells, columns=list(fleet.stores))
    table.insert(0, "Part " if "Part" in fleet.stores else "Part", fleet.parts.names)
    return table


def _downtime_panels(fleet: Fleet, stocks: charts.Stocks) -> list[Panel]:
    def numbers(heading: str, labels: object, field: str) -> pd.DataFrame:
        columns = {f"{name} (%)": 100 * getattr(each, field) for name, each in stocks.items()}
        return pd.DataFrame({heading: labels, **columns}).round(3)

    years = np.linspace(0, fleet.settings.service_life, charts.PERIODS + 1)[1:]
    cut = len(fleet.parts.names) > charts.MOST_PARTS_SHOWN
    return [
        Panel(
            "Which parts cause the downtime",
            "An outage counts against each part whose repair alone would have averted it."
            + (f" These are the worst {charts.MOST_PARTS_SHOWN}." if cut else ""),
            charts.shares_figure(fleet, stocks),
            numbers("Part", fleet.parts.names, "share"),
            half=True,
        ),
        Panel(
            "Which sites suffer",
            "The share of the time that a system there is down. Whiskers show the 95% range.",
            charts.by_site_figure(fleet, stocks),
            numbers("Site", fleet.sites, "by_site"),
            half=True,
        ),
        Panel(
            "Downtime over the service life",
            "Parts start new and stores full, so a line that climbs means wear or a growing "
            "repair queue. Bands show the 95% range.",
            charts.over_time_figure(fleet, stocks),
            numbers("Period ending in year", years, "by_period"),
        ),
    ]


def _service_panel(fleet: Fleet, stock: Performance, title: str, advanced: bool = False) -> Panel:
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
        "How often a request for a spare is met at once, and the average wait over all requests. "
        f"The repair teams are busy {percent(float(stock.team_load))} of the time, and a part "
        f"queues {number(float(stock.team_wait), 0.1)} hours for one on average."
    )
    return Panel(title, text, table=table, advanced=advanced)
