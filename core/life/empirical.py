"""What the records of one group show with no distribution assumed."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from .records import Records


def _up_to(ages: Array, weights: Array, at: Array, side: str = "left") -> Array:
    """The total weight of the ages below each of `at`, or with "right" at or below it."""
    order = np.argsort(ages)
    places = np.searchsorted(ages[order], at, side="left" if side == "left" else "right")
    return np.append(0, np.cumsum(weights[order]))[places]


def kaplan_meier(records: Records) -> tuple[Array, Array]:
    """The ages at which survival steps down, and the survival after each.

    A failure found at an inspection is shared among the steps that it may belong to, in proportion
    to their size, until nothing changes (Turnbull's self-consistent estimate).
    """
    failed = records.take(records.failed)
    ages, last = np.unique(failed.before, return_inverse=True)
    first = np.minimum(np.searchsorted(ages, failed.after, side="right"), last)
    alive = records.take(~records.failed)
    entered = _up_to(np.minimum(records.entry, np.nextafter(records.after, 0)), records.count, ages)
    watched = entered - _up_to(alive.after, alive.count, ages)
    steps = np.ones(len(ages))
    for _ in range(1 if (first == last).all() else 200):
        total = np.append(0, np.cumsum(steps))
        share = failed.count / np.maximum(total[last + 1] - total[first], 1e-300)
        edges = np.bincount(first, share, len(ages) + 1) - np.bincount(
            last + 1, share, len(ages) + 1
        )
        deaths = np.maximum(steps * np.cumsum(edges)[:-1], 0)
        at_risk = watched - (np.cumsum(deaths) - deaths)
        survival = np.cumprod(1 - np.minimum(deaths / np.maximum(at_risk, 1e-12), 1))
        steps = np.maximum(-np.diff(survival, prepend=1), 1e-9)
    return ages, survival


def mean_failures(records: Records) -> tuple[Array, Array]:
    """For a log: times, and the mean number of failures for each asset by then (Nelson's MCF)."""
    logged = records.take(~np.isnan(records.start))
    # Rounded, since a life's start and length need not add up to the next one's start exactly.
    start, end = logged.start.round(9), (logged.start + logged.after).round(9)
    times, at = np.unique(end[logged.failed], return_inverse=True)
    watched = _up_to(start, logged.count, times) - _up_to(end, logged.count, times)
    events = np.bincount(at, logged.events[logged.failed], len(times))
    return times, np.cumsum(events / np.maximum(watched, 1))
