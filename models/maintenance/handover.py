"""A schedule as it is handed over: the work by visit and by asset, and the parts for each month."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import listing, number, titled
from ...core.front.results import Solution
from ...core.model import Handover, Sheet
from ...core.tables.carried import carried
from ...core.tables.values.units import DAYS_IN, MONTHS_IN_A_YEAR
from .own_plan import DONE_BY
from .periods import DAY, first_days, noun, period_name
from .plan import HOURS, period_columns
from .scoring import breakdowns_by_period
from .workshop import Workshop

ENOUGH = 0.9
MOST_NAMED = 30


def handover(shop: Workshop, solution: Solution, row: Array, values: Array) -> Handover:
    schedule, currency = shop.unpack(row).astype(int), shop.settings.currency
    breakdowns, jobs = breakdowns_by_period(shop, schedule), schedule.sum(axis=1)
    planned, failing = jobs @ shop.planned_cost, breakdowns.sum(axis=1) @ shop.failure_cost
    totals = {"Services": jobs.sum(), "Visits": schedule.any(axis=0).sum()}
    totals |= {"Planned labour (hours)": jobs @ shop.labour} if shop.has_hours else {}
    totals[titled("Cost of services", currency)] = planned
    totals[titled("Expected cost of breakdowns", currency)] = failing
    if shop.settings.value_life_left and not shop.settings.as_published:
        totals[titled("Change in wear by the end", currency)] = values[0] - planned - failing
    sheets = [_by_visit(shop, schedule), _by_asset(shop, schedule, breakdowns)]
    sheets.append(_by_month(shop, schedule, breakdowns))
    return Handover(_first_step(shop, schedule), {k: float(v) for k, v in totals.items()}, sheets)


def _named(shop: Workshop, serviced: Array, most: int) -> str:
    return listing((shop.names[each] for each in np.flatnonzero(serviced)), most)


def _first_step(shop: Workshop, schedule: Array) -> str:
    if not schedule.any():
        return "No work is planned. Repair what breaks."
    period = int(schedule.any(axis=0).argmax())
    hours = (
        f" That takes {number(float(schedule[:, period] @ shop.labour))} hours." * shop.has_hours
    )
    return f"In {period_name(shop, period + 1)}, service {_named(shop, schedule[:, period], 4)}.{hours}"


def _by_visit(shop: Workshop, schedule: Array) -> Sheet:
    periods = np.flatnonzero(schedule.any(axis=0))
    work, cost = schedule[:, periods].T, titled("Cost of services", shop.settings.currency)
    columns = {"Visit": np.arange(len(periods)) + 1, **period_columns(shop, periods)}
    columns["Services"] = work.sum(axis=1)
    if shop.has_hours:
        columns[HOURS] = (work @ shop.labour).round(6)
    if shop.hours_limited:
        room = shop.period_hours[periods]
        columns["Available (hours)"] = np.where(np.isfinite(room), room, np.nan)
    columns[cost] = (work @ shop.planned_cost).round(6)
    columns["Work to do"] = [_named(shop, each, MOST_NAMED) for each in work]
    text = f"One line for each {noun(shop)} with work." if len(periods) else "No work is planned."
    totals = [name for name in ("Services", HOURS, cost) if name in columns]
    return Sheet("By visit", text, pd.DataFrame(columns), totals)


def _by_asset(shop: Workshop, schedule: Array, breakdowns: Array) -> Sheet:
    days, jobs, currency = first_days(shop), schedule.sum(axis=1), shop.settings.currency
    when = [f"{day - DAY}" for day in days[1:]] or [*map(str, range(1, shop.size[1] + 1))]
    failing = titled("Expected cost of breakdowns", currency)
    sums = {
        "Services": jobs,
        **({HOURS: (jobs * shop.hours).round(6)} if shop.has_hours else {}),
        titled("Cost of services", currency): (jobs * shop.planned_cost).round(6),
        "Expected breakdowns": breakdowns.sum(axis=1),
        failing: breakdowns.sum(axis=1) * shop.failure_cost,
    }
    table = pd.DataFrame(
        {
            **({"Asset": shop.assets} if any(shop.assets) else {}),
            "Component": shop.names,
            **sums,
            DONE_BY if days else shop.settings.period_length.capitalize(): [
                ", ".join(when[period] for period in np.flatnonzero(own)) for own in schedule
            ],
        }
    )
    others = shop.others.loc[:, [tuple(cells) != shop.assets for _, cells in shop.others.items()]]
    table = carried(table, others, np.arange(len(table)), "Components")
    table = table.iloc[np.argsort(pd.factorize(np.array(shop.assets))[0], kind="stable")]
    text = "Each component's work over the whole plan" + ", asset by asset" * any(shop.assets)
    return Sheet(
        "By asset",
        f"{text}.",
        table.reset_index(drop=True),
        tuple(sums),
        decimals={"Expected breakdowns": 2, failing: 0},
    )


def _months(shop: Workshop) -> list[str]:
    """That in which each period starts, since its parts must be there by then."""
    if days := first_days(shop):
        return [f"{day:%b %Y}" for day in days[:-1]]
    length = DAYS_IN[shop.settings.period_length] / DAYS_IN["years"] * MONTHS_IN_A_YEAR
    return [f"Month {int(period * length + 1e-6) + 1}" for period in range(shop.size[1])]


def _by_month(shop: Workshop, schedule: Array, breakdowns: Array) -> Sheet:
    from scipy.special import pdtrik

    month, months = pd.factorize(np.array(_months(shop)))
    part, parts = pd.factorize(np.array(shop.parts))
    planned, expected = np.zeros((2, len(months), len(parts)))
    np.add.at(planned, (month, part[:, None]), schedule)
    np.add.at(expected, (month, part[:, None]), breakdowns)
    rows = np.nonzero(planned + expected > 0)
    planned, expected = planned[rows].astype(int), expected[rows]
    spare = np.ceil(np.fmax(pdtrik(ENOUGH, expected), expected.round(3)))
    sums = {
        "For services": planned,
        "For expected breakdowns": expected,
        "Expected use": planned + expected,
    }
    table = pd.DataFrame(
        {
            "Month": months[rows[0]],
            "Part": parts[rows[1]],
            **sums,
            "Have ready": planned + spare.astype(int),
        }
    )
    # Only what holds for every unit of a part describes the part.
    first = np.unique(part, return_index=True)[1]
    steady = [
        (cells.to_numpy() == cells.to_numpy()[first][part]).all()
        for _, cells in shop.others.items()
    ]
    table = carried(table, shop.others.loc[:, steady], first[rows[1]], "Components")
    text = (
        "Each service or breakdown is taken to use one part. “Have ready” covers the services, and "
        "the breakdowns of at least nine months in ten. It is a level of stock, and what is not "
        "used carries over, so order by the expected use."
    )
    return Sheet("Parts by month", text, table, tuple(sums), decimals=dict.fromkeys([*sums][1:], 2))
