"""Lifetime buys that start from stock on hand, or that are sized to cover demand with a chance.

Quantities are in years of mean demand. A part has H on hand, which is used first, from today. A buy
is sized for a demand of v: 1, or the level that demand stays under with `buy_confidence`. If the
part goes off sale at age X in a stretch of length L, with ℓ = L − X years left, then

    bought = (vL − H)⁺ − (vX − H)⁺
    stored = v·S + (H − vL)⁺·A + u·(ℓA − S)

where A and S are the discounted areas under a level stock of 1 and under one that falls evenly from
ℓ to 0, and u = E(v − D)⁺ is what is expected to be left of each year's supply when demand is D.
Each term is a product of a factor by length, one by age and a kernel, so the mean and the mean
square of the cost are matrix products.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations_with_replacement

import numpy as np

from ...core.base.arrays import Array
from .parts import Parts, left_over
from .rates import GAUSS, Rates, edges_of, mesh_on

PARTS_AT_ONCE = 48
"""Of those with stock. The age at which each one's runs out is a kink, and so an edge of the mesh."""


@cache
def _to_chances() -> Array:
    """From F at a panel's start, nodes and end to weights wⱼ = ∫ lⱼ dF = [lⱼF] − ∫ lⱼ′F, where lⱼ
    are the nodes' Lagrange polynomials. So no density is needed, which may be unbounded."""
    legendre, (points, weights) = np.polynomial.legendre, GAUSS
    basis = np.linalg.inv(legendre.legvander(points, len(points) - 1))
    slopes = legendre.legval(points, legendre.legder(basis)) * weights
    return np.vstack([-legendre.legval(-1, basis), -slopes.T, legendre.legval(1, basis)])


@dataclass(frozen=True, eq=False)
class Block:
    """Some parts of one design, on a mesh of their own. Arrays are by part, age and length."""

    parts: Parts
    rows: Array
    in_use: bool
    rates: Rates
    horizon: int

    @property
    def level(self) -> Array:
        return self.parts.level[self.rows, None]

    @property
    def stock(self) -> Array:
        return self.parts.years_on_hand[self.rows, None] * self.in_use

    @property
    def known(self) -> Array:
        return self.parts.known[self.rows] & self.in_use

    @cached_property
    def _edges(self) -> Array:
        kinks = (self.stock / np.maximum(self.level, 1e-100)).ravel()
        return np.union1d(edges_of(self.horizon), kinks[kinks < self.horizon])

    @cached_property
    def ages(self) -> Array:
        """The mesh, and then the known ends."""
        ends = np.minimum(self.parts.known_life[self.rows[self.known]], self.horizon)
        return np.append(mesh_on(self._edges)[0], ends)

    def chances_from(self, failed_by: Callable[[Array], Array]) -> Array:
        """The weights of the ages, for each distribution (down) that `failed_by` gives."""
        at_edges = failed_by(np.maximum(self._edges, 1e-300))[..., None]
        at_edges[:, 0] = 0
        inside = failed_by(mesh_on(self._edges)[0]).reshape(len(at_edges), len(self._edges) - 1, -1)
        panels = np.concatenate([at_edges[:, :-1], inside, at_edges[:, 1:]], axis=2)
        weights = (panels @ _to_chances()).reshape(len(at_edges), -1)
        return np.pad(weights, ((0, 0), (0, self.known.sum())))

    @cached_property
    def chances(self) -> Array:
        found = self.chances_from(lambda ages: self.parts.off_sale(ages, self.rows))
        known = np.flatnonzero(self.known)
        found[known] = 0
        found[known, len(self.ages) - len(known) + np.arange(len(known))] = 1
        return found

    @cached_property
    def _left(self) -> Array:
        return np.maximum(np.arange(self.horizon + 1.0) - self.ages[:, None], 0)

    @cached_property
    def terms(self) -> list[tuple[Array, Array, Array]]:
        """The cost's factors by length and by age, and their kernels. The first two are the buy."""
        rates, left, lengths = self.rates, self._left, np.arange(self.horizon + 1.0)
        level, stock, one = self.level, self.stock, np.ones((len(self.rows), 1))
        now = np.exp(-rates.discount * self.ages[:, None]) * (left > 0)
        found = [
            (np.maximum(level * lengths - stock, 0), one, now),
            (-one, np.maximum(level * self.ages - stock, 0), now),
        ]
        if rates.holding:
            falling, steady = rates.stock_years(left), rates.annuity(left)
            found += [
                (factor, one, rates.holding * now * area)
                for factor, area in (
                    (level, falling),
                    (np.maximum(stock - level * lengths, 0), steady),
                    (self.parts.unused[self.rows, None], left * steady - falling),
                )
                if factor.any()
            ]
        return found

    def mean_of(self, place: int, chances: Array) -> Array:
        """One part's expected cost at each length, under each row of `chances`."""
        return np.sum([a[place] * ((chances * b[place]) @ k) for a, b, k in self.terms], axis=0)

    def moments(self) -> tuple[Array, Array, Array]:
        """By part and length: the cost's mean and mean square, and the mean that is bought."""
        chances, terms = self.chances, self.terms
        mean = np.sum([a * ((chances * b) @ kernel) for a, b, kernel in terms], axis=0)
        square = np.zeros(mean.shape)
        for i, j in combinations_with_replacement(range(len(terms)), 2):
            a, b, kernel = (one * other for one, other in zip(terms[i], terms[j], strict=True))
            square += (1 + (i != j)) * a * ((chances * b) @ kernel)
        bought = np.sum([a * ((chances * b) @ (self._left > 0)) for a, b, _ in terms[:2]], axis=0)
        square[self.known] = np.maximum(mean[self.known], 0) ** 2
        return np.maximum(mean, 0), square, np.maximum(bought, 0)

    def costs_by_year(self, length: int) -> Array:
        """In money, of all these parts, by the year of the stretch in which they go off sale."""
        spend = self.chances * self.parts.spend[self.rows, None]
        costs = [
            (spend * b * a[:, [min(length, a.shape[1] - 1)]]).sum(axis=0) * kernel[:, length]
            for a, b, kernel in self.terms
        ]
        return np.bincount(self.ages.astype(int), np.sum(costs, axis=0), length)[:length]

    def stranded(self, length: int) -> Array:
        """By part: what is expected to be left at the stretch's end, bought or on hand."""
        level, stock, spread = self.level, self.stock, self.parts.demand_spread[self.rows, None]
        unused, ages = self.parts.unused[self.rows, None], self.ages
        # Before its stock has run out, a part's buy tops it up to a supply for the whole stretch.
        after_a_buy = np.where(
            level * ages < stock,
            unused * length,
            unused * (length - ages) + left_over(stock, spread, ages) * self.parts.sized_up,
        )
        buys = self.chances * (ages < length) * (level * length > stock)
        with_none = left_over(stock, spread * self.parts.sized_up, length)[:, 0]
        return np.asarray((buys * after_a_buy).sum(axis=1) + (1 - buys.sum(axis=1)) * with_none)


def blocks(parts: Parts, rates: Rates, horizon: int, *, in_use: bool) -> Iterator[Block]:
    """Those parts of a design whose buys are not simply the mean demand."""
    stocked = parts.years_on_hand * in_use > 0
    for chosen, size in ((stocked, PARTS_AT_ONCE), (~stocked & parts.sized(in_use), 500)):
        rows = np.flatnonzero(chosen)
        for start in range(0, len(rows), size):
            yield Block(parts, rows[start : start + size], in_use, rates, horizon)
