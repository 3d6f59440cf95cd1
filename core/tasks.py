"""What a worker process does for the dashboard: one slow step, saved straight to the store."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from .base.errors import InputError
from .jobs.run import Run
from .jobs.worker import Report
from .study import compute
from .study.history.update import updated
from .study.inputs import AnyModel, Inputs
from .study.store import UPDATE, Store
from .study.study import Study
from .what_if.compute import what_if

STEPS: Mapping[str, Callable[..., compute.Results]] = {
    "measure": compute.measure,
    "solve": compute.solve,
    "within": compute.solve_within,
    "score": compute.score_plans,
    "queries": compute.solve_queries,
    "compare": compute.compare,
    "adopt": compute.adopt_merged_front,
    "tune": compute.tune,
    "what_if": what_if,
}


def perform(request: dict[str, Any], report: Report, get_model: Callable[[str], AnyModel]) -> None:
    """The worker saves its own result, so closing the tab in mid-search loses nothing."""
    store = Store.default()
    study = store.load(request["study"])
    model = get_model(study.model)
    run = Run(
        workers=request["workers"],
        scheduler=os.environ.get("DMRCS_SCHEDULER") or None,
        report=report,
    )
    if request["step"] == "update":
        _update(store, request["study"], model, run, **request["options"])
        return
    results = STEPS[request["step"]](Inputs(model, study), run, **request["options"])

    def keep(latest: Study) -> Study:
        inputs = Inputs(model, latest)
        # If the inputs changed meanwhile, what was computed is out of date before it is saved.
        current = {name: each for name, each in results.items() if inputs.holds(name, each)}
        return compute.with_results(inputs, current)

    store.update(request["study"], keep)


def _update(
    store: Store, study_id: str, model: AnyModel, run: Run, notes: list[str], before: str
) -> None:
    """The new inputs enter the study together with their results, or not at all."""
    waiting = store.pending(study_id, UPDATE)

    def with_new_inputs(study: Study) -> Study:
        if waiting is None or Inputs(model, study).provenance != before:
            raise InputError("The study was changed meanwhile, so it was not updated. Try again.")
        study = replace(study, settings=waiting.settings, tables=waiting.tables)
        return study.confirming(waiting.confirmed)

    def finished(latest: Study) -> Study:
        def solve(inputs: Inputs) -> Inputs:
            return Inputs(model, compute.with_results(inputs, results))

        return updated(Inputs(model, latest), with_new_inputs(latest), notes, solve)[0].study

    try:
        results = compute.solve(Inputs(model, with_new_inputs(store.load(study_id))), run)
        store.update(study_id, finished)
    finally:
        with contextlib.suppress(InputError):
            store.keep_pending(study_id, None, UPDATE)
