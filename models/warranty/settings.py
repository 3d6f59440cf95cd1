"""The settings and criteria of the warranty model."""

from __future__ import annotations

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import Field

from ...core.base.settings import METHOD, Settings, currency_setting, setting, tuning_setting
from ...core.front.alternatives import Criterion
from ...core.search.algorithms import LABELS, Algorithm

KM = 10_000
"""Kilometres in the unit of distance that the formulas and `decision.usage` use."""

TERMS, BUDGET, RIVALS = (
    "Round terms and pro-rata cover",
    "Budget and price",
    "Warranties to compare",
)
FAILURES: dict[str, Any] = {"step": "measure", "group": "How often it fails", "ge": 0, "le": 1e6}
MONEY: dict[str, Any] = {"step": "measure", "group": "Price and repair cost", "le": 1e12}
QUERY: dict[str, Any] = {"step": "reduce", "query": True}
SEARCH: dict[str, Any] = {"affects": "search"}
"""What may be offered, and what it is compared with, say nothing of the product or its users."""
YEARS: dict[str, Any] = {"ge": 0.01, "le": 100}
DISTANCE: dict[str, Any] = {"ge": 1, "le": 1e9}
RD: dict[str, Any] = {"ge": 0, "le": 1e6}
RD_HELP = "Spending on reliability for each unit sold, where 0.1 is a tenth of the price."


