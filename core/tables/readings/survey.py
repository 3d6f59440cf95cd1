"""What each column of a file looks like, before anything is read from it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ...base.arrays import Array
from ...base.words import plain_words
from ..diagnostics import quoted
from ..grid import Cells
from ..layout.matching import candidates
from ..spec import ReadOptions, TableSpec
from ..values.dates import iso_dates, mostly_dates, only_years, written_dates
from ..values.numbers import OPEN_BOUND, is_missing, mostly_numbers, read_numbers, without_sides
from ..values.unit_parser import in_header
from ..values.units import Unit

ROWS = 20_000
"""Patterns are looked for in the first rows, so that a long file costs no more than this."""
FEW_WORDS, MOST_TRIED = 40, 4
HINTED, UNHINTED, ONE_OF_SEVERAL, OVERRULING = 0.25, 1.0, 0.5, 3.0
"""What it costs to give a role to a column that is not headed for it."""
YES_OR_NO = dict.fromkeys(("1", "yes", "y", "true", "t", "x", "ja", "oui"), True)
YES_OR_NO |= dict.fromkeys(("0", "no", "n", "false", "nein", "non"), False)


@dataclass(frozen=True, eq=False)
class Profile:
    """One column. Its arrays cover the rows that are surveyed."""

    header: str
    whole: Cells
    options: ReadOptions
    headed_as_date: bool

    def __str__(self) -> str:
        return quoted(self.header)

    @cached_property
    def name(self) -> str:
        return plain_words(self.header)

    def says(self, hints: str) -> bool:
        """Whether a word of the header starts with one of the `hints`, a regular expression."""
        return bool(re.search(rf"\b(?:{hints})", self.name))

    @cached_property
    def unit(self) -> Unit:
        return in_header(self.header).unit

    @cached_property
    def cells(self) -> Cells:
        return without_sides(self.whole.take(slice(0, ROWS)))[0]

    @cached_property
    def kind(self) -> Literal["date", "number", "text", "empty"]:
        cells = self.cells.take(np.flatnonzero(self.cells.filled())[:60])
        sample = [text for text in cells.sample() if not OPEN_BOUND.fullmatch(text)]
        if not any(not is_missing(text) for text in sample):
            return "empty"
        dated = self.headed_as_date or self.says("date|datum|fecha")
        if mostly_dates(sample, serials=dated or not mostly_numbers(sample)):
            return "date"
        if only_years(sample) and (dated or self.says(r"year\b|built|made")):
            return "date"
        return "number" if mostly_numbers(sample) else "text"

    @cached_property
    def _distinct(self) -> tuple[list[str], Array]:
        return self.cells.distinct()

    @property
    def codes(self) -> Array:
        """Each row's place among the `levels`."""
        return self._distinct[1]

    @property
    def levels(self) -> list[str]:
        return self._distinct[0]

    @cached_property
    def words(self) -> list[str]:
        """The distinct cells of the whole column, or none if it has many."""
        if len(self.levels) > FEW_WORDS:
            return []
        return self.levels if len(self.whole) <= ROWS else self.whole.distinct()[0]

    @cached_property
    def is_flag(self) -> bool:
        words = {plain_words(word) for word in self.words} - {""}
        return bool(words) and (words <= {*YES_OR_NO} or words == {"t", "f"})

    @cached_property
    def values(self) -> Array:
        """Numbers, or days since 1970, with NaN where a cell has neither."""
        if self.kind != "date":
            found = read_numbers(self.cells, self.options.decimal, lambda *_: ".").values
            return np.asarray(found)
        dates = iso_dates(self.cells)
        dates = self._written_dates()[self.codes] if dates is None else dates
        return np.asarray((dates - np.datetime64(0, "s")) / np.timedelta64(1, "D"))

    def _written_dates(self) -> Array:
        texts = self.levels
        if only_years(texts):
            texts = ["" if is_missing(text) else f"{text[:4]}-01-01" for text in texts]
        written = written_dates(texts, serials=True)
        proven: str = next((each.order for each in written if each and each.order), "dmy")
        order = self.options.date_order or proven
        return np.array([each and getattr(each, order) for each in written], "datetime64[s]")

    @cached_property
    def given(self) -> Array:
        return self.cells.filled() if self.kind == "text" else ~np.isnan(self.values)

    def median(self, since: Profile | None = None) -> float:
        """Of its values, or of how far they exceed another column's. NaN if there are none."""
        found = self.values - since.values if since else self.values
        return np.nan if np.isnan(found).all() else float(np.nanmedian(found))

    @cached_property
    def is_whole(self) -> bool:
        """Whether it could count things."""
        known = self.values[self.given] if self.kind == "number" else np.array([-1])
        return bool(((known >= 0) & (known % 1 == 0)).all())

    @cached_property
    def is_unique(self) -> bool:
        return len(self.levels) == len(self.cells) and "" not in self.levels

    @cached_property
    def numbers_the_rows(self) -> bool:
        return self.is_whole and len(self.cells) > 3 and bool((np.diff(self.values) == 1).all())


@dataclass(frozen=True, eq=False)
class Survey:
    spec: TableSpec
    options: ReadOptions
    cells: Mapping[str, Cells]

    @cached_property
    def named(self) -> dict[str, list[str]]:
        """By role: the headers that the user chose, or that fit it best."""
        return candidates(list(self.cells), self.spec, self.options.columns, self.cells)

    @cached_property
    def columns(self) -> dict[str, Profile]:
        roles = (column.name for column in self.spec.columns if column.kind == "date")
        dates = {header for role in roles for header in self.named.get(role, ())}
        return {h: Profile(h, cells, self.options, h in dates) for h, cells in self.cells.items()}

    @cached_property
    def headed(self) -> dict[str, Profile]:
        """By role: the column that the headers alone give it."""
        found = {role: self.columns[headers[0]] for role, headers in self.named.items()}
        return {role: each for role, each in found.items() if len(self.named[role]) == 1}

    @property
    def rows(self) -> int:
        return min(len(next(iter(self.cells.values()))), ROWS)

    def is_answered(self, *roles: str) -> bool:
        return any(role in self.options.columns for role in roles)

    def free(self, *kinds: str, beside: Iterable[Profile | None] = ()) -> list[Profile]:
        """The columns of these kinds, less those `beside` and any that the user gave a role."""
        chosen = (each for role, each in self.headed.items() if self.is_answered(role))
        taken = {*beside, *chosen}
        return [each for each in self.columns.values() if each not in taken and each.kind in kinds]

    def for_role(
        self, role: str, pool: Iterable[Profile], hints: str, *, sound: bool = True
    ) -> list[tuple[Profile, float]]:
        """The likeliest columns for a role, with their costs. One that is headed for it is hard
        to overrule, if it is `sound`."""
        named = [self.columns[header] for header in self.named.get(role, ())]
        if self.is_answered(role):
            return [(each, 0.0) for each in named]
        others = [each for each in pool if each not in named]
        several = len(others) + len(named) > 1
        extra = OVERRULING if named and sound else 0
        found = [(each, 0.0) for each in named] + [
            (each, extra + (HINTED if each.says(hints) else UNHINTED + ONE_OF_SEVERAL * several))
            for each in others
        ]
        return sorted(found, key=lambda pair: pair[1])[:MOST_TRIED]
