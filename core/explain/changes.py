"""What an update changed: the inputs, the weights, and the recorded plan's values."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base.words import count, listing, percent, rough, sentence
from ..describe.differences import in_a_cell
from ..front.alternatives import Criterion, as_costs, by_name
from ..front.amounts import amount
from ..study.decision import Decision
from ..study.history.data_checks import data_checks
from ..study.history.entries import InputChange, Revision
from ..study.history.rescoring import criteria_of
from ..study.history.standing import carried
from .elicitation import values_by_name
from .tabulate import frame_of
from .verdict import harmlessly_gone, recorded_name, verdict


@dataclass(frozen=True, eq=False, kw_only=True)
class Changes:
    verdict: str
    inputs: Sequence[InputChange]
    notes: Sequence[str]
    values: pd.DataFrame | None
    """The recorded plan's, then and now, and what it gives up against the best plan."""
    weights_then: dict[str, float] | None
    weights_now: dict[str, float] | None
    weights: str
    """How the percentages moved."""
    earlier: int
    """How many other updates came between the recorded decision and this one."""

    @property
    def lines(self) -> list[str]:
        changed = [each.text for each in self.inputs] or ["The inputs are as they were."]
        more = f"The history lists {count(self.earlier, 'earlier update')} since the decision."
        return [*changed, *self.notes, *filter(None, [self.weights, more * bool(self.earlier)])]


def last_update(decision: Decision) -> int | None:
    """The revision from which today's inputs came, unless by going back, or a decision came since."""
    history = decision.inputs.study.history
    changed = [at for at, each in enumerate(history.revisions) if each.changes]
    if not changed or not decision.inputs.solves_as(history.revisions[changed[-1]].provenance):
        return None
    if history.revisions[changed[-1]].restores or (
        history.record and history.record.revision > changed[-1]
    ):
        return None
    solved = [at for at, each in enumerate(history.revisions[: changed[-1]]) if each.solved]
    return 1 + (solved[-1] if solved else changed[-1] - 1)


def changes_since(
    decision: Decision, since: int | None, notes: Sequence[str] = ()
) -> Changes | None:
    """With no revision given, those of the `last_update`."""
    revisions, since = decision.inputs.study.history.revisions, since or last_update(decision)
    if since is None:
        return None
    later, record = revisions[since:], decision.inputs.study.history.record
    then, now = revisions[since - 1].weights, revisions[-1].weights
    spare = harmlessly_gone(decision.standing) if decision.standing else ""
    confirmed = [c.text for c in data_checks(decision.inputs) if c.confirmation]
    said = [
        *confirmed,
        *notes,
        *(note for each in later for note in each.notes),
        spare,
        _today(decision),
    ]
    return Changes(
        verdict=verdict(decision),
        inputs=[change for each in later for change in each.changes],
        notes=list(dict.fromkeys(filter(None, said))),
        values=_values_table(decision),
        weights_then=then,
        weights_now=now,
        weights=_weights_moved(decision, revisions[since - 1], revisions[-1]),
        earlier=sum(bool(e.changes) for e in revisions[record.revision : since]) if record else 0,
    )


def _today(decision: Decision) -> str:
    """The verdict is at the recorded priorities, and the user may have others by now."""
    found, recommendation = decision.standing, decision.recommendation
    if not (found and recommendation.weighted) or found.best is None:
        return ""
    if found.best in (recommendation.recommended, *recommendation.tied):
        return ""
    best = decision.called(recommendation.recommended)
    return f"Today's priorities are not the recorded ones. At today's, {best} is the best."


def _weights_moved(decision: Decision, before: Revision, after: Revision) -> str:
    then, now = before.weights or {}, after.weights or {}
    pairs = [
        (each.label, percent(then.get(each.name, 0)), percent(now.get(each.name, 0)))
        for each in decision.criteria
        if then and now
    ]
    if not (moved := [f"{label} from {old} to {new}" for label, old, new in pairs if old != new]):
        return ""
    preferences = decision.preferences
    region = " The weight region is still in percentages." * bool(
        preferences.ranges or preferences.orderings
    )
    kept = carried(then, before.per_unit, after.per_unit)
    if any(abs(kept.get(name, 0) - weight) > 1e-6 for name, weight in now.items()):
        return f"The weights changed: {listing(moved, 10)}."
    return (
        f"To keep your priorities in real units, the weights moved: {listing(moved, 10)}.{region}"
    )


