"""Any chart, laid out again for a phone.

Plots that stood side by side stack, long titles and names wrap, the legend gets room of its own,
and a finger scrolls the page instead of zooming. A trace or a layout that needs more than this
gives its own replacements, as `meta={"narrow": {...}}`.
"""

from __future__ import annotations

import html
import math
import re
import textwrap
from typing import Any

import plotly.graph_objects as go

from .theme import plain

Spec = dict[str, Any]

BELOW = 640
"""A screen with fewer pixels across than this is narrow. The style sheets use the same figure."""
# In pixels, on a screen of 390.
WIDTH, PLOT_WIDTH, LETTER, LINE = 354, 250, 6.4, 16
LEGEND_ROW, LEGEND_KEY = 21, 46
STACKED_HEIGHT, STACKED_GAP = 220, 95
NAME_LETTERS = 14


def narrowed(figure: go.Figure) -> Spec:
    """The figure as Plotly's JSON. `figure` may be cached, and is left as it is."""
    spec = figure.to_dict()
    layout, traces = spec["layout"], spec["data"]
    for part in (layout, *traces):
        if isinstance(part.get("meta"), dict):
            part.update(part["meta"].get("narrow", {}))
    layout.update(dragmode=False, height=layout.get("height", 360))
    layout["font"] = {**layout.get("font", {}), "size": 12}
    _stack(layout)
    _name_rows(layout, traces)
    for name, axis in layout.items():
        if re.fullmatch(r"[xy]axis\d*", name):
            low, high = axis.get("domain", (0, 1))
            axis.update(fixedrange=True, tickfont={"size": 11})
            if name.startswith("x"):
                layout["height"] += _fit_across(axis)
            else:
                _fit_up(axis, (high - low) * (layout["height"] - 80))
    for note in layout.get("annotations", ()):
        if note.get("xref") == "paper":
            note.update(text=wrapped(note.get("text", ""), PLOT_WIDTH / LETTER), align="left")
    _make_room_for_legend(layout, traces)
    return spec


def wrapped(text: str, letters: float, most: int | None = None) -> str:
    """Plotly's `text` in lines of whole words. A line with markup of its own is left alone."""
    lines: list[str] = []
    for line in text.split("<br>"):
        parts = textwrap.wrap(
            html.unescape(line),
            int(letters),
            break_long_words=False,
            max_lines=most,
            placeholder="…",
        )
        lines += [line] if "<" in line or len(line) <= letters else map(plain, parts)
    return "<br>".join(lines)


def _letters(text: object) -> int:
    """In the longest line."""
    lines = str(text).split("<br>")
    return max(len(html.unescape(re.sub(r"<[^>]*>", "", line))) for line in lines)


def _stack(layout: Spec) -> None:
    plots = [
        (name.removeprefix("xaxis"), axis, layout.get(name.replace("x", "y", 1), {}))
        for name, axis in layout.items()
        if name.startswith("xaxis") and "domain" in axis
    ]
    if len({x["domain"][0] for _, x, _ in plots}) < 2:
        return
    gap = STACKED_GAP if plots[0][1].get("visible", True) else 0
    step = STACKED_HEIGHT + STACKED_GAP
    total = len(plots) * step - gap
    title = plots[0][2].get("title")
    for place, (suffix, x, y) in enumerate(plots):
        # make_subplots places its titles on the paper, above the middle of each plot.
        for note in layout.get("annotations", ()):
            middle = note.get("xref") == "paper" and math.isclose(note["x"], sum(x["domain"]) / 2)
            if middle and math.isclose(note["y"], y["domain"][1]):
                note.update(xref=f"x{suffix} domain", yref=f"y{suffix} domain", x=0.5, y=1)
        top = 1 - place * step / total
        x["domain"], y["domain"] = [0, 1], [max(top - (step - gap) / total, 0), top]
        if "matches" in y:
            y.update(showticklabels=True, title=dict(title or {}))
    layout["height"] = total + 40 + gap // 2


def _name_rows(layout: Spec, traces: list[Spec]) -> None:
    """Bars that Plotly would name by itself get ticks of their own, which can then be wrapped."""
    bars = (trace.get("y") for trace in traces if trace.get("orientation") == "h")
    rows = [name for names in bars if isinstance(names, list | tuple) for name in names]
    if rows and all(isinstance(name, str) for name in rows):
        names = list(dict.fromkeys(rows))
        layout["yaxis"] = {"tickvals": names, "ticktext": names} | layout.get("yaxis", {})


def _fit_title(axis: Spec, pixels: float) -> None:
    if text := axis.get("title", {}).get("text"):
        axis["title"] |= {"text": wrapped(text, pixels / LETTER), "font": {"size": 12}}


def _fit_across(axis: Spec) -> int:
    """Names that cannot stand side by side are turned upright. Returns the height that they need."""
    _fit_title(axis, PLOT_WIDTH)
    low, high = axis.get("range", (0, math.inf))
    if isinstance(step := axis.get("dtick"), int | float) and abs(high - low) > 10 * step:
        del axis["dtick"]
    texts = [str(text) for text in axis.get("ticktext", ())]
    words = all(re.search(r"[^\W\d_]{2}", text) for text in texts)
    if not words or sum(_letters(text) + 1 for text in texts) * LETTER <= PLOT_WIDTH:
        return 0
    letters, lines = (NAME_LETTERS, 2) if len(texts) < 8 else (2 * NAME_LETTERS, 1)
    upright = [wrapped(text.replace("<br>", " "), letters, lines) for text in texts]
    axis.update(ticktext=upright, tickangle=-90)
    return round(LETTER * max(map(_letters, upright)))


def _fit_up(axis: Spec, pixels: float) -> None:
    _fit_title(axis, max(pixels, 150))
    texts = axis.get("ticktext", ())
    if len(texts) and (lines := int(pixels / len(texts) / LINE)) > 1:
        joined = [str(text).replace("<br>", " ") for text in texts]
        # As narrow as the rows' height allows, since a name must not lose its end.
        for letters in range(NAME_LETTERS, 2 * NAME_LETTERS + 1, 2):
            names = [wrapped(text, letters) for text in joined]
            if all(name.count("<br>") < lines for name in names):
                axis["ticktext"] = names
                return


def _make_room_for_legend(layout: Spec, traces: list[Spec]) -> None:
    entries = [
        trace
        for trace in traces
        if trace.get("showlegend", trace.get("type") not in ("heatmap", "contour"))
        and trace.get("name")
    ]
    if not entries or not layout.get("showlegend", len(traces) > 1):
        return
    for trace in entries:
        trace["name"] = wrapped(trace["name"], (WIDTH - LEGEND_KEY) / LETTER - 4)
    across = max(
        int(PLOT_WIDTH / max(_letters(each["name"]) * 5.6 + LEGEND_KEY for each in entries)), 1
    )
    lines = sum(1 + trace["name"].count("<br>") for trace in entries)
    room = LEGEND_ROW * math.ceil(lines / across)
    layout["legend"] = layout.get("legend", {}) | {
        "xref": "container",
        "x": 0,
        "yref": "container",
        "y": 1,
        "yanchor": "top",
        "font": {"size": 11},
        "maxheight": 1,
        "tracegroupgap": 0,
    }
    layout["height"] += room - LEGEND_ROW
