"""Runs that are made to be judged against each other, for `compare` and `tune`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..decide.thinning import MAX_FRONT, spread_rows
from ..front.alternatives import as_costs
from ..front.dominance import distinct_front
from ..jobs.run import Run
from .evolve import Evolved, Generation, evolve
from .indicators import Normalisation, distances, diversity, hypervolume_growth
from .problem import SearchProblem, Tuning

CHECKPOINTS = 25
MOST_BYTES = 16 << 20

INDICATORS = {
    "hypervolume": ("Hypervolume", 3),
    "igd": ("IGD", 3),
    "igd_plus": ("IGD+", 3),
    "diversity": ("Diversity", 2),
    "generations_to_95": ("Generations to 95%", 1),
    "area_under_curve": ("Area under curve", 3),
    "seconds": ("Seconds", 2),
}
"""Each one's heading, and its decimals in a table."""
COUNTS = {"evaluations": (1, 1_000_000), "seeds": (1, 1_000), "trials": (2, 10_000)}
"""The least and the most that a comparison or a tuning takes."""


@dataclass(frozen=True, eq=False)
class Trial:
    problem: SearchProblem
    algorithm: str
    tuning: Tuning
    evaluations: int
    seed: int


def run_trial(trial: Trial) -> Evolved:
    problem = trial.problem
    _warm_up(problem, trial.tuning)
    result = evolve(
        problem,
        algorithm=trial.algorithm,
        tuning=trial.tuning,
        evaluations=trial.evaluations,
        seed=trial.seed,
    )
    kept = portable(result.rows, as_costs(result.values, problem.criteria))
    return replace(result, rows=result.rows[kept], values=result.values[kept])


def _warm_up(problem: SearchProblem, tuning: Tuning) -> None:
    """Load any compiled code now, or its time would be charged to the first algorithm."""
    rng = np.random.default_rng(0)
    rows = problem.sample(rng, 2)
    rows = problem.mutate(rng, problem.cross(rng, rows, rows[::-1].copy(), tuning), tuning)
    problem.evaluate(problem.repair(rng, rows) if problem.repair else rows)


def portable(rows: Array, costs: Array) -> Array:
    """Which rows of a front to keep: all, unless dozens of such fronts would fill the memory."""
    return spread_rows(costs, len(rows) if rows.nbytes <= MOST_BYTES else MAX_FRONT)


def trial_seeds(seed: int, count: int) -> list[int]:
    """Distinct seeds that follow from the study's. A longer list starts with the shorter one."""
    first = int(np.random.SeedSequence(seed).generate_state(1)[0])
    return list(range(first, first + count))


def checked_count(name: str, value: int) -> int:
    least, most = COUNTS[name]
    if not least <= value <= most:
        bound = f"at least {least}" if value < least else f"at most {most:,}"
        raise InputError(f"Setting {name} should be {bound}, but it is {value}.")
    return value


def final_front(history: Sequence[Generation]) -> Array:
    costs = np.concatenate([generation.costs for generation in history])
    return costs[distinct_front(costs)]


def shared_scale(fronts: Sequence[Array]) -> Normalisation:
    if not any(map(len, fronts)):
        raise InputError(
            "No run found anything that meets the constraints, so there is nothing to judge. "
            "Loosen the constraints, or allow more evaluations. An ordinary search of the study "
            "names the constraint that binds."
        )
    return Normalisation.of(fronts)


def judge(groups: Mapping[str, Sequence[Evolved]], run: Run) -> dict[str, Any]:
    """Every indicator of every group of runs, on one scale and against their merged front."""
    histories = [result.history for results in groups.values() for result in results]
    fronts = [final_front(history) for history in histories]
    scale = shared_scale(fronts)
    everything = np.concatenate(fronts)
    merged = scale(everything[distinct_front(everything)])
    longest = max(history[-1].evaluations for history in histories)
    checkpoints = np.unique(np.ceil(longest * np.linspace(0, 1, CHECKPOINTS + 1)[1:] ** 2))
    score = partial(_indicators, scale, merged, checkpoints)
    scores = iter(run.map(score, histories, "Scoring the runs"))
    report = {name: _summary([next(scores) for _ in results]) for name, results in groups.items()}
    return {
        "groups": report,
        "checkpoints": checkpoints.astype(int).tolist(),
        "size": len(merged),
        "scale": scale,
    }


def _indicators(
    scale: Normalisation, merged: Array, checkpoints: Array, history: Sequence[Generation]
) -> dict[str, Any]:
    batches = [scale(generation.costs) for generation in history]
    spent = [generation.evaluations for generation in history]
    ends = np.searchsorted(spent, checkpoints, side="right")
    starts = np.concatenate([[0], ends[:-1]])

    def joined(start: int, end: int) -> Array:
        return np.concatenate([batches[0][:0], *batches[start:end]])

    curve = hypervolume_growth([joined(*span) for span in zip(starts, ends, strict=True)])
    enough = 0.95 * curve[-1]
    crossing = int(np.argmax(curve >= enough))
    start, end = int(starts[crossing]), int(ends[crossing])
    short = hypervolume_growth([joined(0, start), *batches[start:end]])[1:] < enough
    front = scale(final_front(history))
    igd, igd_plus = distances(front, merged) if len(front) else (None, None)
    return {
        "hypervolume": float(curve[-1]),
        "igd": igd,
        "igd_plus": igd_plus,
        "diversity": diversity(front),
        "generations_to_95": start + int(short.sum()) + 1 if enough > 0 else None,
        "area_under_curve": float(np.trapezoid([0, *curve], [0, *checkpoints]) / checkpoints[-1]),
        "seconds": history[-1].seconds,
        "evaluations": spent[-1],
        "curve": curve,
    }


def _summary(scores: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    summary: dict[str, Any] = {}
    for name in (*INDICATORS, "evaluations"):
        runs = [score[name] for score in scores]
        known = [value for value in runs if value is not None]
        summary[name] = {
            "mean": float(np.mean(known)) if known else None,
            "sd": float(np.std(known, ddof=1)) if len(known) > 1 else None,
            "runs": runs,
        }
    curves = np.array([score["curve"] for score in scores])
    summary["curve"] = {
        "mean": curves.mean(axis=0).tolist(),
        "min": curves.min(axis=0).tolist(),
        "max": curves.max(axis=0).tolist(),
    }
    return summary
