"""The posterior of each group's slope k and offset c, by quadrature and with no random numbers.

The prior is flat in ln k and in the logarithm of the scale. For the Gompertz, which nears the
exponential as k falls to 0, it is flat in k and c.

The slope is put on a grid. Given k, the offset is c = mode + spread · ln(G / a) with G ~ Gamma(a).
That is exact for a conjugate likelihood. Otherwise a and the spread match the likelihood's second
and third derivatives at the mode, which is exact in the normal limit too.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..base.arrays import Array
from .distributions import Life
from .likelihood import SLOPES, Likelihood, Maximum

NODES, REACH, NEWTON_STEPS = 57, 7.0, 40
SKEWS = np.linspace(-2.0, 2.0, 160)
"""Values of 1 / √a, with the sign of the spread, at which the quantiles of ln G are worked out."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """Each array has a row for each group, and a column for each node."""

    likelihood: Likelihood
    log_k: Array
    below: Array
    """The chance that the slope is below the node."""
    mode: Array
    spread: Array
    a: Array
    converged: Array
    """By group: whether the mode was found at every node that matters."""

    def draws(self, size: int) -> Life:
        """(groups, size) lives, at the points of a lattice, so that a few stand for the whole."""
        even, table = _lattice(size)
        nodes = np.exp(self.log_k)
        skews = (np.sign(self.spread) * self.a**-0.5 - SKEWS[0]) / (SKEWS[1] - SKEWS[0])
        skews, deviations = np.clip(skews, 0, len(SKEWS) - 1.001), np.abs(self.spread) / self.a**0.5
        k, c = np.empty((2, len(nodes), size))
        point = np.arange(size)
        for at, below in enumerate(self.below):
            k[at] = np.exp(np.interp(even, below, self.log_k[at]))
            # The mode is nearly straight in k, and not in ln k.
            mode, deviation, skew = (
                np.interp(k[at], nodes[at], each[at]) for each in (self.mode, deviations, skews)
            )
            row = skew.astype(int)
            low, high = (table.take((row + side) * size + point) for side in (0, 1))
            c[at] = mode + deviation * (low + (skew - row) * (high - low))
        return self.likelihood.life(k, c)

    def chance_above(self, k: Array | float) -> Array:
        rows = zip(np.log(k + 0 * self.converged), self.log_k, self.below, strict=True)
        return 1 - np.array([np.interp(*each) for each in rows])

    @property
    def median(self) -> Array:
        """Of the slope."""
        return np.exp([np.interp(0.5, *each) for each in zip(self.below, self.log_k, strict=True)])


@lru_cache(maxsize=8)
def _lattice(size: int) -> tuple[Array, Array]:
    """Even chances for the slope. For each skew, √a ln(G / a) at those in golden-ratio order."""
    from scipy.special import gammaincinv

    even = (np.arange(size) + 0.5) / size
    mixed = even[np.argsort(np.argsort((np.arange(size) + 0.5) * (5**0.5 - 1) / 2 % 1))]
    a = SKEWS[len(SKEWS) // 2 :, None] ** -2
    scores, order = np.sqrt(a) * np.log(gammaincinv(a, even) / a), np.searchsorted(even, mixed)
    return even, np.vstack([-scores[::-1, ::-1], scores])[:, order].ravel()


def posterior(likelihood: Likelihood, best: Maximum, prior_sd: Array) -> Posterior:
    """`prior_sd` is NaN where the slope was fitted. Elsewhere ln k is normal about `best.k`."""
    from scipy.special import gammaln

    likelihood, own = likelihood.coarse, np.isnan(prior_sd)
    centre, reach = np.log(best.k), REACH * np.where(own, best.error, 0.6 * prior_sd)
    bounds = np.log(SLOPES[likelihood.distribution])
    low = np.clip(centre - reach, np.minimum(bounds[0], centre), centre)
    high = np.clip(centre + np.where(own, np.minimum(reach, 2.5), reach), centre, None)
    if likelihood.distribution == "gompertz":
        # Its posterior is nearly normal in k itself, which may be close to 0.
        low = np.where(own, np.log(np.maximum(best.k * (1 - reach), np.exp(bounds[0]))), low)
        high = np.where(own, centre + np.log1p(reach), high)
    high = np.minimum(high, np.maximum(bounds[1], centre))
    log_k = np.linspace(low, high, NODES, axis=1)
    k = np.exp(log_k)
    if likelihood.conjugate:
        mode, a = likelihood.offset_for(k), likelihood.failures[:, None] + 0 * k
        spread, converged = np.ones_like(k), np.ones(len(k), bool)
    else:
        mode, spread, a, converged = _matched(likelihood, k)
    # ∫ exp(ℓ) dc = exp(ℓ at the mode) · |spread| · Γ(a) eᵃ / aᵃ
    density = likelihood(k, mode) + np.log(np.abs(spread)) + gammaln(a) + a - a * np.log(a)
    # A flat prior on the log of the scale is 1 / k on c.
    density += log_k * (own[:, None] if likelihood.distribution == "gompertz" else -1.0)
    sd = np.where(prior_sd > 0, prior_sd, np.inf)[:, None]
    density -= ((log_k - centre[:, None]) / sd) ** 2 / 2
    density = np.exp(density - density.max(axis=1, keepdims=True))
    below = np.cumsum(density, axis=1) - (density + density[:, :1]) / 2
    return Posterior(likelihood, log_k, below / below[:, -1:], mode, spread, a, converged)


def _matched(likelihood: Likelihood, k: Array) -> tuple[Array, Array, Array, Array]:
    """For each slope, the mode in c, spread = ℓ″ / ℓ‴, and a = −ℓ″ spread². Then, for each
    group, whether Newton's method converged."""
    c, h = likelihood.offset_for(k), 0.02
    for _ in range(NEWTON_STEPS):
        low, middle, high = (likelihood(k, c + side * h) for side in (-1, 0, 1))
        bend = np.maximum(2 * middle - low - high, 1e-12) / h**2
        with np.errstate(over="ignore"):
            step = np.clip((high - low) / (2 * h) / bend, -2, 2)
        c = c + step
        matters = middle > middle.max(axis=1, keepdims=True) - 50
        converged = ~(matters & (np.abs(step) * np.sqrt(bend) > 0.01)).any(axis=1)
        if converged.all():
            break
    far_low, far_high, low, middle, high = (likelihood(k, c + s * h) for s in (-2, 2, -1, 0, 1))
    with np.errstate(over="ignore", invalid="ignore"):
        bend = np.clip((2 * middle - low - high) / h**2, 1e-6, 1e12)
        third = (far_high - far_low - 2 * (high - low)) / (2 * h**3)
        skew = np.clip(np.nan_to_num(np.abs(third) / bend**1.5), 1e-3, SKEWS[-1])
    return c, np.where(third > 0, -1, 1) / (skew * np.sqrt(bend)), skew**-2, converged
