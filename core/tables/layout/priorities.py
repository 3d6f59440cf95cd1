"""The rows of a trade study that are not options: weights, directions, targets, best and worst."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ...base.words import listing
from ..diagnostics import Diagnostics, quoted
from ..grid import Grid, column_letter
from ..spec import Priorities, ReadOptions
from ..values.notations import notation_of
from ..values.numbers import is_missing, read_numbers, written_number
from .lines import Line

Direction = Literal["min", "max"]

ROW_ROLES = {"option": "It is an option", "aside": "It is not an option"}

SCALE_ROWS = ("Worst values (scale)", "Best values (scale)")
"""The rows in which an edited table keeps the scales that its long form gave."""

_EDGE = 200
"""How far from either end of a long table such rows are looked for."""

_OF_CRITERIA = r"(?:(?:criteri(?:a|on)|attribute|relative|normali[sz]ed|final|ahp|our) )*"
_WEIGHTS = re.compile(
    rf"{_OF_CRITERIA}(weights?|weightings?|weightage|importance|gewicht(ung)?|poids|pesos?|"
    r"pondération|wt|w ?[ij])( (factors?|in|pct|percent|of criteria))?"
)
_MAYBE_WEIGHTS = re.compile(rf"{_OF_CRITERIA}(priority|priorities|w|factor|share|)")
_DIRECTIONS = re.compile(
    rf"{_OF_CRITERIA}(types?|directions?|goals?|objectives?|sense|impacts?|optimi[sz](e|ation)|"
    r"preference|polarity|signs?|better|aim|min (or )?max|max (or )?min|cost (or )?benefit|"
    r"benefit (or )?cost|beneficial|richtung|ziel)"
)
_GOALS: dict[Direction, str] = {
    "min": r"min|minimi[sz]e|minimi[sz]ation|minimum|cost|non ?beneficial|negative|[↓⬇▼]|"
    r"(lower|less|smaller|low) (is |the )?(better|best|good)",
    "max": r"max|maximi[sz]e|maximi[sz]ation|maximum|benefit|beneficial|profit|positive|[↑⬆▲]|"
    r"(higher|more|larger|bigger|high) (is |the )?(better|best|good)",
}
_TERSE_GOALS: dict[Direction, str] = {
    "min": r"-|-1|0|<|low(er|est)?|less|down|smaller|no|false",
    "max": r"\+|\+?1|>|high(er|est)?|more|up|larger|yes|true",
}
_BEST = r"(positive )?ideal( best)?|best|utopia|optimum|optimal|a ?\+|pis"
_WORST = r"(anti|negative) ?ideal|ideal worst|worst|nadir|a ?-|nis"
_AIM = r"target|goal|limit|min|max|minimum|maximum|aspiration|required|must have|spec|budget|soll"
_REFERENCE = re.compile(rf"({_BEST}|{_WORST}|{_AIM})( (values?|case|level|point|solution))?")
_SURE_REFERENCE = re.compile(
    r"(anti|negative|positive) ?ideal.*|(ideal|utopia|nadir) (best|worst|values?|point|solution)|"
    r"(target|worst|min|max|minimum|maximum|limit|reference) values?|best values|targets|limits|"
    r"(\w+ )?(thresholds?|requirements?|constraints?)|(upper|lower) (bound|limit)s?|"
    r"(min|max|minimum|maximum) (acceptable|allowed|required)|aspiration levels?|zielwert"
)


def _plain(label: str) -> str:
    label = re.sub(r"\(.*?\)|\[.*?\]|[%:*]", " ", label[:80].casefold())
    return " ".join(re.sub(r"[_/.]|-(?=\w)", " ", label).split())


def _number(text: str) -> float:
    number = written_number(text)
    return number.value(number.mark or ".") if number else math.nan


def _goal(text: str, terse: bool) -> Direction | None:
    word = re.sub(r"(?<=\w)-(?=\w)", " ", text.casefold().replace("−", "-")).strip(". \ufe0f")
    word = word.removesuffix(".0")
    for goal, words in _GOALS.items():
        if re.fullmatch(f"{words}|{_TERSE_GOALS[goal]}" if terse else words, word):
            return goal
    return None


def stated_in(line: Line) -> tuple[dict[int, float], dict[int, Direction]]:
    """The weights or the directions that a row gives, by column. Both are empty for an option."""
    cells = {i: text for i, text in enumerate(line) if text}
    words = [i for i, text in cells.items() if not (written_number(text) or _goal(text, True))]
    words = [0, *words] if 0 in cells and not written_number(cells[0]) else words
    label = _plain(cells.pop(words[0])) if words else ""
    if line[0] and not words:
        return {}, {}  # numbers from end to end are an option without a name
    goals = _directions(label, cells)
    return ({}, goals) if goals else (_weights(label, cells), {})


def _directions(label: str, cells: dict[int, str]) -> dict[int, Direction]:
    numbers = {i: _number(text) for i, text in cells.items() if written_number(text)}
    cells = cells | {i: f"{number + 0:g}" for i, number in numbers.items()}
    goals = {i: goal for i, text in cells.items() if (goal := _goal(text, True))}
    signs = {cells[i] for i in goals}
    if _DIRECTIONS.fullmatch(label):
        # A goal of 1 for one criterion and 900 for another is a target.
        return (
            goals
            if goals.keys() - numbers.keys() or numbers.keys() <= goals.keys() or "-1" in signs
            else {}
        )
    # A row without a label must be plain about it, and `min` throughout may mean minutes.
    spelled = all(_goal(sign, False) for sign in signs) and signs != {"min"}
    plain = spelled or signs in ({"1", "-1"}, {"+", "-"})
    return goals if plain and not label and len(goals) == len(cells) > 1 else {}


def _weights(label: str, cells: dict[int, str]) -> dict[int, float]:
    numbers = {i: value for i, text in cells.items() if (value := _number(text)) >= 0}
    total = sum(numbers.values())
    if _WEIGHTS.fullmatch(label) and numbers:
        # A last cell may hold their sum.
        *parts, last = numbers
        summed = len(parts) > 1 and numbers[last] in (1, 100)
        if summed and math.isclose(total, 2 * numbers[last], rel_tol=0.01):
            del numbers[last]
        return numbers
    whole = len(numbers) == len(cells) > 1 and min(abs(total - 1), abs(total / 100 - 1)) < 0.015
    return numbers if whole and (label or total < 2) and _MAYBE_WEIGHTS.fullmatch(label) else {}


def _edges(grid: Grid) -> np.ndarray:
    rows = np.arange(len(grid))
    return rows[(rows < _EDGE) | (rows >= len(grid) - _EDGE)]


def _label(line: Line) -> str:
    return next((text for text in line if text and not written_number(text)), "")


def place(grid: Grid, row: int) -> str:
    number = int(grid.rows[row])
    return f"column {column_letter(number)}" if grid.turned else f"row {number}"


@dataclass
class Guidance:
    """What the rows that were set aside say, by column."""

    weights: dict[int, float]
    goals: dict[int, Direction]
    scales: dict[int, tuple[str, str]] = field(default_factory=dict)

    def take_scales(self, worst: Line, best: Line) -> None:
        """Keep the two ends of each column's scale, which also give its direction."""
        for i, ends in enumerate(zip(worst, best, strict=True)):
            if abs(rise := _number(ends[1]) - _number(ends[0])) > 0:
                self.scales[i] = ends
                self.goals.setdefault(i, "max" if rise > 0 else "min")

    def take(self, line: Line) -> str:
        """Keep what a row says, unless an earlier one said it. Returns what kind of row it is."""
        weights, goals = stated_in(line)
        self.weights, self.goals = self.weights or weights, self.goals or goals
        return "weights" if weights else "directions" if goals else ""

    def move(self, places: dict[int, int]) -> None:
        """Follow the columns to their new places, once the unused ones are gone."""
        self.weights = {places[i]: each for i, each in self.weights.items() if i in places}
        self.goals = {places[i]: each for i, each in self.goals.items() if i in places}
        self.scales = {places[i]: each for i, each in self.scales.items() if i in places}

    def by_header(self, headers: Sequence[str]) -> Priorities:
        return Priorities(
            {headers[i]: each for i, each in self.weights.items()},
            {headers[i]: each for i, each in self.goals.items()},
            {headers[i]: each for i, each in self.scales.items()},
        )


