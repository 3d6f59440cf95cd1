"""Which column says what happened to each unit."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from ...base.arrays import Array
from ...base.words import plain_words
from ...tables.readings.states import states_in
from ...tables.readings.survey import OVERRULING, Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, WRONG, Guess
from ...tables.spec import ReadOptions
from ..events import BLANK, FAILURE, FOUND, RUNNING
from ..forms.groups import MODE_HEADERS, are_modes
from . import hints
from .roles import Columns, is_trait
from .words import events_in, meanings, oldest_word

LABELS, NEVER = 4.0, np.inf


def _is_order_state(column: Profile, options: ReadOptions) -> bool:
    codes = meanings(column, options).values()
    states = states_in(column).values()
    return "done" in states and not {FAILURE, FOUND, RUNNING} & {*codes}


def _cost(column: Profile, options: ReadOptions, ages: Profile | None) -> float:
    """Of taking an unread column for the status."""
    if column.kind == "number" and not (column.is_whole or "-1" in column.words):
        return NEVER
    if (column.kind == "number" and not 1 < len(column.words) <= 4) or column.is_unique:
        return NEVER
    if column.kind == "number" and np.nanmax(column.values) > 3 and not column.says(hints.STATUS):
        return NEVER
    codes = events_in(column, options)
    filled, words = codes[codes != BLANK], [word for word in column.words if word]
    known = (filled >= 0).mean() if len(filled) else 0
    if _is_order_state(column, options) or not len(filled):
        return NEVER
    if known > 0.6 and FAILURE in filled and (known == 1 or len(max(words, key=len)) > 1):
        return 0.25 if known == 1 and not is_trait(column) else 0.75
    if {*map(plain_words, words)} == {"left", "right"}:
        # Sides of censoring share their ages, and sides of a vehicle do not.
        shared = ages is not None and len(ages.levels) <= 0.6 * len(ages.codes)
        return 1.5 if shared or not is_trait(column) else LABELS
    if is_trait(column) or (ages and column.kind == "text" and _are_labels(words)):
        return LABELS
    if known > 0.2:
        return 1.5
    if not 0 < len(words) <= 8 or len(column.words) < 2:
        return NEVER
    if (
        column.is_flag
        or column.says(f"{hints.STATUS}|{MODE_HEADERS}")
        or (ages and oldest_word(column, ages))
    ):
        return 1.0
    if "" in column.words:  # what was found is written down only for a failure
        return 1.25
    return 1.5 if len(column.words) == 2 else 3.0


def _are_labels(words: list[str]) -> bool:
    """Such as A, B and C, or Line 1 and Line 2."""
    if len(words) > 1 and sorted(map(str.upper, words)) == [*"ABCDEFGH"[: len(words)]]:
        return True
    stems = {re.sub(r"\d+|\b\w\b", "", word).strip() for word in words}
    return len(words) > len(stems) == 1 and len(words[0]) > 1


def status_choices(
    survey: Survey, taken: Iterable[Profile | None], ages: Profile | None = None
) -> list[tuple[Profile | None, float]]:
    """Each with its cost, cheapest first. None stands for records that have no status."""
    options, used = survey.options, [*taken]
    named = [survey.columns[h] for h in survey.named.get("status", ())]
    if survey.is_answered("status"):
        return [(each, 0.0) for each in named] or [(None, 0.0)]
    own = [
        (each, WRONG if _is_order_state(each, options) else 0.0)
        for each in named
        if each not in used and not is_tally(each)
    ]
    sound = any(not cost and FAILURE in meanings(each, options).values() for each, cost in own)
    extra = OVERRULING if sound else 0.5 * any(not cost for _, cost in own)
    pool = survey.free("text", "number", beside=[*used, *named])
    found = own + [(each, _cost(each, options, ages) + extra) for each in pool]
    found = sorted((pair for pair in found if pair[1] < NEVER), key=lambda pair: pair[1])[:3]
    least = min((cost for _, cost in found), default=NEVER)
    without = (
        0
        if least > (1 if ages and ages.says(hints.TO_FAILURE) else 1.5)
        else DOUBTFUL
        if least > 0.25
        else WRONG - 1
    )
    without += OVERRULING * any(not cost for _, cost in own)
    return sorted([*found, (None, without)], key=lambda pair: pair[1])


def is_tally(column: Profile) -> bool:
    return column.is_whole and column.says("fail") and np.nanmax(column.values) > 2


def lacking_status(survey: Survey, columns: Columns, ages: Profile | None = None) -> Guess:
    """The doubt about the headers' own status, or about their having none."""
    own = columns.get("status")
    if own and not _is_order_state(own, survey.options):
        return Guess()
    choices = status_choices(
        survey, (c for r, c in columns.items() if r not in ("status", "type")), ages
    )
    best = next((each for each, _ in choices if each and each is not own), None)
    if own:
        return Guess(
            cost=WRONG,
            doubt=f"column {own} says how far each order has got, and not what happened.",
        )
    cost = dict(choices).get(None, 0)
    return Guess(
        cost=cost, doubt=f"there is no status, but column {best} looks like one." * bool(cost)
    )


def group_decision(survey: Survey, columns: Columns, failed: Array | None) -> list[Guess]:
    """One label that only survivors have may be the lack of a failure mode."""
    part = columns.get("part")
    if not (part and survey.is_answered("part")) or failed is None or survey.options.groups:
        return []
    causes, others = (
        {part.levels[at] for at in np.unique(part.codes[r])} for r in (failed, ~failed)
    )
    if (
        len(others) != 1
        or len(causes) < 2
        or causes & others
        or are_modes(part.header, causes, others)
    ):
        return []
    doubt = f"no survivor shares its {part} with a failure, so those may be ways to fail."
    return [
        Guess("each group has units of its own", DOUBTFUL, {"groups": "parts"}, doubt),
        Guess("the groups are failure modes of the same units", 1.0, {"groups": "modes"}),
    ]
