"""From the unit that a file states to the one that a column needs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..diagnostics import Field, quoted
from ..spec import Column
from .cell_units import bare_cells, on_one_scale, unit_of_cells
from .currency import currency_of
from .numbers import Numbers
from .shares import fraction_or_percent, part_of
from .unit_parser import Statement, in_header, in_words
from .units import ONE, Unit, scaled

_TIMES = ("hours", "days", "weeks", "months", "years")
_RATES = {
    "FIT": "FIT: failures per billion hours",
    "per million hours": "Failures per million hours",
    "per hour": "Failures per hour",
    "per year": "Failures per year",
}


def need_of(column: Column) -> Unit | None:
    """The unit that a column is converted to. None if it keeps whichever it has."""
    said = in_words(column.unit)
    if column.currency is not None:
        label = in_words(column.currency, column).unit
        currency = label.currency or column.currency
        return Unit(label.of or "money", said.unit.per, label.scale, said.unit.count, currency)
    if column.measure in ("share", "chance"):
        return replace(said.unit, of="fraction")
    if column.measure in ("count", "plain"):
        return said.unit
    known = said.unit.dimensions[0] in ("time", "distance") or said.unit.dimensions == ("", "time")
    return said.unit if known and not said.unknown else None


def statement(field: Field, column: Column, answer: str) -> Statement:
    """The user's answer takes the place of whatever the header says."""
    return in_words(answer, column) if answer else in_header(field.header, column)


def filled_in(unit: Unit, need: Unit) -> Unit:
    """`Usage (miles)` and `Usage (per month)` each leave half of the unit as the model has it."""
    if not unit.of:
        unit = replace(unit, of=need.of, scale=unit.scale if unit.scale != 1 else need.scale)
    unit = replace(unit, currency=unit.currency or need.currency)
    return unit if unit.per else replace(unit, per=need.per, count=unit.count * need.count)


def spelled(unit: Unit) -> str:
    """A unit as an answer gives it."""
    return str(unit) or "each"


def choices(units: Iterable[Unit]) -> dict[str, str]:
    words = {"each": "As they stand", "fraction": "Fractions: 0.5 is half", "%": "Percentages"}
    return {
        text: words.get(text) or (f"P{text[1:]}" if text.startswith("per ") else f"In {text}")
        for text in map(spelled, units)
    }


def converted(
    field: Field,
    column: Column,
    need: Unit,
    numbers: Numbers,
    answer: str,
    whole: np.ndarray | None,
) -> tuple[np.ndarray, str]:
    """The values in the unit of `need`, and that unit if the file states any.

    `whole` is the column of which they may be a share.
    """
    said = statement(field, column, answer)
    if np.isnan(numbers.values).all():
        return numbers.values, ""
    header = _header_unit(field, column, need, said, answer, numbers, whole)
    values = numbers.values
    if "%" in numbers.units and header.of in ("%", "fraction"):
        if answer or header.of == "%":
            values = on_one_scale(field, column, numbers, answer)
        header = replace(header, of="fraction")

    groups = _groups(field, column, numbers, header, answered=bool(answer))
    result = values
    for unit, rows in groups:
        part = _convert(field, column, need, unit, said, values, whole, rows)
        result = part if len(groups) == 1 else np.where(rows, part, result)

    if column.currency is not None:
        written: dict[str, np.ndarray] = {}
        for label, positions in numbers.units.items():
            if currency := unit_of_cells(label, column).currency:
                written[currency] = np.append(written.get(currency, positions[:0]), positions)
        currency = currency_of(field, header.currency, written, need.currency)
        return result, str(Unit("money", need.per or header.per, currency=currency))
    if all(unit == Unit() for unit, _ in groups) and not answer:
        return result, ""
    return result, "%" if need.of == "fraction" else str(need)


def _header_unit(
    field: Field,
    column: Column,
    need: Unit,
    said: Statement,
    answer: str,
    numbers: Numbers,
    whole: np.ndarray | None,
) -> Unit:
    """The unit of the cells that have none of their own. Raises a question if it is unclear."""
    if said.unknown:
        text = (
            f"the unit {quoted(answer)}" if answer else f"{quoted(said.unknown[0])} in its header"
        )
        raise field.unit_question(
            column.name,
            f"{text} is not understood. Give the numbers {_described(need)}, or say which unit "
            "they are in.",
            choices(_likely(column, need, said.unit)) | (_RATES if column.rates else {}),
        )
    if not bare_cells(numbers).any():
        return said.unit
    if column.rates and said.is_rate and said.unit.dimensions[1] != "time":
        doubt = "this is a failure rate, but over what time? Say which unit it is in."
        shares = [replace(said.unit, per=time) for time in ("years", "hours")]
        offered = choices(shares) if said.unit.of == "%" else {}
        raise field.unit_question(column.name, doubt, offered | _RATES)
    if whole is not None and said.is_vague_share and not numbers.units:
        return fraction_or_percent(field, column, numbers.values, whole)
    return said.unit


def _likely(column: Column, need: Unit, understood: Unit) -> Iterator[Unit]:
    """The units to offer. They keep the part of the header that was understood, if that fits."""
    start = filled_in(understood, need)
    start = start if start.dimensions == need.dimensions else need
    yield from (start, start if start.of == "%" else need)
    if need.dimensions[0] == "time":
        yield from (replace(start, of=time) for time in ("minutes", *_TIMES))
    elif need.dimensions[0] == "distance":
        yield from (replace(start, of=distance) for distance in ("km", "miles"))
    elif column.currency is not None:
        yield from (replace(need, of="cents"), replace(need, scale=ONE * 1000))
        yield from (replace(need, count=ONE * pack) for pack in (10, 100, 1000))
    elif need.of == "fraction":
        yield replace(start, of="%")
    if need.dimensions[1] == "time":
        yield from (replace(start, per=time, count=ONE) for time in _TIMES[1:])


