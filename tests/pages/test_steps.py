"""Each step stands alone, as it must for a deep link."""

from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from dmrcs.core.study.edits import blank_study
from dmrcs.core.study.store import Store
from dmrcs.models import BUILT_IN, get_model
from dmrcs.pages.parts.text import md

ROOT = Path(__file__).parents[2]
STEPS = sorted(f"pages/{path.name}" for path in ROOT.glob("pages/[1-5]_*.py"))


def shown(step, opened=(), **address):
    page = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).switch_page(step)
    page.query_params.update(address)
    for key in opened:
        page.session_state[key] = True
    page.run()
    assert not page.exception and not page.error
    return page


@pytest.mark.parametrize("step", STEPS)
def test_without_a_study_it_points_home(step):
    assert "No study is open" in shown(step).info[0].value
    assert "no such study" in shown(step, study="../../x").info[0].value


@pytest.mark.parametrize("model", BUILT_IN)
def test_without_a_front_the_last_steps_say_what_they_need(model):
    study = Store.default().create(blank_study(get_model(model)), "")
    for step in STEPS[3:]:
        page = shown(step, study=study)
        assert page.info[0].value and page.button[-1].label.startswith("Go to")


@pytest.mark.parametrize("model", BUILT_IN)
def test_every_step_of_an_example_is_ready_and_shows_its_caveat(model):
    for step in STEPS:
        page = shown(step, example=model)
        assert not page.info and not page.get("progress")
        assert md(get_model(model).example.caveat) in page.caption[-1].value


def test_quick_changes_to_an_example_all_go_to_one_copy():
    page = shown(STEPS[3], example="table")
    page.button(key="skipped-0").click().run()
    copy = dict(page.query_params)
    # The browser has not yet heard of the new address.
    page.query_params = {"example": "table"}
    page.button(key="reply-0-1").click().run()
    assert page.query_params == copy
    answers = Store.default().load(copy["study"]).preferences.pairwise_comparisons
    assert [answer.skipped for answer in answers] == [True, False]

    page.query_params = {}
    page.switch_page("app.py").run()
    page.query_params = {"example": "table"}
    assert "Question 1" in page.switch_page(STEPS[3]).run().markdown[0].value


@pytest.mark.parametrize("model", BUILT_IN)
def test_every_tab_of_an_example_can_be_drawn(model):
    for step, key in zip(STEPS[2:], ["reduce-tabs", "combine-tabs", "select-tabs"], strict=True):
        page = shown(step, example=model)
        labels = [tab.label for tab in page.tabs][-6:]
        for label in labels:
            page.session_state[key] = label
            page.run()
            assert not page.exception and not page.error
            assert page.tabs[labels.index(label) - len(labels)].children


def test_messages_name_settings_as_the_form_does():
    page = shown(STEPS[0], example="maintenance")
    page.number_input(key="setting-max_risk").set_value(150).run()
    assert "Setting “Risk ceiling”: should be at most 100%, but it is 150%." in page.error[0].value
    page = shown(STEPS[0], ["group-define-Budget and price"], example="warranty")
    page.number_input(key="setting-claims_budget").set_value(5).run()
    assert "“Units you expect to sell” (in Define, under “Budget and price”)" in page.error[0].value


def test_limits_that_cross_are_refused_in_the_criterions_own_words():
    page = shown(STEPS[0], ["limits"], example="stockpile")
    page.number_input(key="low-average_reliability").set_value(60).run()
    page.number_input(key="high-average_reliability").set_value(50).run()
    assert page.error[0].value == "Average reliability cannot be both at least 60% and at most 50%."
    assert page.number_input(key="high-average_reliability").value is None
