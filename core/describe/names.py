"""A name for each contender that says what it is for."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from ..base.words import sentence
from ..decide.desirability import Scaling
from ..front.alternatives import Alternatives, Criterion
from ..tables.values.units import HOURS_IN

Superlatives = Mapping[str, tuple[str, str]]
ALL_ROUND = 0.25
"""An all-rounder is at least this far up the contenders' range on every criterion."""


def contender_names(contenders: Alternatives, superlatives: Superlatives) -> list[str]:
    """A superlative for the best of them on each criterion, and the others by their strengths."""
    if len(contenders) == 1:
        return ["Best overall"]
    varied = np.flatnonzero(np.ptp(contenders.costs, axis=0) > 0).tolist()
    standing = Scaling.spanning(contenders.costs).desirability(contenders.costs)
    stems = [_stem(each.label).casefold() for each in contenders.criteria]
    words = [
        superlatives.get(each.name) or _plain_superlatives(each, whole=stems.count(stem) > 1)
        for each, stem in zip(contenders.criteria, stems, strict=True)
    ]
    names: dict[int, str] = {}
    second, first = np.sort(standing, axis=0)[-2:]
    for column in sorted(varied, key=lambda column: second[column] - first[column]):
        leaders = [row for row in np.flatnonzero(standing[:, column] == 1) if row not in names]
        shared = (standing[:, column] == 1).sum() > 2  # "lowest" would then claim too much
        if leaders and not shared and sentence(words[column][1]) not in names.values():
            names[int(leaders[0])] = sentence(words[column][1])

    weakest = standing.min(axis=1)
    for row in np.argsort(-weakest, kind="stable").tolist():
        order = sorted(varied, key=lambda column: -standing[row, column])
        # Every strength at once would say nothing.
        strong = [c for c in order[:-1] if standing[row, c] >= np.median(standing[:, c])]
        best = words[order[0]][0]
        options = [
            *(["all-rounder"] if weakest[row] >= ALL_ROUND else []),
            *(f"{words[one][0]}, {words[other][0]}" for one, other in combinations(strong, 2)),
            *([f"fairly {best}", best, f"very {best}"]),
            *(f"compromise {number}" for number in range(1, len(contenders) + 1)),
        ]
        names.setdefault(row, next(n for n in map(sentence, options) if n not in names.values()))
    return [names[row] for row in range(len(contenders))]


def _stem(label: str) -> str:
    return re.sub(r"\s*[(\[].*[)\]]$", "", label).replace("_", " ") or label


def _plain_superlatives(criterion: Criterion, *, whole: bool) -> tuple[str, str]:
    """A `whole` label keeps the words in brackets, which are all that tells it from another."""
    label = criterion.label if whole else _stem(criterion.label)
    label = label.lower() if label[1:].islower() else label
    if criterion.goal == "min" and label in ("price", "cost"):
        return "cheap", "cheapest"
    if criterion.goal == "target" or criterion.levels or criterion.notation:
        return f"good {label}", f"best {label}"
    low, high = ("short", "long") if criterion.unit in HOURS_IN else ("low", "high")
    word = high if criterion.goal == "max" else low
    return f"{word} {label}", f"{word}est {label}"
