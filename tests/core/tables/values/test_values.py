"""Numbers, units, dates and outcomes, and the headers they stand under."""

import datetime as dt
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dmrcs.core.base.errors import AmbiguousInput, InputError
from dmrcs.core.tables.reader import read_table
from dmrcs.core.tables.spec import Column, ReadOptions, TableSpec

NUMBER = Column("x", "number")
DATE = Column("x", "date")
TESTS = (
    Column("age", "number", required=False, synonyms=("hours",)),
    Column("result", "outcome", required=False, synonyms=("status", "outcome", "failed")),
    Column("tested", "integer", required=False, synonyms=("inspected",)),
    Column("failed", "integer", required=False, needs="tested"),
    Column("tested_on", "date", required=False, synonyms=("tested",)),
)


def read(text, *columns, **options):
    spec = TableSpec("table", "", "", columns)
    return read_table(text.encode(), "f.csv", spec, ReadOptions(**options))


def one(cells, column=NUMBER, header="x", delimiter=";", **options):
    """The table of one column that stands beside a column of names."""
    rows = [("name", header), *((f"N{i}", cell) for i, cell in enumerate(cells))]
    text = "".join(f'{name}{delimiter}"{cell}"\n' for name, cell in rows)
    return read(text, column, **options)


def values(*args, **options):
    return one(*args, **options).frame.iloc[:, 0].tolist()


def question(call, *args, **options):
    with pytest.raises(AmbiguousInput) as raised:
        call(*args, **options)
    assert raised.value.table == "table"
    return raised.value


def refusal(call, *args, **options):
    with pytest.raises(InputError) as raised:
        call(*args, **options)
    assert not isinstance(raised.value, AmbiguousInput)
    return str(raised.value)


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("1,5", 1.5, ""),
        ("0,125", 0.125, ""),
        ("1,234.5", 1234.5, ""),
        ("1.234,5", 1234.5, ""),
        ("1.234.567", 1234567, ""),
        ("1\xa0234,5", 1234.5, ""),
        ("1\u202f234", 1234, ""),
        ("1'234.50", 1234.5, ""),
        ("12,34,567", 1234567, ""),
        ("(12.5)", -12.5, ""),
        ("−3", -3, ""),
        ("3-", -3, ""),
        ("'42", 42, ""),
        ("１２", 12, ""),
        ("1e-9", 1e-9, ""),
        ("1,234E+12", 1.234e12, ""),
        ("$1,200.50", 1200.5, "$"),
        ("($5)", -5, "$"),
        ("$ (5)", -5, "$"),
        ("-£5", -5, "£"),
        ("12,50 €", 12.5, "€"),
        ("12,- €", 12, "€"),
        ("EUR 7", 7, "€"),
        ("7%", 0.07, "%"),
        ("12,5 %", 0.125, "%"),
        ("6 mo", 6, "months"),
        ("2.5kg", 2.5, "kg"),
    ],
)
def test_spellings_of_numbers(text, value, unit):
    table = one([text])
    assert (table.frame["x"].tolist(), table.units.get("x", "")) == ([value], unit)


@pytest.mark.parametrize(
    "text",
    [
        *("inf", "-Infinity", "1e999", "nan", "N/A", "#DIV/0!", "", "1,23,4", "1.2.3", "1 2"),
        *("12k", "1.2M", "1O", "<5", "3-5", "--3", "(-3)", "10²", "0x10", "1_000", "2020-01-01"),
    ],
)
def test_what_is_not_a_number(text):
    assert "row 3, column 'x'" in refusal(one, ["1", text, "2"])


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5),
    st.booleans(),
)
def test_floats_are_read_exactly(numbers, comma):
    cells = [repr(number).replace(".", "," if comma else ".") for number in [*numbers, 0.5]]
    assert values(cells)[:-1] == numbers


def test_marks_of_no_value_are_blank_where_that_is_allowed():
    table = one(["1", "N/A", "", "#DIV/0!"], Column("x", "number", blank_ok=True))
    assert list(map(math.isnan, table.frame["x"])) == [False, True, True, True]
    assert "rows 3 and 5" in table.notes[0]


@pytest.mark.parametrize(("text", "delimiter"), [("1,234", ","), ("1,234", ";"), ("1.234", "\t")])
def test_a_mark_that_nothing_settles_is_a_question(text, delimiter):
    asked = question(one, ["7", text], delimiter=delimiter)
    assert (asked.key, list(asked.choices)) == ("decimal", [".", ","])
    assert f"row 3, column 'x': '{text}'" in str(asked)
    for mark in asked.choices:
        wanted = 1.234 if mark in text else 1234
        assert values(["7", text], delimiter=delimiter, decimal=mark) == [7, wanted]


