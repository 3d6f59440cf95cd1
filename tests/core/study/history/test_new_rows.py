"""Files that replace or extend a table: what changed, repeats, and answers that carry over."""

from dataclasses import replace

import pandas as pd
import pytest

import dmrcs
from dmrcs.core.base.errors import AmbiguousInput
from dmrcs.core.study.history.differences import differences
from dmrcs.core.study.history.successors import successor
from dmrcs.core.study.history.update import Update
from dmrcs.core.study.history.uploads import likely_adds, likely_table
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.study.study import Blob, TableFile
from dmrcs.core.tables.spec import ReadOptions
from dmrcs.core.tables.writer import to_xlsx
from support.studies import inputs_for
from support.vans import PRICE, RANGE, VANS, decided, written

TESTS = (
    "Test No,age,result\nT1,10,pass\nT2,20,pass\nT3,30,fail\nT4,40,pass\nT5,50,fail\nT6,15,fail\n"
)
NAMELESS = "\n".join(line.partition(",")[2] for line in TESTS.splitlines())


def file(text, name="more.csv"):
    return TableFile(name, Blob(text if isinstance(text, bytes) else text.encode()))


def extended(first, more, **answers):
    inputs = inputs_for("stockpile", {"tests": first})
    study, notes = Update({}, {"tests": file(more)}, answers).applied(inputs)
    after = Inputs(inputs.model, study)
    return after.table("tests").frame, notes, differences(inputs, after)


def test_rows_added_removed_and_altered_are_counted_and_named(tmp_path):
    new = VANS.replace("Poor,290,210", "New,250,380").replace("100,200", "110,200")
    found = decided(tmp_path).update({"options": written(tmp_path, new)}).to_dict()
    (change,) = found["changes"]["inputs"]
    assert [change[key] for key in ("name", "added", "removed", "altered")] == ["options", 1, 1, 1]
    assert "1 row added (New), 1 row removed (Poor) and 1 row altered (Cheap)" in change["text"]


def test_another_order_or_spelling_of_the_same_rows_is_no_change_of_rows(tmp_path):
    header, *rows = VANS.replace("100,", "100.0,").splitlines()
    new = written(tmp_path, "\n".join([header, *rows[::-1]]))
    (change,) = decided(tmp_path).update({"options": new}).to_dict()["changes"]["inputs"]
    assert change["text"] == "Options: no row changed."


def test_a_number_in_a_column_that_is_not_read_may_lose_its_trailing_zeros(tmp_path):
    def vans(*seats):
        lines = zip(VANS.splitlines(), ["Seats", *seats], strict=True)
        return "\n".join(map(",".join, lines))

    result = decided(tmp_path, vans("2.0", "3.50", "10", "20"))
    found = result.update({"options": written(tmp_path, vans("2", "3.5", "1", "20.0"))}).to_dict()
    assert found["changes"]["inputs"][0]["text"] == "Options: 1 row altered (Far)."


def test_rows_with_an_id_are_not_counted_twice():
    frame, notes, (change,) = extended(TESTS, "result,Test No,Age\nFAIL,T5,50\nfail,T7,50\n")
    assert (len(frame), change.added) == (7, 1)
    assert notes == ["more.csv: 1 row is in the table already, and not counted again."]
    assert extended(TESTS, TESTS)[2] == []


@pytest.mark.parametrize(("answer", "passes"), [("replace", 4), ("add", 4), ("skip", 3)])
def test_an_id_that_comes_back_with_other_values_is_asked_about(answer, passes):
    more = "Test No,age,result\nT5,50,pass\n"
    with pytest.raises(AmbiguousInput, match="already has 'Test No' T5, with other") as asked:
        extended(TESTS, more)
    frame = extended(TESTS, more, **{f"tests.{asked.value.key}": answer})[0]
    assert (frame["result"].sum(), len(frame)) == (passes, 6 + (answer == "add"))


def test_without_an_id_like_rows_are_asked_about_and_each_matches_only_once():
    more = "age,result\n50,fail\n50,fail\n60,fail\n"
    with pytest.raises(AmbiguousInput, match="1 row is just like"):
        extended(NAMELESS, more)
    assert [len(extended(NAMELESS, more, repeats=each)[0]) for each in ("skip", "add")] == [8, 9]
    assert len(extended(NAMELESS, "age,result\n60,fail\n")[0]) == 7


def test_a_test_with_no_result_is_set_aside_and_still_known_by_its_id():
    first = TESTS + "T7,60,NO TEST\n"
    notes = inputs_for("stockpile", {"tests": first}).table("tests").notes
    assert notes == ("tests.csv: set aside row 8, where 'result' says that there was no test.",)
    frame, _, (change,) = extended(first, "Test No,age,result\nT6,15,fail\nT8,70,fail\n")
    assert (len(frame), change.added, change.altered) == (7, 1, 0)


