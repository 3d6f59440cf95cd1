"""Excel workbooks that are laid out for a reader, and still read back to the same data."""

from __future__ import annotations

import datetime as dt
import io
import math
import re
import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import InputError

_SHEET_ROWS, _SHEET_COLUMNS, _SHEET_NAME, _CELL_CHARACTERS = 1_048_576, 16_384, 31, 32_767
_WIDEST, _LABELS, _PROSE = 60, 44, 95
"""In characters: a table's column, and the two of a `Page`. Longer text wraps."""
_TALLEST = 409
_HEADER = {"bold": True, "bg_color": "#DDE7F0", "bottom": 1}
TOTAL = "Total"

Styles = Callable[..., Any]


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table for one reader of a plan, such as the order for procurement."""

    name: str
    """A few words for its tab."""
    text: str
    """What it lists and how to read it. With an empty table, why there is nothing to list."""
    table: pd.DataFrame
    """Its headers state their units."""
    totals: Collection[str] = ()
    """The columns that are added up in a last row."""
    leads: bool = False
    """It says what to do now, so the pages and the report show it before the plan itself."""
    decimals: Mapping[str, int] = field(default_factory=dict)
    """For columns that are rounded only for the eye, so that their totals stay exact."""

    @property
    def with_totals(self) -> pd.DataFrame:
        if not self.totals:
            return self.table
        sums = {name: round(np.asarray(self.table[name].sum()).item(), 8) for name in self.totals}
        last = [sums.get(name, None if at else TOTAL) for at, name in enumerate(self.table)]
        rows = [*self.table.astype(object).to_numpy().tolist(), last]
        return pd.DataFrame(rows, columns=self.table.columns, dtype=object)

    @property
    def shown(self) -> pd.DataFrame:
        """With its totals, and with its numbers as the workbook shows them."""
        table = self.with_totals.copy()
        for header, column in self.table.select_dtypes("number").items():
            if (decimals := self.decimals.get(str(header), _decimals(column))) is not None:
                table[header] = [
                    cell if isinstance(cell, str) or pd.isna(cell) else f"{cell:,.{decimals}f}"
                    for cell in table[header]
                ]
        return table


@dataclass(frozen=True)
class Figure:
    """A number on a `Page`, which the spreadsheet rounds only for the eye."""

    value: float
    decimals: int = 0
    percent: bool = False


@dataclass(frozen=True)
class Page:
    """A sheet that is read and not sorted: labelled lines, under headings."""

    name: str
    title: str
    sections: Mapping[str, Sequence[tuple[str, str | Figure]]]


def workbook(sheets: Sequence[Sheet | Page]) -> bytes:
    """Text is stored as text, never as a formula. A table's header is always its first row."""
    import xlsxwriter

    for each in (each for each in sheets if isinstance(each, Sheet)):
        rows, columns = each.table.shape
        if rows + bool(each.totals) >= _SHEET_ROWS or columns > _SHEET_COLUMNS:
            raise InputError(f"The table '{each.name}' is too large for an Excel sheet. Use CSV.")
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "remove_timezone": True}) as book:
        # A fixed date, so that the same tables give the same bytes.
        book.set_properties({"created": dt.datetime(2000, 1, 1)})
        style = cache(lambda **options: book.add_format({"valign": "top", **options}))
        for name, content in zip(_sheet_names(each.name for each in sheets), sheets, strict=True):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            sheet.repeat_rows(0)
            sheet.set_footer("&L&A&RPage &P of &N")
            if isinstance(content, Page):
                _write_page(sheet, content, style)
            else:
                _write_table(sheet, content, style)
    return buffer.getvalue()


