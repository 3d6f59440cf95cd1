"""The front and how it fares over all weights. It is worked out once; sliders do not touch it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..front.alternatives import Alternatives, Criterion, as_costs
from ..front.dominance import layers, on_front
from ..front.limits import Limits, Requirement
from ..front.results import Solution
from .answers.deciders import Deciders, View, deciders
from .answers.pairwise import Narrowed, bendable, narrowed
from .contenders import Contenders, Field, contenders
from .curves import curve_in_costs
from .desirability import TIE, Scaling, efficiency, scores
from .outliers import outliers
from .preferences import Framing, PairwiseComparison, Scale
from .region import Region, weight_region
from .solvers import loading_meanwhile
from .thinning import MAX_FRONT, MAX_SAVED, front_within, thinned
from .winners import best_scores, sample_size, shares, worst_efficiency

STRETCHED = 4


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
    requirements: tuple[Requirement, ...] = ()
    unnarrowed: Landscape | None = None
    """If there are pairwise comparisons, the same landscape before any of them."""
    surest: int | None = None
    """The row that is likeliest to meet the specifications. It is the only one that may be beaten."""
    only: Array | None = None
    """If given, no other rows are `eligible`."""

    def narrowed_by(self, pairwise_comparisons: tuple[PairwiseComparison, ...]) -> Landscape:
        return replace(
            self,
            framing=self.framing.model_copy(update={"pairwise_comparisons": pairwise_comparisons}),
            unnarrowed=self,
        )

    @cached_property
    def narrowed(self) -> Narrowed:
        return narrowed(self.stated_region, self.criteria, self.scaling, self.framing)

    @cached_property
    def stated_region(self) -> Region:
        """The weightings that the ranges and the orderings leave."""
        before = self.unnarrowed
        return before.stated_region if before else weight_region(self.criteria, self.framing)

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

    def spanning_scaling(self, per_unit: Mapping[str, float] | None = None) -> Scaling:
        """A plan off the front can fall behind on a criterion that is level all along the front.

        Such a criterion takes the span that `per_unit` gave it, or else the size of its one value.
        """
        scaling = self.scaling
        then = np.array([(per_unit or {}).get(each.name, 0.0) for each in self.criteria])
        size = np.where(scaling.best == 0, 1.0, np.abs(scaling.best))
        span = np.divide(1, then, out=size, where=then > 0)
        level = scaling.worst == scaling.best
        return replace(scaling, worst=np.where(level, scaling.best + span, scaling.worst))

    @cached_property
    def eligible(self) -> Array:
        """The rows that meet the requirements. Where none meets one, those that come nearest."""
        found = np.ones(len(self.front), bool) if self.only is None else self.only.copy()
        for each in self.requirements:
            miss = each.miss(self.criteria, self.front.values)
            found &= miss == miss[found].min()
        return found

    def unmet(self, values: Array) -> list[str]:
        """The names of the requirements that one plan's values break."""
        return [each.name for each in self.requirements if each.miss(self.criteria, values)]

    @property
    def aims(self) -> list[int]:
        """The criterion to do best on within the requirements, if they agree on one."""
        wanted = {each.aim for each in self.requirements}
        return [at for at, each in enumerate(self.criteria) if wanted == {each.name}]

    @cached_property
    def scaled(self) -> Array:
        return self.scaling.desirability(self.front.costs)

    @cached_property
    def desirability(self) -> Array:
        """As `scaled`, but 0 for a row that is not `eligible`, which so wins nowhere."""
        return np.asarray(self.scaled * self.eligible[:, None])

    @cached_property
    def bendable(self) -> Array:
        return bendable(self.criteria, self.framing)

    @cached_property
    def own_scale(self) -> Array:
        """The criteria whose ends the user has set."""
        framing = self.framing
        given = {*framing.curves, *(framing.anchors if framing.scale == "custom" else ())}
        return np.array([each.name in given for each in self.criteria])

    @cached_property
    def outliers(self) -> Array:
        found = np.zeros(len(self.front), bool)
        found[self.eligible] = outliers(self.front.costs[self.eligible], ~self.own_scale)
        return found

    @cached_property
    def close_up(self) -> View:
        """On the scale of the rows that are really in the running."""
        running, scaling = self.eligible & ~self.outliers, self.scaling
        close = Scaling.spanning(self.front.costs[running])
        stays = self.own_scale | (close.worst == close.best)
        worst, best = np.where(stays, [scaling.worst, scaling.best], [close.worst, close.best])
        return View(replace(scaling, worst=worst, best=best), self.front.costs, running)

    @cached_property
    def span(self) -> Array:
        """The range against which a difference on each criterion would be noticed."""
        with np.errstate(over="ignore"):
            close, whole = (
                np.ptp(self.front.costs[r], axis=0) for r in (self.close_up.considered, ...)
            )
        return np.where(close > 0, close, np.where(whole > 0, whole, 1)).clip(max=1e308)

    def gaps(self, costs: Array, rows: Sequence[int] | Array | slice = slice(None)) -> Array:
        """From `costs` to each row, the widest gap on any criterion, in units of its `span`."""
        return np.asarray(
            np.abs(self.front.costs[rows] / self.span - costs / self.span).max(axis=1)
        )

    @cached_property
    def deciders(self) -> Deciders:
        """Where rows that are out of the running stretch the scale, half of the people have the `close_up` in mind."""
        if self.unnarrowed and not self.narrowed.used:
            return self.unnarrowed.deciders
        views = [View(self.scaling, self.front.costs, self.eligible)]
        stretched = (self.close_up.scaling.per_unit > STRETCHED * self.scaling.per_unit).any()
        views += [self.close_up] * bool(stretched or not self.eligible.all())
        return deciders(views, self.criteria, self.framing, self.stated_region, self.narrowed)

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
        """The rows as ties are broken: the eligible first, the best all-rounder, and by name."""
        if self.unnarrowed:
            return self.unnarrowed.tie_order
        ids, all_round = np.array(self.front.ids), self.desirability.sum(axis=1).round(9)
        return np.lexsort((ids, np.char.str_len(ids), -all_round, ~self.eligible))

    @property
    def eligible_in_order(self) -> Array:
        return self.tie_order[: self.eligible.sum()]

    def tied_for_best(self, merit: Array) -> list[int]:
        """The eligible rows that are level at the top, in `tie_order`."""
        order = self.eligible_in_order
        return list(map(int, order[merit[order] >= merit[order].max() - TIE]))

    @cached_property
    def first_merit(self) -> Array:
        """With no priorities: how well each row does on the `aims`, or else its worst case."""
        if self.aims:
            return self.desirability[:, self.aims[0]]
        if self.eligible.all():
            return self.worst_efficiency
        close = self.close_up.scaling.desirability(self.front.costs) * self.eligible[:, None]
        return worst_efficiency(close, self.framing.form, self.region)

    @cached_property
    def first_pick(self) -> int:
        before = self.unnarrowed
        return before.first_pick if before else self.tied_for_best(self.first_merit)[0]

    @cached_property
    def contenders(self) -> Contenders:
        """Before any weights or answers, whose pick `Contenders.admitting` brings in."""
        if self.unnarrowed:
            return self.unnarrowed.contenders
        field = Field(
            self.desirability,
            self.front.costs / self.span,
            self.eligible_in_order,
            self.framing.form,
            self.region,
            self.deciders,
        )
        # On a huge front the shares take as long, and are wanted next.
        with ThreadPoolExecutor(1) as pool:
            found = contenders(field, pool.submit(lambda: self.share).result, self.first_pick)
        return found if self.surest is None else found.admitting([self.surest, self.first_pick])

    def shares_among(self, rows: Sequence[int]) -> Array:
        """For each of these rows, the fraction of the region in which it is the best of them."""
        return shares(self.desirability[list(rows)], self.framing.form, self.region)[0]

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
        costs = self.front.costs
        return not np.ptp(costs if self.surest is None else costs[on_front(costs)], axis=0).any()


