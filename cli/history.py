"""`update` and `history`, for a study's later visits."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from .options import (
    All,
    Brief,
    Json,
    Limit,
    Plan,
    Report,
    Save,
    Scheduler,
    Set,
    StudyPath,
    Top,
    Weight,
    Workers,
    Worth,
)
from .outcome import Outcome
from .steps import load, running


def update(
    study: StudyPath,
    table: Annotated[list[str] | None, Option(metavar="NAME=FILE", help="Replace a table.")] = None,
    append: Annotated[
        list[str] | None, Option(metavar="NAME=FILE", help="Add rows to a table.")
    ] = None,
    settings: Set = None,
    weight: Weight = None,
    worth: Worth = None,
    limit: Limit = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    save: Save = None,
    report: Report = None,
    plan: Plan = None,
    as_json: Json = False,
    others: All = False,
    brief: Brief = False,
    top: Top = None,
) -> None:
    """Give a study new data or settings, and say whether its recorded decision still stands."""
    from ..api import updated_result
    from ..core.explain.exports import check_not_a_table
    from ..models.sources import update_of
    from . import flags

    outcome = Outcome(
        weight, worth, None, limit, None, None, save, report, plan, as_json, others, brief, top
    )
    inputs = load(study, None, None)
    replacing, appending = (
        flags.pairs("--table", table or []),
        flags.pairs("--append", append or []),
    )
    new = update_of(inputs, replacing, appending, flags.settings(settings or []))
    outcome.check_paths(inputs)
    for path in filter(None, (save, report, plan)):
        check_not_a_table(Path(path), [*new.replacing.values(), *new.appending.values()])
    with running(workers, scheduler, False) as how:
        result = updated_result(inputs, new, how, outcome.preferring)
    outcome.show(result)


def history(study: StudyPath, as_json: Json = False) -> None:
    """List a study's recorded decisions and its revisions."""
    from ..core.explain.history import EMPTY, timeline, to_json
    from . import output

    found = load(study, None, None).study.history
    if as_json:
        print(json.dumps(to_json(found)))
    elif found.revisions:
        output.show_table(timeline(found))
        output.say("To open, report or replay a revision, add --revision NUMBER to dmrcs run.")
    else:
        output.say(EMPTY)
