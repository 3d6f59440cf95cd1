"""A decision in the user's terms: which unit to use when, and what is left for next year."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.words import listing, number
from ...core.front.alternatives import Alternatives
from ...core.front.results import Evidence, Solution
from ...core.model import Handover, Sheet
from ...core.tables.carried import carried
from .covariates.candidates import candidates
from .curves import curve_of, evidence_of
from .outlook import both_curves, lots_of
from .scoring import ReliabilityTable, criterion_values, measures_of
from .stock import RESERVE, Stock, overlaps
from .tables import CURRENT_PLAN, UNITS

MOST_NAMED = 4


@lru_cache(maxsize=2)
def reliabilities(stock: Stock, evidence: Evidence) -> tuple[ReliabilityTable, ReliabilityTable]:
    """For a plan's values, and for their ranges. With covariates, those allow for other shapes of
    curve past the oldest test. Without, they follow from `details.draws` alone."""
    table = ReliabilityTable.of(stock, curve_of(stock, evidence))
    if stock.profiles.covariates and (curve := both_curves(stock, evidence)[1]).has_other_shapes:
        return table, ReliabilityTable.of(stock, curve)
    return table, table


def picks(stock: Stock, decision: Array) -> tuple[Array, Array, Array]:
    """Row of the units table, slot and quantity. Within a group, earlier rows go first."""
    if stock.listed is not None:
        rows, slots = np.nonzero(stock.listed)
        return rows, slots, stock.listed[rows, slots]
    plan = stock.with_unused(stock.decode(decision))
    rows = np.argsort(stock.group_of_row, kind="stable")
    row, cell, amounts = overlaps(stock.quantities[rows], plan.ravel())
    return rows[row], cell % plan.shape[1], amounts


def decision_json(stock: Stock, decision: Array) -> dict[str, Any]:
    rows, slots, amounts = picks(stock, decision)
    periods = np.append(stock.periods, RESERVE)[slots]
    if not stock.has_lots:
        by_row = periods[np.argsort(rows)].tolist()
        return {name: period or None for name, period in zip(stock.ids, by_row, strict=True)}
    lots: list[dict[str, int]] = [{} for _ in stock.ids]
    for row, period, amount in zip(rows.tolist(), periods.tolist(), amounts.tolist(), strict=True):
        if period != RESERVE:
            lots[row][str(period)] = amount
    return {name: lot or None for name, lot in zip(stock.ids, lots, strict=True)}


def describe(stock: Stock, decision: Array) -> str:
    """What goes first, which is all that has to be acted on now."""
    if lots_of(stock)[1]:
        return _first_lots(stock, decision)
    first = stock.decode(decision)[:, 0]
    # A few strays at either end should not stretch the range.
    low, high = np.searchsorted(np.cumsum(first), first.sum() * np.array([0.02, 0.98]))
    step = max(stock.ages[-1], 1e-9) / 50
    young, old = (number(age, step) for age in stock.ages[[low, high]])
    opening = "use" if stock.used == 1 else "start with"
    if young == old:
        return f"{opening} units now aged about {old} {stock.unit}"
    if first[low : high + 1].sum() >= 0.7 * stock.sizes[low : high + 1].sum():
        return f"{opening} the units now aged about {young} to {old} {stock.unit}"
    average = number(stock.ages @ first / first.sum(), step)
    return f"{opening} a mix of units aged {young} to {old} {stock.unit}, {average} on average"


def _first_lots(stock: Stock, decision: Array) -> str:
    """A lot that is kept in several places is named whole only if more than one of them goes."""
    rows, slots, amounts = picks(stock, decision)
    used = np.bincount(rows, amounts * (slots == 0), len(stock.ids))
    lot_of_row, lots = lots_of(stock)
    taken, held = (np.bincount(lot_of_row, each) for each in (used, stock.quantities))
    order = np.argsort(-taken, kind="stable")[: np.count_nonzero(taken)]
    whole, parts = list[str](), list[str]()
    for lot in order[: MOST_NAMED if len(order) <= MOST_NAMED else 2].tolist():
        own = np.flatnonzero((lot_of_row == lot) & (used > 0))
        if taken[lot] < held[lot] and len(own) == 1 and stock.has_lots:
            is_whole, name = used[own[0]] == stock.quantities[own[0]], stock.ids[own[0]]
        else:
            is_whole, name = taken[lot] == held[lot], lots[lot]
        (whole if is_whole else parts).append(name)
    when = "" if stock.used == 1 else " first"
    if len(order) > MOST_NAMED:
        return f"use units of {len(order):,} lots{when}, above all {listing([*whole, *parts])}"
    named = any("lot" in name.casefold() for name in (*whole, *parts))
    said = [
        f"{lead}{'' if named else 'lots ' if len(names) > 1 else 'lot '}{listing(names)}"
        for lead, names in (("", whole), ("part of ", parts))
        if names
    ]
    return f"use {said[0]}{when}" + "".join(f", with {each}" for each in said[1:])


def covariate_columns(stock: Stock) -> dict[str, Array]:
    """Each row's cells under the covariates that the units have, by the units' own headers."""
    headers = (each for each in stock.profiles.in_units.values() if each in stock.units.others)
    return {header: stock.units.others[header].to_numpy() for header in headers}


def pick_list(stock: Stock, solution: Solution, decision: Array) -> pd.DataFrame:
    rows, slots, amounts = picks(stock, decision)
    order = np.lexsort((rows, slots))[: np.count_nonzero(slots < len(stock.periods))]
    rows, slots, amounts = rows[order], slots[order], amounts[order]
    groups, unit = stock.group_of_row[rows], stock.unit
    at_use = stock.ages_at_use[groups, slots]
    chance = reliabilities(stock, evidence_of(solution))[0].means[groups, slots]
    periods = stock.periods[slots]
    frame = pd.DataFrame(
        {
            "ID": np.array(stock.ids, dtype=object)[rows],
            "Period": np.where(periods == RESERVE, "reserve", periods.astype(str))
            if stock.has_reserve
            else periods,
            "Quantity": amounts,
            f"Age now ({unit})": stock.ages[groups].round(3),
            f"Age by then ({unit})": at_use.round(3),
            "Reliability by then (%)": (100 * chance).round(1),
            "Older than any test": np.where(at_use > stock.records.ages[-1], "yes", "no"),
        }
    )
    for header, cells in reversed(covariate_columns(stock).items()):
        if header not in frame:
            frame.insert(3, header, cells[rows])
    frame = frame if stock.has_lots else frame.drop(columns="Quantity")
    return carried(frame, _unread(stock), rows, "Units", CURRENT_PLAN.columns)


def _unread(stock: Stock) -> pd.DataFrame:
    """The user's own columns, but for those that the fit allows for."""
    return stock.units.others.drop(columns=[*covariate_columns(stock)])


