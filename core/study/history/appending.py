"""Adding a file's rows to a table, without counting any twice."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from ...base.errors import AmbiguousInput, InputError
from ...base.words import count, listing
from ...tables.diagnostics import quoted
from ...tables.layout.matching import candidates, key
from ...tables.spec import Table, TableSpec
from ...tables.values.units import agree, split_header
from ..edits import with_answer, with_cells
from ..inputs import peeked
from ..study import TableFile
from .rows import Rows, fingerprints, id_column, plainly, unmatched
from .successors import SPELLING

REPEATS = "repeats"
"""The key of the answer about rows that are there already. It holds for one update alone."""
ANSWERS = {
    "skip": "They are the same rows: leave them out",
    "add": "They are new rows: add them",
    "replace": "They are corrections: use the new ones",
}
EXTENDED = " (extended)"
MEANINGS = {"pass_value", "failed_value", "events", "rows", "as_of", "records_began", "population"}
MEANINGS |= {"aside", "set_aside", "times", "failed", "groups", "later", "follow_up_days"}


def appended(
    present: TableFile, more: TableFile, spec: TableSpec, repeats: str | None
) -> tuple[TableFile, list[str]]:
    """The table with the rows of both, and notes on any that were left out."""
    if repeats not in (None, *ANSWERS):
        raise InputError(
            f"{spec.name}.{REPEATS} is {listing(ANSWERS, last='or')}.", table=spec.name
        )
    old = plainly(present, spec)
    if spec.interpreter and {*old.mapping.values()} <= {*peeked(more, spec=spec).headers}:
        # A few new rows show too little of what each column is.
        columns = dict.fromkeys((each.name for each in spec.columns), "") | {**old.mapping}
        more = with_answer(more, "columns", columns | more.options.columns)
    new = _on_its_own(more, spec)
    first, second = peeked(present, old.sheet, spec), peeked(more, new.sheet if new else "", spec)
    headers = _aligned(old, new, second, more, spec)
    answers = more.options.model_dump(include=MEANINGS, exclude_defaults=True)
    present = replace(present, options=present.options.model_copy(update=answers))
    filename = f"{PurePath(present.filename).stem.removesuffix(EXTENDED)}{EXTENDED}.csv"
    size, faults = len(first.others), list[str]()
    for added in _spellings(second.others, new):
        cells = pd.concat([first.others, added.rename(columns=headers)], ignore_index=True)
        cells = cells.fillna("")
        trial = replace(with_cells(present, spec, first, cells), filename=filename)
        if joined := _read_alike(trial, spec, old, new, faults):
            break
    else:
        cause = f" Joined, they give this fault: {faults[0].splitlines()[0]}" if faults else ""
        raise InputError(
            f"The rows of {more.filename} cannot be added to {old.source}, because the two do not "
            "write their columns, numbers or dates alike. Export them in the same way, or replace "
            f"the table with one file that holds all the rows.{cause}",
            table=spec.name,
        )
    # A name that is repeated keeps the reader from taking its column for the names.
    rows = Rows.of(with_answer(joined, "names", old.names), spec)
    kept, notes = _without_repeats(rows, size, more, spec, repeats)
    notes = [*second.notes, *notes]
    if kept[:size].all() and not kept[size:].any():
        return present, notes
    return replace(joined, blob=with_cells(present, spec, first, cells[kept]).blob), notes


def _on_its_own(more: TableFile, spec: TableSpec) -> Table | None:
    """None if a few rows leave open what the rest of the table settles, such as day or month first."""
    try:
        return plainly(more, spec)
    except AmbiguousInput as question:
        if question.key in SPELLING:
            return None
        raise


def _aligned(
    old: Table, new: Table | None, text: Table, more: TableFile, spec: TableSpec
) -> dict[str, str]:
    """By header in the new file: that of the same column in the table."""
    found = candidates(text.headers, spec, more.options.columns)
    mapping = new.mapping if new else {name: each[0] for name, each in found.items()}
    headers = {header: old.mapping[name] for name, header in mapping.items() if name in old.mapping}
    if new and new.names and old.names and old.names not in new.headers:
        headers[new.names] = old.names
    for header, there in headers.items():
        units = split_header(header)[1], split_header(there)[1]
        if all(units) and not (agree(*units) or header.casefold() == there.casefold()):
            raise InputError(
                f"{more.filename} has {quoted(header)} where {old.source} has {quoted(there)}, so "
                "its rows cannot be added. Give both in one unit.",
                table=spec.name,
            )
    free = {key(each): each for each in old.headers if each not in headers.values()}
    for header in (each for each in text.headers if each not in headers):
        if key(header) in free:
            headers[header] = free.pop(key(header))
        elif header in headers.values():
            headers[header] = f"{header} ({more.filename})"
    if not headers.keys() & mapping.values():
        raise InputError(
            f"{more.filename} has none of the columns that are read from {old.source}, so its "
            f"rows cannot be added. Its headers are {listing(map(quoted, text.headers), 30)}.",
            table=spec.name,
        )
    return headers


def _spellings(cells: pd.DataFrame, read: Table | None) -> Iterator[pd.DataFrame]:
    """New rows as they are written, then with ISO dates, and then with the other decimal mark too."""
    yield cells
    if read is None or not read.frame.index.isin(cells.index).all():
        return
    cells = cells.copy()
    columns = {
        header: read.frame[name] for name, header in read.mapping.items() if name in read.frame
    }
    for header, values in columns.items():
        if values.dtype.kind == "M":
            known = values.dropna().astype(str)
            cells.loc[known.index, header] = known
    yield cells
    numbers = [header for header, values in columns.items() if values.dtype.kind in "fi"]
    yield cells.assign(**{h: cells[h].str.translate(str.maketrans(".,", ",.")) for h in numbers})


def _read_alike(
    joined: TableFile, spec: TableSpec, old: Table, new: Table | None, faults: list[str]
) -> TableFile | None:
    """`joined` with the answers under which each part reads as it does alone, if there are any."""
    trials = [joined]
    while trials:
        file = trials.pop(0)
        try:
            frame, size = plainly(file, spec).frame, len(old.frame)
        except AmbiguousInput as question:
            if question.key not in SPELLING:
                raise
            if getattr(file.options, question.key) is None:
                trials += [with_answer(file, question.key, each) for each in question.choices]
            continue
        except InputError as error:
            faults.append(str(error))
            continue
        if _same(frame[:size], old.frame) and (new is None or _same(frame[size:], new.frame)):
            return file
    return None


def _same(part: pd.DataFrame, alone: pd.DataFrame) -> bool:
    if len(part) != len(alone) or not {*alone} <= {*part}:
        return False
    return alone.columns.empty or np.array_equal(fingerprints(part[[*alone]]), fingerprints(alone))


def _without_repeats(
    rows: Rows, size: int, more: TableFile, spec: TableSpec, answer: str | None
) -> tuple[np.ndarray, list[str]]:
    """Which of the joined rows to keep. The first `size` are the table's own."""
    values = rows.values
    # A column that only one of the files fills says nothing about which rows are the same.
    filled = (values != "") & values.notna()
    shared = values.loc[:, filled[:size].any() & filled[size:].any()]
    marks, kept = fingerprints(shared if shared.shape[1] else values), np.ones(len(values), bool)
    column = id_column(rows.id_columns(), values[:size], values[size:])

    def ask(doubt: str, *choices: str) -> str:
        if answer in choices:
            return answer
        words = {each: ANSWERS[each] for each in choices}
        raise AmbiguousInput(f"{more.filename}: {doubt}", REPEATS, words, spec.name)

    again, notes = ~unmatched(marks[size:], marks[:size]).to_numpy(), []
    if again.any():
        some = count(int(again.sum()), "row is", "rows are")
        doubt = f"{some} just like rows that the table has, and no id tells them apart."
        if column or ask(doubt, "skip", "add") == "skip":
            kept[size:] &= ~again
            notes.append(f"{more.filename}: {some} in the table already, and not counted again.")
    if column and (clash := values[column][size:].isin(values[column][:size]) & ~again).any():
        ids = values[column][size:][clash]
        named = f"{quoted(rows.headers[column])} {listing(rows.written(column, ids.index), 4)}"
        doubt = f"the table already has {named}, with other values."
        how = "replace" if column == rows.named_by else ask(doubt, "replace", "add", "skip")
        if how == "replace":
            kept[:size] &= ~values[column][:size].isin(ids).to_numpy()
            notes.append(f"{more.filename}: its rows for {named} take the place of the table's.")
        elif how == "skip":
            kept[size:] &= ~clash.to_numpy()
            notes.append(f"{more.filename}: its rows for {named} were left out.")
    return kept, notes
