"""Test results as counts of passes and failures at each age."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.base.words import count, number
from ....core.tables.spec import Table
from ..columns import (
    ages_on,
    filled,
    missing_column,
    numbers,
    quantities_of,
    stated_ages,
)
from ..covariates.reading import Covariate, check_size, read_covariate
from ..settings import StockpileSettings
from .curve import LinkFunction

MAX_AGES = 1000


@dataclass(frozen=True, eq=False)
class Records:
    """One entry for each distinct age, youngest first."""

    ages: Array
    passed: Array
    failed: Array
    source: str
    unit: str

    @property
    def tested(self) -> Array:
        return self.passed + self.failed

    @property
    def tests(self) -> int:
        return int(self.tested.sum())

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    def age(self, value: float) -> str:
        return f"{number(value)} {self.unit}".strip()

    def summary(self) -> str:
        if not self.tests:
            return "No tests yet"
        ages = f"{number(self.ages[0])} to {self.age(self.ages[-1])}"
        return (
            f"{count(self.tests, 'test')}: {self.tests - self.failures:,} passed, "
            f"{self.failures:,} failed, "
            + (f"ages {ages}" if len(self.ages) > 1 else f"all at age {self.age(self.ages[0])}")
        )


@dataclass(frozen=True, eq=False)
class Observations:
    """One entry for each row of the tables, or for each cell that rows were pooled into."""

    ages: Array
    passed: Array
    failed: Array
    covariates: tuple[Covariate, ...] = ()

    @property
    def tested(self) -> Array:
        return self.passed + self.failed

    def records(self, source: str, unit: str) -> Records:
        made = self.take(self.tested > 0)
        return _grouped(made.ages, made.passed, made.failed, source, unit)

    def take(self, rows: Array) -> Observations:
        covariates = tuple(each.take(rows) for each in self.covariates)
        return Observations(self.ages[rows], self.passed[rows], self.failed[rows], covariates)

    def plus(self, *covariates: Covariate) -> Observations:
        return replace(self, covariates=(*self.covariates, *covariates))

    def by_outcome(self) -> Observations:
        """Every row's passes, and then every row's failures."""
        none = np.zeros(len(self.ages))
        twice = self.take(np.tile(np.arange(len(none)), 2))
        return replace(
            twice, passed=np.append(self.passed, none), failed=np.append(none, self.failed)
        )

    def pooled(self, cell: Array, link_function: LinkFunction) -> Observations:
        """Each cell's tests at their mean age and numbers. Cells with no tests are left out."""
        made = self.take(self.tested > 0)
        _, first, cell = np.unique(cell[self.tested > 0], return_index=True, return_inverse=True)
        passed, failed = np.bincount(cell, made.passed), np.bincount(cell, made.failed)

        def mean(values: Array) -> Array:
            return np.bincount(cell, values * made.tested) / (passed + failed)

        covariates = tuple(
            each.take(first) if each.levels else replace(each, values=mean(each.values))
            for each in made.covariates
        )
        ages = link_function.ages(mean(link_function.covariate(made.ages)))
        return Observations(ages, passed, failed, covariates)


def test_tables(tables: Mapping[str, Table]) -> list[Table]:
    return [tables[name] for name in ("tests", "new_tests") if name in tables]


def read_tests(
    tables: Sequence[Table], settings: StockpileSettings, unit: str | None
) -> Observations:
    """The tests of all the tables together, with their covariates and their ages in `unit`. With
    None, no ages are read, and all are 0."""
    kinds = settings.covariate_kinds
    covariates = [read_covariate(tables, header, kinds) for header in settings.covariates]
    check_size(covariates, tables[0])
    return _observations(tables, unit).plus(*covariates)


def read_records(tables: Sequence[Table], unit: str) -> Records:
    return _observations(tables, unit).records(sources(tables), unit)


def _observations(tables: Sequence[Table], unit: str | None) -> Observations:
    ages = [np.zeros(len(each.frame)) if unit is None else _ages(each, unit) for each in tables]
    return Observations(np.concatenate(ages), *np.concatenate([*map(_outcomes, tables)], axis=1))


