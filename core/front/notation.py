"""How a criterion was written, where that was not as plain numbers."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

EPOCH = dt.datetime(1970, 1, 1)


@dataclass(frozen=True)
class Notation:
    """A date's value is its days since 1970, and a word's is its place in `levels`, from 1."""

    kind: Literal["duration", "date", "rating", "abbreviated", "words"]
    spellings: tuple[tuple[float, str], ...] = ()
    """Values as the file has them. A very long column keeps only its first."""
    seconds: float = 0.0
    """For a duration, the length of one unit of its values."""
    levels: tuple[str, ...] = ()

    @cached_property
    def _spelling_of(self) -> dict[float, str]:
        return dict(self.spellings)

    def written(self, value: float) -> str:
        """`value` as the file has it or might have it; "" if a plain number will do."""
        if text := self._spelling_of.get(value):
            return text
        if self.kind == "date" and abs(value) < 700_000:
            moment = EPOCH + dt.timedelta(seconds=round(value * 86_400))
            return moment.isoformat(" ", "minutes").removesuffix(" 00:00")
        return self.span(value) if self.kind == "duration" else ""

    def span(self, size: float) -> str:
        """A length of time in the two largest units that it has; "" if it is not one."""
        seconds = size * (86_400 if self.kind == "date" else self.seconds)
        if not 0 < seconds < 1e12 or self.seconds > 86_400:
            return ""
        if seconds < 60:
            return f"{seconds:.3g} s"
        (large, first), (small, second) = next(
            pair for pair in pairwise(_SPANS) if seconds >= pair[0][0]
        )
        whole, rest = divmod(round(seconds / small), large // small)
        first += "s" * (first == "day" and whole > 1)
        return f"{whole:,} {first}" + (f" {rest} {second}" if rest else "")


_SPANS = ((86_400, "day"), (3_600, "h"), (60, "min"), (1, "s"))