class WarrantySettings(Settings):
    min_years: float = setting(2.0, "Fewest years to offer", user_only=True, **YEARS, **SEARCH)
    min_km: float = setting(
        50_000.0, "Fewest kilometres to offer", user_only=True, **DISTANCE, **SEARCH
    )
    min_rd: float = setting(
        0.1, "Lowest R&D spend (× price)", RD_HELP, user_only=True, **RD, **SEARCH
    )
    max_years: float = setting(10.0, "Most years to offer", user_only=True, **YEARS, **SEARCH)
    max_km: float = setting(
        120_000.0, "Most kilometres to offer", user_only=True, **DISTANCE, **SEARCH
    )
    max_rd: float = setting(
        2.0, "Highest R&D spend (× price)", RD_HELP, user_only=True, **RD, **SEARCH
    )

    whole_years: bool = setting(False, "Whole years only", group=TERMS, **SEARCH)
    km_step: float | None = setting(
        None,
        "Kilometres in steps of",
        "Such as 10000. Blank allows any.",
        group=TERMS,
        user_only=True,
        **DISTANCE,
        **SEARCH,
    )
    cover: Literal["free", "pro_rata"] = setting(
        "free",
        "Who pays for a repair",
        "Pro rata, you pay the share of the cover that is left, by time or distance, whichever "
        "is less.",
        group=TERMS,
        choices={"free": "We pay all of it", "pro_rata": "We pay less as cover runs out"},
        **SEARCH,
    )

    claims_budget: float | None = setting(
        None,
        "Budget for claims",
        "The most that expected claims may cost, over all the units sold and their whole cover.",
        group=BUDGET,
        ge=0,
        le=1e18,
        **SEARCH,
    )
    sales_volume: int | None = setting(
        None, "Units you expect to sell", group=BUDGET, ge=1, le=10**12, **SEARCH
    )
    currency: str = currency_setting(group=BUDGET)
    min_price: float = setting(
        1.0, "Lowest selling price", group=BUDGET, ge=0, le=1e12, user_only=True, **SEARCH
    )
    max_price: float = setting(
        4.0, "Highest selling price", group=BUDGET, gt=0, le=1e12, user_only=True, **SEARCH
    )

    current_years: float | None = setting(
        None, "Current warranty: years", group=RIVALS, user_only=True, **YEARS, **SEARCH
    )
    current_km: float | None = setting(
        None, "Current warranty: km", group=RIVALS, user_only=True, **DISTANCE, **SEARCH
    )
    current_rd: float | None = setting(
        None,
        "Current R&D spend",
        "Left blank, whatever makes it cheapest.",
        group=RIVALS,
        **RD,
        **SEARCH,
    )
    rival_years: float | None = setting(
        None,
        "Rival's warranty: years",
        "Scored as if you offered it.",
        group=RIVALS,
        user_only=True,
        **YEARS,
        **SEARCH,
    )
    rival_km: float | None = setting(
        None, "Rival's warranty: km", group=RIVALS, user_only=True, **DISTANCE, **SEARCH
    )

    mean_km_per_year: float = setting(
        40_000.0, "Kilometres a year, on average", step="measure", ge=1, le=1e8, user_only=True
    )
    sd_km_per_year: float = setting(
        20_000.0,
        "Spread between customers (km a year)",
        "One standard deviation. 0 means that everyone covers the same distance.",
        step="measure",
        ge=0,
        le=1e9,
        user_only=True,
    )
    usage_distribution: Literal["gamma", "lognormal"] = setting(
        "gamma",
        "Shape of the spread",
        "A table of customers' usage, if you give one, replaces this, the average and the spread.",
        step="measure",
        choices={"gamma": "Gamma", "lognormal": "Lognormal (more very heavy users)"},
    )

    base_failure_rate: float = setting(
        0.002, "Failures a year when new and unused", user_only=True, **FAILURES
    )
    failures_from_use: float = setting(
        2.0, "Added failures for each 10,000 km", user_only=True, **FAILURES
    )
    failures_from_age: float = setting(
        0.05, "Added failures a year, per year of age", user_only=True, **FAILURES
    )
    failures_from_wear: float = setting(
        0.05, "Added failures a year, per 10,000 km so far", user_only=True, **FAILURES
    )
    failures_saved_by_rd: float = setting(
        1.9, "Failures a year saved by an R&D of 1", user_only=True, **FAILURES
    )

    base_price: float = setting(1.0, "Base price", gt=0, user_only=True, **MONEY)
    reliability_premium: float = setting(
        0.01,
        "Price premium for reliability",
        "The selling price is the base price, plus this divided by the failures a year.",
        ge=0,
        user_only=True,
        **MONEY,
    )
    repair_fixed_cost: float = setting(
        0.25, "Fixed cost of a repair", ge=0, user_only=True, **MONEY
    )
    repair_price_share: float = setting(
        0.2,
        "Further cost of a repair, as a share of the price",
        percent=True,
        ge=0,
        user_only=True,
        **MONEY,
    )

    usage_band: list[Annotated[float, Field(**DISTANCE)]] = setting(
        [5000.0, 7000.0],
        "Customers to suit, in km a year",
        "The low and the high end, such as 5000, 7000.",
        max_length=2,
        **QUERY,
    )
    rd_budgets: list[Annotated[float, Field(**RD)]] = setting(
        [],
        "R&D spends to compare",
        "Left blank, the lowest, the middle and the highest.",
        max_length=6,
        **QUERY,
    )

    as_published: bool = setting(
        False,
        "Use the paper's formulas as published",
        "The failure rate may then go negative, and its average is half the expected failures.",
        **METHOD,
    )
    method: Algorithm = setting("nsga2", "Search algorithm", choices=LABELS, **METHOD)
    evaluations: int = setting(6000, "Offers to try", ge=100, le=1_000_000, **METHOD)
    crossover: float = setting(0.8, "Crossover probability", percent=True, ge=0, le=1, **METHOD)
    mutation: float = setting(0.3, "Mutation probability", percent=True, ge=0, le=1, **METHOD)
    tuning: dict[str, float] = tuning_setting()

    # Only a study of sales and claims uses the rest, and shows them.
    from_claims: bool = setting(False, "Fit the claim rate to sales and claims", hidden=True)
    as_of: date | None = setting(
        None,
        "The records run to",
        "Left empty, they end with their last date.",
        hidden=True,
        user_only=True,
    )
    usage_unit: Literal["km", "miles", "hours", "cycles"] | None = setting(
        None, "Unit of usage", "If the claims' header does not say.", step="measure", hidden=True
    )
    claim_cost: float | None = setting(
        None,
        "Average cost of a claim",
        "For claims that give none.",
        step="measure",
        hidden=True,
        gt=0,
    )
    set_aside: bool = setting(
        False,
        "Set aside the rows that cannot be used",
        "Each is named in a warning.",
        step="measure",
        hidden=True,
    )
    bad_batches_recur: bool = setting(
        False,
        "Expect bad batches in future sales too",
        "At the rate of the past ones. Otherwise only the reserve bears them.",
        hidden=True,
        **SEARCH,
    )
    years_step: float | None = setting(
        None,
        "Years in steps of",
        "Left empty, they are whole, or quarters in a range under two years.",
        group=TERMS,
        hidden=True,
        **YEARS,
        **SEARCH,
    )
    markup: float = setting(
        0.0,
        "Markup on an extension",
        "Over its expected claims.",
        group=BUDGET,
        hidden=True,
        percent=True,
        ge=0,
        le=100,
        affects="display",
    )


def criteria(settings: WarrantySettings) -> tuple[Criterion, ...]:
    return (
        Criterion(
            "total_cost",
            "min",
            "Total cost",
            "Expected claims plus R&D, as a multiple of the selling price.",
            unit="× price",
        ),
        Criterion(
            "utility",
            "max",
            "Value to customers",
            "How much the cover is worth to a buyer: 0 for the shortest allowed, 1 for the longest.",
        ),
    )
