"""From a table to a report, and the record that it leaves."""

import io

import openpyxl
from playwright.sync_api import expect

from support.server import Server

VANS = (
    "Van;Price;Range;Service;Note\n"
    "=1+1;30000;200;poor;cheap\n"
    "<b>x</b>;45000;380;good;\n"
    "$5 *off* $6 :smile:;60000;450;fair;far\n"
    "Slow;50000;300;poor;\n"
)


def with_vans(tab):
    tab.start_own("table").upload("options", "vans.csv", VANS).sees("4 options in 5 columns")
    return tab.choose("Price", "Less is better").choose("Range", "More is better")


def test_a_table_reaches_a_report_across_a_restart_and_reopens_elsewhere(new_tab, tmp_path):
    with Server(tmp_path / "first") as server:
        tab = with_vans(new_tab(server)).fill("The question", "Which van? <i>Soon</i>")
        tab.step("Reduce").sees("3 of the 4 options").show("Why the others dropped out").sees(
            "Beaten by <b>x</b>"
        )
        tab.step("Combine").move_weight(1, 5)
        assert tab.answer == "$5 *off* $6 :smile: fits your priorities best."

        server.kill()
        server.start()
        tab.open(f"/Select?study={tab.study_id}").sees("Recommended: $5 *off* $6 :smile:")
        assert "70 higher" in tab.page.get_by_role("row", name="Against <b>x</b>").inner_text()
        tab.show("In detail").sees("Against the runner-up, <b>x</b>, it has 70 more range")
        tab.record("The budget was cut.", "=1+1").sees("Chosen: =1+1")
        assert "What to do: =1+1" in tab.show("The plan").text
        cell = openpyxl.load_workbook(io.BytesIO(tab.download("Plan as Excel"))).active["A2"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")
        (tmp_path / "report.html").write_bytes(tab.download("Decision report"))
        saved = tab.download("Study file")

    tab.page.goto((tmp_path / "report.html").as_uri())
    expect(tab.page.locator("h1")).to_have_text("Which van? <i>Soon</i>")
    expect(tab.page.locator(".first-page")).to_contain_text("The budget was cut.")
    expect(tab.page.locator(".legendtext").filter(has_text="<b>x</b>").first).to_be_visible()

    with Server(tmp_path / "second") as server:
        tab = (
            new_tab(server)
            .open()
            .upload(None, "broken.dmrcs", saved[:200])
            .sees("broken.dmrcs is damaged")
        )
        tab.upload(None, "vans.dmrcs", saved).sees("Chosen: =1+1").sees("The budget was cut.")


def test_a_bad_upload_or_an_open_question_leaves_the_study_as_it_was(tab):
    with_vans(tab).upload("options", "bad.csv", "Van,Price,Range\na,1,far\nb,2,3\nc,x,4\n")
    assert "row 2" in tab.text.lower()
    assert "row 4" in tab.text.lower()
    tab.step("Reduce").sees("3 of the 4 options").click("Discard the change").step("Define")
    tab.upload("options", "new.csv", 'Van,Price,Range\na,"1,500",2\nb,"2,500",3\n').sees(
        "there is a question"
    )
    tab.part("table-options").locator("[class*=st-key-answer-] button").first.click()
    tab.sees("2 options in 3 columns").step("Reduce").sees("Both options are worth")


def test_ordered_words_targets_and_limits(tab):
    with_vans(tab).choose("Service", "More is better")
    for word in ("poor", "fair", "good"):
        tab.choose("Order of Service", word)
    tab.choose("Range", "Close to a target").fill("Target for Range", 300)
    tab.step("Reduce").sees("3 of the 4 options").expand("Hard limits")
    tab.fill("At most", 20000, tab.part("limit-Price")).sees("Nothing meets all the limits")
    tab.step("Select").sees("The nearest misses").click("Go to Reduce")
    tab.fill("At most", 40000, tab.part("limit-Price")).sees(
        "=1+1 is the only option within the limits"
    )
    tab.step("Combine").sees("There is no trade-off").step("Select").sees("Recommended: =1+1")


def test_the_map_stakeholders_region_and_scoring(tab):
    tab.open("/Combine?example=table").click_map(0.5, 0.8).sees("Cedar S fits your priorities")
    tab.show("Stakeholders").fill("Stakeholder's name", "Finance").click(
        "Add with the current weights"
    )
    tab.click_map(0.12, 0.15).sees("Larch HD fits your priorities")
    tab.fill("Stakeholder's name", "Plant").click("Add with the current weights").sees(
        "The compromise is"
    )
    expect(tab.part("chart-mixture")).to_contain_text("Finance")
    tab.show("Scoring").expand("Weight region").choose(
        "Orderings", "Life counts at least as much as Price"
    )
    tab.sees("What is pale has been ruled out").show("Weights").click("No weights").sees(
        "so far, and only provisional"
    )
    tab.expand("The scale").page.get_by_text("My own values").click()
    tab.settle().fill("Worst", 100).sees("must be better than the worst")
    tab.show("Ranked list").sees("Hazel 5").show("Every winner")
    tab.page.get_by_text("Show the numbers").first.click()
    tab.sees("Share of this map")
    assert "No option is safe" in tab.open("/Combine?example=table").answer


def test_two_tabs_the_back_button_and_the_list_of_studies(new_tab, tmp_path):
    with Server(tmp_path) as server:
        one = (
            new_tab(server)
            .open("/Combine?example=table")
            .move_weight(0, 6)
            .sees("Rowan Compact fits your priorities")
        )
        two = new_tab(server).open(f"/Define?study={one.study_id}")
        one.move_weight(1, 6).move_weight(2, 6)
        weighted = one.answer
        two.fill("The question", "Pumps, second look")
        one.step("Select").page.go_back()
        assert one.sees("Each patch is where").sees("Pumps, second look").answer == weighted

        two.open().click("Manage").fill("Rename", "Pumps").click("Duplicate").sees("Pumps (copy)")
        two.open().click("Manage").page.get_by_text("I want to delete").filter(visible=True).click()
        two.settle().click("Delete")
        assert "Pumps (copy)" not in two.text
        two.page.get_by_role("link", name="Pumps").click()
        assert two.sees("What are we deciding").step("Combine").answer == weighted
