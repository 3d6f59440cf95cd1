"""The history as a value. It is only ever added to.

Entries are small, and name whatever is large by its digest. Those files are read only when they
are asked for, so a long history does not slow the opening of a study.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, Field, StringConstraints

from ...base.errors import InputError
from ...base.settings import Record
from ...base.words import count
from ...decide.preferences import Preferences
from ..blob import Blob, Digest, Provenance

PlanKind = Literal["front", "obvious", "own"]


class InputChange(Record):
    """How one setting or table differs between two revisions."""

    kind: Literal["setting", "table"]
    name: str
    text: str
    before: Any = None
    """A setting's value, or the name of a table's file."""
    after: Any = None
    added: int = 0
    removed: int = 0
    altered: int = 0


class RecordedDecision(Record):
    name: str
    named_by_user: bool = False
    """Otherwise its name is a number or a contender's label, which a new front gives to another."""
    id: str
    kind: PlanKind
    description: str = ""
    reason: str
    recorded_by: Annotated[str, StringConstraints(max_length=200)] = ""
    recorded_at: AwareDatetime | None = None
    """None for a choice that a study of format 1 or 2 held, since those kept no date."""
    values: dict[str, float]
    ranges: dict[str, tuple[float, float]] = Field(default_factory=dict)
    chance_in_spec: float | None = None
    broken_rules: tuple[str, ...] = ()
    preferences: Preferences
    weights: dict[str, float]
    weights_given: bool
    """Otherwise they are those that suited the plan best, among all that were in play."""
    per_unit: dict[str, float]
    """The desirability of one unit of each criterion, which turns `weights` into real units."""
    power: float = Field(default=1.0, gt=0, le=1)
    """Below 1, it was diminishing returns that made it the best. See `Priorities`."""
    desirability: dict[str, float] = Field(default_factory=dict)
    """The plan's own, which says where it stood on each curve."""
    efficiency: float | None = None
    revision: int = Field(ge=1)
    provenance: Provenance
    decision: Digest
    """The model's JSON for it."""
    plan: Digest | None
    """The action plan as CSV. None if a format-2 study had lost the inputs that would give it."""
    document: Digest
    """With `arrays`, its `Rescored` under the inputs of `provenance`."""
    arrays: Digest

    @property
    def needs(self) -> list[str]:
        return [self.decision, self.document, self.arrays, *filter(None, [self.plan])]


class Check(Record):
    """How a recorded decision fared in one revision."""

    decision: int
    values: dict[str, float] | None
    stands: bool


class Revision(Record):
    kept_at: AwareDatetime
    provenance: Provenance
    solved: bool
    state: Digest
    """Equal for revisions with the same inputs, front and preferences."""
    changes: tuple[InputChange, ...] = ()
    """Since the revision before it."""
    restores: int | None = Field(default=None, ge=1)
    """The revision to which it went back."""
    notes: tuple[str, ...] = ()
    weights: dict[str, float] | None = None
    per_unit: dict[str, float] = Field(default_factory=dict)
    """The scale that `weights` stand on."""
    check: Check | None = None
    manifest: Digest
    members: tuple[Digest, ...]

    @property
    def needs(self) -> list[str]:
        return [self.manifest, *self.members]


@dataclass(frozen=True)
class History:
    """Decisions and revisions are counted from 1, oldest first."""

    decisions: tuple[RecordedDecision, ...] = ()
    revisions: tuple[Revision, ...] = ()
    files: Mapping[str, Callable[[], Blob]] = field(default_factory=dict, compare=False, repr=False)
    """By digest."""
    later: tuple[int, int] = field(default=(0, 0), compare=False)
    """For an earlier revision that was opened: how many revisions and decisions came after it."""

    @property
    def record(self) -> RecordedDecision | None:
        """The decision in force."""
        return self.decisions[-1] if self.decisions else None

    @property
    def needs(self) -> list[str]:
        entries: list[RecordedDecision | Revision] = [*self.decisions, *self.revisions]
        return list(dict.fromkeys(digest for entry in entries for digest in entry.needs))

    def blob(self, digest: str) -> Blob:
        if digest not in self.files:
            raise InputError("This study's history is damaged: one of its files is missing.")
        return self.files[digest]()

    def revision(self, number: int) -> Revision:
        if not (isinstance(number, int) and 1 <= number <= len(self.revisions)):
            raise InputError(
                f"There is no revision {number}. This study has "
                f"{count(len(self.revisions), 'revision')}."
            )
        return self.revisions[number - 1]

    def plus(self, entry: RecordedDecision | Revision, blobs: Iterable[Blob]) -> History:
        files = {blob.digest: partial(_itself, blob) for blob in blobs} | dict(self.files)
        if isinstance(entry, Revision):
            return replace(self, revisions=(*self.revisions, entry), files=files)
        return replace(self, decisions=(*self.decisions, entry), files=files)


def _itself(blob: Blob) -> Blob:
    return blob


def now() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)
