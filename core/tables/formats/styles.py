"""What python-calamine leaves out of a workbook: number formats, formulas and errors.

`styles_xlsx`, `styles_xls` and `styles_ods` each read them from one kind of file. The unpacking
process runs them all, so they import nothing from outside `tables/`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .number_formats import Condition, holds


@dataclass
class ColumnStyles:
    """Rows count from 0 at the top of the sheet."""

    formats: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    """A format that shows more than digits -> the rows that have it."""
    numbers: dict[int, float] = field(default_factory=dict)
    """What those rows store. A time is in days."""
    formulas: list[int] = field(default_factory=list)
    valueless: list[int] = field(default_factory=list)
    """The formulas that were saved without a result."""
    errors: dict[int, str] = field(default_factory=dict)
    """The rows that show an error, such as #N/A."""

    def add(self, row: int, code: str, number: float) -> None:
        self.formats[code].append(row)
        self.numbers[row] = number


@dataclass
class Styles:
    columns: dict[tuple[str, int], ColumnStyles] = field(
        default_factory=lambda: defaultdict(ColumnStyles)
    )
    """By the sheet's name and the column's number."""
    awaits_calculation: bool = False
    """The program that wrote it asks to have every formula calculated when it is opened."""
    undecided: set[str] = field(default_factory=set)
    """The sheets where a formula, which is not calculated here, chooses a cell's number format."""


def read_styles(path: str) -> Styles:
    kind = path.rpartition(".")[2]
    if kind == "xlsb":
        return Styles()
    return import_module(f".styles_{kind}", __package__).read_styles(path)


@dataclass(frozen=True)
class Rule:
    """Conditional formatting that gives a number format to the values which pass its tests."""

    code: str
    tests: tuple[Condition, ...]
    negated: bool = False


def ruled(code: str, rules: Iterable[Rule], value: float) -> str:
    """The format of the first rule that applies, or else the cell's own."""
    for rule in rules:
        if all(holds(test, value) for test in rule.tests) != rule.negated:
            return rule.code
    return code


def comparing(
    code: str, signs: Sequence[str], operands: Sequence[str], negated: bool
) -> Rule | None:
    """None unless the value is compared with plain numbers."""
    try:
        return Rule(code, tuple(zip(signs, map(float, operands), strict=True)), negated)
    except ValueError:
        return None


def ended(file: IO[bytes], *names: str) -> Iterator[Element]:
    """Elements with these names as each ends, emptied afterwards to keep the memory small."""
    endings = tuple(f"}}{name}" for name in names)
    for _, element in ElementTree.iterparse(file):
        if element.tag.endswith(endings):
            yield element
            element.clear()
