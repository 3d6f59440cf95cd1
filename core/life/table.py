"""The table of failure records, and the columns that any of its forms may have."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..tables.spec import Column, Kind, TableSpec, optional
from .forms import lives_from
from .readings import INTERPRETER


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", ")) if text else ()


def _column(name: str, kind: Kind, label: str, help: str, synonyms: str, weak: str = "") -> Column:
    age: dict[str, Any] = {"minimum": 0, "maximum": 1e15, "measure": "time"}
    return optional(
        name,
        kind,
        label,
        help,
        synonyms=_names(synonyms),
        aliases=_names(weak),
        open_ended=name in ("after", "before", "failed_on", "removed"),
        censorable=name == "time",
        **(age if kind == "number" else {}),
    )


def _tally(name: str, label: str, help: str) -> Column:
    return optional(name, "integer", label, help, minimum=0, maximum=1e12, by_header=False)


COLUMNS = (
    _column(
        "part",
        "text",
        "Part or group",
        "Each gets a life of its own.",
        "group, component, part name, part number, part type, component type, item",
    ),
    _column("type", "text", "Type", "The group, if every part has its own name.", "category"),
    _column(
        "asset",
        "text",
        "Asset",
        "The machine or serial number.",
        "id, asset id, asset no, asset name, asset tag, serial, serial number, serial no, "
        "equipment, equipment id, machine, unit, unit id, tag, vin, engine, vehicle",
    ),
    _column(
        "time",
        "number",
        "Age",
        "When it failed, or its age now if it has not.",
        "life, lifetime, time to failure, ttf, age at failure, time in service, operating hours, "
        "running hours, run hours, run time, hour meter, time on sale, months on sale",
        "hours, days, weeks, months, years, cycles, km, miles, mileage, duration, days in service",
    ),
    _column(
        "installed",
        "date",
        "Date installed",
        "In place of an age.",
        "install date, installation date, installed on, in service date, date in service, "
        "commissioned, commissioning date, start date, fitted, date fitted, introduced, "
        "launch date, install year, year installed, installation year",
        "start, in service",
    ),
    _column(
        "failed_on",
        "date",
        "Date of failure",
        "Empty for a unit that has not failed.",
        "failure date, date failed, failed date, fail date, failure year, year failed, "
        "end of sale, obsolescence date, eol date",
        "failed, failure, discontinued",
    ),
    _column(
        "removed",
        "date",
        "Date removed",
        "When it left service, for the reason that its status gives.",
        "removal date, removed on, end date, date out, replacement date, date replaced",
        "end, retired, replaced",
    ),
    _column(
        "date",
        "date",
        "Date of the work",
        "In a work-order log.",
        "work date, event date, completed, date completed, completion date, closed, wo date",
    ),
    _column(
        "status",
        "text",
        "What happened",
        "Such as failed, running, planned replacement or inspection.",
        "event, state, outcome, action, work type, order type, wo type, event type, job type, "
        "maintenance type, activity, reason, censored, censor, cens, censoring, suspended, "
        "f/s, is failed, is censored, event observed, removal reason",
        "failed, fail, failure, result, running, survived, observed, work, work done, description",
    ),
    optional(
        "count",
        "integer",
        "How many",
        "Units that the row stands for. Empty means 1.",
        synonyms=_names("n, qty, quantity, frequency, freq, units, number of units"),
        minimum=0,
        maximum=1e12,
        measure="count",
    ),
    _column(
        "entry",
        "number",
        "Age when records began",
        "For a unit that was already in service then.",
        "entry age, age at entry, entry time, start age, truncation, left truncation",
    ),
    _column(
        "after",
        "number",
        "Last seen working at",
        "For a failure that was found at an inspection.",
        "lower, left, failed after, last ok, last good, interval start",
    ),
    _column(
        "before",
        "number",
        "Found failed at",
        "Empty for a unit that has not failed.",
        "upper, right, failed before, found failed, interval end",
    ),
    _column(
        "last_working",
        "date",
        "Date last seen working",
        "For a failure that was found at an inspection.",
        "last seen working, last inspection, last inspected, previous inspection",
    ),
    replace(
        _column("survived", "number", "Ages of survivors", "A list beside that of failures.", ""),
        by_header=False,
    ),
    _tally("failures", "Number failed", "In place of a status."),
    _tally("survivors", "Number not failed", "Beside the number failed."),
    _tally("inspected", "Number inspected or at risk", "Beside the number failed."),
    optional(
        "subgroup", "text", "Subgroup", "Such as the site, within each part.", by_header=False
    ),
)

RECORDS = TableSpec(
    "records",
    "Failure records",
    "What failed and what is still running: ages and a status, dates of installation and failure, "
    "or a work-order log.",
    COLUMNS,
    implied=(("life", "fit"),),
    derive=lives_from,
    interpreter=INTERPRETER,
)
