"""The whole front, by proving that nothing is left where a further set could lie.

What the sets found so far do not dominate is a union of zones {y ≥ u}. Each zone is searched. If it
holds few sets, all are listed and the zone is closed. Otherwise those that were found split it.
Last, the zone at each point of the front is listed, which gives the sets that tie.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Array
from ....core.decide.thinning import MAX_SAVED
from ....core.front.dominance import distinct_front, on_front
from ....core.jobs.run import Run
from .classes import classes_of
from .kernel import around, solutions, split_zones
from .knapsack import Knapsack, distinct_sets

WORK = 8e9
"""In steps of the kernel for one row. Counting them, and not seconds, keeps results repeatable."""
WORK_A_ZONE = 150_000
MOST_ZONES, MOST_PROJECTS, MOST_ROWS = 60_000, 400, 120
PER_ZONE, BATCH, NEWTON_STEPS, MOST_VARIED = 200, 256, 25, 12
SAMPLED, AFFORDABLE = 64, 30.0
"""The logarithm of the number of sets in a typical first zone, above which it is not tried."""


@dataclass(frozen=True, eq=False)
class Enumerated:
    sets: Array
    exact: bool = False
    """Every point of the front has a set."""
    all_ties: bool = False


def front_of(knapsack: Knapsack, sets: Array) -> Array:
    """Each set once, and only those that no other beats."""
    return distinct_sets(sets[on_front(-knapsack.values(sets))])


def chernoff(rows: Array, needs: Array) -> tuple[Array, Array]:
    """For each row d of `needs`, the blend μ ≥ 0 that fewest sets meet, and the log of that count.

    At most exp F(μ) sets have C·x ≥ d, where F(μ) = Σᵢ log(1 + exp μ·Cᵢ) − μ·d. F is convex, and
    damped Newton steps lower it, with a barrier that keeps μ positive. Any μ gives a valid search.
    """
    from scipy.special import expit

    scale = np.maximum(np.linalg.norm(rows, axis=1), 1)
    rows, needs, size = rows / scale[:, None], needs / scale, len(rows)
    products = (rows[:, None] * rows).reshape(size * size, -1).T
    blend = np.ones(needs.shape)
    for _ in range(NEWTON_STEPS):
        chance = expit(blend @ rows)
        slope = chance @ rows.T - needs - 0.2 / blend
        curvature = ((chance * (1 - chance)) @ products).reshape(-1, size, size)
        curvature[:, range(size), range(size)] += 0.2 / blend**2 + 1e-6
        step = -np.linalg.solve(curvature, slope[..., None])[..., 0] / blend
        blend *= 1 + step / np.maximum(np.maximum(step, -1.3 * step).max(axis=1), 1)[:, None]
    return blend / scale, np.logaddexp(0, blend @ rows).sum(axis=1) - (blend * needs).sum(axis=1)


class _Zones:
    def __init__(self, knapsack: Knapsack, work: float) -> None:
        self.knapsack, self.work = knapsack, work
        self.rows = np.vstack([knapsack.gains, -knapsack.uses.toarray()])
        self.classes = classes = classes_of(knapsack)
        self.by_option, criteria = np.vstack([classes.gains, -classes.uses]), len(knapsack.base)
        self.kept = np.append(np.arange(criteria), criteria + classes.kept)

    def needs(self, zones: Array) -> Array:
        room = np.tile(-self.knapsack.room, (len(zones), 1))
        return np.hstack([zones - self.knapsack.base, room])

    def search(self, zones: Array, most: int) -> Iterator[tuple[Array, bool]]:
        """For each zone, until the work runs out: some of its sets, and whether those are all."""
        for start in range(0, len(zones), BATCH):
            needs = self.needs(zones[start : start + BATCH])
            for need, blend in zip(needs, chernoff(self.rows, needs)[0], strict=True):
                if self.work <= 0:
                    return
                blends = around(blend[self.kept], min(len(self.kept), MOST_VARIED))
                picks, work, finished = solutions(
                    self.by_option,
                    self.classes.starts,
                    need[self.kept],
                    blends,
                    self.work / 4,
                    most,
                )
                sets = self.classes.sets(picks)
                stuck = not (finished or len(sets))
                self.work = 0 if stuck else self.work - work - WORK_A_ZONE - 150 * len(need) ** 2
                yield sets, finished


def _without(knapsack: Knapsack, zones: Array, sets: Array) -> Array:
    values = knapsack.values(sets)
    zones = split_zones(zones, values[distinct_front(-values)], MOST_ZONES)
    if len(zones) >= MOST_ZONES:
        return zones
    zones = zones[(zones <= knapsack.base + np.maximum(knapsack.gains, 0).sum(axis=1)).all(axis=1)]
    return zones[distinct_front(zones)]


def enumerated(knapsack: Knapsack, seeds: Array, run: Run, work: float = WORK) -> Enumerated:
    """`seeds` are good feasible sets. If the work runs out, the result is what was found."""
    sets = front_of(knapsack, seeds)
    if knapsack.size > MOST_PROJECTS or len(knapsack.room) > MOST_ROWS:
        return Enumerated(sets)
    search = _Zones(knapsack, work)
    lowest = knapsack.base + np.minimum(knapsack.gains, 0).sum(axis=1)
    zones = _without(knapsack, lowest[None], sets)
    if len(zones) > SAMPLED // 8:  # a few zones are cheap to try, however full
        some = search.needs(zones[:: 1 + len(zones) // SAMPLED])
        crowd = np.quantile(chernoff(search.rows, some)[1], 0.75)
        if crowd > AFFORDABLE:
            return Enumerated(sets)
    while len(zones):
        if search.work <= 0 or len(zones) >= MOST_ZONES or len(sets) > MAX_SAVED:
            return Enumerated(sets)
        run.report(1 - search.work / work, f"Looking for more: {len(sets):,} so far")
        still_open, found = np.ones(len(zones), bool), [sets[:0]]
        for at, (own, finished) in enumerate(search.search(zones, PER_ZONE)):
            still_open[at] = not finished
            found.append(own[on_front(-knapsack.values(own))] if len(own) > 8 else own)
        new = front_of(knapsack, np.vstack(found))
        sets = front_of(knapsack, np.vstack([sets, new]))
        zones = _without(knapsack, zones[still_open], new)
    if len(sets) > MAX_SAVED:
        return Enumerated(sets)
    search.work += work / 2
    return _with_ties(search, sets)


def _with_ties(search: _Zones, sets: Array) -> Enumerated:
    """If they are too many to keep, each point has an equal share of the room."""
    values = search.knapsack.values(sets)
    first = distinct_front(-values)
    share, ties, listed = MAX_SAVED // max(len(first), 1), [each[None] for each in sets[first]], 0
    for at, (own, finished) in enumerate(search.search(values[first], MAX_SAVED)):
        spare = MAX_SAVED - len(ties) - listed
        if not finished or len(own) - 1 > spare:
            break
        ties[at], listed = own, listed + len(own) - 1
        if at == len(first) - 1:
            return Enumerated(np.vstack(ties), exact=True, all_ties=True)
    for at, (own, _) in enumerate(search.search(values[first], share)):
        ties[at] = own if len(own) else ties[at]
    return Enumerated(np.vstack([sets[:0], *(each[:share] for each in ties)]), True, not len(sets))
