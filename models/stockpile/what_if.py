"""Which inputs are estimates, and how a plan is scored when they change."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.front.results import Evidence
from ...core.jobs.run import Run
from ...core.model import WhatIf
from .covariates.fit import described, transported
from .covariates.laplace import Laplace
from .measuring import measure
from .reliability.checks import condensed_if_fittable
from .reliability.comparison import LINK_FUNCTIONS
from .reliability.posterior import Posterior
from .reliability.quadrature import grid_draws
from .stock import Stock, slots_of

ESTIMATES = {
    "tests.age": "the age at which units wear out",
    "units.age": "the age of the stock",
    "period_length": "the time between uses",
}


def assumptions(stock: Stock) -> dict[str, dict[str, Any]]:
    return {
        f"the curve is a {link_function.label}": {
            "link": link_function.link,
            "log_age": link_function.log_age,
        }
        for link_function in LINK_FUNCTIONS
        if link_function != stock.link_function
    }


def refit(stock: Stock, evidence: Evidence, run: Run) -> Evidence:
    """Without the sampler: draws from a grid, or with covariates the old ones, moved to the new mode."""
    fitted = [(each["column"], each["kind"]) for each in evidence.details.get("covariates", ())]
    wanted = [(c.header, "category" if c.levels else "number") for c in stock.tests.covariates]
    if wanted and wanted != fitted:
        return measure(stock, run)
    if wanted:
        laplace = Laplace.of(stock.tests, stock.link_function, stock.settings.prior)
        effects = transported(evidence.arrays["standard"], laplace)
        return Evidence({"covariates": described(stock.tests, effects)}, {"effects": effects})
    records = condensed_if_fittable(stock.records)
    posterior = Posterior.of(records, stock.link_function, stock.settings.prior)
    draws = grid_draws(posterior, len(evidence.arrays["slope"]))
    intercept, slope = posterior.in_user_units(draws)
    details = {"link": stock.link_function.link, "log_age": stock.link_function.log_age}
    return Evidence(details, {"intercept": intercept, "slope": slope})


def carry_over(stock: Stock, changed: Stock, decisions: Array) -> Array:
    """Each unit keeps its period, though the groups of like units and the slots may differ."""
    if not np.array_equal(stock.quantities, changed.quantities):
        raise InputError("A scenario cannot change how many units there are.")
    rows = np.argsort(stock.group_of_row, kind="stable")
    groups = np.repeat(changed.group_of_row[rows], stock.quantities[rows])
    slot_of = {period: slot for slot, period in enumerate(changed.periods.tolist())}
    unused = len(changed.periods)
    moved = np.array(
        [slot_of.get(period, slot_of.get(0, unused)) for period in [*stock.periods, 0]]
    )
    found = []
    for decision in decisions:
        cells = groups * (unused + 1) + moved[slots_of(stock.with_unused(stock.decode(decision)))]
        counts = np.bincount(cells, minlength=len(changed.sizes) * (unused + 1))
        found.append(changed.encode(counts.reshape(-1, unused + 1)[:, :-1]))
    return np.array(found)


WHAT_IF = WhatIf[Stock](
    estimates=lambda _: ESTIMATES, assumptions=assumptions, carry_over=carry_over, refit=refit
)
