"""The front and how it fares over all weights. It is worked out once; sliders do not touch it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..front.alternatives import Alternatives, Criterion, as_costs
from ..front.dominance import layers, on_front
from ..front.limits import Limits
from ..front.results import Solution
from .contenders import Contenders, contenders
from .curves import curve_in_costs
from .desirability import Scaling, efficiency, scores
from .pairwise import Narrowed, narrowed
from .preferences import Framing, PairwiseComparison, Scale
from .region import Region, weight_region
from .thinning import MAX_FRONT, front_within, thinned
from .winners import best_scores, sample_size, shares, worst_efficiency


@dataclass(frozen=True, eq=False)
class Landscape:
    """Arrays have one entry for each row of `front`, unless they say otherwise."""

    solution: Solution
    """With only the alternatives that are in view."""
    framing: Framing
    allowed: Array
    """For each of the solution's alternatives, whether it is within the limits."""
    front: Alternatives
    found: int
    """How many were on the front within the limits, before it was thinned."""
    unnarrowed: Landscape | None = None
    """If there are pairwise comparisons, the same landscape before any of them."""

    def narrowed_by(self, pairwise_comparisons: tuple[PairwiseComparison, ...]) -> Landscape:
        return replace(
            self,
            framing=self.framing.model_copy(update={"pairwise_comparisons": pairwise_comparisons}),
            unnarrowed=self,
        )

    @cached_property
    def narrowed(self) -> Narrowed:
        region = weight_region(self.criteria, self.framing)
        return narrowed(region, self.criteria, self.scaling, self.framing)

    @property
    def region(self) -> Region:
        """The weightings that the ranges, the orderings and the pairwise comparisons leave."""
        return self.narrowed.region

    @property
    def limits(self) -> Limits:
        return Limits.of(self.framing.limits, self.criteria)

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return self.front.criteria

    @cached_property
    def scaling(self) -> Scaling:
        return self.scaled_by(self.framing.scale)

    def scaled_by(self, scale: Scale) -> Scaling:
        scaling, curves = self.straight_scaling(scale), {}
        for column, criterion in enumerate(self.criteria):
            if points := self.framing.curves.get(criterion.name):
                curves[column] = curve_in_costs(points, criterion)
                scaling.best[column], scaling.worst[column] = curves[column][[0, -1], 0]
        return replace(scaling, curves=curves)

    def straight_scaling(self, scale: Scale) -> Scaling:
        if scale == "all":
            groups = (self.solution.alternatives, self.solution.baselines)
            return Scaling.spanning(np.vstack([each.costs for each in groups if each]))
        scaling = Scaling.spanning(self.front.costs)
        for column, criterion in enumerate(self.criteria):
            if scale == "custom" and (anchors := self.framing.anchors.get(criterion.name)):
                ends = np.array([[anchors.worst], [anchors.best]])
                worst, best = as_costs(ends, [criterion])[:, 0]
                if worst <= best:
                    raise InputError(
                        f"For {criterion.label}, the best value ({anchors.best:g}) must be "
                        f"better than the worst ({anchors.worst:g})."
                    )
                scaling.worst[column], scaling.best[column] = worst, best
        return scaling

    @cached_property
    def desirability(self) -> Array:
        return self.scaling.desirability(self.front.costs)

    def desirability_of(self, costs: Array, scaling: Scaling | None = None) -> Array:
        """For costs that may lie off the scale. It stops at 0 and 1 only where the user set those."""
        found, framing = (scaling or self.scaling).unclipped(costs), self.framing
        for column, criterion in enumerate(self.criteria):
            if framing.scale == "custom" and criterion.name in framing.anchors:
                found[..., column] = np.clip(found[..., column], 0, 1)
        return found

    @cached_property
    def _shares(self) -> tuple[Array, int]:
        return shares(self.desirability, self.framing.form, self.region)

    @property
    def share(self) -> Array:
        return self._shares[0]

    @property
    def share_samples(self) -> int:
        """How many weightings the shares were counted on; 0 if they are exact."""
        return self._shares[1]

    @cached_property
    def worst_efficiency(self) -> Array:
        return worst_efficiency(self.desirability, self.framing.form, self.region)

    @cached_property
    def tie_order(self) -> Array:
        """The rows as ties are broken: best all-rounder first and then by name."""
        ids = np.array(self.front.ids)
        return np.lexsort((ids, np.char.str_len(ids), -self.desirability.sum(axis=1).round(9)))

    @cached_property
    def contenders(self) -> Contenders:
        """From best to worst on the first criterion. Comparisons do not change them."""
        if self.unnarrowed:
            return self.unnarrowed.contenders
        order = self.tie_order
        found = contenders(
            self.desirability[order], self.framing.form, self.region, self.share[order]
        )
        rows = sorted(order[list(found.rows)].tolist(), key=lambda row: [*self.front.costs[row]])
        return replace(found, rows=tuple(rows))

    @cached_property
    def contender_share(self) -> Array:
        """For each contender, the fraction of the region in which it is the best of them."""
        own = self.desirability[list(self.contenders.rows)]
        return shares(own, self.framing.form, self.region)[0]

    @cached_property
    def layer(self) -> Array:
        """For each of the solution's alternatives, its Pareto layer: 1 to 3, or 0."""
        layer = np.zeros(len(self.allowed), dtype=int)
        layer[self.allowed] = layers(self.solution.alternatives.costs[self.allowed])
        return layer

    @cached_property
    def _sampled_best(self) -> tuple[Array, Array]:
        weights = self.region.sample(min(20_000, sample_size(4 * len(self.front), self.region)))
        return weights, best_scores(self.desirability, self.framing.form, weights)

    def sampled_efficiency(self, rows: list[int]) -> Array:
        """Efficiency of each row (down) at weights spread uniformly over the region (across)."""
        weights, best = self._sampled_best
        return efficiency(scores(self.desirability[rows], weights, self.framing.form), best)

    @cached_property
    def no_trade_off(self) -> bool:
        return not np.ptp(self.front.costs, axis=0).any()


def landscape_of(
    whole: Solution, framing: Framing, *, thin: bool = True, keep: Collection[str] = ()
) -> Landscape | None:
    """None if the limits leave nothing. The ids in `keep` outlast thinning."""
    limits = Limits.of(framing.limits, whole.alternatives.criteria)
    allowed = limits.met_by(whole.alternatives.values)
    if not allowed.any():
        return None
    rows = front = front_within(whole.alternatives, allowed)
    solution = whole
    if thin and len(whole.alternatives) > MAX_FRONT:
        rows = thinned(whole, front, MAX_FRONT, keep)
        # The rest of the unlimited front stays in view, to show what the limits cost.
        shown = np.union1d(
            rows,
            np.setdiff1d(_unlimited(whole), front) if limits or len(front) <= MAX_FRONT else rows,
        )
        solution, allowed = (
            replace(whole, alternatives=whole.alternatives.take(shown)),
            allowed[shown],
        )
    landscape = Landscape(solution, framing, allowed, whole.alternatives.take(rows), len(front))
    _ = landscape.region  # bad anchors, curves and ranges fail here, and not halfway down a page
    return landscape


@lru_cache(maxsize=8)
def _unlimited(whole: Solution) -> Array:
    front = np.flatnonzero(on_front(whole.alternatives.costs))
    every = np.arange(len(whole.alternatives))
    return every if len(front) <= MAX_FRONT else thinned(whole, front, MAX_FRONT)
