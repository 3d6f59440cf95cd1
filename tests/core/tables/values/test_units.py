"""Units in the models' own tables: converted with a note, asked about, or refused by name."""

import datetime as dt
import math

import pandas as pd
import pytest

from dmrcs.core.base.errors import AmbiguousInput, InputError
from dmrcs.core.study.migration.format_1 import read_format_1
from dmrcs.core.tables.reader import read_table
from dmrcs.core.tables.spec import Column, ReadOptions, TableSpec
from dmrcs.models import BUILT_IN, get_model
from dmrcs.models.stockpile.reliability.records import read_records
from support.studies import inputs_for

WEEKLY = 1 - 0.95 ** (7 / 365.25)
TABLES = {
    "maintenance": (
        "components",
        {"component": "a", "life": 20, "planned_cost": 1, "failure_cost": 9},
    ),
    "refresh": (
        "parts",
        {"part": "a", "mean_life_months": 60, "annual_demand": 120, "unit_cost": 7},
    ),
    "spares": (
        "parts",
        {"part": "a", "price": 1000, "mttf": 9, "replace_time": 4, "repair_time": 8},
    ),
    "stockpile": ("tests", {"age": 12, "tested": 200}),
    "warranty": ("usage", {"customers": 1}),
}


def read(model, text, *, legacy=False, **options):
    found = get_model(model)
    spec = next(s for s in found.tables(found.settings()) if s.name == TABLES[model][0])
    reader = read_format_1 if legacy else read_table
    return reader(text.encode(), "f.csv", spec, ReadOptions(**options))


def one(model, column, header, cell, **options):
    """A row of the model's table, with `column` given under `header`."""
    row = {name: value for name, value in TABLES[model][1].items() if name != column}
    row[header] = cell
    return read(model, f"{';'.join(row)}\n{';'.join(map(str, row.values()))}\n", **options)


def own(text, column, **options):
    return read_table(
        text.encode(), "f.csv", TableSpec("t", "", "", (column,)), ReadOptions(**options)
    )


@pytest.mark.parametrize(
    ("model", "column", "cell", "value", "headers"),
    [
        ("maintenance", "shock_probability", 1, 0.01, "% shock probability|shock_probability_pct"),
        ("maintenance", "shock_probability", 0.05, WEEKLY, "shock_probability (per year)|shock_probability/yr"),
        ("maintenance", "shock_probability", 0.05, WEEKLY, "annual shock probability|shock probability p.a."),
        ("maintenance", "shock_probability", 5, WEEKLY, "shock_probability (% per year)"),
        ("maintenance", "shock_probability", "5% p.a.", WEEKLY, "shock_probability"),
        ("maintenance", "shock_probability", 900, 1 - math.exp(-0.1512), "shock_probability (FPMH)"),
        ("maintenance", "age", 25, 5, "age (%)|age (% of life)"),
        ("refresh", "unit_cost", 1000, 10, "unit_cost (cents)|unit_cost_cents|price (¢/unit)|price (p)"),
        ("refresh", "unit_cost", 10, 0.1, "unit_cost (per 100)|price/100|price ($/100 pcs)"),
        ("refresh", "unit_cost", 25, 2.5, "Price (pack of 10)|price per box of 10|price (10-pack)"),
        ("refresh", "unit_cost", "$10 per 100", 0.1, "price"),
        ("refresh", "unit_cost", "50¢", 0.5, "price"),
        ("refresh", "annual_demand", 10, 120, "monthly demand|annual_demand (per month)|demand/mo"),
        ("refresh", "annual_demand", 3, 30, "demand (packs of 10)"),
        ("refresh", "months_left", 2, 24, "years left|months_left (years)|time left（years）"),
        ("refresh", "demand_sd", "20%", 24, "demand_sd"),
        ("spares", "mttf", 500_000, 2000, "FIT|FIT rate|Failure rate (FIT)|mttf (FIT)"),
        ("spares", "mttf", 500, 2000, "FPMH|failures per million hours|failure_rate_fpmh"),
        ("spares", "mttf", 500, 2000, "λ (per 10⁶ h)|λ (x10^-6/hr)"),
        ("spares", "mttf", 0.0005, 2000, "λ per hour|lambda [h⁻¹]|Failure rate (1/h)"),
        ("spares", "mttf", 50, 2 * 8766, "AFR (%)"),
        ("spares", "repair_cost", "30%", 300, "repair_cost|repair_cost ($k)"),
        ("spares", "repair_cost", 30, 300, "repair_cost (% of price)|% repair cost"),
        ("spares", "scrap_share", 10, 0.1, "scrap %|pct_scrapped|% scrap share"),
        ("stockpile", "failed", 5, 10, "% failed|failed %|pct_failed|percent failed|failure rate"),
        ("stockpile", "failed", 0.05, 10, "failure rate|fraction failed"),
        ("stockpile", "passed", "95%", 190, "passed|pass rate"),
        ("warranty", "annual_kilometres", 100, 160.9344, "miles|annual miles|usage (mi/yr)"),
        ("warranty", "annual_kilometres", 100, 1200, "monthly km|km/month"),
        ("warranty", "annual_kilometres", 12, 12_000, "Usage (1000 km)"),
    ],
)  # fmt: skip
def test_what_converts_is_converted_with_one_note(model, column, cell, value, headers):
    for header in headers.split("|"):
        table = one(model, column, header, cell)
        assert table.frame[column].tolist() == pytest.approx([value], rel=1e-12), header
        assert len(table.notes) == 1 and header in table.notes[0], header


