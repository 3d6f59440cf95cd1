"""Plans taken from the saved curve and added to the front: for a question, or within limits."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...core.base.arrays import Array
from ...core.front.limits import Limits
from ...core.front.results import Evidence, Solution
from ...core.jobs.run import Run
from .fleet import Fleet
from .search.between import Between
from .search.corrected import affordable, corrected_down, spread_points
from .search.curve import Curve, Formulas
from .simulator.performance import Performance, assess
from .simulator.simulate import fresh_streams

QUESTIONS = ("budget", "target_availability", "downtime_price")
CLOSE = 0.001
"""A difference in cost of this share is not worth simulating further plans for."""


def _asked(fleet: Fleet) -> list[tuple[int, float]]:
    values = (getattr(fleet.settings, name) for name in QUESTIONS)
    return [(kind, value) for kind, value in enumerate(values) if value is not None]


def _open(fleet: Fleet, solution: Solution) -> list[tuple[int, float]]:
    done = solution.arrays.get("asked", np.zeros((0, 2))).tolist()
    return [each for each in _asked(fleet) if list(each) not in done]


def has_open_queries(fleet: Fleet, solution: Solution) -> bool:
    return "curve/part" in solution.arrays and bool(_open(fleet, solution))


def _estimates(fleet: Fleet, curve: Curve, solution: Solution) -> tuple[Array, Array]:
    """Each point's cost and unavailability, in line with the points that have been simulated."""
    found = Performance.stored(solution.arrays)
    prices = np.array([fleet.price_of(row) for row in found.rows])
    points = np.minimum(np.searchsorted(curve.price, prices * (1 - 1e-12)), len(curve.price) - 1)
    own = np.array(
        [(curve.row(fleet, p) == row).all() for p, row in zip(points, found.rows, strict=True)]
    )
    own |= not own.any()
    prices, (cost, down) = prices[own], found.values[own].T
    order = np.argsort(prices)
    bills = np.interp(curve.price, prices[order], (cost - prices)[order])
    return curve.price + bills, corrected_down(curve, prices, down)


def with_plans(
    fleet: Fleet, solution: Solution, rows: Iterable[Array], run: Run, limits: Limits | None = None
) -> Solution:
    """With those of `rows` that are new, scored on the front's own random numbers."""
    found = Performance.stored(solution.arrays)
    known = {row.tobytes() for row in solution.alternatives.decisions}
    fresh = {row.tobytes(): row for row in rows if row.tobytes() not in known}
    if not fresh:
        return solution
    message = "Checking further plans on fresh random numbers"
    new = assess(fleet, np.array([*fresh.values()]), fresh_streams(fleet, run.seed), run, message)
    allowed = new.values[:, 1] <= fleet.settings.most_unavailability
    kept = new[allowed & limits.met_by(new.values) if limits else allowed]
    solution = solution.plus(kept.values, kept.rows)
    return replace(solution, arrays={**solution.arrays, **vars(found.plus(new))})


def for_target(fleet: Fleet, curve: Curve, solution: Solution, most: float, run: Run) -> Solution:
    """Close in on the cheapest point that is down no more than `most`."""
    for _ in range(3 if fleet.large else 6):
        _, down = _estimates(fleet, curve, solution)
        point = min(int(np.searchsorted(-down, -most)), len(down) - 1)
        # A little to the safe side, so that a large fleet needs few tries.
        safe = max(
            int(np.searchsorted(curve.price, curve.price[point] * (1 + CLOSE), "right")) - 1, point
        )
        points = [safe] if fleet.large else [safe, max(point - 1, 0)]
        before, solution = (
            solution,
            with_plans(fleet, solution, (curve.row(fleet, p) for p in points), run),
        )
        cost, reached = solution.alternatives.values.T
        settled = _estimates(fleet, curve, solution)
        wanted = settled[0][min(int(np.searchsorted(-settled[1], -most)), len(down) - 1)]
        if solution is before or (
            fleet.large and (cost[reached <= most] <= wanted * (1 + 3 * CLOSE)).any()
        ):
            break
    return _in_place_of_last_step(fleet, curve, solution, most, run)


def _allowance(fleet: Fleet, run: Run) -> int:
    return affordable(fleet, fresh_streams(fleet, run.seed).lives)


