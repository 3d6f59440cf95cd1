"""What an update changed, and whether the recorded decision still stands."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.words import at_least, count, listing, percent, rough, sentence
from ..decide.contenders import GOOD_ENOUGH
from ..describe.dropped import broken_limits
from ..front.alternatives import Criterion, as_costs
from ..front.amounts import amount, gap
from ..study.decision import Decision
from ..study.history.entries import InputChange, RecordedDecision, Revision
from ..study.history.standing import Standing, carried
from .tabulate import frame_of

MOST_NAMED = 12


def signature(record: RecordedDecision) -> str:
    """Who recorded it, and when."""
    if record.recorded_at is None:
        return "Recorded by an earlier version of dmrcs, which kept no date."
    who = f" by {record.recorded_by}" if record.recorded_by else ""
    return f"Recorded{who} on {record.recorded_at.day} {record.recorded_at:%B %Y}."


def signed(decision: Decision) -> str:
    """The `signature` of the plan that is described, if it was chosen."""
    if decision.record:
        return signature(decision.record)
    return "This choice is not recorded yet." * bool(decision.choice)


def has_moved(decision: Decision) -> bool:
    """Whether the recorded decision rests on other figures than today's."""
    record, found = decision.inputs.study.history.record, decision.standing
    if record is None or found is None:
        return False
    if found.values is None or not decision.inputs.scores_as(record.provenance):
        return True
    then = [record.values.get(each.name, np.nan) for each in decision.criteria]
    return not np.allclose(found.values, then, rtol=1e-9, atol=0)


def _called(decision: Decision, record: RecordedDecision) -> str:
    return f"“{record.name}”" if record.named_by_user else f"the recorded {decision.model.noun}"


def _share(record: RecordedDecision, efficiency: float) -> str:
    at = "the recorded priorities" if record.weights_given else "the priorities that suited it best"
    return f"{at_least(efficiency)} of the best score at {at}"


def faults(decision: Decision, values: Array, rules: Sequence[str]) -> list[str]:
    """What a plan breaks, as phrases to follow its name."""
    excess = decision.landscape.limits.excess(values)
    alone = replace(decision.front.take([0]), values=values[None])
    return [
        *[f"breaks {listing(rules)}"] * bool(rules),
        *[f"is outside a limit ({broken_limits(alone, 0, excess)})"] * bool(excess.any()),
    ]


def _objections(decision: Decision, record: RecordedDecision, found: Standing) -> list[str]:
    score, said = found.score, []
    if needed := [name for name, is_needed in score.gone.items() if is_needed]:
        own = needed == [record.id] and decision.model.own_names
        there = "is" if len(needed) == 1 and " of " not in needed[0] else "are"
        needs = f"needs {listing(needed, MOST_NAMED)}, which {there} gone"
        said.append("is no longer in the table" if own else needs)
    if score.plan is None or found.values is None:
        return said or [f"cannot be scored again ({score.fault})"]
    said += faults(decision, found.values, score.plan.broken_rules[0])
    if found.efficiency is None:
        said.append("was chosen on criteria that the study no longer has")
    elif not said:
        then = record.efficiency
        short = then is not None and then < GOOD_ENOUGH
        said.append(
            f"gets only {_share(record, found.efficiency)}"
            + (f" (it got {at_least(then or 0)} when it was recorded)" if short else "")
        )
    return said


def verdict(decision: Decision) -> str:
    """The one sentence that an update opens with."""
    record, found = decision.inputs.study.history.record, decision.standing
    if record is None or found is None:
        return "No decision is recorded yet, so there is none to check against the new inputs."
    name = _called(decision, record)
    if found.stands:
        return (
            f"The decision stands: {name} breaks no rule or limit, and gets "
            f"{_share(record, found.efficiency or 0)}{_surprise(decision, record, found)}."
        )
    said, advice = (
        ", and it ".join(_objections(decision, record, found)),
        "set priorities and choose again",
    )
    if found.best is not None:
        advice = f"switch to {_best(decision, found.best)}, which now scores highest"
    return f"The decision does not stand: {name} {said}, so {advice}."


