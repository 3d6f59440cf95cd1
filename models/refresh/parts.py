"""The parts as arrays, with every time in years."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.messages import Message
from ...core.base.settings import mention
from ...core.life.distributions import Weibull
from ...core.life.lives import Lives, lives_for
from ...core.tables.carried import uncounted_orders
from ...core.tables.spec import Table
from ...core.tables.values.units import DAYS_IN, MONTHS_IN_A_YEAR
from .settings import RefreshSettings

DRAWS = 89


@dataclass(frozen=True, eq=False)
class Parts:
    names: tuple[str, ...]
    lives: Lives
    """The months that a new part stays on sale."""
    known_life: Array
    """The time left to the part in use now, or NaN if that is not known."""
    demand: Array
    demand_spread: Array
    """Standard deviation over mean."""
    price: Array
    on_hand: Array
    """Of the part in use now."""
    confidence: float | None
    """The chance with which a buy must cover demand. With none, it is for the mean."""
    others: pd.DataFrame
    """The table's unread columns."""
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.names)

    @property
    def spend(self) -> Array:
        """The price of a year's demand."""
        return self.demand * self.price

    @property
    def known(self) -> Array:
        return ~np.isnan(self.known_life)

    @cached_property
    def years_on_hand(self) -> Array:
        return self.on_hand / np.where(self.demand > 1e-9, self.demand, np.inf)

    @property
    def sized_up(self) -> bool:
        return self.confidence is not None

    def sized(self, in_use: bool) -> Array:
        """Which parts of a design have buys that are not simply the mean demand."""
        return (self.years_on_hand * in_use > 0) | (self.sized_up & (self.demand_spread > 0))

    @cached_property
    def level(self) -> Array:
        """The demand that a buy is sized for, over the mean."""
        from scipy.special import gammaincinv

        if self.confidence is None:
            return np.ones(len(self))
        shape = np.maximum(self.demand_spread, 1e-5) ** -2.0
        return np.where(self.demand_spread > 0, gammaincinv(shape, self.confidence) / shape, 1)

    @cached_property
    def unused(self) -> Array:
        """What is expected to be left of each year's supply, in years of mean demand."""
        return left_over(self.level, self.demand_spread * self.sized_up)

    @property
    def cost_spread(self) -> Array:
        """A buy that is sized for a chance costs the same whatever demand turns out to be."""
        return self.demand_spread * (not self.sized_up)

    @cached_property
    def drawn(self) -> Weibull:
        """In years, by part and draw. If every life was typed, there is one draw."""
        months = self.lives.draws(DRAWS if self.lives.fit else 1)
        return Weibull(months.shape, np.maximum(months.scale / MONTHS_IN_A_YEAR, 1e-30))

    def off_sale(self, ages: Array, rows: slice | Array = slice(None)) -> Array:
        """The chance that a new part (down) is off sale by each age (across), over all draws."""
        drawn, group = self.drawn[rows], self.lives.group[rows]
        chances = drawn[:, :1].failed_by(ages)
        for each in np.unique(group[group >= 0]):
            life = drawn[int((group == each).argmax()), :, None]
            chances[group == each] = life.failed_by(ages).mean(axis=0)
        return chances


def left_over(supply: Array, spread: Array, years: Array | float = 1.0) -> Array:
    """E(supply − D·years)⁺ for a gamma level D, with a mean of 1 and a standard deviation of `spread`."""
    from scipy.special import gammainc

    shape = np.maximum(spread, 1e-5) ** -2.0
    edge = shape * supply / np.maximum(years, 1e-100)
    uncertain = supply * gammainc(shape, edge) - years * gammainc(shape + 1, edge)
    return np.maximum(np.where(spread > 0, uncertain, supply - years), 0)


def read_parts(settings: RefreshSettings, table: Table, records: Table | None = None) -> Parts:
    frame = table.frame
    if frame.empty:
        raise table.error(f"{table.source} lists no parts.")
    columns = ("mean_life_months", "weibull_shape")
    typed = Weibull.with_mean(table.numbers(columns[0]), table.numbers(columns[1], 1))
    demand, deviation = table.numbers("annual_demand"), table.numbers("demand_sd")
    fault = f"{table.named('demand_sd')} is over ten times {table.named('annual_demand')}"
    table.refuse(deviation > 10 * demand, fault)
    own_spread = deviation / np.where(demand > 0, demand, 1)
    return Parts(
        names=tuple(frame["part"]),
        lives=lives_for(table, tuple(frame["part"]), typed, columns, records, "months"),
        known_life=_known_life(settings, table),
        demand=demand,
        demand_spread=np.where(np.isnan(deviation), settings.demand_uncertainty, own_spread),
        price=table.numbers("unit_cost"),
        on_hand=table.numbers("on_hand", 0) + table.numbers("on_order", 0),
        confidence=settings.buy_confidence,
        others=table.others,
        notes=tuple(uncounted_orders(table)),
    )


def _known_life(settings: RefreshSettings, table: Table) -> Array:
    years = table.numbers("months_left") / MONTHS_IN_A_YEAR
    if "end_date" not in table.frame:
        return years
    dates = table.frame["end_date"]
    dated = dates.notna().to_numpy()
    left, end = table.named("months_left"), table.named("end_date")
    table.refuse(dated & ~np.isnan(years), f"give {left} or {end}, not both")
    if settings.start_date is None:
        table.refuse(
            dated,
            Message(f"a date under {end} needs ", mention(settings, "start_date", "the setting ")),
        )
        return years
    days = (dates - pd.Timestamp(settings.start_date)).dt.days.to_numpy(dtype=float)
    return np.where(dated, np.maximum(days / DAYS_IN["years"], 0), years)
