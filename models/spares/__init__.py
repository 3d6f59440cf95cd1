"""Spare parts for a fleet: how many of each to hold where, and how many repair teams."""

from __future__ import annotations

from ...core.model import Example, Model, OwnPlan, Search, assumptions_of, example_tables
from . import on_curve, own_plan, plan, queries, solve, within
from .baselines import baselines
from .fleet import prepare
from .handover import handover
from .panels.choice import choice_panels
from .panels.front import front_panels
from .panels.measure import findings, measure_panels, table_summary
from .settings import SparesSettings, criteria
from .simulator.simulate import FRESH
from .tables import TABLES, table_specs
from .what_if import WHAT_IF

MODEL = Model(
    name="spares",
    title="Spare parts for a fleet",
    summary="Decide how many spares to hold at each site, and how many repair teams to employ.",
    noun="plan",
    settings=SparesSettings,
    tables=table_specs,
    criteria=criteria,
    superlatives={"cost": ("cheap", "cheapest"), "unavailability": ("available", "most available")},
    comparatives={"unavailability": ("is {} more available", "is {} less available")},
    example=Example(
        title="The paper's case",
        question="How many spares and repair teams should support our 23 systems?",
        caveat="Lives, repair times and shipping times are from Table 1 of Gruber and Keane (16th "
        "MIRCE Symposium). The block diagram, prices, split of systems between sites, service "
        "life and current stock are our own, so results cannot be compared with the paper's.",
        tables=example_tables("spares", *(spec.name for spec in TABLES)),
        settings={
            "least_availability": 0.95,
            "current_teams": 7,
            "budget": 7_000_000,
            "target_availability": 0.99,
            "downtime_price": 200,
        },
    ),
    assumptions=assumptions_of("spares"),
    more_examples={
        "turbines": Example(
            question="Which spares should we hold for our 60 wind turbines, and where?",
            caveat="This example is illustrative: the wind farms and all their figures are made up.",
            tables=example_tables("spares-turbines", "parts", "sites", "stock"),
            settings={
                "least_availability": 0.95,
                "budget": 1_200_000,
                "target_availability": 0.97,
                "downtime_price": 60,
            },
        )
    },
    featured_example="turbines",
    unused_settings=lambda fleet: () if fleet.fewest_teams else ("team_cost", "current_teams"),
    prepare=prepare,
    measure=solve.measure,
    solve=solve.solve,
    solve_within=within.solve_within,
    score=solve.score_plans,
    baselines=baselines,
    own_plan=OwnPlan(
        lambda settings: plan.COLUMNS, own_plan.read_plan, own_plan.remaining, notes=own_plan.notes
    ),
    search=Search(solve.search_problem, solve.rescored),
    what_if=WHAT_IF,
    decision=plan.decision,
    describe=plan.describe,
    plan=plan.purchase_list,
    handover=handover,
    update_notes=plan.update_notes,
    draws=plan.draws,
    rules_by_draw=plan.rules_by_draw,
    uncertain_parameters=lambda fleet, solution: fleet.parts.lives.by_draw(
        solution.details["replications"], FRESH
    ),
    requirements=queries.requirements,
    query_results=queries.as_json,
    has_open_queries=on_curve.has_open_queries,
    solve_queries=on_curve.answered,
    data_checks=lambda problem, evidence, earlier: problem.parts.lives.checks,
    table_summary=table_summary,
    findings=findings,
    measure_panels=measure_panels,
    front_panels=front_panels,
    choice_panels=choice_panels,
)
