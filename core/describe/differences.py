"""A difference between two plans in everyday words: "$727,400 dearer", and not "worse"."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..base.words import listing
from ..front.alternatives import Criterion
from ..front.amounts import gap
from ..tables.values.units import HOURS_IN
from .names import in_a_sentence, stem

QUALITIES = {"reliability": "reliable", "availability": "available"}


def _own_words(criterion: Criterion) -> tuple[str, str] | None:
    """For better and for worse, if there are words that need no label beside them."""
    words = stem(criterion.label).casefold().split() or [""]
    priced = words[-1] in ("price", "cost") or words[:2] in (["cost", "a"], ["cost", "per"])
    if criterion.goal == "min" and priced and not criterion.levels:
        return "cheaper", "dearer"
    if criterion.goal == "max" and criterion.percent and (word := QUALITIES.get(words[-1])):
        return f"more {word}", f"less {word}"
    return None


def _is_count(criterion: Criterion) -> bool:
    noun = re.split(
        r" (?:an?|per|of|to|in|on|with|for|between) ", stem(criterion.label).casefold()
    )[0]
    plain = not (criterion.unit or criterion.percent or criterion.levels or criterion.notation)
    return plain and noun.endswith("s") and not noun.endswith(("ss", "us"))


def _direction(criterion: Criterion, lead: float) -> str:
    if criterion.goal == "target":
        return "closer to the target" if lead > 0 else "further from the target"
    kind = criterion.notation and criterion.notation.kind
    down, up = "lower", "higher"
    if kind == "date":
        down, up = "earlier", "later"
    elif kind == "duration" or criterion.unit in HOURS_IN:
        down, up = "shorter", "longer"
    elif _is_count(criterion):
        down, up = "fewer", "more"
    return up if (lead > 0) == (criterion.goal == "max") else down


def in_a_cell(criterion: Criterion, lead: float) -> str:
    """For under the criterion's own heading. A `lead` above 0 is better."""
    own = _own_words(criterion)
    return f"{gap(criterion, lead)} {own[int(lead < 0)] if own else _direction(criterion, lead)}"


@dataclass(frozen=True)
class Differences:
    criteria: Sequence[Criterion]
    comparatives: Mapping[str, tuple[str, str]]
    """The model's own clauses."""

    def clause(self, column: int, lead: float) -> str:
        """To follow "it", such as "has 3 years more life"."""
        criterion = self.criteria[column]
        size, own = gap(criterion, lead), _own_words(criterion)
        if given := self.comparatives.get(criterion.name):
            return given[int(lead < 0)].replace("{}", size)
        if own and [*map(_own_words, self.criteria)].count(own) == 1:
            return f"is {size} {own[int(lead < 0)]}"
        word, label = _direction(criterion, lead), in_a_sentence(criterion.label)
        if criterion.goal == "target" or criterion.levels or criterion.notation:
            return f"is {size} {word} on {label}"
        word = {"lower": "less", "shorter": "less", "higher": "more", "longer": "more"}.get(
            word, word
        )
        return f"has {size} {word} {label}"

    def clauses(self, leads: Iterable[tuple[int, float]], last: str = "and") -> str:
        """Several, with their verb only once if they all share it."""
        said = [self.clause(column, lead) for column, lead in leads]
        if len({each.partition(" ")[0] for each in said}) == 1:
            said[1:] = [each.partition(" ")[2] for each in said[1:]]
        return listing(said, 20, last)
