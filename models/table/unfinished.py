"""Rows of a table of runs that did not finish, whose figures look better than they are."""

from __future__ import annotations

import re

import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import listing, plain_words
from ...core.model import DataCheck
from ...core.tables.diagnostics import quoted
from ...core.tables.readings.states import HEADERS, MOST_STATES, aside_key, state_of
from ...core.tables.readings.survey import YES_OR_NO

STOPPED = (
    r"prun\w*|abort\w*|crash\w*|kill\w*|time ?d? ?out|fail\w*|error\w*|dnf|diverg\w*|interrupt\w*|"
    r"oom|out of memory|stopped|preempt\w*|infeasible|partial|queued"
)


def unfinished(notes: pd.DataFrame, names: Array) -> tuple[DataCheck, ...]:
    """A column of states has a word for a finished run, or else one for a run that stopped."""
    checks = []
    for header, cells in notes.items():
        if cells.head(200).nunique() > MOST_STATES:
            continue
        words = [word for word in cells.unique() if word]
        if 1 < len(words) <= MOST_STATES and (odd := _odd(plain_words(str(header)), words)):
            rows = cells.isin(odd).to_numpy()
            text = (
                f"{listing(names[rows], 5)} may not have finished, since {quoted(str(header))} says "
                f"{listing(map(quoted, odd), 4, 'or')}. The figures of a run that stopped early "
                "cannot be compared with the rest."
            )
            aside = {f"options.{aside_key(str(header))}": odd}
            checks.append(
                DataCheck(text, False, f"set {'them' if rows.sum() > 1 else 'it'} aside", aside)
            )
    return tuple(checks)


def _odd(header: str, words: list[str]) -> list[str]:
    def says(pattern: str, text: str) -> bool:
        return bool(re.search(rf"\b({pattern})", plain_words(text)))

    if says("(exit|return|error) ?(code|status)", header) and "0" in words:
        return [word for word in words if word != "0"]
    if all(plain_words(word) in YES_OR_NO for word in words):
        if_done, if_stopped = (
            says("complet|finish|converg|succe|valid$", header),
            says(STOPPED, header),
        )
        return [
            word
            for word in words
            if if_done != if_stopped and YES_OR_NO[plain_words(word)] == if_stopped
        ]
    done = [word for word in words if state_of(word) == "done"]
    stopped = [w for w in words if says(rf"({STOPPED})\b", w) or state_of(w) == "void"]
    of_runs = any(says("complet|finish|done|succe|converg", word) for word in done)
    if of_runs or (done and stopped):
        return [word for word in words if word not in done]
    return stopped if says(f"{HEADERS}|result|exit|termin", header) and stopped != words else []
