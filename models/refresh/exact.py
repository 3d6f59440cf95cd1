"""Dynamic programming over the stretches. They are independent, so means and variances add."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Array
from ...core.front.dominance import distinct_front
from ...core.front.limits import Limits
from .system import System

MAX_LABELS, MAX_WORK = 100_000, 3_000_000
"""For a whole front: the most part-schedules kept for one year, and compared over all years."""
MERGED_LABELS = 10_000
"""The most that are kept for one year once near ties are merged."""
FINEST = 1e-4
"""The narrowest box within which variances count as tied, in their logarithm."""


@dataclass(frozen=True, eq=False)
class Front:
    schedules: Array
    tolerance: float
    """0 if the front is whole. Otherwise every schedule left out is matched by one that is no
    dearer and has no more refreshes, and whose variance is greater by at most this share."""


def whole_front(
    system: System,
    report: Callable[[float], None] = lambda done: None,
    limits: Limits | None = None,
) -> Front:
    """One schedule for each point of the front, or for each near tie if they are too many.

    A schedule on the front reaches each of its refreshes by a way that no other way beats, so
    each year keeps only the front of (mean, variance, refreshes) so far. With `limits`, it drops
    the ways that cannot end within them, and under a least number of refreshes it keeps a front
    for each count.
    """
    counts = np.broadcast_to(np.arange(system.horizon + 1) < system.horizon, system.means.shape)
    steps = np.stack([system.means, system.variances, counts], axis=-1)
    if whole := _front(steps, system.allowed, limits, lambda done: report(done**3 / 2), 0):
        return whole
    # Discounting makes near ties of all the ways to end, so from the end few are carried along.
    steps, allowed = steps[::-1, ::-1].swapaxes(0, 1), system.allowed[::-1, ::-1].T
    merged = _front(steps, allowed, limits, lambda done: report((1 + done**3) / 2), FINEST)
    assert merged is not None
    return Front(np.roll(merged.schedules[:, ::-1], 1, axis=1), merged.tolerance)


def _front(
    steps: Array,
    allowed: Array,
    limits: Limits | None,
    report: Callable[[float], None],
    width: float,
) -> Front | None:
    """With boxes of no `width` nothing is merged, and it is None if that takes too much work.

    A label is a mean, the least variance of all the ways that it stands for, a count, and its own
    variance. The ratio of the two variances at the end gives the tolerance.
    """
    horizon, to_come = len(allowed) - 1, _least_to_come(steps, allowed)
    most = np.maximum(limits.high, 0) * (1 + 1e-9) if limits else np.full(3, np.inf)
    room = most ** [1, 2, 1] - to_come
    by_count = limits is not None and limits.low[2] > 0
    steps, work = steps[..., [0, 1, 2, 1]], 0
    labels, schedules = [np.zeros((1, 4))], [np.zeros((1, horizon // 8 + 1), dtype=np.uint8)]
    for end in range(1, horizon + 1):
        starts = np.flatnonzero(allowed[:, end])
        if len(starts) == 0:
            labels.append(labels[0][:0])
            schedules.append(schedules[0][:0])
            continue
        reached = np.concatenate([labels[start] + steps[start, end] for start in starts])
        work += len(reached)
        # Years to come are seldom less work than this one, so a hopeless try is given up early.
        if not width and work + len(reached) * allowed[:, end + 1 :].any(axis=0).sum() > MAX_WORK:
            return None
        if limits:
            rows = np.flatnonzero((reached[:, :3] <= room[end]).all(axis=1))
            rows = rows[_unbeaten(reached[rows], by_count)]
        else:
            rows = _unbeaten(reached, by_count)
        kept = reached[rows]
        if width:
            left, kept, width = _merged(kept, to_come[end, 1], width, by_count)
            rows = rows[left]
        elif len(rows) > MAX_LABELS:
            return None
        marks = np.concatenate([schedules[start] for start in starts])[rows]
        marks[:, end // 8] |= 128 >> end % 8
        labels.append(kept)
        schedules.append(marks)
        report(end / horizon)
    least, own = labels[-1][:, 1], labels[-1][:, 3]
    excess = np.divide(own - least, least, out=np.zeros(len(own)), where=own > least)
    found = np.unpackbits(schedules[-1], axis=1, count=horizon).astype(bool)
    return Front(found, float(excess.max(initial=0)))


def _least_to_come(steps: Array, allowed: Array) -> Array:
    """For each year, the least mean, variance and refreshes from there to the end."""
    least = np.zeros((len(allowed), 3))
    for start in range(len(allowed) - 2, -1, -1):
        least[start] = (steps[start] + least)[allowed[start]].min(axis=0, initial=1e300)
    return least


def _unbeaten(labels: Array, by_count: bool) -> Array:
    # The cheapest of each count beats most of the rest, which then need no sorting.
    mean, variance, count = labels[:, 0], labels[:, 1], labels[:, 2].astype(int)
    lowest, its_variance = np.full((2, count.max(initial=0) + 1), np.inf)
    np.minimum.at(lowest, count, mean)
    leads = mean == lowest[count]
    its_variance[count[leads]] = variance[leads]
    rows = np.flatnonzero(leads | (variance < its_variance[count]))
    costs = labels[rows, :3]
    return rows[distinct_front(np.column_stack([costs, -costs[:, 2]]) if by_count else costs)]


def _merged(
    labels: Array, to_come: float, width: float, by_count: bool
) -> tuple[Array, Array, float]:
    """The rows that stand for the rest, their labels, and the width that left few enough.

    Only the variance is coarsened, so the cheapest way to each count always stays.
    """
    logs = np.log(labels[:, 1] + to_come + 1e-300)
    while True:
        boxes = labels.copy()
        boxes[:, 1] = np.floor((logs - logs.min(initial=0)) / width)
        rows = _unbeaten(boxes, by_count)
        if len(rows) <= min(MAX_LABELS, MERGED_LABELS):
            break
        width *= 1.25
    # A dropped label is matched by one in a lower box, or by one in its own, which must own up.
    box = np.unique(boxes[:, 1], return_inverse=True)[1]
    least = np.full(len(labels), np.inf)
    dropped = np.delete(np.arange(len(labels)), rows)
    np.minimum.at(least, box[dropped], labels[dropped, 1])
    kept = labels[rows]
    kept[:, 1] = np.minimum(kept[:, 1], least[box[rows]])
    return rows, kept, width


def cheapest(system: System, refresh_cost: float) -> Array:
    """The schedule with the lowest expected cost, were a refresh to cost this."""
    costs = system.buy_means + refresh_cost * system.refresh_discounts
    costs = np.where(system.allowed, costs, np.inf)
    best, previous = np.zeros(system.horizon + 1), np.zeros(system.horizon + 1, dtype=int)
    for end in range(1, system.horizon + 1):
        ways = best[:end] + costs[:end, end]
        previous[end] = ways.argmin()
        best[end] = ways[previous[end]]
    years = [previous[-1]]
    while years[-1]:
        years.append(previous[years[-1]])
    return system.schedule(years[:-1])


def cheapest_by_refresh_cost(system: System) -> tuple[Array, Array]:
    """The refresh costs, rising from 0, at which the cheapest schedule changes, and to what.

    Each schedule's cost is a straight line in the refresh cost. Where two neighbours on the lower
    envelope cross, either a third lies below them or that is a point of change.
    """

    def line(refresh_cost: float) -> tuple[Array, float, float]:
        schedule = cheapest(system, refresh_cost)
        buys = float(system.total(system.buy_means, schedule[None])[0])
        return schedule, buys, float(schedule @ system.refresh_discounts[:-1])

    prohibitive = 1 + 1e3 * system.buy_means.max() / system.discounts[-1]
    found, changes, pending = [line(0.0)], [0.0], [line(prohibitive)]
    while pending:
        (_, buys, slope), (_, next_buys, next_slope) = found[-1], pending[-1]
        if slope - next_slope <= 1e-12 * slope:
            pending.pop()
            continue
        crossing = max((next_buys - buys) / (slope - next_slope), changes[-1])
        between = line(crossing)
        if between[1] + crossing * between[2] < (buys + crossing * slope) * (1 - 1e-10):
            pending.append(between)
        else:
            found.append(pending.pop())
            changes.append(crossing)
    lasting = np.diff(changes, append=np.inf) > 1e-9 * np.array(changes)
    return np.array(changes)[lasting], np.array([each[0] for each in found])[lasting]


def count_schedules(system: System) -> int:
    ways = [1]
    for end in range(1, system.horizon + 1):
        ways.append(sum(ways[start] for start in np.flatnonzero(system.allowed[:, end])))
    return ways[-1]


def every_schedule(system: System) -> Array:
    """All that the rules allow. Built from the end, so dead ends are never followed."""
    horizon = system.horizon
    onward = {horizon: np.zeros((1, horizon), dtype=bool)}
    reachable = np.arange(horizon + 1) == 0
    for end in range(1, horizon + 1):
        reachable[end] = (reachable & system.allowed[:, end]).any()
    for start in np.flatnonzero(reachable[:-1])[::-1].tolist():
        ends = np.flatnonzero(system.allowed[start] & reachable).tolist()
        onward[start] = np.concatenate([onward[horizon][:0], *(onward[end] for end in ends)])
        onward[start][:, start] = start > 0
    return onward[0]