def sources(tables: Sequence[Table]) -> str:
    return " with ".join(table.source for table in tables)


def _grouped(ages: Array, passed: Array, failed: Array, source: str, unit: str) -> Records:
    group, distinct = pd.factorize(ages, sort=True)
    return Records(distinct, np.bincount(group, passed), np.bincount(group, failed), source, unit)


def _ages(table: Table, unit: str) -> Array:
    if filled(table, "age"):
        return stated_ages(table, unit)
    if filled(table, "manufactured") and filled(table, "test_date"):
        dates = table.frame["test_date"]
        table.refuse(dates.isna().to_numpy(), "the date is blank", "test_date")
        return ages_on(table, dates, unit, "the date of the test")
    dates_instead = f"dates under {table.named('manufactured')} and {table.named('test_date')}"
    raise missing_column(table, "age", dates_instead)


def _outcomes(table: Table) -> Array:
    """Passes and failures, by row."""
    if filled(table, "tested"):
        tested = numbers(table, "tested")
        if filled(table, "passed") and filled(table, "failed"):
            both = numbers(table, "passed") + numbers(table, "failed")
            table.refuse(both != tested, "the passes and failures do not add up to it", "tested")
        for column, order in (("failed", 1), ("passed", -1)):
            if filled(table, column):
                some = numbers(table, column)
                table.refuse(some > tested, f"more units {column} than were tested", column)
                return np.array([tested - some, some])[::order]
        fault = "a number tested needs a column failed beside it, with the number that failed"
        table.refuse((tested != 1) & ("result" in table.frame), fault, "tested")
    if "result" in table.frame:
        passes = table.frame["result"].to_numpy(bool)
        return np.array([passes, ~passes], dtype=float) * quantities_of(table)
    if filled(table, "passed") and filled(table, "failed"):
        return np.array([numbers(table, "passed"), numbers(table, "failed")])
    counts = "counts in two of the columns tested, passed and failed"
    raise missing_column(table, "result", counts)


def condensed(records: Records) -> Records:
    """At most about `MAX_AGES` ages for each outcome, so that sampling costs the same for any size.

    Passes and failures in a narrow band each move to their own mean age, which leaves the
    log-likelihood unchanged to first order. Bands are narrow in age, in log age and in rank.
    """
    ages = records.ages
    if len(ages) <= MAX_AGES:
        return records
    steps = MAX_AGES // 3
    edges = np.concatenate(
        [
            np.linspace(ages[0], ages[-1], steps),
            np.geomspace(ages[ages > 0][0], ages[-1], steps),
            ages[:: len(ages) // steps],
        ]
    )
    band = np.searchsorted(np.unique(edges), ages, side="right")
    parts = []
    for outcome, counts in enumerate((records.passed, records.failed)):
        total = np.bincount(band, counts)
        some = total > 0
        part = np.zeros((3, some.sum()))
        part[0] = np.bincount(band, counts * ages)[some] / total[some]
        part[1 + outcome] = total[some]
        parts.append(part)
    mean_ages, passed, failed = np.concatenate(parts, axis=1)
    return _grouped(mean_ages, passed, failed, records.source, records.unit)


def age_bands(records: Records, most: int = 8) -> tuple[Array, Array]:
    """Each age's band, for showing observed rates, and the number of tests in each band."""
    if len(records.ages) <= 12:
        band = np.arange(len(records.ages))
    else:
        # Many tests at one age, as when units are tested new, must not use up the other bands.
        alone = records.tested > records.tests / most
        weight = records.tested * ~alone
        bands = int(np.clip(weight.sum() // 15, 3, most))
        before = (np.cumsum(weight) - weight / 2) / (weight.sum() + 1e-9)
        starts = np.diff((before * bands).astype(int), prepend=0) > 0
        band = np.unique(np.cumsum(starts | alone | np.roll(alone, 1)), return_inverse=True)[1]
    return band, np.bincount(band, records.tested)
