"""Which sheet of a workbook holds which table."""

from __future__ import annotations

from collections.abc import Sequence

from ...base.errors import AmbiguousInput, InputError
from ...base.words import listing
from ..diagnostics import Diagnostics, quoted
from ..grid import Grid
from ..spec import ReadOptions, TableSpec
from .body import find_body
from .matching import candidates, key

_ROWS_TO_JUDGE = 300


def named_sheet(grids: Sequence[Grid], name: str, filename: str) -> Grid:
    found = [g for g in grids if g.sheet == name] or [g for g in grids if key(g.sheet) == key(name)]
    if len(found) != 1:
        raise InputError(
            f"{filename} has no sheet {quoted(name)} with anything in it. "
            f"Its sheets are {listing((quoted(grid.sheet) for grid in grids), 30)}."
        )
    return found[0]


def likely_sheets(grids: Sequence[Grid], spec: TableSpec, options: ReadOptions) -> dict[str, int]:
    """The sheets that could be the table, each with how many of its columns they have."""
    shown = [grid for grid in grids if not grid.hidden] or grids
    if named := [grid for grid in shown if _is_named_for(grid, spec)]:
        return {grid.sheet: len(spec.columns) + 1 for grid in named}
    required = {column.name for column in spec.columns if column.required}
    found = {}
    for grid in shown:
        try:
            start = grid.take(slice(0, _ROWS_TO_JUDGE))
            body = find_body(start, spec, options, Diagnostics(""), ask=False)
        except InputError:
            continue
        matched = candidates(list(body.cells), spec, options.columns, body.cells)
        fits = bool(matched) and required <= matched.keys() if spec.columns else len(body.cells) > 1
        if fits and len(body.grid):
            found[grid.sheet] = len(matched)
    if spec.sheet in found:
        return {spec.sheet: found[spec.sheet]}
    # Where every column is optional, one that happens to match says little.
    convincing = {sheet: columns for sheet, columns in found.items() if columns > 1}
    return found if required else convincing or found


def choose_sheet(
    grids: Sequence[Grid], spec: TableSpec, options: ReadOptions, filename: str
) -> Grid:
    if options.sheet and grids[0].sheet:
        return named_sheet(grids, options.sheet, filename)
    shown = [grid.sheet for grid in grids if not grid.hidden]
    if len(grids) == 1 or len(shown) == 1:
        return next((grid for grid in grids if not grid.hidden), grids[0])
    likely = list(likely_sheets(grids, spec, options))
    if len(likely) == 1:
        return named_sheet(grids, likely[0], filename)
    offered = likely or shown or [grid.sheet for grid in grids]
    names, table = listing(map(quoted, offered)), quoted(spec.title or spec.name)
    doubt = "could each be" if likely else "all lack the usual headers of"
    raise AmbiguousInput(
        f"{filename}: the sheets {names} {doubt} the table {table}. Which one is it?",
        "sheet",
        {sheet: sheet for sheet in offered},
        table=spec.name,
    )


def assign_sheets(grids: Sequence[Grid], specs: Sequence[TableSpec]) -> dict[str, str]:
    """Table name -> sheet. A sheet that one table takes is ruled out for the rest."""
    likely = {spec.name: likely_sheets(grids, spec, ReadOptions()) for spec in specs}
    assigned: dict[str, str] = {}
    while True:
        claims = {}
        for spec in (spec for spec in specs if spec.name not in assigned):
            found = likely[spec.name]
            free = [sheet for sheet in found if sheet not in assigned.values()]
            # A sheet that is left over may be an old copy, so no optional table takes it.
            if len(free) == 1 and (spec.required or len(found) == 1):
                named = any(_is_named_for(grid, spec) for grid in grids)
                claims[spec.name] = (free[0], (named, found[free[0]], spec.required))
        won = {
            name: sheet
            for name, (sheet, strength) in claims.items()
            if all(s != sheet or rival < strength for n, (s, rival) in claims.items() if n != name)
        }
        if not won:
            return {spec.name: assigned[spec.name] for spec in specs if spec.name in assigned}
        assigned |= won


def _is_named_for(grid: Grid, spec: TableSpec) -> bool:
    names = {key(name).removesuffix("s") for name in (spec.name, spec.title) if name}
    return key(grid.sheet).removesuffix("s") in names
