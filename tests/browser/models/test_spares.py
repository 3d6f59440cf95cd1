"""The spares model through all five steps."""

import io

import pandas as pd


def purchase_list(tab):
    return pd.read_csv(io.BytesIO(tab.download("Plan as CSV")))


def means(tab, answer):
    tab.hit(tab.page.get_by_test_id("stRadio").get_by_text(answer))
    return tab


def test_a_budget_is_for_the_spares_to_buy_now_and_ends_in_an_order(tab):
    tab.open("/Define?example=spares-turbines").sees("What does your budget cover?")
    tab.fill("Budget", 150_000)
    means(tab, "Only the spares to buy now").sees("Money to spend now")
    tab.page.reload()
    assert (
        tab.sees("Money to spend now")
        .page.get_by_label("Money to spend now", exact=True)
        .input_value()
        == "150000"
    )
    tab.step("Reduce").search().step("Select").sees("For $150,000 to spend now")
    tab.show("The plan").sees("Deliver to")
    sheets = pd.read_excel(io.BytesIO(tab.download("Plan as Excel")), None, engine="openpyxl")
    spend = sheets["Order"]["To spend now ($)"].iloc[-1]
    assert 0 < spend <= 150_000
    assert f"${spend:,.0f} to spend now" in tab.answer
    tab.hit(tab.page.get_by_text("Next money", exact=True))
    tab.sees("What more money would buy")


def test_the_example_answers_a_budget_and_ends_in_a_purchase_list(tab):
    tab.open().part("card-spares").get_by_role("link", name="The paper's case").click()
    tab.sees("Service life")
    assert "are our own" in tab.text
    tab.step("Measure").expand("What a system needs to work").sees("2 of 3 needed")
    assert "Type 3 causes the most downtime" in tab.answer

    tab.step("Reduce").finish_work().sees("two criteria at a time")
    tab.show("Ask your own question").fill("Budget", 5_000_000).sees("For a budget of")
    assert "For a budget of $5,000,000, plan" in tab.text
    tab.fill("Target availability", 99.9).sees("no stock can reach an availability of 99.9%")

    tab.step("Combine").move_weight(1).step("Select").show("In detail").sees(
        "Where to keep the spares"
    )
    plan = purchase_list(tab)
    spares, teams = plan["Hold"].iloc[:-1].sum(), plan["Hold"].iloc[-1]
    assert f"{spares} spares and {teams} repair teams" in tab.text
    assert f"${(plan['Hold'] * plan['Price ($)']).sum():,.0f}" in tab.text
    assert plan["Have now"].sum() == 31 + 7


def test_one_parts_list_becomes_a_purchase_list(tab):
    parts = "Item,Unit price,MTBF (hours),Qty per system,Turnaround (days)\n"
    parts += "".join(f"Card {n},{100 * n},{9000 * n},{1 + n % 2},{10 + n}\n" for n in range(1, 15))
    tab.start_own("spares").fill("Lowest acceptable availability", 90).fill(
        "Systems in the fleet", 12
    )
    tab.step("Measure").upload("parts", "list.csv", parts)
    tab.confirm_figures().sees("Unlimited spares would give")
    tab.step("Reduce").search().expand("How these were found").sees("No plan can beat this front")
    tab.show("Ask your own question").sees("What does your budget cover?")
    means(tab, "The whole cost").fill("Budget", 9876).finish_work().sees("For a budget of $9,876")
    plan = tab.step("Combine").move_weight(1).step("Select").download("Plan as CSV").decode()
    assert "Card 1,Site" in plan
    assert "Repair teams" not in plan
    assert "For a budget of $9,876" in tab.download("Decision report").decode()
    assert purchase_list(tab)["To spend ($)"].sum() <= 9876
    tab.step("Combine").click_map(0.05, 0.5).step("Select")
    assert "Choose this plan" not in tab.click("Choose this plan").sees("Chosen:").text
    assert 9000 < purchase_list(tab)["To spend ($)"].sum() <= 9876
