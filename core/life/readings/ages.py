"""Readings in which a column of numbers holds ages."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.words import plain_words
from ...tables.readings.states import state_decisions, state_of
from ...tables.readings.survey import HINTED, OVERRULING, Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, WRONG, Guess, Layout
from ...tables.values.units import DAYS_IN
from ..events import FAILURE, FOUND, RUNNING
from ..forms.ages import AGES
from .roles import (
    ASSET,
    COUNT,
    FAILURES,
    INSPECTED,
    NAMES,
    OF_THE_WORK,
    SEEN_ONCE,
    SURVIVED,
    Columns,
    count_decision,
    is_steady,
    is_trait,
    kept,
    owners,
    series_of,
    together,
    unread,
)
from .statuses import (
    codings,
    events_in,
    group_decision,
    lacking_status,
    status_choices,
    word_decisions,
)

CLOCK = r"hour|hrs|\w*cycles?|km|mile|odo|meter|distance|starts|landings|operations|rounds|revs|usage|stunden"
AGE = rf"{CLOCK}|age|time|life|day|week|month|year|durat|t\b|ttf|tbf|stop|exit|end|futime"
START = r"start|tstart|entry|enter|from|begin|began|trunc|t ?0"
LOWER, UPPER = r"low|left|from|start|min|last|l\b", r"up|right|to\b|end|max|high|found|r\b"
TOTAL = r"cum|total|meter|odo|since new|clock|reading"


def could_be_ages(survey: Survey) -> list[Profile]:
    return [
        each
        for each in survey.free("number")
        if not (each.is_flag or each.numbers_the_rows or each.says("cost|price"))
        and (each.says(AGE) or not (is_trait(each) or each.says(r"weight|\w+ (no|number|id)$")))
        and np.nanmax(each.values, initial=0) > 0
        and each not in (survey.headed.get("count"), survey.headed.get("asset"))
    ]


def as_headed(survey: Survey, form: str, columns: Columns) -> Layout:
    time = columns.get("time")
    signs = [_of_the_work(survey, columns)]
    if (
        columns.keys() & {*AGES} == {"after"}
        and unread(survey, columns, "number")
        and not survey.is_answered("before")
    ):
        signs.append(
            Guess(
                cost=DOUBTFUL,
                doubt=f"nothing says when a unit was found failed, after {columns['after']}.",
            )
        )
    if time and not {"after", "before", "failed_on"} & columns.keys():
        signs += [lacking_status(survey, columns, time)]
        signs += [] if "status" in columns else [_other_numbers(survey, columns)]
    worst = max(signs, key=lambda each: each.cost)
    return _layout(survey, columns, replace(worst, words=_words(columns)), headed=True)


def _layout(survey: Survey, columns: Columns, guess: Guess, *, headed: bool = False) -> Layout:
    return Layout(columns, guess, cache(partial(_decisions, survey, columns, headed)), headed)


def _words(columns: Columns) -> str:
    if "survived" in columns:
        return f"{columns['time']} lists the failures, and {columns['survived']} the survivors"
    if "time" not in columns:
        return "each failure lies between " + " and ".join(
            str(columns[r]) for r in ("after", "before") if r in columns
        )
    said = f"{columns['time']} is the age"
    said += f", from {columns['entry']} on" if "entry" in columns else ""
    if "failed_on" in columns and "status" not in columns:
        return said
    return said + (
        f", and {columns['status']} the status" if "status" in columns else " at failure"
    )


def _of_the_work(survey: Survey, columns: Columns) -> Guess:
    """Lives of hours in a log of years are the lengths of jobs, unless they go with the gaps."""
    time, dates, status = columns.get("time"), survey.free("date"), columns.get("status")
    if time is None or not dates or survey.is_answered("time") or not time.given.any():
        return Guess()
    days = DAYS_IN.get(time.unit.of, np.nan if time.says(CLOCK) else 1)
    length = 0 if time.says(OF_THE_WORK) else np.nanmedian(time.values) * days
    running = status and RUNNING in events_in(status, survey.options)
    for asset, date in itertools.product(owners(survey, [time, status]), dates):
        rows = pd.DataFrame(
            {"series": series_of(survey, asset), "day": date.values, "time": time.values}
        )
        rows["gap"] = rows.sort_values("day").groupby("series")["day"].diff()
        rows = rows[rows["gap"] > 0]
        if (
            len(rows) > 1
            and length < 0.03 * rows["gap"].median()
            and not together(rows["gap"], rows["time"])
        ):
            doubt = (
                f"{time} is too short to be a life, beside the time between the dates under {date}."
            )
            if not running or (time.unit.of and not is_trait(asset)):
                return Guess(cost=DOUBTFUL if running or not time.unit.of else WRONG, doubt=doubt)
    return Guess()


def _other_numbers(survey: Survey, columns: Columns) -> Guess:
    """With no status, the survivors may be counted or listed in a column of their own."""
    if survey.is_answered("status", "survived", "failures"):
        return Guess()
    numbers = [each for each in unread(survey, columns, "number") if not is_trait(each)]
    counts = [each for each in numbers if each.is_whole and (each.values == 0).any()]
    for each in numbers:
        said = each.says(SURVIVED) or (each.is_whole and each.says(FAILURES) and not each.says(AGE))
        said |= (
            each.is_whole
            and each.says(INSPECTED)
            and any(
                (c.values <= each.values).all() for c in numbers if c is not each and c.is_whole
            )
            and not each.says(AGE)
        )
        if said or _beside(columns["time"], each) or (len(counts) > 1 and each in counts):
            doubt = f"there is no status, and column {each} may count or list more units."
            return Guess(cost=WRONG - 1 if said else DOUBTFUL + 0.5, doubt=doubt)
    return Guess()


def _beside(one: Profile, other: Profile) -> bool:
    """Whether two columns look like lists of ages that have nothing to do with each other's rows."""
    if not (one.given.any() and other.given.any()):
        return False
    alike = 0.1 < np.nanmedian(other.values) / (np.nanmedian(one.values) + 1e-300) < 10
    ended = all((np.diff(each.given.astype(int)) <= 0).all() for each in (one, other))
    uneven = (one.given != other.given).any() and (ended or not (one.given & other.given).any())
    return bool(alike and uneven)


