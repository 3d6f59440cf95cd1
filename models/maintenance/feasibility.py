"""Saying which constraint keeps every schedule above the risk ceiling."""

from __future__ import annotations

import math

import numpy as np

from ...core.base.arrays import Array
from ...core.base.messages import Message
from ...core.base.settings import mention
from ...core.base.words import count, number
from .periods import period_name
from .scoring import risk_curve
from .workshop import Workshop


def _at_least(risk: float) -> str:
    """Rounded up, so that a ceiling set to this figure is enough."""
    return f"{math.ceil(round(1000 * risk, 6)) / 10:g}%"


def _of_max_risk(shop: Workshop, fault: str) -> Message:
    return Message(mention(shop.settings, "max_risk", "Setting "), f": {fault}")


def _ceiling(shop: Workshop) -> str:
    return f"the risk ceiling of {100 * shop.settings.max_risk:g}%"


def proven_obstacle(shop: Workshop) -> str | None:
    """Why no schedule could meet the ceiling with any capacity, or None if one could."""
    ceiling, slots = shop.settings.max_risk, shop.slots > 0

    def lowest(open_periods: Array) -> Array:
        return risk_curve(shop, np.broadcast_to(open_periods, shop.size))

    curve = lowest(shop.fits)
    if curve.max() <= ceiling:
        return None
    opening = f"no schedule can meet {_ceiling(shop)}."
    if curve[0] > ceiling:
        return _of_max_risk(
            shop,
            f"{opening} Risk is already {_at_least(curve[0])} in the first period, before any "
            "work can take effect. Raise the ceiling.",
        )
    if lowest(slots & ~shop.blackout).max() <= ceiling:
        cause, remedy = (
            "The labour hours bind, as some jobs are longer than a period has",
            "Add hours",
        )
    elif lowest(slots).max() <= ceiling:
        cause, remedy = "The blackouts bind", "Shorten the blackout before then"
    elif not slots.any():
        cause, remedy = "Capacity binds, as no period can take a job", "Raise capacity"
    else:
        cause, remedy = "The gaps in the slots table bind", "Add slots before then"
    return _of_max_risk(
        shop,
        f"{opening} {cause}: even with everything serviced at every chance, risk reaches "
        f"{_at_least(curve.max())} in {period_name(shop, int(curve.argmax()) + 1)}. "
        f"{remedy}, or raise the ceiling.",
    )


def capacity_obstacle(shop: Workshop, closest: Array, *, proven: bool) -> str:
    """For when more capacity would meet the ceiling, but `closest` is the best with this much."""
    curve = risk_curve(shop, shop.unpack(closest))
    worst = int(curve.argmax())
    opening = "no schedule can meet" if proven else "no schedule was found that meets"
    blackout = ", shorten the blackout before it" if worst and shop.blackout[worst - 1] else ""
    most = count(int(shop.slots.max() if shop.hours_limited else shop.capacity.max()), "job")
    if np.isfinite(hours := shop.period_hours[shop.capacity > 0].max(initial=0)):
        most += f" and {number(hours)} hours"
    return _of_max_risk(
        shop,
        f"{opening} {_ceiling(shop)}. Capacity binds: with at most "
        f"{most} in a period, the closest schedule reaches "
        f"{_at_least(curve.max())} in {period_name(shop, worst + 1)}. Raise capacity{blackout} "
        "or raise the ceiling.",
    )
