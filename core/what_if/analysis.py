"""Saved findings, judged at the study's present weights."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..decide.scenarios import Outcome, Scenario, ScenarioResults, Sweep
from ..front.limits import Requirement
from ..jobs.run import Run
from ..study.decision import Decision
from ..tables.factors import numeric_columns
from .changes import changed, checked
from .compute import FACTORS, scenario_results_for
from .judge import BreakEven, Judge, Standing

SWING = (0.75, 1.25)
"""The two factors that the tornado chart shows."""


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """What one estimate does to the leader."""

    key: str
    label: str
    below: BreakEven | None
    above: BreakEven | None
    tried: tuple[float, float]
    """The least and the greatest factor at which it could be scored."""
    leads: tuple[float, ...]
    """The leader's lead at each factor of `SWING`, or NaN."""

    @property
    def margin(self) -> float:
        return min((each.distance for each in (self.below, self.above) if each), default=np.inf)


@dataclass(frozen=True)
class Outsider:
    """The best that a new search found."""

    description: str
    values: list[float]
    gain: float | None
    """Its score less the best contender's. None if no contender is feasible."""


@dataclass(frozen=True, eq=False)
class Analysis:
    decision: Decision
    scenario_results: ScenarioResults
    scenarios: Mapping[str, Scenario]

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.decision)

    @cached_property
    def base(self) -> Standing:
        return self.judge.standing(self.scenario_results.base)

    @cached_property
    def sensitivities(self) -> list[Sensitivity]:
        """Those with the nearest break-even points first, and then the widest swings."""
        judge, base, found = self.judge, self.scenario_results.base, []
        for key, sweep in {**(self.scenario_results.sweeps or {}), **self._own_figures()}.items():
            below, above = (judge.break_even(sweep, base, up) for up in (False, True))
            leads = tuple(
                judge.lead(judge.standing(sweep.outcomes[each]))
                if each in sweep.outcomes
                else np.nan
                for each in SWING
            )
            tried = (min(1, *sweep.outcomes), max(1, *sweep.outcomes))
            found.append(Sensitivity(key, sweep.label, below, above, tried, leads))
        return sorted(found, key=lambda each: (each.margin, -self.swing(each)))

    def swing(self, sensitivity: Sensitivity) -> float:
        return float(np.ptp(np.nan_to_num(np.array([*sensitivity.leads, self.lead]) - self.lead)))

    @cached_property
    def lead(self) -> float:
        return self.judge.lead(self.base)

    def _own_figures(self) -> dict[str, Sweep]:
        """In a table of options one quote may be wrong alone, and that needs no model to score."""
        inputs, base, leader = self.decision.inputs, self.scenario_results.base, self.judge.leader
        columns = {c.name: (at, c.label) for at, c in enumerate(self.decision.criteria)}
        found = {}
        for name, table in inputs.tables.items() if inputs.model.listed else ():
            for column in (c for c in numeric_columns(table, inputs.specs[name]) if c in columns):
                (at, label), outcomes = columns[column], {}
                for factor in FACTORS:
                    values = np.array(base.values)
                    values[leader, at] *= factor
                    outcomes[factor] = Outcome(
                        values=values.tolist(), broken_rules=base.broken_rules
                    )
                key = f"{name}.{column}[{self.scenario_results.ids[leader]}]"
                found[key] = Sweep(label=f"its own “{label}”", outcomes=outcomes)
        return found

    @cached_property
    def assumptions(self) -> dict[str, Standing]:
        return {
            name: self.judge.standing(each)
            for name, each in self.scenario_results.assumptions.items()
        }

    @cached_property
    def standings(self) -> dict[str, Standing]:
        """By name, for each scenario that has been scored."""
        scored = self.scenario_results.scenarios
        return {
            name: self.judge.standing(scored[each.key], self._requirements(each))
            for name, each in self.scenarios.items()
            if each.key in scored
        }

    def _requirements(self, scenario: Scenario) -> tuple[Requirement, ...] | None:
        """A scenario may set a budget of its own."""
        inputs = self.decision.inputs
        return (
            changed(inputs, scenario).requirements
            if scenario.set and inputs.model.requirements
            else None
        )

    @cached_property
    def shown(self) -> list[int]:
        """The contenders, the plan that is picked, and whatever wins under some scenario."""
        judge, best = self.judge, [each.best for each in self.telling if each.best is not None]
        return list(dict.fromkeys([*judge.contenders, judge.picked, *best]))

    @property
    def refused(self) -> dict[str, str]:
        refused = self.scenario_results.refused
        return {
            name: refused[each.key] for name, each in self.scenarios.items() if each.key in refused
        }

    @property
    def telling(self) -> list[Standing]:
        """The study as it is, and each scenario in which some contender is feasible."""
        return [each for each in (self.base, *self.standings.values()) if each.best is not None]

    @cached_property
    def most_robust(self) -> int | None:
        """The contender whose greatest regret is least."""
        worst = np.max([each.regret for each in self.telling], axis=0)
        best = min([self.judge.leader, *self.shown], key=worst.__getitem__)
        return None if np.isinf(worst[best]) else best

    def outsider(self, name: str) -> Outsider | None:
        searched, standing = (
            self.scenario_results.searches.get(self.scenarios[name].key),
            self.standings[name],
        )
        if not (searched and searched.values):
            return None
        score = self.judge.scores(np.array(searched.values), standing.values)
        best = int(score.argmax())
        own = standing.score[self.judge.contenders].max()
        gain = float(score[best] - own) if np.isfinite(own) else None
        return Outsider(searched.descriptions[best], searched.values[best], gain)


def analysed(
    decision: Decision,
    settings: Mapping[str, Any],
    multiply: Mapping[str, float],
    search: bool,
    run: Run,
) -> Analysis:
    """Under one scenario of these changes, or with none under each estimate and saved scenario."""
    scenarios, once = decision.preferences.scenarios, bool(settings or multiply)
    if once:
        scenarios = {"": checked(decision.inputs, settings, multiply)}
    elif search and not scenarios:
        raise InputError("A new search needs a scenario. Set or multiply something.")
    found = scenario_results_for(
        decision, [*scenarios.values()], run, sweep=not once, search=search
    )
    analysis = Analysis(decision, found, scenarios)
    for name, reason in analysis.refused.items():
        raise InputError(f"Scenario {name}: {reason}" if name else reason)
    return analysis
