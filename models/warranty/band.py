"""The offers that suit a band of usage rates: for someone in it, both limits run out together."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.base.arrays import Array
from ...core.front.dominance import on_front
from ...core.front.results import Solution
from .product import TIME, USAGE, Product, decision
from .refine import feasible_front, with_best_rd
from .settings import KM


def suits(product: Product, offers: Array) -> Array:
    low, high = product.settings.usage_band
    balance = KM * offers[:, USAGE] / offers[:, TIME]
    return (low * (1 - 1e-9) <= balance) & (balance <= high * (1 + 1e-9))


def best_off_the_front(product: Product) -> tuple[Array, Array]:
    """The best offers that suit the band, and their values, for when none on the front does."""
    low, high = np.divide(product.settings.usage_band, KM)
    first = max(product.low[TIME], product.low[USAGE] / high)
    last = min(product.high[TIME], product.high[USAGE] / low)
    times, rates = np.meshgrid(np.linspace(first, last, 17), np.linspace(low, high, 7))
    offers = product.rounded(np.stack([times, times * rates, 0 * times], axis=-1).reshape(-1, 3))
    offers = np.unique(offers[suits(product, offers)], axis=0)
    return feasible_front(product, with_best_rd(product, offers))


def query_results(product: Product, solution: Solution) -> dict[str, Any]:
    if not product.settings.usage_band:
        return {}
    front = solution.alternatives
    rows = np.flatnonzero(on_front(front.costs) & suits(product, front.decisions))
    ids: list[str | None] = [front.ids[row] for row in rows]
    offers, values = front.decisions[rows], front.values[rows]
    if not ids:
        offers, values = best_off_the_front(product)
        ids = [None] * len(offers)
    return {
        "band_offers": [
            {"id": name, **decision(product, offer), "total_cost": cost, "utility": utility}
            for name, offer, (cost, utility) in zip(ids, offers, values.tolist(), strict=True)
        ]
    }