def _surprise(decision: Decision, record: RecordedDecision, found: Standing) -> str:
    """A plan can still be the best there is, and yet far worse than was thought."""
    worse = []
    for each, value in zip(
        decision.criteria, () if found.values is None else found.values, strict=False
    ):
        low, high = record.ranges.get(each.name, (-np.inf, np.inf))
        if {"max": value < low, "min": value > high}.get(each.goal):
            worse.append(each.label)
    is_now = "is now" if len(worse) == 1 else "are now"
    return f", but {listing(worse)} {is_now} worse than the range that was recorded" * bool(worse)


def _best(decision: Decision, row: int) -> str:
    number = decision.prefix + decision.front.ids[row]
    return decision.called(row) + (f" ({number})" if decision.name(row) != number else "")


def earlier_revision(decision: Decision) -> str:
    """What must be said if the study has moved on since the revision that is open."""
    history = decision.inputs.study.history
    nouns = zip(history.later, ("later revision", "later decision"), strict=True)
    later = listing(count(size, noun) for size, noun in nouns if size)
    return (
        later
        and f"This is the study as it was at revision {len(history.revisions)}. It has {later}."
    )


def record_warnings(decision: Decision) -> list[str]:
    """For wherever the verdict is not the headline."""
    record, found, plan = decision.inputs.study.history.record, decision.standing, decision.choice
    said = []
    if record and found and has_moved(decision):
        said += [verdict(decision)] * (not found.stands)
        said += filter(None, [_spare_gone(found)])
        if plan is None and decision.preferences.choice is None:
            said.append(f"The {decision.model.noun} that is described is the recommended one.")
    if plan and not (plan is decision.recorded_plan and has_moved(decision)):
        broken = faults(decision, plan.values, plan.broken_rules)
        said += [f"“{plan.name}” {listing(broken)}."] * bool(broken)
    return said


def _spare_gone(found: Standing) -> str:
    names = [name for name, needed in found.score.gone.items() if not needed]
    return f"Also gone, though it does not depend on them: {listing(names, MOST_NAMED)}." * bool(
        names
    )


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
    """The revision from which today's inputs came, unless a decision was recorded since."""
    history = decision.inputs.study.history
    changed = [at for at, each in enumerate(history.revisions) if each.changes]
    if not changed or not decision.inputs.solves_as(history.revisions[changed[-1]].provenance):
        return None
    if history.record and history.record.revision > changed[-1]:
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
    spare = _spare_gone(decision.standing) if decision.standing else ""
    said = [*notes, *(note for each in later for note in each.notes), spare]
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
    rows = []
    for column, criterion in enumerate(decision.criteria):
        now, rival = (None if each is None else each[column] for each in (found.values, best))
        given = [record.values.get(criterion.name), now, rival]
        known = [each for each in given if each is not None]
        cells = ["" if each is None else _level(decision, column, each, known) for each in given]
        lead = "" if now is None or rival is None else _against(criterion, now, rival)
        rows.append([criterion.label, *cells, lead])
    noun = decision.model.noun
    rival = "" if found.best is None else decision.name(found.best)
    headers = [sentence(_called(decision, record)), "When recorded", "Now"]
    headers += [f"Best {noun} now: {rival}", "Against the best"]
    is_best = decision.recorded_plan and decision.recorded_plan.row == found.best
    columns = list(zip(headers, zip(*rows, strict=True), strict=True))[: 3 if is_best else 5]
    return frame_of([(header, cells) for header, cells in columns if any(cells)])


def _against(criterion: Criterion, own: float, rival: float) -> str:
    lead = float(np.diff(as_costs(np.array([[own], [rival]]), [criterion]), axis=0)[0, 0])
    if abs(lead) <= 1e-9 * abs(own):
        return "the same"
    return f"{gap(criterion, lead)} {'better' if lead > 0 else 'worse'}"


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
    names = [each.name for each in decision.criteria]

    def by_name(values: Array | None) -> dict[str, float] | None:
        return None if values is None else dict(zip(names, values.tolist(), strict=True))

    best = None
    if found.best is not None:
        row = found.best
        best = {"id": decision.front.ids[row], "values": by_name(decision.front.values[row])}
    return {
        "name": record.name,
        "id": plan and plan.id,
        "decision": json.loads(history.blob(record.decision).content),
        "reason": record.reason,
        "values_then": record.values,
        "values_now": by_name(found.values),
        "stands": found.stands,
        "efficiency": found.efficiency,
        "broken_rules": list(plan.broken_rules) if plan else [],
        "gone": list(found.score.gone),
        "best": best,
    }
