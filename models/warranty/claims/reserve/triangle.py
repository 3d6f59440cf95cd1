"""The records as a run-off triangle: exposure and claims by month of sale, age and calendar period."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .....core.base.arrays import Array
from ..cells import age_edges
from ..days import MONTH, YEAR, first_day, month_of
from ..records import WarrantyData

MOST_PERIODS = 72
"""All that is earlier counts as one period."""


@dataclass(frozen=True, eq=False)
class Triangle:
    edges: Array
    """Of the bins of age, in years."""
    months: Array
    """Of sale."""
    cuts: Array
    """The days between the calendar periods, with both ends."""
    cells: Array
    """Three rows: each cell's bin of age, month of sale and period."""
    exposure: Array
    """By cell, in years of service."""
    claims: tuple[Array, ...]
    """By age, by month of sale and by period. A multiplicative Poisson model needs no more."""

    @classmethod
    def of(cls, data: WarrantyData) -> Triangle:
        edges, cuts = age_edges(data), _cuts(data)
        sales = data.sales.groupby(["month", "sold", "until"])["quantity"].sum().reset_index()
        sold, until, quantity = (
            sales[name].to_numpy(float) for name in ("sold", "until", "quantity")
        )
        months, starts = np.unique(sales["month"], return_index=True)
        so_far = []
        for day in cuts:
            ages = np.maximum(np.minimum(day, until) - sold, 0) / YEAR
            so_far.append(
                np.add.reduceat(quantity[:, None] * np.minimum(ages[:, None], edges), starts)
            )
        exposure = np.diff(np.diff(so_far, axis=0), axis=2).transpose(2, 1, 0)
        claims = data.claims
        places = (
            np.searchsorted(edges[1:-1], claims["age"], side="right"),
            np.minimum(np.searchsorted(months, claims["month"]), len(months) - 1),
            np.searchsorted(cuts[1:-1], claims["date"]),
        )
        # Rounding may put a claim just outside any exposure.
        exposure[places] = np.maximum(exposure[places], 1 / YEAR)
        cells = np.nonzero(exposure > 1e-7)
        totals = (
            np.bincount(at, claims["quantity"], n)
            for at, n in zip(places, exposure.shape, strict=True)
        )
        return cls(edges, months, cuts, np.array(cells), exposure[cells], tuple(totals))

    def by(self, axis: int, values: Array) -> Array:
        """The cells' values, added up by age (0), month of sale (1) or period (2)."""
        return np.bincount(self.cells[axis], values, len(self.claims[axis]))

    @property
    def crude_rates(self) -> Array:
        """By age: claims in a year of service, which are never quite none."""
        return (self.claims[0] + 0.1) / np.maximum(self.by(0, self.exposure), 1e-9)


def _cuts(data: WarrantyData) -> Array:
    first, last = data.sales["sold"].min() - 1, data.as_of + 0.5
    if data.period >= 7 and data.period != MONTH:
        inner = last - data.period * np.arange(MOST_PERIODS, 0, -1)
    else:
        inner = first_day(month_of(data.as_of) - np.arange(MOST_PERIODS)[::-1]) - 0.5
    return np.array([first, *inner[inner > first + 2], last])


def reported_shares(data: WarrantyData, cuts: Array) -> Array:
    """By period: the share of its claims that are in, going by the delays of those that are.

    Only delays that are short enough have been seen, so their distribution G is estimated backwards
    in time: G(x) = Π over delays d > x of (1 − claims with delay d / claims that could have had it).
    """
    claims = data.claims.dropna(subset="reported")
    if len(claims) < max(30, 0.9 * len(data.claims)):
        return np.ones(len(cuts) - 1)
    end, weights = max(data.as_of, claims["reported"].max()), claims["quantity"].to_numpy()
    delays, longest = (
        np.rint(each - claims["date"]).to_numpy(int) for each in (claims["reported"], end)
    )
    size = longest.max() + 2
    seen, ended = (np.bincount(each, weights, size) for each in (delays, longest + 1))
    at_risk = np.cumsum(seen - ended)
    hazard = np.where(at_risk >= 10, seen / np.maximum(at_risk, 1), 0)
    within = np.append(np.cumprod(1 - hazard[:0:-1])[::-1], 1)
    points = np.array([0.5]) if data.period else np.linspace(0.02, 0.98, 25)
    days = cuts[:-1, None] + np.diff(cuts)[:, None] * points
    return np.asarray(within[np.clip(end - days, 0, size - 1).astype(int)].mean(axis=1))
