"""The claims to come on the units already sold, under today's terms, and what they will cost."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from .....core.base.arrays import Array
from .....core.base.words import titled
from .....core.life.fit_summary import interval
from ..checks import surprise, with_luck
from ..days import YEAR, first_day, month_name, month_of
from ..rate import ClaimRate, tamed
from ..records import WarrantyData
from .departures import departures
from .development import developed

LATE = "Not yet reported"
DRAWS = 2_000
WIDENING = 0.75
"""Times the backtest's error, as a standard deviation. The range then holds a lasting change."""


@dataclass(frozen=True, eq=False)
class Reserve:
    months: pd.DataFrame
    """The claims to expect in each, after a first row for any that have happened already."""
    estimate: float
    draws: Array
    unreported: float
    """The part of the `estimate` that is for claims which have happened."""
    widened: bool

    @property
    def interval(self) -> Array:
        return np.maximum(interval(self.draws, np.array(self.estimate)), 0)

    def to_json(self) -> dict[str, Any]:
        found = {"estimate": self.estimate, "interval": self.interval.tolist()}
        return found | {"unreported": self.unreported, "widened": self.widened}


def reserve(data: WarrantyData, arrays: Mapping[str, Array], details: Mapping[str, Any]) -> Reserve:
    """`arrays` and `details` are those of the fit."""
    form = ClaimRate.stored(arrays).form
    return _reserve(data, _ByContent(form), surprise(details["backtest"]))


@dataclass(frozen=True, eq=False)
class _ByContent:
    rate: ClaimRate

    def __hash__(self) -> int:
        return hash(self.rate.terms.tobytes())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByContent) and np.array_equal(self.rate.terms, other.rate.terms)


@lru_cache(maxsize=4)
def _reserve(data: WarrantyData, form: _ByContent, surprise: float) -> Reserve:
    found, rng = departures(data), np.random.default_rng(0)
    development = developed(found, form.rate, data.terms, rng)
    rate = development.rate
    last = max(data.sales["sold"].max() + data.terms[0] * YEAR, data.as_of + 1)
    months = np.arange(int(month_of(data.as_of + 1)), int(month_of(last)) + 1)
    ages = data.terms[0] * np.linspace(0, 1, 90) ** 1.5
    weights = _weights(
        data, found.triangle.months, ages, np.append(data.as_of + 0.5, first_day(months + 1) - 0.5)
    )
    weights = np.einsum("dm,mea->dea", development.ratios, weights, optimize=True)
    weights *= np.exp(rng.normal(0, development.swing, (*weights.shape[:2], 1)))
    pro_rata, edges = data.settings.cover == "pro_rata", found.triangle.edges
    claims, paid = (
        np.maximum(
            np.einsum("da,dea->de", rate.claims(data.terms, ages, pro_rata=each), weights), 0
        )
        for each in (False, pro_rata)
    )
    names, late = list(map(month_name, months.tolist())), development.unreported
    if lagging := bool(late.any()):
        share = rate.by_bin(data.terms, edges, pro_rata=pro_rata) / (
            rate.by_bin(data.terms, edges) + 1e-300
        )
        claims, paid = (
            np.column_stack([np.maximum(own.sum(axis=1), 0), rest])
            for own, rest in ((late, claims), (late * share, paid))
        )
        names = [LATE, *names]
    paid = (
        tamed(paid.sum(axis=1), data.terms[0] / data.oldest)[:, None]
        / (paid.sum(axis=1, keepdims=True) + 1e-300)
        * paid
        * rate.cost[:, None]
    )
    low, high = with_luck(claims).T
    table = pd.DataFrame(
        {
            "Month": names,
            "Claims": claims.mean(axis=0).round(1),
            "Low": low.round(),
            "High": high.round(),
        }
    )
    table[titled("Cost", data.settings.currency)] = paid.mean(axis=0).round()
    # The total's luck is that of a compound Poisson sum.
    costs, total = data.claims["cost"].dropna(), np.resize(paid.sum(axis=1), DRAWS)
    luck = np.sqrt(total * (costs**2).sum() / max(costs.sum(), 1e-300))
    draws = (total + luck * rng.normal(size=DRAWS)) * np.exp(
        WIDENING * surprise * rng.normal(size=DRAWS)
    )
    return Reserve(
        table,
        float(paid.sum(axis=1).mean()),
        draws,
        lagging * float(paid[:, 0].mean()),
        surprise > 0,
    )


def _weights(data: WarrantyData, months: Array, ages: Array, edges: Array) -> Array:
    """(months of sale, periods, ages): what turns a curve of claims by age into those of each period."""
    sales = data.sales.groupby(["month", "sold"])["quantity"].sum().reset_index()
    sold, quantity = sales["sold"].to_numpy(), sales["quantity"].to_numpy()
    start, size = np.searchsorted(months, sales["month"]) * len(ages), len(months) * len(ages)
    weights = np.zeros((len(edges), size))
    for row, day in zip(weights, edges, strict=True):
        # Each unit's age, shared between the two points of the curve on either side of it.
        place = np.interp((day - sold) / YEAR, ages, np.arange(len(ages)))
        left = np.minimum(place.astype(int), len(ages) - 2)
        row += np.bincount(start + left, quantity * (left + 1 - place), size)
        row += np.bincount(start + left + 1, quantity * (place - left), size)
    return np.diff(weights, axis=0).reshape(len(edges) - 1, len(months), -1).swapaxes(0, 1)
