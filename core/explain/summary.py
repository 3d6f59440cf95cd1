"""A decision as JSON. Its keys are public."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..base.words import listing
from ..decide.recommendation import chance_of_best
from ..decide.winners import sampling_error
from ..describe.dropped import why_dropped
from ..front.alternatives import Alternatives, Criterion, by_name
from ..model import DataCheck
from ..study.decision import Decision
from ..study.folder import set_flags
from ..study.history.chosen import ChosenPlan
from ..study.history.data_checks import failed_checks
from ..study.inputs import Inputs
from .choice_warnings import choice_warnings
from .elicitation import values_by_name
from .gains import trades
from .ranks import limits_json, limits_risk, ranks_json, specifications_json
from .reasons import headline, stand_in
from .robustness import robustness
from .selection.core_index import core_index
from .selection.variations import forced_line, variations_json
from .tabulate import dropped_rows
from .top import ranking, top_shares, wanted
from .verdict import earlier_revision, record_warnings


def with_flag(check: DataCheck, flags: Callable[[Mapping[str, Any]], str] = set_flags) -> str:
    return (
        f"{check.text} To {check.action}, add {flags(check.settings)}"
        if check.action
        else check.text
    )


def input_warnings(inputs: Inputs, revision: str = "") -> list[str]:
    """What to know of the data before any search, with the worst first."""
    read = [note for table in inputs.tables.values() for note in table.notes]
    checks = map(with_flag, failed_checks(inputs))
    return list(
        filter(None, [*checks, revision, inputs.made_up, inputs.caveat, *inputs.outdated, *read])
    )


def all_warnings(decision: Decision) -> list[str]:
    found = [
        *input_warnings(decision.inputs, earlier_revision(decision)),
        *decision.solution.warnings,
        *choice_warnings(decision),
        *record_warnings(decision),
        limits_risk(decision)[0],
    ]
    return list(dict.fromkeys(filter(None, found)))


def reasons(decision: Decision) -> list[str]:
    """The sentences that follow the headline."""
    opening = [stand_in(decision)] if decision.footing == "open" else []
    return [
        *opening,
        *filter(None, [forced_line(decision)]),
        *trades(decision),
        *robustness(decision),
    ]


def query_results(decision: Decision) -> Mapping[str, Any]:
    """The model's replies to the settings that are questions, such as a budget."""
    reply, inputs = decision.model.query_results, decision.inputs
    return reply(inputs.problem, inputs.solution or decision.solution) if reply else {}


def replies(decision: Decision) -> dict[str, str | None]:
    """Those answers in words, each with the id that it names if that could be chosen instead."""
    found, row_of = {}, decision.front.row_of
    for each in query_results(decision).values():
        if isinstance(each, dict) and "message" in each:
            text, row = each["message"], row_of.get(each.get("id") or "")
            if row is not None and decision.prefix:
                numbered = f"{decision.prefix.lower()}{each['id']},"
                name = (
                    decision.called(row)
                    if row in decision.labels
                    else f"the best {decision.model.noun}"
                )
                text = text.replace(numbered, f"{name},")
                if unmet := decision.landscape.unmet(decision.front.values[row]):
                    text += f" It breaks {listing(unmet)}."
            found[text] = None if row in (None, decision.subject.row) else each["id"]
    return found


def contender_entries(decision: Decision) -> list[dict[str, Any]]:
    shares = zip(decision.contenders, decision.contender_share.tolist(), strict=True)
    return [
        {"id": decision.front.ids[row], "label": decision.labels[row], "share": share}
        for row, share in shares
    ]


def question_entries(decision: Decision) -> list[dict[str, Any]] | None:
    """None also if the doubt leaves nothing to ask from the start. Once begun, questions go on."""
    if decision.too_close_to_ask and not decision.landscape.narrowed.used:
        return None
    return [
        {"id": decision.front.ids[row], "values": values_by_name(decision, row)}
        for row in decision.question or ()
    ] or None


