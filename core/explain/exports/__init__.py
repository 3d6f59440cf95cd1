"""The files that a decision can be written to."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping
from itertools import permutations
from pathlib import Path

from ...base.errors import InputError
from ...base.files import check_writable, read_file, real_path
from ...model import Download
from ...study.decision import Decision
from ...study.inputs import Inputs
from ...study.study import Study, TableFile
from ...tables.writer import to_csv
from .workbook import plan_workbook

ENDINGS = {"study": (".dmrcs",), "report": (".html", ".htm"), "plan": ()}
"""An existing file is replaced by each kind of output only if its name has one of these."""


def own_downloads(decision: Decision) -> list[Download]:
    """The chosen plan in whatever further forms its model offers."""
    model, plan = decision.model, decision.subject
    return (
        list(model.downloads(plan.problem, decision.solution, plan.decision))
        if model.downloads
        else []
    )


def plan_file(decision: Decision, filename: str, *, trial: bool = False) -> bytes:
    """The chosen plan, in the form that the name's ending asks for. A `trial` is a guest's."""
    ending = Path(filename).suffix.lower()
    if ending == ".csv":
        return to_csv(decision.plan())
    if ending == ".xlsx":
        return plan_workbook(decision, trial)
    others = {Path(each.filename).suffix: each.content for each in own_downloads(decision)}
    _check_plan_name(filename, others)
    return others[ending]


def _check_plan_name(filename: str, others: Collection[str]) -> None:
    endings = dict.fromkeys([".csv", ".xlsx", *others])
    if Path(filename).suffix.lower() not in endings:
        raise InputError(f"The plan file {filename} must end in {' or '.join(endings)}.")


def check_outputs(inputs: Inputs, paths: Mapping[str, Path | None]) -> None:
    """Refuse before the solving what would be refused after it. Keys are those of `ENDINGS`."""
    given = {kind: path for kind, path in paths.items() if path}
    for kind, path in given.items():
        check_target(path, inputs.study, *ENDINGS[kind])
    places = {kind: Path(os.path.normcase(real_path(path))) for kind, path in given.items()}
    for one, other in permutations(given, 2):
        if places[other].is_relative_to(places[one]):
            raise InputError(
                f"{given[one]} cannot hold both the {one} and the {other}. Give each its own file."
            )
    model = inputs.model
    if "plan" in given and model.download_endings:
        _check_plan_name(given["plan"].name, model.download_endings(inputs.problem))
    elif "plan" in given and not model.downloads:
        _check_plan_name(given["plan"].name, ())


def check_target(path: Path, study: Study, *endings: str) -> None:
    """A slip in a file's name must not cost the user their data."""
    check_writable(path)
    if not path.is_file():
        return
    check_not_a_table(path, study.tables.values())
    if path.stat().st_size and endings and path.suffix.lower() not in endings:
        raise InputError(f"{path} exists and does not end in {endings[0]}. Write to another file.")


def check_not_a_table(path: Path, files: Iterable[TableFile]) -> None:
    size, tables = path.is_file() and path.stat().st_size, (file.blob.content for file in files)
    if size and any(len(content) == size and content == read_file(path) for content in tables):
        raise InputError(f"{path} is one of the study's own tables. Write to another file.")
