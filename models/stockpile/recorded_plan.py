"""A recorded pick list in a stock that may have changed since."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.base.words import places
from ...core.tables.spec import Table
from .stock import RESERVE, Stock, read_picks


def remaining(stock: Stock, table: Table) -> tuple[Table, dict[str, bool]]:
    """The picks that the stock can still fill, earliest first. The reserve is whatever is left."""
    frame = table.frame.assign(quantity=table.numbers("quantity", 1))
    rows = places(stock.ids, frame["id"])
    used = ~frame["period"].isin(["", "reserve"]).to_numpy()
    wanted = frame["quantity"] * used
    held = np.where(rows >= 0, stock.quantities[rows], 0)
    filled = np.clip(held - (wanted.groupby(frame["id"]).cumsum() - wanted), 0, wanted)
    short = (wanted - filled).groupby(frame["id"], sort=False).sum()
    lost = set(frame["id"][held == 0])
    gone = {
        str(name) if name in lost else f"{units:,.0f} of {name}": bool(units)
        for name, units in short.items()
        if units or name in lost
    }
    within = ~frame["period"].str.isdigit() | frame["period"].isin(map(str, stock.periods))
    return replace(table, frame=frame.assign(quantity=filled)[(filled > 0) & within]), gone


def as_listed(stock: Stock, table: Table) -> Stock:
    """Units of one age are alike to the search, but a list that was approved names its own."""
    rows, periods, amounts = read_picks(stock, table)
    used = (periods != RESERVE) & (amounts > 0)
    listed = np.zeros((len(stock.ids), len(stock.periods) + 1), dtype=np.int64)
    slots = np.searchsorted(stock.periods[: stock.used], periods[used])
    np.add.at(listed, (rows[used], slots), amounts[used])
    listed[:, stock.used] = stock.quantities - listed.sum(axis=1)
    return replace(stock, listed=listed)
