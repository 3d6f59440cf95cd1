"""Stock on hand and buys that are sized for a chance, against closed forms and simulation."""

import datetime
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import dmrcs
from dmrcs.core.front.dominance import distinct_front
from dmrcs.models.refresh.buys import buys_by_year, stranded
from dmrcs.models.refresh.exact import whole_front
from dmrcs.models.refresh.simulate import common_costs, independent_costs
from dmrcs.models.refresh.system import spans_of
from support.studies import inputs_for
from support.workbooks import lines_and_total, sheets_of

EXPORT = """Obsolescence register
Item,Stock number,Supplier,Unit price,Annual usage,Procurement life (years),Last time buy date,Qty on hand
Display,0012345,Acme,"$1,900",35,5,2026-06-30,160
Processor,0012346,+Chips,"$2,600",45,6,2029-07-04,20
Modem,0012347,Acme,"$2,200",28,7,2026-01-31,400
Memory,0012348,,$60,300,3.5,,
"""
SETTINGS = {"horizon": 14, "refresh_cost": 900_000, "discount_rate": 0.04, "holding_rate": 0.05}
SETTINGS |= {
    "demand_uncertainty": 0.2,
    "start_date": "2027-01-04",
    "forced_years": [7],
    "min_gap": 7,
}
Q90 = stats.gamma.ppf(0.9, 25, scale=1 / 25)


def system_of(part, records=None, **settings):
    usual = {"part": ["a"], "mean_life_months": 48, "annual_demand": 100, "unit_cost": 10}
    tables = {"parts": pd.DataFrame(usual | part)} | (
        {} if records is None else {"records": records}
    )
    return inputs_for("refresh", tables, **settings).problem


def mixed(seed, **settings):
    rng = np.random.default_rng(seed)
    parts = {
        "part": list("abcde"),
        "mean_life_months": rng.uniform(12, 120, 5),
        "weibull_shape": rng.choice([0.5, 1, 3], 5),
        "months_left": [0, 30, None, None, None],
        "on_hand": rng.uniform(0, 900, 5).round() * [1, 1, 1, 1, 0],
        "demand_sd": [20, 50, 0, 30, 10],
    }
    usual = {"horizon": 9, "refresh_cost": 2_000, "holding_rate": 0.15 * (seed % 3 > 0)}
    return system_of(parts, **usual | {"buy_confidence": [None, 0.9][seed % 2]} | settings)


@pytest.mark.parametrize("confidence", [None, 0.9])
@pytest.mark.parametrize("on_hand", [0, 237, 5000])
def test_an_exponential_life_has_a_closed_form(confidence, on_hand):
    system = system_of({"on_hand": on_hand}, demand_uncertainty=0.2, buy_confidence=confidence)
    rate, a = 100 * (Q90 if confidence else 1), 1 / 4 + 0.1
    h = min(on_hand / rate, 10)
    years = (10 - h) * (1 - np.exp(-a * h)) / a
    years += np.exp(-a * h) * ((10 - h) / a - (1 - np.exp(-a * (10 - h))) / a**2)
    assert system.score(system.schedule([])[None])[0, 0] == pytest.approx(
        10 * rate * years / 4, rel=1e-9, abs=1e-7
    )


