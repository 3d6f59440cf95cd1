"""A name for each contender that says what it is for, and that is true wherever it is shown."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, count

import numpy as np

from ..base.words import name_key, sentence
from ..decide.contenders import LOOK_ALIKE
from ..decide.desirability import Scaling
from ..decide.landscape import Landscape
from ..front.alternatives import Criterion
from ..tables.values.units import HOURS_IN

Superlatives = Mapping[str, tuple[str, str]]
ALL_ROUND, VERY = 0.25, 0.8
"""An all-rounder is at least so far up the range on every criterion, and "very cheap" on that one."""
ALL_ROUNDER, SUREST = "All-rounder", "Most likely in spec"
COMPARATIVES = {"most": "more", "least": "less", "best": "better"}


@dataclass(frozen=True, eq=False)
class Namer:
    """Rows are those of the landscape's front."""

    landscape: Landscape
    superlatives: Superlatives

    @cached_property
    def words(self) -> list[tuple[str, str]]:
        criteria = self.landscape.criteria
        stems = [stem(each.label).casefold() for each in criteria]
        return [
            self.superlatives.get(each.name)
            or _plain_superlatives(each, whole=stems.count(own) > 1)
            for each, own in zip(criteria, stems, strict=True)
        ]

    def _best_at(self, row: int) -> list[int]:
        """The criteria on which nothing that could be shown beside it is better, nor all as good."""
        costs, baselines = self.landscape.front.costs, self.landscape.solution.baselines
        least = np.vstack([costs, baselines.costs]) if baselines else costs
        return np.flatnonzero(
            (costs[row] <= least.min(axis=0)) & (costs[row] < costs.max(axis=0))
        ).tolist()

    def _title(self, row: int) -> str:
        landscape = self.landscape
        if row == landscape.surest:
            return SUREST
        met = landscape.aims and not landscape.unmet(landscape.front.values[row])
        return landscape.requirements[0].title if met and row == landscape.first_pick else ""

    @cached_property
    def first(self) -> dict[int, str]:
        """Of the contenders before any weights or answers."""
        landscape, rows = self.landscape, self.landscape.contenders.rows
        if len(rows) == 1:
            unmet = landscape.unmet(landscape.front.values[rows[0]])
            return {rows[0]: self._title(rows[0]) or ("Nearest miss" if unmet else "Best overall")}
        costs = landscape.front.costs[list(rows)]
        standing = dict(zip(rows, Scaling.spanning(costs).desirability(costs), strict=True))
        varied = np.flatnonzero(np.ptp(costs, axis=0) > 0).tolist()
        names = {row: title for row in rows if (title := self._title(row))}
        if landscape.no_trade_off:
            names.setdefault(landscape.first_pick, "Best overall")

        def give(row: int, *options: str) -> None:
            free = [each for each in map(sentence, options) if each not in names.values()]
            if free and row not in names:
                names[row] = free[0]

        second, top = np.sort([*standing.values()], axis=0)[-2:]
        leads: dict[int, int] = {}
        for column in sorted(varied, key=lambda column: second[column] - top[column]):
            leaders = [row for row in rows if standing[row][column] == 1]
            free = [row for row in leaders if row not in names and row not in leads]
            if free and len(leaders) <= 2:  # "lowest" would otherwise claim too much
                leads[free[0]] = column
        for row, column in leads.items():
            give(row, *[self.words[column][1]] * (column in self._best_at(row)))
        safest = landscape.first_pick
        if standing[safest].min() >= ALL_ROUND or safest not in leads:
            give(safest, ALL_ROUNDER if standing[safest].min() >= ALL_ROUND else "middle ground")
        elif standing[even := max(rows, key=lambda row: standing[row].min())].min() >= ALL_ROUND:
            give(even, ALL_ROUNDER)
        # A strength sets a plan apart from the others, and is in the better half of their range.
        middle, strengths = np.median([*standing.values()], axis=0), {}
        for row in (each for each in rows if each not in leads):
            order = sorted(varied, key=lambda column: middle[column] - standing[row][column])
            strong = [c for c in order[:-1] if standing[row][c] >= max(middle[c] + 1e-9, 0.5)]
            give(row, *map(", ".join, combinations((self.words[c][0] for c in strong), 2)))
            strengths[row] = next(iter(strong), None)
        for column in varied:
            word = self.words[column][0]
            own = [r for r in rows if r not in names and (leads | strengths)[r] == column]
            ladder = [f"fairly {word}", word]
            for row in sorted(own, key=lambda row: standing[row][column]):
                very = [f"very {word}"] * bool(landscape.scaled[row, column] >= VERY)
                give(row, *([*very, word] if row in leads else ladder))
        for row in (each for each in rows if each not in names):
            names[row] = self.further(row, names)
        return {row: names[row] for row in rows}

    def of(self, slots: Sequence[int]) -> dict[int, str]:
        """Of the contenders as they are now. One that hardly differs inherits a name, if it is true."""
        landscape, before = self.landscape, self.landscape.contenders.slots
        names = {row: self.first[row] for row in slots if row in self.first}
        for row, old in zip(slots, before, strict=False):
            alike = landscape.contenders.field.gap(row, old) <= LOOK_ALIKE
            if row not in names and alike and old not in slots and not self._title(old):
                name, column = self._without_superlative(self.first[old])
                name = self.first[old] if column in self._best_at(row) else name
                if name not in names.values():
                    names[row] = name
        for row in (each for each in slots if each not in names):
            names[row] = self.further(row, names)
        return names

    def _without_superlative(self, name: str) -> tuple[str, int | None]:
        for column, (word, superlative) in enumerate(self.words):
            if name == sentence(superlative):
                return sentence(f"very {word}"), column
        return name, None

    def further(self, row: int, named: Mapping[int, str], taken: Collection[str] = ()) -> str:
        """By how it differs from one that has a name already, such as "All-rounder, but cheaper"."""
        used = set(map(name_key, [*named.values(), *taken]))
        return next(n for n in map(sentence, self._options(row, named)) if name_key(n) not in used)

    def _options(self, row: int, named: Mapping[int, str]) -> Iterator[str]:
        yield from (self.words[column][1] for column in self._best_at(row))
        field, titles = (
            self.landscape.contenders.field,
            {SUREST, *(r.title for r in self.landscape.requirements)},
        )
        own, theirs = field.positions[row], field.positions[list(named)]
        ahead = theirs.min(axis=0, initial=np.inf) - own
        for column in (c for c in np.argsort(-ahead, kind="stable") if ahead[c] > 0):
            word, superlative = self.words[column]
            yield from [f"very {word}"] * bool(self.landscape.scaled[row, column] >= VERY)
            spoken = any(word.casefold() in name.casefold() for name in named.values())
            yield f"even {_comparative(superlative)}" if spoken else _comparative(superlative)
        for other in sorted(named, key=lambda other: ("," in named[other], field.gap(row, other))):
            anchor = sentence(self._without_superlative(named[other])[0].removeprefix("Very "))
            gains = field.positions[other] - own
            for column in np.argsort(-gains, kind="stable")[: min((gains > 0).sum(), 2)]:
                word, superlative = self.words[column]
                if named[other] in titles or named[other] == "Best overall":
                    yield _comparative(superlative)
                elif word.casefold() not in anchor.casefold() and ", but " not in anchor:
                    yield f"{anchor}, but {_comparative(superlative)}"
        yield from (f"compromise {number}" for number in count(1))


def _comparative(superlative: str) -> str:
    first, space, rest = superlative.partition(" ")
    return (COMPARATIVES.get(first) or re.sub(r"est$", "er", first)) + space + rest


def stem(label: str) -> str:
    return re.sub(r"\s*[(\[].*[)\]]$", "", label).replace("_", " ") or label


def in_a_sentence(label: str) -> str:
    return label.lower() if label[1:].islower() else label


def _plain_superlatives(criterion: Criterion, *, whole: bool) -> tuple[str, str]:
    """A `whole` label keeps the words in brackets, which are all that tells it from another."""
    label = in_a_sentence(criterion.label if whole else stem(criterion.label))
    if criterion.goal == "min" and label in ("price", "cost"):
        return "cheap", "cheapest"
    if criterion.goal == "target" or criterion.levels or criterion.notation:
        return f"good {label}", f"best {label}"
    low, high = ("short", "long") if criterion.unit in HOURS_IN else ("low", "high")
    word = high if criterion.goal == "max" else low
    return f"{word} {label}", f"{word}est {label}"
