"""What Reduce shows: the whole field of schedules, and how the refresh cost moves it."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import count, number, titled
from ....core.front.alternatives import Alternatives
from ....core.front.results import Solution
from ....core.model import Panel
from ....core.plots.theme import BLUE, GREEN, GREY, ORANGE, RED, faded, plain, styled
from ....core.plots.traces import log_axis
from ..system import System, describe
from .measure import (
    cost_heading,
)


def front_panels(system: System, solution: Solution, front: Alternatives) -> list[Panel]:
    if system.horizon == 1:
        return []
    panels = [_strategy_map(system, solution), _by_refresh_cost(system, solution)]
    if "survivors" in solution.arrays:
        panels.insert(1, _survivors(system, solution))
    return panels


def base_three(schedules: Array) -> Array:
    """Each schedule's place from 0 to 1/2: a refresh in year t adds 1/3^t."""
    return schedules @ 3.0 ** -np.arange(schedules.shape[1])


def _strategy_map(system: System, solution: Solution) -> Panel:
    arrays, details = solution.arrays, solution.details
    schedules, means, zone = arrays["candidates"], arrays["means"], details["indifference_zone"]
    simulated = "survivors" in arrays
    running = arrays["survivors"] if simulated else np.ones(len(means), dtype=bool)
    years = details["selected_years" if simulated else "cheapest_years"]
    best = (schedules == system.schedule(years)).all(axis=1)
    if not best.any():  # an equally cheap schedule stands in the sample
        best = np.arange(len(means)) == means.argmin()
    line = means[best][0] + zone
    close = running & (means <= line) & ~best
    groups: list[tuple[str, Array, dict[str, Any]]] = [
        ("Screened out", ~running, {"color": faded(GREY, 0.45), "size": 5}),
        ("Dearer", running & ~close & ~best, {"color": faded(BLUE, 0.55), "size": 6}),
        ("About as cheap", close, {"color": GREEN, "size": 9, "symbol": "diamond"}),
        ("Picked" if simulated else "Cheapest", best, {"color": RED, "size": 15, "symbol": "star"}),
    ]
    places, words = base_three(schedules), np.array([describe(each) for each in schedules])
    figure = go.Figure()
    for name, rows, marker in groups:
        if rows.any():
            figure.add_scatter(
                x=places[rows],
                y=means[rows],
                text=words[rows],
                name=name,
                mode="markers",
                marker=marker,
                hovertemplate="%{text}<br>%{y:,.0f}",
            )
    figure.add_scatter(
        x=[-0.01, 0.51],
        y=[line, line],
        name=f"Within {plain(system.money(zone))}",
        mode="lines",
        line={"color": GREY, "dash": "dash", "width": 1.5},
        hoverinfo="skip",
    )
    ticks = {1 / 36: "Neither", 5 / 36: "Year 2 only", 13 / 36: "Year 1 only", 17 / 36: "Both"}
    styled(figure, x="Refreshes in the first two years", y=cost_heading(system), height=400)
    figure.update_xaxes(
        tickvals=list(ticks), ticktext=list(ticks.values()), range=[-0.01, 0.51], showgrid=False
    )
    scope = "" if details["enumerated"] else f", from a sample of {len(means):,}"
    text = (
        f"Each dot is one schedule{scope}, and lower is cheaper. Schedules that begin alike stand "
        "together, so the cluster that reaches the dashed line tells you what to do first. Below "
        "that line, the extra cost is too small to matter."
    )
    order = np.argsort(means, kind="stable")
    table = pd.DataFrame(
        {
            "Schedule": words[order],
            cost_heading(system): means[order].round(),
            "Place on the map (base 3)": places[order],
        }
    )
    return Panel("A map of the schedules", text, figure, table)


def _survivors(system: System, solution: Solution) -> Panel:
    arrays, details = solution.arrays, solution.details
    rows = np.flatnonzero(arrays["survivors"])
    rows = rows[np.lexsort([arrays["means"][rows], -arrays["replications"][rows]])]
    if details["method"] == "nsgs":
        rows = rows[np.argsort(arrays["means"][rows], kind="stable")]
    schedules = arrays["candidates"][rows]
    table = pd.DataFrame(
        {
            "Schedule": [describe(each).capitalize() for each in schedules],
            "Simulated runs": arrays["replications"][rows],
            "Simulated average cost": arrays["means"][rows].round(),
            "Exact expected cost": system.score(schedules)[:, 0].round(),
        }
    )
    text = (
        f"{details['survivors']:,} of {count(details['candidates'], 'schedule')} survived the "
        f"first {system.settings.first_stage} runs of each. There were {details['replications']:,} "
        f"runs in all, with an indifference zone of {system.money(details['indifference_zone'])}."
    )
    return Panel("The schedules that stayed in the running", text, table=table)


def _by_refresh_cost(system: System, solution: Solution) -> Panel:
    changes, winners = solution.arrays["changes"], solution.arrays["winners"]
    own = system.settings.refresh_cost
    marks = [each for each in (*changes, own) if each > 0] or [1.0]
    high = 2 * max(marks)
    edges = np.maximum([*changes, high], max(min(marks) / 2, high / 1e6))
    x: list[float | None] = []
    y: list[int | None] = []
    for year in range(1, system.horizon):
        flips = np.flatnonzero(np.diff(winners[:, year], prepend=False, append=False))
        for left, right in edges[flips].reshape(-1, 2).tolist():
            x += [left, right, None]
            y += [year, year, None]
    height = 380 if system.horizon <= 20 else 520
    thickness = float(np.clip(0.6 * (height - 90) / system.horizon, 2, 14))
    figure = go.Figure()
    figure.add_scatter(
        x=x,
        y=y,
        name="Refresh",
        mode="lines",
        line={"color": ORANGE, "width": thickness},
        hovertemplate="Year %{y}, at a refresh cost of %{x:,.0f}<extra></extra>",
    )
    figure.add_scatter(
        x=[max(own, edges[0])] * 2,
        y=[0, system.horizon],
        name=f"Your refresh cost, {plain(system.money(own))}",
        mode="lines",
        line={"color": GREY, "dash": "dash", "width": 2},
        hoverinfo="skip",
    )
    currency = system.settings.currency
    styled(figure, x=titled("Cost of one refresh", currency), y="Years from now", height=height)
    figure.update_xaxes(range=np.log10(edges[[0, -1]]).tolist(), **log_axis(edges[0], edges[-1]))
    figure.update_yaxes(range=[0, system.horizon], dtick=-(-system.horizon // 10))
    table = pd.DataFrame(
        {
            titled("Refresh cost from", currency): [number(change) for change in changes],
            "Cheapest schedule": [describe(each).capitalize() for each in winners],
        }
    )
    text = "Find a refresh cost along the bottom and read upwards: each bar you cross is a refresh."
    place = int(np.searchsorted(changes, own, side="right")) - 1
    if len(changes) > 1:
        reach = f"to {system.money(changes[place + 1])}" if place + 1 < len(changes) else "upwards"
        text += (
            f" At your figure the cheapest is to {describe(winners[place])}, and that holds from "
            f"{system.money(changes[place])} {reach}."
        )
    return Panel("The cheapest schedule as the refresh cost varies", text, figure, table)
