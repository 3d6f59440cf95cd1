"""How far a front of schedules can be from the best possible."""

from __future__ import annotations

import math

import numpy as np
from pymoo.util.reference_direction import das_dennis

from ....core.base.arrays import Array
from ....core.jobs.run import Run
from ....core.search.gap import Gap, at_most
from .bound import lower_bounds
from .operators import Operators

WORK = 2.5e7
"""Steps of the shortest paths in all, for each square root of a schedule's cells."""


def certificate(
    operators: Operators, values: Array, run: Run
) -> tuple[dict[str, float], str, Array]:
    """The gap over all four criteria, each scaled by its range on the front, and that of cost alone.

    It comes with its sentence, and the weightings that it is for.
    """
    components, periods = operators.shop.size
    rounds = WORK * math.sqrt(components * periods) / (components * periods * (periods / 2 + 20))
    lattice = das_dennis(3 if rounds > 4000 else 2, 4)[::-1]  # cost alone comes first
    span = np.ptp(values, axis=0)
    weights = lattice / np.where(span > 1e-9 * operators.typical, span, operators.typical)
    targets, bounds = (values @ weights.T).min(axis=0), []
    for at in range(len(weights)):
        run.report(at / len(weights), "Checking how near the best these schedules are")
        each = int(np.clip(rounds / len(weights), 3, 1500))
        bounds += [
            *lower_bounds(operators.tables, weights[at : at + 1], targets[at : at + 1], each)
        ]
    gap = Gap.between(values, weights, np.array(bounds))
    cheapest = values[:, 0].min()
    on_cost = max(1 - bounds[0] / weights[0, 0] / cheapest, 0) if cheapest > 0 else 0.0
    saving = f"by more than {at_most(on_cost)}" if on_cost > 1e-6 else "at all"
    text = f"{gap.in_words('schedule')} This covers all four criteria."
    text += f" None can undercut the cheapest {saving}." * bool(cheapest > 0)
    return gap.as_json() | {"cost": float(on_cost)}, text, weights
