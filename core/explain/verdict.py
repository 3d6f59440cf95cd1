"""What is said of a recorded decision: who made it, and whether it still stands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.words import count, listing, percent
from ..decide.acceptability import SURE_ENOUGH
from ..decide.desirability import TIE
from ..decide.set_cover import GOOD_ENOUGH
from ..describe.dropped import broken_limits
from ..study.decision import Decision
from ..study.history.data_checks import failed_checks
from ..study.history.entries import RecordedDecision
from ..study.history.standing import Standing

MOST_NAMED = 12


def signature(record: RecordedDecision) -> str:
    """Who recorded it, and when."""
    if record.recorded_at is None:
        return "Recorded by an earlier version of dmrcs, which kept no date."
    who = f" by {record.recorded_by}" if record.recorded_by else ""
    return f"Recorded{who} on {record.recorded_at.day} {record.recorded_at:%B %Y}."


def signed(decision: Decision) -> str:
    """The `signature` of the plan that is described, if it was chosen."""
    record = decision.inputs.study.history.record
    if decision.record:
        return signature(decision.record)
    if record and decision.choice is None:
        reason = f" Reason: {record.reason}" * bool(record.reason)
        return f"The recorded decision was “{record.name}”. {signature(record)}{reason}"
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


def recorded_name(decision: Decision, record: RecordedDecision) -> str:
    return f"“{record.name}”" if record.named_by_user else f"the recorded {decision.model.noun}"


def _at(record: RecordedDecision) -> str:
    if record.weights_given:
        return "the recorded priorities"
    among = " (among those about as sure to be in spec)" * (record.chance_in_spec is not None)
    return f"the priorities that suited it best{among}"


def faults(decision: Decision, values: Array, rules: Sequence[str]) -> list[str]:
    """What a plan breaks, as phrases to follow its name."""
    excess, rules = (
        decision.landscape.limits.excess(values),
        [*rules, *decision.landscape.unmet(values)],
    )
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
            f"is well behind the best at {_at(record)}"
            + " (as it was when it was recorded)" * short
        )
    return said


def verdict(decision: Decision) -> str:
    """The one sentence that an update opens with."""
    record, found = decision.inputs.study.history.record, decision.standing
    if record is None or found is None:
        return "No decision is recorded yet, so there is none to check against the new inputs."
    name = recorded_name(decision, record)
    if found.stands:
        return (
            f"The decision stands: {name} breaks no rule or limit, and is "
            f"{'close to ' * ((found.efficiency or 0) < 1 - TIE)}the best at {_at(record)}"
            f"{_surprise(decision, record, found)}."
        )
    said = ", and it ".join(_objections(decision, record, found))
    if found.best is None:
        return f"The decision does not stand: {name} {said}, so set priorities and choose again."
    best = f"{decision.called(found.best)}, which is now the best"
    chance = decision.chance_in_spec(decision.front.decisions[found.best])
    if chance is not None and chance < SURE_ENOUGH:
        best += f", though its chance in spec is only {percent(chance)}"
    if _unconfirmed(decision):
        return (
            f"The decision does not stand: the new results are not what was predicted, and {name} "
            f"{said}. Find out why before you switch to {best}."
        )
    return f"The decision does not stand: {name} {said}, so switch to {best}."


def _unconfirmed(decision: Decision) -> bool:
    return any(each.confirmation for each in failed_checks(decision.inputs))


def _surprise(decision: Decision, record: RecordedDecision, found: Standing) -> str:
    """A plan can still be the best there is, and yet far worse than was thought."""
    if _unconfirmed(decision):
        return ", but the new results are not what was predicted, so do not rely on it yet"
    then, plan = record.chance_in_spec, found.score.plan
    now = decision.chance_in_spec(plan.decisions[0]) if plan else None
    if then is not None and now is not None and now < min(SURE_ENOUGH, then - 0.05):
        return f", but its chance in spec has fallen to {percent(now)}"
    worse = []
    for each, value in zip(
        decision.criteria, () if found.values is None else found.values, strict=False
    ):
        low, high = record.ranges.get(each.name, (-np.inf, np.inf))
        if {"max": value < low, "min": value > high}.get(each.goal):
            worse.append(each.label)
    is_now = "is now" if len(worse) == 1 else "are now"
    return f", but {listing(worse)} {is_now} worse than the range that was recorded" * bool(worse)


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
        said += filter(None, [harmlessly_gone(found)])
        if plan is None and decision.preferences.choice is None:
            said.append(
                f"Since the recorded {decision.model.noun} cannot be scored, the figures and the "
                f"action plan are those of {decision.subject.name}, which nobody has recorded."
            )
    if plan and not (plan is decision.recorded_plan and has_moved(decision)):
        broken = faults(decision, plan.values, plan.broken_rules)
        said += [f"“{plan.name}” {listing(broken)}."] * bool(broken)
    return said


def harmlessly_gone(found: Standing) -> str:
    names = [name for name, needed in found.score.gone.items() if not needed]
    said = f"Gone, which by itself does not unseat the decision: {listing(names, MOST_NAMED)}."
    return said * bool(names)
