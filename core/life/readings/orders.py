"""What else the orders of a log may say: that some never happened, or which part they were for.

Lives that end by wear are regular. Rows that do not belong among them, or parts that are mixed up,
make the gaps uneven, so the reading with clearly more regular gaps is worth a question.
"""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.words import listing, plain_words
from ...tables.diagnostics import quoted
from ...tables.readings.states import state_decisions, states_in
from ...tables.readings.survey import Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, Guess, unread_column
from ..events import FAILURE, PLANNED
from . import hints
from .roles import Columns, gaps, is_steady, is_trait, series_of, unread
from .words import events_in, meanings

TASK = (
    r"(\w+ )*(leak|crack|fault|defect|emergency|failure|breakdown)s? "
    r"(?!at|in|on|of|due|from|rep|fix|found|fail|break|call|work|maint)\w+.*"
)
MORE_REGULAR = 0.8


def order_decisions(
    survey: Survey, columns: Columns, date: Profile, events: Array
) -> list[list[Guess]]:
    series, others = (
        series_of(survey, columns.get("asset")),
        unread(survey, columns, "text", "number"),
    )
    suspects = {each: odd for each in others if (odd := _suspects(each, series, date))}
    return [
        *state_decisions(
            survey, others, open_counts=False, headers=hints.ORDER_STATE, suspects=suspects
        ),
        _which_part(survey, columns, date, np.isin(events, (FAILURE, PLANNED))),
        _parts_used(survey, columns, others),
        _tasks(survey, columns.get("status"), series, date),
    ]


def _unevenness(series: Array, days: Array, rows: Array) -> float:
    """The coefficient of variation of the gaps between these rows, or NaN with too few."""
    found = gaps(series[rows], days[rows])
    return float(found.std() / found.mean()) if len(found) >= 5 else np.nan


def _suspects(column: Profile, series: Array, date: Profile) -> list[str]:
    """The words of rows that have no date, or that nearly all come just after another."""
    if not 1 < len(column.words) <= 4 or is_trait(column):
        return []
    rows = pd.DataFrame({"series": series, "days": date.values}).sort_values("days")
    since = rows.groupby("series")["days"].diff().sort_index()
    odd = (since < 0.08 * since.quantile(0.75)) + 2 * ~date.given
    shares, total = (odd > 0).groupby(column.codes).mean(), odd.groupby(column.codes).sum()
    found = shares.index[(shares > 0.6) & (total > 1) & (shares.min() < 0.15)]
    return [column.levels[at] for at in found if column.levels[at]]


def _which_part(survey: Survey, columns: Columns, date: Profile, renewed: Array) -> list[Guess]:
    asset = columns.get("asset")
    if asset is None or {"part", "type"} & columns.keys() or survey.is_answered("part"):
        return []
    pooled, found = _unevenness(asset.codes, date.values, renewed), []
    mixed = renewed.sum() >= 40 and pooled > 0.55
    for each in unread(survey, columns, "text"):
        named = each.says(hints.PART)
        varies = 1 < len(each.levels) <= survey.rows / 4 and not is_steady(asset, each)
        if (
            varies
            and each.given[renewed].all()
            and not states_in(each)
            and (named or (mixed and not is_trait(each)))
        ):
            series = asset.codes.astype(np.int64) * len(each.levels) + each.codes
            apart = _unevenness(series, date.values, renewed)
            found += [each] * bool(apart < (1.05 if named else MORE_REGULAR) * pooled)
    return unread_column(
        "part", found, "which part each order was for", "each asset is one part", "names the part"
    )


def _parts_used(survey: Survey, columns: Columns, others: list[Profile]) -> list[Guess]:
    if "count" in columns or survey.is_answered("count"):
        return []
    found = [
        c for c in others if c.is_whole and c.says(hints.PARTS_USED) and np.nanmax(c.values) > 1
    ]
    return unread_column(
        "count", found, "how many parts failed", "each row is one failure", "counts the parts"
    )


def _tasks(survey: Survey, status: Profile | None, series: Array, date: Profile) -> list[Guess]:
    """Phrases such as `Leak hunt` may only mention a fault."""
    known = meanings(status, survey.options) if status else {}
    told = {*map(plain_words, survey.options.events)}
    phrases = [
        w
        for w, code in known.items()
        if code == FAILURE and w not in told and re.fullmatch(TASK, w)
    ]
    if not (status and phrases):
        return []
    ways = [
        dict.fromkeys((f"events.{w}" for w in phrases), event) for event in ("failure", "other")
    ]
    events = (events_in(status, survey.options, Guess(answers=way)) for way in ways)
    with_them, without = (
        _unevenness(series, date.values, np.isin(e, (FAILURE, PLANNED))) for e in events
    )
    if not without < MORE_REGULAR * with_them:
        return []
    named = listing(map(quoted, phrases), 3, "or")
    doubt = f"{named} under {status} may be work that only looks for a fault."
    return [
        Guess(f"{named} is a failure", DOUBTFUL, ways[0], doubt),
        Guess(f"{named} renews nothing", 1.0, ways[1]),
    ]
