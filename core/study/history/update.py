"""Updating a study: new files and settings go in, and what was there before is kept."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...base.errors import InputError
from ...base.words import listing
from ...tables.spec import ReadOptions
from ...tables.writer import to_csv
from ..decision import Decision
from ..edits import with_overrides, with_settings
from ..inputs import AnyModel, Inputs
from ..placeholders import DATES
from ..provenance import OWN_PLAN, table_digest
from ..study import Blob, Study, TableFile
from .appending import REPEATS, appended
from .recording import local_user, with_choice_recorded
from .rescoring import record_waits, saved_score
from .revisions import annotated, kept
from .standing import per_unit_of
from .successors import check_succession, successor


@dataclass(frozen=True)
class Update:
    replacing: Mapping[str, TableFile] = field(default_factory=dict)
    appending: Mapping[str, TableFile] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """As in `with_overrides`, and the answer `repeats`."""

    def applied(self, inputs: Inputs) -> tuple[Study, list[str]]:
        """The study with the new inputs, and notes on them. Raises `InputError` if they are bad."""
        model, before = inputs.model, inputs.study
        repeats = {k: v for k, v in self.settings.items() if k.rpartition(".")[2] == REPEATS}
        answers = {k: v for k, v in self.settings.items() if k not in repeats}
        own = {k: v for k, v in answers.items() if k in model.settings.model_fields}
        specs = Inputs(model, with_settings(model, before, own)).specs
        if unknown := [name for name in (*self.replacing, *self.appending) if name not in specs]:
            raise InputError(
                f"The {model.name} model has no table called {unknown[0]}. "
                f"Known: {', '.join(specs)}."
            )
        if both := self.replacing.keys() & self.appending.keys():
            raise InputError(f"The table {listing(both)} cannot be both replaced and extended.")
        study, notes = before, list[str]()
        for name, file in {**self.replacing, **self.appending}.items():
            earlier = before.tables.get(name)
            study = study.with_table(
                name, successor(file, earlier, specs[name]) if earlier else file
            )
        study = with_overrides(model, study, answers)
        for name in (each for each in (*self.replacing, *self.appending) if each in before.tables):
            earlier, file = before.tables[name], study.tables[name]
            check_succession(file, earlier, specs[name])
            if name in self.appending:
                answer = repeats.get(f"{name}.{REPEATS}", repeats.get(REPEATS))
                file, said = appended(earlier, file, specs[name], answer)
                study, notes = study.with_table(name, file), [*notes, *said]
            if (
                file.blob != earlier.blob
                and file.options.as_of == earlier.options.as_of is not None
            ):
                notes.append(
                    f"{file.filename}: the records are still taken to run to {file.options.as_of}. "
                    f"If they now run later, change {name}.as_of ({DATES['as_of']})."
                )
        after = Inputs(model, study)
        problem = after.problem
        with contextlib.suppress(InputError):  # the earlier inputs may be what is being mended
            if (score := saved_score(inputs)) and score.plan:
                notes += model.update_notes(inputs.problem, problem, score.plan.decisions[0])
        if OWN_PLAN not in {*self.replacing, *self.appending} and (note := _lapsed_plan(after)):
            after, notes = Inputs(model, study.with_table(OWN_PLAN, None)), [*notes, note]
        return _with_known_criteria(after, notes)


def _lapsed_plan(inputs: Inputs) -> str:
    """Why the user's own plan does not come along to the new inputs, if it does not."""
    file, record = inputs.study.tables.get(OWN_PLAN), inputs.study.history.record
    if file is None or (inputs.current("own_plan") and not record_waits(inputs)):
        return ""
    if (
        record
        and record.kind == "own"
        and table_digest(record.provenance, OWN_PLAN) == file.blob.digest
    ):
        return f"{file.filename} is the recorded plan, and so is not scored a second time."
    try:
        _ = inputs.own_decision
    except InputError as error:
        return (
            "Your own plan does not fit the new inputs, so it stays with the revision before. "
            f"{str(error).splitlines()[0]}"
        )
    return ""


def _with_known_criteria(inputs: Inputs, notes: list[str]) -> tuple[Study, list[str]]:
    study = inputs.study
    preferences = study.preferences.only(inputs.criteria)
    if preferences != study.preferences:
        notes = [*notes, "The limits and priorities on criteria that were removed have gone too."]
    return replace(study, preferences=preferences), notes


def revised(model: AnyModel, before: Study, after: Study, *, always: bool = False) -> Study:
    """`after`, with `before` in its history if a table is replaced or a decision is recorded.

    Its weights are then marked to keep their meaning on the next front.
    """
    if after.history != before.history or (
        not always and (before.tables, before.settings, before.seed)
        == (after.tables, after.settings, after.seed)
    ):  # fmt: skip
        return after
    then, now = Inputs(model, before), Inputs(model, after)
    replaced = [
        name
        for name, file in before.tables.items()
        if name != OWN_PLAN and (name not in after.tables or after.tables[name].blob != file.blob)
    ]
    solved, stale = then.solution is not None, not now.solves_as(then.provenance)
    decided = before.history.record is not None
    if always or replaced or (decided and solved and stale):
        after = replace(after, history=kept(then).history)
    if not (solved and stale):
        return after
    # Weights that were tried on an example say nothing of what the user's own figures are worth.
    left_example = [
        before.tables[name].example and not (name in after.tables and after.tables[name].example)
        for name in replaced
    ]
    meant = always or decided or not (left_example and all(left_example))
    was = before.preferences.only(now.criteria)
    same = (was.weights, was.worth) == (after.preferences.weights, after.preferences.worth)
    return replace(after, weighed_on=per_unit_of(then) if meant and same else {})


def updated(
    before: Inputs, after: Study, notes: Sequence[str], solve: Callable[[Inputs], Inputs]
) -> tuple[Inputs, int]:
    """The solved study with both states in its history, and the number of the earlier one."""
    study = revised(before.model, before.study, after, always=True)
    since = len(study.history.revisions)
    inputs = solve(Inputs(before.model, study))
    study = kept(inputs)
    if len(study.history.revisions) > since:
        study = annotated(study, notes=tuple(notes))
    return Inputs(before.model, study), since


def ready_to_update(inputs: Inputs, solve: Callable[[Inputs], Inputs]) -> Inputs:
    """A choice or weights mean something only on the front that they were given for."""
    preferences = inputs.study.preferences
    unsolved = "solution" not in inputs.study.results
    if unsolved and (preferences.choice or preferences.weights or preferences.stakeholders):
        inputs = solve(inputs)
    return Inputs(inputs.model, with_choice_recorded(inputs, local_user()))


def followed_up(decision: Decision) -> Study:
    """The next revision, once the chosen plan is acted on. It has yet to be solved."""
    model, before, plan = decision.model, decision.inputs.study, decision.subject
    assert model.follow_up
    settings, tables = model.follow_up.inputs(plan.problem, plan.decision)
    study = before
    for name, frame in tables.items():
        file = TableFile(f"{name}.csv", Blob(to_csv(frame)), ReadOptions(decimal="."))
        # A new table is made from the others, and so is an example's if they all are.
        origins = [before.tables[name]] if name in before.tables else [*before.tables.values()]
        if all(each.example for each in origins):
            file = replace(file, example=True, example_key=origins[0].example_key)
        study = study.with_table(name, file)
    if decision.record and (rest := model.follow_up.rest_of_plan):
        study = replace(
            study, rest_of_plan=(len(before.history.decisions), study.tables[rest].blob)
        )
    return revised(model, before, with_settings(model, study, settings), always=True)
