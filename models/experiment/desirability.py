"""Derringer and Suich's (1980) desirability: the geometric mean of a straight ramp for each criterion."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...core.base.arrays import Array
from .experiment import Experiment
from .search.descent import descended
from .search.single import SAMPLE, best_point, violation

STARTS = 400


@lru_cache(maxsize=8)
def ramps(problem: Experiment) -> Array:
    """For each criterion, its low and high. Those that the user left out are the extremes of the
    runs and of the fitted surface."""
    sample = problem.values(problem.region.sample(SAMPLE, np.random.default_rng(0)))
    seen = np.vstack([problem.measured, sample])
    least, most = np.nanmin(seen, axis=0), np.nanmax(seen, axis=0)
    found = []
    for at, each in enumerate(problem.settings.criteria):
        given = [end for end in (each.low, each.high, each.target) if end is not None]
        low, high = min(least[at], *given, np.inf), max(most[at], *given, -np.inf)
        found.append(
            (low if each.low is None else each.low, high if each.high is None else each.high)
        )
    return np.array(found)


def desirability(problem: Experiment, values: Array, *, capped: bool = True) -> Array:
    """Unless `capped`, a ramp whose best end the user left out keeps rising past it."""
    found = np.ones(len(values))
    for each, (low, high), own in zip(problem.criteria, ramps(problem), values.T, strict=True):
        peak = {"max": high, "min": low}.get(each.goal, each.target or 0.0)
        rising = (own - low) / (peak - low) if peak > low else np.where(own >= low, np.inf, 0)
        falling = (high - own) / (high - peak) if high > peak else np.where(own <= high, np.inf, 0)
        ramp = {"max": rising, "min": falling}.get(each.goal, np.minimum(rising, falling))
        found *= ramp.clip(
            0, 1 if capped or each.enough is not None or each.goal == "target" else 2
        )
    return np.asarray(found ** (1 / len(problem.criteria)))


@lru_cache(maxsize=8)
def optimum(problem: Experiment) -> Array:
    """If no settings meet the specifications, those that miss them least."""

    def merit(points: Array, values: Array) -> Array:
        return desirability(problem, values, capped=False) / 2

    limits, region = problem.specification, problem.region
    rng, widths = np.random.default_rng(0), np.ptp(ramps(problem), axis=1)
    weights = (
        rng.dirichlet(np.full(len(widths), 2), STARTS)
        * problem.spread
        / np.where(widths > 0, widths, 1)
    )
    peaks = descended(problem, limits, region.sample(STARTS, rng), weights, 0.6)
    settable = best_point(problem, merit, limits, np.vstack([peaks, problem.runs.points]))
    # Along a ridge, the best on the steps may lie several steps from the optimum that other
    # software gives. So that one is rounded instead, wherever this costs next to nothing.
    finer = [
        each if each.categories else replace(each, step=each.step / 100) for each in region.factors
    ]
    smooth = replace(problem, region=replace(region, factors=finer))
    exact = best_point(smooth, merit, limits, np.vstack([settable, peaks]), 35 * len(finer))
    both = region.tidied(np.vstack([settable, region.snapped(exact[None]), region.high]))[:2]
    values = problem.values(both)
    scores, missed = merit(both, values), violation(problem, both, values, limits)
    return np.asarray(both[int(not missed.any() and scores[1] >= 0.998 * scores[0])])


@lru_cache(maxsize=8)
def best_run(problem: Experiment) -> int:
    """By what was measured, less its block's effect. A missing response counts as fitted."""
    values = problem.values(problem.runs.points)
    for column, each in problem.surfaces.items():
        own = each.fit.y - each.block_effects[each.design.blocks]
        values[each.runs, column] = each.unscaled(own)
    missed = problem.specification.violation(values, problem.spread)
    strays = problem.runs.stray.any(axis=1)
    return int(np.lexsort([-desirability(problem, values), missed, strays])[0])
