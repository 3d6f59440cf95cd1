"""The money to spend now, minimum orders and packs, and the workbook that is handed over."""

import itertools

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs import InputError, Run
from dmrcs.core.model import ASSETS
from dmrcs.models.sources import own_inputs
from dmrcs.models.spares.handover.marginal import steps_from
from dmrcs.models.spares.orders import Orders
from dmrcs.models.spares.pipelines import Pipelines
from dmrcs.models.spares.search.curve import Formulas
from dmrcs.models.spares.search.knapsack import knapsack
from dmrcs.models.spares.search.vari_metric import back_orders_at, chains
from dmrcs.models.spares.simulator.simulate import fresh_streams, score
from support.models.spares import RICH, make_fleet, series_fleet
from support.workbooks import lines_and_total, sheets_of

EXPORT = """Stores export, printed 4 January 2027
;
Stock number;Part;Supplier;Unit price;MTBF (hours);Turnaround (days);MOQ;Pack size;Site
0017;Pump;=Acme;$12,000.50;9,000;60;;;Aisle 1
0023;Seal;Bolt & Co;$180.00;4,000;30;10;5;Aisle 2
0031;Fan;Bolt & Co;$950.00;7,000;45;;2;Aisle 2
0042;Board;Circuits;$4,100.00;12,000;50;3;;Aisle 9
"""
SITES = "Site,Systems,To depot (days),Contact\nNorth,6,2,ext. 101\nSouth,3,5,ext. 102\n"
STOCK = "Part,Location,On hand,Bin\npump,South,3,S-01\nSEAL,Depot,2,D-07\nFan,North,1,N-03\n"
PRICES = {"Pump": 12_000.5, "Seal": 180, "Fan": 950, "Board": 4_100}
OWNED = {"Pump": 3, "Seal": 2, "Fan": 1, "Board": 0}
QUICK = {"service_life": 3, "replications": 20, "simulations": 40}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleet")
    for name, text in {"parts": EXPORT, "sites": SITES, "stock": STOCK}.items():
        (folder / f"{name}.csv").write_text(text)
    return {name: folder / f"{name}.csv" for name in ("parts", "sites", "stock")}


@pytest.fixture(scope="module")
def result(files):
    return dmrcs.solve("spares", files, QUICK | {"purchase_budget": 30_000})


def bought(decision):
    return {
        part: max(sum(held.values()) - OWNED[part], 0) for part, held in decision["stock"].items()
    }


def check_rules(document, budget):
    for plan in document["front"]:
        order = bought(plan["decision"])
        spend = sum(PRICES[part] * units for part, units in order.items())
        assert spend <= budget
        assert document["details"]["spending"][plan["id"]]["now"] == pytest.approx(spend)
        assert sum(document["details"]["spending"][plan["id"]].values()) == pytest.approx(
            plan["values"]["cost"]
        )
        assert order["Seal"] in (0, *range(10, 500, 5))
        assert order["Fan"] % 2 == 0
        assert order["Board"] not in (1, 2)


@pytest.mark.parametrize("method", ["vari-metric", "nsga2", "hybrid", "random", "ga"])
@pytest.mark.parametrize("paid", [False, True])
def test_every_plan_of_every_search_keeps_the_rules(files, method, paid):
    settings = {
        "purchase_budget": 20_000,
        "owned_is_paid": paid,
        "method": method,
        "simulations": 130,
    }
    found = dmrcs.solve("spares", files, QUICK | settings)
    check_rules(found.to_dict(), 20_000)
    assert max(each["now"] for each in found.to_dict()["details"]["spending"].values()) > 10_000


def test_later_questions_and_limits_keep_them_too(result):
    asked = result.update(
        settings={"budget": 50_000, "target_availability": 0.9, "downtime_price": 50}
    )
    check_rules(asked.search_within({"cost": {"low": 20_000, "high": 45_000}}).to_dict(), 30_000)


