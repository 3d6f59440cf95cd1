"""The warranty model through all five steps."""

import io

import pandas as pd
import pytest

from support.models.claims import truth
from support.synthetic import VAN, field_data


def plan_of(tab):
    return pd.read_csv(io.BytesIO(tab.download("Plan as CSV")))["Amount"].tolist()


def test_own_usage_round_terms_and_a_budget(tab):
    tab.open("/Define?example=warranty").expand("Round terms")
    tab.page.get_by_text("Whole years only").click()
    tab.settle()
    tab.fill("Kilometres in steps of", 10_000).expand("Budget and price")
    tab.fill("Units you expect to sell", 1000).fill("Budget for claims", 10)
    tab.step("Measure").open_data().expand("customers' usage")
    tab.upload("usage", "fleet.csv", "km per year\n25000\n30000\n50000\n")
    tab.confirm_figures().sees("35,000 km a year")
    tab.step("Reduce").click("Find the best").sees(
        "No offer meets the setting “Budget for claims” (in Define"
    )

    tab.step("Define").expand("Budget and price").fill("Budget for claims", 3000)
    tab.step("Reduce").search().step("Combine").step("Select").show("In detail").sees(
        "Where the money goes"
    )
    years, kilometres, *_, claims, _ = plan_of(tab)
    assert (years % 1, kilometres % 10_000) == (0, 0)
    assert 0 < claims <= 3000


def test_two_raw_exports_in_miles_become_terms_and_a_reserve(tab):
    sales, claims, _ = field_data(11, 8000, cover=(3, 60_000))
    sales = sales.set_axis(["VIN", "Delivery date"], axis=1)
    claims = claims.set_axis(["VIN", "Repair date", "Odometer (miles)", "Amount paid"], axis=1)
    claims.loc[4, "VIN"] = "Lost"
    tab.start_own("warranty").fill("Your warranty today: years", 3)
    tab.fill("Your warranty today: usage", 60_000).step("Measure")
    tab.upload("sales", "deliveries.csv", sales.to_csv(index=False)).sees("needs a table of claims")
    tab.upload("claims", "repairs.csv", claims.to_csv(index=False)).sees("not among the sales")
    tab.page.get_by_text("Set aside the rows that cannot be used", exact=True).click()
    tab.sees("Today's warranty of 3 years or 60,000 miles costs")
    tab.step("Reduce").search().step("Combine").move_weight(0).step("Select")
    assert " miles" in tab.answer
    years, miles, reserve, *_ = plan_of(tab)
    assert (years % 1, miles % 10_000) == (0, 0)
    assert reserve == pytest.approx(truth(VAN, years, miles)[0], rel=0.25)
