"""The plans between the curve's points, against closed forms and trying every stock."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs import InputError, Result, Run
from dmrcs.core.study import compute
from dmrcs.core.study.edits import with_settings
from dmrcs.core.study.inputs import Inputs
from dmrcs.models.spares.search.between import Between
from dmrcs.models.spares.search.curve import Formulas
from dmrcs.models.spares.search.knapsack import knapsack
from dmrcs.models.spares.simulator.simulate import fresh_streams, score
from support import command
from support.models import textbook
from support.models.spares import make_fleet, series_fleet

TWO_PARTS = pd.DataFrame(
    {"part": ["A", "B"], "price": [10_000, 200], "mtbf": [4_000, 100_000], "turnaround": 2_000}
)
PAIR = "block,parent,kind,part,count\nS,,series,,\na,S,part,A,1\nb,S,part,B,1\n"
PAIR += "P,S,parallel,,\nc,P,part,C,2\n"


def asked(result, **questions):
    inputs = result._decision.inputs
    inputs = Inputs(inputs.model, with_settings(inputs.model, inputs.study, questions))
    return Result(compute.after(compute.solve_queries, inputs, Run())).to_dict(brief=True)[
        "details"
    ]


@pytest.fixture
def bare_curve(monkeypatch):
    """The front has the curve's points alone, as a larger fleet's has."""
    monkeypatch.setattr(Between, "filling", lambda *_: [])


def two_parts(**settings):
    return dmrcs.solve("spares", {"parts": TWO_PARTS}, {"systems": 2, "simulations": 20} | settings)


def with_one_spare_of_a():
    # Erlang's finite-source model: the chances of 0 to 3 of Part A being away.
    away = np.cumprod([1, 2 * 0.5, 2 * 0.5 / 2, 1 * 0.5 / 3])
    return 1 - (1 - away @ [0, 0, 0.5, 1] / away.sum()) / (1 + 2_000 / 100_000)


def test_a_dear_part_that_fits_is_bought_however_it_is_asked_for(bare_curve):
    result = two_parts()
    assert 10_000 not in result.front["cost"].tolist()
    details = asked(result, budget=10_000)
    limited = result.search_within({"cost": {"high": 10_000}}).front.iloc[:, :2]
    for cost, down in (
        details["best_for_budget"]["values"].values(),
        asked(result, target_availability=0.845)["cheapest_for_target"]["values"].values(),
        limited.loc[limited["unavailability"].idxmin()],
    ):
        assert (cost, down) == (10_000, pytest.approx(with_one_spare_of_a(), abs=0.005))


def test_a_short_curve_is_filled_unasked_and_its_proof_stands():
    result = two_parts()
    assert result.prefer(limits={"cost": {"high": 10_000}}).front["cost"].max() == 10_000
    assert result.to_dict(brief=True)["details"]["gap"]["worst"] < 1e-6


def test_a_budget_gives_its_purchase_list_and_the_terminal_says_how_to_get_another_answers(
    tmp_path,
):
    def printed(*flags):
        ran = command.dmrcs(
            "run", tmp_path / "fleet.dmrcs", "--plan", tmp_path / "plan.csv", *flags
        )
        return " ".join(ran.stdout.split())

    two_parts(budget=10_000).save(tmp_path / "fleet.dmrcs")
    assert "To choose that" not in printed()
    assert pd.read_csv(tmp_path / "plan.csv")[["Item", "Buy"]].to_numpy().tolist() == [["A", 1]]
    thrifty = ("--weight", "cost=1")
    advice = re.search(r"budget of \$10,000, .* add (--prefer choice=\d+)\.", printed(*thrifty))
    assert "To choose that" not in printed(*thrifty, *advice[1].split())
    assert pd.read_csv(tmp_path / "plan.csv")[["Item", "Buy"]].to_numpy().tolist() == [["A", 1]]


def test_the_reports_first_page_says_when_nothing_fits_the_budget(tmp_path):
    two_parts(budget=100, least_availability=0.8).save_report(tmp_path / "report.html")
    first_page = (tmp_path / "report.html").read_text("utf-8").split('class="first-page"')[1]
    assert "nothing fits" in first_page.partition("</section>")[0]


def test_a_search_that_cannot_look_between_its_plans_says_so():
    details = two_parts(method="hybrid", budget=10_000).to_dict(brief=True)["details"]
    assert "A better plan may fit" in details["best_for_budget"]["message"]


@pytest.mark.parametrize("seed", range(6))
def test_the_knapsack_finds_what_brute_force_does(seed):
    rng = np.random.default_rng(seed)
    groups = [np.cumsum(rng.random((n, 2)) * [10**n, -1], axis=0) for n in (4, 3, 3, 1, 2, 2)]
    price, loss = np.array([sum(each) for each in itertools.product(*groups)]).T
    for most in np.quantile(price, [0.001, 0.2, 0.5, 0.9]):
        choices = knapsack(groups, most, 20)
        found = sum(each[choice] for each, choice in zip(groups, choices.T, strict=True))
        assert found[:, 0].max() <= most
        assert found[:, 1].min() == pytest.approx(loss[price <= most].min())
    assert not len(knapsack(groups, price.min() - 1, 20))


@pytest.mark.parametrize("kind", ["series", "repair bills", "two sites", "redundancy"])
def test_small_fleets_get_what_simulating_every_stock_gives(kind, bare_curve, tmp_path):
    parts = pd.DataFrame({"part": list("ABC"), "price": [7_000, 1_900, 450], "turnaround": 1_500})
    parts = parts.assign(mttf=[6_000, 15_000, 9_000], repair_cost=30 * (kind == "repair bills"))
    tables, stocks = (
        {"parts": parts},
        itertools.product(range(3), [0], range(5), [0], range(7), [0]),
    )
    if kind == "two sites":
        sites = pd.DataFrame({"site": ["X", "Y"], "systems": [2, 1], "to_depot": [100, 400]})
        tables = {"parts": parts[:2], "sites": sites}
        stocks = itertools.product(*map(range, (2, 2, 3, 3, 3, 3)))
    if kind == "redundancy":
        tables["diagram"] = tmp_path / "diagram.csv"
        tables["diagram"].write_text(PAIR)
    settings = {"systems": 3, "replications": 10, "service_life": 60, "simulations": 20}
    result = dmrcs.solve("spares", tables, settings)
    fleet = result._decision.inputs.problem
    rows = [fleet.row(np.reshape(each, (-1, len(fleet.stores))), 0) for each in stocks]
    cost, down = score(fleet, np.array(rows), fresh_streams(fleet, 1), Run()).T
    improved = 0
    for budget in cost.min() + np.array([2_400, 7_600, 9_500, 14_900]):
        best = down[cost <= budget].min()
        found = asked(result, budget=budget)["best_for_budget"]["values"]
        assert found["cost"] <= budget and found["unavailability"] <= 1.01 * best
        found = asked(result, target_availability=1 - 1.02 * best)["cheapest_for_target"]["values"]
        assert found["cost"] <= 1.01 * cost[down <= 1.02 * best].min()
        improved += result.front.query("cost <= @budget")["unavailability"].min() > 1.02 * best
    assert improved


def test_a_long_list_gains_on_its_curve_and_never_passes_the_bound():
    tables = {name: each.to_csv(index=False) for name, each in series_fleet(120).items()}
    fleet = make_fleet(tables, team_cost=0)
    curve = Formulas(fleet).curve()
    between = Between(Formulas(fleet), curve)
    for point in np.argsort(np.diff(curve.price) * np.diff(curve.down))[:2]:
        budget = curve.price[point : point + 2] @ [0.1, 0.9]
        row = between.best(budget).rows[0]
        waiting = sum(
            textbook.back_orders(fleet, part, depot)[range(5), sites].sum()
            for part, (*sites, depot) in enumerate(fleet.stock(row))
        )
        bound = np.interp(budget, curve.price, curve.back_orders)
        assert fleet.price_of(row) <= budget
        assert bound - 1e-4 <= waiting < (bound + curve.back_orders[point]) / 2


@pytest.mark.parametrize(
    "settings",
    [
        {"replications": 2_000},
        {"search_replications": 2_000},
        {"simulations": 1_000_000, "method": "nsga2"},
    ],
)
def test_days_of_simulation_are_refused(settings):
    with pytest.raises(InputError, match="would take days") as raised:
        dmrcs.solve("spares", {"parts": TWO_PARTS.assign(mtbf=5)}, {"systems": 1_000} | settings)
    assert raised.value.setting == next(iter(settings))
