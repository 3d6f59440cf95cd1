"""Plans, service lives and further tests, when each row has its own curve."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri

import dmrcs
from dmrcs.core.jobs.run import Run
from dmrcs.core.study.edits import with_settings
from dmrcs.core.study.history.update import followed_up
from dmrcs.core.study.inputs import Inputs
from dmrcs.models.stockpile import MODEL
from dmrcs.models.stockpile.curves import curve_of
from dmrcs.models.stockpile.next_tests import information_of
from dmrcs.models.stockpile.outlook import outlook_json
from dmrcs.models.stockpile.scoring import ReliabilityTable
from support.command import dmrcs as command
from support.command import dmrcs_json
from support.models.stockpile import ALL_CRITERIA, LINKS, integrated
from support.models.surveillance import FITTED, measured, programme, surveillance
from support.studies import inputs_for, solved


def changed(inputs, **settings):
    return Inputs(MODEL, with_settings(MODEL, inputs.study, settings))


def by_hand(inputs, rows, later):
    """Reliability by row and draw, from the fit's effects and the names in its details."""
    effects, names = inputs.evidence.arrays["effects"].astype(float), [""]
    for each in inputs.evidence.details["covariates"]:
        names += [*(level["name"] for level in each["levels"]), "", ""]
    own = [
        [0, *map(names.index, (lot, site, "Flight"))] for lot, site in rows[["Lot", "Site"]].values
    ]
    intercept, slope = effects[own].sum(axis=1).swapaxes(0, 1)
    return ndtr(intercept + slope * (rows["Age (years)"].to_numpy()[:, None] + later))


@pytest.mark.parametrize("own_ages", [False, True], ids=["lots", "many ages in each lot"])
def test_all_six_criteria_are_those_of_each_unit_s_own_curve(truth, with_lots, own_ages):
    units = truth.units[:-2]
    if own_ages:
        units = units.loc[units.index.repeat(40)].assign(Quantity=1, ID=range(560))
        units["Age (years)"] += np.random.default_rng(0).uniform(0, 2, len(units))
    inputs = surveillance({**truth.tables, "units": units}, **FITTED, criteria=ALL_CRITERIA)
    stock, plans = inputs.problem, MODEL.baselines(inputs.problem, with_lots.evidence)
    for decision, values in zip(plans.decisions, plans.values, strict=True):
        uses = [each or {} for each in MODEL.decision(stock, decision).values()]
        counts = np.array([[use.get(period, 0) for use in uses] for period in "12"])
        counts = np.vstack([counts, units["Quantity"] - counts.sum(axis=0)])
        rates = [
            n @ by_hand(with_lots, units, t) / n.sum()
            for n, t in zip(counts, (1, 2, 2), strict=True)
        ]
        *means, reserve = np.mean(rates, axis=1)
        doubt = np.std(rates[:2], axis=1, ddof=1).sum()
        wanted = np.mean(means), np.std(means, ddof=1), doubt, min(means), 200 - 100 * sum(means)
        assert values == pytest.approx([*wanted, reserve], abs=1e-6)


def test_fifty_rows_are_searched_with_no_loss_and_certified_within_two_percent():
    inputs = solved(surveillance(programme(1, 800, 25).tables, **FITTED, demand=[300] * 4))
    stock = inputs.problem
    table = ReliabilityTable.of(stock, curve_of(stock, inputs.evidence))
    space, plan = table.space(), stock.decode(inputs.solution.alternatives.decisions[0])
    assert space.measures(space.sums(plan)) == pytest.approx(table.measures([plan])[0])
    assert 0 < inputs.solution.details["gap"]["worst"] < 0.02


def test_a_large_stock_is_pooled_and_still_keeps_its_rules(truth, with_lots, brief_search):
    units = truth.units.loc[truth.units.index.repeat(12)].assign(Quantity=7, ID=range(192))
    units["Age (years)"] += np.random.default_rng(0).uniform(0, 2, len(units))
    units["barred"] = np.where(np.arange(192) % 3, "", "1")
    criteria = ["worst_period_reliability", "reserve_reliability"]
    stock = surveillance({**truth.tables, "units": units}, **FITTED, criteria=criteria).problem
    solution = MODEL.solve(stock, with_lots.evidence, Run())
    assert not any(
        MODEL.score(stock, with_lots.evidence, solution.alternatives.decisions, Run()).broken_rules
    )
    assert solution.details["gap"]["worst"] < 0.05


