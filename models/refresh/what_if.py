"""Which inputs are estimates, and how a schedule is scored when they change."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.model import WhatIf
from .system import System

ESTIMATES = {
    "refresh_cost": "the cost of a refresh",
    "discount_rate": "the discount rate",
    "holding_rate": "the cost of storage",
    "demand_uncertainty": "the doubt about demand",
    "parts.mean_life_months": "the time that parts stay on sale",
    "records.life": "the fitted time on sale",
    "parts.annual_demand": "the demand for parts",
    "parts.unit_cost": "the price of parts",
    "parts.weibull_shape": "the Weibull shape",
    "parts.months_left": "the time left on sale",
    "parts.demand_sd": "the variation in demand",
}


def carry_over(system: System, changed: System, schedules: Array) -> Array:
    """A shorter life drops the refreshes past its end, and a longer one adds none."""
    more = max(changed.horizon - system.horizon, 0)
    return np.pad(schedules, ((0, 0), (0, more)))[:, : changed.horizon]


WHAT_IF = WhatIf[System](
    estimates=lambda _: ESTIMATES,
    assumptions=lambda system: {
        "the system serves two years longer": {"horizon": system.horizon + 2}
    },
    carry_over=carry_over,
)
