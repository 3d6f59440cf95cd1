"""The number formats, missing results and errors of an xls file."""

from __future__ import annotations

import io
import struct

import xlrd

from .number_formats import says_more
from .styles import Styles

_WRITE_ACCESS, _END = 0x5C, 0x0A


def read_styles(path: str) -> Styles:
    styles = Styles()
    with xlrd.open_workbook(
        path,
        logfile=io.StringIO(),
        ragged_rows=True,  # or one stray cell pads out millions
        formatting_info=True,
        on_demand=True,
        ignore_workbook_corruption=True,
    ) as book:
        codes = [
            getattr(book.format_map.get(xf.format_key), "format_str", "") for xf in book.xf_list
        ]
        formats = {style: code for style, code in enumerate(codes) if says_more(code or "")}
        uncalculated = _is_from_xlwt(book)
        for sheet in book:
            for row in range(sheet.nrows):
                for at, cell in enumerate(sheet.row(row)):
                    kind, value = cell.ctype, cell.value
                    if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                        if code := formats.get(cell.xf_index):
                            styles.columns[sheet.name, at].add(row, code, value)
                    elif kind == xlrd.XL_CELL_ERROR:
                        error = xlrd.error_text_from_code.get(value, "#ERROR!")
                        styles.columns[sheet.name, at].errors[row] = error
                    elif uncalculated and (kind, value) == (xlrd.XL_CELL_TEXT, ""):
                        styles.columns[sheet.name, at].valueless.append(row)
    return styles


def _is_from_xlwt(book: xlrd.Book) -> bool:
    """xlwt saves empty text as the result of every formula.

    It alone writes the author's name without the length that should lead it.
    """
    at, kind = book.base, 0
    while book.biff_version >= 80 and kind != _END:
        kind, size = struct.unpack_from("<HH", book.mem, at)
        if kind == _WRITE_ACCESS and size >= 2:
            return struct.unpack_from("<H", book.mem, at + 4)[0] > size
        at += 4 + size
    return False
