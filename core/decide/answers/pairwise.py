"""Which pairwise comparisons ("Which would you rather have?") can stand together.

Alternatives rank by a linear function a·w of the weights, so preferring one to another is the
half-space (a_worse − a_better)·w ≤ 0. With diminishing returns the same holds for the coefficients
of `Hinges`, and answers contradict each other only if those half-spaces have nothing in common.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...front.alternatives import Criterion, as_costs
from ..desirability import Scaling
from ..preferences import Form, Framing, PairwiseComparison
from ..region import SLACK, Region
from ..solvers import SolverFailed, linear_program
from .value_functions import Hinges

ABOUT_THE_SAME = 0.97
"""Two alternatives are about the same if each gets this share of the other's score."""
LOG_OF_ZERO = -1e3
"""Small enough to rule a product of 0 out, and large enough for a linear program's tolerances."""


@dataclass(frozen=True, eq=False)
class Narrowed:
    """Comparisons are counted from 0."""

    region: Region
    """The weights that fit them all on straight scales. If none do, it is not narrowed at all."""
    used: tuple[int, ...] = ()
    conflicts: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """Each comparison that was set aside, with the fewest earlier ones that it cannot stand beside."""
    off_scale: tuple[int, ...] = ()
    """Those set aside because they turn on values that the present scale cannot score."""
    unchecked: tuple[int, ...] = ()
    """Those set aside because the solver failed on them."""
    straight: bool = True
    """False if only diminishing returns can explain them."""


@dataclass(frozen=True, eq=False)
class Cut:
    walls: Array
    """The region must keep some room on the inner side of each."""
    faces: Array
    """Walls that it may lie on: those that hold a weight at 0."""


def bendable(criteria: Sequence[Criterion], framing: Framing) -> Array:
    """Where returns may diminish: not where the user gave a curve, and a product bends already."""
    return np.array([framing.form == "additive" and c.name not in framing.curves for c in criteria])


def narrowed(
    region: Region, criteria: Sequence[Criterion], scaling: Scaling, framing: Framing
) -> Narrowed:
    given = dict(enumerate(framing.pairwise_comparisons))
    scored = {
        number: desirabilities(each, criteria, scaling, framing)
        for number, each in given.items()
        if not each.skipped
    }
    off_scale = tuple(number for number, pair in scored.items() if pair is None)
    pairs = {number: pair for number, pair in scored.items() if pair is not None}
    if not pairs:
        return Narrowed(region, off_scale=off_scale)
    straight = {n: cut_of(pair, given[n].same, framing.form) for n, pair in pairs.items()}
    if left := within(region, [*straight.values()]):
        return Narrowed(left, tuple(pairs), off_scale=off_scale)

    cuts, walls = straight, region.walls
    if (bends := bendable(criteria, framing)).any():
        hinges = Hinges.through(np.vstack([*pairs.values()]), bends)
        cuts = {n: cut_of(hinges(pair), given[n].same, "additive") for n, pair in pairs.items()}
        walls = region.walls @ hinges.weights
    used: dict[int, Cut] = {}
    conflicts, unchecked = {}, []
    for number, cut in cuts.items():
        try:
            if _room(walls, [*used.values(), cut]):
                used[number] = cut
            else:
                conflicts[number] = _contradicted(walls, used, cut)
        except SolverFailed:
            unchecked.append(number)
    left = within(region, [straight[number] for number in used])
    if not (left or bends.any()):  # they have room, so to find none is a failure too
        used, unchecked = {}, sorted([*unchecked, *used])
    fits = bool(left) or not used
    return Narrowed(left or region, tuple(used), conflicts, off_scale, tuple(unchecked), fits)


def within(region: Region, cuts: Sequence[Cut]) -> Region | None:
    """What the cuts leave of the region, unless that is nothing or the solver fails on it."""
    walls = [wall for cut in cuts for wall in (*cut.walls, *cut.faces)]
    try:
        if not walls:
            return region
        return region.cut(np.array(walls)) if _room(region.walls, cuts) else None
    except (SolverFailed, InputError):
        return None


def _contradicted(walls: Array, cuts: Mapping[int, Cut], cut: Cut) -> tuple[int, ...]:
    """Earlier comparisons that leave `cut` no room, none of which can be spared."""
    needed = list(cuts)
    for earlier in cuts:
        rest = [each for each in needed if each != earlier]
        needed = needed if _room(walls, [*map(cuts.__getitem__, rest), cut]) else rest
    return tuple(needed)


def costs_of(comparison: PairwiseComparison, criteria: Sequence[Criterion]) -> Array:
    """Of the better and the worse. They are level on a criterion that it leaves out."""
    sides = (comparison.better, comparison.worse)
    return as_costs(
        np.array([[side.get(c.name, 0.0) for c in criteria] for side in sides]), criteria
    )


def desirabilities(
    comparison: PairwiseComparison,
    criteria: Sequence[Criterion],
    scaling: Scaling,
    framing: Framing,
) -> Array | None:
    """Of the better and the worse. A comparison outlives a search, so they may lie off the scale."""
    costs = costs_of(comparison, criteria)
    anchored = [framing.scale == "custom" and each.name in framing.anchors for each in criteria]
    pair = np.where(anchored, scaling.desirability(costs), scaling.unclipped(costs))
    pair[:, [each.name not in comparison.better for each in criteria]] = 0.5
    unweighed = (scaling.per_unit == 0) & (costs[0] != costs[1])
    if unweighed.any() or (framing.form == "multiplicative" and (pair < 0).any()):
        return None
    return pair


def cut_of(pair: Array, same: bool, form: Form) -> Cut:
    faces = np.zeros((0, pair.shape[1]))
    if form == "additive":
        # Shares of a score mean little below 0, so a pair that is off the scale is lifted onto it.
        pair = pair - np.minimum(pair.min(axis=0), 0)
        walls = ABOUT_THE_SAME * pair - pair[::-1] if same else np.diff(pair, axis=0)
    else:
        # A product that is 0 can be preferred only if the criterion that makes it so has no weight.
        zero = (pair[: 1 + same] <= 0).any(axis=0)
        faces = np.eye(pair.shape[1])[zero]
        logs = np.where(pair > 0, np.log(np.where(pair > 0, pair, 1)), LOG_OF_ZERO) * ~zero
        walls = np.log(ABOUT_THE_SAME) + logs - logs[::-1] if same else np.diff(logs, axis=0)
    size = np.abs(walls).max(axis=1)
    return Cut(walls[size > 1e-12] / size[size > 1e-12, None], faces)


def _room(walls: Array, cuts: Sequence[Cut]) -> bool:
    found = deep_inside(walls, cuts)
    return bool(found is not None and found[-1] > 10 * SLACK)


def deep_inside(
    walls: Array, cuts: Sequence[Cut], towards: Array | None = None, margin: float = 0
) -> Array | None:
    """Coefficients x and then the margin m with which they meet every cut: wall·x + m ≤ 0.

    It maximises m, or else `towards`·x with at least that `margin`.
    """
    strict = np.vstack([cut.walls for cut in cuts])
    walls = np.vstack([strict, walls, *(cut.faces for cut in cuts)])
    last = np.eye(walls.shape[1] + 1)[-1]
    solved = linear_program(
        -last if towards is None else -np.append(towards, 0),
        np.column_stack([walls, np.arange(len(walls)) < len(strict)]),
        np.zeros(len(walls)),
        [1 - last],
        [1.0],
        np.column_stack([margin * last, np.ones(len(last))]),
    )
    return None if solved is None else np.asarray(solved.x)
