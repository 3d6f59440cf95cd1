"""The kinds of decision: the built-in ones, and any that installed packages add."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from ..core.base.errors import InputError
from ..core.model import Model

# Each is a folder here whose `MODEL` is imported on first use.
BUILT_IN = (
    "table",
    "stockpile",
    "spares",
    "refresh",
    "warranty",
    "maintenance",
    "replacement",
    "portfolio",
    "experiment",
)


@cache
def _plugins() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group="dmrcs.models")}


def model_names() -> list[str]:
    return list(dict.fromkeys([*BUILT_IN, *sorted(_plugins())]))


def get_model(name: str) -> Model[Any, Any]:
    if name not in BUILT_IN and name not in _plugins():
        raise InputError(f"There is no model called {name}. Known: {', '.join(model_names())}.")
    try:
        model: Model[Any, Any] = (
            import_module(f"{__name__}.{name}").MODEL
            if name in BUILT_IN
            else _plugins()[name].load()
        )
    except Exception as error:  # one broken package must not take the other models with it
        raise InputError(f"The model {name} cannot be loaded: {error!r}.") from error
    return model
