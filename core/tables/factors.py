"""A table with some of its numbers multiplied, as a scenario asks."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.words import finder, listing
from .diagnostics import quoted
from .spec import Table, TableSpec


@dataclass(frozen=True)
class Factor:
    table: str
    column: str
    factor: float
    row: str = ""
    """The name of one row. Left empty, it is every row."""


def numeric_columns(table: Table, spec: TableSpec) -> list[str]:
    """Those that can be multiplied. A date or an ordered word has no true zero."""
    unscaled = {name for name, each in table.notations.items() if each.kind in ("date", "words")}
    columns = [
        each.name
        for each in spec.columns
        if each.kind in ("number", "integer")
        and each.name in table.frame
        and each.name not in unscaled
        and table.frame[each.name].notna().any()
    ]
    return [*columns, *dict(spec.implied)]


def multiplied(table: Table, spec: TableSpec, change: Factor) -> Table:
    """Counts are rounded. A value that leaves its column's bounds is refused."""
    name, factor = change.column, change.factor
    if name in dict(spec.implied):
        if change.row:
            raise table.error(f"{spec.name}.{name} can only be multiplied for all rows at once.")
        return replace(table, factors={**table.factors, name: table.factors.get(name, 1) * factor})
    column = next(each for each in spec.columns if each.name == name)
    rows = _rows_named(table, spec, change.row) if change.row else True
    with np.errstate(over="ignore"):
        values = table.frame[name].to_numpy(float) * np.where(rows, factor, 1)
    values = np.rint(values) if column.kind == "integer" else values
    times = f"multiplied by {factor:g}, it would be"
    table.refuse(np.isinf(values), f"{times} too large", name)
    for bound, beyond, words in (
        (column.minimum, np.less, "under"),
        (column.above, np.less_equal, "no more than"),
        (column.maximum, np.greater, "over"),
    ):
        if bound is not None:
            table.refuse(beyond(values, bound), f"{times} {words} {bound:g}", name)
    return replace(table, frame=table.frame.assign(**{name: values}))


def row_names(table: Table, spec: TableSpec) -> list[str]:
    """What each row is called, or nothing if the table has no column of names."""
    named = [c.name for c in spec.columns[:1] if c.kind in ("id", "text") and c.name in table.frame]
    if named:
        return list(table.frame[named[0]])
    if table.names:
        return list(table.others[table.names])
    return [str(row + 1) for row in range(len(table.frame))] if spec.trade_study else []


def _rows_named(table: Table, spec: TableSpec, row: str) -> Array:
    names = row_names(table, spec)
    distinct = list(dict.fromkeys(names))
    if (at := finder(distinct)(row)) is None:
        known = f"It has {listing(distinct)}." if distinct else "Its rows have no names."
        raise table.error(f"{table.source} has no row called {quoted(row)}. {known}")
    return np.asarray(np.array(names, object) == distinct[at])
