"""The ways to read sales and claims, for `core/tables/readings` to weigh."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache, partial

import numpy as np
import pandas as pd

from ....core.base.words import count, listing, number, rough
from ....core.life.readings.hints import COUNT
from ....core.tables.readings.states import state_decisions, state_of
from ....core.tables.readings.survey import HINTED, Profile, Survey
from ....core.tables.readings.weighing import (
    DOUBTFUL,
    WRONG,
    Guess,
    Interpreter,
    Layout,
    unread_column,
)
from ....core.tables.spec import Table
from .nevada import periods_across

Columns = Mapping[str, Profile]
SOLD = r"sale|sold|purchas|deliver|ship|invoic|regist|start|install|service|bought|verkauf"
CLAIMED = r"claim|fail|repair|return|incident|occur|loss|event|rma|schaden"
REPORTED = r"report|receiv|submit|filed|notif|logged|entered|lodged"
PAID = r"paid|pay|approv|settle|reimburs|allow|accept|credit|award|grant|net\b|actual|final|refund"
SHARES = r"labou?r|part|material|tax|vat|freight|ship|travel|deduct|excess|hour|hrs|day|km|mile|age|qty|recover|fee"
UNITS = rf"{COUNT}|ship|sold|sales|volume|deliver|built|produc|population|fleet|returns|claims"
OUTCOME = r"status|outcome|decision|disp|approval|verdict|adjudic|result"
WORDS = {"sold": "date of sale", "date": "date of the claim", "reported": "date it was reported"}


def layouts(survey: Survey) -> Iterator[Layout]:
    headed = survey.headed
    if across := periods_across(list(survey.cells), dated="date" in headed):
        cells = [survey.columns[header] for header in across]
        yield Layout(headed, Guess(), cache(partial(_of_a_chart, survey, cells)), as_headed=True)
        if (
            sold := headed.get("sold")
        ) and sold.kind == "text":  # such as 2024-W05, which the chart reads
            rest = {role: each for role, each in headed.items() if each is not sold}
            yield Layout(rest, Guess(cost=HINTED), cache(partial(_of_a_chart, survey, cells)))
        return

    yield _layout(survey, headed, Guess(), headed=True)
    sales = survey.spec.name == "sales"
    if {*headed} & (
        {"sold", "age", "date"} if sales else {"date", "status"} if "age" in headed else {"date"}
    ):
        return
    dates = [c for c in survey.free("date") if sales or c is not headed.get("sold")]
    role, hints = ("sold", SOLD) if sales else ("date", CLAIMED)
    for date, cost in survey.for_role(role, dates, hints, sound=False):
        rest = {r: c for r, c in headed.items() if c is not date}
        earlier = [c for c in dates if c is not date and not (c.values > date.values).any()]
        # Of a claim's several dates, the first is that of the failure and a later one its report.
        cost += 0.5 * any(not c.says(SOLD) for c in earlier) + 2 * (
            not sales and date.says(SOLD) and bool(dates[1:])
        )
        ways = [{role: date}]
        ways += [
            {role: date, "sold": c}
            for c in earlier
            if not sales and "sold" not in rest and c.says(SOLD)
        ]
        for own in ways[-1:]:
            words = listing(f"{each} is the {WORDS[name]}" for name, each in own.items())
            yield _layout(survey, rest | own, Guess(words, cost))


def _layout(survey: Survey, columns: Columns, guess: Guess, *, headed: bool = False) -> Layout:
    return Layout(columns, guess, cache(partial(_decisions, survey, columns)), headed)


def _decisions(survey: Survey, columns: Columns) -> list[list[Guess]]:
    # A status says who claimed only in a table of all units. Elsewhere it is a claim's outcome.
    date = columns.get("date")
    claims = bool(date and date.given.all() and survey.spec.name == "claims")
    of_all_units = not claims and bool(date or "age" in columns)
    read = [each for each in columns.values() if each is not columns.get("status") or of_all_units]
    numbers = survey.free("number", beside=read)
    found = state_decisions(
        survey,
        survey.free("text", "number", beside=read),
        open_counts=True,
        headers=OUTCOME * claims,
    )
    found += [
        _sum_paid(survey, numbers),
        _quantity(survey, columns, numbers),
        _reported(survey, columns),
    ]
    return [*found, _labour(survey, columns.get("usage"))]


def _sum_paid(survey: Survey, numbers: list[Profile]) -> list[Guess]:
    """Beside the sum claimed, the sum paid is never more, and is most of it."""
    named = [survey.columns[header] for header in survey.named.get("cost", ())]
    if not named or survey.is_answered("cost") or any(each.kind != "number" for each in named):
        return []
    if len(named) > 1:
        return [
            Guess(f"{c} is the cost", 1 + (not c.says(PAID)), {"columns.cost": c.header})
            for c in named
        ]
    (cost,) = named
    found = [
        each
        for each in numbers
        if not (cost.says(PAID) or each.is_flag or each.numbers_the_rows)
        and (each.says(PAID) or not each.says(SHARES))
        and (each.values > cost.values).mean() <= 0.02
        and (0.05 if each.says(PAID) else 0.3)
        < np.nansum(each.values) / (np.nansum(cost.values) + 1e-300)
        < 0.995
    ]
    if len(found) > 1 and np.allclose(
        sum(np.nan_to_num(c.values) for c in found), cost.values, equal_nan=True
    ):
        found = [each for each in found if each.says(PAID)]
    if not found:
        return []
    doubt = f"column {found[0]} was not read, and may be what was paid, where {cost} is what was claimed."
    return [
        Guess(f"{cost} is the cost", DOUBTFUL, {"columns.cost": cost.header}, doubt),
        *(
            Guess(f"{c} is the cost", 0.75 if c.says(PAID) else 1.75, {"columns.cost": c.header})
            for c in found[:3]
        ),
    ]


def _quantity(survey: Survey, columns: Columns, numbers: list[Profile]) -> list[Guess]:
    """Rows that name no unit, and that have each date once, are likely to count units."""
    dates = pd.DataFrame({r: columns[r].codes for r in ("sold", "date") if r in columns})
    named = "id" in columns or any(each.is_unique for each in survey.free("text"))
    if (
        "quantity" in columns
        or survey.is_answered("quantity")
        or named
        or dates.empty
        or dates.duplicated().any()
    ):
        return []
    monthly = all(
        (pd.to_datetime(columns[r].values[columns[r].given], unit="D").day == 1).all()
        for r in map(str, dates)
    )
    found = [
        each
        for each in numbers
        if each.is_whole
        and not (each.numbers_the_rows or each.says(r"cost|price|amount|value|id\b"))
        if (each.says(UNITS) and not each.says("claim n|serial|order|invoice")) or monthly
    ]
    found.sort(key=lambda each: not each.says(UNITS))
    return unread_column(
        "quantity", found, "how many each row stands for", "each row is one", "is the quantity"
    )


def _labour(survey: Survey, usage: Profile | None) -> list[Guess]:
    """A claim's few hours are those of the repair."""
    if not (usage and usage.says("hour|hrs") and usage.given.any()) or survey.is_answered("usage"):
        return []
    if usage.kind != "number" or np.nanmax(usage.values) > 60:
        return []
    doubt = f"column {usage} is too small to be the usage at a claim."
    return [
        Guess(f"{usage} is the usage", DOUBTFUL, {"columns.usage": usage.header}, doubt),
        Guess(f"{usage} is the time that the repair took", 0.75, {"columns.usage": ""}),
    ]


