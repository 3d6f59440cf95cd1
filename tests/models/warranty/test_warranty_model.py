import pickle
from functools import cache

import numpy as np
import pytest
from scipy import optimize, stats

from dmrcs.core.base.errors import InputError
from dmrcs.core.explain import panels
from dmrcs.core.jobs.run import Run
from dmrcs.core.plots.numbers import numbers_of
from dmrcs.core.search.evolve import evolve
from dmrcs.core.study.decision import Decision
from dmrcs.core.study.edits import with_settings
from dmrcs.core.study.inputs import Inputs
from dmrcs.models.warranty import MODEL
from dmrcs.models.warranty.refine import feasible_front
from dmrcs.models.warranty.scoring import evaluate, outcome
from dmrcs.models.warranty.solve import largest_gap
from support.command import dmrcs, dmrcs_json
from support.studies import inputs_for, solved

BUDGET = {"claims_budget": 35_000, "sales_volume": 10_000}


@cache
def example(**settings):
    return solved(inputs_for("warranty", **settings))


def asked(inputs, **questions):
    return Inputs(MODEL, with_settings(MODEL, inputs.study, questions))


def test_largest_gap_measures_how_far_a_front_trails():
    front = np.array([[0, 0], [10, 1.0]])
    assert largest_gap(front, front) == 0
    assert largest_gap(front, np.array([[4, 0.7]])) == pytest.approx(0.6)


@pytest.mark.parametrize(
    "settings",
    [{}, {"as_published": True}, BUDGET, {"failures_saved_by_rd": 1.0}, {"min_price": 1.0025}],
)
def test_the_search_and_the_finished_front_match_a_dense_grid(settings):
    inputs = example(**settings)
    product, front = inputs.problem, inputs.solution.alternatives
    _, dense = feasible_front(product, product.grid(33, 141, 11))
    searched = evolve(MODEL.search.problem(product, inputs.evidence, Run()), seed=1)
    assert largest_gap(searched.values, dense) < 0.01
    assert largest_gap(front.values, dense) < 0.01
    assert front.values[0, 0] <= dense[0, 0] + 1e-9
    assert front.values[-1, 1] >= dense[-1, 1] - 1e-9
    values, violations = evaluate(product, front.decisions)
    assert values == pytest.approx(front.values)
    assert not violations.any()


def test_as_published_the_front_is_the_papers_ten_years_at_full_rd():
    inputs = example(as_published=True)
    front = inputs.solution.alternatives
    assert front.decisions[[0, -1]].tolist() == [[10, 5, 2], [10, 12, 2]]
    assert (front.decisions[:, [0, 2]] == [10, 2]).all()
    assert "below zero for 13% of customers" in inputs.solution.warnings[0]


def test_the_front_reaches_the_edge_of_the_claims_budget():
    inputs = example(**BUDGET)

    def claims(usage):
        return 10_000 * outcome(inputs.problem, np.array([[10, usage, 2]])).claims[0]

    edge = optimize.brentq(lambda usage: claims(usage) - 35_000, 5, 12)
    assert inputs.solution.alternatives.decisions[-1] == pytest.approx([10, edge, 2], rel=1e-4)


def test_round_terms_give_the_front_of_every_round_offer():
    inputs = example(whole_years=True, km_step=15_000, min_rd=2, min_years=1.5)
    offers = np.array([(w, u, 2) for w in range(2, 11) for u in (6, 7.5, 9, 10.5, 12)])
    expected, _ = feasible_front(inputs.problem, offers)
    assert inputs.solution.alternatives.decisions.tolist() == expected.tolist()


def test_equal_bounds_fix_a_term():
    front = example(min_rd=2, min_years=4, max_years=4).solution.alternatives
    assert (front.decisions[:, [0, 2]] == [4, 2]).all()
    assert front.decisions[[0, -1], 1].tolist() == [5, 12]
    assert front.values[[0, -1], 1] == pytest.approx([0, 1])


def test_the_current_and_a_rivals_warranty_are_scored_beside_the_front():
    inputs = example(
        current_years=3,
        current_km=60_000,
        current_rd=0.5,
        rival_years=7,
        rival_km=150_000,
        **BUDGET,
    )
    baselines = inputs.solution.baselines
    assert baselines.ids[2:] == (
        "Current warranty (breaks a limit)",
        "Rival's warranty (breaks a limit)",
    )
    assert baselines.decisions[2:].tolist() == [[3, 6, 0.5], [7, 15, 2]]
    assert baselines.values[3, 1] > 1


def test_the_band_is_answered_without_a_new_search():
    def offers(band):
        inputs = asked(example(), usage_band=band)
        found = MODEL.query_results(inputs.problem, inputs.solution)["band_offers"]
        assert all(band[0] - 1e-3 <= 1e4 * o["usage"] / o["time"] <= band[1] + 1e-3 for o in found)
        return [each["id"] for each in found]

    front = example().solution.alternatives
    in_band = (front.decisions[:, 0] == 10) & (front.decisions[:, 1] <= 7)
    assert offers([5000, 7000]) == np.array(front.ids)[in_band].tolist() != []
    assert set(offers([30_000, 50_000])) == {None}
    assert offers([100, 200]) == []


