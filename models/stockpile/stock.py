"""The stockpile as a problem: groups of interchangeable units, and the slots they can fill.

Units are interchangeable if they have the same age, covariates and rules.
A *slot* is a period that needs units, or the reserve, which comes last. A *plan* is a matrix of
counts by group and slot. Its rows add up to `sizes`, and its columns to `demand`. Only a
plan that the user has edited may miss the demand, or leave out units when there is no reserve.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.messages import Message
from ...core.base.settings import mention, setting_error
from ...core.base.words import count, number, places
from ...core.front.alternatives import Criterion
from ...core.tables.spec import Table
from .columns import (
    ages_on,
    check_units,
    filled,
    missing_column,
    quantities_of,
    stated_ages,
    stated_unit,
    unit_shown,
)
from .covariates.profiles import Profiles, profiles_of
from .feasibility import check_supply
from .reliability.checks import check_fittable
from .reliability.curve import LinkFunction
from .reliability.records import Observations, Records, read_tests, sources, test_tables
from .settings import StockpileSettings, criteria_of

MAX_GROUPS = 50_000
RESERVE = 0
"""Stands for the reserve wherever periods are counted from 1."""


@dataclass(frozen=True, eq=False)
class Stock:
    settings: StockpileSettings
    test_tables: list[Table]
    tests: Observations
    records: Records
    units: Table
    test_warnings: tuple[str, ...]
    """On how the tests were read, which belongs to the fit."""
    unit_warnings: tuple[str, ...]
    """On how the units were read, which does not."""

    row_ages: Array
    quantities: Array
    profiles: Profiles
    group_of_row: Array
    permitted: Array
    """By row and period, with the reserve in column 0: what pins and bars alone allow."""

    ages: Array
    """By group, youngest first."""
    profile: Array
    sizes: Array
    allowed: Array
    """By group and slot."""

    periods: Array
    """By slot."""
    times: Array
    demand: Array
    current: Array | None = None
    """The user's own plan."""
    listed: Array | None = None
    """If this is the stock for one pick list: its counts by row and slot, with the unused last."""

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return criteria_of(self.settings)

    @property
    def link_function(self) -> LinkFunction:
        return LinkFunction(self.settings.link, self.settings.log_age)

    @property
    def unit(self) -> str:
        return self.records.unit

    @property
    def total(self) -> int:
        return int(self.demand.sum())

    @property
    def has_reserve(self) -> bool:
        return bool(self.periods[-1] == RESERVE)

    @property
    def used(self) -> int:
        """How many of the slots are periods."""
        return len(self.periods) - self.has_reserve

    @property
    def scored(self) -> int:
        """How many of the slots the criteria look at."""
        return self.used + ("reserve_reliability" in self.settings.criteria)

    @property
    def has_lots(self) -> bool:
        return filled(self.units, "quantity")

    @cached_property
    def ids(self) -> list[str]:
        return list(self.units.frame["id"])

    @cached_property
    def ages_at_use(self) -> Array:
        return np.add.outer(self.ages, self.times)

    @cached_property
    def group_of_unit(self) -> Array:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @property
    def slot_names(self) -> list[str]:
        return ["Reserve" if period == RESERVE else f"Period {period}" for period in self.periods]

    def encode(self, plan: Array) -> Array:
        """A row of `decisions`: the slot of each unit, or the counts if they are fewer."""
        if self.total <= plan.size:
            return slots_of(self.with_unused(plan))
        return plan.ravel().astype(np.min_scalar_type(int(self.sizes.max())))

    def decode(self, decision: Array) -> Array:
        if self.total <= self.allowed.size:
            return self.plan_of(decision)
        return decision.reshape(self.allowed.shape).astype(np.int64)

    def plan_of(self, slots: Array) -> Array:
        width = len(self.demand) + 1
        counts = np.bincount(self.group_of_unit * width + slots, minlength=len(self.sizes) * width)
        return np.ascontiguousarray(counts.reshape(-1, width)[:, :-1])

    def with_unused(self, plan: Array) -> Array:
        """`plan` with one more slot, for the units that it leaves out."""
        return np.column_stack([plan, self.sizes - plan.sum(axis=1)])


def slots_of(plan: Array) -> Array:
    """The slot of each unit, with the units in the order of their groups."""
    cells = np.flatnonzero(plan)
    return np.repeat((cells % plan.shape[1]).astype(np.int8), plan.ravel()[cells])


