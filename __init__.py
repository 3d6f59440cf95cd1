"""Decisions with several competing goals: Define, Measure, Reduce, Combine, Select.

The names in `__all__` are the whole public API. Each is imported on first use, which keeps the
command line and the worker processes quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core.base.version import VERSION as __version__  # noqa: F401

if TYPE_CHECKING:
    from .api import Result, decide, example, fit, life, run, solve
    from .core.base.errors import InputError
    from .core.base.settings import Settings, setting
    from .core.model import (
        Alternatives,
        Baselines,
        Criterion,
        Download,
        Evidence,
        Example,
        Limits,
        Model,
        OwnPlan,
        Panel,
        Run,
        Scores,
        Solution,
        Table,
        WhatIf,
    )
    from .core.tables.spec import Column, TableSpec

__all__ = [
    "Alternatives",
    "Baselines",
    "Column",
    "Criterion",
    "Download",
    "Evidence",
    "Example",
    "InputError",
    "Limits",
    "Model",
    "OwnPlan",
    "Panel",
    "Result",
    "Run",
    "Scores",
    "Settings",
    "Solution",
    "Table",
    "TableSpec",
    "WhatIf",
    "decide",
    "example",
    "fit",
    "life",
    "run",
    "setting",
    "solve",
]


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in (
            "core.base.errors",
            "core.base.settings",
            "core.tables.spec",
            "core.model",
            "api",
        ):
            if (found := getattr(import_module(f"{__name__}.{home}"), name, None)) is not None:
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
