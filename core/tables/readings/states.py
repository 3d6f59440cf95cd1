"""Rows that stand for nothing: cancelled orders, rejected claims and runs that did not finish."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from ...base.errors import InputError
from ...base.words import listing, plain_words
from ..diagnostics import Diagnostics, quoted, rows_named
from ..layout.body import Body
from ..layout.matching import key
from .survey import YES_OR_NO, Profile, Survey
from .weighing import DOUBTFUL, WRONG, Guess

State = Literal["done", "open", "void"]
VOID = (
    r"cancel\w*|void\w*|duplicate\w*|in error|false alarm|reject\w*|denied|deny|declin\w*|refus\w*|"
    r"disallow\w*|invalid|deleted|abandon\w*|storn\w*|abgelehnt|annul\w*|anulad\w*|rechaz\w*"
)
_DONE = (
    r"clos\w*|clsd|compl?\w*|done|finish\w*|teco|cnf|confirmed|approved|accept\w*|paid|settled|"
    r"granted|resolved|invoiced|verified|succe\w*|converged|valid|ok|credited|reimbursed|posted|"
    r"delivered|shipped|sold|erledigt|abgeschlossen|genehmigt|termine\w*|cerrad\w*"
)
_OPEN = (
    r"open|pending|await\w*|waiting|wappr|appr|inprg|in (progress|process|review)|under review|"
    r"on hold|deferred|draft|new|scheduled|planned|requested|submitted|assigned|released|backlog|offen"
)
_STATES: tuple[tuple[State, str], ...] = (
    (
        "void",
        rf"{VOID}|^(can|canc|cxl|rej|rj|dlfl)$|withdrawn|(not |un)(approved|accepted|covered|required)",
    ),
    ("open", rf"(not (yet )?|un|in)({_DONE}|started)|^({_OPEN})$"),
    ("done", rf"^(part\w* |tech\w* |work )?({_DONE})\b"),
)
HEADERS = r"status|state\b|stage|progress|outcome|decision|disposition|approval|verdict|resolution"
MARKS = r"reject|denial|denied|declin|cancel|void|delet|storn"
"""Under such a header, only the rows that came to nothing are filled in."""
ANY_WORD = "*"
MOST_STATES = 8


def state_of(word: str) -> State | None:
    plain = plain_words(word)
    return next((state for state, words in _STATES if re.search(rf"\b(?:{words})\b", plain)), None)


def states_in(column: Profile) -> dict[str, State | None]:
    """By word, or nothing if the column does not look like the state of an order or a claim."""
    words = [word for word in column.words if word]
    if column.says(MARKS) and column.kind != "empty" and column.given.mean() < 0.7:
        noes = any(YES_OR_NO.get(plain_words(word)) is False for word in words)
        if not noes:
            return {ANY_WORD: "void"}
    if column.kind not in ("text", "number") or not 0 < len(words) <= MOST_STATES:
        return {}
    if column.is_flag:
        yes = state_of(re.sub(r"^(is|was|claim|order|job) ", "", column.name))
        no: State = "void" if yes == "done" else "done"
        return {w: yes if YES_OR_NO.get(plain_words(w)) else no for w in words if yes}
    states = {word: state_of(word) for word in words}
    known = sum(state is not None for state in states.values())
    sure = known >= len(words) / 2 or "void" in states.values() or column.says(HEADERS)
    return states if known and sure else {}


def aside_key(header: str) -> str:
    return f"aside.{header.replace('=', ' ')}"


def state_decisions(
    survey: Survey,
    unread: Iterable[Profile],
    *,
    open_counts: bool,
    headers: str = "",
    suspects: Mapping[Profile, Collection[str]] | None = None,
) -> list[list[Guess]]:
    """For each column that looks like a state: which of its rows to set aside.

    An open claim is real, and so `open_counts`, but an open order has renewed nothing. Under `headers`,
    words that are all unknown are in doubt too, as are `suspects`, which the values speak against.
    """
    answered, found = {key(header) for header in survey.options.aside}, []
    for column in (each for each in unread if key(each.header) not in answered):
        states, odd = states_in(column), (suspects or {}).get(column, ())
        nameless = bool(headers) and column.says(headers)
        if not states and (odd or nameless) and 1 < len(column.words) <= MOST_STATES / 2:
            states = dict.fromkeys(filter(None, column.words))
        void, waiting, unknown = (
            [word for word, state in states.items() if state == wanted]
            for wanted in ("void", "open", None)
        )
        # `Open` may be said of a valve, so it takes a header or the values to make it a state.
        stated = odd or nameless or column.says(HEADERS)
        if void or (stated and (unknown or (waiting and not open_counts))):
            found.append(_ways(column, void, waiting, unknown, odd, open_counts))
    return found[:2]


def _ways(
    column: Profile,
    void: list[str],
    waiting: list[str],
    unknown: list[str],
    odd: Collection[str],
    open_counts: bool,
) -> list[Guess]:
    def without(words: list[str], cost: float) -> Guess:
        said = f"rows where {column} is {_named(words)} do not count"
        return Guess(said, cost, {aside_key(column.header): words})

    doubt = f"some rows may not count, since {column} is {_named(void + waiting + unknown)}."
    cost = WRONG - 1 if void else DOUBTFUL + 0.5 * bool(odd)
    ways = [
        Guess(
            f"every row counts, whatever {column} says", cost, {aside_key(column.header): []}, doubt
        )
    ]
    likeliest = void if open_counts else void + waiting
    sizes = dict(zip(column.levels, np.bincount(column.codes), strict=True))
    unknown = sorted(unknown, key=lambda word: (word not in odd, sizes.get(word, 0)))
    ways += [without(likeliest, 0.5)] * bool(likeliest)
    if waiting and void:
        ways.append(without(void + waiting if open_counts else void, 1.5))
    for at, word in enumerate(unknown[:4]):
        ways.append(without([*likeliest, word], DOUBTFUL + at / 10))
    if unknown[1:]:
        # The commonest word is the one that counts, if no other is known to.
        rest = unknown[:-1] if len(unknown) == len([*filter(None, column.words)]) else unknown
        ways += [without(likeliest + rest, DOUBTFUL + 0.25)] * (len(rest) > 1)
    return ways


def _named(words: list[str]) -> str:
    return listing(("filled in" if word == ANY_WORD else quoted(word) for word in words), 4, "or")


def without_aside(
    body: Body, aside: Mapping[str, list[str]], diagnostics: Diagnostics
) -> tuple[Body, dict[str, int]]:
    """The body without the rows that the reading option names, and how many each word took."""
    headers, counts = {key(header): header for header in body.cells}, {}
    for name, words in aside.items():
        header = name if name in body.cells else headers.get(key(name))
        if header is None and words:
            raise InputError(
                f"{diagnostics.source} has no column {quoted(name)} by which to set rows aside. "
                f"Its headers are {listing(map(quoted, body.cells), 30)}."
            )
        for word in words:
            texts, codes = body.cells[str(header)].distinct()
            found = (
                text != "" if word == ANY_WORD else plain_words(text) == plain_words(word)
                for text in texts
            )
            rows = np.fromiter(found, bool)[codes]
            said = f"where {quoted(str(header))} is {_named([word])}"
            if rows.all():
                raise InputError(f"{diagnostics.source}: no row is left but those {said}.")
            if rows.any():
                diagnostics.note(f"set aside {rows_named(body.grid.rows[rows])}, {said}.")
                body, counts[said] = without_rows(body, rows), int(rows.sum())
            else:
                diagnostics.note(f"there is no row {said} to set aside.")
    return body, counts


def without_rows(body: Body, rows: np.ndarray) -> Body:
    kept = np.flatnonzero(~rows)
    cells = {name: each.take(kept) for name, each in body.cells.items()}
    return replace(body, grid=body.grid.take(kept), cells=cells)
