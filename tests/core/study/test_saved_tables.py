"""A saved result opens from the tables as they were read, whatever the reader has since learned."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs import InputError
from dmrcs.core.jobs.run import Run
from dmrcs.core.study import compute
from dmrcs.core.study import inputs as live
from dmrcs.core.study.archive import from_archive, to_archive, to_files
from dmrcs.core.study.draft import Draft
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.study.saved_tables import PLAIN, pack_table, unpack_table
from dmrcs.core.study.study import Blob
from dmrcs.core.tables.spec import Table
from dmrcs.models import BUILT_IN, get_model
from support.studies import inputs_for, solved

EXAMPLES = [f"{name}-{key}".strip("-") for name in BUILT_IN for key in get_model(name).examples]
BIDS = (
    "Bid,Price,Ready,Grade,Note\nWeight,2,1,1,\nÄsh,900-1100,2027-06-01,poor,\n"
    'Beech,1200,2027-03-01,good,"=1+1"\nCherry,1500,2027-01-01,excellent,\U0001f352\n'
)
ON_BIDS = [{"column": name, "goal": "min"} for name in ("Price", "Ready", "Grade")]


def assert_same(copy, table):
    for name in ("frame", "others"):
        options = {"check_index_type": False, "check_column_type": False, "check_exact": True}
        pd.testing.assert_frame_equal(getattr(copy, name), getattr(table, name), **options)
    for name in (*PLAIN, "notations", "priorities"):
        assert getattr(copy, name) == getattr(table, name)
    np.testing.assert_equal(
        *({name: vars(each) for name, each in one.spreads.items()} for one in (copy, table))
    )


def test_every_field_of_a_table_is_saved():
    packed = {"frame", "others", "notations", "priorities", "spreads"}
    assert {each.name for each in fields(Table)} == {*PLAIN, *packed}


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_examples_tables_come_back_the_same(name):
    for key, table in inputs_for(name).tables.items():
        assert_same(unpack_table(pack_table(key, table)), table)


def test_ranges_dates_words_and_weights_come_back_the_same():
    table = inputs_for("table", {"options": BIDS}, criteria=ON_BIDS, id_column=None).table(
        "options"
    )
    assert table.spreads and len(table.notations) == 2 and table.priorities.weights
    assert_same(unpack_table(pack_table("options", table)), table)


def test_text_with_gaps_and_slices_of_text_come_back_the_same():
    words = pd.Series(["skipped", "a", None, "", "ü"], dtype="str")
    frame = pd.DataFrame({"text": words, "objects": words.astype(object)}).iloc[1:]
    for table in (Table(frame, "f.csv"), Table(frame.iloc[:0], "f.csv")):
        assert_same(unpack_table(pack_table("t", table)), table)


def test_a_damaged_copy_is_refused_when_the_file_is_opened():
    study = solved(inputs_for("table")).study
    result = study.results["solution"]
    other = pack_table("options", Table(pd.DataFrame({"a": ["x"]}), "f.csv"))
    for arrays in (Blob(b"PK"), other.arrays):
        damaged = replace(result, tables=(replace(result.tables[0], arrays=arrays),))
        with pytest.raises(InputError, match="saved copy of the table options is damaged"):
            from_archive(to_archive(replace(study, results={"solution": damaged})), "s.dmrcs")


@pytest.fixture(scope="module")
def decided():
    """A refresh study with a choice that is not the recommendation, and its own plan scored."""
    result = dmrcs.Result(solved(inputs_for("refresh", horizon=6)))
    result = result.score_plan(result.plan())
    choice = next(name for name in result.front.index if name != result.recommended)
    return result.prefer(choice=choice, reason="Agreed")


@pytest.fixture
def later_reader(monkeypatch):
    """Makes the reader give `change` of what it gives today for the table of parts."""
    today = live.read_table

    def forget():
        for cached in (live._table_or_error, live._change, live._prepare):
            cached.cache_clear()

    def use(change):
        def read(content, filename, spec, options):
            table = today(content, filename, spec, options)
            return change(table) if spec.name == "parts" else table

        forget()
        monkeypatch.setattr(live, "read_table", read)

    yield use
    forget()


def dearer(table):
    return replace(table, frame=table.frame.assign(unit_cost=table.frame["unit_cost"] * 1000))


def refused(table):
    raise InputError("parts.csv is now in doubt.")


def reopened(result):
    inputs = result._decision.inputs
    return Inputs(inputs.model, from_archive(to_archive(inputs.study), "s.dmrcs"))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (dearer, "the values under 'unit_cost' change ({0:,g} then and {1:,g} now, in row 2)"),
        (
            lambda table: replace(table, frame=table.frame.iloc[1:]),
            "5 rows counted then, and 4 now",
        ),
        (refused, "could not be used as it is today. parts.csv is now in doubt."),
    ],
)
def test_it_opens_as_it_was_and_says_what_changed(decided, later_reader, change, said):
    before, plan = decided.to_dict(), decided.plan()
    price = decided._decision.inputs.table("parts").frame["unit_cost"].iloc[0]
    later_reader(change)
    opened = dmrcs.Result(compute.completed(reopened(decided), Run()))
    after = opened.to_dict()
    (warning,) = [each for each in after.pop("warnings") if each not in before["warnings"]]
    assert said.format(price, 1000 * price) in warning and "--no-cache" in warning
    assert after == {key: each for key, each in before.items() if key != "warnings"}
    assert opened.plan().equals(plan)
    # A plan that is scored later is scored on the same figures as the front.
    own = opened.score_plan(plan).to_dict()["baselines"][-1]["values"]
    chosen = next(each for each in before["front"] if each["id"] == before["chosen"])
    assert own == pytest.approx(chosen["values"])


def test_solving_again_uses_the_new_reading_and_drops_a_choice_that_is_only_an_id(
    decided, later_reader
):
    later_reader(dearer)
    again = compute.completed(reopened(decided), Run(cache=False))
    fresh = solved(inputs_for("refresh", horizon=6))
    assert np.array_equal(again.solution.alternatives.values, fresh.solution.alternatives.values)
    assert again.solution.alternatives.values[:, 0].max() > decided.front["expected_cost"].max()
    preferences = again.study.preferences
    assert (again.outdated, preferences.choice, preferences.reason) == ((), None, "")


def test_solving_again_scores_a_recorded_plan_under_the_new_reading(
    decided, later_reader, tmp_path
):
    decided.save(tmp_path / "s.dmrcs")
    saved = dmrcs.run(tmp_path / "s.dmrcs")
    later_reader(dearer)
    again = dmrcs.Result(compute.completed(reopened(saved), Run(cache=False)))
    record, plan = again._decision.record, again._decision.choice
    assert (record.reason, again.history()["decisions"]) == ("Agreed", saved.history()["decisions"])
    assert plan.values[0] > record.values["expected_cost"]


def test_a_new_note_is_shown_and_changes_nothing_else(decided, later_reader):
    later_reader(lambda table: replace(table, notes=("parts.csv: something new was noticed.",)))
    opened = reopened(decided)
    assert not opened.outdated
    assert "parts.csv: something new was noticed." in dmrcs.Result(opened).warnings


def test_a_new_currency_keeps_the_old_reading_and_a_new_horizon_does_not(decided, later_reader):
    price = decided._decision.inputs.table("parts").frame["unit_cost"].iloc[0]
    later_reader(dearer)
    model, study = get_model("refresh"), reopened(decided).study
    for edit, factor in (({"currency": "£"}, 1), ({"horizon": 7}, 1000)):
        edited = Inputs(model, Draft(edit).applied(model, study))
        assert edited.table("parts").frame["unit_cost"].iloc[0] == factor * price
        assert bool(edited.outdated) == (factor == 1)


def test_results_that_share_a_reading_store_it_once(decided):
    study = decided._decision.inputs.study
    assert all(result.tables[0].name == "parts" for result in study.results.values())
    assert len(study.results) > 1
    assert len([path for path in to_files(study)[1] if path.startswith("read/parts")]) == 2
