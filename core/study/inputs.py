"""A study's inputs as its model sees them: settings, tables, and the problem they make."""

from __future__ import annotations

import contextlib
import copy
import json
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.column_settings import check_picked
from ..base.errors import InputError, message_of
from ..base.settings import Settings
from ..base.validation import validate
from ..base.words import listing
from ..decide.landscape import Landscape, landscape_of
from ..decide.preferences import Framing
from ..front.alternatives import Criterion, told_apart
from ..front.limits import Limits, Requirement
from ..front.results import Baselines, Evidence, Solution
from ..model import Model, Specifications
from ..tables.factors import Factor, multiplied
from ..tables.formats.saved_frames import is_frame
from ..tables.reader import peek, read_table
from ..tables.spec import ReadOptions, Table, TableSpec
from . import rereading
from .blob import is_fingerprint
from .magnitudes import check_settings, check_table
from .migration.results import migrated
from .packing import Packed, unpack_evidence, unpack_own_plan, unpack_solution
from .placeholders import Placeholder, borrowed_question, is_example, notice, placeholders
from .provenance import (
    OWN_PLAN,
    digest,
    holds,
    model_for,
    provenance_of,
    sources,
    specs_of,
)
from .saved_tables import pack_table, unpack_table
from .study import Blob, ResultName, SavedResult, SavedTable, Study, TableFile

AnyModel = Model[Any, Any]


class MissingTable(InputError):
    _kind = "missing_table"


