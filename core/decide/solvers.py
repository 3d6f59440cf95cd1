"""HiGHS and Qhull, each tried in other ways before it is said to have failed."""

from __future__ import annotations

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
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


class _Diversion:
    """While any thread is inside, the process's standard output goes nowhere.

    On some integer programs HiGHS prints debugging lines there, which would spoil `--json`.
    """

    lock, inside, saved = threading.Lock(), 0, -1

    def __enter__(self) -> None:
        with self.lock, suppress(OSError, ValueError, AttributeError):  # a stream may be closed
            self.inside += 1
            if self.inside == 1:
                sys.stdout.flush()
                self.saved = os.dup(1)
                with Path(os.devnull).open("wb") as nowhere:
                    os.dup2(nowhere.fileno(), 1)

    def __exit__(self, *error: object) -> None:
        with self.lock:
            self.inside -= 1
            if not self.inside and self.saved >= 0:
                ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
                os.dup2(self.saved, 1)
                os.close(self.saved)
                self.saved = -1


QUIET_HIGHS = _Diversion()


def integer_program(
    cost: Array, rows: Any, room: Array, binaries: int, gap: float, nodes: int
) -> tuple[Array | None, float]:
    """Minimise cost·x with rows·x ≤ room. The first x are 0 or 1, and the rest any number.

    It returns the best x found and a lower bound on the cost, which is ∞ if no x exists.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    binary = np.arange(len(cost)) < binaries
    with QUIET_HIGHS:
        solved = milp(
            cost,
            integrality=binary,
            bounds=Bounds(np.where(binary, 0, -np.inf), np.where(binary, 1, np.inf)),
            constraints=LinearConstraint(rows, ub=room) if len(room) else None,
            options={"mip_rel_gap": gap, "node_limit": nodes},
        )
    if solved.status == INFEASIBLE:
        return None, np.inf
    bound = getattr(solved, "mip_dual_bound", None)
    return solved.x, -np.inf if bound is None or np.isnan(bound) else float(bound)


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
