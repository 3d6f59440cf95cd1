"""The tables of a stockpile study, and ages from whichever form they come in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from ...core.alternatives import Array
from ...core.errors import InputError
from ...core.tables.spec import Column, Table, TableSpec
from ...core.words import listing

DAYS = {"hours": 1 / 24, "days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}

_ID = Column(
    "id",
    "id",
    "ID",
    "The name or serial number of a unit or lot.",
    synonyms=("unit", "unit id", "serial", "serial number", "serial no", "lot", "lot id", "name"),
)
_AGE = Column(
    "age",
    "number",
    "Age",
    required=False,
    blank_ok=True,
    minimum=0,
    maximum=1e12,
    synonyms=("unit age", *DAYS),
)
_MANUFACTURED = Column(
    "manufactured",
    "date",
    "Date of manufacture",
    "In place of the age.",
    required=False,
    blank_ok=True,
    synonyms=(
        *("manufacture date", "date of manufacture", "manufacturing date", "date manufactured"),
        *("manufactured on", "mfg date", "made", "made on", "built", "build date"),
        "production date",
    ),
)
_QUANTITY = Column(
    "quantity",
    "integer",
    "Quantity",
    "How many units the lot holds. Without this column, each row is one unit.",
    required=False,
    blank_ok=True,
    minimum=0,
    maximum=1e9,
    synonyms=("qty", "count", "lot size", "number of units", "on hand"),
)

TESTS = TableSpec(
    "tests",
    "Test results",
    "One row for each test, with the unit's age and whether it passed. Counts of units tested "
    "and failed also work, and so do dates in place of ages.",
    (
        replace(
            _AGE,
            help="The unit's age when it was tested.",
            synonyms=(*_AGE.synonyms, "age at test", "test age"),
        ),
        Column(
            "tested",
            "integer",
            "Number tested",
            "With the number failed, in place of a result for each test.",
            required=False,
            blank_ok=True,
            minimum=0,
            maximum=1e12,
            synonyms=("inspected", "trials", "n tested", "units tested", "sample size"),
        ),
        Column(
            "failed",
            "integer",
            "Number failed",
            "How many of those tested failed.",
            required=False,
            blank_ok=True,
            minimum=0,
            needs="tested",
            synonyms=("failures", "fails", "n failed", "units failed", "defects", "defective"),
        ),
        Column(
            "passed",
            "integer",
            "Number passed",
            "In place of the number failed.",
            required=False,
            blank_ok=True,
            minimum=0,
            needs="tested",
            synonyms=("passes", "successes", "n passed", "units passed"),
        ),
        Column(
            "result",
            "outcome",
            "Result",
            "Pass or fail.",
            required=False,
            synonyms=(
                *("outcome", "status", "test result", "pass/fail", "pass", "passed", "success"),
                *("ok", "fail", "failed", "failure", "defect", "defective"),
            ),
        ),
        replace(
            _QUANTITY,
            help="How many tests had this age and result. Without this column, one.",
            needs="result",
            could_be="tested",
            synonyms=("qty", "count", "frequency", "number of tests"),
        ),
        _MANUFACTURED,
        Column(
            "test_date",
            "date",
            "Date of test",
            "With the date of manufacture, in place of the age.",
            required=False,
            blank_ok=True,
            needs="manufactured",
            synonyms=("tested", "tested on", "date tested", "inspection date", "date"),
        ),
    ),
)

UNITS = TableSpec(
    "units",
    "Units in stock",
    "One row for each unit or lot, with its age today or its date of manufacture.",
    (
        _ID,
        replace(
            _AGE,
            help="The age when the plan starts.",
            synonyms=(*_AGE.synonyms, "current age", "age now"),
        ),
        _MANUFACTURED,
        _QUANTITY,
        Column(
            "pinned",
            "text",
            "Pinned to period",
            "The period in which it must be used, or the word reserve.",
            required=False,
            blank_ok=True,
            synonyms=("pin", "pinned period", "pinned to", "must use in"),
        ),
        Column(
            "barred",
            "text",
            "Barred from periods",
            "Periods in which it cannot be used, such as 1, 3 or 2-4.",
            required=False,
            blank_ok=True,
            synonyms=("bar", "barred period", "barred periods", "barred from", "not in"),
        ),
    ),
)

NEW_TESTS = replace(
    TESTS,
    name="new_tests",
    title="New test results",
    description="Tests made since the others, which are added to them.",
    required=False,
)

CURRENT_PLAN = TableSpec(
    "current_plan",
    "Your current plan",
    "The period in which you now mean to use each unit, to score beside the other plans. "
    "Units that are not listed stay in reserve. A downloaded plan fits here.",
    (
        replace(_ID, kind="text"),
        Column(
            "period",
            "text",
            "Period",
            "Counted from 1. Blank, or the word reserve, for a unit that is not used.",
            blank_ok=True,
            synonyms=("planned period", "use in period"),
        ),
        replace(_QUANTITY, help="How many of the lot. Without this column, all of it."),
    ),
    required=False,
)

TABLES = (TESTS, UNITS, NEW_TESTS, CURRENT_PLAN)


def refuse_rows(table: Table, column: str, faulty: Array | np.bool_, fault: str) -> None:
    """Raise an error that names the rows which `faulty` marks, if there are any."""
    rows = table.frame.index[np.asarray(faulty)]
    if len(rows):
        where = f"row{'s' * (len(rows) > 1)} {listing(rows)}"
        header = table.mapping.get(column, column)
        raise InputError(f"{table.source}, {where}, column {header}: {fault}.")


def filled(table: Table, column: str) -> bool:
    """Whether an optional column is there and in use: a template leaves the others blank."""
    return column in table.frame and bool(table.frame[column].notna().any())


def numbers(table: Table, column: str) -> Array:
    values = table.frame[column].to_numpy(dtype=float)
    refuse_rows(table, column, np.isnan(values), "the cell is empty, or holds no number")
    return values


def quantities_of(table: Table) -> Array:
    if filled(table, "quantity"):
        return numbers(table, "quantity").astype(np.int64)
    return np.ones(len(table.frame), dtype=np.int64)


def missing_column(table: Table, wanted: str, otherwise: str) -> InputError:
    return InputError(
        f"{table.source} has no column {wanted}, or it is empty. Its columns are {listing(table.headers)}. "
        f"Add or choose that column, or give {otherwise}."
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
    refuse_rows(table, "manufactured", made.isna().to_numpy(), "the date is blank")
    elapsed = (when if isinstance(when, pd.Series) else pd.Timestamp(when)) - made
    days = (elapsed / pd.Timedelta(days=1)).to_numpy(dtype=float)
    refuse_rows(table, "manufactured", days < 0, f"the date of manufacture is after {occasion}")
    return days / DAYS[unit]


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
                raise InputError(
                    f"{table.source} gives ages in {theirs}, which cannot be converted to {unit}. "
                    "Give the ages of every table in the same unit, and name it in each header."
                )
            warnings.append(
                f"The ages are in {theirs}, so the length of a period and any shelf life are "
                f"taken to be in {theirs} too."
            )
        elif silent:
            raise InputError(
                f"{table.source} gives ages in {theirs}, the setting age_unit (Unit of age) is "
                f"{unit}, and {silent[0].source} does not say which it uses. Set the unit of age "
                f"to {theirs}, or name the unit in that file's header, as in Age ({unit})."
            )
        else:
            warnings.append(
                f"{table.source} gives ages in {theirs}. They were converted to {unit}, the "
                "study's unit of age, in which the length of a period is also counted."
            )
    return tuple(dict.fromkeys(warnings))
