"""The next pair to ask about: "Which would you rather have?"."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..front.alternatives import as_costs
from .contenders import GOOD_ENOUGH
from .desirability import efficiency, scores
from .landscape import Landscape
from .thinning import spread_rows
from .winners import winning_rows

PROBES, MAX_ASKABLE, MAX_PAIRS = 800, 40, 200
MIN_STAKE = 1e-5
FAMILIAR = 0.05
"""The part of a question that it is worth to ask about a contender, which has a name and a patch."""


def settled(landscape: Landscape) -> bool:
    """Whether one alternative is good enough at every weighting that is left."""
    return bool(landscape.worst_efficiency.max() >= GOOD_ENOUGH)


def next_question(landscape: Landscape) -> tuple[int, int] | None:
    """The pair whose answer should leave least to ask. None once settled, or if all were skipped."""
    if settled(landscape):
        return None
    desirability, form = landscape.desirability, landscape.framing.form
    probes = landscape.region.probes(PROBES)
    winners = winning_rows(desirability, form, probes)
    rows, first = np.unique(winners, return_index=True)
    best = scores(desirability[rows], probes, form).max(axis=0)
    at_vertices = np.flatnonzero(first < len(landscape.region.vertices))
    rows = rows[spread_rows(desirability[rows], MAX_ASKABLE, at_vertices)]
    rows = np.union1d(rows, [*landscape.contenders.rows, landscape.worst_efficiency.argmax()])
    served = efficiency(scores(desirability[rows], probes, form), best).astype(np.float32)

    pairs = _worth_asking(served, ~_asked(landscape, rows))
    if not len(pairs):
        return None
    familiar = np.isin(rows, landscape.contenders.rows)[pairs].sum(axis=1)
    left = [_questions_left(served, served[one] >= served[other]) for one, other in pairs]
    one, other = rows[pairs[np.argmin(left - FAMILIAR * familiar)]].tolist()
    return one, other


def _worth_asking(served: Array, allowed: Array) -> Array:
    """The pairs with most at stake on both sides: the most efficiency that each gains on the other."""
    gain = (served[:, None] - served).max(axis=2)
    stake = np.triu(np.minimum(gain, gain.T) * allowed)
    # Between two products that are nearly always 0, most people could only guess.
    scoring = (served > 0).mean(axis=1) > 0.9
    for askable in (np.outer(scoring, scoring), scoring | scoring[:, None], True):
        if (stake * askable).max() > MIN_STAKE:
            stake = stake * askable
            break
    order = np.argsort(-stake, axis=None, kind="stable")[:MAX_PAIRS]
    order = order[stake.flat[order] > max(MIN_STAKE, stake.max() / 4)]
    return np.column_stack(np.unravel_index(order, stake.shape))


def _questions_left(served: Array, first: Array) -> float:
    """About how many more are needed, on average over the two answers.

    A side with minimax regret r is taken to need 1 + log₂(r / allowed regret), or 0 if r is allowed.
    """
    total = 0.0
    for side in (first, ~first):
        regret = (1 - served[:, side].min(axis=1, initial=1).max()) / (1 - GOOD_ENOUGH)
        total += side.mean() * (1 + np.log2(regret)) if regret > 1 else 0
    return total


def _asked(landscape: Landscape, rows: Array) -> Array:
    """The pairs that were asked about, and those that look like one that was skipped."""
    criteria, own = landscape.criteria, landscape.desirability[rows]
    asked = np.zeros((len(rows), len(rows)), dtype=bool)
    for comparison in landscape.framing.pairwise_comparisons:
        if all(each.name in comparison.better for each in criteria):
            values = [
                [side[c.name] for c in criteria] for side in (comparison.better, comparison.worse)
            ]
            pair = landscape.scaling.desirability(as_costs(np.array(values), criteria))
            near = np.abs(own - pair[:, None]).max(axis=2) <= (0.15 if comparison.skipped else 1e-6)
            asked |= np.outer(*near)
    return asked | asked.T
