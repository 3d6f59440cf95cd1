"""The answers that an error offers, as the flags and the Python arguments that give them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

MOST_CHOICES = 6
COLUMN_FLAGS = {
    "fit": {name: name for name in ("age", "result", "tested", "failed")},
    "life": {name: name for name in ("time", "status", "entry", "count", "after", "before")}
    | {"part": "group"},
    "decide": {},
}
"""These commands read one file, and have a flag where a study has a setting or a reading option."""
OTHERWISE_NAMED = {
    "covariates": "--covariate",
    "covariate_kinds": "--covariate-kind",
    "spreads": "--spread",
    "columns.time": "--time",
    "criteria": "--min, --max and --target",
}


@dataclass(frozen=True)
class Choice:
    """One answer to a question, or one way past a refusal."""

    label: str
    reading: Mapping[str, Any] = field(default_factory=dict)
    """Reading options of the table that is asked about, by keys such as `columns.time`."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Whatever `--set` takes."""

    def overrides(self, table: str) -> dict[str, Any]:
        named = {
            key if key == "pass_value" or not table else f"{table}.{key}": value
            for key, value in self.reading.items()
        }
        return {**named, **self.settings}

    def args(self, command: str, table: str) -> list[str]:
        if command not in COLUMN_FLAGS:
            pairs = self.overrides(table).items()
            return [word for key, value in pairs for word in ("--set", f"{key}={_toml(value)}")]
        pairs = {**self.reading, **self.settings}.items()
        return [word for key, value in pairs for word in _own_flags(command, key, value)]

    def to_json(self, command: str, table: str) -> dict[str, Any]:
        answer = dict(self.reading) if command in ("fit", "life") else self.overrides(table)
        return {"label": self.label, "args": self.args(command, table), "answer": answer}


def flag_for(key: str) -> str:
    return OTHERWISE_NAMED.get(key, f"--{key.replace('_', '-')}")


def _own_flags(command: str, key: str, value: Any) -> Iterator[str]:
    option, _, subject = key.partition(".")
    if value is True:
        yield flag_for(option)
    elif not subject:
        yield from (flag_for(option), str(value))
    elif option == "columns" and value and subject in COLUMN_FLAGS[command]:
        yield from (flag_for(COLUMN_FLAGS[command][subject]), value)
    else:
        for each in (value or [""]) if isinstance(value, list) else [value]:
            yield from (flag_for(option.removesuffix("s")), f"{subject}={each}")


def _toml(value: Any) -> str:
    """A word stands bare, unless it would be taken for something else."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)} = {_quoted(v)}" for k, v in value.items()) + "}"
    bare = isinstance(value, str) and re.fullmatch(r"[^\W\d][\w ]*\w|[^\W\d]|[.,]", value)
    return (
        value if bare and value not in ("none", "true", "false", "inf", "nan") else _quoted(value)
    )


def _quoted(value: Any) -> str:
    return _toml(value) if isinstance(value, dict) else json.dumps(value, ensure_ascii=False)
