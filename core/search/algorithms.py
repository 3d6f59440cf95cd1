"""The names of the five algorithms, and the check of their settings. Light enough for any page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from ..base.errors import InputError
from .problem import Tunable, Tuning

Algorithm = Literal["nsga2", "nsga3", "unsga3", "smsemoa", "moead"]

LABELS = {
    "nsga2": "NSGA-II",
    "nsga3": "NSGA-III",
    "unsga3": "U-NSGA-III",
    "smsemoa": "SMS-EMOA",
    "moead": "MOEA/D",
}
ALGORITHMS = tuple(LABELS)


def check_algorithm(name: str) -> None:
    if name not in LABELS:
        raise InputError(f"There is no algorithm called {name}. Known: {', '.join(ALGORITHMS)}.")


def full_tuning(tunables: Sequence[Tunable], tuning: Tuning | None = None) -> dict[str, float]:
    """A value for every tunable: the one in `tuning`, checked, or else its default."""
    known = {tunable.name: tunable for tunable in tunables}
    full = {tunable.name: tunable.default for tunable in tunables}
    for name, value in (tuning or {}).items():
        tunable = known.get(name)
        if tunable is None:
            raise InputError(
                f"Setting tuning: {name} cannot be tuned. Known: {', '.join(known)}.",
                setting="tuning",
            )
        if not tunable.low <= value <= tunable.high or (tunable.integer and value != int(value)):
            kind = "a whole number " if tunable.integer else ""
            raise InputError(
                f"Setting tuning: {name} should be {kind}from {tunable.low:g} to "
                f"{tunable.high:g}, but it is {value:g}.",
                setting="tuning",
            )
        full[name] = int(value) if tunable.integer else float(value)
    return full
