"""Limits that steer the search, the scoring of any offer, and what a change makes stale."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize

import dmrcs
from dmrcs.api import Result
from dmrcs.core.base.errors import InputError
from dmrcs.core.explain import panels
from dmrcs.core.front.results import Evidence
from dmrcs.core.jobs.run import Run
from dmrcs.core.search.algorithms import ALGORITHMS
from dmrcs.core.study.edits import with_settings
from dmrcs.core.study.inputs import Inputs
from dmrcs.models.warranty import MODEL, refine
from dmrcs.models.warranty.scoring import evaluate
from dmrcs.models.warranty.solve import largest_gap
from support.models.warranty_quad import price_and_claims_share
from support.studies import inputs_for, solved

BUDGET = {"claims_budget": 35_000, "sales_volume": 10_000}
FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "format-1" / "warranty.dmrcs"


@cache
def example(**settings):
    return solved(inputs_for("warranty", **{"evaluations": 400, **settings}))


def own(result):
    return result.to_dict()["baselines"][-1]


def test_the_whole_front_is_returned():
    inputs = example(evaluations=3000)
    _, dense = refine.feasible_front(inputs.problem, inputs.problem.grid(9, 701, 2))
    assert len(inputs.solution.alternatives) > 500 == len(Result(inputs).front)
    assert largest_gap(inputs.solution.alternatives.values, dense) < 0.005


def test_offers_past_the_refinement_budget_are_kept(monkeypatch):
    monkeypatch.setattr(refine, "REFINEMENT_BUDGET", 10)
    assert len(solved(inputs_for("warranty", evaluations=400)).solution.alternatives) > 50


@pytest.mark.parametrize("method", ALGORITHMS)
def test_a_narrow_band_of_utility_gets_its_cheapest_offer(method):
    inputs, low, high = example(method=method), 0.5, 0.50001
    utility = inputs.solution.alternatives.values[:, 1]
    assert not ((low <= utility) & (utility <= high)).any()
    front = Result(inputs).search_within({"utility": {"low": low, "high": high}}).front
    assert front["utility"].between(low, high).all()

    def values(years, usage):
        return evaluate(inputs.problem, np.array([[years, usage, 2]]))[0][0]

    costs = [
        values(years, optimize.brentq(lambda u, y=years: values(y, u)[1] - low, 5, 12))[0]
        for years in np.linspace(8, 10, 5)
    ]
    assert front["total_cost"].min() == pytest.approx(min(costs), rel=1e-4)


def test_limits_that_only_beaten_offers_meet_get_the_best_of_them():
    inputs = example(min_years=4, max_years=4, km_step=10_000)
    cost, utility = inputs.solution.alternatives.values[-1]
    front = Result(inputs).search_within({"total_cost": {"low": cost + 0.1}}).front
    # The longest cover, with so much less R&D that it costs just what is asked.
    assert front[["total_cost", "utility"]].iloc[-1].tolist() == pytest.approx(
        [cost + 0.1, utility], rel=1e-4
    )


def test_limits_that_nothing_meets_leave_the_front_as_it_was():
    inputs = example()
    limited = Inputs(MODEL, inputs.study.preferring(limits={"total_cost": {"high": 1}}))
    after = MODEL.solve_within(inputs.problem, Evidence(), inputs.solution, limited.limits, Run())
    assert np.array_equal(after.alternatives.values, inputs.solution.alternatives.values)


def test_any_offer_is_scored_with_the_rules_that_it_breaks():
    inputs = inputs_for("warranty", whole_years=True, km_step=10_000, **BUDGET)
    offers = np.array([[10, 5, 2], [2.5, 5.5, 2], [1, 4, 2.5], [10, 12, 2]])
    scores = MODEL.score(inputs.problem, Evidence(), offers, Run())
    for offer, cost in zip(offers, scores.values[:, 0], strict=True):
        share = price_and_claims_share(inputs.settings, *offer, 1e-8)[1]
        assert cost == pytest.approx(share + offer[2], rel=1e-5)
    assert scores.broken_rules == [
        (),
        ("the rule of whole years", "the step in kilometres"),
        ("the range of years", "the range of kilometres", "the range of R&D spend"),
        ("the budget for claims",),
    ]


def test_terms_out_of_range_are_a_broken_rule_but_do_not_change_an_id():
    inputs = inputs_for("warranty", rival_years=7, rival_km=150_000)
    found = MODEL.baselines(inputs.problem, Evidence())
    assert (found.ids[2], found.broken_rules[2]) == (
        "Rival's warranty",
        ("the range of kilometres",),
    )
    titles = [panel.title for panel in panels.measure_panels(inputs)]
    assert [title for title in titles if "obvious" in title] == ["The obvious offers"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("row", [0, 7, -1])
def test_a_downloaded_plan_scores_as_it_does_on_the_front(row, suffix, tmp_path):
    result = Result(example(**BUDGET))
    result = result.prefer(choice=result.front.index[row])
    result.save_plan(tmp_path / f"plan.{suffix}")
    scored = own(result.score_plan(tmp_path / f"plan.{suffix}"))
    assert scored["values"] == pytest.approx(result.to_dict()["front"][row]["values"], rel=1e-12)
    assert (scored["name"], scored["broken_rules"]) == ("Your plan", [])


def test_an_edited_plan_is_scored_beside_a_front_of_format_1():
    result = dmrcs.run(FORMAT_1)
    plan = result.plan()
    plan.loc[:2, "Amount"] = [12, 80_000, 1.5]
    scored = result.score_plan(plan)
    assert own(scored)["decision"] == {"time": 12, "usage": 8, "rd": 1.5}
    assert "the range of years" in own(scored)["broken_rules"]
    assert "What more R&D buys" in scored.figures()


@pytest.mark.parametrize(
    ("line", "header", "cell", "row"),
    [
        (0, "Amount", -1, 2),
        (2, "Amount", np.nan, 4),
        (1, "Unit", "miles", 3),
        (4, "Item", "Spend on R&D", 6),
    ],
)
def test_a_fault_in_a_plan_names_its_row(line, header, cell, row):
    result = Result(example())
    plan = result.plan()
    plan.loc[line, header] = cell
    with pytest.raises(InputError, match=f"row {row}") as caught:
        result.score_plan(plan)
    error = caught.value
    assert (error.table, error.column, error.row) == ("own_plan", header.lower(), row)


def test_the_currency_is_only_a_label():
    inputs = example(**BUDGET)
    relabelled = Inputs(MODEL, with_settings(MODEL, inputs.study, {"currency": "€"}))
    assert Result(relabelled).to_dict() == Result(example(**BUDGET, currency="€")).to_dict()
    assert Inputs(MODEL, with_settings(MODEL, inputs.study, {"max_years": 9})).stale("solution")
