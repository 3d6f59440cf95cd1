"""The number formats, formulas and errors of an xlsx file."""

from __future__ import annotations

import functools
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .number_formats import says_more
from .styles import Rule, Styles, comparing, ended, ruled

# A file may use these without defining them. Only what changes a meaning is spelled out.
_BUILT_IN = {
    **dict.fromkeys((5, 6, 7, 8, 42, 44), '"$"0'),
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((18, 19, 20, 21, 32, 33, 45, 47), "h:mm:ss"),
    46: "[h]:mm:ss",
}
_OPERATORS = {
    "lessThan": ("<",),
    "lessThanOrEqual": ("<=",),
    "greaterThan": (">",),
    "greaterThanOrEqual": (">=",),
    "equal": ("=",),
    "notEqual": ("<>",),
    "between": (">=", "<="),
    "notBetween": (">=", "<="),
}
_FORMULA, _ERROR_CELL = rb"<(\w+:)?f[ >/]", rb""" t=["']e["']"""

Area = tuple[range, range]


def read_styles(path: str) -> Styles:
    with zipfile.ZipFile(path) as archive:
        parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

        def parsed(name: str) -> Element:
            return ElementTree.fromstring(archive.read(parts[name]) if name in parts else "<none/>")

        book, looks = parsed("xl/workbook.xml"), parsed("xl/styles.xml")
        formats, conditional = _formats(looks)
        targets = {
            each.get("Id"): posixpath.join("/xl", each.get("Target", "")).lower()
            for each in parsed("xl/_rels/workbook.xml.rels")
        }
        settings = (each.get("fullCalcOnLoad") for each in book.findall(".//{*}calcPr"))
        styles = Styles(awaits_calculation=any(each in ("1", "true") for each in settings))
        for sheet in book.findall(".//{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            part = parts.get(posixpath.normpath(targets.get(link, "")).lstrip("/"))
            content, name = archive.read(part) if part else b"", sheet.get("name", "")
            rules = _rules(content, conditional) if conditional and b"cfRule" in content else []
            if content and (
                formats or rules or re.search(_FORMULA, content) or re.search(_ERROR_CELL, content)
            ):
                if any(rule is None and telling for _, rule, telling in rules):
                    styles.undecided.add(name)
                known = [(area, rule) for area, rule, _ in rules if rule]
                _read_sheet(content, name, formats, known, styles)
    return styles


def _formats(looks: Element) -> tuple[dict[str, str], dict[str, str]]:
    """The codes of the cells' styles, and those of the conditional styles, by their numbers."""
    codes = _BUILT_IN | {
        int(each.get("numFmtId", -1)): each.get("formatCode", "")
        for each in looks.findall("{*}numFmts/{*}numFmt")
    }
    formats = {
        str(style): code
        for style, each in enumerate(looks.findall("{*}cellXfs/{*}xf"))
        if says_more(code := codes.get(int(each.get("numFmtId", 0)), ""))
    }
    conditional = {
        str(style): each.get("formatCode") or codes.get(int(each.get("numFmtId", 0)), "General")
        for style, look in enumerate(looks.findall("{*}dxfs/{*}dxf"))
        for each in look.findall("{*}numFmt")
    }
    return formats, conditional


def _rules(content: bytes, codes: dict[str, str]) -> list[tuple[Area, Rule | None, bool]]:
    """Strongest first: where each applies, the rule if we can test it, and whether it matters."""
    found = []
    for block in ended(io.BytesIO(content), "row", "conditionalFormatting"):
        for each in block.findall("{*}cfRule"):
            if code := codes.get(each.get("dxfId", "")):
                rule, rank = _rule(each, code, block.get("sqref", "")), int(each.get("priority", 0))
                found += [(rank, area, rule, code) for area in _areas(block.get("sqref", ""))]
    found.sort(key=lambda each: each[0])
    return [(area, rule, says_more(code)) for _, area, rule, code in found]


def _rule(element: Element, code: str, cells: str) -> Rule | None:
    operands = [each.text or "" for each in element.findall("{*}formula")]
    if element.get("type") == "cellIs":
        name = element.get("operator", "")
        return comparing(code, _OPERATORS.get(name, ()), operands, name == "notBetween")
    # A formula is written for the first cell, so `B2<1` compares each cell's own value.
    first = re.escape(re.split("[: ]", cells)[0])
    if own := re.fullmatch(rf"{first} *(<[=>]?|>=?|=)(.+)", "".join(operands)):
        return comparing(code, [own[1]], [own[2]], False)
    return None


def _areas(references: str) -> Iterator[Area]:
    for reference in references.replace("$", "").split():
        first, _, last = reference.partition(":")
        corners = first, last or first
        top, bottom = (int(re.sub(r"\D", "", each) or 0) for each in corners)
        left, right = (_column_number(each.rstrip("0123456789")) for each in corners)
        yield range(top - 1, bottom or 2**20), range(left, right + 1 if right >= 0 else 2**14)


def _read_sheet(
    content: bytes,
    name: str,
    formats: dict[str, str],
    rules: list[tuple[Area, Rule]],
    styles: Styles,
) -> None:
    row = -1
    for line in ended(io.BytesIO(content), "row"):
        # A row or cell without an address follows the one before it.
        row, address, after = int(line.get("r") or row + 2) - 1, "", 0
        namespace = line.tag.removesuffix("row")
        in_row = [(columns, rule) for (rows, columns), rule in rules if row in rows]
        for cell in line:
            address, after = (cell.get("r", ""), 0) if "r" in cell.attrib else (address, after + 1)
            code, formula = formats.get(cell.get("s", "0"), ""), cell.find(f"{namespace}f")
            kind = cell.get("t", "n")
            if not (code or in_row or kind == "e") and formula is None:
                continue
            position = _column_number(address.rstrip("0123456789")) + after
            column, value = styles.columns[name, position], cell.findtext(f"{namespace}v")
            if kind == "e" and value:
                column.errors[row] = value
            elif kind == "n" and value and (number := _number(value)) is not None:
                if in_row:
                    code = ruled(code, (r for columns, r in in_row if position in columns), number)
                if code:
                    column.add(row, code, number)
            if formula is not None:
                column.formulas.append(row)
                # A formula may have been calculated, and have given empty text.
                if not value and kind != "inlineStr" and (kind, value) != ("str", ""):
                    column.valueless.append(row)


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


@functools.cache
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def with_errors_as_text(path: str) -> io.BytesIO:
    """A copy for python-calamine, which refuses a whole sheet for a newer error such as #SPILL!."""
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            sheet = "worksheets" in name.lower()
            new.writestr(name, re.sub(_ERROR_CELL, b' t="str"', content) if sheet else content)
    copy.seek(0)
    return copy
