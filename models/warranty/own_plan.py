"""A downloaded plan, perhaps edited, read back as an offer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...core.base.arrays import Array
from ...core.tables.spec import Column, Table, optional
from .plan import COVER, SPEND, UNTIL
from .product import Product
from .settings import DISTANCE, KM, RD, YEARS

COLUMNS = (
    Column("item", "text", "Item", blank_ok=True),
    Column("amount", "number", "Amount", blank_ok=True),
    optional("unit", "text", "Unit"),
)
TERMS = ((COVER, "years", YEARS), (UNTIL, "km", DISTANCE), (SPEND, "× price", RD))


def read_plan(product: Product, table: Table) -> Array:
    return read_terms(table, TERMS) / (1, KM, 1)


def read_terms(table: Table, terms: Sequence[tuple[str, str, Mapping[str, float]]]) -> Array:
    """Only the lines for the terms count. The rest follow from them."""
    # What comes after a comma is commentary, such as who pays, which is a setting.
    items = table.frame["item"].str.partition(",")[0].str.strip().str.casefold()
    amounts, offer = table.numbers("amount"), []
    for item, unit, bounds in terms:
        line = (items == item.partition(",")[0].casefold()).to_numpy()
        if not line.any():
            raise table.error(f"{table.source} needs the line “{item}”.", "item")
        first = table.frame.index[line][0]
        table.refuse(line & (line.cumsum() > 1), f"“{item}” is already in row {first}", "item")
        if "unit" in table.frame:
            other = ~table.frame["unit"].str.casefold().isin(["", unit]).to_numpy()
            table.refuse(line & other, f"the unit must stay “{unit}”", "unit")
        low, high = bounds["ge"], bounds["le"]
        usable = (low <= amounts) & (amounts <= high)
        table.refuse(line & ~usable, f"it needs a number from {low:g} to {high:,.0f}", "amount")
        offer.append(amounts[line][0])
    return np.array(offer)
