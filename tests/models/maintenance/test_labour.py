"""Hours of labour, plans that are read by their dates, and the workbook that is handed over."""

import datetime
import itertools

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs import InputError
from dmrcs.core.front.dominance import distinct_front
from dmrcs.models.maintenance.search import exact
from dmrcs.models.maintenance.search.bound import lower_bounds
from dmrcs.models.maintenance.search.operators import Operators
from support.models.maintenance import random_parts, slow_score, solve, workshop
from support.workbooks import lines_and_total, sheets_of

EXPORT = """Asset register;;;;;;;;;
Component;Equipment;Type;Stock no.;Life (weeks);Age (weeks);Shape;Cost of a service;Cost of a breakdown;Man-hours
P1 seal;Pump 1;Seal;00417;30;20;3;900,00;7500;6
P2 seal;Pump 2;Seal;00417;30;4;3;900,00;7500;6
P1 bearing;Pump 1;Bearing;00988;45;30;2,5;1200,50;11000;16
P2 bearing;Pump 2;Bearing;00988;45;10;2,5;1200,50;11000;16
Belt;Fan;Belt;00021;14;9;4;150;1400;0,5
"""
HOURS = {"P1 seal": 6, "P2 seal": 6, "P1 bearing": 16, "P2 bearing": 16, "Belt": 0.5}
START = datetime.date(2027, 1, 4)
SETTINGS = {
    "horizon": 78,
    "start_date": START,
    "capacity": 3,
    "capacity_hours": 17,
    "evaluations": 600,
}


def timed(count, seed):
    hours = np.random.default_rng(seed).choice([0, 0.1, 1, 4, 8, 16], count)
    return [
        one | {"hours": each} for one, each in zip(random_parts(count, seed), hours, strict=True)
    ]


@pytest.mark.parametrize("seed", range(4))
def test_a_small_case_has_the_true_front_and_a_valid_bound(seed, monkeypatch):
    parts = [
        one | {"hours": hours}
        for one, hours in zip(random_parts(3, seed), [7, 4, 3 + 3 * seed], strict=True)
    ]
    shop = workshop(parts, horizon=5, capacity=2, capacity_hours=10)
    loads = [
        jobs
        for jobs in itertools.product((0, 1), repeat=3)
        if sum(jobs) <= 2 and np.dot(jobs, shop.hours) <= 10
    ]
    every = np.array(
        [
            slow_score(parts, [np.flatnonzero(own) + 1 for own in np.transpose(plan)], 5)
            for plan in itertools.product(loads, repeat=5)
        ]
    ).round(8)
    assert exact.schedule_count(shop) == len(every)
    truth = np.unique(every[distinct_front(every)], axis=0)
    assert np.unique(solve(shop).alternatives.values.round(8), axis=0) == pytest.approx(truth)

    weights = np.vstack([np.eye(4), np.random.default_rng(seed).dirichlet(np.ones(4), 8)]) / np.ptp(
        every, axis=0
    )
    best, tables = (every @ weights.T).min(axis=0), Operators(shop).tables
    assert (lower_bounds(tables, weights, best + 1, 300) <= best + 1e-7).all()
    assert np.median(best - lower_bounds(tables, weights, best, 600)) < 0.05

    monkeypatch.setattr(exact, "MOST_SCHEDULES", 1)
    searched = solve(workshop(parts, horizon=5, capacity=2, capacity_hours=10, evaluations=600))
    assert (searched.alternatives.values @ weights.T).min(axis=0) == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_no_operator_and_no_simple_rule_breaks_either_limit(seed):
    shop = workshop(
        timed(12, seed),
        horizon=20,
        capacity=2 + seed,
        capacity_hours=[8, 16.1, 3, 20][seed],
        blackouts=[(5, 6)],
        max_risk=0.9,
    )
    operators, rng = Operators(shop), np.random.default_rng(seed)
    rows = operators.sample(rng, 20)
    made = [
        rows,
        [operators.replanned(row, np.array([1.0, 0, 0, 50, 20]), new_slots=True) for row in rows],
    ]
    for _ in range(60):
        rows = operators.cross(rng, rows, rng.permutation(rows), {})
        rows = operators.repair(rng, operators.mutate(rng, rows, {"mutation": 0.9}))
        made.append(rows)
    found = solve(
        workshop(
            timed(12, seed), **shop.settings.model_dump() | {"evaluations": 300, "max_risk": 1}
        )
    )
    schedules = shop.unpack(
        np.concatenate([*made, found.alternatives.decisions, found.baselines.decisions])
    )
    assert (shop.hours @ schedules).max() <= shop.settings.capacity_hours + 1e-6
    assert schedules.sum(axis=1).max() == 2 + seed or seed > 1
    assert schedules.sum(axis=1).max() <= 2 + seed
    assert not schedules[..., 4:6].any()