def test_the_workbook_of_a_messy_export_adds_up_to_the_decision(result, tmp_path):
    sheets, summary = sheets_of(result, tmp_path)
    document = result.to_dict()
    chosen = next(each for each in document["front"] if each["id"] == document["chosen"])
    assert chosen["id"] == document["details"]["best_for_purchase_budget"]["id"]
    wanted = {part: units for part, units in bought(chosen["decision"]).items() if units}
    spend = sum(PRICES[part] * units for part, units in wanted.items())
    order, total = lines_and_total(sheets["Order"])
    assert dict(zip(order["Part"], order["Quantity"], strict=True)) == wanted
    assert total["To spend now ($)"] == spend == summary["To spend now, on spares ($)"]
    assert summary["Left of the purchase budget ($)"] == 30_000 - spend
    assert summary["Cost ($)"] == chosen["values"]["cost"]
    assert order.set_index("Part").loc["Seal", ["Stock number", "Supplier"]].tolist() == [
        "0023",
        "Bolt & Co",
    ]

    # Carrying out the transfers and the order leaves each store with what the plan holds.
    plan, (moves, _) = sheets["Plan"], lines_and_total(sheets["Transfers"])
    assert next(iter(sheets)) == "Plan"
    assert len(moves)
    for line in plan.to_dict("records"):
        own = moves[moves["Part"] == line["Item"]]
        arrive, leave = (own["Quantity"][own[end] == line["Store"]].sum() for end in ("To", "From"))
        assert line["Have now"] + arrive - leave + line["Buy"] == line["Hold"]
    south = plan.set_index(["Item", "Store"]).loc["Pump", "South"]
    assert south[["Supplier", "Parts: Site", "Bin", "Contact"]].tolist() == [
        "=Acme",
        "Aisle 1",
        "S-01",
        "ext. 102",
    ]
    own = result.score_plan(tmp_path / "plan.xlsx").to_dict()["baselines"][-1]
    assert (own["decision"], own["values"]) == (chosen["decision"], chosen["values"])


def test_a_year_after_the_order_nothing_is_ordered_twice(result, tmp_path):
    decided = result.prefer(choice=result.recommended, reason="It is what we can afford")
    stock = decided.plan()[["Item", "Store", "Hold"]].set_axis(["part", "site", "quantity"], axis=1)
    later = decided.update({"stock": stock}, {"service_life": 2})
    sheets, summary = sheets_of(later, tmp_path)
    assert len(sheets["Order"]) == len(sheets["Transfers"]) == 1
    assert summary["First step"] == "Order nothing."
    assert later.plan()["Hold"].sum() == stock["quantity"].sum()
    assert any("That counts as new money" in each for each in later.warnings)
    spent = later.update(settings={"purchase_budget": 0}).to_dict()
    assert {each["now"] for each in spent["details"]["spending"].values()} == {0}


def test_an_edited_plan_is_told_which_rules_it_breaks(result, tmp_path):
    plan = pd.DataFrame({"Item": ["Seal", "Pump"], "Store": "Depot", "Hold": [5, 9]})
    edited = result.score_plan(plan)
    assert edited.to_dict()["baselines"][-1]["broken_rules"] == [
        "the purchase budget",
        "a minimum order or pack size",
    ]
    order = sheets_of(edited.prefer(choice="Your plan"), tmp_path)[0]["Order"].set_index("Part")
    assert order.loc["Seal", "Note"].endswith("The next that can is 10.")


def test_an_edit_to_the_quantity_to_buy_is_not_passed_over_in_silence(result):
    plan = result.plan()
    assert "seems to have been edited" not in str(
        result.score_plan(plan.assign(Hold=plan["Hold"] + 1)).warnings
    )
    plan.loc[1, "Buy"] += 2
    assert "in row 3, 'Buy' seems to have been edited" in " ".join(result.score_plan(plan).warnings)


