"""How a file reads today, against the table that a saved result was computed from."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.words import count, listing, number, sentence
from ..tables.diagnostics import quoted
from ..tables.spec import Table, TableSpec
from ..tables.values import units
from .saved_tables import pack_table, unpack_table
from .study import SavedTable

CAUTION = (
    "The saved result is shown as it was. Any new solve, such as one after a changed setting, reads "
    "the file in today's way, so check that any limits are still on the right scale."
)
ADVICE = (
    "To solve it again now, run the study with --no-cache, or make a fresh copy of it in the "
    "dashboard."
)
_MOST_SHOWN = 3


def difference(saved: SavedTable, read_now: Callable[[], Table], spec: TableSpec) -> str:
    """Sentences on how the table's reading has changed, or "" if no result could depend on it."""
    opening = "This study was saved by an earlier version of dmrcs, and"
    try:
        now = read_now()
    except InputError as error:
        source, cause = unpack_table(saved).source, str(error).splitlines()[0]
        return f"{opening} {source} could not be used as it is today. {cause}"
    if pack_table(saved.name, now) == saved:
        return ""
    then = unpack_table(saved)
    if not (changed := _changes(then, now, spec)):
        return ""
    news = [sentence(n.removeprefix(f"{now.source}: ")) for n in now.notes if n not in then.notes]
    said = f"{opening} {then.source} now reads differently: {changed}."
    return " ".join([said, *news[:_MOST_SHOWN]])


def _changes(then: Table, now: Table, spec: TableSpec) -> str:
    if not now.frame.index.equals(then.frame.index):
        if len(now.frame) == len(then.frame):
            return "other rows count"
        return f"{count(len(then.frame), 'row')} counted then, and {len(now.frame):,} now"
    if not _names(then).equals(_names(now)):
        return "its rows get other names"
    fixed = {column.name for column in spec.columns if column.unit}
    columns = dict.fromkeys([*then.frame, *now.frame, *then.units, *now.units])
    changes = [_change(name, then, now, name in fixed) for name in columns]
    return listing(dict.fromkeys(filter(None, changes)), _MOST_SHOWN)


def _names(table: Table) -> pd.Series:
    return table.others[table.names] if table.names else pd.Series()


def _change(name: str, then: Table, now: Table, fixed_unit: bool) -> str:
    """What became of one column. `fixed_unit` says that the reader converts it to the model's unit."""
    header = now.mapping.get(name) or then.mapping.get(name)
    # A column that is derived, such as a life from two dates, has no header to name it by.
    what = f"the values under {quoted(header)}" if header else "the values worked out from it"
    if (name in then.frame) != (name in now.frame):
        return f"{what} are {'now read' if name in now.frame else 'no longer read'}"
    if name in now.frame and len(rows := np.flatnonzero(_unequal(name, then, now))):
        old, new = (_shown(table, name, rows[0]) for table in (then, now))
        place = f"{'column' if now.turned else 'row'} {now.frame.index[rows[0]]}"
        sample = f" ({old} then and {new} now, in {place})" if header and old != new else ""
        return f"{what} change{sample}"
    if not fixed_unit and _telling_unit(then, name) != _telling_unit(now, name):
        return f"{what} are in another unit"
    return ""


def _unequal(name: str, then: Table, now: Table) -> np.ndarray:
    old, new = then.frame[name], now.frame[name]
    if not old.dtype == new.dtype == float:
        same = (old.astype(object) == new.astype(object)) | (old.isna() & new.isna())
        return ~same.to_numpy()
    pairs = [(old, new)]
    if (name in then.spreads) != (name in now.spreads):
        return np.ones(len(old), bool)
    if name in now.spreads:
        pairs += zip(
            vars(then.spreads[name]).values(), vars(now.spreads[name]).values(), strict=True
        )
    return ~np.all(
        [np.isclose(*pair, rtol=1e-13, atol=0, equal_nan=True) for pair in pairs], axis=0
    )


def _shown(table: Table, name: str, row: int) -> str:
    value = table.frame[name].iloc[row]
    if pd.isna(value):
        return "empty"
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    if not isinstance(value, float):
        return quoted(str(value))
    written = table.notations[name].written(value) if name in table.notations else ""
    percentage = table.units.get(name) == "%"
    return written or (f"{number(100 * value)}%" if percentage else number(value))


def _telling_unit(table: Table, name: str) -> str:
    """The unit, if it changes what the same numbers mean: 0.2 is 20% in `%`, and 0.2% in `percent`."""
    unit = table.units.get(name, "")
    return unit if unit in ("%", "percent") or unit in units.HOURS_IN else ""
