"""What weights imply in the user's own units: "a change of 1 year is worth $2,440"."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..base.words import number, with_unit
from ..decide.curves import values_of
from ..decide.landscape import Landscape
from ..front.alternatives import Criterion
from ..front.amounts import gap
from ..tables.values.units import is_currency
from .values import Digits

SENTENCE = "A change of {step} is worth {amount} of {base}."


def unit_of_gaps(criterion: Criterion) -> tuple[str, float]:
    """The unit in which differences are counted, and how many of it make 1."""
    if criterion.percent:
        return "points", 100
    if criterion.notation and criterion.notation.kind == "date":
        return "days", 1
    return "levels" if criterion.levels else criterion.unit, 1


def weighed_range(landscape: Landscape, digits: Digits, column: int) -> str:
    """What a criterion's weight is the weight of."""
    criterion, scaling = landscape.criteria[column], landscape.scaling
    ends = np.array([scaling.worst[column], scaling.best[column]])
    if ends[0] == ends[1]:
        return "The same for all, so its weight changes nothing."
    if digits.blurred(column) or criterion.goal == "target":
        return f"Weighs a gain of {gap(criterion, ends[0] - ends[1])}."
    worst, best = (digits.show(column, value) for value in values_of(ends, criterion))
    return f"Weighs going from {worst} to {best}."


@dataclass(frozen=True, eq=False)
class Rates:
    landscape: Landscape

    @cached_property
    def bases(self) -> list[int]:
        """The criteria that could price the others, money first. Only added scores have rates."""
        if self.landscape.framing.form != "additive":
            return []
        criteria, varied = self.landscape.criteria, np.flatnonzero(self.landscape.scaling.per_unit)
        return sorted(varied.tolist(), key=lambda column: not _is_money(criteria[column]))

    def step(self, column: int) -> float:
        """A round change to put a price on: one unit, unless the range is far wider or narrower."""
        scaling, factor = self.landscape.scaling, unit_of_gaps(self.landscape.criteria[column])[1]
        span = factor * (scaling.worst[column] - scaling.best[column])
        return (1 if 1 <= span < 200 or not span else 10.0 ** math.floor(math.log10(span))) / factor

    def step_text(self, column: int) -> str:
        return gap(self.landscape.criteria[column], self.step(column))

    def price(self, weights: Array, column: int, base: int) -> float:
        """What one `step` of a criterion is worth, in the base's `unit_of_gaps`."""
        worth = weights * self.landscape.scaling.per_unit
        factor = unit_of_gaps(self.landscape.criteria[base])[1]
        return float(self.step(column) * worth[column] / worth[base] * factor)

    def shown(self, weights: Array, column: int, base: int, *, typed: bool) -> float:
        """The `price`: whole if it was `typed`, and to three digits if weights only imply it."""
        return float(f"{self.price(weights, column, base):.{10 if typed else 3}g}")

    def worth(self, prices: dict[int, float], base: int) -> dict[str, float]:
        """The preference `worth` that these values of `price` come to."""
        criteria = self.landscape.criteria
        factor = unit_of_gaps(criteria[base])[1]
        by_column = {column: price / factor / self.step(column) for column, price in prices.items()}
        return {c.name: by_column.get(at, float(at == base)) for at, c in enumerate(criteria)}

    def sentences(self, weights: Array, *, typed: bool = False) -> dict[int, str]:
        """By column, for each criterion but the one that prices them."""
        base = next((column for column in self.bases if weights[column] > 0), None)
        if base is None:
            return {}
        criterion = self.landscape.criteria[base]
        return {
            column: SENTENCE.format(
                step=self.step_text(column),
                amount=with_unit(
                    number(
                        price := self.shown(weights, column, base, typed=typed),
                        price / 1e9 if typed else None,
                    ),
                    unit_of_gaps(criterion)[0],
                ),
                base=criterion.label,
            )
            for column in sorted(self.bases)
            if column != base
        }


def _is_money(criterion: Criterion) -> bool:
    words = criterion.label.casefold().replace("_", " ").split()
    return is_currency(criterion.unit) or bool({"price", "cost"} & {*words})
