"""What Select shows: the spend in each year, and which assets go first."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from ....core.base.words import titled
from ....core.front.alternatives import Alternatives
from ....core.front.results import Solution
from ....core.life.fit_summary import interval
from ....core.model import Panel
from ....core.plots.theme import BLUE, GREY, faded, plain, styled
from ....core.plots.traces import band
from ..baselines import NEVER
from ..fleet import Fleet
from ..plan import outlook, queue


def choice_panels(fleet: Fleet, solution: Solution, shortlist: Alternatives) -> list[Panel]:
    policy, settings = shortlist.decisions[0], fleet.settings
    (expected, futures), colour = outlook(fleet, policy), (*shortlist.colours, BLUE)[0]
    years = np.arange(1, settings.horizon + 1)
    low, high = interval(futures.spend(fleet)[0].T).T
    figure = go.Figure(band(years, low, high, colour, name="90% range"))
    failures = settings.failure_cost * expected.failures[0].mean(axis=0)
    figure.add_bar(x=years, y=failures, name="Of which failures", marker_color=faded(GREY, 0.5))
    for name, found, line in (
        (shortlist.called("Plan")[0], expected, {"color": colour, "width": 3}),
        ("Run to failure", outlook(fleet, NEVER)[0], {"color": GREY, "dash": "dash"}),
    ):
        spend = found.spend(fleet)[0].mean(axis=0)
        figure.add_scatter(x=years, y=spend, name=plain(name), line=line, mode="lines")
    styled(figure, x="Year", y=titled("Spend", settings.currency), yaxis_rangemode="tozero")
    return [
        Panel(
            "Spend in each year",
            "The band holds nine futures in ten. It allows for luck, and for doubt about the life.",
            figure,
        ),
        Panel(
            "Which assets go first",
            "Oldest first. A unit with no year is not reached within the plan.",
            table=queue(fleet, policy),
        ),
    ]
