"""Tables with a line for each part and store, and above all the stock that is owned."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import count, finder, listing, name_key, plain_words
from ...core.tables.carried import uncounted_orders
from ...core.tables.diagnostics import quoted
from ...core.tables.spec import Table

_WITHIN_A_STORE = re.compile(r"\b(bin|shelf|rack|lot|batch|serial)\b")


def read_stock(
    table: Table, parts: tuple[str, ...], stores: tuple[str, ...], notes: list[str]
) -> tuple[Array, pd.DataFrame]:
    """By part and store: the spares that are owned, and then the table's unread columns."""
    notes += uncounted_orders(table)
    if ordered := int(table.numbers("on_order", 0).sum()):
        notes.append(
            f"{table.source}: the {count(ordered, 'spare')} under {table.named('on_order')} "
            f"{'counts' if ordered == 1 else 'count'} as owned."
        )
    owned = table.numbers("quantity") + table.numbers("on_order", 0)
    table = _with_bins_added(replace(table, frame=table.frame.assign(quantity=owned)), notes)
    stock, rows = (
        np.zeros((len(parts), len(stores)), np.int32),
        np.full((len(parts), len(stores)), -1),
    )
    for row, (place, cells) in zip(
        table.frame.index, by_part_and_store(table, parts, stores), strict=True
    ):
        stock[place], rows[place] = min(cells["quantity"], 1e9), row
    return stock, table.others.reindex(rows.ravel())


def _with_bins_added(table: Table, notes: list[str]) -> Table:
    """Lines that differ only in where a store keeps the part are added up. Any other repeat is a fault."""
    bins = [header for header in table.others if _WITHIN_A_STORE.search(plain_words(str(header)))]
    names = table.frame.filter(["part", "site"]).map(name_key)
    if (
        not (bins and names.duplicated().any())
        or pd.concat([names, table.others[bins]], axis=1, ignore_index=True).duplicated().any()
    ):
        return table
    first = (
        table.frame.index.to_series().groupby([names[each] for each in names]).transform("first")
    )
    notes.append(
        f"{table.source}: lines for one part in one store were added up, since they differ under "
        f"{listing(map(quoted, bins), last='or')}."
    )
    quantity = table.frame["quantity"].groupby(first).sum()
    others = table.others.groupby(first).agg(lambda cells: ", ".join(filter(None, cells.unique())))
    return replace(
        table, frame=table.frame.loc[quantity.index].assign(quantity=quantity), others=others
    )


def by_part_and_store(
    table: Table, parts: tuple[str, ...], stores: tuple[str, ...]
) -> Iterator[tuple[tuple[int, int], Mapping[Any, Any]]]:
    seen: dict[tuple[int, int], object] = {}
    finders = {"part": finder(parts), "site": finder(stores)}
    if "site" not in table.frame and len(stores) > 2:
        raise table.error(f"{table.source} has no column {table.named('site')}.", "site")
    for row, cells in zip(table.frame.index, table.frame.to_dict("records"), strict=True):
        part, store = cells["part"], cells.get("site", stores[0])
        for noun, name, known in (("part", part, parts), ("site", store, stores)):
            if finders[noun](name) is None:
                raise table.error(
                    f"{table.source}, row {row}: the {noun} {name} is unknown. "
                    f"Use {listing(known, last='or')}.",
                    noun,
                    row,
                )
        place = int(finders["part"](part) or 0), int(finders["site"](store) or 0)
        if seen.setdefault(place, row) != row:
            raise table.error(
                f"{table.source}, row {row}: {part} at {store} is already in row {seen[place]}.",
                "part",
                row,
            )
        yield place, cells