def without_priorities(
    grid: Grid, guidance: Guidance, options: ReadOptions, diagnostics: Diagnostics
) -> Grid:
    """The grid without its rows of weights and directions."""
    edges, dropped = _edges(grid), []
    lines = grid.lines(edges)
    unnamed = sum(not line[0] or bool(written_number(line[0])) for line in lines) > len(lines) / 2
    for row, line in zip(edges.tolist(), lines, strict=True):
        label = _label(line)
        if (unnamed and not label) or options.rows.get(label) == "option":
            continue
        if kind := guidance.take(line):
            named = f" ({quoted(label)})" if label and not _goal(label, True) else ""
            diagnostics.note(
                f"set aside {place(grid, row)}{named}: it holds {kind}, not an option."
            )
            dropped.append(row)
    return grid.without(dropped)


def without_references(
    grid: Grid,
    numeric: Sequence[int],
    guidance: Guidance,
    options: ReadOptions,
    diagnostics: Diagnostics,
    ask: bool,
) -> Grid:
    """The grid without its targets and its best and worst values. Some options have such names."""
    edges = _edges(grid)
    lines = dict(zip(edges.tolist(), grid.lines(edges), strict=True))
    labels = {row: _label(line) for row, line in lines.items()}
    suspects = [
        row
        for row, label in labels.items()
        if label in options.rows
        or _REFERENCE.fullmatch(_plain(label))
        or _SURE_REFERENCE.fullmatch(_plain(label))
    ]
    if not suspects or len(suspects) == len(grid):
        return grid
    ordinary = np.delete(np.arange(len(grid)), suspects)
    table = _Evidence(
        grid,
        lines,
        labels,
        ordinary,
        {i: read_numbers(grid.columns[i], None).values for i in numeric},
    )
    dropped = []
    for row in suspects:
        answer = options.rows.get(labels[row]) or table.verdict(row, suspects)
        if answer is None and ask:
            raise diagnostics.question(
                f", {place(grid, row)}: is {quoted(labels[row])} one of the options, or does it "
                "hold targets or best or worst values to compare them with?",
                f"rows.{labels[row]}",
                ROW_ROLES,
            )
        if answer == "aside":
            dropped.append(row)
            if re.match(rf"({_BEST})\b", _plain(labels[row])) and not guidance.goals:
                guidance.goals = table.directions(row)
    ends = {labels[row]: lines[row] for row in dropped}
    if ends.keys() >= {*SCALE_ROWS}:
        guidance.take_scales(*(ends[label] for label in SCALE_ROWS))
    if dropped:
        named = listing(f"{place(grid, row)} ({quoted(labels[row])})" for row in dropped)
        diagnostics.note(f"set aside {named}: values to compare the options with are not options.")
    return grid.without(dropped)


