"""The small languages of the command line's flags, such as `cost=0.4` and `cost<=100`."""

from __future__ import annotations

import math
import re
import tomllib
from collections.abc import Iterable, Sequence
from typing import Any

from ..core.base.errors import InputError, message_of
from ..core.front.alternatives import Criterion
from ..core.study.folder import parse_toml
from ..core.tables.values.notations import typed_value
from ..core.tables.values.units import split_header


def _number(flag: str, given: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{flag} {given}: '{text}' is not a number.")
    return value


def pairs(
    flag: str, items: Iterable[str], *, last_sign: bool = False, overriding: bool = False
) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items:
        name, sign, value = item.rpartition("=") if last_sign else item.partition("=")
        if not sign or not name.strip():
            raise InputError(f"{flag} {item}: write it as NAME=VALUE.")
        if name.strip() in found and not overriding:
            raise InputError(f"{flag} is given twice for {name.strip()}.")
        found[name.strip()] = value.strip()
    return found


def lists(flag: str, items: Iterable[str]) -> dict[str, list[str]]:
    """A name may come several times, or once with no value."""
    found: dict[str, list[str]] = {}
    for item in items:
        ((name, value),) = pairs(flag, [item]).items()
        found[name] = [*found.get(name, []), *filter(None, [value])]
    return found


def numbers(flag: str, items: Iterable[str]) -> dict[str, float]:
    found = pairs(flag, items, last_sign=True)
    return {name: _number(flag, f"{name}={text}", text) for name, text in found.items()}


def shares(flag: str, items: Iterable[str]) -> dict[str, float]:
    """Each is a fraction, or a percentage with its sign."""
    return {
        name: _number(flag, f"{name}={text}", text.strip("±%")) / (100 if "%" in text else 1)
        for name, text in pairs(flag, items, last_sign=True).items()
    }


def settings(items: Iterable[str], flag: str = "--set") -> dict[str, Any]:
    """Each value is TOML, or else a bare word. `none` empties a setting, as TOML cannot."""

    def parse(key: str, text: str) -> Any:
        try:
            return parse_toml(f"value = {text}")["value"]
        except InputError as error:
            raise error.reworded(f"{flag} {key}: ", message_of(error)) from None
        except tomllib.TOMLDecodeError:
            return None if text in ("", "none") else text

    return {key: parse(key, text) for key, text in pairs(flag, items, overriding=True).items()}


def criterion_named(name: str, criteria: Sequence[Criterion]) -> str:
    """The name as the criterion spells it, if it differs only in case, is its label or lacks its unit."""
    if name in [criterion.name for criterion in criteria]:
        return name
    alike = [c.name for c in criteria if name.casefold() in (c.name.casefold(), c.label.casefold())]
    alike = alike or [
        c.name for c in criteria if name.casefold() == split_header(c.name)[0].casefold()
    ]
    return alike[0] if len(alike) == 1 else name


def limits(items: Iterable[str], criteria: Sequence[Criterion]) -> dict[str, dict[str, float]]:
    by_name = {criterion.name: criterion for criterion in criteria}
    found: dict[str, dict[str, float]] = {}
    for item in items:
        match = re.fullmatch(r"\s*(.+?)\s*([<>])=\s*([^<>=]+?)\s*", item)
        if not match:
            raise InputError(f"--limit {item}: write it as NAME<=VALUE or NAME>=VALUE, in quotes.")
        name, text = criterion_named(match[1], criteria), match[3]
        value = _limit(item, text, by_name.get(name, Criterion(name, "min", name)))
        found.setdefault(name, {})["high" if match[2] == "<" else "low"] = value
    return found


def _limit(item: str, text: str, criterion: Criterion) -> float:
    value = typed_value(text, criterion)
    return _number("--limit", item, text) if value is None else value
