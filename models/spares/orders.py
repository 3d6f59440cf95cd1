"""What may be bought: minimum orders, packs, and the money that there is to spend now."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from ...core.base.arrays import Array

BUDGET, QUANTITIES = "the purchase budget", "a minimum order or pack size"


@dataclass(frozen=True, eq=False)
class Orders:
    """Arrays are by part. What is `held` is the total over all stores, since moving is free."""

    price: Array
    owned: Array
    least: Array
    """The smallest order that is allowed: the minimum, rounded up to whole packs."""
    pack: Array
    budget: float | None

    @classmethod
    def of(
        cls, price: Array, owned: Array, minimum: Array, pack: Array, budget: float | None
    ) -> Orders:
        pack = np.maximum(pack, 1).astype(int)
        return cls(
            price, owned, -(-np.maximum(minimum, 1).astype(int) // pack) * pack, pack, budget
        )

    @cached_property
    def restricted(self) -> bool:
        return self.budget is not None or bool((self.least > 1).any())

    @property
    def most(self) -> float:
        """The budget, with room for the rounding in a sum of prices."""
        return np.inf if self.budget is None else self.budget * (1 + 1e-12)

    def bought(self, held: Array) -> Array:
        return np.maximum(held - self.owned, 0)

    def spend(self, held: Array) -> Array:
        return np.asarray(self.bought(held) @ self.price)

    def up(self, bought: Array) -> Array:
        """The smallest order that is allowed and is no smaller."""
        return np.where(bought > 0, np.maximum(-(-bought // self.pack) * self.pack, self.least), 0)

    def down(self, bought: Array) -> Array:
        return np.where(bought >= self.least, bought // self.pack * self.pack, 0)

    def totals_above_owned(self, part: int, reach: int) -> Iterator[int]:
        """Those that an order can bring a part to, as far as the first of `reach` or more."""
        for total in count(int(self.owned[part] + self.least[part]), int(self.pack[part])):
            yield total
            if total >= reach:
                return

    def broken(self, held: Array) -> list[str]:
        bought = self.bought(held)
        rules = {
            BUDGET: self.spend(held) > self.most,
            QUANTITIES: (self.up(bought) != bought).any(),
        }
        return [name for name, breaks in rules.items() if breaks]

    def mended(self, stock: Array, rng: np.random.Generator) -> Array:
        """A stock, by part and store, that keeps the rules and is near this one.

        An order that is not allowed goes to the next one up or down by a toss, so that a search
        which moves one spare at a time can cross the gap. Orders are then cut, in a random
        sequence, until they fit the budget.
        """
        held = stock.sum(axis=1)
        was = self.bought(held)
        bought = np.where(rng.random(len(was)) < 0.5, self.up(was), self.down(was))
        if (excess := bought @ self.price - self.most) > 0:
            order = rng.permutation(len(bought))
            spends = (bought * self.price)[order]
            cut = np.zeros(len(bought))
            cut[order] = np.clip(excess - (np.cumsum(spends) - spends), 0, spends)
            fewer = np.ceil(cut / np.where(self.price > 0, self.price, 1)).astype(int)
            bought = self.down(bought - fewer)
        return _shared_like(stock, held + bought - was)


def _shared_like(stock: Array, held: Array) -> Array:
    """These totals, shared among the stores as `stock` is. Rounding the running total keeps each."""
    running = np.cumsum(stock, axis=1)
    shares = running / np.maximum(running[:, -1:], 1)
    return np.diff(np.rint(shares * held[:, None]), axis=1, prepend=0).astype(stock.dtype)
