"""Covariates as files give them, and each row of the stock's values of them."""

import pickle

import numpy as np
import pandas as pd
import pytest

from dmrcs.core.base.errors import InputError, OpenSetting
from dmrcs.core.study.draft import Draft
from dmrcs.core.study.edits import table_file
from dmrcs.core.study.suggest import new_study
from dmrcs.models.stockpile import MODEL
from dmrcs.models.stockpile.covariates.reading import kind_of, level_key
from support.models.surveillance import COVARIATES, FITTED, programme, surveillance

SMALL = programme(1, tests=400, lots=6)
TESTS, UNITS = SMALL.tests, SMALL.units


def stock_of(tests=TESTS, units=UNITS, more=None, **settings):
    tables = {"tests": tests, "units": units, **(more or {})}
    return surveillance(tables, **{**FITTED, **settings}).problem


def said(stock):
    return " ".join(stock.unit_warnings)


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("LOT-01", "lot 1", True),
        ("Lot 108", "108", True),
        ("Ｄesert", "Desert", True),
        ("007", "7.0", True),
        ("Desert ", "DESERT", True),
        ("A+", "A-", False),
        ("-40", "40", False),
        ("1-12", "11-2", False),
        ("2.05", "2.5", False),
        ("L100", "L10", False),
    ],
)
def test_spellings_of_a_level(one, other, same):
    assert (level_key(one) == level_key(other)) is same


@pytest.mark.parametrize(
    ("header", "cells", "kind"),
    [
        ("Lot", range(1001, 1100), "category"),
        ("Herd", range(1, 16), "category"),
        ("Storage temperature", [10, 20, 30], "number"),
        ("Heat (°C)", [10, 20, 30], "number"),
        ("Heat", [10.5, 20, 30], "number"),
        ("Heat", range(50), "number"),
        ("Temperature", ["Hot", "Cold"], "category"),
    ],
)
def test_what_counts_as_a_number(header, cells, kind):
    assert kind_of(pd.Series([*map(str, cells)]), header) == kind


def test_the_kind_can_be_overruled():
    tests = TESTS.assign(Heat=np.resize([10, 20, 30], len(TESTS)))
    given = {"covariates": ["Heat"], "predict_for": {"Heat": 25}}
    with pytest.raises(InputError, match="should be 10, 20, 30 or unknown"):
        stock_of(tests, **given)
    stock = stock_of(tests, **given, covariate_kinds={"Heat": "number"})
    assert stock.profiles.covariates[0].values.tolist() == [25]


def test_units_of_one_age_are_interchangeable_only_if_their_covariates_match():
    assert len(stock_of(covariates=[], predict_for={}).sizes) == 6
    assert stock_of().sizes.sum() == 600 and len(stock_of().sizes) == 12


def test_a_covariate_that_the_stock_lacks_is_asked_for_and_every_answer_works():
    with pytest.raises(OpenSetting, match="Which 'Test type' is like real use") as asked:
        stock_of(predict_for={})
    assert [*asked.value.choices][:2] == ["Flight", "Lab"] and asked.value.setting == "predict_for"
    assert pickle.loads(pickle.dumps(asked.value)).choices == asked.value.choices  # noqa: S301
    for answer in asked.value.choices.values():
        assert stock_of(**{"predict_for": {}, **answer}).total == 600


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"predict_for": {"Test type": "Fligt"}}, "should be Flight, Lab or unknown"),
        ({"covariates": ["Colour"]}, "no such column. Its headers are Lot, Site"),
        ({"covariates": ["Result"]}, "already in use, as the result"),
        ({"covariates": ["Lot", "Lot"]}, "named once"),
        ({"more": {"new_tests": TESTS.drop(columns="Site")}}, "has no column 'Site'"),
    ],
)
def test_slips_are_refused_with_their_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        stock_of(**changes)


