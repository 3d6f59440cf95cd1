"""A Lagrangian lower bound on any weighted sum of the four criteria.

With x the jobs, y the open periods and rₜ the risk in period t, four kinds of constraint are priced:

    x(c, t) ≤ y(t)                         by λ(c, t) ≥ 0
    Σ_c x(c, t) ≤ capacity · y(t)          by π(t) ≥ 0
    Σ_c s(c, t) x(c, t) ≤ capacity · y(t)  by ρ(t) ≥ 0, with s = capacity · hours / room
    rₜ ≤ peak ≤ ceiling                    by μ(t) ≥ 0

Each component is then a shortest path through the periods, each y(t) is 0 or 1 by the sign of its
price, and the peak is at one end of its range. Any prices give a valid bound. They are improved by
the volume algorithm: steps along a running average of subgradients, from the best prices so far.
"""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Array
from ....core.base.compiling import jit
from ..scoring import Tables


@jit(error_model="numpy")
def relaxed(
    tables: Tables, weights: Array, job_price: Array, risk_price: Array, jobs: Array, risk: Array
) -> float:
    """The sum of the components' shortest paths. Their `jobs` and mean `risk` are filled in."""
    components, periods = jobs.shape
    # Place 0 is the start of the plan, and place t + 1 a service in period t.
    best, before = np.zeros(periods + 1), np.zeros(periods + 1, np.int64)
    so_far, stretch = np.zeros(periods + 1), np.zeros((2, periods + 1))
    total = weights[0] * tables.base_cost
    jobs[:], risk[:] = 0, 0
    for c in range(components):
        per_failure = weights[0] * tables.failure_cost[c] + weights[3]
        wear = tables.wear[:, c]
        # Reversed, so that the loops over earlier services run forwards through memory.
        worn = wear[1, ::-1] / components
        for serviced in range(2):
            for length in range(periods + 1):
                stretch[serviced, periods - length] = (
                    per_failure * tables.failures[serviced, c, length]
                )
        so_far[0] = 0.0
        for end in range(1, periods + 1):
            price, shift = risk_price[end - 1], periods - end
            so_far[0] += price * wear[0, end] / components
            if price > 0:
                for start in range(1, end):
                    so_far[start] += price * worn[shift + start]
            least, before[end] = so_far[0] + stretch[0, shift], 0
            if tables.capacity[end - 1] == 0 and end < periods:
                so_far[end] = np.inf
                continue
            for start in range(1, end):
                through = so_far[start] + stretch[1, shift + start]
                if through < least:
                    least, before[end] = through, start
            best[end] = least + weights[0] * tables.job_cost[c, end - 1] + job_price[c, end - 1]
            so_far[end] = best[end] if tables.capacity[end - 1] else np.inf
        least, last = np.inf, 0
        for start in range(periods + 1):
            through = (
                so_far[start] + stretch[min(start, 1), start] + weights[0] * tables.ending[c, start]
            )
            if through < least:
                least, last = through, start
        total += least
        end = periods
        while True:
            for t in range(last, end):
                risk[t] += wear[min(last, 1), t + 1 - last] / components
            if last == 0:
                break
            jobs[c, last - 1] = 1
            end, last = last, before[last]
    return total


def lower_bounds(tables: Tables, weights: Array, targets: Array, rounds: int) -> Array:
    """For each row of weights. `targets` are the best known values, which set the step's length."""
    return np.array([_bound(tables, *each, rounds) for each in zip(weights, targets, strict=True)])


@jit(error_model="numpy")
def _bound(tables: Tables, weights: Array, target: float, rounds: int) -> float:
    components, periods = tables.job_cost.shape
    capacity = tables.capacity
    jobs, risk, job_price = (
        np.zeros((components, periods)),
        np.zeros(periods),
        np.zeros((components, periods)),
    )
    # The rows are λ for each component, then π, μ and ρ. `scale` evens out their steps.
    best_prices, direction = (
        np.zeros((components + 3, periods)),
        np.zeros((components + 3, periods)),
    )
    prices = np.zeros((components + 3, periods))
    size = np.zeros((components, periods))
    for t in range(periods):
        for c in range(components):
            size[c, t] = capacity[t] * min(tables.hours[c] / (tables.room[t] + 1e-300), 2.0)
        # The opening of a period is first charged to whichever limit the average job presses more.
        tighter = components + 2 * (size[:, t].mean() > 1)
        prices[tighter, t] = weights[1] / max(capacity[t], 1)
        prices[components + 1, t] = weights[2] / periods
    risk_scale = 4.0 * components**2
    best, step, stalled = -np.inf, 0.3, 0
    for turn in range(rounds):
        for c in range(components):
            for t in range(periods):
                job_price[c, t] = prices[c, t] + prices[components, t]
                job_price[c, t] += size[c, t] * prices[components + 2, t]
                if tables.hours[c] > tables.room[t]:
                    job_price[c, t] = np.inf
        value = relaxed(tables, weights, job_price, prices[components + 1], jobs, risk)
        excess = prices[components + 1].sum() - weights[2]
        value -= max(excess, 0.0) * tables.max_risk
        # At an excess of 0 any peak is a subgradient, and the mean risk keeps the prices' sum.
        priced, level = 0, 0.0
        for t in range(periods):
            if prices[components + 1, t] > 0:
                priced, level = priced + 1, level + risk[t]
        peak = (
            min(level / priced, tables.max_risk)
            if priced and excess < 1e-9 * weights[2]
            else tables.max_risk
        )
        blend = 1.0 if turn == 0 else 0.08
        for t in range(periods):
            opening, load = weights[1] - capacity[t] * prices[components, t], 0.0
            opening, taken = opening - capacity[t] * prices[components + 2, t], 0.0
            for c in range(components):
                opening, load = opening - prices[c, t], load + jobs[c, t]
                taken += size[c, t] * jobs[c, t]
            opened = 1.0 if opening < 0 and capacity[t] else 0.0
            value += opened * opening
            for c in range(components):
                direction[c, t] += blend * (jobs[c, t] - opened - direction[c, t])
            direction[components, t] += blend * (
                load - opened * capacity[t] - direction[components, t]
            )
            direction[components + 1, t] += blend * (risk[t] - peak - direction[components + 1, t])
            if tables.room[t] < np.inf:
                direction[components + 2, t] += blend * (
                    taken - opened * capacity[t] - direction[components + 2, t]
                )
        if value > best:
            best, stalled, step = value, 0, min(step * 1.1, 2.0)
            best_prices[:] = prices
        else:
            stalled += 1
            if stalled % 8 == 0:
                step *= 0.66
        if target - best < 1e-5 or step < 1e-4:
            break
        length = 1e-300
        for row in range(components + 3):
            for t in range(periods):
                scale = (
                    1.0
                    if row < components
                    else risk_scale
                    if row == components + 1
                    else 1 / max(capacity[t], 1)
                )
                moving = direction[row, t] > 0 or best_prices[row, t] > 0
                prices[row, t] = scale * direction[row, t] * moving
                length += prices[row, t] * direction[row, t]
        for row in range(components + 3):
            for t in range(periods):
                prices[row, t] = max(
                    best_prices[row, t] + step * (target - best) / length * prices[row, t], 0.0
                )
        total = prices[components + 1].sum()
        if total < weights[2] or peak < tables.max_risk:
            for t in range(periods):
                prices[components + 1, t] = (
                    prices[components + 1, t] * weights[2] / total
                    if total
                    else weights[2] / periods
                )
    return best
