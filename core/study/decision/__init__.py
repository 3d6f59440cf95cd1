"""A solved study seen through its preferences: the front, the recommendation and the shortlist."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.errors import InputError
from ...decide.acceptability import Acceptability, acceptability
from ...decide.answers.elicitation import Question, next_question, verdict
from ...decide.contenders import Contenders
from ...decide.landscape import Landscape
from ...decide.preferences import Framing, Preferences
from ...decide.priorities import Priorities, suiting
from ...decide.recommendation import (
    Compromise,
    Recommendation,
    best_of,
    compromise,
    judge,
    rivals_of,
    scores_by_draw,
    suited,
    weights_of,
)
from ...decide.sensitivity import variance_shares
from ...decide.set_cover import MAX_CONTENDERS
from ...describe.cautions import thinning_note
from ...describe.differences import Differences
from ...describe.dropped import LimitsNotMet
from ...describe.values import Digits
from ...front.alternatives import Alternatives, Criterion
from ...front.results import Baselines, Solution
from ...model import Handover
from ..compute import worth_searching_within
from ..history.chosen import ChosenPlan, obvious_plans, recorded_plan
from ..history.entries import RecordedDecision
from ..history.rescoring import saved_score
from ..history.standing import Standing, standing
from ..inputs import AnyModel, Inputs
from .doubt import clear, draws_of, draws_of_row
from .naming import Names

MAX_SHORTLIST = MAX_CONTENDERS
SAFE = 0.5
"""Below this worst-case efficiency, an alternative is too poor to be even a provisional pick."""

Footing = Literal["firm", "provisional", "open"]


_narrowed = lru_cache(maxsize=16)(
    lambda landscape, answers: landscape.narrowed_by(
        Framing.model_validate_json(answers).pairwise_comparisons
    )
)


@lru_cache(maxsize=16)
def _question(landscape: Landscape, inputs: Inputs) -> Question | None:
    return next_question(landscape, partial(clear, inputs, landscape.unnarrowed or landscape))


@lru_cache(maxsize=32)
def _lineup(first: Contenders, wanted: tuple[int, ...]) -> Contenders:
    return first.admitting(wanted)


@lru_cache(maxsize=16)
def _draws(landscape: Landscape, inputs: Inputs, rows: tuple[int, ...]) -> Array | None:
    return draws_of(inputs, landscape, landscape.front.take(rows))


@lru_cache(maxsize=16)
def _digits(landscape: Landscape, inputs: Inputs) -> Digits:
    exact, margin = inputs.model.exact_values, None
    draws = None if exact else draws_of_row(inputs, landscape, int(landscape.tie_order[0]))
    if draws is not None:
        margin = np.ptp(np.quantile(draws, [0.05, 0.95], axis=0), axis=0) / 2
    return Digits(landscape.front, exact, margin)


@lru_cache(maxsize=16)
def _acceptability(
    landscape: Landscape, inputs: Inputs, weights: tuple[float, ...] | None, power: float
) -> Acceptability | None:
    spreads = inputs.model.spreads(inputs.problem)
    given = None if weights is None else np.array(weights)
    return acceptability(landscape, spreads, given, power) if spreads else None


_shares = lru_cache(maxsize=16)(Landscape.shares_among)


def _prefix(model: AnyModel) -> str:
    return "" if model.own_names else f"{model.noun.capitalize()} "


def _nothing_left(inputs: Inputs, solution: Solution) -> LimitsNotMet:
    model, limits = inputs.model, inputs.limits
    if model.lists_all:
        opening = "Nothing meets all the limits."
    elif solution.settles(limits):
        opening = f"No {model.noun} can meet all the limits."
    elif worth_searching_within(inputs):
        opening = (
            "None was found so far that meets all the limits. A search within them may find one."
        )
    else:
        opening = f"None was found that meets all the limits, which does not prove that no such {model.noun} exists."
    return LimitsNotMet.among(solution.alternatives, limits, opening, _prefix(model))


@dataclass(frozen=True, eq=False)
class Decision:
    """Rows are those of `front`."""

    inputs: Inputs
    landscape: Landscape
    recommendation: Recommendation

    @classmethod
    def of(cls, inputs: Inputs) -> Decision:
        """Raises `LimitsNotMet` if the limits leave nothing."""
        solution, preferences = inputs.solution, inputs.study.preferences
        if solution is None:
            raise InputError("This study has no front for its present inputs. Run it first.")
        preferences.check_names(inputs.criteria)
        landscape, (_, recorded) = inputs.landscape(), recorded_plan(inputs) or (None, None)
        named = (*(preferences.shortlist or ()), *filter(None, [preferences.choice, recorded]))
        if (
            landscape
            and landscape.found > len(landscape.front)
            and not landscape.front.row_of.keys() >= {*named}
        ):
            landscape = inputs.landscape(named)
        if landscape is None:
            raise _nothing_left(inputs, solution)
        if preferences.pairwise_comparisons:
            landscape = _narrowed(
                landscape, preferences.model_dump_json(include={"pairwise_comparisons"})
            )
        return cls(inputs, landscape, judge(landscape, weights_of(landscape, preferences)))

    @property
    def weights(self) -> dict[str, float] | None:
        """As given, or as the exchange rates imply."""
        return weights_of(self.landscape, self.preferences)

    @property
    def footing(self) -> Footing:
        """How far the recommendation rests on what the user has said."""
        if self.recommendation.weighted or self.settled:
            return "firm"
        return (
            "provisional"
            if self.recommendation.merit.max() >= SAFE or not self.question
            else "open"
        )

    @property
    def settled(self) -> bool:
        """Whether the answers, if there are any, leave nothing to ask."""
        return verdict(self.landscape).settled

    @property
    def question(self) -> tuple[int, int] | None:
        """The two rows to ask about next."""
        found = _question(self.landscape, self.inputs)
        return found.pair if found else None

    @property
    def too_close_to_ask(self) -> bool:
        """Whether the two of `question` differ by less than the doubt, as every other pair does."""
        found = _question(self.landscape, self.inputs)
        return bool(found and found.doubtful)

    @property
    def priorities(self) -> Priorities:
        """The weights, or else those at which what the answers or a budget lead to does best."""
        landscape, recommendation = self.landscape, self.recommendation
        if recommendation.weighted or not (landscape.narrowed.used or landscape.aims):
            return Priorities(recommendation.weights)
        return suited(landscape, recommendation.recommended)

    def suiting(self, plan: ChosenPlan) -> Priorities:
        """What is held fixed for a plan that was picked with no weights."""
        if plan.row is None:
            return suiting(self.landscape, plan.values, self.contenders)
        return suited(self.landscape, plan.row)

    @property
    def unnarrowed(self) -> Landscape:
        """Before any answer."""
        return self.landscape.unnarrowed or self.landscape

    @property
    def differences(self) -> Differences:
        return Differences(self.criteria, self.model.comparatives)

    @property
    def model(self) -> AnyModel:
        return self.inputs.model

    @property
    def preferences(self) -> Preferences:
        return self.inputs.study.preferences

    @property
    def solution(self) -> Solution:
        return self.landscape.solution

    @property
    def front(self) -> Alternatives:
        return self.landscape.front

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return self.front.criteria

    @property
    def prefix(self) -> str:
        """What goes before an id to make a name."""
        return _prefix(self.model)

    @cached_property
    def digits(self) -> Digits:
        return _digits(self.unnarrowed, self.inputs)

    @property
    def baselines(self) -> Baselines | None:
        return Baselines.like(self.solution.baselines) if self.solution.baselines else None

    @property
    def thinned_from(self) -> int | None:
        """How many the front within the limits had, if that is more than it shows."""
        found = self.landscape.found
        if not self.landscape.limits:
            found = max(found, self.solution.details.get("thinned_from", 0))
        return found if found > len(self.front) else None

    @property
    def notes(self) -> list[str]:
        """How the front was found and how good it is."""
        notes = list(self.solution.notes)
        if self.landscape.found > len(self.front):
            notes.append(thinning_note(self.thinned_from or 0, len(self.front)))
        return notes

    @cached_property
    def lineup(self) -> Contenders:
        """The contenders, with the recommendation and whatever the user has named among them."""
        rows = [self.front.row_of.get(each, -1) for each in self.preferences.labels]
        named = [row for row in rows if row >= 0 and self.landscape.eligible[row]]
        surest = [] if self.landscape.surest is None else [self.landscape.surest]
        staying = [*dict.fromkeys([*surest, *named])][: MAX_CONTENDERS - 1]
        wanted = (*staying, self.recommendation.recommended)
        first = self.landscape.contenders
        return first if {*wanted} <= {*first.slots} else _lineup(first, wanted)

    @property
    def contenders(self) -> tuple[int, ...]:
        return self.lineup.rows

    @property
    def contender_share(self) -> Array:
        """For each contender, the fraction of the weight region in which it is the best of them."""
        return _shares(self.landscape, self.contenders)

    @cached_property
    def _names(self) -> Names:
        """Beside the contenders, a plan gets a name if a sentence may speak of it."""
        (plan, recorded), record = self._recorded, self.inputs.study.history.record
        settled, standing = self.compromise, self.standing
        spoken_of = [
            recorded,
            self.front.row_of.get(self.preferences.choice or ""),
            standing.best if standing else None,
            *self.recommendation.tied[:3],
            *((settled.row, *settled.winners) if settled else ()),
        ]
        labels = self.preferences.labels
        if plan and record and recorded is not None and record.named_by_user and self.prefix:
            labels = labels | {self.front.ids[recorded]: plan.name}
        rows = [row for row in spoken_of if row is not None and not self.model.own_names]
        return Names(self.unnarrowed, self.model, self.prefix, labels, self.lineup.slots, rows)

    @property
    def labels(self) -> dict[int, str]:
        """By row, what each contender is for, and each other plan that has a name."""
        return self._names.by_row

    def name(self, row: int) -> str:
        """The user's own name for it, or else its label, or else its number."""
        labelled = row in self.labels and not self.model.own_names
        return self.labels[row] if labelled else self.prefix + self.front.ids[row]

    def called(self, row: int) -> str:
        """Its name as it stands in a sentence."""
        name = self.name(row)
        return name if name == self.prefix + self.front.ids[row] else f"“{name}”"

    def introduced(self, row: int) -> str:
        """As `called`, but with the name that it would have if it were chosen, and never a number."""
        return self.called(row) if self.model.own_names else f"“{self._names.of(row)}”"

    def full_name(self, row: int) -> str:
        """With both its id and its label."""
        name = self.prefix + self.front.ids[row]
        return f"{name} ({self.labels[row]})" if row in self.labels else name

    def names_in_use(self, but: str) -> list[str]:
        """What every plan is called, except the one with this id."""
        every, beside = (
            self.solution.alternatives,
            [*obvious_plans(self.inputs), self.recorded_plan],
        )
        return [
            *(name for row, name in self.labels.items() if self.front.ids[row] != but),
            *(name for each, name in self.preferences.labels.items() if each != but),
            *(self.prefix + each for each in every.ids if each != but),
            *(plan.name for plan in beside if plan and plan.id != but),
        ]

    def named(self, rows: Sequence[int]) -> Alternatives:
        return replace(self.front.take(rows), names=tuple(map(self.name, rows)))

    def rivals_of(self, row: int) -> list[int]:
        return rivals_of(self.landscape, self.contenders, row)

    def runner_up(self, row: int) -> int | None:
        rivals = self.rivals_of(row)
        return best_of(self.landscape, self.recommendation.merit, rivals) if rivals else None

    def describe(self, row: int | None = None) -> str:
        """With no row, the `subject`."""
        if row is None:
            return self.model.describe(self.subject.problem, self.subject.decision)
        return self.model.describe(self.inputs.problem, self.front.decisions[row])

    def values_of(self, row: int) -> list[tuple[str, str]]:
        """Each criterion's label, and the row's value on it with its unit."""
        return [
            (self.digits.heading(column), self.digits.show(column, value))
            for column, value in enumerate(self.front.values[row])
        ]

    def _on_front(self, row: int) -> ChosenPlan:
        front = self.front
        about = front.values[row], front.decisions[row], self.inputs.problem
        return ChosenPlan(front.ids[row], self.name(row), "front", *about, row=row)

    @cached_property
    def _recorded(self) -> tuple[ChosenPlan | None, int | None]:
        plan, found = recorded_plan(self.inputs) or (None, None)
        return plan, self.front.row_of.get(found or "")

    @cached_property
    def recorded_plan(self) -> ChosenPlan | None:
        """The plan of the decision in force, if it can be scored under these inputs."""
        plan, row = self._recorded
        return plan if row is None else self._on_front(row)

    @cached_property
    def standing(self) -> Standing | None:
        record, score = self.inputs.study.history.record, saved_score(self.inputs)
        return standing(self.inputs, self.unnarrowed, record, score) if record and score else None

    def plan_called(self, name: str) -> ChosenPlan | None:
        """Anything that can be chosen, by its id or by the name that it is shown under."""
        if self.recorded_plan and name == self.recorded_plan.id:
            return self.recorded_plan
        if name in self.front.row_of:
            return self._on_front(self.front.row_of[name])
        if obvious := [p for p in obvious_plans(self.inputs) if name in (p.id, p.name)]:
            return obvious[0]
        rows = (row for row in self.contenders if name == self.name(row))
        return next(map(self._on_front, rows), None)

    @cached_property
    def choice(self) -> ChosenPlan | None:
        """What the user has chosen: the preference `choice`, or else the recorded plan."""
        name = self.preferences.choice
        return self.recorded_plan if name is None else self.plan_called(name)

    @property
    def decisions_beside(self) -> dict[str, Array]:
        """By id, those of the obvious plans, the recorded one and the chosen one."""
        plans = filter(None, [*obvious_plans(self.inputs), self.recorded_plan, self.choice])
        return {each.id: each.decision for each in plans}

    def chance_in_spec(self, decision: Array) -> float | None:
        """None without specifications."""
        given = self.inputs.specifications
        return float(given.chance(self.inputs.problem, decision[None])[0]) if given else None

    @property
    def record(self) -> RecordedDecision | None:
        """The recorded decision, if `choice` and `reason` say nothing more than it does."""
        record, preferences = self.inputs.study.history.record, self.preferences
        if record is None or self.choice is None or self.choice is not self.recorded_plan:
            return None
        then, now = (
            (each.framing(), each.weights, each.worth) for each in (record.preferences, preferences)
        )
        renewed = preferences.choice is not None and not (
            then == now and self.inputs.scores_as(record.provenance)
        )
        return None if renewed or preferences.reason not in ("", record.reason) else record

    @property
    def reason(self) -> str:
        """Why `choice` was chosen."""
        record = self.inputs.study.history.record
        if self.choice is None:
            return ""
        earlier = record.reason if record and self.choice is self.recorded_plan else ""
        return self.preferences.reason or earlier

    @cached_property
    def subject(self) -> ChosenPlan:
        """What Select, the report and the action plan describe."""
        return self.choice or self._on_front(self.recommendation.recommended)

    @property
    def chosen(self) -> int:
        """The row of `subject`. For one that is off the front, it is the recommendation's."""
        row = self.subject.row
        return self.recommendation.recommended if row is None else row

    @property
    def off_front(self) -> bool:
        return self.subject.row is None

    @cached_property
    def pinned(self) -> list[int]:
        """The part of the shortlist that stays put as the weights move."""
        ids = self.preferences.shortlist
        if ids is None:
            return list(self.contenders)
        return [self.front.row_of[each] for each in ids if each in self.front.row_of][
            :MAX_SHORTLIST
        ]

    @cached_property
    def shortlist(self) -> list[int]:
        return list(dict.fromkeys([*self.pinned, self.recommendation.recommended, self.chosen]))

    @cached_property
    def chosen_first(self) -> list[int]:
        return list(dict.fromkeys([self.chosen, *self.shortlist]))

    @cached_property
    def compromise(self) -> Compromise | None:
        preferences = self.preferences
        return compromise(self.landscape, preferences) if preferences.stakeholders else None

    @property
    def drawn_values(self) -> Array | None:
        """The shortlist's criteria under each of the model's draws."""
        return _draws(self.unnarrowed, self.inputs, tuple(self.shortlist))

    @cached_property
    def shortlist_draws(self) -> Array | None:
        """The shortlist's scores (down) under each of the model's draws (across)."""
        if len(self.shortlist) < 2 or self.drawn_values is None:
            return None
        return scores_by_draw(self.landscape, self.priorities, self.drawn_values)

    @property
    def acceptability(self) -> Acceptability | None:
        """The chances of each rank, if any of the user's own figures are uncertain."""
        if not self.model.spreads(self.inputs.problem):
            return None
        held = self.priorities
        known = self.recommendation.weighted or held.power < 1
        weights = tuple(held.weights_on_scale.tolist()) if known else None
        return _acceptability(self.landscape, self.inputs, weights, held.power)

    @cached_property
    def variance_shares(self) -> dict[str, float]:
        """The uncertain inputs that move the choice's lead, with the share of its variance for each."""
        rivals = [
            self.shortlist.index(r) for r in self.rivals_of(self.chosen) if r in self.shortlist
        ]
        if not (self.model.uncertain_parameters and rivals) or self.shortlist_draws is None:
            return {}
        leads = (
            self.shortlist_draws[self.shortlist.index(self.chosen)] - self.shortlist_draws[rivals]
        )
        return variance_shares(
            leads, self.model.uncertain_parameters(self.inputs.problem, self.solution)
        )

    @cached_property
    def handover(self) -> Handover:
        plan, given = self.subject, self.model.handover
        return (
            given(plan.problem, self.solution, plan.decision, plan.values) if given else Handover()
        )

    def plan(self, row: int | None = None) -> pd.DataFrame:
        plan = self.subject if row is None else self._on_front(row)
        if self.model.plan:
            return self.model.plan(plan.problem, self.solution, plan.decision)
        parts: dict[str, Any] = dict(self.model.decision(plan.problem, plan.decision))
        shown = [json.dumps(v) if isinstance(v, list | dict) else v for v in parts.values()]
        return pd.DataFrame([shown], columns=list(parts))
