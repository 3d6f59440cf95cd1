"""Compiled scoring, building and improving of schedules.

Everything here keeps within each period's hours and its capacity, which is 0 in a blackout. Periods
count from 0, and `risk` is summed over components. It is one file because Numba's cache notices
changes only in the file of the function that it holds.
"""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Array
from ....core.base.compiling import jit
from ..scoring import Tables

COST, SLOTS, RISK, FAILURES, SLOT_LIMIT = range(5)
"""Columns of the criteria, and of an aim: a weight for each, then the most slots to use."""
REFRESH = 256

compiled = jit(error_model="numpy")
inlined = jit(error_model="numpy", inline="always")


@compiled
def _uniform(state: Array) -> float:
    # Knuth's MMIX generator: NumPy's own would double the time that this file takes to compile.
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (state[0] >> np.uint64(11)) / 2.0**53


@inlined
def _below(state: Array, count: int) -> int:
    return int(_uniform(state) * count)


@compiled
def _tally(tables: Tables, schedule: Array, load: Array, risk: Array) -> tuple[float, float]:
    """Fill `load` and `risk`, and return the cost and the expected failures."""
    components, periods = schedule.shape
    wear, expected, job_cost = tables.wear, tables.failures, tables.job_cost
    for t in range(periods):
        load[t], risk[t] = 0, 0.0
    cost, failures = tables.base_cost, 0.0
    for c in range(components):
        serviced, last, own = 0, -1, 0.0
        for t in range(periods):
            risk[t] += wear[serviced, c, t - last]
            if schedule[c, t]:
                load[t] += 1
                cost += job_cost[c, t]
                own += expected[serviced, c, t - last]
                serviced, last = 1, t
        own += expected[serviced, c, periods - 1 - last]
        cost += own * tables.failure_cost[c] + tables.ending[c, last + 1]
        failures += own
    return cost, failures


@compiled
def _hours_in(schedule: Array, hours: Array, period: int) -> float:
    used = 0.0
    for c in range(len(schedule)):
        used += hours[c] * schedule[c, period]
    return used


@compiled
def score_all(tables: Tables, schedules: Array, out: Array, load: Array, risk: Array) -> None:
    """Each row of `out`, zero at first, gets the four criteria and the work over capacity."""
    for row in range(len(schedules)):
        out[row, COST], out[row, FAILURES] = _tally(tables, schedules[row], load, risk)
        for t in range(len(load)):
            out[row, SLOTS] += load[t] > 0
            out[row, RISK] = max(out[row, RISK], risk[t] / schedules.shape[1])
            out[row, 4] += max(load[t] - tables.capacity[t], 0)
            if load[t] and tables.room[t] < np.inf:
                out[row, 4] += _hours_in(schedules[row], tables.hours, t) > tables.room[t]


@compiled
def build(
    tables: Tables, schedule: Array, slots: Array, burden: Array, price: Array, ahead: Array
) -> None:
    """In each of `slots`, service the components that gain most over their next `ahead` periods.

    `burden` is indexed like `Tables.failures`, and `price` is what a job adds to it.
    """
    components, periods = schedule.shape
    last, gain, capacity = np.full(components, -1), np.zeros(components), tables.capacity
    for t in slots:
        for c in range(components):
            span, age, serviced = min(ahead[c], periods - 1 - t), t - last[c], int(last[c] >= 0)
            if_left = burden[serviced, c, age + span] - burden[serviced, c, age]
            gain[c] = if_left - burden[1, c, span] - price[c, t]
            # A job's gain counts for less as it takes more of the period's hours.
            gain[c] /= 1 + capacity[t] * tables.hours[c] / (tables.room[t] + 1e-300)
        left = tables.room[t]
        for _ in range(capacity[t]):
            best = 0
            for c in range(components):
                if tables.hours[c] > left:
                    gain[c] = 0.0
                if gain[c] > gain[best]:
                    best = c
            if gain[best] <= 0:
                break
            schedule[best, t], last[best], gain[best] = 1, t, 0.0
            left -= tables.hours[best]


@compiled
def _next_with(counts: Array, start: int, step: int) -> int:
    """The first place from `start`, in steps of 1 or -1 and wrapping round, with a count; or -1."""
    size = len(counts)
    place = start % size
    for _ in range(size):
        if counts[place]:
            return place
        place += step
        place = 0 if place == size else size - 1 if place < 0 else place
    return -1


@compiled
def _some_job(schedule: Array, period: int, state: Array) -> int:
    """A component that is serviced in `period`, which must have one."""
    c = _below(state, len(schedule))
    while not schedule[c, period]:
        c = c + 1 if c + 1 < len(schedule) else 0
    return c


@inlined
def _note(flips: Array, count: int, component: int, period: int) -> int:
    flips[count, 0], flips[count, 1] = component, period
    return count + 1


