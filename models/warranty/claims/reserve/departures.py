"""Where the triangle departs from one rate at each age: bad batches, and claims not yet reported."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .....core.base.arrays import Array
from ..records import WarrantyData
from .poisson import AGE, MONTH_SOLD, PERIOD, Fitted, Term, fitted
from .triangle import Triangle, reported_shares

BATCH_GAIN, LAG_GAIN = 12.0, 11.0
"""The deviance that each must save. Either is found in about one in fifty records that have none."""
LEAST_RATIO, LEAST_MISSING = 1.3, 0.15
MOST_BATCHES, LONGEST_LAG = 6, 9


@dataclass(frozen=True, eq=False)
class Departures:
    triangle: Triangle
    known_shares: Array
    """By period: what the dates of reports, or a curve of delays, say of `shares`."""
    batches: tuple[tuple[int, int], ...] = ()
    """Each is a run of months of sale, from its first place to before its last."""
    lag: int = 0
    """How many of the last periods have a share of their own."""
    ratios: Array | float = 1.0
    """By month of sale: its claims, as a multiple of the normal ones."""
    shares: Array | float = 1.0
    """By period: the share of its claims that are in."""
    delays: Array | None = None
    """The logarithms of the scale and the shape of the delays, if a Weibull has been fitted to them."""

    @property
    def terms(self) -> list[Term]:
        months, periods = (np.arange(len(each))[:, None] for each in self.triangle.claims[1:])
        first, last = np.array(self.batches, int).reshape(-1, 2).T
        lags: Array = periods == len(periods) - 1 - np.arange(self.lag)
        if self.delays is not None:
            # The curve's own doubt, and then as much for each period as it leaves missing.
            logs = _log_shares(self.triangle, self.delays + np.vstack([[0, 0], 1e-4 * np.eye(2)]))
            slopes = (logs[1:] - logs[0]).T / 1e-4
            lags = np.hstack(
                [
                    slopes / 5,
                    -np.expm1(logs[0])[:, None] * lags * np.maximum(-logs[0][:, None], 1) / 8,
                ]
            )
        return [Term(MONTH_SOLD, (months >= first) & (months < last), 1.5), Term(PERIOD, lags, 2.5)]

    @property
    def odd(self) -> Array:
        return np.asarray(self.terms[0].columns.any(axis=1))

    def weights(self, other: Triangle | None = None) -> Array:
        """By cell, of this triangle or of one of the same records at an earlier day."""
        own, other = self.triangle, other or self.triangle
        ratios = np.broadcast_to(self.ratios, len(own.months))[
            np.searchsorted(own.months, other.months)
        ]
        periods = np.searchsorted(own.cuts[1:-1], other.cuts[1:] - 1)
        shares = np.broadcast_to(self.shares, len(own.cuts) - 1)[periods]
        return np.asarray(ratios[other.cells[MONTH_SOLD]] * shares[other.cells[PERIOD]])

    def weights_by_age(self, other: Triangle | None = None, times: Array | float = 1.0) -> Array:
        triangle, weights = other or self.triangle, self.weights(other) * times
        excess = triangle.by(AGE, triangle.exposure * (weights - 1))
        return np.asarray(1 + excess / np.maximum(triangle.by(AGE, triangle.exposure), 1e-9))

    def fit(self) -> Fitted:
        """With a rate of its own at each age."""
        triangle = self.triangle
        rates = (
            triangle.crude_rates[triangle.cells[AGE]] * self.known_shares[triangle.cells[PERIOD]]
        )
        ages = Term(AGE, np.eye(len(triangle.edges) - 1), 2.0)
        return fitted(triangle, triangle.exposure * rates, [*self.terms, ages])


@lru_cache(maxsize=2)
def departures(data: WarrantyData) -> Departures:
    triangle = Triangle.of(data)
    found = Departures(triangle, np.maximum(reported_shares(data, triangle.cuts), 1e-3))
    # Each can hide the other, so both are looked for again once the other is allowed for.
    for _ in range(2):
        found = _with_lag(replace(found, lag=0))
        found = _with_batches(replace(found, batches=()))
    found = _with_delays(found) if found.lag else found
    ratios, shares = map(np.exp, found.fit().effects()[:2])
    return replace(found, ratios=ratios, shares=shares * found.known_shares)


def _log_shares(triangle: Triangle, delays: Array) -> Array:
    """(curves, periods): ln(1 − exp(−(x / scale)^shape)), x periods after the middle of each."""
    cuts = triangle.cuts
    since = (cuts[-1] - (cuts[1:] + cuts[:-1]) / 2) / np.median(np.diff(cuts))
    scale, shape = np.exp(delays).T[:, :, None]
    return np.asarray(np.log(-np.expm1(-np.clip((since / scale) ** shape, 1e-9, 50))))


def _with_delays(found: Departures) -> Departures:
    """A smooth curve through the last periods' shares is surer than each alone, and has a tail."""
    triangle, fit = found.triangle, found.fit()
    full = triangle.by(PERIOD, fit.expected) / np.exp(fit.effects()[1])
    grid = (
        np.array(np.meshgrid(np.linspace(-2.5, 2.2, 60), np.linspace(-0.5, 2, 26))).reshape(2, -1).T
    )
    logs, seen = _log_shares(triangle, grid), triangle.claims[PERIOD]
    best = (logs @ seen - seen.sum() * np.log(np.exp(logs) @ full)).argmax()
    return replace(found, delays=grid[best], known_shares=found.known_shares * np.exp(logs[best]))


