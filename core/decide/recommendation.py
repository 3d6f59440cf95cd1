"""The recommendation, and how firmly it stands."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..base.arrays import Array
from ..front.alternatives import Alternatives, as_costs
from ..front.dominance import first_to_beat
from .answers.elicitation import verdict
from .contenders import LOOK_ALIKE
from .desirability import TIE, Scaling, efficiency, scores
from .landscape import Landscape
from .preferences import Form, Preferences, Scale, weight_vector
from .priorities import Priorities, suiting


@dataclass(frozen=True, eq=False)
class Recommendation:
    """Rows are those of the landscape's front."""

    weights: Array
    weighted: bool
    """False if no weights were given, so that the worst case decides."""
    score: Array
    merit: Array
    """What the recommendation maximises: the score, or the worst-case efficiency."""
    recommended: int
    tied: tuple[int, ...]


def judge(landscape: Landscape, weights: Mapping[str, float] | None) -> Recommendation:
    """With no weights, scores are at equal ones, or at the centre of what the answers leave."""
    vector, answers = weight_vector(weights, landscape.criteria), landscape.narrowed
    if weights is None and answers.used:
        merit, first = landscape.deciders.worst, verdict(landscape).row
        tied = [] if verdict(landscape).settled else landscape.tied_for_best(merit)
        tied = [row for row in tied if row != first and first in tied]
        vector = (
            landscape.region.centre
            if answers.straight
            else suited(landscape, first).weights_on_scale
        )
    score = scores(landscape.scaled, vector, landscape.framing.form)
    if weights is not None or not answers.used:
        merit = landscape.first_merit if weights is None else score * landscape.eligible
        first, *tied = landscape.tied_for_best(merit)
    return Recommendation(vector, weights is not None, score, merit, first, tuple(tied))


@lru_cache(maxsize=16)
def suited(landscape: Landscape, row: int) -> Priorities:
    rivals = landscape.contenders.admitting([row]).rows
    return suiting(landscape, landscape.front.values[row], rivals)


def weights_of(landscape: Landscape, preferences: Preferences) -> dict[str, float] | None:
    """As given, or as the exchange rates imply."""
    worth = preferences.worth
    return weights_from_worth(landscape, worth) if worth else preferences.weights


def weights_from_worth(landscape: Landscape, worth: Mapping[str, float]) -> dict[str, float]:
    """wᵢ ∝ worthᵢ × spanᵢ, so that Σ wᵢdᵢ ranks as Σ worthᵢ × valueᵢ does on any scale."""
    per_unit = landscape.scaling.per_unit
    given = weight_vector(worth, landscape.criteria)
    weights = np.divide(given, per_unit, out=np.zeros_like(given), where=per_unit > 0)
    weights = weights / weights.sum() if weights.any() else given
    return {c.name: w for c, w in zip(landscape.criteria, weights.tolist(), strict=True)}


def distance(landscape: Landscape, row: int, other: int) -> float:
    return float(landscape.gaps(landscape.front.costs[row], [other])[0])


def best_of(landscape: Landscape, merit: Array, rows: Sequence[int]) -> int:
    return landscape.tied_for_best(np.where(np.isin(np.arange(len(merit)), rows), merit, -1))[0]


def rivals_of(landscape: Landscape, contenders: Sequence[int], row: int) -> list[int]:
    """The contenders that really differ from `row`."""
    gaps = {other: distance(landscape, row, other) for other in contenders}
    return [other for other in gaps if gaps[other] > LOOK_ALIKE] or [
        other for other in gaps if gaps[other] > 0
    ]


def other_winners(
    landscape: Landscape, weights: Mapping[str, float] | None, row: int
) -> dict[Form | Scale, int]:
    """Each other form or scaling that would recommend something really different, and what."""
    framing = landscape.framing
    scales: list[Scale] = ["front", "all", "custom"] if framing.anchors else ["front", "all"]
    variants: dict[Form | Scale, dict[str, str]] = {scale: {"scale": scale} for scale in scales}
    variants |= {"additive": {"form": "additive"}, "multiplicative": {"form": "multiplicative"}}
    found = {}
    for name, change in variants.items():
        if name not in (framing.form, framing.scale):
            recommendation = judge(
                replace(landscape, framing=framing.model_copy(update=change), unnarrowed=None),
                weights,
            )
            differs = distance(landscape, row, recommendation.recommended) > LOOK_ALIKE
            if differs and row not in recommendation.tied:
                found[name] = recommendation.recommended
    return found