@pytest.mark.parametrize(
    ("first", "more", "cause"),
    [
        (TESTS.replace("age", "Age (months)"), "Age (years),result\n3,fail", "in one unit"),
        (TESTS, "age,tested,failed\n15,10,2", "do not write their"),
        (TESTS, "Test No,age,result\nT9,soon,fail", "more.csv, row 2"),
        (TESTS, "colour,size\nred,big", "more.csv has no column"),
    ],
)
def test_rows_that_would_be_misread_beside_the_others_are_refused(first, more, cause):
    with pytest.raises(dmrcs.InputError, match=cause):
        extended(first, more)


def test_rows_may_spell_their_numbers_and_dates_in_another_way():
    frame = extended(TESTS.replace("10,", "10.5,"), "age;result\n1,5;fail\n1.002,25;pass")[0]
    assert frame["age"].tolist() == [10.5, 20, 30, 40, 50, 15, 1.5, 1002.25]
    head = "made,test date,result\n"
    first = head + "01/25/2010,03/21/2011,pass\n01/25/2010,03/04/2015,fail\n"
    frame = extended(first, head + "25/01/2010,03/04/2020,fail\n25/01/2010,30/04/2020,pass\n")[0]
    assert frame["test_date"].astype(str).tolist()[1:3] == ["2015-03-04", "2020-04-03"]


def test_options_keep_their_names_when_that_column_moves_or_is_reworded(tmp_path):
    result = decided(tmp_path)
    moved = pd.read_csv(tmp_path / "vans.csv").assign(Code=[*"wxyz"]).iloc[:, ::-1]
    assert result.update({"options": moved}).front.equals(result.front)
    more = written(
        tmp_path, f"Vehicle,{PRICE.upper()},{RANGE.upper()}\nMiddle,190,350\nNew,90,100\n"
    )
    front = result.update(append={"options": more}).front
    assert front[PRICE].to_dict() == {"Cheap": 100, "Far": 300, "Middle": 190, "New": 90}


def test_a_few_dates_take_their_order_from_the_table():
    head = "made,test date,result\n"
    first = head + "".join(
        f"01/25/2010,03/{20 + n}/201{n},{'pass' if n % 3 else 'fail'}\n" for n in range(1, 8)
    )
    frame = extended(first, head + "01/02/2010,03/04/2020,fail\n")[0]
    assert frame["test_date"].iloc[-1] == pd.Timestamp("2020-03-04")


def test_a_sheet_keeps_its_own_weights_when_rows_are_added(tmp_path):
    result = decided(tmp_path, VANS + "Weight,0.7,0.3\nDirection,min,max\n")
    more = pd.DataFrame({"Van": ["New", "Far"], PRICE: [250.5, 280], RANGE: [380, 400]})
    updated = result.update(append={"options": more})
    stated = updated._decision.inputs.table("options").priorities
    assert (stated.weights, stated.goals) == (
        {PRICE: 0.7, RANGE: 0.3},
        {PRICE: "min", RANGE: "max"},
    )
    assert updated.front[PRICE].to_dict() == {"Cheap": 100, "Middle": 200, "New": 250.5, "Far": 280}


def test_a_reworded_header_is_matched_or_asked_about_and_keeps_its_limit(tmp_path):
    result = decided(tmp_path, limits={PRICE: {"high": 250}})
    same = result.update({"options": written(tmp_path, VANS.replace("($)", "(USD)"))})
    assert same.front.equals(result.front)
    reworded = VANS.replace(PRICE, "Outlay")
    new = {"options": written(tmp_path, reworded)}
    with pytest.raises(AmbiguousInput, match="has no column 'Price") as asked:
        result.update(new)
    answered = result.update(new, {f"options.{asked.value.key}": "Outlay"})
    assert answered.front.equals(result.front)
    # The answer holds next quarter too.
    later = answered.update({"options": written(tmp_path, reworded + "X,9,9")})
    assert "X" in later.front.index and "Far" not in later.front.index


def test_a_criterion_that_comes_back_in_another_currency_is_not_compared_as_it_is(tmp_path):
    with pytest.raises(dmrcs.InputError, match="in €, but"):
        decided(tmp_path).update({"options": written(tmp_path, VANS.replace("$", "€"))})
    text = "Van,Price,Range\nA,$100,200\nB,$200,300\n"
    result = dmrcs.decide(written(tmp_path, text), minimise=["Price"], maximise=["Range"])
    with pytest.raises(AmbiguousInput, match="in €, but the study's limits"):
        result.update({"options": written(tmp_path, text.replace("$", "€"))})


