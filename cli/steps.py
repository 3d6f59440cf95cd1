"""What the commands do first: load a study, and compute with a progress bar."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..core.jobs.run import Run
    from ..core.study.inputs import Inputs


def given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def load(
    path: Path, settings: list[str] | None, seed: int | None, revision: int | None = None
) -> Inputs:
    from ..models.sources import load_inputs
    from . import flags

    return load_inputs(path, flags.settings(settings or []), seed, revision)


def computed(
    step: str,
    inputs: Inputs,
    workers: int | None,
    scheduler: str | None,
    no_cache: bool,
    **options: Any,
) -> Inputs:
    from ..core.study import compute
    from ..core.tasks import STEPS

    with running(workers, scheduler, no_cache) as how:
        return compute.after(partial(STEPS[step], **options), inputs, how)


@contextmanager
def running(workers: int | None, scheduler: str | None, no_cache: bool) -> Iterator[Run]:
    from ..core.jobs.run import Run, core_count
    from . import output

    with output.progress_bar() as report:
        yield Run(
            workers=workers or core_count(), scheduler=scheduler, cache=not no_cache, report=report
        )
