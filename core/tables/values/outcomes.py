"""Pass or fail. Swapping the two turns every result upside down, so nothing here is guessed."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from ...base.words import listing
from ..diagnostics import MOST_LISTED, Field, quoted, rows_named
from ..grid import Cells
from .numbers import is_missing


def _meanings(true: str, false: str) -> dict[str, bool]:
    return dict.fromkeys(true.split(), True) | dict.fromkeys(false.split(), False)


_VERDICTS = _meanings(
    "pass passed p ok okay go success successful succeeded s good accept accepted survived "
    "working io bestanden conforme ✓ ✔",
    "fail failed f nok notok ko nogo ng failure unsuccessful bad reject rejected defect defective "
    "faulty broken dud nio notpassed nichtbestanden nonconforme ✗ ✘",
)
_ANSWERS = _meanings(
    "1 yes y true t ja j oui si sí wahr vrai verdadero",
    "0 no n false f nein non nee falsch faux falso",
)
_OPPOSITES = [
    set(pair.split("/"))
    for pair in (
        "pass/fail", "passed/failed", "p/f", "s/f", "ok/nok", "ok/notok", "ok/ng", "ok/ko",
        "ok/fail", "go/nogo", "success/failure", "success/fail", "good/bad", "accept/reject",
        "accepted/rejected", "io/nio", "1/0", "yes/no", "y/n", "true/false", "t/f", "ja/nein",
        "oui/non", "wahr/falsch", "vrai/faux",
    )
]  # fmt: skip
_UNDECIDED = re.compile(
    "retest.*|repeat|pending|inconclusive|invalid|void|skip(ped)?|abort(ed)?|no(t)?test(ed)?|"
    "untested|marginal|partial|maybe|cancell?ed"
)

_HEADER_WORDS = _meanings(
    "pass passed passes passing ok go success successful succeeded successes good accepted "
    "survived working works bestanden",
    "fail failed fails failing failure failures nok nogo ng defect defects defective fault faulty "
    "bad reject rejected broken cracked dud unsuccessful defekt ausgefallen ausfall",
)
_NEGATIONS = {"not", "non", "never", "without", "free", "nicht", "didnt"}
_FILLERS = {"is", "was", "has", "had", "did", "it", "the", "test", "unit", "item", "flag", "found"}
_LEGEND = re.compile(r"(\w+)\s*(?:=|:|for\b|if\b|means\b)\s*([^\W_]+(?:[ -][^\W\d_]+)?)")


def _word(text: str) -> str:
    """A cell without the case, spacing and punctuation that do not change its meaning."""
    text = unicodedata.normalize("NFKC", text).casefold().strip()
    if number := re.fullmatch(r"(-?\d+)[.,]0+", text):
        return number[1]
    return text if re.search(r"\d", text) else re.sub(r"[\s._!-]", "", text) or text


def _header_words(name: str) -> list[str]:
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold().replace("'", "")
    name = re.sub(r"\b(y(es)?/no?|1/0|0/1|t(rue)?/f(alse)?)\b", " ", name.replace("_", " "))
    name = re.sub(r"\bno[ -]go\b", "nogo", name)
    # `No failure` denies, but `No. failed` and `No failures` may count.
    name = re.sub(r"\bno (failure|defect|fault)\b", r"not \1", name)
    return [word for word in re.findall(r"[^\W_]+|[!¬~]", name) if word not in _FILLERS]


def names_an_outcome(name: str) -> bool:
    """Whether a header says nothing but pass or fail, as `Not failed` and `Pass/fail` do."""
    words = set(_header_words(name)) - _NEGATIONS - {"or"}
    return words == {"p", "f"} or (bool(words) and words <= _HEADER_WORDS.keys())


def yes_is_a_pass(header: str) -> bool | None:
    """What `yes` means under a header. None unless every word of it is understood."""
    header = re.sub(r" \(column [A-Z]+\)$", "", header[:200])
    stated = _plain_meaning(_LEGEND.sub(" ", header))
    meanings = set()
    for code, meaning in _LEGEND.findall(header):
        answer, passes = _ANSWERS.get(_word(code)), _plain_meaning(meaning)
        if passes is None and stated is not None and _word(meaning) in _ANSWERS:
            passes = _ANSWERS[_word(meaning)] == stated
        if answer is None or passes is None:
            return None
        meanings.add(answer == passes)
    if not meanings:
        return stated
    return meanings.pop() if len(meanings) == 1 else None


def _plain_meaning(name: str) -> bool | None:
    words = _header_words(name)
    telling = [word for word in words if word not in _NEGATIONS]
    if len(telling) != 1 or telling[0] not in _HEADER_WORDS or len(words) > 2:
        return None
    return _HEADER_WORDS[telling[0]] == (len(words) == 1)


def void_tests(cells: Cells) -> np.ndarray:
    """Which cells say that the test gave no result, as when the rig and not the unit failed."""
    texts, codes = cells.distinct()
    return np.array([_word(text) in ("notest", "nottested") for text in texts], bool)[codes]


def read_outcomes(field: Field, pass_value: str | None) -> np.ndarray:
    """True for a pass. An outcome is never blank."""
    texts, codes = field.cells.distinct()
    words = ["" if is_missing(text) else _word(text) for text in texts]
    # Counting each of a few texts is quicker than one pass that counts them all.
    few = len(texts) <= 4
    counts = (
        [np.count_nonzero(codes == i) for i in range(len(texts))] if few else np.bincount(codes)
    )
    rows: dict[str, int] = {}
    spelling: dict[str, str] = {}
    for word, text, times in zip(words, texts, map(int, counts), strict=True):
        if word:
            rows[word] = rows.get(word, 0) + times
            spelling.setdefault(word, text)

    if pass_value is not None and pass_value.strip():
        meanings = _as_told(field, pass_value, rows, spelling)
    else:
        meanings = _as_written(field, rows, spelling)
    if meanings is None:
        return np.zeros(len(codes), bool)

    if "" in words:
        field.reject(np.array([not word for word in words])[codes], "gives no outcome")
    for passes, meaning in ((True, "a pass"), (False, "a failure")):
        alike = [quoted(spelling[word]) for word in rows if meanings.get(word) is passes]
        if len(alike) > 1:
            field.note(f"{listing(alike)} were each read as {meaning}")
    strangers = [word for word in rows if word not in meanings]
    for word in strangers[:MOST_LISTED]:
        where = field.rows[np.array([other == word for other in words])[codes]]
        field.diagnostics.problem(
            where[0],
            f"{rows_named(where)}, column {quoted(field.header)}: {quoted(spelling[word])} is "
            "neither a pass nor a failure. Correct it or remove the row.",
        )
    field.diagnostics.unlisted += len(strangers[MOST_LISTED:])
    return np.array([meanings.get(word, False) for word in words]).take(codes)


def _vocabulary(rows: dict[str, int]) -> dict[str, bool]:
    """Verdicts or answers, whichever covers more rows. `F` belongs to both."""
    return max(_VERDICTS, _ANSWERS, key=lambda known: sum(rows[w] for w in rows if w in known))


def _as_written(field: Field, rows: dict[str, int], spelling: dict[str, str]) -> dict[str, bool]:
    vocabulary = _vocabulary(rows)
    known = [word for word in rows if word in vocabulary]
    yes_passes = yes_is_a_pass(field.header)
    if vocabulary is _VERDICTS and known and (known != ["f"] or yes_passes):
        return _VERDICTS
    if vocabulary is _ANSWERS and yes_passes is not None:
        meanings = {word: answer == yes_passes for word, answer in _ANSWERS.items()}
        if passes := [quoted(spelling[word]) for word in known if meanings[word]]:
            field.note(f"{listing(passes)} was read as a pass")
        else:
            field.note(f"{quoted(spelling[known[0]])} was read as a failure")
        return meanings

    offered = known or [word for word in rows if not _UNDECIDED.fullmatch(word)]
    if not offered or (not known and len(offered) != 2):
        return {}
    choices = {spelling[word]: f"{spelling[word]} is a pass" for word in offered}
    if len(offered) == 1:
        opposite = next((pair - {offered[0]} for pair in _OPPOSITES if offered[0] in pair), set())
        choices |= dict.fromkeys(opposite, f"{spelling[offered[0]]} is a failure")
    first = min(
        position
        for position in np.unique(field.cells.distinct()[1], return_index=True)[1]
        if _word(field.cells[position]) in offered
    )
    raise field.question(
        first,
        "could be a pass or a failure, and the header does not say. Which value means a pass?",
        "pass_value",
        choices,
    )


def _as_told(
    field: Field, pass_value: str, rows: dict[str, int], spelling: dict[str, str]
) -> dict[str, bool] | None:
    told = _word(pass_value)
    if told not in rows and not any({told, word} in _OPPOSITES for word in rows):
        found = listing(map(quoted, spelling.values())) or "nothing"
        field.reject_column(f"the pass value {quoted(pass_value)} is not there. It holds {found}")
        return None
    others = {word: n for word, n in rows.items() if word != told}
    vocabularies = [known for known in (_vocabulary(others), _VERDICTS, _ANSWERS) if told in known]
    if not vocabularies:
        decided = [word for word in others if not _UNDECIDED.fullmatch(word)]
        failures = [word for word in decided if _VERDICTS.get(word) is False]
        if len(decided) == 1 and decided[0] not in _VERDICTS:
            failures = decided
        return {told: True} | dict.fromkeys(failures, False)
    vocabulary = vocabularies[0]
    usual = yes_is_a_pass(field.header) if vocabulary is _ANSWERS else True
    if usual is not None and vocabulary[told] != usual:
        field.note(f"{quoted(pass_value)} was read as a pass, as set, though it suggests a failure")
    return {word: meaning == vocabulary[told] for word, meaning in vocabulary.items()}
