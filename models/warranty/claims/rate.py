"""The fitted claim rate, and what follows from it for any terms.

A customer who uses the product at a yearly rate r makes, by age t, an expected

    Λ(t | r) = Σₖ Aₖ (t / T)^aₖ (r / R)^bₖ

claims, where T and R are a typical age and rate. A term with a < 1 is early failure, and one with
a > 1 is wear-out. The paper's intensity is the four terms with a in {1, 2} and b in {0, 1}.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from ....core.base.arrays import Array

HEAVY = 0.9


@dataclass(frozen=True, eq=False)
class ClaimRate:
    """The first axis of `terms`, `shares` and `cost` runs over draws."""

    scales: Array
    """T and R."""
    rates: Array
    """The rates at which customers are placed."""
    shares: Array
    terms: Array
    """By term: A, a and b."""
    cost: Array
    """Of one claim."""

    @classmethod
    def stored(cls, arrays: Mapping[str, Array]) -> ClaimRate:
        return cls(*(arrays[each.name] for each in fields(cls)))

    def cover(self, offer: Array) -> Array:
        """The years of cover at each rate."""
        return np.minimum(offer[0], offer[1] / self.rates)

    def claims(self, offer: Array, ages: Array | None = None, *, pro_rata: bool = False) -> Array:
        """(draws, ages): claims on the average unit by each age, or under its whole cover.

        Pro rata, a claim at age t counts for 1 − t / τ, where τ is that customer's cover.
        """
        cover = self.cover(offer)
        age = np.minimum(np.array([np.inf]) if ages is None else ages, cover[:, None])
        total = np.zeros((len(self.terms), age.shape[1]))
        logs = np.log(np.maximum(age / self.scales[0], 1e-300))
        for amplitude, a, b in self.terms.transpose(1, 2, 0):
            used = np.flatnonzero(amplitude)
            weights = (
                amplitude[used, None]
                * self.shares[used]
                * (self.rates / self.scales[1]) ** b[used, None]
            )
            power = a[used, None, None]
            paid = np.exp(power * logs)
            if pro_rata:
                paid *= 1 - power / (power + 1) * age / cover[:, None]
            total[used] += np.einsum("dr,dra->da", weights, paid)
        return total

    def heavy_rate(self) -> Array:
        below = np.cumsum(self.shares, axis=1) - self.shares / 2
        return np.exp([np.interp(HEAVY, each, np.log(self.rates)) for each in below])