@pytest.mark.parametrize(
    ("model", "column", "headers"),
    [
        ("maintenance", "life", "life (weeks)|life (periods)|Life (approx.)|Life when new"),
        (
            "maintenance",
            "shock_probability",
            "shock_probability (per period)|Shock probability (0-1)",
        ),
        ("maintenance", "shape", "shape (β)|shape (k)|shape (-)"),
        ("maintenance", "planned_cost", "planned_cost (per service)|planned_cost (USD, excl. VAT)"),
        ("refresh", "annual_demand", "Demand (units/yr)|demand p.a.|Units needed a year"),
        ("spares", "interval_min", "interval_min|Interval (min)"),
        ("spares", "replace_time", "Time to fit (hours)|MTTR (hrs)"),
        ("stockpile", "failed", "No. failed|# failed|failed (n)|NOK|failure count"),
        ("warranty", "annual_kilometres", "km p.a.|Usage (km per vehicle)|usage rate"),
    ],
)
def test_a_header_that_needs_no_conversion_gets_no_note(model, column, headers):
    for header in headers.split("|"):
        table = one(model, column, header, 1)
        assert (table.frame[column].tolist(), table.notes) == ([1], ()), header


@pytest.mark.parametrize("model", BUILT_IN)
def test_the_examples_are_read_without_a_note(model):
    assert [note for table in inputs_for(model).tables.values() for note in table.notes] == []


@pytest.mark.parametrize(
    ("model", "column", "header", "cell", "answer", "value"),
    [
        ("maintenance", "life", "life (shifts)", 14, "days", 2),
        ("maintenance", "life", "life (m)", 14, "weeks", 14),
        ("maintenance", "life", "life (working days)", 14, "days", 2),
        ("maintenance", "shock_probability", "shock_probability (% per run)", 5, "% per year", WEEKLY),
        ("maintenance", "shock_probability", "shock_probability_per_flight", 0.5, "fraction per week", 0.5),
        ("refresh", "unit_cost", "price (per box)", 30, "$ per 10", 3),
        ("spares", "mttf", "failure rate", 500, "per million hours", 2000),
        ("stockpile", "failed", "failure rate", 0.5, "%", 1),
        ("stockpile", "tested", "tested (crates)", 5, "each", 5),
        ("warranty", "annual_kilometres", "annual mileage", 100, "miles per year", 160.9344),
    ],
)  # fmt: skip
def test_an_unclear_unit_is_a_question(model, column, header, cell, answer, value):
    with pytest.raises(AmbiguousInput) as asked:
        one(model, column, header, cell)
    assert asked.value.key == f"units.{column}" and header in str(asked.value)
    assert answer in asked.value.choices
    for choice in asked.value.choices:
        found = one(model, column, header, cell, units={column: choice}).frame[column].item()
        assert (found == pytest.approx(value)) == (choice == answer), choice


