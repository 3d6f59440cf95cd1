"""The answers to Reduce's and Combine's questions, in plain sentences."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..base.words import at_least, count, listing
from ..decide.desirability import TIE
from ..decide.set_cover import GOOD_ENOUGH
from ..front.dominance import on_front
from ..study.decision import Decision
from .gains import lead_over
from .verdict import faults, has_moved, verdict

AT_WEIGHTS = {
    "wins": "{name} fits your {given} best.",
    "tied": "{name} and {other} are tied as the best fit for your {given}.",
}
"""The explorer fills these in too, as a weight is dragged."""
MOST_LOSSES = 4
NEAR = GOOD_ENOUGH - 0.03
"""Any share of the best score from here up is "close to the best"."""


def contenders_summary(decision: Decision) -> str:
    """The answer to Reduce's question."""
    landscape, lineup = decision.landscape, decision.lineup
    if landscape.no_trade_off:
        return no_trade_off(decision)
    if landscape.unmet(decision.front.values[landscape.first_pick]):
        return headline(decision)
    size, reach = len(lineup.rows), min(lineup.efficiency, lineup.curved_efficiency)
    one = f"{decision.called(lineup.rows[0])}" if size == 1 else "one of them"
    text = (
        f"The choice comes down to {count(size, 'contender')}{_within(decision, 's' * (size == 1))}"
    )
    if reach < NEAR:
        return f"{text}. Some priorities call for another {decision.model.noun}, and Combine will find it."
    fares = "is the best" + " or close to it" * (reach < 1 - 1e-6)
    return f"{text}: {_whatever(decision)}, {one} {fares}."


def guarantee_summary(decision: Decision) -> str:
    """The same for analysts."""
    landscape, lineup = decision.landscape, decision.lineup
    where = "every weighting" + " in your weight region" * (not landscape.stated_region.whole)
    text = (
        f"The {decision.model.noun}s that are worth considering are called the front. "
        f"At {where}, one of the contenders is proved to get at least "
        f"{at_least(lineup.efficiency)} of the best score."
    )
    if landscape.bendable.any():
        text += f" With diminishing returns too, the least in a sample was {at_least(lineup.curved_efficiency)}."
    return text


def _within(decision: Decision, ending: str) -> str:
    landscape = decision.landscape
    unmet = landscape.unmet(landscape.front.values[landscape.first_pick])
    met = [each.name for each in landscape.requirements if each.name not in unmet]
    return f" that meet{ending} {listing(met)}" * bool(met)


def _whatever(decision: Decision) -> str:
    whole = decision.landscape.stated_region.whole
    return "whatever matters most to you" if whole else "for any priorities that you allow"


def at_worst(decision: Decision, values: Array) -> str:
    """To follow "at worst it": what a plan gives up against whichever turns out to be the best."""
    landscape = decision.landscape
    rivals = np.flatnonzero(landscape.close_up.considered)
    if landscape.narrowed.used or not landscape.stated_region.whole:
        rivals = np.unique(landscape.deciders.winners)
    best = decision.front.values[rivals[decision.front.costs[rivals].argmin(axis=0)]].diagonal()
    lead = lead_over(decision, values, best)[0]
    order = [at for at in np.argsort(lead / landscape.span, kind="stable").tolist() if lead[at] < 0]
    said = decision.differences.clauses(
        ((at, lead[at]) for at in sorted(order[:MOST_LOSSES])), "or"
    )
    rest = ", and gives up less on the rest"
    return said and f"{said} than the best{rest * (len(order) > MOST_LOSSES)}"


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
        "giving up something on another. The contenders come from those."
    )
    if landscape.surest is not None and not on_front(decision.front.costs)[landscape.surest]:
        text += (
            f" The exception is {decision.called(landscape.surest)}, which is there for its safety."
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
    if decision.model.selection or decision.model.specifications:
        # Sets that tie are not the same, and a search may have missed some.
        found = "" if decision.solution.settles(decision.landscape.limits) else " that was found"
        unbeaten = np.flatnonzero(on_front(decision.front.costs)).tolist()
        best = listing(map(decision.called, unbeaten), 4)
        cause = f"no {noun}{found} does better than {best} on any criterion"
    elif len(decision.front) > 1:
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
    name, noun, answers = decision.called(row), decision.model.noun, len(landscape.narrowed.used)
    tied = [*map(decision.called, recommendation.tied[:3])]
    tied += [f"{len(recommendation.tied) - 3:,} more"] * (len(recommendation.tied) > 3)
    if unmet := landscape.unmet(decision.front.values[row]):
        return f"No {noun}{_within(decision, 's')} was found to meet {listing(unmet)}. {name} comes nearest."
    if recommendation.weighted:
        return AT_WEIGHTS["tied" if tied else "wins"].format(
            name=", ".join([name, *tied[:-1]]), other="".join(tied[-1:]), given=_given(decision)
        )
    if decision.settled:
        if answers:
            given = "your answer" if answers == 1 else f"your {answers} answers"
            return f"That settles it. Going by {given}, nothing would suit you much better than {name}."
        return f"{name} is the best or close to it, {_whatever(decision)}."
    if decision.footing == "open":
        who = "everyone" + " who would answer as you have" * bool(answers)
        return f"No {noun} is safe for {who}, so the choice turns on what matters to you."
    if landscape.aims and not answers:
        return (
            f"{name} is the provisional pick: no {noun}{_within(decision, 's')} "
            f"does better on {decision.criteria[landscape.aims[0]].label}."
        )
    if tied and decision.model.own_names:
        if recommendation.merit[row] <= TIE:
            return f"{listing([name, *tied])} are tied: each is the worst at something. Say what matters to settle it."
        return f"{listing([name, *tied])} are tied as the safest so far, and only provisional."
    lost = at_worst(decision, decision.front.values[row])
    safest = "the safest contender" if answers else "the safest"
    return f"{name} is {safest} so far, and only provisional{lost and f': at worst it {lost}'}."


def _given(decision: Decision) -> str:
    return "exchange rates" if decision.preferences.worth else "priorities"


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
        return f"No {decision.model.noun} fits your {_given(decision)} better."
    return ""


def stand_in(decision: Decision) -> str:
    """Who is described while nothing is safe."""
    row = decision.recommendation.recommended
    lost = at_worst(decision, decision.front.values[row])
    said = f"Until you say, {decision.called(row)} stands in as the least risky."
    return said + (lost and f" At worst it {lost}.")


def role(decision: Decision) -> str:
    """What to call the alternative that Select and the report describe."""
    if decision.choice:
        return "Chosen"
    if decision.preferences.choice is None and has_moved(decision):
        return "Recommended"
    return {"firm": "Recommended", "provisional": "Provisional pick", "open": "Stand-in"}[
        decision.footing
    ]


def ranked_by(decision: Decision) -> str:
    """What a ranked list rests on. With no weights, its first need not be the pick."""
    if decision.recommendation.weighted:
        return f"They are ranked at your {_given(decision)}."
    if decision.landscape.narrowed.used:
        return "They are ranked at the priorities that fit your answers and suit the pick best."
    if aims := decision.landscape.aims:
        return f"Until you say what matters, they are ranked on {decision.criteria[aims[0]].label}."
    return "Until you say what matters, they are ranked at equal weights, which may not put the provisional pick first."


def weights_phrase(decision: Decision, weights: Array) -> str:
    pairs = zip(decision.criteria, weights, strict=True)
    return listing((f"{criterion.label} {weight:.0%}" for criterion, weight in pairs), 10)
