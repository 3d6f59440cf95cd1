"""A table as it was read, to and from the JSON and arrays that are saved with a result."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..base.arrays import Array, pack_arrays, unpack_arrays
from ..base.errors import InputError
from ..front.notation import Notation
from ..front.spreads import Spreads
from ..tables.grid import TEXT
from ..tables.spec import Priorities, Table
from .study import Blob, SavedTable

PLAIN = (
    *("source", "headers", "mapping", "units", "notes", "sheets", "sheet", "encoding", "labels"),
    *("names", "turned", "factors", "name", "aside", "understood", "facts"),
)
"""The fields of a `Table` that are JSON as they stand."""
_SPREAD_PARTS = ("kind", "low", "mode", "high")


@lru_cache(maxsize=8)
def pack_table(name: str, table: Table) -> SavedTable | None:
    """None if another package's model put objects of its own in it. It is then always read anew."""
    arrays: dict[str, Array] = {}
    try:
        document = {
            **{key: getattr(table, key) for key in PLAIN},
            "frame": _pack_frame(table.frame, "frame", arrays),
            "others": _pack_frame(table.others, "others", arrays),
            "notations": {column: asdict(each) for column, each in table.notations.items()},
            "priorities": asdict(table.priorities),
            "spreads": list(table.spreads),
        }
        text = json.dumps(document)
    except (TypeError, pa.ArrowException):
        return None
    for at, spreads in enumerate(table.spreads.values()):
        arrays |= {f"spreads/{at}/{part}": getattr(spreads, part) for part in _SPREAD_PARTS}
    # Every solve pays for this, and only a study file gains by compression, which it does itself.
    return SavedTable(name, Blob(text.encode()), Blob(pack_arrays(arrays, compress=False)))


@lru_cache(maxsize=8)
def unpack_table(saved: SavedTable) -> Table:
    try:
        document, arrays = json.loads(saved.document.content), unpack_arrays(saved.arrays.content)
        return Table(
            **{key: _tuples(document[key]) for key in PLAIN if key in document},
            frame=_unpack_frame(document["frame"], "frame", arrays),
            others=_unpack_frame(document["others"], "others", arrays),
            notations={
                column: Notation(**_tuples(each)) for column, each in document["notations"].items()
            },
            priorities=Priorities(**_tuples(document["priorities"])),
            spreads={
                column: Spreads(*(arrays[f"spreads/{at}/{part}"] for part in _SPREAD_PARTS))
                for at, column in enumerate(document["spreads"])
            },
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"The saved copy of the table {saved.name} is damaged: {error}") from error


def _tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _tuples(each) for key, each in value.items()}
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _pack_frame(frame: pd.DataFrame, prefix: str, arrays: dict[str, Array]) -> list[list[str]]:
    """Each column's name and kind. Text is saved as its UTF-8 bytes and where each cell ends."""
    arrays[f"{prefix}/rows"], columns = frame.index.to_numpy(np.int64), []
    for at, (name, column) in enumerate(frame.items()):
        place = f"{prefix}/{at}"
        if isinstance(column.dtype, np.dtype) and column.dtype != object:
            arrays[place] = column.to_numpy()
            columns.append([name, "array"])
            continue
        text = pa.concat_arrays(pa.chunked_array(pa.array(column.fillna(""), TEXT)).chunks)
        _, ends, data = text.buffers()
        arrays[f"{place}/ends"] = np.frombuffer(ends, np.int64, len(text) + 1)
        arrays[f"{place}/text"] = np.frombuffer(data or b"", np.uint8)[
            : arrays[f"{place}/ends"][-1]
        ]
        arrays[f"{place}/missing"] = np.flatnonzero(column.isna())
        columns.append([name, "objects" if column.dtype == object else "text"])
    return columns


def _unpack_frame(columns: Any, prefix: str, arrays: Mapping[str, Array]) -> pd.DataFrame:
    index, found = pd.Index(arrays[f"{prefix}/rows"]), {}
    for at, (name, kind) in enumerate(columns):
        place = f"{prefix}/{at}"
        if kind == "array":
            found[name] = pd.Series(arrays[place], index, copy=True)
            continue
        ends = pa.py_buffer(arrays[f"{place}/ends"].astype(np.int64))
        text = pa.LargeStringArray.from_buffers(
            len(index), ends, pa.py_buffer(arrays[f"{place}/text"])
        )
        text.validate(full=True)
        cells = pd.array(text, dtype=pd.StringDtype("pyarrow", na_value=np.nan))
        if len(missing := arrays[f"{place}/missing"]):
            cells[missing] = np.nan
        found[name] = pd.Series(cells, index, dtype=object if kind == "objects" else None)
    return pd.DataFrame(found, index)
