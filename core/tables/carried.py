"""Columns that no model reads, such as a stock number or a supplier, on their way to the plan."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..base.arrays import Array
from .layout.matching import candidates, key
from .spec import Column, TableSpec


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
        name = str(header)
        while key(name) in taken or (name == header and candidates([name], spec, {})):
            name = f"{origin}: {name}"
        taken.add(key(name))
        added[name] = np.append(cells.fillna("").to_numpy(object), "")[rows]
    return pd.concat([plan, pd.DataFrame(added, plan.index)], axis=1) if added else plan
