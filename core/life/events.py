"""What a record says happened. Swapping failures and survivors ruins a fit, so nothing is guessed."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.errors import AmbiguousInput
from ..base.words import listing, plain_words
from ..tables.diagnostics import quoted, rows_named
from ..tables.readings.states import VOID as VOID_WORDS
from ..tables.readings.survey import YES_OR_NO
from ..tables.spec import EVENTS, ReadOptions, Table

FAILURE, PLANNED, RUNNING, INSTALLED, RETIRED, OTHER, FOUND, VOID = range(8)
BLANK = -1
"""The codes are positions in `EVENTS`. A unit that was `FOUND` failed is left-censored."""
EMPTY, ANY_OTHER = "empty", "*"
"""In the reading option `events`, these stand for an empty cell and for every unknown word."""

_FAILED = (
    r"fail\w*|break ?downs?|broke\w*|corrective|cm|fault\w*|defect\w*|un(planned|scheduled)|"
    r"emergency|reactive|crack\w*|leak\w*|seiz\w*|burn(t|ed)|dead|died|death|worn out|claim\w*|"
    r"obsolete|discontinued|eol|off sale|ausfall|ausgefallen|panne"
)
_LOOK = (
    r"inspect\w*|check(?! valve)\w*|test(s|ed|ing)?|survey\w*|audit\w*|monitoring|scan\w*|drill|"
    r"review|analysis|exam\w*|patrol|detection|search|look|verif\w*|screening|prevention|training|"
    r"(?<=failure )finding"
)
# The first that fits counts, so a failure found at an inspection is a failure.
_WORDS = (
    (FOUND, r"left ?(cens\w*)|cens\w* left|^(left|lc)$"),
    (FAILURE, r"uncensored|not censored|not working|not running|interval( ?cens\w*)?$|^exact$"),
    (RUNNING, rf"(not?|non|never|without)( yet| \w+)? ({_FAILED})|un-?failed|({_FAILED}) free"),
    (FAILURE, _FAILED),
    (RETIRED, r"retired?|decommission\w*|scrap\w*|sold|disposed|withdrawn"),
    (PLANNED, r"(planned|scheduled|prevent\w*|pm|proactive)\b.*\b(replac|renew|chang|swap)\w*"),
    (OTHER, r"inspect\w*|check\w*|lubric\w*|greas\w*|clean\w*|adjust\w*|calibrat\w*|test(ed)?"),
    (PLANNED, r"planned|scheduled|prevent\w*|pm|ppm|proactive|overhaul\w*"),
    (INSTALLED, r"install\w*|commission\w*|^(new|fitted)$|(put|placed|entered) (in|into) service"),
    (
        RUNNING,
        r"running|censored|suspen\w*|surviv\w*|working|operati(ng|onal)|alive|in (service|use)|"
        r"^(s|c|ok|good|active|current|on sale|in production|right|rc|pass(ed)?|none|nil)$|run ?out",
    ),
    (FAILURE, r"^(f|repair(ed)?)$"),
    (OTHER, _LOOK),
)
_BESIDE_A_TASK = (
    (
        OTHER,
        rf"pass(ed)?|ok|satisfactory|clear|nil|none|({_LOOK})( \w+){{0,3}} (for|against)(?!.* found)",
    ),
    (FAILURE, r"fail(ed|s)|broke\w*|found|detected|seized|burn(t|ed)|cracked|leaking|worn out"),
    (
        FAILURE,
        r"repair\w*|replac\w*|corrective|(at|on|in|during|under|after|from) (\w+ )?" + f"({_LOOK})",
    ),
    (OTHER, rf"({_FAILED})( \w+){{0,2}} ({_LOOK})"),
    (FAILURE, r"failure|break ?down"),
)
_OBVIOUS = {"failed", "failure", "censored", "suspended", "running", "f", "s", "in service"}
_OBVIOUS |= {"planned replacement"}
_LEGEND = re.compile(r"(\w+)\s*[=:]\s*([^\W\d_][\w ]*?)(?=\s*(?:[,;/)\]]|\w+\s*[=:]|$))")


def meaning_of(word: str) -> int | None:
    """`word` is in `plain_words`."""
    if re.search(rf"\b(?:{VOID_WORDS})\b", word) and not re.search("reject|invalid", word):
        return VOID
    code = next((code for code, words in _WORDS if re.search(rf"\b(?:{words})\b", word)), None)
    return _with_a_task(word) if code == FAILURE and re.search(rf"\b({_LOOK})\b", word) else code


def _with_a_task(word: str) -> int | None:
    """A check for leaks is no failure, a failed check is one, and `Check: leak` is a question."""
    for code, phrase in _BESIDE_A_TASK:
        if re.search(rf"\b(?:{phrase})\b", word):
            return code
    return None


def _coded_by(header: str, words: list[str]) -> dict[str, int]:
    """What codes such as 1 and 0 mean under this header, as far as it says."""
    legend = {
        plain_words(code): meaning_of(plain_words(text)) for code, text in _LEGEND.findall(header)
    }
    known = {code: meaning for code, meaning in legend.items() if meaning is not None}
    rest = [word for word in words if word and word not in known]
    if known:
        opposite = RUNNING if FAILURE in known.values() else FAILURE
        return known | (dict.fromkeys(rest, opposite) if len(rest) == 1 else {})
    name = plain_words(re.sub(r"[(\[].*", "", header))
    yes = (
        FAILURE if re.fullmatch("(is )?(event|observed|event observed)", name) else meaning_of(name)
    )
    if yes not in (FAILURE, RUNNING):
        return {}
    answers = YES_OR_NO | ({"f": False} if "t" in words else {})
    if any(w and w not in answers and not w.isdigit() and meaning_of(w) is None for w in words):
        answers = {word: said for word, said in answers.items() if not word.isalpha() or word[1:]}
    no = RUNNING if yes == FAILURE else FAILURE
    # A column that marks only one kind leaves the other empty.
    blank = {"": no} if set(words) <= {"", *(w for w in answers if answers[w])} else {}
    return {word: yes if said else no for word, said in answers.items()} | blank


def meanings_of(texts: Iterable[str], header: str, options: ReadOptions) -> dict[str, int | None]:
    """By each text's `plain_words`: its code, or None if neither it nor the user says."""
    words = [plain_words(text) for text in texts]
    meanings = {word: meaning_of(word) if word else BLANK for word in words}
    meanings |= {word: code for word, code in _coded_by(header, words).items() if word in meanings}
    if options.failed_value:
        meanings |= _as_told(plain_words(options.failed_value), meanings)
    told = {word: list(EVENTS).index(each) for word, each in options.events.items()}
    rest = told.pop(ANY_OTHER, None)
    told = {plain_words(word): code for word, code in told.items()}
    told |= {"": told[EMPTY]} if EMPTY in told else {}
    return {w: told.get(w, rest if code is None else code) for w, code in meanings.items()}