def test_bins_and_open_orders_count_as_owned(tmp_path):
    stock = "Part,Site,Bin,On hand,Qty on order\nSeal,North,A1,2,\nseal,North,A2,3,4\nFan,Depot,B1,0,1\n"
    uncounted = make_fleet(RICH | {"stock": stock})
    assert uncounted.orders.owned.tolist() == [5, 0, 0]
    assert "may be ordered again" in uncounted.notes[0]
    for name, text in (RICH | {"stock": stock}).items():
        (tmp_path / f"{name}.csv").write_text(text)
    files = {path.stem: path for path in tmp_path.iterdir()}
    fleet = own_inputs("spares", files, {"stock.columns.on_order": "Qty on order"}, 1).problem
    assert fleet.current_stock.tolist() == [[9, 0, 0], [0, 0, 0], [0, 0, 1]]
    assert fleet.others["stock"]["Bin"].iloc[0] == "A1, A2"
    assert "the 5 spares under 'Qty on order' count as owned" in " ".join(fleet.notes)
    for repeated in (stock.replace("A2", "A1"), stock.replace("Bin", "Counted in")):
        with pytest.raises(InputError, match="already in row 2"):
            make_fleet(RICH | {"stock": repeated})


def test_one_stores_list_serves_as_both_tables():
    listed = "Part,Price,MTBF (hours),Turnaround (hours),On hand,Supplier\nFan,10,900,90,4,Acme\n"
    fleet = make_fleet({"parts": listed, "stock": listed}, systems=3)
    assert fleet.orders.owned.tolist() == [4]
    assert {name: list(each) for name, each in fleet.others.items()} == {
        "parts": ["Supplier"],
        "sites": [],
    }


def test_a_budget_that_is_too_small_says_what_it_buys(files):
    with pytest.raises(
        InputError, match=r"purchase_budget.*for \$500 gives an availability of only"
    ) as error:
        dmrcs.solve("spares", files, QUICK | {"purchase_budget": 500, "least_availability": 0.97})
    assert error.value.setting == "purchase_budget"
    whole = dmrcs.solve(
        "spares", files, QUICK | {"budget": 20_000, "least_availability": 0.9}
    ).to_dict()
    assert "give it as purchase_budget" in whole["details"]["best_for_budget"]["message"]
    unstocked = dmrcs.solve(
        "spares", {k: files[k] for k in ("parts", "sites")}, QUICK | {"purchase_budget": 9e4}
    )
    assert any("No table of current stock" in each for each in unstocked.warnings)


@pytest.mark.parametrize("seed", range(6))
def test_small_fleets_come_close_to_trying_every_stock(seed):
    rng = np.random.default_rng(seed)
    parts = pd.DataFrame(
        {
            "part": list("ABC"),
            "price": (10 ** rng.uniform(2.5, 4, 3)).round(),
            "mtbf": rng.uniform(3_000, 12_000, 3).round(),
            "turnaround": 1_000,
            "min_order": [0, 3, 0],
            "pack": [1, 1, 2],
        }
    )
    owned = rng.integers(0, 3, 3)
    budget = float(rng.uniform(1, 3) * parts["price"].sum())
    stock = pd.DataFrame({"part": list("ABC"), "quantity": owned})
    settings = {
        "systems": 8,
        "purchase_budget": budget,
        "owned_is_paid": seed % 2 == 0,
        "replications": 40,
    }
    result = dmrcs.solve("spares", {"parts": parts, "stock": stock}, settings)
    fleet, rows = result._decision.inputs.problem, []
    for held in itertools.product(range(10), repeat=3):
        order = np.maximum(held - owned, 0)
        if order @ parts["price"] <= budget and order[1] not in (1, 2) and order[2] % 2 == 0:
            rows.append(fleet.row(np.column_stack([held, np.zeros(3, int)]), 0))
    cost, down = score(fleet, np.array(rows), fresh_streams(fleet, 1), Run()).T
    assert result.front["unavailability"].min() <= 1.01 * down.min()
    for most in np.quantile(cost, [0.1, 0.3, 0.6]):
        within = result.update(settings={"budget": float(most)}).to_dict(brief=True)["details"]
        assert (
            within["best_for_budget"]["values"]["unavailability"] <= 1.01 * down[cost <= most].min()
        )


