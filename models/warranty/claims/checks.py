"""The fit held against the records: by month of sale, and as a forecast of months it never saw."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.base.words import listing
from ....core.life.fit_summary import interval
from .rate import ClaimRate
from .records import YEAR, WarrantyData, first_day, month_of

ODD = 3.5
"""The deviations from which a month of sale stands out, among some dozens."""


def month_name(month: int) -> str:
    return f"{pd.Timestamp(np.datetime64(int(month), 'M')):%b %Y}"


def _curve(rate: ClaimRate, terms: Array, *, pro_rata: bool = False) -> tuple[Array, Array]:
    ages = terms[0] * np.linspace(0, 1, 60) ** 2
    return ages, rate.claims(terms, ages, pro_rata=pro_rata)


def by_month(
    data: WarrantyData,
    rate: ClaimRate,
    terms: Array,
    edges: Array,
    *,
    watched: bool = False,
    pro_rata: bool = False,
) -> Array:
    """(draws, periods): the claims on the units sold, between days `edges`."""
    ages, claims = _curve(rate, terms, pro_rata=pro_rata)
    sales = data.sales.assign(until=data.sales["until"] if watched else np.inf)
    sold, until, quantity = (
        sales.groupby(["sold", "until"])["quantity"].sum().reset_index().to_numpy().T
    )
    weights = np.zeros((len(edges), len(ages)))
    for row, day in zip(weights, edges, strict=True):
        # Each unit's age, shared between the two points of the curve on either side of it.
        place = np.interp((np.minimum(day, until) - sold) / YEAR, ages, np.arange(len(ages)))
        left = np.minimum(place.astype(int), len(ages) - 2)
        row += np.bincount(left, quantity * (left + 1 - place), len(ages))
        row += np.bincount(left + 1, quantity * (place - left), len(ages))
    return np.asarray(np.maximum(np.diff(claims @ weights.T, axis=1), 0))


def with_luck(expected: Array) -> Array:
    """The 90% range of counts, over the draws (down) and Poisson luck."""
    counts = np.random.default_rng(0).poisson(np.repeat(expected, 10, axis=0))
    return interval(counts.T)


def backtest(data: WarrantyData, then: ClaimRate, terms: Array, months: Array) -> dict[str, Any]:
    edges = first_day(np.append(months, months[-1] + 1)) - 0.5
    expected, claims = (
        by_month(data, then, terms, edges, watched=True),
        data.claims,
    )
    seen = [
        int(claims["quantity"][month_of(claims["date"].to_numpy()) == each].sum())
        for each in months
    ]
    return {
        "months": list(map(month_name, months)),
        "claims": seen,
        "forecast": expected.mean(axis=0).tolist(),
        "range": with_luck(expected).tolist(),
        "total_range": with_luck(expected.sum(axis=1, keepdims=True))[0].tolist(),
    }


def batches(data: WarrantyData, rate: ClaimRate) -> list[dict[str, Any]]:
    (ages, claims), sales = _curve(rate, data.terms), data.sales
    each = np.interp((sales["until"] - sales["sold"]) / YEAR, ages, claims.mean(axis=0))
    table = (
        sales.assign(expected=each * sales["quantity"])
        .groupby("month")[["quantity", "expected"]]
        .sum()
    )
    table["claims"] = (
        data.claims.groupby("month")["quantity"].sum().reindex(table.index, fill_value=0)
    )
    # Roots steady a count's variance, and repeated claims on heavy users widen it.
    score = 2 * (np.sqrt(table["claims"] + 0.375) - np.sqrt(table["expected"] + 0.375))
    spread = max(1.4826 * float(np.median(np.abs(score - score.median()))), 1)
    return [
        {
            "month": month_name(month),
            "units": int(units),
            "expected": expected,
            "claims": int(seen),
            "odd": bool(z > ODD * spread),
        }
        for month, (units, expected, seen), z in zip(
            table.index, table.to_numpy().tolist(), score, strict=True
        )
        if units
    ]


def check_warnings(data: WarrantyData, details: Mapping[str, Any]) -> list[str]:
    found = []
    if odd := [each for each in details["batches"] if each["odd"]]:
        ratio = sum(each["claims"] for each in odd) / sum(each["expected"] for each in odd)
        found.append(
            f"Units sold in {listing(each['month'] for each in odd)} claim {ratio:.1f} times as "
            "often as their age explains, which may be a bad batch. They are part of the fit."
        )
    if test := details["backtest"]:
        seen, expected, (low, high) = (
            sum(test["claims"]),
            sum(test["forecast"]),
            test["total_range"],
        )
        if not min(low, 0.85 * expected) <= seen <= max(high, 1.15 * expected):
            found.append(
                f"Fitted to the earlier records alone, it forecasts {expected:,.0f} claims in the "
                f"last months, but there were {seen:,}. Something changed, or claims are reported late."
            )
    if details["claims"] < 50:
        found.append(f"With only {details['claims']} claims, the costs are very uncertain.")
    return found
