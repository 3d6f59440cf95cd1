"""What every chart of a decision needs to know: the front, its names, and who is highlighted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..decide.contenders import Contenders
from ..decide.landscape import Landscape
from ..describe.values import Digits
from ..front.alternatives import Criterion
from .theme import EXTRA, GREY, PALETTE, plain, short


@dataclass(frozen=True, eq=False)
class Labels:
    landscape: Landscape
    digits: Digits
    prefix: str
    shortlist: Sequence[int]
    lineup: Contenders
    names: Sequence[tuple[int, str]]
    """Each row that has a name, with it."""

    @property
    def contenders(self) -> tuple[int, ...]:
        return self.lineup.rows

    def text(self, row: int) -> str:
        return dict(self.names).get(row) or self.prefix + self.landscape.front.ids[row]

    def name(self, row: int) -> str:
        """Ready for a figure: escaped, and cut short if it is long."""
        return short(self.text(row), 34)

    def colour(self, row: int) -> str:
        if row in self.contenders:
            return PALETTE[self.lineup.slots.index(row)]
        others = [each for each in self.shortlist if each not in self.contenders]
        return EXTRA[others.index(row) % len(EXTRA)] if row in others else GREY

    def hover(self, name: str, values: Array) -> str:
        lines = [
            plain(f"{self.digits.heading(column)}: {self.digits.show(column, value)}")
            for column, value in enumerate(values)
        ]
        return "<br>".join([f"<b>{name}</b>", *lines])

    def hover_row(self, row: int) -> str:
        return self.hover(self.name(row), self.landscape.front.values[row])


def axis_format(criterion: Criterion) -> dict[str, Any]:
    if criterion.levels:
        positions = list(range(1, len(criterion.levels) + 1))
        return {"tickvals": positions, "ticktext": [short(word, 14) for word in criterion.levels]}
    if (notation := criterion.notation) and notation.kind == "date":
        ticks = np.unique(
            np.linspace(min(notation.spellings)[0], max(notation.spellings)[0], 4).round()
        )
        return {
            "tickvals": ticks.tolist(),
            "ticktext": [plain(notation.written(day)) for day in ticks.tolist()],
        }
    return (
        {"tickformat": ".4~%"} if criterion.percent else {"exponentformat": "SI", "minexponent": 4}
    )