@compiled
def _propose(
    schedule: Array, load: Array, capacity: Array, near: int, state: Array, flips: Array
) -> int:
    """Write to `flips` the cells that one random move `near` a period changes, and count them."""
    components, periods = schedule.shape
    step = 1 if _uniform(state) < 0.5 else -1
    t, free = _next_with(load, near, step), _next_with(capacity, near, step)
    move, count = _uniform(state), 0
    if free < 0:
        return 0
    # A move of a whole period costs as much as all its jobs do, so large shops make fewer.
    if move < 0.25 and _uniform(state) * capacity[free] > 6:
        move = 0.25 + 3 * move
    if t < 0 or move < 0.05:  # fill a period with components that have no service close to it
        reach, first = 1 + _below(state, 12), _below(state, components)
        for offset in range(components):
            c, clear = (first + offset) % components, True
            for u in range(max(free - reach, 0), min(free + reach + 1, periods)):
                clear = clear and not schedule[c, u]
            if clear and load[free] + count < capacity[free]:
                count = _note(flips, count, c, free)
    elif move < 0.25:  # move all of a period's work, or drop it
        to = _next_with(capacity, t + step * (1 + int(3 * _uniform(state) ** 2)), step)
        room = capacity[to] - load[to] if move < 0.21 else 0
        for c in range(components):
            if schedule[c, t]:
                count = _note(flips, count, c, t)
                if room > 0 and not schedule[c, to]:
                    count, room = _note(flips, count, c, to), room - 1
    elif move < 0.35:  # drop a job
        count = _note(flips, count, _some_job(schedule, t, state), t)
    elif move < 0.6:  # add a job, in place of another if the period is full
        t, c = free if move < 0.4 else t, _below(state, components)
        if not schedule[c, t] and load[t] >= capacity[t]:
            count = _note(flips, count, _some_job(schedule, t, state), t)
        count = _note(flips, count, c, t)
    else:  # shift a job to a neighbouring slot, swapping with another if that is full
        c = _some_job(schedule, t, state)
        to = _next_with(load if move < 0.9 else capacity, t + step, step)
        if move < 0.7:
            to = _next_with(load, to + step, step)
        count = _note(flips, count, c, t)
        if not schedule[c, to]:
            if load[to] >= capacity[to]:
                other = _some_job(schedule, to, state)
                count = _note(flips, count, other, to)
                if not schedule[other, t]:
                    count = _note(flips, count, other, t)
            count = _note(flips, count, c, to)
    return count


@inlined
def _flip(schedule: Array, load: Array, c: int, t: int) -> int:
    """Add or remove one job, returning 1 or -1."""
    sign = -1 if schedule[c, t] else 1
    schedule[c, t] = sign > 0
    load[t] += sign
    return sign


@compiled
def _within_hours(
    tables: Tables, schedule: Array, load: Array, state: Array, flips: Array, count: int
) -> int:
    """Add to a move until it keeps to the hours, and count its flips again.

    A move adds jobs to one period, or swaps two. Jobs are pushed out of a period that is then too
    full, into the one that the move came from if they fit there.
    """
    hours, room, proposed = tables.hours, tables.room, count
    for k in range(count):
        _flip(schedule, load, flips[k, 0], flips[k, 1])
    checked = -1
    for k in range(proposed):
        added, t, origin = flips[k, 0], flips[k, 1], flips[0, 1]
        if not schedule[added, t] or t == checked or room[t] == np.inf:
            continue
        checked = t
        while _hours_in(schedule, hours, t) > room[t]:
            c = (
                added
                if hours[added] > room[t] and schedule[added, t]
                else _some_job(schedule, t, state)
            )
            if c == added and hours[c] <= room[t]:
                c = _some_job(schedule, t, state)
            _flip(schedule, load, c, t)
            count = _note(flips, count, c, t)
            has_place = origin != t and load[origin] < tables.capacity[origin]
            if (
                has_place
                and not schedule[c, origin]
                and _hours_in(schedule, hours, origin) + hours[c] <= room[origin] * (1 - 1e-12)
            ):
                _flip(schedule, load, c, origin)
                count = _note(flips, count, c, origin)
    for k in range(count):
        _flip(schedule, load, flips[k, 0], flips[k, 1])
    return count


@compiled
def mutate_all(tables: Tables, schedules: Array, loads: Array, moves: Array, state: Array) -> None:
    flips, timed = np.zeros((5 * schedules.shape[1] + 4, 2), np.int64), tables.room.min() < np.inf
    for row in range(len(schedules)):
        schedule, load = schedules[row], loads[row]
        for _ in range(moves[row]):
            near = _below(state, len(load))
            count = _propose(schedule, load, tables.capacity, near, state, flips)
            if timed:
                count = _within_hours(tables, schedule, load, state, flips, count)
            for k in range(count):
                _flip(schedule, load, flips[k, 0], flips[k, 1])


@jit(error_model="numpy", fastmath=True)
def _strain(
    risk: Array, load: Array, aim: Array, ceiling: float, unit: float, slot_penalty: float
) -> tuple[float, float]:
    """The part of an aim that is not a sum over jobs, and the risk above the ceiling.

    The peak is softened to a 64-norm of risk in `unit`s, so that lowering one of several equal
    peaks counts as progress.
    """
    excess, powers, slots = 0.0, 0.0, 0
    for t in range(len(risk)):
        excess += max(risk[t] - ceiling, 0.0)
        powers += min(max(risk[t] / unit, 0.01), 100.0) ** 64
        slots += load[t] > 0
    peak = unit * powers ** (1 / 64)
    over_limit = max(slots - aim[SLOT_LIMIT], 0.0)
    return aim[SLOTS] * slots + aim[RISK] * peak + slot_penalty * over_limit, excess


