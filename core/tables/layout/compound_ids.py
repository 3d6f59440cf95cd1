"""Rows that only two columns together tell apart, such as one lot at two sites."""

from __future__ import annotations

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from ..diagnostics import Diagnostics, quoted
from ..grid import TEXT, Cells
from ..spec import TableSpec
from ..values.dates import mostly_dates
from .body import Body

OWN_COLUMN = "Row name"


def with_distinct_ids(
    body: Body, spec: TableSpec, mapping: dict[str, str], diagnostics: Diagnostics
) -> Body:
    """If rows with quantities repeat their id, `mapping` is given a new column for it, which joins
    the id to the first other column that tells them apart. The old one becomes free."""
    name = next((each.name for each in spec.columns if each.kind == "id"), "")
    if name not in mapping or "quantity" not in mapping or OWN_COLUMN in body.cells:
        return body
    ids = body.cells[mapping[name]]
    if not ids.filled().all() or len(ids.distinct()[0]) == len(ids):
        return body
    for header, cells in body.cells.items():
        if header in mapping.values() or not cells.filled().all() or mostly_dates(cells.sample(30)):
            continue
        joined = Cells(pc.binary_join_element_wise(ids.text, cells.text, pa.scalar(" / ", TEXT)))
        if len(joined.distinct()[0]) == len(ids) > len(cells.distinct()[0]):
            diagnostics.note(
                f"{quoted(mapping[name])} repeats, so each row is named by it and {quoted(header)}, "
                f"as in {quoted(joined.sample(1)[0])}."
            )
            mapping[name] = OWN_COLUMN
            return replace(body, cells={**body.cells, OWN_COLUMN: joined})
    return body
