"""Search for the front of offers, check it against a grid, and finish it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import moocore
import numpy as np
from numpy.random import Generator

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.messages import Message
from ...core.base.settings import mention
from ...core.base.words import listing, percent
from ...core.front.alternatives import Alternatives
from ...core.front.limits import Limits
from ...core.front.results import Evidence, Solution
from ...core.jobs.run import Run
from ...core.search.constrained import steered
from ...core.search.evolve import evolve
from ...core.search.operators import Bounded
from ...core.search.problem import SearchProblem
from .baselines import baselines
from .product import RD, Product, tunables
from .refine import (
    AS_COSTS,
    extreme,
    feasible_front,
    refined,
)
from .scoring import breaches, evaluate, intensity, outcome
from .settings import criteria

GRID = (33, 36, 8)
WITHIN = "A further search looked inside the limits, starting from the offers nearest to them."


def search_problem(product: Product, evidence: Evidence, run: Run) -> SearchProblem:
    operators = Bounded(product.low, product.high)
    return SearchProblem(
        criteria=criteria(product.settings),
        sample=partial(_sample, operators, product.grid(2, 2, 2)),
        cross=operators.cross,
        mutate=operators.mutate,
        evaluate=partial(evaluate, product),
        evaluations=product.settings.evaluations,
        repair=partial(_repair, product),
        tunables=tunables(product.settings),
    )


def _sample(operators: Bounded, corners: Array, rng: Generator, count: int) -> Array:
    return np.vstack([corners, operators.sample(rng, count)])[:count]


def _repair(product: Product, rng: Generator, offers: Array) -> Array:
    return product.rounded(offers)


def solve(product: Product, evidence: Evidence, run: Run) -> Solution:
    settings = product.settings
    evolved = evolve(
        search_problem(product, evidence, run),
        algorithm=settings.method,
        tuning=settings.tuning,
        seed=run.seed,
        progress=lambda done: run.report(0.7 * done, "Trying offers"),
    )
    offers = evolved.rows if len(evolved.rows) else evolved.closest[None]
    found = f"The search tried {evolved.evaluations:,} offers."
    return _finished(
        product, offers, run.part(0.7, 1), [found], {"evaluations": evolved.evaluations}
    )


def solve_within(
    product: Product, evidence: Evidence, solution: Solution, limits: Limits, run: Run
) -> Solution:
    settings, known = product.settings, solution.alternatives
    problem = steered(search_problem(product, evidence, run), limits, known.decisions, known.values)
    evolved = evolve(
        problem,
        algorithm=settings.method,
        tuning=settings.tuning,
        seed=run.seed,
        progress=lambda done: run.report(0.7 * done, "Trying offers within the limits"),
    )
    run.report(0.7, "Refining the offers within the limits")
    judge = problem.evaluate

    def front_within(offers: Array) -> tuple[Array, Array]:
        return feasible_front(product, offers[judge(offers)[1] <= 0])

    # Evolution can miss a very narrow band, which a local search closes in on.
    starts = known.decisions[judge(known.decisions)[1].argmin()], evolved.closest
    closed_in = [extreme(product, judge, start, goal) for start in starts for goal in (0, 1)]
    offers, values = front_within(np.vstack([evolved.rows, *closed_in]))
    if len(offers):
        offers, values = front_within(refined(product, judge, offers, values))
        solution = solution.plus(values, offers)
    spent = solution.details.get("evaluations_within_limits", 0) + evolved.evaluations
    return replace(
        solution,
        details={**solution.details, "evaluations_within_limits": spent},
        warnings=tuple(_warnings(product, solution.alternatives.decisions)),
        notes=tuple(dict.fromkeys([*solution.notes, WITHIN])),
    )


def solution(product: Product, evidence: Evidence, offers: Array, run: Run) -> Solution:
    return _finished(product, offers, run, [], {})


def _finished(
    product: Product, searched: Array, run: Run, notes: list[str], details: dict[str, Any]
) -> Solution:
    run.report(0.0, "Checking the offers against a grid")
    grid = product.grid(*GRID)
    on_grid, grid_values = feasible_front(product, grid)
    _, searched_values = feasible_front(product, searched)
    if len(on_grid) and len(searched_values):
        gap = largest_gap(searched_values, grid_values)
        details = details | {"grid_offers": len(grid), "grid_gap": gap}
        margin = f"{max(100 * gap, 0.01):.2g}% of the front's span"
        verdict = f"beat the search by more than {margin}" if gap else "beat the search"
        notes.append(f"As a check, a grid of {len(grid):,} was scored too: none {verdict}.")

    run.report(0.5, "Refining the best offers")
    offers, values = feasible_front(product, np.vstack([searched, on_grid]))
    judge = partial(evaluate, product)
    if len(offers) == 0:
        offers, values = feasible_front(product, extreme(product, judge, searched[0], 0)[None])
    if len(offers) == 0:
        raise _unmet(product, np.vstack([grid, searched]))
    obvious = baselines(product, Evidence())
    offers = np.vstack([obvious.decisions[:2], refined(product, judge, offers, values)])
    offers, values = feasible_front(product, offers)

    return Solution(
        Alternatives.numbered(criteria(product.settings), values, offers),
        obvious,
        details | {"as_published": product.settings.as_published},
        warnings=tuple(_warnings(product, offers)),
        notes=(" ".join(notes),) if notes else (),
    )


def largest_gap(values: Array, reference: Array) -> float:
    """The most that a reference offer leads all of `values` by, as a share of each criterion's span."""
    both = np.vstack([values, reference]) * AS_COSTS
    span = np.ptp(both, axis=0)
    ours, theirs = np.split(both / np.where(span > 1e-6, span, 1), [len(values)])
    return max(float(moocore.epsilon_additive(ours, ref=theirs)), 0.0)


