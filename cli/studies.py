"""`new`, `run` and `what-if`, which work on a study."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import (
    All,
    Brief,
    Form,
    Json,
    Limit,
    NoCache,
    OwnPlan,
    Plan,
    Prefer,
    Report,
    Save,
    Scale,
    Scheduler,
    Seed,
    Set,
    StudyPath,
    Top,
    Weight,
    Workers,
    Worth,
)
from .outcome import Outcome
from .steps import load, running


def new(model: str, folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Write DIR/study.toml and the example's tables, ready to edit."""
    from ..core.study.folder import write_example
    from ..models.examples import example_named
    from . import output

    kind, example_key = example_named(model)
    output.say(*(f"Wrote {path}" for path in write_example(kind, folder, example_key)))
    output.warn([kind.examples[example_key].caveat])


def run(
    study: StudyPath,
    settings: Set = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_cache: NoCache = False,
    weight: Weight = None,
    worth: Worth = None,
    prefer: Prefer = None,
    limit: Limit = None,
    form: Form = None,
    scale: Scale = None,
    save: Save = None,
    report: Report = None,
    plan: Plan = None,
    as_json: Json = False,
    others: All = False,
    brief: Brief = False,
    top: Top = None,
    own_plan: OwnPlan = None,
    search_within: Annotated[
        bool, Option("--search-within", help="Search a saved study again, inside the limits.")
    ] = False,
    revision: Annotated[
        int | None, Option(min=1, metavar="N", help="A saved study as it was at that revision.")
    ] = None,
) -> None:
    """Solve a study, or replay a saved one, and recommend one alternative."""
    from ..core.study import compute
    from ..models.sources import with_own_plan

    outcome = Outcome(
        weight, worth, prefer, limit, form, scale, save, report, plan, as_json, others, brief, top
    )
    inputs = outcome.preferring(load(study, settings, seed, revision))
    inputs = with_own_plan(inputs, own_plan) if own_plan else inputs
    outcome.check_paths(inputs)
    with running(workers, scheduler, no_cache) as how:
        inputs = compute.completed(inputs, how)
        if search_within:
            inputs = compute.after(compute.solve_within, inputs, how)
    outcome.deliver(inputs)


def what_if(
    study: StudyPath,
    settings: Set = None,
    multiply: Annotated[
        list[str] | None, Option(metavar="TABLE.COLUMN=FACTOR", help="Multiply a column.")
    ] = None,
    search: Annotated[
        bool, Option("--search", help="Also search again under the changes.")
    ] = False,
    weight: Weight = None,
    worth: Worth = None,
    prefer: Prefer = None,
    limit: Limit = None,
    form: Form = None,
    scale: Scale = None,
    save: Save = None,
    report: Report = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_cache: NoCache = False,
    as_json: Json = False,
) -> None:
    """Score the contenders under changed inputs, or with none find the break-even points."""
    from ..api import Result
    from ..core.explain.what_if import to_json
    from ..core.study import compute
    from ..core.study.decision import Decision
    from ..core.what_if.analysis import analysed
    from ..core.what_if.changes import checked
    from ..core.what_if.compute import as_results
    from . import flags, output

    outcome = Outcome(weight, worth, prefer, limit, form, scale, save, report)
    inputs = outcome.preferring(load(study, None, seed))
    outcome.check_paths(inputs)
    changes, factors = flags.settings(settings or []), flags.numbers("--multiply", multiply or [])
    scenarios = inputs.study.preferences.scenarios
    if changes or factors:  # a slip should not wait for the search
        scenario = checked(inputs, changes, factors)
        if save or report:
            named = {", ".join([*(settings or []), *(multiply or [])]): scenario}
            scenarios = inputs.study.preferring(scenarios=scenarios | named).preferences.scenarios
    with running(workers, scheduler, no_cache) as how:
        inputs = compute.completed(inputs, how)
        analysis = analysed(Decision.of(inputs), changes, factors, search, how)
    kept = compute.with_results(inputs, as_results(inputs, analysis.scenario_results))
    outcome.write(Result(replace(inputs, study=kept.preferring(scenarios=scenarios))))
    document = to_json(analysis)
    output.warn(document["warnings"])
    if as_json:
        print(json.dumps(document))
    else:
        output.show_what_if(analysis)
