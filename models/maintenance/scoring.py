"""The four criteria of one schedule, in plain NumPy, for pages and charts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Array
from ...core.front.results import Scores
from .workshop import Workshop

RISK_DECIMALS = 12


class Tables(NamedTuple):
    """All that scoring needs. Cost is `base_cost`, plus the jobs, plus failures at their cost."""

    wear: Array
    failures: Array
    job_cost: Array
    failure_cost: Array
    base_cost: float
    capacity: Array
    max_risk: float
    ending: Array
    """A further cost for each component, by the period of its last service, or 0 for none."""
    hours: Array
    room: Array
    """The hours that each period has, or infinity."""
    slot_penalty: float = 1.0
    """What annealing charges for each slot over its limit."""


def scoring_tables(shop: Workshop) -> Tables:
    jobs = np.repeat(shop.planned_cost[:, None], shop.size[1], axis=1)
    failure_cost, base = shop.failure_cost, 0.0
    if shop.settings.as_published:
        # Equation 2 is linear in the jobs: each adds its own term and removes one end penalty.
        worn = shop.wear[0, :, 1:]
        jobs += (1 - worn - worn[:, -1:]) * failure_cost[:, None]
        failure_cost, base = 0 * failure_cost, float(worn[:, -1] @ failure_cost)
    return Tables(
        shop.wear,
        shop.failures,
        jobs,
        failure_cost,
        base,
        shop.capacity,
        shop.settings.max_risk,
        shop.ending,
        shop.labour,
        shop.room,
    )


def _since_service(schedule: Array) -> tuple[Array, Array, Array]:
    """An index into `wear` or `failures` for each component at each period's end, before work."""
    periods = np.arange(1, schedule.shape[1] + 1)
    last = np.zeros(schedule.shape, dtype=np.intp)
    last[:, 1:] = np.maximum.accumulate(schedule * periods, axis=1)[:, :-1]
    return np.minimum(last, 1), np.arange(len(schedule))[:, None], periods - last


def component_risk(shop: Workshop, schedule: Array) -> Array:
    return shop.wear[_since_service(schedule)]


def breakdowns_by_period(shop: Workshop, schedule: Array) -> Array:
    serviced, components, since = _since_service(schedule)
    return (
        shop.failures[serviced, components, since] - shop.failures[serviced, components, since - 1]
    )


def risk_curve(shop: Workshop, schedule: Array) -> Array:
    return component_risk(shop, schedule).mean(axis=0).round(RISK_DECIMALS)


def score(tables: Tables, schedule: Array) -> Array:
    """If `wear` and `failures` have a first axis for the draws, so has the result."""
    index = (..., *_since_service(schedule))
    ends = schedule.astype(bool)
    ends[:, -1] = True
    failures = (tables.failures[index] * ends).sum(axis=-1)
    cost = tables.base_cost + (tables.job_cost * schedule).sum() + failures @ tables.failure_cost
    last = (schedule * np.arange(1, schedule.shape[1] + 1)).max(axis=1)
    cost += tables.ending[np.arange(len(last)), last].sum()
    peak = tables.wear[index].mean(axis=-2).max(axis=-1).round(RISK_DECIMALS)
    values = cost, schedule.any(axis=0).sum(), peak, failures.sum(axis=-1)
    return np.stack(np.broadcast_arrays(*values), axis=-1)


def scores_by_draw(shop: Workshop, rows: Array) -> Array | None:
    """(rows, draws, criteria), if any life is fitted."""
    if shop.lives.fit is None:
        return None
    tables = scoring_tables(shop)._replace(wear=shop.by_draw[0], failures=shop.by_draw[1])
    return np.array([score(tables, schedule) for schedule in shop.unpack(rows)])


def rules_by_draw(shop: Workshop, draws: Array) -> dict[str, Array]:
    ceiling = shop.settings.max_risk
    return {"the risk ceiling": draws[..., 2] <= ceiling} if ceiling < 1 else {}


def scores_of(shop: Workshop, rows: Array) -> Scores:
    tables, schedules = scoring_tables(shop), shop.unpack(rows)
    values = np.array([score(tables, schedule) for schedule in schedules])
    broken = []
    for schedule, (_, _, peak, _) in zip(schedules, values, strict=True):
        load = schedule.sum(axis=0)
        rules = {
            "a blackout": load[shop.blackout].any(),
            "the capacity": (load > shop.slots).any(),
            "the labour hours": (shop.labour @ schedule > shop.room).any(),
            "the risk ceiling": peak > tables.max_risk,
        }
        broken.append([rule for rule, breaks in rules.items() if breaks])
    return Scores(values, broken)