def test_a_lot_is_found_under_another_header_and_spelling():
    units = UNITS.rename(columns={"Lot": "Batch no"})
    stock = stock_of(units=units.assign(**{"Batch no": "l-0" + units["Batch no"].str[1:]}))
    assert "taken from the column 'Batch no'" in said(stock) and "No test" not in said(stock)


def test_lots_whose_names_do_not_match_are_not_passed_over_in_silence():
    units = UNITS.rename(columns={"Lot": "Batch"}).replace({"Batch": {"L": "X"}}, regex=True)
    assert "No test has the 'Lot' X1" in said(stock_of(units=units))
    unknown = {"Lot": "unknown", "Test type": "Lab"}
    assert "no plan can avoid" in said(
        stock_of(units=UNITS.drop(columns="Lot"), predict_for=unknown)
    )


def test_a_lot_s_number_serves_as_its_id_and_a_requirement_may_be_a_percentage():
    units = UNITS[::2].drop(columns="ID").rename(columns={"Lot": "Lot number"})
    stock = stock_of(units=units, requirement="85%")
    assert stock.ids[0] == "L1" and stock.profiles.in_units["Lot"] == "Lot number"
    assert stock.settings.requirement == 0.85


def test_a_new_export_may_write_its_headers_in_capitals():
    assert len(stock_of(TESTS.rename(columns=str.upper)).sizes) == 12


def test_serial_numbers_are_not_taken_for_numbered_lots():
    units = pd.DataFrame({"id": range(1, 301), "Age (years)": 5})
    with pytest.raises(OpenSetting, match="Which 'Lot'"):
        stock_of(TESTS.assign(Lot=TESTS["Lot"].str[1:]), units, covariates=["Lot"], predict_for={})


def test_a_lot_that_is_listed_once_for_each_site_is_named_by_both():
    stock = stock_of(units=UNITS.drop(columns="ID"))
    assert stock.ids[:2] == ["L1 / Temperate", "L1 / Desert"] and len(stock.sizes) == 12
    assert "'Lot' repeats" in stock.units.notes[0]
    with pytest.raises(InputError, match="already used"):
        stock_of(units=pd.concat([UNITS, UNITS[:1]]))


def test_untested_lots_and_idle_settings_are_named():
    stock = stock_of(
        units=UNITS.replace("L2", "L99"), predict_for={"Test type": "lab", "Site": "x"}
    )
    assert "No test has the 'Lot' L99" in said(stock) and "is not used" in said(stock)
    assert "changes nothing" in said(stock_of(covariates=["Lot"]))


def test_numbers_must_be_there_in_one_unit_and_are_not_extrapolated_in_silence():
    tests = TESTS.assign(**{"Temp (°C)": np.resize([10, 20, 30], len(TESTS))})
    given = {"covariates": ["Temp (°C)"], "predict_for": {}}
    assert "reaches 45" in said(stock_of(tests, UNITS.assign(**{"temp (°C)": 45}), **given))
    with pytest.raises(InputError, match="Use one unit"):
        stock_of(tests, UNITS.assign(**{"Temp (°F)": 70}), **given)
    with pytest.raises(InputError, match=r"row 2, column 'Temp \(°C\)': the cell is empty"):
        stock_of(tests, UNITS.assign(**{"Temp (°C)": ["", *[20] * 11]}), **given)


def uploaded(study, name, frame):
    file = table_file(MODEL, name, f"{name}.csv", frame.to_csv(index=False).encode())
    return Draft({}, {name: file}).applied(MODEL, study)


def test_the_dashboard_proposes_covariates_once_and_only_for_a_new_study():
    tests = TESTS.assign(Rig=np.resize([*"ABC"], len(TESTS)), Serial=range(len(TESTS)))
    study = uploaded(new_study(MODEL), "tests", tests)
    assert study.settings["covariates"] == []
    study = uploaded(study, "units", UNITS)
    assert study.settings["covariates"] == COVARIATES
    study = Draft({"covariates": []}).applied(MODEL, study)
    assert uploaded(study, "tests", tests[1:]).settings["covariates"] == []
