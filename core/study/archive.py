"""The study as files: a manifest with tables and results beside it, and the `.dmrcs` zip of them."""

from __future__ import annotations

import io
import json
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal

from pydantic import Field, StringConstraints, model_validator

from ..base.aliases import saved_key
from ..base.errors import InputError
from ..base.settings import Record
from ..base.validation import validate
from ..base.version import VERSION
from ..decide.preferences import Preferences
from ..tables.spec import ReadOptions
from .blob import Digest, Provenance
from .history.entries import History, RecordedDecision, Revision
from .migration.manifest import upgraded
from .packing import UNPACK
from .saved_tables import unpack_table
from .study import Blob, ResultName, SavedResult, SavedTable, Study, TableFile

FORMAT = 3
MANIFEST = "study.json"
# Room for the largest table three times: as it was given, as it was read, and as a result.
MAX_BYTES = 500 << 20
MAX_UNPACKED_BYTES = 1000 << 20
MAX_SEED = 2**32 - 1


TableName = Annotated[str, StringConstraints(pattern=r"^[\w-]+$")]


class Member(Record):
    path: str
    sha256: Digest


class TableEntry(Record):
    file: Member
    filename: str
    reading: ReadOptions
    example: bool
    example_key: str = Field("", **saved_key("TableEntry", "example_key"))


class PackedEntry(Record):
    document: Member
    arrays: Member


class ResultEntry(PackedEntry):
    provenance: Provenance = Field(**saved_key("ResultEntry", "provenance"))
    tables: dict[TableName, PackedEntry] = Field(default_factory=dict)
    old_format: Literal[1, 2] | None = None


class Manifest(Record):
    format: int
    version: str = ""
    model: str
    question: str
    seed: int = Field(ge=0, le=MAX_SEED)
    settings: dict[str, Any]
    preferences: Preferences
    confirmed: list[str] = Field(default_factory=list)
    tables: dict[TableName, TableEntry]
    results: dict[ResultName, ResultEntry]
    decisions: tuple[RecordedDecision, ...] = ()
    revisions: tuple[Revision, ...] = ()
    weighed_on: dict[str, float] = Field(default_factory=dict)
    rest_of_plan: tuple[int, Member] | None = None

    @model_validator(mode="after")
    def _has_each_decisions_revision(self) -> Manifest:
        if any(each.revision > len(self.revisions) for each in self.decisions):
            raise ValueError("a recorded decision names a revision that is not there")
        return self


def to_files(study: Study) -> tuple[Manifest, dict[str, Blob]]:
    """The files are those of the present study. The history holds its own."""
    files: dict[str, Blob] = {}

    def member(path: str, blob: Blob) -> Member:
        files[path] = blob
        return Member(path=path, sha256=blob.digest)

    def ending(filename: str) -> str:
        suffix = PurePosixPath(filename).suffix
        return suffix if suffix[1:].isalnum() else ".txt"

    def as_read(table: SavedTable) -> PackedEntry:
        # Named by content, so that results which share a reading store it once.
        return PackedEntry(
            document=member(f"read/{table.name}-{table.document.digest[:16]}.json", table.document),
            arrays=member(f"read/{table.name}-{table.arrays.digest[:16]}.npz", table.arrays),
        )

    rest = study.rest_of_plan
    manifest = Manifest(
        format=FORMAT,
        version=VERSION,
        model=study.model,
        question=study.question,
        seed=study.seed,
        settings=dict(study.settings),
        preferences=study.preferences,
        confirmed=sorted(study.confirmed),
        tables={
            name: TableEntry(
                file=member(f"tables/{name}{ending(file.filename)}", file.blob),
                filename=file.filename,
                reading=file.options,
                example=file.example,
                example_key=file.example_key,
            )
            for name, file in study.tables.items()
        },
        results={
            name: ResultEntry(
                provenance=result.provenance,
                document=member(f"results/{name}.json", result.document),
                arrays=member(f"results/{name}.npz", result.arrays),
                tables={table.name: as_read(table) for table in result.tables},
                old_format=result.old_format,
            )
            for name, result in study.results.items()
        },
        decisions=study.history.decisions,
        revisions=study.history.revisions,
        weighed_on=dict(study.weighed_on),
        rest_of_plan=rest and (rest[0], member("rest-of-plan.csv", rest[1])),
    )
    return manifest, files