@dataclass(frozen=True, eq=False)
class Flip:
    rival: int
    weights: Array
    moved: float
    """How much weight has to change hands, from 0 to 1."""


def smallest_flip(
    linear: Array, weights: Array, row: int, among: Sequence[int] | None = None
) -> Flip | None:
    """The least weight to move before a rival draws level with `row`, if any move would do it.

    `linear` is the front's `linear_form`. Against one rival it is best to pile weight where
    the rival leads most, and to take it from where `row` leads most, one criterion after another.
    """
    rivals = np.flatnonzero((linear > linear[row] + TIE).any(axis=1))
    rivals = rivals if among is None else np.intersect1d(rivals, among).astype(int)
    if not len(rivals):
        return None
    lead = linear[row] - linear[rivals]
    donors = np.argsort(-lead, axis=1, kind="stable")
    gain = np.take_along_axis(lead, donors, axis=1) - lead.min(axis=1, keepdims=True)
    # What is still to be made up when each donor's turn comes, summed from the far end so that
    # the huge stand-in for log 0 cannot swamp the rest.
    needed = np.cumsum((gain * weights[donors])[:, ::-1], axis=1)[:, ::-1]
    needed += lead.min(axis=1, keepdims=True)
    taken = np.clip(needed / np.where(gain > 0, gain, np.inf), 0, weights[donors])
    nearest = int(taken.sum(axis=1).argmin())
    flipped = weights.copy()
    flipped[donors[nearest]] -= taken[nearest]
    flipped[donors[nearest, -1]] += taken[nearest].sum()
    return Flip(int(rivals[nearest]), flipped, float(taken[nearest].sum()))


def smallest_repricing(
    landscape: Landscape, weights: Array, row: int, among: Sequence[int]
) -> tuple[int, int, float] | None:
    """A rival, a criterion, and the factor nearest 1 on its worth at which the rival draws level."""
    lead = (landscape.desirability[row] - landscape.desirability[list(among)]) * weights
    with np.errstate(divide="ignore", invalid="ignore"):
        factor = 1 - lead.sum(axis=1, keepdims=True) / lead
        size = np.nan_to_num(np.abs(np.log(factor)), nan=np.inf, posinf=np.inf)
    if not np.isfinite(size).any():
        return None
    rival, column = np.unravel_index(size.argmin(), size.shape)
    return among[rival], int(column), float(factor[rival, column])


@dataclass(frozen=True, eq=False)
class Compromise:
    names: tuple[str, ...]
    weights: Array
    winners: tuple[int, ...]
    row: int
    """The alternative that costs the least-served stakeholder least."""
    efficiency: Array
    """What each stakeholder gets from it, as a fraction of their own winner's score."""


def compromise(landscape: Landscape, preferences: Preferences) -> Compromise:
    stakeholders, powers = preferences.stakeholders, preferences.stakeholder_powers
    weights = np.array([weight_vector(own, landscape.criteria) for own in stakeholders.values()])
    score = np.column_stack(
        [
            Priorities(own, powers.get(who, 1.0)).scores(landscape, landscape.desirability)
            for who, own in zip(stakeholders, weights, strict=True)
        ]
    )
    served = efficiency(score, score.max(axis=0))
    row = landscape.tied_for_best(served.min(axis=1))[0]
    winners = tuple(landscape.tied_for_best(column)[0] for column in score.T)
    return Compromise(tuple(stakeholders), weights, winners, row, served[row])


def scores_by_draw(landscape: Landscape, priorities: Priorities, draws: Array) -> Array:
    """Scores, (alternatives, draws), from criteria values of shape (alternatives, draws, criteria)."""
    desirability = landscape.scaling.unclipped(as_costs(draws, landscape.criteria))
    # A draw can move every alternative far off the 0-to-1 scale together. That says nothing
    # about which is best, so the shared movement is taken out.
    desirability -= desirability.mean(axis=0) - desirability.mean(axis=(0, 1))
    return priorities.scores(landscape, desirability)


def chance_of_best(score: Array) -> Array:
    """The fraction of draws (across) that each row wins, with level rows sharing a draw."""
    top = score >= score.max(axis=0) - TIE
    return (top / top.sum(axis=0)).mean(axis=1)


def beaten_by(costs: Array, front: Alternatives) -> Array:
    """For each row of costs, the best all-rounder of `front` that beats it, or -1."""
    all_round = Scaling.spanning(front.costs).desirability(front.costs).sum(axis=1)
    order = np.argsort(-all_round, kind="stable")
    rival = first_to_beat(costs, front.costs[order])
    return np.where(rival >= 0, order[rival], -1)
