"""Scales, currencies, conditions, times and errors in a workbook's cells."""

import io
import re
import zipfile
from decimal import Decimal
from pathlib import Path

import pytest
import xlsxwriter
import xlwt

import dmrcs
from dmrcs.core.base.errors import InputError
from dmrcs.core.tables.reader import column_kinds, peek, read_table
from dmrcs.core.tables.spec import Column, ReadOptions, TableSpec, optional
from dmrcs.core.tables.writer import to_csv
from support.workbooks import saved

FOLDER = Path(__file__).parents[3] / "fixtures" / "workbooks"
LIFE, AGE = (Column(name, "number", unit="hours") for name in ("life", "age"))
PLANNED, FAILURE = (
    Column(f"{name}_cost", "number", currency="$") for name in ("planned", "failure")
)


def spec_of(*columns, **more):
    return TableSpec("table", "", "", columns, **more)


def options(*names):
    columns = (Column(name, "number", blank_ok=True) for name in names)
    return spec_of(*columns, trade_study=True, keep_others=True)


def read(content, spec, answers=None):
    """The table, which must read the same once it has been through the page's editor."""
    content = (FOLDER / content).read_bytes() if isinstance(content, str) else content
    answers = ReadOptions(**answers or {})
    table = read_table(content, "f", spec, answers)
    edited = read_table(to_csv(peek(content, "f", answers, spec).others), "f", spec, answers)
    assert edited.frame.reset_index(drop=True).equals(table.frame.reset_index(drop=True))
    assert edited.units == table.units
    return table


def amount(text):
    """A cell's number and unit, worked out apart from the reader."""
    found = re.fullmatch(
        r"(\D*)(\d[\d,.]*(?:E[-+]\d+)?) ?(k(?![gW])|M|m$(?<=£...m)|bn)?(\D*)", text
    )
    if not found or re.match(r"0\d|P-", text):
        return text
    before, digits, scale, after = found.groups()
    number = (
        Decimal(digits.replace(",", ""))
        * {"k": 10**3, "M": 10**6, "m": 10**6, "bn": 10**9, None: 1}[scale]
    )
    unit = re.sub(r"[-() ]", "", before + after)
    return -number if re.search(r"[-(]", before) else number, {"h": "hours"}.get(unit, unit)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_each_format_reads_as_libreoffice_shows_it(kind):
    """LibreOffice saved all four files, the CSV file with its cells as they are shown."""
    ours, shown = (peek((FOLDER / f"formats.{k}").read_bytes(), "f").others for k in (kind, "csv"))
    for header in [*shown.columns[:38], "c41"]:
        assert list(map(amount, ours[header])) == list(map(amount, shown[header])), header
    assert (shown["c38"].tolist(), ours["c38"].tolist()) == (
        ["7200:00", "1:30"],
        ["7200 hours", "1.5 hours"],
    )
    if kind != "xls":  # which has no conditional number formats
        assert ours["c39"].tolist() == ours["c40"].tolist() == ["50%", "12"]


@pytest.mark.parametrize(
    ("name", "spec", "values", "unit"),
    [
        ("scale-in-format.xlsx", options("Price"), [1_200_000, 900_000, 950_000], "$"),
        ("unit-on-show.ods", options("Mass"), [1.5, 2.5], "t"),
        ("past-a-day.xlsx", options("downtime"), [30, 36, 50.4], "hours"),
        ("running-hours.ods", spec_of(LIFE), [7200, 4800], "hours"),
    ],
)
def test_a_clean_workbook_gives_what_it_shows_without_a_note(name, spec, values, unit):
    table = read(name, spec)
    assert table.frame.iloc[:, 0].tolist() == values
    assert ([*table.units.values()], table.notes) == ([unit], ())
    kinds = column_kinds(peek((FOLDER / name).read_bytes(), name, spec=spec))
    assert kinds[spec.columns[0].name] == "number"


def test_thousands_count_once():
    assert read("thousands-twice.xlsx", spec_of(FAILURE)).frame["failure_cost"].tolist() == [
        15_000,
        12_000,
    ]


def test_a_condition_chooses_the_format():
    shown = peek((FOLDER / "conditional.xlsx").read_bytes(), "f").others["Growth"]
    assert shown.tolist() == ["50%", "12", "80%"]


