"""A sample of the people who could have given the answers so far, and how each row serves them.

On straight and on square-root scales, the corners of the weights that fit are in the sample, so
the worst case there is exact. Other shapes are drawn from `prior`, and dropped if an answer rules
them out.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...base.arrays import Array
from ...front.alternatives import Criterion
from ..desirability import Scaling, efficiency, scores
from ..preferences import Form, Framing
from ..region import Region
from ..solvers import SolverFailed
from .pairwise import Cut, Narrowed, bendable, cut_of, deep_inside, desirabilities, within
from .value_functions import ROOT, STRAIGHT, Hinges, bent, of_one_shape, prior, shaped

MOST, FEWEST, TYPICAL, TOO_FEW, CORNERS = 4_000, 200, 1_500, 30, 300
SCORES = 20_000_000
"""On a huge front, the sample is cut down to about this many scores."""
COEFFICIENTS, BLOCK = 600_000, 1_000_000


@dataclass(frozen=True, eq=False)
class Group:
    """People (down) who weigh the same features (across) of the front's rows."""

    features: Array
    coefficients: Array
    typical: int
    """So many of the first are a fair sample. The rest are there for the worst case."""


@dataclass(frozen=True, eq=False)
class Deciders:
    groups: Sequence[Group]
    form: Form

    def _values(self, rows: Array | Sequence[int] | slice) -> Array:
        rows = rows if isinstance(rows, slice) else np.asarray(rows, dtype=int)
        return np.hstack([scores(g.features[rows], g.coefficients, self.form) for g in self.groups])

    @cached_property
    def _blocks(self) -> list[slice]:
        step = max(1, BLOCK // len(self.typical))
        return [slice(at, at + step) for at in range(0, len(self.groups[0].features), step)]

    @cached_property
    def _best(self) -> tuple[Array, Array]:
        best, winners = np.full(len(self.typical), -1.0), np.zeros(len(self.typical), int)
        for block in self._blocks:
            values = self._values(block)
            better = np.flatnonzero(values.max(axis=0) > best)
            winners[better] = block.start + values[:, better].argmax(axis=0)
            best[better] = values[winners[better] - block.start, better]
        return best, winners

    @property
    def winners(self) -> Array:
        """Each person's best row."""
        return self._best[1]

    @cached_property
    def typical(self) -> Array:
        return np.concatenate([np.arange(len(g.coefficients)) < g.typical for g in self.groups])

    def served(self, rows: Array | Sequence[int] | slice) -> Array:
        """The share of their own best value that each row (down) gives each person (across)."""
        return efficiency(self._values(rows), self._best[0])

    @cached_property
    def worst(self) -> Array:
        """For each row, the least that it gives anyone."""
        return np.concatenate([self.served(block).min(axis=1) for block in self._blocks])


@dataclass(frozen=True, eq=False)
class View:
    """A scale that people may have in mind, and the rows that they would consider on it."""

    scaling: Scaling
    costs: Array
    considered: Array

    @cached_property
    def desirability(self) -> Array:
        """It is 0 for a row that is not `considered`."""
        return np.asarray(self.scaling.desirability(self.costs) * self.considered[:, None])


def deciders(
    views: Sequence[View],
    criteria: Sequence[Criterion],
    framing: Framing,
    region: Region,
    answers: Narrowed,
) -> Deciders:
    """The first view is the study's own. `region` is the weight region before any answer."""
    bends, form, groups = bendable(criteria, framing), framing.form, []
    given = [framing.pairwise_comparisons[number] for number in answers.used]
    size = int(np.clip(SCORES // len(views[0].costs), FEWEST, MOST)) // len(views)
    typical = min(TYPICAL // len(views), size)
    for view in views:
        scored = [(desirabilities(a, criteria, view.scaling, framing), a.same) for a in given]
        pairs = [(pair, same) for pair, same in scored if pair is not None]

        def cuts(
            features: Callable[[Array], Array], pairs: list[tuple[Array, bool]] = pairs
        ) -> list[Cut]:
            return [cut_of(features(pair), same, form) for pair, same in pairs]

        def group(
            features: Callable[[Array], Array], people: Array, fair: int, view: View = view
        ) -> Group:
            own = features(view.scaling.desirability(view.costs)) * view.considered[:, None]
            return Group(own.astype(np.float32), people.astype(np.float32), fair)

        if view is views[0]:
            straight = answers.region if answers.straight else None
        else:
            straight = within(region, cuts(np.asarray))
        if not bends.any():
            if straight:
                people = np.vstack([straight.sample(typical), straight.probes(size // 2)])
                groups.append(group(np.asarray, people, typical))
            continue
        features = partial(shaped, bendable=bends)
        people = _fitting(region, cuts(features), size)
        roots = within(region, cuts(partial(bent, power=0.5, bendable=bends)))
        corners = [
            of_one_shape(left.vertices[:: 1 + len(left.vertices) // CORNERS], shape)
            for left, shape in ((straight, STRAIGHT), (roots, ROOT))
            if left
        ]
        groups.append(group(features, np.vstack([people, *corners]), min(typical, len(people))))
        if view is views[0] and len(people) < TOO_FEW:
            hinges = Hinges.through(np.vstack([pair for pair, _ in pairs]), bends)
            people = _of_any_shape(region.walls @ hinges.weights, cuts(hinges))
            groups.append(group(hinges, people, len(people)))
    return Deciders(
        [each for each in groups if len(each.coefficients)] or [_anyone(views[0], region)], form
    )


def _fitting(region: Region, cuts: Sequence[Cut], size: int) -> Array:
    # Each answer rules out about half. Sizes go up in steps, so that few need to be drawn.
    most = max(COEFFICIENTS // region.vertices.shape[1], MOST)
    people = prior(region, min(MOST * 4 ** ((len(cuts) + 1) // 2), most))
    for wall in (wall for cut in cuts for wall in cut.walls):
        people = people[people @ wall.astype(np.float32) <= 0]
    return people[:size]


def _of_any_shape(walls: Array, cuts: Sequence[Cut]) -> Array:
    """For answers that few of the prior would give: blends of some extreme ways to fit them."""
    random, found = np.random.default_rng(0), []
    try:
        if (centre := deep_inside(walls, cuts)) is not None:
            aims = random.normal(size=(12, walls.shape[1]))
            found = [centre, *(deep_inside(walls, cuts, aim, centre[-1] / 2) for aim in aims)]
    except SolverFailed:
        pass
    ends = np.reshape([each[:-1] for each in found if each is not None], (-1, walls.shape[1]))
    return random.dirichlet(np.full(len(ends), 0.5), FEWEST) @ ends if len(ends) else ends


def _anyone(view: View, region: Region) -> Group:
    """If the solver fails throughout, nobody is ruled out, so nothing is wrongly called settled."""
    return Group(view.desirability, region.probes(TYPICAL), TYPICAL)
