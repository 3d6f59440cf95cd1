"""Which column says what happened, and what its words may mean."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.words import listing, plain_words
from ...tables.diagnostics import quoted
from ...tables.readings.states import states_in
from ...tables.readings.survey import HINTED, OVERRULING, YES_OR_NO, Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, WRONG, Guess
from ...tables.spec import EVENTS, ReadOptions
from ..events import ANY_OTHER, BLANK, EMPTY, FAILURE, FOUND, RUNNING, VOID, meanings_of
from ..forms.groups import MODE_HEADERS, are_modes
from .roles import Columns, is_trait

STATUS = r"status|state\b|event|cens|result|outcome|verdict|condition|flag|indicator|code|type|kind|cat|class"
LABELS, NEVER = 4.0, np.inf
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
    if column.kind == "number" and np.nanmax(column.values) > 3 and not column.says(STATUS):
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
        or column.says(f"{STATUS}|{MODE_HEADERS}")
        or (ages and _censors(column, ages))
    ):
        return 1.0
    return 1.5 if len(column.words) == 2 else 3.0


def _are_labels(words: list[str]) -> bool:
    """Such as A, B and C, or Line 1 and Line 2."""
    if len(words) > 1 and sorted(map(str.upper, words)) == [*"ABCDEFGH"[: len(words)]]:
        return True
    stems = {re.sub(r"\d+|\b\w\b", "", word).strip() for word in words}
    return len(words) > len(stems) == 1 and len(words[0]) > 1


def _censors(column: Profile, ages: Profile) -> str | None:
    """The word of the several units that share the greatest age, as survivors often do."""
    oldest = column.codes[ages.values == np.nanmax(ages.values, initial=0)]
    return column.levels[oldest[0]] if len(oldest) > 1 and len({*oldest}) == 1 else None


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
        if least > (1 if ages and ages.says("fail|ttf|life") else 1.5)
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
        survivor = plain_words((ages and _censors(column, ages)) or "")
        ways = _ways(column, known, unknown, form, survivor, blank)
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
    def meaning(event: str, cost: float) -> Guess:
        said = f"an empty cell under {column} is {EVENTS[event].lower()}"
        return Guess(said, cost, {f"events.{EMPTY}": event})

    if form == "log":
        return [meaning("other", DOUBTFUL), meaning("planned", 2.2), meaning("failure", 2.4)]
    if RUNNING in known.values() and FAILURE not in known.values():
        return [meaning("failure", DOUBTFUL), meaning("running", 2.5)]
    sure = column.says(MODE_HEADERS) and RUNNING not in known.values()
    return [
        meaning("running", 0.5 if sure else DOUBTFUL),
        meaning("failure", 3),
        meaning("void", 2.9),
    ]


def _ways(
    column: Profile,
    known: Mapping[str, int | None],
    unknown: list[str],
    form: str,
    survivor: str,
    blank: bool,
) -> Iterator[Guess]:
    """None of them is sure enough to be taken unasked."""
    written = {plain_words(text): text for text in column.words or column.levels[:2_000]}
    has_failures = bool({FAILURE, FOUND} & {*known.values()})
    has_others = blank or bool({*known.values()} - {None, BLANK, FAILURE, FOUND, VOID})
    rest = ("planned", "other") if form == "log" else ("running",)

    def guess(events: Mapping[str, str], cost: float) -> Guess:
        by_event: dict[str, list[str]] = {}
        for word, event in events.items():
            by_event.setdefault(event, []).append(
                "any other word" if word == ANY_OTHER else quoted(written.get(word, word), 30)
            )
        said = [f"{listing(w, 4, 'or')} is {EVENTS[e].lower()}" for e, w in by_event.items()]
        answers = {f"events.{word}": event for word, event in events.items()}
        if (
            not (has_failures or has_others)
            and [*by_event] == ["failure", "running"]
            and len(events) == 2
        ):
            said, answers = said[:1], {"failed_value": next(iter(events))}
        doubt = f"the words under {column} are not all known."
        return Guess(", ".join(said), HINTED + cost, answers, doubt, blind=True)

    def odds(failures: Iterable[str]) -> float:
        """What speaks against these being the failures."""
        chosen = {*failures}
        flags = {word: YES_OR_NO.get(word) for word in unknown}
        wanted = not column.says("cens|susp|surv|run|alive|ok")
        against = any(
            said is not None and (said == wanted) != (w in chosen) for w, said in flags.items()
        )
        return 0.5 * (survivor in chosen) + 0.3 * against + 0.01 * sum(map(unknown.index, chosen))

    if len(unknown) == 1 and (has_failures or has_others):
        likely = [*rest, "failure"] if not has_others else ["failure", *rest]
        likely = (
            ["failure", *rest]
            if not has_failures
            else [*rest, "failure"]
            if form == "log"
            else likely
        )
        for at, event in enumerate(
            dict.fromkeys(
                [
                    *likely,
                    "planned",
                    "found" if form != "log" else "retired",
                    "running",
                    "void",
                    "retired",
                ]
            )
        ):
            yield guess({unknown[0]: event}, at / 10)
        return
    for coding in (each for each in CODINGS if {*unknown} <= each.keys() and form != "log"):
        if "found" in (events := {word: coding[word] for word in unknown}).values():
            yield guess(events, -0.1 if len(unknown) > 2 or "l" in unknown else 0.5)
    named = unknown if len(unknown) <= MOST_UNKNOWN else [*unknown[:2], ANY_OTHER]
    unknown = [*unknown, ANY_OTHER]
    for size in range(not has_failures, len(named) + 1):
        for failures in itertools.combinations(named, size):
            others = [word for word in named if word not in failures]
            everything = not others
            if everything and column.is_flag and len(named) > 1:
                continue
            if everything:
                cost = -0.2 if (has_others and form != "log") or column.says(MODE_HEADERS) else 0.1
            elif form != "log" and len(others) == 1 and not has_others:
                cost = 0.01 * (named.index(others[0]) - sum(map(named.index, failures)))
            else:
                # Several fault codes are commoner than several words for a survivor.
                cost = 0.6 * (size > 1) + 0.15 * (form != "log") + 0.2 * (has_failures and size > 0)
            chosen, cost = dict.fromkeys(failures, "failure"), cost + odds(failures)
            splits = [
                dict(zip(others, e, strict=True))
                for e in itertools.product(rest, repeat=len(others))
            ]
            if len(splits) == 1 or not failures or len(named) == 2:
                ranked = sorted(
                    splits,
                    key=lambda each: [*each.values()].count("planned") * (1 if has_others else -1),
                )
                yield from (guess(chosen | each, cost + at / 30) for at, each in enumerate(ranked))
                continue
            # Most kinds of work renew nothing.
            planned = ([*each.values()].count("planned") for each in splits)
            then = [
                guess(each, abs(n - 0.9) / 4 - HINTED)
                for each, n in zip(splits, planned, strict=True)
            ]
            yield replace(guess(chosen, cost), then=then)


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
