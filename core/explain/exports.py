"""The files that a decision can be written to."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import permutations
from pathlib import Path

from ..base.errors import InputError
from ..base.files import check_writable, read_file, real_path
from ..model import Download
from ..study.decision import Decision
from ..study.edits import with_settings
from ..study.inputs import Inputs
from ..study.study import Blob, Study, TableFile
from ..tables.spec import ReadOptions
from ..tables.writer import to_csv, to_xlsx

ENDINGS = {"study": (".dmrcs",), "report": (".html", ".htm"), "plan": ()}
"""An existing file is replaced by each kind of output only if its name has one of these."""


def own_downloads(decision: Decision) -> list[Download]:
    """The chosen plan in whatever further forms its model offers."""
    model, chosen = decision.model, decision.front.decisions[decision.chosen]
    return (
        list(model.downloads(decision.inputs.problem, decision.solution, chosen))
        if model.downloads
        else []
    )


def plan_file(decision: Decision, filename: str) -> bytes:
    """The chosen plan, in the form that the name's ending asks for."""
    ending = Path(filename).suffix.lower()
    if ending == ".csv":
        return to_csv(decision.plan())
    if ending == ".xlsx":
        return to_xlsx({"Plan": decision.plan()})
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
    size = path.stat().st_size
    tables = [file.blob.content for file in study.tables.values()]
    if any(len(content) == size and content == read_file(path) for content in tables):
        raise InputError(f"{path} is one of the study's own tables. Write to another file.")
    if size and endings and path.suffix.lower() not in endings:
        raise InputError(f"{path} exists and does not end in {endings[0]}. Write to another file.")


def follow_up_study(decision: Decision) -> Study:
    """The study that comes once the choice is acted on. It keeps the priorities, not the results."""
    model, study = decision.model, decision.inputs.study
    assert model.follow_up
    settings, tables = model.follow_up.inputs(
        decision.inputs.problem, decision.front.decisions[decision.chosen]
    )
    for name, frame in tables.items():
        example = name in study.tables and study.tables[name].example
        options = ReadOptions(decimal=".")
        study = study.with_table(
            name, TableFile(f"{name}.csv", Blob(to_csv(frame)), options, example)
        )
    study = study.preferring(shortlist=None, choice=None, labels={}, reason="")
    question = f"{study.question or model.title} ({model.follow_up.label.lower()})"
    return with_settings(model, replace(study, question=question, results={}), settings)
