"""Which inputs are estimates: every cost and every benefit."""

from __future__ import annotations

from ...core.model import WhatIf
from .projects import Projects


def estimates(problem: Projects) -> dict[str, str]:
    return {
        f"projects.{each.about.name}": f"every “{each.about.label}”" for each in problem.columns
    }


WHAT_IF = WhatIf[Projects](estimates=estimates)
