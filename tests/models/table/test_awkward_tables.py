"""Tables that break other tools."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import dmrcs
from dmrcs import InputError
from support.tables import maximise_all


def from_text(tmp_path, text, **options):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return dmrcs.decide(tmp_path / "t.csv", **options)


def test_identical_rows_stay_split_their_share_and_tie():
    result = maximise_all([[3, 1], [3, 1], [1, 3], [0, 0]], weights={"c0": 2, "c1": 1})
    assert result.front["share"].to_dict() == pytest.approx({"r0": 0.25, "r1": 0.25, "r2": 0.5})
    assert (result.recommended, result.tied) == ("r0", ["r1"])
    assert "tied" in result.to_dict()["reasons"][0]


def test_thousands_of_repeats_are_all_on_the_front():
    front = maximise_all([[1, 2], [0, 0], [2, 1]] * 3001).front
    assert len(front) == 6002
    assert front["share"].to_numpy() == pytest.approx(1 / 6002)


@pytest.mark.parametrize("last", [5, 1], ids=["constant", "constant on the front"])
@pytest.mark.parametrize("form", ["additive", "multiplicative"])
def test_a_constant_criterion_gives_a_note_and_no_nan(last, form):
    result = maximise_all([[1, 3, 5], [2, 2, 5], [3, 1, 5], [0, 0, last]], form=form)
    assert np.isfinite(result.front.to_numpy()).all()
    assert any("c2" in each and "cannot affect the choice" in each for each in result.warnings)
    assert result.recommended == "r1"


@pytest.mark.parametrize(
    ("values", "cause"), [([[1, 2]], "only option"), ([[5, 5], [1, 2]], "every other")]
)
def test_one_option_or_one_that_beats_all(values, cause, tmp_path):
    result = maximise_all(values)
    assert result.front.loc["r0", ["score", "share", "worst_efficiency"]].tolist() == [1, 1, 1]
    result.save_report(tmp_path / "r.html")
    assert "There is no trade-off" in (report := (tmp_path / "r.html").read_text())
    assert cause in report


@pytest.mark.parametrize("cell", ["", "inf", "-Infinity", "N/A", "1e999"])
def test_an_empty_or_infinite_cell_is_refused_by_name(cell, tmp_path):
    with pytest.raises(InputError, match=r"(?is)t\.csv.*row 3.*life"):
        from_text(
            tmp_path,
            f"name,cost,life\na,1,2\nb,0,{cell}\nc,3,4\n",
            minimise=["cost"],
            maximise=["life"],
        )


def test_an_incomplete_row_can_be_set_aside_with_a_warning(tmp_path):
    options = {"minimise": ["cost"], "maximise": ["life"], "settings": {"skip_incomplete": True}}
    result = from_text(tmp_path, "name,cost,life\na,1,2\nb,0,\nc,3,4\n", **options)
    assert list(result.front.index) == ["a", "c"]
    assert any("row 3 (b), column life" in each for each in result.warnings)


def test_a_zero_weight_ignores_a_zero_desirability():
    result = maximise_all(
        [[4, 0], [2, 2], [0, 4]], form="multiplicative", weights={"c0": 1, "c1": 0}
    )
    assert result.front["score"].tolist() == [1, 0.5, 0]
    assert result.front["worst_efficiency"].tolist() == [0, 0.5, 0]


def test_when_every_product_is_zero_the_result_says_so():
    result = maximise_all([[1, 0], [0, 1]], form="multiplicative", weights={"c0": 1, "c1": 1})
    assert result.tied == ["r1"]
    assert any("scores them all 0" in each for each in result.warnings)
    assert "efficiency" in result.figures()


def test_limits_that_nothing_meets_show_the_nearest_misses():
    with pytest.raises(InputError) as refusal:
        maximise_all([[1, 9], [4, 2], [2, 5]], limits={"c0": {"low": 5}})
    assert str(refusal.value).splitlines()[1:3] == [
        "r1: c0 is 4, below the limit of 5.",
        "r2: c0 is 2, below the limit of 5.",
    ]


def test_each_dropped_option_has_its_reason_and_layer():
    result = maximise_all([[9, 9], [5, 5], [4, 4], [3, 3], [2, 2]], limits={"c0": {"high": 8}})
    others = [
        (each["id"], each["reason"], each["layer"])
        for each in result.to_dict(others=True)["others"]
    ]
    assert others == [
        ("r0", "c0 is 9, above the limit of 8", None),
        ("r2", "Beaten by r1", 2),
        ("r3", "Beaten by r1", 3),
        ("r4", "Beaten by r1", None),
    ]
    assert [each["id"] for each in result.to_dict(top=3)["top"]] == ["r1", "r2", "r3"]


@settings(max_examples=25)
@given(
    arrays(float, (12, 3), elements=st.integers(1, 6), fill=st.nothing()),
    st.permutations(range(12)),
    st.booleans(),
)
def test_units_and_row_order_change_nothing(values, order, weighted):
    frame = pd.DataFrame(
        values, columns=["a", "b", "c"], index=pd.Index(list("ABCDEFGHIJKL"), name="name")
    )
    weights = {"a": 1, "b": 2, "c": 1} if weighted else None
    plain, awkward = (
        dmrcs.decide(each, maximise=["a", "b"], minimise=["c"]).prefer(weights=weights)
        for each in (frame, (frame * [1e-9, 1e12, 1]).iloc[list(order)])
    )
    assert (awkward.recommended, awkward.tied) == (plain.recommended, plain.tied)
    assert awkward.front["share"].to_dict() == pytest.approx(
        plain.front["share"].to_dict(), abs=1e-9
    )


def test_targets_and_ordered_words(tmp_path):
    text = "name,size,support,colour\na,0.1,High,red\nb,0.5,high,blue\nc,0.3,low,grey\nd,0.9,medium,pink\n"
    options = {"targets": {"size": 0.3}, "maximise": ["support"]}
    front = from_text(
        tmp_path, text, orders={"support": ["low", "medium", "high"]}, **options
    ).to_dict()["front"]
    assert [(each["id"], each["decision"]) for each in front] == [
        ("a", {"colour": "red"}),
        ("b", {"colour": "blue"}),
        ("c", {"colour": "grey"}),
    ]
    with pytest.raises(
        InputError, match="row 5, column support: 'medium' is not one of low or high"
    ):
        from_text(tmp_path, text, orders={"support": ["low", "high"]}, **options)


def test_own_worst_and_best_values_can_change_the_winner_and_it_says_so():
    anchors = {"c0": {"worst": 0, "best": 1000}}
    by_front = maximise_all([[110, 1], [100, 2]], weights={"c0": 3, "c1": 2}, anchors=anchors)
    by_own = by_front.prefer(scale="custom")
    assert (by_front.recommended, by_own.recommended) == ("r0", "r1")
    assert by_own.front["score"].tolist() == pytest.approx([0.6 * 0.11, 0.6 * 0.1 + 0.4])
    assert any(
        "r1 with your own worst and best values" in each for each in by_front.to_dict()["reasons"]
    )
    with pytest.raises(InputError, match="must be better than the worst"):
        by_own.prefer(anchors={"c0": {"worst": 5, "best": 1}})


def test_an_option_that_no_weighting_picks_can_be_chosen():
    result = maximise_all([[1, 0], [0.4, 0.4], [0, 1]], weights={"c0": 2, "c1": 1}, choice="r1")
    assert result.front.loc["r1", "share"] == 0
    assert (result.recommended, result.plan()["Option"][0]) == ("r0", "r1")


def test_repeated_names_are_told_apart_with_a_warning(tmp_path):
    result = from_text(
        tmp_path, "n,a,b\nx,1,2\nx,2,1\n", maximise=["a", "b"], settings={"id_column": "n"}
    )
    assert list(result.front.index) == ["x (row 2)", "x (row 3)"]
    assert any("rows 2 and 3" in each for each in result.warnings)


def test_more_than_ten_criteria_are_refused():
    with pytest.raises(InputError, match="11 criteria, and the limit is 10"):
        maximise_all(np.eye(11))


def test_users_text_stays_text(tmp_path):
    text = "name,<i>a</i>,b,note\n=1+1,3,2.9,@SUM(A1)\n<b>x</b>,1,3,\n</script>$5 *off*,4,1,\n"
    result = from_text(tmp_path, text, maximise=["<i>a</i>", "b"])
    result.save_plan(tmp_path / "p.xlsx")
    result.save_plan(tmp_path / "p.csv")
    result.save_report(tmp_path / "r.html")
    cell = openpyxl.load_workbook(io.BytesIO((tmp_path / "p.xlsx").read_bytes())).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert "'=1+1" in (tmp_path / "p.csv").read_text()
    body = (tmp_path / "r.html").read_text().split("<body>")[1]
    assert "&lt;b&gt;x&lt;/b&gt;" in body
    for markup in ("<b>x</b>", "<i>a</i>", "</script>$5"):
        assert markup not in body
        assert not any(markup in repr(figure.to_dict()) for figure in result.figures().values())


def test_a_last_option_whose_name_ends_in_a_colon_is_no_footnote(tmp_path):
    result = from_text(tmp_path, "n,a,b\nx,5,2\ny,1,3\nOption C:,9,9\n", maximise=["a", "b"])
    assert result.recommended == "Option C:"


def test_a_limit_in_the_wrong_scale_for_percentages_is_pointed_out(tmp_path):
    result = from_text(tmp_path, "n,a,b\nx,50%,2\ny,90%,1\n", maximise=["a", "b"])
    assert not result.prefer(limits={"a": {"high": 0.95}}).warnings
    assert "For 80%, give 0.8" in result.prefer(limits={"a": {"high": 80}}).warnings[0]


@pytest.mark.parametrize("method", ["save", "save_plan", "save_report"])
def test_no_output_overwrites_the_table(tmp_path, method):
    result = from_text(tmp_path, "n,a,b\nx,1,2\ny,2,1\n", maximise=["a", "b"])
    with pytest.raises(InputError, match="one of the study's own tables"):
        getattr(result, method)(tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "n,a,b\nx,1,2\ny,2,1\n"
