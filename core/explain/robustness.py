"""How sure we are of the choice, in plain sentences. The choice is "it" throughout."""

from __future__ import annotations

import numpy as np

from ..base.words import at_least, listing, percent
from ..decide.desirability import TIE, efficiency
from ..decide.recommendation import other_winners, smallest_flip, smallest_repricing
from ..study.decision import Decision
from ..study.history.standing import efficiency_of
from .ranks import chance_line, pin_down_line
from .verdict import has_moved

CLEAR_LEAD = 0.9
"""The share of draws in which one alternative must lead before the lead counts as real."""
CLOSE, FIRM = 0.05, 0.15
"""Shares of the weight that must move, below which a call is close and above which it is firm."""

VARIANTS = {
    "front": "scaling by the front",
    "all": "scaling by all options",
    "custom": "your own worst and best values",
    "additive": "the criteria's scores added instead of multiplied",
    "multiplicative": "the criteria's scores multiplied instead of added",
}


def robustness_summary(decision: Decision) -> str:
    """The one line on how firm the choice is."""
    if decision.off_front:
        return _off_front(decision)
    weights, chance = _against_weights(decision), chance_line(decision)
    if chance and weights.startswith("It is"):
        weights = f"On the mean figures, it{weights[2:]}"
    return " ".join(filter(None, [weights, chance]))


def _off_front(decision: Decision) -> str:
    landscape, recommendation, plan = decision.landscape, decision.recommendation, decision.subject
    if plan is decision.recorded_plan and has_moved(decision):
        return ""  # the verdict gives its share, at the recorded priorities
    if recommendation.weighted:
        kept = efficiency_of(landscape, plan.values, recommendation.weights[None])[0]
        return f"At your weights, it gets {at_least(kept)} of the best score."
    worst = efficiency_of(landscape, plan.values, landscape.region.vertices).min()
    return f"At the weights that suit it least, it gets {at_least(worst)} of the best score."


def _against_weights(decision: Decision) -> str:
    recommendation, row = decision.recommendation, decision.chosen
    worst = at_least(decision.landscape.worst_efficiency[row])
    if decision.landscape.no_trade_off:
        return ""
    if row not in (recommendation.recommended, *recommendation.tied):
        if not recommendation.weighted:
            return f"At the weights that suit it least, it gets {worst} of the best score."
        kept = float(efficiency(recommendation.score[row], recommendation.score.max()))
        return f"At your weights, it gets {at_least(kept)} of the best score."
    if not recommendation.weighted:
        if decision.footing != "firm":
            return "It is not firm: other priorities would choose something else."
        return f"It is firm: no weighting still in play leaves it under {worst} of the best score."
    if set(decision.rivals_of(row)) & {recommendation.recommended, *recommendation.tied}:
        return "It is a dead heat: the least change in your priorities would settle it."
    return _repricing(decision) if decision.preferences.worth else _flip(decision)


def robustness(decision: Decision) -> list[str]:
    return list(filter(None, [robustness_summary(decision), *further_checks(decision)]))


def further_checks(decision: Decision) -> list[str]:
    """Nothing is said of the method or the noise until the user has said what matters."""
    if decision.off_front:
        return []
    if decision.landscape.no_trade_off or decision.footing != "firm":
        return list(filter(None, [_sensitivity(decision)]))
    own_pick = decision.chosen == decision.recommendation.recommended
    found = [
        _reach(decision),
        method_dependence(decision) * own_pick,
        _noise(decision),
        _sensitivity(decision),
    ]
    return list(filter(None, found))


def _reach(decision: Decision) -> str:
    if not decision.recommendation.weighted:
        return ""
    landscape, row = decision.landscape, decision.chosen
    tuned = decision.fine_tunes(row)
    shares = dict(zip(decision.contenders, landscape.contender_share, strict=True))
    worst = at_least(landscape.worst_efficiency[row])
    text = f"With quite other priorities, it could get as little as {worst} of the best score."
    if share := shares.get(row if tuned is None else tuned):
        who = "It" if tuned is None else f"{decision.called(tuned)}, which it fine-tunes,"
        where = "all weightings" if landscape.region.whole else "the weightings still in play"
        return f"{who} is the best contender for {percent(share)} of {where}. {text}"
    return text


def _flip(decision: Decision) -> str:
    weights, row = decision.recommendation.weights, decision.chosen
    flip = smallest_flip(decision.landscape, weights, row, decision.rivals_of(row))
    if flip is None:
        return "It is firm: no change of weights would put a different contender ahead."
    change = flip.weights - weights
    donors = listing(c.label for c, step in zip(decision.criteria, change, strict=True) if step < 0)
    moved = f"{100 * flip.moved:.2g}%" if flip.moved >= 0.001 else "under 0.1%"
    return (
        f"{_grade(flip.moved)}: {decision.called(flip.rival)} would draw level if {moved} of all "
        f"the weight moved from {donors} to {decision.criteria[int(change.argmax())].label}."
    )


def _repricing(decision: Decision) -> str:
    weights, row = decision.recommendation.weights, decision.chosen
    found = smallest_repricing(decision.landscape, weights, row, decision.rivals_of(row))
    if found is None or not np.isfinite(100 * found[2]):
        return "It is firm: no change in one exchange rate would put a different contender ahead."
    rival, column, factor = found
    change = f"{percent(abs(factor - 1))} {'more' if factor > 1 else 'less'}"
    # A factor f on half of the weight moves about ln(f) / 4 of it.
    return (
        f"{_grade(abs(np.log(factor)) / 4)}: {decision.called(rival)} would draw level if "
        f"{decision.criteria[column].label} were worth {change} to you."
    )


def _grade(moved: float) -> str:
    return "It is " + (
        "a close call" if moved < CLOSE else "fairly firm" if moved < FIRM else "firm"
    )


def method_dependence(decision: Decision) -> str:
    """Whether the recommendation would survive another scaling or form."""
    if decision.preferences.worth:
        return "Exchange rates pick the same winner on any scale."
    others = other_winners(
        decision.landscape, decision.weights, decision.recommendation.recommended
    )
    if not others:
        return "Another scale, or another way of combining scores, gives much the same answer."
    cases = [f"{decision.called(winner)} with {VARIANTS[name]}" for name, winner in others.items()]
    return f"The winner depends on the method: it would be {listing(cases)}."


def _noise(decision: Decision) -> str:
    score, rivals = decision.shortlist_draws, decision.rivals_of(decision.chosen)
    if score is None or decision.chosen != decision.recommendation.recommended:
        return ""
    lead = score[decision.shortlist.index(decision.chosen)] - score
    ahead = (lead > TIE).mean(axis=1) + (np.abs(lead) <= TIE).mean(axis=1) / 2
    chances = {row: p for row, p in zip(decision.shortlist, ahead, strict=True) if row in rivals}
    close = [decision.called(row) for row, chance in chances.items() if chance < CLEAR_LEAD]
    if close:
        return f"Uncertainty in the data could put {listing(close, last='or')} ahead of it."
    return "Its lead is larger than the uncertainty in the data." if chances else ""


def _sensitivity(decision: Decision) -> str:
    if not decision.variance_shares:
        return pin_down_line(decision)
    named = [
        f"{name} ({percent(share)})" for name, share in list(decision.variance_shares.items())[:3]
    ]
    return (
        f"What doubt there is between it and its nearest rival comes most from {listing(named)}. "
        "Better data there would help most."
    )
