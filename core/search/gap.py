"""How far a front can be from the best possible, given lower bounds on weighted sums."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.words import number


@dataclass(frozen=True)
class Gap:
    mean: float
    worst: float
    weightings: int

    @classmethod
    def between(cls, costs: Array, weights: Array, bounds: Array) -> Gap:
        gaps = np.maximum((costs @ weights.T).min(axis=0) - bounds, 0)
        return cls(float(gaps.mean()), float(gaps.max()), len(gaps))

    def as_json(self) -> dict[str, float]:
        return {"mean": self.mean, "worst": self.worst, "weightings": self.weightings}

    def in_words(self, noun: str = "plan") -> str:
        checked = f"at any of the {self.weightings} weightings checked"
        if self.worst < 1e-6:
            return f"No {noun} can beat this front, {checked}."
        return (
            f"No {noun} can beat this front by more than {at_most(self.worst)} of the scale, "
            f"{checked} (on average, by no more than {at_most(self.mean)}). The scale is each "
            "criterion's range on the front."
        )


def at_most(gap: float) -> str:
    """A percentage rounded up, since it is a guarantee."""
    step = max(10.0 ** (math.floor(math.log10(100 * gap + 1e-12)) - 1), 0.001)
    return number(math.ceil(100 * gap / step) * step, step) + "%"
