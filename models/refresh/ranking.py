"""The simulated methods: pick the cheapest of some schedules, and check the pick exactly."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.settings import mention, setting_error
from ...core.base.words import count, number, percent, rough
from ...core.jobs.run import Run
from ...core.search.selection import Selection, TooManyReplications, kn, nsgs
from .simulate import common_costs, independent_costs
from .system import System, describe, years_of

MOST_LIVES = 2e10
"""The most part lives that a pick, or all its repeats, may simulate: a few minutes' work."""
CHECKING_LIVES = 4e8
USUAL_REPEATS = 20


@dataclass(frozen=True, eq=False)
class Ranking:
    selection: Selection
    details: dict[str, Any]
    notes: tuple[str, ...]


def pick(system: System, schedules: Array, zone: float, seed: tuple[int, ...]) -> Selection:
    """One run of the procedure that the settings name."""
    settings = system.settings
    procedure, costs = (kn, common_costs) if settings.method == "kn" else (nsgs, independent_costs)

    def simulate(rng: Generator, rows: Array, runs: int) -> Array:
        return costs(system, schedules[rows], rng, runs)

    try:
        return procedure(
            simulate,
            len(schedules),
            np.random.default_rng(seed),
            zone=zone,
            confidence=settings.confidence,
            first_stage=settings.first_stage,
            limit=MOST_LIVES / _lives_per_run(system, schedules),
        )
    except TooManyReplications:
        raise setting_error(
            settings,
            "indifference_zone",
            f": telling schedules apart to within {number(rough(zone))} needs too many simulated "
            "runs. Raise it or ",
            mention(settings, "first_stage"),
            ", or use the exact method.",
        ) from None


def _too_long(system: System, name: str, most: int) -> InputError:
    lower = f"Lower it to {most:,} or less, or use" if most > 1 else "Use"
    return setting_error(
        system.settings,
        name,
        f": {getattr(system.settings, name):,} needs too many "
        f"simulated runs. {lower} the exact method.",
    )


def _lives_per_run(system: System, schedules: Array) -> float:
    # The few added parts stand for the work that a stretch takes however few its parts.
    return (len(system.parts) + 5) * (1 + float(schedules.sum(axis=1).mean()))


def rank(system: System, schedules: Array, zone: float, run: Run) -> Ranking:
    settings, name = system.settings, system.settings.method.upper()
    lives = _lives_per_run(system, schedules)
    if (most := int(MOST_LIVES / (lives * len(schedules)))) < settings.first_stage:
        raise _too_long(system, "first_stage", most)
    run.report(0.0, f"Simulating {count(len(schedules), 'schedule')}")
    selection = pick(system, schedules, zone, (run.seed, 0))
    replications = int(selection.replications.sum())
    most = max(int(MOST_LIVES / (replications * lives + selection.comparisons)), 1)
    affordable = CHECKING_LIVES / (replications * lives)
    repeats = settings.repeats or int(np.clip(affordable, 1, min(most, USUAL_REPEATS)))
    if repeats > most:
        raise _too_long(system, "repeats", most)
    picks = [selection]
    if repeats > 1:
        seeds = [(run.seed, repeat) for repeat in range(1, repeats)]
        again = partial(pick, system, schedules, zone)
        picks += run.part(0.1, 1).map(again, seeds, "Repeating the pick to check it")

    exact = system.score(schedules)[:, 0]
    excess = exact[[each.best for each in picks]] - exact.min()
    within, best = float(np.mean(excess <= zone)), float(np.mean(excess == 0))
    survivors = int(selection.survivors.sum())
    standing = (
        f"by the exact answer it costs {number(rough(excess[0]))} more than the cheapest"
        if excess[0]
        else "the exact answer agrees"
    )
    notes = [
        f"{name} simulated each schedule {settings.first_stage} times, and {survivors:,} of "
        f"{len(schedules):,} stayed in the running. After {replications:,} runs in all, its pick "
        f"for the lowest cost is to {describe(schedules[selection.best])}; {standing}. It ignores "
        f"differences under {number(rough(zone))}."
    ]
    if repeats > 1:
        notes.append(
            f"In {repeats:,} repeats, the pick was that close to the cheapest {percent(within)} of "
            f"the time, against the {100 * settings.confidence:g}% asked for. It was the very "
            f"cheapest {percent(best)} of the time."
        )
    details = {
        "selected_years": years_of(schedules[selection.best]),
        "selected_cost": float(selection.means[selection.best]),
        "excess_cost": float(excess[0]),
        "survivors": survivors,
        "replications": replications,
        "repeats": repeats,
        "correct_selection": within,
        "exact_selection": best,
    }
    return Ranking(selection, details, tuple(notes))


def estimated_scores(system: System, schedules: Array, seed: int) -> tuple[Array, int]:
    """The criteria from fresh runs shared by all the schedules, and how many runs.

    The procedure's own means will not do: most rest on a few runs, and a front would keep the
    luckiest of them.
    """
    runs = int(np.clip(3e8 // (len(system.parts) * system.horizon**2), 200, 10_000))
    stream = (seed, 0, 1)
    scores = []
    for group in np.array_split(schedules, max(1, len(schedules) * runs // 3_000_000)):
        costs = common_costs(system, group, np.random.default_rng(stream), runs)
        spread = (costs - costs[:, :1]).std(axis=1, ddof=1)
        scores.append(np.column_stack([costs.mean(axis=1), spread, group.sum(axis=1)]))
    return np.concatenate(scores), runs