@dataclass(frozen=True, eq=False)
class Inputs:
    """Equal inputs hash alike whatever their weights and results, so they make cache keys."""

    model: AnyModel
    study: Study
    factors: tuple[Factor, ...] = ()
    """What a scenario multiplies. They are never saved."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", model_for(self.model, self.study))
        object.__setattr__(self, "study", migrated(self.model, self.study))

    @cached_property
    def _key(self) -> tuple[object, ...]:
        files = tuple((file.filename, file.example) for file in self.study.tables.values())
        return id(self.model), self.provenance, files, self.factors, tuple(self._superseded)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Inputs) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def provenance(self) -> str:
        return provenance_of(self.study)

    def digest(self, name: ResultName) -> str:
        """Changes exactly when this result would."""
        return digest(self.model, self.provenance, name)

    @cached_property
    def settings(self) -> Settings:
        return validate(self.model.settings, self.study.settings)

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        """The solution's, if there is one, since those may carry units from the tables."""
        solution = self.solution
        return (
            solution.alternatives.criteria
            if solution
            else told_apart(self.model.criteria(self.settings))
        )

    @cached_property
    def specs(self) -> dict[str, TableSpec]:
        return specs_of(self.model, self.settings)

    @property
    def own_decision(self) -> Array | None:
        """The decision that the user's own plan describes, if there is one."""
        if self.model.own_plan is None or OWN_PLAN not in self.study.tables:
            return None
        if not (self.model.listed or self.current("own_plan")):
            check_table(self.table(OWN_PLAN), self.specs[OWN_PLAN])
        return self.model.own_plan.decision(self.problem, self.table(OWN_PLAN))

    @property
    def limits(self) -> Limits:
        return Limits.of(self.study.preferences.limits, self.criteria)

    def landscape(self, keep: tuple[str, ...] = ()) -> Landscape | None:
        """Before any pairwise comparison. None without a front, or if the limits leave nothing."""
        framing = self.study.preferences.framing().model_dump_json(exclude={"pairwise_comparisons"})
        if (solution := self.solution) is None:
            return None
        surest = self.surest(solution, self.limits) if self.model.specifications else None
        thin = not self.model.lists_all
        return _landscape(solution, framing, self.requirements, thin, keep, surest)

    @property
    def specifications(self) -> Specifications[Any] | None:
        """The model's, if this study gives any."""
        own = self.model.specifications
        return own if own and own.given(self.problem) else None

    def surest(self, solution: Solution, limits: Limits) -> int | None:
        """The solution's row, within the limits, that is likeliest to meet the specifications."""
        if not self.specifications:
            return None
        rows = np.flatnonzero(limits.met_by(solution.alternatives.values))
        return int(rows[chances_in_spec(self, solution)[rows].argmax()]) if len(rows) else None

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        given = self.model.requirements
        return tuple(given(self.problem)) if given else ()

    @property
    def plans_key(self) -> tuple[object, ...]:
        """Equal for as long as every id names the same plan."""
        results = self.current("solution"), self.current("own_plan")
        return self.digest("solution"), *(each and each.arrays.digest for each in results)

    def table(self, name: str) -> Table:
        """As the file reads, unless a current result was computed from another reading of it."""
        saved = next((each for each in self._superseded if each.name == name), None)
        table = unpack_table(saved) if saved else read(self.study.tables[name], self.specs[name])
        for each in self.factors:
            table = multiplied(table, self.specs[name], each) if each.table == name else table
        return table

    def saved(self, name: ResultName, packed: Packed) -> SavedResult:
        """A new result, with these inputs and the tables that it rests on."""
        names = sources(self.model, self.provenance, name)
        tables = (pack_table(each, self.table(each)) for each in names)
        return SavedResult(self.provenance, *packed, tuple(filter(None, tables)))

    @cached_property
    def _superseded(self) -> dict[SavedTable, str]:
        """The current results' tables whose files now read differently, each with what changed."""
        found: dict[str, tuple[SavedTable, str]] = {}
        for name in sorted(self.study.results, key=lambda name: name != "solution"):
            result = self.current(name)
            if not (result and result.tables):
                continue
            specs = sources(self.model, result.provenance, name)
            for saved in result.tables:
                if saved.name in specs and saved.name not in found:
                    file = self.study.tables[saved.name]
                    found[saved.name] = saved, _change(saved, *_as_key(file, specs[saved.name]))
        return {saved: change for saved, change in found.values() if change}

    @property
    def outdated(self) -> tuple[str, ...]:
        """Warnings, if the saved results rest on a reading of the tables that is no longer ours."""
        ending = f"{rereading.CAUTION} {rereading.ADVICE}"
        return tuple(f"{change} {ending}" for change in self._superseded.values())

    def rests_on_old_reading(self, result: SavedResult) -> bool:
        return not self._superseded.keys().isdisjoint(result.tables)

    def afresh(self) -> Inputs:
        """These inputs as they read today, without any results that rest on another reading."""
        if not self.outdated:
            return self
        study = self.study
        results = {
            name: each
            for name, each in study.results.items()
            if not self.rests_on_old_reading(each)
        }
        if "solution" in study.results.keys() - results.keys():
            unnumbered = study.preferences.changed(
                shortlist=None, choice=None, labels={}, reason=""
            )
            study = replace(study, preferences=unnumbered)
        return Inputs(self.model, replace(study, results=results))

    @property
    def tables(self) -> dict[str, Table]:
        """The user's own plan counts once it is scored, so that a fault in it blocks nothing else."""
        given = self.study.tables.keys() - (
            {OWN_PLAN} if self.current("own_plan") is None else set()
        )
        return {name: self.table(name) for name in self.specs if name in given}

    @property
    def understood(self) -> list[str]:
        """A sentence for each table whose reading was weighed."""
        return [table.understood for table in self.tables.values() if table.understood]

    @property
    def missing(self) -> list[TableSpec]:
        given = self.study.tables
        return [spec for spec in self.specs.values() if spec.required and spec.name not in given]

    @property
    def problem(self) -> Any:
        if not (self.missing or self.current("solution")):
            _check_magnitudes(self)
        return _prepare(self)

    @property
    def caveat(self) -> str:
        """What must be said if any of the data is the example's."""
        tables = {name: file for name, file in self.study.tables.items() if name != OWN_PLAN}
        borrowed = [name for name, file in tables.items() if file.example and name in self.specs]
        if not self.model.example.tables:
            said = (
                f"Settings that you have not changed are the example's. {self.model.example.caveat}"
            )
            return said if is_example(self.model, self.study) or self.placeholders else ""
        examples = (
            self.model.examples.get(tables[n].example_key, self.model.example) for n in borrowed
        )
        caveats = " ".join(dict.fromkeys(each.caveat for each in examples))
        if len(borrowed) in (0, len(tables)):
            return caveats
        titles = listing(self.specs[name].title.lower() for name in borrowed)
        return f"Your data is mixed with example data ({titles}). {caveats}"

    @property
    def placeholders(self) -> tuple[Placeholder, ...]:
        """The figures of a user's study that are still a default or an example's."""
        if is_example(self.model, self.study):
            return ()
        found = placeholders(self.model, self.study)
        with contextlib.suppress(InputError):  # until the problem is sound, any of them may matter
            idle = self.model.unused_settings(self.problem) if found else ()
            found = tuple(each for each in found if each.key not in idle)
        return found

    @property
    def made_up(self) -> str:
        """What must be said about those, and about a question that is still the example's."""
        own = not is_example(self.model, self.study)
        return notice(self.placeholders, own and borrowed_question(self.model, self.study))

    def current(self, name: ResultName) -> SavedResult | None:
        result = self.study.results.get(name)
        return result if result and self.holds(name, result) else None

    def holds(self, name: ResultName, result: SavedResult) -> bool:
        """Whether these inputs would give that result."""
        return holds(self.model, self.provenance, name, result.provenance)

    def solves_as(self, provenance: str) -> bool:
        """Whether those inputs and these have the same front."""
        return holds(self.model, self.provenance, "solution", provenance)

    def scores_as(self, provenance: str) -> bool:
        """Whether a plan that was recorded on those inputs is the same, and as good, on these."""
        return holds(self.model, self.provenance, "recorded", provenance)

    def stale(self, name: ResultName) -> bool:
        return name in self.study.results and self.current(name) is None

    @property
    def evidence(self) -> Evidence | None:
        if self.model.measure is None:
            return Evidence()
        result = self.current("evidence")
        return unpack_evidence(result) if result else None

    @property
    def solution(self) -> Solution | None:
        """With the user's own plan among its baselines, and its criteria as they are now labelled."""
        result = self.current("solution")
        labelled = _relabelled(self, result) if result else ()
        return _shown(result, self.current("own_plan"), labelled) if result else None