def test_what_settles_the_decimal_mark():
    assert values(["1.234"], delimiter=",") == [1.234]
    assert values(["1.234", "2,5"]) == [1234, 2.5]
    assert values(["1,234", "2.5"]) == [1234, 2.5]
    assert values(["1,234", "1,000,000"]) == [1234, 1e6]
    assert values(["1.234"] * 80 + ["2.5"])[0] == 1.234
    assert read("x;y\n1.234;0,5\n", NUMBER).frame["x"].tolist() == [1234]
    assert read("x;y\n1.234;0.5\n", NUMBER).frame["x"].tolist() == [1.234]
    assert question(read, "id;x\n1.1;1.234\n", Column("id", "id"), NUMBER).key == "decimal"
    assert "row 4" in refusal(one, ["1.5", "2.5", "3,5"])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("x", ["$5", "€6"]),
        ("x", ["5%", "6"]),
        ("x", ["5 days", "6 months"]),
        ("x", ["5 days", "6"]),
        ("x", ["$5", "6 USD", "7 CAD"]),
        ("x (€)", ["$5"]),
        ("x (months)", ["5 km"]),
    ],
)
def test_mixed_units_are_refused(header, cells):
    assert "row" in refusal(one, cells, header=header)


def test_a_time_in_a_cell_is_converted_to_its_headers_unit():
    table = one(["14 days", "3", "1 week"], header="x (weeks)")
    assert table.frame.iloc[:, 0].tolist() == [2, 3, 1]
    assert "the cells in days were converted to weeks" in table.notes[0]


def test_a_percent_header():
    plain = one(["7", "50"], header="x (%)")
    assert (plain.frame["x"].tolist(), plain.units) == ([7, 50], {"x": "percent"})
    share = one(["7", "50"], Column("x", "number", maximum=1), header="x (%)")
    assert (share.frame["x"].tolist(), share.units) == ([0.07, 0.5], {"x": "%"})
    assert "converted" in share.notes[0]


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        *((header, "months") for header in ("Age (months)", "AGE_MONTHS", "age in months")),
        *((header, "months") for header in ("ageMonths", "Age [mo]", "Age, months", "age/months")),
        ("Age (yrs)", "years"),
        ("Hours", "hours"),
        ("Age (cycles)", "cycles"),
        (" AGE ", None),
    ],
)
def test_units_in_headers(header, unit):
    assert one(["1"], TESTS[0], header).units.get("age") == unit


def test_a_stated_unit_is_converted_to_the_one_needed():
    life = Column("mean_life_months", "number", unit="months")
    table = one(["2"], life, "Mean life (years)")
    assert (table.frame.iloc[0, 0], table.units[life.name]) == (24, "months")
    assert "from years to months" in table.notes[0]
    assert values(["2"], life, "Mean life") == [2]
    assert "km" in refusal(one, ["2"], life, "Mean life (km)")
    assert values(["2"], life, "Mean life (1000 hours)") == pytest.approx([2000 / 730.5])
    assert values(["2"], Column("demand", "number", unit="per year"), "Demand per month") == [24]


def test_whole_numbers_and_bounds():
    assert "whole number" in refusal(one, ["1.5"], Column("x", "integer"))
    assert "more than 0" in refusal(one, ["0"], Column("x", "number", above=0))
    assert "at most 100%" in refusal(one, ["120%"], Column("x", "number", maximum=1))


@pytest.mark.parametrize(
    "text",
    [
        *("2020-03-24", "2020/3/24", "20200324", "24/03/2020", "3/24/20", "24.03.2020", "43914"),
        *(
            "24 Mar 2020",
            "24-Mar-20",
            "March 24th, 2020",
            "Tuesday, 24 March 2020",
            "24. März 2020",
        ),
        *("2020-03-24T00:00:00Z", "3/24/2020 12:00 AM", "2020年3月24日"),
    ],
)
def test_spellings_of_dates(text):
    assert values([text], DATE) == [dt.datetime(2020, 3, 24)]


@pytest.mark.parametrize("text", ["2020-02-30", "13/13/2020", "2020", "12", "Mar-20", "soon"])
def test_what_is_not_a_date(text):
    assert "row 3" in refusal(one, ["2020-01-01", text], DATE)


def test_short_months_are_dates_only_in_a_run_of_months():
    table = one(["Dec-23", "Jan-24", "Jan-24", "März-24"], DATE)
    assert table.frame.iloc[:, 0].dt.strftime("%F").tolist() == [
        "2023-12-01",
        "2024-01-01",
        "2024-01-01",
        "2024-03-01",
    ]
    assert "read as a month and a year" in str(table.notes)
    assert "row 2" in refusal(one, ["Mar-20", "Mar-21", "Apr-02"], DATE)


def test_the_order_of_day_and_month():
    april, march = dt.datetime(2020, 4, 3), dt.datetime(2020, 3, 4)
    asked = question(one, ["03/04/2020"], DATE)
    assert (asked.key, list(asked.choices)) == ("date_order", ["dmy", "mdy"])
    assert values(["03/04/2020"], DATE, date_order="dmy") == [april]
    assert values(["03/04/2020", "03/25/2020"], DATE)[0] == march
    assert values(["03/03/2020"], DATE) == [dt.datetime(2020, 3, 3)]
    assert read("x,y\n03/04/2020,25/04/2020\n", DATE).frame["x"].tolist() == [april]
    assert "row 4" in refusal(one, ["25/04/2020", "26/04/2020", "04/27/2020"], DATE)


