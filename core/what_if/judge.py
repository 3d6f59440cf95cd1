"""Which plan would be picked once its values have changed, as the study itself would judge it.

Weights are held fixed in real units, as `update` holds them. With none, the priorities that a
recorded decision keeps are held. A small table in which nobody has said anything is judged afresh.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..decide.desirability import TIE, scores
from ..decide.landscape import Landscape
from ..decide.priorities import Held
from ..decide.scenarios import Outcome, Sweep
from ..decide.thinning import MAX_FRONT, front_within
from ..decide.winners import worst_efficiency
from ..front.alternatives import Alternatives, as_costs
from ..front.limits import Requirement
from ..study.decision import Decision
from ..study.history.standing import held_by

STEPS, TABLE_STEPS = 400, 20
ROOM = 0.07
"""How far past a broken budget a rival has to hold, as a share."""
LIMITS = "your limits"


@dataclass(frozen=True, eq=False)
class Standing:
    """Each plan's values, score and broken rules. One that breaks any scores minus infinity."""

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
    """The plan that is best past it, if any is feasible."""
    broken_rules: tuple[str, ...]
    """What the leader breaks there, if that is why it loses."""

    @property
    def distance(self) -> float:
        """From no change, on a scale where half is as far as double."""
        return float(abs(np.log(self.factor)))


