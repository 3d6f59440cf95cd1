"""At 390 pixels and by touch: columns stack, words stay whole, and only a table scrolls sideways."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import dmrcs
from dmrcs.core.model import ASSETS
from dmrcs.core.study.archive import from_archive
from dmrcs.core.study.store import Store
from support.browser import STEPS, layout_faults

EXAMPLES = sorted(path.stem for path in (ASSETS / "examples").glob("*.dmrcs"))


@pytest.fixture(scope="module")
def report_file(phone_profile, tmp_path_factory):
    """One address for every report, with a tab left on it, keeps their Plotly compiled."""
    path = tmp_path_factory.mktemp("phone") / "report.html"
    path.touch()
    phone_profile.new_page().goto(path.as_uri())
    return path


def opened_report(phone, path):
    path.write_bytes(phone.download("Decision report"))
    phone.page.goto(path.as_uri())
    return phone.page


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_step_and_the_report_fit(phone, name, report_file):
    """The report holds the charts that the steps keep in tabs, laid out by the same code."""
    assert layout_faults(phone.open(f"/Define?example={name}").page) == []
    for step in STEPS[1:]:
        assert layout_faults(phone.step(step).page) == [], step
    report = opened_report(phone, report_file)
    assert report.evaluate("document.documentElement.clientWidth") == 390
    assert report.locator(".js-plotly-plot").count() > 4
    assert layout_faults(report) == []


@pytest.mark.parametrize("step", ["Define", "Combine", "Select"])
def test_every_tab_and_expander_opens_at_a_tap_and_fits(phone, step):
    phone.open(f"/{step}?example=table")
    faults = {view: layout_faults(phone.page) for view in phone.views()}
    assert len(faults) > 4 and not any(faults.values()), faults


def test_from_a_file_on_home_to_a_choice(phone):
    vans = "Van,Purchase price,Range\nAlder,10,100\nBirch,20,300\nCedar,30,320\n"
    phone.open().upload(None, "the vans that we looked at in the spring.csv", vans)
    assert layout_faults(phone.sees("Best fit").page) == []
    phone.click("Any table of options").sees("What are we deciding")
    phone.fill("The question", "Which van should the northern depot buy for its longest rounds?")
    for column, goal in (("Purchase price", "Less"), ("Range", "More")):
        box = phone.page.get_by_role("combobox", name=column).first
        box.evaluate("box => box.scrollIntoView({block: 'center'})")
        phone.settle().hit(box).hit(phone.page.get_by_role("option", name=goal).first)
    assert layout_faults(phone.page) == []
    phone.step("Combine").reply(0).step("Select")
    assert layout_faults(phone.page) == [] and phone.saved.preferences.pairwise_comparisons
    phone.open().click("Manage")
    assert layout_faults(phone.page) == []


def test_a_tap_on_a_download_takes_the_reason_that_is_still_being_typed(phone):
    phone.open("/Select?example=table").show("Record and share")
    for amount in ("71,000", "74,000", "76,000"):
        phone.hit(phone.page.get_by_label("Why")).type(f"It saves {amount}.")
        assert f"It saves {amount}.".encode() in phone.download("Decision report")
        phone.settle()


def test_weights_are_set_by_touch_and_a_swipe_over_a_chart_scrolls(phone):
    def point(element, across, down=0.5):
        element.evaluate("e => e.scrollIntoView({block: 'center'})")
        box = element.bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def shares():
        weights = phone.saved.preferences.weights.values()
        return [weight / sum(weights) for weight in weights]

    def scrolls(element):
        (x, y), main = point(element, 0.6), phone.page.get_by_test_id("stMain")
        before = main.evaluate("e => e.scrollTop")
        phone.swipe((x, y), (x, y + 120))
        return main.evaluate("e => e.scrollTop") < before - 50

    phone.open("/Combine?example=table").show("Weights")
    area, marker = (phone.page.locator(f".explorer-{part}") for part in ("overlay", "marker"))
    phone.page.touchscreen.tap(*point(area, 0.12, 0.85))
    assert "Larch HD fits your priorities" in phone.settle().answer and shares()[1] > 0.8
    phone.swipe(point(marker, 0.5), (point(marker, 0.5)[0] + 250, point(marker, 0.5)[1]))
    assert shares()[2] > 0.7
    before = shares()
    assert scrolls(area) and shares() == before
    phone.swipe(point(phone.sliders.first, 0.05), point(phone.sliders.first, 0.98))
    assert shares()[0] > 0.45
    assert scrolls(phone.step("Reduce").page.locator(".nsewdrag").first)


def test_the_measure_sees_each_kind_of_fault(phone):
    phone.page.set_content("""<meta name="viewport" content="width=device-width">
        <p style="width: 2em; overflow-wrap: anywhere">Reliability</p>
        <div style="overflow-x: auto; white-space: nowrap">Tabs<span style="margin: 500px"></span></div>
        <div class="grid" style="overflow-x: auto"><p style="width: 900px">A table may</p></div>
        <div data-testid="stColumn" style="width: 90px">Thin</div>
        <div class="js-plotly-plot" id="map"><svg class="main-svg" width="200" height="99">
        <text x="9" y="20">Cost</text><text x="20" y="22">Life</text><text x="190" y="60">Risk</text></svg></div>""")
    assert set(layout_faults(phone.page)) >= {
        '"Reliability" is broken',
        '"Tabs" scrolls sideways',
        '"Thin" is in a column that does not stack',
        'map: "Life" prints over "Cost"',
        'map: "Risk" is clipped',
    }
    assert not any("table" in fault for fault in layout_faults(phone.page))


def test_a_guest_with_long_names_many_criteria_and_close_stakeholders(phone, report_file, tmp_path):
    goals = [
        "Total cost of ownership over ten years (EUR)",
        "Maintainability",
        "Unavailability (%)",
    ]
    goals += ["Environmental footprint (tonnes)", "Commissioning time (weeks)"]
    makers = ["Hindersmann Pumpenfabrik", "Northumberland Hydraulics", "Transcontinental", "Oy"]
    names = [f"{maker} series {size}00" for maker in makers for size in (1, 2, 3)]
    values = np.random.default_rng(3).uniform(1, 9, (12, 5)).round(1) * [1e5, 1, 1, 10, 1]
    table = pd.DataFrame(values, columns=goals).assign(Pump=names)[["Pump", *goals]]
    dmrcs.decide(table, minimise=goals).save(tmp_path / "pumps.dmrcs")
    people = {
        f"{who} department": dict(zip(goals, [9, 1 + place / 9, 1, 0.5, 0.5], strict=True))
        for place, who in enumerate(["Procurement", "Maintenance", "Finance"])
    }
    study = from_archive((tmp_path / "pumps.dmrcs").read_bytes(), "").preferring(
        stakeholders=people
    )
    store = Store(phone.server.home / "studies")
    phone.open(f"/Define?link={store.share(store.create(study, ''))}")
    faults = layout_faults(phone.page)
    for step in STEPS[1:]:
        faults += layout_faults(phone.step(step).page)
    faults += layout_faults(opened_report(phone, report_file))
    assert not faults, "\n".join(faults)


def test_fields_that_load_after_the_screen_is_known_show_the_study(phone):
    """Telling the server the width costs a run, which can overtake the fields' code."""
    held, page = [], phone.page
    page.set_viewport_size({"width": 1280, "height": 844})
    page.route(re.compile(r"/(NumberInput|Radio)\.[^/]*js$"), lambda route: held.append(route))
    page.goto(f"{phone.server.url}/Define?example=spares-turbines", wait_until="commit")
    page.get_by_text("What matters", exact=True).wait_for()
    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_timeout(2000)
    assert held
    page.unroute_all(behavior="ignoreErrors")
    phone.settle()
    expect(page.get_by_role("spinbutton", name="Service life (years)")).to_have_value("10")
    expect(page.get_by_role("spinbutton", name="Budget", exact=True)).to_have_value("1200000")
    expect(page.get_by_role("radio", name="The whole cost")).to_be_checked()
