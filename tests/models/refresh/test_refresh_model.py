import json
import math

import numpy as np
import pandas as pd
import pytest

from dmrcs import Result
from dmrcs.core.base.errors import InputError
from dmrcs.core.explain import panels
from dmrcs.core.plots.numbers import numbers_of
from dmrcs.core.study.decision import Decision
from dmrcs.models.refresh import MODEL
from dmrcs.models.refresh.panels.front import base_three
from support.command import dmrcs, dmrcs_json
from support.studies import inputs_for, solved

HEADER = "part,mean_life_months,annual_demand,unit_cost"


def every_panel(inputs):
    decision = Decision.of(inputs)
    shown = panels.front_panels(decision), panels.choice_panels(decision)
    return [*panels.measure_panels(inputs), *shown[0], *shown[1]]


def every_figure(inputs):
    return [panel.figure for panel in every_panel(inputs) if panel.figure]


def test_the_command_line_gives_the_papers_schedule(tmp_path):
    assert dmrcs("new", "refresh", tmp_path / "study").returncode == 0
    study = tmp_path / "study" / "study.toml"
    found = dmrcs_json("run", study, "--set", "refresh_cost=100000", "--weight", "expected_cost=1")
    best = next(each for each in found["front"] if each["id"] == found["recommended"])
    assert [each["name"] for each in found["criteria"]] == ["expected_cost", "cost_sd", "refreshes"]
    assert best["decision"] == {"refresh_years": [5]}
    assert round(best["values"]["expected_cost"]) == 181_591


def test_the_plan_lists_the_quantities_and_adds_up_to_the_cost():
    inputs = solved(inputs_for("refresh"))
    plan = MODEL.plan(inputs.problem, inputs.solution, inputs.problem.schedule([2, 4, 6, 8]))
    assert plan.loc[plan["Action"] == "Refresh", "To year"].tolist() == [2, 4, 6, 8]
    assert plan.iloc[:, -1].sum() == pytest.approx(83_397, abs=len(plan) / 2)
    first = plan.iloc[0]  # a mean life of two years, in a stretch of two
    assert first["Expected units"] == pytest.approx(2000 * 2 / math.e, abs=0.05)
    assert first["Chance of a buy (%)"] == pytest.approx(100 * (1 - 1 / math.e), abs=0.05)


def test_the_plan_buys_an_obsolete_part_now_and_skips_one_that_lasts():
    parts = f"{HEADER},months_left\n007,24,10,5,0\nlasting,24,10,5,60"
    inputs = solved(inputs_for("refresh", {"parts": parts}))
    plan = MODEL.plan(inputs.problem, inputs.solution, inputs.problem.schedule([3]))
    first = plan.loc[plan["From year"] == 0, ["Action", "Part", "Expected units"]]
    assert first.to_numpy().tolist() == [["Buy now", "007", 30]]


def test_obvious_plans_are_scored_and_flagged_if_they_break_a_rule():
    baselines = solved(inputs_for("refresh", min_gap=3, current_years=[5])).solution.baselines
    names = ("Never refresh", "Every year (breaks a rule)", "Every 3 years", "Current plan")
    assert baselines.ids == names
    assert baselines.values[:, 2].tolist() == [0, 9, 3, 1]


def test_the_strategy_map_uses_the_papers_base_three_places():
    schedules = np.array([[0, 0, 0], [0, 0, 1], [0, 1, 0]])
    assert base_three(schedules) == pytest.approx([0, 1 / 9, 1 / 3])
    figure = every_figure(solved(inputs_for("refresh", indifference_zone=5000)))[2]
    *dots, line = figure.data
    assert sum(len(trace.x) for trace in dots) == 512
    assert line.y[0] == pytest.approx(83_397 + 5000, abs=1)


def test_forty_years_and_a_thousand_parts():
    rng = np.random.default_rng(0)
    columns = [range(1000), *rng.uniform((18, 10, 1), (120, 2000, 100), (1000, 3)).T]
    parts = pd.DataFrame(dict(zip(HEADER.split(","), columns, strict=True)))
    inputs = solved(inputs_for("refresh", {"parts": parts}, horizon=40, refresh_cost=3e7))
    front, details = Decision.of(inputs).front, Result(inputs).to_dict(brief=True)["details"]
    assert (len(front), details["front_tolerance"]) == (500, 0)
    assert details["thinned_from"] > 1000
    assert np.flatnonzero(front.decisions[front.row_of["1"]]).tolist() == details["cheapest_years"]
    assert all(len(figure.to_json()) < 200_000 for figure in every_figure(inputs))


