"""Limits that steer the search, the scoring of any plan, and what a change makes stale."""

import itertools
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs.api import Result
from dmrcs.core.base.errors import InputError
from dmrcs.core.explain import panels
from dmrcs.core.jobs.run import Run
from dmrcs.core.study import compute
from dmrcs.core.study.edits import with_settings
from dmrcs.core.study.inputs import Inputs
from dmrcs.models.spares import MODEL, finalists
from dmrcs.models.spares.search.evolution import StockSearch
from dmrcs.models.spares.simulator.simulate import fresh_streams, score
from dmrcs.models.spares.solve import SEARCHES
from support.models.spares import one_part
from support.studies import inputs_for, solved

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "format-1" / "spares.dmrcs"
SMALL = {"service_life": 2, "team_cost": 8.5, "simulations": 150, "replications": 6}
SMALL |= {"search_replications": 2, "least_availability": None, "target_availability": None}
WEARING = {"shape": 4, "replace_time": 60, "preventive_time": 4, "repair_cost": 0.1}
WEARING |= {"interval_min": 100, "interval_max": 2000, "preventive_interval": 777.7}


@cache
def small(wearing=False, **settings):
    tables = one_part(
        systems=6, mttf=900, repair_time=60, shipping=30, **WEARING if wearing else {}
    )
    return solved(
        inputs_for("spares", tables | {"stock": None, "shipping": None}, **SMALL | settings)
    )


@cache
def every_plans_values():
    inputs = small()
    site, depot, teams = (range(most + 1) for most in inputs.evidence.arrays["bounds"])
    rows = np.array(list(itertools.product(site, depot, teams[1:])))
    return score(inputs.problem, rows, fresh_streams(inputs.problem, 1), Run())


def within(inputs, limits, **run):
    limited = Inputs(MODEL, inputs.study.preferring(limits=limits))
    return compute.after(compute.solve_within, limited, Run(**run))


def own(result):
    return result.to_dict()["baselines"][-1]


@pytest.mark.parametrize("method", SEARCHES)
def test_a_narrow_band_of_cost_gets_the_plan_that_trying_every_stock_gives(method):
    inputs, every = small(method=method), every_plans_values()
    missed = np.setdiff1d(every[:, 0], inputs.solution.alternatives.values[:, 0])
    cost = float(missed[missed > 60][0])
    front = Result(within(inputs, {"cost": {"low": cost - 0.5, "high": cost + 0.5}})).front
    assert front["unavailability"].tolist() == [every[every[:, 0] == cost, 1].min()]


@pytest.mark.parametrize("method", SEARCHES)
def test_a_narrow_band_of_unavailability_gets_its_cheapest_plan(method):
    inputs, every = small(method=method), every_plans_values()
    known = inputs.solution.alternatives.values[:, 1]
    missed = [
        down
        for _, down in every[every[:, 0].argsort()]
        if (np.abs(known - down) > 0.02 * down).all()
    ]
    low, high = 0.98 * missed[0], 1.02 * missed[0]
    front = Result(within(inputs, {"unavailability": {"low": low, "high": high}})).front
    assert front["cost"].min() == every[(low <= every[:, 1]) & (every[:, 1] <= high), 0].min()


def test_a_search_within_limits_recovers_what_the_budget_for_finalists_left_out(monkeypatch):
    tables = one_part(systems=6, mttf=900, repair_time=60, shipping=30)
    with monkeypatch.context() as patch:
        patch.setattr(finalists, "RESIMULATION_BUDGET", 2)
        tables |= {"stock": None, "shipping": None}
        inputs = solved(inputs_for("spares", tables, method="nsga2", **SMALL))
    every = every_plans_values()
    cost, down = min(every[every[:, 0] <= 70].tolist(), key=lambda each: each[1])
    found = within(inputs, {"cost": {"high": 70}, "unavailability": {"high": down}})
    assert not found.limits.met_by(inputs.solution.alternatives.values).any()
    assert Result(found).front[["cost", "unavailability"]].to_numpy().tolist() == [[cost, down]]


def test_added_plans_have_their_own_figures_with_any_number_of_workers():
    limits = {"cost": {"low": 80, "high": 100}}
    before, after = small(), within(small(), limits)
    assert within(before, limits, workers=2).study.results == after.study.results
    fleet, plans = after.problem, after.solution.alternatives
    assert len(plans) > len(before.solution.alternatives)
    assert np.array_equal(
        MODEL.score(fleet, after.evidence, plans.decisions, Run()).values, plans.values
    )
    assert MODEL.draws(fleet, after.solution, plans).mean(axis=1) == pytest.approx(plans.values)
    intervals = Result(after).to_dict()["details"]["intervals"]
    for name, (_, down) in zip(plans.ids, plans.values, strict=True):
        low, high = intervals[name]
        assert low == 0 or (low + high) / 2 == pytest.approx(down)
    assert "What the money buys" in Result(after).figures()


