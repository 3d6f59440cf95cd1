"""The obvious recipes: the classic desirability optimum, and the best run that was really made."""

from __future__ import annotations

import numpy as np

from ...core.front.results import Baselines
from .desirability import best_run, optimum
from .experiment import Experiment

OPTIMUM, BEST_RUN = "Desirability optimum", "Best run made"


def baselines(problem: Experiment) -> Baselines:
    plans = {OPTIMUM: optimum(problem), BEST_RUN: problem.runs.points[best_run(problem)]}
    return Baselines.of(problem.criteria, plans, problem.scores(np.array([*plans.values()])))
