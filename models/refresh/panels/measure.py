"""What Measure shows: how long the parts stay on sale, and the obvious schedules."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from ....core.base.words import count, listing, percent
from ....core.front.amounts import heading
from ....core.front.results import Evidence
from ....core.life.panels import lives_panels
from ....core.model import Panel
from ....core.plots.theme import BLUE, GREY, ORANGE, PALETTE, faded, short, styled
from ....core.tables.spec import Table
from ..baselines import obvious_plans
from ..plan import off_sale_chances
from ..settings import RefreshSettings, criteria
from ..system import System

MOST_PARTS = 8


def cost_heading(system: System) -> str:
    return heading(criteria(system.settings)[0])


def findings(system: System, evidence: Evidence) -> str:
    parts, never = system.parts, system.buys.mean[0, :, -1]
    lost = percent(off_sale_chances(system, 0, system.horizon).mean())
    text = (
        f"With no refresh, expect {lost} of the parts to go off sale within "
        f"{count(system.horizon, 'year')}. Buying them for life would cost "
        f"{system.money(never.sum())} in today's money."
    )
    if len(parts) > 1 and never.sum() > 0:
        share = percent(never.max() / never.sum())
        text += f" The largest share, {share}, is for {parts.names[never.argmax()]}."
    if obsolete := [parts.names[row] for row in np.flatnonzero(parts.known_life == 0)]:
        text += f" Already obsolete: {listing(obsolete, 5)}."
    return text


def measure_panels(system: System, evidence: Evidence) -> list[Panel]:
    parts = system.parts
    lives = lives_panels(parts.lives, parts.names, "months")
    if lives:
        said = " ".join(
            [lives[0].text, "Here a failure is a part going off sale.", *parts.lives.warnings]
        )
        lives[0] = replace(lives[0], text=said)
    return [_availability(system), _obvious(system), *lives]


def table_summary(settings: RefreshSettings, name: str, table: Table) -> str:
    return f"{count(len(table.frame), 'part')}."


def _availability(system: System) -> Panel:
    parts = system.parts
    shown = np.sort(np.argsort(-system.buys.mean[0, :, -1], kind="stable")[:MOST_PARTS])
    years = np.linspace(0, system.horizon, 101)
    figure = go.Figure()
    for place, row in enumerate(shown):
        x, y = years, 1 - parts.off_sale(np.maximum(years, 1e-30), slice(row, row + 1))[0]
        if parts.known[row]:
            last = min(parts.known_life[row], system.horizon)
            after = float(parts.known_life[row] >= system.horizon)
            x, y = np.array([0, last, last, system.horizon]), np.array([1, 1, after, after])
        figure.add_scatter(
            x=x,
            y=np.round(100 * y, 1),
            name=short(parts.names[row], 24, ending=8),
            mode="lines",
            # Parts with the same life share a curve, and dashes let both show.
            line={"color": PALETTE[place], "dash": ("solid", "solid", "dash", "dot")[place % 4]},
            hovertemplate="Year %{x:.1f}: %{y:.0f}%",
        )
    text = "The sooner a line falls, the sooner that part is likely to need a lifetime buy."
    if len(parts) > MOST_PARTS:
        text += f" These are the {MOST_PARTS} parts with the most money at stake."
    styled(figure, x="Years from now", y="Chance still on sale (%)", yaxis_range=[-2, 102])
    return Panel("How long the parts stay on sale", text, figure, half=True)


def _obvious(system: System) -> Panel:
    plans = obvious_plans(system)
    schedules = np.array(list(plans.values()))
    scores, buys = system.score(schedules), system.total(system.buy_means, schedules)
    refreshes = np.maximum(scores[:, 0] - buys, 0)
    names = list(plans)
    whiskers = {"array": scores[:, 1], "color": GREY, "thickness": 1.5, "width": 6}
    hover = "%{y:,.0f}"
    figure = go.Figure()
    figure.add_bar(x=names, y=refreshes, name="Refreshes", marker_color=ORANGE, hovertemplate=hover)
    figure.add_bar(
        x=names,
        y=buys,
        name="Lifetime buys",
        marker_color=faded(BLUE, 0.55),
        error_y=whiskers,
        hovertemplate=hover,
    )
    styled(figure, y=cost_heading(system), barmode="stack", legend_traceorder="normal")
    text = "Shorter bars cost less. The whisker shows how far the real cost typically strays."
    return Panel("Where the money goes", text, figure, half=True)
