"""Which rows are sales and which are claims, and which sale each claim belongs to."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.base.errors import AmbiguousInput, InputError
from ....core.base.questions import Choice
from ....core.base.words import listing
from ....core.tables.diagnostics import quoted
from ....core.tables.layout.matching import key
from ....core.tables.spec import Table
from .days import days_in, month_of

MOST_LINKED = 0.8
"""The share of the claims whose unit a pair of columns must find among the sales."""


def split(tables: Mapping[str, Table]) -> tuple[Table, Table, bool]:
    """The sales, the claims, and whether only each unit's first claim is known."""
    given = {table.units["form"]: table for name, table in tables.items() if name != "usage"}
    if whole := given.get("units") or given.get("both"):
        if len(given) > 1 or len(tables.keys() - {"usage"}) > 1:
            raise whole.error(
                f"{whole.source} holds both sales and claims, so remove the other table."
            )
        frame = whole.frame
        claimed = frame["claimed"] if "claimed" in frame else frame["date"].notna()
        sales = frame if "units" in given else frame[~claimed]
        if "units" in given and "id" in frame and frame["id"].duplicated().any():
            return (
                replace(whole, frame=frame.drop_duplicates("id")),
                replace(whole, frame=frame[claimed]),
                False,
            )
        return replace(whole, frame=sales), replace(whole, frame=frame[claimed]), "units" in given
    if len(given) < 2:
        lacking = "claims" if "sales" in given else "sales"
        chart = given.get("claims")
        offered = [
            Choice(f"{quoted(h)} is the units sold", settings={f"{chart.name}.columns.quantity": h})
            for h in (chart.facts.get("beside", ()) if chart else ())
            if chart
        ]
        message = f"This study still needs a table of {lacking}."
        raise InputError(message, table=lacking, offered=offered)
    return given["sales"], given["claims"], False


def linked(sales: Table, claims: Table, notes: list[str]) -> tuple[Table, Table]:
    """With an `id` in both, if the headers give none that joins them and the values do."""
    both = "id" in sales.frame and "id" in claims.frame
    if _share(sales.frame["id"], claims.frame["id"]) > 0 if both else "sold" in claims.frame:
        return sales, claims
    ours, theirs = _names(sales), _names(claims)
    ours = {header: cells for header, cells in ours.items() if cells.is_unique}
    pairs = [
        (one, other)
        for one, other in itertools.product(ours, theirs)
        if _share(ours[one], theirs[other]) >= MOST_LINKED
    ]
    # The claims' own numbers may well be among the units' numbers too.
    pairs = [pair for pair in pairs if key(pair[0]) == key(pair[1])] or pairs
    pairs.sort(key=lambda pair: _counts_rows(theirs[pair[1]]))
    if len(pairs) > 1 or (pairs and _counts_rows(theirs[pairs[0][1]])):
        offered = [
            Choice(
                f"{quoted(other)} of the claims is {quoted(one)} of the sales",
                settings={f"{sales.name}.columns.id": one, f"{claims.name}.columns.id": other},
            )
            for one, other in pairs
        ]
        doubt = f"Which column of {claims.source} names the unit in {sales.source}?"
        raise AmbiguousInput.offering(doubt, offered, claims.name)
    for one, other in pairs:
        notes.append(f"Claims were joined to sales by finding {quoted(other)} under {quoted(one)}.")
        return _with_id(sales, one, ours[one]), _with_id(claims, other, theirs[other])
    if not {"id", "sold"} & {*claims.frame}:
        raise claims.error(
            f"{claims.source} has no column {claims.named('id')} or {claims.named('sold')}, and "
            f"none that names the units of {sales.source}. Add one. Its headers are "
            f"{listing(map(quoted, claims.headers), 30)}.",
            "id",
        )
    return sales, claims


def _names(table: Table) -> dict[str, pd.Series]:
    own = {table.mapping["id"]: table.frame["id"]} if "id" in table.frame else {}
    same_rows = table.others.index.equals(table.frame.index)
    return own | {str(header): cells for header, cells in table.others.items() if same_rows}


def _share(units: pd.Series, claimed: pd.Series) -> float:
    asked, known = claimed.head(2_000).str.upper(), units.str.upper()
    return float(asked.isin(known[known.isin(asked)]).mean())  # `isin` is slow on a long list


def _counts_rows(cells: pd.Series) -> bool:
    return (
        bool((pd.to_numeric(cells.head(50), errors="coerce").diff()[1:] == 1).all())
        and len(cells) > 3
    )


def _with_id(table: Table, header: str, cells: pd.Series) -> Table:
    return replace(
        table, frame=table.frame.assign(id=cells), mapping={**table.mapping, "id": header}
    )


def owners(sales: Table, claims: Table, sold: Array) -> Array:
    """For each claim, the position of its sale, or -1."""
    if "id" in sales.frame and "id" in claims.frame:
        ids, asked = (each.frame["id"].str.upper() for each in (sales, claims))
        sales.refuse(
            (ids.duplicated() | (ids == "")).to_numpy(), "each unit needs an id of its own", "id"
        )
        return np.asarray(pd.Index(ids).get_indexer(asked))
    if "sold" not in claims.frame:
        raise claims.error(
            f"{claims.source} names units, but {sales.source} does not. Add each claim's date of sale.",
            "sold",
        )
    months, first = np.unique(np.where(np.isnan(sold), -(10**6), month_of(sold)), return_index=True)
    place = pd.Index(months).get_indexer(month_of(days_in(claims, "sold")))
    return np.where((place >= 0) & claims.frame["sold"].notna(), first[place], -1)
