"""Rows that sum up other rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..diagnostics import MOST_LISTED, Diagnostics, quoted, rows_named
from ..grid import Cells, Grid
from ..values.numbers import MARKS, read_numbers, written_number

_TOTAL = (
    "totals?|totale|totaal|totaux|sum|summe|summa|somme|suma|gesamt|insgesamt|итого|всего|合计|合計"
)
_SURELY = (
    "grand totals?|sub-? ?totals?|sum total|gesamtsumme|gesamtergebnis|zwischensumme|total général"
)
_AVERAGE = "average|avg|mean|mittelwert|durchschnitt|moyenne|promedio"
_Statistic = Callable[[np.ndarray], float | np.floating]
_STATISTICS: dict[str, tuple[_Statistic, ...]] = {
    f"{_TOTAL}|{_SURELY}|overall|all": (np.sum, np.mean, len),
    _AVERAGE: (np.mean,),
    "median": (np.median,),
    "min|minimum": (np.min,),
    "max|maximum": (np.max,),
    "count": (len,),
    r"st(an)?d(ard)?\.? ?dev(iation)?|sd|std": (np.std, lambda x: np.std(x, ddof=len(x) > 1)),
}
_LEADING, _TRAILING = f"^[*_]*({'|'.join(_STATISTICS)})", f"[ _-]({_TOTAL}|{_SURELY}):?$"
_STARTS = [*"|".join(_STATISTICS).split("|"), "*", "_"]
_ENDS = [*f"{_TOTAL}|{_SURELY}".replace("s?", "|totals").split("|"), "l:", "s:", "e:", "t:"]
_MOST_CHECKED = 2_000
_MOST_ROWS_FOR_UNMARKED = 200_000


def without_totals(grid: Grid, numeric: Sequence[int], diagnostics: Diagnostics) -> Grid:
    """The grid without its totals. A label alone is not proof, so the numbers are checked."""
    if len(grid) < 2:
        return grid
    labels = _labels(grid, numeric)
    last = len(grid) - 1
    if last not in labels and _could_be_unlabelled(grid, numeric):
        labels[last] = (-1, "")
    if not labels:
        return grid

    ending = len(grid)
    while ending - 1 in labels:
        ending -= 1
    sums = _Sums(grid, numeric, np.ones(len(grid), bool))
    bare = np.array([row for row, (_, label) in labels.items() if _is_bare(label)], int)
    dropped: list[int] = []
    kept: list[int] = []
    for row, (column, label) in sorted(labels.items()):
        # Rows are judged in order, so an option called Total counts towards a later total.
        groups = sums.groups(row, dropped[-1] + 1 if dropped else 0, bare[bare > row])
        if _is_total(sums, row, groups, label, row >= ending, column in numeric):
            dropped.append(row)
            sums.ordinary[row] = False
        elif re.fullmatch(f"{_TOTAL}|{_AVERAGE}", _word(label)):
            kept.append(row)
    if dropped:
        named = labels[dropped[-1]][1]
        diagnostics.note(
            f"skipped {rows_named(grid.rows[dropped])}{f' ({quoted(named)})' if named else ''} "
            "as a total or summary of the other rows."
        )
    for row in kept[:MOST_LISTED]:
        diagnostics.note(
            f"row {grid.rows[row]} is called {quoted(labels[row][1])}, but its numbers do not sum "
            "up the other rows, so it was kept. Remove it if it is a summary."
        )
    return grid.without(dropped)


def is_total_label(text: str) -> bool:
    return bool(re.fullmatch(f"{_TOTAL}|{_SURELY}", _word(text)))


def _word(label: str) -> str:
    return re.sub(r"\(.*\)", "", label[:100].casefold()).strip("*=_:. ")


def _is_bare(label: str) -> bool:
    return not label or any(re.fullmatch(words, _word(label)) for words in _STATISTICS)


def _is_label(cells: Cells) -> np.ndarray:
    # Compiling Unicode's class of letters takes longer than reading a small file, so it comes last.
    possible = cells.matching(f"{_LEADING}|{_TRAILING}")
    return cells.matching(rf"{_LEADING}([^\pL\pN]|$)|{_TRAILING}") if possible.any() else possible


def _labels(grid: Grid, numeric: Sequence[int]) -> dict[int, tuple[int, str]]:
    """Row -> the column and text of a summary word that leads the row."""
    labels: dict[int, tuple[int, str]] = {}
    open_rows = np.ones(len(grid), bool)
    for position, cells in enumerate(grid.columns):
        sieved = cells.starting(_STARTS)
        if position not in numeric:
            sieved |= cells.ending(_ENDS)
        rows = np.flatnonzero(open_rows & sieved)
        found = rows[_is_label(cells.take(rows))]
        labels |= {row: (position, cells[row]) for row in found[-_MOST_CHECKED:].tolist()}
        open_rows &= ~cells.filled()
        if not open_rows.any():
            break

    # Near the end, numbers may come first. The label is then the row's only text, and is not
    # one of the usual values of its column.
    start = max(len(grid) - 100, 0)
    lines = grid.lines(slice(start, None))
    for row in range(max(len(lines) - 8, 0), len(lines)):
        texts = [
            (i, text) for i, text in enumerate(lines[row]) if text and not written_number(text)
        ]
        if len(texts) == 1 and start + row not in labels:
            column, text = texts[0]
            once = sum(line[column] == text for line in lines) == 1
            if once and _is_label(grid.columns[column].take(np.array([start + row])))[0]:
                labels[start + row] = texts[0]
    return labels


def _could_be_unlabelled(grid: Grid, numeric: Sequence[int]) -> bool:
    last = grid.lines(slice(len(grid) - 1, None))[0]
    if len(grid) < 3 or any(text for column, text in enumerate(last) if column not in numeric):
        return False
    if len(numeric) < len(last) or not last[0]:
        return True
    # With nothing to mark the row, a short table could add up by chance.
    return len(numeric) > 1 and 5 <= len(grid) <= _MOST_ROWS_FOR_UNMARKED


@dataclass
class _Sums:
    grid: Grid
    numeric: Sequence[int]
    ordinary: np.ndarray
    parsed: dict[int, np.ndarray] = field(default_factory=dict)

    def values(self, column: int) -> np.ndarray:
        if column not in self.parsed:
            self.parsed[column] = read_numbers(self.grid.columns[column], None).values
        return self.parsed[column]

    def groups(self, row: int, start: int, later: np.ndarray) -> list[np.ndarray]:
        """What a row may sum up: its own section, or the whole table."""
        others = self.ordinary.copy()
        others[row] = others[later] = False
        return [start + np.flatnonzero(others[start:row]), np.flatnonzero(others)]

    def columns(self, row: int) -> list[int]:
        return [column for column in self.numeric if not np.isnan(self.values(column)[row])]

    def agrees(
        self,
        row: int,
        column: int,
        groups: list[np.ndarray],
        statistics: Sequence[_Statistic],
        closely: bool = False,
    ) -> bool:
        """Whether a number is one of the statistics, as far as its digits show."""
        cells = self.grid.columns[column]
        # Until the decimal mark is settled, 1.234 + 2.500 may be either 3.734 or 3734.
        readings = [self.values(column)]
        if len(cells) < 1000 and re.search(r"\d[.,]\d", " ".join(cells.sample())):
            readings += [read_numbers(cells, mark).values for mark in MARKS[1:]]
        for values in readings:
            decimals = len(np.format_float_positional(values[row], trim="-").partition(".")[2])
            size = abs(values[row])
            slack = min(0.51 * 10.0**-decimals, 0.01 * size if closely else np.inf) + 1e-9 * size
            for group in groups:
                parts = values[group][~np.isnan(values[group])]
                with np.errstate(all="ignore"):
                    results = [statistic(parts) for statistic in statistics] if len(parts) else []
                if any(abs(result - values[row]) <= slack for result in results):
                    return True
        return False

    def towers(self, row: int, column: int, group: np.ndarray) -> bool:
        """Whether a number is near the sum and above every part, as an outdated total is."""
        values = self.values(column)
        parts = np.nan_to_num(np.abs(values[group]))
        size = abs(values[row])
        return len(parts) > 1 and size > parts.max() and 0.7 < size / (parts.sum() or 1) < 1.3


def _is_total(
    sums: _Sums, row: int, groups: list[np.ndarray], label: str, at_end: bool, among_numbers: bool
) -> bool:
    word = _word(label)
    if re.fullmatch(_SURELY, word):
        return True
    columns = sums.columns(row)

    statistics = next((s for words, s in _STATISTICS.items() if re.fullmatch(words, word)), ())

    def agreeing(*wanted: _Statistic) -> list[int]:
        return [c for c in columns if sums.agrees(row, c, groups, wanted, closely=not statistics)]

    def towering(chosen: list[int]) -> list[int]:
        return [c for c in chosen if any(sums.towers(row, c, group) for group in groups)]

    if not statistics:
        # No label, or one like `Total cost` or `Total Care`: every number has to agree.
        if not columns:
            return at_end and bool(label) and (among_numbers or ":" in label)
        groups = [group for group in groups if len(group) > 1]
        if not label and len(columns) == len(sums.grid.columns):
            return (
                all(sums.towers(row, c, groups[-1]) for c in columns)
                and agreeing(np.sum) == columns
            )
        if at_end and len(columns) > 1 and (not label or re.match(_AVERAGE, word)):
            return agreeing(np.sum, np.mean) == columns
        return agreeing(np.sum) == columns and bool(label or towering(columns))
    if at_end and (among_numbers or label.endswith(":")):
        return True
    if not columns:
        return at_end and bool(sums.numeric)
    if not is_total_label(label):
        return at_end and agreeing(*statistics) == columns
    # Beside its sums, a totals row may have weighted averages that cannot be checked.
    summed = agreeing(np.sum)
    if len(summed) >= len(columns) / 2 or towering(summed):
        return True
    return at_end and towering(columns) == columns
