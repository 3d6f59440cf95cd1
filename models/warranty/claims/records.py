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
from ....core.base.settings import mention, setting_error
from ....core.base.words import count, money
from ....core.front.notation import EPOCH
from ....core.tables.diagnostics import rows_named
from ....core.tables.spec import Table
from ....core.tables.values.dates import long_silence
from ....core.tables.values.unit_parser import in_header
from ....core.tables.values.units import DAYS_IN, Unit
from ..product import check_terms
from ..usage import COLUMN
from .settings import ClaimsSettings

YEAR, MONTH = DAYS_IN["years"], DAYS_IN["months"]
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
    """`date`, `age` in years, `usage`, `cost`, `quantity`, `month`, and `owner` (a number, or -1)."""
    unit: str
    """Of usage. It is empty for a warranty in time alone."""
    rates: Array | None
    """From the table of usage: rows of a yearly rate and its share of customers."""
    monthly: bool
    """Sales are known only by their month."""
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


def days_of(dates: pd.Series) -> Array:
    return np.floor((pd.to_datetime(dates) - pd.Timestamp(EPOCH)) / pd.Timedelta(days=1)).to_numpy(
        float
    )


def month_of(days: Array | float) -> Array:
    return (
        np.asarray(np.nan_to_num(days)).astype("datetime64[D]").astype("datetime64[M]").astype(int)
    )


def first_day(months: Array) -> Array:
    return np.asarray(months).astype("datetime64[M]").astype("datetime64[D]").astype(float)


def _by_month(days: Array) -> bool:
    known = days[~np.isnan(days)]
    return bool(len(known)) and bool((known == first_day(month_of(known))).all())


def _column(table: Table, name: str) -> Array:
    return days_of(table.frame[name]) if name in table.frame else np.full(len(table.frame), np.nan)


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
            raise table.error(Message.lines([*(text for *_, text in self.found), advice]), row=row)
        return [f"Set aside: {text}" for *_, text in self.found]


def _split(tables: Mapping[str, Table]) -> tuple[Table, Table, bool]:
    """The sales, the claims, and whether only each unit's first claim is known."""
    given = {table.units["form"]: table for name, table in tables.items() if name != "usage"}
    if whole := given.get("units") or given.get("both"):
        if len(given) > 1 or len(tables.keys() - {"usage"}) > 1:
            raise whole.error(
                f"{whole.source} holds both sales and claims, so remove the other table."
            )
        frame = whole.frame
        claimed = frame["claimed"] if "claimed" in frame else frame["date"].notna()
        sales = frame if "units" in given else frame[~claimed]
        if "units" in given and "id" in frame and frame["id"].duplicated().any():
            return (
                replace(whole, frame=frame.drop_duplicates("id")),
                replace(whole, frame=frame[claimed]),
                False,
            )
        return replace(whole, frame=sales), replace(whole, frame=frame[claimed]), "units" in given
    if len(given) < 2:
        lacking = "claims" if "sales" in given else "sales"
        raise InputError(f"This study still needs a table of {lacking}.", table=lacking)
    return given["sales"], given["claims"], False


def prepare(settings: ClaimsSettings, tables: Mapping[str, Table]) -> WarrantyData:
    check_terms(
        settings, ("years", "km"), (("claims_budget", "sales_volume"), ("rival_km", "rival_years"))
    )
    if settings.current_years is None:
        raise setting_error(
            settings, "current_years", " is needed: the terms under which the claims arose."
        )
    (sales, claims, firsts), notes, faults = _split(tables), list[str](), _Faults(settings)
    sold, date = _column(sales, "sold"), _column(claims, "date")
    as_of = _as_of(settings, sales, sold, date, notes)
    monthly, monthly_claims = _by_month(sold), _by_month(date)
    own = (
        sales.frame.index.get_indexer(claims.frame.index)
        if firsts
        else _owners(sales, claims, sold)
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
    began = sold[own] if by_id else np.where(monthly, sold[own], _column(claims, "sold"))
    earliest = first_day(month_of(began)) if monthly_claims else began
    early = date < earliest
    if monthly:
        sold, began = sold + MONTH / 2, began + MONTH / 2
    date = np.where(monthly_claims & (date <= as_of), np.minimum(date + MONTH / 2, as_of), date)
    age, usage = np.maximum(date - began, 0), claims.numbers("usage")
    unit = _unit(settings, claims, tables.get("usage"), notes)
    slack = 1 + MONTH * (monthly + monthly_claims) / 2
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
    claimed = pd.DataFrame(
        {
            "date": date,
            "age": age,
            "usage": np.where((age >= YOUNGEST) & (usage > 0), usage, np.nan),
            "cost": _costs(settings, claims, notes),
            "quantity": claims.numbers("quantity", 1) if not by_id or firsts else 1.0,
            "month": month_of(began),
            "owner": own if by_id else -1,
        }
    )[kept]
    units = {
        "sold": np.minimum(sold, as_of),
        "until": end + 0.5,
        "quantity": sales.numbers("quantity", 1),
    }
    watched = pd.DataFrame(units).assign(month=month_of(sold))[usable]
    if not (watched["quantity"] * (watched["until"] - watched["sold"] - 0.5)).sum() > 0:
        raise sales.error(f"{sales.source}: no unit has been in service for any time.")
    rates = _rates(tables["usage"], unit, notes) if "usage" in tables else None
    factors = {name: table.factors for name, table in tables.items()}
    return WarrantyData(
        settings, as_of, watched, claimed, unit, rates, monthly, tuple(notes), factors
    )


def _as_of(
    settings: ClaimsSettings, sales: Table, sold: Array, date: Array, notes: list[str]
) -> float:
    known = np.concatenate([sold, date, sold + sales.numbers("age")])
    if settings.as_of:
        as_of = float((pd.Timestamp(settings.as_of) - pd.Timestamp(EPOCH)).days)
        if silence := long_silence(known, as_of):
            notes.append(f"The {silence}")
        return as_of
    if np.isnan(known).all():
        raise setting_error(settings, "as_of", " is needed, since the records hold no dates.")
    last = np.nanmax(known)
    last = float(first_day(month_of(np.array(last)) + 1) - 1) if _by_month(date) else float(last)
    notes.append(
        f"The records were taken to close on {np.datetime64(int(last // 1), 'D')}, where they "
        f"end. If they run later, set {settings.named('as_of')}."
    )
    return last


def _owners(sales: Table, claims: Table, sold: Array) -> Array:
    """For each claim, the position of its sale, or -1."""
    if "id" in sales.frame and "id" in claims.frame:
        ids, asked = (each.frame["id"].str.upper() for each in (sales, claims))
        sales.refuse(
            (ids.duplicated() | (ids == "")).to_numpy(), "each unit needs an id of its own", "id"
        )
        return np.asarray(pd.Index(ids).get_indexer(asked))
    if "sold" not in claims.frame:
        raise claims.error(
            f"{claims.source} names units, but {sales.source} does not. Add each claim's date of sale.",
            "sold",
        )
    months, first = np.unique(np.where(np.isnan(sold), -(10**6), month_of(sold)), return_index=True)
    place = pd.Index(months).get_indexer(month_of(_column(claims, "sold")))
    return np.where((place >= 0) & claims.frame["sold"].notna(), first[place], -1)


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
        raise claims.error(
            Message(f"{claims.source} gives no costs. Set ", mention(settings, "claim_cost"), "."),
            "cost",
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
