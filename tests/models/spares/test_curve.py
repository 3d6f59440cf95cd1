"""The best-value curve against the textbook, and the data that a logistician has against theory."""

import itertools
from functools import cache

import numpy as np
import pytest

import dmrcs
from dmrcs import InputError, Run
from dmrcs.models.spares.pipelines import Pipelines
from dmrcs.models.spares.search.between import Between
from dmrcs.models.spares.search.curve import Formulas
from dmrcs.models.spares.search.importance import Group
from dmrcs.models.spares.simulator.simulate import FRESH, UNLIMITED, RandomStreams, score, simulate
from dmrcs.models.spares.solve import sufficiency_bounds
from support.models import textbook
from support.models.spares import RICH, make_fleet, one_part, series_fleet

SHERBROOKE = {
    "parts": "part,price,mttf (years),turnaround (years),site_repair_share,site_repair_time (years)\n"
    f"U1,1,{1000 / 23.2},0.02531,0.2,0.01\n",
    "sites": "site,systems,to_depot (years),from_depot (years)\n"
    + "".join(f"B{n},1000,0,0.01\n" for n in range(5)),
}


def as_text(tables):
    return {name: frame.to_csv(index=False) for name, frame in tables.items()}


def simulated(fleet, stock, lives=60, teams=0):
    return simulate(
        fleet, fleet.row(np.array(stock), teams)[None], RandomStreams(1, FRESH, lives), Run()
    )


def test_the_curve_is_the_textbooks():
    fleet = make_fleet(as_text(series_fleet(12)), team_cost=0)
    curve = Formulas(fleet).curve()
    cost, back_orders = np.array([step[:2] for step in textbook.marginal_analysis(fleet)]).T
    cost, back_orders = cost[:70], back_orders[:70]  # beyond, the peer has run out of its table
    assert np.interp(cost, curve.price, curve.back_orders) == pytest.approx(back_orders, abs=2e-5)
    for point in (5, 40, 70):
        row = curve.row(fleet, point)
        assert fleet.price_of(row) == pytest.approx(curve.price[point])
        assert score(fleet, row[None], RandomStreams(1, FRESH, 150), Run())[0, 1] == pytest.approx(
            curve.down[point], rel=0.06
        )


def test_the_curve_bounds_every_plan():
    tables = as_text(series_fleet(2, seed=4)) | {
        "sites": "site,systems,to_depot\nA,300,50\nB,100,120\n"
    }
    fleet = make_fleet(tables, team_cost=0)
    curve, options = Formulas(fleet).curve(), []
    for part, price in enumerate(fleet.parts.price):
        splits = itertools.product(range(4), repeat=3)
        options.append(
            np.array(
                [
                    (
                        price * (a + b + d),
                        textbook.back_orders(fleet, part, d)[[0, 1], [a, b]].sum(),
                    )
                    for a, b, d in splits
                ]
            )
        )
    cost, back_orders = (options[0][:, None] + options[1]).reshape(-1, 2).T
    assert (back_orders >= np.interp(cost, curve.price, curve.back_orders) - 1e-5).all()


def test_sherbrookes_back_orders():
    fleet = make_fleet(SHERBROOKE)
    stocks = np.array(
        [*itertools.product(range(3), range(2), range(2), range(2), range(2), range(6))]
    )
    metric = Pipelines.of(fleet).waits([0], stocks[:, None], 0)[:, 0] * 116 / 8766
    least = [metric[stocks.sum(axis=1) == total].min() for total in range(9)]
    assert least == pytest.approx(
        [3.5088, 2.6043, 1.9240, 1.5072, 1.2469, 0.9658, 0.5743, 0.3269, 0.2060], abs=1e-4
    )
    curve = Formulas(fleet).curve()
    # Four and five spares lie off the convex hull.
    between = Between(Formulas(fleet), curve)
    best = np.array([fleet.stock(between.best(total).rows[0]) for total in range(9)])
    assert Pipelines.of(fleet).waits([0], best, 0)[:, 0] * 116 / 8766 == pytest.approx(least)
    for point in (0, 2, 4):
        waited = simulated(fleet, fleet.stock(curve.row(fleet, point))).waited[..., :-1]
        assert waited.sum() / 60 / fleet.hours == pytest.approx(curve.back_orders[point], rel=0.04)


@pytest.mark.parametrize("seed", range(3))
def test_the_diagrams_availability_and_importance_match_enumeration(seed):
    fleet = make_fleet(RICH)
    layout, down = fleet.layout, np.random.default_rng(seed).uniform(0.05, 0.5, 3)

    def log_availability(down):
        states = np.array([*itertools.product((0, 1), repeat=len(layout.part))])
        working = np.array(
            [states[:, layout.group == g].sum(axis=1) for g in range(len(layout.need))]
        )
        for group in range(len(layout.need) - 1, 0, -1):
            working[layout.parent[group]] += working[group] >= layout.need[group]
        chances = np.where(states, 1 - down[layout.part], down[layout.part]).prod(axis=1)
        return np.log(chances @ (working[0] >= layout.need[0]))

    logs, parts, slopes = Group.of(fleet.system).evaluate(down[:, None])
    assert logs[0] == pytest.approx(log_availability(down))
    nudged = [
        (logs[0] - log_availability(1 - (1 - down) * np.exp(-1e-6 * each))) / 1e-6
        for each in np.eye(3)
    ]
    assert np.bincount(parts, slopes[:, 0]) == pytest.approx(nudged, rel=1e-4)


