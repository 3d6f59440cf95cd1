import io
import re

import pandas as pd
import pytest

from support.models.stockpile import TESTS, UNITS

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
    assert "No plan can beat this front by more than" in tab.step("Reduce").search().text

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
