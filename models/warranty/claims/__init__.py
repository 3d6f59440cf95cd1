"""Warranty terms from real sales and claims: the same model, as an analyst works."""

import datetime
from dataclasses import replace

from ....core.base.words import count
from ....core.model import Example, Model, OwnPlan, assumptions_of, example_tables
from . import fit, offers, plan, records, settings, tables
from .checks import data_checks
from .panels.choice import choice_panels
from .panels.measure import findings, measure_panels
from .what_if import WHAT_IF

EXAMPLE = Example(
    title="Example from sales and claims",
    question="Should we lengthen the warranty on our electric vans?",
    caveat="Synthetic data: a seeded generator made these 12,000 sales and their claims from a "
    "known claim rate, with one bad month of production. The costs are made up.",
    tables=example_tables("warranty-claims", "sales", "claims"),
    settings={
        "from_claims": True,
        "as_of": datetime.date(2026, 12, 31),
        "current_years": 3,
        "current_km": 100_000,
        "rival_years": 5,
        "rival_km": 100_000,
        "min_years": 2,
        "max_years": 6,
        "min_km": 60_000,
        "max_km": 200_000,
        "km_step": 20_000,
    },
)

WAITING = Model(
    name="warranty",
    title="Warranty terms",
    summary="From your sales and claims, decide how long a warranty to offer, and what to set aside.",
    noun="offer",
    settings=settings.ClaimsSettings,
    tables=tables.table_specs,
    criteria=settings.criteria,
    superlatives={
        "cost_per_unit": ("cheap", "cheapest"),
        "years_covered": ("generous", "most generous"),
        "heavy_user_years": ("good for heavy users", "best for heavy users"),
    },
    example=EXAMPLE,
    unused_settings=lambda data: () if data.unit else ("min_km", "max_km"),
    assumptions=assumptions_of("warranty-claims"),
    prepare=records.prepare,
    measure=fit.measure,
    solve=offers.solve,
    score=offers.score,
    baselines=offers.baselines,
    own_plan=OwnPlan(lambda _: plan.OWN_COLUMNS, plan.own_decision),
    what_if=WHAT_IF,
    decision=plan.decision,
    describe=plan.describe,
    plan=plan.plan,
    handover=plan.handover,
    downloads=plan.downloads,
    download_endings=lambda problem: [".csv"],
    draws=offers.draws,
    rules_by_draw=offers.rules_by_draw,
    table_summary=lambda _, name, table: f"{count(len(table.frame), 'usage rate')}.",
    data_checks=lambda data, evidence, _: data_checks(evidence.details),
    findings=findings,
    measure_panels=measure_panels,
    choice_panels=choice_panels,
)
"""Until a table is given, it asks for both. One table may then turn out to hold everything."""

GIVEN = replace(WAITING, tables=lambda given: tables.table_specs(given, required=False))
