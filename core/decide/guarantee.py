"""How much of the best score the best of a few alternatives keeps, over a whole weight region.

The few are rows s, and the region has vertices v. Against one rival j, the worst case is the
value of a matrix game (von Neumann's minimax theorem):

    min over w of max over s of score_s(w) / score_j(w)  =  max over λ of min over v of Σ λₛ Pₛᵥ

Here λ is a blend of the few. Pₛᵥ is score_s(v) / score_j(v) for added scores, and its logarithm for
multiplied ones, on the vertices where the rival scores above 0. Any blend bounds the game from
below, since efficiency is quasi-concave and so lowest at a vertex. Blends that were best against
one rival therefore clear most others, and only the rest need a linear program of their own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from .desirability import TIE, scores
from .preferences import Form
from .solvers import SolverFailed, linear_program

BATCH, MAX_BATCHES = 24, 60


@dataclass(frozen=True, eq=False)
class Guarantee:
    efficiency: float
    """Proved for every weighting. It is the exact worst case if `solved`, unless some slack
    was allowed or `MAX_BATCHES` ran out."""
    weak_spots: Array
    """Weightings at which the few do badly, worst first."""
    rivals: Array
    """The row that beats them at each."""
    solved: bool = True
    """False if it rests on a game that HiGHS failed on, and so may be too low."""


def guarantee(
    desirability: Array,
    form: Form,
    vertices: Array,
    rows: Sequence[int] | Array,
    slack: float = TIE,
) -> Guarantee:
    """It may be up to `slack` below the true worst case, which saves most of the work."""
    score = scores(desirability, vertices, form)
    own = score[list(rows)]
    bound = _cleared(own, score)
    worst, unsolved = 1.0, np.zeros(len(score), bool)
    found: list[tuple[float, int, Array]] = []
    for _ in range(MAX_BATCHES):
        doubtful = np.flatnonzero((bound < worst - slack) & ~unsolved)
        if not len(doubtful):
            break
        # The weakest bounds find the worst case. They are all alike, so others clear more rivals.
        places = np.geomspace(1, len(doubtful), BATCH).astype(int) - 1
        places = np.union1d(places, np.arange(min(BATCH // 3, len(doubtful))))
        batch = doubtful[np.argsort(bound[doubtful], kind="stable")[places]]
        values, blends, spots, unsolved[batch] = _games(own, score[batch], form)
        bound[doubtful] = np.maximum(
            bound[doubtful], _cleared(scores(own.T, blends, form).T, score[doubtful])
        )
        values = np.where(unsolved[batch], np.maximum(values, bound[batch]), values)
        bound[batch], worst = values, values.min(where=~unsolved[batch], initial=worst)
        found += zip(values, batch, spots @ vertices, strict=True)
    found.sort(key=lambda each: each[0])
    return Guarantee(
        float(min(worst, bound.min() + TIE)),
        np.reshape([each[2] for each in found], (-1, vertices.shape[1])),
        np.array([each[1] for each in found], dtype=int),
        not (bound[unsolved] < worst - TIE).any(),
    )


def _cleared(blends: Array, rivals: Array) -> Array:
    """For each rival, the best of the blends' lowest ratios to it. Both are scores at vertices."""
    lead, by_vertex = np.full(len(rivals), np.inf), np.ascontiguousarray(rivals.T)
    with np.errstate(divide="ignore", invalid="ignore"):
        for blend in blends:
            # fmax passes over 0/0: a vertex where the rival scores 0 is no threat.
            np.minimum(lead, np.fmax.reduce(by_vertex / blend[:, None], initial=0), out=lead)
        return np.minimum(1 / lead, 1)


def _games(own: Array, rivals: Array, form: Form) -> tuple[Array, Array, Array, Array]:
    """Against each rival: the worst ratio, the best blend, the worst blend of vertices, and
    whether the game is unsolved. The ratio is worked out from the blend, so it holds either way."""
    values, blends = np.zeros(len(rivals)), np.full((len(rivals), len(own)), 1 / len(own))
    spots = (rivals > 0).astype(float)
    games, unsolved = [], np.zeros(len(rivals), bool)
    for index, rival in enumerate(rivals):
        at = np.flatnonzero(rival > 0)
        ratio = own[:, at] / rival[at]
        # A product that is 0 at one vertex of a face is 0 all through its inside.
        who = np.flatnonzero((ratio > 0).all(axis=1) | (form == "additive"))
        if len(who):
            payoff = np.minimum(ratio, 1e6) if form == "additive" else np.log(ratio[who])
            games.append((index, who, at, payoff))
    payoffs = [payoff for *_, payoff in games]
    for (index, who, at, payoff), found in zip(games, _strategies(payoffs), strict=True):
        unsolved[index] = found is None
        blend, against = found or _even_strategies(payoff)
        value = (blend @ payoff).min()
        values[index] = value if form == "additive" else np.exp(value)
        blends[index] = np.bincount(who, blend, len(own))
        spots[index, at] = against / (rivals[index, at] if form == "additive" else 1)
    return values, blends, spots / spots.sum(axis=1, keepdims=True), unsolved


def _strategies(payoffs: list[Array]) -> list[tuple[Array, Array] | None]:
    """Each game's best blends of rows and of columns, or None where HiGHS fails."""
    from scipy.sparse import block_diag

    if not payoffs:
        return []
    # One program holds all the games. Each has variables (λ, t): max t, t ≤ λ·Pᵥ, Σλ = 1.
    is_value = np.concatenate([[False] * len(each) + [True] for each in payoffs])
    try:
        solved = linear_program(
            -1.0 * is_value,
            block_diag([np.column_stack([-each.T, np.ones(each.shape[1])]) for each in payoffs]),
            np.zeros(sum(each.shape[1] for each in payoffs)),
            block_diag([np.append(np.ones(len(each)), 0)[None] for each in payoffs]),
            np.ones(len(payoffs)),
            np.column_stack([np.where(is_value, -np.inf, 0), np.full(len(is_value), np.inf)]),
        )
    except SolverFailed:
        solved = None
    if solved is None:
        # One badly scaled game need not spoil the rest.
        return [None] if len(payoffs) == 1 else [_strategies([each])[0] for each in payoffs]
    primal = np.split(solved.x.clip(0), np.flatnonzero(is_value)[:-1] + 1)
    dual = np.split(-solved.ineqlin.marginals, np.cumsum([p.shape[1] for p in payoffs])[:-1])
    return [(x[:-1] / x[:-1].sum(), y.clip(0)) for x, y in zip(primal, dual, strict=True)]


def _even_strategies(payoff: Array) -> tuple[Array, Array]:
    """With no solver: all rows alike, against the column where the best of them does worst."""
    rows, columns = payoff.shape
    return np.full(rows, 1 / rows), 1.0 * (np.arange(columns) == payoff.max(axis=0).argmin())
