"""From records in any of the forms that people keep to one row for each life.

The result has the columns `part`, and those of `Records` from `entry` on. Its index is the row of
the file at which each life ends.
"""

from __future__ import annotations

from collections.abc import Callable, Set
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from ...base.messages import Message, reading_option
from ...base.words import listing
from ...tables.diagnostics import quoted, rows_named
from ...tables.spec import ReadOptions, Table
from ..events import BLANK, VOID, read_events
from .ages import AGES, from_ages, in_one_unit
from .dates import DATES, from_dates, from_log, is_log
from .groups import traits, with_groups, with_modes
from .rows import EVENT
from .tallies import TALLIES, from_inspections, from_tallies, refuse_counts

Form = Literal["inspections", "tallies", "log", "ages", "register", ""]
_NAMES = {"part", "type", "subgroup", "asset"}
_READS: dict[Form, set[str]] = {
    "inspections": {"status", "count", "time"},
    "tallies": {"time", *TALLIES},
    "log": {"status", "count", "date", "installed"},
    "ages": {"status", "count", *AGES},
    "register": {"status", "count", *DATES},
}


def form_of(
    has: Set[str], time_header: str, options: ReadOptions, repeats: Callable[[], bool]
) -> tuple[Form, set[str]]:
    """The form that these columns make, and those of them that it reads.

    `repeats` says whether an asset's rows share a date of installation, or have none.
    """
    named = "time" in has and ("time" in options.columns or time_header == "time")
    named |= "time" in has and options.times == "roll"
    separate = "installed" in has and options.times == "lives"
    form: Form = "register" if "installed" in has else ""
    if options.population is not None:
        form = "inspections"
    elif has & {*TALLIES} and "time" in has:
        form = "tallies"
    elif {"date", "asset", "status"} <= has and not (named or separate) and repeats():
        form = "log"
    elif has & {"time", "after", "before"} and (named or not {"installed", "failed_on"} <= has):
        form = "ages"
    elif has & {"date", "failed_on"} and options.times in ("clock", "roll"):
        form = "log"
    extra = {"ages": "status" not in has, "log": "date" not in has}.get(form)
    reads = _READS.get(form, set()) | _NAMES | ({"failed_on"} if extra else set())
    return form, {*has} & (reads | ({"date"} if options.times == "roll" else set()))


def lives_from(table: Table, options: ReadOptions) -> Table:
    notes: list[str] = []
    facts: dict[str, Any] = {}
    table = with_groups(table, options, notes)
    has = {name for name in table.mapping if name not in AGES or table.frame[name].notna().any()}
    form, used = form_of(has, table.mapping.get("time", ""), options, lambda: is_log(table))
    if not form:
        raise table.error(
            Message(
                f"{table.source} has no column of ages or dates. It needs an age and a status; or "
                "dates of installation and failure; or an asset, a date and what happened. Its "
                f"headers are {listing(map(quoted, table.headers), 30)}. If one of them is the "
                "age, name it with ",
                reading_option("columns.time"),
                ".",
            ),
            "time",
        )
    table = _with_events(table, form, options, notes)
    table, modes = with_modes(table, form, options, notes)
    unit = "days" if form in ("log", "register") else ""
    if not unit:
        table, unit = in_one_unit(table, notes)
    if form == "inspections":
        lives = from_inspections(table, options.population or 0, notes)
    elif form in ("tallies", "ages"):
        lives = (from_ages if form == "ages" else from_tallies)(table, options, notes)
    else:
        lives = (from_log if form == "log" else from_dates)(table, options, notes, facts)
    if spare := [table.named(name) for name in table.mapping if name in has - used]:
        notes.append(f"nothing was read from column {listing(spare, last='or')}.")
    aside = {**table.aside, **lives.attrs.pop("aside", {})}
    lives = _completed(table, lives, notes)
    if modes is not None:
        lives["part"] = modes.reindex(lives.index).where(lives["before"].notna(), "")
        facts["modes"] = True
    return replace(
        table,
        frame=lives,
        units={"time": unit} | ({"date": unit} if form in ("log", "register") else {}),
        notes=(*table.notes, *(f"{table.source}: {note}" for note in notes)),
        others=traits(table, lives),
        aside=aside,
        facts=facts,
    )


def _with_events(table: Table, form: Form, options: ReadOptions, notes: list[str]) -> Table:
    """With a code for what happened in each row, and without the rows in which nothing did."""
    if "status" not in table.frame or form in ("inspections", "tallies"):
        return replace(table, frame=table.frame.assign(**{EVENT: BLANK}))
    if form == "ages":
        refuse_counts(table)
    frame = table.frame.assign(**{EVENT: read_events(table, options, notes)})
    void = frame[EVENT] == VOID
    if not void.any():
        return replace(table, frame=frame)
    if void.all():
        raise table.error(f"{table.source}: by {table.named('status')}, none of it happened.")
    notes.append(f"set aside {rows_named(frame.index[void].to_numpy())}, which did not happen.")
    aside = {"that did not happen": int(void.sum())}
    return replace(table, frame=frame[~void], others=table.others[~void], aside=aside)


def _completed(table: Table, lives: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    lives = lives[lives["count"] > 0].copy(deep=False)
    ages = np.fmax(lives["after"], lives["before"])
    if not (ages > 0).any():
        raise table.error(f"{table.source} holds no life whose start and end are both known.")
    if (instant := lives["before"] == 0).any():
        # No distribution has a density at 0.
        lives.loc[instant, "before"] = least = ages[ages > 0].min()
        rows = rows_named(lives.index[instant].to_numpy())
        notes.append(f"a failure at age 0, in {rows}, was read as one before age {least:g}.")
    return lives if "start" in lives else lives.assign(start=np.nan, events=lives["count"])
