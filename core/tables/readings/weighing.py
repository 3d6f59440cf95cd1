"""Weighs the readings of a whole file, and goes ahead with one or asks which is right.

A reading is a set of reading options, so whatever is worked out here could have been typed, and
each choice of a question can be. Its cost is about minus the logarithm of its odds: nothing for what
a header or the user says, a little for what only the values show, and more for a column that it
leaves unexplained or a result that makes no sense. The headers' own reading is taken at once if it
costs nothing, so that an ordinary file is neither slowed down nor asked about.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...base.errors import AmbiguousInput, InputError, UnusableRows, message_of
from ...base.questions import MOST_CHOICES, Choice
from ...base.words import count, sentence
from ..layout.matching import candidates
from ..spec import ReadOptions, Table
from .survey import Profile, Survey

RIVAL, PLAUSIBLE = 2.0, 3.0
"""A reading this near to the best forces a question, and one this near is among its choices."""
UNSURE = 2.0
"""From this cost, even a reading with no rival has to be confirmed."""
DOUBTFUL, WRONG = 2.0, 5.0
"""The costs of a sign against a reading."""
MOST_LAYOUTS, MOST_ATTEMPTS = 14, (8, 48)
HOPELESS = 7.0
"""No reading that costs this much is worth a question."""
SPELLING = ("decimal", "date_order", "units")
"""Questions about cells, which no reading of the whole can settle."""


@dataclass(frozen=True)
class Guess:
    """One decision about a file."""

    words: str = ""
    """How a choice puts it, such as "'Number' counts the units"."""
    cost: float = 0.0
    answers: Mapping[str, Any] = field(default_factory=dict)
    doubt: str = ""
    """What speaks against it."""
    then: Sequence[Guess] = ()
    """A further decision that this one leaves open."""
    blind: bool = False
    """Nothing in the file backs it, so it is never taken unasked."""


def worst(signs: Iterable[Guess]) -> Guess:
    return max(signs, key=lambda each: each.cost, default=Guess())


def unread_column(
    role: str, found: Sequence[Profile], what: str, without: str, does: str
) -> list[Guess]:
    """The decision whether a column that no header names has a role, such as saying `what`."""
    if not found:
        return []
    doubt, key = f"column {found[0]} was not read, and may say {what}.", f"columns.{role}"
    ways = (
        Guess(f"{each} {does}", 0.75 + at / 10, {key: each.header})
        for at, each in enumerate(found[:3])
    )
    return [Guess(without, DOUBTFUL + 0.25, {key: ""}, doubt), *ways]


@dataclass(frozen=True)
class Layout:
    """Which column is which, and the decisions that then remain."""

    columns: Mapping[str, Profile]
    guess: Guess
    decisions: Callable[[], Sequence[Sequence[Guess]]] = tuple
    """In the order in which to ask. Each is empty, or starts with what the reader does unless told."""
    as_headed: bool = False

    @property
    def open_decisions(self) -> list[Sequence[Guess]]:
        return [each for each in self.decisions() if each]


@dataclass(frozen=True)
class Interpreter:
    """What the weighing needs to know of one kind of table."""

    layouts: Callable[[Survey], Iterable[Layout]]
    """The headers' own comes first, if they give one. The rest are asked for only in a doubt."""
    figures: Callable[[Table], tuple[Sequence[float], Sequence[float]]]
    """Counts and sums. Readings with equal counts and nearly equal sums give the same answer."""
    meaning: Callable[[Table], str]
    """A few words on what a reading comes to, such as "7 failures, typical life 320 days"."""
    contents: Callable[[Table], str] | None = None
    """What a table holds, for the sentence on what was understood."""
    sense: Callable[[Table], Guess] = lambda table: Guess()
    """The cost of whatever is odd about a result."""
    released: Callable[[Table, ReadOptions], Table] | None = None
    """The spec's `derive` as it was for studies of format 2, which saved no copy of their tables."""


