"""Which shape of curve best predicts a test that it has not seen."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from ..settings import Prior
from .checks import why_unfittable
from .curve import LinkFunction
from .posterior import Posterior
from .quadrature import sinh_grid
from .records import Records

LINK_FUNCTIONS = (
    LinkFunction("probit"),
    LinkFunction("logit"),
    LinkFunction("probit", True),
    LinkFunction("logit", True),
)


def compare_links(records: Records, prior: Prior) -> list[dict[str, Any]]:
    """Each shape that these ages allow, best first, by leave-one-out log predictive density."""
    if _hangs_on_one_test(records):
        prior = "weak"
    link_functions = [
        link_function
        for link_function in LINK_FUNCTIONS
        if records.ages[0] > 0 or not link_function.log_age
    ]
    counts = np.concatenate([records.passed, records.failed])
    posteriors = (Posterior.of(records, each, prior) for each in link_functions)
    return ranked({each.link_function: leave_one_out(each) for each in posteriors}, counts)


def ranked(scores: Mapping[LinkFunction, Array], counts: Array) -> list[dict[str, Any]]:
    """From each shape's log chance of each kind of test, and how many there are of each kind."""
    best = max(scores.values(), key=lambda score: counts @ score)
    rows = [
        {
            "link": link_function.link,
            "log_age": link_function.log_age,
            "elpd": float(counts @ score),
            "difference": float(counts @ (best - score)),
            "difference_se": _error_of_sum(best - score, counts),
        }
        for link_function, score in scores.items()
    ]
    return sorted(rows, key=lambda row: row["difference"])


def leave_one_out(posterior: Posterior) -> Array:
    """Log chance of one pass, then of one failure, at each age, given all the other tests.

    That chance is 1 / E[1 / p] over the full posterior, which has two dimensions and so is
    integrated on a grid. Outcomes that never occurred get 0.
    """
    from scipy.special import logsumexp

    counts = np.concatenate([posterior.passed, posterior.failed])
    grid, log_area = sinh_grid(*posterior.laplace(), 41 if counts.sum() < 2000 else 21)
    chances = np.concatenate(posterior.log_chances(grid), axis=1)[:, counts > 0]
    mass = chances @ counts[counts > 0] + posterior.log_prior(grid)
    mass += log_area
    scores = np.zeros(len(counts))
    scores[counts > 0] = logsumexp(mass) - logsumexp(mass[:, None] - chances, axis=0)
    return scores


def _error_of_sum(values: Array, counts: Array) -> float:
    return float(counts @ (values - np.average(values, weights=counts)) ** 2) ** 0.5


def _hangs_on_one_test(records: Records) -> bool:
    """Whether leaving out some test would leave the flat prior without an answer."""
    if why_unfittable(records):
        return True
    for outcome in ("passed", "failed"):
        counts = getattr(records, outcome)
        for extreme in np.flatnonzero(counts)[[0, -1]]:
            fewer = counts - (np.arange(len(counts)) == extreme)
            if why_unfittable(replace(records, **{outcome: fewer})):
                return True
    return False
