"""Traces and axes that many charts need."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..base.arrays import Array
from ..base.words import number
from .theme import faded

ROUND = (1, 2, 5)


def band(
    x: Array, low: Array, high: Array, colour: str, opacity: float = 0.2, **style: Any
) -> go.Scatter:
    """The shaded range between two curves. It is in the legend only if it has a `name`."""
    return go.Scatter(
        x=np.concatenate([x, x[::-1]]),
        y=np.concatenate([high, low[::-1]]),
        mode="none",
        fill="toself",
        fillcolor=faded(colour, opacity),
        hoverinfo="skip",
        **{"showlegend": "name" in style, **style},
    )


def legend_key(name: str, colour: str) -> dict[str, Any]:
    """An entry in the legend for a colour that has no trace of its own."""
    marker = {"color": colour, "symbol": "square", "size": 13}
    return {"type": "scatter", "x": [None], "mode": "markers", "name": name, "marker": marker}


def round_step(least: float) -> float:
    """The width of a histogram's bars: 1, 2 or 5 times a power of ten, and `least` or more."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * step for step in (*ROUND, 10) if power * step >= least)


def log_axis(low: float, high: float) -> dict[str, Any]:
    """A log scale with its ticks written out, since Plotly's own would read 2, 5, 10k, 2, 5."""
    steps = ROUND if high / low < 5e3 else ROUND[:1]
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks = [step * 10.0**power for power in powers for step in steps]
    return {"type": "log", "tickvals": ticks, "ticktext": [number(tick) for tick in ticks]}
