"""The hierarchical model as a design matrix.

With z the age (or its log) in standard deviations from the tests' mean, and x each number scaled
likewise, the chance of a pass is the link of

    α + β z + Σ_numbers (γ + δ z) x + Σ_categories (u[level] + v[level] (z − pivot)).

Each category has u ~ N(0, τ²) and v ~ N(0, σ²), and the *spreads* τ and σ are half-t. A few
levels cannot show their spread, so unless they are lots, theirs is fixed, and wide. The pivot is
the youngest test, so u is a difference that units start with and v one in ageing.
Units seldom improve in store, so for each combination of unpooled levels, the prior has the factor
link(−its slope / RISE), which is that of one more pass.
Coefficients are ordered α, β, each γ and δ, and then each category's u and its v.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ..reliability.curve import LinkFunction
from ..reliability.posterior import WEAK_PRIOR
from ..reliability.records import Observations
from ..settings import Prior

LINK_SCALE = {"probit": 1.0, "logit": 1.6}
# For a probit, in level and in ageing: the scale of a spread's prior, a fixed spread, and the
# deviation of the prior on a number's effect.
SPREAD_PRIOR = (0.5, 0.15)
FIXED_SPREAD = (0.75, 0.2)
NUMBER_PRIOR = (1.0, 0.4)
DEGREES_OF_FREEDOM = 4
RISE = 0.05
MOST_COMBINATIONS = 64
FARTHEST_PIVOT = -2.0
EXACT_UP_TO = 4000
CELLS = 10_000
FEWEST_BANDS = 8


@dataclass(frozen=True)
class Scaling:
    centre: float
    scale: float

    @classmethod
    def of(cls, values: Array, weights: Array) -> Scaling:
        centre = float(np.average(values, weights=weights))
        scale = float(np.average((values - centre) ** 2, weights=weights)) ** 0.5
        return cls(centre, scale if np.ptp(values) else abs(centre) or 1.0)

    def __call__(self, values: Array) -> Array:
        # Rounding hides the last digits, in which the same values in another unit would differ.
        return np.asarray(np.round((values - self.centre) / self.scale, 9) + 0.0)


@dataclass(frozen=True, eq=False)
class Design:
    link_function: LinkFunction
    prior: Prior
    sizes: tuple[int, ...]
    """By covariate: how many levels, and 0 for a number."""
    pooled: tuple[bool, ...]
    """By spread: whether the tests estimate it."""
    age: Scaling
    numbers: tuple[Scaling, ...]
    pivot: float

    @classmethod
    def of(cls, tests: Observations, link_function: LinkFunction, prior: Prior) -> Design:
        tests = tests.take(tests.tested > 0)
        covariate = link_function.covariate(tests.ages)
        age = Scaling.of(covariate, tests.tested)
        numbers = (Scaling.of(c.values, tests.tested) for c in tests.covariates if not c.levels)
        pivot = max(float(age(covariate.min())), FARTHEST_PIVOT)
        sizes = tuple(len(each.levels) for each in tests.covariates)
        pooled = tuple(each.is_pooled for each in tests.covariates if each.levels for _ in "uv")
        return cls(link_function, prior, sizes, pooled, age, tuple(numbers), pivot)

    @property
    def fixed(self) -> int:
        return 2 + 2 * len(self.numbers)

    @cached_property
    def blocks(self) -> list[slice]:
        """The coefficients that each spread applies to."""
        ends = np.cumsum([self.fixed, *np.repeat([size for size in self.sizes if size], 2)])
        return list(map(slice, ends[:-1].tolist(), ends[1:].tolist()))

    @property
    def width(self) -> int:
        return self.fixed + 2 * sum(self.sizes)

    @property
    def spread_priors(self) -> Array:
        """Each spread's scale, or its value if it is fixed."""
        scales = (np.tile(each, len(self.blocks) // 2) for each in (SPREAD_PRIOR, FIXED_SPREAD))
        return np.where(self.pooled, *scales) * LINK_SCALE[self.link_function.link]

    def precision(self, spreads: Array) -> Array:
        """Of the normal prior on each coefficient. 0 is the flat prior."""
        link = self.link_function.link
        own = WEAK_PRIOR[link] ** -2 if self.prior == "weak" else 0.0
        numbers = (np.tile(NUMBER_PRIOR, len(self.numbers)) * LINK_SCALE[link]) ** -2.0
        lengths = [block.stop - block.start for block in self.blocks]
        return np.concatenate([[own, own], numbers, np.repeat(spreads**-2.0, lengths)])

    def matrix(self, tests: Observations) -> Any:
        """A sparse row for each row of tests."""
        from scipy.sparse import csr_array

        z = self.age(self.link_function.covariate(tests.ages))
        numbers = [each.values for each in tests.covariates if not each.levels]
        values = [np.ones_like(z), z]
        for scaling, each in zip(self.numbers, numbers, strict=True):
            values += [scaling(each), scaling(each) * z]
        columns = [np.full(len(z), at) for at in range(self.fixed)]
        codes = np.repeat([each.values for each in tests.covariates if each.levels], 2, axis=0)
        for at, (block, code) in enumerate(zip(self.blocks, codes, strict=True)):
            columns.append(block.start + code)
            values.append(z - self.pivot if at % 2 else np.ones_like(z))
        entries = np.column_stack(values).ravel(), np.column_stack(columns).ravel()
        return csr_array((*entries, np.arange(len(z) + 1) * len(values)), (len(z), self.width))

    def terms(self, cells: Observations) -> tuple[Any, Array]:
        """The posterior's factors of the form link(row · coefficients): their rows, and how often
        each counts. A failure's row is negated, since both links are symmetric about zero."""
        from scipy.sparse import csr_array, vstack

        unpooled = [b for b, pooled in zip(self.blocks, self.pooled, strict=True) if not pooled]
        choices = (range(block.start, block.stop) for block in unpooled[1::2])
        combinations = [*islice(product([1], *choices), MOST_COMBINATIONS if self.sizes else 0)]
        falling = np.zeros((len(combinations), self.width))
        for row, columns in zip(falling, combinations, strict=True):
            row[[*columns]] = -1 / RISE
        matrix = self.matrix(cells)
        counts = np.concatenate([cells.passed, cells.failed, np.ones(len(falling))])
        rows = vstack([matrix, -matrix, csr_array(falling)], format="csr")
        return rows[counts > 0], counts[counts > 0]

    def in_user_units(self, coefficients: Array, spreads: Array) -> Array:
        """The *effects*: an intercept and a slope for each row, by draw. The first row is the
        overall curve. Each number then has a row for one unit above its mean. Each category has
        one for each level, and two for one spread in level and in ageing."""
        zero, rows = np.zeros(len(coefficients)), [coefficients[:, :2].T[None]]
        numbers, blocks = iter(enumerate(self.numbers, start=1)), iter(enumerate(self.blocks))
        for size in self.sizes:
            if not size:
                at, scaling = next(numbers)
                rows.append(coefficients[:, 2 * at : 2 * at + 2].T[None] / scaling.scale)
                continue
            (at, levels), (_, slopes) = next(blocks), next(blocks)
            u = np.vstack([coefficients[:, levels].T, spreads[:, at], zero])
            v = np.vstack([coefficients[:, slopes].T, zero, spreads[:, at + 1]])
            rows.append(np.stack([u - v * self.pivot, v], axis=1))
        effects = np.concatenate(rows)
        effects[:, 1] /= self.age.scale
        effects[:, 0] -= effects[:, 1] * self.age.centre
        return effects


def cells_of(
    tests: Observations, link_function: LinkFunction, by_outcome: bool = True
) -> Observations:
    """Like tests counted together. If they are still many, those of one level in a narrow band of
    age and of each number move to their means. Passes and failures move apart `by_outcome`, which
    leaves the log-likelihood unchanged to first order."""
    tests = tests.take(tests.tested > 0)
    codes = [each.values for each in tests.covariates if each.levels]
    amounts = [link_function.covariate(tests.ages)]
    amounts += [each.values for each in tests.covariates if not each.levels]
    cell = groups_of([*codes, *amounts])
    if cell.max() < EXACT_UP_TO:
        return tests.pooled(cell, link_function)
    kinds = groups_of(codes).max() + 1 if codes else 1
    bands = int(np.clip((CELLS / 2 / kinds) ** (1 / len(amounts)), FEWEST_BANDS, 200))
    narrow = [np.floor((x - x.min()) / (np.ptp(x) or 1) * bands * (1 - 1e-9)) for x in amounts]
    ranked = [np.searchsorted(np.quantile(x, np.arange(1, 4) / 4), x) for x in amounts]
    cell = groups_of([*codes, *narrow, *ranked])
    if not by_outcome:
        return tests.pooled(cell, link_function)
    return tests.by_outcome().pooled(np.concatenate([2 * cell, 2 * cell + 1]), link_function)


def groups_of(columns: list[Array]) -> Array:
    """Each row's place among the distinct rows, once those are sorted."""
    frame = pd.DataFrame(dict(enumerate(columns)))
    return frame.groupby(list(frame.columns)).ngroup().to_numpy()
