"""A record holds the plan itself: the user's own, its very units, and what is left of it."""

import io
from functools import cache

import pandas as pd
import pytest

import dmrcs
from dmrcs.core.jobs.run import Run
from dmrcs.core.study import compute
from dmrcs.core.study.history.update import followed_up
from dmrcs.core.study.inputs import Inputs
from support.studies import inputs_for, solved
from support.vans import PRICE, RANGE, decided

UNITS = pd.DataFrame(
    {"id": [f"U{n}" for n in range(12)], "age": [5, 5, 5, 5, 20, 20, 30, 30, 40, 40, 50, 50]}
)


@cache
def stock():
    return dmrcs.Result(solved(inputs_for("stockpile", {"units": UNITS}, demand=[4, 4])))


def picks(result):
    plan = result.plan()
    return dict(zip(plan["ID"], plan["Period"].astype(str), strict=True))


def reopened(result, folder):
    result.save(folder / "s.dmrcs")
    return dmrcs.run(folder / "s.dmrcs")


def test_an_edited_plan_is_recorded_unit_for_unit_under_its_own_name(tmp_path):
    # The search would take the first of the four like units, and meet the demand.
    own = {"U3": "1", "U5": "1", "U1": "2", "U7": "2", "U9": "2", "U11": "2"}
    result = stock().score_plan(pd.DataFrame({"ID": [*own], "Period": [*own.values()]}))
    result = result.prefer(choice="Your plan", labels={"Your plan": "Depot"}, reason="Our own")
    result = reopened(result, tmp_path)
    (record,) = result.history()["decisions"]
    assert (record["name"], record["broken_rules"]) == ("Depot", ["the demand"])
    assert {unit: str(period) for unit, period in record["decision"].items() if period} == own
    assert picks(result) == dict.fromkeys(UNITS["id"], "reserve") | own
    assert "“Depot” breaks the demand." in result.warnings
    # Another plan of the user's does not take its place.
    later = result.score_plan(stock().plan())
    assert picks(later) == picks(result) and later.to_dict()["chosen"] == "Depot"


def test_the_same_units_stay_chosen_when_the_file_comes_in_another_order():
    chosen = stock().prefer(choice=stock().recommended, reason="Approved")
    updated = chosen.update({"units": UNITS[::-1]})
    assert picks(updated) == picks(chosen)
    found = updated.to_dict()
    (entry,) = (e for e in [*found["front"], *found["baselines"]] if e["id"] == found["chosen"])
    assert entry["decision"] == found["changes"]["recorded"]["decision"]


def test_units_that_are_gone_are_named_and_only_those_it_uses_unseat_it():
    chosen = stock().prefer(choice=stock().recommended, reason="Approved")
    by_period = {period: unit for unit, period in picks(chosen).items()}
    for period, needed in (("1", True), ("reserve", False)):
        changes = chosen.update({"units": UNITS[UNITS["id"] != by_period[period]]}).to_dict()[
            "changes"
        ]
        assert changes["recorded"]["gone"] == [by_period[period]]
        assert (f"needs {by_period[period]}, which is gone" in changes["verdict"]) == needed
        assert changes["recorded"]["broken_rules"] == ["the demand"] * needed


def test_planning_again_is_a_revision_that_follows_the_rest_of_the_plan(tmp_path):
    example = dmrcs.example("stockpile-flares")
    result = reopened(example.prefer(choice=example.recommended, reason="Approved"), tmp_path)
    inputs = Inputs(result._decision.model, followed_up(result._decision))
    assert inputs.caveat == result._decision.inputs.caveat and "Complexity" not in inputs.caveat
    later = dmrcs.Result(compute.completed(inputs, Run()))
    then, now = result.plan().query("Period == '2'"), later.plan().query("Period == '1'")
    assert (
        now[["ID", "Quantity"]].to_numpy().tolist() == then[["ID", "Quantity"]].to_numpy().tolist()
    )
    history = later.history()
    assert (len(history["decisions"]), len(history["revisions"])) == (1, 2)
    assert not later._decision.standing.score.gone


def test_a_spare_part_that_is_gone_is_named():
    small = {"service_life": 2, "simulations": 60, "replications": 4, "search_replications": 2}
    inputs = inputs_for("spares-turbines", {"stock": None}, **small)
    result = dmrcs.Result(solved(inputs))
    result = result.prefer(choice=result.front["cost"].idxmax(), reason="Safe")
    parts = pd.read_csv(io.BytesIO(inputs.study.tables["parts"].blob.content))
    part = result.plan()["Item"][0]
    changes = result.update({"parts": parts[parts.iloc[:, 0] != part]}).to_dict()["changes"]
    assert (changes["recorded"]["gone"], changes["recorded"]["stands"]) == ([part], False)


def test_a_schedule_keeps_its_dates_when_the_start_moves():
    result = dmrcs.Result(solved(inputs_for("maintenance", horizon=16, blackouts=[])))
    result = result.prefer(choice=result.front["peak_risk"].idxmin(), reason="Safe")
    then = result.plan().query("Week > 3")
    now = result.update(settings={"start_date": "2027-01-25"}).plan()
    assert len(then) and now[["From", "Component"]].equals(
        then[["From", "Component"]].reset_index(drop=True)
    )


@pytest.mark.parametrize("model", ["maintenance", "refresh"])
def test_a_plan_to_do_nothing_is_scored_again(model):
    quiet = {"blackouts": [], "max_risk": 1} if model == "maintenance" else {}
    result = dmrcs.Result(solved(inputs_for(model, horizon=6, **quiet)))
    every = [*result.to_dict()["front"], *result.to_dict()["baselines"]]
    idle = next(each for each in every if not any(each["decision"].values()))
    updated = result.prefer(choice=idle["id"], reason="Wait").update(settings={"horizon": 5})
    assert updated.to_dict()["changes"]["recorded"]["values_now"]


def test_an_option_of_the_users_own_is_recorded_and_scored_again(tmp_path):
    offer = decided(tmp_path).score_plan(pd.DataFrame({PRICE: [150], RANGE: [350]}))
    result = reopened(offer.prefer(choice="Your plan", reason="A counter-offer"), tmp_path)
    assert result.plan()[PRICE].tolist() == [150]
    more = pd.DataFrame({"Van": ["New"], PRICE: [120], RANGE: [390]})
    record = result.update(append={"options": more}).to_dict()["changes"]["recorded"]
    assert (record["values_now"], record["stands"]) == ({PRICE: 150, RANGE: 350}, False)


@pytest.mark.parametrize("recorded", [True, False])
def test_an_own_plan_that_names_what_is_gone_does_not_block_the_update(recorded):
    own = stock().score_plan(stock().plan())
    own = own.prefer(choice="Your plan" if recorded else own.recommended, reason="Approved")
    unit = next(unit for unit, period in picks(own).items() if period == "1")
    found = own.update({"units": UNITS[UNITS["id"] != unit]}).to_dict()
    assert found["changes"]["recorded"]["gone"] == [unit]
    assert ("does not fit the new inputs" in found["changes"]["notes"][0]) != recorded
