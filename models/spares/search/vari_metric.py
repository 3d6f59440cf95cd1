"""Each part's best splits between the depot and the sites, by VARI-METRIC (Sherbrooke, 2004).

The depot's pipeline is Poisson, and a stock of s₀ leaves back orders B₀. A site that places a share
f of the depot's orders, and has m parts in local repair or in transit, then has a pipeline with

    mean = m + f E[B₀],    variance = m + f (1 − f) E[B₀] + f² Var[B₀]

which is taken as negative binomial. Its expected back orders are convex in its own stock, so for
each s₀ the sites are filled by marginal analysis. The best s₀ for each total is not convex, so only
the points on its lower convex hull go into the curve.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Array
from ..fleet import Fleet
from ..pipelines import Pipelines

MOST_SPLITS, BLOCK = 80, 1 << 20
NEGLIGIBLE = 1e-7
"""Back orders of all parts together, for each system."""


@dataclass(frozen=True, eq=False)
class Chains:
    """A row for each point of each part's hull, by part and then by rising stock."""

    part: Array
    stock: Array
    """By store."""
    back_orders: Array
    """By site."""

    @property
    def first(self) -> Array:
        """Which rows start a chain: with no spares, or with those that cost nothing."""
        return np.diff(self.part, prepend=-1) > 0


def shortfalls(mean: Array, variance: Array, size: int) -> tuple[Array, Array]:
    """P(X > s) and E[max(X − s, 0)] for s from 0 to `size` − 1, on a new last axis."""
    mean = np.maximum(mean, 1e-300)[..., None]
    excess = np.maximum(variance[..., None] / mean - 1, 1e-9)
    counts = np.arange(size)
    # P(x + 1) / P(x) = (mean + excess · x) / ((1 + excess) (x + 1))
    ratios = np.log(mean + excess * counts) - np.log1p(excess) - np.log1p(counts)
    chances = np.exp(np.cumsum(ratios, axis=-1) - mean * np.log1p(excess) / excess)
    above = np.cumsum(chances[..., ::-1], axis=-1)[..., ::-1]
    return above, np.cumsum(above[..., ::-1], axis=-1)[..., ::-1]


def _reach(mean: Array, variance: Array) -> Array:
    """A stock beyond which back orders are negligible, rounded up so that parts fall in few classes."""
    enough = mean + 6.5 * np.sqrt(variance) + 4 * variance / np.maximum(mean, 1e-300) + 1
    return np.ceil(1.3 ** np.ceil(np.log(enough) / np.log(1.3))).astype(int)


