"""Periods as people know them: numbered weeks, say, or dates."""

from __future__ import annotations

import datetime

import numpy as np
import pandas as pd
from dateutil.relativedelta import relativedelta

from ...core.base.arrays import Array
from .workshop import Workshop

DAY = datetime.timedelta(days=1)


def noun(shop: Workshop) -> str:
    return shop.settings.period_length.removesuffix("s")


def first_day(shop: Workshop, period: int) -> datetime.date:
    """Periods count from 0 here, and there must be a start date."""
    assert shop.settings.start_date
    return shop.settings.start_date + relativedelta(**{shop.settings.period_length: period})


def first_days(shop: Workshop) -> list[datetime.date]:
    """The first day of each period and of the one after the last; none without a start date."""
    periods = range(shop.settings.horizon + 1) if shop.settings.start_date else ()
    return [first_day(shop, period) for period in periods]


def periods_of(shop: Workshop, dates: pd.Series) -> Array:
    """The period that each date falls in, counted on past both ends of the plan. NaN for no date."""
    start, length = shop.settings.start_date, shop.settings.period_length
    assert start
    if length == "months":
        months = (dates.dt.year - start.year) * 12 + dates.dt.month - start.month
        early = dates.dt.day < np.minimum(start.day, dates.dt.days_in_month)
        return np.asarray(months - early + 1, float)
    days = (dates.dt.normalize() - pd.Timestamp(start)).dt.days.to_numpy(float)
    return np.floor(days / (7 if length == "weeks" else 1)) + 1


def period_names(shop: Workshop) -> list[str]:
    names = [f"{noun(shop)} {period + 1}" for period in range(shop.settings.horizon)]
    dated = zip(names, first_days(shop), strict=False)
    return [f"{name} ({day.day} {day:%b %Y})" for name, day in dated] or names


def period_name(shop: Workshop, period: int) -> str:
    return period_names(shop)[period - 1]
