"""Units that are written in the cells."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..diagnostics import Field, quoted
from ..grid import TEXT, Cells
from ..spec import Column
from .numbers import Numbers, written_number
from .unit_parser import in_words
from .units import ONE, Unit, scaled

_TAIL = re.compile(r"([^\d]{0,5}\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?) ?([^\d\s.,+-].{0,40})")
_LARGE_PERCENTAGE = 0.1


def split_cell(text: str, column: Column) -> tuple[str, str]:
    """A cell such as `5% p.a.` or `$12 per 100` as its number and the rest, if that is a unit."""
    found = _TAIL.fullmatch(text)
    if not found or not (number := written_number(found[1])):
        return text, ""
    words = f"{number.unit} {found[2]}".strip()
    said = in_words(words, column)
    pieces = said.remarks in (("each",), ("ea",), ("units",), ("pieces",))
    if (
        said.unknown
        or number.unit == "%"
        or (said.unit == in_words(number.unit).unit and not pieces)
    ):
        return text, ""
    return found[1], words


def without_unit_words(
    cells: Cells, column: Column, numbers: Numbers, read: Callable[[Cells], Numbers]
) -> Numbers:
    """`numbers` with the cells that failed only for the unit after their digits."""
    if not (np.isnan(numbers.values) & ~numbers.missing).any():
        return numbers
    texts, codes = cells.distinct()
    parts = [(text, "") if written_number(text) else split_cell(text, column) for text in texts]
    tails = np.array([tail for _, tail in parts], object)
    if not tails.any():
        return numbers
    numbers = read(Cells(pa.array([digits for digits, _ in parts], TEXT).take(codes), cells.stored))
    plain = (tails == "")[codes]
    units = {unit: rows[plain[rows]] for unit, rows in numbers.units.items() if plain[rows].any()}
    # The reader has already divided the cells under the key `%` by 100, but not these.
    units |= {
        f"{tail} ": np.flatnonzero((tails == tail)[codes]) for tail in dict.fromkeys(tails) if tail
    }
    return replace(numbers, units=units)


def unit_of_cells(label: str, column: Column) -> Unit:
    """The unit of the values that `Numbers.units` lists under `label`."""
    if label == "%":
        return Unit("fraction")
    said = in_words(label, column)
    return Unit(label) if said.unknown else said.unit


def bare_cells(numbers: Numbers) -> np.ndarray:
    """The numbers that were written without a unit. Zero needs none."""
    bare = np.nan_to_num(numbers.values) != 0
    for positions in numbers.units.values():
        bare[positions] = False
    return bare


def on_one_scale(field: Field, column: Column, numbers: Numbers, answer: str) -> np.ndarray:
    """As fractions, a column of percentages of which only some have the sign."""
    values, bare = numbers.values, bare_cells(numbers)
    if not bare.any():
        return values
    small = bare & (np.abs(values) <= 1)
    if in_words(answer).unit.of == "fraction":
        bare &= ~small
    elif small.any() and not answer and (abs(values[numbers.units["%"]]) > _LARGE_PERCENTAGE).any():
        at = small.argmax()
        readings = {"%": f"{values[at]:.15g}%", "fraction": f"{100 * values[at]:.15g}%"}
        raise field.question(
            at,
            f"has no percent sign, unlike other cells. Is it {' or '.join(readings.values())}?",
            f"units.{column.name}",
            {unit: f"{field.cells[at]} is {reading}" for unit, reading in readings.items()},
        )
    if bare.any():
        example = quoted(field.cells[bare.argmax()])
        field.note(f"numbers without a percent sign, such as {example}, were read as percentages")
    return np.where(bare, scaled(values, ONE / 100), values)
