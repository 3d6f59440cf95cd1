"""The block diagram as a picture: series from left to right, alternatives one above the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import plotly.graph_objects as go

from ....core.plots.theme import BLUE, GREY, faded, plain, styled
from ..diagram import Block

# Lengths are in cells, each with room for one box.
LINE_WIDTH, NARROW_LINE_WIDTH = 8, 3.6
RAIL = 0.12
CAPTION = 0.42
MOST_COPIES_DRAWN = 4
MOST_BOXES = 600

Point = tuple[float, float]


@dataclass
class Sketch:
    """Entered on the left and left on the right, both at y = 0. y grows downwards."""

    width: float = 0
    above: float = 0.5
    below: float = 0.5
    boxes: list[tuple[float, float, str, str]] = field(default_factory=list)
    captions: list[tuple[float, float, str]] = field(default_factory=list)
    wires: list[list[Point]] = field(default_factory=list)

    def place(self, other: Sketch, x: float, y: float) -> None:
        self.boxes += [(x + a, y + b, name, part) for a, b, name, part in other.boxes]
        self.captions += [(x + a, y + b, text) for a, b, text in other.captions]
        self.wires += [[(x + a, y + b) for a, b in wire] for wire in other.wires]
        self.width = max(self.width, x + other.width)
        self.above = max(self.above, other.above - y)
        self.below = max(self.below, other.below + y)


def boxes_drawn(block: Block) -> int:
    return sum(_copies_drawn(inner) * boxes_drawn(inner) for inner in block.inside) or 1


def _copies_drawn(block: Block) -> int:
    return block.copies if block.copies <= MOST_COPIES_DRAWN else 1


def _members(group: Block, parts: Sequence[str]) -> list[Sketch]:
    sketches = []
    for block in group.inside:
        one = _sketch(block, parts)
        if block.copies > MOST_COPIES_DRAWN:
            one = _captioned(one, f"{block.copies:,} of these")
        sketches += [one] * _copies_drawn(block)
    return sketches


def _captioned(sketch: Sketch, text: str) -> Sketch:
    sketch.captions.append((sketch.width / 2, -sketch.above - CAPTION / 3, text))
    sketch.above += CAPTION
    return sketch


def _in_series(members: Sequence[Sketch]) -> Sketch:
    line = Sketch()
    for member in members:
        line.place(member, line.width, 0)
    return line


def _sketch(block: Block, parts: Sequence[str]) -> Sketch:
    if not block.inside:
        stubs: list[list[Point]] = [[(0, 0), (0.1, 0)], [(0.9, 0), (1, 0)]]
        return Sketch(1, boxes=[(0.5, 0, block.name, parts[block.part])], wires=stubs)
    members = _members(block, parts)
    if block.need == block.members:
        return _in_series(members)
    group, inner = Sketch(), max(member.width for member in members)
    right = RAIL + inner
    y = -sum(member.above + member.below for member in members) / 2
    for member in members:
        y += member.above
        start = RAIL + (inner - member.width) / 2
        group.place(member, start, y)
        group.wires.append([(0, 0), (RAIL, 0), (RAIL, y), (start, y)])
        group.wires.append([(start + member.width, y), (right, y), (right, 0), (right + RAIL, 0)])
        y += member.below
    group.width = right + RAIL
    return _captioned(group, f"{block.need:,} of {block.members:,} needed")


def system_sketch(system: Block, parts: Sequence[str], line_width: float = LINE_WIDTH) -> Sketch:
    """The whole system. A long series wraps like text."""
    if system.need < system.members:
        return _sketch(system, parts)
    lines: list[list[Sketch]] = [[]]
    for member in _members(system, parts):
        if lines[-1] and sum(each.width for each in lines[-1]) + member.width > line_width:
            lines.append([])
        lines[-1].append(member)
    page, end, y = Sketch(), 0.0, 0.0
    for number, line in enumerate(map(_in_series, lines)):
        if number:
            gap = page.below + 0.1
            turn = [(end, y), (end, gap), (-RAIL, gap)]
            y = gap + 0.1 + line.above
            page.wires.append([*turn, (-RAIL, y), (0, y)])
        page.place(line, 0, y)
        end = line.width
    return page


def diagram_figure(system: Block, parts: Sequence[str]) -> go.Figure:
    figure = _drawn(system_sketch(system, parts), 4, 100)
    narrow = _drawn(system_sketch(system, parts, NARROW_LINE_WIDTH), 3, 37)
    for trace, other in zip(figure.data, narrow.data, strict=True):
        trace.meta = {"narrow": other.to_plotly_json()}
    layout = narrow.layout.to_plotly_json()
    return figure.update_layout(
        meta={"narrow": {key: layout[key] for key in ("height", "xaxis", "yaxis")}}
    )


def _drawn(sketch: Sketch, least_width: float, letters_across: int) -> go.Figure:
    width = max(sketch.width, least_width)
    letters = int(letters_across / width)

    def paths(lines: Sequence[Sequence[Point]]) -> dict[str, object]:
        points = [point for line in lines for point in (*line, (None, None))]
        x, y = zip(*points, strict=True)
        return {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip"}

    def label(*words: str) -> str:
        if len(set(words)) == 1:  # the box's second line is free
            words = tuple(words[0].rsplit(" ", len(words[0]) > letters))
        cut = [
            word if len(word) <= letters else word[: max(letters - 1, 0)] + "…" for word in words
        ]
        return "<br>".join(map(plain, dict.fromkeys(cut)))

    corners = [(-0.4, -0.38), (0.4, -0.38), (0.4, 0.38), (-0.4, 0.38), (-0.4, -0.38)]
    outlines = [[(x + dx, y + dy) for dx, dy in corners] for x, y, *_ in sketch.boxes]
    x, y, names, types = zip(*sketch.boxes, strict=True)
    figure = go.Figure()
    figure.add_scatter(**paths(sketch.wires), line={"color": GREY, "width": 1.5})
    figure.add_scatter(
        **paths(outlines), fill="toself", fillcolor=faded(BLUE, 0.14), line={"color": BLUE}
    )
    figure.add_scatter(
        x=x,
        y=y,
        mode="text",
        text=list(map(label, names, types)),
        textfont_size=12,
        hovertext=[plain(f"{name}: {part}") for name, part in zip(names, types, strict=True)],
        hoverinfo="text",
    )
    if sketch.captions:
        x, y, text = zip(*sketch.captions, strict=True)
        figure.add_scatter(x=x, y=y, mode="text", text=text, textfont_size=12, hoverinfo="skip")
    styled(figure, height=int(40 + 56 * (sketch.above + sketch.below)), showlegend=False)
    slack = (width - sketch.width) / 2 + 2 * RAIL
    figure.update_xaxes(visible=False, range=[-slack, sketch.width + slack])
    return figure.update_yaxes(visible=False, range=[sketch.below, -sketch.above])
