"""The problem with fractional plans allowed: a second-order cone program for each weighting."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations

import clarabel
import numpy as np
from scipy import sparse

from ....core.alternatives import Array
from ..scoring import AVERAGE, RESERVE_LEFT, SPREAD, UNCERTAINTY, WORST, Space

MOST_WEIGHTINGS = 91


def even_weights(criteria: int, most: int = MOST_WEIGHTINGS) -> Array:
    """The finest lattice of weights with at most so many points: steps of 1/12 for three."""
    steps = max(n for n in range(1, most) if math.comb(n + criteria - 1, n) <= most)
    bars = np.array(list(combinations(range(steps + criteria - 1), criteria - 1)))
    return (np.diff(bars, axis=1, prepend=-1, append=steps + criteria - 1) - 1) / steps


@dataclass(frozen=True, eq=False)
class Relaxed:
    shares: Array
    """How each bin of groups is split between the slots."""
    bound: float
    """No plan, whole or fractional, has lower weighted measures."""


class Relaxation:
    """Solved on pooled groups. The bound is then worked out on the real ones from the solver's
    multipliers, so neither the pooling nor the solver's tolerance can make it invalid."""

    def __init__(self, space: Space, bins: int) -> None:
        self.space = space
        self.coarse, self.pool = space.coarsened(bins)
        self.cells = np.nonzero(self.coarse.allowed)
        self.unit = space.sizes.sum() / len(self.coarse.sizes)
        self.blocks: dict[str, slice] = {}
        self.matrix, self.limits, self.cones = self._constraints()
        self.settings = clarabel.DefaultSettings()
        self.settings.verbose = False
        self.settings.max_threads = 1
        self.settings.direct_solve_method = "qdldl"
        self.settings.iterative_refinement_enable = False
        self.settings.tol_gap_abs = self.settings.tol_gap_rel = self.settings.tol_feas = 1e-7

    def _constraints(self) -> tuple[sparse.csc_array, Array, list[object]]:
        """Variables: the cells, each slot's mean, each period's deviation, spread and worst."""
        coarse, (group, slot) = self.coarse, self.cells
        slots, used, width = len(coarse.demand), coarse.used, coarse.features.shape[2]
        features = coarse.features[self.cells] * self.unit
        cell = np.arange(len(group))
        variables = sparse.eye_array(len(cell) + slots + used + 2, format="csr")
        means, deviations = variables[len(cell) :][:slots], variables[len(cell) + slots :]
        spread, worst = variables[[-2]], variables[[-1] * used]

        def by(row: Array, values: Array | float, rows: int) -> sparse.csr_array:
            entries = np.broadcast_to(values, cell.shape)
            return sparse.csr_array((entries, (row, cell)), shape=(rows, variables.shape[0]))

        loadings = [by(slot, features[:, index], slots) for index in range(1, width)]
        centring = (np.eye(used) - 1 / used) / math.sqrt(max(used - 1, 1))
        zero, positive, cone = (
            clarabel.ZeroConeT,
            clarabel.NonnegativeConeT,
            clarabel.SecondOrderConeT,
        )
        # Each block says that its limit minus its rows lies in its cone.
        blocks = [
            ("sizes", zero, by(group, 1.0, len(coarse.sizes)), coarse.sizes / self.unit),
            # The last slot's demand follows from the rest.
            ("demand", zero, by(slot, 1.0, slots)[:-1], coarse.demand[:-1] / self.unit),
            ("means", zero, by(slot, features[:, 0], slots) - means, 0.0),
            ("cells", positive, -variables[: len(cell)], 0.0),
            ("worst", positive, worst - means[:used], 0.0),
            ("floor", positive, -means[:used], -coarse.floor),
            (
                "spread",
                cone,
                -sparse.vstack([spread, sparse.csr_array(centring) @ means[:used]]),
                0.0,
            ),
        ]
        for period in range(used):
            rows = sparse.vstack([part[[period]] for part in (deviations, *loadings)])
            blocks.append((f"deviation {period}", cone, -rows, 0.0))
        start = 0
        for name, _, rows, _ in blocks:
            self.blocks[name] = slice(start, start + rows.shape[0])
            start += rows.shape[0]
        return (
            sparse.vstack([rows for _, _, rows, _ in blocks], format="csc"),
            np.concatenate([np.broadcast_to(limit, rows.shape[0]) for _, _, rows, limit in blocks]),
            [kind(rows.shape[0]) for _, kind, rows, _ in blocks if rows.shape[0]],
        )

    def solve(self, weights: Array) -> Relaxed:
        """The best fractional plan for these weights on the measures."""
        size = weights.max()
        weights = weights / size
        used, cells = self.space.used, len(self.cells[0])
        # A variable that costs nothing could drift off without limit.
        nudged = np.maximum(weights, 1e-9)
        costs = np.concatenate(
            [
                np.zeros(cells),
                self._cost_of_means(weights),
                np.full(used, nudged[UNCERTAINTY]),
                [nudged[SPREAD], -nudged[WORST]],
            ]
        )
        flat = sparse.csc_array((len(costs), len(costs)))
        answer = clarabel.DefaultSolver(
            flat, costs, self.matrix, self.limits, self.cones, self.settings
        ).solve()
        shares = np.zeros(self.coarse.allowed.shape)
        shares[self.cells] = np.clip(np.nan_to_num(answer.x[:cells]), 1e-12, 1e12)
        bound = self._bound(weights, np.nan_to_num(answer.z))
        return Relaxed(shares / shares.sum(axis=1, keepdims=True), size * bound)

    def _cost_of_means(self, weights: Array) -> Array:
        demand, used = self.space.demand, self.space.used
        costs = np.zeros(len(demand))
        costs[:used] = -weights[AVERAGE] * demand[:used] / demand[:used].sum()
        costs[-1] -= weights[RESERVE_LEFT]
        return costs

    def _bound(self, weights: Array, multipliers: Array) -> float:
        """Weak duality. A norm is at least its product with any vector no longer than its
        weight, which leaves a linear cost. With a price on each slot, every group then simply
        takes its cheapest slot."""
        space, used = self.space, self.space.used
        dual = {name: multipliers[rows] for name, rows in self.blocks.items()}
        lean = _no_longer_than(-dual["spread"][1:], weights[SPREAD])
        blame = np.maximum(dual["worst"], 1e-300)
        push = np.maximum(dual["floor"], 0) * (space.floor >= 0)

        slopes = np.zeros(space.features.shape[1:])
        slopes[:, 0] = self._cost_of_means(weights)
        slopes[:used, 0] += (lean - lean.mean()) / math.sqrt(max(used - 1, 1))
        slopes[:used, 0] -= weights[WORST] * blame / blame.sum() + push
        for period in range(used):
            direction = -dual[f"deviation {period}"][1:]
            slopes[period, 1:] = _no_longer_than(direction, weights[UNCERTAINTY])
        prices = np.append(dual["demand"], 0) / self.unit
        costs = np.einsum("gsf,sf->gs", space.features, slopes) + prices
        cheapest = np.where(space.allowed, costs, np.inf).min(axis=1)
        return float(space.sizes @ cheapest - prices @ space.demand + space.floor * push.sum())


def _no_longer_than(vector: Array, length: float) -> Array:
    return vector * min(1.0, length / max(float(np.linalg.norm(vector)), 1e-300))