def handover(stock: Stock, solution: Solution, decision: Array, values: Array) -> Handover:
    rows, slots, amounts = picks(stock, decision)
    kept = slots < len(stock.periods)
    rows, slots, amounts = rows[kept], slots[kept], amounts[kept]
    chance = reliabilities(stock, evidence_of(solution))[0].means[stock.group_of_row[rows], slots]
    units, working = (
        np.bincount(slots, each, stock.used)[: stock.used] for each in (amounts, amounts * chance)
    )
    table = pd.DataFrame(
        {
            "Period": stock.periods[: stock.used],
            "Units to use": units.astype(np.int64),
            "Expected to fail": units - working,
            "Average reliability (%)": (100 * working / np.where(units, units, np.nan)).round(1),
        }
    )
    sheet = Sheet(
        "By period",
        "One line for each period that uses units.",
        table,
        table.columns[1:3].tolist(),
        decimals={"Expected to fail": 1},
    )
    totals = {"Units to use": units.sum(), "Units left over": stock.total - units.sum()}
    return Handover("", {name: float(each) for name, each in totals.items()}, [sheet])


def values_by_draw(stock: Stock, solution: Solution, shortlist: Alternatives) -> Array:
    """The criteria if each draw were the truth. Uncertainty describes all the draws together,
    so it is the same under each."""
    chosen, rates = (
        np.array([table.rates(stock.decode(row)).T for row in shortlist.decisions])
        for table in reliabilities(stock, evidence_of(solution))
    )
    deviations = np.broadcast_to(chosen.std(axis=1, ddof=1, keepdims=True), rates.shape)
    return criterion_values(stock, measures_of(rates, deviations, stock.demand, stock.used))


