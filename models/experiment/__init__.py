"""A designed experiment: from its runs, through response surfaces, to the settings to run."""

from ...core.base.words import count
from ...core.model import Example, Model, OwnPlan, Specifications, assumptions_of, example_tables
from ...core.tables.criteria import criteria_of
from . import checks, doubt, plan, settings, solve, tables
from .confirmation import update_notes
from .panels.choice import choice_panels, windows
from .panels.measure import measure_panels
from .prepare import prepare
from .what_if import WHAT_IF

MODEL = Model(
    name="experiment",
    title="Settings from an experiment",
    summary="From the runs of a designed experiment, decide which settings to run.",
    noun="recipe",
    settings=settings.ExperimentSettings,
    tables=tables.specs,
    criteria=lambda given: criteria_of(given.criteria),
    example=Example(
        question="Which reflow profile gives solder joints that last, without slowing the line?",
        caveat="This example is illustrative: the runs are simulated, and describe no real process.",
        tables=example_tables("experiment", "runs"),
        settings={
            "factors": ["Peak temperature (°C)", "Reflow time (s)", "Cooling rate (°C/s)"],
            "criteria": [
                {"column": "Joint life (cycles)", "goal": "max", "low": 2_300},
                {"column": "Voiding (%)", "goal": "min", "high": 10},
                {"column": "Reflow time (s)", "goal": "min"},
            ],
            "steps": {"Peak temperature (°C)": 1, "Reflow time (s)": 1, "Cooling rate (°C/s)": 0.1},
        },
    ),
    assumptions=assumptions_of("experiment"),
    recognises=tables.recognises,
    proposals=tables.proposals,
    prepare=prepare,
    data_checks=checks.data_checks,
    solve=solve.solve,
    solve_within=solve.solve_within,
    score=lambda problem, evidence, points, run: problem.scores(points),
    own_plan=OwnPlan(lambda _: plan.OWN_COLUMNS, plan.own_decision),
    what_if=WHAT_IF,
    draws=doubt.draws,
    rules_by_draw=doubt.in_spec_by_draw,
    specifications=Specifications(
        lambda problem: bool(problem.specified), doubt.chance_in_spec, windows
    ),
    decision=plan.as_json,
    describe=plan.describe,
    plan=plan.plan,
    handover=plan.handover,
    update_notes=update_notes,
    table_summary=lambda given, name, table: (
        f"{count(len(table.frame), 'run')} in {count(len(table.headers), 'column')}."
    ),
    findings=checks.findings,
    measure_panels=measure_panels,
    choice_panels=choice_panels,
)
