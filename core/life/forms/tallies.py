"""Records that count units: how many failed at each age, beside how many did not."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.messages import Message, reading_option
from ...tables.spec import ReadOptions, Table

TALLIES = ("failures", "survivors", "inspected")
MAX_POPULATION = 1e18


def from_tallies(table: Table, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """Units that were seen once failed `by` their age. Otherwise all rows are about the same units."""
    table.refuse(np.isnan(table.numbers("time")), "there is no age", "time")
    failures, survivors, inspected = (table.numbers(name, 0) for name in TALLIES)
    once = options.failed == "by" or (options.failed is None and "inspected" in table.frame)
    failures = failures if "failures" in table.frame else inspected - survivors
    rows = table.frame[["part", "asset"]].assign(age=table.numbers("time"), entry=0.0)
    rows = rows.assign(failures=failures, survivors=survivors, inspected=inspected)
    rows = rows.sort_values("age", kind="stable")
    groups = rows.groupby("part", sort=False)
    if "inspected" in table.frame:
        later = 0 if once else groups["inspected"].shift(-1, fill_value=0)
        rows["survivors"] = rows["inspected"] - rows["failures"] - later
    short = (rows[["failures", "survivors"]] < 0).any(axis=1).reindex(table.frame.index)
    table.refuse(short.to_numpy(), "more units are accounted for than there were", "inspected")
    earlier = groups["age"].shift(fill_value=0.0) if options.failed == "since" else rows["age"]
    failed = rows.assign(after=0.0 if once else earlier, before=rows["age"], running=False)
    alive = rows.assign(after=rows["age"], before=np.nan, running=True)
    if once:
        notes.append(
            "each row was read as units that were seen once, and had failed or not by then."
        )
    lives = pd.concat(
        [failed.assign(count=rows["failures"]), alive.assign(count=rows["survivors"])]
    )
    return lives[["part", "asset", "entry", "after", "before", "count", "running"]]


def refuse_counts(table: Table) -> None:
    status = table.frame.get("status")
    if (
        status is None
        or not status.str[:1].head(50).str.isdigit().any()
        or "fail" not in table.mapping["status"].lower()
    ):
        return
    numbers = pd.to_numeric(pd.Series(status.unique()), errors="coerce")
    if numbers.notna().all() and numbers.max() > 2:
        raise table.error(
            Message(
                f"{table.source}, column {table.named('status')}: these look like counts of new "
                "failures at each inspection. If so, give ",
                reading_option("population"),
                ": how many units were inspected.",
            ),
            "status",
        )


def from_inspections(table: Table, population: int, notes: list[str]) -> pd.DataFrame:
    """Each row is an inspection of the same units, with the number newly found failed."""
    column = "count" if "count" in table.frame else "status"
    if not {"time", column} <= table.mapping.keys():
        raise table.error(f"{table.source} needs an age and a count for each inspection.")
    if population > MAX_POPULATION:
        raise table.error(f"{table.source}: at most {MAX_POPULATION:g} units can be counted.")
    found = pd.to_numeric(table.frame[column], errors="coerce").to_numpy(float)
    table.refuse(~((found >= 0) & (found % 1 == 0)), "this is not a count", column)
    table.refuse(np.isnan(table.numbers("time")), "there is no age", "time")
    rows = table.frame[["part", "asset"]].assign(before=table.numbers("time"), count=found)
    rows = rows.sort_values("before", kind="stable")
    groups = rows.groupby("part", sort=False)
    table.refuse(
        (groups["count"].cumsum() > population).reindex(table.frame.index).to_numpy(),
        f"more have failed than the {population:,} that were inspected",
    )
    rows = rows.assign(after=groups["before"].shift(fill_value=0.0), running=False)
    left = rows.assign(count=population - groups["count"].transform("sum"), after=rows["before"])
    left = left.groupby("part").tail(1).assign(before=np.nan, running=True)
    notes.append(f"each row was read as an inspection of the same {population:,} units.")
    return pd.concat([rows, left]).assign(entry=0.0)
