"""A column of the table as something to add up: exactly, and under each draw of its ranges."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import listing
from ...core.describe.values import exactly
from ...core.front.alternatives import Criterion
from ...core.front.spreads import EXACT, Spreads
from ...core.tables.diagnostics import quoted
from ...core.tables.spec import Table

DRAWS = 1_000
LARGEST_TOTAL = 1e13
NOTHING = ("no", "n", "none", "nil", "false", "nein", "non", "fail", "failed", "0", "✗", "✘")


@dataclass(frozen=True, eq=False)
class Amounts:
    """Sums are taken over whole numbers of a small step, so that 0.1 + 0.2 ties with 0.3."""

    about: Criterion
    each: Array
    spreads: Spreads
    seed: int
    points: Mapping[str, int]
    """What each word counts for, if the column holds words."""

    @cached_property
    def _stepped(self) -> tuple[Array, float, float]:
        """The whole numbers, with the target's last, and the step as a fraction."""
        values = np.append(self.each, self.about.target or 0.0)
        finest = math.floor(math.log10(LARGEST_TOTAL / 3 / (np.abs(values).sum() or 1)))
        # The mean of a three-point estimate is a whole number of thirds.
        scales = [
            thirds * 10.0**power for power in range(min(finest, 0), finest + 1) for thirds in (1, 3)
        ]
        fits = (s for s in scales if np.allclose(values * s, np.rint(values * s), 1e-14, 0))
        scale = next(fits, scales[-1])
        whole = np.rint(values * scale)
        common = float(np.gcd.reduce(whole.astype(np.int64))) or 1.0
        return whole / common, common, scale

    @property
    def whole(self) -> Array:
        return self._stepped[0][:-1]

    @property
    def whole_target(self) -> float:
        return float(self._stepped[0][-1])

    @property
    def step(self) -> float:
        return self._stepped[1] / self._stepped[2]

    def total(self, sets: Array) -> Array:
        _, common, scale = self._stepped
        return np.asarray((sets @ self.whole) * common / scale + 0.0)

    def steps_within(self, most: float) -> float:
        """The largest sum of `whole` that is no more than `most`."""
        reach = np.abs(self.whole).sum()
        return float(np.floor(np.clip(most / self.step + 2e-13 * reach, -reach - 1, reach)))

    @cached_property
    def uncertain(self) -> Array:
        return np.flatnonzero(self.spreads.kind != EXACT)

    @cached_property
    def _errors(self) -> Array:
        own = self.spreads[self.uncertain]
        return np.asarray(own.draws(DRAWS, np.random.default_rng(self.seed)) - own.mean)

    def drawn(self, sets: Array) -> Array:
        """Each set's total (down) in each draw (across)."""
        return np.asarray(self.total(sets)[:, None] + sets[:, self.uncertain] @ self._errors.T)

    def shown(self, values: Array) -> Array:
        """In the unit of the column's heading."""
        scaled = values * (100 if self.about.percent else 1)
        return np.array([float(f"{each:.12g}") for each in scaled])

    def said(self, value: float) -> str:
        return exactly(self.about, value, self.step if self.step > abs(value) * 1e-10 else math.inf)


def points_of(about: Criterion) -> dict[str, int]:
    first = int(not about.levels or about.levels[0].casefold() not in NOTHING)
    return {word: at for at, word in enumerate(about.levels, first)}


def as_summed(about: Criterion, values: Array, table: Table) -> tuple[Criterion, Array, str]:
    """The column as a total over several projects shows it, its values, and what to say of that."""
    notation, header = about.notation, table.named(about.name)
    if notation and notation.kind == "date":
        raise table.error(
            f"{table.source}: the column {header} holds dates, which cannot be added up over "
            "projects. Give a benefit or a cost in its place.",
            about.name,
        )
    if not about.levels:
        timed = notation and notation.kind == "duration"
        return (
            replace(
                about, notation=replace(notation, spellings=()) if notation and timed else None
            ),
            values,
            "",
        )
    points = listing((f"{quoted(word)} as {at}" for word, at in points_of(about).items()), 12)
    said = f"To be added up, {header} counts {points}. If that misstates their worth, give numbers."
    return (
        replace(about, levels=(), unit="points"),
        values - 1 + points_of(about)[about.levels[0]],
        said,
    )
