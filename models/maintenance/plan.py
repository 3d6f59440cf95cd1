"""One schedule as JSON, as a phrase and as a table of jobs."""

from __future__ import annotations

import datetime
from dataclasses import replace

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


def remaining(shop: Workshop, table: Table) -> tuple[Table, dict[str, bool]]:
    """A job with a date keeps it when the start moves. One that is then past is taken as done."""
    jobs, days = table.frame, first_days(shop)
    if days and "From" in table.others:
        dates = table.others["From"].to_numpy(dtype="datetime64[D]")
        starts = np.array(days, dtype="datetime64[D]")
        jobs = jobs.assign(period=np.searchsorted(starts, dates, side="right").astype(float))
    lost = places(shop.names, jobs["component"]) < 0
    to_come = (jobs["period"] >= 1).to_numpy()
    within = (jobs["period"] <= shop.settings.horizon).to_numpy()
    gone = dict.fromkeys(jobs["component"][lost], False)
    gone |= dict.fromkeys(jobs["component"][lost & to_come], True)
    return replace(table, frame=jobs[~lost & to_come & within].drop_duplicates()), gone
