"""Searching inside limits, and scoring a plan of one's own."""

import io

import pandas as pd


def test_limits_that_leave_nothing_offer_a_search_within_them(tab):
    tab.open("/Reduce?example=maintenance").expand("Hard limits")
    tab.fill("At most", 15, tab.part("limit-slots_used")).sees("None was found so far")
    tab.click("Search within the limits").finish_work().sees("All of them are within your limits")
    assert "Search within the limits" not in tab.text


def test_a_downloaded_plan_is_edited_and_scored_beside_the_front(tab):
    tab.open("/Reduce?example=refresh").show("Against the obvious schedules").expand(
        "Score your own schedule"
    )
    plan = pd.read_excel(io.BytesIO(tab.download("to edit")), engine="openpyxl")
    edited = plan.drop(plan.index[plan["Action"] == "Refresh"][1:])
    tab.upload("own_plan", "mine.csv", edited.to_csv(index=False)).finish_work()
    row = tab.sees("Your plan").page.get_by_role("row").filter(has_text="Your plan")
    assert row.get_by_role("cell").nth(3).inner_text() == "1"