def test_limits_that_nothing_meets_leave_the_front_as_it_was():
    after = within(small(), {"cost": {"high": 1}}).solution
    assert np.array_equal(after.alternatives.values, small().solution.alternatives.values)


@pytest.mark.parametrize(
    ("change", "stale"),
    [
        ({"currency": "€"}, []),
        ({"least_availability": 0.9}, ["solution"]),
        ({"method": "ga", "simulations": 70, "search_replications": 1}, ["solution"]),
        ({"team_cost": 3}, ["evidence", "solution"]),
        ({"replications": 7}, ["evidence", "solution"]),
    ],
)
def test_a_change_makes_stale_exactly_the_results_that_it_changes(change, stale):
    changed, afresh = Inputs(MODEL, with_settings(MODEL, small().study, change)), small(**change)
    assert [name for name in ("evidence", "solution") if changed.stale(name)] == stale
    same = afresh.study.results["evidence"].arrays == small().study.results["evidence"].arrays
    assert same == ("evidence" not in stale)
    if not stale:
        assert Result(changed).to_dict() == Result(afresh).to_dict()


def test_baselines_are_scored_as_any_plan_is_and_keep_their_ids():
    inputs = small(least_availability=0.9995)
    found = MODEL.baselines(inputs.problem, inputs.evidence)
    scores = MODEL.score(inputs.problem, inputs.evidence, found.decisions, Run())
    assert np.array_equal(scores.values, found.values)
    assert found.ids == inputs.solution.baselines.ids == ("Rule of thumb",)
    assert found.broken_rules == (("the lowest availability allowed",),)
    titles = [panel.title for panel in panels.measure_panels(inputs)]
    assert [title for title in titles if "obvious" in title] == ["The obvious plans"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("wearing", [False, True])
@pytest.mark.parametrize("row", [0, -1])
def test_a_downloaded_plan_scores_as_it_does_on_the_front(row, wearing, suffix, tmp_path):
    result = Result(small(wearing))
    result = result.prefer(choice=result.front.index[row])
    result.save_plan(tmp_path / f"plan.{suffix}")
    scored, chosen = (
        own(result.score_plan(tmp_path / f"plan.{suffix}")),
        result.to_dict()["front"][row],
    )
    assert (scored["values"], scored["decision"]) == (chosen["values"], chosen["decision"])
    assert scored["broken_rules"] == []


def test_a_front_of_format_1_takes_an_edited_plan_and_a_search_within_limits(monkeypatch):
    problem = StockSearch.problem  # the saved study asks for a search of half a minute
    monkeypatch.setattr(StockSearch, "problem", lambda search, _: problem(search, 200))
    result = dmrcs.run(FORMAT_1)
    plan = result.plan()
    plan["Hold"] = (plan["Item"] == "Repair teams") * 2
    scored = result.score_plan(plan)
    settings = result._decision.inputs.settings
    assert own(scored)["values"]["cost"] == 2 * settings.team_cost * settings.service_life
    assert own(scored)["broken_rules"] == ["the lowest availability allowed"]
    assert "Which sites suffer" in scored.figures()
    cost = result.front["cost"].median()
    searched = scored.search_within({"cost": {"low": cost + 1, "high": 1.02 * cost}})
    assert "Which sites suffer" in searched.figures()


@pytest.mark.parametrize(
    ("line", "column"),
    [
        (["Unt", "Depot", 1, None], "part"),
        (["Unit", "Moon", 1, None], "site"),
        (["Unit", "Home", 1, None], "part"),
        (["Unit", "Depot", -1, None], "hold"),
        (["Unit", "Depot", 1, 123], "interval"),
        (["Unit", "Depot", 1, 2000], "interval"),
        (["Repair teams", "Depot", 1, None], "part"),
    ],
)
def test_a_fault_in_a_plan_names_its_row(line, column):
    lines = [["Unit", "Home", 2, 100], ["Repair teams", "Depot", 1, None], line]
    plan = pd.DataFrame(lines, columns=["Item", "Store", "Hold", "Replace at age (hours)"])
    with pytest.raises(InputError, match="row 4") as caught:
        Result(small(True)).score_plan(plan)
    assert (caught.value.table, caught.value.column, caught.value.row) == ("own_plan", column, 4)
