"""A manager who wants the middle, reads no jargon, and loses nothing that was typed."""

import re

import pytest

from dmrcs.models import BUILT_IN, get_model
from support.browser import layout_faults

HOME = ["-".join(filter(None, [name, get_model(name).featured_example])) for name in BUILT_IN]
JARGON = re.compile(
    r"\bscor(e|es|ed)\b|\bweight(s|ing|ings)?\b|\bfront\b|fine-tun|\b1 years|(Plan|Offer|Schedule) \d",
    re.IGNORECASE,
)
# Tabs and buttons may name what is one click away.
FIRST_SCREEN = """() => [...document.querySelectorAll('[data-testid=stMain] :is(p, td, th, .answer, .card, .figures)')]
    .filter(e => e.checkVisibility() && e.getBoundingClientRect().top < innerHeight && !e.closest('[role=tab]'))
    .map(e => e.innerText).join(' ')"""


def test_questions_alone_reach_the_balanced_flares_plan_on_a_phone(phone):
    def value(side):
        """Diminishing returns on both, between the ends of what is on offer."""
        rows = phone.page.locator(".question tbody tr")
        cells = [rows.nth(at).locator("td").nth(1 + side).inner_text() for at in range(2)]
        worst_year, reserve = (float(each.partition("%")[0]) for each in cells)
        return ((worst_year - 88) / 4.9) ** 0.5 + ((reserve - 73.2) / 17.5) ** 0.5

    assert "All-rounder" in phone.open("/Reduce?example=stockpile-flares").text
    phone.step("Combine")
    for _ in range(5):
        if "That settles it" not in phone.answer:
            assert layout_faults(phone.page) == []
            phone.reply(int(value(1) > value(0)))
    assert re.fullmatch("That settles it.*“All-rounder”.", phone.answer)
    shown = re.findall(r"[\d.]+%", phone.page.locator(".figures").inner_text())
    assert phone.step("Select").answer.startswith("Recommended: All-rounder")
    own = phone.page.locator(".gains tbody tr").first.inner_text()
    assert re.findall(r"[\d.]+%", own) == shown == ["90.5%", "82%"]
    assert layout_faults(phone.page) == []


@pytest.mark.parametrize("name", HOME)
def test_no_first_screen_needs_an_analysts_words(tab, name):
    tab.open(f"/Reduce?example={name}")
    screens = [tab.page.evaluate(FIRST_SCREEN)]
    screens += [tab.step(step).page.evaluate(FIRST_SCREEN) for step in ("Select", "Combine")]
    screens.append(tab.reply(0).page.evaluate(FIRST_SCREEN))
    assert all(len(each) > 200 for each in screens)
    assert [found[0] for each in screens if (found := JARGON.search(each))] == []


def test_a_safer_plan_is_one_click_away(tab):
    tab.open("/Combine?example=stockpile-flares").click_map(0.9, 0.5)
    tab.sees("keeps to the lowest acceptable reliability is only").click("Look at")
    assert tab.sees("how sure are we").answer.startswith("Chosen: ")
    assert "is only" not in tab.text and "reliability is 90%" in tab.text


def test_typed_rates_keep_their_digits_and_outlast_every_button(tab):
    def rates():
        preferences = tab.saved.preferences
        return preferences.worth and preferences.worth["Life (years)"]

    tab.open("/Combine?example=table").show("Exchange rates")
    tab.fill("Life, better by", 2345).fill("Energy, better by", 500).click("Use these rates")
    assert tab.page.get_by_label("Life, better by").input_value() == "2345"
    assert tab.fill("Energy, better by", 510).click("Use these rates") and rates() == 2345
    tab.show("Questions")
    for button in ("Skip", "Undo", "Skip", "Start again"):
        assert tab.click(button) and rates() == 2345
    assert tab.reply(0) and rates() is None
    assert tab.show("Exchange rates").page.get_by_label("Life, better by").input_value() == "2345"
    assert tab.show("Questions").click("Undo") and rates() == 2345
    assert tab.move_weight(0) and rates() is None
    assert tab.show("Exchange rates").click("Bring back the rates") and rates() == 2345


def test_a_name_that_is_in_use_is_refused(tab):
    tab.open("/Combine?example=refresh").move_weight(0).show("Stakeholders")
    tab.fill("Stakeholder's name", "Finance").click("Add with the current")
    first = tab.saved.preferences.stakeholders
    tab.move_weight(1).fill("Stakeholder's name", "finance ").click("Add with the current")
    assert "already a stakeholder called Finance" in tab.text
    assert tab.saved.preferences.stakeholders == first

    tab.step("Reduce").expand("Rename the contenders")
    for name in ("fewest  refreshes", "Schedule 3"):
        tab.part("label-0").locator("input").fill(name)
        assert "There is already something called" in tab.press("Enter").text
    assert tab.saved.preferences.labels == {}

    tab.step("Select").show("What if").finish_work().expand("Add a scenario")
    tab.choose("Figures that are higher or lower", "The cost of a refresh")
    assert (
        "already a scenario called As it is"
        in tab.fill("Its name", "as it is").click("Add it").text
    )


def test_the_ways_can_be_switched_at_will_and_a_half_typed_rate_stays(tab):
    tab.open("/Combine?example=table").show("Exchange rates").fill("Life, better by", 1234)
    for way in ("Weights", "Exchange rates", "Questions", "Weights", "Exchange rates") * 2:
        tab.show(way)
    assert tab.page.get_by_label("Life, better by").input_value() == "1234"
    assert tab.show("Weights").sliders.count() == 3
