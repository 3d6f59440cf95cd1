"""The refresh model through all five steps."""

import io

import pandas as pd

PARTS = (
    "part,mean_life_months,annual_demand,unit_cost,weibull_shape,months_left\n"
    "<b>CPU</b>,30,100,90,2,0\n"
    "Display,48,40,200,,\n"
)


def plan_of(tab):
    return pd.read_csv(io.BytesIO(tab.download("Plan as CSV")))


def test_own_parts_with_rules_and_simulation(tab):
    tab.start_own("refresh").fill("Years of service left", 7).expand("Rules for the schedule")
    tab.fill("Years that must have a refresh", "3").fill("Years that cannot have one", "1, 2")
    tab.step("Measure").upload("parts", "parts.csv", PARTS)
    tab.confirm_figures().sees("Already obsolete: <b>CPU</b>")
    tab.step("Reduce").expand("Method").choose("How to find the schedules", "(KN)").search()
    tab.show("In detail").expand("The schedules that stayed in the running")
    tab.sees("indifference zone")
    tab.step("Combine").step("Select").show("In detail").sees("What the total could")

    plan = plan_of(tab)
    assert plan.loc[plan["Action"] == "Refresh", "To year"].iloc[0] == 3
    first = plan.iloc[0]
    assert (first["Action"], first["Part"], first["Expected units"]) == (
        "Buy now",
        "<b>CPU</b>",
        300,
    )
