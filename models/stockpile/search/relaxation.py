"""The problem with fractional plans allowed: a second-order cone program for each weighting.

Group g has n_g units, and slot s needs d_s. x_gs units of g go to s, over the allowed cells only.
One of them adds a_gs to the slot's mean reliability m_s, and the vector b_gs to v_s, whose length
is the posterior standard deviation of that reliability. The P periods are the slots p, and r is
the last slot. C = (I - 11ᵀ/P) / √(P - 1), so that ‖Cm‖ is the spread of the periods' means. With
weights w ≥ 0 on the five measures and a floor f, the **primal** is

    minimise    cᵀm + w_spread ‖Cm‖ + w_uncertainty Σ_p ‖v_p‖ - w_worst min_p m_p
    subject to  m_s = Σ_g a_gs x_gs,  v_s = Σ_g b_gs x_gs,
                Σ_s x_gs = n_g,  Σ_g x_gs = d_s,  m_p ≥ f,  x ≥ 0,

where cᵀm = -w_average Σ_p d_p m_p / Σ_p d_p - w_reserve m_r. Every whole plan is feasible in it.

Now w‖y‖ ≥ uᵀy whenever ‖u‖ ≤ w, and min_p m_p ≤ θᵀm whenever θ ≥ 0 adds up to 1. With prices π on
the demand and φ on the floor, what is left is linear in x, so each group takes its cheapest
slot. The **dual** is

    maximise    Σ_g n_g min_s (k_s a_gs + z_sᵀb_gs + π_s) - πᵀd + f Σ_p φ_p
    where       k = c + Cu - w_worst θ - φ
    subject to  ‖u‖ ≤ w_spread,  ‖z_p‖ ≤ w_uncertainty,  θ ≥ 0,  Σ_p θ_p = 1,  φ ≥ 0,

with u, z, θ and φ zero for the reserve. By weak duality, *any* point that meets these constraints
gives a value that no plan can undercut. This is Lagrangian duality for cone programs, as in Boyd
and Vandenberghe, Convex Optimization (2004), chapter 5.

Upper limits h on the measures are convex constraints. With multipliers λ ≥ 0, the dual's value at
the weights w + λ, less λᵀh, is a bound for the plans within them. Lower limits are not convex in
general. Each is replaced by its tangent at the last answer, which implies it, and the program is
solved again (the convex-concave procedure). They play no part in the bound.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import clarabel
import numpy as np
from pymoo.util.reference_direction import das_dennis, get_partition_closest_to_points
from scipy import sparse

from ....core.base.arrays import Array
from ..scoring import AVERAGE, RESERVE_LEFT, SPREAD, UNCERTAINTY, WORST, MeasureLimits, SearchSpace
from .pooling import coarsened

MOST_WEIGHTINGS = 91
TANGENT_ROUNDS = 3
EXCESS_COST = 1e4
"""Limits can be exceeded at this cost, so that impossible ones still give the nearest plan."""
ANSWERED = ("Solved", "AlmostSolved", "PrimalInfeasible", "AlmostPrimalInfeasible")
"""Clarabel's statuses that are no failure. Pooled groups may be unable to reach the floor."""
NO_LIMITS = MeasureLimits(np.full(5, -np.inf), np.full(5, np.inf), np.ones(5))


def even_weights(criteria: int, most: int = MOST_WEIGHTINGS) -> Array:
    """The finest simplex lattice with at most so many points: steps of 1/12 for three."""
    return np.asarray(das_dennis(get_partition_closest_to_points(most, criteria), criteria))


@dataclass(frozen=True, eq=False)
class Relaxed:
    shares: Array
    """How each bin of groups is split between the slots."""
    bound: float
    """No plan, whole or fractional, that is within the limits has lower weighted measures."""
    solved: bool
    """False if Clarabel failed. The bound still holds, but may be far too low."""


