"""What uncertain cells mean for the choice: the chance of each rank, and what to pin down."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.words import percent
from ..decide.winners import sampling_error
from ..model import Panel
from ..plots.labels import Labels
from ..plots.ranks import PLACES, ranks_figure
from ..plots.theme import GREY
from ..study.decision import Decision
from .tabulate import frame_of

MOST_SHOWN, MOST_LISTED = 10, 10_000


def _where(decision: Decision) -> str:
    if decision.recommendation.weighted:
        return "at your priorities"
    return "over all weights" + " still in play" * (not decision.landscape.region.whole)


def chance_line(decision: Decision) -> str:
    if not (found := decision.acceptability):
        return ""
    every = decision.solution.alternatives
    row, first = every.row_of[decision.front.ids[decision.chosen]], int(found.ranks[:, 0].argmax())
    chance = percent(found.ranks[row, 0])
    text = f"Given the uncertain figures, its chance of coming first {_where(decision)} is {chance}"
    if found.ranks[first, 0] > found.ranks[row, 0] + 0.01:
        text += f", against {percent(found.ranks[first, 0])} for {every.ids[first]}"
    if found.within_limits[row] < 1:
        text += f", and its chance of meeting the limits is {percent(found.within_limits[row])}"
    return text + "."


def pin_down_line(decision: Decision) -> str:
    if not (found := decision.acceptability):
        return ""
    if found.to_pin_down is None:
        return "No single uncertain figure is likely to change the choice."
    (row, column), every = found.to_pin_down, decision.solution.alternatives
    return (
        f"It would help most to pin down “{decision.criteria[column].label}” for {every.ids[row]}."
    )


def rank_panels(decision: Decision, labels: Labels) -> list[Panel]:
    if not (found := decision.acceptability):
        return []
    every, row_of = decision.solution.alternatives, decision.front.row_of
    order = np.lexsort(-found.ranks.T[::-1])[:MOST_SHOWN]
    rows = order[found.ranks[order].any(axis=1)]
    names = [every.ids[row] for row in rows]
    colours = [labels.colour(row_of[name]) if name in row_of else GREY for name in names]
    columns = dict(zip(PLACES, found.ranks[rows].T, strict=True))
    columns |= {"Meets the limits": found.within_limits[rows]} if decision.landscape.limits else {}
    table = frame_of([("Option", names), *((k, list(map(percent, v))) for k, v in columns.items())])
    text = (
        f"Every option takes part, {_where(decision)}, even one that is beaten on its means. "
        f"Each chance is good to ±{sampling_error(found.draws):.1%}."
    )
    figure = ranks_figure(names, colours, found.ranks[rows])
    return [Panel("The chance of coming first, second and third", text, figure, table)]


def ranks_json(decision: Decision) -> dict[str, Any]:
    """In a huge table, the options that never reach the first three are left out."""
    if not (found := decision.acceptability):
        return {}
    ids, cell = decision.solution.alternatives.ids, found.to_pin_down
    rows = np.flatnonzero(found.ranks.any(axis=1) | (len(ids) <= MOST_LISTED)).tolist()
    return {
        "acceptability": {ids[row]: found.ranks[row].tolist() for row in rows},
        "chance_within_limits": {ids[row]: float(found.within_limits[row]) for row in rows},
        "cell_to_pin_down": cell
        and {"id": ids[cell[0]], "criterion": decision.criteria[cell[1]].name},
    }
