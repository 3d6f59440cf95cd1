"""One schedule as JSON, as a phrase and as a table of jobs."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import count, titled
from ...core.front.results import Solution
from ...core.tables.carried import carried
from . import own_plan
from .periods import DAY, first_days, noun
from .scoring import component_risk
from .workshop import Workshop

HOURS = "Labour (hours)"


def decision(shop: Workshop, row: Array) -> dict[str, list[int]]:
    pairs = zip(shop.names, shop.unpack(row), strict=True)
    return {name: (np.flatnonzero(serviced) + 1).tolist() for name, serviced in pairs}


def describe(shop: Workshop, row: Array) -> str:
    load = shop.unpack(row).sum(axis=0)
    if not load.any():
        return "no planned work"
    used = f"{np.count_nonzero(load):,} of the {count(len(load), noun(shop))}"
    return f"{count(int(load.sum()), 'service')} in {used}"


def period_columns(shop: Workshop, periods: Array) -> dict[str, object]:
    """The number of each of these periods, and its first and last day if the plan has dates."""
    columns: dict[str, object] = {noun(shop).capitalize(): periods + 1}
    if days := first_days(shop):
        columns[own_plan.FROM] = [days[period] for period in periods]
        columns[own_plan.DONE_BY] = [days[period + 1] - DAY for period in periods]
    return columns


def plan(shop: Workshop, solution: Solution, row: Array) -> pd.DataFrame:
    schedule = shop.unpack(row)
    periods, components = np.nonzero(schedule.T)
    columns = period_columns(shop, periods)
    columns["Component"] = [shop.names[component] for component in components]
    risk = component_risk(shop, schedule)[components, periods]
    columns[own_plan.RISK] = (100 * risk).round(1)
    columns[titled("Cost of service", shop.settings.currency)] = shop.planned_cost[components]
    if shop.has_hours:
        columns[HOURS] = shop.hours[components]
    read_back = own_plan.columns(shop.settings)
    return carried(pd.DataFrame(columns), shop.others, components, "Components", read_back)
