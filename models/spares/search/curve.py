"""The best-value curve: all parts' chains merged in order of availability gained for the money.

For a series system this is textbook marginal analysis. With redundancy, a part's back orders are
weighted by its importance, which is worked out afresh as the stock grows. Each number of teams gets
a curve of its own, and the best of them at each cost make the whole.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.front.dominance import distinct_front
from ..fleet import Fleet
from ..pipelines import Pipelines, best_choices, time_in_service
from .importance import Group
from .vari_metric import Chains, chains

ROUNDS = 120


@dataclass(frozen=True, eq=False)
class Curve:
    """Steps, each of which gives one part a new stock. A point is a step and all before it in its run."""

    part: Array
    stock: Array
    run: Array
    """By step. A run opens with a step for every part."""
    tails: Array
    """By run: the end of a row, which is the teams and the choices of interval."""
    points: Array
    """The steps that are best for their price, cheapest first. The next three are by point."""
    price: Array
    down: Array
    """The unavailability by formula."""
    back_orders: Array

    @classmethod
    def stored(cls, arrays: Mapping[str, Array]) -> Curve | None:
        if "curve/part" not in arrays:
            return None
        return cls(*(arrays[f"curve/{each.name}"] for each in fields(cls)))

    def arrays(self) -> dict[str, Array]:
        return {f"curve/{each.name}": getattr(self, each.name) for each in fields(self)}

    def row(self, fleet: Fleet, point: int, spend: float = 0.0) -> Array:
        """The plan at a point, with whatever later steps a further `spend` can pay for."""
        end = int(self.points[point])
        start, stop = np.searchsorted(self.run, self.run[end] + np.arange(2))
        latest = np.zeros(len(fleet.parts.names), int)
        np.maximum.at(latest, self.part[start : end + 1], np.arange(start, end + 1))
        stock = self.stock[latest]
        for step in range(end + 1, min(stop, end + 300) if spend > 0 else 0):
            part = self.part[step]
            price = fleet.parts.price[part] * (self.stock[step].sum() - stock[part].sum())
            if price <= spend:
                stock[part], spend = self.stock[step], spend - price
        return np.concatenate([stock.ravel(), self.tails[self.run[end]]]).astype(np.int32)


@dataclass(frozen=True, eq=False)
class Formulas:
    """The fleet as the formulas see it."""

    fleet: Fleet

    @cached_property
    def system(self) -> Group:
        return Group.of(self.fleet.system)

    @cached_property
    def departures(self) -> list[str]:
        """Whatever in the fleet the textbook's formulas leave out."""
        fleet, parts = self.fleet, self.fleet.parts
        found = {
            "redundancy": not self.system.series,
            "queues for teams": bool(fleet.fewest_teams and fleet.team_price),
            "failure rates that change with age": (parts.lives.estimate.shape != 1).any(),
            "uncertain lives": parts.lives.fit is not None,
            "preventive swaps": bool(parts.interval_choices) or np.isfinite(parts.interval).any(),
            "parts that stop ageing": not fleet.settings.age_while_down,
            "a short service life": fleet.hours
            < 10 * np.fmax(parts.repair_time, parts.lead_time).max(),
        }
        return [name for name, there in found.items() if there]

    def _lives(self, interval: Array) -> tuple[Array, Array, Array | float]:
        """The mean running time between removals over this service life, the mean time to fit the
        next part, and the squared coefficient of variation of the removal rate."""
        from scipy.special import gamma

        fleet, parts = self.fleet, self.fleet.parts
        life, failed = time_in_service(parts, slice(None), interval)
        weibull, hours = (
            parts.lives.estimate,
            fleet.hours * np.average(fleet.duty, weights=fleet.systems),
        )
        # Parts start new. The renewal function nears t / μ + (CV² − 1) / 2, and lies between F and H.
        late = (
            hours / weibull.mean
            + gamma(1 + 2 / weibull.shape) / gamma(1 + 1 / weibull.shape) ** 2 / 2
            - 1
        )
        count = np.clip(late, weibull.failed_by(hours), weibull.cumulative_hazard(hours))
        ageing = (weibull.shape != 1) & (interval > hours)
        life = np.where(ageing, hours / np.maximum(count, 1e-12), life)
        swap = np.where(
            ageing,
            parts.replace_time,
            failed * parts.replace_time + (1 - failed) * parts.preventive_time,
        )
        if parts.lives.fit is None:
            return life, swap, 0.0
        drawn = parts.lives.draws(89)
        rates = np.maximum(drawn.failed_by(hours), hours / drawn.mean) + 1e-12
        usual = np.maximum(weibull.failed_by(hours), hours / weibull.mean) + 1e-12
        doubt = np.minimum(rates.var(axis=1) / rates.mean(axis=1) ** 2, 1)
        return life * usual / rates.mean(axis=1), swap, doubt

    def _teams(self, pipelines: Pipelines) -> list[tuple[int, float]]:
        """Numbers of teams worth trying, each with its wait."""
        fleet, load = self.fleet, pipelines.workload
        if not load:
            return [(fleet.fewest_teams, 0.0)]
        if not fleet.team_price:
            return [(math.ceil(load + 6 * math.sqrt(load) + 4), 0.0)]
        margins = np.array([0.02, 0.15, 0.35, 0.6, 1, 1.5, 2.2, 3])[:: 1 + fleet.large]
        tried = np.unique(np.ceil(load + margins * math.sqrt(load))).astype(int).tolist()
        return [(teams, self._team_wait(pipelines, teams)) for teams in tried]

    def _team_wait(self, pipelines: Pipelines, teams: int) -> float:
        """By the Allen-Cunneen formula, up to a twentieth of the service life."""
        from scipy.special import pdtr

        fleet, load = self.fleet, pipelines.workload
        if not load or teams <= load:
            return fleet.hours / 20 * bool(load)
        rate, square = pipelines.repairs.sum(), pipelines.repairs @ fleet.parts.repair_time**2
        spread = square * rate / load**2 * (1 + (fleet.settings.repair_times == "exponential"))
        lost = 1 - pdtr(teams - 1, load) / pdtr(teams, load)
        queued = lost / (1 - load / teams * (1 - lost))
        return float(min(queued * load / rate / (teams - load) * spread / 2, fleet.hours / 20))

    def curve(self, emphasis: Array | float = 1.0) -> Curve:
        """`emphasis` scales what each part's back orders count for."""
        fleet, runs = self.fleet, []
        rows = [fleet.row(0, 0), fleet.row(0, 0)]
        rows[1][fleet.teams_column + 1 :] = best_choices(fleet.parts)
        for row in rows[: 1 + (rows[0] != rows[1]).any()]:
            life, swap, doubt = self._lives(fleet.intervals(row))
            pipelines = Pipelines.of(fleet, life)
            for teams, wait in self._teams(pipelines):
                found = self._run(
                    pipelines, wait, doubt, pipelines.demand * swap[:, None], emphasis
                )
                runs.append((*found, np.append(teams, row[fleet.teams_column + 1 :])))
        *columns, tails = zip(*runs, strict=True)
        part, stock, price, down, back_orders = map(np.concatenate, columns)
        run = np.repeat(np.arange(len(runs)), [len(each) for each in columns[0]])
        price = price + fleet.team_price * np.array(tails)[run, 0]
        whole = np.flatnonzero(np.isfinite(down))
        # Far down a large fleet's curve, unavailability rounds to 1, so its logarithm ranks the steps.
        points = whole[distinct_front(np.column_stack([price, down])[whole])]
        points = points[np.argsort(price[points], kind="stable")]
        ends = (price[points], -np.expm1(-down[points]), back_orders[points])
        return Curve(
            part.astype(np.int32), stock, run.astype(np.int16), np.array(tails), points, *ends
        )

    def conditions(self, tail: Array) -> tuple[Pipelines, float, Array | float, Array]:
        """For the end of a row: the pipelines, the wait for a team, the doubt about each failure
        rate, and the slots being filled."""
        fleet = self.fleet
        life, swap, doubt = self._lives(
            fleet.intervals(np.append(np.zeros(fleet.teams_column), tail))
        )
        pipelines = Pipelines.of(fleet, life)
        wait = self._team_wait(pipelines, int(tail[0])) if fleet.team_price else 0.0
        return pipelines, wait, doubt, pipelines.demand * swap[:, None]

    def every_stock(self, tail: Array) -> tuple[Chains, Array]:
        """For one run: each part's best split of every total, and the slots being filled."""
        pipelines, wait, doubt, fitting = self.conditions(tail)
        return chains(pipelines, wait, doubt, convex=False), fitting

    def levels(self, waiting: Array, fitting: Array) -> Array:
        """The first half of `state`, for many plans on a first axis of `waiting`."""
        from scipy.special import logsumexp

        fleet = self.fleet
        down = np.hstack(list(self._slots_down(waiting, fitting)))
        logs = self.system.evaluate(down)[0].reshape(len(waiting), -1)
        return np.maximum(-logsumexp(logs, axis=1, b=fleet.systems / fleet.systems.sum()), 0)

    def _slots_down(self, waiting: Array, fitting: Array) -> Array:
        # An empty slot cannot fail, so a load of x for each slot keeps about x / (1 + x) of them down.
        load = (waiting + fitting) / np.maximum(self.fleet.fitted, 1)
        return load / (1 + load)

    def state(self, waiting: Array, fitting: Array) -> tuple[float, Array]:
        """From the slots that wait and that are being filled, by part and site: −ln of the fleet's
        availability, and each part's importance, which is 1 throughout a series system."""
        from scipy.special import logsumexp

        fleet = self.fleet
        logs, parts, slopes = self.system.evaluate(self._slots_down(waiting, fitting))
        share = fleet.systems / fleet.systems.sum()
        importance = np.bincount(parts, slopes @ share, len(waiting)) * fleet.systems.sum()
        return max(-float(logsumexp(logs, b=share)), 0.0), importance / fleet.fitted.sum(axis=1)

    def _run(
        self,
        pipelines: Pipelines,
        wait: float,
        doubt: Array | float,
        fitting: Array,
        emphasis: Array | float,
    ) -> tuple[Array, ...]:
        """By step: its part and stock, and the price, −ln availability and back orders after it."""
        fleet, found = self.fleet, chains(pipelines, wait, doubt)
        part, first = found.part, found.first
        gain = -np.diff(found.back_orders.sum(axis=1), prepend=0) * ~first
        spend = fleet.parts.price[part] * np.diff(found.stock.sum(axis=1), prepend=0) * ~first
        # Rounding must not put a part's later step before an earlier one.
        value = (
            pd.Series(np.where(first, np.inf, gain / np.maximum(spend, 1e-200)))
            .groupby(part)
            .cummin()
            .to_numpy()
        )
        latest, waiting = np.flatnonzero(first), np.flatnonzero(~first)
        level, importance = self.state(found.back_orders[latest], fitting)
        waiting = waiting[importance[part[waiting]] > 0]
        steps, levels = [latest.copy()], [np.append(np.full(len(latest) - 1, np.inf), level)]
        total = found.back_orders[latest][importance > 0].sum()
        size = math.ceil(len(waiting) / np.clip(6_000 // self.system.size, 8, ROUNDS))
        bought = np.maximum(found.stock.sum(axis=1) - fleet.orders.owned[part], 0)
        purchase, left = fleet.parts.price[part] * np.diff(bought, prepend=0), fleet.orders.most
        while len(waiting):
            weight = (np.maximum(importance, 1e-12) * emphasis)[part[waiting]]
            order = np.lexsort([waiting, -weight * value[waiting]])
            taken, waiting, gained = (
                waiting[order[:size]],
                waiting[order[size:]],
                weight[order[:size]],
            )
            paid, left = _paid_for(purchase[taken], part[taken], left)
            if not paid.all():
                waiting = waiting[~np.isin(part[waiting], part[taken[~paid]])]
                taken, gained = taken[paid], gained[paid]
            if not len(taken):
                continue
            np.maximum.at(latest, part[taken], taken)
            before, (level, importance) = level, self.state(found.back_orders[latest], fitting)
            gained = np.cumsum(gained * gain[taken])
            steps.append(taken)
            levels.append(before + (level - before) * gained / max(gained[-1], 1e-300))
        order = np.concatenate(steps)
        back_orders = np.maximum(total - np.cumsum(gain[order]), 0)
        return (
            part[order],
            found.stock[order],
            np.cumsum(spend[order]),
            np.concatenate(levels),
            back_orders,
        )


def _paid_for(purchases: Array, parts: Array, left: float) -> tuple[Array, float]:
    """Which steps the money pays for, in order, and what is then left. A refused part buys no more."""
    paid = np.ones(len(parts), bool)
    if purchases.sum() <= left:
        return paid, left - purchases.sum()
    refused = set()
    for at, (purchase, part) in enumerate(zip(purchases.tolist(), parts.tolist(), strict=True)):
        if purchase > left or part in refused:
            paid[at] = False
            refused.add(part)
        else:
            left -= purchase
    return paid, left
