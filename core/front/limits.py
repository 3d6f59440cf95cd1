"""Hard limits on criteria, as a value that filters a front and steers a search."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..base.arrays import Array
from .alternatives import Criterion


class Range(Protocol):
    @property
    def low(self) -> float | None: ...
    @property
    def high(self) -> float | None: ...


@dataclass(frozen=True)
class Requirement:
    """A budget or a target among a model's settings. The pick meets it, and the front stays whole."""

    name: str
    """To follow "breaks", such as "the budget"."""
    criterion: str
    """The name of the criterion that it bounds."""
    low: float | None = None
    """The least that it may be."""
    high: float | None = None
    """The most that it may be."""
    aim: str = ""
    """The criterion to do best on within it, until the user states other priorities."""
    title: str = ""
    """A name for the plan that does so, such as "Best for the budget"."""

    def miss(self, criteria: Sequence[Criterion], values: Array) -> Array:
        """How far each row of values is from meeting it."""
        excess = Limits.of({self.criterion: self}, criteria).excess(values)
        return np.asarray(np.abs(excess).sum(axis=-1))


@dataclass(frozen=True)
class Limits:
    """Bounds on the criteria, in the user's units. Both ends are included."""

    criteria: tuple[Criterion, ...]
    """The criteria, in the order of `low` and `high`."""
    low: tuple[float, ...]
    """The least that each may be, or minus infinity."""
    high: tuple[float, ...]
    """The most that each may be, or infinity."""

    @classmethod
    def of(cls, bounds: Mapping[str, Range], criteria: Sequence[Criterion]) -> Limits:
        """From the study's preferences, which name the criteria."""
        given = [bounds.get(criterion.name) for criterion in criteria]
        return cls(
            tuple(criteria),
            tuple(-math.inf if not each or each.low is None else each.low for each in given),
            tuple(math.inf if not each or each.high is None else each.high for each in given),
        )

    def __bool__(self) -> bool:
        return bool(np.isfinite([self.low, self.high]).any())

    def excess(self, values: Array) -> Array:
        """How far each value lies outside its limits: negative below, positive above, else 0."""
        nearest = np.clip(values, self.low, self.high)
        # A spreadsheet makes 110.00000000000001 of 100 * 1.1. Whole numbers have no such noise.
        noise = np.where(values == np.round(values), 0, 1e-12 * np.abs(nearest))
        return np.where(np.abs(values - nearest) > noise, values - nearest, 0.0)

    def met_by(self, values: Array) -> Array:
        """Whether each row of values is within all the limits."""
        return np.asarray(~self.excess(values).any(axis=-1))

    def violation(self, values: Array, span: Array) -> Array:
        """Each row's total excess, in units of each criterion's `span`: 0 if it meets the limits."""
        return np.asarray((np.abs(self.excess(values)) / np.where(span > 0, span, 1)).sum(axis=-1))

    @property
    def only_demand_better(self) -> bool:
        """Whether they cut off nothing but poor values.

        If so, whatever beats a plan within them is within them too, so the front settles whether
        any plan is. A limit such as "at least 5 refreshes" may be met only off the front.
        """
        return all(
            {"min": low == -math.inf, "max": high == math.inf}.get(
                each.goal, (low, high) == (-math.inf, math.inf)
            )
            for each, low, high in zip(self.criteria, self.low, self.high, strict=True)
        )
