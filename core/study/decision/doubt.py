"""What the doubt in the figures means for a difference between two plans, and for the limits."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...base.arrays import Array
from ...decide.acceptability import SURE_ENOUGH, chance_by_limit
from ...decide.landscape import Landscape
from ...front.alternatives import Alternatives
from ...front.limits import Limits
from ..inputs import Inputs

BATCH = 25
SLIGHT = 0.002
"""A computed difference below this share of the front's range is not worth a number."""


def draws_of(inputs: Inputs, landscape: Landscape, plans: Alternatives) -> Array | None:
    draws = inputs.model.draws
    found = draws and draws(inputs.problem, landscape.solution, plans)
    return None if found is None else np.asarray(found)


@lru_cache(maxsize=128)
def draws_of_row(inputs: Inputs, landscape: Landscape, row: int) -> Array | None:
    """(draws, criteria), from the model or from what a table says of its own figures."""
    if spreads := inputs.model.spreads(inputs.problem):
        at = landscape.solution.alternatives.row_of[landscape.front.ids[row]]
        return spreads[at].draws(2_000, np.random.default_rng(row))
    found = draws_of(inputs, landscape, landscape.front.take([row]))
    return None if found is None else found[0]


def clear(inputs: Inputs, landscape: Landscape, one: int, other: int) -> Array:
    """The criteria on which two rows differ by more than that difference's standard deviation."""
    values = landscape.front.values
    doubt = np.zeros(values.shape[1]) if inputs.model.exact_values else SLIGHT * landscape.span
    own, others = (draws_of_row(inputs, landscape, row) for row in (one, other))
    if own is not None and others is not None:
        doubt = np.maximum(doubt, (own - others).std(axis=0))
    return np.asarray(np.abs(values[one] / 2 - values[other] / 2) > doubt / 2)


@dataclass(frozen=True)
class Chance:
    """Of keeping to the user's limits, and to the model's own floors, budgets and targets."""

    of_all: float
    at_risk: tuple[str, ...]
    """What may be broken, the likeliest first."""


def chances(inputs: Inputs, landscape: Landscape, plans: Alternatives) -> list[Chance] | None:
    """None if nothing is uncertain."""
    limits, criteria = landscape.limits, landscape.criteria
    if spreads := inputs.model.spreads(inputs.problem):
        rows = [landscape.solution.alternatives.row_of.get(each, -1) for each in plans.ids]
        if -1 in rows:
            return None
        by_limit = chance_by_limit(limits, spreads[rows])
        names = [f"the limit on {each.label}" for each in criteria]
        return [_chance(each.prod(), dict(zip(names, each, strict=True))) for each in by_limit]
    if (draws := draws_of(inputs, landscape, plans)) is None:
        return None
    kept = dict(inputs.model.rules_by_draw(inputs.problem, landscape.solution, plans, draws))
    kept |= {each.name: each.miss(criteria, draws) == 0 for each in landscape.requirements}
    kept |= {
        f"the limit on {each.label}": Limits.of({each.name: bounds}, criteria).met_by(draws)
        for each in criteria
        if (bounds := landscape.framing.limits.get(each.name))
    }
    every = np.all([np.ones(draws.shape[:2], bool), *kept.values()], axis=0).mean(axis=1)
    return [
        _chance(every[at], {name: each[at].mean() for name, each in kept.items()})
        for at in range(len(plans))
    ]


def _chance(of_all: float, by_name: dict[str, float]) -> Chance:
    at_risk = sorted((name for name in by_name if by_name[name] < 0.99), key=by_name.__getitem__)
    return Chance(float(of_all), tuple(at_risk))


@lru_cache(maxsize=256)
def chances_of_rows(
    inputs: Inputs, landscape: Landscape, rows: tuple[int, ...]
) -> dict[int, Chance]:
    found = chances(inputs, landscape, landscape.front.take(rows))
    return dict(zip(rows, found, strict=True)) if found else {}


def _bounded(inputs: Inputs, landscape: Landscape) -> bool:
    plan = landscape.front.take([landscape.first_pick])
    draws = draws_of_row(inputs, landscape, landscape.first_pick)
    return draws is not None and bool(
        landscape.limits
        or landscape.requirements
        or inputs.model.rules_by_draw(inputs.problem, landscape.solution, plan, draws[None])
    )


def _batch(inputs: Inputs, landscape: Landscape, row: int) -> dict[int, Chance]:
    """Fixed batches, so that each is worked out once whichever plan is asked about."""
    start = row - row % BATCH
    return chances_of_rows(
        inputs, landscape, tuple(range(len(landscape.front))[start : start + BATCH])
    )


def chances_on_front(inputs: Inputs, landscape: Landscape) -> dict[int, float]:
    rows = range(len(landscape.front))
    if not _bounded(inputs, landscape):
        return dict.fromkeys(rows, 1.0)
    batches = (_batch(inputs, landscape, row) for row in rows[::BATCH])
    return {row: each.of_all for batch in batches for row, each in batch.items()}


def nearest_safe(inputs: Inputs, landscape: Landscape, costs: Array) -> tuple[int, float] | None:
    """The nearest row that is `SURE_ENOUGH`, or failing that the surest, with its chance."""
    distance = np.linalg.norm(
        landscape.front.costs / landscape.span - costs / landscape.span, axis=1
    )
    order, surest = np.argsort(distance, kind="stable"), None
    for row in order[landscape.eligible[order]].tolist():
        found = _batch(inputs, landscape, row).get(row)
        if found and found.of_all >= SURE_ENOUGH:
            return row, found.of_all
        if found and (surest is None or found.of_all > surest[1]):
            surest = row, found.of_all
    return surest
