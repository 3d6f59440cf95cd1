"""The settings and criteria of the spares model."""

from __future__ import annotations

from typing import Literal

from ...core.base.settings import METHOD, Settings, currency_setting, setting, tuning_setting
from ...core.front.alternatives import Criterion

OWNED = "What you have now"
WHICH_BUDGET = "What does your budget cover?"
METHODS = {
    "vari-metric": "VARI-METRIC's best-value curve, corrected by simulation",
    "nsga2": "Evolutionary search, started from marginal analysis",
    "hybrid": "Marginal analysis: add the best-value spare, one at a time",
    "random": "Random plans, spread evenly over cost",
    "ga": "Binary genetic algorithm",
}


class SparesSettings(Settings):
    least_availability: float | None = setting(
        None,
        "Lowest acceptable availability",
        "Plans below it are left out. Without it, fleets that hardly run count as choices too.",
        affects="search",
        percent=True,
        gt=0,
        lt=1,
        user_only=True,
    )
    purchase_budget: float | None = setting(
        None,
        "Money to spend now",
        "The most to pay for spares to buy, after those you own have been moved. Teams and repairs "
        "are not paid from it. A change needs a new search.",
        affects="search",
        ge=0,
        le=1e15,
        user_only=True,
        meaning=(WHICH_BUDGET, "Only the spares to buy now"),
    )
    systems: int | None = setting(
        None,
        "Systems in the fleet",
        "If they are all at one site. A table of sites replaces it.",
        ge=1,
    )
    hours_per_year: float | None = setting(
        None,
        "Hours that a system runs in a year",
        "Parts age only while it runs. Left empty, it runs around the clock.",
        gt=0,
        le=8784,
    )
    service_life: float = setting(
        10.0,
        "Service life (years)",
        "How long the fleet stays in service.",
        gt=0,
        le=200,
        user_only=True,
    )
    team_cost: float = setting(
        50_000.0,
        "Yearly cost of a repair team",
        "Paid for every year of the service life. Repairs by contract need no team.",
        ge=0,
        user_only=True,
    )
    currency: str = currency_setting()
    current_teams: int | None = setting(
        None,
        "Repair teams you have now",
        "Goes with the table of current stock. Left empty, it is the rule of thumb's number.",
        step="measure",
        group=OWNED,
        ge=0,
        le=100_000,
        user_only=True,
    )
    owned_is_paid: bool = setting(
        False,
        "The current stock is already paid for",
        "Cost then counts only the spares that have to be bought.",
        step="measure",
        group=OWNED,
    )

    age_while_down: bool = setting(
        True,
        "Parts keep ageing while their system is down",
        "Switch this off if a stopped system puts no wear on its working parts.",
        group="How parts fail and are repaired",
    )
    repair_times: Literal["fixed", "exponential"] = setting(
        "fixed",
        "Depot repairs take",
        group="How parts fail and are repaired",
        choices={
            "fixed": "Always the stated time",
            "exponential": "The stated time on average, varying widely (exponential)",
        },
    )
    replace_spread: float = setting(
        0.1,
        "Variation in the time to fit a spare",
        "The standard deviation, as a share of the average time.",
        group="How parts fail and are repaired",
        percent=True,
        ge=0,
        le=0.3,
    )

    sufficiency: float = setting(
        0.985,
        "Sufficiency that bounds the search",
        "No store is given more than it needs for this chance of never running short.",
        step="measure",
        group="Simulation",
        percent=True,
        ge=0.5,
        le=0.999,
    )
    replications: int | None = setting(
        None,
        "Service lives simulated for each reported figure",
        "More give narrower ranges. Left empty, it is 20, and more for a small fleet.",
        step="measure",
        group="Simulation",
        ge=2,
        le=2_000,
    )

    budget: float | None = setting(
        None,
        "Budget",
        "What is the best availability for this whole cost, with the teams and repairs of the "
        "service life? No dearer plan is then picked.",
        meaning=(WHICH_BUDGET, "The whole cost, over the service life"),
        step="reduce",
        query=True,
        ge=0,
        user_only=True,
    )
    target_availability: float | None = setting(
        None,
        "Target availability",
        "What is the cheapest stock that reaches it? No plan that falls short is then picked.",
        step="reduce",
        query=True,
        percent=True,
        gt=0,
        le=1,
        user_only=True,
    )
    downtime_price: float | None = setting(
        None,
        "Cost of one system down for an hour",
        "Which plan has the lowest total cost, counting downtime?",
        step="reduce",
        query=True,
        ge=0,
        user_only=True,
    )

    method: Literal["vari-metric", "nsga2", "hybrid", "random", "ga"] = setting(
        "vari-metric", "Search", choices=METHODS, **METHOD
    )
    simulations: int = setting(
        2_000,
        "Plans to simulate",
        "The search tries at most this many.",
        ge=10,
        le=1_000_000,
        **METHOD,
    )
    search_replications: int | None = setting(
        None,
        "Service lives simulated for each plan tried",
        "Left empty, it is enough to see about 15,000 failures, and at most 25.",
        ge=1,
        le=2_000,
        **METHOD,
    )
    tuning: dict[str, float] = tuning_setting()

    @property
    def most_unavailability(self) -> float:
        return 1 - (self.least_availability or 0)


def criteria(settings: SparesSettings) -> tuple[Criterion, ...]:
    return (
        Criterion(
            "cost",
            "min",
            "Cost",
            f"Spares {'still to buy, ' * settings.owned_is_paid}and repair teams over the service "
            "life, with any repair bills and new parts "
            "bought for scrapped ones.",
            unit=settings.currency,
        ),
        Criterion(
            "unavailability",
            "min",
            "Unavailability",
            "The share of its service life that the average system is down.",
            percent=True,
        ),
    )