def _level(decision: Decision, column: int, value: float, others: Sequence[float]) -> str:
    """With the digits that tell it from the others in its row, up to those of the front."""
    criterion = decision.criteria[column]
    if decision.model.exact_values:
        return decision.digits.alone(column, value)
    gaps = [abs(value - other) for other in others if other != value]
    step = max(
        min([*gaps, abs(value) / 100]), min(decision.digits.resolution[column], abs(value) / 2)
    )
    return amount(criterion, rough(value, step), step or None)


def _values_table(decision: Decision) -> pd.DataFrame | None:
    record, found = decision.inputs.study.history.record, decision.standing
    if record is None or found is None:
        return None
    best = None if found.best is None else decision.front.values[found.best]
    rows, history = [], decision.inputs.study.history
    recorded = {each.name: each for each in criteria_of(history, record)}
    for column, criterion in enumerate(decision.criteria):
        now, rival = (None if each is None else each[column] for each in (found.values, best))
        given = [record.values.get(criterion.name), now, rival]
        known = [each for each in given if each is not None]
        cells = ["" if each is None else _level(decision, column, each, known) for each in given]
        if (was := recorded.get(criterion.name)) and was.unit != criterion.unit:
            cells[0] = amount(was, rough(record.values[was.name]))
        lead = "" if now is None or rival is None else _against(criterion, now, rival)
        rows.append([criterion.label, *cells, lead])
    noun = decision.model.noun
    rival = "" if found.best is None else decision.name(found.best)
    headers = [sentence(recorded_name(decision, record)), "When recorded", "Now"]
    headers += [f"Best {noun} now: {rival}", "Against the best"]
    is_best = decision.recorded_plan and decision.recorded_plan.row == found.best
    columns = list(zip(headers, zip(*rows, strict=True), strict=True))[: 3 if is_best else 5]
    return frame_of([(header, cells) for header, cells in columns if any(cells)])


def _against(criterion: Criterion, own: float, rival: float) -> str:
    lead = float(np.diff(as_costs(np.array([[own], [rival]]), [criterion]), axis=0)[0, 0])
    if abs(lead) <= 1e-9 * abs(own):
        return "the same"
    return in_a_cell(criterion, lead)


def to_json(decision: Decision, changes: Changes) -> dict[str, Any]:
    """The key `changes` of `dmrcs update --json`."""
    moved = changes.weights_then and changes.weights_now
    return {
        "verdict": changes.verdict,
        "inputs": [change_json(each) for each in changes.inputs],
        "recorded": _recorded_json(decision),
        "weights": {"then": changes.weights_then, "now": changes.weights_now} if moved else None,
        "notes": [*changes.notes, *filter(None, [changes.weights])],
    }


def change_json(change: InputChange) -> dict[str, Any]:
    rows = {"added", "removed", "altered"}
    return change.model_dump(mode="json", exclude=rows if change.kind == "setting" else None)


def _recorded_json(decision: Decision) -> dict[str, Any] | None:
    history, found, plan = decision.inputs.study.history, decision.standing, decision.recorded_plan
    if (record := history.record) is None or found is None:
        return None
    best = None
    if found.best is not None:
        row = found.best
        best = {"id": decision.front.ids[row], "values": values_by_name(decision, row)}
    return {
        "name": record.name,
        "id": plan and plan.id,
        "decision": json.loads(history.blob(record.decision).content),
        "reason": record.reason,
        "values_then": record.values,
        "values_now": None if found.values is None else by_name(found.values, decision.criteria),
        "stands": found.stands,
        "efficiency": found.efficiency,
        "broken_rules": list(plan.broken_rules) if plan else [],
        "gone": list(found.score.gone),
        "best": best,
    }
