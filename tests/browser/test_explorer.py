"""Contenders, questions, and weights that follow a drag with no server."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

import dmrcs
from dmrcs.core.explain.explorer import SCRIPT, explorer_data
from dmrcs.core.explain.panels import labels_of
from dmrcs.core.plots.mixture import contender_cells
from dmrcs.core.plots.weight_plane import Plane
from support.browser import Tab
from support.tables import maximise_all
from support.weights import lattice

JUDGE = """async ([source, front, weightings]) => {
    const { judge } = await import(URL.createObjectURL(new Blob([source], {type: 'text/javascript'})));
    return weightings.map(weights => judge(JSON.parse(front), weights));
}"""


def following(tab):
    """Everything that has to follow a drag."""
    parts = [".explorer-answer", ".explorer-values", ".explorer-ranking"]
    texts = [tab.page.locator(part).inner_text() for part in parts]
    return [*texts, tab.page.locator(".explorer-marker").get_attribute("style")]


def open_report(tab, result, path):
    result.save_report(path)
    tab.page.goto(path.as_uri())
    expect(tab.page.locator(".explorer-marker")).to_be_attached()
    return tab


def test_questions_settle_the_stockpile(tab):
    tab.open("/Select?example=stockpile").sees("Provisional pick").click(
        "Answer the first question"
    )
    first = tab.page.locator(".question").inner_text()
    assert tab.click("Skip").page.locator(".question").inner_text() != first
    assert tab.click("Undo").page.locator(".question").inner_text() == first
    for _ in range(8):
        if "That settles it" not in tab.answer:
            tab.reply(0)
    assert "That settles it" in tab.answer
    tab.show("Weights").sees("What is pale has been ruled out")
    replayed = dmrcs.example("stockpile").prefer(
        answers=tab.saved.preferences.model_dump()["answers"]
    )
    assert replayed.next_question is None
    assert replayed.to_dict(brief=True)["reasons"][0] == tab.answer
    tab.step("Select").sees("Recommended:").sees("It is firm")


def test_select_asks_when_nothing_is_safe(tab):
    tab.open("/Select?example=warranty").sees("the choice turns on what matters to you")
    for _ in range(4):
        if "No choice yet" in tab.answer:
            tab.reply(0)
    assert "Cheap" in tab.answer


def test_a_drag_is_followed_while_the_server_is_paused_and_saved_afterwards(tab):
    tab.open("/Combine?example=stockpile").move_weight(1, 1)
    box, mouse = tab.sliders.nth(2).bounding_box(), tab.page.mouse
    seen = [following(tab)]
    with tab.server.paused():
        mouse.move(box["x"] + 0.35 * box["width"], box["y"] + box["height"] / 2)
        mouse.down()
        mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=4)
        seen.append(following(tab))
        mouse.up()
        tab.page.locator(".explorer-marker").hover()
        mouse.down()
        area = tab.page.locator(".explorer-overlay").bounding_box()
        mouse.move(area["x"] + area["width"] / 2, area["y"] + 0.15 * area["height"], steps=4)
        seen.append(following(tab))
        mouse.up()
    assert all(len(set(part)) == 3 for part in zip(*seen, strict=True))
    # The server gives the winner a name, and a place among the contenders.
    settled = following(tab.settle())
    assert settled[1::2] == seen[-1][1::2] and "fits your priorities best" in settled[0]
    assert tab.saved.preferences.weights["average_reliability"] > 0.9
    assert following(tab.open(f"/Combine?study={tab.study_id}")) == settled


def test_a_finger_can_tap_the_map_and_drag_the_marker(chromium, server):
    context = chromium.new_context(viewport={"width": 820, "height": 1180}, has_touch=True)
    tab = Tab(chromium, server, context=context).open("/Combine?example=table").show("Weights")
    area = tab.page.locator(".explorer-overlay").bounding_box()

    def at(across, down):
        return {"x": area["x"] + across * area["width"], "y": area["y"] + down * area["height"]}

    tab.page.touchscreen.tap(**at(0.5, 0.2))
    tab.sees("Cedar S fits your priorities")
    devtools = context.new_cdp_session(tab.page)
    path = [
        ("touchStart", [at(0.5, 0.2)]),
        ("touchMove", [at(0.3, 0.6)]),
        ("touchMove", [at(0.12, 0.85)]),
    ]
    for kind, points in [*path, ("touchEnd", [])]:
        devtools.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert tab.sees("Larch HD fits your priorities").saved.preferences.weights["Life (years)"] > 0.8
    context.close()


def test_exchange_rates_curves_and_names(tab):
    tab.open("/Combine?example=table").show("Exchange rates")
    tab.fill("Life, better by 1 year", 2440).click("Use these rates").sees(
        "Give a worth for Energy"
    )
    tab.fill("Energy, better by", 0).click("Use these rates").sees("fits your exchange rates")
    assert tab.saved.preferences.worth == {
        "Price ($)": 1,
        "Life (years)": 2440,
        "Energy (MWh a year)": 0,
    }
    tab.show("Weights").sees("A change of 1 year is worth $2,440 of Price.")
    tab.show("Scoring").expand("Diminishing returns").choose("Criterion", "Life")
    tab.page.get_by_text("The first steps are nearly all").click()
    assert tab.settle().saved.preferences.curves["Life (years)"][1] == (7.75, 0.7)

    tab.open("/Reduce?example=spares").expand("Rename the contenders")
    first = tab.part("label-0").locator("label").inner_text()
    tab.fill(first, "all-rounder").sees("already something called").fill(first, "<b>Lean</b>")
    expect(tab.step("Combine").show("Weights").part("explorer-map")).to_contain_text("<b>Lean</b>")
    expect(tab.page.locator(".explorer-ranking")).to_contain_text("<b>Lean</b>")


def test_a_downloaded_report_explores_offline_and_prints_the_record(tab, tmp_path):
    tab.open("/Combine?example=stockpile").move_weight(1).step("Select")
    (tmp_path / "report.html").write_bytes(tab.download("Decision report"))
    tab.page.goto((tmp_path / "report.html").as_uri())
    record, before = tab.page.locator(".first-page").inner_text(), following(tab)
    assert before[0] in record
    tab.sliders.nth(2).press("End")
    assert all(now != then for now, then in zip(following(tab), before, strict=True))
    assert tab.page.locator(".first-page").inner_text() == record
    tab.page.emulate_media(media="print")
    expect(tab.page.locator(".explorer")).to_be_hidden()
    expect(tab.page.locator(".first-page .main-svg").first).to_be_visible()


def test_the_slice_of_a_map_with_four_criteria_follows_in_the_report(tab, tmp_path):
    result = dmrcs.example("maintenance")
    open_report(tab, result, tmp_path / "report.html").sliders.nth(3).press("End")
    weights = np.array([0.25, 0.25, 0.25, 1]) / 1.75
    decision, plane = result._decision, Plane.through(weights, [0, 1, 2])
    cells = {cell.rows[0]: cell.share for cell in contender_cells(labels_of(decision), plane)}
    tab.page.wait_for_function("Array.isArray(document.getElementById('chart-explorer').data[0].x)")
    patches = tab.page.evaluate(
        "document.getElementById('chart-explorer').data"
        ".filter(trace => trace.meta?.part === 'patch').map(trace => [trace.x, trace.y])"
    )
    areas = [abs(np.dot(x[:-1], y[1:]) - np.dot(x[1:], y[:-1])) / 0.75**0.5 for x, y in patches]
    assert areas == pytest.approx([cells.get(row, 0) for row in decision.contenders], abs=1e-9)


def test_users_text_stays_text_in_the_explorer(tab, tmp_path):
    name, label = "</script><img src=x onerror=alert(1)> $& {name}", "<i>{step}</i>"
    (tmp_path / "options.csv").write_text(f"name,{label},b\n{name},1,0\nother,0,1\n")
    result = dmrcs.decide(tmp_path / "options.csv", maximise=[label, "b"])
    open_report(tab, result, tmp_path / "report.html").sliders.first.press("End")
    assert following(tab)[0] == f"{name} fits your priorities best."
    assert f"is worth 0.5 of {label}." in tab.page.locator(".explorer-sliders").inner_text()
    assert not tab.page.locator(".explorer :is(img, i)").count()


@pytest.mark.parametrize("form", ["additive", "multiplicative"])
def test_the_browser_scores_as_python_does_with_ties_and_zeros(tab, form):
    tab.page.goto(f"{tab.server.url}/_stcore/health")
    ties = 0
    for seed in range(6):
        size = 2 + seed % 3
        values = np.random.default_rng(seed).multinomial(5, np.full(size, 1 / size), 14)
        start, weightings = maximise_all(values, form=form), lattice(size, 4)
        front = explorer_data(start._decision, Plane.through(weightings[0]))["front"]
        ids = np.array(json.loads(front)["names"])
        verdicts = tab.page.evaluate(JUDGE, [SCRIPT, front, weightings.tolist()])
        for weights, recommendation in zip(weightings, verdicts, strict=True):
            result = start.prefer(weights={f"c{i}": w for i, w in enumerate(weights)})
            assert recommendation["scores"] == pytest.approx(
                result.front["score"][ids].tolist(), abs=1e-12
            )
            assert ids[recommendation["winner"]] == result.recommended
            assert ids[recommendation["tied"]].tolist() == result.tied
            ties += len(result.tied)
    assert ties
