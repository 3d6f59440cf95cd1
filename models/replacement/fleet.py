"""The problem: a fitted life, and the units that are running now.

A *policy* is a row of two numbers: the replacement age in the records' unit, and the most planned
replacements in a year. Either may be infinite.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.settings import setting_error
from ...core.base.words import count, listing, money, name_key
from ...core.life import fit_summary
from ...core.life.distributions import Life
from ...core.life.fit import Fit, fit
from ...core.life.records import Records
from ...core.tables.spec import Table
from ...core.tables.values.units import HOURS_IN
from .long_run import LongRun
from .settings import ReplacementSettings


@dataclass(frozen=True, eq=False)
class Fleet:
    settings: ReplacementSettings
    fit: Fit
    running: Records
    """Oldest first."""
    per_year: float
    """How many of the records' units of age pass in a year."""
    notes: tuple[str, ...]

    @property
    def size(self) -> int:
        return int(self.running.count.sum())

    @property
    def unit(self) -> str:
        return self.fit.records.unit

    def in_years(self, life: Life) -> Life:
        return replace(life, scale=life.scale / self.per_year)

    @cached_property
    def long_run(self) -> LongRun:
        return LongRun(self.in_years(self.fit.estimate[0]), self.settings)

    @property
    def cheapest_age(self) -> float:
        return self.long_run.cheapest_age * self.per_year

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        how = f"To use it, change the setting {self.settings.named('distribution')}."
        return (*self.notes, *fit_summary.warnings(self.fit, to_switch=how))

    @property
    def present_policy(self) -> Array | None:
        records, age = self.fit.records, self.settings.current_age
        planned = records.take(~records.failed & ~records.running)
        if age is None and planned.count.sum() >= 3:
            middle = np.quantile(planned.after, 0.5, weights=planned.count, method="inverted_cdf")
            age = float(f"{middle:.2g}")
        most = self.settings.current_most
        return np.array([age, np.inf if most is None else most], float) if age else None

    def money(self, amount: float) -> str:
        return money(amount, self.settings.currency)

    def age(self, age: float) -> str:
        return fit_summary.age_text(age, self.unit)


def prepare(settings: ReplacementSettings, tables: Mapping[str, Table]) -> Fleet:
    notes: list[str] = []
    records = _one_part(tables["records"], settings, notes)
    if "date" in tables["records"].units:
        records = records.in_unit("years", HOURS_IN["days"] / HOURS_IN["years"])
        if settings.use_per_year:
            raise _fault("use_per_year", "has no meaning for records of dates. Leave it empty.")
    if not (records.unit or settings.use_per_year):
        notes.append(
            f"{records.source} gives no unit for its ages, so they were taken as years. If they "
            f"are not, put the unit in the header, or set {settings.named('use_per_year')}."
        )
        records = records.in_unit("years", 1)
    if not (records.unit in HOURS_IN or settings.use_per_year):
        raise _fault("use_per_year", f"is needed, since the ages are in {records.unit}.")
    if settings.shape and settings.distribution != "weibull":
        raise _fault(
            "shape", "is for the Weibull distribution only. Choose that, or leave it empty."
        )
    running = records.take(records.running)
    if not len(running.count):
        running = replace(records, after=0 * records.after, asset=np.full(len(records.count), ""))
        notes.append(
            f"No unit in {records.source} is still running, so the plan is for a new fleet of "
            f"{count(int(records.units[0]), 'unit')}. Add the units in service, with their ages."
        )
    shapes = np.array([settings.shape]) if settings.shape else None
    return Fleet(
        settings,
        fit(records, settings.distribution, shapes),
        running.take(np.argsort(-running.after, kind="stable")),
        settings.use_per_year or HOURS_IN["years"] / HOURS_IN[records.unit],
        tuple(notes),
    )


def _fault(key: str, text: str) -> InputError:
    return setting_error(ReplacementSettings, key, f" {text}")


def _one_part(table: Table, settings: ReplacementSettings, notes: list[str]) -> Records:
    records = Records.of(table, by_mode=bool(settings.part))
    if settings.part:
        keys = list(map(name_key, records.names))
        if name_key(settings.part) not in keys:
            held = listing(records.names) or "no names of parts"
            raise _fault("part", f"is {settings.part}, but {records.source} has {held}.")
        return records.only(keys.index(name_key(settings.part)))
    if len(records.names) > 1:
        notes.append(
            f"{records.source} holds {listing(records.names, 5)}, which were treated as one kind "
            f"of unit. To plan for one of them, set {settings.named('part')}."
        )
        header = table.mapping.get("part") or table.mapping.get("type")
        parts = table.frame["part"][~table.frame.index.duplicated()]
        traits = table.others.reindex(parts.index).assign(**({header: parts} if header else {}))
        return replace(records.pooled(), traits=traits)
    return records
