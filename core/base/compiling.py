"""Compiling with Numba, on machines that have no C++ compiler and perhaps nowhere to cache."""

from __future__ import annotations

import atexit
import errno
import hashlib
import itertools
import os
import pickle
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar

from .errors import InputError
from .private_apis import require

Function = TypeVar("Function", bound=Callable[..., Any])
CACHE_PARTS = (
    *(f"core.caching:Cache.{name}" for name in ("load_overload", "save_overload")),
    *(f"core.caching:IndexDataCacheFile.{name}" for name in ("load", "save", "flush")),
    *(f"core.caching:IndexDataCacheFile.{name}" for name in ("_version", "_source_stamp")),
    "core.serialize:dumps",
)
NO_FOLDER = (
    "The fit needs a temporary folder with room to write in. Free some disk space, or set TMPDIR "
    "to another folder."
)


def jit(**options: Any) -> Callable[[Function], Function]:
    """Numba's `njit`, which caches the machine code if it can write anywhere."""
    from numba import njit

    _guard_cache()

    def compiled(function: Function) -> Function:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # no folder for the cache
            return njit(**options)(function)

    return compiled


@cache
def _guard_cache() -> None:
    """Numba runs whatever machine code it finds, and lets any error from its files end the call.

    This wraps parts that are not public, for every cached function, since PyTensor makes its own.
    """
    require("numba", CACHE_PARTS)
    from numba.core import caching
    from numba.core.serialize import dumps

    class CheckedFile(caching.IndexDataCacheFile):
        """Each entry carries a checksum, and says what it was compiled from. Numba writes the index
        first, so on a full disk that may come to name an older version's code."""

        def __init__(self, cache_path: str, filename_base: str, source_stamp: Any) -> None:
            # Other programs share PyTensor's folder, and could not read these entries.
            super().__init__(cache_path, f"checked-{filename_base}", source_stamp)

        def save(self, key: Any, data: Any) -> None:
            content = dumps(((self._version, self._source_stamp, key), data))
            entry = hashlib.sha256(content).digest(), content
            try:
                super().save(key, entry)
            except Exception:  # perhaps a damaged index, which would never mend itself
                self.flush()
                super().save(key, entry)

        def load(self, key: Any) -> Any:
            checksum, content = super().load(key) or (None, b"")
            if checksum != hashlib.sha256(content).digest():
                return None
            origin, data = pickle.loads(content)  # noqa: S301 - Numba unpickles the file anyway
            return data if origin == (self._version, self._source_stamp, key) else None

    caching.IndexDataCacheFile = CheckedFile
    for name in ("load_overload", "save_overload"):
        setattr(caching.Cache, name, _optional(getattr(caching.Cache, name)))


def _optional(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def tried(*arguments: Any) -> Any:
        with suppress(Exception):  # unpickling damaged bytes can raise anything
            return method(*arguments)
        return None

    return tried


@contextmanager
def pymc_on_numba() -> Iterator[None]:
    """Inside, PyMC compiles with Numba alone, so a C++ compiler changes nothing."""
    try:
        _import_pymc()
        import pytensor

        with pytensor.config.change_flags(mode="NUMBA", cxx=""):
            yield
    except OSError as error:  # PyTensor writes the source that it generates to temporary files
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise InputError(NO_FOLDER) from None


@cache
def _import_pymc() -> None:
    require("numba", ["core.bytecode:FunctionIdentity._unique_ids"])
    from numba.core.bytecode import FunctionIdentity

    _guard_cache()
    # Numba numbers its symbols from 1 in each process, so code that two processes cached can
    # clash in a third (numba/numba#10486). PyTensor 3 guards against that, but 2 does not.
    FunctionIdentity._unique_ids = itertools.count(secrets.randbits(62))

    # PyTensor and ArviZ cannot even be imported without folders of their own.
    if not _home_is_writable():
        folder = _temporary_folder()
        flags = os.environ.get("PYTENSOR_FLAGS", "")
        os.environ["PYTENSOR_FLAGS"] = f"base_compiledir='{folder.as_posix()}',{flags}"
        os.environ["XDG_CACHE_HOME"] = str(folder)
        os.environ.setdefault("MPLCONFIGDIR", str(folder))
    import pymc  # noqa: F401


def _home_is_writable() -> bool:
    try:
        caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        for folder in (Path.home() / ".pytensor", caches):
            with tempfile.TemporaryFile(dir=folder if folder.exists() else folder.parent) as file:
                file.write(bytes(1 << 16))  # a full disk still takes empty files
    except (OSError, RuntimeError):
        return False
    return True


def _temporary_folder() -> Path:
    try:
        folder = tempfile.mkdtemp(prefix="dmrcs-")
    except OSError:
        raise InputError(NO_FOLDER) from None
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
