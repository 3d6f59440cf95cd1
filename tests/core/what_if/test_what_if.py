"""Contenders under changed inputs, against solving afresh and against closed forms."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from typer.testing import CliRunner

import dmrcs
from dmrcs.cli import app
from dmrcs.core.decide.scenarios import Scenario
from dmrcs.core.jobs.run import Run
from dmrcs.core.model import ASSETS
from dmrcs.core.study.archive import to_archive
from dmrcs.core.study.decision import Decision
from dmrcs.core.what_if import compute
from dmrcs.core.what_if.changes import estimates

EXAMPLES = ASSETS / "examples"
NAMES = sorted(path.stem for path in EXAMPLES.glob("*.dmrcs"))


def values(found):
    return np.array([list(each["values"].values()) for each in found["alternatives"]])


def afresh(result, entry, tables, settings=None):
    """The entry's plan, scored as a user's own in a study made from the changed tables."""
    study = result._decision.inputs.study
    fresh = dmrcs.solve(study.model, tables, {**study.settings, **(settings or {})})
    scored = fresh.score_plan(result.prefer(choice=entry["id"]).plan()).to_dict()
    return scored["baselines"][-1]["values"]


@pytest.mark.parametrize("name", NAMES)
def test_a_factor_of_one_gives_back_every_contenders_values(name):
    result = dmrcs.example(name)
    keys = estimates(result._decision.inputs)
    found = result.what_if(multiply=dict.fromkeys(keys, 1.0))
    ids = [each["id"] for each in found["alternatives"]]
    assert keys
    assert ids == list(result.contenders.index)
    before = result.front.loc[ids].iloc[:, : values(found).shape[1]]
    # The stockpile's curve is drawn again, from a grid in place of the sampler.
    assert values(found) == pytest.approx(
        before.to_numpy(), rel=0.02 if name.startswith("stockpile") else 1e-9
    )
    assert {each["id"]: each["regret"] for each in found["alternatives"]}[found["best"]] == 0


@pytest.mark.parametrize("name", NAMES)
def test_every_example_comes_with_its_findings(name):
    assert not compute.waiting(dmrcs.example(name)._decision)


def test_refresh_agrees_with_solving_afresh():
    result = dmrcs.example("refresh")
    found = result.what_if({"refresh_cost": 17_000, "horizon": 12}, {"parts.unit_cost": 1.3})
    parts = pd.read_csv(EXAMPLES / "refresh" / "parts.csv")
    tables = {"parts": parts.assign(unit_cost=1.3 * parts["unit_cost"])}
    for entry in found["alternatives"]:
        expected = afresh(result, entry, tables, {"refresh_cost": 17_000, "horizon": 12})
        assert entry["values"] == pytest.approx(expected, rel=1e-9)


def test_maintenance_agrees_with_the_arithmetic_of_dearer_breakdowns():
    parts = pd.DataFrame(
        {
            "component": list("abc"),
            "life": [6, 9, 12],
            "age": 4,
            "planned_cost": 10,
            "failure_cost": 70,
        }
    )
    result = dmrcs.solve("maintenance", {"components": parts}, {"horizon": 5})
    found = result.what_if(multiply={"components.failure_cost": 1.5})
    for entry in found["alternatives"]:
        before = result.front.loc[entry["id"]]
        assert entry["values"]["cost"] == pytest.approx(
            before["cost"] + 35 * before["reactive_repairs"]
        )


ONE_PART = pd.DataFrame(
    {"part": ["A"], "mean_life_months": 36, "annual_demand": 40, "unit_cost": 100}
)


def refresh_cost(years, price, horizon=6):
    """Undiscounted, with an exponential time on sale: each span buys for the time left in it."""
    spans = np.diff([0, *years, horizon])
    buys = sum(quad(lambda t, s=s: (s - t) * np.exp(-t / 3) / 3, 0, s)[0] for s in spans)
    return price * len(years) + 4_000 * buys


def test_the_break_even_cost_of_a_refresh_has_a_closed_form():
    settings = {"horizon": 6, "discount_rate": 0, "refresh_cost": 2_000}
    result = dmrcs.solve("refresh", {"parts": ONE_PART}, settings).prefer(
        weights={"expected_cost": 1}
    )
    found = result.what_if()
    years = {each["id"]: each["decision"]["refresh_years"] for each in result.to_dict()["front"]}
    points = [each for each in found["break_even"] if each["input"] == "refresh_cost"]
    assert points
    for point in points:
        leader, rival = years[found["best"]], years[point["best"]]
        level = (refresh_cost(rival, 0) - refresh_cost(leader, 0)) / (len(leader) - len(rival))
        assert point["factor"] == pytest.approx(level / 2_000, rel=1e-5)


@pytest.mark.parametrize("name", ["maintenance", "replacement", "warranty-claims", "table"])
def test_the_winner_changes_at_each_break_even_point(name):
    result = dmrcs.example(name)
    found = result.what_if()
    assert found["break_even"]
    for point in found["break_even"]:
        step = 0.02 if point["factor"] > 1 else -0.02
        before, after = (
            result.what_if(multiply={point["input"]: point["factor"] + each})["best"]
            for each in (-step, step)
        )
        assert (before, after) == (found["best"], point["best"]), point


def test_a_longer_life_leaves_the_fleet_as_old_as_it_is():
    inputs = dmrcs.example("replacement")._decision.inputs
    fleet, longer = (
        inputs.problem,
        compute.changed(inputs, Scenario(multiply={"records.life": 1.2})).problem,
    )
    assert longer.fit.estimate.scale == pytest.approx(1.2 * fleet.fit.estimate.scale)
    assert longer.fit.estimate.shape == pytest.approx(fleet.fit.estimate.shape)
    assert np.array_equal(longer.running.after, fleet.running.after)


def test_claims_scale_the_cost_and_usage_shortens_the_cover():
    result = dmrcs.example("warranty-claims")
    base = values(result.what_if(multiply={"claims.claim_rate": 1}))
    assert values(result.what_if(multiply={"claims.claim_rate": 1.5})) == pytest.approx(
        base * [1.5, 1, 1]
    )
    heavier = values(result.what_if(multiply={"claims.usage_rate": 2}))
    limited = base[:, 2] < base[:, 1] - 0.3
    assert limited.any()
    assert heavier[limited, 2] == pytest.approx(base[limited, 2] / 2)


def test_the_stockpiles_other_curve_agrees_with_the_sampler():
    result = dmrcs.example("stockpile")
    inputs = compute.changed(result._decision.inputs, Scenario(set={"link": "logit"}))
    model, rows = inputs.model, list(result._decision.contenders)
    sampled = model.score(
        inputs.problem,
        model.measure(inputs.problem, Run()),
        result._decision.front.decisions[rows],
        Run(),
    )
    found = values(result.what_if({"link": "logit"}))
    assert found[:, :2] == pytest.approx(sampled.values[:, :2], abs=1e-3)
    assert found[:, 2] == pytest.approx(sampled.values[:, 2], rel=0.02)


@pytest.mark.parametrize(
    ("name", "settings", "rule"),
    [
        ("maintenance", {"capacity": 1}, "the capacity"),
        ("stockpile", {"demand": [50, 50, 50, 40]}, "the demand"),
        ("stockpile", {"demand": [50, 50, 100]}, "the demand"),
        ("stockpile", {"reliability_floor": 0.7}, "the lowest acceptable reliability"),
    ],
)
def test_a_plan_that_a_scenario_makes_infeasible_says_why(name, settings, rule):
    found = dmrcs.example(name).what_if(settings)
    broken = [each for each in found["alternatives"] if rule in each["broken_rules"]]
    assert broken
    assert all(each["regret"] is None and not each["feasible"] for each in broken)
    assert found["best"] not in [each["id"] for each in broken]


def test_the_studys_limits_hold_in_a_scenario():
    result = dmrcs.example("table")
    dearest = result.front["Price ($)"].max()
    found = result.prefer(limits={"Price ($)": {"high": dearest}}).what_if(
        multiply={"options.Price ($)": 1.01}
    )
    assert [each["broken_rules"] for each in found["alternatives"] if not each["feasible"]] == [
        ["your limits"]
    ]


def test_spares_meet_the_same_failures_whatever_their_price():
    result = dmrcs.example("spares")
    found = result.what_if(multiply={"parts.price": 1.5})
    before = result.front.loc[result.contenders.index]
    assert values(found)[:, 1].tolist() == before["unavailability"].tolist()
    assert (values(found)[:, 0] > before["cost"]).all()


def test_a_new_search_finds_what_the_contenders_miss():
    options = pd.DataFrame({"name": list("ABC"), "cost": [10, 20, 21], "life": [1, 5, 4.9]})
    result = dmrcs.decide(options, minimise=["cost"], maximise=["life"]).prefer(
        weights={"cost": 1, "life": 2}
    )
    found = result.what_if(multiply={"options.cost[b]": 1.6}, search=True)
    assert {each["id"]: each["values"]["cost"] for each in found["alternatives"]} == {
        "A": 10,
        "B": 32,
        "C": 21,
    }
    # On the study's scale A scores 1/3, and C scores -0.1/3 + 2/3 × 3.9/4.
    assert found["best"] == "C"  # a small table is scored whole
    assert found["search"]["description"] == "C"
    assert found["search"]["gain"] == pytest.approx(-0.1 / 3 + 0.65 - 1 / 3)


@pytest.mark.parametrize("form", ["additive", "multiplicative"])
def test_unchanged_regret_is_the_gap_in_the_studys_own_scores(form):
    result = dmrcs.example("refresh").prefer(weights={"expected_cost": 3, "cost_sd": 1}, form=form)
    found = result.what_if(multiply={"refresh_cost": 1})
    score = result.front.loc[result.contenders.index, "score"]
    assert [each["regret"] for each in found["alternatives"]] == pytest.approx(
        list(score.max() - score), abs=1e-7
    )


SCENARIOS = {
    "Dear <b>parts</b>": {"multiply": {"parts.unit_cost": 3}},
    "Long": {"set": {"horizon": 13}},
}


def test_the_most_robust_has_the_least_worst_regret():
    result = dmrcs.example("refresh").prefer(scenarios=SCENARIOS)
    found = result.what_if()
    cases = [result.what_if(multiply={"refresh_cost": 1}), *found["scenarios"].values()]
    worst = np.max([[each["regret"] for each in case["alternatives"]] for case in cases], axis=0)
    assert found["most_robust"] == result.contenders.index[worst.argmin()]


def test_workers_change_nothing_and_neither_does_the_scenario(monkeypatch):
    monkeypatch.setattr(compute, "WORTH_PROCESSES", 0)
    decision = dmrcs.example("refresh")._decision
    before, scenarios = (
        to_archive(decision.inputs.study),
        [Scenario(**each) for each in SCENARIOS.values()],
    )
    one, two = (
        compute.scenario_results_for(
            decision, scenarios, Run(workers=n, cache=False), sweep=True, search=False
        )
        for n in (1, 2)
    )
    assert one == two
    assert to_archive(decision.inputs.study) == before
    assert decision.inputs.problem.horizon == 10


@pytest.mark.parametrize(
    ("settings", "multiply", "named"),
    [
        ({"refresh_cots": 1}, {}, "refresh_cots does not exist. Did you mean refresh_cost"),
        ({"horizon": -1}, {}, "horizon"),
        ({}, {"parts.prize": 2}, "no column of numbers called prize"),
        ({}, {"parts.part": 2}, "no column of numbers called part"),
        ({}, {"prts.unit_cost": 2}, "no table called prts"),
        ({}, {"unit_cost": 2}, "no setting or table called unit_cost"),
        ({}, {"parts.unit_cost[Z]": 2}, "no row called 'Z'"),
        ({}, {"parts.unit_cost": -1}, "parts.unit_cost: should be greater than 0"),
        ({}, {"currency": 2}, "currency holds no number"),
    ],
)
def test_a_bad_scenario_is_named(settings, multiply, named):
    with pytest.raises(dmrcs.InputError, match=named):
        dmrcs.example("refresh").what_if(settings, multiply)


def test_a_scenario_may_not_change_the_criteria_or_leave_a_columns_bounds():
    with pytest.raises(dmrcs.InputError, match="cannot change the criteria"):
        dmrcs.example("stockpile").what_if({"criteria": ["average_reliability", "uncertainty"]})
    with pytest.raises(dmrcs.InputError, match="multiplied by 10000, it would be over"):
        dmrcs.example("maintenance").what_if(multiply={"components.shock_probability": 1e4})


def test_a_model_that_cannot_score_says_so():
    inputs = dmrcs.example("refresh")._decision.inputs
    decision = Decision.of(replace(inputs, model=replace(inputs.model, score=None)))
    with pytest.raises(dmrcs.InputError, match="cannot score a schedule again"):
        compute.scenario_results_for(decision, [], Run(), sweep=True, search=False)


def test_the_command_saves_a_scenario_and_reports_it(tmp_path):
    def run(*arguments):
        done = CliRunner().invoke(app, ["what-if", *map(str, arguments)], catch_exceptions=False)
        return done.stdout

    saved, report = tmp_path / "s.dmrcs", tmp_path / "r.html"
    prefer = 'scenarios={"<b>Dear</b>" = {multiply = {"parts.unit_cost" = 3}}}'
    once = json.loads(
        run(
            EXAMPLES / "refresh.dmrcs",
            "--set",
            "horizon=12",
            "--prefer",
            prefer,
            "--save",
            saved,
            "--json",
        )
    )
    assert {"id", "decision", "values", "regret"} <= once["alternatives"][0].keys()
    assert dmrcs.run(saved)._decision.inputs.problem.horizon == 10
    assert json.loads(run(saved, "--json"))["scenarios"]["horizon=12"]["best"] == once["best"]
    assert "holds up best" in run(saved, "--search", "--report", report)
    html = report.read_text(encoding="utf-8")
    assert "&lt;b&gt;Dear&lt;/b&gt;" in html
    assert "<b>Dear" not in html
    assert "stays the best contender" in html
    assert "A new search found" in html