@dataclass(frozen=True, eq=False)
class Judge:
    """Plans are counted from 0, in the order of `plans`."""

    decision: Decision

    @cached_property
    def whole(self) -> bool:
        """Whether every alternative is scored again, and not only the contenders."""
        return self.decision.model.listed and len(self.decision.solution.alternatives) <= MAX_FRONT

    @cached_property
    def plans(self) -> Alternatives:
        """The contenders, and the chosen plan if the model can score it."""
        decision, plan = self.decision, self.decision.subject
        if self.whole:
            return decision.solution.alternatives
        found = decision.front.take([*dict.fromkeys([*decision.contenders, decision.chosen])])
        if plan.row is not None or decision.model.listed or plan.broken_rules:
            return found
        if np.shape(plan.decision) != found.decisions.shape[1:]:
            return found
        values, decisions = (
            np.concatenate([each, [own]])
            for each, own in ((found.values, plan.values), (found.decisions, plan.decision))
        )
        return Alternatives(found.criteria, (*found.ids, plan.id), values, decisions)

    @cached_property
    def contenders(self) -> list[int]:
        return [self.plans.row_of[self.decision.front.ids[row]] for row in self.decision.contenders]

    @cached_property
    def picked(self) -> int:
        """The chosen plan, or else the recommended one."""
        decision = self.decision
        recommended = decision.front.ids[decision.recommendation.recommended]
        return self.plans.row_of.get(decision.subject.id, self.plans.row_of[recommended])

    @cached_property
    def leader(self) -> int:
        """The one that is picked, unless it is behind from the start."""
        score = self._feasible_scores(self.plans.values)
        return self.picked if score[self.picked] >= score.max() - TIE else self._best(score)

    @cached_property
    def afresh(self) -> bool:
        """Whether the pick is made again from the changed table, as the study would make it."""
        decision, landscape = self.decision, self.decision.landscape
        if decision.recommendation.weighted or not self.whole:
            return False
        return not (landscape.narrowed.used or decision.choice)

    @cached_property
    def held(self) -> Held:
        decision, landscape, record = self.decision, self.decision.landscape, self.decision.record
        if (
            record
            and not decision.recommendation.weighted
            and any(record.weights.get(each.name) for each in decision.criteria)
        ):
            return held_by(record, landscape, landscape.scaling)
        given = decision.recommendation.weighted or self.afresh
        priorities = decision.priorities if given else decision.suiting(decision.subject)
        return priorities.held_at(landscape.desirability_of(self.plans.costs[self.picked]))

    @property
    def weights(self) -> Array:
        """On today's scale."""
        weights = self.held.priorities.weights * self.held.stretch
        return np.asarray(weights / weights.sum() if (self.held.stretch != 1).any() else weights)

    def scores(self, values: Array, plans: Array) -> Array:
        """Of `values`, (..., rows, criteria), where the plans have come to those given."""
        landscape = self.decision.landscape
        multiplied = landscape.framing.form == "multiplicative"
        if self.afresh or (multiplied and self.whole):
            if values.ndim > 2:
                return np.array([self.scores(*each) for each in zip(values, plans, strict=True)])
            return self._on_changed_table(values, plans)
        own, theirs = (
            landscape.desirability_of(as_costs(each, landscape.criteria))
            for each in (values, plans)
        )
        if self.held.priorities.power < 1:
            return self.held.scores(landscape, own, theirs[..., [self.picked], :])
        if not multiplied:  # a change that moves them all off the scale together shifts the sums
            return scores(own, self.weights, "additive")
        # A product depends on where 0 is. The new front's scale is taken to move as the plans do.
        then = landscape.desirability_of(self.plans.costs)
        low, high = (f.reduce(theirs, axis=-2, keepdims=True) for f in (np.fmin, np.fmax))
        moves = ~landscape.own_scale & (np.ptp(then, axis=0) > 0) & (high > low)
        wider = np.where(moves, (high - low) / np.where(moves, np.ptp(then, axis=0), 1), 1)
        own = np.where(landscape.own_scale, own, then.min(axis=0) + (own - low) / wider)
        weights = self.weights * wider
        powers = weights / weights.sum(axis=-1, keepdims=True)
        return np.asarray((np.where(own < 1e-12, 0, own) ** powers).prod(axis=-1))

    def _on_changed_table(self, values: Array, table: Array) -> Array:
        then, every = self.decision.landscape, replace(self.plans, values=np.nan_to_num(table))
        allowed = then.limits.met_by(every.values)
        if not allowed.any():
            return np.zeros(len(values))
        front = every.take(front_within(every, allowed))
        solution = replace(then.solution, alternatives=every)
        now = Landscape(solution, then.framing, allowed, front, len(front))
        own = now.desirability_of(as_costs(values, then.criteria))
        # Ties go as the study would break them, and a beaten row stays behind the whole front.
        place = dict(zip(np.array(front.ids)[now.tie_order], range(len(front)), strict=True))
        behind = 2 * TIE * np.array([place.get(each, len(front)) for each in every.ids])
        beaten = behind if np.array_equal(values, table, equal_nan=True) else 0
        if self.afresh:
            rows = np.vstack([own, now.scaled])
            rows[: len(own)] *= then.limits.met_by(values)[:, None]
            return worst_efficiency(rows, then.framing.form, then.region)[: len(own)] - beaten
        old, new = then.scaling.per_unit, now.scaling.per_unit
        weights = self.weights * np.divide(old, new, out=np.ones(len(new)), where=old * new > 0)
        return scores(own, weights / weights.sum(), then.framing.form) - beaten

    def _within(self, values: Array, requirements: tuple[Requirement, ...]) -> dict[str, Array]:
        landscape = self.decision.landscape
        return {LIMITS: landscape.limits.met_by(values)} | {
            each.name: each.miss(landscape.criteria, values) == 0 for each in requirements
        }

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        """Those that the recommendation meets. One that nothing meets cannot tell plans apart."""
        decision = self.decision
        unmet = decision.landscape.unmet(decision.front.values[decision.recommendation.recommended])
        return tuple(each for each in decision.landscape.requirements if each.name not in unmet)

    def _feasible_scores(self, values: Array, sound: Array | bool = True) -> Array:
        within = np.all([*self._within(values, self.requirements).values()], axis=0)
        return np.where(sound & within, self.scores(values, values), -np.inf)

    def _best(self, score: Array) -> int:
        """Of those that are level, a contender comes first."""
        level = np.flatnonzero(score >= score.max() - TIE).tolist()
        return next((each for each in level if each in self.contenders), level[0])

    def standing(
        self, outcome: Outcome, requirements: tuple[Requirement, ...] | None = None
    ) -> Standing:
        values = self._values(outcome)
        within = self._within(values, self.requirements if requirements is None else requirements)
        broken = [
            [*rules, *(name for name, kept in within.items() if not kept[at])]
            for at, rules in enumerate(outcome.broken_rules)
        ]
        score = np.where([bool(each) for each in broken], -np.inf, self.scores(values, values))
        best = self.leader if score[self.leader] >= score.max() - TIE else self._best(score)
        return Standing(values, score, broken, best if np.isfinite(score.max()) else None)

    def _values(self, outcome: Outcome) -> Array:
        return np.array([each or [np.nan] * len(self.weights) for each in outcome.values])

    def lead(self, standing: Standing) -> float:
        """The leader's score less its best rival's, with the rules set aside for the leader."""
        score = self.scores(standing.values, standing.values)
        rivals = np.delete(standing.score, self.leader)
        rivals = rivals if np.isfinite(rivals).any() else np.delete(score, self.leader)
        return float(score[self.leader] - np.fmax.reduce(rivals)) if len(rivals) else 0.0

    def break_even(self, sweep: Sweep, base: Outcome, upward: bool) -> BreakEven | None:
        """The factor nearest 1 at which the leader stops being the best.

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
        steps = TABLE_STEPS if self.whole else STEPS
        dense = np.unique(np.append(np.linspace(1, side[-1], steps), side))[:: 1 if upward else -1]
        reached = np.searchsorted(np.abs(np.array(side) - 1), np.abs(dense - 1), side="right") - 1
        sound = np.array([[not rules for rules in tried[each].broken_rules] for each in side])

        def lost(factors: Array, sound: Array) -> Array:
            score = self._feasible_scores(curve(factors), sound)
            own = score[:, self.leader]
            return np.asarray(np.isinf(own) | (own < score.max(axis=1) - TIE))

        if not (gone_at := lost(dense, sound[reached])).any():
            return None
        first = max(int(gone_at.argmax()), 1)
        kept, gone = dense[first - 1], dense[first]
        for _ in range(20):
            middle = (kept + gone) / 2
            falls = lost(np.array([middle]), sound[reached[first - 1]])[0]
            kept, gone = (kept, middle) if falls else (middle, gone)
        past = gone + 1e-4 * (1 if upward else -1)
        rules = tried[side[reached[first - (gone != dense[first])]]].broken_rules
        if self.decision.model.selection and rules[self.leader]:
            # Sets are packed up to their budgets, so a rival is named only if it has room to spare.
            soon = [
                tried[f].broken_rules for f in side[reached[first] :] if abs(f / gone - 1) <= ROOM
            ]
            rules = [
                own or next((each[at] for each in soon if each[at]), [])
                for at, own in enumerate(rules)
            ]
        after = self.standing(Outcome(values=curve(past).tolist(), broken_rules=rules))
        return BreakEven(float(gone), after.best, tuple(after.broken_rules[self.leader]))
