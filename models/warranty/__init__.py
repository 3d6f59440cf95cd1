"""Two-dimensional warranty: how many years and kilometres to offer, and what to spend on R&D."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from ...core.base.words import count
from ...core.model import Example, Model, OwnPlan, Search, assumptions_of
from . import band, claims, own_plan, plan, product, rules, settings, solve
from .baselines import baselines
from .panels.choice import choice_panels
from .panels.front import front_panels
from .panels.measure import findings, measure_panels
from .tables import USAGE
from .what_if import WHAT_IF


def _variant(given: Mapping[str, Any], tables: Collection[str]) -> Model[Any, Any]:
    """Sales or claims select the analyst's variant. Without them it is the paper's."""
    if {"sales", "claims"} & {*tables}:
        return _GIVEN
    return _WAITING if given.get("from_claims") is True else MODEL


_SHARED: dict[str, Any] = {
    "variant": _variant,
    "more_examples": {"claims": claims.EXAMPLE},
    "dashboard_defaults": {"from_claims": True, "min_years": 1, "max_years": 6, "min_km": 20_000},
}
_WAITING, _GIVEN = (replace(each, **_SHARED) for each in (claims.WAITING, claims.GIVEN))

MODEL = Model(
    name="warranty",
    title="Warranty terms",
    summary="Decide how many years and how much usage to cover, and what to set aside for claims.",
    noun="offer",
    settings=settings.WarrantySettings,
    tables=lambda given: (
        USAGE,
        *(replace(each, offered=False) for each in claims.GIVEN.tables(given)[:2]),
    ),
    criteria=settings.criteria,
    superlatives={"total_cost": ("cheap", "cheapest"), "utility": ("generous", "most generous")},
    example=Example(
        title="The paper's case",
        question="How many years and kilometres should our warranty cover?",
        caveat=(
            "The example's figures are from Table 1 of Asadi, Saidi Mehrabad and Fathi Aghdam "
            "(2019), and describe no real product: with them, every offer costs more than the "
            "product sells for."
        ),
    ),
    featured_example="claims",
    unused_settings=lambda it: ("mean_km_per_year", "sd_km_per_year") if it.usage_source else (),
    **_SHARED,
    assumptions=assumptions_of("warranty"),
    prepare=product.prepare,
    solve=solve.solve,
    solve_within=solve.solve_within,
    score=rules.score,
    baselines=baselines,
    own_plan=OwnPlan(lambda _: own_plan.COLUMNS, own_plan.read_plan),
    search=Search(solve.search_problem, solve.solution),
    what_if=WHAT_IF,
    decision=product.decision,
    describe=product.describe,
    plan=plan.plan,
    query_results=band.query_results,
    table_summary=lambda _, name, table: f"{count(len(table.frame), 'usage rate')}.",
    findings=findings,
    measure_panels=measure_panels,
    front_panels=front_panels,
    choice_panels=choice_panels,
)
