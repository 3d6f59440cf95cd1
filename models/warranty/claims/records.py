"""The problem: sales and claims joined, checked, and turned into ages in years."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....core.base.arrays import Array
from ....core.base.errors import InputError
from ....core.base.messages import Message
from ....core.base.questions import Choice
from ....core.base.settings import mention, setting_error
from ....core.base.words import count, money
from ....core.front.notation import EPOCH
from ....core.tables.diagnostics import quoted, rows_named
from ....core.tables.spec import Table
from ....core.tables.values.dates import long_silence, strays
from ....core.tables.values.numbers import mostly_numbers
from ....core.tables.values.unit_parser import in_header
from ....core.tables.values.units import Unit
from ..product import check_terms
from ..usage import COLUMN
from .days import MONTH, YEAR, are_months, day_name, days_in, first_day, month_of
from .joining import linked, owners, split
from .settings import ClaimsSettings

YOUNGEST = 15 / YEAR
"""Before this age, usage is mostly delivery and says little of a customer's rate."""


@dataclass(frozen=True, eq=False)
class WarrantyData:
    """What happened in the field. Times are days since 1970."""

    settings: ClaimsSettings
    as_of: float
    sales: pd.DataFrame
    """`sold`, `until` (the last day watched), `quantity` and `month` (of sale, since 1970)."""
    claims: pd.DataFrame
    """`date`, `reported`, `age` in years, `usage`, `cost`, `quantity`, `month`, and `owner` (a number, or -1)."""
    unit: str
    """Of usage. It is empty for a warranty in time alone."""
    rates: Array | None
    """From the table of usage: rows of a yearly rate and its share of customers."""
    period: float
    """If sales are known only by their week or month: its days. Otherwise 0."""
    lead: float
    """How many periods after the start of its own a unit is taken to enter service."""
    notes: tuple[str, ...]
    factors: Mapping[str, Mapping[str, float]]
    """By table: how a scenario takes future units to differ from those recorded."""

    def factor(self, name: str) -> float:
        return math.prod(each.get(name, 1.0) for each in self.factors.values())

    @property
    def terms(self) -> Array:
        """Today's years and usage."""
        limit = self.settings.current_km if self.unit else None
        return np.array([self.settings.current_years, limit or np.inf])

    @property
    def oldest(self) -> float:
        """The greatest age under cover that the records have seen."""
        return float(min((self.sales["until"] - self.sales["sold"]).max() / YEAR, self.terms[0]))

    @property
    def most_usage(self) -> float:
        """About the most usage that they have seen."""
        seen = self.claims["usage"].max()
        return float(self.terms[1] if not seen < 0.9 * self.terms[1] else seen)

    def money(self, amount: float) -> str:
        return money(amount, self.settings.currency)

    def until(self, day: float) -> WarrantyData:
        """As the records stood at the end of an earlier day."""
        sales = self.sales[self.sales["sold"] < day]
        sales = sales.assign(until=np.minimum(sales["until"], day))
        return replace(self, as_of=day, sales=sales, claims=self.claims[self.claims["date"] <= day])


class _Faults:
    """Rows that cannot be used. They stop the study, unless the user has set them aside."""

    def __init__(self, settings: ClaimsSettings) -> None:
        self.settings = settings
        self.found: list[tuple[Table, int, str]] = []

    def without(self, table: Table, faults: Mapping[str, Array]) -> Array:
        kept = np.ones(len(table.frame), bool)
        for fault, rows in faults.items():
            if len(named := np.unique(table.frame.index[rows & kept])):
                self.found.append(
                    (table, named[0], f"{table.source}, {rows_named(named)}: {fault}.")
                )
            kept &= ~rows
        return kept

    def notes(self) -> list[str]:
        if self.found and not self.settings.set_aside:
            table, row, _ = self.found[0]
            advice = Message(
                "Mend these rows, or switch on ", mention(self.settings, "set_aside"), "."
            )
            message = Message.lines([*(text for *_, text in self.found), advice])
            offered = [Choice("Go on without these rows", settings={"set_aside": True})]
            raise InputError(message, table=table.name, row=row, offered=offered)
        return [f"Set aside: {text}" for *_, text in self.found]


