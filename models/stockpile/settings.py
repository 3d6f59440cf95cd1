"""The settings of a stockpile study, and the criteria that it can weigh."""

from __future__ import annotations

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from ...core.base.settings import METHOD, Settings, setting, setting_error, tuning_setting
from ...core.front.alternatives import Criterion
from ...core.search.algorithms import full_tuning
from ...core.search.problem import Tunable

MAX_PERIODS = 40

AgeUnit = Literal["hours", "days", "weeks", "months", "years"]
Link = Literal["probit", "logit"]
Prior = Literal["flat", "weak"]
Kind = Literal["category", "number", "result"]
Method = Literal["refined", "two-phase", "projected", "single-phase"]
CriterionName = Literal[
    "average_reliability",
    "reliability_spread",
    "uncertainty",
    "worst_period_reliability",
    "expected_failures",
    "reserve_reliability",
]

CRITERIA = (
    Criterion(
        "average_reliability",
        "max",
        "Average reliability",
        "The chance that a unit works when it is used, averaged over all the units used.",
        percent=True,
    ),
    Criterion(
        "reliability_spread",
        "min",
        "Spread between periods",
        "How much reliability varies from period to period (its standard deviation).",
        percent=True,
    ),
    Criterion(
        "uncertainty",
        "min",
        "Uncertainty",
        "How unsure the tests leave us of each period's reliability, added up over the periods.",
        percent=True,
    ),
    Criterion(
        "worst_period_reliability",
        "max",
        "Worst period's reliability",
        "The average reliability of the units used in the weakest period.",
        percent=True,
    ),
    Criterion(
        "expected_failures",
        "min",
        "Expected failures",
        "How many of the units used are expected to fail.",
        unit="units",
    ),
    Criterion(
        "reserve_reliability",
        "max",
        "Reserve's reliability",
        "The average reliability of the unused units at the end of the last period.",
        percent=True,
    ),
)

METHODS = {
    "refined": "Refined (recommended): nearest to the best",
    "two-phase": "Two-phase genetic search, as published",
    "projected": "Projected: the published search, stopped after its first phase",
    "single-phase": "Single-phase genetic search",
}

# The defaults are the paper's: 200 plans, half of the offspring recombined and half mutated.
TUNABLES = (
    Tunable("population", "Population size", 20, 200, 200, integer=True),
    Tunable("crossover", "Crossover probability", 0.1, 0.95, 0.5),
    Tunable("mutation", "Mutation probability", 0.05, 1.0, 0.5),
)

RULES = "Shelf life and lowest reliability"
CURVE = "How reliability is fitted"