def _reported(survey: Survey, columns: Columns) -> list[Guess]:
    date = columns.get("date")
    if date is None or "reported" in columns or survey.is_answered("reported"):
        return []
    also = survey.named.get("date", ())
    for each in survey.free("date", beside=columns.values()):
        if (each.says(REPORTED) or each.header in also) and (
            each.values < date.values
        ).mean() < 0.02:
            words = f"{each} is the {WORDS['reported']}"
            return [Guess(cost=WRONG), Guess(words, HINTED, {"columns.reported": each.header})]
    return []


def _of_a_chart(survey: Survey, cells: list[Profile]) -> list[list[Guess]]:
    counts = np.column_stack(
        [c.values if c.kind == "number" else np.full(survey.rows, np.nan) for c in cells]
    )
    found, returns = [], np.nansum(counts, axis=1)
    if (
        survey.spec.name == "sales"
        and "quantity" not in survey.named
        and not survey.is_answered("quantity")
    ):
        pool = [
            each
            for each in survey.free("number", beside=cells)
            if each.is_whole
            and not (each.values < returns).any()
            and np.nansum(each.values) > 1.5 * returns.sum()
        ]
        sold = [
            Guess(f"{each} is the units sold", cost, {"columns.quantity": each.header})
            for each, cost in survey.for_role("quantity", pool, UNITS)
        ]
        found += [[Guess("it holds no sales", WRONG, {"columns.quantity": ""}), *sold]] * bool(sold)
    steps = np.diff(counts, axis=1)
    steps = steps[~np.isnan(steps)]
    if (
        survey.options.cumulative is None
        and len(steps) >= 10
        and steps.min() >= 0
        and (steps > 0).mean() > 0.6
    ):
        doubt = "no row of its counts ever falls, so they may be running totals."
        found.append(
            [
                Guess("each cell is new claims", DOUBTFUL, {"cumulative": False}, doubt),
                Guess("each cell is the claims so far", 1.0, {"cumulative": True}),
            ]
        )
    return found


def _totals(table: Table) -> tuple[int, int, float]:
    """The units, the claims and their cost."""
    form, frame, units = table.units["form"], table.frame, table.numbers("quantity", 1)
    claimed = frame["date"].notna() if "date" in frame else np.zeros(len(frame), bool)
    claimed = np.asarray(frame.get("claimed", claimed)) | (form == "claims")
    sold = units.sum() if form in ("sales", "units") else units[~claimed].sum()
    return int(sold), int(units[claimed].sum()), float(np.nansum(table.numbers("cost")))


def _figures(table: Table) -> tuple[list[float], list[float]]:
    sold, claims, cost = _totals(table)
    dates = [table.headers.index(table.mapping.get(r, table.headers[0])) for r in WORDS]
    return [sold, claims, len(table.mapping), *dates], [cost]


def _contents(table: Table) -> str:
    sold, claims, _ = _totals(table)
    form = table.units["form"]
    return listing(
        [
            *[f"{count(sold, 'unit')} sold"] * (form != "claims"),
            *[count(claims, "claim")] * (form != "sales"),
        ]
    )


def _meaning(table: Table) -> str:
    cost = _totals(table)[2]
    return _contents(table) + f", costing {number(rough(cost))} in all" * bool(cost)


def _sense(table: Table) -> Guess:
    """No unit is sold twice, a claim has a cost and a sale none, and neither is a kind of work."""
    frame, form = table.frame, table.units["form"]
    twice = form == "sales" and "id" in frame and frame["id"].head(2_000).duplicated().any()
    priced = form in ("sales", "claims") and ("cost" in frame) == (form == "sales")
    work = (
        "status" in frame
        and "claimed" not in frame
        and not any(map(state_of, frame["status"].head(20)))
    )
    return Guess(cost=float(twice + 0.5 * priced + 0.75 * work))


INTERPRETER = Interpreter(layouts, _figures, _meaning, _contents, _sense)