def layouts(survey: Survey, extra: float) -> Iterator[Layout]:
    pool = could_be_ages(survey)
    times = survey.for_role("time", [c for c in pool if not c.says(COUNT)] or pool, AGE)
    for time, cost in times:
        cost += (
            extra
            + 2 * time.says(OF_THE_WORK)
            + 1.75 * (cost > 0 and time.says(START))
            + 0.3 * time.says(SURVIVED)
        )
        for status, more in status_choices(survey, [time], time):
            columns = {"time": time, **kept(survey, [time, status], *NAMES, "count", "entry")}
            columns |= {"status": status} if status else kept(survey, [], "failed_on")
            if "failed_on" in columns:
                more = 0 if "installed" in survey.headed else more
            elif not status:
                more = max(more, _other_numbers(survey, columns).cost) + (cost > HINTED)
            # Of two columns of ages that the headers do not tell apart, the greater is the end.
            more += cost > 0 and any(
                (c.values > time.values).all() for c in pool if c is not status
            )
            guess = Guess(_words(columns), cost + more + _of_the_work(survey, columns).cost)
            starts = [
                c for c in pool if c not in columns.values() and (c.values < time.values).all()
            ]
            yield _layout(
                survey,
                columns,
                replace(guess, cost=guess.cost + 1.5 * any(c.says(START) for c in starts)),
            )
            for start in starts[:2] if status and "entry" not in columns else ():
                spells = {**columns, "entry": start}
                unnamed = 0 if start.says(START) else 6 if cost == 0 or start.says(COUNT) else 1.25
                yield _layout(survey, spells, Guess(_words(spells), guess.cost + unnamed))
    yield from _pairs(survey, pool[:6], extra)


