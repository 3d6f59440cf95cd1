"""Expected failures, price, cost and utility of many offers at once.

For a customer with usage rate r the failure intensity is a straight line in age, so its integral
over the cover has a closed form. That is averaged over r by quadrature, cut at its kinks.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Array
from .product import RD, Product
from .settings import KM, WarrantySettings

OFFERS_AT_ONCE = 200
RAREST = 1e-12
"""The failure rate that stands in for none, which would make the price infinite."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """For one unit sold, under each offer."""

    failures: Array
    covered_years: Array
    price: Array
    claims: Array
    """What its repairs are expected to cost the maker, in money."""

    @property
    def claims_share(self) -> Array:
        return self.claims / self.price


def intensity(settings: WarrantySettings, rates: Array, rd: Array | float) -> tuple[Array, Array]:
    """Failures a year when new, before any floor, and their rise with each year of age."""
    start = settings.base_failure_rate - settings.failures_saved_by_rd * rd
    return (
        start + settings.failures_from_use * rates,
        settings.failures_from_age + settings.failures_from_wear * rates,
    )


def _kinks(settings: WarrantySettings, time: Array, usage: Array, rd: Array) -> Array:
    """The rates at which the other limit takes over, or the floor begins or ends. NaN if none."""
    if settings.as_published:
        return usage / time
    use, age, wear = (
        settings.failures_from_use,
        settings.failures_from_age,
        settings.failures_from_wear,
    )
    relief = settings.failures_saved_by_rd * rd - settings.base_failure_rate
    with np.errstate(all="ignore"):
        when_new = relief / use
        at_time_limit = (relief - age * time) / (use + wear * time)
        # At the distance limit, the intensity is 0 where use·r² − middle·r + age·usage = 0.
        middle = relief - wear * usage
        root = middle + np.sqrt(middle**2 - 4 * use * age * usage)
        at_usage_limit = [root / (2 * use), 2 * age * usage / root]
    return np.hstack([usage / time, when_new, at_time_limit, *at_usage_limit])


def _expectations(product: Product, offers: Array) -> Array:
    """Failures under cover, the repairs' worth that the maker pays for, and years of cover."""
    settings = product.settings
    time, usage, rd = offers.T[:, :, None]
    rates, weights = product.usage.rule(_kinks(settings, time, usage, rd))
    covered = np.minimum(time, usage / rates)
    start, rise = intensity(settings, rates, rd)
    failing = covered
    if not settings.as_published:
        # Failures only begin once the line has climbed to zero.
        failing = np.maximum(covered + np.minimum(start, 0) / np.maximum(rise, 1e-250), 0)
        start = np.maximum(start, 0)
    failures = paid = failing * (start + rise * failing / 2)
    if settings.cover == "pro_rata":
        paid = failing**2 * (start / 2 + rise * failing / 6) / covered
    return np.stack([(each * weights).sum(axis=1) for each in (failures, paid, covered)])


def outcome(product: Product, offers: Array) -> Outcome:
    settings = product.settings
    blocks = [offers[row : row + OFFERS_AT_ONCE] for row in range(0, len(offers), OFFERS_AT_ONCE)]
    failures, paid, years = np.hstack(
        [np.empty((3, 0)), *(_expectations(product, b) for b in blocks)]
    )
    average_rate = failures / (2 if settings.as_published else years)
    price = settings.base_price + settings.reliability_premium / np.maximum(average_rate, RAREST)
    repair = settings.repair_fixed_cost + settings.repair_price_share * price
    return Outcome(failures, years, price, repair * paid)


def utility(product: Product, offers: Array) -> Array:
    """The exponential of claims at the lowest R&D, from 0 at the shortest cover to 1 at the longest."""
    settings = product.settings
    ends = [[settings.min_years, settings.min_km / KM], [settings.max_years, settings.max_km / KM]]
    covers = np.vstack([ends, offers[:, :RD]])
    shares = outcome(product, np.insert(covers, RD, settings.min_rd, axis=1)).claims_share
    low, high = np.sort(shares[:2])
    # Taken relative to the longest cover, so that large claims cannot overflow.
    gains = np.expm1(np.minimum(shares[2:] - high, 50))
    if high - low <= 1e-12 * abs(high):
        return 1 + np.where(np.abs(gains) <= 1e-12 * abs(high), 0, gains)
    return 1 - gains / np.expm1(low - high)


def breaches(product: Product, found: Outcome) -> dict[str, Array]:
    """How far each offer is past each limit, as a share of that limit. At most 0 is within it."""
    settings = product.settings
    past = {
        "min_price": 1 - found.price / max(settings.min_price, 1e-200),
        "max_price": found.price / settings.max_price - 1,
    }
    if settings.claims_budget is not None and settings.sales_volume:
        budget = settings.claims_budget
        past["claims_budget"] = (found.claims * settings.sales_volume - budget) / (budget or 1)
    return past


def cost_and_violation(product: Product, offers: Array) -> tuple[Array, Array]:
    found = outcome(product, offers)
    violation = np.maximum(list(breaches(product, found).values()), 0).sum(axis=0)
    return found.claims_share + offers[:, RD], violation


def evaluate(product: Product, offers: Array) -> tuple[Array, Array]:
    """Total cost and utility, and how far each offer is from meeting the limits."""
    cost, violation = cost_and_violation(product, offers)
    return np.column_stack([cost, utility(product, offers)]), violation