def prepare(settings: ClaimsSettings, tables: Mapping[str, Table]) -> WarrantyData:
    check_terms(
        settings, ("years", "km"), (("claims_budget", "sales_volume"), ("rival_km", "rival_years"))
    )
    if settings.current_years is None:
        raise setting_error(
            settings, "current_years", " is needed: the terms under which the claims arose."
        )
    (sales, claims, firsts), notes, faults = split(tables), list[str](), _Faults(settings)
    sales, claims = (sales, claims) if firsts else linked(sales, claims, notes)
    sold, date = days_in(sales, "sold"), days_in(claims, "date")
    as_of = _as_of(settings, sales, claims, sold, date, notes)
    period = sales.facts.get("sold_period") or MONTH * are_months(sold)
    claims_period = claims.facts.get("period") or MONTH * are_months(date)
    lead = claims.facts.get("lead", 0.5)
    own = (
        sales.frame.index.get_indexer(claims.frame.index) if firsts else owners(sales, claims, sold)
    )
    # A unit with no date of sale has been in service until its claim, or until the records close.
    end = np.full(len(sold), as_of)
    if firsts:
        end[own] = date = np.where(
            np.isnan(date), np.fmin(sold[own] + claims.numbers("age"), as_of), date
        )
    if undated := int((np.isnan(sold) & (sales.numbers("age") >= 0)).sum()):
        notes.append(
            f"For {count(undated, 'unit')} with no date of sale, it was worked out from {sales.named('age')}."
        )
    sold = np.where(np.isnan(sold), end - sales.numbers("age"), sold)
    usable = faults.without(
        sales,
        {
            "there is no date of sale": np.isnan(sold),
            "the sale is after the records close": sold > as_of,
        },
    )
    own = np.where(usable[own] & (own >= 0), own, -1)
    by_id = firsts or {"id"} <= {*claims.frame} & {*sales.frame}
    began = sold[own] if by_id else np.where(period == MONTH, sold[own], days_in(claims, "sold"))
    early = date < (first_day(month_of(began)) if claims_period == MONTH else began - claims_period)
    months, cohort = month_of(sold + period / 2), month_of(began + period / 2)
    sold, began = sold + lead * period, began + lead * period
    date = np.where(date <= as_of, np.minimum(date + claims_period / 2, as_of), date)
    age, usage = np.maximum(date - began, 0), claims.numbers("usage")
    unit = _unit(settings, claims, tables.get("usage"), notes)
    slack = 1 + (period + claims_period) / 2
    kept = faults.without(
        claims,
        {
            "the claim has no date": np.isnan(date),
            "the claim is for a unit that is not among the sales": own < 0,
            "the claim is dated before its sale": early,
            "the claim is after the records close": date > as_of,
            "the claim is outside the stated cover": (age > settings.current_years * YEAR + slack)
            | (usage > (settings.current_km or np.inf)),
        },
    )
    notes += faults.notes()
    if not kept.any():
        raise claims.error(
            f"{claims.source} has no claim that can be used, so there is nothing to fit."
        )
    if firsts:
        notes.append(
            f"{claims.source} shows only each unit's first claim. "
            "A repaired unit is taken to claim again at the same rate."
        )
    age = np.minimum(age / YEAR, settings.current_years)
    reported = days_in(claims, "reported")
    claimed = pd.DataFrame(
        {
            "date": date,
            "reported": np.maximum(reported + MONTH / 2 * are_months(reported), date),
            "age": age,
            "usage": np.where((age >= YOUNGEST) & (usage > 0), usage, np.nan),
            "cost": _costs(settings, claims, notes),
            "quantity": claims.numbers("quantity", 1) if not by_id or firsts else 1.0,
            "month": cohort,
            "owner": own if by_id else -1,
        }
    )[kept]
    units = {
        "sold": np.minimum(sold, as_of),
        "until": end + 0.5,
        "quantity": sales.numbers("quantity", 1),
    }
    watched = pd.DataFrame(units).assign(month=months)[usable]
    if not (watched["quantity"] * (watched["until"] - watched["sold"] - 0.5)).sum() > 0:
        raise sales.error(f"{sales.source}: no unit has been in service for any time.")
    rates = _rates(tables["usage"], unit, notes) if "usage" in tables else None
    factors = {name: table.factors for name, table in tables.items()}
    return WarrantyData(
        settings, as_of, watched, claimed, unit, rates, period, lead, tuple(notes), factors
    )


