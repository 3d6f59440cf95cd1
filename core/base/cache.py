"""A bounded disk cache for slow results, keyed by the content that they came from."""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from .arrays import Array, pack_arrays, unpack_arrays
from .files import home, write_atomically

MAX_BYTES = 200 << 20


def cached_arrays(
    key: Sequence[Array | str | float],
    compute: Callable[[], Mapping[str, Array]],
    *,
    enabled: bool = True,
) -> Mapping[str, Array]:
    """`compute()`, or what it gave for this key before. A damaged entry is computed again."""
    if not enabled:
        return compute()
    path = home() / "cache" / f"{_digest(key)}.npz"
    with contextlib.suppress(OSError, ValueError):
        arrays = unpack_arrays(path.read_bytes())
        path.touch()
        return arrays
    fresh = compute()
    with contextlib.suppress(OSError):  # a full disk must not cost the result
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, pack_arrays(fresh))
        _drop_least_recent(path.parent)
    return fresh


def _digest(key: Sequence[Array | str | float]) -> str:
    digest = hashlib.sha256()
    for part in map(np.asarray, key):
        digest.update(f"{part.dtype}{part.shape}".encode() + part.tobytes())
    return digest.hexdigest()


def _drop_least_recent(folder: Path) -> None:
    total = 0
    for path in sorted(folder.glob("*.npz"), key=lambda entry: -entry.stat().st_mtime):
        total += path.stat().st_size
        if total > MAX_BYTES:
            path.unlink(missing_ok=True)