def test_the_knapsack_is_exact_under_two_limits():
    rng = np.random.default_rng(0)
    for _ in range(20):
        groups = [
            (rng.random((4, 3)) * [1, -1, 1] * (rng.random((4, 3)) < [1, 1, 0.6])).cumsum(axis=0)
            for _ in range(4)
        ]
        every = np.array([np.sum(each, axis=0) for each in itertools.product(*groups)])
        limits = np.quantile(every[:, [0, 2]], 0.4, axis=0) + 1e-9
        found = np.array(
            [
                sum(g[at] for g, at in zip(groups, row, strict=True))
                for row in knapsack(groups, limits, 500)
            ]
        )
        assert (found[:, [0, 2]] <= limits).all()
        assert found[:, 1].min() == pytest.approx(
            every[(every[:, [0, 2]] <= limits).all(axis=1), 1].min()
        )


def test_mending_keeps_the_rules_and_leaves_a_sound_stock_alone():
    rng = np.random.default_rng(0)
    for _ in range(300):
        price = rng.integers(0, 50, 5) * 1.1
        orders = Orders.of(price, *rng.integers(0, 5, (3, 5)), rng.uniform(0, 300))
        mended = orders.mended(rng.integers(0, 5, (5, 3)), rng)
        assert mended.min() >= 0
        assert not orders.broken(mended.sum(axis=1))
        assert (orders.mended(mended, rng) == mended).all()


def test_the_closed_form_for_any_split_matches_the_tables_of_the_curve():
    pipelines = Pipelines.of(make_fleet(RICH))
    for doubt in (0.0, np.array([0.1, 0.5, 0.0])):
        found = chains(pipelines, 5.0, doubt, convex=False)
        own = back_orders_at(pipelines, 5.0, doubt, found.part, found.stock)
        assert own == pytest.approx(found.back_orders, rel=2e-3, abs=1e-4)


def test_a_large_fleet_spends_its_budget_in_whole_packs():
    tables = series_fleet(300)
    parts = tables["parts"] = tables["parts"].assign(pack=np.arange(300) % 4 + 1)
    fleet = make_fleet(
        {name: each.to_csv(index=False) for name, each in tables.items()}, purchase_budget=2e6
    )
    curve = Formulas(fleet).curve()
    held = fleet.held(curve.row(fleet, len(curve.points) - 1))
    assert 0.999 * 2e6 < held @ parts["price"] <= 2e6
    assert not (held % parts["pack"]).any()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_ranked_lists_do_what_they_say(sign):
    """The advice is followed step by step, and simulated."""
    tables = {
        n: (ASSETS / "examples/spares-turbines" / f"{n}.csv").read_text()
        for n in ("parts", "sites", "stock")
    }
    fleet = make_fleet(tables, replications=60)
    curve = Formulas(fleet).curve()
    rows = [curve.row(fleet, int(np.searchsorted(-curve.down, -0.015)))]

    def simulated(rows):
        return score(fleet, np.array(rows), fresh_streams(fleet, 1), Run())[:, 1]

    down = simulated(rows)[0]
    steps = steps_from(fleet, rows[0], down, sign)[:15]
    for step in steps:
        rows.append(rows[-1].copy())
        fleet.stock(rows[-1])[step.part] += step.change.astype(np.int32)
        spends = [fleet.orders.spend(fleet.held(row)) for row in rows[-2:]]
        assert step.spend == pytest.approx(spends[1] - spends[0])
    said = np.array([step.down for step in steps])[[4, 9, 14]] - down
    assert simulated(rows[5::5]) - down == pytest.approx(said, rel=0.25)
    paid = [abs(b.down - a.down) / abs(b.spend) for a, b in itertools.pairwise(steps) if b.spend]
    assert sign * np.mean(paid[:3]) > sign * np.mean(paid[-3:])