def _dispersion(triangle: Triangle, fit: Fitted, axis: int) -> float:
    """How much more than Poisson counts the totals along an axis vary, whatever a few of them do."""
    seen, expected = triangle.claims[axis], triangle.by(axis, fit.expected)
    scores = 2 * (np.sqrt(seen + 0.375) - np.sqrt(expected + 0.375))[expected > 5]
    return max(1.4826 * float(np.median(np.abs(scores))), 1) ** 2 if len(scores) > 5 else 1.0


def _with_lag(found: Departures) -> Departures:
    triangle, without = found.triangle, found.fit()
    longest = min(LONGEST_LAG, len(triangle.cuts) // 3)
    if not longest:
        return found
    fits = [replace(found, lag=lag).fit() for lag in range(1, longest + 1)]
    dispersion = _dispersion(triangle, fits[-1], PERIOD)
    gains = (
        np.array([2 * (each.log_likelihood - without.log_likelihood) for each in fits]) / dispersion
    )
    shares = [np.exp(each.effects()[1][-lag:]) for lag, each in enumerate(fits, 1)]
    # The last period is the least complete. A dip that recovers is no lag.
    short = [own[-1] < min(1 - LEAST_MISSING, own.min() + 0.2) and own[0] < 1 for own in shares]
    scores = np.where(short, gains - 3 * np.arange(longest), -np.inf)
    if scores.max() < LAG_GAIN:
        return found
    best = int(scores.argmax())
    return replace(found, lag=min(best + 1 + int(shares[best][0] < 0.85), longest))


def _with_batches(found: Departures) -> Departures:
    triangle, fit = found.triangle, found.fit()
    for _ in range(MOST_BATCHES):
        trial, expected = found, triangle.by(MONTH_SOLD, fit.expected)
        for _ in range(2):  # the first run is picked against rates that the batch itself has raised
            if not (run := _worst_run(triangle.claims[MONTH_SOLD], expected, found.odd)):
                return found
            trial = replace(found, batches=(*found.batches, run))
            better = trial.fit()
            ratio = np.exp(better.mode[len(found.batches)])
            expected = triangle.by(MONTH_SOLD, better.expected)
            expected[slice(*run)] /= ratio
        gain = 2 * (better.log_likelihood - fit.log_likelihood)
        if ratio < LEAST_RATIO or gain < BATCH_GAIN * _dispersion(triangle, better, MONTH_SOLD):
            break
        found, fit = trial, better
    return found


def _worst_run(seen: Array, expected: Array, taken: Array) -> tuple[int, int] | None:
    """The months in a row whose claims are furthest above those expected, by the scan statistic."""
    from scipy.special import xlogy

    first, last = np.triu_indices(len(seen) + 1, 1)
    claims, due, barred = (
        np.diff(np.append(0, np.cumsum(x))[[first, last]], axis=0)[0]
        for x in (seen, expected, taken)
    )
    allowed = (barred == 0) & (last - first + taken.sum() <= max(len(seen) / 3, 1)) & (claims > due)
    if len(seen) < 3 or not allowed.any():
        return None
    # There are more ways to pick a long run, so it has more to show.
    scores = (
        xlogy(claims, claims / np.maximum(due, 1e-9)) - claims + due - 2.5 * np.log(last - first)
    )
    best = np.where(allowed, scores, -np.inf).argmax()
    return int(first[best]), int(last[best])
