"""The recorded plan under today's inputs: read back by its names, and scored as the front is."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.validation import validate
from ...base.words import finder
from ...front.alternatives import Alternatives, Criterion
from ...front.results import Baselines, Evidence, Scores
from ...jobs.run import Run
from ...tables.spec import ReadOptions, Table
from ..blob import is_fingerprint
from ..inputs import Inputs, read
from ..packing import Rescored, unpack_rescored
from ..provenance import OWN_PLAN
from ..study import Blob, SavedResult, TableFile
from .entries import History, RecordedDecision


def as_recorded(history: History, record: RecordedDecision) -> SavedResult:
    """Its score under the inputs that it was recorded on."""
    return SavedResult(
        record.provenance, history.blob(record.document), history.blob(record.arrays)
    )


def criteria_of(history: History, record: RecordedDecision) -> tuple[Criterion, ...]:
    plan = unpack_rescored(as_recorded(history, record)).plan
    return plan.criteria if plan else ()


def saved_score(inputs: Inputs) -> Rescored | None:
    """None if nothing is recorded, or if it has yet to be scored under these inputs."""
    history, result = inputs.study.history, inputs.current("recorded")
    if history.record is None:
        return None
    if result and unpack_rescored(result).number == len(history.decisions):
        return unpack_rescored(result)
    if history.record.plan and inputs.scores_as(history.record.provenance):
        return unpack_rescored(as_recorded(history, history.record))
    return None


def record_waits(inputs: Inputs) -> bool:
    return inputs.study.history.record is not None and saved_score(inputs) is None


def plan_in_force(inputs: Inputs) -> Blob | None:
    """The recorded action plan, or what a follow-up has left of it."""
    history, rest = inputs.study.history, inputs.study.rest_of_plan
    if rest and rest[0] == len(history.decisions):
        return rest[1]
    return history.blob(history.record.plan) if history.record and history.record.plan else None


def read_back(inputs: Inputs, plan: Blob) -> tuple[Table, Mapping[str, bool]]:
    """The rows of the recorded plan that still apply, and what is gone."""
    record = inputs.study.history.record
    return _read_back(inputs, plan, record.provenance if record else inputs.provenance)


@lru_cache(maxsize=8)
def _read_back(inputs: Inputs, plan: Blob, provenance: str) -> tuple[Table, Mapping[str, bool]]:
    own, spec = inputs.model.own_plan, inputs.specs[OWN_PLAN]
    assert own
    # The model decides what becomes of a row that is now past the end of the plan.
    columns = tuple(replace(each, maximum=None) for each in spec.columns)
    spec = replace(spec, columns=columns) if own.remaining else spec
    if len(plan.content.splitlines()) < 2:  # the plan is to do nothing, which no file can say
        return Table(pd.DataFrame(columns=[each.name for each in columns]), "the plan"), {}
    options = ReadOptions(decimal=".", delimiter=",", encoding="utf-8-sig", header_row=1)
    table = read(TableFile(f"the recorded {inputs.model.noun}", plan, options), spec)
    if own.moved_on and not is_fingerprint(provenance):
        then = validate(inputs.model.settings, json.loads(provenance)[2])
        table = own.moved_on(then, inputs.problem, table)
    return own.remaining(inputs.problem, table) if own.remaining else (table, {})


def rescored(inputs: Inputs, evidence: Evidence, found: Alternatives, run: Run) -> Rescored:
    """`found` are the alternatives of the new solution."""
    model, history = inputs.model, inputs.study.history
    record, number, plan = history.record, len(history.decisions), plan_in_force(inputs)
    assert record

    def scored(name: str, decision: Array, scores: Scores, gone: Mapping[str, bool]) -> Rescored:
        return Rescored(number, Baselines.of(found.criteria, {name: decision}, scores), gone)

    if plan is None:
        return Rescored(
            number, None, fault="the study no longer had the inputs that it was made on"
        )
    if OWN_PLAN not in inputs.specs or (model.own_names and record.kind == "front"):
        row = _row_among(inputs, found, record)
        if row is not None:
            return scored(found.ids[row], found.decisions[row], Scores(found.values[[row]]), {})
        if model.own_names and record.named_by_user:
            return Rescored(number, None, {record.id: True})
        return Rescored(number, None, fault=f"no {model.noun} that was found is the same one")
    assert model.own_plan and model.score
    gone: Mapping[str, bool] = {}
    try:
        table, gone = read_back(inputs, plan)
        decision = np.asarray(model.own_plan.decision(inputs.problem, table))
        with threadpool_limits(1):
            scores = model.score(inputs.problem, evidence, decision[None], run)
        return scored(record.id, decision, scores, gone)
    except InputError as error:
        return Rescored(number, None, gone, str(error).splitlines()[0].removesuffix("."))


def _row_among(inputs: Inputs, found: Alternatives, record: RecordedDecision) -> int | None:
    """By its name, or else as the one alternative that decides the same."""
    model, problem = inputs.model, inputs.problem
    if model.own_names and record.named_by_user:
        row = found.row_of.get(record.id)
        row = finder(found.ids)(record.id) if row is None else row
        return None if row is None or found.ids[row] in model.numbered(problem) else row
    wanted = json.loads(inputs.study.history.blob(record.decision).content)
    then = [record.values.get(each.name, np.nan) for each in found.criteria]

    def same(rows: Any) -> list[int]:
        decisions = ((row, model.decision(problem, found.decisions[row])) for row in rows)
        return [int(row) for row, each in decisions if json.loads(json.dumps(each)) == wanted]

    if unchanged := same(np.flatnonzero((found.values == then).all(axis=1))):
        return unchanged[0]
    rows = same(range(len(found))) if wanted else []
    return rows[0] if len(rows) == 1 else None
