"""The terms of a polynomial in the factors, and their columns in a design matrix."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, combinations_with_replacement, product

import numpy as np

from ....core.base.arrays import Array
from ..factors import Factor

Term = tuple[int, ...]
"""The factors that are multiplied: none for the constant, and the same one twice for a square."""


@dataclass(frozen=True, eq=False)
class Basis:
    """Every column is the product of two entries of z = (1, the coded factors)."""

    factors: Sequence[Factor]

    @property
    def linear(self) -> list[Term]:
        return [(), *((at,) for at in range(len(self.factors)))]

    @property
    def interactions(self) -> list[Term]:
        return list(combinations(range(len(self.factors)), 2))

    @property
    def squares(self) -> list[Term]:
        return [(at, at) for at, each in enumerate(self.factors) if not each.categories]

    def family(self, name: str) -> list[Term]:
        more = {"linear": [], "interactions": self.interactions}
        return [*self.linear, *more.get(name, [*self.interactions, *self.squares])]

    def z(self, points: Array) -> Array:
        coded = (each.coded(points[:, at]) for at, each in enumerate(self.factors))
        return np.hstack([np.ones((len(points), 1)), *coded])

    @cached_property
    def starts(self) -> Array:
        """Where each factor's entries of z begin, and last where z ends."""
        return np.cumsum([1, *(max(len(each.categories) - 1, 1) for each in self.factors)])

    @cached_property
    def _pairs(self) -> dict[Term, list[tuple[int, int]]]:
        own = [range(*self.starts[at : at + 2]) for at in range(len(self.factors))]
        found: dict[Term, list[tuple[int, int]]] = {(): [(0, 0)]}
        found |= {(at,): [(0, place) for place in places] for at, places in enumerate(own)}
        pairs = combinations_with_replacement(range(len(own)), 2)
        return found | {(a, b): list(product(own[a], own[b])) for a, b in pairs}

    def pairs(self, terms: Iterable[Term]) -> Array:
        """Two rows: for each column, the two entries of z."""
        return (
            np.array([pair for term in terms for pair in self._pairs[term]], int).reshape(-1, 2).T
        )

    def width(self, terms: Iterable[Term]) -> int:
        return sum(len(self._pairs[term]) for term in terms)

    def places(self, terms: Sequence[Term]) -> dict[Term, Array]:
        """Each term's columns in the `matrix` of these terms."""
        ends = np.cumsum([0, *(len(self._pairs[term]) for term in terms)])
        return {term: np.arange(*ends[at : at + 2]) for at, term in enumerate(terms)}

    def matrix(self, z: Array, terms: Iterable[Term]) -> Array:
        first, second = self.pairs(terms)
        return np.asarray(z[:, first] * z[:, second])

    def name(self, term: Term) -> str:
        labels = [self.factors[at].about.label for at in term]
        if len(term) == 2 and term[0] == term[1]:
            return f"{labels[0]}²"
        return " × ".join(labels) or "the constant"

    def column_names(self, term: Term) -> list[str]:
        """As in statistical software, such as `Paste[A]:Heat`."""
        own = (self.factors[at] for at in term)
        parts = [[f"{f.about.name}[{c}]" for c in f.categories[:-1]] or [f.about.name] for f in own]
        return [":".join(each) or "Intercept" for each in product(*parts)]
