"""What the tests say against the fit comes first, and its advice works."""

import json
import re
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import dmrcs
from dmrcs.core.base.errors import OpenSetting
from dmrcs.core.explain.report import report_of
from dmrcs.core.front.results import Evidence
from dmrcs.core.study.history.data_checks import data_checks
from dmrcs.models.stockpile import MODEL
from dmrcs.models.stockpile.covariates.screening import screened
from support.command import dmrcs as command
from support.models.surveillance import COVARIATES, FITTED, programme, surveillance
from support.studies import inputs_for

DIFFER = programme(5, tests=2500, lots=8, spread=0.5)
ALIKE = programme(0, spread=0, desert=1, lenience=0)


def screening(tests, **settings):
    stock = surveillance({"tests": tests, "units": ALIKE.units}, **settings).problem
    return screened(stock.test_tables, stock.tests, stock.settings)


def test_columns_that_matter_are_named_until_they_are_fitted():
    assert sorted(screening(DIFFER.tests)["unmodelled"]) == COVARIATES
    assert sorted(screening(DIFFER.tests, covariates=["Lot"])["unmodelled"]) == COVARIATES[1:]
    assert screening(DIFFER.tests, **FITTED) == {"unmodelled": [], "misfit": None}


def test_alike_lots_raise_it_in_under_one_study_in_ten_however_many_columns_are_tried():
    alarms = 0
    for seed in range(40):
        rng, tests = np.random.default_rng(seed), programme(seed, 250, 12, 0, 1, 0).tests
        noise = {f"Rig {name}": rng.choice([*"WXYZ"], len(tests)) for name in "abcdefgh"}
        alarms += bool(screening(tests.assign(**noise), prior="weak")["unmodelled"])
    assert alarms <= 4


def test_ids_dates_free_text_and_what_the_test_found_are_never_named():
    rng = np.random.default_rng(0)
    tests = ALIKE.tests.sort_values("Result", ignore_index=True)
    failed, rows = (tests["Result"] == "Fail").to_numpy(), np.arange(len(tests))
    tests = tests.assign(
        Record=rows,
        Tag=[f"T{row}" for row in rows],
        Logged=np.where(failed, "2024-03-05", "2025-06-07"),
        Story=np.where(
            rows < 60, "it was slow to light that day", "there was nothing to report here"
        ),
        Cause=np.where(failed, rng.choice(["Igniter", "Seal"], len(rows)), ""),
        Source=np.where(failed & (rows % 5 > 0), "Returned", "Sampled"),
        **{"Glow (s)": (np.where(failed, 20, 60) + rng.normal(0, 3, len(rows))).round(1)},
    )
    assert screening(tests)["unmodelled"] == []


def test_one_small_lot_that_always_fails_is_named():
    bad = ALIKE.tests[:8].assign(Lot="L99", Result="Fail")
    assert screening(pd.concat([ALIKE.tests, bad]))["unmodelled"] == ["Lot"]


def test_a_number_is_named_too():
    rng, tests = np.random.default_rng(1), ALIKE.tests[["Age (years)"]]
    heat = rng.uniform(0, 40, len(tests)).round()
    passes = rng.random(len(tests)) < ndtr(2.6 - 0.03 * heat - 0.08 * tests["Age (years)"])
    found = screening(tests.assign(Temp=heat, Result=np.where(passes, "Pass", "Fail")))
    assert found["unmodelled"] == ["Temp"]


def test_a_reading_that_only_leans_with_the_result_can_be_called_a_result():
    failed = ALIKE.tests["Result"] == "Fail"
    glow = np.random.default_rng(0).normal(40 - 6 * failed, 4).round(1)
    tables = {**ALIKE.tables, "tests": ALIKE.tests.assign(Glow=glow)}
    check = data_checks(surveillance(tables))[0]
    assert "if the test itself measures 'Glow', do not fit that" in check.text
    with pytest.raises(OpenSetting) as asked:
        _ = surveillance(tables, **check.settings).problem
    words, answer = next(iter(asked.value.choices.items()))
    assert words == "The test itself measures it"
    assert all(each.passed for each in data_checks(surveillance(tables, **answer)))


def test_wear_out_in_the_last_few_tests_is_usually_found():
    ages, found = np.arange(1, 15), 0
    tested, failing = np.array([80] * 12 + [40, 20]), np.array([0.03] * 12 + [0.2, 0.35])
    for seed in range(10):
        failed = np.random.default_rng(seed).random(tested.sum()) < failing.repeat(tested)
        rows = pd.DataFrame(
            {"age": ages.repeat(tested), "result": np.where(failed, "fail", "pass")}
        )
        found += bool(screening(rows)["misfit"])
    assert found >= 8


