"""Bytes that are known by their digest, and the text that says which inputs they came from."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any

from pydantic import AfterValidator, StringConstraints, TypeAdapter

_PARTS = TypeAdapter(tuple[str, int, dict[str, Any], dict[str, Any]])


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


def is_fingerprint(provenance: str) -> bool:
    return not provenance.startswith("[")


def _readable(provenance: str) -> str:
    if not is_fingerprint(provenance):
        _PARTS.validate_json(provenance)
    return provenance


Digest = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
Provenance = Annotated[str, AfterValidator(_readable)]
