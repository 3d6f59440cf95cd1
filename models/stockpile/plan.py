"""A decision in the user's terms: which unit to use when, and what is left for next year."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.words import number
from ...core.front.alternatives import Alternatives
from ...core.front.results import Solution
from .reliability.curve import Curve
from .scoring import ReliabilityTable, criterion_values, measures_of
from .stock import RESERVE, Stock


def reliabilities(stock: Stock, solution: Solution) -> ReliabilityTable:
    curve = Curve(stock.link_function, solution.arrays["intercept"], solution.arrays["slope"])
    return ReliabilityTable.of(stock, curve)


def picks(stock: Stock, decision: Array) -> tuple[Array, Array, Array]:
    """Row of the units table, slot and quantity. Within a group, earlier rows go first."""
    if stock.listed is not None:
        rows, slots = np.nonzero(stock.listed)
        return rows, slots, stock.listed[rows, slots]
    plan = stock.with_unused(stock.decode(decision))
    rows = np.argsort(stock.group_of_row, kind="stable")
    # Both lists run through the same units in the same order, so their boundaries interleave.
    row_ends, cell_ends = np.cumsum(stock.quantities[rows]), np.cumsum(plan.ravel())
    ends = np.union1d(row_ends, cell_ends)
    ends = ends[ends > 0]
    slots = np.searchsorted(cell_ends, ends) % plan.shape[1]
    return rows[np.searchsorted(row_ends, ends)], slots, np.diff(ends, prepend=0)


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


def pick_list(stock: Stock, solution: Solution, decision: Array) -> pd.DataFrame:
    rows, slots, amounts = picks(stock, decision)
    order = np.lexsort((rows, slots))[: np.count_nonzero(slots < len(stock.periods))]
    rows, slots, amounts = rows[order], slots[order], amounts[order]
    groups, unit = stock.group_of_row[rows], stock.unit
    at_use = stock.ages_at_use[groups, slots]
    chance = reliabilities(stock, solution).means[groups, slots]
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
    return frame if stock.has_lots else frame.drop(columns="Quantity")


def values_by_draw(stock: Stock, solution: Solution, shortlist: Alternatives) -> Array:
    """The criteria if each draw were the truth. Uncertainty describes all the draws together,
    so it is the same under each."""
    table = reliabilities(stock, solution)
    rates = np.array([table.rates(stock.decode(row)).T for row in shortlist.decisions])
    deviations = np.broadcast_to(rates.std(axis=1, ddof=1, keepdims=True), rates.shape)
    return criterion_values(stock, measures_of(rates, deviations, stock.demand, stock.used))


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
    if stock.has_lots:
        units["quantity"] = left
    if not permitted[left > 0].all():
        units["pinned"], units["barred"] = zip(*map(_rules_in_words, permitted), strict=True)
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
    if stock.has_new_tests:
        # They join the others, so that the next upload of new tests does not replace them.
        records, counts = stock.records, {"tested": int, "failed": int}
        tests = {age: records.ages, "tested": records.tested, "failed": records.failed}
        tables["tests"] = pd.DataFrame(tests).astype(counts)
        tables["new_tests"] = pd.DataFrame({age: [0], "tested": [0], "failed": [0]})
    return changes, tables


def _rules_in_words(permitted: Array) -> tuple[str, str]:
    """The cells `pinned` and `barred` that allow just these periods."""
    names = ["reserve", *map(str, range(1, len(permitted)))]
    if permitted.all():
        return "", ""
    if permitted.sum() == 1:
        return names[int(permitted.argmax())], ""
    return "", " ".join(name for name, is_open in zip(names, permitted, strict=True) if not is_open)