@compiled
def anneal(
    tables: Tables, schedule: Array, aim: Array, moves: int, heat: float, state: Array
) -> None:
    """Lower a weighted sum of the criteria in place, by simulated annealing from `heat` to 0.

    Risk above the ceiling outweighs all else. With no weights, it stops once there is none.
    """
    components, periods = schedule.shape
    wear, expected, capacity = tables.wear, tables.failures, tables.capacity
    job_cost, failure_cost, ending = tables.job_cost, tables.failure_cost, tables.ending
    load, risk, trial = np.zeros(periods, np.int64), np.zeros(periods), np.zeros(periods)
    flips, timed = np.zeros((5 * components + 4, 2), np.int64), tables.room.min() < np.inf
    _tally(tables, schedule, load, risk)
    ceiling = (tables.max_risk + 1e-13) * components
    repairing = aim[COST] + aim[SLOTS] + aim[RISK] + aim[FAILURES] == 0
    strain, excess, unit, worst = 0.0, 0.0, 1.0, 0
    for move in range(moves):
        if move % (8 if excess else REFRESH) == 0:
            for t in range(periods):
                worst = t if risk[t] > risk[worst] else worst
            unit = risk[worst] + 1e-300
            strain, excess = _strain(risk, load, aim, ceiling, unit, tables.slot_penalty)
        if repairing and excess == 0:
            return
        near = _below(state, periods)
        if _uniform(state) < (0.8 if excess else 0.05):
            near = max(worst - 1 - int(16 * _uniform(state) ** 2), 0)
        count = _propose(schedule, load, capacity, near, state, flips)
        if timed:
            count = _within_hours(tables, schedule, load, state, flips, count)
        for t in range(periods):
            trial[t] = risk[t]
        change = 0.0
        for k in range(count):
            c, t = flips[k, 0], flips[k, 1]
            sign = _flip(schedule, load, c, t)
            last, end = t - 1, min(t + 1, periods - 1)
            while last >= 0 and not schedule[c, last]:
                last -= 1
            while end < periods - 1 and not schedule[c, end]:
                end += 1
            serviced = int(last >= 0)
            for u in range(t + 1, end + 1):
                trial[u] += sign * (wear[1, c, u - t] - wear[serviced, c, u - last])
            split = expected[serviced, c, t - last] + expected[1, c, end - t]
            failures = split - expected[serviced, c, end - last]
            cost = job_cost[c, t] + failure_cost[c] * failures
            if end == t or not schedule[c, end]:
                cost += ending[c, t + 1] - ending[c, last + 1]
            change += sign * (aim[COST] * cost + aim[FAILURES] * failures)
        new_strain, new_excess = _strain(trial, load, aim, ceiling, unit, tables.slot_penalty)
        change += new_strain - strain + 1e6 * (new_excess - excess)
        if change < -heat * (1 - move / moves) * np.log(1 - _uniform(state)):
            risk, trial, strain, excess = trial, risk, new_strain, new_excess
        else:
            for k in range(count):
                _flip(schedule, load, flips[k, 0], flips[k, 1])


@compiled
def replan(tables: Tables, schedule: Array, load: Array, places: Array, aim: Array) -> None:
    """Give each component in turn its best services for cost and failures, in the `places` left.

    This is a shortest path over periods, so it is exact when components do not compete.
    """
    components, periods = schedule.shape
    expected = tables.failures
    best, before, used = np.zeros(periods), np.zeros(periods, np.int64), np.zeros(periods)
    for t in range(periods):
        used[t] = _hours_in(schedule, tables.hours, t)
    for c in range(components):
        per_failure = aim[COST] * tables.failure_cost[c] + aim[FAILURES]
        total, final = per_failure * expected[0, c, periods] + aim[COST] * tables.ending[c, 0], -1
        for t in range(periods):
            load[t] -= schedule[c, t]
            used[t] = (used[t] - tables.hours[c] * schedule[c, t]) * (load[t] > 0)
            schedule[c, t], best[t] = 0, np.inf
            if load[t] >= places[t] or used[t] + tables.hours[c] > tables.room[t]:
                continue
            least, before[t] = per_failure * expected[0, c, t + 1], -1
            for s in range(t):
                through = best[s] + per_failure * expected[1, c, t - s]
                if through < least:
                    least, before[t] = through, s
            best[t] = least + aim[COST] * tables.job_cost[c, t]
            rest = (
                per_failure * expected[1, c, periods - 1 - t] + aim[COST] * tables.ending[c, t + 1]
            )
            if best[t] + rest < total:
                total, final = best[t] + rest, t
        while final >= 0:
            schedule[c, final] = 1
            load[final] += 1
            used[final] += tables.hours[c]
            final = before[final]
