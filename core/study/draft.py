"""Edits to a study's inputs, held back until they make sense together."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from ..base.errors import InputError
from ..tables.spec import Table
from .edits import with_answer, with_settings
from .history.successors import check_succession
from .inputs import AnyModel, Inputs
from .migration.results import migrated
from .placeholders import dates_given
from .provenance import OWN_PLAN
from .study import Study, TableFile


@dataclass(frozen=True)
class Draft:
    """A smaller stock may need a smaller demand, and neither edit is valid without the other."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, TableFile | None] = field(default_factory=dict)
    """None removes a table."""

    @classmethod
    def of(cls, study: Study, overrides: Mapping[str, Any]) -> Draft:
        """From whatever `--set` takes, where a key that starts with a table's name is a reading option."""
        settings, tables = {}, dict[str, TableFile]()
        for key, value in overrides.items():
            name, _, option = key.partition(".")
            if option and name in study.tables:
                tables[name] = with_answer(tables.get(name, study.tables[name]), option, value)
            else:
                settings[key] = value
        return cls(settings, tables)

    def __bool__(self) -> bool:
        return bool(self.settings or self.tables)

    def plus(self, later: Draft) -> Draft:
        return Draft({**self.settings, **later.settings}, {**self.tables, **later.tables})

    def without(self, other: Draft) -> Draft:
        return Draft(
            {key: value for key, value in self.settings.items() if key not in other.settings},
            {key: value for key, value in self.tables.items() if key not in other.tables},
        )

    def over(self, study: Study) -> Study:
        """`study` with these edits, unchecked."""
        for name, file in self.tables.items():
            study = study.with_table(name, file)
        return replace(study, settings={**study.settings, **self.settings})

    def applied(self, model: AnyModel, study: Study) -> Study:
        """`study` with these edits. Raises `InputError` if they are bad, or break a sound study."""
        edited = self.over(migrated(model, study))
        edited = with_settings(model, edited, {}) if self.settings else edited
        edited = edited.confirming(self.settings)
        inputs = Inputs(model, edited)
        for name, file in self.tables.items():
            if file and file != study.tables.get(name):
                checked_table(inputs, study, name)
                edited = edited.confirming(() if file.example else dates_given(name, file))
        if fault(Inputs(model, study)) is None and (error := fault(inputs)):
            raise error
        if self.tables.get(OWN_PLAN):
            _ = inputs.own_decision
        edited = replace(edited, preferences=edited.preferences.only(inputs.criteria))
        arrived = self.tables and model.proposals and not _is_all_own(Inputs(model, study))
        return with_proposals(model, edited) if arrived else edited


def _is_all_own(inputs: Inputs) -> bool:
    return not inputs.missing and not any(
        file.example and inputs.specs[name].required for name, file in inputs.study.tables.items()
    )


def with_proposals(model: AnyModel, study: Study) -> Study:
    """With the settings that its tables suggest, if those are all there and the user's own."""
    inputs = Inputs(model, study)
    with contextlib.suppress(InputError):  # what is wrong is said where the tables are read
        if inputs.model.proposals and _is_all_own(inputs):
            return with_settings(model, study, _proposals(inputs))
    return study


@lru_cache(maxsize=2)
def _proposals(inputs: Inputs) -> Mapping[str, Any]:
    assert inputs.model.proposals
    return inputs.model.proposals(inputs.settings, inputs.tables)


def checked_table(drafted: Inputs, saved: Study, name: str) -> Table:
    """A drafted table, once nothing is left to ask about how it follows the saved one."""
    file, earlier = drafted.study.tables[name], saved.tables.get(name)
    if earlier and earlier.blob != file.blob:
        check_succession(file, earlier, drafted.specs[name])
    return drafted.table(name)


def fault(inputs: Inputs) -> InputError | None:
    """What keeps these inputs from being solved, if anything does."""
    try:
        _ = inputs.problem
    except InputError as error:
        return error
    return None
