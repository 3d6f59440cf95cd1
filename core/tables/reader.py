"""The one reader of users' tables.

A file becomes a grid of text for each sheet (`formats`), the table is found on one of them
(`sheets`, `layout`), its headers are matched to the model's columns (`matching`), and their cells
become values (`values`). Each step works out what it can and asks where the file leaves a doubt.
Where headers alone may mislead, the last two steps are tried in several ways (`readings`).
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..base.errors import InputError, UnusableRows
from ..base.words import count, listing
from ..front.notation import Notation
from ..front.spreads import Spreads
from .diagnostics import Diagnostics, Field, quoted, rows_named
from .formats.as_shown import note_formats, refuse_uncalculated
from .formats.detection import is_workbook, open_grids
from .frames import with_index
from .grid import TEXT, Cells, Grid, column_letter
from .layout.blocks import holds_names, names_options
from .layout.body import Body, find_body
from .layout.compound_ids import with_distinct_ids
from .layout.lines import is_value
from .layout.matching import match_columns
from .layout.sheets import assign_sheets, choose_sheet, likely_sheets, named_sheet
from .readings.states import without_aside, without_rows
from .readings.survey import Survey
from .readings.weighing import weighed
from .spec import ReadOptions, Table, TableSpec
from .values.columns import Values, as_strings, read_column
from .values.dates import mostly_dates
from .values.notations import ReadNumbers, notation_of, read_notated
from .values.numbers import is_missing, mostly_numbers, proven_marks, without_sides
from .values.outcomes import void_tests
from .values.uncertain import estimates_beside, mostly_uncertain, read_three_point, read_uncertain
from .values.unit_consistency import check_unit_consistency

ColumnKind = Literal["number", "ordinal", "words", "text"]

_ANY_TABLE = TableSpec("", "", "", (), keep_others=True)
_NO_ANSWERS = ReadOptions()
_MOST_WORDS = 12
UNUSABLE = "that could not be used"


def read_table(
    content: bytes, filename: str, spec: TableSpec, options: ReadOptions = _NO_ANSWERS
) -> Table:
    """The table that `spec` describes.

    Raises `AmbiguousInput` for a doubt that one of the `options` settles, and otherwise
    `InputError`, which lists the problems together.
    """
    try:
        return read_grids(open_grids(content, filename, options), filename, spec, options)
    except InputError as error:
        error.table = spec.name
        raise


def read_grids(
    grids: tuple[Grid, ...], filename: str, spec: TableSpec, options: ReadOptions
) -> Table:
    """The same, for a file that is already open."""
    grid = choose_sheet(grids, spec, options, filename)
    diagnostics = Diagnostics(grid.source, spec.name, list(grid.notes))
    body = with_index(find_body(grid, spec, options, diagnostics), spec, options)
    if spec.interpreter and options.header_row is None and not options.columns:
        _ask_if_headless(body, spec, diagnostics)
    attempt = partial(_attempt, grids, grid, body, spec, diagnostics.notes)
    if not (spec.interpreter and len(body.grid)):
        return attempt(options)
    counted = without_aside(body, options.aside, Diagnostics(grid.source))[0]
    table = weighed(Survey(spec, options, counted.cells), grid.source, attempt)
    if not spec.interpreter.contents:
        return table
    aside = listing(f"{count(rows, 'row')} {why}" for why, rows in table.aside.items())
    said = f"{spec.interpreter.contents(table)}, with {aside or 'nothing'} set aside"
    return replace(table, understood=f"{table.source} was read as {said}.")


def _ask_if_headless(body: Body, spec: TableSpec, diagnostics: Diagnostics) -> None:
    """Going by values alone would take a first row of data for the header, and lose it."""
    samples = {header: cells.sample(20) for header, cells in body.cells.items()}
    heads = [h for h, texts in samples.items() if mostly_numbers(texts) or mostly_dates(texts)]
    bare = (re.sub(r" \(column [A-Z]+\)$", "", header) for header in heads)
    if heads and all(map(is_value, bare)) and not spec.keep_others:
        row = str(body.grid.rows[0] - 1)
        choices = {"0": "It is data, and there is no header", row: "It is the header"}
        doubt = f", row {row}: this looks like data and not like a header. Which is it?"
        raise diagnostics.question(doubt, "header_row", choices)


def _attempt(
    grids: tuple[Grid, ...],
    grid: Grid,
    body: Body,
    spec: TableSpec,
    notes: list[str],
    options: ReadOptions,
) -> Table:
    """The table under exactly these options, without the rows that they set aside."""
    diagnostics = Diagnostics(grid.source, spec.name, list(notes))
    body, aside = without_aside(body, options.aside, diagnostics)
    while True:
        try:
            own = Diagnostics(grid.source, spec.name, list(diagnostics.notes))
            table = _read_body(grids, grid, body, spec, options, own)
            table = spec.derive(table, options) if spec.derive else table
            facts = {**table.facts, "aside": options.aside} if options.aside else table.facts
            return replace(table, aside={**aside, **table.aside}, facts=facts)
        except UnusableRows as error:
            rows = np.isin(body.grid.rows, error.rows)
            if not options.set_aside or rows.all() or not rows.any():
                raise
            cause = str(error).splitlines()[0].removeprefix(f"{grid.source}, ")
            diagnostics.note(
                f"set aside {rows_named(body.grid.rows[rows])}, for this fault: {cause}"
            )
            body, aside[UNUSABLE] = (
                without_rows(body, rows),
                aside.get(UNUSABLE, 0) + int(rows.sum()),
            )


def _read_body(
    grids: tuple[Grid, ...],
    grid: Grid,
    body: Body,
    spec: TableSpec,
    options: ReadOptions,
    diagnostics: Diagnostics,
) -> Table:
    mapping = match_columns(body.cells, spec, options.columns, diagnostics)
    for column in (c for c in spec.columns if c.kind == "outcome" and c.name in mapping):
        body = (
            body if options.pass_value else _without_void(body, mapping[column.name], diagnostics)
        )
    if not len(body.grid):
        raise InputError(f"{grid.source} has a header but no rows of data.")
    if spec.covariates is not None:
        body = with_distinct_ids(body, spec, mapping, diagnostics)

    names = {mapping.get(column.name) for column in spec.columns if column.kind in ("id", "text")}
    values: dict[str, Values] = {}
    units: dict[str, str] = {}
    notations: dict[str, Notation] = {}
    spreads: dict[str, Spreads] = {}
    free = {h: cells for h, cells in body.cells.items() if h not in mapping.values()}
    for column in (column for column in spec.columns if column.name in mapping):
        header = mapping[column.name]
        if column.or_words and not mostly_numbers(body.cells[header].sample(300)):
            column = replace(column, kind="text")
        kind = _TurnedField if body.grid.turned else Field
        own, sides = (
            without_sides(body.cells[header]) if column.censorable else (body.cells[header], None)
        )
        values |= {} if sides is None else {f"{column.name}_side": sides}
        field = kind(header, own, body.rows_of(header), diagnostics)
        diagnostics.column = column.name
        if refuse_uncalculated(field):
            continue
        neighbours = [cells for h, cells in body.cells.items() if h != header and h not in names]
        plainly = partial(
            read_column,
            column=column,
            grid=grid,
            neighbours=neighbours,
            options=options,
            earlier=values,
        )
        if spec.trade_study and column.kind == "number":
            read = partial(_criterion, column.name, options, neighbours, plainly)
            beside = estimates_beside(header, free, list(body.cells))
            if uncertain := read_uncertain(field, options, read):
                spreads[column.name], unit, notation = uncertain
            elif beside and options.beside != "notes":
                estimates = {each: free[each] for each in beside}
                spreads[column.name], unit, notation = read_three_point(field, estimates, read)
            if column.name in spreads:
                values[column.name] = spreads[column.name].mean
            else:
                values[column.name], unit, notation = read(field)
            notations |= {column.name: notation} if notation else {}
        else:
            values[column.name], unit = plainly(field)
        if column.kind in ("number", "integer"):
            note_formats(field, spec.trade_study)
        if unit:
            units[column.name] = unit
    diagnostics.raise_problems()

    if not spec.keep_others and any(column.name not in mapping for column in spec.template):
        # A model may find a covariate under a header that is only akin to the one that names it.
        used = {word for header in spec.covariates or () for word in _words(header)}
        unused = {h: c for h, c in free.items() if used.isdisjoint(_words(h))}
        _note_unused(unused, diagnostics, spec.carried)
    keeps = spec.keep_others or spec.carried or spec.interpreter or spec.covariates is not None
    kept = free if keeps else {}
    table = assembled(grids, body, diagnostics, values, mapping, units, kept)
    check_unit_consistency(table, body.cells, spec, options)
    return replace(
        table,
        labels={column.name: column.label for column in spec.columns},
        name=spec.name,
        notations=notations,
        spreads=spreads,
        names=_column_of_names(table, body, options.names) if spec.trade_study else None,
    )


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", header.casefold()) or [header]


def _without_void(body: Body, header: str, diagnostics: Diagnostics) -> Body:
    void = void_tests(body.cells[header])
    if not void.any() or void.all():
        return body
    rows = body.grid.rows[void]
    diagnostics.note(
        f"set aside row{'s' * (len(rows) > 1)} {listing(rows)}, where {quoted(header)} says that "
        "there was no test."
    )
    return without_rows(body, void)


def _criterion(
    name: str, options: ReadOptions, neighbours: list[Cells], plainly: ReadNumbers, field: Field
) -> tuple[np.ndarray, str, Notation | None]:
    if notated := read_notated(field, name, options, neighbours, plainly):
        return notated.values, notated.unit, notated.notation
    return *plainly(field), None


class _TurnedField(Field):
    def place(self, position: int | np.integer) -> str:
        return (
            f"column {column_letter(self.rows[position])}, row {quoted(self.header_at(position))}"
        )


def _column_of_names(table: Table, body: Body, given: str | None) -> str | None:
    """The first column if it tells the rows apart, or else a later one that is headed like names."""
    if given in table.others:
        return given
    for position, header in enumerate(table.headers):
        likely = names_options(header)
        if position == 0:
            likely = holds_names(header, body.cells[header], whole_numbers=True)
        if likely and header in table.others and table.others[header].is_unique:
            return header
    return None


def peek(
    content: bytes, filename: str, options: ReadOptions = _NO_ANSWERS, spec: TableSpec | None = None
) -> Table:
    """Every column as text, in `others`. With no sheet chosen, it takes the first.

    A trade study is laid out as its `spec` would have it. Written with `to_csv`, the text reads
    back to the same values as the file itself.
    """
    layout = spec if spec and spec.trade_study else _ANY_TABLE
    grids = open_grids(content, filename, options)
    grid = grids[0]
    if options.sheet and is_workbook(content):
        grid = named_sheet(grids, options.sheet, filename)
    elif len(grids) > 1 and (likely := likely_sheets(grids, _ANY_TABLE, options)):
        grid = named_sheet(grids, next(iter(likely)), filename)
    diagnostics = Diagnostics(grid.source, notes=list(grid.notes))
    body = find_body(grid, layout, options, diagnostics, ask=False)
    body = with_index(body, spec, options) if spec else body
    columns = body.cells
    if not grid.encoding:
        marks = {options.decimal} if options.decimal else proven_marks(columns.values())
        if "," in marks or len(columns) == 1:
            columns = {h: _spelled(cells, marks, options) for h, cells in columns.items()}
    return assembled(grids, body, diagnostics, {}, {}, {}, columns)


def sheets_for(content: bytes, filename: str, specs: Iterable[TableSpec]) -> dict[str, str]:
    """Table name -> the sheet that holds it, where that is beyond doubt."""
    if not is_workbook(content):
        return {}
    return assign_sheets(open_grids(content, filename, _NO_ANSWERS), list(specs))


def column_kinds(table: Table) -> dict[str, ColumnKind]:
    """What each column of a peeked table holds. `words` have few values, and `ordinal` is words
    whose order is known, such as low and high."""
    kinds: dict[str, ColumnKind] = {}
    for header, column in table.others.items():
        spread = column.iloc[:: max(len(column) // 300, 1)].tolist()
        sample = [text for text in spread if not is_missing(text)]
        padded = any(re.fullmatch(r"0\d+", text) for text in sample)
        notated = notation_of(str(header), Cells(pa.array(spread, TEXT)))
        if notated or (mostly_numbers(sample) and not padded) or mostly_uncertain(sample):
            kinds[str(header)] = "ordinal" if notated == "words" else "number"
            continue
        words = {text.casefold() for text in column.unique()[: 10 * _MOST_WORDS] if text}
        # The first column of text without repeats is the names, however few rows there are.
        names = len(words) == len(column) and "text" not in kinds.values()
        few = 0 < len(words) <= _MOST_WORDS and not (names or padded or mostly_dates(sample))
        kinds[str(header)] = "words" if few else "text"
    return kinds


def _note_unused(others: Mapping[str, Cells], diagnostics: Diagnostics, carried: bool) -> None:
    """Numbers or dates that were left out may be an optional column under another name."""
    samples = {header: cells.sample(30) for header, cells in others.items()}
    if unused := [
        h for h, texts in samples.items() if mostly_numbers(texts) or mostly_dates(texts)
    ]:
        copied = " Such columns are only copied to the plan." * carried
        diagnostics.note(
            f"nothing was read from column {listing(map(quoted, unused), last='or')}.{copied}"
        )


def _spelled(cells: Cells, marks: Set[str], options: ReadOptions) -> Cells:
    """Stored numbers with the decimal mark of the text around them, and never like thousands."""
    if cells.stored is None:
        return cells
    marks = marks if options.decimal else proven_marks([cells]) or marks
    text = pc.replace_substring_regex(cells.text, r"^(-?[1-9]\d{0,2}\.\d{3})(%| .+|)$", r"\10\2")
    if marks == {","}:
        text = pc.replace_substring_regex(text, r"^(-?\d+)\.", r"\1,")
    return Cells(pc.if_else(pa.array(cells.stored), text, cells.text))


def assembled(
    grids: tuple[Grid, ...],
    body: Body,
    diagnostics: Diagnostics,
    values: Mapping[str, np.ndarray | pd.api.extensions.ExtensionArray],
    mapping: Mapping[str, str],
    units: Mapping[str, str],
    others: Mapping[str, Cells],
) -> Table:
    index = pd.Index(body.grid.rows)
    return Table(
        frame=pd.DataFrame(values, index, copy=False),
        source=body.grid.source,
        headers=tuple(body.cells),
        mapping=mapping,
        units=units,
        others=pd.DataFrame({h: as_strings(cells) for h, cells in others.items()}, index),
        notes=tuple(diagnostics.notes),
        sheets=tuple(grid.sheet for grid in grids if grid.sheet),
        sheet=body.grid.sheet,
        encoding=body.grid.encoding,
        priorities=body.priorities,
        turned=body.grid.turned,
    )
