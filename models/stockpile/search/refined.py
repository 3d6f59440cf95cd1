"""The default search: solve with fractions allowed, round, and polish by swaps."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ....core.base.arrays import Array
from ....core.front.dominance import distinct_front
from ....core.jobs.run import Run
from ..scoring import SearchSpace
from ..stock import Stock, slots_of
from .descent import descend
from .moves import rounded
from .relaxation import MOST_WEIGHTINGS, Relaxation, even_weights
from .whole_lots import dealt_out, in_whole_lots

BINS = 100
BLENDS = 700
PERTURBATIONS = 400
NEAR_ENOUGH = 1e-3
FINE_WEIGHTINGS = 400
TIE_BREAK = 1e-3
WIDE = 64
OUT_OF_REACH = 0.05
"""A fractional plan this far outside the limits leaves no hope for a whole one near it."""
EVOLVE_UP_TO = 100
"""With so few units, whole plans lie far enough from fractional ones for evolution to add some."""


class _Archive:
    """The plans so far that have no shortfall, with their costs, and the nearest of the rest."""

    def __init__(self, stock: Stock, space: SearchSpace) -> None:
        self.stock, self.space = stock, space
        self.decisions: list[Array] = []
        self.costs = np.zeros((0, len(space.chosen)))
        self.least_shortfall = np.inf

    def add(self, plan: Array, measures: Array) -> None:
        shortfall = float(self.space.shortfall(measures))
        if shortfall < self.least_shortfall:
            self.least_shortfall, self.nearest = shortfall, plan.copy()
        if shortfall == 0:
            self.decisions.append(self.stock.encode(plan))
            self.costs = np.vstack([self.costs, measures[self.space.chosen]])

    def add_all(self, plans: Iterable[Array]) -> None:
        for plan in plans:
            self.add(plan, self.space.measures(self.space.sums(plan)))

    def best(self, weights: Array) -> Array:
        return self.stock.decode(self.decisions[int((self.costs @ weights).argmin())])

    def front(self) -> Array:
        return np.array(self.decisions)[distinct_front(self.costs)]


def refined_search(stock: Stock, space: SearchSpace, known: Iterable[Array], run: Run) -> Array:
    """Decisions that match or beat the `known` plans that keep the rules and any limits.

    There may be none, unless one of the known plans is such a plan.
    """
    rng = np.random.default_rng(run.seed)
    found = _Archive(stock, space)
    known = [plan for plan in known if not plan[~space.allowed].any()]
    found.add_all(known)
    relaxation = Relaxation(space, BINS)
    coarse, whole = relaxation.coarse, stock.settings.keeps_lots_whole and space.sizes.max() > 1
    # Swaps of single units cost much with many features, and keeping lots whole would undo them.
    swapping = not whole or space.features.shape[2] <= WIDE or space.demand.min() < WIDE

    def measures_of(shares: Array) -> Array:
        return coarse.measures(coarse.sums(shares * coarse.sizes[:, None]))

    def polish(shares: Array, weights: Array, ceiling: Array | None = None) -> None:
        start = int(rng.integers(len(space.sizes)))
        if whole and not space.one_curve:
            plan = dealt_out(relaxation, shares, start)
        else:
            plan = rounded(shares, relaxation.pool, space.sizes, space.allowed, space.demand, start)
        if swapping or space.shortfall(measures := space.measures(space.sums(plan))):
            measures = descend(space, plan, weights, rng, ceiling, measure_scales)
        found.add(plan, measures)

    # The best plan for each criterion alone shows how far the criteria range.
    corners = np.eye(len(space.chosen)) + TIE_BREAK / 10
    ends = [measures_of(relaxation.solve(space.on_measures(each)).shares) for each in corners]
    ranges = np.ptp(ends, axis=0)
    ranges = np.maximum(ranges, 1e-3 * ranges[space.chosen].max() + 1e-7)
    measure_scales = np.where(np.isin(np.arange(5), space.chosen), ranges, np.inf)
    scales = ranges[space.chosen]

    lattice = even_weights(len(scales), MOST_WEIGHTINGS // (1 if swapping else 3))
    weights = np.array([space.on_measures((each + TIE_BREAK) / scales) for each in lattice])
    optima, bounds, in_reach = [], [], False
    for index, weight in enumerate(weights):
        run.report(0.5 * index / len(weights), "Finding the best plan for each set of priorities")
        relaxed = relaxation.solve(weight)
        optima.append(relaxed.shares)
        bounds.append(relaxed.bound)
        if space.shortfall(measures_of(relaxed.shares)) < OUT_OF_REACH:
            in_reach = True
            polish(relaxed.shares, weight)

    # Tight limits may leave few whole plans, none of them one descent away from a rounded one.
    for _ in range(PERTURBATIONS if in_reach else 0):
        if found.decisions:
            break
        plan = _perturbed(space, found.nearest.copy(), rng)
        found.add(plan, descend(space, plan, weights.mean(axis=0), rng))
    if not found.decisions:
        return found.front()

    costs = np.array([measures_of(shares)[space.chosen] for shares in optima]) / scales
    for index, (near, mix) in enumerate(zip(*_blends(lattice, costs, rng), strict=True)):
        if index % 20 == 0:
            run.report(0.5 + 0.3 * index / BLENDS, "Filling in the plans between them")
        shares = np.tensordot(mix, [optima[each] for each in near], axes=1)
        # Without the ceiling, a plan on a flat part of the front would slide to its edge.
        polish(shares, mix @ weights[near], measures_of(shares))

    # Where the best plan is still far from its bound, perturb it and descend again.
    run.report(0.8, "Polishing the plans")
    coarse_weights = (lattice + TIE_BREAK) / scales
    gaps = (found.costs @ coarse_weights.T).min(axis=0) - bounds
    odds = np.where(gaps > NEAR_ENOUGH, gaps**2, 0) * swapping
    for weight in (
        rng.choice(coarse_weights, PERTURBATIONS, p=odds / odds.sum()) if odds.any() else ()
    ):
        plan = _perturbed(space, found.best(weight), rng)
        found.add(plan, descend(space, plan, space.on_measures(weight), rng))

    run.report(0.9, "Polishing the plans")
    for fine in rng.permutation(even_weights(len(scales), FINE_WEIGHTINGS)) if swapping else ():
        weight = (fine + TIE_BREAK) / scales
        plan = found.best(weight)
        found.add(plan, descend(space, plan, space.on_measures(weight), rng))

    if stock.total <= EVOLVE_UP_TO or stock.settings.tuning:
        found.add_all(_evolved(stock, space, found.front(), run.seed))
    if whole:
        run.report(0.95, "Keeping lots whole")
        gap = float(((found.costs @ coarse_weights.T).min(axis=0) - bounds).max())
        split, found = found.front(), _Archive(stock, space)
        found.add_all(known)
        found.add_all(in_whole_lots(stock, space, split, gap, rng))
    return found.front()


def _blends(lattice: Array, costs: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Triples of neighbouring optima, more often where they lie far apart, and their mixes."""
    apart = np.abs(lattice[:, None] - lattice).sum(axis=2)
    step = apart[apart > 0].min()
    near = apart < 1.5 * step
    triples = np.argwhere(near[:, :, None] & near[:, None, :] & near[None, :, :])
    size = np.linalg.norm(np.ptp(costs[triples], axis=1), axis=1) ** 1.5 + 1e-12
    chosen = rng.choice(len(triples), BLENDS, p=size / size.sum())
    return triples[chosen], rng.dirichlet(np.ones(3), BLENDS)


def _perturbed(space: SearchSpace, plan: Array, rng: np.random.Generator) -> Array:
    """`plan` after a few random swaps."""
    groups, slots = np.nonzero(plan)
    for one, other in rng.integers(len(groups), size=(4, 2)):
        pair, here = groups[[one, other]], slots[[one, other]]
        if pair[0] != pair[1] and plan[pair, here].all() and space.allowed[pair, here[::-1]].all():
            plan[pair, here] -= 1
            plan[pair, here[::-1]] += 1
    return plan


def _evolved(stock: Stock, space: SearchSpace, decisions: Array, seed: int) -> list[Array]:
    from ....core.search.evolve import evolve
    from .genes import MOST_UNITS, search_problem

    if stock.total > MOST_UNITS:
        return []
    founders = np.array([slots_of(stock.decode(decision)) for decision in decisions])
    problem = search_problem(stock, space, founders)
    rows = evolve(problem, tuning=stock.settings.tuning, seed=seed).rows
    return [stock.plan_of(row) for row in rows]