def test_currencies_are_told_apart():
    (note,) = read("two-currencies.xlsx", spec_of(PLANNED, FAILURE)).notes
    assert "'failure_cost', the amounts are in ¥, but the study's currency is $" in note
    with pytest.raises(InputError, match=r"row 3.* is in ¥, but the column is in \$"):
        read("built-in-currency.xlsx", options("price"))


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_errors_among_dates_are_named(kind):
    found = dmrcs.life(FOLDER / f"error-cells.{kind}", reading={"as_of": "2023-12-31"})
    assert "rows 5 and 6 ('#N/A') counted as empty" in found["warnings"][0]


def test_an_empty_result_is_read_unless_xlwt_wrote_it():
    shape = spec_of(optional("shape", "number", "Shape"))
    assert read("no-author.xls", shape).frame["shape"].fillna(0).tolist() == [0, 2]
    book, buffer = xlwt.Workbook(), io.BytesIO()
    book.owner, sheet = "Ann", book.add_sheet("Data")
    for row, value in enumerate(["shape", 2, xlwt.Formula("1+1")]):
        sheet.write(row, 0, value)
    book.save(buffer)
    with pytest.raises(InputError, match="row 3 were never calculated"):
        read(buffer.getvalue(), shape)


def written(fill, **how):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, how) as book:
        fill(book, book.add_worksheet())
    return buffer.getvalue()


def test_no_error_or_impossible_date_spoils_another_column():
    errors = ["#NULL!", "#REF!", "#NAME?", "#NUM!", "#SPILL!", "#CALC!", "#GETTING_DATA", "#FIELD!"]
    rows = [["life", "age", "when"]]
    rows += [
        [1, "#N/A", (value, "yyyy-mm-dd")] for value in [1e300, -1e9, 3e6, 1e12, -1, 0, 60, 1e18]
    ]
    content, copy = saved("xlsx", rows), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(copy, "w") as new:
        left = iter(errors)
        for name in old.namelist():
            new.writestr(name, re.sub(rb"#N/A", lambda _: next(left).encode(), old.read(name)))
    assert read(copy.getvalue(), spec_of(LIFE)).frame["life"].tolist() == [1] * 8
    assert peek(copy.getvalue(), "f").others["age"].tolist() == errors


def column(header, *cells, kind="xlsx"):
    return saved(kind, [["name", header], *([f"row {at}", cell] for at, cell in enumerate(cells))])


@pytest.mark.parametrize(
    ("header", "cells", "values"),
    [
        ("failure_cost ($000)", [(15_000, '0,"k"'), (2e6, '0.0,,"M"'), 7], [15_000, 2e6, 7000]),
        ("failure_cost ($000)", [(15, '"$"0"k"'), (2, '"$"0"k"')], [15_000, 2000]),
        ("failure_cost", [(15_250, '[>=1000]0,"k";0'), (900, '[>=1000]0,"k";0')], [15_250, 900]),
        ("failure_cost", [(1.125, "$0.000"), (1.25, "0.00 USD"), "2,5 $"], [1.125, 1.25, 2.5]),
        ("failure_cost", [(250, '0"¢"'), (50, '0"¢"')], [2.5, 0.5]),
        ("failure_cost", [(5, '"$"0;-"$"0;"-"'), (0, '"$"0;-"$"0;"free"')], [5, 0]),
    ],
)
def test_amounts_of_money(header, cells, values):
    assert read(column(header, *cells), spec_of(FAILURE)).frame["failure_cost"].tolist() == values


def test_a_stored_number_with_a_unit_is_beyond_doubt():
    content = column("life", (1.125, '0.000" days"'), (2.25, '0.000" days"'))
    for answers in ({}, {"decimal": ","}):
        assert read(content, spec_of(LIFE), answers).frame["life"].tolist() == [27, 54]


@pytest.mark.parametrize(
    ("header", "cells", "values"),
    [
        ("Price ($M)", [(1.2, '0.0"M"'), (900, '0"k"')], [1.2, 0.9]),
        ("Length (m)", [(1200, '0.0,"k"'), (900, "0")], [1200, 900]),
        ("Rent", [(12, '"$"0"/month"'), (9, '"$"0"/month"')], [12, 9]),
        ("Seats", [(1, '[=1]0" seat";0" seats"'), (5, '[=1]0" seat";0" seats"')], [1, 5]),
    ],
)
def test_options_keep_the_scale_of_their_header(header, cells, values):
    table = read(column(header, *cells), options(header))
    assert (table.frame[header].tolist(), table.notes) == (values, ())


def test_options_in_different_words_are_not_compared():
    with pytest.raises(InputError, match=r"'12 \$ /month' is not a number"):
        read(column("Rent", (12, '"$"0"/month"'), (90, '"$"0"/year"')), options("Rent"))


