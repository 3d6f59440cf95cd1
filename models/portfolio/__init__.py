"""Project portfolios: which set of projects to fund under one or more budgets."""

from ...core.base.words import count
from ...core.model import Example, Model, OwnPlan, Selection, assumptions_of, example_tables
from ...core.tables.criteria import criteria_of
from . import plan, scoring, settings, solve, tables, variation
from .baselines import baselines
from .panels.choice import choice_panels
from .panels.measure import findings, measure_panels
from .prepare import prepare
from .what_if import WHAT_IF

MODEL = Model(
    name="portfolio",
    title="Projects to fund",
    summary="From a list of projects and their costs, decide which to fund within your budgets.",
    noun="portfolio",
    settings=settings.PortfolioSettings,
    tables=tables.specs,
    criteria=lambda given: criteria_of(given.criteria),
    example=Example(
        question="Which upgrades to the tram fleet should we fund over the next two years?",
        caveat="This example is illustrative: the projects and all their figures are made up.",
        tables=example_tables("portfolio", "projects"),
        settings={
            "id_column": "Project",
            "criteria": [
                {"column": "Faults avoided", "goal": "max"},
                {"column": "Safety gain (points)", "goal": "max"},
                {"column": "Yearly saving ($k)", "goal": "max"},
            ],
            "budgets": {"Cost 2027 ($k)": 3_600, "Cost 2028 ($k)": 3_200},
        },
    ),
    assumptions=assumptions_of("portfolio"),
    exact_values=True,
    recognises=tables.recognises,
    proposals=tables.proposals,
    prepare=prepare,
    solve=solve.solve,
    solve_within=solve.solve_within,
    score=lambda problem, evidence, sets, run: scoring.scores(problem, sets),
    baselines=lambda problem, evidence: baselines(problem),
    own_plan=OwnPlan(
        lambda _: plan.OWN_COLUMNS, plan.own_decision, plan.remaining, notes=plan.notes
    ),
    selection=Selection("project", variation.items, variation.best, settings.forcing),
    what_if=WHAT_IF,
    draws=scoring.draws,
    rules_by_draw=scoring.budgets_by_draw,
    decision=lambda problem, funded: {"projects": problem.names[funded].tolist()},
    describe=plan.describe,
    plan=plan.plan,
    handover=plan.handover,
    update_notes=plan.update_notes,
    table_summary=lambda given, name, table: (
        f"{count(len(table.frame), 'project')} in {count(len(table.headers), 'column')}."
    ),
    findings=findings,
    measure_panels=measure_panels,
    choice_panels=choice_panels,
)
