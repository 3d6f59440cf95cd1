"""A search problem held inside the user's limits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array
from ..front.limits import Limits
from .problem import SearchProblem


def steered(problem: SearchProblem, limits: Limits, rows: Array, values: Array) -> SearchProblem:
    """`problem` with the limits as constraints. It starts from the known rows nearest to them."""
    span = np.ptp(values, axis=0)
    order = np.random.default_rng(0).permutation(len(rows))
    nearest = order[np.argsort(limits.violation(values[order], span), kind="stable")[:100]]
    return replace(
        problem,
        evaluate=partial(_evaluate, problem.evaluate, limits, span),
        sample=partial(_sample, problem.sample, rows[nearest]),
    )


def _evaluate(
    evaluate: Callable[[Array], tuple[Array, Array]], limits: Limits, span: Array, rows: Array
) -> tuple[Array, Array]:
    values, violations = evaluate(rows)
    return values, np.maximum(violations, 0) + limits.violation(values, span)


def _sample(
    sample: Callable[[Generator, int], Array], known: Array, rng: Generator, count: int
) -> Array:
    rows, kept = np.array(sample(rng, count)), known[: count // 2]
    rows[: len(kept)] = kept
    return rows
