"""The study: everything about one decision, as a value that is replaced and never changed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ..decide.preferences import Preferences
from ..tables.spec import ReadOptions
from .blob import Blob as Blob
from .history.entries import History

ResultName = Literal[
    "evidence", "solution", "comparison", "tuning", "own_plan", "recorded", "what_if"
]


@dataclass(frozen=True)
class TableFile:
    """A file as the user gave it, so that it can be read again with other answers."""

    filename: str
    blob: Blob
    options: ReadOptions = field(default_factory=ReadOptions)
    example: bool = False
    """It is the example's data, or was edited from it."""
    example_key: str = ""
    """The key of that example, if the model has several."""


@dataclass(frozen=True)
class SavedTable:
    """A table as it was read for a result."""

    name: str
    document: Blob
    arrays: Blob


@dataclass(frozen=True)
class SavedResult:
    """A computed result as it is stored."""

    provenance: str
    """The inputs that it came from, as JSON. Format 1 kept only a fingerprint of them."""
    document: Blob
    arrays: Blob
    tables: tuple[SavedTable, ...] = ()
    """The tables that it was computed from, which a later reader might understand differently."""
    old_format: int | None = None
    """The study format, 1 or 2, that saved it without those, until the migration adds them."""


@dataclass(frozen=True)
class Study:
    model: str
    question: str = ""
    seed: int = 1
    settings: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, TableFile] = field(default_factory=dict)
    preferences: Preferences = field(default_factory=Preferences)
    results: Mapping[ResultName, SavedResult] = field(default_factory=dict)
    confirmed: frozenset[str] = frozenset()
    """The settings that the user has given or vouched for, even if they equal a default."""
    history: History = field(default_factory=History)
    weighed_on: Mapping[str, float] = field(default_factory=dict)
    """While new inputs await their front: each criterion's `Scaling.per_unit` on the old one."""
    rest_of_plan: tuple[int, Blob] | None = None
    """A recorded decision's number, and what a follow-up has left of its plan, as CSV."""
    bare_choice: str | None = field(default=None, compare=False)
    """A `choice` that was given before there was a front for it to name. It is never saved."""

    def preferring(self, /, **changes: Any) -> Study:
        if self.history.record and changes.get("choice", "") is None:
            changes["choice"] = ""  # to ask for no choice is not to ask for the recorded one
        study = replace(self, preferences=self.preferences.changed(**changes))
        if {"weights", "worth"} & changes.keys():
            study = replace(study, weighed_on={})
        return replace(study, bare_choice=None) if "choice" in changes else study

    def confirming(self, keys: Iterable[str]) -> Study:
        return replace(self, confirmed=self.confirmed.union(keys))

    def with_table(self, name: str, file: TableFile | None) -> Study:
        tables = {**self.tables, name: file}
        return replace(self, tables={key: each for key, each in tables.items() if each})
