"""The settings and criteria of the maintenance model."""

from __future__ import annotations

import datetime
from typing import Literal

from pydantic import field_validator

from ...core.base.settings import METHOD, Settings, currency_setting, setting, tuning_setting
from ...core.front.alternatives import Criterion
from ...core.search.algorithms import LABELS, Algorithm

Lives = Literal["conservative", "moderate", "aggressive"]
SYNTHETIC = "Try a synthetic scenario"


class MaintenanceSettings(Settings):
    horizon: int = setting(
        52,
        "Periods to plan",
        "How far ahead the schedule runs.",
        ge=1,
        le=2000,
        user_only=True,
        sound_default=True,
    )
    period_length: Literal["days", "weeks", "months"] = setting(
        "weeks",
        "Length of a period",
        "Lives and ages are counted in periods too.",
        choices={"days": "A day", "weeks": "A week", "months": "A month"},
    )
    start_date: datetime.date | None = setting(
        None,
        "First day of period 1",
        "With it, periods are shown as dates and the plan can be saved to a calendar.",
        affects="display",
        user_only=True,
    )
    capacity: int = setting(
        3,
        "Jobs per period",
        "How many components can be serviced in one period.",
        ge=0,
        le=10**6,
        user_only=True,
    )
    capacity_hours: float | None = setting(
        None,
        "Labour hours per period",
        "The jobs of one period may take no more than this. It needs each component's hours, and "
        "the number of jobs is limited too.",
        ge=0,
        le=1e9,
    )
    blackouts: list[tuple[int, int]] = setting(
        [],
        "Blackouts",
        "The first and last period, both included, of each stretch with no work.",
        user_only=True,
    )
    max_risk: float = setting(
        1.0,
        "Risk ceiling",
        "The components' average chance of having failed since their last service may never "
        "pass this. 100% sets no ceiling.",
        percent=True,
        ge=0,
        le=1,
        user_only=True,
        sound_default=True,
    )
    value_life_left: bool = setting(
        False,
        "Count the life left at the end of the plan",
        "Cost then includes the change in the components' wear, so that a schedule cannot look "
        "cheap by easing off near its end.",
    )
    currency: str = currency_setting()

    scenario: Lives | None = setting(
        None,
        "Made-up components",
        "They take the place of the components table.",
        group=SYNTHETIC,
        choices={
            "conservative": "Long, predictable lives (30 ± 3 periods)",
            "moderate": "Moderate lives (20 ± 5 periods)",
            "aggressive": "Short, erratic lives (12 ± 8 periods)",
        },
    )
    scenario_components: int = setting(15, "How many to make up", group=SYNTHETIC, ge=1, le=5000)
    scenario_seed: int = setting(
        42, "Scenario number", "Each gives different components.", group=SYNTHETIC, ge=0
    )

    method: Algorithm = setting("nsga2", "Algorithm", choices=LABELS, **METHOD)
    evaluations: int = setting(12_000, "Schedules to try", ge=100, le=1_000_000, **METHOD)
    as_published: bool = setting(
        False,
        "Use the cost formula as the thesis prints it",
        "Only for comparison with the thesis: it charges for a failure when a part survives.",
        **(METHOD | {"affects": "fit"}),
    )
    tuning: dict[str, float] = tuning_setting()

    @field_validator("blackouts")
    @classmethod
    def _in_order(cls, spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
        for first, last in spans:
            if first > last:
                raise ValueError(f"[{first}, {last}] ends before it starts")
        return spans


def criteria(settings: MaintenanceSettings) -> tuple[Criterion, ...]:
    cost = (
        "The thesis's formula as printed, which is not an amount that anyone would pay."
        if settings.as_published
        else "Planned work and expected breakdowns, plus the change in wear by the end of the plan."
        if settings.value_life_left
        else "Planned work, plus the expected cost of breakdowns."
    )
    return (
        Criterion("cost", "min", "Cost", cost, unit=settings.currency),
        Criterion(
            "slots_used",
            "min",
            f"{settings.period_length.capitalize()} with work",
            "How often planned work interrupts operations.",
        ),
        Criterion(
            "peak_risk",
            "min",
            "Peak risk",
            "The components' average chance of having failed since their last service, at its "
            "highest.",
            percent=True,
        ),
        Criterion(
            "reactive_repairs",
            "min",
            "Breakdowns",
            "The expected number of unplanned repairs, from wear and from sudden failures.",
        ),
    )
