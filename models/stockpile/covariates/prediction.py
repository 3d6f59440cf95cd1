"""Tests that were added, against what the earlier ones predicted of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....core.base.arrays import Array
from ....core.tables.spec import Table
from ..reliability.checks import why_unfittable
from ..reliability.curve import LinkFunction
from ..reliability.records import Observations, read_tests
from ..settings import StockpileSettings
from .design import cells_of, groups_of
from .laplace import Laplace

SIMULATIONS = 2000
FALSE_ALARMS = 0.02
MOST_REMOVED = 0.1
"""If more of the earlier tests have gone, the table was replaced and not added to."""


@dataclass(frozen=True)
class Prediction:
    tests: int
    failures: int
    expected: float
    likely: tuple[int, int]
    """The failures' 90% range."""
    surprising: bool


def added_tests(
    earlier: Sequence[Table], now: Sequence[Table], settings: StockpileSettings
) -> Prediction | None:
    """None if there are none. The earlier tests are fitted with today's settings, so an alarm
    goes once the fit allows for its cause."""
    link = LinkFunction(settings.link, settings.log_age)
    both = read_tests([*now, *earlier], settings, settings.age_unit)
    is_new = np.arange(len(both.ages)) < sum(len(table.frame) for table in now)
    cell = groups_of([both.ages.round(6), *(each.values for each in both.covariates)])
    cells = both.take(np.unique(cell, return_index=True)[1])

    def counted(rows: Array) -> Array:
        return np.array([np.bincount(cell, each * rows) for each in (both.passed, both.failed)])

    before, after = counted(~is_new), counted(is_new)
    # A result that was corrected is not a new test.
    gained = np.maximum(after - before, 0) * (after.sum(axis=0) > before.sum(axis=0))
    if not (gained.any() and before.any()):
        return None
    if np.maximum(before - after, 0).sum() > MOST_REMOVED * before.sum():
        return None
    old, new = (replace(cells, passed=each[0], failed=each[1]) for each in (before, gained))
    old = old.take(old.tested > 0)
    prior = "weak" if why_unfittable(old.records("", "")) else settings.prior
    return _predicted(Laplace.of(old, link, prior), cells_of(new.take(new.tested > 0), link, False))


def _predicted(fit: Laplace, new: Observations) -> Prediction:
    rng, matrix, totals, expected = np.random.default_rng(0), fit.design.matrix(new), [], []
    for _ in range(10):
        draws = fit.coloured(rng.standard_normal((SIMULATIONS // 10, fit.design.width)))
        failing = fit.design.link_function.chance(-(matrix @ draws.T)).T
        totals.append(rng.binomial(new.tested.astype(np.int64), failing).sum(axis=1))
        expected.append(failing @ new.tested)
    failures, simulated = int(new.failed.sum()), np.concatenate(totals)
    tail = min((simulated >= failures).mean(), (simulated <= failures).mean())
    low, high = np.quantile(simulated, [0.05, 0.95], method="inverted_cdf").tolist()
    tests, mean = int(new.tested.sum()), float(np.mean(expected))
    return Prediction(tests, failures, mean, (low, high), bool(tail < FALSE_ALARMS / 2))
