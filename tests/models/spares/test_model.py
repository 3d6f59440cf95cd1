"""The model as the pages and the command line use it."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from dmrcs.api import Result
from dmrcs.core.base.errors import InputError
from dmrcs.core.front.dominance import on_front
from dmrcs.core.jobs.run import Run
from dmrcs.core.search.compare import compare
from dmrcs.core.study.archive import to_archive
from dmrcs.core.study.edits import with_settings
from dmrcs.core.study.inputs import Inputs
from dmrcs.models.examples import solved_example
from dmrcs.models.spares import MODEL
from dmrcs.models.spares.simulator.simulate import fresh_streams, score, search_streams
from support.models.spares import RICH, many_parts, one_part
from support.studies import inputs_for, solved
from support.text import has_nan

QUICK = {"service_life": 1, "team_cost": 500_000, "simulations": 300, "replications": 8}
QUICK |= {"search_replications": 1}
NO_QUESTIONS = dict.fromkeys(["budget", "target_availability", "downtime_price"])
OWN_DATA = {**QUICK, **NO_QUESTIONS, "least_availability": None, "team_cost": 1000}


@pytest.fixture(scope="module")
def example():
    return solved(inputs_for("spares", **QUICK))


def asked(inputs, **questions):
    changed = Inputs(MODEL, with_settings(MODEL, inputs.study, questions))
    return MODEL.query_results(changed.problem, changed.solution)


def all_panels(inputs):
    fleet, solution = inputs.problem, inputs.solution
    front = solution.alternatives.take(np.flatnonzero(on_front(solution.alternatives.costs)))
    return [
        *MODEL.measure_panels(fleet, inputs.evidence),
        *MODEL.front_panels(fleet, solution, front),
        *MODEL.choice_panels(fleet, solution, front.take([len(front) - 1, 0])),
    ]


def test_reported_values_come_from_numbers_that_the_search_never_saw(example):
    fleet, stocks = example.problem, example.solution.alternatives
    assert np.array_equal(
        stocks.values, score(fleet, stocks.decisions, fresh_streams(fleet, 1), Run())
    )
    searched = score(fleet, stocks.decisions, replace(search_streams(fleet, 1), lives=8), Run())
    assert (searched[:, 1] != stocks.values[:, 1]).all()
    intervals = Result(example).to_dict()["details"]["intervals"]
    for name, (_, down) in zip(stocks.ids, stocks.values, strict=True):
        low, high = intervals[name]
        assert low < down < high
    draws = MODEL.draws(fleet, example.solution, stocks.take([3, 0]))
    assert draws.mean(axis=1) == pytest.approx(stocks.values[[3, 0]])


def test_cost_is_spares_and_teams_and_no_stock_is_below_the_lowest_availability(example):
    prices = dict(zip(example.problem.parts.names, [120, 260, 35, 180, 60, 150], strict=True))
    stocks = example.solution.alternatives
    for (cost, down), row in zip(stocks.values, stocks.decisions, strict=True):
        chosen = MODEL.decision(example.problem, row)
        spares = sum(prices[part] * sum(held.values()) for part, held in chosen["stock"].items())
        assert cost == 1000 * spares + 500_000 * chosen["teams"]
        assert down <= 0.05


def test_the_front_beats_both_reference_stocks(example):
    solution = example.solution
    assert solution.baselines.ids == ("Current stock", "Rule of thumb")
    for values in solution.baselines.values:
        assert (solution.alternatives.values < values).all(axis=1).any()


def test_the_three_questions_are_answered_without_searching_again(example):
    cost, down = example.solution.alternatives.values.T
    answers = asked(example, budget=6e6, target_availability=0.992, downtime_price=3000)
    assert answers["best_for_budget"]["values"]["unavailability"] == down[cost <= 6e6].min()
    assert answers["cheapest_for_target"]["values"]["cost"] == cost[down <= 0.008].min()
    total = (cost + 3000 * down * 23 * 8760).min()
    assert answers["lowest_total_cost"]["total_cost"] == pytest.approx(total)
    shares = answers["best_for_budget"]["performance"]["downtime_share"]
    assert sum(shares.values()) == pytest.approx(1)
    assert list(asked(example, **NO_QUESTIONS)) == ["intervals", "spending"]
    json.dumps([answers, example.solution.details], allow_nan=False)


def test_a_question_with_no_answer_says_why(example):
    answers = asked(example, budget=10, target_availability=0.9995)
    assert answers["best_for_budget"]["id"] is answers["cheapest_for_target"]["id"] is None
    assert "at least 95% of the time costs" in answers["best_for_budget"]["message"]
    assert (
        "no stock can reach an availability of 99.95%" in answers["cheapest_for_target"]["message"]
    )


@pytest.mark.parametrize("name", ["target_availability", "least_availability"])
@pytest.mark.parametrize("tables", [{}, {**RICH, "shipping": None, "stock": None}])
def test_a_search_for_what_no_stock_can_reach_is_refused(name, tables):
    inputs = inputs_for("spares", tables, **{**OWN_DATA, "simulations": 20, name: 0.9995})
    with pytest.raises(InputError, match=rf"Setting {name} .* availability of 99\.95%") as caught:
        solved(inputs)
    assert caught.value.setting == name


def test_the_purchase_list_moves_what_is_owned_before_it_buys(example):
    fleet = example.problem
    stock = fleet.current_stock.copy()
    stock[0], stock[2] = [0, 0, 1, 0], [0, 5, 6, 3]
    plan = MODEL.plan(fleet, example.solution, fleet.row(stock, 8)).set_index(["Item", "Store"])
    assert (
        plan["Have now"] - plan["Release"] + plan["Move in"] + plan["Buy"] == plan["Hold"]
    ).all()
    assert plan.loc["Type 3", "Move in"].tolist() == [0, 3, 0, 0]
    assert plan["To spend ($)"].sum() == 4 * 35_000 + 500_000


def test_two_workers_give_the_same_result_and_progress_never_runs_back(example):
    heard = []
    inputs = inputs_for("spares", **QUICK)
    again = solved(inputs, workers=2, report=lambda done, message: heard.append(done))
    assert again.study.results == example.study.results
    assert np.diff(heard).min() > -1e-9
    assert heard[-1] == pytest.approx(1)


def test_algorithms_can_be_compared_and_their_merged_front_carried_on(example):
    fleet, evidence = example.problem, example.evidence
    problem = MODEL.search.problem(fleet, evidence, Run())
    compared = compare(problem, Run(workers=2), seeds=1, evaluations=120)
    solution = MODEL.search.solution(fleet, evidence, compared.rows, Run())
    assert len(solution.alternatives) > 20
    assert (
        MODEL.query_results(fleet, solution)["best_for_budget"]["id"] in solution.alternatives.ids
    )


def test_tuned_settings_reach_the_search(example):
    tuned = solved(inputs_for("spares", **QUICK, tuning={"population": 20})).solution
    assert not np.array_equal(tuned.alternatives.values, example.solution.alternatives.values)


@pytest.mark.parametrize("method", ["nsga2", "hybrid", "random", "ga"])
@pytest.mark.parametrize(
    "tables",
    [
        RICH,
        many_parts(15),
        one_part(systems=2, mttf=2000, repair_time="", scrap_share=1, lead_time=300),
        one_part(systems=1, mttf=1e12, repair_time=0),
    ],
    ids=["every feature", "many parts", "never repaired", "never fails"],
)
def test_other_fleets_are_solved_and_drawn(tables, method):
    tables = {"shipping": None, "stock": None, **tables}
    inputs = solved(
        inputs_for("spares", tables, **OWN_DATA | {"simulations": 70, "method": method})
    )
    fleet, solution = inputs.problem, inputs.solution
    assert solution.baselines.ids == ("Rule of thumb",)
    assert "rule of thumb" in MODEL.findings(fleet, inputs.evidence)
    for panel in all_panels(inputs):
        assert not has_nan(panel.text)
        assert panel.table is None or not panel.table.isna().any(axis=None)
    row = solution.alternatives.decisions[-1]
    assert MODEL.plan(fleet, solution, row)["Buy"].sum() == row[: fleet.teams_column + 1].sum()
    json.dumps(solution.details, allow_nan=False)


def test_the_check_for_nan_sees_it_beside_a_sign_or_a_unit():
    assert all(map(has_nan, ["costs $nan", "up nan% of the time", "is nan.", "NaN hours", "nan"]))
    assert not has_nan("Planned maintenance is dominant.")


def test_pages_can_be_drawn_without_numba(example, tmp_path):
    (tmp_path / "study.dmrcs").write_bytes(to_archive(example.study))
    script = (
        "import sys; from dmrcs.cli import main\n"
        "sys.argv[1:] = 'run study.dmrcs --report report.html'.split()\n"
        "try: main()\n"
        "finally: print('numba' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.split()[-1] == "False", done.stderr
    assert "Which parts cause the downtime" in (tmp_path / "report.html").read_text()


def test_a_current_stock_beyond_the_bounds_joins_the_front_if_nothing_beats_it():
    tables = one_part(systems=6, mttf=400, repair_time=55, replace_time=1)
    tables |= {"stock": "part,site,quantity\nUnit,Home,150\n", "shipping": None}
    settings = {"least_availability": None, "target_availability": None, "simulations": 60}
    solution = solved(inputs_for("spares", tables, current_teams=1, **settings)).solution
    one_team = [row for row in solution.alternatives.decisions.tolist() if row[-1] == 1]
    assert max(one_team) == [150, 0, 1] == solution.baselines.decisions[0].tolist()


@pytest.mark.parametrize("method", ["nsga2", "random"])
def test_teams_may_be_free(method):
    tables = one_part(systems=6, mttf=400, repair_time=55) | {"stock": None, "shipping": None}
    settings = {"least_availability": None, "target_availability": None, "simulations": 40}
    found = solved(inputs_for("spares", tables, team_cost=0, method=method, **settings))
    plans = found.solution.alternatives
    assert plans.values[:, 0].tolist() == (10 * plans.decisions[:, :2].sum(axis=1)).tolist()


def test_an_example_table_left_beside_ones_own_is_named_as_such():
    with pytest.raises(InputError, match=r"still holds the example's data\. Replace or remove"):
        _ = inputs_for("spares", one_part(systems=1, mttf=9, repair_time=1)).problem


def test_overworked_teams_are_named_as_a_cause():
    inputs = inputs_for("spares", current_teams=3)
    evidence = MODEL.measure(inputs.problem, Run())
    assert "teams are busy over 99% of the time" in MODEL.findings(inputs.problem, evidence)
    example = Inputs(MODEL, solved_example("spares"))
    assert "busy" not in MODEL.findings(example.problem, example.evidence)
