"""The number formats, formulas and errors of an ods file. Formats are put as Excel codes them."""

from __future__ import annotations

import contextlib
import datetime as dt
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from .number_formats import says_more
from .styles import ColumnStyles, Rule, Styles, comparing, ended, ruled

_OFFICE, _TABLE, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "style", "datastyle")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DATA_STYLES = tuple(
    f"{kind}-style" for kind in ("number", "currency", "percentage", "date", "time", "text")
)
_CLOCK = {"year": "y", "month": "m", "day": "d", "hours": "h", "minutes": "mm", "seconds": "s"}
_CLOCK |= dict.fromkeys(("quarter", "week-of-year", "day-of-week", "era"), "y")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_DAY_ZERO = dt.datetime(1899, 12, 30)
_MOST_COLUMNS = 2**14

Maps = list[tuple[str, str]]
"""Each condition, and the name of the style that it applies."""


@dataclass
class _Book:
    """The styles of a file, by name."""

    data: dict[str, tuple[str, Maps]] = field(default_factory=dict)
    cells: dict[str, tuple[str, str, Maps]] = field(default_factory=dict)
    """Each one's data style, its parent, and its conditional formatting."""
    known: dict[str, tuple[str, list[Rule], bool]] = field(default_factory=dict)

    def add(self, style: Element) -> None:
        name = style.get(f"{_STYLE}name", "")
        maps = [
            (each.get(f"{_STYLE}condition", ""), each.get(f"{_STYLE}apply-style-name", ""))
            for each in style.findall(f"{_STYLE}map")
        ]
        if style.tag.startswith(_NUMBER):
            self.data[name] = "".join(_tokens(style)), maps
        elif style.get(f"{_STYLE}family") == "table-cell":
            data, parent = (style.get(f"{_STYLE}{k}-style-name", "") for k in ("data", "parent"))
            self.cells[name] = data, parent, maps

    def code(self, name: str) -> str:
        """A cell style's number format, or "" if neither it nor its ancestors have one."""
        data = ""
        for _ in range(20):
            if not data and name in self.cells:
                data, name, _ = self.cells[name]
        own, maps = self.data.get(data, ("", []))
        others = (
            f"[{test.removeprefix('value()').replace('!=', '<>')}]{self.data[other][0]};"
            for test, other in maps
            if other in self.data
        )
        return "".join(others) + own

    def look(self, name: str) -> tuple[str, list[Rule], bool]:
        """A cell style's format, its rules, and whether one that matters cannot be tested."""
        if name not in self.known:
            maps = self.cells.get(name, ("", "", []))[2]
            coded = [(test, code) for test, other in maps if (code := self.code(other))]
            rules = [(_rule(test, code), code) for test, code in coded]
            undecided = any(rule is None and says_more(code) for rule, code in rules)
            self.known[name] = self.code(name), [rule for rule, _ in rules if rule], undecided
        return self.known[name]


def _tokens(style: Element) -> Iterator[str]:
    if style.get(f"{_NUMBER}truncate-on-overflow") == "false":
        yield "[h]"
    for part in style:
        name, text = part.tag.rpartition("}")[2], (part.text or "").replace('"', "")
        if name in ("number", "scientific-number", "fraction"):
            yield _digits(part)
        elif name == "text" and style.tag.endswith("percentage-style"):
            yield "%".join(f'"{each}"' for each in text.split("%"))
        elif name in ("text", "currency-symbol"):
            yield f'"{text}"'
        else:
            yield "@" if name == "text-content" else _CLOCK.get(name, "")


def _digits(number: Element) -> str:
    if number.get(f"{_NUMBER}grouping") == "true" or number.get(f"{_NUMBER}decimal-places") != "0":
        digits = ["#"]
    else:
        digits = ["0"] * min(int(number.get(f"{_NUMBER}min-integer-digits") or 0), 30) or ["#"]
        for each in number.findall(f"{_NUMBER}embedded-text"):
            at = len(digits) - int(each.get(f"{_NUMBER}position", 0))
            if 0 < at <= len(digits):
                digits[at - 1] += f'"{each.text or ""}"'
    factor = float(number.get(f"{_NUMBER}display-factor", 1))
    return "".join(digits) + "," * sum(factor >= 1000**power for power in range(1, 6))


