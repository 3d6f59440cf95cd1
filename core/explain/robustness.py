"""How sure we are of the choice, in plain sentences. The choice is "it" throughout."""

from __future__ import annotations

import numpy as np

from ..base.words import at_least, listing, percent
from ..decide.desirability import TIE, efficiency, linear_form, scores
from ..decide.recommendation import Flip, other_winners, smallest_flip, smallest_repricing
from ..decide.set_cover import GOOD_ENOUGH
from ..study.decision import Decision
from ..study.history.standing import efficiency_of
from .elicitation import too_close
from .ranks import chance_line, kept_line, pin_down_line
from .reasons import at_worst
from .verdict import has_moved

CLEAR_LEAD = 0.9
"""The share of draws in which one alternative must lead before the lead counts as real."""
CLOSE, FIRM = 0.05, 0.15
"""Shares of the weight that must move, below which a call is close and above which it is firm."""
GRADES = (("a close call", "a small"), ("fairly firm", "a moderate"), ("firm", "only a large"))

VARIANTS = {
    "front": "scaling by the front",
    "all": "scaling by all options",
    "custom": "your own worst and best values",
    "additive": "the criteria's scores added instead of multiplied",
    "multiplicative": "the criteria's scores multiplied instead of added",
}


def robustness_summary(decision: Decision) -> str:
    """The one line on how firm the choice is, with no term that a manager would have to learn."""
    if decision.off_front:
        return " ".join(filter(None, [_not_recommended(decision), kept_line(decision)]))
    weights, chance = _against_priorities(decision), chance_line(decision)
    if chance and weights.startswith("It is") and not decision.too_close_to_ask:
        weights = f"On the mean figures, it{weights[2:]}"
    return " ".join(filter(None, [weights, chance, kept_line(decision)]))


def _kept(decision: Decision) -> float:
    """Its share of the best score at the weights, or with none at those that suit it least."""
    landscape, recommendation, row = decision.landscape, decision.recommendation, decision.chosen
    if decision.off_front:
        weights = (
            recommendation.weights[None] if recommendation.weighted else landscape.region.vertices
        )
        return float(efficiency_of(landscape, decision.subject.values, weights).min())
    if recommendation.weighted:
        return float(efficiency(recommendation.score[row], recommendation.merit.max()))
    return float(landscape.worst_efficiency[row])


def _not_recommended(decision: Decision) -> str:
    plan, recommendation = decision.subject, decision.recommendation
    if decision.off_front and plan is decision.recorded_plan and has_moved(decision):
        return ""  # the verdict says how it fares, at the recorded priorities
    if decision.landscape.unmet(plan.values):
        return ""
    if recommendation.weighted:
        how = "only a little" if _kept(decision) >= GOOD_ENOUGH else "clearly"
        best = decision.called(recommendation.recommended)
        return f"{best} fits your priorities {how} better." * (_kept(decision) < 1 - TIE)
    lost = at_worst(decision, plan.values)
    return lost and f"At worst it {lost}."


def _against_priorities(decision: Decision) -> str:
    recommendation, row = decision.recommendation, decision.chosen
    if decision.landscape.no_trade_off:
        return ""
    if row not in (recommendation.recommended, *recommendation.tied):
        return _not_recommended(decision)
    if not recommendation.weighted:
        if decision.footing != "firm" and decision.too_close_to_ask:
            return f"It is not firm. {too_close(decision)}"
        if decision.footing != "firm":
            return "It is not firm: other priorities would choose something else."
        which = "that fit your answers " * bool(decision.landscape.narrowed.used)
        return f"It is firm: no priorities {which}would gain much from anything else."
    if set(decision.rivals_of(row)) & {recommendation.recommended, *recommendation.tied}:
        return "It is a dead heat: the least change in your priorities would settle it."
    if decision.preferences.worth:
        return _repricing(decision)
    if said := stretched_scale(decision):
        return f"It is not firm: {said}"
    if (flip := _flip(decision)) is None:
        return "It is firm: no change of priorities would put a different contender ahead."
    grade, shift = GRADES[_grade(flip.moved)]
    return (
        f"It is {grade}: {shift} shift of priority {_shift(decision, flip)} would bring "
        f"{decision.called(flip.rival)} level."
    )


