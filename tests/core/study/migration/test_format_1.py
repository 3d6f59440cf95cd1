"""What format 1 saved besides a front: a comparison, a tuning and the store."""

import json
import shutil
from pathlib import Path

import pytest

import dmrcs
from dmrcs.api import load_inputs
from dmrcs.core.explain.algorithms import comparison_panels, tuning_panels
from dmrcs.core.study import compute
from dmrcs.core.study.draft import Draft
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.study.packing import unpack_comparison, unpack_tuned
from dmrcs.core.study.store import Store
from dmrcs.models import get_model

FORMAT_1 = Path(__file__).parents[3] / "fixtures" / "format-1"
EXPECTED = json.loads((FORMAT_1 / "expected-searches.json").read_text())


@pytest.mark.parametrize(
    ("name", "unpack", "panels"),
    [("comparison", unpack_comparison, comparison_panels), ("tuning", unpack_tuned, tuning_panels)],
)
def test_a_comparison_and_a_tuning_stay_current(name, unpack, panels):
    found = unpack(load_inputs(FORMAT_1 / f"{name}.dmrcs", {}, None).current(name))
    assert found.details == EXPECTED[name]
    assert len(panels(found)) == 4


def test_the_store_opens_and_its_results_outlast_edits_of_a_later_stage(tmp_path):
    store, ids = Store(shutil.copytree(FORMAT_1 / "store", tmp_path / "store")), EXPECTED["store"]
    assert (store.follow(ids["link"]), store.owner(ids["fitted"])) == (ids["solved"], "owner-b")
    store.update(ids["solved"], lambda study: study.preferring(reason="Changed"))
    solved = Inputs(get_model("warranty"), store.load(ids["solved"]))
    assert dmrcs.Result(solved).recommended == ids["recommended"]
    assert solved.current("comparison")

    model = get_model("stockpile")
    store.update(ids["fitted"], lambda study: Draft({"method": "two-phase"}).applied(model, study))
    assert Inputs(model, store.load(ids["fitted"])).current("evidence")
    store.update(ids["fitted"], lambda study: Draft({"prior": "weak"}).applied(model, study))
    assert Inputs(model, store.load(ids["fitted"])).stale("evidence")


def test_a_front_outlasts_a_new_currency_and_keeps_its_broken_rules(monkeypatch):
    monkeypatch.setattr(compute, "solve", None)
    found = dmrcs.run(FORMAT_1 / "maintenance.dmrcs", {"currency": "£"}).to_dict()
    assert "£" in str(found["reasons"])
    assert found["baselines"][0]["broken_rules"] == ["the risk ceiling"]


@pytest.mark.parametrize("path", sorted(FORMAT_1.glob("*.dmrcs")), ids=lambda path: path.stem)
def test_a_plan_can_be_scored_against_what_format_1_saved(path):
    result = dmrcs.run(path)
    scored = result.score_plan(result.plan())
    assert scored.to_dict(brief=True)["baselines"][-1]["id"] == "Your plan"
    assert scored.front.index.equals(result.front.index)
