"""Whether the ages in an asset's several rows are lives, running totals or a roll call."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...tables.readings.survey import Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, WRONG, Guess
from ..events import FAILURE, RUNNING
from . import hints
from .roles import Columns, is_steady, is_trait, owners, series_of

SURE, LIKELY = 0.5, 1.0


def times_decision(survey: Survey, columns: Columns, codings: list[Array]) -> list[Guess]:
    """`codings` are the likeliest ways to give each row its event."""
    time, own, told = columns["time"], columns.get("asset"), survey.options.times
    if (
        told == "lives"
        or (own and (told or own.is_unique))
        or (not own and survey.is_answered("asset"))
    ):
        return []
    found: list[Guess] = []
    for asset in [own] if own else owners(survey, columns.values())[:4]:
        date = next((each for each in survey.free("date") if not is_steady(asset, each)), None)
        rows = pd.DataFrame({"series": series_of(survey, asset), "time": time.values})
        rows["entry"] = columns["entry"].values if "entry" in columns else np.nan
        rows["day"] = date.values if date else np.nan
        patterns = [_patterns(rows.assign(event=each), time, asset, bool(own)) for each in codings]
        named = {} if own else {"columns.asset": asset.header}
        for how, words, more in (
            ("clock", f"{time} is the running total of each {asset}", {}),
            (
                "roll",
                f"each {asset} is listed at every roll call",
                {"columns.date": date.header} if date else {},
            ),
        ):
            cost = min(each.get(how, np.inf) for each in patterns)
            if cost < np.inf or told == how:
                found.append(Guess(words, min(cost, 3), {"times": how} | named | more))
    least = min((each.cost for each in found), default=0)
    if not least:  # either nothing recurs, or the reader sees running totals for itself
        return found[:1]
    doubt = f"some assets have several rows, in which {time} only rises."
    cost = WRONG if least <= SURE else DOUBTFUL
    return [Guess("each row is a life of its own", cost, {"times": "lives"}, doubt), *found]


def _patterns(
    all_rows: pd.DataFrame, time: Profile, asset: Profile, headed: bool
) -> dict[str, float]:
    """The cost of each way to take these rows that they allow."""
    rows = all_rows[all_rows["series"].duplicated(keep=False)]
    if rows.empty or not (headed or (len(rows) >= 0.6 * len(all_rows) and not is_trait(asset))):
        return {}
    series, dated = rows.groupby("series"), rows["day"].notna().any()
    steps, running = series["time"].diff(), rows["event"] == RUNNING
    last = rows["time"] == series["time"].transform("max")
    rising = not (steps < 0).any() or not (steps > 0).any()
    spells = (rows["entry"] == series["time"].shift())[steps.notna()].mean() > 0.7
    if is_roll(rows["series"], rows["time"], rows["event"]) and not (steps == 0).any():
        regular = dated or steps.value_counts(normalize=True).max() > 0.5
        if spells or (regular and series.ngroups > 3):
            return {"roll": SURE if headed or rising else 1.5, "clock": 3.0}
    if spells:
        return {"clock": SURE}
    ended = rows["series"][last & running].nunique() / series.ngroups
    if headed and ended == 1 and series.ngroups >= 10:
        return {"clock": 0}
    if dated and _rises_with_the_date(rows):
        return {"clock": SURE}
    if headed and (ended == 1 or rising) and (rows["event"] != FAILURE).any():
        return {"clock": LIKELY if ended > 0.5 else 1.9, "roll": 3.5}
    # Lives that are merely sorted have a long first step, and then uneven ones.
    lengths = rows.sort_values("time").groupby("series")["time"].diff().fillna(rows["time"])
    even = (
        series.ngroups > 2
        and lengths.std()
        < (0.6 if len(rows) < 40 or rows["time"].is_monotonic_increasing else 0.75) * lengths.mean()
    )
    closed = ended >= 0.6 and not (running & ~last).any()
    closed &= series.ngroups > 2 or (series.ngroups == 2 and asset.says(hints.ASSET))
    sure = (rising and (even or closed or time.says(hints.TOTAL))) or (even and closed)
    return {"clock": LIKELY} if sure else {}


def _rises_with_the_date(rows: pd.DataFrame) -> bool:
    """Separate lives would do so in one of k! cases, for each asset with k rows."""
    series = rows.sort_values("day").groupby("series")["time"]
    return not (series.diff() < 0).any() and np.log(series.cumcount() + 1).sum() > 5


def is_roll(series: pd.Series, time: pd.Series, events: pd.Series) -> bool:
    """Whether most rows say only that a unit is still running, and none does so after its failure."""
    running, failed = events == RUNNING, events == FAILURE
    if running.sum() < 2 * series.nunique() or not failed.any():
        return False
    failure = time.where(failed).groupby(series).transform("min")
    return bool((running & (time > failure)).sum() <= 0.02 * running.sum())
