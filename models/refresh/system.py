"""The refresh problem as a network: years are its nodes, and stretches between refreshes its arcs.

A schedule is a row of `horizon` truth values. Entry t says whether there is a refresh t years
from now, so entry 0 is always false.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.messages import Message
from ...core.base.settings import mention, setting_error
from ...core.base.words import count, listing, money
from ...core.tables.spec import Table
from .buys import Buys, buys_by_year, expected_buys, shared_doubt
from .parts import Parts, read_parts
from .rates import Rates
from .settings import RefreshSettings


@dataclass(frozen=True, eq=False)
class System:
    """The matrices are indexed [start year, end year], and their costs are in today's money."""

    settings: RefreshSettings
    parts: Parts

    @property
    def horizon(self) -> int:
        return self.settings.horizon

    @property
    def rates(self) -> Rates:
        return Rates(self.settings.discount_rate, self.settings.holding_rate)

    @cached_property
    def discounts(self) -> Array:
        return np.exp(-self.settings.discount_rate * np.arange(self.horizon + 1))

    @cached_property
    def refresh_discounts(self) -> Array:
        """What a refresh cost of 1 adds to a stretch that ends in each year."""
        return np.concatenate([[0], self.discounts[1:-1], [0]])

    @cached_property
    def buys(self) -> Buys:
        return expected_buys(self.parts, self.rates, self.horizon)

    @cached_property
    def buy_means(self) -> Array:
        return self._by_stretch(self.buys.mean, self.discounts)

    @cached_property
    def means(self) -> Array:
        return _summable(self.buy_means + self.settings.refresh_cost * self.refresh_discounts)

    @cached_property
    def variances(self) -> Array:
        return _summable(self._by_stretch(self.buys.variance, self.discounts**2))

    @cached_property
    def allowed(self) -> Array:
        settings, years = self.settings, np.arange(self.horizon + 1)
        start, end = years[:, None], years
        spaced = (end - start >= settings.min_gap) | (start == 0) | (end == self.horizon)
        allowed = (start < end) & spaced
        allowed[:, [year for year in settings.barred_years if year < self.horizon]] = False
        for year in settings.forced_years:
            allowed[:year, year + 1 :] = False
        return allowed

    def _by_stretch(self, by_part: Array, discounts: Array) -> Array:
        years = np.arange(self.horizon + 1)
        start = years[:, None]
        totals = by_part.sum(axis=1)
        return discounts[start] * totals[np.minimum(start, 1), np.maximum(years - start, 0)]

    def schedule(self, years: Iterable[int]) -> Array:
        return np.isin(np.arange(self.horizon), list(years))

    def money(self, amount: float) -> str:
        return money(amount, self.settings.currency)

    def total(self, by_stretch: Array, schedules: Array) -> Array:
        """The sum of a matrix's entries over each schedule's stretches."""
        rows, starts, ends = stretches_of(schedules)
        return np.bincount(rows, by_stretch[starts, ends], len(schedules))

    def spend_by_year(self, schedule: Array) -> tuple[Array, Array]:
        """The expected cost of refreshes, and of buys. A refresh counts in the year that it ends."""
        refreshes = self.settings.refresh_cost * self.discounts[1:] * np.append(schedule[1:], 0)
        return refreshes, buys_by_year(self.parts, self.rates, spans_of(schedule))

    def score(self, schedules: Array) -> Array:
        """Expected cost, its standard deviation and the number of refreshes, exactly."""
        deviation = np.sqrt(self.total(self.variances, schedules) + self._covariance(schedules))
        return np.column_stack(
            [self.total(self.means, schedules), deviation, schedules.sum(axis=1)]
        )

    @cached_property
    def _doubt(self) -> tuple[Array, Array]:
        return shared_doubt(self.parts, self.rates, self.horizon)

    def _covariance(self, schedules: Array) -> Array | float:
        if self.parts.lives.fit is None:
            return 0.0
        from scipy.sparse import csr_array

        (covariance, counted), (rows, starts, ends) = self._doubt, stretches_of(schedules)
        columns = np.minimum(starts, 1) * (self.horizon + 1) + ends - starts
        uses = csr_array((self.discounts[starts], (rows, columns)), (len(schedules), len(counted)))
        again = np.bincount(rows, self.discounts[starts] ** 2 * counted[columns], len(schedules))
        return np.asarray(np.maximum((uses * (uses @ covariance)).sum(axis=1) - again, 0))

    def obeys_rules(self, schedules: Array) -> Array:
        return self.total(~self.allowed, schedules) == 0


def _summable(values: Array) -> Array:
    """`values` less their last few bits, so that a sum of them is the same in any order.

    Without discounting, schedules that reorder the same stretches then tie exactly.
    """
    _, exponent = np.frexp(values.max(axis=0).sum())
    return np.ldexp(np.rint(np.ldexp(values, 52 - exponent)), exponent - 52)


def stretches_of(schedules: Array) -> tuple[Array, Array, Array]:
    """The row, start and end of every stretch, in order."""
    horizon = schedules.shape[1]
    rows, starts = np.nonzero(schedules.astype(bool) | (np.arange(horizon) == 0))
    following = np.roll(starts, -1)
    return rows, starts, np.where(following > 0, following, horizon)


def years_of(schedule: Array) -> list[int]:
    return np.flatnonzero(schedule).tolist()


def spans_of(schedule: Array) -> list[tuple[int, int]]:
    return list(pairwise([0, *years_of(schedule), len(schedule)]))


def describe(schedule: Array) -> str:
    years = years_of(schedule)
    if not years:
        return "never refresh"
    if len(years) > 2 and len(years) == len(schedule) - 1:
        return "refresh every year"
    if len(years) > 8:
        return f"refresh {len(years)} times, in years {listing(years, 7)}"
    return f"refresh in {'year' if len(years) == 1 else 'years'} {listing(years)}"


def prepare(settings: RefreshSettings, tables: Mapping[str, Table]) -> System:
    _check_years(settings)
    return System(settings, read_parts(settings, tables["parts"], tables.get("records")))


def _check_years(settings: RefreshSettings) -> None:
    last = settings.horizon - 1
    possible = f"only in years 1 to {last}" if last else "in no year"
    for key in ("forced_years", "barred_years", "current_years"):
        # Barring the year of retirement is harmless, since it never has a refresh.
        highest = last + (key == "barred_years")
        if outside := [year for year in getattr(settings, key) if not 1 <= year <= highest]:
            raise setting_error(
                settings,
                key,
                f" lists year {outside[0]}, but with a horizon of "
                f"{count(settings.horizon, 'year')} a refresh is possible {possible}.",
            )
    if both := sorted(set(settings.forced_years) & set(settings.barred_years)):
        raise InputError(
            Message(
                "Settings ",
                mention(settings, "forced_years"),
                " and ",
                mention(settings, "barred_years"),
                f" both list year {both[0]}, so no schedule meets them.",
            ),
            setting="forced_years",
        )
    for one, other in pairwise(sorted(set(settings.forced_years))):
        if other - one < settings.min_gap:
            raise setting_error(
                settings,
                "forced_years",
                f" lists years {one} and {other}, but ",
                mention(settings, "min_gap"),
                f" is {settings.min_gap}, so no schedule meets both.",
            )
