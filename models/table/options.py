"""From the user's table to alternatives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from ...core.base.arrays import Array
from ...core.base.column_settings import MAX_CRITERIA, ColumnCriteria
from ...core.base.errors import InputError
from ...core.base.messages import Message
from ...core.base.settings import Settings, mention, setting
from ...core.base.words import count, listing
from ...core.describe.values import exactly
from ...core.front.alternatives import Alternatives, Criterion
from ...core.front.amounts import amount
from ...core.front.results import Evidence, Solution
from ...core.front.spreads import BETA, EXACT, Spreads
from ...core.model import DataCheck, Panel
from ...core.tables.criteria import (
    criteria_of,
    criterion_columns,
    read_criteria,
    read_spreads,
    uncertain_note,
)
from ...core.tables.frames import INDEX
from ...core.tables.grid import column_letter
from ...core.tables.spec import Column, Table, TableSpec
from .unfinished import unfinished

MAX_ROWS = 1_000_000


class TableSettings(Settings):
    id_column: str | None = setting(
        None,
        "Column of names",
        "Left empty, it is the first column if that holds names, or else options are numbered.",
        columns_of="options",
        role="names",
    )
    criteria: ColumnCriteria = setting(
        [],
        "What matters",
        "The columns to compare on; goal is max, min or target.",
        columns_of="options",
        role="criteria",
    )
    skip_incomplete: bool = setting(
        False,
        "Set aside options with an empty cell",
        "Otherwise an empty cell in a criterion is an error.",
    )
    spreads: dict[str, Annotated[float, Field(gt=0, lt=1)]] = setting(
        {},
        "How far the figures may be out",
        "By criterion, a share such as 0.1 for ±10%. It applies to the cells that are exact.",
        columns_of="options",
        role="spreads",
    )


@dataclass(frozen=True, eq=False)
class Options:
    """A decision is an option's position in `notes`, or the values of one that the user made up."""

    solution: Solution
    note_headers: tuple[str, ...]
    notes: Array
    spreads: Spreads | None
    numbered: Array
    """The ids that hold a row's number, for want of a name of its own."""
    checks: tuple[DataCheck, ...] = ()


def specs(settings: TableSettings) -> tuple[TableSpec]:
    columns = criterion_columns(settings.criteria)
    if settings.id_column and settings.id_column not in [column.name for column in columns]:
        columns.insert(0, Column(settings.id_column, "text", blank_ok=True))
    description = "One row for each option, and one column for each thing you know about them."
    return (
        TableSpec(
            "options", "Options", description, tuple(columns), keep_others=True, trade_study=True
        ),
    )


def criteria(settings: TableSettings) -> list[Criterion]:
    return criteria_of(settings.criteria)


def prepare(settings: TableSettings, tables: Mapping[str, Table]) -> Options:
    table = tables["options"]
    if len(settings.criteria) < 2:
        raise InputError(
            f"Choose at least two columns of {table.source} as criteria. "
            f"It has {listing(table.headers, 20)}.",
            setting="criteria",
        )
    if len(table.frame) > MAX_ROWS:
        raise table.error(
            f"{table.source} has {len(table.frame):,} rows, and the limit is {MAX_ROWS:,}."
        )
    named, values = read_criteria(settings.criteria, table)
    id_column = settings.id_column or table.names
    names, numbered, warnings = _names(table, id_column)

    complete = np.isfinite(values).all(axis=1)
    if not complete.all():
        cells = [
            f"column {column_letter(table.frame.index[row])} ({names[row]}), row {named[column].name}"
            if table.turned
            else f"row {table.frame.index[row]} ({names[row]}), column {named[column].name}"
            for row, column in np.argwhere(~np.isfinite(values))[:50]
        ]
        where = "; ".join(cells) + ("; and more" if len(cells) == 50 else "")
        if not settings.skip_incomplete or not complete.any():
            raise InputError(
                Message(
                    f"{table.source} has no value in {where}. Fill the gaps, or leave such "
                    "options out with ",
                    mention(settings, "skip_incomplete", "the setting "),
                    ".",
                ),
                setting="skip_incomplete",
                table=table.name,
                column=named[np.isfinite(values[complete.argmin()]).argmin()].name,
                row=table.frame.index[complete.argmin()],
            )
        aside = count(int((~complete).sum()), "option")
        warnings.append(f"Set aside {aside} of {table.source} with no value in {where}.")

    rows = np.flatnonzero(complete)
    alternatives = Alternatives(tuple(named), tuple(names[rows].tolist()), values[rows], rows)
    notes = table.others.drop(columns=[id_column, INDEX], errors="ignore")
    spreads = read_spreads(named, values, table, settings.spreads, "spreads")[rows]
    solution = Solution(alternatives, warnings=tuple(warnings), coverage="all")
    uncertain = spreads if (spreads.kind != EXACT).any() else None
    cells = notes.to_numpy(dtype=object)
    return Options(
        solution, tuple(notes.columns), cells, uncertain, names[numbered], unfinished(notes, names)
    )


