"""What Select shows: the window over any two factors, and the shortlist's settings."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.front.alternatives import Alternatives, distinct
from ....core.front.results import Solution
from ....core.model import Panel
from ....core.plots.theme import DASHES, GREEN, GREY, PALETTE, faded, plain, short
from ..experiment import Experiment
from ..plan import SET_TO, specification_text
from ..regression.diagnostics import swings
from ..window import margins, room
from .maps import Slice

LINES = [each for each in PALETTE if each != GREEN]
MISSED, MET = faded(GREY, 0.18), faded(GREEN, 0.45)


def _window(view: Slice) -> Panel:
    problem, point = view.problem, view.point
    margin = margins(problem, problem.values(view.points))
    quiet = {"showscale": False, "hoverinfo": "skip", "showlegend": False}
    edge = {"start": 0, "end": 0, "size": 1}
    colours = {
        "colorscale": [[0, MISSED], [0.5, MISSED], [0.5, MET], [1, MET]],
        "zmin": -1,
        "zmax": 1,
    }
    least = margin.min(axis=1)
    traces: list[dict[str, Any]] = [
        {
            "type": "contour",
            **view.field(least),
            "contours": edge,
            "line": {"width": 0},
            **colours,
            **quiet,
        }
        if view.smooth
        else {"type": "heatmap", **view.field(np.sign(least)), **colours, **quiet}
    ]
    for number, column in enumerate(problem.specified if view.smooth else ()):
        own, colour = margin[view.inside, column], LINES[number % len(LINES)]
        if len(own) and own.min() < 0 < own.max():
            limits = specification_text(problem, column).replace("At ", "at ", 1)
            label = f"{short(problem.criteria[column].label)}: {plain(limits)}"
            traces.append(
                {
                    "type": "contour",
                    **view.field(margin[:, column]),
                    **quiet,
                    "contours": {**edge, "coloring": "none"},
                    "line": {"color": colour, "width": 2, "dash": DASHES[number % len(DASHES)]},
                    "name": label,
                    "showlegend": True,
                }
            )
    marker = {
        "symbol": "star",
        "size": 15,
        "color": "white",
        "line": {"color": "black", "width": 1.5},
    }
    traces.append(
        {
            "type": "scatter",
            **view.place(point[None]),
            "mode": "markers",
            "marker": marker,
            "name": "This recipe",
            "showlegend": True,
        }
    )
    own_factors = [(at, problem.factors[at]) for at in view.free]
    rows = [[f.about.label, f.said(point[at]), room(problem, point, at)] for at, f in own_factors]
    text = (
        "Green is where every specification is expected to be met. At its edge, a run meets the "
        f"nearest one only half the time.{view.held}"
        + " What is blank lies too far from the runs."
        * (not view.inside.all())
    )
    return Panel(
        "Where every specification is met",
        text,
        view.figure(traces),
        pd.DataFrame(rows, columns=["Factor", SET_TO, "Expected in spec at"]),
        subject=" and ".join(f.about.label for _, f in own_factors),
    )


def windows(problem: Experiment, point: Array) -> list[Panel]:
    """One for each pair of factors, starting with the numbers that move the responses most."""
    moved = sum(swings(s) / (s.fit.y.std() or 1) for s in problem.surfaces.values())
    order = np.lexsort([-np.asarray(moved), ~problem.region.numeric]).tolist()
    return [_window(Slice(problem, point, pair)) for pair in [*combinations(order, 2)] or [(0,)]]


def choice_panels(problem: Experiment, solution: Solution, shortlist: Alternatives) -> list[Panel]:
    rows = [
        [name, *(each.said(value) for each, value in zip(problem.factors, point, strict=True))]
        for name, point in zip(shortlist.called("Recipe"), shortlist.decisions, strict=True)
    ]
    headers = distinct(["Recipe", *(each.about.label for each in problem.factors)])
    text = "A factor that hardly differs between them is settled, whichever you choose."
    return [
        Panel("The settings of each contender", text, table=pd.DataFrame(rows, columns=headers))
    ]