def test_with_no_other_columns_a_bad_fit_is_still_found():
    rng, ages = np.random.default_rng(0), np.arange(1, 13)
    bathtub = 0.02 + 0.2 * np.exp(-ages) * np.e + 0.2 * (ages > 10)
    rows = pd.DataFrame({"age": ages, "tested": 100, "failed": rng.binomial(100, bathtub)})
    assert screening(rows)["misfit"] in ("age", "oldest", "row")
    made = pd.Timestamp("2010-01-01") + pd.to_timedelta(
        400 * DIFFER.tests["Lot"].str[1].astype(int), "D"
    )
    when = made + pd.to_timedelta((DIFFER.tests["Age (years)"] * 365).round(), "D")
    dated = pd.DataFrame(
        {"manufactured": made, "test_date": when, "result": DIFFER.tests["Result"]}
    )
    assert screening(dated)["misfit"] == "manufactured"
    check = data_checks(surveillance({"tests": dated, "units": ALIKE.units}))[0]
    assert "fits the tests badly" in check.text and not check.passed


@pytest.mark.parametrize("name", ["stockpile", "stockpile-flares", "stockpile-lots"])
def test_the_examples_raise_nothing(name):
    assert all(check.passed for check in data_checks(inputs_for(name)))


def test_a_fit_from_before_there_was_screening_is_screened_when_it_opens():
    stock = surveillance(DIFFER.tables).problem
    assert "'Lot'" in MODEL.data_checks(stock, Evidence({"link": "probit"}), {})[0].text


def test_the_first_warning_names_them_everywhere_and_its_flags_mend_the_study(tmp_path):
    for name, table in DIFFER.tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    study, saved = tmp_path / "study.toml", tmp_path / "saved.dmrcs"
    study.write_text(
        'model = "stockpile"\n[tables]\ntests = "tests.csv"\nunits = "units.csv"\n'
        '[settings]\ndemand = [100]\nage_unit = "years"\nperiod_length = 1\n'
    )
    found = json.loads(command("run", study, "--json", "--brief", "--save", saved).stdout)
    first = found["warnings"][0]
    assert sorted(found["details"]["unmodelled"]) == COVARIATES
    assert all(f"'{header}'" in first for header in COVARIATES)
    cautions = report_of(dmrcs.run(saved)._decision).choice.cautions
    assert first.startswith(cautions[0]) and "--set" not in cautions[0]

    flag = shlex.split(first.partition(", add ")[2])
    asked = command("run", saved, *flag)
    answer = shlex.split(re.search(r"Flight\n +(--set .*)", asked.stderr)[1])
    assert asked.returncode == 2
    mended = json.loads(command("run", saved, *flag, *answer, "--json", "--brief").stdout)
    assert mended["details"]["unmodelled"] == [] and "differ by" not in str(mended["warnings"])
    assert "--covariate 'Test type'" in dmrcs.fit(DIFFER.tests)["warnings"][0]


def more_tests(truth, size=60, **columns):
    rows = truth.units.iloc[[1] * size][["Lot", "Site", "Age (years)"]]
    return truth.tried(rows.assign(**{"Test type": "Flight"}), np.random.default_rng(0)).assign(
        **columns
    )


def test_new_tests_are_set_against_what_the_earlier_ones_predicted():
    for truth, passed in ((ALIKE, True), (replace(ALIKE, level=1.0), False)):
        new = more_tests(truth)[["Age (years)", "Result"]]
        checks = data_checks(surveillance({**ALIKE.tables, "new_tests": new}))
        (check,) = (each for each in checks if "60 new tests had" in each.text)
        expected = float(re.search(r"predicted ([\d.]+)", check.text)[1])
        assert expected == pytest.approx(60 * (1 - ALIKE.chance(ALIKE.units)[1]), rel=0.5)
        assert check.passed is passed


@pytest.mark.parametrize("how", ["append", "replace"])
def test_an_update_raises_the_alarm_and_it_outlasts_a_save(how, tmp_path, brief_search):
    old = ALIKE.tests[["Age (years)", "Result"]]
    new = more_tests(replace(ALIKE, level=1.0)).assign(**{"Age (years)": 15.5})[[*old]]
    settings = {"demand": [100], "age_unit": "years", "period_length": 1}
    result = dmrcs.solve("stockpile", {"tests": old, "units": ALIKE.units}, settings)
    assert "new tests" not in str(result.warnings)
    changes = (
        {"append": {"tests": new}}
        if how == "append"
        else {"tables": {"tests": pd.concat([new, old])}}
    )
    result.update(**changes).save(tmp_path / "study.dmrcs")
    later = dmrcs.run(tmp_path / "study.dmrcs").update(settings={"requirement": 0.8})
    assert re.match(r"The 60 new tests had \d+ failures.*very unlikely", later.warnings[0])
    assert "new tests" not in str(later.update({"tests": DIFFER.tests[[*old]]}).warnings)
