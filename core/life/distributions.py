"""Distributions of a lifetime. Parameters are arrays, which broadcast with each other and with ages.

Each is given by its cumulative hazard H(t), and survives to age t with the chance S = exp(−H).
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from ..base.arrays import Array

Distribution = Literal["weibull", "lognormal", "exponential", "gompertz"]
TITLES: dict[Distribution, str] = {
    "weibull": "Weibull",
    "lognormal": "Lognormal",
    "exponential": "Exponential",
    "gompertz": "Gompertz",
}
Ages = Array | float


@dataclass(frozen=True, eq=False)
class Life(ABC):
    shape: Array
    scale: Array
    """In the unit of the ages. Nothing else depends on that unit."""

    @abstractmethod
    def cumulative_hazard(self, age: Ages) -> Array: ...

    @abstractmethod
    def hazard(self, age: Ages) -> Array: ...

    @abstractmethod
    def age_at(self, cumulative_hazard: Ages) -> Array: ...

    @property
    @abstractmethod
    def mean(self) -> Array: ...

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Array]:
        """Under the names that textbooks give them."""

    def __getitem__(self, index: Any) -> Self:
        return replace(self, shape=self.shape[index], scale=self.scale[index])

    def survival(self, age: Ages) -> Array:
        return np.exp(-self.cumulative_hazard(age))

    def failed_by(self, age: Ages) -> Array:
        return -np.expm1(-self.cumulative_hazard(age))

    def fails_within(self, span: Ages, age: Ages) -> Array:
        """The chance that a unit working at `age` fails in the next `span`."""
        with np.errstate(invalid="ignore"):
            added = self.cumulative_hazard(age + span) - self.cumulative_hazard(age)
        return -np.expm1(-np.nan_to_num(added, nan=np.inf))

    def quantile(self, failed: Ages) -> Array:
        return self.age_at(-np.log1p(-failed))


class Weibull(Life):
    """H = (t / scale)^shape."""

    @classmethod
    def with_mean(cls, mean: Array, shape: Array) -> Weibull:
        return cls(shape, mean / np.array([math.gamma(1 + 1 / each) for each in shape]))

    def cumulative_hazard(self, age: Ages) -> Array:
        with np.errstate(over="ignore"):
            return (age / self.scale) ** self.shape

    def hazard(self, age: Ages) -> Array:
        return self.shape * self.cumulative_hazard(age) / age

    def age_at(self, cumulative_hazard: Ages) -> Array:
        return self.scale * cumulative_hazard ** (1 / self.shape)

    @property
    def mean(self) -> Array:
        from scipy.special import gamma

        return self.scale * gamma(1 + 1 / self.shape)

    @property
    def parameters(self) -> dict[str, Array]:
        return {"shape": self.shape, "scale": self.scale}

    def mean_until(self, age: Ages) -> Array:
        """The mean time in service of a unit that is taken out at `age` if it has not failed."""
        from scipy.special import gammainc

        wear = self.cumulative_hazard(age)
        # Far below the scale, the wear underflows and the unit always reaches that age.
        return np.where(wear > 0, self.mean * gammainc(1 / self.shape, wear), age)


class Exponential(Weibull):
    """H = t / scale."""

    @property
    def parameters(self) -> dict[str, Array]:
        return {"scale": self.scale, "rate": 1 / self.scale}


class Lognormal(Life):
    """S = Φ(−(ln t − μ) / σ), where scale = exp(μ) and shape = 1 / σ."""

    def _score(self, age: Ages) -> Array:
        with np.errstate(divide="ignore"):
            return self.shape * np.log(age / self.scale)

    def cumulative_hazard(self, age: Ages) -> Array:
        from scipy.special import log_ndtr

        return -log_ndtr(-self._score(age))

    def hazard(self, age: Ages) -> Array:
        log_ratio = self.cumulative_hazard(age) - self._score(age) ** 2 / 2
        return self.shape * np.exp(log_ratio) / (math.sqrt(2 * math.pi) * age)

    def age_at(self, cumulative_hazard: Ages) -> Array:
        from scipy.special import ndtri_exp

        return self.scale * np.exp(-ndtri_exp(-cumulative_hazard) / self.shape)

    @property
    def mean(self) -> Array:
        return self.scale * np.exp(0.5 / self.shape**2)

    @property
    def parameters(self) -> dict[str, Array]:
        return {"mu": np.log(self.scale), "sigma": 1 / self.shape}


class Gompertz(Life):
    """H = a (exp(b t) − 1), so the hazard is a b exp(b t). Here shape = a and scale = 1 / b."""

    def cumulative_hazard(self, age: Ages) -> Array:
        with np.errstate(over="ignore"):
            return self.shape * np.expm1(age / self.scale)

    def hazard(self, age: Ages) -> Array:
        return (self.cumulative_hazard(age) + self.shape) / self.scale

    def age_at(self, cumulative_hazard: Ages) -> Array:
        return self.scale * np.log1p(cumulative_hazard / self.shape)

    @property
    def mean(self) -> Array:
        """exp(a) E₁(a) / b, with the product's asymptotic form where exp(a) would overflow."""
        from scipy.special import exp1

        a = np.minimum(self.shape, 600)
        return self.scale * np.where(self.shape < 600, np.exp(a) * exp1(a), 1 / (self.shape + 1))

    @property
    def parameters(self) -> dict[str, Array]:
        return {"a": self.shape, "b": 1 / self.scale}