def _unmet(product: Product, offers: Array) -> InputError:
    settings, found = product.settings, outcome(product, offers)
    claims = found.claims.min() * (settings.sales_volume or 1)
    nearest = {
        "min_price": f"the highest price that any offer reaches is {product.money(found.price.max())}",
        "max_price": f"the lowest price that any offer reaches is {product.money(found.price.min())}",
        "claims_budget": f"the least that claims can come to is {product.money(claims)}",
    }
    if settings.reliability_premium and found.failures.max() <= 0:
        nearest["max_price"] = Message(
            "nothing ever fails, so ",
            mention(settings, "reliability_premium"),
            " makes the price endless",
        )
    past = breaches(product, found)
    for key, breach in past.items():
        if breach.min() > 0:
            limit = f"{getattr(settings, key):,.10g}"
            return InputError(
                Message(
                    "No offer meets ",
                    mention(settings, key, "the setting "),
                    f", which is {limit}: ",
                    nearest[key],
                    ".",
                ),
                setting=key,
            )
    clashing = [key for key, breach in past.items() if breach.max() > 0]
    return InputError(
        f"No offer meets the settings {listing(map(settings.named, clashing))} together. "
        "Loosen one of them.",
        setting=clashing[0],
    )


def _warnings(product: Product, offers: Array) -> list[str]:
    settings, found = product.settings, []
    start, _ = intensity(settings, np.zeros(1), offers[:, RD].max())
    if settings.as_published and start[0] < 0:
        use = settings.failures_from_use
        affected = float(product.usage.share_up_to(-start[0] / use)) if use else 1.0
        if affected > 1e-9:
            found.append(
                f"As published, the failure rate starts below zero for {percent(affected)} of "
                "customers, so costs are understated."
            )
    if (product.low[:RD] < product.high[:RD]).any() and outcome(
        product, offers
    ).failures.max() <= 0:
        found.append("Under these offers nothing is expected to fail. Check the failure rates.")
    return found
