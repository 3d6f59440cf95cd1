"""The problem: components, and the periods in which they can be serviced."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.settings import setting_error
from ...core.life.lives import Lives
from ...core.model import DataCheck
from ...core.search.algorithms import full_tuning
from ...core.search.problem import standard_tunables
from ...core.tables.spec import Table
from ...core.tables.values.units import DAYS_IN
from .ageing import expected_failures, failure_probability, wear_cost
from .components import read_components
from .labour import SLACK, job_hours, period_hours
from .scenarios import synthetic_components
from .settings import MaintenanceSettings

MOST_CELLS = 1_000_000
MOST_DAYS_IDLE = 21
TUNABLES = standard_tunables()


@dataclass(frozen=True, eq=False)
class Workshop:
    """A *schedule* is a 0/1 matrix of components by periods, and a *row* is one packed into bits.

    `wear` and `failures` are indexed by [serviced yet, component, periods since]: the first
    half counts from the start of the plan, and the second from a service.
    """

    settings: MaintenanceSettings
    names: tuple[str, ...]
    lives: Lives
    age: Array
    planned_cost: Array
    failure_cost: Array
    shock: Array
    slots: Array
    """The jobs that each period could take if there were no blackouts."""
    blackout: Array
    hours: Array
    """The labour of one service, or NaN."""
    period_hours: Array
    """The labour that each period has, or infinity."""
    parts: tuple[str, ...]
    """By component, as are the next two: the part that it uses."""
    assets: tuple[str, ...]
    others: pd.DataFrame
    """The table's unread columns."""
    aged_to: str = ""
    """The last day of the records from which any ages come."""

    @property
    def checks(self) -> list[DataCheck]:
        start, found = self.settings.start_date, self.lives.checks
        gap = (start - date.fromisoformat(self.aged_to)).days if start and self.aged_to else 0
        if gap > max(MOST_DAYS_IDLE, DAYS_IN[self.settings.period_length]):
            text = (
                f"The plan starts on {start}, {gap:,} days after the records end on {self.aged_to}. "
                "The parts were not aged by that gap, so each is older and riskier than the plan "
                "takes it to be. Add the newer records, or type the ages."
            )
            found.append(DataCheck(text))
        return found

    @property
    def size(self) -> tuple[int, int]:
        return len(self.names), self.settings.horizon

    @cached_property
    def capacity(self) -> Array:
        """The most jobs that each period can take, were they the shortest."""
        fitting = np.searchsorted(np.cumsum(np.sort(self.labour)), self.room, side="right")
        return np.where(self.blackout, 0, np.minimum(self.slots, fitting))

    @property
    def has_hours(self) -> bool:
        return not np.isnan(self.hours).all()

    @property
    def hours_limited(self) -> bool:
        return bool(np.isfinite(self.period_hours).any())

    @cached_property
    def labour(self) -> Array:
        """`hours`, with 0 for any that are not given."""
        return np.nan_to_num(self.hours)

    @cached_property
    def room(self) -> Array:
        """What a period's hours are compared with."""
        return self.period_hours * (1 + SLACK)

    @property
    def fits(self) -> Array:
        """By component and period: whether the job could be done if it were the only one."""
        return (self.labour[:, None] <= self.room) & (self.capacity > 0)

    @property
    def life(self) -> Array:
        return self.lives.estimate.scale

    @property
    def shape(self) -> Array:
        return self.lives.estimate.shape

    @property
    def draws(self) -> int:
        """How many lives stand for each fitted one: as many as the renewal equations leave time for."""
        components, periods = self.size
        work = components * periods * max(periods, 100)
        return int(np.clip(2e8 // work, 13, 144)) if self.lives.fit else 1

    @cached_property
    def by_draw(self) -> tuple[Array, Array]:
        """`wear` and `failures`, with a first axis for the draws."""
        (components, periods), draws = self.size, self.draws
        life = self.lives.draws(draws)
        age, shock = np.tile(self.age, draws), np.tile(self.shock, draws)
        scale, shape = life.scale.T.ravel(), life.shape.T.ravel()
        ages = np.stack([age, 0 * age])[..., None] + np.arange(periods + 1)
        wear, failures = (
            each.reshape(2, draws, components, -1).swapaxes(0, 1)
            for each in (
                failure_probability(ages, scale, shape),
                expected_failures(age, scale, shape, shock, periods),
            )
        )
        return wear, failures

    @cached_property
    def wear(self) -> Array:
        return np.ascontiguousarray(self.by_draw[0].mean(axis=0))

    @cached_property
    def failures(self) -> Array:
        return np.ascontiguousarray(self.by_draw[1].mean(axis=0))

    @cached_property
    def ending(self) -> Array:
        """The change in each component's wear, in money, by the period of its last service or 0."""
        components, periods = self.size
        if not self.settings.value_life_left:
            return np.zeros((components, periods + 1))
        since = np.tile(np.arange(periods, -1.0, -1), (components, 1))
        since[:, 0] += self.age
        costs = (self.planned_cost, self.failure_cost)
        owed = wear_cost(
            np.column_stack([since, self.age]), self.life, self.shape, self.shock, *costs
        )
        return np.ascontiguousarray(owed[:, :-1] - owed[:, -1:])

    def __getstate__(self) -> dict[str, object]:
        """Other processes search on the means alone."""
        own = {**vars(self), "wear": self.wear, "failures": self.failures}
        return own | {
            "lives": replace(self.lives, fit=None, _drawn={}),
            "by_draw": None,
            "others": None,
        }

    def with_ceiling(self, max_risk: float) -> Workshop:
        settings = self.settings.model_copy(update={"max_risk": max(max_risk, 0.0)})
        shop = replace(self, settings=settings)
        vars(shop).update(wear=self.wear, failures=self.failures)
        return shop

    def pack(self, schedules: Array) -> Array:
        components, periods = self.size
        return np.packbits(schedules.reshape(*schedules.shape[:-2], components * periods), axis=-1)

    def unpack(self, rows: Array) -> Array:
        components, periods = self.size
        bits = np.unpackbits(rows.astype(np.uint8, copy=False), axis=-1, count=components * periods)
        return bits.reshape(*rows.shape[:-1], components, periods)


def prepare(settings: MaintenanceSettings, tables: Mapping[str, Table]) -> Workshop:
    full_tuning(TUNABLES, settings.tuning)
    _check_calendar(settings)
    if settings.scenario:
        made = synthetic_components(
            settings.scenario_components, settings.scenario, settings.scenario_seed
        )
        table = Table(made, "the synthetic scenario")
    else:
        table = tables["components"]
    if table.frame.empty:
        raise table.error(f"{table.source} has no components.")
    untyped = np.isnan(table.numbers("age")) & np.isnan(table.numbers("remaining_life"))
    aged_to = (
        tables["records"].facts.get("as_of", "") if untyped.any() and "records" in tables else ""
    )
    table, lives, ages = read_components(table, tables.get("records"), settings.period_length)
    frame = table.frame
    if len(frame) * settings.horizon > MOST_CELLS:
        raise setting_error(
            settings,
            "horizon",
            f": {len(frame):,} components can be planned over at most "
            f"{MOST_CELLS // len(frame):,} periods. Use longer periods, or plan them in groups.",
        )
    slots, room = _slots(settings, tables.get("slots")), period_hours(settings, tables.get("slots"))
    return Workshop(
        settings,
        names=tuple(frame["component"]),
        lives=lives,
        age=ages,
        planned_cost=table.numbers("planned_cost"),
        failure_cost=table.numbers("failure_cost"),
        shock=table.numbers("shock_probability", 0),
        slots=slots,
        blackout=_blackout(settings),
        hours=job_hours(table, bool(np.isfinite(room).any())),
        period_hours=room,
        parts=tuple(frame["part"]),
        assets=tuple(frame["asset"]),
        others=table.others,
        aged_to=aged_to,
    )


def _slots(settings: MaintenanceSettings, table: Table | None) -> Array:
    if table is None:
        return np.full(settings.horizon, settings.capacity, dtype=np.int64)
    slots = np.zeros(settings.horizon, dtype=np.int64)
    jobs = table.numbers("capacity", settings.capacity)
    listed: dict[int, object] = {}
    for (row, value), room in zip(table.frame["period"].items(), jobs, strict=True):
        period = int(value)
        place = f"{table.source}, row {row}: period {period}"
        if period > settings.horizon:
            raise table.error(
                f"{place} is past the horizon of {settings.horizon} periods.", "period", row
            )
        if period in listed:
            raise table.error(
                f"{place} is also in row {listed[period]}. List each period once.", "period", row
            )
        listed[period], slots[period - 1] = row, min(room, MOST_CELLS)
    return slots


def _blackout(settings: MaintenanceSettings) -> Array:
    closed = np.zeros(settings.horizon, dtype=bool)
    for first, last in settings.blackouts:
        if first < 1 or last > settings.horizon:
            raise setting_error(
                settings,
                "blackouts",
                f": [{first}, {last}] is outside the horizon, which runs from "
                f"period 1 to {settings.horizon}.",
            )
        closed[first - 1 : last] = True
    return closed


def _check_calendar(settings: MaintenanceSettings) -> None:
    if settings.start_date and not 1900 <= settings.start_date.year <= 9000:
        raise setting_error(settings, "start_date", " should be in the years 1900 to 9000.")