def _pairs(survey: Survey, pool: list[Profile], extra: float) -> Iterator[Layout]:
    """Two columns of ages: the bounds of each failure, or the failures and the survivors."""
    chosen = [c for r, c in survey.headed.items() if r in ("time", "after", "before", "survived")]
    for one, other in itertools.permutations(dict.fromkeys([*chosen, *pool]), 2):
        if one.kind != "number" or other.kind != "number":
            continue
        status, cost = status_choices(survey, [one, other])[0]
        columns = kept(survey, [one, other, status], *NAMES, "count")
        if not (one.values > other.values).any() and not other.says(f"{COUNT}|{SURVIVED}"):
            unnamed = 2.5 - one.says(LOWER) - other.says(UPPER) - 0.5 * (not other.given.all())
            chained = np.isin(other.values, one.values).mean() >= 0.5
            unnamed = max(unnamed - 1.5 * chained, HINTED) + OVERRULING * (
                unnamed > 1 and not chained and bool({"time", "status"} & survey.headed.keys())
            )
            bounds = {"after": one, "before": other, **columns} | (
                {"status": status} if status else {}
            )
            # Bounds need no status unless it says which side is censored.
            sided = status and FOUND not in events_in(status, survey.options)
            yield _layout(
                survey, bounds, Guess(_words(bounds), extra + unnamed + cost + bool(sided))
            )
        alike = 0.05 < np.nanmedian(other.values) / (np.nanmedian(one.values) + 1e-300) < 20
        if alike and not one.says(SURVIVED) and not (other.values == 0).any():
            unnamed = (
                3 - 2 * other.says(SURVIVED) - 0.5 * one.says("fail|ttf") - _beside(one, other)
            )
            lists = {"time": one, "survived": other, **columns}
            cost = (
                extra
                + max(unnamed, HINTED)
                + OVERRULING
                * bool((status and cost < 1) or survey.headed.get("time", one) not in (one, other))
            )
            yield _layout(survey, lists, Guess(_words(lists), cost + 2 * other.says(COUNT)))


def _decisions(survey: Survey, columns: Columns, headed: bool) -> list[list[Guess]]:
    time, status = columns.get("time"), columns.get("status")
    words = word_decisions(survey, status, "ages" if time else "bounds", time)
    events = codings(survey, status, "ages", time) if status else [np.full(survey.rows, FAILURE)]
    failed = np.isin(events[0], (FAILURE, FOUND)) if status else None
    void = [c for c in unread(survey, columns, "text") if any(_is_void(w) for w in c.words)]
    found = [
        *words,
        count_decision(survey, columns, failed),
        group_decision(survey, columns, failed),
    ]
    if time and "survived" not in columns:
        found[:0] = [_times(survey, columns, events)]
        found += [] if found[0] else [_when_failed(survey, columns, failed, headed)]
    return [each for each in (*found, *state_decisions(survey, void, open_counts=True)) if each]


def _is_void(word: str) -> bool:
    return state_of(word) == "void" and not plain_words(word).startswith(
        ("reject", "withdrawn", "can ")
    )


def _when_failed(
    survey: Survey, columns: Columns, failed: Array | None, headed: bool
) -> list[Guess]:
    """A unit that fails a test had failed at some time before it."""
    options, time, status = survey.options, columns["time"], columns.get("status")
    if status is None or failed is None or options.failed:
        return []
    told = options.failed_value or options.events
    tested = any(plain_words(word).startswith("pass") for word in status.words) and not told
    shared = (
        np.isin(time.values[failed], time.values[~failed]).mean() > 0.8 if failed.any() else False
    )
    once = tested or (not headed and (shared or time.says(SEEN_ONCE) or status.says(SEEN_ONCE)))
    if not once:
        return []
    doubt = "each unit may have been seen only once, at that age."
    return [
        Guess("a unit failed at its age", DOUBTFUL if tested else 1, {"failed": "at"}, doubt),
        Guess("a unit was seen once, and had failed by its age", 1.0, {"failed": "by"}),
    ]


