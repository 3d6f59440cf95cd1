"""From raw failure records to a plan, with no parameter of a life typed in."""

import io

import pandas as pd

from support import synthetic
from support.lives import failures


def test_a_work_order_log_becomes_a_maintenance_calendar(tab):
    log = synthetic.pump_log(3, pumps=("North pump", "South pump", "East pump"))
    log.loc[5, "Work type"] = "Swapped"
    tab.start_own("maintenance").fill("Periods to plan", 26)
    tab.page.get_by_test_id("stDateInput").get_by_role("spinbutton").first.click()
    tab.page.keyboard.type("20270104")
    tab.page.locator("h1").click()
    costs = "Part,Cost of a service,Cost of a breakdown\nDrive belt,120,1500\nBearing,900,9000\n"
    tab.settle().step("Measure").upload("components", "costs.csv", costs)
    tab.sees("add the table of failure records").expand("Optional")
    tab.upload("records", "export.csv", log.to_csv(index=False)).sees("is not a known status")
    tab.click("is a planned replacement").confirm_figures().sees("The records show wear-out in")
    assert "this was read as a log" in tab.text.lower()
    tab.step("Reduce").search().step("Combine").move_weight(0).step("Select")
    calendar = tab.download("Calendar").decode()
    assert "BEGIN:VEVENT" in calendar
    assert "pump: Drive belt" in calendar
    assert "Chance it is best" in tab.show("How sure we are").text
    assert "Range, nine times in ten" in tab.text


def test_an_asset_register_becomes_a_yearly_budget(tab):
    register = synthetic.transformer_register(4, 300)
    register["Status"] = (register["Status"] == "Failed").astype(int)
    tab.start_own("replacement").fill("Cost of a failure", 8000).fill("Years to plan", 10)
    tab.step("Measure").upload("records", "register.csv", register.to_csv(index=False))
    tab.sees("mean that the unit failed").click("'1' is a failure")
    tab.confirm_figures().sees("It wears out")
    tab.step("Reduce").search().step("Combine").move_weight(0).step("Select")
    plan = pd.read_csv(io.BytesIO(tab.download("Plan as CSV")))
    assert plan["Year"].tolist() == list(range(1, 11))
    spend = 1000 * plan["Planned replacements"] + 8000 * plan["Failures"]
    assert ((plan["Spend ($)"] - spend).abs() < 1000).all()
    assert plan["First to go"][0].startswith("TX-")


def test_a_question_about_a_whole_file_is_answered_by_a_button_and_can_be_changed(tab):
    counted = (
        "Hours,Status,Number\n410,F,1\n760,F,2\n980,F,1\n1240,F,2\n1510,F,1\n900,S,6\n1600,S,30\n"
    )
    tab.start_own("replacement").step("Measure").upload("records", "groups.csv", counted)
    tab.sees("may say how many units").click("counts the units: 7 failures of 43")
    tab.confirm_figures().sees(
        "was read as 7 failures and 36 still running, with nothing set aside"
    )
    tab.page.reload()
    tab.sees("was read as 7 failures and 36 still running").open_data()
    tab.expand("change how it is read").show("How it is read").choose(
        "How many", "Not in this file"
    )
    tab.sees("was read as 5 failures and 2 still running")


def test_pooled_sites_are_named_and_one_click_leaves_one(tab):
    sites = [
        failures(site, 4, scale, 15, "hours") for site, scale in (("Coast", 900), ("Inland", 7000))
    ]
    records = pd.concat(sites).rename(columns={"part": "Site"})
    records.loc[len(records)] = ["Inland", -5, "failed"]
    tab.start_own("replacement").step("Measure")
    tab.upload("records", "sites.csv", records.to_csv(index=False)).sees("must be at least 0")
    tab.click("Go on without the 1 row").confirm_figures().sees("Lives differ by 'Site'")
    assert "cannot help" not in tab.answer
    tab.click("Use only the records with 'Coast'").sees("It wears out")
    assert "16 rows where 'Site' is 'Inland'" in tab.text
    assert "units running" not in tab.answer
