"""Whatever a user chooses between has a text of its own."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as some
from streamlit.testing.v1 import AppTest

import dmrcs
from dmrcs.cli import output
from dmrcs.core.front.alternatives import Criterion, distinct, told_apart
from dmrcs.core.plots.theme import short
from dmrcs.core.study.archive import to_archive
from dmrcs.core.study.store import Store
from dmrcs.core.study.study import Blob
from dmrcs.core.what_if.changes import multipliable
from support.studies import inputs_for

ROOT = Path(__file__).parents[3]
YEARS, CYCLES = LIVES = ["Life (years)", "Life (cycles)"]


@pytest.fixture(scope="module")
def lives(tmp_path_factory):
    path = tmp_path_factory.mktemp("names") / "same-name.csv"
    path.write_text("name,Life (years),Life (cycles)\nA,12,3000\nB,10,5000\nC,6,6000\n")
    return dmrcs.decide(path, maximise=LIVES)


@given(some.lists(some.sampled_from(["a", "a ", "b", "a (2)", "a  (2)", "a (3)", "", "(2)"])))
def test_texts_that_read_alike_are_numbered_and_the_rest_are_left(texts):
    seen = [tuple(text.split()) for text in texts]
    found = distinct(texts)
    assert len({tuple(text.split()) for text in found}) == len(texts)
    assert [new == old for new, old in zip(found, texts, strict=True)] == [
        each not in seen[:at] for at, each in enumerate(seen)
    ]


def test_criteria_are_told_apart_by_unit_and_then_by_name():
    criteria = [
        Criterion("a", "min", "Loss", percent=True),
        Criterion("b", "min", "Loss", unit="kg"),
        Criterion("c", "min", "Loss", unit="kg"),
        Criterion("d", "min", "Cost", unit="$"),
    ]
    labels = [each.label for each in told_apart(criteria)]
    assert labels == ["Loss (%)", "Loss (b)", "Loss (c)", "Cost"]


def test_two_lives_keep_their_units_in_the_terminal_the_charts_and_the_report(
    lives, tmp_path, capsys
):
    output.show_decision(lives._decision, others=True, top=3)
    lives.save_report(tmp_path / "r.html")
    report = re.sub(r"(?s)<script.*?</script>", "", (tmp_path / "r.html").read_text("utf-8"))
    charts = " ".join(figure.to_json() for figure in lives.figures().values())
    for text in (capsys.readouterr().out, report, charts):
        assert set(
            re.findall(r"\b[Ll](ife\b(?: \(\w+\))?)", text.replace("\\u003cbr\\u003e", " "))
        ) == {
            "ife (years)",
            "ife (cycles)",
        }


def test_a_study_that_was_saved_with_equal_labels_opens_with_distinct_ones(lives, tmp_path):
    study = lives._decision.inputs.study
    document = json.loads(study.results["solution"].document.content)
    document["criteria"] = [each | {"label": "Life"} for each in document["criteria"]]
    saved = replace(study.results["solution"], document=Blob(json.dumps(document).encode()))
    (tmp_path / "s.dmrcs").write_bytes(to_archive(replace(study, results={"solution": saved})))
    assert [each.label for each in dmrcs.run(tmp_path / "s.dmrcs")._decision.criteria] == LIVES


@pytest.mark.parametrize(("more", "less"), [(CYCLES, YEARS), (YEARS, CYCLES)])
def test_the_dashboard_saves_the_ordering_that_was_picked(lives, more, less):
    page = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    page.query_params["study"] = study_id = Store.default().create(lives._decision.inputs.study, "")
    page.session_state["combine-tabs"], page.session_state["region"] = "Scoring", True
    box = page.switch_page("pages/4_Combine.py").run().multiselect(key="orderings")
    assert f"{more} counts at least as much as {less}" in box.options
    box.select((more, less)).run()
    assert Store.default().load(study_id).preferences.orderings == ((more, less),)


def test_a_contender_cannot_take_the_name_that_another_plan_goes_by():
    result = dmrcs.example("refresh")
    contender = result.contenders.index[0]
    other = result.front.index.difference(result.contenders.index)[0]
    decision = result.prefer(labels={contender: result._decision.prefix + other})._decision
    assert len(set(map(decision.name, range(len(decision.front))))) == len(decision.front)


def test_columns_of_one_name_in_two_tables_say_which_table_they_are_in():
    labels = multipliable(inputs_for("spares-turbines"))
    assert labels["parts.quantity"] == "every “Quantity” in the table “Parts”"
    assert labels["parts.price"] == "every “Price”"
    assert len(set(labels.values())) == len(labels)


def test_a_name_that_a_chart_cuts_short_keeps_its_unit_or_its_number():
    names = [f"Expected life in service {end}" for end in ("(years)", "(cycles)", "200", "300")]
    assert len({short(name, 20) for name in names}) == 4
    assert {len(short(name, 20)) for name in names} == {20}


def test_no_page_draws_a_drop_down_of_streamlits_own():
    pages = [ROOT / "app.py", *(ROOT / "pages").rglob("*.py")]
    direct = re.compile(r"\.(selectbox|multiselect)\b")
    assert [path.name for path in pages if direct.search(path.read_text("utf-8"))] == ["choices.py"]


def test_a_drop_down_gives_the_option_that_was_picked_though_two_read_alike():
    def script():
        import streamlit as st

        from dmrcs.pages.parts.choices import multiselect, selectbox

        st.session_state["picked"] = (
            selectbox("One", [1, 2], index=None, format_func=lambda _: "Pump"),
            multiselect("Any", [1, 2], format_func=lambda _: "Pump"),
        )

    page = AppTest.from_function(script, default_timeout=60).run()
    assert page.selectbox[0].options == page.multiselect[0].options == ["Pump", "Pump (2)"]
    for option in (1, 2):
        page.selectbox[0].set_value(option)
        page.multiselect[0].set_value([option]).run()
        assert page.session_state["picked"] == (option, [option])
