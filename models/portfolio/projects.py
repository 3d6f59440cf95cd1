"""The checked problem: the projects, their amounts, the budgets and the rules."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import listing
from ...core.front.alternatives import Criterion
from ...core.tables.diagnostics import quoted
from ...core.tables.spec import Table
from .amounts import Amounts
from .rules import Rules
from .settings import PortfolioSettings

BUDGET_LEFT = "Budget left: "
"""How the plan heads what remains of a budget."""


@dataclass(frozen=True, eq=False)
class Budget:
    cost: Amounts
    most: float

    @property
    def name(self) -> str:
        return f"the budget for {self.cost.about.label}"

    @cached_property
    def room(self) -> float:
        return self.cost.steps_within(self.most)


@dataclass(frozen=True, eq=False)
class Projects:
    """A decision is a truth value for each project."""

    settings: PortfolioSettings
    table: Table
    names: Array
    id_column: str | None
    benefits: tuple[Amounts, ...]
    """One for each criterion, even if that is a cost."""
    budgets: tuple[Budget, ...]
    rules: Rules
    forced: Mapping[int, bool]
    current: Array | None
    warnings: tuple[str, ...]
    """On how the table was read."""

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return tuple(each.about for each in self.benefits)

    @property
    def columns(self) -> list[Amounts]:
        return [*dict.fromkeys([*(each.cost for each in self.budgets), *self.benefits])]

    def fixed(self) -> tuple[Array, Array]:
        """Those that are in every set, and those that are in none, by the rules and the forcing."""
        rules, forced = self.rules, self.forced
        funded = rules.reached([*np.flatnonzero(rules.must), *(at for at in forced if forced[at])])
        rivals = [own[~funded[own]] for own in rules.groups.values() if funded[own].any()]
        out = [*(at for at in forced if not forced[at]), *(at for own in rivals for at in own)]
        return funded, rules.reached(out, dependants=True)

    def listed(self, which: Array, most: int = 6) -> str:
        """Some projects with their rows, for a message."""
        place = "column" if self.table.turned else "row"
        rows = zip(self.names[which], self.table.frame.index[which], strict=True)
        return listing((f"{quoted(name)} ({place} {row})" for name, row in rows), most)

    def obstacle(self, funded: Array) -> str:
        """Why no set can hold all of `funded`, if the rules or any one budget say so."""
        forced_out = np.array([at for at, value in self.forced.items() if not value], int)
        if len(out := forced_out[funded[forced_out]]):
            needing = funded & self.rules.reached(out, dependants=True)
            needing[out] = False
            why = f"is needed by {self.listed(needing)}" if needing.any() else "must be funded"
            return f"{self.listed(out)} cannot be left out, since it {why}"
        for group in self.rules.crowded(funded):
            own = self.rules.groups[group]
            return (
                f"{self.listed(own[funded[own]])} would have to be funded together, and only one of "
                f"the group {quoted(group)} may be"
            )
        for budget in self.budgets:
            cost = budget.cost
            if cost.whole @ (funded | (cost.whole < 0)) > budget.room:
                paid, most = np.flatnonzero(funded & (cost.whole > 0)), cost.said(budget.most)
                if not len(paid):
                    return f"{budget.name} is {most}, which is less than any set can cost"
                return (
                    f"{self.listed(paid[np.argsort(-cost.each[paid], kind='stable')])} would take "
                    f"{cost.said(float(cost.total(funded)))}, and {budget.name} is {most}"
                )
        return ""
