"""Priorities that keep their meaning in real units, and whether a recorded decision stands.

A weight w on a scale where one unit brings desirability u makes that unit worth w·u. So on a new
scale the same priorities are w′ ∝ w·u / u′.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...decide.contenders import GOOD_ENOUGH
from ...decide.desirability import TIE, Scaling, efficiency, scores
from ...decide.landscape import Landscape
from ...decide.preferences import weight_vector
from ...front.alternatives import as_costs, by_name
from ..inputs import Inputs
from ..packing import Rescored
from ..study import Study
from .entries import RecordedDecision

SAMPLES = 2_000
NEARLY = 0.002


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
    return _efficiency(landscape, _with_spans(landscape, {}), values, weights)[0]


def suiting_weights(landscape: Landscape, values: Array) -> Array:
    """For a plan chosen with no weights: the centre of those in play at which it does best."""
    sample = np.vstack([landscape.region.sample(SAMPLES), landscape.region.centre])
    share = efficiency_of(landscape, values, sample)
    return np.asarray(sample[share >= share.max() - NEARLY].mean(axis=0))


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

    @property
    def stands(self) -> bool:
        plan = self.score.plan
        return bool(
            plan
            and self.excess is not None
            and not (plan.broken_rules[0] or self.excess.any() or any(self.score.gone.values()))
            and (self.efficiency or 0) >= GOOD_ENOUGH - TIE
        )


def standing(landscape: Landscape, record: RecordedDecision, score: Rescored) -> Standing:
    values = score.plan.values[0] if score.plan else None
    excess = None if values is None else landscape.limits.excess(values)
    if not any(record.weights.get(each.name) for each in landscape.criteria):
        return Standing(score, values, excess, None, None)
    framing = record.preferences.only(landscape.criteria).framing()
    landscape = replace(landscape, framing=framing)
    scaling = _with_spans(landscape, record.per_unit)
    weights = carried(
        record.weights, record.per_unit, by_name(scaling.per_unit, landscape.criteria)
    )
    vector = weight_vector(weights, landscape.criteria)[None]
    own = landscape.front.values[0] if values is None else values
    share, front = _efficiency(landscape, scaling, own, vector)
    order = landscape.tie_order
    best = int(order[front[order, 0] >= front.max() - TIE][0])
    return Standing(score, values, excess, None if values is None else float(share[0]), best)


def _with_spans(landscape: Landscape, per_unit: Mapping[str, float]) -> Scaling:
    """A plan off the front can fall behind on a criterion that is level all along the front.

    Such a criterion takes the span that it had, or else the size of its one value.
    """
    scaling = landscape.scaling
    then = np.array([per_unit.get(each.name, 0.0) for each in landscape.criteria])
    size = np.where(scaling.best == 0, 1.0, np.abs(scaling.best))
    span = np.divide(1, then, out=size, where=then > 0)
    level = scaling.worst == scaling.best
    return replace(scaling, worst=np.where(level, scaling.best + span, scaling.worst))


def _efficiency(
    landscape: Landscape, scaling: Scaling, values: Array, weights: Array
) -> tuple[Array, Array]:
    """The share of the best score at each row of weights, and the front's scores."""
    form = landscape.framing.form
    front = scores(scaling.desirability(landscape.front.costs), weights, form)
    own = landscape.desirability_of(as_costs(values[None], landscape.criteria), scaling)
    share = efficiency(scores(own, weights, form)[0], front.max(axis=0))
    return np.maximum(share, 0), front
