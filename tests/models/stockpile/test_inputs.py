import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from dmrcs.core.base.errors import AmbiguousInput, InputError
from dmrcs.core.tables.reader import sheets_for
from dmrcs.core.tables.writer import to_xlsx
from dmrcs.models.stockpile import MODEL
from dmrcs.models.stockpile.baselines import baseline_plans
from support.models.stockpile import TESTS, UNITS
from support.studies import inputs_for

THREE = "id,age,pinned,barred\na,10,{}\nb,20,{}\nc,30,{}"


def stock(tables=None, **settings):
    return inputs_for("stockpile", tables, **settings).problem


def test_the_summaries_say_what_was_read():
    inputs = inputs_for("stockpile")
    said = [MODEL.table_summary(inputs.settings, *each) for each in inputs.tables.items()]
    assert said == [
        "227 tests: 193 passed, 34 failed, ages 0 to 89.5 months",
        "200 units, ages 15.2 to 99.5 months",
    ]


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        ({"tests": "years_old,result\n1,pass"}, {}, "tests.csv has no column age"),
        ({"tests": "age,colour\n1,red"}, {}, "tests.csv has no column result"),
        ({"tests": "age,result\n1,pass\n-2,fail"}, {}, "tests.csv, row 3"),
        ({"tests": "age,result\n1,pass\n,fail"}, {}, "tests.csv, row 3, column 'age': .*empty"),
        ({"tests": "age,result\n1,pass\nold,fail"}, {}, "tests.csv, row 3"),
        ({"tests": "age,result\nold,fail"}, {}, "tests.csv, row 2"),
        ({"tests": "age,result\n"}, {}, "tests.csv"),
        ({"tests": "age,tested,failed\n1,0,0"}, {}, "tests.csv holds no tests"),
        ({"tests": "age,tested,failed\n1,4,1\n2,4,5"}, {}, "row 3, column 'failed': more units"),
        (
            {"tests": "age,tested,result\n1,2019,pass"},
            {},
            "row 2, column 'tested': .*column failed",
        ),
        ({"units": "id,age\na,1\na,2"}, {"demand": [1]}, "units.csv"),
        ({"units": "id,colour\na,red"}, {"demand": [1]}, "units.csv has no column age"),
        ({"units": "id,manufactured\na,2020-01-31"}, {"demand": [1]}, "setting as_of"),
        (
            {"units": "id,manufactured\na,2020-01-31"},
            {"demand": [1], "as_of": "2019-01-01"},
            "row 2, column 'manufactured': .* after the start of the plan",
        ),
        ({}, {"demand": [100, 101]}, "Setting demand .* 201 units, but units.csv holds only 200"),
        ({}, {"demand": [0]}, "Setting demand"),
        ({}, {"period_length": [1, 2]}, "Setting period_length"),
        ({}, {"period_length": 0}, "Setting period_length"),
        ({}, {"criteria": ["uncertainty", "reserve_reliability"]}, "there is no reserve"),
        ({}, {"tuning": {"population": 1}}, "Setting tuning"),
        ({}, {"shelf_life": 111}, r"shelf life of 111 months, there is no place.* \(ID 60\)"),
        (
            {},
            {"shelf_life": 70, "demand": [10, 10, 10, 40]},
            f"only {(UNITS['age'] <= 22).sum()} units can be used in period 4, where the demand is 40",
        ),
        (
            {"units": THREE.format("1,", "1,", ",")},
            {"demand": [1, 1]},
            r"2 units \(ID a and b\) must be used in period 1, where the demand is only 1",
        ),
        (
            {"units": THREE.format("3,", ",", ",")},
            {"demand": [1, 1]},
            "row 2, column 'pinned': 3 is",
        ),
        ({"units": THREE.format(",", "1,1", ",")}, {"demand": [1, 1]}, "row 3, column 'barred'"),
        (
            {"units": THREE.format(",", ",", ",soon")},
            {"demand": [1]},
            "row 4, column 'barred': soon",
        ),
        ({"current_plan": "id,period\nnobody,1"}, {}, "current_plan.csv, row 2.*no such ID"),
        ({"current_plan": "id,period\n1,1\n1,2"}, {}, "rows 2 and 3.*more of this than"),
        ({"current_plan": "id,period\n1,1"}, {}, "uses 1 unit in period 1, but the demand is 50"),
        (
            {"tests": TESTS.rename(columns={"age": "Age (years)"})},
            {},
            "tests.csv gives ages in years.*units.csv does not say",
        ),
        ({"tests": TESTS.rename(columns={"age": "Age (cycles)"})}, {}, "cannot be converted"),
    ],
)
def test_bad_input_is_named(tables, settings, message):
    with pytest.raises(InputError, match=message) as refusal:
        stock(tables, **settings)
    assert refusal.value.table in (tables or ("", "units"))
    assert refusal.value.table or refusal.value.setting in settings


