"""The log-likelihood of many groups of records at once, and its maximum.

    ℓ = Σ [H(entry) − H(after)]  +  Σ exact ln h(after)  +  Σ inspected ln[1 − exp(H(after) − H(before))]

Ages are divided by the oldest in their group, and x is their logarithm. Each distribution then has
a slope k > 0 and an offset c:

    Weibull     H = exp(k x + c), and k = 1 for the exponential
    lognormal   H = −ln Φ(−k x − c)
    Gompertz    H = exp(c) (exp(k eˣ) − 1) / k
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base.arrays import Array
from .distributions import Distribution, Exponential, Gompertz, Life, Lognormal, Weibull
from .records import Records

NEWTON_STEPS = 100
SLOPES = {
    "weibull": (0.1, 200.0),
    "lognormal": (0.1, 200.0),
    "exponential": (1.0, 1.0),
    "gompertz": (1e-3, 200.0),
}
BLOCK, MOST_EXACT = 1 << 20, 3_000


@dataclass(frozen=True, eq=False)
class Terms:
    """One of the likelihood's sums. `x` has a row for each term: one age, or an interval's two."""

    groups: int
    group: Array
    x: Array
    weight: Array

    @cached_property
    def sums(self) -> Any:
        """The sparse matrix that weighs values by term, and adds them up by group."""
        from scipy.sparse import csr_array

        size = len(self.group)
        return csr_array((self.weight, (self.group, np.arange(size))), shape=(self.groups, size))

    def take(self, kept: Array) -> Terms:
        rows, number = kept[self.group], np.cumsum(kept) - 1
        return Terms(int(kept.sum()), number[self.group[rows]], self.x[rows], self.weight[rows])

    def binned(self, width: Array) -> Terms:
        """Terms of one sign whose ages share a bin become one, at their mean."""
        if not len(self.group):
            return self
        key = 2 * self.group.astype(np.int64) + (self.weight < 0)
        for x in self.x.T:
            cells = np.rint(np.maximum(x, -50) / width[self.group]).astype(np.int64)
            key = np.unique(key * (np.ptp(cells) + 1) + cells - cells.min(), return_inverse=True)[1]
        weight = np.bincount(key, self.weight)
        x = np.column_stack([np.bincount(key, self.weight * x) / weight for x in self.x.T])
        group = np.zeros(len(weight), int)
        group[key] = self.group
        return Terms(self.groups, group, x, weight)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Parameters have a row for each group, and as many columns as there are values to try."""

    distribution: Distribution
    oldest: Array
    survived: Terms
    exact: Terms
    inspected: Terms

    @classmethod
    def of(cls, records: Records, distribution: Distribution) -> Likelihood:
        def terms(rows: Array, group: Array, weight: Array, *ages: Array) -> Terms:
            with np.errstate(divide="ignore"):
                x = np.log(np.column_stack(ages)[rows] / records.oldest[group[rows], None])
            return Terms(len(records.names), group[rows], x, weight[rows].astype(float))

        group, count, after = records.group, records.count, records.after
        ends = np.concatenate([after, records.entry])
        return cls(
            distribution,
            records.oldest,
            terms(ends > 0, np.tile(group, 2), np.concatenate([count, -count]), ends),
            terms(records.before == after, group, count, after),
            terms(records.before > after, group, count, after, records.before),
        )

    @property
    def _terms(self) -> tuple[Terms, Terms, Terms]:
        return self.survived, self.exact, self.inspected

    @property
    def size(self) -> int:
        return sum(len(each.group) for each in self._terms)

    @cached_property
    def failures(self) -> Array:
        return np.asarray(self.exact.sums.sum(axis=1) + self.inspected.sums.sum(axis=1))

    @property
    def conjugate(self) -> bool:
        """Whether ℓ = (failures) c − exp(c) (exposure) + terms in k alone."""
        return self.distribution != "lognormal" and not len(self.inspected.group)

    def take(self, kept: Array) -> Likelihood:
        terms = (each.take(kept) for each in self._terms)
        return Likelihood(self.distribution, self.oldest[kept], *terms)

    @cached_property
    def coarse(self) -> Likelihood:
        """With the ages of large groups in bins that are narrow beside the spread of their failures."""
        large = np.bincount(self.survived.group, minlength=len(self.oldest)) > MOST_EXACT
        if not large.any():
            return self
        first, second = (
            sum(each.sums @ each.x[:, -1] ** power for each in self._terms[1:]) / self.failures
            for power in (1, 2)
        )
        spread = np.sqrt(np.maximum(second - first**2, 0))
        width = np.where(large, np.clip(spread / 200, 1e-5, 0.005), 1e-7)
        return replace(
            self,
            survived=self.survived.binned(width),
            exact=self.exact.binned(width),
            inspected=self.inspected.binned(5 * width),
        )

    def _hazard(self, x: Array, k: Array, c: Array | float) -> Array:
        """H."""
        from scipy.special import log_ndtr

        if self.distribution == "lognormal":
            return -log_ndtr(-k * x - c)
        if self.distribution == "gompertz":
            return np.exp(c) * np.expm1(k * np.exp(x)) / k
        return np.exp(k * x + c)

    def _log_rate(self, x: Array, k: Array, c: Array) -> Array:
        """ln h."""
        if self.distribution == "gompertz":
            return c + k * np.exp(x)
        z = k * x + c
        if self.distribution == "lognormal":
            z = self._hazard(x, k, c) - (z**2 + np.log(2 * np.pi)) / 2
        return np.log(k) - x + z

    def _blocks(self, k: Array) -> list[slice]:
        step = max(BLOCK // max(self.size, 1), 1)
        return [slice(start, start + step) for start in range(0, k.shape[1], step)]

    def __call__(self, k: Array, c: Array) -> Array:
        total = np.zeros(k.shape)
        with np.errstate(all="ignore"):
            for block in self._blocks(k):
                survived, exact, inspected = (
                    (each.x, k[each.group, block], c[each.group, block]) for each in self._terms
                )
                x, *parameters = inspected
                between = self._hazard(x[:, 1:], *parameters) - self._hazard(x[:, :1], *parameters)
                total[:, block] = (
                    self.exact.sums @ self._log_rate(*exact)
                    - self.survived.sums @ self._hazard(*survived)
                    + self.inspected.sums @ np.log(-np.expm1(-between))
                )
        return np.where(np.isfinite(total), total, -1e300)

    def offset_for(self, k: Array) -> Array:
        """The c at which the failures are as many as expected: the best c, if it is `conjugate`."""
        from scipy.special import ndtri

        if self.distribution == "lognormal":
            share = -np.expm1(-np.exp(replace(self, distribution="weibull").offset_for(k)))
            return np.asarray(ndtri(np.clip(share, 1e-12, 0.99)))
        survived, inspected, exposure = self.survived, self.inspected, np.zeros(k.shape)
        # A steep Gompertz slope overflows. Its c is then -inf, where the likelihood is nil.
        with np.errstate(over="ignore", divide="ignore"):
            for block in self._blocks(k):
                low, high = (
                    self._hazard(x[:, None], k[inspected.group, block], 0) for x in inspected.x.T
                )
                exposure[:, block] = survived.sums @ self._hazard(
                    survived.x, k[survived.group, block], 0
                ) + inspected.sums @ ((high - low) / 2)
            return np.log(self.failures[:, None] / np.maximum(exposure, 1e-300))

    def in_records_unit(self, log_likelihood: Array) -> Array:
        return log_likelihood - self.exact.sums.sum(axis=1) * np.log(self.oldest)

    def life(self, k: Array, c: Array) -> Life:
        oldest = self.oldest[:, None]
        if self.distribution == "gompertz":
            return Gompertz(np.exp(np.clip(c, -600, 600)) / k, oldest / k)
        scale = oldest * np.exp(np.clip(-c / k, -300, 300))
        if self.distribution == "lognormal":
            return Lognormal(k, scale)
        return (Weibull if self.distribution == "weibull" else Exponential)(k, scale)


@dataclass(frozen=True, eq=False)
class Maximum:
    """By group."""

    k: Array
    c: Array
    value: Array
    error: Array
    """The standard error of ln k."""
    drift: Array
    """How fast the best c moves with k."""
    converged: Array


def maximum(likelihood: Likelihood, fixed: Array, *, binned: bool = False) -> Maximum:
    """`fixed` holds the slope of each group whose slope is not to be fitted, and NaN elsewhere."""
    coarse, free = likelihood if binned else likelihood.coarse, np.isnan(fixed)
    k = np.where(free, 1.0, fixed)
    found = _newton(coarse, k, coarse.offset_for(k[:, None])[:, 0], free)
    return found if coarse is likelihood else _newton(likelihood, found.k, found.c, free)


def _newton(likelihood: Likelihood, k: Array, c: Array, free: Array) -> Maximum:
    """Newton's method on central differences. Each step is shortened until it is an ascent."""
    low, high = SLOPES[likelihood.distribution]
    k, c, active = k.copy(), c.copy(), np.ones(len(k), bool)
    value = likelihood(k[:, None], c[:, None])[:, 0]
    error, drift, promised = np.zeros((3, len(k)))
    along_k, along_c = np.array([[1, -1, 0, 0, 1, -1], [0, 0, 1, -1, 1, -1]])
    for _ in range(NEWTON_STEPS):
        at = np.flatnonzero(active)
        part = likelihood if active.all() else likelihood.take(active)
        dk, dc = 1e-4 * np.maximum(k[at], 0.5), 1e-4
        near = part(k[at, None] + dk[:, None] * along_k, c[at, None] + dc * along_c)
        near = np.clip(near - value[at, None], -1e100, 1e100).T
        gk, gc = (near[0] - near[1]) / (2 * dk), (near[2] - near[3]) / (2 * dc)
        kk, cc = -(near[0] + near[1]) / dk**2, np.abs(near[2] + near[3]) / dc**2 + 1e-9
        kc = (near[:4].sum(axis=0) - near[4:].sum(axis=0)) / (2 * dk * dc)
        profile = np.abs(kk - kc**2 / cc) + 1e-12
        error[at], drift[at] = 1 / (k[at] * np.sqrt(profile)), -kc / cc
        wanted = k[at] + (gk + drift[at] * gc) / profile
        wanted = np.clip(wanted, np.maximum(k[at] / 4, low), np.minimum(4 * k[at], high))
        step_k = (wanted - k[at]) * free[at]
        step_c = np.clip(gc / cc, -3, 3) + drift[at] * step_k
        promised[at] = np.abs(gk * step_k + gc * step_c)
        waiting = np.ones(len(at), bool)
        gain = np.zeros(len(at))
        for length in 0.25 ** np.arange(8):
            trial = k[at] + length * step_k, c[at] + length * step_c
            reached = part(trial[0][:, None], trial[1][:, None])[:, 0]
            better = waiting & (reached >= value[at] - 1e-13 * np.abs(value[at]))
            gain[better] = (reached - value[at])[better]
            for current, new in zip((k, c, value), (*trial, reached), strict=True):
                current[at[better]] = new[better]
            waiting &= ~better & (promised[at] > 1e-9)
            if not waiting.any():
                break
        active[at] = gain > 1e-8
        if not active.any():
            break
    # The last step's promised gain is its squared length in standard errors (Newton's decrement).
    return Maximum(k, c, value, error, drift, np.isfinite(value) & (promised < 0.01))