def rules_by_draw(
    stock: Stock, solution: Solution, plans: Alternatives, _: Array
) -> dict[str, Array]:
    if not (floor := stock.settings.reliability_floor):
        return {}
    table = reliabilities(stock, evidence_of(solution))[1]
    worst = [table.rates(stock.decode(row))[: stock.used].min(axis=0) for row in plans.decisions]
    return {"the lowest acceptable reliability": np.array(worst) >= floor}


def next_period(
    stock: Stock, decision: Array
) -> tuple[Mapping[str, Any], Mapping[str, pd.DataFrame]]:
    """Settings and tables once period 1 is over. The rest of the plan becomes the current plan."""
    settings = stock.settings
    rows, slots, amounts = picks(stock, decision)
    periods = np.append(stock.periods, RESERVE)[slots]
    left = np.bincount(rows, amounts * (periods != 1), len(stock.ids)).astype(np.int64)
    permitted = np.delete(stock.permitted, 1, axis=1)
    if not any(settings.demand[1:]):
        raise InputError(
            "This plan has no demand after period 1, so there is nothing to plan again. Add "
            "periods on Define first.",
            setting="demand",
        )

    ages = (stock.row_ages + settings.lengths[0]).round(9)
    age = f"age ({stock.unit})"
    units = pd.DataFrame({"id": stock.ids, age: ages})
    for each in stock.profiles.covariates:
        if each.header in stock.profiles.in_units:
            units[each.header] = each.cells[stock.profiles.of_row]
    if stock.has_lots:
        units["quantity"] = left
    if not permitted[left > 0].all():
        units["pinned"], units["barred"] = zip(*map(_rules_in_words, permitted), strict=True)
    units = carried(units, _unread(stock), np.arange(len(units)), "Units", UNITS.columns)
    later = periods > 1
    current = pd.DataFrame(
        {
            "id": np.array(stock.ids, dtype=object)[rows[later]],
            "period": periods[later] - 1,
            "quantity": amounts[later],
        }
    )
    lengths = settings.period_length[1:] or settings.period_length
    changes = {"demand": settings.demand[1:], "period_length": lengths, "as_of": None}
    tables = {"units": units[left > 0], "current_plan": current}
    if len(stock.test_tables) > 1:
        # They join the others, so that the next upload of new tests does not replace them.
        tables["tests"] = _joined_tests(stock, age)
        tables["new_tests"] = tables["tests"][:1].assign(tested=0, failed=0)
    return changes, tables


def _joined_tests(stock: Stock, age: str) -> pd.DataFrame:
    """With every column that is or could be a covariate, so that the next fit can use or check it."""
    tests, kinds = stock.tests, stock.settings.covariate_kinds
    covariates = [*tests.covariates, *candidates(stock.test_tables, tests, kinds)]
    rows = pd.DataFrame({age: tests.ages, **{each.header: each.cells for each in covariates}})
    keys, counts = list(rows), {"tested": tests.tested, "failed": tests.failed}
    joined = rows.assign(**counts).groupby(keys, as_index=False).sum()
    return joined[joined["tested"] > 0].astype(dict.fromkeys(counts, int))


def _rules_in_words(permitted: Array) -> tuple[str, str]:
    """The cells `pinned` and `barred` that allow just these periods."""
    names = ["reserve", *map(str, range(1, len(permitted)))]
    if permitted.all():
        return "", ""
    if permitted.sum() == 1:
        return names[int(permitted.argmax())], ""
    return "", " ".join(name for name, is_open in zip(names, permitted, strict=True) if not is_open)
