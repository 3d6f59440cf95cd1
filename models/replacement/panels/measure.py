"""What Measure shows: the life, and what replacing at each age would cost in the long run."""

from __future__ import annotations

import math

import numpy as np
import plotly.graph_objects as go

from ....core.base.words import count, percent, titled
from ....core.front.results import Evidence
from ....core.life.fit_summary import life_sentence, verdicts
from ....core.life.panels import fit_panels, summary_panel
from ....core.model import Panel
from ....core.plots.theme import BLUE, GREY, ORANGE, styled
from ..fleet import Fleet


def findings(fleet: Fleet, evidence: Evidence) -> str:
    text, best = f"{verdicts(fleet.fit)[0][2]} {life_sentence(fleet.fit, 0)}", fleet.cheapest_age
    if verdicts(fleet.fit)[0][0] != "wear-out" and fleet.fit.differences:
        return text
    if math.isinf(best):
        return f"{text} At your costs, it is cheapest to replace only what fails."
    saving = 1 - fleet.long_run.cost(best / fleet.per_year) / fleet.long_run.cost(np.inf)
    text += (
        f" In the long run it is cheapest to replace at {fleet.age(best)}, which saves "
        f"{percent(float(saving))}."
    )
    if not fleet.fit.records.running.any():
        return text
    overdue = int(fleet.running.count[fleet.running.after >= best].sum())
    return (
        f"{text} Of the {count(fleet.size, 'unit')} running, {overdue:,} "
        f"{'is' if overdue == 1 else 'are'} past that age."
    )


def measure_panels(fleet: Fleet, evidence: Evidence) -> list[Panel]:
    charts = fit_panels(fleet.fit, np.array([0]))
    return [*charts[:2], _cost_by_age(fleet), _ages(fleet), summary_panel(fleet.fit), *charts[2:]]


def _cost_by_age(fleet: Fleet) -> Panel:
    long_run, life, best = fleet.long_run, fleet.fit.estimate[0], fleet.cheapest_age
    ages = np.linspace(0, max(float(life.quantile(0.9)), 1.2 * best if best < np.inf else 0), 121)[
        1:
    ]
    costs, never = long_run.cost(ages / fleet.per_year), float(long_run.cost(np.inf))
    figure = go.Figure()
    figure.add_scatter(x=ages, y=costs, name="Replace at this age", line_color=BLUE, mode="lines")
    line = {"color": GREY, "dash": "dash"}
    figure.add_scatter(
        x=ages[[0, -1]], y=[never] * 2, name="Run to failure", line=line, mode="lines"
    )
    if math.isfinite(best):
        least, dot = float(long_run.cost(best / fleet.per_year)), {"color": ORANGE, "size": 11}
        figure.add_scatter(x=[best], y=[least], name="Cheapest", marker=dot, mode="markers")
    up = titled("A year, for each unit", fleet.settings.currency)
    styled(figure, x=titled("Age", fleet.unit), y=up, height=320, yaxis_range=[0, 2.2 * never])
    text = "For a unit that starts new. Where the curve is flat, the exact age matters little."
    return Panel("What each replacement age costs", text, figure, half=True)


def _ages(fleet: Fleet) -> Panel:
    now = fleet.running
    counts, edges = np.histogram(now.after, 25, (0, max(now.after[0], 1e-9)), weights=now.count)
    middles = (edges[1:] + edges[:-1]) / 2
    colours = np.where(middles >= fleet.cheapest_age, ORANGE, BLUE)
    figure = go.Figure(go.Bar(x=middles, y=counts, marker_color=colours))
    styled(figure, x=titled("Age", fleet.unit), y="Units", height=320, bargap=0.05)
    text = "Units in orange are past the cheapest age. A hump becomes a peak in the budget later."
    return Panel("How old the fleet is", text, figure, half=True)
