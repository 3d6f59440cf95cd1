"""A downloaded list of jobs, perhaps edited or from an earlier start, read back as a schedule."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import count, listing, places
from ...core.tables.spec import Column, Table, optional
from .periods import noun, periods_of
from .settings import MaintenanceSettings
from .workshop import Workshop

FROM, DONE_BY = "From", "Done by"


def columns(settings: MaintenanceSettings) -> tuple[Column, ...]:
    period = settings.period_length.removesuffix("s").capitalize()
    return (
        optional("period", "integer", period, "Counted from 1. A date comes before it.", minimum=1),
        Column("component", "text", "Component"),
        optional("from", "date", FROM, "The first day of the job's period."),
        optional("done_by", "date", DONE_BY, "The last day of the job's period."),
    )


def _by_dates(shop: Workshop, table: Table) -> tuple[Array, Array]:
    """Each job's period by its dates, or NaN; and whether its number says otherwise, once a moved
    start is allowed for. A period before the first is 0 or less."""
    number, none = table.numbers("period"), pd.Series(pd.NaT, table.frame.index, "datetime64[s]")
    if shop.settings.start_date is None:
        return np.full(len(number), np.nan), np.zeros(len(number), bool)
    first, last = (periods_of(shop, table.frame.get(name, none)) for name in ("from", "done_by"))
    days = (table.frame.get("done_by", none) - table.frame.get("from", none)).dt.days.to_numpy(
        float
    )
    longest = {"days": 1, "weeks": 7, "months": 31}[shop.settings.period_length]
    apart = (days < 0) | (days >= longest)
    shifts = [_commonest((each - number)[~apart]) for each in (first, last)]
    # Of two dates that disagree, the one that has left the job's number is the one that was edited.
    moved_first, moved_last = first - number != shifts[0], last - number != shifts[1]
    table.refuse(
        apart & (moved_first == moved_last),
        f"the dates under {table.named('from')} and {table.named('done_by')} are not in one "
        f"{noun(shop)}. Move both, or empty one",
    )
    by_last = np.isnan(first) | (apart & moved_last)
    periods = np.where(by_last, last, first)
    return periods, np.where(by_last, moved_last, moved_first) & ~np.isnan(periods - number)


def _commonest(shifts: Array) -> float:
    values, counts = np.unique(shifts[~np.isnan(shifts)], return_counts=True)
    return float(values[np.lexsort([np.abs(values), -counts])[0]]) if len(values) else 0.0


def _periods(shop: Workshop, table: Table) -> Array:
    dated = _by_dates(shop, table)[0]
    return np.where(np.isnan(dated), table.numbers("period"), dated)


def decision(shop: Workshop, table: Table) -> Array:
    """A job that is dated before the start is taken as done."""
    periods, horizon = _periods(shop, table), shop.settings.horizon
    components = places(shop.names, table.frame["component"])
    dates = f"a date under {table.named('from')}"
    if shop.settings.start_date is None:
        dates += f" and the setting {shop.settings.named('start_date')}"
    table.refuse(
        np.isnan(periods), f"a job needs a number under {table.named('period')}, or {dates}"
    )
    to_come = periods >= 1
    table.refuse((components < 0) & to_come, "there is no such component", "component")
    table.refuse(
        periods > horizon,
        f"this is past the last of the {count(horizon, noun(shop))} that are planned",
    )
    jobs = pd.DataFrame({"component": components, "period": periods})
    table.refuse(jobs.duplicated().to_numpy() & to_come, "this job is listed twice")
    schedule = np.zeros(shop.size, dtype=np.uint8)
    schedule[components[to_come], periods[to_come].astype(int) - 1] = 1
    return shop.pack(schedule)


def notes(shop: Workshop, table: Table) -> list[str]:
    (dated, at_odds), number, period = _by_dates(shop, table), table.numbers("period"), noun(shop)
    start, column, rows = shop.settings.start_date, table.named("period"), table.frame.index

    def of(marked: Array) -> str:
        return f"row{'s' * int(marked.sum() > 1)} {listing(rows[marked], 5)}"

    moved, undated = ~np.isnan(dated - number) & (dated != number) & ~at_odds, np.isnan(dated)
    has_dates = table.frame.filter(["from", "done_by"]).notna().any(axis=None)
    said = {
        f"its dates were not used, since {shop.settings.named('start_date')} is not set. Jobs "
        f"went by their numbers under {column}.": has_dates and start is None,
        f"its jobs keep their dates. The numbers under {column} count from another start than "
        f"{start}, and were not used.": moved.any(),
        f"in {of(at_odds)}, the date and the number under {column} disagree, and the date was "
        "used. To move a job by its number, empty its dates.": at_odds.any(),
        f"in {of(undated)} there is no date, so the {period} was counted from {start}.": moved.any()
        and undated.any(),
        f"{count(int((dated < 1).sum()), 'job is', 'jobs are')} dated before the start on {start}, "
        f"and taken as done ({of(dated < 1)}). The components' ages should show that.": (
            dated < 1
        ).any(),
    }
    return [f"{table.source}: {text}" for text, applies in said.items() if applies]


def remaining(shop: Workshop, table: Table) -> tuple[Table, dict[str, bool]]:
    """A job with a date keeps it when the start moves. One that is then past is taken as done."""
    jobs = table.frame[["component"]].assign(period=table.numbers("period"))
    if shop.settings.start_date and "from" in table.frame and len(jobs):
        jobs["period"] = periods_of(shop, table.frame["from"])
    lost = places(shop.names, jobs["component"]) < 0
    to_come = (jobs["period"] >= 1).to_numpy()
    within = (jobs["period"] <= shop.settings.horizon).to_numpy()
    gone = dict.fromkeys(jobs["component"][lost], False)
    gone |= dict.fromkeys(jobs["component"][lost & to_come], True)
    return replace(table, frame=jobs[~lost & to_come & within].drop_duplicates()), gone


def update_notes(before: Workshop, after: Workshop) -> list[str]:
    then, now = before.settings.start_date, after.settings.start_date
    if not (then and now) or periods_of(before, pd.Series([pd.Timestamp(now)]))[0] < 2:
        return []
    said = [f"The recorded jobs keep their dates, and those before {now} are taken as done."]
    if before.names == after.names and np.array_equal(before.age, after.age):
        said.append(
            f"The plan starts {(now - then).days:,} days later, but the components' ages are as they "
            "were. Bring them up to date, or work that was done is scheduled again."
        )
    by_number = [after.settings.named("blackouts")] * bool(after.blackout.any())
    by_number *= before.settings.blackouts == after.settings.blackouts
    by_number += ["the table of slots"] * bool(
        np.ptp(after.slots) and np.array_equal(before.slots, after.slots)
    )
    if by_number:
        said.append(
            f"These count from the start, and have not moved on with it: {listing(by_number)}."
        )
    return said
