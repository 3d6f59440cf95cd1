"""Records in each form that people keep, and what is refused or asked."""

import numpy as np
import pytest

import dmrcs
from dmrcs.core.base.errors import AmbiguousInput
from dmrcs.core.life.empirical import mean_failures
from support import synthetic
from support.command import dmrcs as command
from support.command import dmrcs_json
from support.lives import records_of, table_of

LOG = """Asset,Part,Date,Action,Hours
P1,Seal,2020-01-01,Installed,2
P1,Seal,2020-01-11,Breakdown,3
P1,Seal,2020-01-11,Installed,1
P1,Seal,2020-01-15,Planned inspection,1
P1,seal,2020-01-31,PM replacement,1
P2,Seal,2020-01-05,Failure,1
P2,Seal,2020-01-25,"Inspected, no fault found",1
P2,Belt,2020-01-02,Installed,1
P2,Belt,2020-01-09,Failed,1
P2,Belt,2020-01-09,Decommissioned,1
"""


def lives(records):
    ends = np.where(records.failed, "failed", np.where(records.running, "running", "removed"))
    return sorted(zip(records.after.tolist(), ends.tolist(), strict=True))


@pytest.mark.parametrize(
    ("header", "failed", "alive"),
    [
        ("status", "Failed", "Suspended"),
        ("Status", "F", "S"),
        ("state", "failure", "still running"),
        ("event", "1", "0"),
        ("Failed?", "yes", "no"),
        ("failed", "x", ""),
        ("failure", "TRUE", "FALSE"),
        ("censored", "0", "1"),
        ("status (1=censored)", "0", "1"),
        ("status (2 = failed)", "2", "1"),
        ("status", "uncensored", "right-censored"),
        ("outcome", "failed", "not failed"),
    ],
)
def test_a_status_in_its_usual_spellings(header, failed, alive):
    records = records_of(f"time,{header}\n5,{failed}\n9,{alive}\n")
    assert lives(records) == [(5, "failed"), (9, "running")]


@pytest.mark.parametrize("header", ["status", "cens", "censor"])
def test_ones_and_zeros_under_a_neutral_header_are_a_question(header):
    text = f"time,{header}\n5,1\n9,0\n"
    with pytest.raises(AmbiguousInput) as raised:
        records_of(text)
    assert (raised.value.key, list(raised.value.choices)) == ("failed_value", ["0", "1"])
    assert lives(records_of(text, failed_value="0")) == [(5, "running"), (9, "failed")]


def test_an_unknown_status_is_asked_about_by_its_rows():
    text = "time,status\n5,failed\n9,Swapped\n7,running\n8,swapped\n"
    with pytest.raises(AmbiguousInput, match="'Swapped' is not a known status") as raised:
        records_of(text)
    assert (raised.value.key, raised.value.row) == ("events.swapped", 3)
    assert lives(records_of(text, events={"swapped": "planned"}))[2:] == [
        (8, "removed"),
        (9, "removed"),
    ]


def test_dates_with_an_as_of_date_and_a_start_of_records():
    text = "id,installed,failed\nA,2020-01-01,2020-03-01\nB,2020-02-01,\n"
    records = records_of(text, as_of="2020-04-01", records_began="2020-01-11")
    assert lives(records) == [(60, "failed"), (60, "running")]
    assert (records.entry.tolist(), records.unit) == ([10, 0], "days")
    assert "aged to 2020-03-01, the last date" in table_of(text).notes[-1]


def test_ages_in_different_units_are_converted():
    records = records_of("time (days),status,entry (hours)\n5,F,48\n9,S,0\n")
    assert (records.entry.tolist(), records.unit) == ([2, 0], "days")


def test_a_log_becomes_lives():
    table = table_of(LOG, as_of="2020-02-10")
    records = records_of(LOG, as_of="2020-02-10")
    assert records.names == ("Seal", "Belt")
    assert lives(records.only(0)) == [
        (10, "failed"),
        (10, "running"),
        (20, "removed"),
        (36, "running"),
    ]
    assert lives(records.only(1)) == [(7, "failed")]
    assert "1 life began before the log did" in str(table.notes)
    assert "nothing was read from column 'Hours'" in str(table.notes)


def test_a_log_of_running_totals_gives_the_mean_number_of_failures():
    text = "id,time,event\nA,3,1\nA,8,1\nA,8,1\nA,10,0\nB,5,0\n"
    with pytest.raises(AmbiguousInput, match="several rows"):
        records_of(text)
    assert lives(records_of(text, times="clock")) == [
        (2, "running"),
        (3, "failed"),
        (5, "failed"),
        (5, "running"),
    ]
    assert records_of(text, times="lives").failures == 3
    assert np.column_stack(mean_failures(records_of(text, times="clock"))).tolist() == [
        [3, 0.5],
        [8, 2.5],
    ]


def test_inspections_of_one_population():
    text = "days,fail\n10,3\n20,0\n30,4\n"
    with pytest.raises(dmrcs.InputError, match="population"):
        records_of(text)
    records = records_of(text, population=12)
    assert [records.after.tolist(), records.count.tolist()] == [[0, 20, 30], [3, 4, 5]]
    with pytest.raises(dmrcs.InputError, match="row 4: more have failed"):
        records_of(text, population=5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status\n5,F\n-2,S\n", "row 3.*at least 0"),
        ("time,status,entry\n5,F,1\n4,S,6\n", "row 3.*after its life had ended"),
        ("time,status\n5,F\n4,\n", "row 3.*no status"),
        ("after,before\n5,7\n4,3\n", "row 3.*before it was last seen"),
        (
            "installed,failed\n2020-01-01,\n2020-05-01,2020-04-01\n",
            "row 3.*before it was installed",
        ),
        ("part,time\nA,5\n,4\nA,3\n", "row 3.*group is empty"),
        ("asset,date,action\nA,2020-01-01,Failed\nA,,Failed\n", "row 3.*no date"),
        ("part,status\nA,F\n", "no column of ages or dates"),
    ],
)
def test_bad_records_are_refused_by_their_rows(text, message):
    with pytest.raises(dmrcs.InputError, match=message):
        records_of(text)


def test_the_generators_truth_is_recovered():
    log = dmrcs.life(synthetic.pump_log(2, pumps=[f"Pump {n}" for n in range(150)]))
    for group in log["groups"]:
        shape, weeks, *_ = synthetic.PUMP_PARTS[group["name"]]
        assert group["estimate"] == pytest.approx({"shape": shape, "scale": 7 * weeks}, rel=0.12)
    reading = {"as_of": "2026-12-31", "records_began": "2005-01-01"}
    (group,) = dmrcs.life(synthetic.transformer_register(2, 20_000), reading=reading)["groups"]
    assert group["estimate"] == pytest.approx({"shape": 4, "scale": 52 * 365.25}, rel=0.03)


def test_the_command(tmp_path):
    (path := tmp_path / "r.csv").write_text("t,status,kind,lot\n4,1,a,2\n6,1,a,1\n10,0,a,3\n")
    flags = ["life", path, "--time", "t", "--group", "kind", "--count", "lot"]
    asked = command(*flags)
    assert (asked.returncode, "--failed-value '1'" in asked.stderr) == (2, True)
    flags += ["--failed-value", 1, "--distribution", "exponential", "--forecast", 5]
    (group,) = dmrcs_json(*flags)["groups"]
    assert (group["name"], group["units"], group["failures"]) == ("a", 6, 3)
    assert group["forecast"] == pytest.approx(3 * (1 - np.exp(-5 * 3 / 44)))
    assert "scale 14.6667" in command(*flags).stdout
