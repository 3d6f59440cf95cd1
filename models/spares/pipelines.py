"""Steady-state formulas for parts in transit and repair: METRIC's waits and the rule of thumb."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.messages import Message
from ...core.base.settings import mention
from .fleet import Fleet
from .parts import Parts

MAX_PIPELINE = 200_000
"""The search keeps the chance of every count up to a pipeline's, for each split of the stock."""


def time_in_service(parts: Parts, part: int | slice, interval: Array) -> tuple[Array, Array]:
    """The mean age of a part when it is removed, and the chance that it had failed."""
    life = parts.lives.estimate[part]
    return life.mean_until(interval), life.failed_by(interval)


def best_choices(parts: Parts) -> list[int]:
    """For each interval that is a decision, the choice with least downtime if spares abound."""
    best = []
    for part, options in parts.interval_choices.items():
        age, failed = time_in_service(parts, part, options)
        swap = failed * parts.replace_time[part] + (1 - failed) * parts.preventive_time[part]
        best.append(int((swap / age).argmin()))
    return best


def back_orders(stock: Array, pipeline: Array) -> Array:
    """E[max(X - stock, 0)] for X Poisson with mean `pipeline`."""
    from scipy.special import pdtrc

    at_least = np.where(stock > 0, pdtrc(np.maximum(stock - 1, 0), pipeline), 1.0)
    return np.maximum(pipeline * at_least - stock * pdtrc(stock, pipeline), 0)


@dataclass(frozen=True, eq=False)
class Pipelines:
    fleet: Fleet
    demand: Array
    """Removals an hour, by part and site."""
    orders: Array
    """Of those, the ones for which the site asks the depot."""
    repairs: Array
    """Repairs an hour by the depot's teams, by part."""
    returning: Array
    """By part: the mean number on their way to the depot's shelf, if none waits for a team."""
    resupply: Array
    """By part and site: the mean number on their way to its shelf, if the depot is never short."""

    @classmethod
    def of(cls, fleet: Fleet, life: Array | None = None) -> Pipelines:
        """`life` is each part's mean running time between removals. It defaults to the long run's."""
        parts = fleet.parts
        life = time_in_service(parts, slice(None), parts.interval)[0] if life is None else life
        demand = fleet.fitted * fleet.duty / life[:, None]
        total, kept = demand.sum(axis=1), parts.to_depot_share
        repaired = (demand * fleet.to_depot).sum(axis=1) + total * parts.repair_time
        returning = kept * repaired + parts.scrap_share * total * parts.lead_time
        local = demand * ((1 - parts.scrap_share) * parts.site_share)[:, None]
        resupply = (demand - local) * fleet.from_depot + local * parts.site_time[:, None]
        fitting = total * np.fmax(parts.replace_time, parts.preventive_time)
        away = returning + resupply.sum(axis=1) + fitting
        if away.max() > MAX_PIPELINE:
            raise InputError(
                Message(
                    f"About {away.max():.2g} of {parts.names[away.argmax()]} would be in repair, in "
                    f"transit or being fitted at once, and the limit is {MAX_PIPELINE:,}. Check that its "
                    f"times are in hours, and that ",
                    mention(fleet.settings, "service_life"),
                    " is in years.",
                ),
                table="parts",
            )
        return cls(
            fleet, demand, demand - local, total * kept * ~parts.by_contract, returning, resupply
        )

    @property
    def workload(self) -> float:
        """How many teams the repairs would keep busy."""
        return float(self.repairs @ self.fleet.parts.repair_time)

    def rule_of_thumb(self) -> Array:
        """Failure rate times turnaround for each store, and the workload in teams, rounded up.

        The depot takes whatever more a minimum order or a pack brings.
        """
        stock = np.ceil(np.column_stack([self.resupply, self.returning]) - 1e-9).astype(int)
        bought = self.fleet.orders.bought(stock.sum(axis=1))
        stock[:, -1] += self.fleet.orders.up(bought) - bought
        teams = max(int(np.ceil(self.workload - 1e-9)), self.fleet.fewest_teams)
        return self.fleet.row(stock, teams)

    def sufficient(self, chance: float) -> Array:
        """By formula, a row with about this chance that a store, or the teams, never run short.

        Of N requests, N · P(pipeline ≥ stock) are expected to find the shelf empty.
        """
        from scipy.stats import poisson

        fleet = self.fleet
        pipeline = np.append(np.column_stack([self.resupply, self.returning]), self.workload)
        rates = np.append(
            np.column_stack([self.demand, self.orders.sum(axis=1)]), self.repairs.sum()
        )
        allowed = -np.log(chance) / np.maximum(rates * fleet.hours, 1e-300)
        enough = poisson.isf(np.minimum(allowed, 0.999), np.maximum(pipeline, 1e-12)) + 1
        enough = np.where((allowed < 1) & (pipeline > 0), enough, 0).astype(int)
        row = fleet.row(fleet.stock(enough), max(enough[-1], fleet.fewest_teams))
        row[fleet.teams_column + 1 :] = [
            len(each) - 1 for each in fleet.parts.interval_choices.values()
        ]
        return row

    def team_wait(self, teams: int, spares: int) -> float:
        """Hours in the finite-source queue with spares, which is finite even under overload."""
        fitted = int(self.fleet.fitted.sum())
        if self.workload == 0:
            return 0.0
        at_depot = np.arange(fitted + spares + 1)
        in_service = np.minimum(at_depot[::-1] / fitted, 1)
        ratios = in_service[:-1] * self.workload / np.minimum(at_depot[1:], teams)
        weight = np.concatenate([[0], np.cumsum(np.log(ratios))])
        weight = np.exp(weight - weight.max())
        arrivals = weight @ in_service * self.repairs.sum()
        return float(weight @ np.maximum(at_depot - teams, 0) / arrivals)

    def waits(self, parts: Array, stock: Array, team_wait: float) -> Array:
        """Mean hours from a demand to its spare: expected back orders over the demand rate.

        `stock` has an entry for each of `parts` on its last axis but one, and stores on its last.
        """
        orders = self.orders[parts]
        returning = self.returning[parts] + self.repairs[parts] * team_wait
        depot_delay = back_orders(stock[..., -1], returning) / np.maximum(
            orders.sum(axis=1), 1e-300
        )
        on_order = self.resupply[parts] + orders * depot_delay[..., None]
        return back_orders(stock[..., :-1], on_order).sum(axis=-1) / self.demand[parts].sum(axis=1)
