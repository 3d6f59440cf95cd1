"""The warranty problem. An offer is a row of years, distance (in 10,000 km) and R&D spend."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Array
from ...core.base.settings import mention, setting_error
from ...core.base.words import number, with_unit
from ...core.search.algorithms import full_tuning
from ...core.search.operators import bounded_tunables
from ...core.search.problem import Tunable
from ...core.tables.spec import Table
from .settings import KM, WarrantySettings
from .usage import Usage, read_usage

TIME, USAGE, RD = range(3)


@dataclass(frozen=True, eq=False)
class Product:
    settings: WarrantySettings
    usage: Usage
    usage_source: str
    """The table that usage was read from, or "" if it comes from the settings."""
    low: Array
    high: Array
    """With `low`, the ends of what may be offered, after any rounding."""

    @property
    def steps(self) -> Array:
        """The step of each term, or 0 if it may take any value."""
        return np.array([float(self.settings.whole_years), (self.settings.km_step or 0) / KM, 0])

    def rounded(self, offers: Array) -> Array:
        """The nearest offers that are allowed."""
        offers = np.array(offers, dtype=float)
        if self.settings.whole_years:
            offers[:, TIME] = np.rint(offers[:, TIME])
        if step := self.settings.km_step:
            offers[:, USAGE] = np.rint(offers[:, USAGE] * KM / step) * step / KM
        return np.clip(offers, self.low, self.high)

    def grid(self, times: int, usages: int, rds: int) -> Array:
        """Allowed offers, with at most so many evenly spaced values of each term."""
        axes = map(np.linspace, self.low, self.high, (times, usages, rds))
        offers = np.stack(np.meshgrid(*map(np.unique, axes), indexing="ij"), axis=-1)
        return np.unique(self.rounded(offers.reshape(-1, 3)), axis=0)

    def boundary(self, points: int) -> Array:
        """Allowed offers with the years or the distance at an end of its range."""
        return np.unique(np.vstack([self.grid(points, 2, 1), self.grid(2, points, 1)]), axis=0)

    def money(self, amount: float) -> str:
        return with_unit(number(amount, amount / 10_000), self.settings.currency)


def terms(offer: Array) -> str:
    years = number(offer[TIME])
    return f"{years} {'year' if years == '1' else 'years'} or {number(offer[USAGE] * KM)} km"


def describe(product: Product, offer: Array) -> str:
    return f"{terms(offer)}, with R&D at {number(offer[RD])} × price"


def decision(product: Product, offer: Array) -> dict[str, float]:
    return dict(zip(("time", "usage", "rd"), offer.tolist(), strict=True))


def tunables(settings: WarrantySettings) -> tuple[Tunable, ...]:
    """The usual ranges, widened to hold the user's own probabilities."""
    usual = bounded_tunables(100, settings.crossover, settings.mutation)
    return tuple(
        Tunable(
            t.name, t.label, min(t.low, t.default), max(t.high, t.default), t.default, t.integer
        )
        for t in usual
    )


def prepare(settings: WarrantySettings, tables: Mapping[str, Table]) -> Product:
    _check(settings)
    full_tuning(tunables(settings), settings.tuning)
    years, distance = (settings.min_years, settings.max_years), (settings.min_km, settings.max_km)
    if settings.whole_years:
        years = round_ends(*years, 1, "whole_years", "years")
    if settings.km_step:
        distance = round_ends(*distance, settings.km_step, "km_step", "km")
    low, high = np.array([years, np.divide(distance, KM), (settings.min_rd, settings.max_rd)]).T
    table = tables.get("usage")
    return Product(settings, read_usage(settings, table), table.source if table else "", low, high)


def round_ends(low: float, high: float, step: float, key: str, term: str) -> tuple[float, float]:
    first, last = max(math.ceil(low / step - 1e-9), 1), math.floor(high / step + 1e-9)
    if first > last:
        raise setting_error(
            WarrantySettings,
            key,
            f" leaves nothing to offer between {low:,.10g} and {high:,.10g} {term}.",
        )
    return first * step, last * step


def check_terms(
    settings: WarrantySettings, ranges: Sequence[str], needs: Sequence[tuple[str, str]]
) -> None:
    """Each of `ranges` is in order, and the first of each of `needs` has its second."""
    for term in ranges:
        low, high = getattr(settings, f"min_{term}"), getattr(settings, f"max_{term}")
        if low > high:
            raise setting_error(
                settings,
                f"min_{term}",
                f" is {low:,.10g}, which is above ",
                mention(settings, f"max_{term}"),
                f", {high:,.10g}.",
            )
    for given, needed in needs:
        if getattr(settings, given) is not None and getattr(settings, needed) is None:
            raise setting_error(settings, given, " also needs ", mention(settings, needed), ".")


def _check(settings: WarrantySettings) -> None:
    needs = (
        ("claims_budget", "sales_volume"),
        ("current_years", "current_km"),
        ("current_km", "current_years"),
        ("current_rd", "current_years"),
        ("rival_years", "rival_km"),
        ("rival_km", "rival_years"),
    )
    check_terms(settings, ("years", "km", "rd", "price"), needs)
    band = settings.usage_band
    if len(band) == 1 or band != sorted(band):
        raise setting_error(
            settings, "usage_band", " needs a low and then a high end, such as 5000, 7000."
        )
