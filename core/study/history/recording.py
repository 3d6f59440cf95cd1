"""Recording a decision: the one act that adds a plan and its reason to the history."""

from __future__ import annotations

import contextlib
import getpass
import json
import os
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from ...describe.dropped import LimitsNotMet
from ...front.alternatives import Alternatives, as_costs, by_name
from ...front.results import Baselines, Scores
from ...tables.writer import to_csv
from ..blob import is_fingerprint
from ..decision import Decision
from ..inputs import AnyModel, Inputs
from ..packing import Rescored, pack_rescored, unpack_solution
from ..study import Blob, Study
from .chosen import ChosenPlan
from .entries import RecordedDecision, now
from .revisions import kept
from .standing import standing

TAIL = 0.05


def local_user() -> str:
    with contextlib.suppress(OSError, KeyError):  # a container's user may have no name
        return os.environ.get("DMRCS_USER") or getpass.getuser()
    return ""


def _clear(study: Study) -> Study:
    """A reason that was given with no choice stays, but will not go to the next one."""
    preferences = study.preferences
    if preferences.reason and not study.history.record:
        return study
    return replace(study, preferences=preferences.without_choice())


def _with_record(
    inputs: Inputs, decision: Decision, plan: ChosenPlan, who: str, dated: bool
) -> Study:
    """`decision` is that of `inputs`, or of the same without limits that nothing meets."""
    study, model, landscape = kept(inputs), inputs.model, decision.landscape
    given, earlier = decision.recommendation.weighted, study.history.record
    priorities = decision.priorities if given else decision.suiting(plan)
    held = priorities.held_at(landscape.desirability_of(as_costs(plan.values, decision.criteria)))
    scores = Scores(plan.values[None], [plan.broken_rules])
    score = Rescored(
        len(study.history.decisions) + 1,
        Baselines.of(decision.criteria, {plan.id: plan.decision}, scores),
    )
    document, arrays = pack_rescored(score)
    as_json = Blob(json.dumps(dict(model.decision(plan.problem, plan.decision))).encode())
    as_csv = Blob(to_csv(decision.plan()))
    if earlier and plan is decision.recorded_plan:
        named = earlier.named_by_user
    else:
        named = plan.kind != "front" or plan.id in study.preferences.labels
    if model.own_names and plan.kind == "front":
        named = plan.id not in model.numbered(inputs.problem)
    record = RecordedDecision(
        name=plan.name,
        named_by_user=named,
        id=plan.id,
        kind=plan.kind,
        description=model.describe(plan.problem, plan.decision),
        reason=decision.reason,
        recorded_by=who[:200],
        recorded_at=now() if dated else None,
        values=by_name(plan.values, decision.criteria),
        ranges=_ranges(decision, plan),
        chance_in_spec=decision.chance_in_spec(plan.decision),
        broken_rules=tuple(plan.broken_rules),
        preferences=study.preferences.without_choice(),
        weights=by_name(priorities.weights, decision.criteria),
        power=priorities.power,
        desirability=by_name(held.place, decision.criteria),
        weights_given=given,
        per_unit=by_name(landscape.scaling.per_unit * held.stretch, decision.criteria),
        revision=len(study.history.revisions),
        provenance=inputs.provenance,
        decision=as_json.digest,
        plan=as_csv.digest,
        document=document.digest,
        arrays=arrays.digest,
    )
    efficiency = standing(inputs, landscape, record, score).efficiency
    record = record.model_copy(update={"efficiency": efficiency})
    history = study.history.plus(record, [as_json, as_csv, document, arrays])
    return _clear(replace(study, history=history, rest_of_plan=None))