def stretched_scale(decision: Decision) -> str:
    """What to say if typed weights give a firmer answer than they would without the outliers."""
    landscape, weights = decision.landscape, decision.recommendation.weights
    row, view, form = (
        decision.recommendation.recommended,
        landscape.close_up,
        landscape.framing.form,
    )
    if not (decision.preferences.weights and landscape.outliers.any() and view.considered[row]):
        return ""
    close = view.desirability
    score = scores(close, weights, form)
    others = np.flatnonzero(view.considered & (landscape.gaps(view.costs[row]) > 0)).tolist()
    rival, flip = max(others, key=score.__getitem__), _flip(decision)
    if score[rival] > score[row] + TIE:
        then = f"would pick {decision.introduced(rival)}"
    else:
        near = smallest_flip(linear_form(close, form), weights, row, others)
        if near is None or near.moved >= CLOSE or (flip and flip.moved < CLOSE):
            return ""
        then = f"would leave it all but level with {decision.introduced(near.rival)}"
    far = [decision.introduced(each) for each in np.flatnonzero(landscape.outliers)[:4].tolist()]
    lie, them = ("lies", "it") if landscape.outliers.sum() == 1 else ("lie", "them")
    more = ["others"] * bool(landscape.outliers.sum() > 4)
    return (
        f"{listing([*far, *more])} {lie} far from the rest, and so set{'s' * (them == 'it')} the "
        f"scale. Without {them}, the same priorities {then}. If nobody would choose {them}, rule "
        f"{them} out with a limit."
    )


def robustness(decision: Decision) -> list[str]:
    return list(filter(None, [robustness_summary(decision), *further_checks(decision)]))


def further_checks(decision: Decision) -> list[str]:
    """For analysts. Nothing is said of the method or the noise until the user has said what matters."""
    recommendation, found = decision.recommendation, []
    own_pick = decision.subject.row == recommendation.recommended
    if not (own_pick or decision.landscape.no_trade_off) and _not_recommended(decision):
        at = "your weights" if recommendation.weighted else "the weights that suit it least"
        found.append(f"At {at}, it gets {at_least(_kept(decision))} of the best score.")
    if decision.off_front:
        return found
    if decision.footing == "firm" and not decision.landscape.no_trade_off:
        found += [_weight_to_move(decision) if own_pick else "", _reach(decision)]
        found += [method_dependence(decision) if own_pick else "", _noise(decision)]
    return list(filter(None, [*found, _sensitivity(decision)]))


def _reach(decision: Decision) -> str:
    landscape, row = decision.landscape, decision.chosen
    if not decision.recommendation.weighted:
        who = " who could have given your answers" * bool(landscape.narrowed.used)
        worst = landscape.deciders.served([row]).min()
        fares = (
            "is the best"
            if worst > 1 - 1e-6
            else f"gets at least {at_least(worst)} of the best score"
        )
        return f"It {fares} for anyone{who}, with or without diminishing returns."
    shares = dict(zip(decision.contenders, decision.contender_share, strict=True))
    worst = at_least(landscape.worst_efficiency[row])
    text = f"With quite other priorities, it could get as little as {worst} of the best score."
    if share := shares.get(row):
        where = "all weightings" if landscape.region.whole else "the weightings still in play"
        return f"It is the best contender for {percent(share)} of {where}. {text}"
    return text


def _flip(decision: Decision) -> Flip | None:
    landscape, row = decision.landscape, decision.recommendation.recommended
    row = decision.chosen if decision.chosen in decision.recommendation.tied else row
    linear = linear_form(landscape.desirability, landscape.framing.form)
    return smallest_flip(linear, decision.recommendation.weights, row, decision.rivals_of(row))


def _shift(decision: Decision, flip: Flip) -> str:
    change = flip.weights - decision.recommendation.weights
    donors = listing(c.label for c, step in zip(decision.criteria, change, strict=True) if step < 0)
    return f"from {donors} to {decision.criteria[int(change.argmax())].label}"


def _weight_to_move(decision: Decision) -> str:
    if not (decision.preferences.weights and (flip := _flip(decision)) and flip.moved > TIE):
        return ""
    moved = f"{100 * flip.moved:.2g}%" if flip.moved >= 0.001 else "under 0.1%"
    return (
        f"{decision.called(flip.rival)} would draw level if {moved} of all the weight moved "
        f"{_shift(decision, flip)}."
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
        f"It is {GRADES[_grade(abs(np.log(factor)) / 4)][0]}: {decision.called(rival)} would draw "
        f"level if {decision.criteria[column].label} were worth {change} to you."
    )


def _grade(moved: float) -> int:
    return int(moved >= CLOSE) + int(moved >= FIRM)


def method_dependence(decision: Decision) -> str:
    """Whether the recommendation would survive another scaling or form."""
    if decision.preferences.worth:
        return "Exchange rates pick the same winner on any scale."
    if not decision.recommendation.weighted and decision.landscape.narrowed.used:
        return ""  # the answers are in real units, and the winner was seen and preferred
    others = other_winners(
        decision.landscape, decision.weights, decision.recommendation.recommended
    )
    if not others:
        return (
            ""
            if stretched_scale(decision)
            else "Another scale, or another way of combining scores, gives much the same answer."
        )
    cases = [f"{decision.introduced(row)} with {VARIANTS[name]}" for name, row in others.items()]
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
