"""Columns that no model reads, such as a stock number or a supplier, on their way to the plan."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..base.arrays import Array
from .diagnostics import quoted
from .layout.matching import candidates, key
from .spec import Column, Table, TableSpec


def carried(
    plan: pd.DataFrame,
    others: pd.DataFrame,
    rows: Array,
    origin: str,
    read_back: Sequence[Column] = (),
) -> pd.DataFrame:
    """`plan` with the cells of `others` on its right. `rows` gives each line's place there, or −1.

    A header gets its `origin` in front if the plan has one like it, or if it could be taken for one
    of the columns that are `read_back` from an edited plan.
    """
    added, spec = {}, TableSpec("", "", "", tuple(read_back))
    taken, rows = {key(str(header)) for header in plan}, np.asarray(rows, int)
    for header, cells in others.items():
        if not (cells.fillna("") != "").any():
            continue
        name, own = str(header), np.append(cells.fillna("").to_numpy(object), "")[rows]
        if name in plan and ((own == "") | (own == plan[name].to_numpy(object))).all():
            continue  # two tables give the same stock number
        while key(name) in taken or (name == header and candidates([name], spec, {})):
            name = f"{origin}: {name}"
        taken.add(key(name))
        added[name] = own
    return pd.concat([plan, pd.DataFrame(added, plan.index)], axis=1) if added else plan


def uncounted_orders(table: Table) -> list[str]:
    """A warning for a column of open orders, which counts only once the user has chosen it."""
    return [
        f"{table.source}: what is under {quoted(str(header))} does not count as owned, and so may be "
        f"ordered again. To count it, choose that column for {table.named('on_order')} "
        f"({table.name}.columns.on_order)."
        for header, cells in table.others.items()
        if "on_order" not in table.frame
        and any(words in key(str(header)) for words in ("onorder", "duein", "openorder"))
        and cells.str.contains("[1-9]").any()
    ]
