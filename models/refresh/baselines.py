"""The obvious schedules, and the rules that any given schedule breaks."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.front.results import Baselines, Evidence, Scores
from .settings import criteria
from .system import System, years_of

MARK = "breaks a rule"


def obvious_plans(system: System) -> dict[str, Array]:
    """Never, every year, the cheapest fixed interval, and the user's own."""
    plans = {"Never refresh": system.schedule([])}
    if system.horizon > 1:
        plans["Every year"] = system.schedule(range(1, system.horizon))
    if system.horizon > 2:
        fixed = fixed_intervals(system)[1:-1]
        best = np.lexsort([system.score(fixed)[:, 0], ~system.obeys_rules(fixed)])[0]
        plans[f"Every {best + 2} years"] = fixed[best]
    if system.settings.current_years:
        plans["Current plan"] = system.schedule(system.settings.current_years)
    return plans


def fixed_intervals(system: System) -> Array:
    """Every year, every second year and so on, ending with never."""
    horizon = system.horizon
    return np.array([system.schedule(range(gap, horizon, gap)) for gap in range(1, horizon + 1)])


def broken_rules(system: System, schedule: Array) -> list[str]:
    settings, years = system.settings, years_of(schedule)
    rules = {
        "the least gap between refreshes": (np.diff(years) < settings.min_gap).any(),
        "a year that must have a refresh": not set(settings.forced_years) <= set(years),
        "a year that cannot have one": bool(set(settings.barred_years) & set(years)),
    }
    return [rule for rule, breaks in rules.items() if breaks]


def exact_scores(system: System, schedules: Array) -> Scores:
    return Scores(system.score(schedules), [broken_rules(system, each) for each in schedules])


def baselines(system: System, evidence: Evidence) -> Baselines:
    plans = obvious_plans(system)
    scores = exact_scores(system, np.array([*plans.values()]))
    return Baselines.of(criteria(system.settings), plans, scores, MARK)