def test_formats_follow_a_table_that_is_turned():
    rows = [["Criterion", "A", "B"], ["Price ($M)", (1.2, '0.0"M"'), (900, '0"k"')]]
    rows += [["Score", (3, '0" pts"'), (4, '0" pts"')]]
    table = read(saved("xlsx", rows), options("Price ($M)", "Score"))
    assert table.frame.to_numpy().tolist() == [[1.2, 3], [0.9, 4]]


def test_a_models_column_converts_a_rate_and_notes_a_doubt():
    demand = spec_of(Column("demand", "number", unit="per year"))
    assert read(column("demand", (2, '0"/month"')), demand).frame["demand"].tolist() == [24]
    (note,) = read(column("life", (2, '0" shifts"')), spec_of(LIFE)).notes
    assert "shows 'shifts', which is not a known unit" in note
    table = read(column("failure_cost", (15_000, "#,##0,")), spec_of(FAILURE))
    assert table.frame["failure_cost"].tolist() == [15]
    assert "shows 1,000 as 1" in table.notes[0]


@pytest.mark.parametrize(
    ("header", "noted"),
    [
        *((header, True) for header in ("Price", "Price (€)", "Price (GBP)", "Age (hours)")),
        *((header, False) for header in ("Price ($000)", "Range (km)", "Mass (t)")),
    ],
)
def test_a_scale_that_only_the_format_knows_is_noted(header, noted):
    table = read(column(header, (95_000, "#,##0,"), (0, "0"), (7000, "0.0,")), options(header))
    assert table.frame[header].tolist() == [95, 0, 7]
    assert ["format shows 1,000 as 1" in note for note in table.notes] == [True] * noted


def test_taking_the_format_off_as_the_note_advises_gives_the_full_numbers():
    (note,) = read(column("Time", (24_000, "0.0,")), options("Time")).notes
    assert "take that format off" in note
    table = read(column("Time", (24_000, "General")), options("Time"))
    assert (table.frame["Time"].tolist(), table.notes) == ([24_000], ())


def test_a_scale_that_only_some_cells_have_is_noted_with_their_rows():
    cells = column("Price", (900_000, "#,##0"), (1_200_000, "0.0,,"), (950_000, "#,##0"))
    (note,) = read(cells, options("Price")).notes
    assert "shows 1,000,000 as 1 only in row 5" in note


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize("code", ["h:mm", "[h]:mm:ss", "mm:ss.0", 'd "days" h:mm'])
def test_one_time_past_a_day_makes_lengths_of_time_of_all(kind, code):
    content = column("life", *((hours / 24, code) for hours in (1.125, 30, -6)), kind=kind)
    assert read(content, spec_of(LIFE)).frame["life"].tolist() == [1.125, 30, -6]


def test_times_in_the_calendar_of_1904_and_dates_that_show_only_their_time():
    def fill(book, sheet):
        sheet.write_row(0, 0, ["life", "when"])
        sheet.write_row(1, 0, [1.25, 43_538.5], book.add_format({"num_format": 20}))

    assert peek(written(fill, date_1904=True), "f").others.iloc[0].tolist() == [
        "30 hours",
        "2023-03-15 12:00:00",
    ]


@pytest.mark.parametrize(("test", "shown", "notes"), [("=A2<1", "50%", 0), ('=$B2="x"', "0.5", 1)])
def test_conditional_formatting_is_followed_or_noted(test, shown, notes):
    def fill(book, sheet):
        sheet.write_column(0, 0, ["share", 0.5, 12])
        look = book.add_format({"num_format": "0%"})
        sheet.conditional_format("A2:A3", {"type": "formula", "criteria": test, "format": look})

    table = peek(written(fill), "f")
    assert (table.others["share"].tolist(), len(table.notes)) == ([shown, "12"], notes)


def test_a_lookup_that_is_filled_down_too_far_spoils_nothing():
    rows = [["name", "life", "site"], ["a", 1, "#N/A"], ["b", 2, "York"]]
    table = read(saved("xlsx", [*rows, [None, None, "#N/A"], [None, None, "=A1"]]), spec_of(LIFE))
    assert table.frame["life"].tolist() == [1, 2]
    assert table.notes == ("f: skipped rows 6 and 7, where no formula gives a value.",)


def test_a_code_in_another_language_hides_no_number():
    content = column("life", *((5, code) for code in ("Standard", "G/標準", "@", ";;;")))
    assert read(content, spec_of(LIFE)).frame["life"].tolist() == [5] * 4