def _names(table: Table, column: str | None) -> tuple[Array, Array, list[str]]:
    """The names, which of them hold a row's number, and any warning."""
    if column is None:
        return np.arange(1, len(table.frame) + 1).astype(str), np.ones(len(table.frame), bool), []
    cells = table.frame[column] if column in table.frame else table.others[column]
    names = cells.map("{:.15g}".format) if cells.dtype == float else cells
    unclear = names.duplicated(keep=False) | (names == "")
    if not unclear.any():
        return names.to_numpy(dtype=object), unclear.to_numpy(), []
    numbered = (names + " (row " + names.index.astype(str) + ")").str.lstrip()
    warning = (
        f"In {table.source}, the names in rows {listing(names.index[unclear])} are empty or "
        "repeated, so the row number was added to each."
    )
    names = names.where(~unclear, numbered)
    names = names if names.is_unique else numbered
    return names.to_numpy(dtype=object), (names == numbered).to_numpy(), [warning]


def notes_of(options: Options, decision: Array) -> dict[str, str]:
    if not options.note_headers or np.ndim(decision):
        return {}
    return dict(zip(options.note_headers, options.notes[int(decision)], strict=True))


def plan(options: Options, solution: Solution, decision: Array) -> pd.DataFrame:
    """The chosen option's own row."""
    everything = solution.alternatives
    row = None if np.ndim(decision) else int(np.flatnonzero(everything.decisions == decision)[0])
    name = "Your own" if row is None else everything.ids[row]
    cells: list[tuple[str, object]] = [("Option", name)]
    for at, criterion in enumerate(everything.criteria):
        value = decision[at] if row is None else everything.values[row, at]
        if criterion.levels or criterion.notation:
            value = exactly(criterion, value)
        elif row is not None and options.spreads and options.spreads.kind[row, at] == BETA:
            value = amount(criterion, value)
        cells.append((criterion.name, value))
    cells += notes_of(options, decision).items()
    if any(header == "Option" for header, _ in cells[1:]):
        cells[0] = ("Chosen option", cells[0][1])
    return pd.DataFrame([dict(cells)])


def findings(options: Options, evidence: Evidence) -> str:
    everything = options.solution.alternatives
    labels = listing((criterion.label for criterion in everything.criteria), MAX_CRITERIA)
    found = f"You have {count(len(everything), 'option')}, to be compared on {labels}."
    if options.spreads:
        found += uncertain_note(int((options.spreads.kind != EXACT).sum()))
    return found


def range_panels(options: Options, evidence: Evidence) -> list[Panel]:
    everything = options.solution.alternatives
    rows = []
    for column, criterion in enumerate(everything.criteria):
        best, worst = everything.costs[:, column].argmin(), everything.costs[:, column].argmax()
        rows.append(
            {
                "Criterion": criterion.label,
                "Best": exactly(criterion, everything.values[best, column]),
                "Best option": everything.ids[best],
                "Worst": exactly(criterion, everything.values[worst, column]),
                "Worst option": everything.ids[worst],
            }
        )
    text = "If different options are best on different criteria, there is a trade-off to settle."
    return [Panel("The best and worst on each criterion", text, table=pd.DataFrame(rows))]
