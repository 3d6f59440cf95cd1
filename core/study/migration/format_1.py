"""A table as study format 1 read it.

Its reading is pinned as answers where the live reader has one: quotation marks hold a cell, and
the columns are those that its simpler matching chose. It knew no trade study's layouts or
notations, and converted fewer units.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ...base.errors import InputError
from ...tables.diagnostics import Diagnostics, Field
from ...tables.grid import Cells
from ...tables.layout.body import find_body
from ...tables.layout.matching import match_columns, naming
from ...tables.layout.sheets import choose_sheet
from ...tables.reader import assembled
from ...tables.spec import Column, ReadOptions, Table, TableSpec
from ...tables.values.columns import Values, read_column, written_numbers
from ...tables.values.dates import mostly_dates
from ...tables.values.numbers import mostly_numbers
from ...tables.values.outcomes import names_an_outcome
from ...tables.values.units import split_header
from .grids import has_percent_formats, old_grids
from .units_1 import in_released_unit

_NAMINGS = range(3)


def read_format_1(content: bytes, filename: str, spec: TableSpec, options: ReadOptions) -> Table:
    options = options.model_copy(update={"quotes": "cell"})
    grids = old_grids(content, filename, options, styled=False)
    plain = replace(spec, trade_study=False, columns=tuple(map(_by_name_alone, spec.columns)))
    grid = choose_sheet(grids, plain, options, filename)
    diagnostics = Diagnostics(grid.source, spec.name, list(grid.notes))
    body = find_body(grid, plain, options, diagnostics)
    if not len(body.grid):
        raise InputError(f"{grid.source} has a header but no rows of data.")
    chosen = _matched(body.cells, spec, options.columns)
    mapping = match_columns(body.cells, plain, chosen, diagnostics)

    names = {mapping.get(column.name) for column in spec.columns if column.kind in ("id", "text")}
    percent_formats = has_percent_formats(content)
    values: dict[str, Values] = {}
    units: dict[str, str] = {}
    for column in (column for column in spec.columns if column.name in mapping):
        header = mapping[column.name]
        field = Field(header, body.cells[header], body.grid.rows, diagnostics)
        neighbours = [cells for h, cells in body.cells.items() if h != header and h not in names]
        if column.kind in ("number", "integer"):
            numbers = written_numbers(field, column, grid, neighbours, options)
            values[column.name], unit = in_released_unit(field, column, numbers, percent_formats)
        else:
            values[column.name], unit = read_column(field, column, grid, neighbours, options)
        units |= {column.name: unit} if unit else {}
    diagnostics.raise_problems()

    free = {h: cells for h, cells in body.cells.items() if h not in mapping.values()}
    table = assembled(
        grids, body, diagnostics, values, mapping, units, free if spec.keep_others else {}
    )
    first = table.headers[0]
    named = spec.trade_study and first in table.others and table.others[first].is_unique
    labels = {column.name: column.label for column in spec.columns}
    table = replace(table, labels=labels, name=spec.name, names=first if named else None)
    return spec.derive(table, options) if spec.derive else table


def _by_name_alone(column: Column) -> Column:
    """Without the aliases and units by which a header is now recognised too."""
    kept = ("name", "kind", "label", "help", "required", "synonyms", "needs", "by_header")
    return Column(**{key: getattr(column, key) for key in kept})


def _matched(
    cells: Mapping[str, Cells], spec: TableSpec, chosen: Mapping[str, str]
) -> dict[str, str]:
    """The answer `columns` for every column: its header, or "" for one that was not read."""
    columns = sorted(
        (column for column in spec.template if column.name not in chosen),
        key=lambda column: (not column.needs, not column.required),
    )
    kinds = {column.name: column.kind for column in spec.columns}
    while True:
        found = {name: [header] for name, header in chosen.items() if header}
        for strength in _NAMINGS:
            for column in (column for column in columns if column.name not in found):
                if headers := [
                    header
                    for header, own in cells.items()
                    if naming(header, column) == strength
                    and [header] not in found.values()
                    and _suits(own, column)
                ]:
                    found[column.name] = headers
        if not (stranded := [c for c in columns if c.needs and c.needs not in found]):
            break
        stranded = [column for column in stranded if kinds[column.needs] != "outcome"] or stranded
        columns = [column for column in columns if column not in stranded]
    if any(kinds.get(column.needs) == "integer" and column.name in found for column in columns):
        for column in columns:
            spare = column.kind == "outcome" and not column.required and column.name in found
            if spare and all(names_an_outcome(split_header(h)[0]) for h in found[column.name]):
                del found[column.name]

    def only(headers: list[str]) -> str:
        """A saved table left no doubt: of several headers, all but one went to other columns."""
        return next((each for each in headers if [each] not in found.values()), headers[0])

    return {name: only(found[name]) if name in found else "" for name in kinds}


def _suits(cells: Cells, column: Column) -> bool:
    if column.required or column.kind not in ("number", "integer", "date"):
        return True
    sample = cells.sample(30)
    if column.kind == "date":
        return mostly_dates(sample, serials=True) or not mostly_numbers(sample)
    return not mostly_dates(sample)