def _as_of(
    settings: ClaimsSettings,
    sales: Table,
    claims: Table,
    sold: Array,
    date: Array,
    notes: list[str],
) -> float:
    known = np.concatenate([sold, date, sold + sales.numbers("age")])
    if settings.as_of:
        as_of = float((pd.Timestamp(settings.as_of) - pd.Timestamp(EPOCH)).days)
        if silence := long_silence(known, as_of):
            notes.append(f"The {silence}")
        # A week's column may be headed by its last day as well as by its first.
        weekly = claims.facts.get("period", MONTH) < MONTH and as_of == np.nanmax(known)
        return claims.facts["end"] if weekly else as_of
    if np.isnan(known).all():
        raise setting_error(settings, "as_of", " is needed, since the records hold no dates.")
    stray = strays(known)
    last = float(np.nanmax(known[~stray]))
    last = float(first_day(month_of(np.array(last)) + 1) - 1) if are_months(date) else last
    last = last if stray.any() else max(last, claims.facts.get("end", last))
    if stray.any() and not settings.set_aside:
        raise _stray_date(sales, claims, known, stray, last)
    notes.append(
        f"The records were taken to close on {day_name(last)}, where they "
        f"end. If they run later, set {settings.named('as_of')}."
    )
    return last


def _stray_date(sales: Table, claims: Table, known: Array, stray: Array, last: float) -> InputError:
    of_sales, of_claims, aged = np.split(stray, np.cumsum([len(sales.frame), len(claims.frame)]))
    table, rows = (claims, of_claims) if of_claims.any() else (sales, of_sales | aged)
    named, latest = np.unique(table.frame.index[rows]), day_name(np.nanmax(known))
    offered = [
        Choice(
            f"It is a slip: go on without it, to {day_name(last)}", settings={"set_aside": True}
        ),
        Choice(f"It is right: the records run to {latest}", settings={"as_of": latest}),
    ]
    return InputError(
        f"{table.source}, {rows_named(named)}: {latest} is long after all the other dates, so its "
        "year may be a slip. If not, there was no claim in all the time between.",
        table=table.name,
        row=named[0],
        offered=offered,
    )


def _stated(table: Table, column: str) -> str:
    text = f"{table.mapping[column]} {table.units.get(column, '')}".lower().replace("_", " ")
    words = {
        "km": r"kms?|kilomet\w+",
        "miles": "mi|miles?",
        "hours": "hours?|hrs?|h",
        "cycles": "cycles?",
    }
    return next((unit for unit, said in words.items() if re.search(rf"\b({said})\b", text)), "")


def _unit(settings: ClaimsSettings, claims: Table, usage: Table | None, notes: list[str]) -> str:
    measured = bool((claims.numbers("usage") > 0).any())
    if not (measured or usage):
        if settings.current_km:
            notes.append(
                "No usage is recorded, so offers are in time alone, and today's limit on usage is taken to stay."
            )
        return ""
    stated = _stated(claims, "usage") if measured or not usage else _stated(usage, COLUMN)
    if measured and stated and settings.usage_unit not in (None, stated):
        raise setting_error(
            settings,
            "usage_unit",
            f" is {settings.usage_unit}, but {claims.source} is in {stated}.",
        )
    if not (stated or settings.usage_unit):
        notes.append(
            f"Usage has no stated unit, so it is shown as km. If it is another, set {settings.named('usage_unit')}."
        )
    return settings.usage_unit or stated or "km"


def _costs(settings: ClaimsSettings, claims: Table, notes: list[str]) -> Array:
    costs = claims.numbers("cost", settings.claim_cost or np.nan)
    if np.isnan(costs).all():
        figures = (
            str(header)
            for header, cells in claims.others.items()
            if "period" not in claims.facts and mostly_numbers(cells.head(30).tolist())
        )
        raise InputError(
            Message(
                f"{claims.source} gives no costs. Set ",
                mention(settings, "claim_cost"),
                ", or add a column with each claim's whole cost.",
            ),
            table=claims.name,
            column="cost",
            offered=[Choice(f"{quoted(h)} is the cost", {"columns.cost": h}) for h in figures],
        )
    if blank := int(np.isnan(costs).sum()):
        notes.append(
            f"{count(blank, 'claim')} with no cost {'was' if blank == 1 else 'were'} given the average of the others."
        )
    return costs


def _rates(table: Table, unit: str, notes: list[str]) -> Array:
    own, per = _stated(table, COLUMN) or unit, in_header(table.mapping[COLUMN]).unit
    if own != unit and {own, unit} != {"km", "miles"}:
        raise table.error(f"{table.source} is in {own}, but the claims are in {unit}.", COLUMN)
    stated = Unit(own, per.per if per.dimensions[1] == "time" else "years", per.scale, per.count)
    factor = float(stated.size / Unit(unit, "years").size)
    if factor != 1:
        notes.append(f"{table.source} was converted from {stated} to {unit} a year.")
    rates, weights = factor * table.numbers(COLUMN), table.numbers("customers", 1)
    if not (rates * weights).any():
        raise table.error(
            f"{table.source} has no customer with {table.named(COLUMN)} above 0.", COLUMN
        )
    return np.column_stack([rates, weights / weights.sum()])[weights > 0]
