"""Which columns could name an asset or count units, and the patterns that rows make."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...tables.readings.states import states_in
from ...tables.readings.survey import Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, Guess

Columns = Mapping[str, Profile]

# These only tip the scales between readings that the values allow.
ASSET = r"asset|equip|machine|unit|serial|id\b|tag|vehicle|system|device|plant item|funct|anlage"
TRAIT = (
    r"site|plant|locat|region|area|depot|supplier|vendor|manufactur|maker|brand|model|lot\b|batch|"
    r"line\b|shift|operator|technician|material|design|version|variant|grade|colou?r|position|side|"
    r"temp|volt|stress|load|pressure|speed|customer|country|crew|team|priority|severity|"
    r"(?<!sample )(?<!group )size\b|owner|"
    r"treatment|rig\b|oven|family|series|climate|environment"
)
COUNT = r"^(n|no|nr|nb|num\w*)\b|count(?!er|r)|qty|quantit|units|pieces|pcs|items|freq|how many|anzahl|group size"
FAILURES = r"fail|dead|death|died|broke|defect|crack|bad|reject|events|lost|worn|leak|corrod|ng\b|f\b|d\b|ausf"
SURVIVED = r"susp|surviv|censor|running|still|unfailed|working|alive|current|in service|ok\b|good|pass|not? fail"
SEEN_ONCE = r"inspect|exam|check|survey|test|seen|found|observ"
INSPECTED = rf"{SEEN_ONCE}|total|sample|risk|n\b|units|fleet|population|trials"
OF_THE_WORK = (
    r"down|labou?r|repair|man\b|job|work(?!ing)|outage|wrench|ttr|mttr|response|cost|price|lead"
)
NAMES = ("part", "type", "subgroup", "asset")


def kept(survey: Survey, taken: Iterable[Profile | None], *roles: str) -> dict[str, Profile]:
    """The headed columns of these roles, unless another role has `taken` them."""
    used, headed = {*taken}, survey.headed
    return {r: headed[r] for r in roles if r in headed and headed[r] not in used}


def unread(survey: Survey, columns: Columns, *kinds: str) -> list[Profile]:
    return survey.free(*kinds, beside=columns.values())


def is_trait(column: Profile) -> bool:
    return column.says(TRAIT) and not column.says("status|state|event|fail")


def owners(survey: Survey, taken: Iterable[Profile | None]) -> list[Profile]:
    """The columns whose values repeat, as the names of assets with several rows would."""
    return [
        each
        for each in survey.free("text", "number", beside=taken)
        if (each.kind == "text" or (each.is_whole and (each.says(ASSET) or not each.unit.of)))
        and 1 < len(each.levels) < survey.rows
        and each.given.mean() > 0.9
        and not (each.is_flag or states_in(each))
        and not (each.kind == "number" and each.says(f"{FAILURES}|{SURVIVED}|qty|quantit|count"))
    ]


def repeats_with(asset: Profile, other: Profile) -> bool:
    """Whether any two rows agree in both."""
    return bool(pd.DataFrame({0: asset.codes, 1: other.codes}).duplicated().any())


def is_steady(asset: Profile, other: Profile) -> bool:
    """Whether each asset has one value of `other`, or nearly each."""
    pairs = len(pd.DataFrame({0: asset.codes, 1: other.codes}).drop_duplicates())
    return pairs <= 1.05 * len(asset.levels)


def gaps(series: Array, days: Array) -> Array:
    """From each row to the next of its series."""
    order = np.lexsort((days, series))
    steps = np.diff(days[order])[np.diff(series[order]) == 0]
    return np.asarray(steps[steps > 0])


def series_of(survey: Survey, asset: Profile | None) -> Array:
    codes = asset.codes.astype(np.int64) if asset else np.zeros(survey.rows, np.int64)
    part = survey.headed.get("part")
    return codes * len(part.levels) + part.codes if part and part is not asset else codes


def count_decision(survey: Survey, columns: Columns, failed: Array | None) -> list[Guess]:
    """Whether an unread column says how many units each row stands for."""
    if "count" in columns or survey.is_answered("count"):
        return []
    pool = [
        each
        for each in unread(survey, columns, "number")
        if each.is_whole and each.values[each.given].max() > 1 and not each.numbers_the_rows
    ]
    named = any(each.is_unique for each in survey.free("text") if each.says(ASSET + "|name"))
    found = [
        each
        for each in pool
        if not (named or is_trait(each) or each.says(f"{OF_THE_WORK}|{ASSET}(?!s)|order|ref|row"))
        or each.says(r"(number|no|n) (of )?(units|items|parts|pieces)|group size")
        if (each.says(COUNT) and not _are_serials(each)) or _counts(each, columns, failed)
    ]
    if not found:
        return []
    doubt = f"column {found[0]} was not read, and may say how many units each row stands for."
    return [
        Guess("each row is one unit", DOUBTFUL + 0.25, {"columns.count": ""}, doubt),
        *(Guess(f"{c} counts the units", 0.75, {"columns.count": c.header}) for c in found[:2]),
    ]


def _are_serials(column: Profile) -> bool:
    values = column.values[column.given]
    return (
        column.is_unique and len(values) > 3 and np.ptp(values) < max(2 * len(values), values.min())
    )


def _counts(column: Profile, columns: Columns, failed: Array | None) -> bool:
    """Grouped records have each age once, with a few failures and many survivors."""
    cells = pd.DataFrame({role: each.codes for role, each in columns.items()})
    if cells.duplicated().any() or not column.given.all() or column.unit.of:
        return False
    if "after" in columns or "before" in columns:
        ends = (columns[role].levels for role in ("after", "before") if role in columns)
        return len({text for each in ends for text in each}) <= len(cells) + 2
    if failed is None or failed.all() or not failed.any():
        return False
    few, many = column.values[failed], column.values[~failed]
    return bool(np.median(few) <= 5 and many.mean() >= 2.5 * few.mean())


def together(one: pd.Series, other: pd.Series, least: float = 0.7) -> bool:
    """Whether two measures of the same rows rise with each other, by more than luck."""
    if min(one.nunique(), other.nunique()) < 3:
        return False
    return bool(one.rank().corr(other.rank()) > max(least, min(3 / len(one) ** 0.5, 0.9)))
