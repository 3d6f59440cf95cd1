"""Technology refresh: when to redesign a system, and when to buy its parts for life."""

from ...core.model import Example, Model, OwnPlan, assumptions_of, example_tables
from . import baselines, moving_on, plan, settings, solve, system
from .handover import handover
from .panels.choice import choice_panels
from .panels.front import front_panels
from .panels.measure import findings, measure_panels, table_summary
from .tables import table_specs
from .what_if import WHAT_IF

MODEL = Model(
    name="refresh",
    title="Technology refresh",
    summary="Parts go off sale. Decide when to redesign, and when to buy them for life instead.",
    noun="schedule",
    settings=settings.RefreshSettings,
    tables=table_specs,
    criteria=settings.criteria,
    superlatives={
        "expected_cost": ("cheap", "cheapest"),
        "cost_sd": ("predictable", "most predictable"),
        "refreshes": ("few refreshes", "fewest refreshes"),
    },
    example=Example(
        title="The paper's case",
        question="In which years should we redesign the system?",
        caveat=(
            "The example's five parts are the illustration in Table 1 of Starling, Choe and "
            "Mastrangelo. That paper's costs do not follow from its printed inputs, so these differ."
        ),
        tables=example_tables("refresh", "parts"),
    ),
    assumptions=assumptions_of("refresh"),
    more_examples={
        "signalling": Example(
            question="When should we redesign the signalling unit of our trains, over its last 18 years?",
            caveat="This example is illustrative: the unit, its parts and all their figures are made up.",
            tables=example_tables("refresh-signalling", "parts"),
            settings={
                "horizon": 18,
                "refresh_cost": 600_000,
                "discount_rate": 0.04,
                "holding_rate": 0.08,
                "demand_uncertainty": 0.2,
                "current_years": [12],
            },
        )
    },
    featured_example="signalling",
    prepare=system.prepare,
    solve=solve.solve,
    solve_within=solve.solve_within,
    score=solve.score,
    baselines=baselines.baselines,
    own_plan=OwnPlan(
        plan.own_columns, plan.own_decision, plan.remaining, moved_on=moving_on.moved_on
    ),
    what_if=WHAT_IF,
    decision=lambda _, schedule: {"refresh_years": system.years_of(schedule)},
    describe=lambda _, schedule: system.describe(schedule),
    plan=plan.plan,
    handover=handover,
    update_notes=moving_on.update_notes,
    draws=solve.draws,
    uncertain_parameters=solve.uncertain_parameters,
    data_checks=lambda problem, evidence, earlier: problem.parts.lives.checks,
    table_summary=table_summary,
    findings=findings,
    measure_panels=measure_panels,
    front_panels=front_panels,
    choice_panels=choice_panels,
)
