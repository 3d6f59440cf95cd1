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
from .poisson import AGE, MONTH_SOLD, PERIOD, Term, fitted
from .triangle import Triangle

BEYOND = 1 + np.arange(1, 9) / 4
"""The ages at which the correction goes on wandering, as multiples of the oldest in the records."""
UNSEEN_BATCH = 0.015
"""The prior chance that a month of sale is a bad batch, which its few claims may not show yet."""
BAD_RATIOS = np.geomspace(1.5, 5, 12)


@dataclass(frozen=True, eq=False)
class Development:
    """The first axis runs over draws."""

    rate: ClaimRate
    """Of a normal month's units."""
    ratios: Array
    """By month of sale."""
    unreported: Array
    """By bin of age: the claims that have happened, and are not yet in."""
    swing: float
    """The standard deviation of the logarithm of a calendar month's claims, beyond luck."""
    misfit: bool
    """Whether the records plainly depart from the form."""


def developed(
    found: Departures,
    form: ClaimRate,
    terms: Array,
    rng: Generator,
    earlier: Triangle | None = None,
) -> Development:
    """With `earlier`, only that triangle is fitted, and the departures are taken as known."""
    triangle, size = earlier or found.triangle, len(form.terms)
    by_draw = np.maximum(form.by_bin(terms, triangle.edges), 1e-12)
    rates = np.median(by_draw, axis=0)
    full = triangle.exposure * rates[triangle.cells[AGE]]
    known = found.weights(earlier) if earlier else found.known_shares[triangle.cells[PERIOD]]
    ages = (triangle.edges[1:] + triangle.edges[:-1]) / 2 / triangle.edges[-1]
    months, periods = (len(each) for each in triangle.claims[1:])
    wander = Term(AGE, _walk(ages), 0.1, 4.0)
    model = [
        Term(AGE, np.column_stack([4 + 0 * ages, ages - 0.5, np.log(ages * np.e) / 2]), 0.4),
        wander,
        Term(MONTH_SOLD, np.eye(months), 0.02, 0.6),
        Term(MONTH_SOLD, _walk(np.arange(months) / 12), 0.01, 0.5),
        Term(PERIOD, np.eye(periods), 0.01, 0.5),
        *([] if earlier else [_edges_of_batches(found), *found.terms]),
    ]
    fit = fitted(triangle, full * known, model)
    parts = fit.effects(fit.draws(size, rng))
    by_age = parts[0] + parts[1]
    by_month = np.sum(
        [p for p, t in zip(parts, model, strict=True) if t.axis == MONTH_SOLD], axis=0
    )
    # Draws of a logarithm overstate a mean that rests on few claims.
    total = np.exp(by_age[:, triangle.cells[AGE]] + by_month[:, triangle.cells[MONTH_SOLD]]) @ full
    by_age -= np.log(total.mean()) - np.log(total).mean()
    ratios, unreported = np.exp(by_month), np.zeros_like(by_age)
    if not earlier:
        missing = 1 - found.known_shares * np.exp(parts[-1])
        for at in np.flatnonzero((np.abs(missing) > 1e-4).any(axis=0)[triangle.cells[PERIOD]]):
            age, month, period = triangle.cells[:, at]
            unreported[:, age] += (
                full[at] * np.exp(by_age[:, age]) * ratios[:, month] * missing[:, period]
            )
        ratios *= _unseen_batches(found, triangle.by(MONTH_SOLD, fit.expected), size, rng)
    steps = rng.normal(0, fit.spreads[1] / 2, (size, len(BEYOND)))
    beyond = by_age[:, -1:] + np.cumsum(steps - fit.spreads[1] ** 2 / 8, axis=1)
    own = np.log(rates / by_draw)
    factors = np.exp(np.hstack([by_age + own, beyond + own[:, -1:]]))
    knots = np.append(triangle.edges[1:], triangle.edges[-1] * BEYOND[:-1])
    rate = replace(form, knots=knots, factors=factors)
    return Development(
        rate, ratios, unreported, fit.spreads[4], _misfit(triangle, full * found.weights(earlier))
    )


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


def _misfit(triangle: Triangle, expected: Array) -> bool:
    seen, due = triangle.claims[AGE], triangle.by(AGE, expected)
    chi_squared, bins = (4 * (np.sqrt(seen + 0.375) - np.sqrt(due + 0.375)) ** 2).sum(), len(seen)
    return bool(
        chi_squared > bins + 4 * np.sqrt(2 * bins) and np.abs(seen - due).sum() > 0.05 * seen.sum()
    )
