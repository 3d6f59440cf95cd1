"""The criteria of a policy, over the uncertainty in the life."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.front.results import Evidence, Scores
from ...core.jobs.run import Run
from .fleet import Fleet
from .projection import project

DRAWS = 55


def values_by_draw(fleet: Fleet, policies: Array) -> tuple[Array, Array]:
    """The criteria of each policy: overall, and under each draw of the life."""
    found = project(fleet, policies, fleet.fit.posterior.draws(DRAWS)[0])
    spend = found.spend(fleet)
    by_draw = np.stack([found.cost, found.failures.mean(axis=-1), spend.max(axis=-1)], axis=-1)
    values = by_draw.mean(axis=1)
    values[:, 2] = spend.mean(axis=1).max(axis=-1)
    # Policies that differ only in a number that never binds must come out level.
    return np.array([[float(f"{each:.12g}") for each in row] for row in values]), by_draw


def values_of(fleet: Fleet, policies: Array) -> Array:
    return values_by_draw(fleet, policies)[0]


def score(fleet: Fleet, evidence: Evidence, policies: Array, run: Run) -> Scores:
    return Scores(values_of(fleet, policies))
