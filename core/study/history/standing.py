"""Priorities that keep their meaning in real units, and whether a recorded decision stands.

A weight w on a scale where one unit brings desirability u makes that unit worth w·u. So on a new
scale the same priorities are w′ ∝ w·u / u′.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...decide.acceptability import SURE_ENOUGH
from ...decide.desirability import TIE, Scaling, efficiency, scores
from ...decide.landscape import Landscape
from ...decide.preferences import weight_vector
from ...decide.priorities import Held, Priorities
from ...decide.set_cover import GOOD_ENOUGH
from ...front.alternatives import as_costs, by_name
from ..inputs import Inputs, chances_in_spec
from ..packing import Rescored
from ..study import Study
from .entries import RecordedDecision

AS_SURE = 0.02
"""Chances of meeting the specifications that differ by less than this are level."""


def per_unit_of(inputs: Inputs) -> dict[str, float]:
    """The scale on which the study's weights now stand. It is empty without a front."""
    unlimited = replace(inputs, study=inputs.study.preferring(limits={}))
    landscape = inputs.landscape() or unlimited.landscape()
    return by_name(landscape.scaling.per_unit, landscape.criteria) if landscape else {}


def carried(
    weights: Mapping[str, float], then: Mapping[str, float], now: Mapping[str, float]
) -> dict[str, float]:
    """A criterion that does not vary, then or now, has no scale, and keeps its weight."""
    factors = {n: then[n] / now[n] if then.get(n) and now.get(n) else 1.0 for n in weights}
    if np.allclose(list(factors.values()), 1, rtol=1e-9, atol=0):
        return dict(weights)
    most = max(weights.values())
    moved = {name: weight / most * factors[name] for name, weight in weights.items()}
    return {name: weight / sum(moved.values()) for name, weight in moved.items()}


def reweighed(inputs: Inputs) -> Study:
    """The study with its weights moved from the scale that they were set on to its new front's."""
    study, preferences = inputs.study, inputs.study.preferences
    then, now = study.weighed_on, per_unit_of(inputs)
    moved = {
        "weights": preferences.weights and carried(preferences.weights, then, now),
        "stakeholders": {
            who: carried(own, then, now) for who, own in preferences.stakeholders.items()
        },
    }
    return replace(study, preferences=preferences.model_copy(update=moved), weighed_on={})


def efficiency_of(landscape: Landscape, values: Array, weights: Array) -> Array:
    """The share of the best score that a plan, on the front or off it, gets at each row of weights."""
    return _efficiency(landscape, landscape.spanning_scaling(), values, weights)[0]


@dataclass(frozen=True, eq=False)
class Standing:
    """A recorded plan against today's front, at its recorded priorities."""

    score: Rescored
    values: Array | None
    """None if it cannot be scored."""
    excess: Array | None
    """How far it lies outside each of today's limits."""
    efficiency: float | None
    """Its share of the best score. None also if no criterion that had weight is left."""
    best: int | None
    """The row of the front that scores highest."""
    unmet: Sequence[str] = ()
    """The budgets and targets of today that it misses."""
    without_outliers: float = 1.0
    """Its `efficiency` on a scale that they do not stretch. On theirs, a great loss looks small."""

    @property
    def stands(self) -> bool:
        plan = self.score.plan
        return bool(
            plan
            and self.excess is not None
            and not (plan.broken_rules[0] or self.excess.any() or any(self.score.gone.values()))
            and not self.unmet
            and min(self.efficiency or 0, self.without_outliers) >= GOOD_ENOUGH - TIE
        )


def _as_sure(inputs: Inputs, landscape: Landscape, record: RecordedDecision) -> Array | None:
    """Weights know nothing of the chance in spec. So a plan that was picked without them is held
    only against those that are as sure as it was, or are sure enough."""
    if not inputs.specifications or record.chance_in_spec is None or record.weights_given:
        return None
    rows = [landscape.solution.alternatives.row_of[each] for each in landscape.front.ids]
    chances = chances_in_spec(inputs, landscape.solution)[rows]
    return chances >= min(SURE_ENOUGH, min(record.chance_in_spec, chances.max()) - AS_SURE)


def standing(
    inputs: Inputs, landscape: Landscape, record: RecordedDecision, score: Rescored
) -> Standing:
    values = score.plan.values[0] if score.plan else None
    excess = None if values is None else landscape.limits.excess(values)
    unmet = [] if values is None else landscape.unmet(values)
    if not any(record.weights.get(each.name) for each in landscape.criteria):
        return Standing(score, values, excess, None, None, unmet)
    framing = record.preferences.only(landscape.criteria).framing()
    rivals = _as_sure(inputs, landscape, record)
    landscape = replace(landscape, framing=framing, unnarrowed=None, only=rivals)
    scaling = landscape.spanning_scaling(record.per_unit)
    own = landscape.front.values[0] if values is None else values

    def judged(scaling: Scaling) -> tuple[float, Array]:
        if record.power < 1 and values is not None:
            share, front = _with_diminishing_returns(landscape, scaling, own, record)
        else:
            now = by_name(scaling.per_unit, landscape.criteria)
            weights = weight_vector(
                carried(record.weights, record.per_unit, now), landscape.criteria
            )
            share, front = _efficiency(landscape, scaling, own, weights[None])
        return share.item(), front.ravel()

    share, front = judged(scaling)
    closely = share
    if landscape.outliers.any() and framing.form == "additive":
        close, varies = landscape.close_up.scaling, landscape.scaling.per_unit > 0
        worst, best = np.where(varies, [close.worst, close.best], [scaling.worst, scaling.best])
        closely = judged(replace(scaling, worst=worst, best=best))[0]
    row = landscape.tied_for_best(front)[0]
    return Standing(score, values, excess, None if values is None else share, row, unmet, closely)


def held_by(record: RecordedDecision, landscape: Landscape, scaling: Scaling) -> Held:
    """The recorded priorities, on today's scale."""
    names = [each.name for each in landscape.criteria]
    then, now = np.array([record.per_unit.get(name, 0.0) for name in names]), scaling.per_unit
    return Held(
        Priorities(weight_vector(record.weights, landscape.criteria), record.power),
        np.array([record.desirability.get(name, 1.0) for name in names]),
        np.divide(then, now, out=np.ones(len(now)), where=(then > 0) & (now > 0)),
    )


def _with_diminishing_returns(
    landscape: Landscape, scaling: Scaling, values: Array, record: RecordedDecision
) -> tuple[Array, Array]:
    costs = np.vstack([as_costs(values, landscape.criteria), landscape.front.costs])
    desirability = landscape.desirability_of(costs, scaling)
    score = held_by(record, landscape, scaling).scores(landscape, desirability, desirability[0])
    return np.maximum(efficiency(score[0], score[1:][landscape.eligible].max()), 0), score[1:]


def _efficiency(
    landscape: Landscape, scaling: Scaling, values: Array, weights: Array
) -> tuple[Array, Array]:
    """The share of the best score at each row of weights, and the front's scores."""
    form = landscape.framing.form
    front = scores(landscape.desirability_of(landscape.front.costs, scaling), weights, form)
    own = landscape.desirability_of(as_costs(values[None], landscape.criteria), scaling)
    share = efficiency(scores(own, weights, form)[0], front[landscape.eligible].max(axis=0))
    return np.maximum(share, 0), front