def test_one_parts_list_is_a_series_system_repaired_by_contract():
    parts = "Name,Price,Failure rate (per million hours),Qty per system,TAT (days)\nA,0,500,2,5\nB,90,250,1,10\n"
    with pytest.raises(InputError, match="How many systems") as raised:
        make_fleet({"parts": parts})
    assert raised.value.setting == "systems"
    fleet = make_fleet({"parts": parts}, systems=30)
    tally = simulated(fleet, 0)
    assert tally.unavailability.mean() == pytest.approx(
        1 - 1 / (1 + 120 / 2000) ** 2 / (1 + 240 / 4000), rel=0.01
    )
    assert (fleet.fewest_teams, tally.team_hours.sum()) == (0, 0)
    first = Formulas(fleet).curve().row(fleet, 0)
    assert (fleet.price_of(first), fleet.stock(first)[0].sum() > 10) == (0, True)


@pytest.mark.parametrize("shape", [1, 2.5])
def test_parts_age_only_while_their_system_runs(shape):
    tables = one_part(systems=1, mttf=300, turnaround=60, shape=shape)
    tables["sites"] = (
        "site,systems,to_depot,hours_per_year\nBusy,10,0,\nIdle,0,,\nQuiet,10,0,2190\n"
    )
    by_site = simulated(make_fleet(tables), 0).by_site.mean(axis=1)[0]
    assert by_site.tolist()[1] == 0
    # With no stock the sites share returning parts, so the sum is what theory gives.
    assert by_site.sum() == pytest.approx(60 / 360 + 60 / 1260, rel=0.02)
    ample = simulated(make_fleet(tables), 99).demands.mean(axis=1)[0, 0]
    assert ample[:3] == pytest.approx([2920, 0, 730], rel=0.02)


def test_consumables_and_parts_that_are_not_needed():
    parts = "part,price,mtbf,turnaround,consumable,essential,repair_cost\n"
    parts += "Filter,5,1000,100,yes,,\nLamp,50,200,400,no,no,2\n"
    fleet = make_fleet({"parts": parts}, systems=20)
    tally = simulated(fleet, 0)
    assert tally.unavailability.mean() == pytest.approx(100 / 1100, rel=0.01)
    assert tally.cost.mean() == pytest.approx(20 * 87_600 * (5 / 1100 + 2 / 600), rel=0.01)
    curve = Formulas(fleet).curve()
    assert not fleet.stock(curve.row(fleet, len(curve.points) - 1))[1].any()


def test_stock_that_is_paid_for_costs_nothing_more():
    tables = one_part(systems=20, mttf=1000, turnaround=300) | {"stock": "part,quantity\nunit,4\n"}
    fleet = make_fleet(tables, owned_is_paid=True)
    assert [fleet.price_of(fleet.row(np.array([s]), 0)) for s in ([1, 0], [1, 3], [5, 2])] == [
        0,
        0,
        30,
    ]
    curve = Formulas(fleet).curve()
    assert (curve.price[0], curve.row(fleet, 0).sum()) == (0, 4)


def test_the_formula_for_sufficiency_is_near_the_simulated_one():
    fleet = make_fleet(as_text(series_fleet(20)))
    gaps = Pipelines.of(fleet).sufficient(0.985) - sufficiency_bounds(fleet, Run())
    assert np.mean(np.abs(gaps) <= 1) > 0.95


@cache
def solved_series():
    return dmrcs.solve("spares", series_fleet(40), {"team_cost": 0, "replications": 10})


def test_where_the_formulas_hold_there_is_a_proof_and_a_warning_about_useless_plans():
    found = solved_series().to_dict(brief=True)
    assert 0 <= found["details"]["gap"]["mean"] <= found["details"]["gap"]["worst"] < 0.005
    assert "It assumes steady failure rates" in str(found["notes"])
    assert "least_availability" in str(found["warnings"])
    example = dmrcs.example("spares").to_dict(brief=True)
    assert example["details"]["gap"] is None
    assert "no proof" in str(example["notes"])
    assert "least_availability" not in str(example["warnings"])


def test_a_later_question_is_answered_from_the_whole_curve(tmp_path):
    solved_series().save(path := tmp_path / "s.dmrcs")
    costs = np.sort(solved_series().front["cost"])
    budget = costs[60] + 0.7 * (costs[61] - costs[60])
    asked = dmrcs.run(path, {"budget": budget, "target_availability": 0.98})
    answers = asked.to_dict(brief=True)["details"]
    assert 0.998 * budget < answers["best_for_budget"]["values"]["cost"] <= budget
    assert answers["best_for_budget"]["id"] in asked.front.index
    fleet = asked._decision.inputs.problem
    plans = [
        (cost, fleet.row(stock, UNLIMITED))
        for cost, short, stock in textbook.marginal_analysis(fleet)
        if 0.7 < short < 2
    ]
    down = score(fleet, np.array([row for _, row in plans]), RandomStreams(1, FRESH, 10), Run())[
        :, 1
    ]
    assert (
        answers["cheapest_for_target"]["values"]["cost"]
        <= 1.002 * plans[np.argmax(down <= 0.02)][0]
    )
    assert answers["cheapest_for_target"]["values"]["unavailability"] <= 0.02