@pytest.mark.parametrize(
    ("tables", "settings", "place"),
    [
        ({"tests": "age,colour\n1,red"}, {}, ("", "tests", "result", None)),
        ({"new_tests": "age,tested,failed\n1,4,1\n2,4,5"}, {}, ("", "new_tests", "failed", 3)),
        ({"tests": "age,result\n1,pass"}, {}, ("prior", "tests", "", None)),
        ({}, {"log_age": True}, ("log_age", "tests", "", None)),
        ({}, {"demand": [201]}, ("demand", "units", "", None)),
        ({}, {"period_length": [1, 2]}, ("period_length", "", "", None)),
        ({}, {"shelf_life": 111}, ("shelf_life", "units", "", 61)),
        (
            {"units": THREE.format(",", "1,", "1,")},
            {"demand": [1, 1]},
            ("demand", "units", "pinned", 3),
        ),
        ({"current_plan": "id,period\n1,1"}, {}, ("", "current_plan", "period", None)),
    ],
)
def test_a_fault_carries_its_place(tables, settings, place):
    with pytest.raises(InputError) as refusal:
        stock(tables, **settings)
    error = refusal.value
    assert (error.setting, error.table, error.column, error.row) == place


def test_stated_units_are_converted_and_the_conversion_is_said():
    tests = pd.DataFrame({"Age (years)": TESTS["age"] / 12, "result": TESTS["result"]})
    mixed = stock({"tests": tests, "units": UNITS.rename(columns={"age": "AGE_MONTHS"})})
    assert mixed.records.ages == pytest.approx(stock().records.ages)
    assert mixed.test_warnings[0].startswith("tests.csv gives ages in years. They were converted")


def test_a_unit_that_is_not_time_is_shown_as_it_is():
    names = {"age": "Age (cycles)"}
    both = stock({"tests": TESTS.rename(columns=names), "units": UNITS.rename(columns=names)})
    assert both.records.summary().endswith("89.5 cycles") and both.ages[-1] == 99.5


def test_dates_give_ages():
    tests = "Made,Test date,Result\n" + "\n".join(
        f"2020-01-01,2020-01-{day},{result}"
        for day, result in ((11, "pass"), (15, "fail"), (21, "pass"), (31, "fail"))
    )
    units = "Serial,Date of manufacture\na,2023-03-01\nb,2024-02-28"
    dated = stock({"tests": tests, "units": units}, demand=[1], age_unit="days", as_of="2024-03-01")
    assert dated.records.ages.tolist() == [10, 14, 20, 30]
    assert dated.row_ages.tolist() == [366, 2]


def test_a_template_s_unused_columns_may_stay_blank():
    tables = {
        spec.name: frame.reindex(columns=[column.name for column in spec.columns])
        for spec, frame in zip(MODEL.tables(MODEL.settings()), (TESTS, UNITS), strict=False)
    }
    assert (stock(tables).records.tests, stock(tables).has_lots) == (227, False)


