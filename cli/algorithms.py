"""`compare` and `tune`, which judge the search algorithms."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from .options import Evaluations, Json, NoCache, Scheduler, Seed, Set, StudyPath, Workers
from .steps import computed, given, load

if TYPE_CHECKING:
    from ..core.study.inputs import Inputs


def compare(
    study: StudyPath,
    algorithm: Annotated[
        list[str] | None, Option(help="One to include; all five by default.")
    ] = None,
    seeds: Annotated[int, Option(min=1, help="Runs of each algorithm.")] = 5,
    evaluations: Evaluations = None,
    save: Annotated[
        Path | None, Option(metavar="FILE.dmrcs", help="Save the study with the merged front.")
    ] = None,
    settings: Set = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_cache: NoCache = False,
    as_json: Json = False,
    fronts: Annotated[bool, Option("--fronts", help="Add each run's front to the JSON.")] = False,
) -> None:
    """Run the search algorithms side by side, at an equal number of evaluations."""
    from ..api import Result
    from ..core.explain.algorithms import comparison_panels
    from ..core.explain.exports import check_outputs
    from ..core.study.packing import unpack_comparison

    options = given(algorithms=algorithm or None, seeds=seeds, evaluations=evaluations)
    inputs = load(study, settings, seed)
    check_outputs(inputs, {"study": save})
    inputs = computed("compare", inputs, workers, scheduler, no_cache, **options)
    if save:
        Result(computed("adopt", inputs, workers, scheduler, False)).save(save)
    found = unpack_comparison(inputs.study.results["comparison"])
    runs = {name: [each.tolist() for each in runs] for name, runs in found.fronts.items()}
    _show_report(inputs, found, comparison_panels, as_json, **({"fronts": runs} if fronts else {}))


def tune(
    study: StudyPath,
    algorithm: Annotated[
        str | None, Option(help="The one to tune; by default the study's.")
    ] = None,
    trials: Annotated[int, Option(min=1, help="Settings that SMAC may try.")] = 30,
    evaluations: Evaluations = None,
    keep: Annotated[bool, Option("--keep", help="Write the tuned settings into STUDY.")] = False,
    settings: Set = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_cache: NoCache = False,
    as_json: Json = False,
) -> None:
    """Tune the search's settings with SMAC, and judge them on seeds that tuning never saw."""
    from ..core.base.files import check_writable
    from ..core.explain.algorithms import tuning_panels
    from ..core.study.compute import tuned_settings
    from ..core.study.folder import store_settings, study_file
    from ..core.study.packing import unpack_tuned
    from ..models import get_model

    options = given(algorithm=algorithm, trials=trials, evaluations=evaluations)
    inputs = load(study, settings, seed)
    if keep:
        check_writable(study_file(study))
    inputs = computed("tune", inputs, workers, scheduler, no_cache, **options)
    if keep:
        store_settings(study, tuned_settings(inputs), get_model)
    _show_report(inputs, unpack_tuned(inputs.study.results["tuning"]), tuning_panels, as_json)


def _show_report(inputs: Inputs, report: Any, panels: Any, as_json: bool, **more: Any) -> None:
    from . import output

    warnings = [each for each in (inputs.made_up, inputs.caveat, *report.warnings) if each]
    output.warn(warnings)
    if as_json:
        print(json.dumps({**report.details, **more, "warnings": warnings}))
    else:
        output.show_panel(panels(report)[0])
