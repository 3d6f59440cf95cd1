"""Lives as a fit needs them, whichever form they were recorded in."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..tables.spec import Table

MAX_GROUPS = 5_000
"""A fit and its draws take about 50 kB for each."""


def numbered(names: pd.Series) -> tuple[Array, tuple[str, ...]]:
    """Each name's number, in order of first appearance, and each number's first spelling."""
    codes, spellings = pd.factorize(names)
    merged, _ = pd.factorize(spellings.str.lower().str.replace(r"\s+", " ", regex=True))
    return merged[codes], tuple(spellings[np.unique(merged, return_index=True)[1]].tolist())


def check_groups(table: Table) -> None:
    if (groups := len(numbered(table.frame["part"])[1])) > MAX_GROUPS:
        raise table.error(
            f"{table.source}, column {table.named('part')}: there are {groups:,} groups to fit, "
            f"and the limit is {MAX_GROUPS:,}. Check that it names kinds of part and not single "
            "units, or split the file.",
            "part",
        )


def _by_mode(frame: pd.DataFrame) -> pd.DataFrame:
    codes, names = numbered(frame["part"])
    copies = []
    for code, name in enumerate(names):
        own = codes == code
        lives = frame.assign(before=frame["before"].where(own), events=frame["events"] * own)
        copies += [lives.assign(part=name)] * bool(name)
    return pd.concat(copies) if copies else frame


@dataclass(frozen=True, eq=False)
class Records:
    """Each entry is `count` like units, watched from the age of `entry` and working at `after`."""

    names: tuple[str, ...]
    """The groups. Records that have none are one group, called ""."""
    unit: str
    source: str
    stretch: float = field(default=1.0, kw_only=True)
    """How many times as long a scenario takes the lives to be. The units' ages stay as they are."""
    traits: pd.DataFrame = field(default_factory=pd.DataFrame, kw_only=True)
    """The file's unread columns as text, by row."""
    group: Array
    row: Array
    """Of the user's file."""
    entry: Array
    after: Array
    before: Array
    """They had failed by this age. It equals `after` if the age is exact, and is NaN if they had not."""
    count: Array
    running: Array
    """They are still in service, which a survivor that was taken out is not."""
    asset: Array
    start: Array
    """In a log, how long the asset had run when this life began. Otherwise NaN."""
    events: Array
    """The failures logged at its end. Several at one moment end only one life."""

    @classmethod
    def of(cls, table: Table, *, by_mode: bool = True) -> Records:
        """Failure modes compete: each has all the units, and the other modes' failures survive it."""
        frame = table.frame
        # A file's ages were read in order, but a scenario may have multiplied only one of them.
        crossed = np.maximum(
            frame["entry"] - frame["after"], (frame["after"] - frame["before"]).fillna(0)
        )
        table.refuse(
            crossed > 1e-9 * frame["after"],
            f"the ages would be out of order. Multiply {table.name}.life, which moves them all",
        )
        if table.facts.get("modes"):
            frame = _by_mode(frame) if by_mode else frame.assign(part="")
        group, names = numbered(frame["part"])
        arrays = {each.name: frame[each.name].to_numpy() for each in fields(cls)[7:]}
        return cls(
            names,
            table.units.get("time", ""),
            table.source,
            group,
            frame.index.to_numpy(),
            **arrays,
            stretch=table.factors.get("life", 1.0),
            traits=table.others,
        )

    @cached_property
    def failed(self) -> Array:
        return ~np.isnan(self.before)

    @cached_property
    def units(self) -> Array:
        """By group, as are the next two."""
        return np.bincount(self.group, self.count, len(self.names)).astype(int)

    @cached_property
    def failures(self) -> Array:
        return np.bincount(self.group, self.count * self.failed, len(self.names)).astype(int)

    @cached_property
    def oldest(self) -> Array:
        ages = np.zeros(len(self.names))
        np.maximum.at(ages, self.group, np.fmax(self.after, self.before))
        return ages

    def take(self, rows: Array) -> Records:
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)[5:]})

    def only(self, group: int) -> Records:
        return self.take(self.group == group).pooled(self.names[group])

    def pooled(self, name: str = "") -> Records:
        return replace(self, names=(name,), group=np.zeros_like(self.group))

    def in_unit(self, unit: str, factor: float) -> Records:
        ages = ("entry", "after", "before", "start")
        return replace(self, unit=unit, **{name: getattr(self, name) * factor for name in ages})
