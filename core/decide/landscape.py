"""The front and how it fares over all weights. It is worked out once; sliders do not touch it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..alternatives import Alternatives, Array, Criterion, Solution, as_costs
from ..errors import InputError
from ..words import amount, listing, rough
from .desirability import Scaling, efficiency, scores
from .front import layers, on_front
from .limits import LimitsNotMet, overshoot
from .preferences import Bounds, Framing, Scale
from .region import Region, weight_region
from .winners import all_score_zero, best_scores, sample_size, shares, worst_efficiency


@dataclass(frozen=True, eq=False)
class Landscape:
    """Arrays have one entry for each row of `front`, unless they say otherwise."""

    solution: Solution
    framing: Framing
    allowed: Array
    """For each of the solution's alternatives, whether it is within the limits."""
    front: Alternatives
    region: Region

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return self.front.criteria

    @cached_property
    def scaling(self) -> Scaling:
        return self.scaled_by(self.framing.scale)

    def scaled_by(self, scale: Scale) -> Scaling:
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

    @cached_property
    def _resolution(self) -> Array:
        size = np.abs(self.front.values).max(axis=0)
        span = np.ptp(self.front.values, axis=0)
        return np.where(span > 0, np.minimum(span / 50, size / 100), size / 1000)

    def show(self, column: int, value: float) -> str:
        """A value with its unit, and with enough digits to tell the front's members apart."""
        step = self._resolution[column]
        resolution = min(step, abs(value) / 100) or None
        if self.solution.baselines is not None:
            # A computed near-zero is just small, and needs no more digits than the rest.
            resolution = max(resolution or 0, step / 10) or None
            value = rough(value, resolution)
        elif float(f"{value:.6g}") == value:
            resolution = abs(value) / 1e6 or None  # a figure that someone typed is shown whole
        return amount(self.criteria[column], value, resolution)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = []
        spans = np.ptp(self.front.costs, axis=0)
        flat = [c.label for c, span in zip(self.criteria, spans, strict=True) if span == 0]
        if flat and not self.no_trade_off:
            found.append(
                f"{listing(flat)} {'is' if len(flat) == 1 else 'are'} constant on the front, "
                "and so cannot affect the choice."
            )
        if all_score_zero(self.desirability, self.region.vertices, self.framing.form):
            found.append(
                "Everything on the front is the worst at something, so the multiplicative form "
                "scores them all 0 whenever every criterion has some weight. Use the additive "
                "form, or scale by your own worst and best."
            )
        for criterion, values in zip(self.criteria, self.front.values.T, strict=True):
            bounds = self.framing.limits.get(criterion.name, Bounds())
            given = max(bounds.low or 0, bounds.high or 0, criterion.target or 0)
            if criterion.percent and values.max() <= 1 < given:
                found.append(
                    f"The limit or target of {given:g} on {criterion.label} means "
                    f"{100 * given:,g}%. For {given:g}%, give {given / 100:g}."
                )
        return tuple(found)


def survey(solution: Solution, framing: Framing) -> Landscape:
    """Raises `LimitsNotMet` if the limits leave nothing."""
    everything = solution.alternatives
    allowed = np.count_nonzero(overshoot(everything, framing.limits), axis=1) == 0
    if not allowed.any():
        raise LimitsNotMet.among(everything, framing.limits)
    rows = np.flatnonzero(allowed)
    front = everything.take(rows[on_front(everything.costs[rows])])
    landscape = Landscape(solution, framing, allowed, front, weight_region(front.criteria, framing))
    landscape.scaled_by(framing.scale)  # bad anchors fail here, and not in the middle of a page
    return landscape
