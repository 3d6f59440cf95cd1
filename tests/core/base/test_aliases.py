"""A released name does all that today's does, and is still the one that is saved."""

import json
import zipfile
from dataclasses import replace

import pytest

import dmrcs
from dmrcs.core.base.settings import presentation
from dmrcs.core.decide.preferences import Preferences
from dmrcs.models import get_model
from support.docs import ROOT

MODEL_FIELDS = {
    "praise": "superlatives",
    "way": "variant",
    "doubts": "uncertain_parameters",
    "answers": "query_results",
    "unanswered": "has_open_queries",
    "answer": "solve_queries",
    "starting": "dashboard_defaults",
    "featured": "featured_example",
}
PRICE, LIFE = "Price ($)", "Life (years)"
RATHER = [{"better": {PRICE: 26_000, LIFE: 16}, "worse": {PRICE: 16_000, LIFE: 12}}]


@pytest.mark.parametrize(("old", "new"), MODEL_FIELDS.items())
def test_a_model_takes_and_gives_a_field_by_either_name(old, new):
    value, table = object(), get_model("table")
    required = {key: getattr(table, key) for key in list(vars(table))[:9]}
    for model in (dmrcs.Model(**required, **{old: value}), replace(table, **{old: value})):
        assert getattr(model, old) is getattr(model, new) is value
        assert getattr(replace(model, title="Other"), old) is value
    manual = (ROOT / "docs" / "adding-a-model.md").read_text(encoding="utf-8")
    assert f"`{old}`" in manual.partition("## Earlier names")[2]


def test_a_model_still_refuses_a_name_that_it_never_had():
    with pytest.raises(TypeError, match="prase"):
        replace(get_model("table"), prase={})


def test_a_setting_that_is_a_question_is_a_query():
    assert presentation(dmrcs.setting(None, "Budget", question=True)).query
    assert not presentation(dmrcs.setting(None, "Budget")).query


def test_pairwise_comparisons_are_given_by_either_name_and_saved_as_answers(tmp_path):
    example = dmrcs.example("table")
    old, new = example.prefer(answers=RATHER), example.prefer(pairwise_comparisons=RATHER)
    assert old.to_dict() == new.to_dict() != example.to_dict()
    assert old.prefer(pairwise_comparisons=[]).to_dict() == example.to_dict()
    assert new.prefer(answers=[]).to_dict() == example.to_dict()
    new.save(tmp_path / "study.dmrcs")
    saved = json.loads(zipfile.Path(tmp_path / "study.dmrcs", "study.json").read_text("utf-8"))
    assert [each["better"] for each in saved["preferences"]["answers"]] == [RATHER[0]["better"]]
    assert "basis" in saved["results"]["solution"] and "variant" in saved["tables"]["options"]
    assert dmrcs.run(tmp_path / "study.dmrcs").to_dict() == new.to_dict()


@pytest.mark.parametrize("key", ["answers", "pairwise_comparisons"])
def test_a_fault_is_named_by_the_key_that_was_given(key):
    with pytest.raises(dmrcs.InputError, match=f"^Preference {key}, item 1, worse: Field required"):
        Preferences().changed(**{key: [{"better": {}}]})


def test_both_names_at_once_are_refused():
    with pytest.raises(dmrcs.InputError, match="answers and pairwise_comparisons are the same"):
        Preferences().changed(answers=RATHER, pairwise_comparisons=[])
