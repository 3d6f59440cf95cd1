"""Small exact searches that finish what the evolutionary one began."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product as combinations

import numpy as np

from ...core.base.arrays import Array
from ...core.decide.thinning import spread_rows
from ...core.front.dominance import distinct_front
from .product import RD, TIME, USAGE, Product
from .scoring import cost_and_violation, evaluate, utility

AS_COSTS = np.array([1, -1])
REFINEMENT_BUDGET = 10_000
"""Offers refined after one search. Each takes about 60 evaluations."""
MOVES = np.array(list(combinations((0, -1, 1), repeat=3)))

Evaluate = Callable[[Array], tuple[Array, Array]]
"""The values of some offers and their violations, which may count the user's limits too."""


def feasible_front(product: Product, offers: Array) -> tuple[Array, Array]:
    """The offers that meet the limits and that no other beats, cheapest first, with their values."""
    values, violation = evaluate(product, offers)
    offers, values = offers[violation <= 0], values[violation <= 0]
    # Rounding keeps noise in the last digits from passing for a trade-off.
    rows = distinct_front(np.round(values * AS_COSTS, 12))
    rows = rows[np.argsort(values[rows, 0])]
    return offers[rows], values[rows]


def with_best_rd(product: Product, offers: Array, rounds: int = 10) -> Array:
    """The same terms, each with the R&D that makes it cheapest. Utility does not depend on R&D."""
    low, high = product.low[RD], product.high[RD]
    if low == high:
        return offers
    best, rows = offers.copy(), np.arange(len(offers))
    levels = np.column_stack([best[:, RD], np.tile(np.linspace(low, high, 5), (len(best), 1))])
    for halving in range(rounds):
        trials = np.repeat(best[:, None], levels.shape[1], axis=1)
        trials[:, :, RD] = levels
        cost, violation = cost_and_violation(product, trials.reshape(-1, 3))
        order = np.lexsort([cost.reshape(levels.shape), violation.reshape(levels.shape)])
        best = trials[rows, order[:, 0]]
        step = (high - low) / 8 / 2**halving
        levels = np.clip(best[:, RD, None] + step * np.array([0, -1, 1]), low, high)
    return best


def moved_to_bounds(product: Product, offers: Array) -> Array:
    """Each offer, or a cheaper one of no less utility with a term at an end of its range.

    Cost changes very little along a line of equal utility, so evolution stops short of its end.
    """
    values, _ = evaluate(product, offers)
    best = offers.copy()
    for pinned, free in ((TIME, USAGE), (USAGE, TIME)):
        if product.steps[free] or product.low[pinned] == product.high[pinned]:
            continue
        for end in (product.low[pinned], product.high[pinned]):
            short, ample = offers.copy(), offers.copy()
            short[:, pinned] = ample[:, pinned] = end
            short[:, free], ample[:, free] = product.low[free], product.high[free]
            rows = np.flatnonzero(utility(product, ample) >= values[:, 1])
            rows = rows[utility(product, short[rows]) <= values[rows, 1]]
            short, ample = short[rows], ample[rows]
            for _ in range(22):
                middle = (short + ample) / 2
                enough = (utility(product, middle) >= values[rows, 1])[:, None]
                short, ample = np.where(enough, short, middle), np.where(enough, middle, ample)
            cost, violation = cost_and_violation(product, ample)
            better = (cost < values[rows, 0]) & (violation <= 0)
            best[rows[better]], values[rows[better], 0] = ample[better], cost[better]
    return best


def with_round_figures(product: Product, judge: Evaluate, offers: Array, steps: int = 500) -> Array:
    """Offers without the digits that nobody would announce, as far as that breaks no limit.

    The coarsest rounding leaves at least so many `steps` in each term's range.
    """
    best, waiting = offers.copy(), np.arange(len(offers))
    for finer in range(7):
        tidy = offers[waiting]
        for term in np.flatnonzero((product.steps == 0) & (product.low < product.high)):
            decimals = -int(np.floor(np.log10((product.high[term] - product.low[term]) / steps)))
            inside = (product.low[term] < tidy[:, term]) & (tidy[:, term] < product.high[term])
            tidy[inside, term] = np.round(tidy[inside, term], decimals + finer)
        tidy = product.rounded(tidy)
        allowed = judge(tidy)[1] <= 0
        best[waiting[allowed]], waiting = tidy[allowed], waiting[~allowed]
    return best


def refined(product: Product, judge: Evaluate, offers: Array, values: Array) -> Array:
    """A front's offers improved, and its two ends pushed out. Any past the budget stay as found."""
    ends = np.array([extreme(product, judge, offers[row], -row) for row in (0, -1)])
    rows = spread_rows(values * AS_COSTS, REFINEMENT_BUDGET)
    chosen = offers[rows]
    for improve in with_best_rd, moved_to_bounds:
        better = improve(product, chosen)
        chosen = np.where(judge(better)[1][:, None] <= 0, better, chosen)
    return np.vstack(
        [
            with_round_figures(product, judge, ends, steps=500_000),
            with_round_figures(product, judge, chosen),
            np.delete(offers, rows, axis=0),
        ]
    )


def extreme(product: Product, judge: Evaluate, start: Array, criterion: int) -> Array:
    """The best feasible offer on one criterion near `start`, with ties going to the other.

    The moves are turned at random, so that the search can follow a limit that runs aslant.
    """
    rng = np.random.default_rng(0)
    best, reach = start, 0.1
    for _ in range(60):
        moves = np.vstack([MOVES, MOVES[1:] * rng.random((len(MOVES) - 1, 3))])
        steps = np.maximum(reach * (product.high - product.low), product.steps)
        trials = product.rounded(best + moves * steps)
        values, violation = judge(trials)
        costs = np.round(values * AS_COSTS, 12)
        winner = np.lexsort([costs[:, 1 - criterion], costs[:, criterion], violation])[0]
        best, reach = trials[winner], reach * (1 if winner else 0.4)
        if reach < 1e-7:
            break
    return best
