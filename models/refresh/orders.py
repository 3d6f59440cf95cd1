"""The buys that have a date: those of parts that are known to go off sale in the first stretch."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

import numpy as np
from dateutil.relativedelta import relativedelta

from ...core.base.arrays import Array
from ...core.base.words import count, listing
from ...core.tables.diagnostics import quoted
from ...core.tables.values.units import DAYS_IN, MONTHS_IN_A_YEAR
from .system import System, spans_of

SHORT_BY = 0.05
"""A buy that lasts this much less often than was asked for gets a warning."""


def date_after(start: datetime.date, years: int) -> datetime.date:
    return start + relativedelta(years=min(years, 9999 - start.year))


@dataclass(frozen=True, eq=False)
class Orders:
    rows: Array
    """Of the parts, with the most urgent first."""
    units: Array
    at_once: Array
    until: int

    @classmethod
    def of(cls, system: System, schedule: Array) -> Orders:
        parts, until = system.parts, spans_of(schedule)[0][1]
        rows = np.flatnonzero(parts.known_life < until)
        rate, last = (parts.level * parts.demand)[rows], parts.known_life[rows]
        wanted = rate * until - np.maximum(parts.on_hand[rows], rate * last)
        units = np.ceil(wanted.round(6)).clip(0) + 0.0
        order = np.lexsort([-units * parts.price[rows], last, units == 0])
        return cls(rows[order], units[order], last[order] == 0, until)

    def by(self, system: System, lead: str = "Within") -> list[object]:
        """When each must be placed: a date if the plan has one, and otherwise words."""
        start, found = system.settings.start_date, list[object]()
        for years, units in zip(system.parts.known_life[self.rows], self.units, strict=True):
            months = round(float(years) * MONTHS_IN_A_YEAR, 1)
            if not units:
                found.append("No order needed")
            elif not years:
                found.append("Now")
            elif start and start.year + years < 9000:
                whole = abs(years * MONTHS_IN_A_YEAR - round(months)) < 1e-9
                days = datetime.timedelta(int(years * DAYS_IN["years"] + 1e-6))
                found.append(start + (relativedelta(months=round(months)) if whole else days))
            else:
                found.append(f"{lead} {months:g} month{'s' * (months != 1)}")
        return found


def _covers(supply: Array, mean: Array, spread: Array) -> Array:
    """Failures are Poisson at a gamma level, and so negative binomial. The costs leave out the first."""
    from scipy.special import betainc

    excess = np.maximum(mean * spread**2, 1e-7)
    return np.asarray(
        1 - betainc(supply + 1, np.maximum(mean, 1e-200) / excess, excess / (1 + excess))
    )


def chance_of_lasting(system: System, orders: Orders) -> Array:
    parts, rows = system.parts, orders.rows
    # Stock that would run out before the last date is made up by ordinary purchases.
    early = parts.on_hand[rows] < (parts.level * parts.demand * parts.known_life)[rows]
    mean = parts.demand[rows] * (orders.until - parts.known_life[rows] * early)
    supply = np.floor(orders.units + parts.on_hand[rows] * ~early)
    return _covers(supply, mean, parts.demand_spread[rows])


def undated_warnings(system: System) -> list[str]:
    """A register may call a part obsolete in a column that is not read, and give it no date."""
    parts, said = system.parts, []
    for header, cells in parts.others.items():
        gone = cells.str.fullmatch(r"obsolete|discontinued|eol|end.of.life", case=False).to_numpy(
            bool
        )
        if len(names := np.array(parts.names, object)[gone & ~parts.known]):
            said.append(
                f"The column {quoted(str(header))} shows {listing(names, 4)} as off sale, but only a "
                "date or the months left are read, so no buy is planned now. Give such a part 0 under "
                "'Months left on sale'."
            )
    return said


def sizing_warnings(system: System) -> list[str]:
    """Where `buy_confidence` cannot do what it says, judged on a buy for half of the system's life."""
    parts, settings = system.parts, system.settings
    if (wanted := settings.buy_confidence) is None:
        return []
    names, used = np.array(parts.names, object), parts.demand > 0
    said = []
    if (certain := used & (parts.demand_spread == 0)).any():
        said.append(
            f"{settings.named('buy_confidence')} adds nothing to the buys of "
            f"{listing(names[certain], 4)}, whose demand is taken as certain. Set "
            f"{settings.named('demand_uncertainty')}, or give each part's own standard deviation."
        )
    years = max(system.horizon // 2, 1)
    mean = parts.demand * years
    lasting = _covers(np.ceil(parts.level * mean), mean, parts.demand_spread)
    if (few := used & ~certain & (lasting < wanted - SHORT_BY)).any():
        said.append(
            f"So few are needed of {listing(names[few], 4)} that luck matters beside the doubt about "
            f"demand, and a buy for {count(years, 'year')} may last with a "
            f"chance of only {lasting[few].min():.0%}. Raise their standard deviation of demand."
        )
    return said