def overlaps(first: Array, second: Array) -> tuple[Array, Array, Array]:
    """Two lists of counts run through the same units in the same order. For each stretch between
    their boundaries: its place in each, and its length."""
    one, other = np.cumsum(first), np.cumsum(second)
    ends = np.union1d(one, other)
    ends = ends[ends > 0]
    return np.searchsorted(one, ends), np.searchsorted(other, ends), np.diff(ends, prepend=0)


def prepare(settings: StockpileSettings, tables: Mapping[str, Table]) -> Stock:
    tests, units = test_tables(tables), tables["units"]
    unit = unit_shown([*tests, units], settings.age_unit)
    observations = read_tests(tests, settings, unit)
    records = observations.records(sources(tests), unit)
    row_ages, quantities = unit_ages(units, settings), quantities_of(units)
    warnings = check_units([*tests, units], settings.age_unit)
    test_warnings = check_units(tests, settings.age_unit)
    check_fittable(records, LinkFunction(settings.link, settings.log_age), settings.prior)

    periods, times, demand = _slots(settings, units, int(quantities.sum()))
    permitted = _permitted(units, len(settings.demand))
    allowed = permitted[:, periods] & ~expired(np.add.outer(row_ages, times), periods, settings)
    check_supply(units, settings, allowed, quantities, periods, demand)

    profiles = profiles_of(observations.covariates, tests[0], units, settings)

    held, rules = quantities > 0, allowed @ (1 << np.arange(len(periods)))
    keys = np.column_stack([row_ages, profiles.of_row, rules])[held]
    _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    if len(first) > MAX_GROUPS:
        raise units.error(
            f"{units.source} holds {len(first):,} different ages, and the limit is "
            f"{MAX_GROUPS:,}. Round the ages: units of the same age are planned together.",
            "age" if filled(units, "age") else "manufactured",
        )
    group_of_row = np.zeros(len(held), dtype=np.intp)
    group_of_row[held] = group
    stock = Stock(
        settings=settings,
        records=records,
        units=units,
        test_tables=tests,
        tests=observations,
        test_warnings=test_warnings,
        unit_warnings=(
            *(each for each in warnings if each not in test_warnings),
            *profiles.warnings,
        ),
        row_ages=row_ages,
        quantities=quantities,
        profiles=profiles,
        group_of_row=group_of_row,
        permitted=permitted,
        ages=row_ages[held][first],
        profile=profiles.of_row[held][first],
        sizes=np.bincount(group_of_row, quantities).astype(np.int64),
        allowed=np.ascontiguousarray(allowed[held][first]),
        periods=periods,
        times=times,
        demand=demand,
    )
    if "current_plan" in tables:
        return replace(stock, current=_current_plan(stock, tables["current_plan"]))
    return stock


def expired(ages_at_use: Array, periods: Array, settings: StockpileSettings) -> Array:
    """Which of these ages, by slot, are past the shelf life. The reserve may hold any."""
    return (ages_at_use > (settings.shelf_life or np.inf) * (1 + 1e-12)) & (periods != RESERVE)


def unit_ages(units: Table, settings: StockpileSettings) -> Array:
    if filled(units, "age"):
        return stated_ages(units, settings.age_unit)
    if not filled(units, "manufactured"):
        raise missing_column(units, "age", "dates in a column manufactured")
    if settings.as_of is None:
        raise InputError(
            Message(
                f"{units.source} gives dates of manufacture, so ",
                mention(settings, "as_of", "the setting "),
                " is needed to work out the ages.",
            ),
            setting="as_of",
            table=units.name,
            column="manufactured",
        )
    return ages_on(
        units, settings.as_of, settings.age_unit, f"the start of the plan, {settings.as_of}"
    )


def units_summary(units: Table, settings: StockpileSettings) -> str:
    held = count(int(quantities_of(units).sum()), "unit")
    if filled(units, "quantity"):
        held += f" in {count(len(units.frame), 'row' if settings.covariates else 'lot')}"
    if not filled(units, "age") and filled(units, "manufactured") and settings.as_of is None:
        return f"{held}, with dates of manufacture"
    unit = stated_unit(units) or settings.age_unit
    ages = unit_ages(units, settings.model_copy(update={"age_unit": unit}))
    parts = [f"{held}, ages {number(ages.min())} to {number(ages.max())} {unit}"]
    for column, rule in (("pinned", "pinned"), ("barred", "barred from some period")):
        if column in units.frame and (marked := (units.frame[column].str.strip() != "").sum()):
            parts.append(f"{marked:,} {rule}")
    return ", ".join(parts)


