"""A criterion's values as text, with the digits that they deserve."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..base.words import number, rough
from ..front.alternatives import Alternatives, Criterion
from ..front.amounts import amount, gap, points_per_unit


def exactly(criterion: Criterion, value: float, step: float = math.inf) -> str:
    """With enough digits to show a difference of `step`."""
    return amount(criterion, value, min(abs(value) / 1e5, abs(step)))


@dataclass(frozen=True, eq=False)
class Digits:
    """Shows values with their unit, and with enough digits to tell a front's members apart."""

    front: Alternatives
    exact: bool
    """The values are facts that someone typed, and not estimates."""
    margin: Array | None = None
    """For each criterion, half the width of a typical alternative's 90% range."""

    def blurred(self, column: int) -> bool:
        """Whether the level is less sure than the whole front is wide, so only differences count."""
        return self.margin is not None and bool(0 < self._span[column] < self.margin[column])

    @cached_property
    def _span(self) -> Array:
        return np.asarray(np.ptp(self.front.values, axis=0))

    def level(self, column: int, value: float) -> str:
        """A value standing alone. It reads as it does in any table, or in the heading above one."""
        if not self.blurred(column):
            return self.show(column, value)
        values = self.front.values[:, column]
        shared = values.min() <= value <= values.max()
        return self._rounded(column, float(np.median(values)) if shared else value)

    def _rounded(self, column: int, value: float) -> str:
        assert self.margin is not None
        criterion, margin = self.front.criteria[column], self.margin[column]
        step = 10.0 ** math.floor(math.log10(margin / 2.5))
        about = amount(criterion, round(value / step) * step, step)
        return f"{about} ± {gap(criterion, round(margin / step) * step)}"

    def alone(self, column: int, value: float) -> str:
        """A value that may lie far from the front's, so that it cannot be shown as a difference."""
        if self.exact or not self.blurred(column):
            return self.show(column, float(f"{value:.12g}"))
        return amount(self.front.criteria[column], value, self.resolution[column] * 5)

    def heading(self, column: int) -> str:
        """What goes above the values that `show` gives."""
        return self._headings[column]

    @cached_property
    def _headings(self) -> list[str]:
        return [
            f"{each.label} (about\N{NO-BREAK SPACE}{self._shared_level(at).partition(' ±')[0]})"
            if self.blurred(at)
            else each.label
            for at, each in enumerate(self.front.criteria)
        ]

    def _shared_level(self, column: int) -> str:
        return self._rounded(column, float(np.median(self.front.values[:, column])))

    @property
    def note(self) -> str:
        """Why some columns hold differences, if any do."""
        return " ".join(
            f"{criterion.label} is {self._shared_level(column)} for all of them, nine times in ten. "
            "The figures say how far each is above the lowest."
            for column, criterion in enumerate(self.front.criteria)
            if self.blurred(column)
        )

    @cached_property
    def resolution(self) -> Array:
        size = np.abs(self.front.values).max(axis=0)
        span = self._span
        return np.where(span > 0, np.minimum(span / 50, size / 100), size / 1000)

    def _step(self, column: int) -> float:
        """The `resolution`, but no finer than a figure with a wide margin deserves."""
        step = float(self.resolution[column])
        if self.margin is None or self.exact or self.blurred(column):
            return step
        return max(step, min(self.margin[column] / 10, self._span[column] / 10))

    def as_shown(self, column: int, value: float) -> float:
        """An estimate as `show` rounds it, so that a difference agrees with the values beside it."""
        resolution = self._resolution_at(column, value)
        whole = abs(value - round(value)) < 1e-12 * abs(value)
        if self.exact or whole or not resolution or self.blurred(column):
            return value
        return round(value, -math.floor(math.log10(resolution)))

    def _resolution_at(self, column: int, value: float) -> float | None:
        step = self._step(column)
        resolution = min(step, abs(value) / 100)
        # A computed near-zero is just small, and needs no more digits than the rest.
        return (resolution if self.exact else max(resolution, step / 10)) or None

    def show(self, column: int, value: float) -> str:
        step, criterion = self._step(column), self.front.criteria[column]
        if self.blurred(column):
            above = value - self.front.values[:, column].min()
            scale = points_per_unit(criterion)
            size = (
                f"{number(scale * abs(above), scale * step)} points"
                if scale
                else amount(criterion, rough(abs(above), step), step)
            )
            return ("−" if above < 0 else "+") + size
        resolution = self._resolution_at(column, value)
        if not self.exact:
            value = rough(value, resolution)
        elif float(f"{value:.6g}") == value:
            resolution = abs(value) / 1e6 or None
        return amount(criterion, value, resolution)
