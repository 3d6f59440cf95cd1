"""The settings and criteria of the refresh model."""

from __future__ import annotations

from datetime import date
from typing import Literal

from ...core.base.settings import METHOD, Settings, currency_setting, setting
from ...core.front.alternatives import Criterion

RULES, COSTS = "Rules for the schedule", "Storage and uncertain demand"
METHODS = {
    "exact": "Exact",
    "nsgs": "Simulation in two stages (NSGS)",
    "kn": "Simulation, one run at a time (KN)",
}


class RefreshSettings(Settings):
    horizon: int = setting(
        10,
        "Years of service left",
        "The system retires after this many years.",
        ge=1,
        le=100,
        user_only=True,
    )
    refresh_cost: float = setting(
        10_000.0,
        "Cost of one refresh",
        "One redesign of the whole system, which replaces every part with one that is on sale.",
        ge=0,
        le=1e15,
        user_only=True,
    )
    discount_rate: float = setting(
        0.10,
        "Discount rate",
        "How much less money counts for each year that it is put off, compounded continuously.",
        percent=True,
        ge=0,
        le=1,
        user_only=True,
    )
    currency: str = currency_setting()

    min_gap: int = setting(
        1, "Fewest years between refreshes", "1 allows one every year.", group=RULES, ge=1, le=100
    )
    forced_years: list[int] = setting(
        [], "Years that must have a refresh", "Year 3 means three years from now.", group=RULES
    )
    barred_years: list[int] = setting([], "Years that cannot have one", group=RULES)
    current_years: list[int] = setting(
        [],
        "Refresh years in your current plan",
        "It is scored beside the others.",
        group=RULES,
        user_only=True,
    )

    holding_rate: float = setting(
        0.0,
        "Yearly cost of storing a part",
        "As a share of its price, for as long as it waits in stock.",
        step="measure",
        group=COSTS,
        percent=True,
        ge=0,
        le=10,
        user_only=True,
    )
    demand_uncertainty: float = setting(
        0.0,
        "How far demand may be off",
        "One standard deviation, as a share of yearly demand. A part's own figure replaces it.",
        step="measure",
        group=COSTS,
        percent=True,
        ge=0,
        le=10,
        user_only=True,
    )
    buy_confidence: float | None = setting(
        None,
        "Chance that a lifetime buy must last",
        "Each buy is sized to cover demand with this chance. Left empty, it is for the average "
        "demand, and runs out about half the time.",
        step="measure",
        group=COSTS,
        percent=True,
        ge=0.5,
        le=0.9999,
    )
    start_date: date | None = setting(
        None,
        "Date the plan starts",
        "With it, orders get dates, and a recorded schedule keeps its dates when you update.",
        group=RULES,
    )

    method: Literal["exact", "nsgs", "kn"] = setting(
        "exact",
        "How to find the schedules",
        "Exact is faster and has no sampling error. Simulation is there to compare with it.",
        choices=METHODS,
        **METHOD,
    )
    indifference_zone: float | None = setting(
        None,
        "Smallest cost difference that matters",
        "The indifference zone. Left blank, it is about 2% of the lowest expected cost.",
        ge=1e-6,
        le=1e15,
        **METHOD,
    )
    confidence: float = setting(
        0.90,
        "Confidence in the simulation's pick",
        percent=True,
        ge=0.5,
        le=0.9999,
        **METHOD,
    )
    first_stage: int = setting(
        30, "Simulated runs of each schedule to start with", ge=2, le=2000, **METHOD
    )
    repeats: int | None = setting(
        None,
        "Times to repeat the simulation's pick",
        "Each pick is checked against the exact answer. Left blank, up to 20, as time allows.",
        ge=1,
        le=10_000,
        **METHOD,
    )


def criteria(settings: RefreshSettings) -> tuple[Criterion, ...]:
    return (
        Criterion(
            "expected_cost",
            "min",
            "Expected cost",
            "Refreshes, lifetime buys and storage until retirement, in today's money.",
            unit=settings.currency,
        ),
        Criterion(
            "cost_sd",
            "min",
            "Cost uncertainty",
            "How far the real cost typically lands from the expected one (standard deviation).",
            unit=settings.currency,
        ),
        Criterion("refreshes", "min", "Refreshes", "How many redesigns there are to manage."),
    )