def _times(survey: Survey, columns: Columns, events: list[Array]) -> list[Guess]:
    """Whether the ages of an asset's several rows are lives, running totals or a roll call."""
    time, own, told = columns["time"], columns.get("asset"), survey.options.times
    if (told and own) or told == "lives" or (own and own.is_unique):
        return []
    pool = [] if survey.is_answered("asset") else owners(survey, columns.values())
    found: list[Guess] = []
    for asset in [own] if own else pool[:4]:
        rows = pd.DataFrame({"series": series_of(survey, asset), "time": time.values})
        rows["entry"] = columns["entry"].values if "entry" in columns else np.nan
        patterns = [
            _pattern(
                rows.assign(event=each), time, asset, own is not None, bool(survey.free("date"))
            )
            for each in events
        ]
        for how in ("clock", "roll"):
            if (cost := min(each.get(how, np.inf) for each in patterns)) < np.inf or told == how:
                said = (
                    f"{time} is the running total of each {asset}"
                    if how == "clock"
                    else f"each {asset} is one unit, listed at every roll call"
                )
                answers = {"times": how} | ({} if own else {"columns.asset": asset.header})
                dates = [
                    c for c in survey.free("date") if how == "roll" and not is_steady(asset, c)
                ]
                answers |= {"columns.date": dates[0].header} if dates else {}
                found.append(Guess(said, min(cost, 3), answers))
    if not found:
        return []
    least = min(each.cost for each in found)
    if own and "status" in columns and least == HINTED:  # the reader sees that for itself
        return [replace(each, cost=0) for each in found if each.cost == HINTED][:1]
    doubt = f"some assets have several rows, in which {time} only rises."
    lives = Guess(
        "each row is a life of its own",
        WRONG if least <= 0.5 else DOUBTFUL,
        {"times": "lives"},
        doubt,
    )
    return [lives, *found]


def _pattern(
    rows: pd.DataFrame, time: Profile, asset: Profile, headed: bool, dated: bool
) -> dict[str, float]:
    """The cost of each way to take these rows that they allow."""
    size, rows = len(rows), rows[rows["series"].duplicated(keep=False)]
    if rows.empty or (not headed and len(rows) < 0.6 * size):
        return {}
    series = rows.groupby("series")
    steps, running = series["time"].diff(), rows["event"] == RUNNING
    last = rows["time"] == series["time"].transform("max")
    rising = not (steps < 0).any() or not (steps > 0).any()
    if is_roll(rows["series"], rows["time"], rows["event"]) and not (steps == 0).any():
        spells = (rows["entry"] == series["time"].shift()).any()
        regular = dated or steps.value_counts(normalize=True).max() > 0.5
        if (headed or not is_trait(asset)) and (spells or (regular and series.ngroups > 3)):
            return {"roll": 0.5 if headed or rising else 1.5, "clock": 3.0}
    ended = rows["series"][last & running].nunique() / series.ngroups
    if (rows["entry"] == series["time"].shift())[steps.notna()].mean() > 0.7:
        return {"clock": 0.5}
    if headed and ended == 1 and series.ngroups >= 10:
        return {"clock": HINTED}
    if headed and (ended == 1 or rising) and (rows["event"] != FAILURE).any():
        return {"clock": 1.0 if ended > 0.5 else 1.9, "roll": 3.5}
    if is_trait(asset) or series.ngroups < 2:
        return {}
    # Lives that are merely sorted have a long first step, and then uneven ones.
    lengths = rows.sort_values("time").groupby("series")["time"].diff().fillna(rows["time"])
    even = lengths.std() < 0.6 * lengths.mean() and series.ngroups > 2
    closed = ended >= 0.6 and not (running & ~last).any()
    sure = (
        time.says(TOTAL)
        or even
        or (closed and series.ngroups > 2)
        or (closed and asset.says(ASSET))
    )
    return {"clock": 1.0} if (rising and sure) or (even and closed) else {}


def is_roll(series: pd.Series, time: pd.Series, events: pd.Series) -> bool:
    """Whether most rows say only that a unit is still running, and none does so after its failure."""
    running, failed = events == RUNNING, events == FAILURE
    if running.sum() < 2 * series.nunique() or not failed.any():
        return False
    failure = time.where(failed).groupby(series).transform("min")
    return bool((running & (time > failure)).sum() <= 0.02 * running.sum())
