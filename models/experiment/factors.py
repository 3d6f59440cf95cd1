"""The factors: what values they took, how they are coded, and how finely they can be set.

A *point* has an entry for each factor: its number in the user's unit, or its category's place.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import plain_words
from ...core.front.alternatives import Criterion
from ...core.front.amounts import amount

FEWEST_STEPS = 200
APART = 0.05
"""Values nearer than this share of the range are one level, set a little differently each time."""
COUNTED = r"\b(number of|no of|count|layers|passes|coats|plies)\b"


@dataclass(frozen=True, eq=False)
class Factor:
    about: Criterion
    """Its name, label and unit."""
    categories: tuple[str, ...] = ()
    """Empty for a number."""
    low: float = 0.0
    high: float = 1.0
    """The ends of the design's box, which are coded as −1 and 1. Axial runs may lie beyond."""
    levels: int = 2
    step: float = 1.0
    origin: float = 0.0
    """It can be set to this plus any whole number of steps."""

    @property
    def centre(self) -> float:
        return (self.low + self.high) / 2

    @property
    def half(self) -> float:
        return (self.high - self.low) / 2

    def coded(self, values: Array) -> Array:
        """One column for a number. Categories have sum-to-zero contrasts, one fewer than they are."""
        if not self.categories:
            return ((values - self.centre) / self.half)[:, None]
        size = len(self.categories) - 1
        return np.vstack([np.eye(size), -np.ones(size)])[values.astype(int)]

    def settable(self, values: Array) -> Array:
        places = (values - self.origin) / self.step
        return np.asarray(np.abs(places - places.round()) < 1e-4)

    def said(self, value: float) -> str:
        if self.categories:
            return self.categories[int(value)]
        return amount(self.about, value, min(self.step, abs(value) or 1) / 1000)

    def as_json(self, value: float) -> float | str:
        return self.categories[int(value)] if self.categories else float(value)


def as_planned(values: Array) -> Array:
    """Settings that were logged as they came out, such as 149.6 and 150.3, at their common level."""
    distinct, counts = np.unique(values, return_counts=True)
    span, planned = np.ptp(distinct), values.copy()
    breaks = np.flatnonzero(np.diff(distinct) > APART * span) + 1
    for own, repeats in zip(np.split(distinct, breaks), np.split(counts, breaks), strict=True):
        meant = repeats.min() > 1 and 0 < 2 * own[0] <= own[-1]  # as 1 and 10 are, beside 1,000
        if np.ptp(own) <= 3 * APART * span and not meant:
            here = np.isin(values, own)
            planned[here] = np.median(values[here])
    return planned


def stray(values: Array) -> Array:
    """Which one value, if any, lies farther from the rest than they spread, as a slip does."""
    order, found = np.argsort(values), np.zeros(len(values), bool)
    for lone, rest in ((order[0], values[order[1:]]), (order[-1], values[order[:-1]])):
        if len(rest) >= 6 and np.abs(rest - values[lone]).min() > np.ptp(rest) > 0:
            found[lone] = True
    return found


def count_levels(values: Array) -> int:
    distinct, levels = np.unique(as_planned(values)), 1
    start = distinct[0]
    for value in distinct[1:]:
        if value - start > APART * np.ptp(distinct):
            start, levels = value, levels + 1
    return levels


def default_step(label: str, values: Array) -> float:
    """1 for a count, and otherwise the largest of 1, 5, 10, 50… that gives `FEWEST_STEPS`."""
    most = np.ptp(values) / FEWEST_STEPS
    power = 10.0 ** math.floor(math.log10(most) + 1e-9)
    step = float(f"{5 * power if 5 * power <= most * (1 + 1e-9) else power:.1g}")
    counted = re.search(COUNTED, plain_words(label)) and (values == values.round()).all()
    return max(step, 1.0) if counted else step


def origin_of(values: Array, step: float) -> float:
    """Runs at 25, 35 and 45 with a step of 10 show that the dial is not at whole tens."""
    rests = (values / step).round(6) % 1
    together = np.abs((rests[:, None] - rests + 0.5) % 1 - 0.5) < 1e-5
    best = int(together.sum(axis=1).argmax())
    return float(values[together[best]].min()) if together[best].mean() >= 0.7 else 0.0


def box_of(values: Array) -> tuple[Array, Array]:
    """The low and high of each column of numbers, short of any axial runs.

    An end is axial if the other factors are at their centres in every run that reaches it. The box
    then ends at the usual value of the other runs on that side.
    """
    distinct = np.unique(values, axis=0)
    offset = (distinct - np.median(distinct, axis=0)) / np.ptp(distinct, axis=0)
    away = np.abs(offset) > 2 * APART
    axial, ends = away.sum(axis=1) == 1, np.array([values.min(axis=0), values.max(axis=0)])
    for at in range(values.shape[1]):
        sides = [sign * offset[:, at] for sign in (-1, 1)]
        inner = [(each > 2 * APART) & ~axial for each in sides]
        if not all(map(np.any, inner)):
            continue
        for side, (reach, others) in enumerate(zip(sides, inner, strict=True)):
            usual = np.sort(distinct[others, at])[others.sum() // 2]
            outermost = axial[reach >= reach.max() - 1e-9].all()
            if outermost and abs(usual - ends[side, at]) > 0.02 * np.ptp(distinct[:, at]):
                ends[side, at] = usual
    return ends[0], ends[1]
