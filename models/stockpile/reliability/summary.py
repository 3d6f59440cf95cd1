"""A fit's figures, with a plain verdict on whether to trust it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from ....core.base.words import count, percent
from ....core.front.results import Evidence
from ..settings import Prior
from .checks import why_unfittable
from .curve import LinkFunction
from .records import Records

MAX_R_HAT = 1.01
MIN_ESS = 400
FEW_OUTCOMES = 5
STEEP = 5.0
"""A slope, per standard deviation of age, at which the curve is close to a step."""


def summarised(
    records: Records,
    link_function: LinkFunction,
    prior: Prior,
    sampled: Mapping[str, Array],
    draws: Array,
    curve: Array,
    comparison: Sequence[Mapping[str, Any]],
) -> Evidence:
    """`draws` are on scaled ages, and `curve` holds their intercept and slope in the user's units."""
    intercept, slope = curve
    r_hat, ess = float(sampled["r_hat"].max()), float(sampled["ess"].min())
    divergences = int(sampled["divergences"].sum())
    sound, verdict = sampler_verdict(r_hat, ess, divergences)
    details = {
        "tests": records.tests,
        "failures": records.failures,
        "intercept": moments(intercept),
        "slope": moments(slope),
        "r_hat": r_hat,
        "ess": ess,
        "divergences": divergences,
        "verdict": verdict,
        "link": link_function.link,
        "log_age": link_function.log_age,
        "prior": prior,
        "age_unit": records.unit or None,
        "comparison": comparison,
    }
    warnings = [
        *([] if sound else [verdict]),
        *_fit_warnings(records, prior, draws[:, :2]),
        *_better_link(link_function, comparison),
    ]
    return Evidence(details, {"intercept": intercept, "slope": slope}, tuple(warnings))


def moments(draws: Array) -> dict[str, float]:
    return {"mean": float(draws.mean()), "sd": float(draws.std(ddof=1))}


def sampler_verdict(r_hat: float, ess: float, divergences: int) -> tuple[bool, str]:
    faults = []
    if not r_hat <= MAX_R_HAT:
        faults.append(f"its independent runs disagree (R-hat {r_hat:.3f})")
    if not ess >= MIN_ESS:
        faults.append(f"it explored too little (effective sample size {ess:.0f})")
    if divergences:
        faults.append(f"it lost its way at times ({count(divergences, 'divergence')})")
    if not faults:
        return True, "The fitting passed its checks."
    return False, (
        f"Treat this fit with caution: {' and '.join(faults)}. More tests usually help, and so "
        "can the weakly informative prior or another seed."
    )


def _fit_warnings(records: Records, prior: Prior, draws: Array) -> Iterator[str]:
    cause = why_unfittable(records)
    if cause:
        yield (
            f"This fit rests on the weakly informative prior as much as on the tests: {cause}. "
            "Treat it as a rough guide."
        )
    elif prior == "weak":
        yield "This fit uses the weakly informative prior, which assumes the curve is not extreme."
    for number, noun, plural in (
        (records.failures, "failure", "failures"),
        (records.tests - records.failures, "pass", "passes"),
    ):
        if number < FEW_OUTCOMES and not cause:
            yield (
                f"The tests hold only {count(number, noun, plural)}, so the curve is very "
                "uncertain, and one more could move it a lot."
            )
    if np.abs(draws.mean(axis=0)).max() > STEEP:
        yield (
            "The curve is close to a step and its coefficients are very large, because age "
            "almost separates the passes from the failures. Compare it with the weakly "
            "informative prior's."
        )
    rising = float((draws[:, 1] > 0).mean())
    if rising > 0.5 and len(records.ages) > 1 and 0 < records.failures < records.tests:
        yield (
            f"Reliability rises with age in this fit (the chance that it truly does is "
            f"{percent(rising)}). Check that passes and failures are not swapped. Plans built "
            "on it assume that units improve in store."
        )


def _better_link(
    link_function: LinkFunction, comparison: Sequence[Mapping[str, Any]]
) -> Iterator[str]:
    link_functions = [LinkFunction(row["link"], row["log_age"]) for row in comparison]
    if link_function in link_functions and clearly_worse(
        comparison[link_functions.index(link_function)]
    ):
        yield (
            f"Another shape of curve, {link_functions[0].label}, predicts these tests clearly better "
            f"than the chosen {link_function.label}."
        )


def clearly_worse(row: Mapping[str, Any]) -> bool:
    # Below a difference of about 4, its standard error is itself unreliable.
    return bool(row["difference"] > max(4, 2 * row["difference_se"]))
