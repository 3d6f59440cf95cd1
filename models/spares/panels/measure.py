"""What Measure shows: the system, and how the obvious stocks do."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ....core.base.words import count, percent
from ....core.front.results import Evidence
from ....core.life.panels import lives_panels
from ....core.model import Panel
from ....core.tables.spec import Table
from ..baselines import CURRENT, RULE, SUFFICIENT, UNLIMITED_SPARES, reference_stocks
from ..diagram import Block
from ..fleet import Fleet
from ..queries import available
from ..settings import SparesSettings
from .drawing import MOST_BOXES, boxes_drawn, diagram_figure
from .shared import (
    MOST_DRIVERS,
    downtime_panels,
    drivers_panel,
    service_panel,
    store_table,
)

OVERWORKED = 0.9


def findings(fleet: Fleet, evidence: Evidence) -> str:
    stocks = reference_stocks(evidence)
    name, stock = next(iter(stocks.items()))
    subject = "Your current stock" if name == CURRENT else "Stocking by the rule of thumb"
    text = (
        f"{subject} costs {fleet.money(float(stock.values[0]))} and keeps the average system "
        f"available {available(float(stock.values[1]))} of the time. Unlimited spares would give "
        f"{available(float(stocks[UNLIMITED_SPARES].values[1]))}."
    )
    if stock.team_load > OVERWORKED:
        load = percent(float(stock.team_load))
        text += f" The repair teams are busy {load} of the time, so parts queue for them."
    if stock.share.any() and len(fleet.parts.names) > 1:
        worst = fleet.parts.names[stock.share.argmax()]
        text += f" {worst} causes the most downtime: {percent(stock.share.max())} of it."
    return text


def measure_panels(fleet: Fleet, evidence: Evidence) -> list[Panel]:
    stocks = reference_stocks(evidence)
    plain_stocks = {name: stocks[name] for name in (CURRENT, RULE) if name in stocks}
    sufficiency = f"{100 * fleet.settings.sufficiency:.4g}%"
    bounds, ample = evidence.arrays["bounds"], stocks[SUFFICIENT].values
    first, stock = next(iter(plain_stocks.items()))
    return [
        *(
            [drivers_panel(fleet, stock, f"the {first.lower()}")]
            if len(fleet.parts.names) > MOST_DRIVERS
            else []
        ),
        *downtime_panels(fleet, plain_stocks),
        _diagram_panel(fleet),
        service_panel(fleet, stock, f"Waits and fill rates: {first.lower()}", advanced=True),
        Panel(
            "What the rule of thumb holds",
            "Each store holds each part's failure rate times its turnaround, rounded up, and there "
            "are just enough teams for the work.",
            advanced=True,
        ),
        Panel(
            "The most spares worth holding",
            f"With these, each store has a {sufficiency} chance of never running out in the whole "
            f"service life, and so has the depot with {count(fleet.teams(bounds), 'repair team')}. "
            f"That costs {fleet.money(float(ample[0]))} and gives {available(float(ample[1]))} "
            "availability.",
            table=store_table(fleet, fleet.stock(bounds)),
            advanced=True,
        ),
        *lives_panels(fleet.parts.lives, fleet.parts.names, "hours"),
    ]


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


def table_summary(settings: SparesSettings, name: str, table: Table) -> str:
    frame, rows = table.frame, len(table.frame)
    if name == "sites":
        return f"{count(int(frame['systems'].sum()), 'system')} at {count(rows, 'site')}."
    if name == "stock":
        stores = frame["site"].nunique() if "site" in frame else 1
        return f"{count(int(frame['quantity'].sum()), 'spare')} in {count(stores, 'store')}."
    nouns = {
        "parts": ("type of part", "types of part"),
        "diagram": ("block",),
        "shipping": ("route",),
    }
    return f"{count(rows, *nouns[name])}."
