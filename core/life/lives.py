"""The Weibull lives of a model's parts: each as typed, or else fitted to the records of its name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.words import listing, name_key
from ..model import DataCheck
from ..tables.diagnostics import quoted
from ..tables.readings.states import aside_key
from ..tables.spec import Column, Table, TableSpec, optional
from ..tables.values.units import HOURS_IN
from . import fit_summary
from .distributions import Weibull
from .fit import Fit, fit
from .records import Records, check_groups
from .table import RECORDS

MOST_ASIDE = 12


def population_checks(fit: Fit | None, groups: Array | None = None) -> list[DataCheck]:
    """For `Model.data_checks`: each column by which the lives of these groups differ."""
    checks = []
    for each in fit.differences if fit else ():
        if groups is None or each.groups[groups].any():
            others = {f"{RECORDS.name}.{aside_key(each.header)}": list(each.levels[1:])}
            action = f"use only the records with {quoted(each.levels[0], 30)}"
            plain = each.continuous or len(each.levels) > MOST_ASIDE
            checks.append(
                DataCheck(str(each)) if plain else DataCheck(str(each), False, action, others)
            )
    return checks


def records_for(description: str = "") -> TableSpec:
    about = (
        f"They give a life to each part that has none typed. {description or RECORDS.description}"
    )
    return replace(RECORDS, required=False, description=about, check=check_groups)


def type_column(name_column: str) -> Column:
    about = "The name of its failure records, if that is not its own."
    return optional("type", "text", "Type", about, synonyms=("part type",), needs=name_column)


@dataclass(frozen=True, eq=False)
class Lives:
    """An entry for each row of a model's table, in the model's unit of time."""

    estimate: Weibull
    group: Array
    """Its group in `fit`, or -1 if its life was typed."""
    fit: Fit | None = None
    notes: tuple[str, ...] = ()
    _drawn: dict[tuple[int, int], Weibull] = field(default_factory=dict, repr=False)

    @property
    def fitted(self) -> Array:
        return self.group >= 0

    @property
    def groups(self) -> Array:
        return np.unique(self.group[self.fitted])

    @property
    def warnings(self) -> tuple[str, ...]:
        said = fit_summary.warnings(self.fit, self.groups, compare=False) if self.fit else ()
        return (*self.notes, *said)

    @property
    def checks(self) -> list[DataCheck]:
        return population_checks(self.fit, self.groups)

    def group_draws(self, size: int, seed: int = 0) -> Weibull:
        """(groups, size). Each group's draws are shuffled, so that the groups are independent."""
        assert self.fit
        if (size, seed) not in self._drawn:
            life = self.fit.posterior.draws(size)
            order = np.random.default_rng(seed).random(life.shape.shape).argsort(axis=1)
            shuffled = (
                np.take_along_axis(each, order, axis=1) for each in (life.shape, life.scale)
            )
            self._drawn[size, seed] = Weibull(*shuffled)
        return self._drawn[size, seed]

    def draws(self, size: int, seed: int = 0) -> Weibull:
        """(rows, size). Rows of one type share their draws, and a typed life never varies."""
        shape, scale = (
            np.repeat(each[:, None], size, axis=1)
            for each in (self.estimate.shape, self.estimate.scale)
        )
        if self.fit:
            drawn = self.group_draws(size, seed)[self.group[self.fitted]]
            shape[self.fitted], scale[self.fitted] = drawn.shape, drawn.scale
        return Weibull(shape, scale)

    def by_draw(self, size: int, seed: int = 0) -> dict[str, Array]:
        """For `Model.doubts`: each fitted life's parameters in each draw."""
        if self.fit is None:
            return {}
        life = self.group_draws(size, seed)
        early = np.log(life.cumulative_hazard(self.fit.records.oldest[:, None] / 2) + 1e-300)
        return {
            self.fit.records.names[at] or "the part": np.column_stack([early[at], life.shape[at]])
            for at in self.groups
        }


def lives_for(
    table: Table,
    names: Sequence[str],
    typed: Weibull,
    columns: tuple[str, str],
    records: Table | None,
    unit: str,
) -> Lives:
    """`typed` has a scale of NaN where a row gives no life. `columns` hold the life and the shape."""
    missing, shapes = np.isnan(typed.scale), table.numbers(columns[1])
    if not missing.any():
        unused = (
            [f"Every part has a life typed, so {records.source} is not used."] if records else []
        )
        return Lives(typed, np.full(len(names), -1), notes=tuple(unused))
    life = table.named(columns[0])

    def refuse(rows: Array, advice: str) -> None:
        which = listing(name for name, row in zip(names, rows, strict=True) if row)
        table.refuse(
            rows, f"there is neither a life nor any record for {which}. {advice}", columns[0]
        )

    if records is None:
        if columns[0] not in table.frame:
            raise table.error(
                f"{table.source} has no column {life}. Add one, or add the table of failure "
                "records, and the lives will be fitted to those.",
                columns[0],
            )
        refuse(missing, f"Fill in {life}, or add the table of failure records")
    assert records
    lived, notes = in_models_unit(Records.of(records), unit)
    known = {name_key(name): at for at, name in enumerate(lived.names)}
    types = table.frame.get("type", [""] * len(names))
    group = np.array(
        [
            known.get(name_key(kind or name), known.get(name_key(name), -1))
            for name, kind in zip(names, types, strict=True)
        ]
    )
    if "" in known:
        group[:] = 0
        if missing.sum() > 1:
            notes.append(
                f"{records.source} names no parts, so all without a life share its one fit."
            )
    group[~missing] = -1
    refuse(missing & (group < 0), f"{records.source} has {listing(lived.names)}")
    given = np.full(len(lived.names), np.nan)
    shaped = missing & ~np.isnan(shapes)
    given[group[shaped]] = shapes[shaped]
    clash = "parts that share their records must have the same shape, or none"
    table.refuse(shaped & (given[group] != shapes), clash, columns[1])
    found = fit(lived, "weibull", given)
    shape = np.where(missing, found.estimate.shape[group], typed.shape)
    scale = np.where(missing, found.estimate.scale[group], typed.scale)
    return Lives(Weibull(shape, scale), group, found, tuple(notes))


def in_models_unit(records: Records, unit: str) -> tuple[Records, list[str]]:
    if not records.unit:
        note = f"{records.source} gives no unit for its ages, so they were taken as {unit}."
        return records.in_unit(unit, 1), [note]
    if records.unit not in HOURS_IN:
        raise InputError(
            f"{records.source} gives ages in {records.unit}, but this model needs a time, such "
            f"as {unit}. Convert them at your rate of use.",
            table="records",
            column="time",
        )
    return records.in_unit(unit, HOURS_IN[records.unit] / HOURS_IN[unit]), []
