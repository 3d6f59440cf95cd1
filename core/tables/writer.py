"""Downloads that open correctly in a spreadsheet and read back to the same data."""

from __future__ import annotations

import re
from collections.abc import Mapping

import pandas as pd

from .workbook import Sheet, workbook

# Text that a spreadsheet would run as a formula. Apostrophes already in front of it count too,
# so that taking one off always gives back the original.
FORMULA_START = r"'*[=+\-@\t\r]"


def to_csv(frame: pd.DataFrame) -> bytes:
    """The frame without its index, as UTF-8 with the byte-order mark that Excel looks for."""
    guarded = pd.DataFrame({i: _guard_column(frame.iloc[:, i]) for i in range(frame.shape[1])})
    headers = [_guard(str(header)) for header in frame.columns]
    return guarded.to_csv(index=False, header=headers, lineterminator="\r\n").encode("utf-8-sig")


def to_xlsx(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with one sheet for each frame."""
    return workbook([Sheet(name, "", frame) for name, frame in sheets.items()])


def _guard(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and re.match(FORMULA_START, value) else value


def _guard_column(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column) or pd.api.types.is_datetime64_any_dtype(column):
        return column
    return pd.Series([_guard(value) for value in column.tolist()], column.index, dtype=object)
