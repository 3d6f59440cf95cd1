"""The settings and criteria of the replacement model."""

from __future__ import annotations

from ...core.base.settings import Settings, currency_setting, setting
from ...core.front.alternatives import Criterion
from ...core.life.distributions import TITLES, Distribution

TODAY, FIT = "What you do today", "How the records are used"


class ReplacementSettings(Settings):
    planned_cost: float = setting(
        1_000.0,
        "Cost of a planned replacement",
        "For one unit, fitted.",
        gt=0,
        le=1e15,
        user_only=True,
    )
    failure_cost: float = setting(
        5_000.0,
        "Cost of a failure",
        "Everything that one failure in service costs, its replacement included.",
        ge=0,
        le=1e15,
        user_only=True,
    )
    currency: str = currency_setting()
    horizon: int = setting(20, "Years to plan", "How far ahead the budget runs.", ge=1, le=100)
    discount_rate: float = setting(
        0.04,
        "Discount rate",
        "How much less money counts for each year that it is put off, compounded continuously.",
        percent=True,
        ge=0,
        le=1,
        user_only=True,
    )

    current_age: float | None = setting(
        None,
        "Age at which you replace now",
        "In the unit of the records, or in years if they hold dates. Left empty, it is taken from "
        "the planned replacements in the records, if there are any.",
        group=TODAY,
        gt=0,
        user_only=True,
    )
    current_most: int | None = setting(
        None,
        "Most that you replace in a year",
        "Failures do not count.",
        group=TODAY,
        ge=0,
        user_only=True,
    )

    distribution: Distribution = setting(
        "weibull", "Distribution of the life", choices=TITLES, step="measure", group=FIT
    )
    shape: float | None = setting(
        None,
        "Weibull shape, if you know it",
        "It takes the place of the fitted shape, which helps when few units have failed.",
        step="measure",
        group=FIT,
        ge=0.1,
        le=200,
    )
    part: str | None = setting(
        None, "The part to plan for", "If the records hold several.", step="measure", group=FIT
    )
    use_per_year: float | None = setting(
        None,
        "Use in a year",
        "In the unit of the records, such as 3000 for running hours. Left empty, ages are calendar time.",
        step="measure",
        group=FIT,
        gt=0,
    )


def criteria(settings: ReplacementSettings) -> tuple[Criterion, ...]:
    return (
        Criterion(
            "cost",
            "min",
            "Cost a year",
            "Replacements and failures as a level yearly sum, allowing for a fleet that ends older "
            "or younger than it is today.",
            unit=settings.currency,
        ),
        Criterion(
            "failures", "min", "Failures a year", "Expected failures in service, on average."
        ),
        Criterion(
            "peak_spend",
            "min",
            "Highest year's spend",
            "The expected spend on replacements and failures in the dearest year.",
            unit=settings.currency,
        ),
    )
