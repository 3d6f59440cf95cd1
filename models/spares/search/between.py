"""The best plans between two points of the curve, which marginal analysis passes over.

The curve is a convex hull, so it buys a dear spare only after every cheap one of better value. With
less money than that takes, it may pay to give up cheap spares for the dear one.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.front.dominance import distinct_front
from .curve import Curve, Formulas
from .knapsack import knapsack
from .vari_metric import Chains

CORE, RUNS = 100, 3
"""The most parts whose stock may change, and numbers of teams to try: those nearest on the curve."""
OFFSETS = np.unique(np.r_[:12, np.geomspace(12, 2_000, 18)].round() * [[-1], [1]]).astype(int)
"""By how many spares a part's stock may change."""
WORK, BLOCK = 300_000, 2_000_000
WIDEST_GAPS, WORTHWHILE = 6, 0.01


@dataclass(frozen=True, eq=False)
class Plans:
    rows: Array
    price: Array
    level: Array
    """−ln of the availability by formula."""

    @classmethod
    def joined(cls, some: list[Plans]) -> Plans:
        return cls(*map(np.concatenate, zip(*(vars(each).values() for each in some), strict=True)))

    def __getitem__(self, index: Array) -> Plans:
        return Plans(self.rows[index], self.price[index], self.level[index])


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The plans that differ from one point's in the stock of some parts. A pick is a row of
    `chains` for each part."""

    formulas: Formulas
    curve: Curve
    point: int
    chains: Chains
    fitting: Array

    @cached_property
    def row(self) -> Array:
        return self.curve.row(self.formulas.fleet, self.point)

    @cached_property
    def start(self) -> Array:
        held, totals = (
            self.formulas.fleet.stock(self.row).sum(axis=1),
            self.chains.stock.sum(axis=1),
        )
        first = np.flatnonzero(self.chains.first)
        fewer = np.bincount(self.chains.part, totals <= held[self.chains.part]).astype(int)
        return first + np.maximum(fewer - 1, 0)

    @cached_property
    def core(self) -> Array:
        """The parts whose steps on the curve are nearest to the point, dearest first."""
        curve, price = self.curve, self.formulas.fleet.parts.price
        end = curve.points[self.point]
        steps = np.flatnonzero(curve.run == curve.run[end])
        parts = pd.unique(curve.part[steps[np.argsort(np.abs(steps - end), kind="stable")]])[:CORE]
        return parts[np.argsort(-price[parts], kind="stable")]

    @cached_property
    def options(self) -> list[tuple[Array, Array]]:
        """For each part of the core: rows of `chains`, and what each adds to price and level.

        Each is worked out with all other parts as they are, which allows for redundancy.
        """
        chains, near = self.chains, []
        for part in self.core:
            rows = self.start[part] + OFFSETS
            rows = rows[(rows >= 0) & (rows < len(chains.part))]
            near.append(rows[chains.part[rows] == part])
        every = np.concatenate(near)
        picks = np.tile(self.start.astype(np.int32), (len(every) + 1, 1))
        picks[np.arange(len(every)), chains.part[every]] = every
        scores = np.column_stack(self._scores(picks))
        changes = np.split(scores[:-1] - scores[-1], np.cumsum([*map(len, near)])[:-1])
        useful = [distinct_front(each) for each in changes]
        return [(rows[at], each[at]) for rows, each, at in zip(near, changes, useful, strict=True)]

    def _scores(self, picks: Array) -> tuple[Array, Array]:
        """Each one's price and level."""
        fleet, chains = self.formulas.fleet, self.chains
        prices = fleet.parts.price[chains.part] * chains.stock.sum(axis=1)
        price = self.curve.price[self.point] + (prices[picks] - prices[self.start]).sum(axis=1)
        blocks = np.array_split(picks, 1 + picks.size * len(fleet.sites) // BLOCK)
        levels = [self.formulas.levels(chains.back_orders[each], self.fitting) for each in blocks]
        return price, np.concatenate(levels)

    def within(self, most: float) -> Plans:
        groups = [changes for _, changes in self.options]
        width = min(WORK // sum(map(len, groups)), 2_000)
        fleet, limits = self.formulas.fleet, [most * (1 + 1e-12) - self.curve.price[self.point]]
        if (orders := fleet.orders).budget is not None:
            part = self.chains.part
            spend = orders.price[part] * np.maximum(
                self.chains.stock.sum(axis=1) - orders.owned[part], 0
            )
            groups = [
                np.column_stack([changes, spend[rows] - spend[self.start[each]]])
                for each, (rows, changes) in zip(self.core, self.options, strict=True)
            ]
            limits.append(orders.most - spend[self.start].sum())
        choices = knapsack(groups, limits, width)
        if not len(choices):
            return Plans(np.zeros((0, len(self.row)), np.int32), np.zeros(0), np.zeros(0))
        picks = np.tile(self.start, (len(choices), 1))
        for part, (rows, _), choice in zip(self.core, self.options, choices.T, strict=True):
            picks[:, part] = rows[choice]
        rows = np.tile(self.row, (len(picks), 1))
        rows[:, : fleet.teams_column] = self.chains.stock[picks].reshape(len(picks), -1)
        return Plans(rows, *self._scores(picks))


@dataclass(frozen=True, eq=False)
class Between:
    formulas: Formulas
    curve: Curve
    _runs: dict[int, tuple[Chains, Array]] = field(default_factory=dict)
    _points: dict[int, Neighbourhood] = field(default_factory=dict)

    def best(self, most: float) -> Plans:
        """Plans whose price is no more than `most`, the best by formula first."""
        curve = self.curve
        point = max(int(np.searchsorted(curve.price, most, "right")) - 1, 0)
        nearest = np.argsort(np.abs(np.arange(len(curve.points)) - point - 0.25))
        first = np.unique(curve.run[curve.points[nearest]], return_index=True)[1]
        points = nearest[np.sort(first)[: 1 if self.formulas.fleet.large else RUNS]]
        found = Plans.joined([self._around(each).within(most) for each in points.tolist()])
        return found[np.lexsort([found.price, found.level])]

    def _around(self, point: int) -> Neighbourhood:
        run = int(self.curve.run[self.curve.points[point]])
        if run not in self._runs:
            self._runs[run] = self.formulas.every_stock(self.curve.tails[run])
        if point not in self._points:
            self._points[point] = Neighbourhood(self.formulas, self.curve, point, *self._runs[run])
        return self._points[point]

    def filling(self, points: Array, room: int) -> list[Array]:
        """Up to `room` plans that add most area to the front that these points make."""
        if room < 1 or len(points) < 2:
            return []
        price, down = self.curve.price[points], self.curve.down[points]
        widest = np.argsort(np.diff(price) * np.diff(down), kind="stable")[:WIDEST_GAPS]
        found = Plans.joined([self.best(price[gap + 1] * (1 - 1e-9)) for gap in widest])
        found = found[distinct_front(np.column_stack([found.price, found.level]))]
        found = found[found.price > price[0]]
        own, rows = -np.expm1(-found.level), list[Array]()
        while len(rows) < min(room, len(own)):
            after = np.searchsorted(price, found.price * (1 + 1e-9))
            gain = np.where(own < (1 - WORTHWHILE) * down[after - 1], down[after - 1] - own, 0)
            area = gain * (price[np.minimum(after, len(price) - 1)] - found.price)
            if area[best := area.argmax()] <= 0:
                break
            rows.append(found.rows[best])
            price = np.insert(price, after[best], found.price[best])
            down = np.minimum.accumulate(np.insert(down, after[best], own[best]))
        return rows