@lru_cache(maxsize=16)
def _landscape(
    solution: Solution,
    framing: str,
    needs: tuple[Requirement, ...],
    thin: bool,
    keep: tuple[str, ...],
    surest: int | None,
) -> Landscape | None:
    given = Framing.model_validate_json(framing)
    return landscape_of(solution, given, needs, thin=thin, keep=keep, surest=surest)


@lru_cache(maxsize=8)
def chances_in_spec(inputs: Inputs, solution: Solution) -> Array:
    """For each of its alternatives."""
    assert inputs.model.specifications
    return inputs.model.specifications.chance(inputs.problem, solution.alternatives.decisions)


def _relabelled(inputs: Inputs, result: SavedResult) -> tuple[Criterion, ...]:
    """The criteria whose unit a setting, such as the currency, has changed since the search."""
    if is_fingerprint(result.provenance) or result.provenance == inputs.provenance:
        return ()
    then = validate(inputs.model.settings, json.loads(result.provenance)[2])
    units = {each.name: each.unit for each in inputs.model.criteria(then)}
    now = inputs.model.criteria(inputs.settings)
    return tuple(each for each in now if each.unit != units.get(each.name))


@lru_cache(maxsize=16)
def _shown(
    result: SavedResult, own: SavedResult | None, labelled: tuple[Criterion, ...]
) -> Solution:
    solution = unpack_solution(result)
    baselines = Baselines.like(solution.baselines) if solution.baselines else None
    if own:
        baselines = baselines.plus(unpack_own_plan(own)) if baselines else unpack_own_plan(own)
    units = {each.name: each.unit for each in labelled}
    criteria = tuple(
        replace(each, unit=units[each.name]) if each.name in units else each
        for each in solution.alternatives.criteria
    )
    return replace(
        solution,
        alternatives=replace(solution.alternatives, criteria=criteria),
        baselines=replace(baselines, criteria=criteria) if baselines else None,
    )


def read(file: TableFile, spec: TableSpec) -> Table:
    return _read(*_as_key(file, spec))


def _as_key(file: TableFile, spec: TableSpec) -> tuple[Blob, str, TableSpec, str]:
    return file.blob, file.filename, spec, file.options.model_dump_json()


def _read(blob: Blob, filename: str, spec: TableSpec, options: str) -> Table:
    if isinstance(found := _table_or_error(blob, filename, spec, options), InputError):
        raise copy.copy(found)
    return found


@lru_cache(maxsize=24)
def _table_or_error(blob: Blob, filename: str, spec: TableSpec, options: str) -> Table | InputError:
    """A question takes many readings to work out, and a page asks for it several times."""
    try:
        return read_table(blob.content, filename, spec, ReadOptions.model_validate_json(options))
    except InputError as error:
        return copy.copy(error)  # without the frames that its traceback holds


@lru_cache(maxsize=24)
def _change(saved: SavedTable, blob: Blob, filename: str, spec: TableSpec, options: str) -> str:
    return rereading.difference(saved, partial(_read, blob, filename, spec, options), spec)


def peeked(file: TableFile, sheet: str = "", spec: TableSpec | None = None) -> Table:
    """The file's cells as text, whatever its model makes of them."""
    options = file.options.model_copy(update={"sheet": sheet} if sheet else {})
    layout = spec if spec and (spec.trade_study or is_frame(file.blob.content)) else None
    return _peek(file.blob, file.filename, options.model_dump_json(), layout)


@lru_cache(maxsize=8)
def _peek(blob: Blob, filename: str, options: str, spec: TableSpec | None) -> Table:
    return peek(blob.content, filename, ReadOptions.model_validate_json(options), spec)


@lru_cache(maxsize=12)
def _check_magnitudes(inputs: Inputs) -> None:
    if not inputs.model.listed:
        check_settings(inputs.settings)
    for name, spec in inputs.specs.items():
        if name in inputs.study.tables and name != OWN_PLAN:
            check_table(inputs.table(name), spec)


@lru_cache(maxsize=12)
def _prepare(inputs: Inputs) -> Any:
    if missing := inputs.missing:
        names = listing(f"{spec.name} ({spec.title})" for spec in missing)
        raise MissingTable(f"This study still needs a table: {names}.", table=missing[0].name)
    files = inputs.study.tables
    tables = {
        name: inputs.table(name) for name in inputs.specs if name in files and name != OWN_PLAN
    }
    for name, table in tables.items():
        check_picked(inputs.settings, name, table.source, table.headers, table.mapping)
    try:
        return inputs.model.prepare(inputs.settings, tables)
    except InputError as error:
        borrowed = [name for name in tables if files[name].example]
        if (
            error.kind in ("setting", "table")
            and error.table in borrowed
            and len(borrowed) < len(tables)
        ):
            fix = "Replace it" if inputs.specs[error.table].required else "Replace or remove it"
            source = files[error.table].filename
            raise error.reworded(
                message_of(error), f" {source} still holds the example's data. {fix}."
            ) from None
        raise
