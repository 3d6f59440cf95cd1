"""Which terms the runs can tell apart, and which of them `auto` keeps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from ....core.base.arrays import Array
from ..factors import APART, as_planned, stray
from .least_squares import Fit
from .terms import Basis, Term

DISTINCT, CLEAR = 0.02, 0.25
"""The least singular value of the coded design matrix at which terms count as told apart: for
those that the user asked for, and for those that `auto` tries unasked."""
SPARE_RUNS = 3
"""The degrees of freedom that a whole family must leave for `auto` to start from it."""
STAYS = 0.25
"""A term goes if its p-value is above this. A stricter test would drop real effects, and the
ranges would then miss too often."""
ENTERS, LOOK_AHEAD = 0.03, 3


@dataclass(frozen=True, eq=False)
class Design:
    """The runs that have a value of one response."""

    basis: Basis
    points: Array
    blocks: Array
    """Each run's block, numbered from 0 without gaps."""

    @cached_property
    def z(self) -> Array:
        return self.basis.z(self.points)

    @cached_property
    def planned(self) -> Design:
        """Without the small errors in setting the factors, which would hide aliases and repeats."""
        points = self.points.copy()
        for at in (at for at, each in enumerate(self.basis.factors) if not each.categories):
            usual = ~stray(points[:, at])
            if ((own := as_planned(points[usual, at])) != points[usual, at]).any():
                # Levels that were meant to be evenly spaced become so again.
                grid = APART * np.ptp(own)
                points[usual, at] = own.min() + ((own - own.min()) / grid).round() * grid
        return self if (points == self.points).all() else replace(self, points=points)

    @cached_property
    def contrasts(self) -> Array:
        """The blocks' effects sum to 0, so the surface is that of the average block."""
        size = int(self.blocks.max())
        return np.vstack([np.eye(size), -np.ones(size)])

    def matrix(self, terms: Sequence[Term]) -> Array:
        """The blocks' columns come last."""
        return np.hstack([self.basis.matrix(self.z, terms), self.contrasts[self.blocks]])

    def spare(self, terms: Sequence[Term]) -> int:
        return int(len(self.points) - self.basis.width(terms) - self.blocks.max())

    def tells_apart(self, terms: Sequence[Term], least: float = DISTINCT) -> bool:
        if self.spare(terms) < 0:
            return False
        if least == CLEAR:  # against the linear terms' own, which a lopsided design may leave low
            least = min(least, self._weakest_line / 2)
        return all(each._weakest(terms) >= least for each in {self, self.planned})

    def _weakest(self, terms: Sequence[Term]) -> float:
        return float(np.linalg.svd(self.matrix(terms), compute_uv=False).min())

    @cached_property
    def _weakest_line(self) -> float:
        return self._weakest(self.basis.linear)

    def aliased(self, terms: Sequence[Term]) -> list[list[Term | None]]:
        """Groups of terms that cannot be told apart. None stands for the blocks."""
        if self.planned is not self and self.planned._weakest(terms) < DISTINCT:
            return self.planned.aliased(terms)
        blocks: list[Term | None] = [None] * bool(self.blocks.max())
        kept: list[Term | None] = []
        x, owners, groups = np.zeros((len(self.points), 0)), list[Term | None](), []
        for term in [terms[0], *blocks, *terms[1:]]:
            own = self.contrasts[self.blocks] if term is None else self.basis.matrix(self.z, [term])
            both = np.hstack([x, own])
            _, sizes, axes = np.linalg.svd(both, full_matrices=both.shape[1] > len(both))
            if len(sizes) == both.shape[1] and sizes.min() >= DISTINCT:
                x, owners, kept = both, [*owners, *[term] * own.shape[1]], [*kept, term]
                continue
            share = np.abs(axes[-1, : len(owners)]) > 0.05 * np.abs(axes[-1]).max()
            groups.append(
                [*dict.fromkeys(o for o, s in zip(owners, share, strict=True) if s), term]
            )
        return groups

    @cached_property
    def candidates(self) -> list[Term]:
        """The interactions and squares that could each be added to the linear terms."""
        basis = self.basis
        curved = [term for term in basis.squares if basis.factors[term[0]].levels > 2]
        fitting = (t for t in [*basis.interactions, *curved] if self.spare([*basis.linear, t]) > 0)
        return [term for term in fitting if self.tells_apart([*basis.linear, term], CLEAR)]

    @cached_property
    def start(self) -> list[Term]:
        """The richest family that can be fitted with runs to spare."""
        crossed = [term for term in self.candidates if term[0] != term[1]]
        squares = [term for term in self.candidates if term[0] == term[1]]
        for more in (self.candidates, crossed, squares):
            terms = [*self.basis.linear, *more]
            if more and self.spare(terms) >= SPARE_RUNS and self.tells_apart(terms, CLEAR):
                return terms
        return self.basis.linear


