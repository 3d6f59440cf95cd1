"""HiGHS and Qhull, each tried in other ways before it is said to have failed."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import numpy as np

from ..base.arrays import Array

OPTIMAL, INFEASIBLE = 0, 2
METHODS: tuple[dict[str, Any], ...] = (
    {},
    {"method": "highs-ipm", "options": {"maxiter": 1_000}},
    {"method": "highs-ds", "options": {"presolve": False, "maxiter": 100_000}},
)


class SolverFailed(Exception):
    """No method gave an answer. Whoever catches it must say what is left unproved."""


@contextmanager
def loading_meanwhile(worthwhile: bool) -> Iterator[None]:
    """SciPy's solvers take about as long to import as a huge table's front takes to find."""
    with ThreadPoolExecutor(1) as pool:
        if worthwhile:
            pool.submit(import_module, "scipy.optimize")
        yield


def linear_program(*program: Any) -> Any:
    """`linprog`'s optimal result, or None if the program is infeasible."""
    from scipy.optimize import linprog

    for method in METHODS:
        solved = linprog(*program, **method)
        if solved.status == OPTIMAL:
            return solved
        if solved.status == INFEASIBLE:
            return None
    raise SolverFailed


def intersection(halfspaces: Array, inside: Array, options: str | None = None) -> Any:
    """Where rounding defeats Qhull, it joggles the input in its last digits."""
    from scipy.spatial import HalfspaceIntersection, QhullError

    for each in (options, "QJ"):
        try:
            with np.errstate(divide="ignore", invalid="ignore"):
                body = HalfspaceIntersection(halfspaces, inside, qhull_options=each)
        except QhullError:
            continue
        if np.isfinite(body.intersections).all():
            return body
    raise SolverFailed
