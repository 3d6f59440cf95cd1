"""Ages and counts from the tables' cells, in whichever form they come."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.messages import Message
from ...core.base.settings import mention
from ...core.base.words import listing
from ...core.tables.spec import Table
from .settings import StockpileSettings
from .tables import DAYS


def filled(table: Table, column: str) -> bool:
    """Whether an optional column is there and in use: a template leaves the others blank."""
    return column in table.frame and bool(table.frame[column].notna().any())


def numbers(table: Table, column: str) -> Array:
    values = table.frame[column].to_numpy(dtype=float)
    table.refuse(np.isnan(values), "the cell is empty, or holds no number", column)
    return values


def quantities_of(table: Table) -> Array:
    if filled(table, "quantity"):
        return numbers(table, "quantity").astype(np.int64)
    return np.ones(len(table.frame), dtype=np.int64)


def missing_column(table: Table, wanted: str, otherwise: str) -> InputError:
    return table.error(
        f"{table.source} has no column {wanted}, or it is empty. Its columns are {listing(table.headers)}. "
        f"Add or choose that column, or give {otherwise}.",
        wanted,
    )


def stated_unit(table: Table) -> str:
    return table.units.get("age", "") if filled(table, "age") else ""


def stated_ages(table: Table, unit: str) -> Array:
    """The age column in `unit`, converted if its header states another unit of time."""
    ages = numbers(table, "age")
    stated = stated_unit(table)
    return ages * (DAYS[stated] / DAYS[unit]) if stated in DAYS and unit in DAYS else ages


def ages_on(table: Table, when: pd.Series | date, unit: str, occasion: str) -> Array:
    """Ages in `unit` from the dates of manufacture."""
    made = table.frame["manufactured"]
    table.refuse(made.isna().to_numpy(), "the date is blank", "manufactured")
    elapsed = (when if isinstance(when, pd.Series) else pd.Timestamp(when)) - made
    days = (elapsed / pd.Timedelta(days=1)).to_numpy(dtype=float)
    table.refuse(days < 0, f"the date of manufacture is after {occasion}", "manufactured")
    if isinstance(when, pd.Series) and dated_in_years(table):
        days = (when.dt.year - made.dt.year).to_numpy(dtype=float) * DAYS["years"]
    return days / DAYS[unit]


def dated_in_years(table: Table) -> bool:
    """Whether the dates of manufacture and test are both bare years, which gives whole ages."""
    return table.units.get("manufactured") == table.units.get("test_date") == "years"


def unit_shown(tables: Sequence[Table], unit: str) -> str:
    """The study's unit of age, unless the tables count something other than time, like cycles."""
    return next((each for each in map(stated_unit, tables) if each and each not in DAYS), unit)


def check_units(tables: Sequence[Table], unit: str) -> tuple[str, ...]:
    """Warnings for ages that get converted to `unit`. Raises if the tables may not agree."""
    with_ages = [table for table in tables if filled(table, "age")]
    stated = [table for table in with_ages if stated_unit(table)]
    silent = [table for table in with_ages if not stated_unit(table)]
    warnings = []
    for table in stated:
        theirs = stated_unit(table)
        if theirs == unit:
            continue
        if theirs not in DAYS:
            if len(stated) < len(tables) or any(stated_unit(each) != theirs for each in stated):
                raise table.error(
                    f"{table.source} gives ages in {theirs}, which cannot be converted to {unit}. "
                    "Give the ages of every table in the same unit, and name it in each header.",
                    "age",
                )
            warnings.append(
                f"The ages are in {theirs}, so the length of a period and any shelf life are "
                f"taken to be in {theirs} too."
            )
        elif silent:
            raise InputError(
                Message(
                    f"{table.source} gives ages in {theirs}, ",
                    mention(StockpileSettings, "age_unit", "the setting "),
                    f" is {unit}, and {silent[0].source} does not "
                    "say which it uses. Set the unit of age "
                    f"to {theirs}, or name the unit in that file's header, as in Age ({unit}).",
                ),
                setting="age_unit",
                table=table.name,
                column="age",
            )
        else:
            warnings.append(
                f"{table.source} gives ages in {theirs}. They were converted to {unit}, the "
                "study's unit of age, in which the length of a period is also counted."
            )
    return tuple(dict.fromkeys(warnings))
