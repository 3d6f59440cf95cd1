"""How the claims develop: the fitted form, corrected at each age that the records cover.

The correction wanders with age as far as the records ask. So it is all but absent where the form
fits, and follows the records where it does not. Past them, the form goes on from where they end.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from .....core.base.arrays import Array
from ..rate import ClaimRate
from .departures import Departures
from .poisson import AGE, MONTH_SOLD, PERIOD, Fitted, Term, fitted
from .triangle import Triangle

BEYOND = 1 + np.arange(1, 9) / 4
"""The ages at which the correction goes on wandering, as multiples of the oldest in the records."""
UNSEEN_BATCH = 0.015
"""The prior chance that a month of sale is a bad batch, which its few claims may not show yet."""
BAD_RATIOS = np.geomspace(1.5, 5, 12)
_TREND, _WANDER, _SWING = range(3)
"""The places of the terms that every model here starts with."""


@dataclass(frozen=True, eq=False)
class Development:
    """The first axis runs over draws."""

    rate: ClaimRate
    ratios: Array
    """By month of sale: its claims as a multiple of those of `rate`."""
    normal: Array
    """The same without the bad batches."""
    unreported: Array
    """By bin of age: the claims that have happened, and are not yet in."""
    swing: float
    """The standard deviation of the logarithm of a calendar month's claims, beyond luck."""

    def of_an_average_month(self, found: Departures, units: Array) -> tuple[ClaimRate, Array]:
        """The rate of the normal units sold, and by age how many of those each one watched counts for."""
        level, triangle = self.normal @ units / units.sum(), found.triangle
        relative = (self.normal / level[:, None]).mean(axis=0)[triangle.cells[MONTH_SOLD]]
        rate = replace(self.rate, factors=self.rate.factors * level[:, None])
        return rate, found.weights_by_age(times=relative)


def misfits(found: Departures, form: ClaimRate, terms: Array) -> bool:
    """Whether the claims by age plainly depart from the form."""
    triangle = found.triangle
    seen, due = (
        triangle.claims[AGE],
        triangle.by(AGE, _baseline(triangle, form, terms) * found.weights()),
    )
    chi_squared = (4 * (np.sqrt(seen + 0.375) - np.sqrt(due + 0.375)) ** 2).sum()
    sure = chi_squared > len(seen) + 4 * np.sqrt(2 * len(seen))
    return bool(sure and np.abs(seen - due).sum() > 0.05 * seen.sum())


def followed(
    found: Departures, triangle: Triangle, form: ClaimRate, terms: Array, rng: Generator
) -> ClaimRate:
    """The rate of all the normal months together. The `triangle` may be of an earlier day."""
    baseline = _baseline(triangle, form, terms) * found.weights(triangle)
    fit = fitted(triangle, baseline, _common_terms(triangle))
    parts = fit.effects(fit.draws(len(form.terms), rng))
    by_age = parts[_TREND] + parts[_WANDER]
    by_age -= _overstated(np.exp(by_age) @ triangle.by(AGE, baseline))
    return _corrected(form, terms, triangle, by_age, fit, rng)


def developed(found: Departures, form: ClaimRate, terms: Array, rng: Generator) -> Development:
    """With a rate of its own for each month of sale, and the doubt about the departures."""
    triangle, size = found.triangle, len(form.terms)
    (ages, sold, periods), months = triangle.cells, len(triangle.months)
    batches, lags = found.terms
    of_months = [
        Term(MONTH_SOLD, np.eye(months), 0.02, 0.6),
        Term(MONTH_SOLD, _walk(np.arange(months) / 12), 0.01, 0.5),
        _edges_of_batches(found),
        batches,
    ]
    full = _baseline(triangle, form, terms)
    fit = fitted(
        triangle, full * found.known_shares[periods], [*_common_terms(triangle), *of_months, lags]
    )
    trend, wander, _, *by_month, lag = fit.effects(fit.draws(size, rng))
    by_age, ratios = trend + wander, np.exp(np.sum(by_month, axis=0))
    by_age -= _overstated((np.exp(by_age)[:, ages] * ratios[:, sold]) @ full)
    missing = 1 - found.known_shares * np.exp(lag)
    late = np.flatnonzero((np.abs(missing) > 1e-4).any(axis=0)[periods])
    by_cell = (
        full[late]
        * np.exp(by_age)[:, ages[late]]
        * ratios[:, sold[late]]
        * missing[:, periods[late]]
    )
    return Development(
        _corrected(form, terms, triangle, by_age, fit, rng),
        ratios * _unseen_batches(found, triangle.by(MONTH_SOLD, fit.expected), size, rng),
        np.exp(by_month[0] + by_month[1]),
        by_cell @ np.eye(by_age.shape[1])[ages[late]],
        fit.spreads[_SWING],
    )


