"""The rules between projects: what is committed, what needs what, and what excludes what."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.questions import Choice
from ...core.base.words import finder, listing, name_key
from ...core.tables.diagnostics import quoted
from ...core.tables.readings.survey import YES_OR_NO
from ...core.tables.spec import Table
from ...core.tables.values.numbers import is_missing
from .tables import codes

MARKS = YES_OR_NO | dict.fromkeys(("✓", "✔", "✅", "1.0", "in", "funded", "si", "sí"), True)
MARKS |= dict.fromkeys(("✗", "✘", "f", "0.0", "out"), False)
MARKS |= dict.fromkeys(("must", "committed", "mandatory"), True)
NONE = ("", "-", "–", "—", "n/a", "na", "none", "no", "nil", "nothing")
BETWEEN = r"(\s*(?:[;,|\n+&/]|\band\b)\s*)"
Find = Callable[[str], int | None]


@dataclass(frozen=True, eq=False)
class Rules:
    must: Array
    needs: Array
    """Rows of (a project, one that it needs)."""
    groups: Mapping[str, Array]
    """By name, the projects of which at most one is funded."""

    @cached_property
    def _links(self) -> tuple[list[list[int]], list[list[int]]]:
        needed, needing = ([list[int]() for _ in self.must] for _ in range(2))
        for project, other in self.needs.tolist():
            needed[project].append(other)
            needing[other].append(project)
        return needed, needing

    def reached(self, projects: Sequence[int] | Array, *, dependants: bool = False) -> Array:
        """These and all that they need, or else all that needs them, however indirectly."""
        links, waiting = self._links[dependants], [*map(int, projects)]
        found = np.zeros(len(self.must), bool)
        while waiting:
            if not found[project := waiting.pop()]:
                found[project] = True
                waiting += links[project]
        return found

    @cached_property
    def _members(self) -> tuple[Array, Array]:
        sizes = np.array([len(each) for each in self.groups.values()], int)
        return np.concatenate([sizes[:0], *self.groups.values()]), np.arange(len(sizes)).repeat(
            sizes
        )

    def crowded(self, funded: Array) -> list[str]:
        """The groups of which more than one is funded."""
        members, group = self._members
        over = np.flatnonzero(np.bincount(group, funded[members]) > 1) if len(group) else group
        return [[*self.groups][at] for at in over]


def marked(table: Table, column: str) -> Array:
    """Which rows say yes. An empty cell says no."""
    if column not in table.frame:
        return np.zeros(len(table.frame), bool)
    words = [name_key(cell) for cell in table.frame[column]]
    unknown = np.array([word not in MARKS and word not in NONE for word in words], bool)
    if unknown.any():
        fault = f"{quoted(table.frame[column].iloc[unknown.argmax()])} is neither yes nor no"
        table.refuse(unknown, fault, column, _unread(table, column))
    return np.array([MARKS.get(word, False) for word in words], bool)


def _unread(table: Table, column: str) -> list[Choice]:
    if column == "funded":  # a plan without it would fund all that it lists
        return []
    return [Choice(f"Do not read {table.named(column)}", {f"columns.{column}": ""})]


def _named_in(cell: str, find: Find) -> tuple[list[int], list[str]]:
    """The projects that a cell names, and what is left. A name may itself hold a comma or "and"."""
    parts, at, found, unknown = re.split(BETWEEN, cell.strip()), 0, [], []
    while at < len(parts):
        ends = range(min(len(parts), at + 15), at, -2)
        end = next((end for end in ends if find("".join(parts[at:end])) is not None), at + 1)
        if (project := find("".join(parts[at:end]))) is not None:
            found.append(project)
        elif name_key(parts[at]) not in NONE:
            unknown.append(parts[at])
        at = end + 1
    return found, unknown


def _needs(table: Table, names: Sequence[str]) -> tuple[Array, list[str]]:
    """The column may use the codes of another column, such as `ID`, in place of the names."""
    cells, by_name = table.frame["needs"], finder(names)
    cells = cells.where(
        [by_name(each) is not None or name_key(each) not in NONE for each in cells], ""
    )
    keys = {"": by_name} | {h: _with_codes(by_name, own) for h, own in codes(table).items()}
    readings = {header: [_named_in(cell, find) for cell in cells] for header, find in keys.items()}
    header = min(readings, key=lambda each: sum(len(left) for _, left in readings[each]))
    if unknown := [word for _, left in readings[header] for word in left]:
        near = [*get_close_matches(unknown[0], names, 1, 0.7)]
        fault = (
            f"there is no project called {listing(map(quoted, dict.fromkeys(unknown)), 5, 'or')}"
        )
        fault += f". The nearest to {quoted(unknown[0])} is {quoted(near[0])}" if near else ""
        table.refuse(np.array([bool(left) for _, left in readings[header]]), fault, "needs")
    pairs = {
        (at, other) for at, (own, _) in enumerate(readings[header]) for other in own if other != at
    }
    said = f"{table.source}: {table.named('needs')} was taken to name projects by their {quoted(header)}."
    return np.array(sorted(pairs), int).reshape(-1, 2), [said] * bool(header)


def names_projects(cells: pd.Series, table: Table, names: Sequence[str]) -> bool:
    """Whether most of a column's filled cells name other projects, as a list of needs would."""
    filled = [(at, cell) for at, cell in enumerate(cells) if name_key(cell) not in NONE][:30]
    worded = [each for each in codes(table).values() if not each[0].isdigit()]
    for find in map(finder, [names, *worded]):
        read = [(at, *_named_in(cell, find)) for at, cell in filled]
        if 2 * sum(bool(own and at not in own and not left) for at, own, left in read) > len(read):
            return True
    return False


def _with_codes(by_name: Find, codes: list[str]) -> Find:
    by_code = finder(codes)
    return lambda text: by_code(text) if by_name(text) is None else by_name(text)


def _groups(table: Table, names: Sequence[str]) -> tuple[dict[str, Array], list[str]]:
    members, spelled = dict[str, list[int]](), dict[str, str]()
    for at, cell in enumerate(table.frame["one_of"]):
        for label in (each.strip() for each in cell.split(";")):
            if name_key(label) not in NONE and not is_missing(label):
                members.setdefault(spelled.setdefault(name_key(label), label), []).append(at)
    # A label that is a project's name means "this or that one".
    for label, own in members.items():
        own += [at for at in [finder(names)(label)] if at is not None]
    groups = {label: np.unique(own) for label, own in members.items()}
    lone = [
        f"{quoted(label)} (row {table.frame.index[own[0]]})"
        for label, own in groups.items()
        if len(own) < 2
    ]
    said = (
        f"{table.source}: under {table.named('one_of')}, only one project is in {listing(lone, 5)}, "
        "so nothing is ruled out there. Check the spelling."
    )
    return {label: own for label, own in groups.items() if len(own) > 1}, [said] * bool(lone)


def read_rules(table: Table, names: Sequence[str]) -> tuple[Rules, list[str]]:
    """The rules, and warnings on how they were read."""
    needs, first = _needs(table, names) if "needs" in table.frame else (np.zeros((0, 2), int), [])
    groups, second = _groups(table, names) if "one_of" in table.frame else ({}, [])
    return Rules(marked(table, "must"), needs, groups), [*first, *second]