class StockpileSettings(Settings):
    demand: list[Annotated[int, Field(ge=0, le=10**9)]] = setting(
        [50, 50, 50, 50],
        "Units needed in each period",
        "One number for each period. Units that are left over stay in reserve.",
        min_length=1,
        max_length=MAX_PERIODS,
        affects="search",
        user_only=True,
    )
    period_length: list[Annotated[float, Field(gt=0, le=1e12)]] = setting(
        [12.0],
        "Length of a period",
        "In the unit of age. Give one number, or one for each period. Units are used at the "
        "end of their period.",
        min_length=1,
        affects="search",
        user_only=True,
    )
    age_unit: AgeUnit = setting(
        "months",
        "Unit of age",
        "Ages, period lengths and the shelf life are all counted in this.",
        user_only=True,
        sound_default=True,
    )
    requirement: float | None = setting(
        None,
        "Reliability required of the stock",
        "Give it to learn the service life: how long the whole stock stays above it. It rules out "
        "no plan.",
        percent=True,
        gt=0,
        lt=1,
        affects="display",
        user_only=True,
    )
    criteria: list[CriterionName] = setting(
        ["average_reliability", "reliability_spread", "uncertainty"],
        "Criteria to weigh",
        "Pick at least two.",
        choices={criterion.name: criterion.label for criterion in CRITERIA},
        min_length=2,
        affects="search",
    )
    shelf_life: float | None = setting(
        None,
        "Shelf life",
        "No unit is used when it is older than this, in the unit of age.",
        group=RULES,
        gt=0,
        affects="search",
    )
    reliability_floor: float | None = setting(
        None,
        "Lowest acceptable reliability in a period",
        "The units used in each period must reach this on average.",
        group=RULES,
        percent=True,
        ge=0,
        le=1,
        affects="search",
        user_only=True,
    )
    whole_lots: bool | None = setting(
        None,
        "Keep lots whole",
        "A lot is then split between periods only where that gains something that shows.",
        group=RULES,
        choices={None: "If the fit allows for other columns", True: "Yes", False: "No"},
        affects="search",
    )
    as_of: date | None = setting(
        None,
        "Date on which the plan starts",
        "Needed only when the units have dates of manufacture in place of ages.",
        group="Dates in place of ages",
        affects="search",
    )
    covariates: list[str] = setting(
        [],
        "Columns to allow for",
        "Columns of the tests, such as the lot, the storage site and the kind of test. Each may "
        "change a unit's reliability and how fast it ages.",
        step="measure",
        columns_of="tests",
        role="covariates",
    )
    predict_for: dict[str, str] = setting(
        {},
        "Real use is like",
        "For each of those columns that the stock's table lacks, the value to plan for.",
        step="measure",
        columns_of="tests",
        role="values",
        affects="search",
    )
    covariate_kinds: dict[str, Kind] = setting(
        {},
        "What it holds",
        "Amounts, like a temperature, or only names, like a lot's number. What the test itself "
        "measures is a result, which cannot predict a unit that is still in stock.",
        step="measure",
        columns_of="tests",
        role="kinds",
        choices={
            "category": "Names of groups",
            "number": "Amounts",
            "result": "A result of the test",
        },
    )
    link: Link = setting(
        "probit",
        "Shape of the curve",
        "The two differ most at very high and very low reliability.",
        step="measure",
        group=CURVE,
        choices={"probit": "Probit", "logit": "Logit"},
    )
    log_age: bool = setting(
        False,
        "Use the logarithm of age",
        "Reliability then falls more slowly in old age. Every test must be at an age above 0.",
        step="measure",
        group=CURVE,
    )
    prior: Prior = setting(
        "flat",
        "What is assumed before the tests",
        "A weak assumption gives an answer when the tests alone cannot, such as when none failed.",
        step="measure",
        group=CURVE,
        choices={
            "flat": "Nothing (flat prior)",
            "weak": "That the curve is not extreme (weakly informative prior)",
        },
    )
    method: Method = setting(
        "refined",
        "Search method",
        "Every method reports how far it is from the best possible.",
        choices=METHODS,
        **METHOD,
    )
    tuning: dict[str, float] = tuning_setting()

    @field_validator("demand")
    @classmethod
    def _something_is_needed(cls, demand: list[int]) -> list[int]:
        if not any(demand):
            raise ValueError("at least one period should need a unit")
        return demand

    @field_validator("criteria")
    @classmethod
    def _each_once(cls, names: list[CriterionName]) -> list[CriterionName]:
        if len(set(names)) < len(names):
            raise ValueError("each criterion should be named once")
        return names

    @field_validator("covariates")
    @classmethod
    def _no_column_twice(cls, headers: list[str]) -> list[str]:
        if len(set(headers)) < len(headers):
            raise ValueError("each column should be named once")
        return headers

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.period_length) not in (1, len(self.demand)):
            raise setting_error(
                self,
                "period_length",
                f" has {len(self.period_length)} numbers, but there are {len(self.demand)} periods. "
                "Give one length, or one for each period.",
            )
        full_tuning(TUNABLES, self.tuning)
        return self

    @property
    def keeps_lots_whole(self) -> bool:
        return bool(self.covariates) if self.whole_lots is None else self.whole_lots

    @property
    def lengths(self) -> list[float]:
        return self.period_length * (len(self.demand) // len(self.period_length))


def criteria_of(settings: StockpileSettings) -> tuple[Criterion, ...]:
    return tuple(criterion for criterion in CRITERIA if criterion.name in settings.criteria)
