"""Each option's chance of each rank, when its figures are uncertain.

This is stochastic multicriteria acceptability analysis (SMAA-2): draw the figures, draw the
weights, rank the options that meet the limits, and count.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..front.alternatives import as_costs
from ..front.limits import Limits
from ..front.spreads import EXACT, Spreads
from .answers.value_functions import bent
from .desirability import Scaling, linear_form, scores
from .landscape import Landscape

SURE_ENOUGH = 0.9
"""Below this chance of keeping to the limits, the pages say so and offer a safer plan."""
RANKS = 3
DRAWS, FEWEST_DRAWS = 40_000, 200
CELLS_DRAWN = 8_000_000
"""Draws are cut down to about this many values, and weightings to twice as many scores."""
BLOCK = 400_000
LEADERS, BINS = 10, 20


@dataclass(frozen=True, eq=False)
class Acceptability:
    """Rows are those of the solution's alternatives."""

    ranks: Array
    """The chances of coming first, second and third."""
    within_limits: Array
    to_pin_down: tuple[int, int] | None
    """The row and criterion whose true value would most improve the choice."""
    draws: int


def acceptability(
    landscape: Landscape, spreads: Spreads, weights: Array | None, power: float = 1.0
) -> Acceptability:
    """At these weights, or with none over the whole weight region. `power` is that of `Priorities`."""
    within, random = (
        chance_by_limit(landscape.limits, spreads).prod(axis=1),
        np.random.default_rng(0),
    )
    best, worst = _cost_ends(landscape, spreads)
    rows = _in_the_running(best, worst, within)
    # Where the front is level on a criterion it gives no scale, though the figures may vary.
    scaling = landscape.scaling
    level, own = (
        scaling.worst <= scaling.best,
        Scaling(worst[rows].max(axis=0), best[rows].min(axis=0)),
    )
    scaling = replace(
        scaling,
        worst=np.where(level, own.worst, scaling.worst),
        best=np.where(level, own.best, scaling.best),
    )
    ranking = _Ranking(landscape, scaling, random, power)
    draws = int(np.clip(CELLS_DRAWN // spreads.kind[rows].size, FEWEST_DRAWS, DRAWS))
    each = (
        1
        if weights is not None
        else int(np.clip(2 * CELLS_DRAWN // (draws * len(rows)), 1, DRAWS // draws))
    )
    sample = (
        landscape.region.sample(min(draws * each, 10_000)) if weights is None else weights[None]
    )
    ranks, size = np.zeros((len(within), RANKS)), max(BLOCK // spreads.kind[rows].size, 1)
    for start in range(0, draws, size):
        count = min(size, draws - start)
        drawn = sample[(start * each + np.arange(count * each)) % len(sample)].reshape(
            count, each, -1
        )
        ranks[rows] += ranking.counts(spreads[rows].draws(count, random), drawn)
    ranks /= draws * each
    leaders = rows[np.argsort(-ranks[rows, 0], kind="stable")[:LEADERS]]
    cell = ranking.most_informative(spreads[leaders], sample[:60])
    return Acceptability(ranks, within, cell and (int(leaders[cell[0]]), cell[1]), draws)


def chance_by_limit(limits: Limits, spreads: Spreads) -> Array:
    """For each option (down), its chance of meeting the limits on each criterion (across)."""
    if not limits:
        return np.ones(spreads.kind.shape)
    chance = spreads.below(np.array(limits.high)) - spreads.below(np.array(limits.low))
    return np.asarray(np.where(spreads.kind == EXACT, limits.excess(spreads.mode) == 0, chance))


def _cost_ends(landscape: Landscape, spreads: Spreads) -> tuple[Array, Array]:
    low, high = spreads.ends()
    aims = np.array([each.target or 0.0 for each in landscape.criteria])
    costs = as_costs(np.array([low, high, np.clip(aims, low, high)]), landscape.criteria)
    return costs.min(axis=0), costs.max(axis=0)


def _in_the_running(best: Array, worst: Array, within: Array) -> Array:
    """All but those that, at their best, are beaten by three sure options at their worst."""
    rows, sure = np.flatnonzero(within > 0), np.flatnonzero(within >= 1)
    if len(rows) <= 100 or len(sure) < RANKS:
        return rows
    scaled = Scaling.spanning(worst[sure]).desirability(worst[sure])
    weightings = np.random.default_rng(0).dirichlet(np.ones(best.shape[1]), 40)
    strong = [np.argpartition(-(scaled @ each), RANKS - 1)[:RANKS] for each in weightings]
    beaten = np.zeros(len(rows), int)
    for rival in sure[np.unique(strong)]:
        beaten += (worst[rival] < best[rows]).all(axis=1)
        rows, beaten = rows[beaten < RANKS], beaten[beaten < RANKS]
    return rows


@dataclass(frozen=True, eq=False)
class _Ranking:
    landscape: Landscape
    scaling: Scaling
    random: np.random.Generator
    power: float

    def _desirability(self, values: Array) -> Array:
        found = self.landscape.desirability_of(
            as_costs(values, self.landscape.criteria), self.scaling
        )
        found = bent(found, self.power, self.landscape.bendable)
        return found if self.landscape.framing.form == "additive" else np.maximum(found, 1e-9)

    def counts(self, values: Array, weights: Array) -> Array:
        """How often each option takes each rank. Both arguments have a first axis of draws."""
        linear = linear_form(self._desirability(values), self.landscape.framing.form)
        # The noise shares a tie out evenly.
        offset = 1e-10 * self.random.random(values.shape[:2])
        if limits := self.landscape.limits:
            offset[~limits.met_by(values)] = -np.inf
        score = (weights @ linear.transpose(0, 2, 1) + offset[:, None]).reshape(-1, values.shape[1])
        counts, every = np.zeros((values.shape[1], RANKS)), np.arange(len(score))
        for rank in range(RANKS):
            top = score.argmax(axis=1)
            counts[:, rank] = np.bincount(top, np.isfinite(score[every, top]), len(counts))
            score[every, top] = -np.inf
        return counts

    def most_informative(self, spreads: Spreads, weights: Array) -> tuple[int, int] | None:
        """The cell with the greatest expected value of perfect information.

        For a cell x of option i it is E[max(E[Uᵢ | x], best other E[U])] − max E[U], where U is
        the score, or the lowest score in sight for a draw that breaks the limits.
        """
        values = spreads.draws(100 * BINS, self.random)
        score = scores(self._desirability(values), weights, self.landscape.framing.form)
        score = np.where(
            self.landscape.limits.met_by(values)[..., None], score, min(score.min(), 0)
        )
        expected, gains = score.mean(axis=0), {}
        for row, column in np.argwhere(spreads.kind != EXACT).tolist() if len(expected) > 1 else ():
            given = score[values[:, row, column].argsort(), row].reshape(BINS, -1, len(weights))
            others = np.delete(expected, row, axis=0).max(axis=0)
            gains[row, column] = (
                np.maximum(given.mean(axis=1), others) - expected.max(axis=0)
            ).mean()
        cell = max(gains, key=gains.__getitem__, default=None)
        return cell if cell and gains[cell] > 1e-4 else None
