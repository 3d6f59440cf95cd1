"""How far a front can be from the best possible."""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Array
from ....core.jobs.run import Run
from ....core.search.gap import Gap
from ..scoring import SearchSpace
from .enumeration import every_plan
from .relaxation import Relaxation, Relaxed, even_weights

BINS = 200
NO_RANGE = 1e-9


def scaled_weights(costs: Array) -> Array:
    """Evenly spread weightings, each divided by the ranges of the criteria on this front.

    A criterion with no range stays in units of reliability, so that it is still checked.
    """
    ranges = np.ptp(costs, axis=0)
    return even_weights(costs.shape[1]) / np.where(ranges > NO_RANGE, ranges, 1.0)


def lower_bounds(space: SearchSpace, weights: Array, run: Run) -> Array:
    """For each row of weights on the criteria, a weighted cost that no plan can undercut."""
    return np.array([each.bound for each in _relaxed(space, weights, run)])


def _relaxed(space: SearchSpace, weights: Array, run: Run) -> list[Relaxed]:
    relaxation, found = Relaxation(space, BINS), []
    for index, weight in enumerate(weights):
        run.report(index / len(weights), "Checking how near the best these plans are")
        found.append(relaxation.solve(space.on_measures(weight)))
    return found


def gap_of(space: SearchSpace, costs: Array, run: Run) -> tuple[Gap, list[str]]:
    """With a warning if the solver failed."""
    weights, failures = scaled_weights(costs), 0
    if (listed := every_plan(space)) is not None:
        everything = listed[1][space.shortfall(listed[1]) == 0][:, space.chosen]
        bounds = np.array([(everything @ weight).min() for weight in weights])
    else:
        relaxed = _relaxed(space, weights, run)
        bounds = np.array([each.bound for each in relaxed])
        failures = sum(not each.solved for each in relaxed)
    warning = (
        f"The solver failed at {failures} of the {len(weights)} weightings at which this front "
        "was checked. The stated gap to the best possible still holds, but nothing closer could "
        "be proved, and better plans may exist."
    )
    return Gap.between(costs, weights, bounds), [warning] if failures else []
