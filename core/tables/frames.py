"""A DataFrame as a file, so that it is checked and saved as any other table is."""

from __future__ import annotations

import datetime as dt
import json
import numbers
import re
from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd

from .formats.saved_frames import SIGNATURE
from .layout.blocks import holds_names, names_options
from .layout.body import Body
from .layout.matching import candidates
from .spec import ReadOptions, TableSpec
from .values.typed import as_text, period_text
from .writer import to_csv

INDEX = "DataFrame index"
"""The header of the index, where it names a trade study's options."""

_NOT_TEXT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")
_LONGEST_CELL = 100_000


def frame_file(frame: pd.DataFrame, spec: TableSpec | None = None) -> bytes:
    """`spec` is the table that the frame is meant to be."""
    trade_study = spec is not None and spec.trade_study
    index, labels = frame.index, None
    numbered, named = pd.api.types.is_integer_dtype(index), index.name is not None
    # A named index becomes the first column, which already names a trade study's options.
    if numbered and (not trade_study if named else not index.equals(pd.RangeIndex(len(frame)))):
        labels = _labels(index)
    if named or not numbered:
        frame = _with_index_as_columns(frame)
    if frame.columns.empty:
        return b""
    headers = [_text(header) for header in frame.columns]
    criteria = _matched(headers, spec) if spec and trade_study else headers
    columns = [
        _column(frame.iloc[:, at].reset_index(drop=True), trade_study, header in criteria)
        for at, header in enumerate(headers)
    ]
    cells = pd.DataFrame({at: column for at, (column, _) in enumerate(columns)})
    about = {"numbers": [kinds for _, kinds in columns], "index": labels}
    text = to_csv(cells.set_axis(headers, axis=1)).decode("utf-8-sig")
    return SIGNATURE + f"{json.dumps(about)}\n{text}".encode()


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A level that is already a column, as `set_index(drop=False)` leaves it, is not repeated."""
    copies = [
        name
        for name in frame.index.names
        if list(frame.columns).count(name) == 1
        and frame.index.get_level_values(name).equals(pd.Index(frame[name]))
    ]
    return frame.drop(columns=copies).reset_index(allow_duplicates=True)


def _labels(index: pd.Index) -> list[str]:
    """A label that several rows share, as after `concat`, is told apart by the row's number."""
    pairs = zip(index.tolist(), index.duplicated(keep=False), strict=True)
    return [
        f"{label} (row {row})" if shared else str(label)
        for row, (label, shared) in enumerate(pairs, 2)
    ]


def _column(column: pd.Series, trade_study: bool, dated: bool) -> tuple[pd.Series, str]:
    """What to write, and a 1 for each cell that is a number. One digit stands for all of them."""
    types = pd.api.types
    if types.is_bool_dtype(column) or types.is_datetime64_any_dtype(column):
        return column, "0"
    if types.is_float_dtype(column) or types.is_integer_dtype(column):
        return column, "1"
    values = [
        None if missing else pd.Timedelta(value) if isinstance(value, np.timedelta64) else value
        for value, missing in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]
    # A trade study shows pandas' own spelling and counts it in hours, but knows no negative one.
    durations = (value for value in values if isinstance(value, dt.timedelta))
    in_hours = not trade_study or any(each.days < 0 for each in durations)
    cells = [_cell(value, in_hours, dated) for value in values]
    kinds = "".join("01"[number] for _, number in cells)
    texts = pd.Series([text for text, _ in cells], dtype=object)
    return texts, kinds if len({*kinds}) > 1 else kinds[:1]


def _cell(value: object, in_hours: bool, dated: bool) -> tuple[str, bool]:
    """The text, and whether it is a number."""
    if value is None or isinstance(value, str | bool):
        return _text("" if value is None else value), False
    if isinstance(value, dt.timedelta):
        return (as_text(value), True) if in_hours else (str(value), False)
    if isinstance(value, pd.Period) and dated:
        return period_text(value), False
    if isinstance(value, numbers.Integral | float | np.floating | Decimal):
        return str(value), True
    return _text(value), False


def _text(value: object) -> str:
    """Any value as text that a CSV file can hold."""
    text = _NOT_TEXT.sub(" ", str(value))
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"


def _matched(headers: list[str], spec: TableSpec) -> Collection[str]:
    """The headers that the spec reads as something other than text."""
    found = candidates(headers, spec, {})
    return {h for each in spec.columns if each.kind != "text" for h in found.get(each.name, ())}


def with_index(body: Body, spec: TableSpec, options: ReadOptions) -> Body:
    """The body with the frame's index as its first column, if nothing else gives the ids."""
    grid = body.grid
    if grid.index is None or grid.turned or body.cell_rows:
        return body
    found = candidates(list(body.cells), spec, options.columns, body.cells)
    if spec.trade_study:
        header = "" if _has_names(body, {h for each in found.values() for h in each}) else INDEX
    else:
        needed = (c.name for c in spec.columns if c.kind == "id" and c.required)
        header = next((name for name in needed if name not in found), "")
    if not header or header in body.cells:
        return body
    return replace(body, cells={header: grid.index.take(grid.rows - 1), **body.cells})


def _has_names(body: Body, criteria: Collection[str]) -> bool:
    """Whole numbers that merely happen to come first give way to the index."""
    return any(
        header not in criteria
        and (names_options(header) if at else holds_names(header, cells, whole_numbers=False))
        and len(cells.text.unique()) == len(cells)
        for at, (header, cells) in enumerate(body.cells.items())
    )
