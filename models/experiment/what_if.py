"""Which inputs are estimates: each response, which a gauge may read high or low."""

from __future__ import annotations

from ...core.model import WhatIf
from .experiment import Experiment


def estimates(problem: Experiment) -> dict[str, str]:
    own = (each.about for each in problem.surfaces.values())
    return {f"runs.{each.name}": f"every “{each.label}”" for each in own}


WHAT_IF = WhatIf[Experiment](estimates=estimates)
