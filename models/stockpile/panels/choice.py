"""What Select shows: how the chosen plan will go, and how the shortlist differs."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.base.words import count, number, percent
from ....core.front.alternatives import Alternatives
from ....core.front.results import Solution
from ....core.model import Panel
from ..curves import evidence_of
from ..plan import reliabilities
from ..reliability.curve import INTERVAL
from ..scoring import ReliabilityTable
from ..stock import Stock
from ..successes import likely_successes
from .charts import pattern_chart, periods_chart, typical_ages, with_range


def choice_panels(stock: Stock, solution: Solution, shortlist: Alternatives) -> list[Panel]:
    table, widened = reliabilities(stock, evidence_of(solution))
    plans = [stock.decode(row) for row in shortlist.decisions]
    names = list(shortlist.called("Plan"))
    outlook = _outlook(table, widened, plans[0])
    return [
        Panel(
            f"{names[0]}: reliability in each period",
            "The line is the share of units expected to work, and its bars show how unsure the "
            "tests leave that. Each dot is a unit when it is used.",
            periods_chart(table, widened, {names[0]: plans[0]}),
            outlook,
        ),
        Panel(
            f"{names[0]}: how many units will work",
            "Nine times in ten, the number that work falls in the likely range. It allows both "
            "for luck on the day and for doubt about the curve.",
            table=outlook,
        ),
        *([_reserve(table, widened, plans[0], names[0])] if stock.has_reserve else []),
        Panel(
            f"When {'the shortlisted plans use' if len(plans) > 1 else 'the plan uses'} each unit",
            "Each row is a plan. The colour shows the period in which a unit is used.",
            pattern_chart(stock, plans, names),
            typical_ages(stock, shortlist),
        ),
    ]


def _outlook(table: ReliabilityTable, widened: ReliabilityTable, plan: Array) -> pd.DataFrame:
    stock, used = table.stock, table.stock.used
    rates, units = table.rates(plan)[:used], stock.demand[:used]
    untested = (plan * (stock.ages_at_use > stock.records.ages[-1])).sum(axis=0)
    return pd.DataFrame(
        {
            "Period": stock.periods[:used],
            "Units used": units,
            "Expected to work": (units * rates.mean(axis=1)).round().astype(np.int64),
            "Likely range": [
                f"{low:,} to {high:,}" for low, high in likely_successes(widened, plan)
            ],
            "Reliability (90% range)": list(map(with_range, rates, widened.rates(plan))),
            "Units older than any test": untested[:used],
        }
    )


def _reserve(table: ReliabilityTable, widened: ReliabilityTable, plan: Array, name: str) -> Panel:
    stock, held = table.stock, plan[:, -1]
    rates, ages = table.rates(plan)[-1], stock.ages_at_use[:, -1]
    low, high = np.quantile(widened.rates(plan)[-1], INTERVAL)
    text = (
        f"The reserve holds {count(int(held.sum()), 'unit')}. At the end of the last period its "
        f"average age is {stock.records.age(held @ ages / held.sum())} and its reliability is "
        f"{percent(rates.mean())} (likely between {percent(low)} and {percent(high)})."
    )
    life = stock.settings.shelf_life
    if life is not None and (expired := int(held[ages > life].sum())):
        text += (
            f" By then the shelf life of {number(life)} {stock.unit} has run out "
            f"for {expired:,} of them."
        )
    return Panel(f"{name}: the reserve", text)
