"""How far the front can be from the best possible, where the textbook's formulas hold."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import listing
from ...core.search.gap import Gap
from .fleet import Fleet
from .search.curve import Curve, Formulas

WEIGHTINGS = 91
ASSUMES = (
    "This is proved for cost against expected back orders, which is what keeps systems waiting. It "
    "assumes steady failure rates, a system that needs every part, ample repair and the long run, "
    "and uses VARI-METRIC's formulas."
)


def certificate(fleet: Fleet, curve: Curve, rows: Array) -> tuple[dict[str, float] | None, str]:
    """The gap of these plans, and what to say of it.

    The convex curve minimises every weighted sum of price and back orders, over all plans.
    """
    if departures := Formulas(fleet).departures:
        return None, (
            "There is no proof that these plans are the best, since the textbook's formulas leave "
            f"out {listing(departures)}. Simulation allows for that."
        )
    if fleet.orders.budget is not None:
        return None, (
            "There is no proof that these plans are the best, since the proof does not allow for a "
            "limit on the money to spend now."
        )
    prices = np.array([fleet.price_of(row) for row in rows])
    points = np.minimum(np.searchsorted(curve.price, prices * (1 - 1e-12)), len(curve.price) - 1)
    points = points[
        [(curve.row(fleet, p) == row).all() for p, row in zip(points, rows, strict=True)]
    ]
    if not len(points):
        return None, "There is no proof that these plans are the best."
    costs = np.column_stack([curve.price, curve.back_orders])
    span = np.ptp(costs[points], axis=0)
    share = np.linspace(0, 1, WEIGHTINGS)
    weights = np.column_stack([share, 1 - share]) / np.where(span > 0, span, 1)
    bounds = (costs[points.min() : points.max() + 1] @ weights.T).min(axis=0)
    gap = Gap.between(costs[points], weights, bounds)
    return gap.as_json(), f"{gap.in_words('plan')} {ASSUMES}"
