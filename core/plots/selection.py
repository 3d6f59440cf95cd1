"""What other budgets would buy, and which items come and go with them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ..base.arrays import Array
from ..front.alternatives import Criterion
from ..front.amounts import amount
from .theme import AXIS, BLUE, DASHES, FIXED_LEGEND, GREY, PALETTE, assembled, plain, short


def budget_figure(
    budgets: Sequence[str], values: Array, now: Array, criteria: Sequence[Criterion]
) -> go.Figure:
    """`values` has a row for each budget. A criterion that is 0 `now` goes by its largest total."""
    size = np.where(now != 0, np.abs(now), np.abs(values).max(axis=0))
    change = (values - now) / np.where(size > 0, size, 1)
    lines = [
        go.Scatter(
            x=list(budgets),
            y=change[:, at],
            name=short(each.label),
            mode="lines+markers",
            line={"color": PALETTE[at % len(PALETTE)], "dash": DASHES[at % len(DASHES)]},
            customdata=[plain(amount(each, value)) for value in values[:, at]],
            hovertemplate="%{customdata} (%{y:+.1%})",
        )
        for at, each in enumerate(criteria)
    ]
    return assembled(
        lines,
        height=380,
        showlegend=True,
        xaxis=AXIS | {"title": "Budget", "type": "category"},
        yaxis=AXIS | {"title": "Change in the total", "tickformat": "+.1~%"},
    )


def membership_figure(
    budgets: Sequence[str], names: Sequence[str], funded: Array, now: Array
) -> go.Figure:
    """`funded` has a row for each budget, and a column for each name."""
    dots = []
    for name, own, colour, symbol in (
        ("Funded now", now, GREY, "circle"),
        ("Comes in", ~now, BLUE, "diamond"),
    ):
        across, down = np.nonzero(funded & own)
        dots.append(
            go.Scatter(
                x=across,
                y=down,
                name=name,
                mode="markers",
                marker={"color": colour, "size": 12, "symbol": symbol},
                customdata=[plain(names[at]) for at in down.tolist()],
                hovertemplate="%{customdata}<extra></extra>",
            )
        )
    across, down = np.arange(len(budgets)), np.arange(len(names))
    return assembled(
        dots,
        height=max(380, 110 + 22 * len(names)),
        legend=FIXED_LEGEND,
        xaxis=AXIS
        | {
            "title": "Budget",
            "tickvals": across,
            "ticktext": [each.replace(" ", "<br>") for each in budgets],
            "tickangle": 0,
            "range": [-0.5, len(budgets) - 0.5],
        },
        yaxis=AXIS
        | {"tickvals": down, "ticktext": [*map(short, names)], "range": [len(names) - 0.5, -0.5]},
    )
