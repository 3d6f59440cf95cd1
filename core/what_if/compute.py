"""The slow part: scoring the contenders under each change, and searching under a scenario."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..decide.scenarios import Outcome, Scenario, ScenarioResults, Searched, Sweep
from ..decide.thinning import front_within, thinned
from ..front.results import Evidence
from ..jobs.run import Run
from ..study import compute, packing
from ..study.decision import Decision
from ..study.history.entries import History
from ..study.inputs import Inputs
from .changes import changed, estimates
from .judge import Judge

FACTORS = (0.5, 0.75, 1.25, 1.5, 2.0)
REFINEMENTS = 4
CLOSE = 0.004
WORTH_PROCESSES = 6.0
"""Seconds of work below which starting processes would take longer than it saves."""
MOST_FOUND = 200


def obstacle(decision: Decision) -> str:
    """Why this study cannot be tried under other inputs, if it cannot."""
    if decision.model.score is None:
        return f"The {decision.model.name} model cannot score a {decision.model.noun} again under other inputs."
    if decision.inputs.outdated:
        return "This study's tables read differently now. Solve a fresh copy before trying other inputs."
    return ""


def _unchanged(decision: Decision) -> ScenarioResults:
    group = Judge(decision).plans
    base = Outcome(values=group.values.tolist(), broken_rules=[[]] * len(group))
    return ScenarioResults(ids=group.ids, base=base)


def saved_scenario_results(decision: Decision) -> ScenarioResults:
    """Those that are saved, if they cover these plans, and otherwise empty ones."""
    result, empty = decision.inputs.current("what_if"), _unchanged(decision)
    found = packing.unpack_scenario_results(result) if result else empty
    if not {*empty.ids} <= {*found.ids}:
        return empty
    found = found.only(empty.ids)
    return found if found.base == empty.base else empty


def waiting(decision: Decision) -> bool:
    found = saved_scenario_results(decision)
    wanted = {each.key for each in decision.preferences.scenarios.values()}
    return found.sweeps is None or not wanted <= {*found.scenarios, *found.refused}


@dataclass(frozen=True, eq=False)
class Scorer:
    """All that a worker needs to score the contenders."""

    inputs: Inputs
    decisions: Array
    evidence: Evidence
    pinned: dict[str, object]

    @classmethod
    def of(cls, decision: Decision, run: Run) -> Scorer:
        inputs = decision.inputs
        inputs = inputs if inputs.evidence else compute.after(compute.measure, inputs, run)
        fit: compute.Results = {
            name: each for name, each in inputs.study.results.items() if name == "evidence"
        }
        return cls(
            Inputs(inputs.model, replace(inputs.study, results=fit, history=History())),
            Judge(decision).plans.decisions,
            inputs.evidence or Evidence(),
            dict(inputs.model.what_if.pinned(decision.solution)),
        )

    def __call__(self, scenario: Scenario) -> Outcome | str:
        """Text says why the scenario is refused."""
        try:
            return self._outcome(scenario)
        except InputError as error:
            return str(error)

    def _outcome(self, scenario: Scenario) -> Outcome:
        inputs = changed(
            self.inputs, scenario.model_copy(update={"set": self.pinned | scenario.set})
        )
        model, problem, run = inputs.model, inputs.problem, Run(seed=inputs.study.seed)
        decisions = model.what_if.carry_over(self.inputs.problem, problem, self.decisions)
        evidence = inputs.evidence
        if evidence is None and model.what_if.refit:
            evidence = model.what_if.refit(problem, self.evidence, run)
        elif evidence is None and model.measure:
            evidence = model.measure(problem, run)
        assert model.score
        with np.errstate(all="ignore"):
            scores = model.score(problem, evidence or self.evidence, decisions, run)
        broken = [list(each) for each in scores.broken_rules] or [[] for _ in decisions]
        values = [row.tolist() if np.isfinite(row).all() else None for row in scores.values]
        return Outcome(
            values=values,
            broken_rules=[
                rules or ["the model's range"] * (row is None)
                for rules, row in zip(broken, values, strict=True)
            ],
        )

    def each(self, scenarios: Sequence[Scenario], run: Run, message: str) -> list[Outcome | str]:
        run.report(0, message)
        if run.scheduler or len(scenarios) < 3:
            return run.map(self, scenarios, message)
        # The first may include compiling, so it is the second that shows how long the rest take.
        here = replace(run, workers=1)
        done = here.part(0, 0).map(self, scenarios[:1], message)
        start = time.perf_counter()
        done += here.part(0, 0).map(self, scenarios[1:2], message)
        slow = (time.perf_counter() - start) * len(scenarios) > WORTH_PROCESSES
        return done + (run if slow else here).map(self, scenarios[2:], message)


def _swept(decision: Decision, scorer: Scorer, found: ScenarioResults, run: Run) -> ScenarioResults:
    labels = estimates(decision.inputs)
    assumed = decision.model.what_if.assumptions(decision.inputs.problem)
    points = [(key, factor) for key in labels for factor in FACTORS]
    scenarios = [Scenario(multiply={key: factor}) for key, factor in points]
    scenarios += [Scenario(set=dict(each)) for each in assumed.values()]
    done = scorer.each(scenarios, run.part(0, 0.8), "Varying each estimate in turn")
    sweeps = {key: Sweep(label=label, outcomes={}) for key, label in labels.items()}
    others = dict(zip(assumed, done[len(points) :], strict=True))
    untried = {f"that {name}": each for name, each in others.items() if isinstance(each, str)}
    judge, tried = Judge(decision), set()
    for step in range(REFINEMENTS + 1):
        for (key, factor), outcome in zip(points, done, strict=False):
            tried.add((key, factor))
            if isinstance(outcome, Outcome):
                sweeps[key].outcomes[factor] = outcome
            elif factor == FACTORS[-1] and not sweeps[key].outcomes:
                untried[labels[key]] = outcome
        if step < REFINEMENTS:
            points = [each for each in _closer(judge, sweeps, found.base) if each not in tried]
            scenarios = [Scenario(multiply={key: factor}) for key, factor in points]
            share = run.part(0.8 + 0.2 * step / REFINEMENTS, 0.8 + 0.2 * (step + 1) / REFINEMENTS)
            done = scorer.each(scenarios, share, "Closing in on the break-even points")
    return found.model_copy(
        update={
            "sweeps": {key: each for key, each in sweeps.items() if each.outcomes},
            "assumptions": {k: each for k, each in others.items() if isinstance(each, Outcome)},
            "untried": untried,
        }
    )


def _closer(judge: Judge, sweeps: dict[str, Sweep], base: Outcome) -> list[tuple[str, float]]:
    """Where to score next: at each break-even point, or halfway to it if a rule breaks there."""
    points = []
    for key, sweep in sweeps.items():
        known = np.array([1.0, *sweep.outcomes])
        for found in filter(None, (judge.break_even(sweep, base, up) for up in (False, True))):
            factor = found.factor
            if factor in sweep.outcomes:
                inner = known[(known - factor) * (1 - factor) > 0]
                factor = (factor + inner[np.abs(inner - factor).argmin()]) / 2
            if np.abs(known - factor).min() > CLOSE:
                points.append((key, round(float(factor), 4)))
    return points


def _searched(decision: Decision, scenario: Scenario, run: Run) -> Searched:
    inputs = changed(decision.inputs, scenario)
    solution = packing.unpack_solution(compute.solve(inputs, run)["solution"])
    every, model = solution.alternatives, inputs.model
    allowed = decision.landscape.limits.met_by(every.values)
    if not allowed.any():
        return Searched(values=[], descriptions=[])
    rows = thinned(solution, front_within(every, allowed), MOST_FOUND)
    describe = partial(model.describe, inputs.problem)
    return Searched(
        values=every.values[rows].tolist(),
        descriptions=[
            every.ids[row] if model.own_names else describe(every.decisions[row]) for row in rows
        ],
    )


def scenario_results_for(
    decision: Decision, scenarios: Sequence[Scenario], run: Run, *, sweep: bool, search: bool
) -> ScenarioResults:
    """The saved findings, with whatever of this they lack."""
    if reason := obstacle(decision):
        raise InputError(reason)
    found = saved_scenario_results(decision) if run.cache else _unchanged(decision)
    scorer = Scorer.of(decision, run.part(0, 0))
    if sweep and found.sweeps is None:
        found = _swept(decision, scorer, found, run.part(0, 0.3 if search else 0.9))
    new = {each.key: each for each in scenarios if each.key not in found.scenarios}
    done = scorer.each([*new.values()], run.part(0.9, 1), "Scoring each scenario")
    outcomes = found.scenarios | dict(zip(new, done, strict=True))
    searches = dict(found.searches)
    for each in scenarios if search else ():
        if each.key not in searches and isinstance(outcomes[each.key], Outcome):
            searches[each.key] = _searched(decision, each, run)
    wanted = {each.key for each in (*scenarios, *decision.preferences.scenarios.values())}
    return found.model_copy(
        update={
            "scenarios": {
                k: v for k, v in outcomes.items() if k in wanted and isinstance(v, Outcome)
            },
            "refused": {
                k: v
                for k, v in (found.refused | outcomes).items()
                if k in wanted and isinstance(v, str)
            },
            "searches": {k: v for k, v in searches.items() if k in wanted},
        }
    )


def as_results(inputs: Inputs, scenario_results: ScenarioResults) -> compute.Results:
    return {"what_if": inputs.saved("what_if", packing.pack_scenario_results(scenario_results))}


def what_if(
    inputs: Inputs, run: Run, search: str = "", choice: str | None = None
) -> compute.Results:
    """The dashboard's step: all that is waiting, or a search under the scenario of this name."""
    viewed = (
        inputs if choice is None else replace(inputs, study=inputs.study.preferring(choice=choice))
    )
    decision, named = Decision.of(viewed), inputs.study.preferences.scenarios
    scenarios = [each for name, each in named.items() if search in ("", name)]
    return as_results(
        inputs, scenario_results_for(decision, scenarios, run, sweep=True, search=bool(search))
    )
