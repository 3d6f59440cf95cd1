"""Charts that several steps share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import number
from ....core.front.alternatives import Alternatives
from ....core.plots.theme import BLUE, GREY, ORANGE, RED, faded, ordered_colours, plain, styled
from ....core.plots.traces import legend_key
from ..reliability.curve import INTERVAL
from ..scoring import ReliabilityTable
from ..stock import Stock

COLUMNS = 200
PERCENT_AXIS = {"ticksuffix": "%"}


def slot_colours(stock: Stock) -> list[str]:
    return [*ordered_colours(stock.used), GREY][: len(stock.demand)]


def sampled_places(total: int, most: int = COLUMNS) -> Array:
    """Positions of evenly spaced units, or of all if they are few."""
    shown = min(total, most)
    return ((np.arange(shown) + 0.5) * total / shown).astype(np.int64)


def pattern_chart(stock: Stock, plans: Iterable[Array], names: Sequence[str]) -> go.Figure:
    """One row for each plan and one column for each unit, youngest first."""
    places = sampled_places(stock.total)
    ages = stock.ages[np.searchsorted(np.cumsum(stock.sizes), places, side="right")]
    rows = []
    for plan in plans:
        # Units of one age have no order, so they take that of their slots' average ages.
        order = np.argsort(stock.ages @ plan / stock.demand)
        cells = np.searchsorted(np.cumsum(plan[:, order]), places, side="right")
        rows.append(order[cells % len(order)])
    return slots_chart(stock, ages, np.array(rows), names)


def typical_ages(stock: Stock, plans: Alternatives) -> pd.DataFrame:
    """The numbers behind a pattern chart."""
    ages = np.array([stock.ages @ stock.decode(row) / stock.demand for row in plans.decisions])
    headers = [f"{name}: average age now ({stock.unit})" for name in stock.slot_names]
    frame = pd.DataFrame(ages.round(2), columns=headers)
    frame.insert(0, "Plan", plans.names or plans.ids)
    return frame


def with_range(rates: Array, widened: Array) -> str:
    """The mean of the `rates`, and the range of those that allow for other shapes of curve."""
    digits = 1 if rates.std() < 0.02 else 0
    low, high = np.quantile(widened, INTERVAL)
    return f"{rates.mean():.{digits}%} ({low:.{digits}%} to {high:.{digits}%})"


def slots_chart(stock: Stock, ages: Array, slots: Array, names: Sequence[str]) -> go.Figure:
    """`slots` by plan and unit. With many plans, `names` label only some of the rows."""
    colours, few = slot_colours(stock), len(slots) <= 12
    steps = [
        [(index + edge) / len(colours), colour]
        for index, colour in enumerate(colours)
        for edge in (0, 1)
    ]
    figure = go.Figure(
        go.Heatmap(
            z=slots.astype(np.int8),
            zmin=-0.5,
            zmax=len(colours) - 0.5,
            colorscale=steps,
            showscale=False,
            ygap=6 if few else 0,
            hoverinfo="skip",
        )
    )
    figure.add_traces(list(map(legend_key, stock.slot_names, colours)))
    unit = stock.unit
    styled(
        figure,
        x=f"Units from youngest to oldest (age now, {unit})",
        height=130 + 40 * len(slots) if few else 400,
        legend={"itemclick": False, "itemdoubleclick": False},
    )
    ticks = np.unique(np.linspace(0, len(ages) - 1, 9).round().astype(int))
    step = max(ages[-1], 1e-9) / 50
    figure.update_xaxes(
        tickvals=ticks,
        ticktext=[number(age, step) for age in ages[ticks]],
        range=[-0.5, len(ages) - 0.5],
        showgrid=False,
    )
    rows = np.unique(np.linspace(0, len(slots) - 1, 12 if few else 6).round().astype(int))
    return figure.update_yaxes(
        tickvals=rows,
        ticktext=[f"{plain(names[row])} " for row in rows],
        range=[len(slots) - 0.5, -0.5],
        showgrid=False,
    )


def periods_chart(
    table: ReliabilityTable, widened: ReliabilityTable, plans: Mapping[str, Array]
) -> go.Figure:
    """Plans side by side: each period's reliability with its interval, over its units."""
    from plotly.subplots import make_subplots

    stock = table.stock
    figure = make_subplots(
        cols=len(plans),
        shared_yaxes=True,
        subplot_titles=list(map(plain, plans)) if len(plans) > 1 else None,
        horizontal_spacing=0.03,
    )
    periods = stock.periods[: stock.used]
    for column, plan in enumerate(plans.values(), start=1):
        where = {"row": 1, "col": column}
        legend = {"showlegend": column == 1}
        for trace in _unit_dots(table, plan):
            figure.add_trace(trace.update(legend), **where)
        mean = 100 * table.rates(plan)[: stock.used].mean(axis=1)
        low, high = 100 * np.quantile(widened.rates(plan)[: stock.used], INTERVAL, axis=1)
        figure.add_scatter(
            x=periods,
            y=mean,
            mode="lines+markers",
            name="Period's average, with its 90% range",
            legendgroup="average",
            line={"color": BLUE},
            marker={"size": 9},
            error_y={"array": high - mean, "arrayminus": mean - low, "thickness": 2, "width": 5},
            customdata=np.column_stack([low, high]),
            hovertemplate="Period %{x}: %{y:.1f}% (%{customdata[0]:.0f}% to %{customdata[1]:.0f}%)"
            "<extra></extra>",
            **legend,
            **where,
        )
    if floor := stock.settings.reliability_floor:
        figure.add_hline(100 * floor, line={"color": RED, "dash": "dot", "width": 1.5})
        line = {"color": RED, "dash": "dot"}
        figure.add_scatter(x=[None], y=[None], mode="lines", line=line, name="Lowest acceptable")
    styled(figure, x="Period", height=400)
    figure.update_annotations(font_size=14)
    figure.update_layout(legend={"y": 1.1 if len(plans) > 1 else 1.02})
    every = 1 + len(periods) * len(plans) // 33
    figure.update_xaxes(tickvals=periods[::every], showgrid=False)
    figure.update_yaxes(**PERCENT_AXIS)
    return figure.update_yaxes(title_text="Reliability", col=1)