def _with_best(
    between: Between, solution: Solution, most: float, run: Run
) -> tuple[Solution, Array, Array]:
    """With the best plans within this price, and their prices and simulated values.

    The formulas are rough for a small fleet, where it is cheap to simulate the runners-up too.
    """
    fleet, plans = between.formulas.fleet, between.best(most)
    plans = plans[np.arange(len(plans.rows))[: np.clip(_allowance(fleet, run) // 40, 1, 10)]]
    solution = with_plans(fleet, solution, plans.rows, run)
    found = Performance.stored(solution.arrays)
    return solution, plans.price, np.reshape([found.of(row).values for row in plans.rows], (-1, 2))


def _in_place_of_last_step(
    fleet: Fleet, curve: Curve, solution: Solution, most: float, run: Run
) -> Solution:
    """The curve's last step may overshoot the target, where a cheaper mix of spares would do."""
    cost, down = _estimates(fleet, curve, solution)
    point = int(np.searchsorted(-down, -most))
    values, rows = solution.alternatives.values, solution.alternatives.decisions
    if not 0 < point < len(down) or not (values[:, 1] <= most).any():
        return solution
    between, low = Between(Formulas(fleet), curve), curve.price[point - 1]
    high = min(fleet.price_of(row) for row in rows[values[:, 1] <= most])
    near = 3 * CLOSE * cost[point]
    for turn in range(min(_allowance(fleet, run) // 3, 10)):
        if abs(high - low) <= near:
            break
        # Halving finds the price, and the next plan down shows when it has been found.
        halving = turn % 2 and low < high
        tried = (low + high) / 2 if halving else high - near
        solution, prices, values = _with_best(between, solution, tried, run)
        if (values[:, 1] <= most).any():
            high = prices[values[:, 1] <= most].min()
        elif halving:
            low = tried
        else:
            break
    return solution


def for_budget(fleet: Fleet, curve: Curve, solution: Solution, budget: float, run: Run) -> Solution:
    """With the curve's last point that fits, and the best plans between it and the next."""
    cost, _ = _estimates(fleet, curve, solution)
    if not (cost <= budget).any():
        return solution
    point = int(np.flatnonzero(cost <= budget)[-1])
    bills = cost[point] - curve.price[point]
    # Repair bills move a little with the stock, so the plain point is tried too.
    spends = (budget - cost[point], 0)[: 1 + bool(bills > 1e-9 * curve.price[point])]
    solution = with_plans(fleet, solution, (curve.row(fleet, point, s) for s in spends), run)
    if point == len(cost) - 1 or (fleet.large and cost[point + 1] - cost[point] <= CLOSE * budget):
        return solution
    between, most = Between(Formulas(fleet), curve), budget - bills
    for _ in range(3):
        solution, prices, values = _with_best(between, solution, most, run)
        if not len(values) or values[best := values[:, 1].argmin(), 0] <= budget:
            break
        most = prices[best] - (values[best, 0] - budget)
    return solution


def answered(fleet: Fleet, evidence: Evidence, solution: Solution, run: Run) -> Solution:
    """With the curve's own best plan for each question that has not been put to it yet."""
    curve, questions = Curve.stored(solution.arrays), _open(fleet, solution)
    if curve is None:
        return solution
    for done, (kind, value) in enumerate(questions):
        part = run.part(done / len(questions), done / len(questions))
        cost, down = _estimates(fleet, curve, solution)
        if QUESTIONS[kind] == "target_availability":
            solution = for_target(fleet, curve, solution, 1 - value, part)
        elif QUESTIONS[kind] == "downtime_price":
            total = cost + value * down * fleet.systems.sum() * fleet.hours
            point = np.where(down <= fleet.settings.most_unavailability, total, np.inf).argmin()
            solution = with_plans(fleet, solution, [curve.row(fleet, int(point))], part)
        else:
            solution = for_budget(fleet, curve, solution, value, part)
    asked = np.vstack([solution.arrays.get("asked", np.zeros((0, 2))), *questions])
    return replace(solution, arrays={**solution.arrays, "asked": asked})


def within_limits(
    fleet: Fleet, curve: Curve, solution: Solution, limits: Limits, run: Run
) -> Solution:
    cost, down = _estimates(fleet, curve, solution)
    inside = limits.met_by(np.column_stack([cost, down])) & (
        down <= fleet.settings.most_unavailability
    )
    size = int(np.clip(_allowance(fleet, run) // 3, 4, 40))
    points = spread_points(curve, down, 1, size, np.flatnonzero(inside))
    solution = with_plans(fleet, solution, (curve.row(fleet, p) for p in points), run, limits)
    if np.isfinite(limits.high[0]):
        solution = for_budget(fleet, curve, solution, limits.high[0], run.part(1, 1))
    if limits.high[1] < 1:
        solution = for_target(fleet, curve, solution, limits.high[1], run.part(1, 1))
    return solution
