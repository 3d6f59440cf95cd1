"""Uncertain values: each is exact, or follows a uniform, a triangular or a beta distribution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array

EXACT, UNIFORM, TRIANGULAR, BETA = range(4)


@dataclass(frozen=True, eq=False)
class Spreads:
    """Four arrays of one shape. The values are independent."""

    kind: Array
    low: Array
    """For a beta, α."""
    mode: Array
    high: Array
    """For a beta, β."""

    @classmethod
    def exact(cls, values: Array) -> Spreads:
        return cls(np.full(values.shape, EXACT), values, values, values)

    @classmethod
    def side_by_side(cls, columns: Sequence[Spreads]) -> Spreads:
        parts = zip(*(vars(each).values() for each in columns), strict=True)
        return cls(*(np.column_stack(each) for each in parts))

    def __getitem__(self, index: Any) -> Spreads:
        return Spreads(*(each[index] for each in vars(self).values()))

    def widened(self, share: float) -> Spreads:
        """With each exact value uniform within this share of itself."""
        reach = np.where(self.kind == EXACT, share * np.abs(self.mode), 0)
        kind = np.where(reach > 0, UNIFORM, self.kind)
        return Spreads(kind, self.low - reach, self.mode, self.high + reach)

    def moved_to(self, means: Array) -> Spreads:
        """Scaled to these means, as when a scenario multiplies a column. A beta keeps α + β."""
        factor = np.divide(means, self.mean, out=np.ones_like(means), where=self.mean != 0)
        low, high, beta = self.low * factor, self.high * factor, self.kind == BETA
        high = np.where(beta, np.maximum(self.low + self.high - low, 0.5), high)
        return Spreads(self.kind, low, self.mode * factor, high)

    @property
    def mean(self) -> Array:
        low, high = self.low, self.high
        with np.errstate(all="ignore"):
            means = [
                self.mode,
                low / 2 + high / 2,
                (low + self.mode + high) / 3,
                low / (low + high),
            ]
        return np.asarray(np.choose(self.kind, means))

    def ends(self, tail: float = 1e-6) -> tuple[Array, Array]:
        """The least and the most that each can be. A beta is cut at this chance on each side."""
        from scipy.special import betaincinv

        low, high, beta = self.low.copy(), self.high.copy(), self.kind == BETA
        low[beta], high[beta] = (
            betaincinv(self.low[beta], self.high[beta], chance) for chance in (tail, 1 - tail)
        )
        return low, high

    def draws(self, size: int, random: np.random.Generator) -> Array:
        """With a first axis of `size` in front."""
        found = np.repeat(self.mode[None], size, axis=0)
        for kind in (UNIFORM, TRIANGULAR, BETA):
            own = self[self.kind == kind]
            shape = (size, len(own.kind))
            found[:, self.kind == kind] = (
                random.triangular(own.low, own.mode, own.high, shape)
                if kind == TRIANGULAR
                else (random.beta if kind == BETA else random.uniform)(own.low, own.high, shape)
            )
        return found

    def below(self, bound: Array) -> Array:
        """The distribution function. It is meaningless for an exact value."""
        from scipy.special import betainc

        low, mode, high = self.low, self.mode, self.high
        at = np.clip(bound, low, high)
        with np.errstate(all="ignore"):
            rising = (at - low) ** 2 / ((high - low) * (mode - low))
            falling = 1 - (high - at) ** 2 / ((high - low) * (high - mode))
            peaked = np.where(at >= high, 1.0, np.where(at < mode, rising, falling))
            even, beta = (at - low) / (high - low), betainc(low, high, np.clip(bound, 0, 1))
        return np.asarray(np.choose(self.kind, [at, even, peaked, beta]))
