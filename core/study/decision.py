"""A solved study seen through its preferences: the front, the recommendation and the shortlist."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.errors import InputError
from ..decide.acceptability import Acceptability, acceptability
from ..decide.contenders import MAX_CONTENDERS
from ..decide.elicitation import next_question, settled
from ..decide.landscape import Landscape
from ..decide.preferences import Framing, Preferences
from ..decide.recommendation import (
    Compromise,
    Recommendation,
    compromise,
    fine_tunes,
    judge,
    rivals_of,
    scores_by_draw,
    weights_of,
)
from ..decide.sensitivity import variance_shares
from ..describe.cautions import thinning_note
from ..describe.dropped import LimitsNotMet
from ..describe.names import contender_names
from ..describe.values import Digits
from ..front.alternatives import Alternatives, Criterion
from ..front.results import Baselines, Solution
from .compute import worth_searching_within
from .history.chosen import ChosenPlan, obvious_plans, recorded_plan
from .history.entries import RecordedDecision
from .history.rescoring import saved_score
from .history.standing import Standing, standing
from .inputs import AnyModel, Inputs

MAX_SHORTLIST = MAX_CONTENDERS
SAFE = 0.5
"""Below this worst-case efficiency, an alternative is too poor to be even a provisional pick."""

Footing = Literal["firm", "provisional", "open"]


_narrowed = lru_cache(maxsize=16)(
    lambda landscape, answers: landscape.narrowed_by(
        Framing.model_validate_json(answers).pairwise_comparisons
    )
)
_question = lru_cache(maxsize=16)(next_question)


@lru_cache(maxsize=16)
def _draws(landscape: Landscape, inputs: Inputs, rows: tuple[int, ...]) -> Array | None:
    draws = inputs.model.draws
    found = draws and draws(inputs.problem, landscape.solution, landscape.front.take(rows))
    return None if found is None else np.asarray(found)


@lru_cache(maxsize=16)
def _digits(landscape: Landscape, inputs: Inputs) -> Digits:
    exact, margin = inputs.model.exact_values, None
    draws = None if exact else _draws(landscape, inputs, (int(landscape.tie_order[0]),))
    if draws is not None:
        margin = np.ptp(np.quantile(draws[0], [0.05, 0.95], axis=0), axis=0) / 2
    return Digits(landscape.front, exact, margin)


@lru_cache(maxsize=16)
def _acceptability(
    landscape: Landscape, inputs: Inputs, weights: tuple[float, ...] | None
) -> Acceptability | None:
    spreads = inputs.model.spreads(inputs.problem)
    given = None if weights is None else np.array(weights)
    return acceptability(landscape, spreads, given) if spreads else None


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
        if self.recommendation.weighted or settled(self.landscape):
            return "firm"
        return (
            "provisional"
            if self.recommendation.merit.max() >= SAFE or not self.question
            else "open"
        )

    @property
    def question(self) -> tuple[int, int] | None:
        """The two rows to ask about next."""
        return _question(self.landscape)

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
        return _digits(self.landscape.unnarrowed or self.landscape, self.inputs)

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

    @property
    def contenders(self) -> tuple[int, ...]:
        return self.landscape.contenders.rows

    @cached_property
    def labels(self) -> dict[int, str]:
        """By row, what each contender is for."""
        group, own = self.front.take(self.contenders), self.preferences.labels
        taken = {own[each].casefold() for each in group.ids if each in own}
        defaults = contender_names(group, self.model.superlatives)
        labels = {}
        for row, each, name in zip(self.contenders, group.ids, defaults, strict=True):
            label = own.get(each) or (f"{name} ({each})" if name.casefold() in taken else name)
            # A contender may have been called "Plan 7", which is what another plan goes by.
            numbered = self.prefix and label.startswith(self.prefix)
            other = numbered and self.front.row_of.get(label.removeprefix(self.prefix), row) != row
            labels[row] = f"{label} ({self.prefix.lower()}{each})" if other else label
        return labels

    def name(self, row: int) -> str:
        """The user's own name for it, or else a contender's label, or else its number."""
        plan, recorded = self._recorded
        record = self.inputs.study.history.record
        if plan and record and row == recorded and record.named_by_user and self.prefix:
            return plan.name
        labelled = row in self.labels and not self.model.own_names
        return self.labels[row] if labelled else self.prefix + self.front.ids[row]

    def called(self, row: int) -> str:
        """Its name as it stands in a sentence."""
        name = self.name(row)
        return name if name == self.prefix + self.front.ids[row] else f"“{name}”"

    def full_name(self, row: int) -> str:
        """With both its id and its label."""
        name = self.prefix + self.front.ids[row]
        return f"{name} ({self.labels[row]})" if row in self.labels else name

    def named(self, rows: Sequence[int]) -> Alternatives:
        return replace(self.front.take(rows), names=tuple(map(self.name, rows)))

    def fine_tunes(self, row: int) -> int | None:
        return fine_tunes(self.landscape, self.recommendation, row)

    def rivals_of(self, row: int) -> list[int]:
        return rivals_of(self.landscape, self.recommendation, row)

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
        landscape = self.landscape.unnarrowed or self.landscape
        return standing(landscape, record, score) if record and score else None

    def plan_called(self, name: str) -> ChosenPlan | None:
        """Anything that can be chosen, by its id."""
        if self.recorded_plan and name == self.recorded_plan.id:
            return self.recorded_plan
        if name in self.front.row_of:
            return self._on_front(self.front.row_of[name])
        return next((p for p in obvious_plans(self.inputs) if name in (p.id, p.name)), None)

    @cached_property
    def choice(self) -> ChosenPlan | None:
        """What the user has chosen: the preference `choice`, or else the recorded plan."""
        name = self.preferences.choice
        return self.recorded_plan if name is None else self.plan_called(name)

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
        stakeholders = self.preferences.stakeholders
        return compromise(self.landscape, stakeholders) if stakeholders else None

    @property
    def drawn_values(self) -> Array | None:
        """The shortlist's criteria under each of the model's draws."""
        return _draws(
            self.landscape.unnarrowed or self.landscape, self.inputs, tuple(self.shortlist)
        )

    @cached_property
    def shortlist_draws(self) -> Array | None:
        """The shortlist's scores (down) under each of the model's draws (across)."""
        if len(self.shortlist) < 2 or self.drawn_values is None:
            return None
        return scores_by_draw(self.landscape, self.recommendation.weights, self.drawn_values)

    @property
    def acceptability(self) -> Acceptability | None:
        """The chances of each rank, if any of the user's own figures are uncertain."""
        weights = (
            tuple(self.recommendation.weights.tolist()) if self.recommendation.weighted else None
        )
        return _acceptability(self.landscape, self.inputs, weights)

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

    def plan(self, row: int | None = None) -> pd.DataFrame:
        plan = self.subject if row is None else self._on_front(row)
        if self.model.plan:
            return self.model.plan(plan.problem, self.solution, plan.decision)
        parts: dict[str, Any] = dict(self.model.decision(plan.problem, plan.decision))
        shown = [json.dumps(v) if isinstance(v, list | dict) else v for v in parts.values()]
        return pd.DataFrame([shown], columns=list(parts))
