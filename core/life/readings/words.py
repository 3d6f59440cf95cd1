"""What the words of a status may mean, where no list knows them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.words import listing, plain_words
from ...tables.diagnostics import quoted
from ...tables.readings.survey import HINTED, YES_OR_NO, Profile, Survey
from ...tables.readings.weighing import Guess
from ...tables.spec import EVENTS, ReadOptions
from ..events import ANY_OTHER, BLANK, EMPTY, FAILURE, FOUND, RUNNING, VOID, meanings_of
from ..forms.groups import MODE_HEADERS

MOST_UNKNOWN = 5
CODINGS = (
    {"-1": "found", "0": "failure", "1": "running", "2": "failure"},
    {"0": "running", "1": "failure", "2": "found", "3": "failure"},
    {"l": "found", "r": "running", "i": "failure", "e": "failure"},
)
"""Ways to code left, right and interval censoring: SurPyval's, R's, and by initials."""


def meanings(column: Profile, options: ReadOptions) -> dict[str, int | None]:
    return meanings_of(column.words or column.levels[:2_000], column.header, options)


def events_in(column: Profile, options: ReadOptions, guess: Guess | None = None) -> Array:
    """Each row's code, with -2 for a word that is not known."""
    known = meanings(column, options.answering(guess.answers) if guess else options)
    codes = [known.get(plain_words(text)) for text in column.levels[:2_000]]
    padded = [-2 if code is None else code for code in codes] + [-2]
    return np.asarray(np.array(padded)[np.minimum(column.codes, len(codes))])


def oldest_word(column: Profile, ages: Profile) -> str | None:
    """The word of the several units that share the greatest age, as survivors often do."""
    oldest = column.codes[ages.values == np.nanmax(ages.values, initial=0)]
    return column.levels[oldest[0]] if len(oldest) > 1 and len({*oldest}) == 1 else None


def word_decisions(
    survey: Survey, column: Profile | None, form: str, ages: Profile | None = None
) -> list[list[Guess]]:
    """What the unknown words mean, and what an empty cell does. `form` is `ages`, `log`, or another
    in which an empty cell speaks for itself."""
    if column is None:
        return []
    options = survey.options
    known = meanings(column, options)
    sizes = np.bincount(column.codes)
    shown = {
        plain_words(column.levels[at]): column.levels[at]
        for at in np.argsort(-sizes, kind="stable")[:2_000]
    }
    unknown = [word for word in {**shown, **known} if known.get(word, 0) is None]
    blank = known.get("") == BLANK and form in ("ages", "log")
    found = []
    if unknown:
        codes, oldest = {*known.values()}, plain_words((ages and oldest_word(column, ages)) or "")
        failures, others = codes & {FAILURE, FOUND}, codes - {None, BLANK, FAILURE, FOUND, VOID}
        ways = _Unknown(
            column, unknown, form == "log", bool(failures), blank or bool(others), oldest
        ).guesses()
        found += [sorted(ways, key=lambda each: each.cost)[:24]]
    if blank:
        found.append(_for_empty(column, known, form))
    return found


def codings(survey: Survey, column: Profile, form: str, ages: Profile | None = None) -> list[Array]:
    """Each row's event, under the likeliest meanings of any unknown words."""
    guesses = [*word_decisions(survey, column, form, ages), [Guess()]][0][:4]
    events = (events_in(column, survey.options, each) for each in guesses)
    two_codes = column.is_flag or (len(column.words) == 2 and guesses[0].blind)
    # Of two codes in a log, the one that is no failure may as well say that all is well.
    return [np.where((each != FAILURE) & two_codes, RUNNING, each) for each in events]


def _for_empty(column: Profile, known: Mapping[str, int | None], form: str) -> list[Guess]:
    """Only under a cause of failure does an empty cell speak for itself."""
    likely = ["other", "planned", "failure"] if form == "log" else ["running", "void", "failure"]
    if form != "log" and RUNNING in known.values() and FAILURE not in known.values():
        likely = ["failure", "running"]
    sure = form != "log" and column.says(MODE_HEADERS) and RUNNING not in known.values()
    return [
        Guess(
            f"an empty cell under {column} is {EVENTS[event].lower()}",
            HINTED + (2.5 if sure else 1) * bool(at) + at / 10,
            {f"events.{EMPTY}": event},
            f"some cells under {column} are empty.",
            blind=not sure,
        )
        for at, event in enumerate(likely)
    ]


