"""The stock's curves under each draw of a fit: the chosen shape, and others past the oldest test."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...core.base.arrays import Array
from ...core.front.results import Evidence, Solution
from .covariates.fit import MOST_VALUES, evenly, fitted_shapes, in_other_shapes
from .covariates.laplace import Laplace
from .covariates.reading import Covariate, level_key
from .reliability.checks import condensed_if_fittable
from .reliability.comparison import LINK_FUNCTIONS
from .reliability.curve import Curve, LinkFunction, OtherShapes
from .reliability.records import Observations
from .stock import Stock

FEWEST_DRAWS = 300


@lru_cache(maxsize=4)
def evidence_of(solution: Solution) -> Evidence:
    return Evidence(solution.details["fit"], solution.arrays)


def curve_of(
    stock: Stock,
    evidence: Evidence,
    covariates: Sequence[Covariate] | None = None,
    *,
    other_shapes: bool = False,
) -> Curve:
    """A curve for each of the stock's profiles, or for each entry of the given `covariates`. One
    that is left out of those is at its average. Estimates use the chosen shape, and ranges add
    the `other_shapes`."""
    covariates = stock.profiles.covariates if covariates is None else covariates
    arrays, fitted = evidence.arrays, evidence.details.get("covariates", [])
    curve = chosen_curve(stock.link_function, evidence, covariates)
    if not other_shapes:
        return curve
    shape, others = (
        (arrays["shape"], arrays["other_effects"]) if fitted else _single_curve(stock, evidence)
    )
    draws = _draws(others, covariates)
    intercept, slope = _summed(others, draws, fitted, covariates)
    curves = tuple(
        (own, Curve(link_function, intercept[:, own], slope[:, own]))
        for at, link_function in enumerate(LINK_FUNCTIONS)
        if len(own := np.flatnonzero(shape[draws] == at)) and link_function != stock.link_function
    )
    youngest, oldest = stock.records.ages[[0, -1]]
    return replace(
        curve, beyond=OtherShapes(oldest, (oldest - youngest or oldest or 1) / 10, curves)
    )


def chosen_curve(
    link_function: LinkFunction, evidence: Evidence, covariates: Sequence[Covariate]
) -> Curve:
    arrays, fitted = evidence.arrays, evidence.details.get("covariates", [])
    effects = arrays["effects"] if fitted else np.array([[arrays["intercept"], arrays["slope"]]])
    return Curve(link_function, *_summed(effects, _draws(effects, covariates), fitted, covariates))


def _draws(effects: Array, covariates: Sequence[Covariate]) -> Array:
    profiles = len(covariates[0].values) if covariates else 1
    return evenly(effects.shape[-1], max(MOST_VALUES // profiles, FEWEST_DRAWS))


def thinned(curve: Curve, most: int) -> Curve:
    """With an even sample of at `most` so many draws, but never too few for a range."""
    return curve.take(evenly(curve.draws, max(most, FEWEST_DRAWS)))


def _summed(
    effects: Array,
    draws: Array,
    fitted: Sequence[Mapping[str, Any]],
    covariates: Sequence[Covariate],
) -> Array:
    """The intercepts and the slopes, each by profile and draw."""
    given, size = {each.header: each for each in covariates}, effects.shape[-1]
    effects = effects[..., draws].astype(float)
    total, row = effects[:1], 1
    for entry in fitted:
        levels, own = entry.get("levels"), given.get(entry["column"])
        if own and not levels:
            total = total + (own.values - entry["centre"])[:, None, None] * effects[row]
        elif own and levels:
            known = {level_key(each["name"]): row + at for at, each in enumerate(levels)}
            spreads = effects[row + len(levels) :][:2]
            by_level = [
                effects[known[key]]
                if key in known
                else (_standard(own.header, key, size)[..., draws] * spreads).sum(axis=0)
                for key in map(level_key, own.levels)
            ]
            total = total + np.array(by_level)[own.values]
        row += len(levels) + 2 if levels else 1
    return np.ascontiguousarray(total.swapaxes(0, 1))


def _standard(header: str, level: str, size: int) -> Array:
    """An untested level's two standard normals in each draw. They follow from its name alone."""
    drawn = np.random.default_rng(zlib.crc32(f"{header}/{level}".encode())).normal(
        size=(2, 1, size)
    )
    return (drawn - drawn.mean(axis=2, keepdims=True)) / drawn.std(axis=2, keepdims=True)


@lru_cache(maxsize=4)
def _single_curve(stock: Stock, evidence: Evidence) -> tuple[Array, Array]:
    """A fit with no covariates does not keep its other shapes, which take only milliseconds."""
    records = condensed_if_fittable(stock.records)
    tests = Observations(records.ages, records.passed, records.failed)
    fit = Laplace.of(tests, stock.link_function, stock.settings.prior)
    intercept, slope, age = evidence.arrays["intercept"], evidence.arrays["slope"], fit.design.age
    standard = fit.whitened(np.column_stack([intercept + slope * age.centre, slope * age.scale]))
    comparison = evidence.details.get("comparison", [])
    return in_other_shapes(standard, fitted_shapes(tests, fit), stock.link_function, comparison)
