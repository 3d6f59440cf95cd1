"""Sheets, stored numbers, Parquet, and downloads that read back."""

import datetime as dt
import io
import math

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dmrcs.core.base.errors import AmbiguousInput, InputError
from dmrcs.core.tables.reader import peek, read_table, sheets_for
from dmrcs.core.tables.spec import Column, ReadOptions, TableSpec
from dmrcs.core.tables.writer import to_csv, to_xlsx

AGE = Column("age", "number", required=False)
TESTS = TableSpec("tests", "Test results", "", (AGE, Column("result", "outcome", required=False)))
UNITS = TableSpec("units", "Units in stock", "", (Column("id", "id"), AGE))
TEST_ROWS = [["age", "result"], [1.234, "pass"], [2, "fail"]]
UNIT_ROWS = [["id", "age"], [7, 1.234], ["007", 2]]


def workbook(hidden=(), number_format="General", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
        if rows and number_format != "General":
            sheet["B2"].number_format = number_format
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def test_one_workbook_holds_several_tables():
    content = workbook(About=[["Read me"]], Empty=[], A=UNIT_ROWS, B=TEST_ROWS)
    assert sheets_for(content, "f.xlsx", [TESTS, UNITS]) == {"tests": "B", "units": "A"}
    table = read_table(content, "f.xlsx", UNITS)
    assert table.frame.to_dict("list") == {"id": ["7", "007"], "age": [1.234, 2]}
    assert (table.source, table.sheets) == ("f.xlsx, sheet 'A'", ("About", "A", "B"))
    assert read_table(content, "f.xlsx", TESTS).sheet == "B"
    assert peek(content, "f.xlsx").sheet == "A"
    assert sheets_for(b"id,age\n1,2\n", "f.csv", [UNITS]) == {}


def test_a_sheets_name_comes_before_its_headers():
    content = workbook(Old=TEST_ROWS, Tests=TEST_ROWS)
    assert read_table(content, "f.xlsx", TESTS).sheet == "Tests"
    assert read_table(workbook(["Old"], New=TEST_ROWS, Old=TEST_ROWS), "f", TESTS).sheet == "New"


def test_a_sheet_is_not_given_to_a_second_table_of_the_same_shape():
    more = TableSpec("new_tests", "", "", TESTS.columns, required=False)
    plan = TableSpec("plan", "", "", (UNITS.columns[0], Column("period", "text")), required=False)
    content = workbook(A=UNIT_ROWS, B=TEST_ROWS)
    assert sheets_for(content, "f", [TESTS, UNITS, more, plan]) == {"tests": "B", "units": "A"}
    assert sheets_for(workbook(A=UNIT_ROWS), "f", [TESTS, UNITS, more]) == {"units": "A"}


def test_several_likely_sheets_are_a_question():
    content = workbook(North=TEST_ROWS, South=TEST_ROWS, Stock=UNIT_ROWS)
    with pytest.raises(AmbiguousInput) as raised:
        read_table(content, "f.xlsx", TESTS)
    assert (raised.value.key, list(raised.value.choices)) == ("sheet", ["North", "South"])
    assert read_table(content, "f.xlsx", TESTS, ReadOptions(sheet="south")).sheet == "South"
    assert sheets_for(content, "f.xlsx", [TESTS, UNITS]) == {"units": "Stock"}
    with pytest.raises(InputError, match="no sheet 'West'"):
        read_table(content, "f.xlsx", TESTS, ReadOptions(sheet="West"))


def test_stored_numbers_are_never_in_doubt_even_after_editing():
    content = workbook(A=[["id", "age"], ["a", 1.234], ["b", "2,5"], ["c", 1e-9], ["d", 1e22]])
    for version in (content, to_csv(peek(content, "f").others)):
        assert read_table(version, "f", UNITS).frame["age"].tolist() == [1.234, 2.5, 1e-9, 1e22]
    single = to_csv(peek(workbook(A=[["age"], [1.234]]), "f").others)
    assert read_table(single, "f", TESTS).frame["age"].tolist() == [1.234]


@pytest.mark.parametrize(("number_format", "value"), [("0%", 0.5), ("General", 0.005)])
def test_a_cell_shown_as_a_percentage_is_not_divided_again(number_format, value):
    content = workbook(number_format=number_format, A=[["id", "Risk (%)"], ["a", 0.5]])
    spec = TableSpec("risks", "", "", (Column("risk", "number", maximum=1),))
    for version in (content, to_csv(peek(content, "f").others)):
        assert read_table(version, "f", spec).frame["risk"].tolist() == [value]


def test_a_formula_error_is_not_a_number():
    with pytest.raises(InputError, match="row 3, column 'age'"):
        read_table(workbook(A=[["id", "age"], ["a", 1], ["b", "#DIV/0!"]]), "f", UNITS)


def test_parquet():
    frame = pd.DataFrame(
        {
            "id": pd.Categorical(["007", "NA"]),
            "age": [1.234, None],
            "made": pd.to_datetime(["2020-03-04", "2021-01-02"]),
            "Failed": [True, False],
            "tags": [[1], [2, 3]],
        }
    )
    columns = (UNITS.columns[0], Column("age", "number", blank_ok=True), Column("made", "date"))
    spec = TableSpec("all", "", "", (*columns, TESTS.columns[1]))
    table = read_table(frame.to_parquet(index=True), "f.parquet", spec).frame
    assert table["id"].tolist() == ["007", "NA"]
    assert table.loc[2, "age"] == 1.234
    assert math.isnan(table.loc[3, "age"])
    assert table["made"].tolist() == frame["made"].tolist()
    assert table["result"].tolist() == [False, True]


DOWNLOAD = pd.DataFrame(
    {
        "=name": ["=1+1", "+x", "-y", "@z", "'=a", "'b", "Müller 中", "007", '="1"', 'a,"b"\nc'],
        "value": [-1.5, 1e-9, 1e12, 0.1 + 0.2, 1.234, -3, 0, 1 / 3, 2.0**60, 5],
        "day": [dt.datetime(2020, 3, day) for day in range(1, 11)],
    }
)
DOWNLOADED = TableSpec(
    "plan", "", "", (Column("=name", "id"), Column("value", "number"), Column("day", "date"))
)


@pytest.mark.parametrize("write", [to_csv, lambda frame: to_xlsx({"Plan": frame})])
def test_downloads_read_back(write):
    table = read_table(write(DOWNLOAD), "plan", DOWNLOADED)
    assert table.frame.to_dict("list") == DOWNLOAD.to_dict("list")


def test_csv_is_safe_to_open_in_excel():
    assert to_csv(DOWNLOAD).startswith(b"\xef\xbb\xbf'=name,value,day\r\n'=1+1,-1.5,2020-03-01\r\n")


def test_xlsx_cells_have_their_types():
    names = ["a/b", "A:B", "x" * 40]
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx(dict.fromkeys(names, DOWNLOAD))))
    assert book.sheetnames == ["a b", "A B 2", "x" * 31]
    assert [(cell.value, cell.data_type) for cell in book["a b"][2]] == [
        ("=1+1", "s"),
        (-1.5, "n"),
        (dt.datetime(2020, 3, 1), "d"),
    ]


@given(st.lists(st.text("ab=+-@'\",;|\t\n é", min_size=1).map(str.strip), min_size=1, max_size=6))
def test_any_text_survives_csv(texts):
    frame = pd.DataFrame({"id": [f"U{i}" for i in range(len(texts))], "note": texts, "age": 1.5})
    assert peek(to_csv(frame), "f").others["note"].tolist() == texts


def test_a_formula_error_where_blanks_are_allowed_is_noted():
    spec = TableSpec("units", "", "", (Column("age", "number", blank_ok=True),))
    table = read_table(workbook(A=[["id", "age"], ["a", 1], ["b", "#DIV/0!"]]), "f", spec)
    assert "row 3 ('#DIV/0!') counted as empty" in table.notes[0]
