"""Round ages and yearly numbers, each scored over the uncertainty in the life."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import count
from ...core.front.alternatives import Alternatives
from ...core.front.results import Evidence, Solution
from ...core.jobs.run import Run
from ...core.life.fit_summary import to_json
from .baselines import NEVER, baselines
from .fleet import Fleet
from .projection import grid_of
from .scoring import DRAWS, values_of
from .settings import criteria

AGES, NUMBERS = 16, 12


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


def solve(fleet: Fleet, evidence: Evidence, run: Run) -> Solution:
    groups, obvious = candidates(fleet), baselines(fleet, evidence)
    scored = run.map(partial(values_of, fleet), groups, "Working out each plan's years")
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
