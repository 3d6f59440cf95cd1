"""The hierarchical fit, as draws of its effects and a summary of them."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from ....core.base.errors import InputError
from ....core.front.results import Evidence
from ....core.jobs.interrupts import interruptible
from ....core.jobs.run import Run
from ..reliability.comparison import LINK_FUNCTIONS, ranked
from ..reliability.curve import LinkFunction
from ..reliability.posterior import DRAWS
from ..reliability.records import Observations, Records
from ..reliability.summary import moments, summarised
from ..settings import Prior
from .laplace import Laplace
from .sampler import sample

MOST_VALUES = 1_200_000
"""Of coefficients times draws. A larger fit keeps an even sample of its draws."""
ABOUT_AS_WELL = 2.0
"""How far behind the best a shape's prediction score may be, if it is to count past the tests."""


def fit_covariates(
    tests: Observations, records: Records, link_function: LinkFunction, prior: Prior, run: Run
) -> Evidence:
    laplace = Laplace.of(tests, link_function, prior)
    with interruptible():
        sampled = sample(laplace, run)
    width = laplace.design.width
    draws = sampled["draws"][evenly(DRAWS, MOST_VALUES // width)].astype(float)
    coefficients, spreads = draws[:, :width], np.tile(laplace.spreads, (len(draws), 1))
    spreads[:, np.flatnonzero(laplace.design.pooled)] = draws[:, width:]
    effects = laplace.design.in_user_units(coefficients, spreads)
    shapes = fitted_shapes(tests, laplace)
    comparison = ranked(*_left_out(shapes, laplace.cells))
    summary = summarised(
        records, link_function, prior, sampled, coefficients, effects[0], comparison
    )
    standard = np.column_stack([laplace.whitened(coefficients), spreads / laplace.spreads])
    arrays = {"effects": effects, "standard": standard}
    arrays["shape"], arrays["other_effects"] = in_other_shapes(
        standard, shapes, link_function, comparison
    )
    arrays = {name: each.astype(np.float32) for name, each in arrays.items()}
    return replace(
        summary,
        details={**summary.details, "covariates": described(tests, effects)},
        arrays={**summary.arrays, **arrays},
    )


def evenly(size: int, most: int) -> Array:
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)


def transported(standard: Array, laplace: Laplace) -> Array:
    """The effects that lie in this fit where the `standard` draws lay in their own."""
    width = laplace.design.width
    spreads = standard[:, width:] * laplace.spreads
    return laplace.design.in_user_units(laplace.coloured(standard[:, :width]), spreads)


def fitted_shapes(tests: Observations, chosen: Laplace) -> dict[LinkFunction, Laplace]:
    """Each shape of curve that these ages allow."""
    found = {chosen.design.link_function: chosen}
    for each in LINK_FUNCTIONS:
        if each not in found and (tests.ages[tests.tested > 0].min() > 0 or not each.log_age):
            with contextlib.suppress(InputError):
                found[each] = Laplace.of(tests, each, chosen.design.prior)
    return found


def in_other_shapes(
    standard: Array,
    shapes: Mapping[LinkFunction, Laplace],
    chosen: LinkFunction,
    comparison: Sequence[Mapping[str, Any]],
) -> tuple[Array, Array]:
    """The draws shared out between the chosen shape and those that fit about as well as the best:
    each one's place in `LINK_FUNCTIONS`, and its effects in that shape."""
    rivals = (row for row in comparison if row["difference"] <= ABOUT_AS_WELL)
    named = [chosen, *(LinkFunction(row["link"], row["log_age"]) for row in rivals)]
    kept = [each for each in dict.fromkeys(named) if each in shapes]
    parts = [transported(standard[at :: len(kept)], shapes[each]) for at, each in enumerate(kept)]
    effects = np.zeros((*parts[0].shape[:2], len(standard)))
    for at, part in enumerate(parts):
        effects[..., at :: len(kept)] = part
    return np.resize(list(map(LINK_FUNCTIONS.index, kept)), len(standard)), effects


def _left_out(
    shapes: Mapping[LinkFunction, Laplace], cells: Observations
) -> tuple[dict[LinkFunction, Array], Array]:
    """By shape, the log chance of one pass and of one failure in each cell, had it been left out
    of the fit, and how many there are of each. It is one Newton step from the mode: a test's own
    pull on its predictor is v ℓ' / (1 − v ℓ''), where v is the predictor's variance."""
    scores = {}
    for link_function, laplace in shapes.items():
        matrix, covariance = laplace.design.matrix(cells), np.linalg.inv(laplace.information)
        parts = (matrix[start : start + 2000] for start in range(0, matrix.shape[0], 2000))
        variance = np.concatenate([part.multiply(part @ covariance).sum(axis=1) for part in parts])
        predictor, variance = np.outer([1, -1], matrix @ laplace.mode).ravel(), np.tile(variance, 2)
        slope, bend = link_function.slopes(predictor)
        pull = variance * slope / np.maximum(1 - variance * bend, 0.1)
        scores[link_function] = link_function.log_chance(predictor - pull)
    return scores, np.concatenate([cells.passed, cells.failed])


def described(tests: Observations, effects: Array) -> list[dict[str, Any]]:
    """What each covariate adds to the intercept and the slope, in the order of the effects' rows."""
    rows = ({"intercept": moments(row[0]), "slope": moments(row[1])} for row in effects[1:])
    found: list[dict[str, Any]] = []
    for each in tests.covariates:
        if not each.levels:
            centre = float(np.average(each.values, weights=tests.tested))
            found.append({"column": each.header, "kind": "number", "centre": centre, **next(rows)})
            continue
        tested, failed = (
            np.bincount(each.values, n, len(each.levels)) for n in (tests.tested, tests.failed)
        )
        levels = [
            {"name": name, "tests": int(tested[at]), "failures": int(failed[at]), **next(rows)}
            for at, name in enumerate(each.levels)
        ]
        spread = {"level": next(rows)["intercept"], "ageing": next(rows)["slope"]}
        found.append(
            {
                "column": each.header,
                "kind": "category",
                "pooled": each.is_pooled,
                "spread": spread,
                "levels": levels,
            }
        )
    return found
