"""One set of priorities, to be held fixed in real units while the figures change.

What-if, a recorded decision and the chances under noise all use these, so that they agree.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..front.alternatives import as_costs
from .answers.value_functions import bent
from .contenders import UNNOTICED
from .desirability import TIE, efficiency, scores
from .landscape import Landscape
from .winners import best_scores

POWERS = (1.0, 0.7, 0.5, 0.3)
SAMPLES, MAX_SCORED, NEARLY, REAL_LEAD = 2_000, 5_000, 0.002, 0.01


@dataclass(frozen=True, eq=False)
class Priorities:
    weights: Array
    power: float = 1.0
    """Each desirability is raised to it. Below 1, returns diminish and a balance can win."""
    stretch: Array | float = 1.0
    origin: Array | float = 0.0
    """With outliers, the weights are on a closer scale than the study's: (d − origin) × stretch."""

    @property
    def weights_on_scale(self) -> Array:
        """The weights that give the same exchange rates on the study's own scale."""
        weights = self.weights * self.stretch
        return np.asarray(weights / weights.sum() if np.ndim(self.stretch) else weights)

    def held_at(self, desirability: Array) -> Held:
        """For the plan with these desirabilities."""
        stretch = np.ones(len(desirability)) * self.stretch
        return Held(
            Priorities(self.weights, self.power), (desirability - self.origin) * stretch, stretch
        )

    def scores(self, landscape: Landscape, desirability: Array) -> Array:
        curved = bent((desirability - self.origin) * self.stretch, self.power, landscape.bendable)
        return scores(curved, self.weights, landscape.framing.form)


@dataclass(frozen=True, eq=False)
class Held:
    """Priorities with diminishing returns, once the figures have changed.

    New figures can move every plan far along a curve together, which says nothing of what matters.
    So the plan that was picked keeps its place, and others are placed by how they differ from it.
    """

    priorities: Priorities
    place: Array
    """The picked plan's desirabilities when it was picked."""
    stretch: Array
    """A difference on today's scale, times this, is that difference on the scale of then."""

    def scores(self, landscape: Landscape, desirability: Array, picked: Array) -> Array:
        return self.priorities.scores(
            landscape, self.place + (desirability - picked) * self.stretch
        )


def suiting(landscape: Landscape, values: Array, rivals: Sequence[int]) -> Priorities:
    """For a plan that was picked with no weights: the priorities at which it does best.

    They are the centre of the weights in play at which it is best, on the straightest scale where
    it then has a real lead over the `rivals`. Failing that, they give it the widest lead.
    """
    costs, form = as_costs(values, landscape.criteria), landscape.framing.form
    for column in [] if landscape.narrowed.used else landscape.aims:
        if not landscape.gaps(costs, [landscape.first_pick]).any():
            return Priorities(np.eye(len(values))[column])
    others = [row for row in rivals if landscape.gaps(costs, [row])[0] > UNNOTICED / 10]
    front = landscape.desirability
    if len(front) > MAX_SCORED:
        front = front[np.union1d(landscape.deciders.winners, rivals)]
    own = landscape.desirability_of(costs[None], landscape.spanning_scaling())
    own, found = np.vstack([own, landscape.desirability[others]]), []
    zoom: tuple[Array | float, Array | float] = 1.0, 0.0
    if landscape.outliers.any() and form == "additive":
        zoom = _zoom(landscape)
        own, front = ((each - zoom[1]) * zoom[0] for each in (own, front))
    for power in POWERS if landscape.bendable.any() else POWERS[:1]:
        region = landscape.region if power == 1 else landscape.stated_region
        sample = np.vstack([region.sample(SAMPLES), region.centre])
        best = best_scores(bent(front, power, landscape.bendable), form, sample)
        share = efficiency(Priorities(sample, power).scores(landscape, own[:1])[0], best)
        near = TIE if share.max() >= 1 - TIE else NEARLY
        centre = sample[share >= share.max() - near].mean(axis=0)
        tried = np.vstack([centre, sample[share >= share.max() - 10 * NEARLY]])
        score = Priorities(tried, power).scores(landscape, own)
        lead = score[0] - score[1:].max(axis=0, initial=-1)
        fits = power < 1 or landscape.narrowed.straight or not landscape.bendable.any()
        if fits and share.max() >= 1 - NEARLY and lead[0] >= REAL_LEAD:
            return Priorities(centre, power, *zoom)
        if fits and lead.max() > 0:
            found.append(
                (min(lead.max(), REAL_LEAD), Priorities(tried[lead.argmax()], power, *zoom))
            )
        elif power == 1:  # if it leads nowhere, the plainest account of it will do
            found.append((0, Priorities(centre, 1.0, *zoom)))
    return max(found, key=lambda each: each[0])[1]


def _zoom(landscape: Landscape) -> tuple[Array, Array]:
    """The `stretch` and `origin` of the scale without the outliers."""
    close, scaling = landscape.close_up.scaling, landscape.scaling
    moved = (close.worst != scaling.worst) | (close.best != scaling.best)
    stretch = np.divide(close.per_unit, scaling.per_unit, out=np.ones(len(moved)), where=moved)
    return stretch, np.where(moved, scaling.unclipped(close.worst), 0)
