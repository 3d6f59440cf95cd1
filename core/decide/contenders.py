"""A few alternatives, one of which is nearly the best at any weighting in the region.

Choosing them is a set cover: an alternative covers the weightings at which its efficiency is at
least `GOOD_ENOUGH`. It is solved on probe weightings, and the answer is then proved over the whole
region by `guarantee`, whose weak spots become further probes.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.arrays import Array
from .desirability import TIE, efficiency, scores
from .guarantee import guarantee
from .preferences import Form
from .region import Region
from .winners import winning_rows

MAX_CONTENDERS = 8
GOOD_ENOUGH = 0.95
PROBES, CANDIDATES, RIVALS, WEAK_SPOTS, ROUNDS = 1_500, 500, 5_000, 100, 8


@dataclass(frozen=True)
class Contenders:
    rows: tuple[int, ...]
    efficiency: float
    """At every weighting in the region, one of them gets at least this share of the best score."""
    solved: bool = True
    """False if HiGHS failed, so that `efficiency` may be too low and `rows` not the best few."""


def contenders(desirability: Array, form: Form, region: Region, share: Array) -> Contenders:
    """`share` is how widely each row wins. Of rows that are level, the earlier one is taken."""
    winners = np.flatnonzero(share)
    first = np.unique(desirability[winners].round(11), axis=0, return_index=True)[1]
    rows = winners[np.sort(first)].tolist()
    solved = True
    while solved and len(rows) <= MAX_CONTENDERS:
        proved = guarantee(desirability, form, region.vertices, rows)
        solved = proved.solved
        if proved.efficiency > 1 - 1e-7:
            return Contenders(tuple(rows), 1.0)
        # A winner that sampling missed, or that wins only where some weight is 0.
        rows.append(int(scores(desirability, proved.weak_spots[0], form).argmax()))
    found = _cover(desirability, form, region)
    return replace(found, solved=solved and found.solved)


def _cover(desirability: Array, form: Form, region: Region) -> Contenders:
    probes = region.probes(PROBES)
    best, winners = _winners(desirability, form, probes)
    candidates = np.arange(len(desirability))
    if len(desirability) > CANDIDATES:
        candidates = np.unique(pd.unique(winners)[:CANDIDATES])
    # On a huge front, the rounds face only the rivals that have shown themselves.
    rivals = np.unique(winners) if len(desirability) > RIVALS else np.arange(len(desirability))
    found = []
    for last in (False,) * (ROUNDS - 1) + (True,):
        served = efficiency(scores(desirability[candidates], probes, form), best)
        picked = _fewest(served)
        rows = np.unique(candidates[picked]).tolist()
        probed = served[picked].max(axis=0).min()
        enough = GOOD_ENOUGH if probed >= GOOD_ENOUGH else probed - 0.005
        among = np.union1d(rivals, rows)
        proved = guarantee(desirability[among], form, region.vertices, among.searchsorted(rows))
        if len(among) < len(desirability) and (last or proved.efficiency >= enough):
            among = np.arange(len(desirability))
            proved = guarantee(desirability, form, region.vertices, rows)
            enough -= 0.02 * (enough < GOOD_ENOUGH)
        if len(among) == len(desirability):
            found.append(Contenders(tuple(rows), proved.efficiency, proved.solved))
            if proved.efficiency >= enough or not proved.solved:
                break
        spots = proved.weak_spots[:WEAK_SPOTS]
        top, winners = _winners(desirability, form, spots)
        probes, best = np.vstack([probes, spots]), np.append(best, top)
        candidates = np.union1d(candidates, among[proved.rivals[:MAX_CONTENDERS]])
        rivals = np.union1d(rivals, winners)
    return max(found, key=lambda each: each.efficiency)


def _winners(desirability: Array, form: Form, probes: Array) -> tuple[Array, Array]:
    """The best score at each probe, and the row that gets it."""
    rows = winning_rows(desirability, form, probes)
    return scores(desirability[rows], probes, form).diagonal().copy(), rows


def _fewest(served: Array) -> list[int]:
    """Rows of a table of efficiencies that cover every column, or the best `MAX_CONTENDERS`."""
    shortfall = (1 - served).astype(np.float32)
    rows: list[int] = []
    while len(rows) < MAX_CONTENDERS and _worst(shortfall, rows) > 1 - GOOD_ENOUGH:
        rows = _swapped(shortfall, [*rows, 0])
    enough = _worst(shortfall, rows) <= 1 - GOOD_ENOUGH
    exact = _least_cover(served >= GOOD_ENOUGH + TIE, len(rows) - enough)
    if exact is None:
        return rows
    polished = _swapped(shortfall, exact)
    return min(polished, exact, key=lambda each: _worst(shortfall, each))


def _worst(shortfall: Array, rows: list[int]) -> float:
    return float(shortfall[rows].min(axis=0, initial=1).max())


def _swapped(shortfall: Array, rows: list[int]) -> list[int]:
    """Swap one row at a time, last first, while that helps.

    It lowers Σ shortfallᵖ with a high p, which follows the worst case without its plateaus.
    """
    rows = list(rows)
    scale = max(_worst(shortfall, rows[:-1]) / 2, 1 - GOOD_ENOUGH)
    loss = np.clip(shortfall / scale, 0.02, 50)
    for _ in range(4):
        loss *= loss
    settled, place = 0, 0
    while settled < len(rows):
        place = (place - 1) % len(rows)
        rest = loss[rows[:place] + rows[place + 1 :]].min(axis=0, initial=np.inf)
        total = np.minimum(loss, rest).sum(axis=1)
        if total.min() < 0.99 * total[rows[place]]:
            rows[place], settled = int(total.argmin()), 0
        settled += 1
    return rows


def _least_cover(covers: Array, most: int) -> list[int] | None:
    """The fewest rows that cover every column, if `most` will do.

    An integer program covers a few columns, and those that its answer misses are added. If HiGHS
    fails or runs out of nodes, the caller keeps its greedy cover, and proves that instead.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    hardest = np.argsort(covers.sum(axis=0), kind="stable")
    covers = covers[:, hardest]
    columns = _apart(covers, np.arange(covers.shape[1]))
    for _ in range(30):
        if len(_apart(covers, np.sort(columns))) > most:
            return None
        patterns, first = np.unique(covers[:, columns], axis=0, return_index=True)
        cost = np.ones(len(first))
        needs = [LinearConstraint(patterns.T, lb=1), LinearConstraint(cost, ub=most)]
        solved = milp(
            cost, integrality=1, bounds=Bounds(0, 1), constraints=needs, options={"node_limit": 50}
        )
        # A search that was cut short may still hold a cover, so that is checked, not the status.
        rows = first[:0] if solved.x is None else first[solved.x > 0.5]
        if len(rows) > most or not covers[rows][:, columns].any(axis=0).all():
            return None
        missed = np.flatnonzero(~covers[rows].any(axis=0))
        if not len(missed):
            return list(map(int, rows))
        columns += _apart(covers, missed)
    return None


def _apart(covers: Array, columns: Array) -> list[int]:
    """Some of these columns, no two of which one row covers. Each needs a row of its own."""
    found = []
    while len(columns):
        found.append(int(columns[0]))
        columns = columns[1:][~covers[covers[:, columns[0]]][:, columns[1:]].any(axis=0)]
    return found