@pytest.mark.parametrize("shape", [0.5, 3, 15])
def test_storage_and_the_spread_match_direct_integration(shape):
    system = system_of({"on_hand": 330, "weibull_shape": shape}, holding_rate=0.2, horizon=7)
    life = stats.weibull_min(shape, scale=4 / stats.weibull_min(shape).mean())

    def cost(age):
        order = max(700 - max(330, 100 * age), 0)
        stored = integrate.quad(lambda t: (700 - 100 * t) * np.exp(-0.1 * t), age, 7)[0]
        return 10 * (order * np.exp(-0.1 * age) + 0.2 * stored)

    mean, square = (
        integrate.quad(
            lambda p, n=n: cost(life.ppf(p)) ** n, 0, life.cdf(7), points=[life.cdf(3.3)], limit=200
        )[0]
        for n in (1, 2)
    )
    found = system.score(system.schedule([])[None])[0]
    assert found[:2] == pytest.approx([mean, (square - mean**2) ** 0.5], rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_the_simulator_agrees_and_the_front_is_whole(seed):
    system = mixed(seed)
    schedules = np.array([system.schedule(years) for years in ([], [2], [5, 7])])
    for simulate in (common_costs, independent_costs):
        costs = simulate(system, schedules, np.random.default_rng(seed), 60_000)
        exact = system.score(schedules)
        assert (np.abs(costs.mean(axis=1) - exact[:, 0]) < 4 * exact[:, 1] / 60_000**0.5).all()
        assert costs.std(axis=1) == pytest.approx(exact[:, 1], rel=0.03)
    by_year = buys_by_year(system.parts, system.rates, spans_of(schedules[2]))
    assert by_year.sum() == pytest.approx(system.total(system.buy_means, schedules[2:])[0])
    every = system.score(
        np.array([(0, *bits) for bits in itertools.product((0, 1), repeat=8)], bool)
    )
    front = whole_front(system)
    assert front.tolerance == 0
    assert np.unique(system.score(front.schedules), axis=0) == pytest.approx(
        np.unique(every[distinct_front(every)], axis=0)
    )


@pytest.mark.parametrize("confidence", [None, 0.95])
def test_fitted_lives_keep_their_shared_doubt(confidence):
    records = pd.DataFrame({"part": "chip", "time (months)": [20, 35, 50, 90], "status": "failed"})
    parts = {"part": list("abc"), "type": "chip", "mean_life_months": None, "on_hand": [250, 0, 90]}
    system = system_of(
        parts, records, demand_uncertainty=0.1, buy_confidence=confidence, holding_rate=0.1
    )
    schedules = np.array([system.schedule(years) for years in ([], [3, 6])])
    costs = common_costs(system, schedules, np.random.default_rng(0), 89 * 2_000)
    assert np.column_stack([costs.mean(axis=1), costs.std(axis=1)]) == pytest.approx(
        system.score(schedules)[:, :2], rel=0.01
    )


@pytest.mark.parametrize("on_hand", [0, 300, 1100])
def test_a_sized_buy_lasts_as_often_as_was_asked_and_strands_what_is_said(on_hand):
    """Each future is played out with its own demand, which the buyer does not know."""
    system = system_of({"on_hand": on_hand}, demand_uncertainty=0.2, buy_confidence=0.9, horizon=8)
    rng = np.random.default_rng(0)
    ends, demand = np.minimum(rng.exponential(4, 400_000), 8), 100 * rng.gamma(25, 1 / 25, 400_000)
    order = np.maximum(800 * Q90 - np.maximum(on_hand, 100 * Q90 * ends), 0)
    left = np.maximum(on_hand - demand * ends, 0) + order - demand * (8 - ends)
    if order.any():
        assert (left[ends < 8] >= 0).mean() == pytest.approx(0.9, abs=0.003)
    said = stranded(system.parts, system.rates, 8, in_use=True)[0]
    assert said == pytest.approx(left.clip(0).mean(), rel=0.01)


def test_it_warns_where_the_chance_cannot_be_kept():
    parts = pd.DataFrame(
        {"part": ["sure", "rare"], "annual_demand": [50, 1.5], "demand_sd": [0, 0.075]}
    )
    parts = parts.assign(mean_life_months=40, unit_cost=10)
    said = " ".join(dmrcs.solve("refresh", {"parts": parts}, {"buy_confidence": 0.95}).warnings)
    assert "adds nothing to the buys of sure" in said
    assert "So few are needed of rare" in said


@pytest.fixture(params=[None, 0.9])
def result(request, tmp_path):
    (tmp_path / "register.csv").write_text(EXPORT)
    return dmrcs.solve(
        "refresh",
        {"parts": tmp_path / "register.csv"},
        SETTINGS | {"buy_confidence": request.param},
    )


def level_of(result):
    return Q90 if result._decision.inputs.settings.buy_confidence else 1


def test_the_workbook_of_a_messy_export_adds_up_to_the_decision(result, tmp_path):
    (sheets, summary), level = sheets_of(result, tmp_path), level_of(result)
    displays, cost = (
        np.ceil(7 * 35 * level - 160),
        result.front["expected_cost"][result.recommended],
    )
    orders, total = lines_and_total(sheets["To buy"])
    assert orders["Part"].tolist() == ["Display", "Processor", "Modem"]
    assert orders["Order by"].tolist() == ["Now", datetime.datetime(2029, 7, 4), "No order needed"]
    assert orders["Units to order"].tolist() == [
        displays,
        np.ceil(45 * level * (7 - 912 / 365.25)),
        0,
    ]
    assert orders["Stock number"].tolist() == ["0012345", "0012346", "0012347"]
    assert total["To spend ($)"] == orders["Units to order"] @ np.array([1900, 2600, 2200])
    assert summary["To spend now, on lifetime buys ($)"] == displays * 1900
    assert summary["First step"].startswith(f"Buy now: {displays:.0f} of Display")
    assert orders["Chance that it lasts (%)"][0] == pytest.approx(88 if level > 1 else 53, abs=2)
    assert lines_and_total(sheets["By year"])[1]["In all, in today's money ($)"] == pytest.approx(
        cost
    )
    plan = sheets["Plan"]
    assert plan["Expected cost in today's money ($)"].sum() == pytest.approx(cost, abs=len(plan))
    assert plan.loc[0, ["Action", "Units to order", "Supplier"]].tolist() == [
        "Buy now",
        displays,
        "Acme",
    ]
    left = sheets["Stranded"].set_index(["Year", "Part"]).loc[7, "Modem"]
    assert left["Expected units left"] == pytest.approx(400 - 7 * 28, abs=0.1)
    own = result.score_plan(tmp_path / "plan.xlsx").to_dict()["baselines"][-1]
    assert own["values"]["expected_cost"] == cost


def test_a_year_after_the_buy_nothing_is_ordered_twice(result, tmp_path):
    decided = result.prefer(choice=result.recommended, reason="Agreed")
    on_hand = 160 + decided.plan()["Units to order"][0] - 35
    (tmp_path / "next.csv").write_text(
        EXPORT.replace(",160", f",{on_hand:.0f}").replace(",400", ",372")
    )
    moved = {"start_date": "2028-01-04", "horizon": 13, "forced_years": [6]}
    later = decided.update({"parts": tmp_path / "next.csv"}, moved)
    plan = later.plan()
    assert plan["From year"][plan["Action"] == "Refresh"].tolist() == [6]
    assert "Buy now" not in plan["Action"].tolist()
    assert plan["Order by"][0] == datetime.date(2029, 7, 4)
    assert later.to_dict()["changes"]["recorded"]["stands"], later.to_dict()["changes"]
    assert sheets_of(later, tmp_path)[1]["First step"].startswith("Nothing has to be bought now.")
    assert not any("ordered again" in each or "not moved on" in each for each in later.warnings)

    careless = " ".join(decided.update(settings={"start_date": "2028-01-04"}).warnings)
    assert "The units on hand of Display and Modem are as they were" in careless
    assert "have not moved on with it: horizon (Years of service left) and forced_years" in careless
    done = decided.update(settings={"start_date": "2035-01-04", "horizon": 6, "forced_years": []})
    assert "Refresh" not in done.plan()["Action"].tolist()
    assert "due on 2034-01-04 is taken as done. It replaced every part, and yet" in " ".join(
        done.warnings
    )
    early = decided.update(settings={"start_date": "2033-09-04", "horizon": 7, "forced_years": []})
    assert early.plan().query("Action == 'Refresh'")["From year"].tolist() == [1]
    assert "Schedules count in whole years" in " ".join(early.warnings)


def test_without_dates_an_update_says_that_the_years_were_kept():
    example = dmrcs.example("refresh")
    later = example.prefer(choice=example.recommended).update(settings={"horizon": 9})
    assert any("kept at the same number of years from today" in each for each in later.warnings)


def test_a_part_that_is_called_obsolete_but_has_no_date_is_named():
    parts = pd.DataFrame(
        {"part": ["a", "b"], "Lifecycle": ["Active", "OBSOLETE"], "On order": [3, None]}
    )
    result = dmrcs.solve(
        "refresh", {"parts": parts.assign(mean_life_months=9, annual_demand=5, unit_cost=1)}
    )
    assert "The column 'Lifecycle' shows b as off sale" in " ".join(result.warnings)
    assert "(parts.columns.on_order)" in " ".join(result.warnings)
    counted = result.update(settings={"parts.columns.on_order": "On order"})
    assert counted._decision.inputs.problem.parts.on_hand.tolist() == [3, 0]
    assert "on_order" not in " ".join(counted.warnings)


def test_a_stock_number_is_not_the_number_in_stock():
    assert not system_of({"Stock number": 5961014}).parts.on_hand.any()
    assert system_of({"In stock": "Yes"}).parts.others["In stock"].tolist() == ["Yes"]
    assert system_of({"Number in stock": 12}).parts.on_hand.tolist() == [12]