def _slots(settings: StockpileSettings, units: Table, held: int) -> tuple[Array, Array, Array]:
    needed = sum(settings.demand)
    if needed > held:
        raise setting_error(
            settings,
            "demand",
            f" adds up to {count(needed, 'unit')}, "
            f"but {units.source} holds only {held:,}. Lower the demand or add units.",
            table=units.name,
        )
    if needed == held and "reserve_reliability" in settings.criteria:
        raise setting_error(
            settings,
            "criteria",
            f" includes the reserve's reliability, but the demand "
            f"uses all {count(held, 'unit')} of {units.source}, so there is no reserve.",
            table=units.name,
        )
    ends = np.cumsum(settings.lengths)
    periods = np.array([*range(1, len(ends) + 1), RESERVE])
    demand = np.array([*settings.demand, held - needed], dtype=np.int64)
    return periods[demand > 0], np.append(ends, ends[-1])[demand > 0], demand[demand > 0]


def _periods_named(table: Table, column: str, last: int) -> Array:
    """Which periods each row's cell names, with the reserve in column 0."""
    if column not in table.frame:
        return np.zeros((len(table.frame), last + 1), dtype=bool)
    which, texts = table.frame[column].factorize()
    named = np.zeros((len(texts), last + 1), dtype=bool)
    for index, text in enumerate(texts):
        cleaned = re.sub(
            r"\s*(?:-|–|\bto\b)\s*", "-", re.sub(r"periods?|\band\b", " ", text.lower())
        )
        for word in filter(None, re.split(r"[\s,;|/]+", cleaned)):
            match = re.fullmatch(r"(\d{1,9})(?:\.0+|-(\d{1,9}))?", word)
            low, high = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
            if word != "reserve" and not 1 <= low <= high <= last:
                fault = f"{text[:40]} is not a period from 1 to {last}, or the word reserve"
                table.refuse(which == index, fault, column)
            named[index, low : high + 1] = True
    return named[which]


def _permitted(units: Table, last: int) -> Array:
    pinned, barred = _periods_named(units, "pinned", last), _periods_named(units, "barred", last)
    permitted = np.where(pinned.any(axis=1, keepdims=True), pinned, True) & ~barred
    fault = "the bar rules out every period that is open to it"
    units.refuse(~permitted.any(axis=1), fault, "barred")
    return permitted


def read_picks(stock: Stock, table: Table) -> tuple[Array, Array, Array]:
    """For each row of a table of picks: the row of the units table, the period and the quantity."""
    named = _periods_named(table, "period", len(stock.settings.demand))
    table.refuse(named.sum(axis=1) > 1, "a row can name only one period", "period")
    rows = places(stock.ids, table.frame["id"])
    table.refuse(rows < 0, f"{stock.units.source} has no such ID", "id")
    amounts = quantities_of(table) if filled(table, "quantity") else stock.quantities[rows]
    too_many = np.bincount(rows, amounts, len(stock.ids)) > stock.quantities
    table.refuse(too_many[rows], "the plan uses more of this than is in stock", "id")
    return rows, named.argmax(axis=1), amounts


def _counts_by_period(stock: Stock, table: Table) -> tuple[Array, Array]:
    """A table of picks as counts by group and period, and the period of each row that has units."""
    rows, periods, amounts = read_picks(stock, table)
    plan = np.zeros((len(stock.sizes), len(stock.settings.demand) + 1), dtype=np.int64)
    np.add.at(plan, (stock.group_of_row[rows], periods), amounts)
    plan[:, RESERVE] = stock.sizes - plan[:, 1:].sum(axis=1)
    return plan, periods * (amounts > 0)


def _current_plan(stock: Stock, table: Table) -> Array:
    plan, _ = _counts_by_period(stock, table)
    for period, needed in enumerate(stock.settings.demand, start=1):
        if (given := int(plan[:, period].sum())) != needed:
            raise table.error(
                f"{table.source} uses {count(given, 'unit')} in period {period}, but the demand "
                f"is {needed:,}. Plans can only be compared when they meet the same demand.",
                "period",
            )
    return np.ascontiguousarray(plan[:, stock.periods])


def own_decision(stock: Stock, table: Table) -> Array:
    """A downloaded plan, edited. It may miss the demand, so long as every criterion has a value."""
    plan, periods = _counts_by_period(stock, table)
    idle = ~np.isin(periods, [RESERVE, *stock.periods])
    table.refuse(idle, "no units are needed in that period", "period")
    plan = plan[:, stock.periods]
    for name, units in zip(stock.slot_names[: stock.scored], plan.sum(axis=0), strict=False):
        if not units:
            raise table.error(
                f"{table.source} cannot be scored. {name} has no units, and so no reliability.",
                "period",
            )
    return stock.encode(plan)
