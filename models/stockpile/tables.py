"""The tables of a stockpile study."""

from __future__ import annotations

from dataclasses import replace
from typing import get_args

from ...core.tables.spec import Column, TableSpec, optional
from ...core.tables.values.units import DAYS_IN
from .settings import AgeUnit, StockpileSettings

DAYS = {unit: DAYS_IN[unit] for unit in get_args(AgeUnit)}

_ID = Column(
    "id",
    "id",
    "ID",
    "The name or serial number of a unit or lot.",
    synonyms=("unit", "unit id", "serial", "serial number", "serial no", "lot", "lot id", "name"),
    aliases=("lot no", "lot nr", "lot number", "batch", "batch no", "batch number", "batch id"),
)
_AGE = optional(
    "age", "number", "Age", minimum=0, maximum=1e12, synonyms=("unit age", *DAYS), measure="time"
)
_MANUFACTURED = optional(
    "manufactured",
    "date",
    "Date of manufacture",
    "In place of the age.",
    synonyms=(
        *("manufacture date", "date of manufacture", "manufacturing date", "date manufactured"),
        *("manufactured on", "mfg date", "made", "made on", "built", "build date"),
        "production date",
    ),
    aliases=(
        *("build year", "year built", "year made", "year of manufacture", "manufacture year"),
        *("manufacturing year", "year manufactured", "mfg year", "production year"),
    ),
)
_QUANTITY = optional(
    "quantity",
    "integer",
    "Quantity",
    "How many units the lot holds. Without this column, each row is one unit.",
    minimum=0,
    maximum=1e9,
    measure="count",
    synonyms=("qty", "count", "lot size", "number of units", "on hand"),
)

TESTS = TableSpec(
    "tests",
    "Test results",
    "One row for each test, with the unit's age and whether it passed. Counts of units tested "
    "and failed also work, and so do dates in place of ages. Keep any columns such as the lot or site.",
    (
        replace(
            _AGE,
            help="The unit's age when it was tested.",
            synonyms=(*_AGE.synonyms, "age at test", "test age"),
        ),
        optional(
            "tested",
            "integer",
            "Number tested",
            "With the number failed, in place of a result for each test.",
            minimum=0,
            maximum=1e12,
            synonyms=("inspected", "trials", "n tested", "units tested", "sample size"),
            measure="count",
        ),
        optional(
            "failed",
            "integer",
            "Number failed",
            "How many of those tested failed.",
            minimum=0,
            needs="tested",
            synonyms=("failures", "fails", "n failed", "units failed", "defects", "defective"),
            aliases=(
                "fail",
                "failure",
                "failing",
                "defect",
                "nok",
                "bad",
                "reject",
                "rejected",
                "rejects",
            ),
            measure="count",
            share_of="tested",
            complement="passed",
        ),
        optional(
            "passed",
            "integer",
            "Number passed",
            "In place of the number failed.",
            minimum=0,
            needs="tested",
            synonyms=("passes", "successes", "n passed", "units passed"),
            aliases=(
                "pass",
                "passing",
                "success",
                "ok",
                "good",
                "accepted",
                "survived",
                "survivors",
            ),
            measure="count",
            share_of="tested",
            complement="failed",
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
            aliases=("freq", "counts", "cases", "occurrences", "n", "total", "tally"),
        ),
        _MANUFACTURED,
        optional(
            "test_date",
            "date",
            "Date of test",
            "With the date of manufacture, in place of the age.",
            needs="manufactured",
            synonyms=("tested", "tested on", "date tested", "inspection date", "date"),
            aliases=("test year", "year tested", "year of test", "inspection year", "year"),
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
        optional(
            "pinned",
            "text",
            "Pinned to period",
            "The period in which it must be used, or the word reserve.",
            synonyms=("pin", "pinned period", "pinned to", "must use in"),
        ),
        optional(
            "barred",
            "text",
            "Barred from periods",
            "Periods in which it cannot be used, such as 1, 3 or 2-4.",
            synonyms=("bar", "barred period", "barred periods", "barred from", "not in"),
        ),
    ),
    affects="search",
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
    affects="search",
)


def tables_of(settings: StockpileSettings) -> tuple[TableSpec, ...]:
    specs = (
        replace(each, covariates=tuple(settings.covariates)) for each in (TESTS, UNITS, NEW_TESTS)
    )
    return (*specs, CURRENT_PLAN)