def chains(
    pipelines: Pipelines, team_wait: float = 0.0, doubt: Array | float = 0.0, *, convex: bool = True
) -> Chains:
    """`doubt` is the squared coefficient of variation of each part's failure rate.

    Unless `convex`, every total that lowers the back orders is kept, on the hull or not.
    """
    fleet = pipelines.fleet
    depot = pipelines.returning + pipelines.repairs * team_wait
    doubt = doubt + 0 * depot
    share = pipelines.orders / np.maximum(pipelines.orders.sum(axis=1, keepdims=True), 1e-300)
    most = (pipelines.resupply + share * depot[:, None]).max(axis=1)
    sizes = np.column_stack([_reach(each, each + doubt * each**2) for each in (depot, most)])
    # With one site and no shipping, a spare is as good there as at the depot.
    together = (np.count_nonzero(fleet.systems) == 1) & ~fleet.from_depot.any(axis=1)
    sizes[together, 0] = 1
    found = []
    for deepest, highest in np.unique(sizes, axis=0).tolist():
        alike = np.flatnonzero((sizes == (deepest, highest)).all(axis=1))
        splits = np.unique(
            np.linspace(0, deepest - 1, min(deepest, MOST_SPLITS)).round().astype(int)
        )
        step = max(BLOCK // (len(splits) * len(fleet.sites) * highest), 1)
        for rows in np.split(alike, np.arange(step, len(alike), step)):
            spread = depot[rows] + doubt[rows] * depot[rows] ** 2
            mean, variance = _depot_back_orders(depot[rows], spread, deepest)
            own, f = pipelines.resupply[rows, None], share[rows, None]
            mean, variance = mean[:, splits, None], variance[:, splits, None]
            variance = own + doubt[rows, None, None] * own**2 + f * (1 - f) * mean + f**2 * variance
            mean = own + f * mean
            found.append(_best_splits(pipelines, rows, splits, mean, variance, highest, convex))
    part, stock, back_orders = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(part, kind="stable")
    return Chains(part[order], stock[order], back_orders[order])


def _depot_back_orders(mean: Array, variance: Array, size: int) -> tuple[Array, Array]:
    if size == 1:
        return mean[:, None], variance[:, None]
    expected = shortfalls(mean, variance, size)[1]
    # E[B(s)²] = Σ over t ≥ s of (E[B(t)] + E[B(t + 1)])
    square = 2 * np.cumsum(expected[:, ::-1], axis=1)[:, ::-1] - expected
    return expected, np.maximum(square - expected**2, expected)


def _best_splits(
    pipelines: Pipelines,
    parts: Array,
    splits: Array,
    mean: Array,
    variance: Array,
    highest: int,
    convex: bool,
) -> tuple[Array, Array, Array]:
    """`mean` and `variance` are the sites' pipelines, by part, depot stock and site."""
    fleet, sites = pipelines.fleet, mean.shape[2]
    gains, left = shortfalls(mean, variance, highest)
    gains = gains[..., :-1].reshape(len(parts), len(splits), -1)
    order = np.argsort(-gains, axis=2, kind="stable")
    saved = np.cumsum(np.take_along_axis(gains, order, axis=2), axis=2)
    by_count = left[..., 0].sum(axis=2, keepdims=True) - np.pad(saved, ((0, 0), (0, 0), (1, 0)))
    least = np.full((len(parts), splits[-1] + by_count.shape[2]), np.inf)
    split = np.zeros(least.shape, int)
    for place, held in enumerate(splits):
        window = np.s_[:, held : held + by_count.shape[2]]
        better = by_count[:, place] < least[window] - 1e-13
        least[window][better], split[window][better] = by_count[:, place][better], place
    enough = NEGLIGIBLE * fleet.systems.sum() / len(fleet.parts.names) ** 0.5
    points = [
        (row, total)
        for row, (part, values) in enumerate(zip(parts, least.tolist(), strict=True))
        for total in _worth_holding(fleet, part, values, enough, convex)
    ]
    row, wanted = np.array(points).T
    # What goes beyond the table, such as the rest of a large pack, is of no use and stays at the depot.
    total = np.minimum(wanted, least.shape[1] - 1)
    at = split[row, total]
    filled = np.arange(order.shape[2]) < (total - splits[at])[:, None]
    site = order[row, at] // max(highest - 1, 1)
    stock = np.column_stack([(filled & (site == each)).sum(axis=1) for each in range(sites)])
    back_orders = left[row[:, None], at[:, None], np.arange(sites), stock]
    at_depot = np.maximum(splits[at], wanted - stock.sum(axis=1))
    return parts[row], np.column_stack([stock, at_depot]).astype(np.int32), back_orders


def _worth_holding(
    fleet: Fleet, part: int, values: list[float], enough: float, convex: bool
) -> list[int]:
    """The totals of one part that go into its chain, given the back orders at each."""
    orders, start, last = fleet.orders, int(fleet.paid_for[part]), len(values) - 1
    if not orders.restricted:
        return _hull(values, [start, *range(start + 1, last + 1)], enough, convex)
    owned = int(orders.owned[part])
    kept = [start, *range(start + 1, min(owned, last) + 1)]
    bought = orders.totals_above_owned(part, last)
    if orders.budget is None:
        return _hull(values, [*kept, *bought], enough, convex)
    # What is owned must stay within reach when the budget refuses the next order.
    hull = _hull(values, kept, enough, convex)
    return hull[:-1] + _hull(values, [hull[-1], *bought], enough, convex)


def _hull(values: list[float], totals: Iterable[int], enough: float, convex: bool) -> list[int]:
    """The lower convex hull of rising `totals`, or else every new low, as far as one below `enough`."""
    hull: list[tuple[int, float]] = []
    for at in totals:
        value = values[min(at, len(values) - 1)]
        if hull and hull[-1][1] <= enough:
            break
        if hull and value >= hull[-1][1]:
            continue
        while convex and len(hull) > 1:
            (a, at_a), (b, at_b) = hull[-2:]
            # Points in a straight line all stay, so that the curve has every step that it can.
            if (at_b - at_a) * (at - b) <= (value - at_b) * (b - a) + 1e-12:
                break
            hull.pop()
        hull.append((at, value))
    return [at for at, _ in hull]


def back_orders_at(
    pipelines: Pipelines, team_wait: float, doubt: Array | float, parts: Array, stock: Array
) -> Array:
    """By site, for any split. `stock` has `parts` on its last axis but one, and stores on its last."""
    depot = (pipelines.returning + pipelines.repairs * team_wait)[parts]
    doubt = np.broadcast_to(doubt, len(pipelines.returning))[parts]
    mean, variance = _excess(depot, depot + doubt * depot**2, stock[..., -1])
    mean, variance = mean[..., None], np.maximum(variance, mean)[..., None]
    orders, own = pipelines.orders[parts], pipelines.resupply[parts]
    f = orders / np.maximum(orders.sum(axis=1, keepdims=True), 1e-300)
    variance = own + doubt[:, None] * own**2 + f * (1 - f) * mean + f**2 * variance
    return _excess(own + f * mean, variance, stock[..., :-1])[0]


def _excess(mean: Array, variance: Array, stock: Array) -> tuple[Array, Array]:
    """The mean and variance of max(X − s, 0), for a negative binomial X of size r.

    With Xₖ of size r + k:  E[X; X > s] = μ P(X₁ ≥ s),  E[X(X − 1); X > s] = μ² (1 + 1/r) P(X₂ ≥ s − 1).
    """
    from scipy.special import betainc

    mean = np.maximum(mean, 1e-200)
    spread = np.maximum(variance / mean - 1, 1e-7)

    def tail(k: int) -> Array:
        least = stock + 1 - k
        chance = betainc(np.maximum(least, 1), mean / spread + k, spread / (1 + spread))
        return np.where(least > 0, chance, 1.0)

    above, first = tail(0), mean * tail(1)
    square = mean * (mean + spread) * tail(2) + (1 - 2 * stock) * first + stock**2.0 * above
    expected = np.maximum(first - stock * above, 0)
    return expected, square - expected**2