def test_the_most_reliable_plan_really_is(truth, with_lots):
    front, stock = with_lots.solution.alternatives, with_lots.problem
    failures = truth.failures(MODEL.decision(stock, front.decisions[front.values[:, 0].argmax()]))
    obvious = [
        truth.failures(MODEL.decision(stock, d)) for d in with_lots.solution.baselines.decisions
    ]
    assert failures < min(obvious)


def test_lots_are_kept_whole_where_that_costs_nothing_that_shows(with_lots):
    def slivers(inputs):
        plans = np.array([*map(inputs.problem.decode, inputs.solution.alternatives.decisions)])
        return ((plans > 0) & (plans < 5)).sum(axis=(1, 2)).mean()

    split = solved(changed(with_lots, whole_lots=False))
    assert slivers(with_lots) < min(1, slivers(split) / 5)
    assert with_lots.solution.details["gap"]["worst"] < 0.02


def test_limits_and_a_floor_hold_for_whole_lots(with_lots, brief_search):
    floor = float(with_lots.solution.alternatives.values[:, 0].mean())
    inputs = solved(changed(with_lots, reliability_floor=floor))
    scores = MODEL.score(
        inputs.problem, inputs.evidence, inputs.solution.alternatives.decisions, Run()
    )
    assert not any(scores.broken_rules)
    limits = {"reliability_spread": {"low": 0.01, "high": 0.011}}
    assert (
        dmrcs.Result(with_lots)
        .search_within(limits)
        .front["reliability_spread"]
        .between(0.01, 0.011)
        .all()
    )


@pytest.mark.parametrize(
    ("first", "words"),
    [
        ({0: 1, 1: 1}, "use lot L1 first"),
        ({0: 1, 1: 1, 2: 1, 3: 1}, "use lots L1 and L2 first"),
        ({0: 1, 1: 1, 3: 0.5}, "use lot L1 first, with part of lot L2-D"),
        (dict.fromkeys(range(0, 12, 2), 0.5), "use units of 6 lots first, above all"),
    ],
)
def test_a_plan_is_described_by_its_first_lots(with_lots, first, words):
    stock = with_lots.problem
    plan = np.zeros(stock.allowed.shape, dtype=np.int64)
    for row, share in first.items():
        plan[stock.group_of_row[row], 0] = share * stock.quantities[row]
    assert MODEL.describe(stock, stock.encode(plan)).startswith(words)


def test_the_pick_list_names_lots_and_sites_and_scores_as_it_did(with_lots):
    result = dmrcs.Result(with_lots)
    assert {"Lot", "Site"} < {*result.plan()}
    own = result.score_plan(result.plan()).to_dict(brief=True)["baselines"][-1]["values"]
    assert [*own.values()] == pytest.approx([*result.front.loc[result.recommended][:3]])


def test_what_if_uses_the_rows_own_curves(with_lots):
    def average(**changes):
        found = dmrcs.Result(with_lots).what_if(**changes)
        return np.array([each["values"]["average_reliability"] for each in found["alternatives"]])

    same = average(multiply={"units.age": 1})
    assert average(multiply={"tests.age": 1.0001}) == pytest.approx(same, abs=1e-4)
    assert average(settings={"link": "logit"}) == pytest.approx(same, abs=0.015)
    assert (average(settings={"predict_for": {"Test type": "Lab"}}) > same + 0.005).all()


def test_next_year_s_study_keeps_the_covariates_of_both_tables(truth, brief_search):
    tests = {"tests": truth.tests[:1000], "new_tests": truth.tests[1000:], "units": truth.units}
    before = solved(surveillance(tests, **FITTED))
    after = Inputs(MODEL, followed_up(dmrcs.Result(before)._decision)).problem
    assert after.records.failures == before.problem.records.failures
    assert after.profiles.in_units == {"Lot": "Lot", "Site": "Site"}
    failed = [
        np.bincount(s.tests.covariates[0].values, s.tests.failed) for s in (before.problem, after)
    ]
    assert failed[0].tolist() == failed[1].tolist()