def test_one_workbook_fills_only_the_two_tables_that_it_holds():
    workbook = to_xlsx({"Stock": UNITS, "Lab": TESTS})
    assert sheets_for(workbook, "a.xlsx", MODEL.tables(MODEL.settings())) == {
        "tests": "Lab",
        "units": "Stock",
    }


def test_periods_can_be_listed_in_the_usual_ways():
    units = THREE.format(',"1, 3"', ",2 to 4", "Reserve,") + "\nd,40,Period 2,\ne,40,,reserve;1"
    permitted = stock({"units": units}, demand=[1, 1, 1, 1]).permitted
    periods = [np.flatnonzero(row).tolist() for row in permitted]
    assert periods == [[0, 2, 4], [0, 1], [0], [2], [2, 3, 4]]


@given(st.data())
def test_demand_is_refused_exactly_when_no_matching_exists(data):
    demand = data.draw(st.lists(st.integers(1, 2), min_size=1, max_size=3))
    size = sum(demand) + data.draw(st.integers(0, 2))
    names = ["reserve", *map(str, range(1, len(demand) + 1))]
    bars = [data.draw(st.sets(st.sampled_from(names), max_size=len(demand))) for _ in range(size)]
    units = pd.DataFrame(
        {
            "id": range(10, 10 + size),
            "age": range(size),
            "barred": [" ".join(sorted(bar)) for bar in bars],
        }
    )
    places = np.repeat(names, [size - sum(demand), *demand])
    barred = np.array([[place in bar for place in places] for bar in bars])

    if barred[linear_sum_assignment(barred)].any():
        with pytest.raises(InputError, match="No plan can meet the demand"):
            stock({"units": units}, demand=demand)
        return
    problem = stock({"units": units}, demand=demand)
    plans = baseline_plans(problem)
    for plan in plans.values():
        assert (plan.sum(axis=0) == problem.demand).all() and (plan.sum(axis=1) == 1).all()
        assert not plan[~problem.allowed].any()
    # No lawful plan has younger units in period 1 than "youngest first" has.
    cost = 1000 * barred + np.outer(range(size), places == "1")
    assert problem.ages @ plans["Youngest first"][:, 0] == cost[linear_sum_assignment(cost)].sum()


def counts(tests, **settings):
    records = stock({"tests": tests}, prior="weak", **settings).records
    return records.tests, records.failures


def test_a_failed_column_is_read_beside_quantities_and_dates():
    assert counts("age,quantity,Failed\n1,10,no\n2,1,yes\n3,10,no\n4,2,yes") == (23, 3)
    dated = "manufactured,test_date,Failed\n2020-01-01,2021-01-01,no\n2020-01-01,2022-01-01,yes"
    assert counts(dated) == (2, 1)


def test_ones_under_failed_beside_a_quantity_are_a_question():
    tests = "age,quantity,failed\n1,10,0\n2,10,1\n3,10,0\n4,10,1"
    with pytest.raises(AmbiguousInput) as asked:
        counts(tests)
    key = f"tests.{asked.value.key}"
    assert [counts(tests, **{key: each}) for each in asked.value.choices] == [(40, 2), (40, 20)]


def test_tests_with_no_outcome_are_never_counted_as_passes():
    with pytest.raises(InputError, match=r"rows 2 and 4, column 'tested': .* do not add up"):
        counts("age,tested,passed,failed\n1,10,9,0\n2,10,9,1\n3,10,5,2")


def test_several_words_for_one_outcome_are_listed():
    table = inputs_for("stockpile", {"tests": "age,result\n1,pass\n2,fail\n3,broken"}).table(
        "tests"
    )
    assert "'fail' and 'broken' were each read as a failure" in table.notes[0]


def test_one_number_is_a_list_of_one_but_true_is_no_number():
    assert stock(demand=3).settings.demand == [3]
    with pytest.raises(InputError, match=r"shelf_life .* cannot be true"):
        stock(shelf_life=True)
