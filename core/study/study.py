"""The study: everything about one decision, as a value that is replaced and never changed."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from ..decide.preferences import Preferences
from ..tables.spec import ReadOptions

ResultName = Literal["evidence", "solution", "comparison", "tuning", "own_plan", "what_if"]


@dataclass(frozen=True, eq=False)
class Blob:
    """Bytes that compare and hash by their digest, so that they make cheap cache keys."""

    content: bytes = field(repr=False)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Blob) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)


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

    def preferring(self, /, **changes: Any) -> Study:
        return replace(self, preferences=self.preferences.changed(**changes))

    def confirming(self, keys: Iterable[str]) -> Study:
        return replace(self, confirmed=self.confirmed.union(keys))

    def with_table(self, name: str, file: TableFile | None) -> Study:
        tables = {**self.tables, name: file}
        return replace(self, tables={key: each for key, each in tables.items() if each})
