"""Studies on disk, one folder each, safe against crashes and against two writers at once.

Tables and results are files named by their digest, written before the manifest that names them.
Replacing the manifest is the one step that changes a study, and it is atomic.
"""

from __future__ import annotations

import contextlib
import errno
import json
import re
import secrets
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache, partial
from pathlib import Path

from filelock import FileLock

from ..base.errors import InputError
from ..base.files import cause_of, home, in_use, when_free, write_atomically
from .archive import MANIFEST, Member, from_archive, from_files, to_archive, to_files
from .study import Blob, Study

TOKEN = re.compile(r"[0-9a-f]{32}")
PENDING, UPDATE = "pending.dmrcs", "update.dmrcs"
"""An upload that is not yet accepted, and the new inputs of an update that is being solved."""


class UnknownStudy(InputError):
    _kind = "unknown_study"

    def __init__(self, cause: str = "It may have been deleted.") -> None:
        super().__init__(f"There is no such study here. {cause}")


@dataclass(frozen=True)
class Entry:
    """A study as a list shows it."""

    id: str
    model: str
    question: str
    changed: datetime


@dataclass(frozen=True)
class Store:
    root: Path

    @classmethod
    def default(cls) -> Store:
        return cls(home() / "studies")

    def _folder(self, study_id: str) -> Path:
        # Ids come from addresses. Only this pattern may become part of a path.
        if not TOKEN.fullmatch(study_id) or not (self.root / study_id / MANIFEST).is_file():
            raise UnknownStudy
        return self.root / study_id

    def create(self, study: Study, owner: str) -> str:
        folder = self.root / secrets.token_hex(16)
        with _saving():
            try:
                folder.mkdir(parents=True, mode=0o700)
                write_atomically(folder / "owner", owner.encode())
                _write(folder, study)
            except (OSError, InputError):
                shutil.rmtree(folder, ignore_errors=True)
                raise
        return folder.name

    def load(self, study_id: str) -> Study:
        folder = self._folder(study_id)
        with _lock(folder):
            return _read(folder)

    def update(self, study_id: str, change: Callable[[Study], Study]) -> Study:
        """Apply `change` to the latest version, so that no other tab's edit is lost."""
        folder = self._folder(study_id)
        with _lock(folder):
            before = _read(folder)
            study = change(before)
            if study != before:
                with _saving():
                    _write(folder, study)
        return study

    def delete(self, study_id: str) -> None:
        self.stop_sharing(study_id)
        folder = self._folder(study_id)
        with _lock(folder), _saving():
            when_free((folder / MANIFEST).unlink)
        shutil.rmtree(folder, ignore_errors=True)

    def pending(self, study_id: str, name: str = PENDING) -> Study | None:
        """Uploads that are not yet part of the study, such as one with an open question."""
        with contextlib.suppress(OSError, InputError):
            return from_archive((self._folder(study_id) / name).read_bytes(), name)
        return None

    def keep_pending(self, study_id: str, pending: Study | None, name: str = PENDING) -> None:
        folder = self._folder(study_id)
        with _lock(folder), _saving():
            if pending:
                write_atomically(folder / name, to_archive(pending))
            else:
                when_free(partial((folder / name).unlink, missing_ok=True))

    def owner(self, study_id: str) -> str:
        return (self._folder(study_id) / "owner").read_text(encoding="utf-8")

    def entry(self, study_id: str) -> Entry:
        return _entry(self._folder(study_id) / MANIFEST)

    def entries(self, owner: str) -> list[Entry]:
        """The owner's studies, latest first."""
        found = []
        for path in self.root.glob(f"*/{MANIFEST}"):
            with contextlib.suppress(OSError, UnknownStudy):  # deleted since the listing
                if self.owner(path.parent.name) == owner:
                    found.append(_entry(path))
        return sorted(found, key=lambda entry: entry.changed, reverse=True)

    def link(self, study_id: str) -> str | None:
        """The token of the study's shared link, if it has one."""
        path = self._folder(study_id) / "link"
        return path.read_text() if path.is_file() else None

    def share(self, study_id: str) -> str:
        """A token that leads to the study without revealing its id."""
        token = self.link(study_id) or secrets.token_hex(16)
        with _saving():
            (self.root / "links").mkdir(exist_ok=True, mode=0o700)
            write_atomically(self.root / "links" / token, study_id.encode())
            write_atomically(self._folder(study_id) / "link", token.encode())
        return token

    def stop_sharing(self, study_id: str) -> None:
        if token := self.link(study_id):
            with _saving():
                for path in (self.root / "links" / token, self._folder(study_id) / "link"):
                    when_free(partial(path.unlink, missing_ok=True))

    def follow(self, token: str) -> str:
        if not TOKEN.fullmatch(token) or not (self.root / "links" / token).is_file():
            raise UnknownStudy("Its owner may have stopped sharing it. Ask them for a new link.")
        return (self.root / "links" / token).read_text()


def _lock(folder: Path) -> FileLock:
    return FileLock(folder / "lock")


@contextlib.contextmanager
def _saving() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if in_use(error):
            advice = "Close any program that is reading the study's folder"
        elif error.errno in (errno.ENOSPC, errno.EDQUOT):
            advice = "Free some space on the server's disk"
        else:
            advice = "Check the server's disk and its permissions"
        raise InputError(
            f"That could not be saved: {cause_of(error)}. The study is as it was before. "
            f"{advice}, and try again."
        ) from None


def _entry(path: Path) -> Entry:
    changed = datetime.fromtimestamp(path.stat().st_mtime)
    try:
        manifest = json.loads(path.read_bytes())
        return Entry(path.parent.name, manifest["model"], manifest["question"], changed)
    except (ValueError, KeyError, TypeError):
        return Entry(path.parent.name, "", "A damaged study", changed)


@lru_cache(maxsize=64)
def _blob(path: Path) -> Blob:
    blob = Blob(path.read_bytes())
    if blob.digest != path.name:
        raise ValueError("a file fails its checksum")
    return blob


def _read(folder: Path) -> Study:
    def fetch(member: Member) -> Blob:
        # The history's files are fetched later, outside the lock. No save ever removes one.
        with _reading():
            return _blob(folder / member.sha256)

    with _reading():
        return from_files(json.loads((folder / MANIFEST).read_bytes()), fetch, "This study")


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(
            f"This study is damaged ({cause}). Restore it from a backup or a saved file."
        ) from None


def _write(folder: Path, study: Study) -> None:
    manifest, files = to_files(study)
    present = {blob.digest: blob for blob in files.values()}
    needed = {*present, *study.history.needs}
    for digest in sorted(needed - {path.name for path in folder.iterdir()}):
        blob = present.get(digest) or study.history.blob(digest)
        write_atomically(folder / digest, blob.content)
    write_atomically(folder / MANIFEST, manifest.model_dump_json().encode())
    for path in folder.iterdir():
        if path.suffix == ".tmp" or (len(path.name) == 64 and path.name not in needed):
            with contextlib.suppress(OSError):  # the study is saved, and the next save tidies up
                path.unlink()