def outcomes(header, cells, **options):
    return values(cells.split(","), TESTS[1], header, **options)


@pytest.mark.parametrize("header", ["result", "Failed", "Passed"])
@pytest.mark.parametrize("cells", ["pass,FAIL", "P,f", "OK,NOK", "Go,No-Go", "success,Failure."])
def test_verdicts_mean_the_same_under_any_header(header, cells):
    assert outcomes(header, cells) == [True, False]


@pytest.mark.parametrize("cells", ["1,0", "1.0,0.0", "Yes,no", "TRUE,FALSE", "T,F", "y,n"])
@pytest.mark.parametrize(
    ("header", "yes_passes"),
    [
        *((h, True) for h in ("Passed", "Success", "not failed", "No defect", "defect_free")),
        *((h, False) for h in ("Failed", "Defect", "isDefective", "Not OK", "did not pass")),
        ("Failed? (Y/N)", False),
        ("No-go", False),
        ("Result (1 = pass)", True),
        ("Result (0=pass, 1=fail)", False),
        ("Failed (0 = yes)", True),
    ],
)
def test_yes_takes_its_meaning_from_the_header(header, yes_passes, cells):
    assert outcomes(header, cells) == [yes_passes, not yes_passes]


@pytest.mark.parametrize(
    "header", ["result", "Status", "Pass/Fail", "Go/No-go", "No. failed", "Failure code"]
)
def test_a_neutral_header_is_a_question(header):
    chosen = {"result": header}
    asked = question(outcomes, header, "1,0", columns=chosen)
    assert (asked.key, set(asked.choices)) == ("pass_value", {"0", "1"})
    assert outcomes(header, "1,0", columns=chosen, pass_value="0") == [False, True]


@pytest.mark.parametrize("cells", ["1,1", "F,F", "no,no", "intact,cracked"])
def test_every_answer_offered_can_be_given(cells):
    choices = question(outcomes, "result", cells).choices
    first, second = (outcomes("result", cells, pass_value=choice) for choice in choices)
    assert first == [not passed for passed in second]


def test_a_pass_value_wins_but_must_make_sense():
    assert outcomes("Failed", "1,0", pass_value="1") == [True, False]
    assert outcomes("result", "fail,fail", pass_value="pass") == [False, False]
    assert "'passs' is not there" in refusal(outcomes, "result", "pass,fail", pass_value="passs")
    assert "'1' is not there" in refusal(outcomes, "result", "yes,no", pass_value="1")


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        ("pass,retest,fail,Retest", {}),
        ("pass,retest,pass,retest", {}),
        ("pass,retest,pass,retest", {"pass_value": "pass"}),
        ("intact,retest,intact,retest", {"pass_value": "intact"}),
        ("1,retest,0,retest", {"pass_value": "1"}),
    ],
)
def test_a_third_value_is_named_with_its_rows(cells, options):
    text = refusal(outcomes, "result", cells, **options)
    assert "rows 3 and 5" in text
    assert "'retest'" in text


def test_failed_is_a_count_only_beside_tested():
    assert read("age,Failed\n1,0\n", *TESTS).mapping == {"age": "age", "result": "Failed"}
    counts = read("hours,inspected,Failed,Passed\n1,5,1,4\n", *TESTS)
    assert counts.mapping == {"age": "hours", "tested": "inspected", "failed": "Failed"}
    dated = read("age,Tested,Failed\n1,2020-01-31,0\n", *TESTS)
    assert dated.mapping == {"age": "age", "result": "Failed", "tested_on": "Tested"}


def test_which_header_wins():
    age = TESTS[0]
    assert read("hours,Age\n1,2\n", age).mapping == {"age": "Age"}
    assert read("Age (days),age\n1,2\n", age).mapping == {"age": "age"}
    text = "Age (months),Age (days)\n1,30\n"
    asked = question(read, text, age)
    assert (asked.key, list(asked.choices)) == ("columns.age", ["Age (months)", "Age (days)"])
    assert read(text, age, columns={"age": "Age (days)"}).units == {"age": "days"}
    own = [Column(name, "number") for name in ("Age (days)", "Age (months)")]
    assert read(text, *own).frame.to_numpy().tolist() == [[30, 1]]


def test_columns_can_be_chosen_or_left_out():
    assert list(read("age,result\n1,x\n", *TESTS, columns={"result": ""}).frame) == ["age"]
    assert "'a' and 'b'" in refusal(read, "a,b\n1,2\n", NUMBER)
    assert "no column 'c'" in refusal(read, "a,b\n1,2\n", NUMBER, columns={"x": "c"})
    both = {"age": "a", "tested": "a"}
    assert "cannot be both" in refusal(read, "a,b\n1,2\n", *TESTS, columns=both)