def _rates(triangle: Triangle, form: ClaimRate, terms: Array) -> Array:
    return np.maximum(form.by_bin(terms, triangle.edges), 1e-12)


def _baseline(triangle: Triangle, form: ClaimRate, terms: Array) -> Array:
    """By cell: the claims that the form expects."""
    return triangle.exposure * np.median(_rates(triangle, form, terms), axis=0)[triangle.cells[AGE]]


def _common_terms(triangle: Triangle) -> list[Term]:
    ages = (triangle.edges[1:] + triangle.edges[:-1]) / 2 / triangle.edges[-1]
    return [
        Term(AGE, np.column_stack([4 + 0 * ages, ages - 0.5, np.log(ages * np.e) / 2]), 0.4),
        Term(AGE, _walk(ages), 0.1, 4.0),
        Term(PERIOD, np.eye(len(triangle.cuts) - 1), 0.01, 0.5),
    ]


def _overstated(totals: Array) -> float:
    """Normal draws of a logarithm overstate a mean that rests on few claims, by e to this power."""
    return float(np.log(totals.mean()) - np.log(totals).mean())


def _corrected(
    form: ClaimRate, terms: Array, triangle: Triangle, by_age: Array, fit: Fitted, rng: Generator
) -> ClaimRate:
    """Within the records, each draw of the form gives way to one of the correction."""
    rates = _rates(triangle, form, terms)
    within = by_age + np.log(np.median(rates, axis=0) / rates)
    spread = fit.spreads[_WANDER] * np.sqrt(BEYOND[0] - 1)
    steps = rng.normal(-(spread**2) / 2, spread, (len(within), len(BEYOND)))
    factors = np.exp(np.hstack([within, within[:, -1:] + np.cumsum(steps, axis=1)]))
    knots = np.append(triangle.edges[1:], triangle.edges[-1] * BEYOND[:-1])
    return replace(form, knots=knots, factors=factors)


def _walk(places: Array) -> Array:
    """A random walk along them, with unit variance over a unit of distance, and a mean of 0."""
    steps = np.tril(np.ones((len(places), len(places)))) * np.sqrt(
        np.diff(places, prepend=places[0])
    )
    return np.asarray(steps - steps.mean(axis=0))


def _edges_of_batches(found: Departures) -> Term:
    """Where a batch begins and ends is in doubt, and its months need not be equally bad."""
    sizes = np.log(np.broadcast_to(found.ratios, len(found.odd)))
    near = np.maximum.reduce([np.pad(sizes, 1)[at : at + len(sizes)] for at in range(3)])
    return Term(MONTH_SOLD, np.diag(near)[:, near > 0], 0.2)


def _unseen_batches(found: Departures, expected: Array, size: int, rng: Generator) -> Array:
    """(draws, months): 1, or in as many draws as the month's own claims allow, a bad batch's ratio."""
    seen = found.triangle.claims[MONTH_SOLD][:, None]
    odds = np.exp(np.minimum(seen * np.log(BAD_RATIOS) - expected[:, None] * (BAD_RATIOS - 1), 30))
    odds *= UNSEEN_BATCH / len(BAD_RATIOS) * ~found.odd[:, None]
    below = np.cumsum(odds, axis=1) / (1 + odds.sum(axis=1, keepdims=True))
    even = rng.permuted(np.tile((np.arange(size) + 0.5) / size, (len(seen), 1)), axis=1)
    return np.append(BAD_RATIOS, 1)[(even.T[:, :, None] > below).sum(axis=2)]
