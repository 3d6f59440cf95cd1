"""One schedule as JSON, as a phrase and as a table of jobs."""

from __future__ import annotations

import datetime

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import count, places, titled
from ...core.front.results import Solution
from ...core.tables.spec import Column, Table
from .periods import first_days, noun
from .scoring import component_risk
from .settings import MaintenanceSettings
from .workshop import Workshop

DAY = datetime.timedelta(days=1)


def decision(shop: Workshop, row: Array) -> dict[str, list[int]]:
    pairs = zip(shop.names, shop.unpack(row), strict=True)
    return {name: (np.flatnonzero(serviced) + 1).tolist() for name, serviced in pairs}


def describe(shop: Workshop, row: Array) -> str:
    load = shop.unpack(row).sum(axis=0)
    if not load.any():
        return "no planned work"
    used = f"{np.count_nonzero(load):,} of the {count(len(load), noun(shop))}"
    return f"{count(int(load.sum()), 'service')} in {used}"


def plan(shop: Workshop, solution: Solution, row: Array) -> pd.DataFrame:
    schedule = shop.unpack(row)
    periods, components = np.nonzero(schedule.T)
    columns: dict[str, object] = {noun(shop).capitalize(): periods + 1}
    if days := first_days(shop):
        columns["From"] = [days[period] for period in periods]
        columns["Done by"] = [days[period + 1] - DAY for period in periods]
    columns["Component"] = [shop.names[component] for component in components]
    risk = component_risk(shop, schedule)[components, periods]
    columns["Risk before service (%)"] = (100 * risk).round(1)
    columns[titled("Cost of service", shop.settings.currency)] = shop.planned_cost[components]
    return pd.DataFrame(columns)


def own_columns(settings: MaintenanceSettings) -> tuple[Column, ...]:
    period = settings.period_length.removesuffix("s").capitalize()
    return (
        Column("period", "integer", period, "Counted from 1.", minimum=1, maximum=settings.horizon),
        Column("component", "text", "Component"),
    )


def own_decision(shop: Workshop, table: Table) -> Array:
    jobs = table.frame
    components = places(shop.names, jobs["component"])
    table.refuse(components < 0, "there is no such component", "component")
    table.refuse(
        jobs.assign(component=components).duplicated().to_numpy(), "this job is listed twice"
    )
    schedule = np.zeros(shop.size, dtype=np.uint8)
    schedule[components, jobs["period"].to_numpy(dtype=int) - 1] = 1
    return shop.pack(schedule)
