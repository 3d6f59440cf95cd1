"""The paper's hybrid search: marginal analysis on a formula that simulations keep correcting.

Part i is taken to cause an unavailability of `slope[i] * wait[i] + base[i]`. A simulation with
unlimited spares gives the base, and the latest simulation on the curve gives the slope.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Array
from ....core.jobs.run import Run
from ..fleet import Fleet
from ..pipelines import Pipelines
from ..simulator.simulate import (
    UNLIMITED,
    RandomStreams,
    downtime_shares,
    mean_values,
    quiet,
    simulate,
)

# The curve ends once waiting adds less than this share to the unavailability of unlimited spares.
CLOSE_ENOUGH = 0.002


class Candidates(NamedTuple):
    rows: Array
    values: Array
    simulations: int
    start: Candidates | None = None
    """What an earlier search found, if this one went on from there."""


class _MarginalAnalysis:
    """A stock that grows one purchase at a time, and the waits that each next one would save."""

    def __init__(self, fleet: Fleet, bounds: Array) -> None:
        self.fleet, self.bounds, self.pipelines = fleet, bounds, Pipelines.of(fleet)
        self.row = fleet.row(0, fleet.fewest_teams)
        self.stock = fleet.stock(self.row)
        self.wait = np.zeros(len(self.stock))
        self.saved_by_team = np.zeros(len(self.stock))
        self.saved_by_spare = np.zeros(self.stock.shape)
        self.refresh()

    def buy_best(self, slope: Array) -> bool:
        """Add whatever removes the most unavailability for its price, if anything removes any."""
        fleet, columns = self.fleet, self.fleet.teams_column + 1
        value = np.append(
            (slope / fleet.prices_in_search[:-1])[:, None] * self.saved_by_spare,
            slope @ self.saved_by_team / fleet.prices_in_search[-1],
        )
        value[self.row[:columns] >= self.bounds[:columns]] = 0
        orders, more = fleet.orders, np.ones(len(self.stock), int)
        if orders.restricted:
            held = self.stock.sum(axis=1)
            more = np.where(
                held < orders.owned, 1, orders.up(held - orders.owned + 1) + orders.owned - held
            )
            fits = orders.spend(held) + orders.price * more * (held >= orders.owned) <= orders.most
            # The first spare of an order is its most useful, so this understates the order's worth.
            value[:-1] *= np.repeat(fits / more, len(fleet.stores))
        best = int(value.argmax())
        if value[best] <= 0:
            return False
        self.row[best] += 1
        if best == fleet.teams_column:
            self.refresh()
            return True
        part = np.array([best // len(fleet.stores)])
        self._update(part)
        for left in range(int(more[part[0]]) - 1, 0, -1):
            saved = self.saved_by_spare[part[0]]
            if saved.max() <= 1e-9 * self.fleet.hours:
                self.stock[part, -1] += left
                self._update(part)
                break
            self.stock[part, saved.argmax()] += 1
            self._update(part)
        return True

    def refresh(self) -> None:
        """Work out the queue for teams again. A single spare changes it too little to bother."""
        teams, spares = max(self.fleet.teams(self.row), 1), int(self.stock.sum())
        self.team_waits = [self.pipelines.team_wait(teams + more, spares) for more in (0, 1)]
        self._update(np.arange(len(self.stock)))

    def _update(self, parts: Array) -> None:
        stock, waits, (now, with_team) = self.stock[parts], self.pipelines.waits, self.team_waits
        one_more = stock + np.eye(stock.shape[1], dtype=int)[:, None, :]
        self.wait[parts] = wait = waits(parts, stock, now)
        self.saved_by_team[parts] = wait - waits(parts, stock, with_team)
        self.saved_by_spare[parts] = (wait - waits(parts, one_more, now)).T


def hybrid_curve(
    fleet: Fleet, bounds: Array, streams: RandomStreams, budget: int, run: Run
) -> Candidates:
    """From no spares upwards. With too small a `budget`, only every so many steps is simulated."""

    def simulated(rows: list[Array]) -> tuple[Array, Array]:
        tally = simulate(fleet, np.array(rows), streams, quiet(run))
        values = mean_values(tally)
        return values, downtime_shares(tally) * values[:, 1:]

    analysis = _MarginalAnalysis(fleet, bounds)
    steps = max(int((bounds - analysis.row)[: fleet.teams_column + 1].sum()), 1)
    stride = math.ceil(steps / (budget - 2))
    between_refits = max(4, steps // stride // 50)

    rows = [analysis.row.copy()]
    scores, by_part = simulated([fleet.row(UNLIMITED, UNLIMITED), *rows])
    values, base = [scores[1:]], by_part[0]
    while len(rows) + 1 < budget:
        run.report(min(len(rows) * stride / steps, 1), "Adding the best-value spares one by one")
        excess = np.maximum(by_part[-1] - base, 0)
        if excess.sum() <= CLOSE_ENOUGH * base.sum():
            break
        analysis.refresh()
        slope = excess / np.maximum(analysis.wait, 1e-12)
        batch = []
        for _ in range(min(between_refits, budget - 1 - len(rows))):
            if sum(analysis.buy_best(slope) for _ in range(stride)):
                batch.append(analysis.row.copy())
        if not batch:
            break
        scores, by_part = simulated(batch)
        rows += batch
        values.append(scores)
    return Candidates(np.array(rows), np.concatenate(values), len(rows) + 1)
