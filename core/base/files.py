"""Where dmrcs keeps its files, and how it writes them safely."""

from __future__ import annotations

import contextlib
import errno
import os
import re
import secrets
import stat
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO, TypeVar

from .errors import InputError

MAX_FILE_BYTES = 200 << 20
IN_USE_SECONDS = 5.0
# Windows: access denied, which a rename onto an open file gives, and a sharing or lock violation.
IN_USE = (5, 32, 33)
ACCESS_LIST = "system.posix_acl_access"
ABANDONED_SECONDS = 600

Result = TypeVar("Result")


def home() -> Path:
    return Path(os.environ.get("DMRCS_HOME") or Path.home() / ".dmrcs")


def in_use(error: OSError) -> bool:
    return getattr(error, "winerror", None) in IN_USE


def cause_of(error: OSError) -> str:
    return (
        "another program has it open, or it is read-only" if in_use(error) else str(error.strerror)
    )


def when_free(change: Callable[[], Result]) -> Result:
    """Windows cannot replace or delete an open file, and virus scanners open each new one."""
    deadline = time.monotonic() + IN_USE_SECONDS
    while True:
        try:
            return change()
        except OSError as error:
            if not in_use(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.05)


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def real_path(path: Path) -> Path:
    """Where any symbolic links lead, even if nothing is there yet."""
    return Path(os.path.realpath(path))


def _locked(file: BinaryIO) -> bool:
    """Whether its lock could be taken. A process holds that of its draft until it dies."""
    if sys.platform != "win32":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
    return False


@contextlib.contextmanager
def _draft(name: Path, mode: int) -> Iterator[BinaryIO]:
    """A new file, which goes away unless it is renamed.

    Where Linux allows, it starts with no name, so that even a killed process leaves nothing.
    """

    def opener(path: str, flags: int) -> int:
        if sys.platform == "linux" and Path("/proc/self/fd").is_dir():
            with contextlib.suppress(OSError):
                return os.open(name.parent, os.O_TMPFILE | os.O_WRONLY | os.O_CLOEXEC, mode)
        return os.open(path, flags, mode)

    try:
        with open(name, "xb", opener=opener) as file:
            _locked(file)
            yield file
    finally:
        with contextlib.suppress(OSError):
            name.unlink(missing_ok=True)


def _draft_in(folder: Path) -> Path:
    return folder / f".dmrcs.{secrets.token_hex(4)}.tmp"


def _clear_drafts(target: Path) -> None:
    """Remove those that killed saves left in its folder. Earlier releases named them after it."""
    pattern = re.compile(rf"\.(dmrcs|{re.escape(target.name)})\.[0-9a-f]{{8}}\.tmp")
    for path in target.parent.glob(".*.tmp"):
        with contextlib.suppress(OSError):
            if pattern.fullmatch(path.name) and stat.S_ISREG((found := path.lstat()).st_mode):
                with path.open("r+b") as file:
                    # An empty one may be so new that its writer has yet to lock it.
                    ownerless = found.st_size > 0 and _locked(file)
                if ownerless or time.time() - found.st_mtime > ABANDONED_SECONDS:
                    path.unlink()


def _copy_permissions(source: Path, old: os.stat_result, file: BinaryIO) -> None:
    if sys.platform == "win32":
        return
    draft, mode = file.fileno(), old.st_mode & 0o777
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with contextlib.suppress(OSError):  # only root may give a file away
            os.fchown(draft, owner, group)
    same_group = os.fstat(draft).st_gid == old.st_gid
    if sys.platform == "linux":
        with contextlib.suppress(OSError):  # the one that new files in this folder inherit
            os.removexattr(draft, ACCESS_LIST)
        with contextlib.suppress(OSError):
            if same_group:
                os.setxattr(draft, ACCESS_LIST, os.getxattr(source, ACCESS_LIST))
    with contextlib.suppress(OSError):  # a memory stick has no permissions
        # Another group gets no more than everyone had.
        os.fchmod(draft, mode if same_group else mode & (0o707 | (mode & 0o7) << 3))


def write_atomically(path: Path, content: bytes) -> None:
    """After a crash or a full disk, `path` holds its old content or all of the new.

    A link stays a link, and a file keeps its permissions, which hold from the first byte written.
    """
    old, target = _status(path), real_path(path)
    if old and not stat.S_ISREG(old.st_mode):  # a device or a pipe must not be replaced
        path.write_bytes(content)
        return
    _clear_drafts(target)
    draft = _draft_in(target.parent)
    with _draft(draft, 0o600 if old else 0o666) as file:
        if old:
            _copy_permissions(target, old, file)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
        if sys.platform == "win32":
            file.close()
        elif not draft.exists():
            # Any `src_dir_fd` makes Python call linkat, which alone follows the link in /proc.
            os.link(f"/proc/self/fd/{file.fileno()}", draft, src_dir_fd=file.fileno())
        when_free(lambda: draft.replace(target))


@contextlib.contextmanager
def _refusing(path: Path, verb: str) -> Iterator[None]:
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} cannot be the name of a file.")
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be {verb}: {cause_of(error)}.") from None


def _check_replaceable(path: Path) -> None:
    if old := _status(path):
        if stat.S_ISDIR(old.st_mode):
            raise OSError(errno.EISDIR, "it is a folder")
        if not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")


def check_writable(path: Path) -> None:
    """Raise now what `write_file` would after the work is done. Nothing is left on the disk."""
    with _refusing(path, "written"):
        _check_replaceable(path)
        if path.exists() and not path.is_file():
            return
        target = real_path(path)
        folder = next(each for each in (*target.parents, Path()) if each.exists())
        for name in target.parts[len(folder.parts) :]:
            _status(folder / name)  # it may be too long
        with _draft(_draft_in(folder), 0o600) as file:
            file.write(b"\0")


def write_file(path: Path, content: bytes) -> None:
    """Write a file that the user asked for, making its folder if need be."""
    with _refusing(path, "written"):
        _check_replaceable(path)
        if not path.exists():
            real_path(path).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content)


def read_file(path: Path, most: int | None = None) -> bytes:
    """Read a file that the user named, of up to `most` bytes or else the usual limit."""
    most = most or MAX_FILE_BYTES
    with _refusing(path, "read"), path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        # A pipe or a device gives no size, and may never end.
        content = b"" if size > most else file.read(-1 if size else most + 1)
    if max(size, len(content)) > most:
        raise InputError(f"{path} is too large: the limit is {most >> 20} MB.")
    return content
