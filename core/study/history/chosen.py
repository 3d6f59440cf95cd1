"""The plan that was chosen, which may be on the front, among the obvious plans, or beside both."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...front.alternatives import Alternatives
from ...front.results import Baselines
from ..inputs import Inputs
from ..packing import Rescored
from ..provenance import OWN_PLAN, YOUR_PLAN
from ..study import Blob
from .entries import PlanKind
from .rescoring import plan_in_force, read_back, saved_score


@dataclass(frozen=True, eq=False)
class ChosenPlan:
    id: str
    name: str
    kind: PlanKind
    values: Array
    decision: Array
    problem: Any
    """The model's, in which `decision` names the very things that were chosen."""
    broken_rules: Sequence[str] = ()
    row: int | None = None
    """Its place on the front, if it has one."""


def obvious_plans(inputs: Inputs) -> list[ChosenPlan]:
    """The solution's baselines, with the user's own plan last."""
    solution, own = inputs.solution, inputs.model.own_plan
    if not (solution and solution.baselines):
        return []
    plans, labels, found = Baselines.like(solution.baselines), inputs.study.preferences.labels, []
    for at, (each, name) in enumerate(zip(plans.ids, plans.names, strict=True)):
        problem, kind = inputs.problem, "own" if each == YOUR_PLAN else "obvious"
        if kind == "own" and own and own.as_listed:
            problem = own.as_listed(problem, inputs.table(OWN_PLAN))
        about = plans.values[at], plans.decisions[at], problem, plans.broken_rules[at]
        found.append(ChosenPlan(each, labels.get(each, name), kind, *about))  # type: ignore[arg-type]
    return found


def recorded_plan(inputs: Inputs) -> tuple[ChosenPlan, str | None] | None:
    """The recorded plan as it scores now, and its id among the solution's alternatives."""
    solution, record, score = inputs.solution, inputs.study.history.record, saved_score(inputs)
    if not (solution and record and score and score.plan):
        return None
    model, plan, problem = inputs.model, score.plan, inputs.problem
    exact = record.kind == "own" or not inputs.scores_as(record.provenance)
    if exact and model.own_plan and model.own_plan.as_listed and (blob := plan_in_force(inputs)):
        problem = _as_listed(inputs, blob)
    decision = plan.decisions[0]

    def same(other_problem: Any, other: Array) -> bool:
        return bool(_equal(other[None], decision)[0]) and (
            problem is other_problem
            or model.decision(problem, decision) == model.decision(other_problem, other)
        )

    name = record.name if record.named_by_user else f"Recorded {model.noun}"
    own_id, found = name, None
    if record.kind == "front":
        every = solution.alternatives
        row = _row_of(every, score)
        found = every.ids[row] if row is not None and same(inputs.problem, decision) else None
        own_id = found if found and model.own_names else name
    others = obvious_plans(inputs)
    twins = (each for each in others if each.id == record.id and same(each.problem, each.decision))
    if record.kind != "front" and (twin := next(twins, None)):
        own_id = twin.id
    elif own_id != found and own_id in {*solution.alternatives.row_of, *(e.id for e in others)}:
        own_id = name = f"{name} (as recorded)"
    about = plan.values[0], decision, problem, plan.broken_rules[0]
    return ChosenPlan(own_id, name, record.kind, *about), found


@lru_cache(maxsize=8)
def _as_listed(inputs: Inputs, plan: Blob) -> Any:
    assert inputs.model.own_plan and inputs.model.own_plan.as_listed
    return inputs.model.own_plan.as_listed(inputs.problem, read_back(inputs, plan)[0])


@lru_cache(maxsize=16)
def _row_of(every: Alternatives, score: Rescored) -> int | None:
    assert score.plan
    rows = np.flatnonzero(_equal(every.decisions, score.plan.decisions[0]))
    return int(rows[0]) if len(rows) else None


def _equal(decisions: Array, decision: Array) -> Array:
    """Which rows are that decision. An action plan writes a decimal to 15 digits."""
    if decisions.shape[1:] != np.shape(decision):
        return np.zeros(len(decisions), bool)
    decimals = decisions.dtype.kind == "f"
    same = (
        np.isclose(decisions, decision, rtol=1e-13, atol=0) if decimals else decisions == decision
    )
    return np.asarray(same.reshape(len(decisions), -1).all(axis=1))