@dataclass(frozen=True, eq=False)
class _Reading:
    layout: Layout
    guesses: tuple[Guess, ...]
    """The layout's own comes first."""
    table: Table | None = None

    @property
    def cost(self) -> float:
        return sum(each.cost for each in self.guesses)

    def answers(self, depth: int | None = None) -> dict[str, Any]:
        """Those of the first `depth` guesses, with every column that has a role."""
        columns = {f"columns.{role}": each.header for role, each in self.layout.columns.items()}
        guesses = self.guesses[:depth]
        return columns | {key: value for each in guesses for key, value in each.answers.items()}

    def allows(self, answers: Mapping[str, Any]) -> bool:
        own = self.answers()
        return all(
            own.get(k, "" if k.startswith("columns.") else v) == v for k, v in answers.items()
        )

    def words(self, depth: int | None = None) -> list[str]:
        return [each.words for each in self.guesses[:depth] if each.words]


def weighed(survey: Survey, source: str, attempt: Callable[[ReadOptions], Table]) -> Table:
    """`attempt` reads the file with the options that it is given."""
    return _Weighing(survey, source, attempt).table()


class _Weighing:
    def __init__(self, survey: Survey, source: str, attempt: Callable[[ReadOptions], Table]):
        assert survey.spec.interpreter
        self.survey, self.source, self.read = survey, source, attempt
        self.tables: dict[str, Table] = {}
        self.kind: Interpreter = survey.spec.interpreter
        self.tried: list[_Reading] = []
        self.headed = False

    def table(self) -> Table:
        layouts = iter(self.kind.layouts(self.survey))
        first, plain, refusal = list(itertools.islice(layouts, 1)), None, None
        signs: list[Guess] = []
        self.headed = any(each.as_headed for each in first)
        try:
            plain = self.attempt(self.survey.options)
        except InputError as error:
            if _is_spelling(error):
                raise
            refusal = error
        if plain is not None:
            signs.append(self.kind.sense(plain))
            for layout in (each for each in first if each.as_headed):
                signs += [layout.guess, *(each[0] for each in layout.open_decisions)]
            if not any(each.cost for each in signs):
                return plain
        doubts = [each.doubt for each in sorted(signs, key=lambda each: -each.cost) if each.doubt]
        found = self.evaluated([*first, *layouts])
        if not found:
            if refusal:
                raise refusal
            assert plain is not None
            return self.noting(plain, doubts)
        best = found[0]
        assert best.table is not None
        if not any(each.cost < best.cost + RIVAL for each in found[1:]):
            if plain is not None and self.alike(plain, best.table):
                return plain
            if best.cost < UNSURE and not any(each.blind for each in best.guesses):
                said = [f"its values show that {', and that '.join(best.words())}."]
                return self.noting(best.table, said if best.words() else [])
        raise self.question(found, plain, refusal, doubts)

    def attempt(self, options: ReadOptions) -> Table:
        if (key := options.model_dump_json()) not in self.tables:
            self.tables[key] = self.read(options)
        return self.tables[key]

    def noting(self, table: Table, notes: Iterable[str]) -> Table:
        return replace(table, notes=(*(f"{self.source}: {each}" for each in notes), *table.notes))

    def alike(self, one: Table, other: Table) -> bool:
        (counts, sums), (other_counts, other_sums) = map(self.kind.figures, (one, other))
        return list(counts) == list(other_counts) and np.allclose(sums, other_sums, rtol=0.02)

    def offered(
        self, found: list[_Reading], plain: Table | None
    ) -> list[tuple[int | None, _Reading]]:
        """Each with the number of its guesses that a choice of it settles, or None for all.

        With too many to list, some choices stand for several, which the next question tells apart.
        """
        branches = [(0, [each for each in found if each.cost < found[0].cost + PLAUSIBLE])]
        closed: list[tuple[int, list[_Reading]]] = []
        while branches:
            depth, members = branches.pop(0)
            parts: dict[str, list[_Reading]] = {}
            for each in members:
                parts.setdefault(repr(each.answers(depth + 1)), []).append(each)
            fits = len(closed) + len(branches) + len(parts) <= MOST_CHOICES
            settles = depth and self.pinned(members[0], depth) and (closed or branches)
            if members[1:] and depth <= len(members[0].guesses) and (fits or not settles):
                branches += [(depth + 1, each) for each in parts.values()]
                branches.sort(key=lambda branch: branch[1][0].cost)
            else:
                closed.append((depth, members))
        closed.sort(key=lambda branch: branch[1][0].cost)
        leaders = [
            (d if m[1:] and m[1].cost < m[0].cost + RIVAL else None, m[0]) for d, m in closed
        ]
        leaders = leaders[:MOST_CHOICES]
        # What the headers say stays a choice, however far behind it is.
        own = [
            each
            for each in found
            if (each.table and self.alike(each.table, plain) if plain else each.layout.as_headed)
        ]
        if own and not any(
            own[0].allows(self.pinned(each, depth)) if depth else each is own[0]
            for depth, each in leaders
        ):
            leaders = [*leaders[: MOST_CHOICES - 1], (None, own[0])]
        return leaders

    def readings(self, layouts: Sequence[Layout]) -> Iterator[_Reading]:
        ranked = sorted(layouts, key=lambda each: (not each.as_headed, each.guess.cost))
        for layout in ranked[:MOST_LAYOUTS]:
            for paths in itertools.product(*map(_paths, layout.open_decisions)):
                reading = _Reading(layout, (layout.guess, *itertools.chain(*paths)))
                if self.obeys_the_user(reading):
                    yield reading

    def obeys_the_user(self, reading: _Reading) -> bool:
        named, chosen = self.survey.named, self.survey.options.columns
        columns = {f"columns.{role}": named.get(role, [""])[0] for role in chosen}
        rest = {key: self.given(key) for key in reading.answers() if not key.startswith("columns.")}
        said = {key: value for key, value in rest.items() if value is not None}
        return reading.allows(said) and (reading.layout.as_headed or reading.allows(columns))

    def given(self, key: str) -> Any:
        option, _, name = key.partition(".")
        value = getattr(self.survey.options, option)
        return value.get(name) if name else value

    def evaluated(self, layouts: Sequence[Layout]) -> list[_Reading]:
        """Those that can be read, cheapest first, with one for each answer."""
        order = itertools.count()
        waiting = [(each.cost, next(order), each) for each in self.readings(layouts)]
        heapq.heapify(waiting)
        size = len(next(iter(self.survey.cells.values())))
        found = self.tried
        left, least = int(np.clip(1e6 // (size * len(self.survey.cells)), *MOST_ATTEMPTS)), np.inf
        while waiting:
            cost, _, reading = heapq.heappop(waiting)
            if (left <= 0 or cost >= min(least + PLAUSIBLE, HOPELESS)) and not _is_plain(reading):
                continue
            left -= 1
            try:
                table = self.attempt(self.survey.options.answering(self.pinned(reading)))
            except InputError as error:
                if _is_spelling(error) and not found:
                    raise
                for guess in _ways_past(error, size, reading.answers()):
                    further = replace(reading, guesses=(*reading.guesses, guess))
                    heapq.heappush(waiting, (further.cost, next(order), further))
                continue
            found.append(
                _Reading(reading.layout, (*reading.guesses, self.kind.sense(table)), table)
            )
            least = min(least, found[-1].cost)
        distinct: list[_Reading] = []
        for each in sorted(found, key=lambda each: each.cost):
            assert each.table is not None
            if not any(other.table and self.alike(each.table, other.table) for other in distinct):
                distinct.append(each)
        return distinct

    def pinned(
        self, reading: _Reading, depth: int | None = None, rivals: Sequence[_Reading] = ()
    ) -> dict[str, Any]:
        """The fewest answers that give this reading and rule out its `rivals`."""
        survey, wanted = self.survey, reading.answers(depth)
        headed = {f"columns.{role}": each.header for role, each in survey.headed.items()}
        pins = {key: value for key, value in wanted.items() if headed.get(key) != value}
        pins |= {
            key: value for each in reading.guesses[:depth] for key, value in each.answers.items()
        }
        for rival in (each for each in rivals if each.allows(pins)):
            theirs = rival.answers(depth)
            roles = (key for key in (*wanted, *theirs) if key.startswith("columns."))
            if key := next((k for k in roles if wanted.get(k, "") != theirs.get(k, "")), None):
                pins[key] = wanted.get(key, "")
        # A header keeps or takes a role that the reading does not give it, unless that is barred.
        while not reading.layout.as_headed or pins.keys() - wanted.keys():
            chosen = survey.options.answering(pins).columns
            found = candidates(list(survey.cells), survey.spec, chosen, survey.cells)
            keys = {f"columns.{role}": h for role, h in found.items() if role not in chosen}
            astray = [key for key, headers in keys.items() if headers != [wanted.get(key)]]
            if not astray:
                break
            pins |= {key: wanted.get(key, "") for key in astray}
        return {key: value for key, value in pins.items() if self.given(key) != value}

    def question(
        self,
        found: list[_Reading],
        plain: Table | None,
        refusal: InputError | None,
        doubts: list[str],
    ) -> InputError:
        offered, choices = self.offered(found, plain), []
        shared = set.intersection(*({*each.words(depth)} for depth, each in offered))
        for depth, each in offered:
            assert each.table is not None
            own = [w for w in each.words(depth) if w not in shared] or each.words(depth)[-1:]
            words = sentence("; ".join(own) or "as its headers say")
            rivals = [r for r in self.tried if r.table and not self.alike(r.table, each.table)]
            label = f"{words}: {self.kind.meaning(each.table)}"
            choices.append(Choice(label, self.pinned(each, depth, rivals)))
        # A refusal is beside the point if the headers misled the reader into it, and names no option.
        near = (each for each in found if each.cost < found[0].cost + RIVAL)
        apt = refusal and (any(r.layout.as_headed for r in near) or message_of(refusal).mentions)
        if refusal and (refusal.offered or (self.headed and apt)):
            refusal.offered = tuple(choices)
            return refusal
        doubts = doubts or [each.doubt for each in found[0].guesses if each.doubt]
        doubt = doubts[0] if doubts else "its headers do not say what it holds."
        ask = "Which reading is right?" if choices[1:] else "Is this reading right?"
        text = f"{self.source}: {doubt} {ask}"
        return AmbiguousInput.offering(text, choices, self.survey.spec.name)


def _paths(decision: Sequence[Guess]) -> list[tuple[Guess, ...]]:
    return [(each, *rest) for each in decision for rest in (_paths(each.then) or [()])]


def _is_plain(reading: _Reading) -> bool:
    if not reading.layout.as_headed:
        return False
    return list(reading.guesses[1:]) == [each[0] for each in reading.layout.open_decisions]


def _is_spelling(error: InputError) -> bool:
    return isinstance(error, AmbiguousInput) and error.key.partition(".")[0] in SPELLING


def _ways_past(error: InputError, size: int, answered: Mapping[str, Any]) -> Iterator[Guess]:
    """None of them is ever taken unasked."""
    doubt = str(message_of(error)).splitlines()[0].partition(": ")[2]
    if not isinstance(error, AmbiguousInput) or _is_spelling(error):
        for at, choice in enumerate(error.offered):
            if choice.reading.keys().isdisjoint(answered):
                yield Guess(choice.label, UNSURE + at / 10, choice.reading, doubt)
    if isinstance(error, UnusableRows) and error.rows and "set_aside" not in answered:
        rows = len({*error.rows})
        words = f"go on without the {count(rows, 'row')} that cannot be used"
        # One slip of the pen says nothing against a reading, however short the file is.
        yield Guess(words, UNSURE + 0.05 + 4 * (rows - 1) / size, {"set_aside": True}, doubt)
