"""The problem: the runs, the fitted surfaces and the specifications."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import listing, name_key
from ...core.front.alternatives import Criterion, as_costs
from ...core.front.limits import Limits
from ...core.front.results import Scores
from ...core.tables.spec import Table
from .factors import Factor
from .region import Region
from .regression.surface import Surface
from .regression.terms import Basis
from .settings import ExperimentSettings
from .tables import RUN, headed

OUTSIDE = "the range that the experiment covered"


@dataclass(frozen=True, eq=False)
class Runs:
    rows: Array
    """As the user sees them in the file."""
    points: Array
    blocks: Array
    """The name of each one's block."""
    stray: Array
    """For each run and factor, whether the setting lies far beyond all the others."""


@dataclass(frozen=True, eq=False)
class Experiment:
    settings: ExperimentSettings
    table: Table
    basis: Basis
    runs: Runs
    region: Region
    criteria: tuple[Criterion, ...]
    surfaces: Mapping[int, Surface]
    """By the place of their criterion. The other criteria are factors."""
    notes: Sequence[str]

    @property
    def factors(self) -> Sequence[Factor]:
        return self.basis.factors

    @cached_property
    def specification(self) -> Limits:
        low, high = zip(*(each.allowed for each in self.settings.criteria), strict=True)
        return Limits(self.criteria, low, high)

    @cached_property
    def specified(self) -> list[int]:
        """The criteria that have a limit."""
        ends = np.array([self.specification.low, self.specification.high])
        return list(map(int, np.flatnonzero(np.isfinite(ends).any(axis=0))))

    @cached_property
    def spread(self) -> Array:
        """The range of each criterion over the runs, against which a miss is measured."""
        found = np.nanmax(self.measured, axis=0) - np.nanmin(self.measured, axis=0)
        return np.where(found > 0, found, 1.0)

    def values(self, points: Array) -> Array:
        z, found = self.basis.z(points), np.empty((len(points), len(self.criteria)))
        for column, criterion in enumerate(self.criteria):
            if surface := self.surfaces.get(column):
                found[:, column] = surface.unscaled(surface.centre(z))
                continue
            at = [each.about.name for each in self.factors].index(criterion.name)
            found[:, column] = points[:, at]
            if criterion.levels:
                order = [each.casefold() for each in criterion.levels]
                ranks = [order.index(each.casefold()) + 1 for each in self.factors[at].categories]
                found[:, column] = np.take(ranks, points[:, at].astype(int))
        return found

    def costs(self, points: Array) -> Array:
        """Without the last digits, in which settings that are as good as each other may differ."""
        costs = as_costs(self.values(points), self.criteria)
        return np.asarray((costs / self.spread).round(10) * self.spread)

    def values_and_slopes(self, points: Array) -> tuple[Array, Array]:
        """The slopes are (points, criteria, coded factors)."""
        z, values = self.basis.z(points), self.values(points)
        slopes = np.empty((*values.shape, len(self.factors)))
        for column, criterion in enumerate(self.criteria):
            if own := self.surfaces.get(column):
                slopes[:, column] = own.slopes(z) * (values[:, [column]] if own.logged else 1)
            else:
                slopes[:, column] = [
                    f.half * (f.about.name == criterion.name) for f in self.factors
                ]
        return values, slopes * self.region.numeric

    @cached_property
    def measured(self) -> Array:
        """Each run's criteria as they came out, with NaN for any that is missing."""
        found = self.values(self.runs.points)
        for column, surface in self.surfaces.items():
            found[:, column] = np.nan
            found[surface.runs, column] = surface.measured
        return found

    def _were_run(self, points: Array) -> Array:
        near = 1e-9 * (self.region.high - self.region.low)
        runs = self.runs.points[~self.runs.stray.any(axis=1)]
        return np.array([(np.abs(runs - each) <= near).all(axis=1).any() for each in points], bool)

    def scores(self, points: Array) -> Scores:
        values, new = self.values(points), ~self._were_run(points)
        missed = np.abs(self.specification.excess(values)) > 1e-9 * self.spread
        outside, given = self.region.excess(points) > 0, {*map(name_key, self.settings.steps)}
        stepped = [(at, f) for at, f in enumerate(self.factors) if name_key(f.about.name) in given]
        broken = []
        for row, point in enumerate(points):
            labels = listing(self.criteria[at].label for at in np.flatnonzero(missed[row]))
            between = listing(f.about.label for at, f in stepped if not f.settable(point[at]))
            broken.append(
                [f"the specification of {labels}"] * bool(labels)
                + [OUTSIDE] * bool(new[row] and outside[row])
                + [f"the step of {between}"] * bool(new[row] and between)
            )
        return Scores(values, broken)

    def run_name(self, place: int) -> str:
        """By its row in the file, and by its own number if it has one."""
        row, others = self.runs.rows[place], self.table.others
        numbered = (h for h in others if headed(RUN, str(h)) and others.at[row, h])
        return next((f"row {row} ({h} {others.at[row, h]})" for h in numbered), f"row {row}")
