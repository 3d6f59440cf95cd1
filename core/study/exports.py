"""The files that a decision can be written to."""

from __future__ import annotations

from pathlib import Path

from ..errors import InputError
from ..model import Download
from ..tables.writer import to_csv, to_xlsx
from .decision import Decision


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
    if ending not in others:
        raise InputError(
            f"The plan file {filename} must end in {' or '.join(['.csv', '.xlsx', *others])}."
        )
    return others[ending]
