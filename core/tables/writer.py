"""Downloads that open correctly in a spreadsheet and read back to the same data."""

from __future__ import annotations

import datetime as dt
import io
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ..base.errors import InputError

# Text that a spreadsheet would run as a formula. Apostrophes already in front of it count too,
# so that taking one off always gives back the original.
FORMULA_START = r"'*[=+\-@\t\r]"

_SHEET_ROWS, _SHEET_COLUMNS, _SHEET_NAME, _CELL_CHARACTERS = 1_048_576, 16_384, 31, 32_767


def to_csv(frame: pd.DataFrame) -> bytes:
    """The frame without its index, as UTF-8 with the byte-order mark that Excel looks for."""
    guarded = pd.DataFrame({i: _guard_column(frame.iloc[:, i]) for i in range(frame.shape[1])})
    headers = [_guard(str(header)) for header in frame.columns]
    return guarded.to_csv(index=False, header=headers, lineterminator="\r\n").encode("utf-8-sig")


def to_xlsx(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with one sheet for each frame. Text is stored as text, never as a formula."""
    import xlsxwriter

    for name, frame in sheets.items():
        if len(frame) >= _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
            raise InputError(f"The table '{name}' is too large for an Excel sheet. Use CSV.")
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "remove_timezone": True}) as book:
        # A fixed date, so that the same tables give the same bytes.
        book.set_properties({"created": dt.datetime(2000, 1, 1)})
        styles = {
            "header": book.add_format({"bold": True}),
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
            "time": book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for name, frame in zip(_sheet_names(sheets), sheets.values(), strict=True):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for position, (header, column) in enumerate(frame.items()):
                values = column.tolist()
                width = max(len(str(value)) for value in [header, *values[:200]])
                sheet.set_column(position, position, min(width + 2, 60))
                sheet.write_string(0, position, str(header), styles["header"])
                for row, value in enumerate(values, 1):
                    _write_cell(sheet, row, position, value, styles)
    return buffer.getvalue()


def _guard(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and re.match(FORMULA_START, value) else value


def _guard_column(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column) or pd.api.types.is_datetime64_any_dtype(column):
        return column
    return pd.Series([_guard(value) for value in column.tolist()], column.index, dtype=object)


def _write_cell(sheet: Any, row: int, column: int, value: Any, styles: Mapping[str, Any]) -> None:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return
    if pd.api.types.is_bool(value):
        sheet.write_boolean(row, column, bool(value))
    elif (pd.api.types.is_integer(value) or pd.api.types.is_float(value)) and math.isfinite(value):
        sheet.write_number(row, column, _Exact(value))
    elif isinstance(value, dt.date) and value.year >= 1900:
        timed = isinstance(value, dt.datetime) and value.time() != dt.time()
        sheet.write_datetime(row, column, value, styles["time" if timed else "date"])
    elif text := str(value):
        sheet.write_string(row, column, text[:_CELL_CHARACTERS])


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, one short of what reads back the same."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


def _sheet_names(wanted: Iterable[str]) -> list[str]:
    """The nearest names that Excel allows: short, distinct, and free of its reserved signs."""
    names: dict[str, str] = {}
    for text in wanted:
        name = stem = re.sub(r"[\[\]:*?/\\]", " ", text)[:_SHEET_NAME].strip("' ") or "Sheet"
        copy = 1
        while name.lower() in names:
            copy += 1
            name = f"{stem[: _SHEET_NAME - 5]} {copy}"
        names[name.lower()] = name
    return list(names.values())
