"""What a worker process does for the dashboard: one slow step, saved straight to the store."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import Any

from .jobs.run import Run
from .jobs.worker import Report
from .study import compute
from .study.inputs import AnyModel, Inputs
from .study.store import Store
from .study.study import Study
from .what_if.compute import what_if

STEPS: Mapping[str, Callable[..., compute.Results]] = {
    "measure": compute.measure,
    "solve": compute.solve,
    "within": compute.solve_within,
    "score": compute.score_own_plan,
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
    results = STEPS[request["step"]](Inputs(model, study), run, **request["options"])

    def keep(latest: Study) -> Study:
        inputs = Inputs(model, latest)
        # If the inputs changed meanwhile, what was computed is out of date before it is saved.
        current = {name: each for name, each in results.items() if inputs.holds(name, each)}
        return compute.with_results(inputs, current)

    store.update(request["study"], keep)
