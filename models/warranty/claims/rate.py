"""The fitted claim rate, and what follows from it for any terms.

A customer who uses the product at a yearly rate r makes, by age t, an expected

    Λ(t | r) = Σₖ Aₖ (t / T)^aₖ (r / R)^bₖ

claims, where T and R are a typical age and rate. A term with a < 1 is early failure, and one with
a > 1 is wear-out. The paper's intensity is the four terms with a in {1, 2} and b in {0, 1}.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields

import numpy as np

from ....core.base.arrays import Array

HEAVY, FAR = 0.9, 3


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
    knots: Array = field(default_factory=lambda: np.zeros(0))
    """The ages between which the `factors` hold, if the records correct the form."""
    factors: Array = field(default_factory=lambda: np.zeros(0))
    with_batches: Array = field(default_factory=lambda: np.ones(1))
    """The claims of all the units sold, as a multiple of what they would be with no bad batch."""

    @classmethod
    def stored(cls, arrays: Mapping[str, Array]) -> ClaimRate:
        return cls(**{each.name: arrays[each.name] for each in fields(cls) if each.name in arrays})

    @property
    def form(self) -> ClaimRate:
        return ClaimRate(self.scales, self.rates, self.shares, self.terms, self.cost)

    def cover(self, offer: Array) -> Array:
        """The years of cover at each rate."""
        return np.minimum(offer[0], offer[1] / self.rates)

    def claims(self, offer: Array, ages: Array | None = None, *, pro_rata: bool = False) -> Array:
        """(draws, ages): claims on the average unit by each age, or under its whole cover.

        Pro rata, a claim at age t counts for 1 − t / τ, where τ is that customer's cover.
        """
        ages = np.array([np.inf]) if ages is None else ages
        if len(self.knots):
            steps = np.union1d(np.append(0, self.knots[self.knots < offer[0]]), ages)
            added = np.diff(self.form.claims(offer, steps, pro_rata=pro_rata), prepend=0)
            before = np.append(0, steps[:-1])
            corrected = added * self.factors[:, np.searchsorted(self.knots, before, side="right")]
            return np.asarray(np.cumsum(corrected, axis=1)[:, np.searchsorted(steps, ages)])
        cover = self.cover(offer)
        age = np.minimum(ages, cover[:, None])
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

    def by_bin(self, offer: Array, edges: Array, *, pro_rata: bool = False) -> Array:
        """(draws, bins): claims in a year of service, between these ages."""
        return np.asarray(np.diff(self.claims(offer, edges, pro_rata=pro_rata)) / np.diff(edges))

    def heavy_rate(self) -> Array:
        below = np.cumsum(self.shares, axis=1) - self.shares / 2
        return np.exp([np.interp(HEAVY, each, np.log(self.rates)) for each in below])


def tamed(draws: Array, reach: float) -> Array:
    """`reach` is how many times as long as the records the cover is. Far past them, one draw of a
    steep form can outweigh all the others in their mean, so such draws are cut down."""
    high = np.quantile(draws, 0.95)
    return np.minimum(draws, 1.25 * high) if reach > FAR or draws.mean() > high else draws
