"""Logs with the flaws of real ones. The fits of 150 assets are held against the truth."""

import io

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs.core.life.empirical import mean_failures
from support.exports import END, SPAN, START, dates, log
from support.lives import records_of, table_of

AS_OF = f"{END:%Y-%m-%d}"
HEAD = "asset,part,date,status\n"


def orders(rows, **more):
    kinds = np.where(rows["planned"], "Preventive", "Breakdown")
    return pd.DataFrame(
        {"asset": rows["asset"], "part": "Seal", "day": rows["day"], "status": kinds}
    ).assign(**more)


def some(rows, rng, share, low, high):
    picked = rows[~rows["planned"] & (rng.random(len(rows)) < share)]
    picked = picked.assign(day=picked["day"] + rng.uniform(low, high, len(picked)))
    return picked[picked["day"] < SPAN]


def cancelled(rows, rng):
    return pd.concat(
        [
            orders(rows, progress="Closed"),
            orders(some(rows, rng, 0.25, 0, 200), progress="Cancelled"),
        ]
    )


def still_open(rows, rng):
    waiting = orders(rows.drop_duplicates("asset"), progress="Open", day=np.nan)
    return pd.concat([orders(rows, progress="Closed"), waiting])


def inspections(rows, rng):
    return pd.concat(
        [orders(rows), orders(some(rows, rng, 0.6, 20, 200), status="Check for leaks")]
    )


def follow_ups(rows, rng):
    return pd.concat([orders(rows), orders(some(rows, rng, 0.2, 0.1, 1.5))])


def slow_follow_ups(rows, rng):
    return pd.concat([orders(rows), orders(some(rows, rng, 0.2, 0.1, 4.5))])


def old_installations(rows, rng):
    return orders(rows, installed=dates(rows["installed"]).to_numpy())


def retirements(rows, rng):
    ends = pd.Series(rng.uniform(0.3, 1.6, 150) * SPAN, rows["asset"].unique())
    gone = pd.DataFrame({"asset": ends.index, "part": "Pump", "day": ends, "status": "Scrapped"})
    return pd.concat(
        [orders(rows[rows["day"] < rows["asset"].map(ends)]), gone[gone["day"] < SPAN]]
    )


def job_dates(rows, rng):
    return orders(
        rows, **{"End date": dates(np.minimum(rows["day"] + rng.integers(0, 4, len(rows)), SPAN))}
    )


FLAWS = [
    cancelled,
    still_open,
    inspections,
    follow_ups,
    slow_follow_ups,
    old_installations,
    retirements,
    job_dates,
]


@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("shape", [1.3, 3.0])
def test_the_truth_is_recovered_from_a_flawed_log(flaw, shape):
    rows = log(4, 150, shape, 250, 9_999 if shape < 2 else 330, installed=(-5_000, -100)).rows
    frame = flaw(rows, np.random.default_rng(4))
    when = dates(frame.pop("day").to_numpy(), "%Y-%m-%d %H:%M").to_numpy()
    frame["Start date" if flaw is job_dates else "date"] = when
    (group,) = dmrcs.life(frame.reset_index(drop=True), reading={"as_of": AS_OF})["groups"]
    assert group["estimate"]["scale"] == pytest.approx(250, rel=0.05)
    assert group["estimate"]["shape"] == pytest.approx(shape, rel=0.15)


@pytest.mark.parametrize("shape", [0.5, 0.8, 1.0])
def test_short_lives_that_are_real_are_not_taken_for_follow_ups(shape):
    made = log(5, 150, shape, 250, 9_999)
    frame = orders(made.rows, date=dates(made.rows["day"])).drop(columns="day")
    (group,) = dmrcs.life(frame, reading={"as_of": AS_OF})["groups"]
    assert tuple(group["estimate"].values()) == pytest.approx(made.truth, rel=1e-3)


def test_a_follow_up_can_be_told_to_be_a_failure():
    days = ["2020-01-01", "2021-01-10 08:00", "2021-01-10 14:00", "2021-12-01", "2023-01-20"]
    text = HEAD + "".join(f"P1,Seal,{day},Breakdown\n" for day in days)
    assert [records_of(text, follow_up_days=each).failures for each in (None, 0)] == [3, 4]
    assert "1 row that followed up a breakdown" in table_of(text).understood