def widened(design: Design, y: Array) -> tuple[list[Term], list[list[Term]]]:
    """The design's `start` with any further terms that stand out, and the groups of aliased terms
    of which one does. Those are left out, since the runs cannot say which it is.

    Two large effects hide each other in the residuals, so the search looks a few steps ahead.
    """
    terms, path, proved = list(design.start), list[list[Term]](), 0
    rest = [term for term in design.candidates if term not in terms]
    level = ENTERS / max(len(rest), 1)
    while len(path) < proved + LOOK_AHEAD and not (fit := Fit(design.matrix(terms), y)).exact:
        plan = fit if design.planned is design else Fit(design.planned.matrix(terms), y)
        trials = {term: _trial(design, fit, plan, term) for term in rest}
        usable = {term: each for term, each in trials.items() if each}
        if not usable:
            break
        best = min(usable, key=lambda term: usable[term][0])
        p_value, direction = usable[best]
        # Those that add the same direction are aliases.
        path.append(
            [
                t
                for t, (_, own) in usable.items()
                if ((direction.T @ own) ** 2).sum() > 0.98 * max(own.shape[1], direction.shape[1])
            ]
        )
        terms, rest = [*terms, best], [term for term in usable if term not in path[-1]]
        proved = len(path) if p_value < level else proved
    found = path[:proved]
    return [*design.start, *(each[0] for each in found if len(each) == 1)], [
        each for each in found if len(each) > 1
    ]


def _added(design: Design, fit: Fit, term: Term) -> Array | None:
    """An orthonormal basis of what a term would add to the fit, if it would add enough."""
    own = design.basis.matrix(design.z, [term])
    fresh = own - fit.x @ (fit.unscaled @ (fit.x.T @ own))
    direction, sizes, _ = np.linalg.svd(fresh, full_matrices=False)
    return direction if sizes.min() >= 2 * CLEAR else None


def _trial(design: Design, fit: Fit, plan: Fit, term: Term) -> tuple[float, Array] | None:
    """The p-value of adding a term, and what it would add to the design as planned."""
    width = design.basis.width([term])
    direction = _added(design, fit, term)
    planned = direction if plan is fit else _added(design.planned, plan, term)
    if (df := fit.df - width) < 1 or direction is None or planned is None:
        return None
    gain = float(((direction.T @ fit.residuals) ** 2).sum())
    ratio = gain / width / (max(fit.rss - gain, 1e-14 * fit.rss) / df)
    return float(special.fdtrc(width, df, ratio)), planned


def pruned(design: Design, tried: Sequence[Term], full: Fit) -> list[Term]:
    """Backward elimination. Every main effect stays, which keeps the hierarchy."""
    places = design.basis.places(tried)
    b, v = full.coefficients.copy(), full.unscaled.copy()
    doubtful = [term for term in tried if len(term) == 2]
    while doubtful:
        widths = np.array([len(places[term]) for term in doubtful])
        gains = np.array([_gain(b, v, places[term]) for term in doubtful]).clip(0)
        p_values = special.fdtrc(widths, full.df, gains / widths / full.variance)
        if p_values.max() <= STAYS:
            break
        # Dropping columns S takes V·S V_SS⁻¹ b_S from b, and V·S V_SS⁻¹ V_S· from V.
        own = places[doubtful.pop(int(p_values.argmax()))]
        pull = np.linalg.solve(v[np.ix_(own, own)], v[own]).T
        b, v = b - pull @ b[own], v - pull @ v[own]
    return [term for term in tried if len(term) < 2 or term in doubtful]


def _gain(b: Array, v: Array, own: Array) -> float:
    if len(own) == 1:
        return float(b[own[0]] ** 2 / v[own[0], own[0]])
    return float(b[own] @ np.linalg.solve(v[np.ix_(own, own)], b[own]))
