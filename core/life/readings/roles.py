"""Which columns could name an asset, hold ages or count units, and the patterns that rows make."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.words import plain_words
from ...tables.readings.states import state_decisions, state_of, states_in
from ...tables.readings.survey import Profile, Survey
from ...tables.readings.weighing import Guess, unread_column
from . import hints

Columns = Mapping[str, Profile]
NAMES = ("part", "type", "subgroup", "asset")
ENDS = ("failed_on", "removed", "date")


def kept(survey: Survey, taken: Iterable[Profile | None], *roles: str) -> dict[str, Profile]:
    """The headed columns of these roles, unless another role has `taken` them."""
    used, headed = {*taken}, survey.headed
    return {r: headed[r] for r in roles if r in headed and headed[r] not in used}


def unread(survey: Survey, columns: Columns, *kinds: str) -> list[Profile]:
    return survey.free(*kinds, beside=columns.values())


def end_of(columns: Columns) -> Profile | None:
    return next((columns[role] for role in ENDS if role in columns), None)


def dates_of(survey: Survey) -> list[Profile]:
    headed = (each for role, each in survey.headed.items() if role in ("installed", *ENDS))
    return [c for c in dict.fromkeys([*headed, *survey.free("date")]) if c.kind == "date"][:6]


def is_trait(column: Profile) -> bool:
    return column.says(hints.TRAIT) and not column.says("status|state|event|fail")


def could_be_ages(survey: Survey) -> list[Profile]:
    taken = [survey.headed.get(role) for role in ("count", "asset")]
    return [
        each
        for each in survey.free("number", beside=taken)
        if np.nanmax(each.values, initial=0) > 0
        and not (each.is_flag or each.numbers_the_rows or each.says("cost|price"))
        and (
            each.says(hints.AGE)
            or not (is_trait(each) or each.says(rf"weight|\w+ {hints.NUMBERED}"))
        )
    ]


def owners(survey: Survey, taken: Iterable[Profile | None]) -> list[Profile]:
    """The columns whose values repeat, as the names of assets with several rows would."""

    def could_name(column: Profile) -> bool:
        counts = column.says(f"{hints.FAILURES}|{hints.SURVIVED}|qty|quantit|count")
        return column.is_whole and not counts and (column.says(hints.ASSET) or not column.unit.of)

    return [
        each
        for each in survey.free("text", "number", beside=taken)
        if (each.kind == "text" or could_name(each))
        and 1 < len(each.levels) < survey.rows
        and each.given.mean() > 0.9
        and not (each.is_flag or states_in(each))
    ]


def repeats_with(asset: Profile, other: Profile) -> bool:
    """Whether any two rows agree in both."""
    return _pairs(asset, other) < len(asset.codes)


def is_steady(asset: Profile, other: Profile) -> bool:
    """Whether each asset has one value of `other`, or nearly each."""
    return _pairs(asset, other) <= 1.05 * len(asset.levels)


def _pairs(one: Profile, other: Profile) -> int:
    return len(pd.unique(one.codes.astype(np.int64) * len(other.levels) + other.codes))


def gaps(series: Array, days: Array) -> Array:
    """From each row to the next of its series."""
    order = np.lexsort((days, series))
    steps = np.diff(days[order])[np.diff(series[order]) == 0]
    return np.asarray(steps[steps > 0])


def series_of(survey: Survey, asset: Profile | None) -> Array:
    """A number for each part of each asset."""
    codes = asset.codes.astype(np.int64) if asset else np.zeros(survey.rows, np.int64)
    part = survey.headed.get("part")
    return codes * len(part.levels) + part.codes if part and part is not asset else codes


def void_decisions(survey: Survey, columns: Columns) -> list[list[Guess]]:
    """Outside a log, `Open` and `Rejected` may well be a unit's own state, but `Cancelled` is not."""

    def is_void(word: str) -> bool:
        own = plain_words(word).startswith(("reject", "withdrawn", "can "))
        return state_of(word) == "void" and not own

    marked = (each for each in unread(survey, columns, "text") if any(map(is_void, each.words)))
    return state_decisions(survey, marked, open_counts=True)


def count_decision(survey: Survey, columns: Columns, failed: Array | None) -> list[Guess]:
    """Whether an unread column says how many units each row stands for."""
    if "count" in columns or survey.is_answered("count"):
        return []
    named = any(c.is_unique for c in survey.free("text") if c.says(f"{hints.ASSET}|name"))
    found = []
    for each in unread(survey, columns, "number"):
        if not each.is_whole or np.nanmax(each.values) <= 1 or _are_serials(each):
            continue
        other = named or is_trait(each) or each.says(rf"{hints.OF_THE_WORK}|order|ref|row")
        likely = not other and (each.says(hints.COUNT) or _counts(each, columns, failed))
        found += [each] * (likely or each.says(hints.OF_UNITS))
    what = "how many units each row stands for"
    return unread_column("count", found, what, "each row is one unit", "counts the units")


def _are_serials(column: Profile) -> bool:
    """They are all different, and either leave no gap or lie close together far from 1."""
    values = column.values[column.given]
    close = np.ptp(values) < max(len(values), values.min())
    return column.is_unique and len(values) > 3 and close and not column.says(hints.OF_UNITS)


def _counts(column: Profile, columns: Columns, failed: Array | None) -> bool:
    """Grouped records have each age once, with a few failures and many survivors."""
    cells = pd.DataFrame({role: each.codes for role, each in columns.items()})
    if (
        not column.given.all()
        or column.unit.of
        or column.says(hints.ASSET)
        or cells.duplicated().any()
    ):
        return False
    if bounds := [columns[role] for role in ("after", "before") if role in columns]:
        return len({text for each in bounds for text in each.levels}) <= len(cells) + 2
    if failed is None or failed.all() or not failed.any():
        return False
    few, many = column.values[failed], column.values[~failed]
    return bool(np.median(few) <= 5 and many.mean() >= 2.5 * few.mean())