@dataclass
class _Evidence:
    grid: Grid
    lines: dict[int, Line]
    labels: dict[int, str]
    ordinary: np.ndarray
    values: dict[int, np.ndarray]

    def directions(self, row: int) -> dict[int, Direction]:
        """For each column where a row repeats the options' lowest or highest value, which it is."""
        found: dict[int, Direction] = {}
        for column, values in self.values.items():
            others = values[self.ordinary][~np.isnan(values[self.ordinary])]
            if len(others) and values[row] in (others.min(), others.max()):
                found[column] = "min" if values[row] == others.min() else "max"
        return found

    def verdict(self, row: int, suspects: list[int]) -> str | None:
        """`aside` or `option` where the table shows which, and otherwise None."""
        label, line = _plain(self.labels[row]), self.lines[row]
        names = {_plain(each) for each in self.labels.values()}
        graded = re.fullmatch(r"a ?[+-]", label) and names & {"a", "b", "b+", "b-", "a++"}
        if graded or (label == "best" and "better" in names):
            return "option"
        numbers = [i for i, values in self.values.items() if not np.isnan(values[row])]
        if _SURE_REFERENCE.fullmatch(label) or any(re.match("[<>≤≥]", text) for text in line):
            return "aside"
        if len(numbers) > 1 and [*self.directions(row)] == numbers and len(self.ordinary) > 1:
            return "aside"
        if self.ordinary[0] < row < self.ordinary[-1]:
            return "option"
        others = [line for at, line in self.lines.items() if at not in suspects]
        # Columns such as the maker, which only a real option would fill.
        described = [
            i
            for i, text in enumerate(line)
            if i not in self.values
            and text != self.labels[row]
            and all(each[i] for each in others)
            and not notation_of("", self.grid.columns[i].take(self.ordinary[:_EDGE]))
        ]
        blank = [i for i in [*described, *self.values] if is_missing(line[i])]
        if described and not blank:
            return "option"
        # Beyond a row of weights or an empty row, it is no part of the list.
        nearest = self.ordinary[0 if row < self.ordinary[0] else -1]
        apart = abs(self.grid.rows[row] - self.grid.rows[nearest]) > abs(row - nearest)
        paired = all(
            any(re.match(rf"({words})\b", _plain(self.labels[each])) for each in suspects)
            for words in (_BEST, _WORST)
        ) and re.match(rf"({_BEST}|{_WORST})\b", label)
        return "aside" if apart or paired or (described and set(described) <= {*blank}) else None
