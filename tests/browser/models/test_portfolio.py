"""From a dropped list of projects to a funded list, and the first five of a table."""

import io

import pandas as pd

from support.browser import layout_faults

PROJECTS = """Upgrade,Cost (£k),Risk removed,Days saved,Mandatory,Depends on,Owner
Fire doors,20,5,0,Y,,Estates
Sensors <b>,30,9,2,,Gateway,Fleet
Gateway,10,0,1,,,IT
Hoist,40,2,12,,,Depot
Paint,50,1,1,,,Depot
Roof,0,1,,,,Estates
"""


def test_a_dropped_list_becomes_a_funded_one_and_a_project_can_be_forced(tab):
    tab.open().upload(None, "bids.csv", PROJECTS).sees("Best fit").click("Projects to fund")
    tab.sees("Budgets").fill("Cost (£k)", 100).step("Measure").click("Count them as 0")
    tab.sees("You have 6 projects").step("Reduce").search()
    assert "fund 5 projects and drop 1" in tab.text
    tab.step("Select").sees("Fund 5 projects: Fire doors; Sensors <b>; Gateway; Hoist; Roof.")
    tab.show("More or less budget").sees("Which projects come and go")
    assert layout_faults(tab.page) == []

    tab.show("Force in or out").hit(tab.page.locator("button", has_text="Paint"))
    tab.sees("It displaces Sensors <b> and Hoist").click("Keep this")
    tab.sees("You have forced Paint in").open(f"/Select?study={tab.study_id}")
    plan = pd.read_csv(io.BytesIO(tab.download("Plan as CSV")))
    assert "Paint" in plan.Project[plan.Funded == "Yes"].tolist() and "Owner" in plan
    tab.show("Force in or out").click("Stop forcing Paint").sees("for £100k of £100k")
    assert tab.saved.settings["forced_in"] == []


def test_a_table_can_ask_for_its_worst_three(tab):
    rows = "Lot,Age,Faults\nA,30,9\nB,29,8\nC,20,1\nD,2,7\nE,1,0\nF,3,1\n"
    tab.start_own("table").upload("options", "lots.csv", rows)
    tab.choose("Age", "More").choose("Faults", "More").fill("How many do you need?", 3)
    tab.step("Combine").fill("Faults", 0).sees("The top 3 are A, B and C")
    tab.fill("Faults", 9).step("Select").sees("How often each is in the top 3")
    assert tab.answer.startswith(
        "The top 3 are A, B and D. At every weighting that was tried, A and B"
    )
    assert layout_faults(tab.page) == []
