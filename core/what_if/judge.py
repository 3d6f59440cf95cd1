"""Scoring the contenders' changed values, on the study's own scale and at its own weights."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..decide.desirability import TIE, scores
from ..decide.recommendation import best_of
from ..decide.scenarios import Outcome, Sweep
from ..front.alternatives import as_costs
from ..study.decision import Decision

STEPS = 400
LIMITS = "your limits"


@dataclass(frozen=True, eq=False)
class Standing:
    """Each contender's values, score and broken rules. One that breaks any scores minus infinity."""

    values: Array
    score: Array
    broken_rules: list[list[str]]
    best: int | None

    @property
    def regret(self) -> Array:
        """How far each score is behind the best. It is infinite for one that breaks a rule."""
        behind = (0 if self.best is None else self.score[self.best]) - self.score
        return np.where(behind > TIE, behind, 0.0)


@dataclass(frozen=True)
class BreakEven:
    factor: float
    rival: int | None
    """The contender that is best past it, if any is feasible."""
    broken_rules: tuple[str, ...]
    """What the leader breaks there, if that is why it loses."""

    @property
    def distance(self) -> float:
        """From no change, on a scale where half is as far as double."""
        return float(abs(np.log(self.factor)))


@dataclass(frozen=True, eq=False)
class Judge:
    """Contenders are counted from 0, in the order of `decision.contenders`."""

    decision: Decision

    @cached_property
    def rows(self) -> list[int]:
        return list(self.decision.contenders)

    @cached_property
    def leader(self) -> int:
        """The contender that is recommended, or that comes nearest to it."""
        decision = self.decision
        row = decision.fine_tunes(decision.recommendation.recommended)
        row = (
            best_of(decision.landscape, decision.recommendation.merit, self.rows)
            if row is None
            else row
        )
        at = self.rows.index(row)
        if self._margin(self.weights_for(at)[None], at)[0] < -TIE:
            row = best_of(decision.landscape, decision.recommendation.score, self.rows)
        return self.rows.index(row)

    @cached_property
    def weights(self) -> Array:
        return self.weights_for(self.leader)

    def weights_for(self, contender: int) -> Array:
        """The study's. If it has none, the central ones, unless the contender barely wins there.

        It is then the centre of its own patch, since a break-even point means nothing for one
        that is level or behind from the start.
        """
        recommendation = self.decision.recommendation
        if recommendation.weighted:
            return recommendation.weights
        sample = self.decision.landscape.region.sample(2_000)
        patch = sample[self._margin(sample, contender) >= -TIE]
        both = np.array(
            [recommendation.weights, patch.mean(axis=0) if len(patch) else recommendation.weights]
        )
        central, own = self._margin(both, contender)
        return np.asarray(both[0] if central >= own / 4 else both[1])

    def _margin(self, weights: Array, contender: int) -> Array:
        landscape = self.decision.landscape
        score = scores(landscape.desirability[self.rows], weights, landscape.framing.form)
        return np.asarray(score[contender] - np.delete(score, contender, 0).max(axis=0, initial=0))

    def scores(self, values: Array, contenders: Array) -> Array:
        """Of `values`, (..., rows, criteria), where the contenders have come to those given.

        A change can move them all far off the scale together. Added scores are then only shifted.
        Multiplied ones have no meaning below 0, so each criterion is lifted until the worst
        contender on it is no lower than it was.
        """
        landscape = self.decision.landscape
        own, theirs = (
            landscape.desirability_of(as_costs(each, landscape.criteria))
            for each in (values, contenders)
        )
        if landscape.framing.form == "multiplicative":
            lowest = np.fmin.reduce(theirs, axis=-2, keepdims=True)
            own = own + np.fmax(landscape.desirability[self.rows].min(axis=0) - lowest, 0)
            own = np.where(own < 1e-12, 0, own)
        return scores(own, self.weights, landscape.framing.form)

    def standing(self, outcome: Outcome) -> Standing:
        return self._standing(self._values(outcome), outcome.broken_rules)

    def _values(self, outcome: Outcome) -> Array:
        return np.array([each or [np.nan] * len(self.weights) for each in outcome.values])

    def _standing(self, values: Array, broken: list[list[str]]) -> Standing:
        within = self.decision.landscape.limits.met_by(values)
        broken = [[*rules, *[LIMITS] * (not ok)] for rules, ok in zip(broken, within, strict=True)]
        score = np.where([bool(each) for each in broken], -np.inf, self.scores(values, values))
        best = self.leader if score[self.leader] >= score.max() - TIE else int(score.argmax())
        return Standing(values, score, broken, best if np.isfinite(score.max()) else None)

    def lead(self, standing: Standing) -> float:
        """The leader's score less its best rival's, with the rules set aside for the leader."""
        score = self.scores(standing.values, standing.values)
        rivals = np.delete(standing.score, self.leader)
        rivals = rivals if np.isfinite(rivals).any() else np.delete(score, self.leader)
        return float(score[self.leader] - np.fmax.reduce(rivals)) if len(rivals) else 0.0

    def break_even(self, sweep: Sweep, base: Outcome, upward: bool) -> BreakEven | None:
        """The factor nearest 1 at which the leader stops being the best contender.

        Values are interpolated between the factors that were tried, by a monotone cubic that is
        exact where they are linear. A rule counts as broken from the first factor that broke it.
        """
        from scipy.interpolate import PchipInterpolator

        tried = dict(sorted({**sweep.outcomes, 1.0: base}.items()))
        side = sorted(
            (each for each in tried if (each > 1) == upward or each == 1), reverse=not upward
        )
        if len(side) < 2:
            return None
        known = np.array([self._values(each) for each in tried.values()])
        curve = PchipInterpolator([*tried], np.where(np.isnan(known), self._values(base), known))
        dense = np.unique(np.append(np.linspace(1, side[-1], STEPS), side))[:: 1 if upward else -1]
        reached = np.searchsorted(np.abs(np.array(side) - 1), np.abs(dense - 1), side="right") - 1
        values = curve(dense)
        sound = np.array([[not rules for rules in tried[each].broken_rules] for each in side])
        sound = sound[reached] & self.decision.landscape.limits.met_by(values)
        score = np.where(sound, self.scores(values, values), -np.inf)
        lost = ~sound[:, self.leader] | (score[:, self.leader] < score.max(axis=1) - TIE)
        if not lost.any():
            return None
        first = max(int(lost.argmax()), 1)
        kept, gone = dense[first - 1], dense[first]
        rules = tried[side[reached[first - 1]]].broken_rules
        after = self._standing(values[first], tried[side[reached[first]]].broken_rules)
        for _ in range(30):
            middle = (kept + gone) / 2
            stays = self._standing(curve(middle), rules).best == self.leader
            kept, gone = (middle, gone) if stays else (kept, middle)
        return BreakEven(float(gone), after.best, tuple(after.broken_rules[self.leader]))