def _ranges(decision: Decision, plan: ChosenPlan) -> dict[str, tuple[float, float]]:
    """Nine times in ten, on the criteria that are uncertain."""
    model, solution = decision.model, decision.inputs.solution
    assert solution
    spreads, row = model.spreads(plan.problem), solution.alternatives.row_of.get(plan.id)
    if spreads and row is not None:
        draws = spreads[row].draws(20_000, np.random.default_rng(0))[None]
    elif model.draws:
        alone = Alternatives(decision.criteria, (plan.id,), plan.values[None], plan.decision[None])
        draws = model.draws(plan.problem, solution, alone)  # type: ignore[assignment]
    else:
        return {}
    if draws is None:
        return {}
    low, high = np.quantile(np.asarray(draws)[0], [TAIL, 1 - TAIL], axis=0).tolist()
    ends = zip(decision.criteria, low, high, strict=True)
    return {each.name: (a, b) for each, a, b in ends if b - a > 1e-9 * abs(b)}


def with_choice_recorded(inputs: Inputs, who: str, *, dated: bool = True) -> Study:
    """The study with its `choice` and `reason` recorded, if they say anything new."""
    study = inputs.study
    if inputs.solution is None or (
        study.preferences.choice is None and not study.preferences.reason
    ):
        return study
    # A limit that was set later may rule the choice out, and that does not unmake it.
    for limits in (study.preferences.limits, {}):
        with contextlib.suppress(LimitsNotMet):
            preferences = study.preferences.model_copy(update={"limits": limits})
            decision = Decision.of(replace(inputs, study=replace(study, preferences=preferences)))
            if decision.choice:
                if decision.record:
                    break
                return _with_record(inputs, decision, decision.choice, who, dated)
    return study if study.preferences.choice and not study.history.record else _clear(study)


def with_stored_choice_recorded(model: AnyModel, study: Study) -> Study:
    """Formats 1 and 2 kept a choice as an id among the preferences, with no date and no author."""
    preferences = study.preferences
    if preferences.choice is None and preferences.reason:
        # Its choice was cleared by a new search.
        return replace(study, preferences=preferences.model_copy(update={"choice": ""}))
    if not preferences.choice or "solution" not in study.results:
        return study
    inputs = Inputs(model, study)
    try:
        if inputs.solution:
            return with_choice_recorded(inputs, "", dated=False)
        return _from_stale_front(inputs)
    except InputError:  # the pages and commands say what is wrong, and the choice stays stored
        return study


def _from_stale_front(inputs: Inputs) -> Study:
    """The inputs were changed after the choice was made, and the front is still the old one."""
    study, result = inputs.study, inputs.study.results["solution"]
    if not is_fingerprint(result.provenance):
        _, seed, settings, _ = json.loads(result.provenance)
        then = Inputs(inputs.model, replace(study, seed=seed, settings=settings))
        if then.solution and (found := with_choice_recorded(then, "", dated=False)).history.record:
            return replace(found, seed=study.seed, settings=study.settings)
    front, choice = unpack_solution(result).alternatives, study.preferences.choice or ""
    if choice not in front.row_of:
        return study
    row, study = front.row_of[choice], kept(inputs)
    plan = Baselines.like(front.take([row]))
    document, arrays = pack_rescored(Rescored(len(study.history.decisions) + 1, plan))
    names, own, nothing = [c.name for c in front.criteria], inputs.model.own_names, Blob(b"{}")
    record = RecordedDecision(
        name=choice if own else f"{inputs.model.noun.capitalize()} {choice}",
        named_by_user=own,
        id=choice,
        kind="front",
        reason=study.preferences.reason,
        values=by_name(front.values[row], front.criteria),
        preferences=study.preferences.without_choice(),
        weights=study.preferences.weights or dict.fromkeys(names, 1.0),
        weights_given=bool(study.preferences.weights),
        per_unit={},
        revision=len(study.history.revisions),
        provenance=result.provenance,
        decision=nothing.digest,
        plan=None,
        document=document.digest,
        arrays=arrays.digest,
    )
    return _clear(replace(study, history=study.history.plus(record, [nothing, document, arrays])))
