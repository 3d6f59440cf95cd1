"""One offer as JSON, as a phrase, and as terms with a reserve and a forecast."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.base.words import number
from ....core.front.results import Solution
from ....core.life.fit_summary import interval
from ....core.model import Download, Handover, Sheet
from ....core.tables.spec import Table
from ....core.tables.writer import to_csv
from ..own_plan import COLUMNS, read_terms
from ..plan import COVER, UNTIL
from ..settings import DISTANCE, KM, YEARS
from .offers import by_draw, past_the_records, years_text
from .rate import ClaimRate
from .records import WarrantyData
from .reserve.forecast import LATE, reserve

OWN_COLUMNS = COLUMNS


def decision(data: WarrantyData, offer: Array) -> dict[str, float | None]:
    years, usage = offer.tolist()
    return {"time": years, "usage": usage / KM if math.isfinite(usage) else None, "rd": 0.0}


def terms(data: WarrantyData, offer: Array) -> str:
    years = years_text(offer[0])
    return f"{years} or {number(offer[1])} {data.unit}" if math.isfinite(offer[1]) else years


def describe(data: WarrantyData, offer: Array) -> str:
    return terms(data, offer) + " (past the records)" * bool(past_the_records(data, offer))


def plan(data: WarrantyData, solution: Solution, offer: Array) -> pd.DataFrame:
    settings, rate = data.settings, ClaimRate.stored(solution.arrays)
    own, today = by_draw(data, rate, np.array([offer, data.terms]))
    money, extra = settings.currency, own[:, 0] - today[:, 0]
    cover = "pro rata" if settings.cover == "pro_rata" else "free of charge"
    rows: list[tuple[str, float, str, float, float]] = [
        (f"{COVER}, {cover}, for", offer[0], "years", np.nan, np.nan)
    ]
    rows += [(UNTIL, offer[1], data.unit, np.nan, np.nan)] * math.isfinite(offer[1])

    def add(item: str, draws: Array, unit: str, mean: float | None = None) -> None:
        amounts = (draws.mean() if mean is None else mean, *interval(draws))
        middle, low, high = (float(f"{each:.3g}") for each in amounts)
        rows.append((item, middle, unit, low, high))

    add("Set aside for claims on each unit", own[:, 0], money)
    if extra.mean() > 0:
        basis = (
            f"with a markup of {100 * settings.markup:g}%" if settings.markup else "to break even"
        )
        add(
            f"Price the extension over today's cover, {basis}, at",
            extra * (1 + settings.markup),
            money,
        )
    elif extra.mean() < 0:
        add("Save on each unit, against today's cover", -extra, money)
    if settings.sales_volume:
        add(
            f"Set aside for claims on {settings.sales_volume:,} units",
            own[:, 0] * settings.sales_volume,
            money,
        )
    add("Expect cover to last, on average", own[:, 1], "years")
    held = reserve(data, solution.arrays, solution.details)
    widened = " (range widened, since claims have changed)" * held.widened
    add(
        f"Hold for the units already sold, under today's terms{widened}",
        np.maximum(held.draws, 0),
        money,
        held.estimate,
    )
    for month, claims, low, high, _ in held.months.itertuples(index=False):
        when = "for what has failed and is not yet reported" if month == LATE else f"in {month}"
        rows.append((f"Expect on those units {when}", claims, "claims", low, high))
    return pd.DataFrame(rows, columns=["Item", "Amount", "Unit", "Low (5%)", "High (95%)"])


def handover(data: WarrantyData, solution: Solution, offer: Array, values: Array) -> Handover:
    table = reserve(data, solution.arrays, solution.details).months
    text = "The claims to expect on the units already sold, under today's terms."
    return Handover(
        sheets=[Sheet("Forecast of claims", text, table, table.columns[[1, 4]].tolist())]
    )


def downloads(data: WarrantyData, solution: Solution, offer: Array) -> list[Download]:
    table = reserve(data, solution.arrays, solution.details).months
    return [Download("Forecast of claims", "forecast.csv", "text/csv", to_csv(table))]


def own_decision(data: WarrantyData, table: Table) -> Array:
    limited = data.unit and table.frame["item"].str.casefold().str.startswith("or until").any()
    lines = [(COVER, "years", YEARS), *([(UNTIL, data.unit, DISTANCE)] if limited else [])]
    return np.append(read_terms(table, lines), np.inf)[:2]
