import numpy as np
import pandas as pd
import pytest

from dmrcs.core.base.errors import InputError
from dmrcs.core.tables.writer import to_csv
from dmrcs.models.stockpile import MODEL
from support.models.stockpile import TESTS, UNITS, random_units
from support.studies import inputs_for, solved

LOTS = "id,age,quantity,pinned,barred\n007,10,4,,\n=1+1,10,2,,2\nold,80,3,,\nlast,40,1,3,"


@pytest.fixture(scope="module")
def lots():
    settings = {"demand": [3, 3, 2], "period_length": [6, 12, 24], "shelf_life": 100}
    return solved(inputs_for("stockpile", {"units": LOTS}, **settings))


def first_plan(inputs):
    return inputs.solution.alternatives.decisions[0]


def test_the_pick_list_is_the_decision(example):
    picks = MODEL.plan(example.problem, example.solution, first_plan(example))
    decision = MODEL.decision(example.problem, first_plan(example))
    assert dict(zip(picks["ID"], picks["Period"], strict=True)) == decision
    assert picks["Period"].is_monotonic_increasing
    ages = UNITS.set_index("id")["age"][picks["ID"]].to_numpy()
    assert picks["Age by then (months)"].to_numpy() == pytest.approx(ages + 12 * picks["Period"])
    average = example.solution.alternatives.values[0, 0]
    assert picks["Reliability by then (%)"].mean() == pytest.approx(100 * average, abs=0.02)


def test_a_plan_is_described_by_what_goes_first(example):
    youngest, _, shuffled = (
        MODEL.describe(example.problem, row) for row in example.solution.baselines.decisions
    )
    assert youngest == "start with the units now aged about 15 to 35 months"
    assert shuffled.startswith("start with a mix of units aged")


def test_lots_are_split_and_the_rest_is_in_reserve(lots):
    picks = MODEL.plan(lots.problem, lots.solution, first_plan(lots))
    by_period = picks.groupby("Period")["Quantity"].sum().to_dict()
    assert by_period == {"1": 3, "2": 3, "3": 2, "reserve": 2}
    decision = MODEL.decision(lots.problem, first_plan(lots))
    assert decision["last"] == {"3": 1} and len(decision["007"]) > 1
    assert sum(decision["old"].values()) == 1


def test_a_downloaded_plan_can_be_scored_as_the_current_plan(lots):
    picks = to_csv(MODEL.plan(lots.problem, lots.solution, first_plan(lots)))
    tables = {"units": LOTS, "current_plan": picks}
    baselines = solved(inputs_for("stockpile", tables, **lots.study.settings)).solution.baselines
    assert baselines.ids[-1] == "Your current plan"
    assert baselines.values[-1] == pytest.approx(lots.solution.alternatives.values[0])


def test_a_current_plan_that_breaks_a_rule_is_scored_and_flagged():
    tables = {"units": "id,age,pinned\na,1,2\nb,2,", "current_plan": "id,period\na,1\nb,2"}
    baselines = solved(inputs_for("stockpile", tables, demand=[1, 1])).solution.baselines
    assert baselines.ids[-1] == "Your current plan"
    assert baselines.broken_rules == ((), (), (), ("a pin or bar",))


def next_year(inputs, **more):
    settings, tables = MODEL.follow_up.inputs(inputs.problem, first_plan(inputs))
    kept = {name: file.blob.content for name, file in inputs.study.tables.items()}
    tables = {**kept, **{name: to_csv(frame) for name, frame in tables.items()}, **more}
    return inputs_for("stockpile", tables, **{**inputs.study.settings, **settings})


def test_next_year_drops_what_was_used_and_moves_the_rest_on(lots):
    decision = MODEL.decision(lots.problem, first_plan(lots))
    later = next_year(lots).problem
    assert (later.settings.demand, later.settings.period_length) == ([3, 2], [12, 24])
    before = {"007": (10, 4), "=1+1": (10, 2), "old": (80, 3), "last": (40, 1)}
    left = {
        name: (age + 6, size - decision[name].get("1", 0)) for name, (age, size) in before.items()
    }
    after = dict(zip(later.ids, zip(later.row_ages, later.quantities, strict=True), strict=True))
    assert after == {name: lot for name, lot in left.items() if lot[1]}
    assert np.flatnonzero(later.permitted[-1]).tolist() == [2]
    assert MODEL.decision(later, later.encode(later.current))["last"] == {"2": 1}


def test_new_tests_add_up_from_year_to_year(lots):
    second = solved(next_year(lots, new_tests="age,tested,failed\n120,10,6"))
    assert (second.problem.records.tests, second.problem.records.failures) == (237, 40)
    assert next_year(second).problem.records.tests == 237
    third = next_year(second, new_tests="age,result\n130,fail")
    assert (third.problem.records.tests, third.problem.records.failures) == (238, 41)


def test_the_last_period_has_no_next_year():
    inputs = solved(inputs_for("stockpile", {"units": UNITS[:3]}, demand=[2]))
    assert list(MODEL.decision(inputs.problem, first_plan(inputs)).values()) == [1, 1, None]
    with pytest.raises(InputError, match="nothing to plan again"):
        next_year(inputs)


def all_panels(inputs):
    front = inputs.solution.alternatives
    shortlist = front.take(range(min(3, len(front))))
    panels = [
        *MODEL.measure_panels(inputs.problem, inputs.evidence),
        *MODEL.front_panels(inputs.problem, inputs.solution, front),
        *MODEL.choice_panels(inputs.problem, inputs.solution, shortlist),
    ]
    return {panel.title: panel for panel in panels}


def test_the_charts_hold_the_plans_and_the_tests(example):
    panels, front = all_panels(example), example.solution.alternatives
    assert panels["Ages of the units in stock"].figure.data[0].y.sum() == 200
    curve = panels["Reliability by age"].figure
    assert (curve.layout.shapes[0].x0, curve.layout.shapes[0].x1) == (89.5, 147.5)
    new = TESTS[TESTS["age"] == 0]
    assert curve.data[2].y[0] == pytest.approx(100 * (new["result"] == "pass").mean())
    obvious = panels["When the obvious plans use each unit"].figure.data[0].z
    assert (obvious[0] == np.arange(200) // 50).all() and obvious[1][25::50].tolist() == [
        3,
        2,
        1,
        0,
    ]
    assert panels["When the plans use each unit"].figure.data[0].z.shape == (len(front), 200)
    by_period = panels["Plan 1: reliability in each period"].figure.data[2].y
    assert by_period.mean() == pytest.approx(100 * front.values[0, 0])
    assert "at 148 months" in MODEL.findings(example.problem, example.evidence)


def test_the_two_phases_stand_side_by_side(two_phase):
    panels = all_panels(two_phase)
    first, second = (
        panels["Phase I: a sample of the units"],
        panels["Phase II: the whole stockpile"],
    )
    assert first.half and second.half
    assert first.figure.layout.xaxis.range == second.figure.layout.xaxis.range
    assert len(second.figure.data[1].x) == len(two_phase.solution.alternatives)


def test_the_reserve_is_described(lots):
    text = all_panels(lots)["Plan 1: the reserve"].text
    assert "holds 2 units" in text and "122 months" in text and "run out for 2" in text


def test_charts_of_a_large_stockpile_stay_small(brief_search):
    units = random_units(40, quantity=pd.Series(range(40)) * 1000)
    inputs = solved(inputs_for("stockpile", {"units": units}, demand=[50_000] * 10))
    figures = [panel.figure for panel in all_panels(inputs).values() if panel.figure]
    assert len(figures) == 9 and max(len(figure.to_json()) for figure in figures) < 200_000
