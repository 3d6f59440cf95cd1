"""A fit on its own, as one HTML file: what was found, its cautions, and its charts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.files import check_writable, real_path, write_file
from ...base.version import VERSION
from ...life import fit_summary
from ...life.fit import Fit
from ...life.panels import MOST_CHARTED, fit_panels, summary_panel
from ...model import Panel

MOST_SAID = 6


@dataclass(frozen=True, eq=False)
class FitReport:
    title: str
    source: str
    """What was read, and from which file."""
    findings: Sequence[str]
    cautions: Sequence[str]
    panels: Sequence[Panel]

    def save(self, path: Path) -> None:
        from ..report_html import rendered

        write_file(path, rendered("fit.html", **vars(self), version=VERSION).encode())


def check_report_path(path: Path, data: Path) -> None:
    """Refuse before the fit what would cost the user a file."""
    check_writable(path)
    if real_path(path) == real_path(data):
        raise InputError(f"{path} is the file that is being fitted. Write to another file.")
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is a web page, so its name {path} must end in .html.")


def life_report(
    fit: Fit, understood: str, notes: Sequence[str], forecast: float | None
) -> FitReport:
    names, verdicts = fit.records.names, fit_summary.verdicts(fit)
    said = [
        f"{names[at]}: " * bool(names[at])
        + f"{verdicts[at][2]} {fit_summary.life_sentence(fit, at)}"
        + (f" {fit_summary.forecast_sentence(fit, at, forecast)}" if forecast else "")
        for at in np.argsort(-fit.records.failures, kind="stable").tolist()
    ]
    if len(said) > MOST_SAID and not forecast:
        said[MOST_SAID:] = [f"The tables have all {len(names):,} groups."]
    if len(names) > MOST_CHARTED:
        said.append(f"The {MOST_CHARTED} groups with most failures have charts.")
    # The last panel only lists the records again.
    panels = [summary_panel(fit), *fit_panels(fit, np.arange(len(names)))[:-1]]
    return FitReport(
        "How long do they last?",
        understood or f"The records are those of {fit.records.source}.",
        said,
        list(dict.fromkeys([*notes, *fit_summary.warnings(fit)])),
        [replace(p, title=f"{p.subject}: {p.title}") if p.subject else p for p in panels],
    )
