"""Reliability as a function of age, under each posterior draw."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Array
from ....core.front.results import Evidence
from ..settings import Link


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


@dataclass(frozen=True, eq=False)
class Curve:
    """The chance of a pass is `link(intercept + slope * covariate)`."""

    link_function: LinkFunction
    intercept: Array
    slope: Array

    @classmethod
    def of(cls, evidence: Evidence) -> Curve:
        link_function = LinkFunction(evidence.details["link"], evidence.details["log_age"])
        return cls(link_function, evidence.arrays["intercept"], evidence.arrays["slope"])

    def at(self, ages: Array) -> Array:
        """Reliability by age and draw."""
        return self.at_covariate(self.link_function.covariate(ages))

    def at_covariate(self, covariate: Array) -> Array:
        return self.link_function.chance(self.intercept + np.multiply.outer(covariate, self.slope))
