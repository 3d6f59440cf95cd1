"""Small exact searches that finish what the evolutionary one began."""

from __future__ import annotations

from itertools import product as combinations

import numpy as np

from ...core.alternatives import Array
from ...core.decide.front import distinct_front
from .product import RD, Product
from .scoring import cost_and_violation, evaluate

AS_COSTS = np.array([1, -1])
MOVES = np.array(list(combinations((0, -1, 1), repeat=3)))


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


def at_bounds(product: Product, offers: Array) -> Array:
    """Each offer with its years or its distance, where near an end of the range, moved onto it."""
    near = 0.05 * (product.high - product.low) * [1, 1, 0]
    moved = np.where(offers - product.low < near, product.low, offers)
    return np.where(product.high - offers < near, product.high, moved)


def extreme(product: Product, start: Array, criterion: int) -> Array:
    """The best feasible offer on one criterion near `start`, with ties going to the other.

    The moves are turned at random, so that the search can follow a limit that runs aslant.
    """
    rng = np.random.default_rng(0)
    best, reach = start, 0.1
    for _ in range(60):
        moves = np.vstack([MOVES, MOVES[1:] * rng.random((len(MOVES) - 1, 3))])
        steps = np.maximum(reach * (product.high - product.low), product.steps)
        trials = product.rounded(best + moves * steps)
        values, violation = evaluate(product, trials)
        costs = np.round(values * AS_COSTS, 12)
        winner = np.lexsort([costs[:, 1 - criterion], costs[:, criterion], violation])[0]
        best, reach = trials[winner], reach * (1 if winner else 0.4)
        if reach < 1e-7:
            break
    return best
