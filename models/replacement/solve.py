"""Round ages and yearly numbers, each scored over the uncertainty in the life."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import count
from ...core.front.alternatives import Alternatives
from ...core.front.results import Baselines, Evidence, Scores, Solution
from ...core.jobs.run import Run
from ...core.life.fit_summary import to_json
from .fleet import Fleet
from .projection import grid_of, project
from .settings import criteria

DRAWS, AGES, NUMBERS = 55, 16, 12
NEVER = np.array([np.inf, np.inf])


def values_by_draw(fleet: Fleet, policies: Array) -> tuple[Array, Array]:
    """The criteria of each policy: overall, and under each draw of the life."""
    found = project(fleet, policies, fleet.fit.posterior.draws(DRAWS)[0])
    spend = found.spend(fleet)
    by_draw = np.stack([found.cost, found.failures.mean(axis=-1), spend.max(axis=-1)], axis=-1)
    values = by_draw.mean(axis=1)
    values[:, 2] = spend.mean(axis=1).max(axis=-1)
    # Policies that differ only in a number that never binds must come out level.
    return np.array([[float(f"{each:.12g}") for each in row] for row in values]), by_draw


def _round(values: Array) -> Array:
    return np.unique([float(f"{each:.2g}") for each in values])


def candidates(fleet: Fleet) -> list[Array]:
    """For each age: no limit, and numbers from well under its steady flow up to its backlog."""
    life, best, now = fleet.fit.estimate[0], fleet.cheapest_age, fleet.running
    young = min(0.5 * best, float(life.quantile(0.1)))
    old = min(float(life.quantile(0.9)), now.after[0] + fleet.settings.horizon * fleet.per_year)
    ages = np.geomspace(young, old, AGES) if young < old else np.array([young])
    groups = [NEVER[None]]
    for age in _round(np.append(ages, [best] if math.isfinite(best) else [])):
        flow = fleet.size * fleet.per_year / age * float(life.survival(age))
        backlog = now.count[now.after >= age - fleet.per_year].sum()
        numbers = np.geomspace(max(0.25 * flow, 1), max(1.5 * flow, backlog, 1), NUMBERS)
        most = [np.inf, *_round(np.ceil(numbers))[::-1]]
        groups.append(np.column_stack([np.full(len(most), age), most]))
    return groups


def _values(fleet: Fleet, policies: Array) -> Array:
    return values_by_draw(fleet, policies)[0]


def score(fleet: Fleet, evidence: Evidence, policies: Array, run: Run) -> Scores:
    return Scores(_values(fleet, policies))


def baselines(fleet: Fleet, evidence: Evidence) -> Baselines:
    plans = {"Run to failure": NEVER}
    if (present := fleet.present_policy) is not None:
        plans["Present policy"] = present
    if math.isfinite(fleet.cheapest_age):
        plans["Textbook age, all at once"] = np.array([float(f"{fleet.cheapest_age:.2g}"), np.inf])
    scores = Scores(_values(fleet, np.array([*plans.values()])))
    return Baselines.of(criteria(fleet.settings), plans, scores)


def solve(fleet: Fleet, evidence: Evidence, run: Run) -> Solution:
    groups, obvious = candidates(fleet), baselines(fleet, evidence)
    scored = run.map(partial(_values, fleet), groups, "Working out each plan's years")
    policies = np.concatenate([*groups, obvious.decisions])
    values = np.concatenate([*scored, obvious.values])
    kept = np.unique(values, axis=0, return_index=True)[1]
    best, warnings = fleet.cheapest_age, []
    if grid_of(fleet).coarse:
        warnings.append(
            "The life is very short beside the years to plan, so figures are rough. Plan fewer years."
        )
    details = {
        "cheapest_age": best if math.isfinite(best) else None,
        "unit": fleet.unit or None,
        "fleet": fleet.size,
        "life": to_json(fleet.fit)["groups"][0],
    }
    note = (
        f"{count(len(policies), 'pair')} of a round age and a yearly number were followed for "
        f"{count(fleet.settings.horizon, 'year')}, under {DRAWS} lives that span what the records allow."
    )
    found = Alternatives.numbered(criteria(fleet.settings), values[kept], policies[kept])
    return Solution(found, obvious, details, warnings=tuple(warnings), notes=(note,))