def _write_table(sheet: Any, content: Sheet, style: Styles) -> None:
    table, shown, lines = content.table, content.with_totals, dict[int, int]()
    for at, (header, column) in enumerate(table.items()):
        values, look, decimals = (
            shown.iloc[:, at].tolist(),
            dict[str, object](),
            content.decimals.get(str(header), _decimals(column)),
        )
        if column.dtype.kind in "iuf":
            numbers = pd.to_numeric(shown.iloc[:, at], errors="coerce").dropna().to_numpy(float)
            largest = np.abs(numbers[np.isfinite(numbers)]).max(initial=0)
            width = max(len(f"{largest:,.{10 if decimals is None else decimals}f}") + 1, len(TOTAL))
            # A year has no thousands separator.
            if decimals is not None and (column.dtype.kind == "f" or largest >= 10_000):
                look["num_format"] = _number_format(decimals)
            look["align"] = "right"
        else:
            width = max((len(str(value)) for value in values), default=0)
            look |= {"align": "left", "indent": 1, "text_wrap": width > _WIDEST}
        if max(width, len(str(header))) > _WIDEST:
            for row, value in enumerate([header, *values]):
                lines[row] = max(lines.get(row, 1), _lines(value, _WIDEST))
        sheet.set_column(at, at, min(max(width, len(str(header))), _WIDEST) + 3)
        heading = look | _HEADER | {"text_wrap": True, "num_format": "General"}
        sheet.write_string(0, at, str(header), style(**heading))
        for row, value in enumerate(values, 1):
            total = {"bold": True, "top": 1} if row > len(table) else {}
            _write_cell(sheet, row, at, value, style, look | total)
    for row, tall in lines.items():
        _fit_row(sheet, row, tall)
    # A stock number is text, whatever it looks like.
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _lines(value: object, width: int) -> int:
    text = value[:3000] if isinstance(value, str) else ""
    return 1 if len(text) <= width else len(textwrap.wrap(text, width))


def _fit_row(sheet: Any, row: int, lines: int, points: int = 15) -> None:
    """LibreOffice does not make a row as tall as its wrapped text, so its height is stated."""
    if lines > 1:
        sheet.set_row(row, min(points * lines + 2, _TALLEST))


def _decimals(column: pd.Series) -> int | None:
    """The fewest that show all its numbers whole. None if that takes too many."""
    if column.dtype.kind != "f":
        return 0
    values = column.dropna().to_numpy(float)
    values = values[np.abs(values) < 1e15]
    fitting = (n for n in range(5) if np.allclose(values.round(n), values, rtol=1e-12, atol=0))
    decimals = next(fitting, None)
    # Money has no cents or two places of them.
    return (
        2 if decimals == 1 and re.search(r"\(([$€£¥]|[A-Z]{3})\)$", str(column.name)) else decimals
    )


def _number_format(decimals: int) -> str:
    return f"#,##0.{'0' * decimals}".rstrip(".")


def _write_page(sheet: Any, page: Page, style: Styles) -> None:
    labels = [label for lines in page.sections.values() for label, _ in lines]
    sheet.set_column(0, 0, min(max(map(len, [*labels, *page.sections])), _LABELS) + 3)
    sheet.set_column(1, 1, _PROSE)
    sheet.hide_gridlines(2)
    prose, row = {"text_wrap": True, "align": "left"}, 1
    for at, text in enumerate((page.name, page.title)):
        _write_cell(sheet, 0, at, text, style, prose | {"bold": True, "font_size": 14})
    _fit_row(sheet, 0, _lines(page.title, _PROSE * 2 // 3), 19)
    for heading, lines in ((h, lines) for h, lines in page.sections.items() if lines):
        for at, text in enumerate((heading, "")):
            _write_cell(sheet, row + 1, at, text, style, _HEADER)
        row += 2
        for label, value in lines:
            _write_cell(sheet, row, 0, label, style, prose)
            if isinstance(value, Figure):
                digits = {"num_format": _number_format(value.decimals) + "%" * value.percent}
                _write_cell(sheet, row, 1, value.value, style, prose | digits | {"bold": True})
            else:
                _write_cell(sheet, row, 1, value, style, prose)
            _fit_row(sheet, row, max(_lines(label, _LABELS), _lines(value, _PROSE)))
            row += 1


def _write_cell(
    sheet: Any, row: int, column: int, value: Any, style: Styles, look: Mapping[str, Any]
) -> None:
    if (pd.api.types.is_scalar(value) and pd.isna(value)) or (isinstance(value, str) and not value):
        if "bold" in look:  # its rule or its colour runs on
            sheet.write_blank(row, column, None, style(**look))
    elif pd.api.types.is_bool(value):
        sheet.write_boolean(row, column, bool(value), style(**look))
    elif (pd.api.types.is_integer(value) or pd.api.types.is_float(value)) and math.isfinite(value):
        sheet.write_number(row, column, _Exact(value), style(**look))
    elif isinstance(value, dt.date) and value.year >= 1900:
        timed = isinstance(value, dt.datetime) and value.time() != dt.time()
        written = {"num_format": "yyyy-mm-dd" + " hh:mm:ss" * timed}
        sheet.write_datetime(row, column, value, style(**{**look, **written}))
    else:
        sheet.write_string(row, column, str(value)[:_CELL_CHARACTERS], style(**look))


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
