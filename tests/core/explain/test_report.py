"""What the report says is a value, which is checked here without any HTML."""

from dataclasses import replace

import pandas as pd
import pytest

import dmrcs
from dmrcs.core.explain.report import report_of
from dmrcs.core.explain.report_html import report_html
from dmrcs.core.study.guest_preferences import GuestPreferences

VANS = pd.DataFrame({"van": ["<A>", "B & C", "D"], "price": [30, 45, 60], "range": [200, 380, 450]})


@pytest.fixture(scope="module")
def vans():
    return dmrcs.decide(VANS, minimise=["price"], maximise=["range"])


def test_a_recorded_choice_and_its_grounds_are_plain_text(vans):
    result = vans.prefer(weights={"price": 3, "range": 1}, choice="<A>", reason="It's <cheap>.")
    report = report_of(result._decision)
    choice = report.choice
    assert (choice.role, choice.name, choice.reason) == ("Our choice", "<A>", "It's <cheap>.")
    assert choice.next_pair is None and report.guest is None
    assert "75%" in report.grounds.priorities[0]
    assert [each.size for each in report.grounds.tables] == ["3 rows"]
    assert report.plan.equals(result.plan())


def test_while_nothing_is_decided_it_asks_for_a_comparison():
    extremes = dmrcs.decide(VANS.iloc[[0, 2]], minimise=["price"], maximise=["range"])
    choice = report_of(extremes._decision).choice
    assert choice.stand_in and list(choice.next_pair.columns[1:]) == ["<A>", "D"]


def test_without_a_trade_off_there_are_no_weights_to_try():
    report = report_of(dmrcs.decide(VANS, maximise=["price", "range"])._decision)
    assert report.explorer is report.choice.trade_off is None
    assert report.sections["What wins under which priorities"] == []


def test_a_guests_report_says_where_the_owner_stands(vans):
    owners = vans.prefer(choice="D")._decision.preferences
    tried = vans.prefer(weights={"price": 1})._decision
    report = report_of(tried, GuestPreferences("Sales", owners))
    assert (report.guest.name, report.guest.owners_stand) == ("Sales", "The owner has chosen D.")
    assert report.choice.name == "<A>"


def test_the_html_shows_the_value_that_it_is_given_and_escapes_it(vans):
    report = report_of(vans._decision)
    html = report_html(replace(report, choice=replace(report.choice, name="<i>Other</i>")))
    assert '<div class="name">&lt;i&gt;Other&lt;/i&gt;</div>' in html