def solved(parts, slots=None, **settings):
    tables = {"components": pd.DataFrame(parts)} | (
        {} if slots is None else {"slots": pd.DataFrame(slots)}
    )
    return dmrcs.solve("maintenance", tables, {"horizon": 4} | settings)


def test_slots_vary_the_hours():
    parts = [
        one | {"hours": hours, "age": 3.5}
        for one, hours in zip(random_parts(2, 1), [16, 1], strict=True)
    ]
    slots = {"period": [1, 2, 3], "Hours available": [None, 16, 0]}
    plans = [each["decision"] for each in solved(parts, slots, capacity_hours=8).to_dict()["front"]]
    assert {week for plan in plans for week in plan["part 0"]} == {2}
    assert not any(
        3 in plan["part 1"] or (2 in plan["part 0"] and 2 in plan["part 1"]) for plan in plans
    )
    assert "No week has the hours for part 0" in " ".join(solved(parts, capacity_hours=8).warnings)
    assert "set capacity_hours" in " ".join(solved(parts).warnings)
    both = pd.DataFrame({"Week": 2, "Component": ["part 0", "part 1"]})
    own = solved(parts, slots, capacity_hours=8).score_plan(both).to_dict()["baselines"][-1]
    assert own["broken_rules"] == ["the labour hours"]
    assert "week 2 needs 17 hours and has 16." in str(
        solved(parts, slots, capacity_hours=8).score_plan(both).warnings
    )
    dated = solved(parts, {"period": [1, 2, 3, 4], "hours": [20, 20, 8, 20]}, start_date=START)
    moved = dated.prefer(choice=dated.recommended).update(settings={"start_date": "2027-01-11"})
    assert "have not moved on with it: the table of slots" in " ".join(moved.warnings)


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({"Running hours": 900}, {}, "has no column 'Labour hours'"),
        ({"hours": None}, {}, "give the job's labour"),
        ({"Labour (days)": 2}, {}, "a working day is not 24 hours"),
        ({"hours": 9, "life": 10, "age": 0}, {"max_risk": 0.25}, "The labour hours bind"),
    ],
)
def test_hours_that_cannot_be_used_are_refused(columns, settings, message):
    with pytest.raises(InputError, match=message):
        solved([random_parts(1, 0)[0] | columns], capacity_hours=8, **settings)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    path = tmp_path_factory.mktemp("shop") / "register.csv"
    path.write_text(EXPORT)
    return dmrcs.solve("maintenance", {"components": path}, SETTINGS).prefer(weights={"cost": 1})


def test_the_workbook_of_a_messy_export_adds_up_to_the_decision(result, tmp_path):
    sheets, summary = sheets_of(result, tmp_path)
    chosen = next(each for each in result.to_dict()["front"] if each["id"] == result.recommended)
    jobs, values = chosen["decision"], chosen["values"]
    hours = sum(HOURS[name] * len(weeks) for name, weeks in jobs.items())
    (visits, by_visit), (assets, by_asset), (months, by_month) = (
        lines_and_total(sheets[name]) for name in ("By visit", "By asset", "Parts by month")
    )
    assert (
        hours
        == by_visit["Labour (hours)"]
        == by_asset["Labour (hours)"]
        == summary["Planned labour (hours)"]
    )
    assert hours == sheets["Plan"]["Labour (hours)"].sum()
    assert visits["Labour (hours)"].max() <= 17
    assert len(visits) == values["slots_used"]
    assert by_month["For services"] == by_visit["Services"] == sum(map(len, jobs.values()))
    for breakdowns in (by_month["For expected breakdowns"], by_asset["Expected breakdowns"]):
        assert breakdowns == pytest.approx(values["reactive_repairs"])
    assert by_visit["Cost of services ($)"] + by_asset[
        "Expected cost of breakdowns ($)"
    ] == pytest.approx(values["cost"])
    assert assets["Asset"].tolist() == ["Pump 1", "Pump 1", "Pump 2", "Pump 2", "Fan"]
    assert {*zip(months["Part"], months["Stock no."], strict=True)} == {
        ("Seal", "00417"),
        ("Bearing", "00988"),
        ("Belt", "00021"),
    }
    assert "Equipment" not in months
    assert (months["Have ready"] >= months["Expected use"] - 1e-3).all()
    assert result.score_plan(tmp_path / "plan.xlsx").to_dict()["baselines"][-1]["decision"] == jobs


