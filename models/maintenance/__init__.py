"""When to service each component, given its remaining useful life."""

from __future__ import annotations

import datetime

from ...core.base.arrays import Array
from ...core.front.limits import Limits
from ...core.front.results import Evidence, Solution
from ...core.jobs.run import Run
from ...core.model import Example, Model, OwnPlan, Search, assumptions_of, example_tables
from ...core.search.problem import SearchProblem
from . import baselines, calendar_file, moving_on, own_plan, plan
from .handover import handover
from .panels.choice import choice_panels
from .panels.measure import findings, measure_panels, table_summary
from .scoring import rules_by_draw, scores_by_draw, scores_of
from .settings import MaintenanceSettings, criteria
from .tables import table_specs
from .what_if import WHAT_IF
from .workshop import Workshop, prepare


# These load Numba, so they import their code only when called.
def _solve(shop: Workshop, evidence: Evidence, run: Run) -> Solution:
    from .solve import solve

    return solve(shop, evidence, run)


def _solve_within(
    shop: Workshop, evidence: Evidence, solution: Solution, limits: Limits, run: Run
) -> Solution:
    from .solve import solve_within

    return solve_within(shop, evidence, solution, limits, run)


def _search_problem(shop: Workshop, evidence: Evidence, run: Run) -> SearchProblem:
    from .solve import checked_problem

    return checked_problem(shop, run)


def _solution_from(shop: Workshop, evidence: Evidence, rows: Array, run: Run) -> Solution:
    from .solve import solution_from

    return solution_from(shop, evidence, rows, run)


MODEL = Model(
    name="maintenance",
    title="Maintenance schedule",
    summary="Decide when to service each component, given how much of its life is left.",
    noun="schedule",
    settings=MaintenanceSettings,
    tables=table_specs,
    criteria=criteria,
    superlatives={
        "cost": ("cheap", "cheapest"),
        "slots_used": ("few stops", "fewest stops"),
        "peak_risk": ("low risk", "lowest risk"),
        "reactive_repairs": ("few breakdowns", "fewest breakdowns"),
    },
    example=Example(
        title="The thesis's case",
        question="When should each of our 15 components be serviced over the next 100 weeks?",
        caveat=(
            "Synthetic data: the balanced case of Wu's thesis (15 components, 100 periods, "
            "moderate lives), made by a seeded generator. The thesis gives no ages, costs, "
            "capacity, blackouts or risk ceiling, so these are assumed."
        ),
        tables=example_tables("maintenance", "components"),
        settings={
            "horizon": 100,
            "start_date": datetime.date(2027, 1, 4),
            "capacity": 4,
            "blackouts": [[29, 32], [51, 53], [81, 84]],
            "max_risk": 0.5,
        },
    ),
    more_examples={
        "log": Example(
            question="When should we service the parts of our six pumps over the next year?",
            caveat="Synthetic data: a seeded generator made this log of seven years' work on six "
            "pumps, from known Weibull lives. The costs are made up.",
            tables=example_tables("maintenance-log", "components", "records"),
            settings={
                "start_date": datetime.date(2027, 1, 4),
                "capacity": 4,
                "blackouts": [[29, 32]],
                "value_life_left": True,
                "records.as_of": "2026-12-31",
            },
        )
    },
    featured_example="log",
    dashboard_defaults={"value_life_left": True},
    assumptions=assumptions_of("maintenance"),
    prepare=prepare,
    measure=baselines.measure,
    solve=_solve,
    solve_within=_solve_within,
    score=lambda shop, evidence, rows, run: scores_of(shop, rows),
    baselines=baselines.baselines,
    own_plan=OwnPlan(
        own_plan.columns,
        own_plan.decision,
        own_plan.remaining,
        remaining_reads=frozenset({"start_date"}),
        notes=own_plan.notes,
    ),
    search=Search(_search_problem, _solution_from),
    what_if=WHAT_IF,
    decision=plan.decision,
    describe=plan.describe,
    plan=plan.plan,
    handover=handover,
    update_notes=moving_on.update_notes,
    downloads=calendar_file.downloads,
    download_endings=lambda shop: [".ics"] if shop.settings.start_date else [],
    draws=lambda shop, solution, shortlist: scores_by_draw(shop, shortlist.decisions),
    rules_by_draw=lambda shop, solution, shortlist, draws: rules_by_draw(shop, draws),
    uncertain_parameters=lambda shop, solution: shop.lives.by_draw(shop.draws),
    data_checks=lambda problem, evidence, earlier: problem.checks,
    table_summary=table_summary,
    findings=findings,
    measure_panels=measure_panels,
    choice_panels=choice_panels,
)