@pytest.mark.parametrize(
    ("parts", "settings"),
    [
        (None, {"horizon": 1}),
        (None, {"horizon": 1, "method": "nsgs"}),
        (None, {"horizon": 2, "method": "kn", "forced_years": [1]}),
        (None, {"refresh_cost": 0, "discount_rate": 0, "currency": ""}),
        (None, {"horizon": 30, "discount_rate": 1, "min_gap": 7}),
        (None, {"horizon": 14, "discount_rate": 0, "method": "nsgs", "repeats": 1}),
        (None, {"barred_years": list(range(1, 11))}),
        (f"{HEADER}\na,24,0,0", {"refresh_cost": 0, "method": "kn", "horizon": 4}),
        (f"{HEADER},months_left\na,24,5,5,999", {}),
        (f"{HEADER},weibull_shape\na,1e-9,1e12,1e12,20\nb,1e9,1,1,0.2", {"holding_rate": 1}),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_odd_but_valid_inputs_give_a_plan_and_charts(parts, settings):
    inputs = solved(inputs_for("refresh", parts and {"parts": parts}, **settings))
    assert inputs.problem.obeys_rules(inputs.solution.alternatives.decisions).all()
    assert "Expected units" in Decision.of(inputs).plan()
    assert "nan" not in MODEL.findings(inputs.problem, inputs.evidence)
    for panel in every_panel(inputs):
        assert "nan" not in panel.text
        assert len(numbers_of(panel).columns)


def test_a_parts_name_reaches_the_charts_as_text():
    inputs = solved(inputs_for("refresh", {"parts": f"{HEADER}\n<b>$x$</b>,24,100,500"}))
    drawn = json.dumps([json.loads(figure.to_json()) for figure in every_figure(inputs)])
    assert "&lt;b&gt;&#36;x" in drawn
    assert "<b>$x" not in drawn


def test_prices_in_another_currency_bring_a_warning():
    parts = {"parts": "part,mean_life_months,annual_demand,unit_cost (€)\na,24,10,5"}
    assert "€" in " ".join(Result(solved(inputs_for("refresh", parts))).warnings)
    inputs = solved(inputs_for("refresh", parts, currency="EUR"))
    assert Result(inputs).warnings == [inputs.made_up]


@pytest.mark.parametrize(
    ("parts", "settings", "named"),
    [
        (f"{HEADER}\na,24,1,1\nb,0,1,1", {}, r"parts.csv.*row 3.*mean_life_months"),
        (f"{HEADER}\na,24,1,-1", {}, r"row 2.*unit_cost"),
        (f"{HEADER}\na,24,-1,1", {}, r"row 2.*annual_demand"),
        (f"{HEADER},demand_sd\na,24,0,1,5", {}, r"row 2.*demand_sd"),
        ("part,life,Demand,price,demand sd\na,24,0,1,5", {}, "'demand sd' is over .* 'Demand'"),
        ("part,life,price\na,24,1", {}, r"no column 'Units needed a year' \('annual_demand' in"),
        (f"{HEADER},end_date\na,24,1,1,2031-02-20", {}, r"row 2.*start_date"),
        (f"{HEADER},end_date,months_left\na,24,1,1,2031-02-20,3", {}, r"row 2.*not both"),
        (None, {"refresh_cost": -1}, "refresh_cost"),
        (None, {"discount_rate": 10}, "discount_rate"),
        (None, {"horizon": 0}, "horizon"),
        (None, {"forced_years": [10]}, r"forced_years.*years 1 to 9"),
        (None, {"forced_years": [3], "barred_years": [3]}, r"forced_years.*barred_years.*year 3"),
        (None, {"forced_years": [5, 3], "min_gap": 3}, r"forced_years.*3 and 5.*min_gap"),
    ],
)
def test_bad_input_is_named(parts, settings, named):
    with pytest.raises(InputError, match=named):
        solved(inputs_for("refresh", parts and {"parts": parts}, **settings))
