"""What the release of format 2 saved: each model, a store, and studies whose files it misread."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

import dmrcs
from dmrcs.api import load_inputs
from dmrcs.core.jobs.run import Run
from dmrcs.core.study import compute
from dmrcs.core.study.archive import from_archive
from dmrcs.core.study.draft import Draft
from dmrcs.core.study.history.data_checks import data_checks
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.study.migration import results as migration
from dmrcs.core.study.store import Store
from dmrcs.models import get_model

FORMAT_2 = Path(__file__).parents[3] / "fixtures" / "format-2"
EXPECTED = json.loads((FORMAT_2 / "expected.json").read_text())
STORE = EXPECTED.pop("store")
MODELS = [name for name in EXPECTED if "/" not in name]


def outdated(result):
    return [warning for warning in result.warnings if "earlier version of dmrcs" in warning]


def as_opened(result):
    found = result.to_dict()
    chosen = next(each for each in found["front"] if each["id"] == found["chosen"])
    return {
        "front": len(found["front"]),
        "recommended": found["recommended"],
        "chosen": {key: chosen[key] for key in ("id", "values", "decision")},
        "baselines": [each["id"] for each in found["baselines"]],
        "plan": before_the_reserve(result.plan().to_csv(index=False, lineterminator="\n")),
    }


def as_released(name):
    found = {key: each for key, each in EXPECTED[name].items() if key != "tables"}
    return found | {"plan": before_the_reserve(found["plan"])}


def before_the_reserve(plan):
    """The release's reserve was wrong, so it is worked out afresh."""
    return plan.partition('"Hold for the units already sold')[0]


@pytest.mark.parametrize("name", EXPECTED)
def test_it_opens_whole_and_needs_no_migration_once_saved_again(name, monkeypatch, tmp_path):
    monkeypatch.setattr(compute, "solve", None)
    result = dmrcs.run(FORMAT_2 / f"{name}.dmrcs")
    released = as_released(name)
    if name == "spares":  # the release recommended a plan that was over the study's budget
        cost, budget = result.front["cost"], result._decision.inputs.settings.budget
        assert cost[result.recommended] <= budget < cost[released["recommended"]]
        released["recommended"] = result.recommended
    assert as_opened(result) == released
    result.save(tmp_path / "again.dmrcs")
    monkeypatch.setattr(migration, "_as_read", None)
    again = dmrcs.run(tmp_path / "again.dmrcs")
    assert again.plan().equals(result.plan())
    assert again.warnings == result.warnings
    assert again._decision.reason == "Agreed at the review"
    (record,) = again.history()["decisions"]
    assert {key: record[key] for key in ("id", "values", "decision")} == EXPECTED[name]["chosen"]
    assert (record["reason"], record["recorded_at"]) == ("Agreed at the review", None)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_migration_reads_each_table_as_the_release_did(name):
    """If this fails, a step of the live reader has changed that the migration relies on."""
    found = {}
    for table, read in load_inputs(FORMAT_2 / f"{name}.dmrcs", {}, None).tables.items():
        text = read.frame.to_csv(lineterminator="\n", float_format="%.12g")
        found[table] = hashlib.sha256(text.encode()).hexdigest()[:16]
    assert found == EXPECTED[name]["tables"]


@pytest.mark.parametrize("name", MODELS)
def test_a_table_that_reads_as_before_gets_no_warning(name):
    assert not outdated(dmrcs.run(FORMAT_2 / f"{name}.dmrcs"))


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("scale-in-format", "under 'Price' change (1.2 then and 1,200,000 now, in row 2)"),
        ("thousands-twice", "(15,000,000 then and 15,000 now, in row 2)"),
        ("unit-on-show", "(1,500 then and 1.5 now, in row 2)"),
        ("past-a-day", "(1900-01-01 06:00:00 then and 30 now, in row 2)"),
        ("built-in-currency", "could not be used as it is today"),
        ("far-date", "(1816-03-29 05:56:08 then and empty now, in row 2)"),
        ("periods", "the values worked out from it change"),
        ("20a-job-dates", "now reads differently"),
        ("24-group-size", "may say how many units each row stands for"),
        ("26-claim-outcome", "20 rows counted then, and 10 now"),
        ("from-format-1-weights-row", "4 rows counted then, and 3 now"),
    ],
)
def test_a_file_that_was_misread_says_what_changed(name, said):
    (warning,) = outdated(dmrcs.run(FORMAT_2 / "misread" / f"{name}.dmrcs"))
    assert said in warning


def test_what_the_release_overlooked_is_noted_though_no_value_changes():
    for name, said in (("error-cells-xlsx", "#N/A"), ("two-currencies", "¥")):
        result = dmrcs.run(FORMAT_2 / "misread" / f"{name}.dmrcs")
        assert not outdated(result) and said in " ".join(result.warnings)


def test_an_old_fit_gets_todays_reserve_and_says_so():
    inputs = load_inputs(FORMAT_2 / "claims.dmrcs", {}, None)
    assert "The reserve is worked out afresh" in data_checks(inputs)[-1].text
    assert inputs.model.findings(inputs.problem, inputs.evidence).startswith("Hold $")


def test_solving_again_gives_the_right_answer():
    old = load_inputs(FORMAT_2 / "misread" / "scale-in-format.dmrcs", {}, None)
    again = dmrcs.Result(compute.completed(old, Run(cache=False)))
    assert (dmrcs.Result(old).recommended, again.recommended) == ("A", "B")
    assert not outdated(again)


def test_the_store_opens_and_keeps_its_results_through_edits(tmp_path):
    store = Store(shutil.copytree(FORMAT_2 / "store", tmp_path / "store"))
    assert store.follow(STORE["link"]) == STORE["solved"]
    assert store.pending(STORE["misread"]).tables["options"].filename == "new.csv"
    for key, name in (("solved", "refresh"), ("misread", "misread/scale-in-format")):
        # This saves it in today's format without the model, and so before any migration.
        store.update(STORE[key], lambda study: study.preferring(reason="Changed"))
        study = store.load(STORE[key])
        assert as_opened(dmrcs.Result(Inputs(get_model(study.model), study))) == as_released(name)


def test_a_result_that_was_stale_when_it_was_saved_returns_if_the_edit_is_undone():
    name, model = "misread/thousands-twice", get_model("maintenance")
    study = from_archive((FORMAT_2 / f"{name}.dmrcs").read_bytes(), name)
    stale = Inputs(model, Draft({"horizon": 7}).over(study))
    assert stale.stale("solution") and not stale.outdated
    undone = Inputs(model, Draft({"horizon": 6}).applied(model, stale.study))
    assert as_opened(dmrcs.Result(undone)) == as_released(name)