def _unit_dots(table: ReliabilityTable, plan: Array) -> list[go.Scatter]:
    """Up to 50 units of each period, apart from each other and from the interval."""
    stock = table.stock
    chosen = [
        np.searchsorted(np.cumsum(plan[:, slot]), sampled_places(units, 50), side="right")
        for slot, units in enumerate(stock.demand[: stock.used].tolist())
    ]
    groups = np.concatenate(chosen)
    slots = np.repeat(np.arange(stock.used), [len(each) for each in chosen])
    across = stock.periods[slots] + 0.1 + 0.2 * (np.arange(len(slots)) * 0.618 % 1)
    ages = stock.ages_at_use[groups, slots]
    beyond = ages > stock.records.ages[-1]
    return [
        go.Scatter(
            x=across[which],
            y=100 * table.means[groups, slots][which],
            mode="markers",
            name=name,
            legendgroup=name,
            marker={"color": faded(colour, 0.75), "size": 5, "symbol": symbol},
            customdata=ages[which],
            hovertemplate=f"%{{y:.0f}}% at %{{customdata:,.4~r}} {stock.unit}<extra></extra>",
        )
        for name, colour, symbol, which in (
            ("A unit", GREY, "circle", ~beyond),
            ("A unit older than any test", ORANGE, "diamond", beyond),
        )
    ]


def shade_untested(figure: go.Figure, oldest_test: float, end: float) -> None:
    """Shade the ages along the x axis that no test has reached."""
    if end > oldest_test:
        figure.add_vrect(
            oldest_test, end, fillcolor=faded(ORANGE, 0.14), line_width=0, layer="below"
        )
        figure.add_trace(legend_key("Older than any test", faded(ORANGE, 0.4)))
