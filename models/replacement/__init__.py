"""Age replacement: at what age to replace a fleet's units, and what that costs each year."""

from ...core.life.lives import population_checks
from ...core.life.table import RECORDS
from ...core.model import Evidence, Example, Model, OwnPlan, assumptions_of, example_tables
from . import fleet, plan, scoring, settings, solve
from .baselines import baselines
from .panels.choice import choice_panels
from .panels.measure import findings, measure_panels
from .what_if import WHAT_IF

MODEL = Model(
    name="replacement",
    title="Replacement age",
    summary="From failure records, decide at what age to replace, and what that costs each year.",
    noun="plan",
    settings=settings.ReplacementSettings,
    tables=lambda _: (RECORDS,),
    criteria=settings.criteria,
    superlatives={
        "cost": ("cheap", "cheapest"),
        "failures": ("few failures", "fewest failures"),
        "peak_spend": ("even budget", "lowest peak"),
    },
    comparatives={
        "cost": ("is {} a year cheaper", "is {} a year dearer"),
        "peak_spend": ("spends {} less in its peak year", "spends {} more in its peak year"),
    },
    example=Example(
        question="At what age should we replace our distribution transformers?",
        caveat="Synthetic data: a seeded generator made this register of 1,200 transformer sites "
        "from a Weibull life with a shape of 4 and a scale of 52 years. The costs are made up.",
        tables=example_tables("replacement", "records"),
        settings={
            "planned_cost": 18_000,
            "failure_cost": 110_000,
            "current_age": 55,
            "records.as_of": "2026-12-31",
            "records.records_began": "2005-01-01",
        },
    ),
    assumptions=assumptions_of("replacement"),
    prepare=fleet.prepare,
    measure=lambda problem, _: Evidence(warnings=problem.warnings),
    solve=solve.solve,
    score=scoring.score,
    baselines=baselines,
    own_plan=OwnPlan(lambda _: plan.OWN_COLUMNS, plan.own_decision),
    what_if=WHAT_IF,
    decision=plan.decision,
    describe=plan.describe,
    plan=lambda problem, _, policy: plan.budget(problem, policy),
    handover=plan.handover,
    downloads=plan.downloads,
    download_endings=lambda problem: [".csv"],
    draws=lambda problem, _, shortlist: scoring.values_by_draw(problem, shortlist.decisions)[1],
    data_checks=lambda problem, evidence, earlier: population_checks(problem.fit),
    findings=findings,
    measure_panels=measure_panels,
    choice_panels=choice_panels,
)
