"""A downloaded list of jobs, perhaps edited or from an earlier start, read back as a schedule."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import count, listing, number, places
from ...core.tables.diagnostics import rows_named
from ...core.tables.spec import Column, Table, optional
from .periods import noun, period_names, periods_of
from .scoring import component_risk
from .settings import MaintenanceSettings
from .workshop import Workshop

FROM, DONE_BY, RISK = "From", "Done by", "Risk before service (%)"


def columns(settings: MaintenanceSettings) -> tuple[Column, ...]:
    period = settings.period_length.removesuffix("s").capitalize()
    return (
        optional("period", "integer", period, "Counted from 1. A date comes before it.", minimum=1),
        Column("component", "text", "Component"),
        optional("from", "date", FROM, "The first day of the job's period."),
        optional("done_by", "date", DONE_BY, "The last day of the job's period."),
    )


class Reading(NamedTuple):
    """By row. A period before the first is 0 or less."""

    periods: Array
    dated: Array
    at_odds: Array
    """Its number and its dates disagree, once a moved start is allowed for."""
    renumbered: Array
    """Of those, it was the number that was edited."""


def _read(shop: Workshop, table: Table) -> Reading:
    numbers = table.numbers("period")
    if shop.settings.start_date is None or table.frame.empty:
        return Reading(numbers, *np.zeros((3, len(numbers)), bool))
    none = pd.Series(pd.NaT, table.frame.index, "datetime64[s]")
    dates = [table.frame.get(name, none) for name in ("from", "done_by")]
    first, last = (periods_of(shop, each) for each in dates)
    days = (dates[1] - dates[0]).dt.days.to_numpy(float)
    apart = (days < 0) | (
        days >= {"days": 1, "weeks": 7, "months": 31}[shop.settings.period_length]
    )
    shifts = [_commonest((each - numbers)[~apart]) for each in (first, last)]
    # Of two dates that disagree, the one that has left the job's number is the one that was edited.
    moved_first, moved_last = first - numbers != shifts[0], last - numbers != shifts[1]
    table.refuse(
        apart & (moved_first == moved_last),
        f"the dates under {table.named('from')} and {table.named('done_by')} are not in one "
        f"{noun(shop)}. Move both, or empty one",
    )
    by_last = np.isnan(first) | (apart & moved_last)
    periods, shift = np.where(by_last, last, first), np.where(by_last, shifts[1], shifts[0])
    dated = ~np.isnan(periods)
    periods = np.where(dated, periods, numbers)
    at_odds = dated & ~np.isnan(numbers) & (periods - shift != numbers)
    renumbered = at_odds & ~apart
    if renumbered.any():
        as_dated = _has_its_risk(shop, table, periods - shift * dated)
        renumbered &= as_dated & ~_has_its_risk(shop, table, numbers)
    return Reading(np.where(renumbered, numbers + shift, periods), dated, at_odds, renumbered)


def _has_its_risk(shop: Workshop, table: Table, periods: Array) -> Array:
    """Whether each job's printed risk is that of these periods, which are then the unedited ones."""
    components, found = places(shop.names, table.frame["component"]), np.zeros(len(periods), bool)
    if RISK in table.others:
        printed = pd.to_numeric(table.others[RISK].str.replace(",", "."), errors="coerce").to_numpy(
            float
        )
        known = (components >= 0) & (periods >= 1) & (periods <= shop.settings.horizon)
        jobs, schedule = (
            (components[known], periods[known].astype(int) - 1),
            np.zeros(shop.size, np.uint8),
        )
        schedule[jobs] = 1
        found[known] = np.abs(100 * component_risk(shop, schedule)[jobs] - printed[known]) < 0.051
    return found


def _commonest(shifts: Array) -> float:
    values, counts = np.unique(shifts[~np.isnan(shifts)], return_counts=True)
    return float(values[np.lexsort([np.abs(values), -counts])[0]]) if len(values) else 0.0


def decision(shop: Workshop, table: Table) -> Array:
    return shop.pack(_schedule(shop, table, _read(shop, table).periods))


def _schedule(shop: Workshop, table: Table, periods: Array) -> Array:
    """A job that is dated before the start is taken as done."""
    components, horizon = places(shop.names, table.frame["component"]), shop.settings.horizon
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
    return schedule


def notes(shop: Workshop, table: Table) -> list[str]:
    (periods, dated, at_odds, renumbered), numbers = _read(shop, table), table.numbers("period")
    start, column = shop.settings.start_date, table.named("period")

    def of(marked: Array) -> str:
        return rows_named(table.frame.index[marked].to_numpy(), 5)

    moved = (dated & ~at_odds & ~np.isnan(numbers) & (periods != numbers)).any()
    has_dates = table.frame.filter(["from", "done_by"]).notna().any(axis=None)
    redated, past = at_odds & ~renumbered, periods < 1
    said = {
        f"its dates were not used, since {shop.settings.named('start_date')} is not set. Jobs "
        f"went by their numbers under {column}.": has_dates and start is None,
        f"its jobs keep their dates. The numbers under {column} count from another start than "
        f"{start}.": moved,
        f"in {of(redated)}, the date and the number under {column} disagree, and the date was "
        "used. To move a job by its number, empty its dates.": redated.any(),
        f"in {of(renumbered)}, the number under {column} was edited and the dates were not, so "
        "the number was used.": renumbered.any(),
        f"in {of(~dated)} there is no date, so the {noun(shop)} was counted from {start}.": moved
        and not dated.all(),
        f"{count(int(past.sum()), 'job is', 'jobs are')} dated before the start on {start}, "
        f"and taken as done ({of(past)}). The components' ages should show that.": past.any(),
    }
    found = [
        *(text for text, applies in said.items() if applies),
        *_overfull(shop, _schedule(shop, table, periods)),
    ]
    return [f"{table.source}: {text}" for text in found]


def _overfull(shop: Workshop, schedule: Array) -> list[str]:
    load, hours, names = schedule.sum(axis=0), shop.labour @ schedule, period_names(shop)
    faults = [
        f"{names[at]} is in a blackout"
        if shop.blackout[at]
        else f"{names[at]} has {count(int(load[at]), 'job')} and room for {shop.slots[at]:,}"
        if load[at] > shop.slots[at]
        else f"{names[at]} needs {number(hours[at])} hours and has {number(shop.period_hours[at])}"
        for at in np.flatnonzero((load > shop.slots * ~shop.blackout) | (hours > shop.room))
    ]
    return [f"{listing(faults, 4)}."] * bool(faults)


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
    return Table(jobs[~lost & to_come & within].drop_duplicates(), table.source), gone