def test_one_age_s_service_life_has_a_closed_form_and_needs_no_new_search(example):
    inputs = inputs_for("stockpile", {"units": "id,age,quantity\nA,10,200\n"}, requirement=0.8)
    found, draws = outlook_json(inputs.problem, example.evidence), example.evidence.arrays
    lives = (ndtri(0.8) - draws["intercept"]) / draws["slope"] - 10
    life = found["service_life"]
    assert [life["estimate"], *life["interval"]] == pytest.approx(
        np.quantile(lives, [0.5, 0.05, 0.95]), rel=0.005
    )
    assert life["lots"]["A"]["estimate"] == life["estimate"]
    now = ndtr(draws["intercept"] + 10 * draws["slope"])
    assert found["reliability_now"]["A"]["estimate"] == pytest.approx(now.mean())
    assert found["reliability_now"]["A"]["interval"] == pytest.approx(
        np.quantile(now, [0.05, 0.95]), abs=1e-3
    )
    asked = dmrcs.Result(changed(example, requirement=0.99)).to_dict(brief=True)["details"]
    assert asked["service_life"]["interval"] == [0, 0]


def test_the_stock_s_and_each_lot_s_life_is_when_it_falls_to_the_requirement(truth, with_lots):
    units = truth.units[:-2]
    stock = surveillance({**truth.tables, "units": units}, **FITTED, requirement=0.7).problem
    life = outlook_json(stock, with_lots.evidence)["service_life"]
    for lot, found in [(None, life), *life["lots"].items()]:
        rows = units[units["Lot"] == lot] if lot else units
        rates = np.average(by_hand(with_lots, rows, found["estimate"]), 0, rows["Quantity"])
        assert (rates < 0.7).mean() == pytest.approx(0.5, abs=0.02) or not found["estimate"]
    assert len(life["lots"]) == 7 and life["estimate"] > 0


def test_past_the_oldest_test_the_range_allows_for_other_shapes():
    """Nearly all the tests are young, and only the last few fail."""
    tested = [200] * 8 + [100, 80, 50, 30, 12, 6, 3]
    tests = pd.DataFrame(
        {"age": range(1, 16), "tested": tested, "failed": [0] * 7 + [1, 0, 0, 0, 1, 0, 1, 1]}
    )
    units = pd.DataFrame({"id": ["young", "old"], "age": [10, 21], "quantity": 200})
    inputs = measured(surveillance({"tests": tests, "units": units}, requirement=0.5))
    rows = outlook_json(inputs.problem, inputs.evidence)["reliability_now"]
    own = np.quantile(
        curve_of(inputs.problem, inputs.evidence).at(units["age"]), [0.05, 0.95], axis=1
    ).T
    assert rows["young"]["interval"] == pytest.approx(own[0], abs=1e-3)
    rates, masses = [], []
    for shape in (
        each for each in inputs.evidence.details["comparison"] if each["difference"] <= 2
    ):
        scaled = (lambda age: np.log(age / 12) * 12) if shape["log_age"] else (lambda age: age - 12)
        grid, mass = integrated(
            scaled(tests["age"]),
            tests["tested"] - tests["failed"],
            tests["failed"],
            np.linspace(0, 8, 200),
            np.linspace(-2.5, 0.2, 200),
            shape["link"],
        )
        rates.append(LINKS[shape["link"]].cdf(grid @ [1, scaled(21)]))
        masses.append(mass / mass.sum())
    mixed = np.quantile(
        np.ravel(rates), [0.05, 0.95], weights=np.ravel(masses), method="inverted_cdf"
    )
    assert len(rates) > 2 and rows["old"]["interval"] == pytest.approx(mixed, abs=0.05)
    assert rows["old"]["interval"][0] < own[1][0] / 2


def test_an_end_that_the_tests_cannot_fix_is_null():
    tests = pd.DataFrame({"age": [1, 2, 3, 4], "tested": 100, "failed": [2, 1, 3, 3]})
    units = "id,age,quantity\nA,2,500\n"
    inputs = measured(surveillance({"tests": tests, "units": units}, requirement=0.9))
    low, high = outlook_json(inputs.problem, inputs.evidence)["service_life"]["interval"]
    assert low > 0 and high is None
    assert "longer than the tests can show" in MODEL.findings(inputs.problem, inputs.evidence)


