"""The one look of every chart. Backgrounds are clear and colours mid-toned, for either theme."""

from __future__ import annotations

import html
import re
from typing import Any

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb, sample_colorscale

# Okabe and Ito's colour-blind-safe set, with two of Tol's in place of its yellow and black.
PALETTE = ("#0B84C9", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#999933", "#AA4499")
BLUE, ORANGE, GREEN, PINK, RED = PALETTE[:5]
# For what is shortlisted beside the contenders: more of Tol's, and mid-tones between them.
EXTRA = ("#7B68C9", "#CC6677", "#44AA99", "#A0714F", "#6B8E23", "#5F7F9F", "#C08497", "#B8A038")
GREY = "#8A919C"
# Viridis without the ends that vanish on a white or a black page.
SEQUENTIAL = ("#5B4A9E", "#33739B", "#1F9E89", "#6CCE59", "#E5D126")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
SYMBOLS = ("diamond", "square", "triangle-up", "cross", "triangle-down", "x", "pentagon")
TELLING_END = re.compile(r"(?:\([^()]*\)|\w*\d\w*)$")


def plain(text: object) -> str:
    """`text` as Plotly shows it literally. Every user's word in a figure goes through this."""
    escaped = html.escape(str(text), quote=False)
    return escaped.replace("$", "&#36;").replace("%{", "%&#123;")


def shortened(text: str, most: int, ending: int = 0) -> str:
    """An `ending` is kept where names differ only at the end. So is a unit, or a model number."""
    if tail := TELLING_END.search(text[-(most // 2) :]):
        ending = max(ending, len(tail[0]))
    return f"{text[: most - ending - 1]}…{text[len(text) - ending :]}" if len(text) > most else text


def short(text: str, most: int = 28, *, ending: int = 0) -> str:
    """`plain`, and cut to length."""
    return plain(shortened(text, most, ending))


def faded(colour: str, opacity: float) -> str:
    red, green, blue = hex_to_rgb(colour)
    return f"rgba({red},{green},{blue},{opacity})"


def ordered_colours(count: int) -> list[str]:
    """Colours for things with an order, such as periods."""
    points = [index / max(count - 1, 1) for index in range(count)]
    return list(sample_colorscale(list(SEQUENTIAL), points))


LAYOUT: dict[str, Any] = {
    "template": "none",
    "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
    "colorway": PALETTE,
    "font": {"size": 13},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "title": None},
    "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": GREY, "activecolor": BLUE},
    "hoverlabel": {"namelength": -1},
}
AXIS: dict[str, Any] = {"automargin": True, "zeroline": False, "gridcolor": faded(GREY, 0.22)}
FIXED_LEGEND = {**LAYOUT["legend"], "itemclick": False, "itemdoubleclick": False}


def styled(
    figure: go.Figure, *, x: str = "", y: str = "", height: int = 360, **layout: Any
) -> go.Figure:
    """`figure` in the theme, with axis titles (plain text) and any other `layout`."""
    figure.update_layout(**LAYOUT, height=height)
    figure.update_xaxes(**AXIS, **({"title_text": plain(x)} if x else {}))
    figure.update_yaxes(**AXIS, **({"title_text": plain(y)} if y else {}))
    return figure.update_layout(**layout)


def assembled(traces: list[Any], **layout: Any) -> go.Figure:
    """A figure in the theme, made in one step. Plotly's updates are too slow to follow a slider."""
    return go.Figure(traces, LAYOUT | layout)
