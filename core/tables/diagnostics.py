"""The notes and problems that come up while one table is read."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..base.errors import AmbiguousInput, UnusableRows
from ..base.words import count, listing
from .grid import Cells

MOST_LISTED = 15


def quoted(text: str, most: int = 60) -> str:
    """A user's text, on one line and short enough for a message."""
    text = " ".join(text[: 4 * most].split())
    return f"'{text if len(text) <= most else text[: most - 1] + '…'}'"


def rows_named(rows: Sequence[int] | np.ndarray, most: int = 12) -> str:
    return f"row{'s' * (len(rows) != 1)} {listing(np.asarray(rows).tolist(), most)}"


@dataclass
class Diagnostics:
    """Collects problems so that the user hears of them together."""

    source: str
    table: str = ""
    notes: list[str] = field(default_factory=list)
    column: str = ""
    """The name of the column that is being read."""
    problems: list[tuple[int, str, str]] = field(default_factory=list)
    unlisted: int = 0
    faulty_rows: list[int] = field(default_factory=list)
    """Every row with a cell that was rejected, listed or not."""

    def note(self, text: str) -> None:
        self.notes.append(f"{self.source}: {text}")

    def problem(self, row: int, text: str) -> None:
        self.problems.append((row, f"{self.source}, {text}", self.column))

    def question(self, text: str, key: str, choices: Mapping[str, str]) -> AmbiguousInput:
        return AmbiguousInput(f"{self.source}{text}", key, choices, table=self.table)

    def raise_problems(self) -> None:
        if not self.problems:
            return
        problems = sorted(dict.fromkeys(self.problems), key=lambda problem: problem[0])
        lines, (row, _, column) = [text for _, text, _ in problems], problems[0]
        rest = len(lines[MOST_LISTED:]) + self.unlisted
        more = [f"There {'is' if rest == 1 else 'are'} {count(rest, 'more problem')}."]
        error = UnusableRows(
            "\n".join(lines[:MOST_LISTED] + (more if rest else [])),
            table=self.table,
            column=column,
            row=row or None,
        )
        error.rows = self.faulty_rows if row else ()
        raise error


@dataclass(frozen=True, eq=False)
class Field:
    """A column of the file on its way to becoming values."""

    header: str
    cells: Cells
    rows: np.ndarray
    diagnostics: Diagnostics
    stacked: tuple[str, ...] = ()
    """The headers of several columns, if they are read as one."""

    def header_at(self, position: int | np.integer) -> str:
        headers = self.stacked or (self.header,)
        return headers[position * len(headers) // len(self.rows)]

    def place(self, position: int | np.integer) -> str:
        return f"row {self.rows[position]}, column {quoted(self.header_at(position))}"

    def reject(self, bad: np.ndarray, reason: str | Callable[[int], str]) -> None:
        """Record a problem for each cell that `bad` marks. The reason follows the cell's text."""
        positions = np.flatnonzero(bad)
        for position in positions[:MOST_LISTED].tolist():
            text = self.cells[position]
            why = reason if isinstance(reason, str) else reason(position)
            self.diagnostics.problem(
                self.rows[position],
                f"{self.place(position)}: {quoted(text) if text else 'the cell'} {why}.",
            )
        self.diagnostics.unlisted += len(positions[MOST_LISTED:])
        self.diagnostics.faulty_rows += self.rows[positions].tolist()

    def reject_column(self, reason: str) -> None:
        self.diagnostics.problem(0, f"column {quoted(self.header)}: {reason}.")

    def note(self, text: str) -> None:
        self.diagnostics.note(f"in column {quoted(self.header)}, {text}.")

    def unit_question(self, name: str, doubt: str, choices: Mapping[str, str]) -> AmbiguousInput:
        text = f", column {quoted(self.header)}: {doubt}"
        return self.diagnostics.question(text, f"units.{name}", choices)

    def question(
        self, position: int | np.integer, doubt: str, key: str, choices: Mapping[str, str]
    ) -> AmbiguousInput:
        text = f", {self.place(position)}: {quoted(self.cells[position])} {doubt}"
        question = self.diagnostics.question(text, key, choices)
        question.column, question.row = self.diagnostics.column, int(self.rows[position])
        return question