@pytest.mark.parametrize(
    ("model", "column", "header", "cell", "cause"),
    [
        ("maintenance", "life", "life (cycles)", 5, "in cycles"),
        ("maintenance", "planned_cost", "planned_cost (per year)", 5, "per year"),
        ("maintenance", "failure_cost", "failure_cost", "30%", "shares"),
        ("maintenance", "shape", "shape (hours)", 5, "in hours"),
        ("maintenance", "shock_probability", "shock_probability (per year)", 5, "at most 100%"),
        ("refresh", "unit_cost", "price (per kg)", 5, "per kg"),
        ("refresh", "end_date", "end_date", 5, "not a date"),
        ("refresh", "months_left", "months_left", "2030-01-01", "not a number"),
        ("spares", "mttf", "FIT", 0, "more than 0"),
        ("stockpile", "failed", "% failed", 0.3, "not a whole number out of 200"),
        ("stockpile", "manufactured", "manufactured", "9999-12-31", "not a date"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(model, column, header, cell, cause):
    with pytest.raises(InputError, match=cause) as refused:
        one(model, column, header, cell)
    assert header in str(refused.value) and not isinstance(refused.value, AmbiguousInput)


@pytest.mark.parametrize(
    ("headers", "cells", "silent", "answer", "value"),
    [
        ("life (hours),age,planned_cost,failure_cost", "3360,840,1,9", "age", "hours", 5),
        ("life,age,planned_cost,failure_cost", "20,14 days,1,9", "life", "weeks", 20),
        ("life,age,planned_cost ($k),failure_cost", "20,5,1,9", "failure_cost", "thousand $", 9000),
    ],
)
def test_a_unit_on_one_column_is_asked_of_its_sibling(headers, cells, silent, answer, value):
    text = f"component,{headers}\nFan,{cells}\n"
    with pytest.raises(AmbiguousInput) as asked:
        read("maintenance", text)
    assert (asked.value.key, asked.value.table) == (f"units.{silent}", "components")
    assert answer in asked.value.choices
    assert read("maintenance", text, units={silent: answer}).frame[silent].item() == value


def test_a_sibling_of_zeros_needs_no_unit():
    text = "component,life (days),age,planned_cost,failure_cost\nFan,70,0,1,9\n"
    assert read("maintenance", text).frame[["life", "age"]].to_numpy().tolist() == [[10, 0]]


def test_each_cell_may_have_its_own_unit_but_none_may_lack_one():
    life = Column("x", "number", unit="days")
    assert own("n,x\na,2 weeks\nb,48 h\n", life).frame["x"].tolist() == [14, 2]
    with pytest.raises(InputError, match="'3' has no unit"):
        own("n,x\na,2 weeks\nb,3\n", life)


def test_a_row_of_units_is_honoured():
    text = "part,price,failure rate,replace_time,repair_time\n,cents,FIT,,\na,500,1000,4,8\n"
    assert read("spares", text).frame[["price", "mttf"]].to_numpy().tolist() == [[5, 1e6]]


def test_bare_and_marked_percentages_come_out_on_one_scale():
    uptime = Column("Uptime (%)", "number")
    table = own("n,Uptime (%)\na,98.5\nb,99%\n", uptime)
    assert (table.frame[uptime.name].tolist(), len(table.notes)) == ([0.985, 0.99], 1)
    assert own("n,Uptime (%)\na,0.5\nb,2%\n", uptime).frame[uptime.name].tolist() == [0.005, 0.02]
    text = "n,Uptime (%)\na,0.97\nb,99%\nc,98\n"
    with pytest.raises(AmbiguousInput, match=r"0\.97% or 97%"):
        own(text, uptime)
    for answer, value in (("%", 0.0097), ("fraction", 0.97)):
        table = own(text, uptime, units={uptime.name: answer})
        assert table.frame[uptime.name].tolist() == [value, 0.99, 0.98]


def test_rounding_noise_is_no_fault():
    count, share = Column("x", "integer", minimum=0), Column("x", "number", minimum=0, maximum=1)
    assert own(f"x\n{0.1 * 3 * 10}\n{0.3 - 3 * 0.1}\n", count).frame["x"].tolist() == [3, 0]
    assert own(f"x\n{1 + 2**-52}\n{0.3 - 3 * 0.1}\n", share).frame["x"].tolist() == [1, 0]
    for column, cell in ((count, "3.00001"), (count, "1000000000000.5"), (share, "1.00001")):
        with pytest.raises(InputError, match="row 2"):
            own(f"x\n{cell}\n", column)


@pytest.mark.parametrize(
    "text",
    [
        "age,passed,failed\n1,19,1\n2,9,11",
        "age,Pass,Fail\n1,19,1\n2,9,11",
        "age,OK,NOK,Total\n1,19,1,20\n2,9,11,20",
        "age,tested,% failed\n1,20,5\n2,20,55",
        "age,n,% failed\n1,20,5\n2,20,55",
        "age,tested,% failed,Failures,pass rate\n1,20,5,1,0.9\n2,20,55,11,0.4",
        "age,tested,% passed\n1,3,66.7\n2,37,70.3",
        "age,result,Freq\n1,pass,19\n1,fail,1\n2,pass,9\n2,fail,11",
    ],
)
def test_forms_of_counts(text):
    records = read_records([read("stockpile", text)], "months")
    assert (records.tests, records.failures) == (40, 12)


def test_row_numbers_are_no_frequency():
    text = "n,age,result\n1,5,pass\n2,6,fail\n3,7,pass\n4,8,fail"
    assert read_records([read("stockpile", text)], "months").tests == 4


@pytest.mark.parametrize("headers", ["manufactured,test_date", "Build year,Test year"])
def test_years_give_whole_ages(headers):
    table = read("stockpile", f"{headers},tested,failed\n2015,2020,20,1\n2007,2021,20,3\n")
    assert read_records([table], "years").ages.tolist() == [5, 14]


@pytest.mark.parametrize("never", ["9999-12-31", "31.12.9999", "12/31/2999", "2958465", "9999"])
@pytest.mark.parametrize("known", ["2029", "2029-01-01"])
def test_a_far_future_date_is_no_known_end(known, never):
    parts = (
        f"part,mean_life_months,annual_demand,unit_cost,end_date\na,6,1,1,{known}\nb,6,1,1,{never}"
    )
    inputs = inputs_for("refresh", {"parts": parts}, start_date="2027-01-01")
    assert inputs.table("parts").frame["end_date"].tolist() == [dt.datetime(2029, 1, 1), pd.NaT]
    assert inputs.problem.parts.known.tolist() == [True, False]


@pytest.mark.parametrize(
    ("model", "column", "header", "cell", "value", "unit"),
    [
        ("maintenance", "shock_probability", "% shock probability", 1, 1, None),
        (
            "maintenance",
            "shock_probability",
            "shock_probability (per year)",
            0.05,
            0.05,
            "per year",
        ),
        ("maintenance", "life", "life (hours)", 336, 2, "weeks"),
        ("refresh", "unit_cost", "unit_cost (cents)", 1000, 1000, "cents"),
        ("refresh", "unit_cost", "unit_cost ($k)", 1.1, 1100, "$k"),
        ("spares", "repair_cost", "repair_cost", "30%", 0.3, "%"),
        ("stockpile", "failed", "% failed", 5, 5, None),
        ("warranty", "annual_kilometres", "Miles per year", 100, 100 * 1.609344, "km per year"),
    ],
)
def test_format_1_keeps_its_values(model, column, header, cell, value, unit):
    table = one(model, column, header, cell, legacy=True)
    assert (table.frame[column].item(), table.units.get(column)) == (value, unit)


def test_format_1_keeps_its_columns_and_its_problem():
    assert "quantity" not in read("stockpile", "age,result,Freq\n1,pass,9", legacy=True).mapping
    assert "end_date" not in one("refresh", "end_date", "end_date", 2029, legacy=True).mapping
    warranty = get_model("warranty")
    table = read("warranty", "Usage (mi/week)\n100\n", legacy=True)
    usage = warranty.prepare(inputs_for("warranty").settings, {"usage": table}).usage
    assert usage.mean * 1e4 == pytest.approx(100 * 1.609344 * 52.18, rel=1e-12)
