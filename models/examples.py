"""The examples, solved ahead of time so that they open at once."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from ..core.model import ASSETS
from ..core.study.archive import from_archive
from ..core.study.edits import example_study
from ..core.study.inputs import AnyModel
from ..core.study.study import Study
from . import get_model, model_names


def example_named(name: str) -> tuple[AnyModel, str]:
    """The model and the key of its example, for a name such as `spares` or `maintenance-log`."""
    stem, _, example_key = name.rpartition("-")
    if (
        name not in model_names()
        and stem in model_names()
        and example_key in get_model(stem).more_examples
    ):
        return get_model(stem), example_key
    return get_model(name), ""


def saved_example(name: str) -> Path:
    """Where `make examples` saves it."""
    return ASSETS / "examples" / f"{name}.dmrcs"


@cache
def solved_example(name: str) -> Study:
    """A model from another package has no saved example, and gets its unsolved one."""
    (model, example_key), path = example_named(name), saved_example(name)
    if path.is_file():
        return from_archive(path.read_bytes(), path.name)
    return example_study(model, example_key)
