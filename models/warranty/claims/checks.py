"""The fit held against the records: by month of sale, and as a forecast of months it never saw."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from ....core.base.words import listing, percent
from ....core.life.fit_summary import interval
from ....core.model import DataCheck
from .days import MONTH, day_name, month_name, month_of
from .rate import ClaimRate
from .records import WarrantyData
from .reserve.departures import Departures
from .reserve.poisson import AGE, MONTH_SOLD, PERIOD

NEAR = 0.1
"""A forecast that is out by less than this share passes, however many claims there are."""
MOST_HELD_BACK = 6


def with_luck(expected: Array) -> Array:
    """The 90% range of counts, over the draws (down) and Poisson luck."""
    counts = np.random.default_rng(0).poisson(np.repeat(np.minimum(expected, 1e15), 10, axis=0))
    return interval(counts.T)


def held_back(found: Departures) -> Array:
    """The last whole periods, which the backtest forecasts."""
    lengths = np.diff(found.triangle.cuts)
    last = len(lengths) - (lengths[-1] < 0.9 * np.median(lengths))
    return np.arange(last - min(last // 4, MOST_HELD_BACK), last)


def backtest(
    data: WarrantyData, found: Departures, then: ClaimRate, terms: Array
) -> dict[str, Any]:
    """Bad batches and late reports are allowed for, so that it shows what else has changed."""
    triangle, periods = found.triangle, held_back(found)
    by_cell = then.by_bin(terms, triangle.edges)[:, triangle.cells[AGE]] * triangle.exposure
    expected = (by_cell * found.weights()) @ (triangle.cells[PERIOD, :, None] == periods)
    starts, monthly = triangle.cuts[periods] + 1, data.period in (0, MONTH) or data.period < 7
    return {
        "months": [month_name(int(month_of(day))) if monthly else day_name(day) for day in starts],
        "claims": triangle.claims[PERIOD][periods].astype(int).tolist(),
        "forecast": expected.mean(axis=0).tolist(),
        "range": with_luck(expected).tolist(),
        "total_range": with_luck(expected.sum(axis=1, keepdims=True))[0].tolist(),
    }


def surprise(test: Mapping[str, Any] | None) -> float:
    """0 if the backtest passed, and otherwise the logarithm of the factor by which it was out."""
    if not test:
        return 0.0
    seen, expected, (low, high) = sum(test["claims"]), sum(test["forecast"]), test["total_range"]
    passed = min(low, (1 - NEAR) * expected) <= seen <= max(high, (1 + NEAR) * expected)
    return 0.0 if passed else min(abs(float(np.log((seen + 1) / (expected + 1)))), 1.0)


def batches(data: WarrantyData, found: Departures, rate: ClaimRate) -> list[dict[str, Any]]:
    triangle = found.triangle
    rates = rate.by_bin(data.terms, triangle.edges).mean(axis=0)[triangle.cells[AGE]]
    weighted = triangle.by(MONTH_SOLD, rates * triangle.exposure * found.weights())
    units = data.sales.groupby("month")["quantity"].sum()
    rows = (triangle.months, units, weighted / found.ratios, triangle.claims[MONTH_SOLD], found.odd)
    return [
        {
            "month": month_name(month),
            "units": int(n),
            "expected": float(due),
            "claims": int(seen),
            "odd": bool(odd),
        }
        for month, n, due, seen, odd in zip(*rows, strict=True)
        if n
    ]


def check_warnings(data: WarrantyData, found: Departures, details: Mapping[str, Any]) -> list[str]:
    said = []
    if odd := [each for each in details["batches"] if each["odd"]]:
        ratio = sum(each["claims"] for each in odd) / sum(each["expected"] for each in odd)
        said.append(
            f"Units sold in {listing(each['month'] for each in odd)} claim {ratio:.1f} times as "
            "often as their age explains, which may be a bad batch. The reserve keeps them at that "
            f"rate. Future sales bear none of it, unless you switch on {data.settings.named('bad_batches_recur')}."
            + " It reaches the latest sales, so it may not be over."
            * details["batches"][-1]["odd"]
        )
    if (share := float(np.min(found.shares))) < 0.95:
        cause = "The last months have too few claims" if found.lag else "Claims are reported late"
        said.append(
            f"{cause}: {percent(share)} of the latest period's seem to be in. The reserve allows "
            "for the rest." + " If failures have really fallen, it is too high." * bool(found.lag)
        )
    if details["follows_records"]:
        said.append(
            "No usual curve fits how claims change with age, so the costs follow the records "
            "themselves. Past the oldest record, they are little more than a guess."
        )
    if details["claims"] < 50:
        said.append(f"With only {details['claims']} claims, the costs are very uncertain.")
    return said


def data_checks(details: Mapping[str, Any]) -> list[DataCheck]:
    test, found = details.get("backtest"), []
    if details and "follows_records" not in details:
        text = (
            "An earlier version of dmrcs fitted these claims. The reserve is worked out afresh, and "
            "now allows for bad batches and late reports, so it may differ from the one you saw."
        )
        found.append(DataCheck(text, passed=True))
    if not (test and surprise(test)):
        return found
    text = (
        f"Fitted to the earlier records alone, it forecasts {sum(test['forecast']):,.0f} claims in "
        f"the last months, but there were {sum(test['claims']):,}. Something has changed, so the "
        "range of the reserve was widened, and the cost of each offer may be as far out."
    )
    return [DataCheck(text), *found]