def test_a_year_after_the_work_nothing_is_scheduled_twice(result, tmp_path):
    decided = result.prefer(choice=result.recommended, reason="Cheapest")
    plan, start = decided.plan(), START + datetime.timedelta(weeks=52)
    done, lines = plan[plan["Done by"] < start], EXPORT.splitlines()
    for at, name in enumerate(HOURS, start=2):
        cells = lines[at].split(";")
        cells[5] = str(52 - done["Week"][done["Component"] == name].max())
        lines[at] = ";".join(cells)
    (tmp_path / "register.csv").write_text("\n".join(lines))
    later = decided.update(
        {"components": tmp_path / "register.csv"}, {"start_date": start, "horizon": 26}
    )
    columns = ["From", "Component"]
    assert 0 < len(done) < len(plan)
    assert (
        later.plan()[columns].to_numpy().tolist()
        == plan.drop(done.index)[columns].to_numpy().tolist()
    )
    assert later.to_dict()["changes"]["recorded"]["stands"]
    assert not any("scheduled again" in each for each in later.warnings)
    assert not any("was not done" in each or "into a week" in each for each in later.warnings)
    (tmp_path / "register.csv").write_text(
        "\n".join([*lines[:-1], EXPORT.splitlines()[-1].replace(";9;", ";61;")])
    )
    skipped = decided.update(
        {"components": tmp_path / "register.csv"}, {"start_date": "2028-01-04"}
    )
    assert "the last recorded job of Belt was not done" in " ".join(skipped.warnings)
    assert "Start on 2028-01-03 or 2028-01-10 to move nothing" in " ".join(skipped.warnings)
    careless = decided.update(settings={"start_date": start})
    assert any("work that was done is scheduled again" in each for each in careless.warnings)


def own(result, plan, **settings):
    scored = result.score_plan(plan)
    scored = scored.update(settings=settings) if settings else scored
    jobs = scored.to_dict()["baselines"][-1]["decision"]
    return {name: weeks for name, weeks in jobs.items() if weeks}, " ".join(scored.warnings)


def jobs_in(*weeks):
    starts = [START + datetime.timedelta(weeks=week - 1) for week in weeks]
    ends = [day + datetime.timedelta(6) for day in starts]
    return pd.DataFrame({"Week": weeks, "From": starts, "Done by": ends, "Component": "Belt"})


def test_an_edited_plan_keeps_its_dates_when_the_start_moves(result):
    jobs, said = own(result, jobs_in(3, 24, 40), start_date="2027-04-05")
    assert jobs == {"Belt": [11, 27]}
    assert "its jobs keep their dates" in said
    assert "1 job is dated before the start on 2027-04-05, and taken as done" in said
    assert own(result, jobs_in(24), start_date="2026-12-07")[0] == {"Belt": [28]}
    jobs, said = own(result, jobs_in(24), start_date=None)
    assert jobs == {"Belt": [24]}
    assert "its dates were not used" in said


@pytest.mark.parametrize("edited", [["From"], ["Done by"], ["From", "Done by"]])
def test_whichever_date_was_edited_counts(result, edited):
    plan = jobs_in(3, 24, 40)
    plan.loc[1, edited] = jobs_in(30).loc[0, edited]
    jobs, said = own(result, plan)
    assert jobs == {"Belt": [3, 30, 40]}
    assert "in row 3, the date and the number under 'Week' disagree" in said


@pytest.mark.parametrize("start", ["2027-01-04", "2026-12-21"])
@pytest.mark.parametrize("edited", [["Week"], ["From", "Done by"]])
def test_in_a_downloaded_plan_the_edit_counts_whichever_column_it_is_in(result, edited, start):
    plan = result.plan()
    row = plan.index[plan["Component"] == "P1 bearing"][0]
    week, shift = plan["Week"][row] + 1, 2 * (start < "2027")
    plan.loc[row, edited] = jobs_in(int(week)).loc[0, edited]
    jobs, said = own(result, plan, start_date=start)
    assert jobs["P1 bearing"][0] == week + shift
    assert ("the number was used" if edited == ["Week"] else "the date was used") in said


def test_a_job_moves_by_its_number_once_its_dates_are_emptied(result, tmp_path):
    plan = jobs_in(3, 24).assign(Week=[3, 30])
    assert "empty its dates" in own(result, plan)[1]
    plan.loc[1, ["From", "Done by"]] = None
    assert own(result, plan) == ({"Belt": [3, 30]}, " ".join(result.warnings))
    (tmp_path / "mine.csv").write_text("Component,Done by\nBelt,14/06/2027\n")
    assert own(result, tmp_path / "mine.csv")[0] == {"Belt": [24]}
    with pytest.raises(InputError, match="past the last of the 78 weeks"):
        own(result, jobs_in(79))
    with pytest.raises(InputError, match="are not in one week"):
        own(result, jobs_in(3, 24).assign(Week=[3, 9], **{"Done by": jobs_in(3, 30)["Done by"]}))


@pytest.mark.parametrize("length", ["days", "months"])
def test_dates_find_their_period_from_the_end_of_a_month(length):
    found = solved(random_parts(2, 2), period_length=length, start_date="2027-01-31", horizon=5)
    found = found.prefer(weights={"peak_risk": 1})
    plan = found.plan()
    assert len(plan) > 3
    for columns in (["From"], ["Done by"]):
        scored = found.score_plan(plan[["Component", *columns]]).prefer(choice="Your plan")
        assert scored.plan().equals(plan)
