"""From a dropped file to the right decision, and pages that stay short."""

import pytest
from playwright.sync_api import expect

from dmrcs.core.model import ASSETS
from support.browser import STEPS, layout_faults

EXAMPLES = sorted(path.stem for path in (ASSETS / "examples").glob("*.dmrcs"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_page_opens_longer_than_two_and_a_half_screens(tab, name):
    tab.open(f"/Define?example={name}")
    page = tab.page.get_by_test_id("stMainBlockContainer")
    heights = {}
    for step in STEPS:
        assert layout_faults(tab.step(step).page) == [], step
        heights[step] = page.evaluate("e => e.scrollHeight")
    assert min(heights.values()) > 300 and max(heights.values()) <= 2.5 * 900, heights


def test_a_dropped_file_starts_the_study_that_it_fits(tab):
    records = "Age (years),Status\n" + "".join(f"{20 + n},{n % 2}\n" for n in range(30))
    tab.open().upload(None, "notes.pdf", "%PDF-1.4").sees("PDF")
    tab.upload(None, "poles.csv", records).sees("Best fit").click("Replacement age")
    tab.sees("shows how poles.csv was read").step("Measure").click("'1' is a failure")
    tab.confirm_figures().sees("It wears out")


def test_an_upload_with_an_open_question_outlasts_a_reload(tab):
    tab.start_own("table").upload(
        "options", "a.csv", "Van,Price,Range\na,1,2\nb,2,3\nc,3,4\nd,4,5\n"
    )
    tab.sees("This preview shows the first 3 of 4 rows")
    tab.choose("Price", "Less").choose("Range", "More")
    tab.upload("options", "new.csv", 'Van,Price,Range\na,"1,500",2\nb,"2,500",3\n')
    address = f"/Define?study={tab.sees('there is a question').study_id}"
    tab.open(address).click("Decimal point").sees("2 options in 3 columns")
    assert "not saved" not in tab.open(address).sees("new.csv").text


def test_a_badly_typed_list_stays_and_a_tiny_percentage_is_pointed_out(tab):
    tab.start_own("refresh").fill("Discount rate", 0.05).sees("For 5%, type 5")
    label = "Years that cannot have one"
    tab.expand("Rules for the schedule").fill(label, "1, 2, x4").sees("is not a number")
    field = tab.page.get_by_role("textbox", name=label)
    tab.fill("Discount rate", 5).sees("This is not saved")
    expect(field).to_have_value("1, 2, x4")
    assert "not saved" not in tab.fill(label, "1, 2, 4").text
    assert "For 5%" not in tab.text
