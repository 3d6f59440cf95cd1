"""A Poisson model of a triangle, with an effect for each age, month of sale and calendar period.

    ln E[claims in a cell] = ln(its baseline) + age's effect + month's effect + period's effect

Each effect is a sum of terms whose coefficients have normal priors. The posterior is taken as
normal about its mode, and a prior's spread that is left open is set by the evidence.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .....core.base.arrays import Array
from .triangle import Triangle

AGE, MONTH_SOLD, PERIOD = range(3)
NEWTON_STEPS, EVIDENCE_STEPS = 60, 12
CAUTION = 1.0
"""Added to the coefficients that the data settles, so that luck alone widens no prior."""


@dataclass(frozen=True, eq=False)
class Term:
    axis: int
    columns: Array
    """(places along the axis, coefficients)."""
    spread: float
    """The prior's standard deviation, or with `most` its least."""
    most: float = 0.0


@dataclass(frozen=True, eq=False)
class Fitted:
    terms: Sequence[Term]
    spreads: Array
    mode: Array
    precision: Array
    expected: Array
    """By cell."""
    log_likelihood: float

    def effects(self, coefficients: Array | None = None) -> list[Array]:
        """By term: its part of the effect at each place, for each row of `coefficients`."""
        ends = np.cumsum([term.columns.shape[1] for term in self.terms])
        parts = np.split(self.mode if coefficients is None else coefficients, ends[:-1], axis=-1)
        return [part @ term.columns.T for part, term in zip(parts, self.terms, strict=True)]

    def draws(self, size: int, rng: Generator) -> Array:
        """In opposite pairs, so that their mean is the mode."""
        half = rng.standard_normal((len(self.mode), (size + 1) // 2))
        steps = np.linalg.solve(np.linalg.cholesky(self.precision).T, half).T
        return np.asarray(
            self.mode + np.stack([steps, -steps], axis=1).reshape(-1, len(self.mode))[:size]
        )


def fitted(triangle: Triangle, baseline: Array, terms: Sequence[Term]) -> Fitted:
    starts = np.cumsum([0, *map(len, triangle.claims)])
    size, places = starts[-1], triangle.cells + starts[:-1, None]
    design = np.hstack(
        [np.pad(t.columns, ((starts[t.axis], size - starts[t.axis + 1]), (0, 0))) for t in terms]
    ).astype(float)
    owner = np.repeat(np.arange(len(terms)), [term.columns.shape[1] for term in terms])
    pairs, seen = (places[:, None] * size + places).ravel(), np.concatenate(triangle.claims)
    least, most = np.array([(term.spread, max(term.spread, term.most)) for term in terms]).T

    def at(x: Array) -> tuple[Array, float]:
        effects = design @ x
        expected = baseline * np.exp(np.minimum(effects[places].sum(axis=0), 50))
        return expected, float(seen @ effects - expected.sum())

    x, spreads = np.zeros(len(owner)), np.sqrt(least * most)
    for _ in range(EVIDENCE_STEPS if (most > least).any() else 1):
        prior = spreads[owner] ** -2.0
        expected, value = at(x)
        for _ in range(NEWTON_STEPS):
            information = np.bincount(pairs, np.tile(expected, 9), size**2).reshape(size, size)
            precision = design.T @ information @ design + np.diag(prior)
            slope = design.T @ (seen - information.diagonal()) - prior * x
            step, before = np.linalg.solve(precision, slope), value - prior @ x**2 / 2
            if slope @ step < 1e-6:
                break
            while (tried := at(x + step))[1] - prior @ (x + step) ** 2 / 2 < before - 1e-6:
                step /= 2
            x, (expected, value) = x + step, tried
        used = spreads
        if (most > least).any():
            settled = np.bincount(
                owner, 1 - prior * np.linalg.inv(precision).diagonal(), len(terms)
            )
            spreads = np.sqrt(np.bincount(owner, x**2, len(terms)) / (settled + CAUTION))
            spreads = np.clip(spreads, least, most)
    return Fitted(terms, used, x, precision, expected, value)
