"""Draws of the surfaces from their posterior, and the chance that a new run meets the specifications.

Under the usual flat prior, σ² = s²·df/χ² and β = b + σ (X′X)^(−1/2) e, with e standard normal.
The responses of one run tend to be off together, so e is correlated between them as their
residuals are. The random numbers are fixed, and do not depend on the study's seed.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special

from ...core.base.arrays import Array
from ...core.front.alternatives import Alternatives
from ...core.front.results import Solution
from .experiment import Experiment

DRAWS = 2_048
IN_ONE_RUN = "every specification in one new run"


@lru_cache(maxsize=8)
def _mixing(problem: Experiment) -> Array:
    """A root of the residuals' correlation, which is shrunk towards none, since few runs show it."""
    surfaces = [*problem.surfaces.values()]
    residuals = np.zeros((len(problem.runs.points), len(surfaces)))
    for at, each in enumerate(surfaces):
        if not each.full.exact:
            residuals[each.runs, at] = each.full.residuals / each.full.rss**0.5
    df = min(each.full.df for each in surfaces)
    correlation = residuals.T @ residuals * df / (df + 3)
    np.fill_diagonal(correlation, 1)
    return np.linalg.cholesky(correlation).T


@lru_cache(maxsize=16)
def _normals(size: int, seed: int) -> Array:
    from scipy.stats import qmc

    even = qmc.Sobol(size, rng=seed).random(DRAWS)
    return np.asarray(special.ndtri(even.clip(1e-9, 1 - 1e-9)))


@lru_cache(maxsize=4)
def _deviations(problem: Experiment) -> dict[int, Array]:
    """For each response, σe: (coefficients, draws)."""
    basis, size = problem.basis, len(problem.surfaces)
    terms = list(dict.fromkeys(term for each in problem.surfaces.values() for term in each.tried))
    places = basis.places(terms)
    normals = _normals(size * (1 + basis.width(terms)), 1).reshape(DRAWS, -1, size)
    mixed, found = normals[:, 1:] @ _mixing(problem), {}
    for at, (column, each) in enumerate(problem.surfaces.items()):
        squares = special.chdtri(each.full.df, special.ndtr(normals[:, 0, at]))
        sigma = np.sqrt(each.full.variance * each.full.df / squares) * (not each.full.exact)
        found[column] = mixed[:, np.concatenate([places[t] for t in each.tried]), at].T * sigma
    return found


def draws(problem: Experiment, solution: Solution, recipes: Alternatives) -> Array:
    """Of each recipe's true average, without the scatter from run to run."""
    z = problem.basis.z(recipes.decisions)
    found = np.repeat(problem.values(recipes.decisions)[:, None], DRAWS, axis=1)
    for column, each in problem.surfaces.items():
        off = each.loadings(z) @ _deviations(problem)[column]
        found[..., column] = each.unscaled(each.centre(z)[:, None] + off)
    return found


def _quantiles(problem: Experiment, points: Array) -> tuple[Array, Array]:
    """For each point and response, the chance that a new run falls below each of its limits."""
    z, limits = problem.basis.z(points), problem.specification
    low, high = np.zeros((2, len(points), len(problem.surfaces)))
    for at, (column, each) in enumerate(problem.surfaces.items()):
        run = each.new_runs(z)
        low[:, at], high[:, at] = (
            run.below(each.scaled(end[column])) for end in (limits.low, limits.high)
        )
    return low, high


@lru_cache(maxsize=8)
def _copula(problem: Experiment) -> Array:
    """Where each response of a new run falls in its own distribution: (responses, draws)."""
    mixed = (_normals(len(problem.surfaces), 2) @ _mixing(problem)).T
    # Ranks are spread exactly evenly, so that each response alone has its exact chance.
    return np.asarray((mixed.argsort(axis=1).argsort(axis=1) + 0.5) / DRAWS)


def _met(problem: Experiment, points: Array, low: Array, high: Array) -> Array:
    exact = problem.specification.excess(problem.values(points))
    exact[:, [*problem.surfaces]] = 0
    met = np.repeat(~exact.any(axis=1, keepdims=True), DRAWS, axis=1)
    for at, own in enumerate(_copula(problem)):
        met &= (low[:, at, None] <= own) & (own <= high[:, at, None])
    return met


def chance_of_each(problem: Experiment, points: Array) -> pd.DataFrame:
    """By the place of each response's criterion."""
    low, high = _quantiles(problem, points)
    return pd.DataFrame(high - low, columns=[*problem.surfaces])


def chance_in_spec(problem: Experiment, points: Array) -> Array:
    """Counted on the draws, within the exact bounds that the chances of each response set."""
    low, high = _quantiles(problem, points)
    counted, each = _met(problem, points, low, high).mean(axis=1), high - low
    within = np.clip(counted, 1 - (1 - each).sum(axis=1), each.min(axis=1))
    return np.where(counted > 0, within, 0.0)


def in_spec_by_draw(
    problem: Experiment, solution: Solution, recipes: Alternatives, drawn: Array
) -> Mapping[str, Array]:
    if not problem.specified:
        return {}
    return {IN_ONE_RUN: _met(problem, recipes.decisions, *_quantiles(problem, recipes.decisions))}
