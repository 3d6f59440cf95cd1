"""The maintenance model through all five steps, and the analysts' comparison and tuning."""

import io

import pandas as pd

COMPONENTS = (
    "component,life,remaining_life,shape,planned_cost,failure_cost\n"
    "<b>Pump</b>,12,8,2.5,100,2000\n"
    "Fan,20,20,,80,300\n"
    "Belt,8,5,3,40,900\n"
)


def test_the_example_ends_in_a_feasible_plan_and_a_calendar(tab):
    tab.open("/?example=maintenance").step("Measure").sees("The obvious schedules")
    assert "Synthetic data" in tab.text
    tab.step("Reduce").sees("two criteria at a time")
    tab.step("Combine").move_weight(0).step("Select").show("In detail").sees("When to service what")

    plan = pd.read_csv(io.BytesIO(tab.download("Plan as CSV")))
    load = plan["Week"].value_counts()
    assert f"{len(plan)} services in {len(load)} of the" in tab.text
    assert load.max() <= 4
    assert not set(load.index) & {29, 30, 31, 32, 51, 52, 53, 81, 82, 83, 84}
    assert tab.download("Calendar").count(b"BEGIN:VEVENT") == len(load)


def own_study(tab):
    tab.start_own("maintenance").fill("Periods to plan", 20).step("Measure")
    tab.upload("components", "parts.csv", COMPONENTS)
    return tab.confirm_figures().sees("The obvious schedules")


def test_a_merged_front_is_carried_on_and_tuned_settings_are_kept(tab):
    own_study(tab).step("Reduce").expand("For analysts: compare")
    tab.fill("Evaluations in each run", 300).fill("Seeds", 2).click("Compare the algorithms")
    tab.sees("2 seeds of 300 evaluations").sees("How fast each one gets there")
    tab.click("Carry the merged front").finish_work().sees("two criteria at a time")
    assert "merges the fronts" in tab.expand("How these were found").text

    tab.page.get_by_role("tab", name="Tune").click()
    tab.fill("Trials", 3).fill("Evaluations in each run", 200, tab.part("tune-evaluations"))
    tab.click("Tune the search").sees("On fresh seeds")
    tab.click("Keep the tuned settings").sees("This study searches with tuned settings")