def to_json(
    decision: Decision, *, others: bool = False, brief: bool = False, top: int | None = None
) -> dict[str, Any]:
    landscape, recommendation, solution = (
        decision.landscape,
        decision.recommendation,
        decision.solution,
    )
    model, problem, ids = decision.model, decision.inputs.problem, decision.front.ids
    baselines = decision.baselines
    names = [criterion.name for criterion in decision.criteria]

    def entries(
        group: Alternatives, detailed: int | None = None, **extra: Any
    ) -> list[dict[str, Any]]:
        found: list[dict[str, Any]] = [
            {"id": name, "values": dict(zip(names, values, strict=True))}
            for name, values in zip(group.ids, group.values.tolist(), strict=True)
        ]
        for row in (() if detailed is None else (detailed,)) if brief else range(len(found)):
            found[row]["decision"] = dict(model.decision(problem, group.decisions[row]))
        for key, cells in extra.items():
            for entry, cell in zip(found, cells, strict=True):
                entry[key] = cell
        return found

    document: dict[str, Any] = {
        "criteria": [_criterion(criterion) for criterion in decision.criteria],
        "front": entries(
            decision.front,
            recommendation.recommended,
            score=recommendation.score.tolist(),
            share=landscape.share.tolist(),
            worst_efficiency=landscape.worst_efficiency.tolist(),
        ),
        "recommended": ids[recommendation.recommended],
        "tied": [ids[row] for row in recommendation.tied],
        "chosen": decision.subject.id,
        "weights": dict(zip(names, recommendation.weights.tolist(), strict=True)),
        "share_error": sampling_error(landscape.share_samples),
        "contenders": contender_entries(decision),
        "contenders_efficiency": decision.lineup.efficiency,
        "next_question": question_entries(decision),
        "reasons": [headline(decision), *reasons(decision)],
        "baselines": entries(
            baselines, name=baselines.names, broken_rules=[*map(list, baselines.broken_rules)]
        )
        if baselines
        else [],
        "notes": decision.notes,
        "warnings": all_warnings(decision),
        "details": {
            **solution.details,
            **({"thinned_from": decision.thinned_from} if decision.thinned_from else {}),
            **query_results(decision),
        },
    }
    for plan in dict.fromkeys(filter(None, [decision.recorded_plan, decision.choice])):
        if plan.row is None:
            by_id = {each["id"]: each for each in document["baselines"]}
            document["baselines"] = [*(by_id | {plan.id: _beside(decision, plan, brief)}).values()]
    if decision.shortlist_draws is not None:
        chances = chance_of_best(decision.shortlist_draws).tolist()
        document["chance_of_best"] = {
            ids[row]: p for row, p in zip(decision.shortlist, chances, strict=True)
        }
    if decision.drawn_values is not None:
        ends = np.moveaxis(np.quantile(decision.drawn_values, [0.05, 0.95], axis=1), 0, -1).tolist()
        document["ranges"] = {
            ids[row]: dict(zip(names, own, strict=True))
            for row, own in zip(decision.shortlist, ends, strict=True)
        }
        document["doubts"] = decision.variance_shares
    document |= ranks_json(decision) | limits_json(decision) | specifications_json(decision)
    if settled := decision.compromise:
        winners = {who: ids[row] for who, row in zip(settled.names, settled.winners, strict=True)}
        document |= {"stakeholders": winners, "compromise": ids[settled.row]}
    if others:
        rows = dropped_rows(decision)
        dropped = solution.alternatives.take(rows)
        document["others"] = entries(
            dropped,
            reason=why_dropped(dropped, decision.front, decision.landscape.limits, ids.__getitem__),
            layer=[each or None for each in landscape.layer[rows].tolist()],
        )
    if index := core_index(decision):
        document |= {"core_index": index.by_name, **variations_json(decision)}
    if size := top or wanted(decision):
        rows, score = (each[:size] for each in ranking(decision))
        document["top"] = entries(solution.alternatives.take(rows), score=score.tolist())
        if shares := top_shares(decision, size):
            able = solution.alternatives.take(shares.rows).ids
            document["top_share"] = dict(zip(able, shares.share.tolist(), strict=True))
    return document


def _beside(decision: Decision, plan: ChosenPlan, brief: bool) -> dict[str, Any]:
    """A chosen plan that is off the front, as an entry of `baselines`."""
    return {
        "id": plan.id,
        "values": by_name(plan.values, decision.criteria),
        **(
            {}
            if brief
            else {"decision": dict(decision.model.decision(plan.problem, plan.decision))}
        ),
        "name": plan.name,
        "broken_rules": list(plan.broken_rules),
    }


def _criterion(criterion: Criterion) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": criterion.name, "goal": criterion.goal}
    if criterion.goal == "target":
        entry["target"] = criterion.target
    if criterion.enough is not None:
        entry["enough"] = criterion.enough
    if criterion.levels:
        entry["levels"] = list(criterion.levels)
    if criterion.notation:
        entry |= {"notation": criterion.notation.kind, "unit": criterion.unit}
    return entry