def test_measure_names_the_worst_lots_first(truth, with_lots):
    inputs = changed(with_lots, requirement=None)
    lots, sites = MODEL.measure_panels(inputs.problem, inputs.evidence)[:2]
    real = {lot: truth.of_lot(lot).stock() for lot in truth.lots}
    worst = lots.table["Lot"][1]
    assert real[worst] <= sorted(real.values())[1]
    assert f"The worry is {worst} (" in MODEL.findings(inputs.problem, inputs.evidence)
    assert (sites.table["Desert (%)"] < sites.table["Temperate (%)"]).iloc[-1]


@pytest.mark.parametrize("tests", [1, 40, 799, 800])
def test_planned_tests_fit_the_stock_and_narrow_the_range(with_lots, truth, tests):
    found = dmrcs.Result(with_lots).plan_tests(tests)
    held = truth.units.set_index("ID")["Quantity"]
    assert sum(each["count"] for each in found["tests"]) == tests
    assert all(0 < each["count"] <= held[each["id"]] for each in found["tests"])
    assert found["range_after"] <= found["range_if_even"] < found["range_now"]
    assert np.diff([each["range_after"] for each in found["widths"]]).max() < 0
    assert ("short" in str(found["warnings"])) == (tests > 400)


def test_no_other_tests_would_narrow_it_more(with_lots):
    known = information_of(with_lots.problem, with_lots.evidence)
    designs = itertools.combinations_with_replacement(range(16), 4)
    least = min(known.width_after(np.bincount(each, minlength=16)) for each in designs)
    assert dmrcs.Result(with_lots).plan_tests(4)["range_after"] == pytest.approx(least, rel=1e-6)


def test_the_expected_width_is_what_simulated_results_give(with_lots):
    """The draws are weighted by each simulated set of results, which is the posterior after them."""
    stock, rng = with_lots.problem, np.random.default_rng(0)
    found = dmrcs.Result(with_lots).plan_tests(30)
    counts = (
        pd.DataFrame(found["tests"])
        .set_index("id")["count"]
        .reindex(stock.ids, fill_value=0)
        .values
    )
    curve = curve_of(stock, with_lots.evidence, other_shapes=True)
    now, *later = (curve.at(stock.row_ages + years, stock.profiles.of_row) for years in range(5))
    target, widths = np.average(np.mean(later, axis=0), 0, stock.quantities), []
    for draw in range(0, 3000, 10):
        passed = rng.binomial(counts, now[:, draw])
        weights = np.exp(
            passed @ np.log(now) + (counts - passed) @ np.log1p(-now.clip(0, 1 - 1e-12))
        )
        widths.append(
            np.ptp(np.quantile(target, [0.05, 0.95], weights=weights, method="inverted_cdf"))
        )
    assert found["range_now"] == pytest.approx(np.ptp(np.quantile(target, [0.05, 0.95])))
    assert found["range_after"] == pytest.approx(np.mean(widths), rel=0.1)


def test_the_command_plans_tests_and_refuses_too_many(with_lots, tmp_path):
    result, saved = dmrcs.Result(with_lots), tmp_path / "study.dmrcs"
    result.save(saved)
    assert dmrcs_json("plan-tests", saved, "--tests", 25) == result.plan_tests(25)
    assert re.match(
        r"Test 25 units \(Test type: Flight\)", command("plan-tests", saved, "--tests", 25).stdout
    )
    refused = command("plan-tests", saved, "--tests", 801)
    assert refused.returncode == 2 and "the 800 units" in refused.stderr
    with pytest.raises(dmrcs.InputError, match="no tests to plan"):
        dmrcs.example("table").plan_tests(5)
    with pytest.raises(dmrcs.InputError, match="whole number"):
        result.plan_tests(2.5)


def test_single_units_are_tested_at_most_once(example):
    found = dmrcs.Result(example).plan_tests(30)
    assert [each["count"] for each in found["tests"]] == [1] * 30
