"""The textbook cost of replacing at a fixed age for ever. Ages are in years.

With survival S, discount rate r and costs c_p (planned) and c_f (failure), replacing at age T costs

    g(T) = [c_f − (c_f − c_p) D(T)] / ∫₀ᵀ D(t) dt − r c_f,    D(t) = exp(−r t) S(t)

a year, as a level sum. With r = 0 this is the renewal-reward ratio of cost to length of a cycle.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.messages import Message
from ...core.base.settings import mention
from ...core.life.distributions import Life
from .settings import ReplacementSettings


@dataclass(frozen=True, eq=False)
class LongRun:
    life: Life
    settings: ReplacementSettings

    def _discounted_survival(self, age: Array) -> Array:
        return self.life.survival(age) * np.exp(-self.settings.discount_rate * age)

    @cached_property
    def ages(self) -> Array:
        """From 0 to where no unit is left, evenly in the logarithm of the cumulative hazard."""
        return np.append(0, self.life.age_at(np.geomspace(1e-14, 30, 3000)))

    def _area(self, low: Array, high: Array) -> Array:
        points, weights = np.polynomial.legendre.leggauss(5)
        half = (high - low) / 2
        inside = (low + half)[..., None] + half[..., None] * points
        return half * (self._discounted_survival(inside) @ weights)

    @cached_property
    def _areas(self) -> Array:
        areas = np.append(0, np.cumsum(self._area(self.ages[:-1], self.ages[1:])))
        if areas[-1] == 0:  # discounting leaves nothing of even the earliest age
            raise InputError(
                Message(
                    f"The fitted life is about {float(self.life.quantile(0.5)):.2g} years, which is too "
                    f"long to cost. Check the unit of the ages, and ",
                    mention(self.settings, "use_per_year"),
                    ".",
                ),
                table="records",
            )
        return areas

    def _service(self, age: Array) -> Array:
        """∫ D, from 0 to `age`."""
        age = np.minimum(age, self.ages[-1])
        at = np.searchsorted(self.ages, age, side="right") - 1
        return self._areas[at] + self._area(self.ages[at], age)

    def cost(self, age: Array | float) -> Array:
        """g, for one unit. An infinite age is running to failure."""
        settings, age = self.settings, np.minimum(age, self.ages[-1])
        saved = (settings.failure_cost - settings.planned_cost) * self._discounted_survival(age)
        cycle = (settings.failure_cost - saved) / self._service(age)
        return cycle - settings.discount_rate * settings.failure_cost

    @cached_property
    def cheapest_age(self) -> float:
        """Infinite if no age saves as much as a millionth of the cost of running to failure."""
        from scipy.optimize import minimize_scalar

        costs = self.cost(self.ages[1:])
        at = int(costs.argmin()) + 1
        if costs.min() >= (1 - 1e-6) * costs[-1]:
            return math.inf
        bounds = self.ages[at - 1], self.ages[at + 1]
        tolerance = {"xatol": 1e-9 * bounds[1]}
        found = minimize_scalar(self.cost, bounds=bounds, options=tolerance)
        if found.success:
            return float(found.x)
        fine = np.linspace(*bounds, 10_001)[1:]
        return float(fine[self.cost(fine).argmin()])

    def wear(self, ages: Array) -> Array:
        """How much more a unit of each age will cost than a new one, under the cheapest age.

        It is the discounted cost up to its next renewal, less g for that time.
        """
        settings, best = self.settings, np.array(min(self.cheapest_age, self.ages[-1]))
        here = self._discounted_survival(ages)
        rate = self.cost(best) + settings.discount_rate * settings.failure_cost
        saved = (settings.failure_cost - settings.planned_cost) * self._discounted_survival(best)
        ahead = saved + rate * (self._service(best) - self._service(ages))
        known = (ages < best) & (here > 1e-9)
        value = settings.failure_cost - ahead / np.where(known, here, 1)
        last = value[known][-1] if math.isinf(self.cheapest_age) else settings.planned_cost
        return np.minimum(np.where(known, value, last), settings.planned_cost)