class Relaxation:
    """Solved on pooled groups. The bound is then worked out on the real ones from the solver's
    multipliers, so neither the pooling nor the solver's tolerance can make it invalid."""

    def __init__(self, space: SearchSpace, bins: int) -> None:
        self.space = space
        self.coarse, self.pool = coarsened(space, bins)
        self.cells = np.nonzero(self.coarse.allowed)
        self.unit = space.sizes.sum() / len(self.coarse.sizes)
        self.blocks: dict[str, slice] = {}
        self.limits = space.limits or NO_LIMITS
        self.capped = np.flatnonzero(np.isfinite(self.limits.high))
        self.limited = np.flatnonzero(np.isfinite([self.limits.low, self.limits.high]).any(axis=0))
        self.matrix, self.sides, self.cones = self._constraints()

    def _constraints(self) -> tuple[sparse.csc_array, Array, list[object]]:
        """Variables: the cells, each slot's mean, each period's deviation, each limited measure's
        excess, the spread and the worst period's mean."""
        coarse, (group, slot) = self.coarse, self.cells
        slots, used, width = len(coarse.demand), coarse.used, coarse.features.shape[2]
        features = coarse.features[self.cells] * self.unit
        cell = np.arange(len(group))
        variables = sparse.eye_array(len(cell) + slots + used + len(self.limited) + 2, format="csr")
        means, deviations = variables[len(cell) :][:slots], variables[len(cell) + slots :]
        spread, worst = variables[[-2]], variables[[-1] * used]
        self.excess = variables[len(cell) + slots + used : -2]

        def by(row: Array, values: Array | float, rows: int) -> sparse.csr_array:
            entries = np.broadcast_to(values, cell.shape)
            some = entries != 0
            where = row[some], cell[some]
            return sparse.csr_array((entries[some], where), shape=(rows, variables.shape[0]))

        loadings = [by(slot, features[:, index], slots) for index in range(1, width)]
        centring = (np.eye(used) - 1 / used) / math.sqrt(max(used - 1, 1))
        zero, positive, cone = (
            clarabel.ZeroConeT,
            clarabel.NonnegativeConeT,
            clarabel.SecondOrderConeT,
        )
        # Each block says that its side minus its rows lies in its cone.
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
        if len(self.limited):
            average, reserve = map(self._cost_of_means, np.eye(5)[[AVERAGE, RESERVE_LEFT]])
            measures = {
                AVERAGE: sparse.csr_array(average[None]) @ means[:slots],
                SPREAD: spread,
                UNCERTAINTY: sparse.csr_array(np.ones((1, used))) @ deviations[:used],
                WORST: -variables[[-1]],
                RESERVE_LEFT: sparse.csr_array(reserve[None]) @ means[:slots],
            }
            blocks.append(("excess", positive, -self.excess, 0.0))
            for each in self.capped.tolist():
                rows = measures[each] - self._excess_of(each)
                blocks.append((f"limit {each}", positive, rows, self.limits.high[each]))
        start = 0
        for name, _, rows, _ in blocks:
            self.blocks[name] = slice(start, start + rows.shape[0])
            start += rows.shape[0]
        return (
            sparse.vstack([rows for _, _, rows, _ in blocks], format="csc"),
            np.concatenate([np.broadcast_to(side, rows.shape[0]) for _, _, rows, side in blocks]),
            [kind(rows.shape[0]) for _, kind, rows, _ in blocks if rows.shape[0]],
        )

    def _excess_of(self, measure: int) -> sparse.csr_array:
        return self.excess[np.flatnonzero(self.limited == measure)]

    def solve(self, weights: Array) -> Relaxed:
        """The best fractional plan for these weights on the measures."""
        size = weights.max()
        weights = weights / size
        shares, multipliers, solved = self._optimum(weights, self.matrix, self.sides, self.cones)
        on_limits = np.zeros(5)
        for each in self.capped:
            on_limits[each] = max(multipliers[self.blocks[f"limit {each}"]][0], 0)
        bound = self._dual_value(weights + on_limits, multipliers)
        bound -= float(on_limits[self.capped] @ self.limits.high[self.capped])
        if np.isfinite(self.limits.low).any():
            shares = self._above_lower_limits(weights, shares)
        return Relaxed(shares, size * bound, solved)

    def _optimum(
        self, weights: Array, matrix: sparse.csc_array, sides: Array, cones: list[object]
    ) -> tuple[Array, Array, bool]:
        """Each bin's shares, the multipliers, and whether Clarabel gave an answer."""
        used, cells = self.space.used, len(self.cells[0])
        # A variable that costs nothing could drift off without limit.
        nudged = np.maximum(weights, 1e-9)
        costs = np.concatenate(
            [
                np.zeros(cells),
                self._cost_of_means(weights),
                np.full(used, nudged[UNCERTAINTY]),
                EXCESS_COST * self.limits.scale.min() / self.limits.scale[self.limited],
                [nudged[SPREAD], -nudged[WORST]],
            ]
        )
        flat = sparse.csc_array((len(costs), len(costs)))
        for careful in (False, True):
            answer = clarabel.DefaultSolver(
                flat, costs, matrix, sides, cones, _settings(careful, self.space.one_curve)
            ).solve()
            if solved := str(answer.status) in ANSWERED:
                break
        multipliers = np.array(answer.z)
        # Any multipliers give a bound, unless they are so large that rounding swamps it.
        if not np.abs(multipliers).max() < (np.inf if solved else 1e6):
            multipliers = np.zeros(len(sides))
        shares = np.zeros(self.coarse.allowed.shape)
        shares[self.cells] = np.clip(np.nan_to_num(answer.x[:cells]), 1e-12, 1e12)
        return shares / shares.sum(axis=1, keepdims=True), multipliers, solved

    def _above_lower_limits(self, weights: Array, shares: Array) -> Array:
        coarse, low = self.coarse, self.limits.low
        bounded = np.flatnonzero(np.isfinite(low))
        sides = np.concatenate([self.sides, -low[bounded]])
        cones = [*self.cones, clarabel.NonnegativeConeT(len(bounded))]
        excess = sparse.vstack([self._excess_of(each) for each in bounded.tolist()])
        for done in range(TANGENT_ROUNDS):
            sums = coarse.sums(shares * coarse.sizes[:, None])
            if not done and (coarse.measures(sums) >= low).all():
                break
            slopes = self._tangents(sums)[bounded][:, self.cells[1]]
            rows = np.zeros(excess.shape)
            rows[:, : slopes.shape[1]] = (slopes * coarse.features[self.cells]).sum(axis=2)
            tangents = sparse.csr_array(-self.unit * rows) - excess
            matrix = sparse.vstack([self.matrix, tangents], format="csc")
            shares = self._optimum(weights, matrix, sides, cones)[0]
        return shares

    def _tangents(self, sums: Array) -> Array:
        """Each measure's gradient in the sums. The measures are convex and homogeneous, so none is
        ever below the product of its gradient with any other sums."""
        used = self.space.used
        slopes = np.zeros((5, *sums.shape))
        for linear in (AVERAGE, RESERVE_LEFT):
            slopes[linear, :, 0] = self._cost_of_means(np.eye(5)[linear])
        centred = sums[:used, 0] - sums[:used, 0].mean()
        slopes[SPREAD, :used, 0] = _direction(centred) / math.sqrt(max(used - 1, 1))
        slopes[UNCERTAINTY, :used, 1:] = [_direction(each) for each in sums[:used, 1:]]
        slopes[WORST, sums[:used, 0].argmin(), 0] = -1
        return slopes

    def _cost_of_means(self, weights: Array) -> Array:
        demand, used = self.space.demand, self.space.used
        costs = np.zeros(len(demand))
        costs[:used] = -weights[AVERAGE] * demand[:used] / demand[:used].sum()
        costs[-1] -= weights[RESERVE_LEFT]
        return costs

    def _dual_value(self, weights: Array, multipliers: Array) -> float:
        """The dual's objective, at the solver's multipliers once they are made to be feasible."""
        space, used = self.space, self.space.used
        dual = {name: multipliers[rows] for name, rows in self.blocks.items()}
        u = _no_longer_than(-dual["spread"][1:], weights[SPREAD])
        theta = np.maximum(dual["worst"], 1e-300)
        phi = np.maximum(dual["floor"], 0) * (space.floor >= 0)

        slopes = np.zeros(space.features.shape[1:])  # k in the first column, and z in the rest
        slopes[:, 0] = self._cost_of_means(weights)
        slopes[:used, 0] += (u - u.mean()) / math.sqrt(max(used - 1, 1))
        slopes[:used, 0] -= weights[WORST] * theta / theta.sum() + phi
        for period in range(used):
            direction = -dual[f"deviation {period}"][1:]
            slopes[period, 1:] = _no_longer_than(direction, weights[UNCERTAINTY])
        prices = np.append(dual["demand"], 0) / self.unit
        costs = np.einsum("gsf,sf->gs", space.features, slopes) + prices
        cheapest = np.where(space.allowed, costs, np.inf).min(axis=1)
        return float(space.sizes @ cheapest - prices @ space.demand + space.floor * phi.sum())


def _settings(careful: bool, one_curve: bool) -> clarabel.DefaultSettings:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    # Many curves make dense blocks, which suit the supernodal solver.
    settings.direct_solve_method = "qdldl" if one_curve or careful else "faer"
    settings.iterative_refinement_enable = careful
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-7 if one_curve else 1e-6
    return settings


def _direction(vector: Array) -> Array:
    return vector / max(float(np.linalg.norm(vector)), 1e-300)


def _no_longer_than(vector: Array, length: float) -> Array:
    return vector * min(1.0, length / max(float(np.linalg.norm(vector)), 1e-300))