@dataclass(frozen=True)
class _Unknown:
    """The words of a status that nothing explains. No meaning for them is ever taken unasked."""

    column: Profile
    words: list[str]
    """The commonest first."""
    in_log: bool
    has_failures: bool
    has_others: bool
    """Whether any other cell is known to be a failure, and whether any is known to be none."""
    oldest: str

    @property
    def not_failures(self) -> tuple[str, ...]:
        return ("planned", "other") if self.in_log else ("running",)

    def guesses(self) -> Iterator[Guess]:
        if len(self.words) == 1 and (self.has_failures or self.has_others):
            yield from self.of_one_word()
            return
        for coding in () if self.in_log else CODINGS:
            events = {word: coding.get(word, "") for word in self.words}
            if all(events.values()) and "found" in events.values():
                yield self.guess(events, -0.1 if self.words[2:] or "l" in events else 0.5)
        named = self.words if len(self.words) <= MOST_UNKNOWN else [*self.words[:2], ANY_OTHER]
        for size in range(not self.has_failures, len(named) + 1):
            for failures in itertools.combinations(named, size):
                yield from self.with_failures(failures, [w for w in named if w not in failures])

    def of_one_word(self) -> Iterator[Guess]:
        fails = not self.has_failures or (self.has_others and not self.in_log)
        likely = [*["failure"] * fails, *self.not_failures, "failure", "planned"]
        events = dict.fromkeys(
            [*likely, "retired" if self.in_log else "found", "running", "void", "retired"]
        )
        return (self.guess({self.words[0]: event}, at / 10) for at, event in enumerate(events))

    def with_failures(self, failures: tuple[str, ...], others: list[str]) -> Iterator[Guess]:
        if not others and self.column.is_flag and self.words[1:]:
            return
        chosen, cost = dict.fromkeys(failures, "failure"), self.cost(failures, others)
        meanings = itertools.product(self.not_failures, repeat=len(others))
        splits = [dict(zip(others, each, strict=True)) for each in meanings]
        planned = [[*each.values()].count("planned") for each in splits]
        if failures and splits[1:] and self.words[2:]:
            # Most kinds of work renew nothing, and which do can wait for a second question.
            then = [
                self.guess(s, abs(n - 0.9) / 4 - HINTED)
                for s, n in zip(splits, planned, strict=True)
            ]
            yield replace(self.guess(chosen, cost), then=then)
            return
        order = np.argsort(np.multiply(planned, 1 if self.has_others else -1), kind="stable")
        yield from (
            self.guess(chosen | splits[at], cost + rank / 30) for rank, at in enumerate(order)
        )

    def cost(self, failures: tuple[str, ...], others: list[str]) -> float:
        rank = {word: at for at, word in enumerate([*self.words, ANY_OTHER])}
        if not others:
            causes = (self.has_others and not self.in_log) or self.column.says(MODE_HEADERS)
            cost = -0.2 if causes else 0.1
        elif len(others) == 1 and not (self.in_log or self.has_others):
            cost = 0.01 * rank[others[0]]
        else:
            # Several fault codes are commoner than several words for a survivor.
            cost = (
                0.6 * bool(failures[1:])
                + 0.15 * (not self.in_log)
                + 0.01 * sum(map(rank.__getitem__, failures))
            )
            cost += 0.2 * (self.has_failures and bool(failures))
        flags = {"1": False, "2": True} if {*self.words} == {"1", "2"} else YES_OR_NO
        marks_failures = not self.column.says("cens|cnsr|susp|surv|run|alive|ok")
        usual = all(
            (flags[w] == marks_failures) == (w in failures) for w in self.words if w in flags
        )
        return cost + 0.25 * (self.oldest in failures) + 0.3 * (not usual)

    def guess(self, events: Mapping[str, str], cost: float) -> Guess:
        written = {
            plain_words(text): quoted(text, 30)
            for text in self.column.words or self.column.levels[:50]
        }
        written[ANY_OTHER] = "any other word"
        said = [
            f"{listing((written.get(w, quoted(w)) for w in events if events[w] == event), 4, 'or')} "
            f"is {EVENTS[event].lower()}"
            for event in dict.fromkeys(events.values())
        ]
        answers = {f"events.{word}": event for word, event in events.items()}
        if [*events.values()] == ["failure", "running"] and not (
            self.has_failures or self.has_others
        ):
            said, answers = said[:1], {"failed_value": next(iter(events))}
        doubt = f"the words under {self.column} are not all known."
        return Guess(", ".join(said), HINTED + cost, answers, doubt, blind=True)