def test_an_installation_just_before_the_records_began_starts_a_life_and_an_old_one_does_not():
    rows = [("A", "2005-01-01"), ("B", "2019-12-22")]
    days = ["2020-06-01", "2021-06-20", "2022-05-01"]
    text = "asset,installed,date,status\n" + "".join(
        f"{a},{new},{day},Failed\n" for a, new in rows for day in days
    )
    records = records_of(text, records_began="2020-01-01")
    assert records.failures == 5
    assert (records.after[records.entry > 0].tolist(), records.entry.max()) == ([162], 10)


def test_a_part_that_was_never_renewed_is_running_and_leaves_the_fit_alone():
    days = ["2020-01-01", "2020-11-01", "2021-12-01", "2022-08-01"]
    text = HEAD + "".join(f"P1,Seal,{day},Breakdown\n" for day in days)
    idle = text + "P3,Seal,2020-01-01,Inspection\n"
    records = records_of(idle, as_of="2023-01-01")
    assert dict(
        zip(records.asset[records.running], records.after[records.running], strict=True)
    ) == {"P1": 153, "P3": 1096}
    with_it, without = (
        dmrcs.life(pd.read_csv(io.StringIO(each)))["groups"][0] for each in (idle, text)
    )
    assert with_it["estimate"] == pytest.approx(without["estimate"])


@pytest.mark.parametrize(
    ("row", "seal"),
    [
        ("P1,Pump,2016-03-01,Decommissioned", (51, False)),
        ("P1,,2016-03-01,Sold", (51, False)),
        ("P1,Belt,2016-03-01,Failed\nP1,Belt,2016-03-01,Scrapped", (357, True)),
        ("P1,Belt,2016-03-01,Scrapped\nP1,Belt,2016-04-01,Installed", (357, True)),
    ],
)
def test_a_retired_assets_parts_stop_ageing_but_a_scrapped_part_goes_alone(row, seal):
    text = f"{HEAD}P1,Seal,2015-01-01,Breakdown\nP1,Seal,2016-01-10,Breakdown\n{row}\n"
    records = records_of(text, as_of="2017-01-01").only(0)
    assert (records.after[-1], records.running[-1]) == seal


def test_the_quantity_in_a_log_counts_in_the_failures_for_each_asset():
    text = "asset,time,status,qty\nA,3,failed,2\nA,8,failed,4\nA,10,running,0\nB,10,running,0\n"
    assert mean_failures(records_of(text, times="clock"))[1].tolist() == [1, 3]


def test_a_plan_that_starts_long_after_the_log_says_that_it_did_not_age_the_parts():
    rows = log(1).rows
    tables = {
        "records": orders(rows, date=dates(rows["day"])).drop(columns="day"),
        "components": pd.DataFrame(
            {"component": ["Seal"], "planned_cost": [1], "failure_cost": [5]}
        ),
    }
    settings = {"horizon": 3, "records.as_of": AS_OF, "evaluations": 200}
    late, prompt = (
        dmrcs.solve("maintenance", tables, settings | {"start_date": day}).warnings
        for day in ("2024-07-01", "2024-01-01")
    )
    assert "183 days after the records end" in late[0]
    assert "after the records end" not in str(prompt)


@pytest.mark.parametrize("column", ["installed", "failed"])
def test_one_date_that_is_decades_late_is_asked_about(column):
    rng = np.random.default_rng(0)
    new = rng.integers(0, 900, 60)
    frame = pd.DataFrame(
        {
            "installed": dates(new),
            "failed": dates(np.where(np.arange(60) % 2, new + rng.integers(300, 900, 60), np.nan)),
        }
    )
    frame.loc[0, column] = f"{START.year + 44}-03-01"
    with pytest.raises(dmrcs.InputError, match="row 2: 2062-03-01 is long after") as raised:
        dmrcs.life(frame)
    first, second = (each["answer"] for each in raised.value.questions[0]["choices"][:2])
    assert (first["set_aside"], second["as_of"]) == (True, "2062-03-01")
    assert dmrcs.life(frame, reading=first)["groups"] == dmrcs.life(frame[1:])["groups"]
