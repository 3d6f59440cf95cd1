"""A system's availability from those of its parts, taken as independent, and what each part adds."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Array
from ..diagram import Block


@dataclass(frozen=True, eq=False)
class Group:
    """A block's members: first its parts, and then its groups."""

    parts: Array
    groups: tuple[Group, ...]
    copies: Array
    spare: int
    """How many members may be down."""

    @classmethod
    def of(cls, block: Block) -> Group:
        members = sorted(block.inside, key=lambda each: bool(each.inside))
        return cls(
            np.array([each.part for each in members if not each.inside], dtype=int),
            tuple(cls.of(each) for each in members if each.inside),
            np.array([each.copies for each in members]),
            block.members - block.need,
        )

    @property
    def size(self) -> int:
        return 1 + sum(each.size for each in self.groups)

    @property
    def series(self) -> bool:
        return not self.spare and all(each.series for each in self.groups)

    def evaluate(self, down: Array) -> tuple[Array, Array, Array]:
        """From the chance that a slot is down, by part and site: ln A for each site, a list of
        parts, and for each of those −∂ ln A / ∂ ln(1 / (1 − down))."""
        inner = [each.evaluate(down) for each in self.groups]
        logs = np.vstack([np.log1p(-down[self.parts]), *(each[0] for each in inner)])
        if self.spare:
            total, slopes = self._redundant(-np.expm1(logs))
        else:
            total, slopes = self.copies @ logs, self.copies[:, None] + 0.0 * logs
        passed = [
            slope * each[2] for slope, each in zip(slopes[len(self.parts) :], inner, strict=True)
        ]
        parts = np.concatenate([self.parts, *(each[1] for each in inner)])
        return total, parts, np.vstack([slopes[: len(self.parts)], *passed])

    def _redundant(self, down: Array) -> tuple[Array, Array]:
        """A member matters when exactly `spare` of the others are down (Birnbaum's importance)."""

        def failures(copies: Array) -> Array:
            chances = np.zeros((self.spare + 1, down.shape[1]))
            chances[0] = 1
            for q, count in zip(down, copies.tolist(), strict=True):
                before, chances = chances, np.zeros_like(chances)
                for lost in range(min(count, self.spare) + 1):
                    ways = (
                        math.lgamma(count + 1)
                        - math.lgamma(lost + 1)
                        - math.lgamma(count - lost + 1)
                    )
                    chance = np.exp(
                        ways + lost * np.log(q + 1e-300) + (count - lost) * np.log1p(-q)
                    )
                    chances[lost:] += before[: self.spare + 1 - lost] * chance
            return chances

        down = np.minimum(down, 1 - 1e-12)
        up = np.clip(failures(self.copies).sum(axis=0), 1e-300, 1)
        others = self.copies - np.eye(len(self.copies), dtype=int)
        critical = np.array([failures(each)[-1] for each in others])
        return np.log(up), self.copies[:, None] * critical * (1 - down) / up
