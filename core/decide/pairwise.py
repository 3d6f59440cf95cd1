"""What pairwise comparisons ("Which would you rather have?") leave of the weight region.

Alternatives rank by a linear function a·w of the weights, so preferring one to another is the
half-space (a_worse − a_better)·w ≤ 0.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..front.alternatives import Criterion, as_costs
from .desirability import Scaling
from .preferences import Framing, PairwiseComparison
from .region import SLACK, Region
from .solvers import SolverFailed, linear_program

ABOUT_THE_SAME = 0.97
"""Two alternatives are about the same if each gets this share of the other's score."""
LOG_OF_ZERO = -1e3
"""Small enough to rule a product of 0 out, and large enough for a linear program's tolerances."""


@dataclass(frozen=True, eq=False)
class Narrowed:
    """Comparisons are counted from 0."""

    region: Region
    used: tuple[int, ...] = ()
    conflicts: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """Each comparison that was set aside, with the fewest earlier ones that it cannot stand beside."""
    off_scale: tuple[int, ...] = ()
    """Those set aside because they turn on values that the present scale cannot score."""
    unchecked: tuple[int, ...] = ()
    """Those set aside because the solver failed on them."""


@dataclass(frozen=True, eq=False)
class Cut:
    walls: Array
    """The region must keep some room on the inner side of each."""
    faces: Array
    """Walls that it may lie on: those that hold a weight at 0."""


def narrowed(
    region: Region, criteria: Sequence[Criterion], scaling: Scaling, framing: Framing
) -> Narrowed:
    cuts: dict[int, Cut] = {}
    conflicts, off_scale, unchecked = {}, [], []
    for number, comparison in enumerate(framing.pairwise_comparisons):
        if comparison.skipped:
            continue
        pair = _desirabilities(comparison, criteria, scaling, framing)
        if pair is None:
            off_scale.append(number)
            continue
        cut = _cut(pair, comparison.same, framing)
        try:
            if _room(region, [*cuts.values(), cut]):
                cuts[number] = cut
            else:
                conflicts[number] = _contradicted(region, cuts, cut)
        except SolverFailed:
            unchecked.append(number)
    walls = [wall for cut in cuts.values() for wall in (*cut.walls, *cut.faces)]
    try:
        left = region.cut(np.array(walls)) if walls else region
    except (SolverFailed, InputError):  # they have room, so to find none is a failure too
        return Narrowed(region, (), conflicts, tuple(off_scale), tuple(sorted([*unchecked, *cuts])))
    return Narrowed(left, tuple(cuts), conflicts, tuple(off_scale), tuple(unchecked))


def _contradicted(region: Region, cuts: Mapping[int, Cut], cut: Cut) -> tuple[int, ...]:
    """Earlier comparisons that leave `cut` no room, none of which can be spared."""
    needed = list(cuts)
    for earlier in cuts:
        rest = [each for each in needed if each != earlier]
        needed = needed if _room(region, [*map(cuts.__getitem__, rest), cut]) else rest
    return tuple(needed)


def _desirabilities(
    comparison: PairwiseComparison,
    criteria: Sequence[Criterion],
    scaling: Scaling,
    framing: Framing,
) -> Array | None:
    """Of the better and the worse. A comparison outlives a search, so they may lie off the scale."""
    values = [
        [side.get(each.name, 0.0) for each in criteria]
        for side in (comparison.better, comparison.worse)
    ]
    costs = as_costs(np.array(values), criteria)
    anchored = [framing.scale == "custom" and each.name in framing.anchors for each in criteria]
    pair = np.where(anchored, scaling.desirability(costs), scaling.unclipped(costs))
    pair[:, [each.name not in comparison.better for each in criteria]] = 0.5
    unweighed = (scaling.per_unit == 0) & (costs[0] != costs[1])
    if unweighed.any() or (framing.form == "multiplicative" and (pair < 0).any()):
        return None
    return pair


def _cut(pair: Array, same: bool, framing: Framing) -> Cut:
    faces = np.zeros((0, pair.shape[1]))
    if framing.form == "additive":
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


def _room(region: Region, cuts: Sequence[Cut]) -> bool:
    """Whether some weighting meets them all with a margin: max m with wall·w + m ≤ 0."""
    strict = np.vstack([cut.walls for cut in cuts])
    walls = np.vstack([strict, region.walls, *(cut.faces for cut in cuts)])
    margin = np.eye(walls.shape[1] + 1)[-1]
    solved = linear_program(
        -margin,
        np.column_stack([walls, np.arange(len(walls)) < len(strict)]),
        np.zeros(len(walls)),
        [1 - margin],
        [1.0],
        (0, 1),
    )
    return bool(solved is not None and -solved.fun > 10 * SLACK)
