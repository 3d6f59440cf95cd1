"""The spares model through all five steps."""

import io

import pandas as pd

from support.spares import EXAMPLE, RICH


def purchase_list(tab):
    return pd.read_csv(io.BytesIO(tab.download("Plan as CSV")))


def test_the_example_answers_a_budget_and_ends_in_a_purchase_list(tab):
    tab.open().click("Open the example", tab.part("card-spares")).finish_work()
    tab.step("Define").sees("Service life")
    assert "are our own" in tab.text
    tab.step("Measure").sees("What a system needs to work").sees("2 of 3 needed")
    assert "Type 3 causes the most downtime" in tab.answer

    tab.step("Reduce").finish_work().sees("two criteria at a time")
    tab.fill("Budget", 5_000_000).sees("For a budget of")
    assert "For a budget of $5,000,000, plan" in tab.text
    tab.fill("Target availability", 99.9).sees("no stock can reach an availability of 99.9%")

    tab.step("Combine").move_weight(1).step("Select").sees("Where to keep the spares")
    plan = purchase_list(tab)
    spares, teams = plan["Hold"].iloc[:-1].sum(), plan["Hold"].iloc[-1]
    assert f"{spares} spares and {teams} repair teams" in tab.text
    assert f"${(plan['Hold'] * plan['Price ($)']).sum():,.0f}" in tab.text
    assert plan["Have now"].sum() == 31 + 7


def test_a_fleet_of_ones_own_with_a_faulty_diagram_and_a_cancelled_search(tab):
    tab.start_own("spares").fill("Service life", 2).fill("Yearly cost of a repair team", 400)
    tab.step("Measure").upload("parts", "parts.csv", RICH["parts"])
    tab.upload("sites", "sites.csv", RICH["sites"])
    tab.upload("diagram", "diagram.csv", EXAMPLE["diagram"]).sees("uses the unknown part Type 1")
    tab.upload("diagram", "diagram.csv", RICH["diagram"].replace("Main seal", "<b>Seal</b>"))
    tab.sees("How the obvious plans do").sees("<b>Seal</b>")

    tab.step("Reduce").expand("Method").fill("Plans to simulate", 1_000_000)
    tab.click("Find the best").sees("Improving the plans").click("Cancel").sees("Cancelled")
    tab.fill("Plans to simulate", 60).search().sees("Three questions you can ask")

    plan = purchase_list(tab.step("Select").sees("Where to keep the spares"))
    assert (plan["Buy"] == plan["Hold"]).all()
    assert set(plan.loc[plan["Item"] == "Seal", "Replace at age (hours)"]) == {500}
