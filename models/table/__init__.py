"""Any table of options: its rows are the alternatives, and some of its columns the criteria."""

from ...core.base.words import count
from ...core.model import Example, Model, OwnPlan, assumptions_of, example_tables
from . import options, own_option

MODEL = Model(
    name="table",
    title="Any table of options",
    summary="Bring a spreadsheet of options, say what matters, and leave with one choice.",
    settings=options.TableSettings,
    tables=options.specs,
    criteria=options.criteria,
    example=Example(
        question="Which pump should we standardise on?",
        caveat="This example is illustrative: the pumps and all their figures are made up.",
        tables=example_tables("table", "options"),
        settings={
            "id_column": "Pump",
            "criteria": [
                {"column": "Price ($)", "goal": "min"},
                {"column": "Life (years)", "goal": "max"},
                {"column": "Energy (MWh a year)", "goal": "min"},
            ],
        },
    ),
    assumptions=assumptions_of("table"),
    listed=True,
    numbered=lambda problem: problem.numbered,
    prepare=options.prepare,
    solve=lambda problem, evidence, run: problem.solution,
    score=own_option.score,
    own_plan=OwnPlan(own_option.columns, own_option.decision),
    spreads=lambda problem: problem.spreads,
    decision=options.notes_of,
    plan=options.plan,
    table_summary=lambda settings, name, table: (
        f"{count(len(table.frame), 'option')} in {count(len(table.headers), 'column')}."
    ),
    data_checks=lambda problem, evidence, earlier: problem.checks,
    findings=options.findings,
    measure_panels=options.range_panels,
)
