"""Whether something that the fit leaves out explains the results: a score test, by simulation.

With r each cell's derivative of the log-likelihood, X the fit's design, H its information and Z the
columns that the covariate would add (each times its prior's scale), the efficient score is

    U = Zᵀ r − Zᵀ W X H⁻¹ (Xᵀ r + the prior's derivative).

With V its variance, Uᵀ (I + V)⁻¹ U is the part of twice the log Bayes factor that depends on the
results, and so the most powerful statistic against effects of the prior's size. With few failures it
is far from any chi-squared, so its distribution comes from results simulated under the fit.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.tables.spec import Table
from ..columns import filled
from ..reliability.curve import LinkFunction
from ..reliability.records import Observations
from ..settings import StockpileSettings
from .candidates import candidates
from .design import Design, cells_of
from .laplace import Laplace
from .reading import MAX_LEVELS, Covariate

FALSE_ALARMS = 0.05
"""The chance that any column is named when none matters. It is shared between those tried."""
FALSE_MISFITS = 0.04
OLDEST = [0.85, 0.93, 0.97]
"""The plans and the service life lean on the oldest tests, so those get a check of their own."""
ENOUGH = 12
BATCH = 100


def screened(
    tables: Sequence[Table], tests: Observations, settings: StockpileSettings
) -> dict[str, Any]:
    """`unmodelled` headers, strongest first, or else what the fit's `misfit` shows up by."""
    link_function = LinkFunction(settings.link, settings.log_age)
    fit = Laplace.of(tests, link_function, settings.prior)
    left, found = list(candidates(tables, tests, settings.covariate_kinds)), list[str]()
    level = FALSE_ALARMS / max(len(left), 1)
    # A strong column can hide a weaker one, so the rest are tried again beside those found.
    while more := _explaining(fit, tests, left, level):
        found += [each.header for each in more]
        left, tests = [each for each in left if each not in more], tests.plus(*more)
        if not left or sum(len(each.levels) for each in tests.covariates) > MAX_LEVELS:
            break
        fit = Laplace.of(tests, link_function, settings.prior)
    groupings = [] if found else list(_groupings(tables, tests))
    misfits = _explaining(fit, tests, groupings, FALSE_MISFITS / max(len(groupings), 1))
    return {"unmodelled": found, "misfit": misfits[0].header if misfits else None}


def _groupings(tables: Sequence[Table], tests: Observations) -> Iterator[Covariate]:
    """Ways to sort the tests that need no other column."""

    def cut_at(shares: Array | list[float]) -> Array:
        edges = np.quantile(tests.ages, shares, weights=tests.tested, method="inverted_cdf")
        return np.searchsorted(edges, tests.ages)

    bands = int(np.clip(tests.tested.sum() // 40, 3, 10))
    ways = {"age": cut_at(np.arange(1, bands) / bands), "oldest": cut_at(OLDEST)}
    if tests.tested.max() > 1 and all(filled(table, "tested") for table in tables):
        ways["row"] = np.arange(len(tests.ages)) * MAX_LEVELS // len(tests.ages)
    for column, period in (("manufactured", "M"), ("test_date", "Y")):
        if all(filled(table, column) for table in tables):
            dates = pd.concat([table.frame[column] for table in tables])
            ways[column] = dates.to_numpy().astype(f"datetime64[{period}]").astype(np.int64)
    for name, values in ways.items():
        distinct, codes = np.unique(values, return_inverse=True)
        if 1 < len(distinct) <= MAX_LEVELS:
            yield Covariate(name, codes, tuple(map(str, distinct)))


def _explaining(
    fit: Laplace, tests: Observations, tried: Sequence[Covariate], level: float
) -> list[Covariate]:
    strengths: Mapping[Covariate, float] = {c: _strength(fit, tests, c, level) for c in tried}
    return sorted((each for each in tried if strengths[each]), key=lambda each: -strengths[each])


def _strength(fit: Laplace, tests: Observations, covariate: Covariate, level: float) -> float:
    """0 unless the p-value is at most `level`, and then the statistic in standard deviations."""
    from scipy.linalg import cho_solve

    link, rng = fit.design.link_function, np.random.default_rng(0)
    cells = cells_of(tests.plus(covariate), link, by_outcome=False)
    fitted = fit.design.matrix(replace(cells, covariates=cells.covariates[:-1]))
    alone = replace(cells, covariates=cells.covariates[-1:])
    design = Design.of(alone, link, "weak")
    scales = design.precision(design.spread_priors)[2:] ** -0.5
    added = design.matrix(alone)[:, 2:].multiply(scales).tocsr()

    predictor = fitted @ fit.mode
    up, down, failing = (
        link.slopes(predictor)[0],
        link.slopes(-predictor)[0],
        link.chance(-predictor),
    )
    weighted = added.multiply((cells.tested * up * down)[:, None])
    shared = (fitted.T @ weighted).toarray()
    explained = cho_solve((fit.root, True), shared)
    variance = (added.T @ weighted).toarray() - shared.T @ explained
    damping = np.linalg.inv(np.eye(len(variance)) + variance)
    precision = fit.design.precision(fit.spreads)

    def statistic(failed: Array, by_prior: Array) -> Array:
        slopes = (cells.tested * up - failed * (up + down)).T
        score = added.T @ slopes - explained.T @ (fitted.T @ slopes + by_prior.T)
        return np.asarray((score * (damping @ score)).sum(axis=0))

    observed, simulated = statistic(cells.failed, -_likelihood_slope(fit)), np.zeros(0)
    while len(simulated) < math.ceil(ENOUGH / level):
        failed = rng.binomial(cells.tested.astype(np.int64), failing, (BATCH, len(failing)))
        by_prior = rng.standard_normal((BATCH, len(precision))) * precision**0.5
        simulated = np.append(simulated, statistic(failed, by_prior))
        if (simulated >= observed * (1 - 1e-9)).sum() >= ENOUGH:
            return 0.0
        strength = float((observed - simulated.mean()) / (simulated.std() + 1e-300))
        if strength > 2 * level**-0.5:  # beyond doubt, by Chebyshev's inequality
            break
    return max(strength, 1e-9)


def _likelihood_slope(fit: Laplace) -> Array:
    """At the mode, the prior's is its opposite."""
    matrix, link = fit.design.matrix(fit.cells), fit.design.link_function
    up, down = (link.slopes(sign * (matrix @ fit.mode))[0] for sign in (1, -1))
    return np.asarray(matrix.T @ (fit.cells.passed * up - fit.cells.failed * down))
