"""The front in the user's units: in pairs, as a trade-off plot, and on parallel axes."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
import plotly.graph_objects as go

from ..base.arrays import Array
from ..decide.thinning import spread_rows
from ..front.alternatives import Alternatives, Criterion
from ..front.amounts import heading
from ..front.results import Baselines
from .labels import Labels, axis_format
from .theme import AXIS, DASHES, GREY, LAYOUT, SYMBOLS, assembled, faded, plain, short, styled

MAX_POINTS = 600
MAX_LINES = 150
FRONT_COLOUR = "#6B7A99"


def utopia(labels: Labels) -> Array:
    """The best value that the front reaches on each criterion."""
    front = labels.landscape.front
    return front.values[front.costs.argmin(axis=0), np.arange(len(front.criteria))]


def _axis_title(criterion: Criterion) -> str:
    aim = {"min": "less is better", "max": "more is better", "target": "aim for the target"}
    title = criterion.label if criterion.percent else heading(criterion)
    return f"{short(title, 36)}<br><sup>{aim[criterion.goal]}</sup>"


@dataclass(frozen=True, eq=False)
class Layer:
    name: str
    values: Array
    hover: list[str]
    marker: dict[str, object]


@lru_cache(maxsize=8)
def _spread(front: Alternatives, most: int) -> Array:
    return spread_rows(front.costs, most)


def pair_layers(labels: Labels, *, baselines: bool, most: int) -> list[Layer]:
    landscape = labels.landscape
    front, everything = landscape.front, landscape.solution.alternatives
    found = []
    beaten = np.flatnonzero([name not in front.row_of for name in everything.ids])
    if len(beaten):
        beaten = beaten[:: -(-len(beaten) // most)]
        hover = [
            labels.hover(short(labels.prefix + everything.ids[r]), everything.values[r])
            for r in beaten
        ]
        marker = {"color": faded(GREY, 0.55), "size": 7, "symbol": "circle-open"}
        found.append(Layer("Dropped out", everything.values[beaten], hover, marker))
    rows = _spread(front, most)
    marker = {"color": faded(FRONT_COLOUR, 0.75), "size": 9 if len(rows) < 60 else 5}
    found.append(
        Layer("Worth considering", front.values[rows], list(map(labels.hover_row, rows)), marker)
    )
    for row in labels.shortlist:
        marker = {"color": labels.colour(row), "size": 13, "line": {"color": "white", "width": 1}}
        found.append(Layer(labels.name(row), front.values[[row]], [labels.hover_row(row)], marker))
    if baselines and (obvious := landscape.solution.baselines):
        for index, (name, values) in enumerate(
            zip(Baselines.like(obvious).names, obvious.values, strict=True)
        ):
            symbol = SYMBOLS[index % len(SYMBOLS)] + "-open"
            marker = {"color": GREY, "size": 11, "symbol": symbol, "line": {"width": 2}}
            found.append(
                Layer(short(name, 40), values[None], [labels.hover(plain(name), values)], marker)
            )
    best = utopia(labels)
    marker = {"color": "#C9A400", "size": 14, "symbol": "star"}
    found.append(Layer("Ideal (utopia point)", best[None], [labels.hover("Ideal", best)], marker))
    return found


def pairs_figure(
    labels: Labels, columns: Sequence[int], *, baselines: bool = True, most: int = MAX_POINTS
) -> go.Figure:
    pairs = list(combinations(columns, 2))
    across = min(len(pairs), 3)
    down = -(-len(pairs) // across)
    criteria, layers = (
        labels.landscape.criteria,
        pair_layers(labels, baselines=baselines, most=most),
    )
    traces, axes = [], {}
    for index, (x, y) in enumerate(pairs):
        own = str(index + 1) if index else ""
        traces += [
            {
                "type": "scatter",
                "x": layer.values[:, x],
                "y": layer.values[:, y],
                "xaxis": f"x{own}",
                "yaxis": f"y{own}",
                "mode": "markers",
                "marker": layer.marker,
                "name": layer.name,
                "legendgroup": layer.name,
                "showlegend": index == 0,
                "hovertext": layer.hover,
                "hoverinfo": "text",
            }
            for layer in layers
        ]
        for axis, other, column, domain in (
            ("x", "y", x, _domain(index % across, across, 0.125)),
            ("y", "x", y, _domain(down - 1 - index // across, down, 0.36 / down)),
        ):
            title = {"text": _axis_title(criteria[column]), "standoff": 14}
            place = {"domain": domain, "anchor": other + own, "title": title}
            axes[f"{axis}axis{own}"] = AXIS | place | axis_format(criteria[column])
    legend = LAYOUT["legend"] | {"tracegroupgap": 0}
    margin = LAYOUT["margin"] | {"b": 73}  # Plotly allows for only one line of title
    return assembled(traces, height=100 + 330 * down, legend=legend, margin=margin, **axes)


def _domain(place: int, places: int, gap: float) -> list[float]:
    width = (1 - gap * (places - 1)) / places
    return [place * (width + gap), min(place * (width + gap) + width, 1)]


def most_opposed(labels: Labels) -> list[int]:
    """The first criterion, and the one whose ranks on the front most oppose its own."""
    ranks = labels.landscape.front.costs.argsort(axis=0).argsort(axis=0).astype(float)
    return [0, 1 + int(((ranks[:, 0] - ranks[:, 0].mean()) @ ranks[:, 1:]).argmin())]


def trade_off_rows(labels: Labels) -> list[int]:
    """The contenders and the shortlist, from worst to best on the first criterion."""
    costs = labels.landscape.front.costs
    return sorted({*labels.contenders, *labels.shortlist}, key=lambda row: (-costs[row, 0], row))


def scale_ends(labels: Labels, column: int) -> tuple[str, str]:
    """The values that score 0 and 1 on a criterion."""
    landscape = labels.landscape
    criterion, scaling = landscape.criteria[column], landscape.scaling
    ends = scaling.worst[column], scaling.best[column]
    if criterion.goal == "target":
        return f"{ends[0]:.3g} off target", f"{ends[1]:.3g} off target"
    sign = -1 if criterion.goal == "max" else 1
    return labels.digits.show(column, sign * ends[0]), labels.digits.show(column, sign * ends[1])


def trade_off_figure(labels: Labels) -> go.Figure:
    """One strip for each criterion, so that each has an axis in its own units."""
    landscape, rows = labels.landscape, trade_off_rows(labels)
    size = len(landscape.criteria)
    marker = {"color": [labels.colour(row) for row in rows], "size": 14}
    style = {
        "mode": "lines+markers",
        "line": {"color": faded(GREY, 0.6), "width": 1.5},
        "marker": marker,
        "hovertext": [labels.hover_row(row) for row in rows],
        "hoverinfo": "text",
    }
    traces, titles, axes = [], [], {}
    for column in range(size):
        suffix, top = column + 1 if column else "", 1 - column / size
        traces.append({"y": landscape.scaled[rows, column], "yaxis": f"y{suffix}", **style})
        worst, best = map(plain, scale_ends(labels, column))
        axes[f"yaxis{suffix}"] = AXIS | {
            "domain": [max(top - 1 / size, 0), top - 0.28 / size],
            "range": [-0.15, 1.15],
            "tickvals": [0, 1],
            "ticktext": [f"worst: {worst}", f"best: {best}"],
        }
        place = {"xref": "paper", "yref": f"y{suffix} domain", "x": 0, "y": 1, "yanchor": "bottom"}
        titles.append(
            {"text": short(labels.digits.heading(column), 60), "showarrow": False, **place}
        )
    axes["xaxis"] = AXIS | {
        "anchor": traces[-1]["yaxis"],
        "tickvals": list(range(len(rows))),
        "ticktext": [
            "<br>".join(
                map(plain, textwrap.wrap(labels.text(row), 16, max_lines=3, placeholder="…"))
            )
            for row in rows
        ],
    }
    return assembled(traces, height=90 + 110 * size, showlegend=False, annotations=titles, **axes)


def parallel_figure(labels: Labels) -> go.Figure:
    landscape = labels.landscape
    size = len(landscape.criteria)
    rest = landscape.scaled[spread_rows(landscape.front.costs, MAX_LINES)]
    figure = go.Figure(
        go.Scatter(
            x=np.tile([*range(size), np.nan], len(rest)),
            y=np.column_stack([rest, np.full(len(rest), np.nan)]).ravel(),
            mode="lines",
            line={"color": faded(GREY, 0.25), "width": 1},
            name="The rest of the front",
            hoverinfo="skip",
        )
    )
    for place, row in enumerate(labels.shortlist):
        figure.add_scatter(
            y=landscape.scaled[row],
            mode="lines+markers",
            line={"color": labels.colour(row), "width": 3, "dash": DASHES[place % len(DASHES)]},
            name=labels.name(row),
            hovertext=labels.hover_row(row),
            hoverinfo="text",
        )
    ends = [scale_ends(labels, column) for column in range(size)]
    for side, height in enumerate((-0.08, 1.08)):
        text = [plain(pair[side]) for pair in ends]
        figure.add_scatter(
            y=[height] * size, text=text, mode="text", showlegend=False, hoverinfo="skip"
        )
    titles = [short(criterion.label, 20) for criterion in landscape.criteria]
    figure.update_xaxes(tickvals=list(range(size)), ticktext=titles, range=[-0.4, size - 0.6])
    figure.update_yaxes(tickvals=[0, 1], ticktext=["worst", "best"], range=[-0.16, 1.16])
    return styled(figure, height=400)