def _rule(test: str, code: str) -> Rule | None:
    if found := re.fullmatch(r"cell-content\(\) *([<>]=?|!?=)(.+)", test):
        return comparing(code, [found[1].replace("!=", "<>")], [found[2]], False)
    if found := re.fullmatch(r"cell-content-is-(not-)?between\((.+)\)", test):
        return comparing(code, (">=", "<="), found[2].split(","), bool(found[1]))
    return None


def read_styles(path: str) -> Styles:
    styles, book, row, undecided = Styles(), _Book(), 0, False
    columns: dict[int, ColumnStyles] = defaultdict(ColumnStyles)
    defaults: list[str] = []
    for element in _elements(path):
        if element.tag == f"{_TABLE}table-row":
            rows = range(row, row + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
            undecided |= _read_row(element, rows, defaults, book, columns)
            row = rows.stop
        elif element.tag == f"{_TABLE}table-column":
            style = element.get(f"{_TABLE}default-cell-style-name", "")
            defaults += [style] * min(_repeats(element), _MOST_COLUMNS - len(defaults))
        elif element.tag == f"{_TABLE}table":
            name = element.get(f"{_TABLE}name", "")
            styles.columns |= {(name, number): each for number, each in columns.items()}
            styles.undecided |= {name} if undecided else set()
            columns, defaults, row, undecided = defaultdict(ColumnStyles), [], 0, False
        else:
            book.add(element)
    return styles


def _elements(path: str) -> Iterator[Element]:
    with zipfile.ZipFile(path) as archive:
        for part in ("styles.xml", "content.xml"):
            if part in archive.namelist():
                with archive.open(part) as file:
                    yield from ended(
                        file, "table-row", "table-column", "table", "style", *_DATA_STYLES
                    )


def _repeats(element: Element) -> int:
    return int(element.get(f"{_TABLE}number-columns-repeated", 1))


def _read_row(
    line: Element, rows: range, defaults: list[str], book: _Book, columns: dict[int, ColumnStyles]
) -> bool:
    """Adds a row's cells to `columns`. Returns whether the format of any is undecided."""
    end, undecided = 0, False
    for cell in line:
        start, end = end, end + _repeats(cell)
        kind, formula = cell.get(f"{_OFFICE}value-type"), f"{_TABLE}formula" in cell.attrib
        number, error = _number(cell, kind), _error(cell) if formula else ""
        style = cell.get(f"{_TABLE}style-name") or line.get(f"{_TABLE}default-cell-style-name")
        for at in range(start, end) if formula or number is not None else ():
            if formula:
                columns[at].formulas += rows
            if error:
                columns[at].errors |= dict.fromkeys(rows, error)
            elif number is not None:
                code, rules, doubt = book.look(style or "".join(defaults[at : at + 1]))
                code = _plain_format(cell, kind) if code in ("", "#") else code
                code, undecided = ruled(code, rules, number), undecided or doubt
                for row in rows if code and says_more(code) else ():
                    columns[at].add(row, code, number)
            elif kind is None and not len(cell):
                columns[at].valueless += rows
    return undecided


def _number(cell: Element, kind: str | None) -> float | None:
    """What a cell stores, with dates and times in days."""
    if kind == "string":
        return None
    with contextlib.suppress(ValueError):
        if kind == "date":
            date = dt.datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", ""))
            return (date.replace(tzinfo=None) - _DAY_ZERO) / dt.timedelta(days=1)
        if kind == "time" and (time := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
            days, hours, minutes, seconds = (float(each or 0) for each in time.groups()[1:])
            return (days + hours / 24 + minutes / 1440 + seconds / 86_400) * (-1 if time[1] else 1)
        return float(cell.get(f"{_OFFICE}value", ""))
    return None


def _error(cell: Element) -> str:
    """LibreOffice marks an error. Other programs only show it, in place of the formula's result."""
    shown = cell.findtext("{*}p") or ""
    marked = "error" in (cell.get(f"{_CALC}value-type"), cell.get(f"{_OFFICE}value-type"))
    return shown or "#ERROR!" if marked or re.fullmatch(r"#[^\s#]+[!?]|#N/A|Err:\d+", shown) else ""


def _plain_format(cell: Element, kind: str | None) -> str:
    """For a cell without a format of its own, by its type or by the text that is on show."""
    if kind == "float":
        unit = re.search(r"\d\s*([^\d\s.,()\"]+)$", cell.findtext("{*}p") or "")
        return f'0"{unit[1]}"' if unit else ""
    currency = f"[${cell.get(f'{_OFFICE}currency', '')}]0"
    return {"percentage": "0%", "currency": currency, "time": "h:mm:ss"}.get(kind or "", "")