def read_events(table: Table, options: ReadOptions, notes: list[str]) -> Array:
    """A code for each row of the column `status`."""
    codes, texts = pd.factorize(table.frame["status"])
    words, header = [plain_words(text) for text in texts], table.mapping["status"]
    _check_failed_value(table, options.failed_value, words)
    meanings = meanings_of(texts, header, options)
    if unknown := [at for at, word in enumerate(words) if meanings[word] is None]:
        raise _question(table, [texts[at] for at in unknown], codes == unknown[0], {*words} - {""})
    events = np.array([meanings[word] for word in words])
    said = [
        f"{listing((quoted(t) if t else 'an empty cell' for t in texts[events == code]), 5)} "
        f"as {meaning.lower()}"
        for code, meaning in enumerate(EVENTS.values())
        if code in events
    ]
    if said and not {*words} <= _OBVIOUS:
        notes.append(f"in column {quoted(header)}, read {'; '.join(said)}.")
    return events[codes]


def _check_failed_value(table: Table, value: str | None, words: list[str]) -> None:
    told = plain_words(value or "")
    if told and told not in words and not {told, *words} <= {*YES_OR_NO, "2", ""}:
        raise table.error(
            f"{table.source}, column {table.named('status')}: no row says {quoted(value or '')}, "
            f"which was given as the value for a failure. It holds {listing(map(quoted, words))}.",
            "status",
        )


def _as_told(told: str, meanings: dict[str, int | None]) -> dict[str, int]:
    others = meanings.keys() - {"", told}
    lone = len(others) == 1 and meanings[min(others)] in (None, FAILURE)
    found = {told: FOUND if meanings.get(told) == FOUND else FAILURE} if told in meanings else {}
    return found | (dict.fromkeys(others, RUNNING) if lone else {})


def _question(table: Table, unknown: list[str], rows: Array, words: set[str]) -> AmbiguousInput:
    place = f"{table.source}, {rows_named(table.frame.index[rows].to_numpy())}"
    place += f", column {table.named('status')}"
    if len(words) <= 2 and {*map(plain_words, unknown)} == words:
        values = sorted(words if len(words) == 2 or not words <= {"0", "1"} else {"0", "1"})
        text = f"does {listing(values, last='or')} mean that the unit failed? Tools differ on this."
        choices = {value: f"{value} is a failure" for value in values}
        return AmbiguousInput(f"{place}: {text}", "failed_value", choices, table.name)
    more = f" Next come {listing(map(quoted, unknown[1:]), 4)}." if unknown[1:] else ""
    text = f"{quoted(unknown[0])} is not a known status. What does it mean?{more}"
    question = AmbiguousInput(
        f"{place}: {text}", f"events.{plain_words(unknown[0])}", EVENTS, table.name
    )
    question.column, question.row = "status", int(table.frame.index[rows][0])
    return question
