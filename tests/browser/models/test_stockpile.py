import io
import re

import pandas as pd
import pytest

from dmrcs.core.study.store import Store
from dmrcs.pages.server.access import LOCAL_OWNER
from support.browser import layout_faults
from support.models.stockpile import TESTS, UNITS
from support.models.surveillance import programme, surveillance
from support.studies import solved

OWN_UNITS = UNITS.assign(id=UNITS["id"].str.zfill(4)).to_csv(index=False)
OWN_TESTS = TESTS[["age", "result"]].to_csv(index=False)


def measured(tab, tests):
    tab.start_own("stockpile").step("Measure")
    tab.upload("tests", "tests.csv", tests)
    assert "227 tests: 193 passed, 34 failed, ages 0 to 89.5 months" in tab.text
    tab.upload("units", "units.csv", OWN_UNITS)
    return tab.sees("Reliability by age")


def weights(tab):
    return [float(slider.input_value()) for slider in tab.show("Weights").sliders.all()]


def test_two_uploads_become_a_pick_list(tab):
    measured(tab, OWN_TESTS)
    assert "The fitting passed its checks" in tab.answer
    assert (
        "No plan can beat this front by more than"
        in tab.step("Reduce").search().expand("How these were found").text
    )

    tab.step("Combine")
    equal = weights(tab)
    moved = weights(tab.move_weight(0))
    assert moved[0] > equal[0]
    clicked = weights(tab.click_map(0.5, 0.7))
    assert clicked not in (equal, moved)

    tab.step("Select").show("In detail").sees("how many units will work")
    plan = pd.read_csv(io.BytesIO(tab.download("Plan as CSV")), dtype={"ID": str})
    assert plan["Period"].value_counts().to_dict() == {1: 50, 2: 50, 3: 50, 4: 50}
    plan = plan.sort_values("ID")
    assert plan["ID"].tolist() == [f"{number:04}" for number in range(1, 201)]
    waited = plan["Age by then (months)"].to_numpy() - UNITS["age"].to_numpy()
    assert waited == pytest.approx(12 * plan["Period"].to_numpy())
    for _, chances in plan.groupby("Period")["Reliability by then (%)"]:
        row = tab.page.get_by_role("row").filter(has_text=f"{chances.mean():.0f}% (")
        assert row.count(), "The page and the download should show the same plan."
    workbook = pd.read_excel(
        io.BytesIO(tab.download("Plan as Excel")), dtype={"ID": str}, engine="openpyxl"
    )
    assert workbook.sort_values("ID")["Period"].tolist() == plan["Period"].tolist()

    tab.show("Record and share").expand("Plan again after period 1").click("Make the next revision")
    tab.sees("out of date").step("Measure").sees("Reliability by age")
    tab.expand(re.compile(r"The obvious plans\s*$")).open_data()
    assert tab.page.get_by_role("cell", name="Your current plan").count()
    assert "150 units, ages" in tab.text


def test_an_untidy_file_gives_the_clean_file_s_fit(new_tab, server):
    rows = [
        f"{age};{'yes' if result == 'fail' else 'no'};Müller".replace(".", ",")
        for age, result in zip(TESTS["age"], TESTS["result"], strict=True)
    ]
    lines = ["Prüfbericht – Lager Süd;;", "", "Age (months);Failed;Prüfer", *rows]
    fits = []
    for content in (OWN_TESTS, "\r\n".join(lines).encode("cp1252")):
        tab = measured(new_tab(server), content).expand("for analysts")
        slope = tab.page.get_by_role("row").filter(has_text="Slope per month").inner_text()
        fits.append((tab.answer, slope))
    assert fits[0] == fits[1] and "-0.014" in fits[0][1]


def test_a_surveillance_export_becomes_a_pick_list_and_tests_to_do(tab):
    truth = programme(5, tests=1200, lots=6, spread=0.5)
    start = pd.Timestamp("2027-01-01")
    made = start - pd.to_timedelta((365.25 * truth.units["Age (years)"]).round(), "D")
    units = truth.units.drop(columns="Age (years)").assign(Manufactured=made)
    tests = truth.tests.assign(**{"Age (years)": 12 * truth.tests["Age (years)"]})
    tests = tests.rename(columns={"Age (years)": "Age (months)"})
    tests.loc[7, "Result"] = "NO TEST"
    tab.open().upload(None, "tests.csv", tests.to_csv(index=False))
    tab.click("Stockpile use").sees("What are we deciding")
    tab.fill("Units needed", "100, 100, 100").fill("Reliability required", 80)
    tab.step("Measure").upload("units", "units.csv", units.to_csv(index=False))
    tab.page.get_by_test_id("stDateInput").get_by_role("spinbutton").first.click()
    tab.page.keyboard.type("20270101")
    tab.page.locator("h1").click()
    tab.sees("Which 'Test type' is like real use?").click("Flight").sees("Each lot's reliability")
    low, high = map(int, re.search(r"between (\d+)% and (\d+)%", tab.answer).groups())
    assert low <= 100 * truth.stock() <= high and "required 80%" in tab.answer
    assert "The fit allows for 'Lot', 'Site' and 'Test type'" in tab.text

    tab.show("What to test next").fill("How many tests", 30).sees("Test 30 units")
    assert pd.read_csv(io.BytesIO(tab.download("Download this list")))["Units to test"].sum() == 30
    tab.show("What the tests show").show("What to test next").sees("Test 30 units")
    tab.fill("How many tests", 9999).sees("from 1 to the 600 units")

    tab.step("Reduce").confirm_figures().search().step("Select")
    plan = pd.read_csv(io.BytesIO(tab.download("Plan as CSV")))
    assert plan.groupby("Period")["Quantity"].sum().tolist() == [100, 100, 100, 300]
    assert {"Lot", "Site"} < {*plan} and re.search(r"Use .*L\d", tab.answer)


def test_one_click_allows_for_the_columns_that_the_warning_names(tab, server):
    truth = programme(5, tests=2500, lots=8, spread=0.5)
    study = Store(server.home / "studies").create(
        solved(surveillance(truth.tables)).study, LOCAL_OWNER
    )
    for step in ("Measure", "Reduce", "Combine", "Select"):
        tab.open(f"/{step}?study={study}")
        assert "results differ by" in tab.page.get_by_test_id("stAlert").first.inner_text(), step
    tab.click("Allow for them").sees("is like real use?").click("Flight").sees("out of date")
    tab.step("Measure").sees("Each lot's reliability")
    assert "results differ by" not in tab.text
    tab.open_data().choose("real use is like", "Lab").sees("Test type: Lab")


def test_what_to_test_next_fits_a_phone(phone):
    phone.open("/Measure?example=stockpile-lots").show("What to test next")
    assert layout_faults(phone.fill("How many tests", 40).sees("Test 40 units").page) == []
