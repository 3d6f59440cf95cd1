"""Dates as days since 1970, and months as months since then."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.front.notation import EPOCH
from ....core.tables.spec import Table
from ....core.tables.values.units import DAYS_IN

YEAR, MONTH = DAYS_IN["years"], DAYS_IN["months"]


def days_of(dates: pd.Series) -> Array:
    return np.floor((pd.to_datetime(dates) - pd.Timestamp(EPOCH)) / pd.Timedelta(days=1)).to_numpy(
        float
    )


def month_of(days: Array | float) -> Array:
    return (
        np.asarray(np.nan_to_num(days)).astype("datetime64[D]").astype("datetime64[M]").astype(int)
    )


def first_day(months: Array) -> Array:
    return np.asarray(months).astype("datetime64[M]").astype("datetime64[D]").astype(float)


def are_months(days: Array) -> bool:
    known = days[~np.isnan(days)]
    return bool(len(known)) and bool((known == first_day(month_of(known))).all())


def days_in(table: Table, name: str) -> Array:
    return days_of(table.frame[name]) if name in table.frame else np.full(len(table.frame), np.nan)


def month_name(month: int) -> str:
    return f"{pd.Timestamp(np.datetime64(int(month), 'M')):%b %Y}"


def day_name(day: float) -> str:
    return str(np.datetime64(int(day // 1), "D"))
