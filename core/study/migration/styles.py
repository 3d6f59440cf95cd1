"""The number formats and formulas that study format 2 found in a workbook. Frozen, faults and all.

The unpacking process runs this, so it imports nothing from the package.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_BUILT_IN = {9: "0%", 10: "0.00%"}
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass
class ColumnStyles:
    """Rows count from 0 at the top of the sheet."""

    formats: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    """A format that shows more than digits -> the rows that have it."""
    formulas: list[int] = field(default_factory=list)
    valueless: list[int] = field(default_factory=list)
    """The formulas that were saved without a result."""


@dataclass
class Styles:
    columns: dict[tuple[str, int], ColumnStyles] = field(
        default_factory=lambda: defaultdict(ColumnStyles)
    )
    """By the sheet's name and the column's number."""
    awaits_calculation: bool = False
    """The program that wrote it asks to have every formula calculated when it is opened."""


def read_styles(path: str) -> Styles:
    if path.endswith(".xls"):
        return _xls(path)
    if path.endswith(".xlsb"):
        return Styles()
    with zipfile.ZipFile(path) as archive:
        return _ods(archive) if path.endswith(".ods") else _xlsx(archive)


def _says_more(code: str) -> bool:
    return bool(re.search(r'[%$€£¥₹]|"[^"]*[^\W\d]|\\[^\W\d]', code))


def _named(parent: Element, name: str) -> list[Element]:
    return parent.findall(f".//{{*}}{name}")


def _rows(file: IO[bytes], *names: str) -> Iterator[Element]:
    """Elements with these names as each ends, emptied afterwards to keep the memory small."""
    endings = tuple(f"}}{name}" for name in names)
    for _, element in ElementTree.iterparse(file):
        if element.tag.endswith(endings):
            yield element
            element.clear()


def _xlsx(archive: zipfile.ZipFile) -> Styles:
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def parsed(name: str) -> Element:
        return ElementTree.fromstring(archive.read(parts[name]) if name in parts else "<none/>")

    book, looks = parsed("xl/workbook.xml"), parsed("xl/styles.xml")
    codes = _BUILT_IN | {
        int(each.get("numFmtId", -1)): each.get("formatCode", "")
        for each in looks.findall("{*}numFmts/{*}numFmt")
    }
    formats = {
        str(style): code
        for style, each in enumerate(looks.findall("{*}cellXfs/{*}xf"))
        if _says_more(code := codes.get(int(each.get("numFmtId", 0)), ""))
    }
    targets = {
        each.get("Id"): posixpath.join("/xl", each.get("Target", "")).lower()
        for each in parsed("xl/_rels/workbook.xml.rels")
    }
    styles = Styles(
        awaits_calculation=any(
            each.get("fullCalcOnLoad") in ("1", "true") for each in _named(book, "calcPr")
        )
    )
    for sheet in _named(book, "sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = parts.get(posixpath.normpath(targets.get(link, "")).lstrip("/"))
        content = archive.read(part) if part else b""
        if content and (formats or re.search(rb"<(\w+:)?f[ >/]", content)):
            _xlsx_sheet(io.BytesIO(content), sheet.get("name", ""), formats, styles)
    return styles


def _xlsx_sheet(file: IO[bytes], name: str, formats: dict[str, str], styles: Styles) -> None:
    row = -1
    for line in _rows(file, "row"):
        # A row or cell without an address follows the one before it.
        row, address, after = int(line.get("r") or row + 2) - 1, "", 0
        namespace = line.tag.removesuffix("row")
        for cell in line:
            address, after = (cell.get("r", ""), 0) if "r" in cell.attrib else (address, after + 1)
            code, formula = formats.get(cell.get("s", "0")), cell.find(f"{namespace}f")
            if code is None and formula is None:
                continue
            column = styles.columns[name, _column_number(address) + after]
            if code:
                column.formats[code].append(row)
            if formula is not None:
                column.formulas.append(row)
                value = cell.findtext(f"{namespace}v")
                # A formula may have been calculated, and have given empty text.
                empty_text = cell.get("t") == "inlineStr" or (cell.get("t"), value) == ("str", "")
                if not value and not empty_text:
                    column.valueless.append(row)


def _column_number(address: str) -> int:
    number = 0
    for letter in address.rstrip("0123456789").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _ods(archive: zipfile.ZipFile) -> Styles:
    styles, row = Styles(), 0
    columns: dict[int, ColumnStyles] = defaultdict(ColumnStyles)
    with archive.open("content.xml") as file:
        for element in _rows(file, "table-row", "table"):
            if element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                styles.columns |= {(name, number): each for number, each in columns.items()}
                columns, row = defaultdict(ColumnStyles), 0
                continue
            rows, column = range(row, row + int(element.get(f"{_TABLE}number-rows-repeated", 1))), 0
            for cell in element:
                width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                code, formula = _ods_format(cell), f"{_TABLE}formula" in cell.attrib
                for number in range(column, column + width) if code or formula else ():
                    if code:
                        columns[number].formats[code] += rows
                    if formula:
                        columns[number].formulas += rows
                    if formula and f"{_OFFICE}value-type" not in cell.attrib and not len(cell):
                        columns[number].valueless += rows
                column += width
            row = rows.stop
    return styles


def _ods_format(cell: Element) -> str:
    """The cell's look as Excel would code it. OpenDocument keeps the text that is on show."""
    kind = cell.get(f"{_OFFICE}value-type")
    if kind == "percentage":
        return "0%"
    if kind == "currency":
        return f"[${cell.get(f'{_OFFICE}currency', '')}]0"
    shown = cell.findtext("{*}p") or "" if kind == "float" else ""
    unit = re.search(r"\d\s*([^\d\s.,()\"]+)$", shown)
    return f'0"{unit[1]}"' if unit else ""


def _xls(path: str) -> Styles:
    import xlrd

    styles = Styles()
    with xlrd.open_workbook(
        path,
        logfile=io.StringIO(),
        ragged_rows=True,  # or one stray cell pads out millions
        formatting_info=True,
        ignore_workbook_corruption=True,
    ) as book:
        codes = [
            getattr(book.format_map.get(xf.format_key), "format_str", "") for xf in book.xf_list
        ]
        formats = {style: code for style, code in enumerate(codes) if _says_more(code or "")}
        # Spreadsheets sign their files. xlwt does not, and saves empty text as the result of every formula.
        uncalculated = book.user_name in ("", "None")
        for sheet in book.sheets() if formats or uncalculated else ():
            for row in range(sheet.nrows):
                for number, cell in enumerate(sheet.row(row)):
                    if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in formats:
                        column = styles.columns[sheet.name, number]
                        column.formats[formats[cell.xf_index]].append(row)
                    elif uncalculated and (cell.ctype, cell.value) == (xlrd.XL_CELL_TEXT, ""):
                        styles.columns[sheet.name, number].valueless.append(row)
    return styles
