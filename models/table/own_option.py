"""An option of the user's own, such as a counter-offer, scored beside those in the table."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.front.results import Evidence, Scores
from ...core.jobs.run import Run
from ...core.tables.spec import Column, Table
from ...core.tables.values.notations import typed_value
from .options import Options, TableSettings


def columns(settings: TableSettings) -> list[Column]:
    return [Column(each.column, "text") for each in settings.criteria]


def decision(options: Options, table: Table) -> Array:
    table.refuse(np.arange(len(table.frame)) > 0, "give only one option")
    values = []
    for criterion in options.solution.alternatives.criteria:
        values.append(typed_value(table.frame[criterion.name].iloc[0], criterion))
        table.refuse(
            np.array([values[-1] is None]), "write it as the table of options does", criterion.name
        )
    return np.array(values)


def score(options: Options, evidence: Evidence, decisions: Array, run: Run) -> Scores:
    if decisions.ndim == 2:
        return Scores(decisions.astype(float))
    listed = options.solution.alternatives
    return Scores(listed.values[np.searchsorted(listed.decisions, decisions)])
