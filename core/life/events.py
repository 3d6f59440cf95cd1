"""What a record says happened. Swapping failures and survivors ruins a fit, so nothing is guessed."""

from __future__ import annotations

import re
import unicodedata

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.errors import AmbiguousInput
from ..base.words import listing
from ..tables.diagnostics import quoted, rows_named
from ..tables.spec import EVENTS, ReadOptions, Table

FAILURE, PLANNED, RUNNING, INSTALLED, RETIRED, OTHER = range(6)
BLANK = -1
"""The codes are positions in `EVENTS`."""

_FAILED = (
    r"fail\w*|break ?downs?|broke\w*|corrective|cm|fault\w*|defect\w*|un(planned|scheduled)|"
    r"emergency|reactive|crack\w*|leak\w*|seiz\w*|burn(t|ed)|dead|died|death|worn out|claim\w*|"
    r"obsolete|discontinued|eol|off sale|ausfall|ausgefallen|panne"
)
# The first that fits counts, so a failure found at an inspection is a failure.
_WORDS = (
    (FAILURE, r"uncensored|not censored|not working|not running"),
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
        r"^(s|c|ok|good|active|current|on sale|in production)$",
    ),
    (FAILURE, r"^(f|repair(ed)?)$"),
)
_OBVIOUS = {"failed", "failure", "censored", "suspended", "running", "f", "s", "in service"}
_OBVIOUS |= {"planned replacement"}
_YES = dict.fromkeys(("1", "yes", "y", "true", "t", "x"), True)
_YES |= dict.fromkeys(("0", "no", "n", "false"), False)
_LEGEND = re.compile(r"(\w+)\s*[=:]\s*([^\W\d_][\w ]*?)(?=\s*(?:[,;/)\]]|\w+\s*[=:]|$))")


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:300])
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold()
    number = re.fullmatch(r"\s*(-?\d+)(?:[.,]0*)?\s*", text)
    return number[1] if number else " ".join(re.sub(r"[\W_]+", " ", text).split())


def _meaning(word: str) -> int | None:
    return next((code for code, words in _WORDS if re.search(rf"\b(?:{words})\b", word)), None)


def _coded_by(header: str, words: list[str]) -> dict[str, int]:
    """What codes such as 1 and 0 mean under this header, as far as it says."""
    legend = {_plain(code): _meaning(_plain(text)) for code, text in _LEGEND.findall(header)}
    known = {code: meaning for code, meaning in legend.items() if meaning is not None}
    rest = [word for word in words if word and word not in known]
    if known:
        opposite = RUNNING if FAILURE in known.values() else FAILURE
        return known | (dict.fromkeys(rest, opposite) if len(rest) == 1 else {})
    name = _plain(re.sub(r"[(\[].*", "", header))
    yes = FAILURE if re.fullmatch("(is )?(event|observed|event observed)", name) else _meaning(name)
    if yes not in (FAILURE, RUNNING):
        return {}
    answers = _YES | ({"f": False} if "t" in words else {})
    no = RUNNING if yes == FAILURE else FAILURE
    # A column that marks only one kind leaves the other empty.
    blank = {"": no} if set(words) <= {"", *(w for w in answers if answers[w])} else {}
    return {word: yes if said else no for word, said in answers.items()} | blank


def read_events(table: Table, options: ReadOptions, notes: list[str]) -> Array:
    """A code for each row of the column `status`."""
    codes, texts = pd.factorize(table.frame["status"])
    words, header = [_plain(text) for text in texts], table.mapping["status"]
    meanings = {word: _meaning(word) if word else BLANK for word in words}
    meanings |= _coded_by(header, words)
    if options.failed_value:
        meanings |= _as_told(table, options.failed_value, words, meanings)
    meanings |= {_plain(text): list(EVENTS).index(each) for text, each in options.events.items()}
    if unknown := [at for at, word in enumerate(words) if meanings[word] is None]:
        raise _question(table, [texts[at] for at in unknown], codes == unknown[0], {*words} - {""})
    events = np.array([meanings[word] for word in words])
    said = [
        f"{listing(map(quoted, texts[events == code]), 5)} as {meaning.lower()}"
        for code, meaning in enumerate(EVENTS.values())
        if code in events
    ]
    if said and not {*words} <= _OBVIOUS:
        notes.append(f"in column {quoted(header)}, read {'; '.join(said)}.")
    return events[codes]


def _as_told(
    table: Table, value: str, words: list[str], meanings: dict[str, int | None]
) -> dict[str, int]:
    told, others = _plain(value), {*words} - {"", _plain(value)}
    if told not in words and not {told, *others} <= {*_YES, "2"}:
        raise table.error(
            f"{table.source}, column {table.named('status')}: no row says {quoted(value)}, which "
            f"was given as the value for a failure. It holds {listing(map(quoted, words))}.",
            "status",
        )
    lone = len(others) == 1 and meanings[min(others)] in (None, FAILURE)
    return {told: FAILURE} | (dict.fromkeys(others, RUNNING) if lone else {})


def _question(table: Table, unknown: list[str], rows: Array, words: set[str]) -> AmbiguousInput:
    place = f"{table.source}, {rows_named(table.frame.index[rows].to_numpy())}"
    place += f", column {table.named('status')}"
    if len(words) <= 2 and {*map(_plain, unknown)} == words:
        values = sorted(words if len(words) == 2 or not words <= {"0", "1"} else {"0", "1"})
        text = f"does {listing(values, last='or')} mean that the unit failed? Tools differ on this."
        choices = {value: f"{value} is a failure" for value in values}
        return AmbiguousInput(f"{place}: {text}", "failed_value", choices, table.name)
    more = f" Next come {listing(map(quoted, unknown[1:]), 4)}." if unknown[1:] else ""
    text = f"{quoted(unknown[0])} is not a known status. What does it mean?{more}"
    question = AmbiguousInput(
        f"{place}: {text}", f"events.{_plain(unknown[0])}", EVENTS, table.name
    )
    question.column, question.row = "status", int(table.frame.index[rows][0])
    return question