def landscape_of(
    whole: Solution,
    framing: Framing,
    requirements: tuple[Requirement, ...] = (),
    *,
    thin: bool = True,
    keep: Collection[str] = (),
    surest: int | None = None,
) -> Landscape | None:
    """None if the limits leave nothing. The ids in `keep`, and the row `surest`, outlast thinning."""
    limits = Limits.of(framing.limits, whole.alternatives.criteria)
    allowed = limits.met_by(whole.alternatives.values)
    if not allowed.any():
        return None
    with loading_meanwhile(len(allowed) > MAX_SAVED):
        rows = front = front_within(whole.alternatives, allowed)
    if surest is not None:
        rows = front = np.union1d(front, [surest])
        keep = [*keep, whole.alternatives.ids[surest]]
    solution = whole
    if thin and len(whole.alternatives) > MAX_FRONT:
        for each in requirements:
            alone = Landscape(whole, framing, allowed, whole.alternatives.take(front), 0, (each,))
            keep = [*keep, alone.front.ids[alone.first_pick]]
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
    shown_front = whole.alternatives.take(rows)
    place = None if surest is None else int(rows.searchsorted(surest))
    landscape = Landscape(
        solution, framing, allowed, shown_front, len(front), requirements, surest=place
    )
    _ = landscape.region  # bad anchors, curves and ranges fail here, and not halfway down a page
    return landscape


@lru_cache(maxsize=8)
def _unlimited(whole: Solution) -> Array:
    front = np.flatnonzero(on_front(whole.alternatives.costs))
    every = np.arange(len(whole.alternatives))
    return every if len(front) <= MAX_FRONT else thinned(whole, front, MAX_FRONT)