def _groups(
    field: Field, column: Column, numbers: Numbers, header: Unit, *, answered: bool
) -> list[tuple[Unit, np.ndarray]]:
    """Each unit in the column, and the rows that are in it."""
    rows_in: dict[Unit, np.ndarray] = {}
    bare = bare_cells(numbers) if numbers.units else np.ones(len(numbers.values), bool)
    if bare.any():
        rows_in[header] = bare.copy()
    for label, positions in numbers.units.items():
        own = unit_of_cells(label, column)
        # Under `Repair bill ($k)`, 30% is not 30 thousand percent.
        outer = Unit(per=header.per, count=header.count if header.per else ONE)
        unit = own.over(outer if own.dimensions[0] == "share" else header)
        rows_in.setdefault(unit, np.zeros(len(bare), bool))[positions] = True
        unsaid = (
            (own.of not in ("", "money") and not header.of)
            or (own.per and not header.per)
            or (own.scale / own.count != 1 and header == Unit())
        )
        if unsaid and not answered:
            field.reject(bare, f"has no unit, but other cells of the column are in {label.strip()}")
            bare[:] = False
    return list(rows_in.items())


def _convert(
    field: Field,
    column: Column,
    need: Unit,
    unit: Unit,
    said: Statement,
    values: np.ndarray,
    whole: np.ndarray | None,
    rows: np.ndarray,
) -> np.ndarray:
    """`values`, converted as if all were in `unit`. Only the `rows` that are marked are."""
    of, per = unit.dimensions
    if column.rates and per == "time" and of in ("", "share"):
        rate = _described(replace(unit, of=unit.of.removeprefix("fraction")))
        field.note(f"failure rates {rate} were converted to mean lives in {need}")
        field.reject(rows & (values <= 0), "must be more than 0, since it is a failure rate")
        with np.errstate(divide="ignore", over="ignore"):
            return np.where(values <= 0, np.nan, float(1 / (unit.size * need.size)) / values)
    per_hundred = unit.count != 1 and (of, per) == ("", "") and column.currency is None
    if whole is not None and not per and (of == "share" or per_hundred):
        field.note(
            f"the numbers were read as {_shares(unit)} of {quoted(column.share_of)}, and converted"
        )
        return part_of(field, column, scaled(values, unit.size), whole, rows)

    full = filled_in(unit, need)
    if column.currency is not None and not (column.measure or need.per) and per:
        full = replace(full, per="")  # such a column may be a price for a metre, or for a month
    pack = unit.count != 1 and not per and need.dimensions[0] not in ("money", "share")
    rate_for_time = said.is_rate and need.dimensions == ("time", "") and not of
    if full.dimensions != need.dimensions or pack or rate_for_time:
        found = (
            "a rate"
            if rate_for_time
            else "shares"
            if of == "share" and not per
            else _described(unit)
        )
        field.reject_column(
            f"the numbers are {found}, which cannot be converted. Give them {_described(need)}, "
            "or choose another column"
        )
        return np.full(len(values), np.nan)
    if column.measure == "chance" and per:
        return _chance_in_period(field, need, full, said, values)
    if full.size != need.size:
        field.note(_conversion(full, need))
    return scaled(values, full.size / need.size)


def _chance_in_period(
    field: Field, need: Unit, unit: Unit, said: Statement, values: np.ndarray
) -> np.ndarray:
    """With a steady hazard, a chance p in a year is 1 - (1 - p)^(1/12) in a month."""
    values = scaled(values, Unit(unit.of, scale=unit.scale).size)
    stated, wanted = Unit(per=unit.per, count=unit.count), Unit(per=need.per)
    periods = float(stated.size / wanted.size)
    if said.is_rate:
        field.note(f"rates {stated} were converted to chances {wanted}")
        with np.errstate(over="ignore"):
            return np.where(values < 0, values, -np.expm1(-values * periods))
    if unit.size != need.size:
        field.note(
            f"{'percentages' if unit.of == '%' else 'chances'} {stated} were converted to chances {wanted}"
        )
    if periods == 1:
        return values
    with np.errstate(divide="ignore", invalid="ignore"):
        chances = -np.expm1(np.log1p(-values) * periods)
    # What is out of range stays so, to be reported.
    return np.where((values < 0) | (values > 1), values, chances)


def _shares(unit: Unit) -> str:
    return {"%": "percentages"}.get(unit.of, "shares")


def _described(unit: Unit) -> str:
    if unit.of == "fraction":
        return f"as a share {Unit(per=unit.per)}".strip()
    text = str(unit)
    return "as plain numbers" if not text else text if text.startswith("per ") else f"in {text}"


def _conversion(unit: Unit, need: Unit) -> str:
    if unit == replace(need, of="%"):
        return "percentages were converted to fractions"
    if need.of == "fraction":
        return "the numbers were converted to fractions"
    if unit.of == "cents" and unit.size == ONE / 100 and need.size == 1:
        return f"the amounts were read as cents or pence, so 100 is 1 {unit.currency}".strip()
    if need.of == "money" and not unit.per and unit.count != 1:
        return f"prices {_described(unit)} were converted to the price of one"
    if unit.of == need.of and unit.size / need.size == unit.scale > 1:
        return f"the amounts were read as {Unit(scale=unit.scale)}s, so 1 is {int(unit.scale):,}"
    target = replace(need, currency=unit.currency)
    return f"the numbers were converted from {unit} to {str(target) or 'single ones'}"
