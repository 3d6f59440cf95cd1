"""Which inputs are estimates, and how a schedule is scored when they change."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.model import WhatIf
from .workshop import Workshop

ESTIMATES = {
    "components.failure_cost": "the cost of a breakdown",
    "components.planned_cost": "the cost of a service",
    "components.life": "the components' life",
    "records.life": "the fitted life",
    "components.age": "the components' age",
    "components.remaining_life": "the life that is left",
    "components.shape": "the steepness of wear",
    "components.shock_probability": "the chance of a sudden failure",
}


def carry_over(shop: Workshop, changed: Workshop, rows: Array) -> Array:
    """A shorter plan drops the services past its end, and a longer one adds none."""
    (components, periods), (now, until) = shop.size, changed.size
    if components != now:
        raise InputError("A scenario cannot change which components there are.")
    longer = np.pad(shop.unpack(rows), ((0, 0), (0, 0), (0, max(until - periods, 0))))
    return changed.pack(longer[..., :until])


WHAT_IF = WhatIf[Workshop](
    estimates=lambda _: ESTIMATES, carry_over=carry_over, refit=lambda _, evidence, run: evidence
)