def test_a_header_that_is_vouched_for_leaves_the_study_in_its_own_unit(tmp_path):
    text = "Van,Price,Lead (days)\nA,100,20\nB,200,10\n"
    result = dmrcs.decide(written(tmp_path, text, "first.csv"), minimise=["Price", "Lead"])
    new = {"options": written(tmp_path, text.replace("days", "weeks"))}
    with pytest.raises(AmbiguousInput) as asked:
        result.update(new)
    answered = result.update(new, {f"options.{asked.value.key}": next(iter(asked.value.choices))})
    assert answered._decision.criteria[1].unit == "days"
    assert answered.update({"options": tmp_path / "first.csv"}).front.equals(result.front)


def test_an_option_is_known_whatever_its_case_and_whichever_other_name_repeats(tmp_path):
    result = decided(tmp_path)
    dearer = {"options": written(tmp_path, f"Van,{PRICE},{RANGE}\nMIDDLE ,280,350\n")}
    changes = result.update(append=dearer).to_dict()["changes"]
    assert (changes["recorded"]["values_now"][PRICE], changes["inputs"][0]["altered"]) == (280, 1)
    repeated = result.update({"options": written(tmp_path, VANS + "Poor,295,205\n")}).to_dict()
    assert (repeated["chosen"], repeated["changes"]["recorded"]["stands"]) == ("Middle", True)


@pytest.mark.parametrize("text", ["Name,Salary,Age\nA,100,30\nB,200,41", None])
def test_a_file_that_looks_like_the_wrong_one_is_said_to(text):
    inputs = inputs_for("replacement")
    shorter = b"\n".join(inputs.study.tables["records"].blob.content.splitlines()[:40])
    study, _ = Update({"records": file(text or shorter)}).applied(inputs)
    assert (
        "Check that it is the right file"
        in differences(inputs, Inputs(inputs.model, study))[0].text
    )


def test_a_table_that_is_given_without_its_name_is_refused(tmp_path):
    with pytest.raises(dmrcs.InputError, match="under its name"):
        decided(tmp_path).update(pd.DataFrame({"a": [1]}))


def test_a_doubt_about_spelling_is_answered_as_before_unless_the_file_settles_it(tmp_path):
    text = f"Van;{PRICE};{RANGE}\nA;1.500;200\nB;2.500;300\n"
    first = dmrcs.decide(
        written(tmp_path, text), minimise=[PRICE], maximise=[RANGE], settings={"decimal": ","}
    )
    for price, read in (("3.500", 3500), ("3.5", 3.5)):
        new = written(tmp_path, f"Van;{PRICE};{RANGE}\nA;{price};200\n")
        assert first.update({"options": new}).front[PRICE].tolist() == [read]


def workbook(sheet, *headers):
    rows = pd.DataFrame([range(len(headers))], columns=headers)
    return file(to_xlsx({"Other": pd.DataFrame({"a": [len(headers)]}), sheet: rows}), "b.xlsx")


@pytest.mark.parametrize(
    ("mended", "kept"),
    [
        (("BOM", "PN", "Use"), {"sheet": "BOM", "columns": {"part": "PN", "demand_sd": ""}}),
        (("BOM", "P.N.", "Use", "SD"), {"sheet": "BOM", "columns": {"part": "P.N."}}),
        (("New", "Item", "Use"), {}),
    ],
)
def test_a_mended_file_keeps_the_answers_that_still_fit(mended, kept):
    answers = ReadOptions(sheet="BOM", columns={"part": "PN", "demand_sd": ""}, decimal=",")
    rows = pd.DataFrame([[7, 8]], columns=["PN", "Use"])
    earlier = replace(file(to_xlsx({"BOM": rows}), "b.xlsx"), options=answers)
    spec = inputs_for("refresh").specs["parts"]
    assert successor(workbook(*mended), earlier, spec).options == ReadOptions(**kept)


def test_the_date_to_which_records_run_carries_over_with_a_note():
    inputs = inputs_for("replacement")
    shorter = b"\n".join(inputs.study.tables["records"].blob.content.splitlines()[:-5])
    study, notes = Update({"records": file(shorter)}).applied(inputs)
    assert study.tables["records"].options == inputs.study.tables["records"].options
    assert "still taken to run to 2026-12-31" in notes[0]
    assert not Update({"records": file(shorter)}, {}, {"records.as_of": "2027-03-31"}).applied(
        inputs
    )[1]


def test_a_dropped_file_finds_its_table_and_whether_it_adds_rows():
    inputs = inputs_for("stockpile", {"tests": TESTS})
    more, units = file("Test No,age,result\nT7,1,pass"), inputs.study.tables["units"]
    assert [likely_table(inputs, each) for each in (more, replace(units, filename="x.csv"))] == [
        "tests",
        "units",
    ]
    assert likely_adds(inputs, "tests", more)
    assert not likely_adds(inputs, "tests", file(TESTS + "T7,1,pass"))
