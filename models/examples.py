"""The examples, solved ahead of time so that they open at once."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from ..core.model import ASSETS
from ..core.study.archive import from_archive
from ..core.study.edits import example_study
from ..core.study.study import Study
from . import get_model


def saved_example(name: str) -> Path:
    """Where `make examples` saves it."""
    return ASSETS / "examples" / f"{name}.dmrcs"


@cache
def solved_example(name: str) -> Study:
    """A model from another package has no saved example, and gets its unsolved one."""
    model, path = get_model(name), saved_example(name)
    return from_archive(path.read_bytes(), path.name) if path.is_file() else example_study(model)
