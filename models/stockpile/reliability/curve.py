"""Reliability as a function of age, under each posterior draw."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....core.base.arrays import Array
from ..settings import Link

INTERVAL = (0.05, 0.95)


@dataclass(frozen=True)
class LinkFunction:
    link: Link = "probit"
    log_age: bool = False

    @property
    def label(self) -> str:
        return f"{self.link} on {'log age' if self.log_age else 'age'}"

    def covariate(self, ages: Array) -> Array:
        return np.log(np.maximum(ages, 1e-300)) if self.log_age else np.asarray(ages, dtype=float)

    def chance(self, predictor: Array) -> Array:
        from scipy.special import expit, ndtr

        return (ndtr if self.link == "probit" else expit)(predictor)

    def log_chance(self, predictor: Array) -> Array:
        from scipy.special import log_expit, log_ndtr

        return (log_ndtr if self.link == "probit" else log_expit)(predictor)

    def slopes(self, predictor: Array) -> tuple[Array, Array]:
        """The log chance's first derivative, and minus its second."""
        if self.link == "logit":
            first = self.chance(-predictor)
            return first, first * self.chance(predictor)
        first = np.exp(-(predictor**2) / 2 - self.log_chance(predictor)) / (2 * np.pi) ** 0.5
        return first, first * (first + predictor)

    def ages(self, covariate: Array) -> Array:
        """It undoes `covariate`."""
        return np.exp(covariate) if self.log_age else covariate


@dataclass(frozen=True, eq=False)
class Curve:
    """The chance of a pass is `link(intercept + slope * covariate)`, by profile and draw."""

    link_function: LinkFunction
    intercept: Array
    slope: Array
    beyond: OtherShapes | None = None

    @property
    def draws(self) -> int:
        return int(self.slope.shape[1])

    @property
    def chosen(self) -> Curve:
        return replace(self, beyond=None)

    @property
    def has_other_shapes(self) -> bool:
        return bool(self.beyond and self.beyond.curves)

    def take(self, draws: Array) -> Curve:
        """Only these draws, which are in order."""
        beyond = self.beyond and replace(
            self.beyond,
            curves=tuple(
                (np.flatnonzero(np.isin(draws, own)), curve.take(np.isin(own, draws)))
                for own, curve in self.beyond.curves
            ),
        )
        return Curve(self.link_function, self.intercept[:, draws], self.slope[:, draws], beyond)

    def at(self, ages: Array, profiles: Array | int = 0) -> Array:
        """Reliability by age and draw. Each age may be that of another profile."""
        return self.at_each(np.asarray(ages, dtype=float)[:, None], profiles)

    def at_each(self, ages: Array, profiles: Array | int) -> Array:
        """The same, for a column of ages or for one in each draw."""
        covariate = self.link_function.covariate(ages)
        rates = self.link_function.chance(
            self.intercept[profiles] + covariate * self.slope[profiles]
        )
        if self.beyond and len(past := np.flatnonzero(ages.max(axis=1) > self.beyond.start)):
            theirs = profiles if isinstance(profiles, int) else profiles[past]
            for own, curve in self.beyond.curves:
                cells = np.ix_(past, own)
                old = ages[cells] if ages.shape[1] > 1 else ages[past]
                share = np.clip((old - self.beyond.start) / self.beyond.ramp, 0, 1)
                rates[cells] += share * (curve.at_each(old, theirs) - rates[cells])
        return rates


@dataclass(frozen=True, eq=False)
class OtherShapes:
    """From the age `start` on, some draws go over to curves of other shapes, within `ramp`."""

    start: float
    ramp: float
    curves: tuple[tuple[Array, Curve], ...]
