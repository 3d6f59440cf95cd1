"""The paper's three queries, answered from a finished front."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import listing
from ...core.front.dominance import on_front
from ...core.front.limits import Requirement
from ...core.front.results import Solution
from .fleet import Fleet
from .orders import BUDGET
from .plan import decision, holding, spending
from .simulator.performance import Performance


@dataclass(frozen=True)
class QueryResult:
    key: str
    title: str
    text: str
    row: int | None = None
    """In the solution's alternatives. None if no stock will do."""
    total_cost: float | None = None


def available(unavailability: float) -> str:
    """The availability as a percentage, with enough digits to tell it from 100%."""
    decimals = 1 + sum(0 < unavailability < limit for limit in (0.1, 1e-3, 1e-4, 1e-5))
    return f"{1 - unavailability:.{decimals}%}"


def out_of_reach(target: float, floor: float) -> str:
    return (
        f"no stock can reach an availability of {100 * target:.10g}%. Even with unlimited spares "
        f"and teams it is {available(floor)}, because fitting a spare takes time."
    )


def _split(fleet: Fleet, row: Array, cost: float) -> str:
    money = spending(fleet, row, cost)
    shares = [
        f"{fleet.exact_money(money.now)} to spend now",
        *[f"{fleet.money(money.running)} of running costs"] * bool(money.running),
        *[f"{fleet.exact_money(money.owned)} of spares already owned"] * bool(money.owned),
    ]
    if len(shares) == 1:
        return f"{fleet.exact_money(money.now)}, all of it now,"
    return f"{fleet.money(cost)} ({listing(shares)})"


def requirements(fleet: Fleet) -> list[Requirement]:
    budget, target, found = fleet.settings.budget, fleet.settings.target_availability, []
    if budget is not None:
        found.append(
            Requirement("the budget", "cost", None, budget, "unavailability", "Best for the budget")
        )
    if target is not None:
        found.append(
            Requirement(
                "the target", "unavailability", None, 1 - target, "cost", "Cheapest for the target"
            )
        )
    elif budget is None and fleet.orders.budget is not None:
        # Every plan keeps it, so it only says what to aim for.
        found.append(Requirement(BUDGET, "cost", aim="unavailability", title="Best for the money"))
    return found


def results_of(fleet: Fleet, solution: Solution) -> list[QueryResult]:
    """One for each query that has been asked."""
    settings, stocks = fleet.settings, solution.alternatives
    front = np.flatnonzero(on_front(stocks.costs))
    cost, unavailability = stocks.values[front].T
    found = Performance.stored(solution.arrays)

    def pick(at: np.intp) -> tuple[int, str]:
        row = int(front[at])
        low, high = found.of(stocks.decisions[row]).interval
        return row, (
            f"plan {stocks.ids[row]}, with {holding(fleet, stocks.decisions[row])}, costs "
            f"{_split(fleet, stocks.decisions[row], cost[at])} and gives {available(unavailability[at])} availability "
            f"on average (95% range {available(high)} to {available(low)})"
        )

    results = []
    row: int | None
    if (purchase := settings.purchase_budget) is not None:
        row, text = pick(unavailability.argmin())
        text = f"For {fleet.exact_money(purchase)} to spend now, {text}."
        results.append(QueryResult("best_for_purchase_budget", "Best for the money", text, row))

    if (budget := settings.budget) is not None:
        row, least = None, settings.least_availability
        worth = f" that is available at least {100 * least:.10g}% of the time" if least else ""
        text = f"nothing fits. The cheapest plan{worth} costs {fleet.money(cost.min())}"
        cheapest = spending(fleet, stocks.decisions[front[cost.argmin()]], cost.min())
        if purchase is None and cheapest.now < cost.min() * (1 - 1e-9):
            text += (
                f", of which only {fleet.exact_money(cheapest.now)} is spent now. If the budget is "
                f"for that alone, give it as {settings.named('purchase_budget')}"
            )
        if cost.min() <= budget:
            row, text = pick(np.where(cost <= budget, unavailability, np.inf).argmin())
            unspent = stocks.values[row, 0] < 0.9 * budget < budget < cost.max()
            if unspent and "curve/part" not in solution.arrays:
                text += ". A better plan may fit, and the default search would look for it"
        text = f"For a budget of {fleet.money(budget)}, {text}."
        results.append(QueryResult("best_for_budget", "Best for the budget", text, row))

    if (target := settings.target_availability) is not None:
        reaching, floor = 1 - unavailability >= target, solution.details["unavailability_floor"]
        row, asked = None, f"{100 * target:.10g}%"
        if reaching.any():
            row, text = pick(np.where(reaching, cost, np.inf).argmin())
            text = f"For a target of {asked}, {text}."
            if 1 - found.of(stocks.decisions[row]).interval[1] < target:
                text += " The target is inside that range, so this plan may fall just short."
        elif 1 - floor < target:
            text = f"The target is too high: {out_of_reach(target, floor)}"
        else:
            text = (
                f"No plan that the search found reaches an availability of {asked}. The best "
                f"{'for the money to spend now ' * (purchase is not None)}"
                f"gives {available(unavailability.min())}, and unlimited spares {available(floor)}."
            )
        results.append(QueryResult("cheapest_for_target", "Cheapest for the target", text, row))

    if (price := settings.downtime_price) is not None:
        total = cost + price * unavailability * fleet.systems.sum() * fleet.hours
        row, text = pick(total.argmin())
        about = float(f"{total.min():.3g}")
        text = (
            f"At {fleet.money(price)} for each hour that a system is down, {text}. With its "
            f"downtime it comes to about {fleet.money(about)}, the lowest total."
        )
        results.append(
            QueryResult("lowest_total_cost", "Lowest total cost", text, row, total.min())
        )
    return results


def as_json(fleet: Fleet, solution: Solution) -> dict[str, Any]:
    stocks, found = solution.alternatives, Performance.stored(solution.arrays)
    # Ids change when plans are added or renumbered, so nothing that is saved is keyed by them.
    intervals = found.of_each(stocks.decisions).interval
    document: dict[str, Any] = {"intervals": dict(zip(stocks.ids, intervals, strict=True))}
    document["spending"] = {
        name: spending(fleet, row, cost)._asdict()
        for name, row, cost in zip(
            stocks.ids, stocks.decisions, stocks.values[:, 0].tolist(), strict=True
        )
    }
    for result in results_of(fleet, solution):
        entry: dict[str, Any] = {"id": None, "message": result.text}
        if result.row is not None:
            cost, unavailability = stocks.values[result.row].tolist()
            entry |= {
                "id": stocks.ids[result.row],
                "values": {"cost": cost, "unavailability": unavailability},
                "decision": decision(fleet, stocks.decisions[result.row]),
                "performance": found.of(stocks.decisions[result.row]).as_json(fleet),
            }
        if result.total_cost is not None:
            entry["total_cost"] = float(result.total_cost)
        document[result.key] = entry
    return document
