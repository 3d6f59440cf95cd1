"""What `assets/explorer.js` needs to score the front in a browser.

The script draws the ranking in the element that it is given. It fills the elements of the classes
`explorer-answer`, `explorer-values` and `explorer-sliders`, and lays its marker over the Plotly
chart inside `explorer-map`.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from ..base.arrays import Array
from ..base.words import with_unit
from ..decide.desirability import TIE
from ..decide.landscape import Landscape
from ..decide.thinning import spread_rows
from ..describe.rates import SENTENCE, Rates, unit_of_gaps, weighed_range
from ..describe.values import Digits
from ..model import ASSETS
from ..plots import mixture
from ..plots.theme import plain
from ..plots.weight_plane import Plane
from ..study.decision import Decision
from .panels import labels_of
from .reasons import AT_WEIGHTS, headline, stand_in

SCRIPT = (ASSETS / "explorer.js").read_text(encoding="utf-8")
MAX_ROWS = 5_000
"""A larger front is thinned for the browser. Letting go scores all of it."""
SENTENCES = AT_WEIGHTS | {
    "near": "The {noun} shown here fits your priorities best. The nearest contender is {contender}.",
    "rate": SENTENCE,
    "ranking": "Each contender's share of the best score, at your weights",
    "worst": "Each contender's share of the best score, at the priorities that suit it least",
}


def slider_positions(decision: Decision) -> list[float]:
    """From 0 to 1. They need not add up, so that each slider moves alone."""
    given = decision.preferences.weights
    if given and 0.05 <= max(given.values()) <= 1:
        return [given.get(criterion.name, 0.0) for criterion in decision.criteria]
    shares = decision.recommendation.weights
    return list(map(float, shares if decision.recommendation.weighted else shares.round(2)))


def explorer_map(decision: Decision, plane: Plane) -> Figure:
    """The mixture plot without its marker and legend, whose jobs the explorer does."""
    figure = mixture.mixture_figure(labels_of(decision), plane, None, decision.compromise)
    figure.data = figure.data[:-1]  # the overlay takes the pointer, so nothing can be hovered
    figure.layout.meta["narrow"]["height"] -= 20
    return figure.update_layout(
        showlegend=False, height=200 if plane.is_strip else 430, margin_t=10
    )


def explorer_data(decision: Decision, plane: Plane, turn: int = 0) -> dict[str, Any]:
    """`front` is JSON text that moving a weight leaves as it is. `turn` is the last move handled."""
    landscape, recommendation, labels = (
        decision.landscape,
        decision.recommendation,
        labels_of(decision),
    )
    large = len(decision.front) > MAX_ROWS
    kept = tuple(sorted({*decision.contenders, *landscape.contenders.rows})) * large
    rows, front = _front(decision.unnarrowed, decision.digits, decision.prefix, kept)
    x, y = plane.axes()
    worst = landscape.deciders.worst if landscape.narrowed.used else landscape.worst_efficiency
    return {
        "front": front,
        "turn": turn,
        "headline": headline(decision),
        "winner": -1 if decision.footing == "open" else rows.index(recommendation.recommended),
        "stand_in": stand_in(decision),
        "weighted": recommendation.weighted,
        "positions": slider_positions(decision),
        "digits": 10 if decision.preferences.worth else 3,
        "noun": decision.model.noun,
        "contenders": [
            {
                "row": rows.index(row),
                "name": decision.name(row),
                "called": decision.called(row),
                "colour": labels.colour(row),
                "tag": "<br>".join(map(plain, mixture.name_lines(labels, row))),
                "worst": float(worst[row]),
            }
            for row in decision.contenders
        ],
        "plane": {
            "free": list(plane.free),
            "corners": plane.points(plane.corners).tolist(),
            "ranges": [x["range"], y["range"]],
            "walls": [] if landscape.region.whole else landscape.region.walls.tolist(),
        },
    }


@lru_cache(maxsize=8)
def _front(
    landscape: Landscape, digits: Digits, prefix: str, keep: Sequence[int]
) -> tuple[list[int], str]:
    front, shown = landscape.front, np.union1d(_spread(landscape), keep)
    shown = shown[landscape.eligible[shown.astype(int)]]
    rows = landscape.tie_order[np.isin(landscape.tie_order, shown)].tolist()
    rates = Rates(landscape)
    document = {
        "form": landscape.framing.form,
        "tie": TIE,
        "sentences": SENTENCES,
        "bases": rates.bases,
        "criteria": [_criterion(digits, rates, column) for column in range(len(front.criteria))],
        "desirability": landscape.desirability[rows].tolist(),
        "names": None if prefix else [front.ids[row] for row in rows],
        "values": [[digits.show(*each) for each in enumerate(front.values[row])] for row in rows],
    }
    return rows, json.dumps(document)


@lru_cache(maxsize=8)
def _spread(landscape: Landscape) -> Array:
    return spread_rows(landscape.front.costs, MAX_ROWS)


def _criterion(digits: Digits, rates: Rates, column: int) -> dict[str, Any]:
    landscape = rates.landscape
    criterion, per_unit = landscape.criteria[column], landscape.scaling.per_unit[column]
    unit, factor = unit_of_gaps(criterion)
    before, _, after = with_unit("\0", unit).partition("\0")
    return {
        "label": criterion.label,
        "heading": digits.heading(column),
        "description": criterion.description,
        "range": weighed_range(landscape, digits, column),
        "step": rates.step_text(column),
        "per_step": per_unit * rates.step(column),
        "per_unit": per_unit / factor,
        "before": before,
        "after": after,
        "one": with_unit("1", unit),
    }
