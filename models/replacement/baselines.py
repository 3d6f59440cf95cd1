"""The obvious policies: run to failure, the present one, and the textbook age."""

from __future__ import annotations

import math

import numpy as np

from ...core.front.results import Baselines, Evidence, Scores
from .fleet import Fleet
from .scoring import values_of
from .settings import criteria

NEVER = np.array([np.inf, np.inf])


def baselines(fleet: Fleet, evidence: Evidence) -> Baselines:
    plans = {"Run to failure": NEVER}
    if (present := fleet.present_policy) is not None:
        plans["Present policy"] = present
    if math.isfinite(fleet.cheapest_age):
        plans["Textbook age, all at once"] = np.array([float(f"{fleet.cheapest_age:.2g}"), np.inf])
    scores = Scores(values_of(fleet, np.array([*plans.values()])))
    return Baselines.of(criteria(fleet.settings), plans, scores)