def from_files(document: object, fetch: Callable[[Member], Blob], source: str) -> Study:
    """The study that a parsed manifest describes. `source` names it in messages."""
    if not isinstance(document, dict) or not isinstance(document.get("format"), int):
        raise InputError(f"{source} is damaged: {MANIFEST} has no format version.")
    if document["format"] > FORMAT:
        raise InputError(
            f"{source} was saved by a newer dmrcs (format {document['format']}; this one reads up "
            f"to {FORMAT}). Upgrade dmrcs to open it."
        )
    try:
        manifest = validate(Manifest, upgraded(document), "Entry")
    except InputError as error:
        raise InputError(f"{source} is damaged. {error}") from None

    present: dict[str, Blob] = {}

    @cache
    def checked(member: Member) -> Blob:
        blob = fetch(member)
        if blob.digest != member.sha256:
            raise InputError(f"{source} is damaged: {member.path} fails its checksum.")
        return present.setdefault(blob.digest, blob)

    study = Study(
        manifest.model,
        manifest.question,
        manifest.seed,
        manifest.settings,
        {
            name: TableFile(
                entry.filename, checked(entry.file), entry.reading, entry.example, entry.example_key
            )
            for name, entry in manifest.tables.items()
        },
        manifest.preferences,
        {
            name: SavedResult(
                entry.provenance,
                checked(entry.document),
                checked(entry.arrays),
                tuple(
                    SavedTable(table, checked(read.document), checked(read.arrays))
                    for table, read in entry.tables.items()
                ),
                entry.old_format,
            )
            for name, entry in manifest.results.items()
        },
        frozenset(manifest.confirmed),
        weighed_on=manifest.weighed_on,
        rest_of_plan=(rest := manifest.rest_of_plan) and (rest[0], checked(rest[1])),
    )

    def from_history(digest: str) -> Blob:
        return present.get(digest) or checked(Member(path=_in_history(digest), sha256=digest))

    history = History(manifest.decisions, manifest.revisions)
    files = {digest: partial(from_history, digest) for digest in history.needs}
    return replace(study, history=replace(history, files=files))


def _in_history(digest: str) -> str:
    return f"history/{digest}"


def to_archive(study: Study) -> bytes:
    manifest, files = to_files(study)
    contents = {MANIFEST: manifest.model_dump_json(indent=1).encode()}
    contents |= {path: blob.content for path, blob in files.items()}
    contents |= {
        _in_history(digest): study.history.blob(digest).content
        for digest in _only_in_history(study, files)
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, content in contents.items():
            archive.writestr(zipfile.ZipInfo(path), content, zipfile.ZIP_DEFLATED)
    if buffer.tell() > MAX_BYTES or sum(map(len, contents.values())) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"This study is too large for a study file, which holds {MAX_BYTES >> 20} MB, or "
            f"{MAX_UNPACKED_BYTES >> 20:,} MB unpacked. Keep its tables with a study.toml instead."
        )
    return buffer.getvalue()


def _only_in_history(study: Study, files: Mapping[str, Blob]) -> list[str]:
    present = {blob.digest for blob in files.values()}
    return [digest for digest in study.history.needs if digest not in present]


def is_archive(content: bytes) -> bool:
    """Whatever its name. The manifest is the first member, and so is named in the first header."""
    return content[:2] == b"PK" and content[30:].startswith(MANIFEST.encode())


def from_archive(content: bytes, filename: str) -> Study:
    """Members are read into memory and never unpacked to disk, so their names can do no harm."""
    if len(content) > MAX_BYTES:
        raise InputError(f"{filename} is too large: the limit is {MAX_BYTES >> 20} MB.")
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except Exception as error:  # zipfile raises many kinds on a damaged directory
        raise InputError(f"{filename} is damaged, or is not a saved study: {error}.") from None
    left, paths = MAX_UNPACKED_BYTES, set(archive.namelist())

    def find(path: str) -> zipfile.ZipInfo:
        if path not in paths:
            raise InputError(f"{filename} is damaged, or is not a saved study: it lacks {path}.")
        return archive.getinfo(path)

    def read(path: str) -> bytes:
        nonlocal left
        entry = find(path)
        left -= entry.file_size
        if left < 0:
            raise InputError(
                f"{filename} is too large: it unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB."
            )
        try:
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("unknown compression")
            with archive.open(entry) as member:
                return member.read(entry.file_size + 1)
        except Exception as error:
            raise InputError(f"{filename} is damaged: {path} cannot be read ({error}).") from None

    text = read(MANIFEST)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{filename} is damaged: {MANIFEST} is not valid JSON.") from None
    study = from_files(document, lambda member: Blob(read(member.path)), filename)
    for digest in _only_in_history(study, to_files(study)[1]):
        find(_in_history(digest))
    return with_sound_results(study, filename)


def with_sound_results(study: Study, filename: str) -> Study:
    """Refuses a result that cannot be opened, before anything rests on it."""
    for name, result in study.results.items():
        try:
            UNPACK[name](result)
            for table in result.tables:
                unpack_table(table)
        except InputError as error:
            raise InputError(f"{filename}: {error}") from None
    return study
