"""People do not wait for the server between one action and the next, and lose nothing by it."""

import contextlib
import threading

import psutil

PRESS = 100  # milliseconds, as a finger takes


@contextlib.contextmanager
def hurrying(tab):
    with tab.server.paused():
        yield tab.page
        tab.page.wait_for_timeout(500)
    tab.settle()


def type_into(page, label, text):
    """The field keeps the focus, so the next action is what sends its text."""
    page.locator("input, textarea").and_(page.get_by_label(label)).first.fill(str(text))


def pick(page, label, option):
    box = page.get_by_role("combobox", name=label).first
    box.evaluate("box => box.scrollIntoView({block: 'center'})")
    page.wait_for_timeout(400)  # a scroll closes an open list
    box.click()
    page.get_by_role("option", name=option).first.click()


def test_a_page_has_not_settled_while_the_server_owes_it_a_run(tab):
    first = tab.open("/Combine?example=stockpile").page.locator(".question").inner_text()
    server = psutil.Process(tab.server.process.pid)
    server.suspend()
    threading.Timer(3, server.resume).start()
    assert tab.click("Skip").page.locator(".question").inner_text() != first


def test_settings_typed_just_before_leaving_the_page_are_saved(tab):
    tab.open("/Define?example=warranty").expand("Budget and price")
    with hurrying(tab) as page:
        type_into(page, "The question", "In a hurry")
        type_into(page, "Units you expect to sell", 1234)
        type_into(page, "Budget for claims", 5678)
        tab.part("steps").get_by_role("link", name="Measure").click(delay=PRESS)
    study = tab.sees("What do we know").saved
    assert study.question == "In a hurry"
    assert {1234, 5678} <= {
        each for each in study.settings.values() if isinstance(each, float | int)
    }


def test_a_search_uses_the_setting_typed_just_before_it(tab):
    tab.open("/Reduce?example=warranty").expand("Method").fill("Offers to try", 6002)
    with hurrying(tab) as page:
        type_into(page, "Offers to try", 1234)
        page.get_by_role("button", name="Find the best").click(delay=PRESS)
    assert "two criteria at a time" in tab.finish_work().text
    assert 1234 in tab.saved.settings.values()


def test_a_report_holds_the_choice_and_the_reason_given_just_before_it(tab):
    tab.open("/Select?example=table").show("Record and share")
    with tab.page.expect_download() as download, hurrying(tab) as page:
        pick(page, "Your choice", "Larch HD")
        type_into(page, "Why", "It lasts longest.")
        page.get_by_role("button", name="Decision report").click(delay=PRESS)
    report = download.value.path().read_text(encoding="utf-8")
    assert "It lasts longest." in report and '<div class="name">Larch HD<' in report
    assert "This choice is not recorded yet." in report
    assert "Why (this goes in the report)" in tab.text, "The open tab changed."
    for shown in (report, tab.text):
        assert "This choice is a judgement" in shown
        assert "Until it is answered" not in shown and "Which would you rather" not in shown
    with hurrying(tab) as page:
        pick(page, "Your choice", "Cedar S")
        type_into(page, "Why", "It is the cheapest.")
        page.get_by_role("button", name="Record this decision").click(delay=PRESS)
    record = tab.saved.history.record
    assert (record.id, record.reason) == ("Cedar S", "It is the cheapest.")


def test_a_limit_being_typed_outlasts_the_saving_of_the_first(tab):
    tab.open("/Define?example=table").expand("Hard limits")
    with hurrying(tab) as page:
        type_into(page, "At most", 50_000)
        page.keyboard.press("Tab")
        page.keyboard.type("1")
    tab.page.keyboard.type("2")
    limits = tab.press("Enter").saved.preferences.limits.values()
    assert [(each.low, each.high) for each in limits] == [(None, 50_000), (12, None)]
    assert "At most" in tab.step("Reduce").text, "Limits start open once one is set."


def test_a_scenario_holds_what_was_typed_just_before_it_was_added(tab):
    tab.open("/Select?example=refresh").show("What if").expand("Add a scenario")
    tab.choose("Figures that are", "The price of parts")
    tab.choose("Settings that are", "Years of service")
    with hurrying(tab) as page:
        type_into(page, "Its name", "Long and dear")
        type_into(page, "change (%)", 80)
        type_into(page, "Years of service left", 12)
        page.get_by_role("button", name="Add it").click(delay=PRESS)
    ((name, scenario),) = tab.finish_work().saved.preferences.scenarios.items()
    assert name == "Long and dear"
    assert [*scenario.multiply.values(), *scenario.set.values()] == [1.8, 12]


def test_stakeholders_are_added_and_removed_as_the_page_showed_them(tab):
    tab.open("/Combine?example=table").show("Weights").show("Stakeholders")
    tab.fill("Stakeholder's name", "Finance").click("Add with the current weights")
    with hurrying(tab) as page:
        tab.click_map(0.12, 0.15, settle=False)
        type_into(page, "Stakeholder's name", "Plant")
        page.get_by_role("button", name="Add with the current weights").click(delay=PRESS)
    assert tab.saved.preferences.stakeholders["Plant"]["Life (years)"] > 0.7
    with hurrying(tab) as page:
        pick(page, "Stakeholder", "Plant")
        page.get_by_role("button", name="Remove them").click(delay=PRESS)
    assert list(tab.saved.preferences.stakeholders) == ["Finance"]


def test_columns_picked_in_quick_succession_are_all_kept(tab):
    tab.start_own("table").upload("options", "a.csv", "Van,Price,Range,Seats\na,1,2,5\nb,2,3,4\n")
    with hurrying(tab) as page:
        for column, goal in (("Price", "Less"), ("Range", "More"), ("Seats", "More")):
            pick(page, column, goal)
    assert "on Price, Range and Seats" in tab.step("Measure").answer
