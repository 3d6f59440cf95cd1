"""Limits under doubt, and budgets that bind."""

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs.core.model import ASSETS
from support.studies import inputs_for, solved

EXAMPLES = sorted(path.stem for path in (ASSETS / "examples").glob("*.dmrcs"))


def risk(result):
    return [each for each in result.warnings if each.startswith("The chance that")]


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_model_with_draws_gives_the_chance(name):
    found = dmrcs.example(name).to_dict(brief=True)
    assert ("chance_within_limits" in found) == ("ranges" in found)
    if "ranges" in found:
        assert list(found["chance_within_limits"]) == [each["id"] for each in found["front"]]


def test_a_plan_on_the_floor_keeps_it_about_half_the_time_and_a_safer_one_is_offered():
    result = dmrcs.example("stockpile-flares").prefer(weights={"reserve_reliability": 1})
    found, floor = result.to_dict(brief=True), result._decision.inputs.settings.reliability_floor
    chances, worst = found["chance_within_limits"], result.front["worst_period_reliability"]
    assert worst[result.recommended] == pytest.approx(floor, abs=0.002)
    assert 0.3 < chances[result.recommended] < 0.6
    assert "the lowest acceptable reliability" in risk(result)[0]
    safe = [each for each, chance in chances.items() if chance >= 0.9]
    assert found["safer"] == worst[safe].idxmin()
    taken = result.prefer(choice=found["safer"])
    assert not risk(taken)
    assert f"“{taken._decision.subject.name}”" in risk(result)[0]
    # Its range is worked out apart from the chance, and nine draws in ten lie above the floor.
    low, high = taken.to_dict(brief=True)["ranges"][found["safer"]]["worst_period_reliability"]
    assert low < floor < low + (high - low) / 4


def test_a_users_own_limit_counts_in_any_model():
    example = dmrcs.example("replacement")
    failures = example.front["failures"][example.recommended]
    result = example.prefer(limits={"failures": {"high": failures}}, weights={"peak_spend": 1})
    assert "the limit on Failures a year" in risk(result)[0]
    chances = pd.Series(result.to_dict(brief=True)["chance_within_limits"])
    assert chances[result.front["failures"].idxmin()] == 1


@pytest.mark.parametrize(
    ("name", "settings", "weight", "rule"),
    [
        (
            "warranty-claims",
            {"claims_budget": 417_000, "sales_volume": 1000},
            "heavy_user_years",
            "the budget for claims",
        ),
        (
            "maintenance-log",
            {"horizon": 12, "blackouts": [], "max_risk": 0.33},
            "slots_used",
            "the risk ceiling",
        ),
    ],
)
def test_a_models_own_ceiling_counts(name, settings, weight, rule):
    result = dmrcs.Result(solved(inputs_for(name, **settings))).prefer(weights={weight: 1})
    assert rule in risk(result)[0]


def test_an_uncertain_table_says_so_too():
    cells = {"name": ["A", "B"], "price": ["95 ± 20", "70 ± 5"], "life": [9, 6]}
    result = dmrcs.decide(pd.DataFrame(cells), minimise=["price"], maximise=["life"])
    result = result.prefer(limits={"price": {"high": 100}}, weights={"life": 1})
    assert risk(result) == [
        "The chance that A keeps to the limit on price is only 62%. "
        "The nearest that reaches 90% is B, at 100%. That one has 3 less life."
    ]


@pytest.fixture(scope="module")
def fleet():
    parts = {"part": ["A", "B"], "price": [10_000, 200], "mtbf": [4_000, 100_000]}
    tables = {"parts": pd.DataFrame(parts).assign(quantity=1, turnaround=2_000)}
    return lambda **asked: dmrcs.solve("spares", tables, {"systems": 2, **asked})


def test_the_pick_and_the_contenders_respect_a_budget_and_the_front_stays_whole(fleet):
    result = fleet(budget=10_000)
    assert result.front["cost"].max() > 20_000
    assert result.recommended == result.to_dict()["details"]["best_for_budget"]["id"]
    assert result.contenders.loc[result.recommended, "label"] == "Best for the budget"
    for weights in np.linspace(0, 1, 6):
        weighed = result.prefer(weights={"cost": weights, "unavailability": 1 - weights})
        assert weighed.front.loc[weighed.contenders.index, "cost"].max() <= 10_000
        assert weighed.recommended in weighed.contenders.index
    assert all(each["values"]["cost"] <= 10_000 for each in result.to_dict(top=9)["top"])
    assert all(side["values"]["cost"] <= 10_000 for side in result.next_question)
    dear = result.prefer(choice=result.front["cost"].idxmax())
    assert any("breaks the budget" in each for each in dear.warnings)


def test_a_target_binds_and_the_budget_comes_first_if_both_cannot(fleet):
    result = fleet(target_availability=0.9)
    assert result.recommended == result.to_dict()["details"]["cheapest_for_target"]["id"]
    assert result.front.loc[result.contenders.index, "unavailability"].max() <= 0.1
    both = fleet(budget=10_000, target_availability=0.99)
    assert both.front.loc[both.recommended, "cost"] == 10_000
    assert any("Nothing that was found meets the target" in each for each in both.warnings)


def test_a_recorded_plan_stays_but_does_not_stand_under_a_smaller_budget(fleet, tmp_path):
    result = fleet(budget=25_000)
    result.prefer(choice=result.recommended, reason="Agreed").save(tmp_path / "s.dmrcs")
    updated = dmrcs.run(tmp_path / "s.dmrcs").update(settings={"budget": 10_000})
    found = updated.to_dict()["changes"]
    assert "breaks the budget" in found["verdict"]
    assert found["recorded"]["best"]["values"]["cost"] <= 10_000
    assert updated.plan().equals(result.plan())