def test_the_plan_gives_kilometres_and_who_runs_out_of_what():
    inputs = example(**BUDGET)
    plan = MODEL.plan(inputs.problem, inputs.solution, np.array([2, 6, 2.0]))
    amounts = dict(zip(plan["Item"], plan["Amount"], strict=True))
    assert plan.iloc[:2, 1:].to_numpy().tolist() == [[2, "years"], [60_000, "km"]]
    assert amounts["Customers who run out of time first"] == round(100 * stats.gamma.cdf(3, 4), 1)
    each = amounts["Set aside for claims on each unit"]
    assert amounts["Set aside for claims on 10,000 units"] == pytest.approx(10_000 * each, rel=1e-3)


def test_the_search_is_seeded_tunable_and_can_be_sent_to_a_worker():
    def searched(seed=1, **settings):
        inputs = solved(inputs_for("warranty", seed=seed, evaluations=400, **settings))
        return inputs.solution.alternatives.values.tolist()

    assert searched() == searched() != searched(2)
    assert searched(mutation=0.1) == searched(tuning={"mutation": 0.1}) != searched()
    problem = MODEL.search.problem(example().problem, example().evidence, Run())
    offers = problem.sample(np.random.default_rng(0), 20)
    sent = pickle.loads(pickle.dumps(problem))  # noqa: S301
    assert np.array_equal(sent.evaluate(offers)[0], problem.evaluate(offers)[0])


def test_the_command_line_gives_the_papers_costs(tmp_path):
    assert dmrcs("new", "warranty", tmp_path / "study").returncode == 0
    found = dmrcs_json("run", tmp_path / "study" / "study.toml", "--set", "as_published=true")
    longest = max(found["front"], key=lambda each: each["values"]["utility"])
    assert longest["decision"] == {"time": 10, "usage": 12, "rd": 2}
    assert longest["values"] == pytest.approx({"total_cost": 6.846, "utility": 1}, abs=5e-4)


@pytest.mark.parametrize(
    ("usage", "settings"),
    [
        (None, {"rd_budgets": [1, 2, 50], "usage_band": []}),
        (None, {"min_years": 3, "max_years": 3, "min_km": 1e5, "max_km": 1e5, "min_rd": 2}),
        (None, {"sd_km_per_year": 0, "usage_band": [30_000, 50_000]}),
        (None, {"sd_km_per_year": 120_000, "cover": "pro_rata"}),
        (None, {"failures_from_use": 0, "failures_from_age": 0, "failures_from_wear": 0,
                "reliability_premium": 0}),
        (None, {"as_published": True, "max_rd": 9}),
        (None, {"base_price": 25_000, "max_price": 40_000, "repair_fixed_cost": 400,
                "repair_price_share": 0, "min_rd": 0, "max_rd": 0.05, "failures_saved_by_rd": 40}),
        ("annual_kilometres\n0\n0\n0\n30000", {"whole_years": True}),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_odd_but_valid_inputs_give_a_plan_and_charts(usage, settings):
    inputs = solved(inputs_for("warranty", usage and {"usage": usage}, evaluations=300, **settings))
    decision = Decision.of(inputs)
    assert np.isfinite(decision.plan()["Amount"]).all()
    assert "nan" not in MODEL.findings(inputs.problem, inputs.evidence)
    shown = panels.front_panels(decision), panels.choice_panels(decision)
    for panel in [*panels.measure_panels(inputs), *shown[0], *shown[1]]:
        assert "nan" not in panel.text
        assert panel.figure is None or len(numbers_of(panel))


@pytest.mark.parametrize(
    ("usage", "settings", "named"),
    [
        (None, {"min_rd": 2, "max_rd": 0.1}, r"min_rd.*above max_rd"),
        (None, {"min_km": 200_000}, r"min_km.*200,000.*max_km"),
        (None, {"min_price": 5}, r"min_price.*max_price"),
        (None, {"repair_fixed_cost": -1}, "repair_fixed_cost"),
        (None, {"min_years": 0}, "min_years"),
        (None, {"sd_km_per_year": 1e6}, "sd_km_per_year"),
        (None, {"km_step": 130_000}, "km_step"),
        (None, {"whole_years": True, "min_years": 2.2, "max_years": 2.8}, "whole_years"),
        (None, {"claims_budget": 5}, "needs sales_volume"),
        (None, {"rival_km": 5}, "needs rival_years"),
        (None, {"usage_band": [7000, 5000]}, "usage_band"),
        (None, {"tuning": {"speed": 1}}, "tuning"),
        (None, {"claims_budget": 100, "sales_volume": 1000}, r"claims_budget.*least.*\$2,0"),
        (None, {"min_price": 2}, r"setting min_price.*highest price"),
        (None, {"base_price": 5}, r"setting max_price.*lowest price"),
        (
            None,
            {"max_price": 1.0015, "claims_budget": 2.1, "sales_volume": 1},
            r"max_price.*claims_budget.*together",
        ),
        ("annual_kilometres\n5\n-3", {}, r"usage.csv.*row 3"),
        ("annual_kilometres,customers\n5,0", {}, "usage.csv has no customer"),
        ("Usage (hours)\n5", {}, r"usage.csv.*hours"),
    ],
)
def test_bad_input_is_named(usage, settings, named):
    with pytest.raises(InputError, match=named) as caught:
        solved(inputs_for("warranty", usage and {"usage": usage}, evaluations=200, **settings))
    assert caught.value.table == ("usage" if usage else "")
    assert usage or (caught.value.setting and caught.value.setting in str(caught.value))
