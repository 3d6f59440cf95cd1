"""The second visit: a recorded decision through new data, new settings, reloads and other tabs."""

import io

import pandas as pd
from playwright.sync_api import expect

from dmrcs.core.study.archive import to_archive
from support.browser import layout_faults
from support.vans import VANS, decided

REASON = "Agreed <b>at</b> the *review*"


def with_record(tab, folder):
    saved = to_archive(decided(folder)._decision.inputs.study)
    return tab.open().upload(None, "vans.dmrcs", saved).sees("Chosen: Middle")


def again(tab, step="Select"):
    return tab.open(f"/{step}?study={tab.study_id}")


def test_a_decision_outlasts_a_new_table_a_reload_and_a_new_setting(tab):
    tab.open("/Select?example=refresh").record(REASON)
    then, approved = tab.saved.history.record, tab.download("Plan as CSV")
    parts = pd.read_csv(io.BytesIO(tab.saved.tables["parts"].blob.content))

    tab.expand("Update with new data").upload("update", "next.csv", parts[1:].to_csv(index=False))
    tab.sees("next.csv will replace the table").sees("1 row removed")
    assert len(tab.saved.history.revisions) == 1
    tab.click("Update the study").sees("What changed")
    assert "The decision" in tab.show("The plan").answer and parts.iloc[0, 0] in tab.text
    assert REASON in again(tab).sees("What changed").text

    tab.step("Define").fill("Cost of one refresh", 900_000).step("Select")
    tab.sees("It is not yet known whether the decision stands")
    assert REASON in again(tab).text
    assert tab.download("Plan as recorded") == approved
    assert b"the *review*" in tab.download("Decision report as recorded")
    tab.click("Search again").sees("The decision does not stand").sees("1 earlier update")

    history = tab.saved.history
    assert history.decisions == (then,) and len(history.revisions) == 3
    assert history.revisions[-1].check.values["expected_cost"] > then.values["expected_cost"]
    tab.show("History").sees("Decision 1 did not stand")
    expect(tab.page.get_by_test_id("stPlotlyChart")).to_have_count(1)
    assert not layout_faults(tab.page)

    # The advice can be followed, and the first reason does not go with it.
    tab.click("Look at")
    expect(tab.page.get_by_label("Why")).to_have_value("")
    tab.click("Record this decision").sees("Say why first")
    tab.record("Refreshes are dear now")
    assert [each.reason for each in tab.saved.history.decisions] == [
        REASON,
        "Refreshes are dear now",
    ]
    assert "does not stand" not in tab.answer


def test_a_tab_that_is_out_of_date_undoes_nothing_and_reports_what_is_recorded(
    new_tab, server, tmp_path
):
    one = with_record(new_tab(server), tmp_path)
    two = new_tab(server).open(f"/Select?study={one.study_id}")
    two.show("Record and share").choose("Your choice", "Cheap").fill("Why", "Out of date")
    one.record("Range matters now", "Far")
    report = two.download("Decision report").decode()
    assert "Range matters now" in report and "Out of date" not in report
    two.click("Record this decision").sees("A decision was recorded in another tab")
    assert "Chosen: Far" in two.answer
    assert [each.id for each in one.saved.history.decisions] == ["Middle", "Far"]


def test_a_typed_reason_stays_with_its_plan(tab):
    def typed():
        return tab.page.get_by_label("Why").input_value()

    tab.open("/Select?example=table").show("Record and share").fill("Why", "It lasts")
    tab.choose("Your choice", "Larch HD").show("The plan").show("Record and share")
    assert typed() == "It lasts"
    assert b"It lasts" not in tab.choose("Your choice", "Cedar S").download("Decision report")
    assert typed() == ""
    tab.choose("Your choice", "Larch HD")
    assert typed() == "It lasts"


def test_appended_rows_can_unseat_a_decision_and_be_undone(tab, tmp_path):
    before = with_record(tab, tmp_path).saved
    more = VANS.splitlines()[0] + "\nNew,110,390\n"
    tab.expand("Update with new data").upload("update", "more.csv", more)
    tab.sees("more.csv will extend the table").click("Update the study")
    assert "switch to New" in tab.sees("The decision does not stand").answer
    again(tab).click("Undo this update").sees("Chosen: Middle")
    assert "does not stand" not in tab.answer
    assert (tab.saved.tables, tab.saved.preferences) == (before.tables, before.preferences)
    tab.show("History").choose("Decision or revision", "Revision 2").click("Open it as a copy")
    tab.sees("The decision does not stand")


def test_the_form_still_holds_the_recorded_plan_after_an_update_hid_it(tab):
    tab.open("/Select?example=refresh").record(REASON)
    header, *rows = tab.saved.tables["parts"].blob.content.decode().splitlines()
    tab.expand("Update with new data").upload(
        "update", "next.csv", "\n".join([header, *rows[::-1]])
    )
    tab.click("Update the study").sees("The decision stands")
    assert "The decision stands" in tab.show("History").answer


def test_a_reason_is_given_back_if_the_study_changed_under_it(new_tab, server, tmp_path):
    one = with_record(new_tab(server), tmp_path)
    two = new_tab(server).open(f"/Select?study={one.study_id}").show("Record and share")
    one.expand("Update with new data").upload("update", "new.csv", VANS.replace("350", "360"))
    one.click("Update the study").sees("The decision stands")
    two.fill("Why", "Still the best").sees("Your reason was: Still the best")
    two.click("Record this decision").sees("Nothing was recorded")
    assert len(two.saved.history.decisions) == 1
