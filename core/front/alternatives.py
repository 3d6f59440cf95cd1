"""Alternatives scored on criteria: the one thing every model produces."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from .dominance import on_front
from .notation import Notation

__all__ = ["Alternatives", "Array", "Criterion", "Goal", "as_costs"]

Goal = Literal["min", "max", "target"]


@dataclass(frozen=True)
class Criterion:
    """One thing that matters. `name` is for programs, and `label` for people."""

    name: str
    """The key in JSON, flags and preferences."""
    goal: Goal
    """Whether less, more or closer to `target` is better."""
    label: str
    """A few words for headings."""
    description: str = ""
    """One sentence on what it means."""
    unit: str = ""
    """A currency sign or a unit, shown with each value."""
    percent: bool = False
    """Values are fractions, shown as percentages."""
    target: float | None = None
    """The best value, if the goal is a target."""
    levels: tuple[str, ...] = ()
    """Ordered words, lowest first. A value is then a word's position, counted from 1."""
    notation: Notation | None = None
    """How a user's table writes it, if as dates, durations or ratings."""
    enough: float | None = None
    """Where more, or for the goal `min` less, stops helping. Values beyond it count as this one."""


def _as_seen(text: str) -> str:
    """A page shows any run of spaces as one, and an accent alike however it is encoded."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def distinct(texts: Sequence[str]) -> list[str]:
    """`texts`, with (2), (3) and so on after each that reads as an earlier one does."""
    taken, uses, found = set(map(_as_seen, texts)), Counter[str](), []
    for text in texts:
        seen = _as_seen(text)
        uses[seen] += 1
        if uses[seen] > 1:
            while _as_seen(f"{text} ({uses[seen]})") in taken:
                uses[seen] += 1
            text = f"{text} ({uses[seen]})"
        found.append(text)
    return found


def told_apart(criteria: Sequence[Criterion]) -> tuple[Criterion, ...]:
    """Criteria that share a label get their units after it, or failing that their names."""
    labels = [each.label for each in criteria]
    if len(set(map(_as_seen, labels))) == len(labels):
        return tuple(criteria)

    def with_unit(each: Criterion) -> str:
        unit = "%" if each.percent else each.unit
        return f"{each.label} ({unit})" if unit else each.label

    def with_name(each: Criterion) -> str:
        return each.name if each.label in each.name else f"{each.label} ({each.name})"

    for longer in (with_unit, with_name):
        uses = Counter(map(_as_seen, labels))
        labels = [
            longer(each) if uses[_as_seen(label)] > 1 else label
            for each, label in zip(criteria, labels, strict=True)
        ]
    return tuple(
        replace(each, label=label) for each, label in zip(criteria, distinct(labels), strict=True)
    )


def by_name(values: Array, criteria: Sequence[Criterion]) -> dict[str, float]:
    names = (criterion.name for criterion in criteria)
    return dict(zip(names, np.asarray(values, dtype=float).tolist(), strict=True))


def as_costs(values: Array, criteria: Sequence[Criterion]) -> Array:
    """`values` with every criterion turned so that less is better."""
    costs = np.array(values, dtype=float)
    for column, criterion in enumerate(criteria):
        if criterion.enough is not None:
            nearer = np.minimum if criterion.goal == "max" else np.maximum
            costs[..., column] = nearer(costs[..., column], criterion.enough)
        if criterion.goal == "max":
            costs[..., column] *= -1
        elif criterion.goal == "target":
            costs[..., column] = _distance(costs[..., column], criterion.target or 0.0)
    return costs


def _distance(values: Array, target: float) -> Array:
    # Subtraction leaves noise in the last digits, which would make 0.1 nearer to 0.3 than 0.5 is.
    size = np.maximum(np.maximum(np.abs(values), abs(target)), 1e-290)
    step = 10.0 ** (np.floor(np.log10(size)) - 13)
    digits = np.round(np.abs(values - target) / step) * step
    mantissa, exponent = np.frexp(digits)
    return np.ldexp(np.round(mantissa, 14), exponent)


@dataclass(frozen=True, eq=False)
class Alternatives:
    """Row `i` of `values` (user's units and signs) and of `decisions` belongs to `ids[i]`.

    `decisions` is a compact numeric array in the model's own encoding.
    """

    criteria: tuple[Criterion, ...]
    """What each column of `values` measures. Any that share a label are told apart."""
    ids: tuple[str, ...]
    """One distinct id for each alternative."""
    values: Array
    """One row for each alternative, and one column for each criterion."""
    decisions: Array
    """What each alternative decides, one row for each."""
    colours: tuple[str, ...] = ()
    """On the shortlist that `choice_panels` is given: each one's colour, the same on every page."""
    names: tuple[str, ...] = ()
    """What each is called on pages. The groups that a model's panels are given have them."""

    def __post_init__(self) -> None:
        shape = (len(self.ids), len(self.criteria))
        if self.values.shape != shape or len(self.decisions) != len(self.ids):
            raise ValueError(f"Expected {shape} values and one decision for each id.")
        if not (finite := np.isfinite(self.values).all(axis=0)).all():
            raise InputError(
                f"“{self.criteria[finite.argmin()].label}” has no finite value for these inputs. "
                "Look for a figure that is far too large or too small, or in the wrong unit."
            )
        object.__setattr__(self, "criteria", told_apart(self.criteria))

    @classmethod
    def numbered(
        cls, criteria: Sequence[Criterion], values: Array, decisions: Array
    ) -> Alternatives:
        """Alternatives called 1, 2, 3 and so on, from best to worst on the first criterion.

        Those that are beaten come last, so that the numbers on the front have no gaps.
        """
        values = np.asarray(values, dtype=float)
        costs = as_costs(values, criteria)
        order = np.lexsort([*costs.T[::-1], ~on_front(costs)])
        ids = tuple(str(number + 1) for number in range(len(order)))
        return cls(tuple(criteria), ids, values[order], np.asarray(decisions)[order])

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def costs(self) -> Array:
        """`values` turned so that less is better on every criterion."""
        return as_costs(self.values, self.criteria)

    @cached_property
    def row_of(self) -> dict[str, int]:
        """Each id's row."""
        return {name: row for row, name in enumerate(self.ids)}

    def called(self, prefix: str) -> tuple[str, ...]:
        """The `names`, or failing those each id after a word such as "Plan"."""
        return self.names or tuple(f"{prefix} {each}" for each in self.ids)

    def take(self, rows: Sequence[int] | Array) -> Alternatives:
        """These rows, in this order."""
        index = np.asarray(rows, dtype=np.intp)
        ids = tuple(self.ids[row] for row in index.tolist())
        return Alternatives(self.criteria, ids, self.values[index], self.decisions[index])
