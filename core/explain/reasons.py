"""The answers to Reduce's and Combine's questions, in plain sentences."""

from __future__ import annotations

from ..base.arrays import Array
from ..base.words import at_least, count, listing
from ..decide.contenders import GOOD_ENOUGH
from ..decide.desirability import TIE
from ..study.decision import Decision
from .verdict import faults, has_moved, verdict

AT_WEIGHTS = {
    "wins": "{name} scores highest at your {given}.",
    "tunes": "{name}, a fine-tuning of {contender}, scores highest at your {given}.",
    "tied": "{name} and {other} are tied for the highest score at your {given}.",
}
"""The explorer fills these in too, as a weight is dragged."""


def contenders_summary(decision: Decision) -> str:
    """The answer to Reduce's question."""
    landscape, noun = decision.landscape, decision.model.noun
    if landscape.no_trade_off:
        return no_trade_off(decision)
    size, reach = len(decision.contenders), landscape.contenders.efficiency
    whole = (landscape.unnarrowed or landscape).region.whole
    whatever = "whatever matters most to you" if whole else "anywhere in your weight region"
    gets = "is the best" if reach == 1 else f"gets at least {at_least(reach)} of the best score"
    one = f"{decision.called(decision.contenders[0])}" if size == 1 else "one of them"
    text = f"The choice comes down to {count(size, 'contender')}: {whatever}, {one} {gets}."
    if reach < GOOD_ENOUGH:
        text += f" No {size} {noun}s were found that reach {GOOD_ENOUGH:.0%}."
    return text


def front_summary(decision: Decision) -> str:
    """What follows `contenders_summary`."""
    landscape, noun = decision.landscape, decision.model.noun
    total, kept = len(landscape.allowed), len(decision.front)
    if landscape.no_trade_off:
        return no_trade_off(decision)
    outside = total - int(landscape.allowed.sum())
    beaten = total - outside - kept
    which = count(kept, noun)
    if decision.model.lists_all:
        every = f"Both {noun}s" if total == 2 else f"All {which}"
        which = every if kept == total else f"{kept:,} of the {count(total, noun)}"
    text = (
        f"{which} are worth considering, since none can be bettered on one criterion without "
        "giving up something on another. They are called the front, and the contenders come from it."
    )
    if outside and not decision.model.lists_all:
        text += " All of them are within your limits."
    elif outside:
        text += f" {count(outside, noun)} {'breaks' if outside == 1 else 'break'} a limit."
    if beaten and decision.model.lists_all:
        text += f" {count(beaten, noun)} {'is' if beaten == 1 else 'are'} beaten outright."
    return text


def no_trade_off(decision: Decision) -> str:
    names = listing((decision.prefix + each for each in decision.front.ids), 4)
    noun, allowed = decision.model.noun, decision.landscape.allowed
    if len(decision.front) > 1:
        cause = f"{names} are identical, and no {noun} is better on any criterion"
    elif len(allowed) == 1 and decision.model.lists_all:
        cause = f"{names} is the only {noun}"
    elif allowed.sum() == 1 < len(allowed):
        cause = f"{names} is the only {noun} within the limits"
    else:
        cause = f"{names} is at least as good as every other {noun} on every criterion"
    return f"There is no trade-off: {cause}."


def headline(decision: Decision) -> str:
    """Who is recommended, and on what ground."""
    recommendation, landscape, row = (
        decision.recommendation,
        decision.landscape,
        decision.recommendation.recommended,
    )
    if landscape.no_trade_off:
        return no_trade_off(decision)
    name, tuned = decision.called(row), decision.fine_tunes(row)
    if recommendation.weighted:
        tied = listing(map(decision.called, recommendation.tied), 3)
        return AT_WEIGHTS["tied" if tied else "wins" if tuned is None else "tunes"].format(
            name=name,
            other=tied,
            contender="" if tuned is None else decision.called(tuned),
            given="exchange rates" if decision.preferences.worth else "weights",
        )
    if tuned is not None:
        name += f", a fine-tuning of {decision.called(tuned)},"
    worst, answers = at_least(recommendation.merit[row]), len(landscape.narrowed.used)
    given = "your answer" if answers == 1 else f"your {answers} answers"
    whatever = f"at all weights that fit {given}" if answers else "whatever the weights"
    whatever += "" if answers or landscape.region.whole else " in your region"
    if decision.footing == "open":
        first = "" if (landscape.contender_share > 0).sum() == 2 else " first"
        noun = decision.model.noun
        return f"No {noun} is safe {whatever}, so the choice turns{first} on one question."
    names = listing(map(decision.called, [row, *recommendation.tied]), 4)
    if recommendation.tied and recommendation.merit[row] <= TIE:
        return f"{names} are tied: each is the worst at something. Set weights to settle it."
    subject = f"{names} are tied as the safest" if recommendation.tied else f"{name} is the safest"
    gets = f"{whatever}, {'each' if recommendation.tied else 'it'} gets at least {worst} of the best score"
    if decision.footing == "provisional":
        return f"{subject} so far, and only provisional: {gets}."
    return f"That settles it. {subject}: {gets}." if answers else f"{subject}: {gets}."


def ground(decision: Decision) -> str:
    """What is said of the plan that Select and the report describe. It speaks of no other."""
    plan, recommendation = decision.choice, decision.recommendation
    if decision.preferences.choice is None and has_moved(decision):
        return verdict(decision)
    if plan is None:
        return headline(decision)
    if broken := faults(decision, plan.values, plan.broken_rules):
        return f"It {listing(broken)}."
    if decision.footing == "open":
        return "This choice is a judgement about what matters most."
    best = plan.row in (recommendation.recommended, *recommendation.tied)
    if best and recommendation.weighted:
        given = "exchange rates" if decision.preferences.worth else "weights"
        return f"No {decision.model.noun} scores higher at your {given}."
    return ""


def stand_in(decision: Decision) -> str:
    """Who is described while nothing is safe."""
    row = decision.recommendation.recommended
    return (
        f"Until it is answered, {decision.called(row)} stands in as the least risky. It can get as "
        f"little as {at_least(decision.recommendation.merit[row])} of the best score."
    )


def role(decision: Decision) -> str:
    """What to call the alternative that Select and the report describe."""
    if decision.choice:
        return "Chosen"
    if decision.preferences.choice is None and has_moved(decision):
        return "Recommended"
    return {"firm": "Recommended", "provisional": "Provisional pick", "open": "Stand-in"}[
        decision.footing
    ]


def weights_phrase(decision: Decision, weights: Array) -> str:
    pairs = zip(decision.criteria, weights, strict=True)
    return listing((f"{criterion.label} {weight:.0%}" for criterion, weight in pairs), 10)
