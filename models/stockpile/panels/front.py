"""What Reduce shows: the patterns across the front, and the two phases of the paper's search."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....core.base.arrays import Array
from ....core.base.words import count
from ....core.front.alternatives import Alternatives, Criterion
from ....core.front.amounts import heading
from ....core.front.results import Solution
from ....core.model import Panel
from ....core.plots.theme import BLUE, GREY, ORANGE, faded, styled
from ..stock import Stock
from .charts import pattern_chart, slots_chart, typical_ages


def front_panels(stock: Stock, solution: Solution, front: Alternatives) -> list[Panel]:
    front = front.take(np.argsort(front.costs[:, 0], kind="stable"))
    names = list(front.called("Plan"))
    two_phases = "phase_one" in solution.arrays
    patterns = Panel(
        "When the plans use each unit",
        f"Each row is a plan, with the best on {stock.criteria[0].label.lower()} at the top. A "
        "stripe of one colour from top to bottom means that all the plans agree on those units.",
        pattern_chart(stock, map(stock.decode, front.decisions), names),
        typical_ages(stock, front),
        half=two_phases,
    )
    if not two_phases:
        return [patterns]

    arrays = solution.arrays
    first, sample = arrays["phase_one"], count(len(arrays["phase_one_ages"]), "unit")
    if stock.settings.method == "projected":
        title, starts = "Carried over to the whole stockpile", "Carried over"
        text = "Grey dots are the Phase I plans applied to all the units. Blue ones are unbeaten."
    else:
        title, starts = "Phase II: the whole stockpile", "Starting plans"
        text = "Grey dots are the Phase I plans applied to all the units. Blue is the result."
    everything = np.concatenate([first, arrays["projected"], front.values])
    return [
        Panel(
            "Phase I: a sample of the units",
            f"Each dot is a plan for {sample} that span the ages. The star is the ideal: the best "
            "of both criteria at once.",
            _pairs(stock.criteria, everything, ("Phase I plans", first)),
            half=True,
        ),
        Panel(
            title,
            text,
            _pairs(
                stock.criteria,
                everything,
                ("Final plans", front.values),
                (starts, arrays["projected"]),
            ),
            half=True,
        ),
        Panel(
            "When the Phase I plans use each unit",
            f"Each row is a plan for the sample of {sample}. Each of them then stands for its "
            "neighbours in age, which carries the pattern over to the whole stockpile.",
            slots_chart(
                stock, arrays["phase_one_ages"], arrays["phase_one_slots"], [""] * len(first)
            ),
            _sample_table(stock, arrays["phase_one_ages"], arrays["phase_one_slots"]),
            half=True,
        ),
        patterns,
    ]


def _sample_table(stock: Stock, ages: Array, slots: Array) -> pd.DataFrame:
    shares = {
        f"{name} (% of plans)": (100 * (slots == slot).mean(axis=0)).round()
        for slot, name in enumerate(stock.slot_names)
    }
    return pd.DataFrame({f"Age now ({stock.unit})": ages, **shares})


def _pairs(
    criteria: Sequence[Criterion],
    everything: Array,
    front: tuple[str, Array],
    behind: tuple[str, Array] | None = None,
) -> go.Figure:
    """The first three criteria in pairs, on axes that span `everything`."""
    from plotly.subplots import make_subplots

    pairs = list(combinations(range(min(len(criteria), 3)), 2))
    shown = np.array([100.0 if criterion.percent else 1.0 for criterion in criteria])
    rising = [criterion.goal == "max" for criterion in criteria]
    ideal = np.where(rising, front[1].max(axis=0), front[1].min(axis=0))[None]
    layers = [
        *([(*behind, {"color": faded(GREY, 0.6), "size": 5})] if behind else []),
        (*front, {"color": BLUE, "size": 5}),
        ("Ideal", ideal, {"color": ORANGE, "size": 14, "symbol": "star"}),
    ]
    figure = styled(
        make_subplots(rows=len(pairs), vertical_spacing=0.11), height=60 + 230 * len(pairs)
    )
    for row, (across, up) in enumerate(pairs, start=1):
        for name, values, marker in layers:
            figure.add_scatter(
                x=values[:, across] * shown[across],
                y=values[:, up] * shown[up],
                mode="markers",
                marker=marker,
                name=name,
                legendgroup=name,
                showlegend=row == 1,
                hovertemplate="%{x:.2f}, %{y:.2f}",
                row=row,
                col=1,
            )
        for update, column in ((figure.update_xaxes, across), (figure.update_yaxes, up)):
            values = everything[:, column] * shown[column]
            margin = 0.08 * np.ptp(values) or 0.5
            span = [values.min() - margin, values.max() + margin]
            update(title={"text": heading(criteria[column]), "font_size": 12}, range=span, row=row)
    return figure
