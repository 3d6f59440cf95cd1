"""Settings as the flags that would set them, for advice that can be pasted."""

from __future__ import annotations

import json
import shlex
from collections.abc import Mapping
from typing import Any


def set_flags(settings: Mapping[str, Any]) -> str:
    return " ".join(
        f"--set {shlex.quote(f'{key}={_toml(value)}')}" for key, value in settings.items()
    )


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)
