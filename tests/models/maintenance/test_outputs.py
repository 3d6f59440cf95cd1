import datetime

import numpy as np
import pytest

from dmrcs.core.front.alternatives import Alternatives
from dmrcs.core.jobs.run import Run
from dmrcs.models.examples import saved_example
from dmrcs.models.maintenance import MODEL
from dmrcs.models.maintenance.calendar_file import calendar
from support.command import dmrcs_json
from support.models.maintenance import part, random_parts, workshop

AWKWARD = "<b>Pump</b>, north; é\\" + "é" * 60 + "\nEND:VEVENT"


def case(**settings):
    shop = workshop([part(AWKWARD), part("007")], horizon=6, blackouts=[(4, 5)], **settings)
    return shop, shop.pack(np.array([[0, 1, 0, 0, 0, 0], [1, 1, 0, 0, 0, 0]], dtype=np.uint8))


def charts(shop, row):
    chosen = Alternatives.numbered(MODEL.criteria(shop.settings), np.zeros((1, 4)), row[None])
    return [panel.figure for panel in MODEL.choice_panels(shop, None, chosen)]


def test_the_plan_lists_each_job_with_its_dates():
    shop, row = case(start_date=datetime.date(2028, 1, 31), period_length="months")
    assert MODEL.decision(shop, row) == {AWKWARD: [2], "007": [1, 2]}
    assert MODEL.describe(shop, row) == "3 services in 2 of the 6 months"
    assert MODEL.plan(shop, None, row)["From"][0] == datetime.date(2028, 1, 31)
    assert MODEL.plan(shop, None, row).astype(
        {"From": str, "Done by": str}
    ).to_numpy().tolist() == [
        [1, "2028-01-31", "2028-02-28", "007", 5, 100],
        [2, "2028-02-29", "2028-03-30", AWKWARD, 10, 100],
        [2, "2028-02-29", "2028-03-30", "007", 5, 100],
    ]


def test_the_calendar_is_folded_and_escaped():
    shop, row = case(start_date=datetime.date(2027, 1, 4))
    (download,) = MODEL.downloads(shop, None, row)
    assert all(len(line) <= 75 and line.decode() for line in download.content.split(b"\r\n")[:-1])
    lines = download.content.decode().replace("\r\n ", "").splitlines()
    assert lines.count("BEGIN:VEVENT") == lines.count("END:VEVENT") == 2
    assert len({line for line in lines if line.startswith("UID")}) == 2
    assert [line[-8:] for line in lines if line.startswith("DTSTART")] == ["20270110", "20270117"]
    name = r"<b>Pump</b>\, north\; é\\" + "é" * 60 + r"\nEND:VEVENT"
    assert f"SUMMARY:Service {name} and 007" in lines


def test_a_revised_calendar_replaces_the_events_of_the_last():
    def fields(key, parts, schedule, minute=0, start=datetime.date(2027, 1, 4), **settings):
        shop = workshop([part(name) for name in parts], horizon=6, start_date=start, **settings)
        row = shop.pack(np.array(schedule, dtype=np.uint8))
        lines = calendar(shop, row, datetime.datetime(2027, 1, 1, 9, minute, tzinfo=datetime.UTC))
        return [line.split(":")[1] for line in lines.decode().splitlines() if line.startswith(key)]

    first, moved = [[0, 1, 0, 0, 0, 0], [1, 1, 0, 0, 0, 0]], [[0, 0, 1, 0, 0, 1], [0] * 6]
    uids = fields("UID", "ab", first)
    assert fields("UID", "ba", moved, blackouts=[(4, 5)]) == uids
    assert fields("DTSTART", "ba", moved) == ["20270124", "20270214"]
    assert int(fields("SEQUENCE", "ba", moved, 1)[0]) > int(fields("SEQUENCE", "ab", first)[0])
    # Another workshop, or next year's plan, must not overwrite this one.
    others = fields("UID", "cd", first) + fields(
        "UID", "ab", first, start=datetime.date(2028, 1, 3)
    )
    assert not set(others) & set(uids)


def test_without_a_start_date_there_are_no_dates():
    shop, row = case()
    assert not MODEL.downloads(shop, None, row)
    assert "From" not in MODEL.plan(shop, None, row)


def test_the_charts_show_jobs_blackouts_risk_and_load():
    gantt, risk, load = charts(*case(max_risk=0.4))
    assert list(gantt.data[0].x) == [2, 1, 2]
    assert [(shape.x0, shape.x1) for shape in gantt.layout.shapes] == [(3.5, 5.5)]
    assert "<b>" not in "".join([*gantt.layout.yaxis.ticktext, *gantt.data[0].hovertext])
    assert list(risk.data[0].y) == pytest.approx([5, 7.5, 5, 10, 15, 20])
    assert list(risk.data[1].y) == [40, 40]
    assert list(load.data[0].y) == [1, 2, 0, 0, 0, 0]


def test_a_large_gantt_chart_groups_components_and_loses_no_job():
    shop = workshop(random_parts(1000, seed=1), horizon=200)
    schedule = np.random.default_rng(1).random(shop.size) < 0.1
    jobs = charts(shop, shop.pack(schedule))[0].data[0].z
    assert jobs.shape == (25, 200)
    assert np.nansum(jobs) == schedule.sum()


def test_measure_says_when_the_ceiling_is_out_of_reach():
    shop, _ = case(max_risk=0.1)
    evidence = MODEL.measure(shop, Run())
    assert "blackouts bind" in MODEL.findings(shop, evidence)
    assert all(
        "ceiling" in " ".join(rules) for rules in MODEL.baselines(shop, evidence).broken_rules
    )


def test_the_example_keeps_its_blackouts_and_beats_a_simple_rule():
    result = dmrcs_json("run", saved_example("maintenance"))
    names = [criterion["name"] for criterion in result["criteria"]]
    assert names == ["cost", "slots_used", "peak_risk", "reactive_repairs"]
    for one in result["front"]:
        periods = [period for own in one["decision"].values() for period in own]
        assert len(set(periods)) == one["values"]["slots_used"]
        assert not set(periods) & {29, 30, 31, 32, 51, 52, 53, 81, 82, 83, 84}
    rule = result["details"]["baselines"]["risk_threshold"]["values"]
    assert any(all(one["values"][n] < rule[n] for n in names) for one in result["front"])
