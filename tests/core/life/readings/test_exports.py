"""Each kind of export gives its true fit, at once or in two answers, whatever its headers and words."""

import numpy as np
import pandas as pd
import pytest

from support.exports import END, dates, log, of_lives, table, units, way_to, weibull

AS_OF = f"{END:%Y-%m-%d}"
AGES, FAILED = units()
TRUTH = of_lives(AGES, FAILED)
LOG = log()
ROWS, RNG = LOG.rows, np.random.default_rng(5)
SERIALS = [f"SN{7 * at + 1000}" for at in range(len(AGES))]


def kinds(failure="Breakdown", planned="Preventive", rows=ROWS):
    return np.where(rows["planned"], planned, failure)


@pytest.mark.parametrize(
    ("headers", "failed", "alive"),
    [
        ("Betriebsstunden,Zustand", "kaputt", "intakt"),
        ("x,y", "1", "0"),
        ("hours,runout", "no", "yes"),
        ("hours,flag", "0", "1"),
        ("time,code", "E", "C"),
        ("hours,type", "F", "S"),
        ("cycles,broke", "TRUE", "FALSE"),
        ("Landings,Disposition", "U/S", "SVC"),
        ("age,group", "Failure", "Suspension"),
        ("mileage,delta", "1", "0"),
        ("Hours,Cause", "fatigue", ""),
        ("Hours,Reason", "seized", ""),
        ("Hours,Finding", "cracked", ""),
        ("Hours,Status", "", "running"),
        ("Hours,Remarks", "Bearing failed", "Still in service"),
        ("Hours run,Teardown finding", "Spall", ""),
        ("tenure,churn", "Yes", "No"),
    ],
)
@pytest.mark.parametrize("serials", [False, True])
def test_a_status_under_any_header(tmp_path, headers, failed, alive, serials):
    frame = table(headers, AGES, np.where(FAILED, failed, alive))
    frame = frame.assign(**{"Tag no": SERIALS}) if serials else frame
    assert way_to(TRUTH, frame, tmp_path) is not None


@pytest.mark.parametrize(
    "codes", ["HYD,PNEU,OK2", "A1,B2,C3,Z9", "wear,corrosion,fatigue,", "K,L,M,N,P,Q,R,running"]
)
def test_several_fault_codes_beside_one_word_for_a_survivor(tmp_path, codes):
    *faults, alive = codes.split(",")
    frame = table("Hours,Event", AGES, np.where(FAILED, np.resize(faults, len(AGES)), alive))
    assert way_to(TRUTH, frame, tmp_path) is not None


@pytest.mark.parametrize("codes", ["HYD,PNEU", "10,20,30", "g,h,j,k,m,p,q"])
def test_fault_codes_alone(tmp_path, codes):
    frame = table("Hours,Event", AGES, np.resize(codes.split(","), len(AGES)))
    assert way_to(of_lives(AGES, True), frame, tmp_path) is not None


GROUPS = np.array(
    [[300, 1, 1], [650, 1, 3], [900, 1, 2], [1250, 1, 1], [1400, 1, 2], [800, 0, 12], [1500, 0, 25]]
)


@pytest.mark.parametrize(
    "header", ["No. of units", "Pieces", "wt", "Anzahl", "Group size", "m", "Count of items"]
)
def test_counts_beside_ages(tmp_path, header):
    ages, failed, count = GROUPS.T
    frame = table(f"Hours,Status,{header}", ages, np.where(failed, "F", "S"), count)
    assert way_to(of_lives(ages, failed, count), frame, tmp_path) is not None


@pytest.mark.parametrize(
    "headers",
    [
        "t,d,c",
        "Hours,Broken,Removed OK",
        "age,deaths,withdrawn",
        "km,n_failed,n_censored",
        "hours,a,b",
    ],
)
def test_failures_and_survivors_counted_apart(tmp_path, headers):
    ages, failed, count = GROUPS.T
    frame = table(headers, ages, count * failed, count * (1 - failed))
    assert way_to(of_lives(ages, failed, count), frame, tmp_path) is not None


LOOKS = np.array(
    [[400, 39, 1], [1000, 53, 4], [1400, 33, 2], [1800, 73, 7], [2200, 30, 9], [2600, 39, 19]]
)
SEEN_ONCE = weibull(
    np.append(0 * LOOKS[:, 0], LOOKS[:, 0]),
    np.append(LOOKS[:, 0], [np.inf] * 6),
    np.append(LOOKS[:, 2], LOOKS[:, 1] - LOOKS[:, 2]),
)


@pytest.mark.parametrize(
    "headers",
    [
        "hours,examined,cracked",
        "age,n,failures",
        "months,sample size,corroded",
        "h,total,bad",
        "days,tested,ok",
        "hours,good,failed",
        "hours,units,fail",
    ],
)
def test_units_seen_once(tmp_path, headers):
    ages, seen, failed = LOOKS.T
    frame = table(
        headers,
        ages,
        seen - failed * ("good" in headers),
        seen - failed if "ok" in headers else failed,
    )
    assert way_to(SEEN_ONCE, frame, tmp_path) is not None


@pytest.mark.parametrize(
    ("header", "left", "right"),
    [
        ("status", "left-censored", "right-censored"),
        ("cens", "L", "R"),
        ("side", "left", "right"),
        ("censoring", "LC", "RC"),
        ("c", "-1", "1"),
        ("Result", "Fail", "Pass"),
        ("event", "2", "0"),
        ("status", "before", "after"),
    ],
)
def test_sides_of_censoring(tmp_path, header, left, right):
    ages, seen, failed = LOOKS.T
    frame = table(
        f"hours,{header},count",
        np.tile(ages, 2),
        np.repeat([left, right], 6),
        np.append(failed, seen - failed),
    )
    assert way_to(SEEN_ONCE, frame, tmp_path) is not None


@pytest.mark.parametrize(
    "headers",
    [
        "lower,upper,count",
        "L,R,w",
        "from,to,units",
        "t1,t2,freq",
        "Last OK (h),First bad (h),Number",
    ],
)
@pytest.mark.parametrize("open_end", ["Inf", "∞", "", "NA", "99999", "*"])
def test_open_bounds(tmp_path, headers, open_end):
    low, high, count = (
        [0, 100, 200, 300, 200, 400],
        [100, 200, 300, 400, np.inf, np.inf],
        [2, 5, 9, 4, 3, 11],
    )
    frame = table(headers, low, [*high[:4], open_end, open_end], count)
    assert way_to(weibull(low, high, count), frame, tmp_path) is not None


@pytest.mark.parametrize("mark", ["{}+", ">{}", "> {}"])
def test_survivors_marked_in_the_age(tmp_path, mark):
    ages = [
        str(age) if failed else mark.format(age) for age, failed in zip(AGES, FAILED, strict=True)
    ]
    assert way_to(TRUTH, table("Unit,Hours", SERIALS, ages), tmp_path) == ()


@pytest.mark.parametrize(
    "headers",
    [
        "Failures,Suspensions",
        "TTF,Right censored",
        "hours,no failure",
        "F,S",
        "Broke at (km),Retired at (km)",
    ],
)
def test_failures_listed_beside_suspensions(tmp_path, headers):
    lists = pd.concat([pd.Series(AGES[rows], dtype="Int64") for rows in (FAILED, ~FAILED)], axis=1)
    assert way_to(TRUTH, lists.set_axis(headers.split(","), axis=1), tmp_path) is not None


@pytest.mark.parametrize(
    "line", ["{:>7} {:>9}", "{:<14}{}", "{} {}", "{}\t\t{}", "  {:<8}  {:<16}"]
)
@pytest.mark.parametrize("words", [("F", "S"), ("Failed", "Still running")])
def test_columns_that_are_lined_up(tmp_path, line, words):
    rows = [("Hours", "Status"), *zip(AGES, np.where(FAILED, *words), strict=True)]
    if line != "{} {}" or words == ("F", "S"):
        assert way_to(TRUTH, "\n".join(line.format(*row) for row in rows), tmp_path) == ()


def test_a_file_with_no_header_loses_no_row(tmp_path):
    text = table("a,b", AGES, np.where(FAILED, "F", "S")).to_csv(index=False, header=False)
    assert way_to(TRUTH, text, tmp_path) == (0,)


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        ("Equipment,Order type,Start,End", ("CM", "PM")),
        ("Tag,Activity,Commissioned,Removal date", ("Corrective", "Planned")),
        ("FLOC,Auftragsart,Beginn,Ende", ("ZM01", "ZM02")),
        ("Compressor,Type,Job opened,Job closed", ("Unplanned", "Planned")),
        ("Pump,Reason,Start date,Date replaced", ("Failure", "Scheduled")),
    ],
)
def test_the_start_and_end_of_each_job(tmp_path, headers, words):
    done = np.minimum(
        ROWS["day"] + RNG.integers(0, 5, len(ROWS)), (END - pd.Timestamp("2018")).days
    )
    frame = table(headers, ROWS["asset"], kinds(*words), dates(ROWS["day"]), dates(done))
    assert way_to(LOG.truth, frame, tmp_path, as_of=AS_OF) is not None


@pytest.mark.parametrize(
    "headers",
    [
        "Machine,Action,Raised,Duration",
        "Crane,Work type,Logged on,Hours",
        "Unit,Event,When,Days",
        "Fan,Kind,Notified,Downtime (h)",
        "Asset,Status,Failure date,Time",
    ],
)
def test_the_length_of_each_job(tmp_path, headers):
    frame = table(
        headers, ROWS["asset"], kinds(), dates(ROWS["day"]), RNG.integers(1, 9, len(ROWS))
    )
    assert way_to(LOG.truth, frame, tmp_path, as_of=AS_OF) is not None


BREAKDOWNS = log(2, planned_at=9_999)


@pytest.mark.parametrize(
    "headers",
    [
        "Serial,Commissioned,Failed on",
        "Turbine,In service date,Date failed",
        "Lift,Built,Stoppage",
        "Machine,Install date,Removal date",
    ],
)
def test_repeated_failures_since_one_installation(tmp_path, headers):
    rows = BREAKDOWNS.rows
    frame = table(headers, rows["asset"], dates(rows["installed"]), dates(rows["day"]))
    assert way_to(BREAKDOWNS.truth_from_new, frame, tmp_path, as_of=AS_OF) is not None


@pytest.mark.parametrize(
    "headers", ["Machine,Breakdown date", "Lift,Date", "Truck,Off road on", "id,failed"]
)
def test_nothing_but_failures(tmp_path, headers):
    frame = table(headers, BREAKDOWNS.rows["asset"], dates(BREAKDOWNS.rows["day"]))
    assert way_to(BREAKDOWNS.truth, frame, tmp_path, as_of=AS_OF) is not None


def with_more(size, delay, seed=3):
    """The log, and rows that come `delay` days after some of its own."""
    more = ROWS[ROWS["day"] < ROWS["day"].max() - 200].sample(size, random_state=seed)
    more = more.assign(day=more["day"] + RNG.integers(*delay, size), planned=False, extra=True)
    return pd.concat([ROWS.assign(extra=False), more]).sort_values("day", kind="stable")


@pytest.mark.parametrize(
    ("header", "done", "void"),
    [
        ("WO status", "COMP", "CAN"),
        ("State", "Done", "Void"),
        ("System status", "TECO", "DLFL"),
        ("Stand", "fertig", "verworfen"),
        ("Cancelled", "N", "Y"),
        ("Resolution", "Fixed", "Duplicate"),
        ("Phase", "Finished", "Raised in error"),
        ("Progress", "Closed", "Open"),
        ("Deletion flag", "", "X"),
    ],
)
def test_orders_that_came_to_nothing(tmp_path, header, done, void):
    rows = with_more(7, (3, 20))
    frame = table(
        f"Asset,Date,Work type,{header}",
        rows["asset"],
        dates(rows["day"]),
        kinds(rows=rows),
        np.where(rows["extra"], void, done),
    )
    assert way_to(LOG.truth, frame, tmp_path, as_of=AS_OF) is not None


@pytest.mark.parametrize(
    "headers",
    ["Asset,Date,Type,Status", "Asset,Closed,Job class,State", "Equipment,Finish,Category,Status"],
)
@pytest.mark.parametrize("waiting", ["Open", "WAPPR", "Awaiting parts", "Not started"])
def test_orders_that_are_not_done_yet(tmp_path, headers, waiting):
    rows = with_more(3, (30, 60))
    days, states = (
        dates(rows["day"].mask(rows["extra"])),
        np.resize(["Closed", "Complete"], len(rows)),
    )
    frame = table(
        headers, rows["asset"], days, kinds(rows=rows), np.where(rows["extra"], waiting, states)
    )
    assert way_to(LOG.truth, frame, tmp_path, as_of=AS_OF) is not None


@pytest.mark.parametrize(
    "tasks",
    [
        "Leak survey;Inspect for cracks;Fault finding drill;Defect audit",
        "Emergency lighting test;Ultrasonic crack testing;Checked for signs of failure",
        "Inspection - no leaks;Inspection: crack;Vibration round",
        "Earth fault relay test;Fail-safe check;Breakdown prevention review",
        "Leak hunt;Crack watch",
        "Failure finding task;Breakdown rehearsal",
    ],
)
def test_inspections_that_mention_a_fault(tmp_path, tasks):
    rows = with_more(9, (40, 150))
    said = np.where(
        rows["extra"],
        np.resize(tasks.split(";"), len(rows)),
        kinds("Seal failed", "Planned replacement", rows),
    )
    frame = table("Asset,Date,Description", rows["asset"], dates(rows["day"]), said)
    assert way_to(LOG.truth, frame, tmp_path, as_of=AS_OF) is not None


def test_a_log_in_three_unknown_codes(tmp_path):
    rows = with_more(30, (40, 150))
    said = np.where(rows["extra"], "Z3", kinds("Z1", "Z2", rows))
    frame = table("Asset,Date,Order type", rows["asset"], dates(rows["day"]), said)
    assert len(way_to(LOG.truth, frame, tmp_path, as_of=AS_OF)) <= 2


def spells():
    rows = BREAKDOWNS.rows.assign(
        stop=BREAKDOWNS.rows["day"] - BREAKDOWNS.rows["installed"], failed=True
    )
    last = rows.groupby("asset").tail(1)
    span = (END - pd.Timestamp("2018")).days
    last = last.assign(age=span - last["day"], stop=span - last["installed"], failed=False)
    return pd.concat([rows, last[last["age"] > 0]]).sort_values(["asset", "stop"])


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        ("Bus,km,Status", ("failed", "running")),
        ("Press,Meter,Event", ("1", "0")),
        ("Chiller,Days,Outcome", ("repair", "end")),
        ("system,t,cens", ("0", "1")),
    ],
)
def test_running_totals(tmp_path, headers, words):
    rows = spells()
    frame = table(headers, rows["asset"], rows["stop"], np.where(rows["failed"], *words))
    assert way_to(BREAKDOWNS.truth_from_new, frame, tmp_path) is not None


@pytest.mark.parametrize(
    "headers",
    [
        "id,tstart,tstop,status",
        "Engine,From,To,Failed",
        "unit,t0,t1,event",
        "Mill,entry,exit,breakdown",
        "asset,lower,upper,event",
    ],
)
def test_spells_from_start_to_stop(tmp_path, headers):
    rows = spells()
    frame = table(
        headers, rows["asset"], rows["stop"] - rows["age"], rows["stop"], rows["failed"].astype(int)
    )
    assert way_to(BREAKDOWNS.truth_from_new, frame, tmp_path) is not None


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        ("Month,Drive,Power-on hours,Failed", ("1", "0")),
        ("snapshot,serial,age_days,status", ("failed", "ok")),
        ("Date,Asset,Hours,State", ("Down", "Up")),
        ("Report date,Motor,Run time,Condition", ("Failed", "In service")),
    ],
)
def test_a_monthly_roll_of_units_that_were_not_all_new(tmp_path, headers, words):
    rng, rows = np.random.default_rng(8), []
    entry, lives = 100 * rng.integers(0, 5, 14), 100 * np.ceil(5 + 9 * rng.weibull(2, 14))
    for unit, month in np.ndindex(14, 12):
        if (age := entry[unit] + 100 * month) <= lives[unit]:
            rows.append((f"2022-{month + 1:02}-01", f"D{unit}", age, words[int(age < lives[unit])]))
    ages = np.minimum(lives, entry + 1100)
    frame = pd.DataFrame(sorted(rows), columns=headers.split(","))
    assert way_to(of_lives(ages, ages == lives, entry=entry), frame, tmp_path) is not None


@pytest.mark.parametrize(
    "clock",
    ["Run hours", "Odometer (km)", "Cycles at removal", "Flight hrs", "Starts", "Tonnes handled"],
)
def test_a_second_clock_that_disagrees_with_the_dates(tmp_path, clock):
    days = np.ceil(AGES / 10 * np.exp(np.random.default_rng(1).normal(0, 0.7, len(AGES))))
    frame = table(
        f"Serial,Install date,Failure date,{clock}",
        SERIALS,
        dates(2190 - days),
        np.where(FAILED, AS_OF, ""),
        AGES,
    )
    assert way_to(TRUTH, frame, tmp_path, as_of=AS_OF) is not None
    assert way_to(of_lives(days, FAILED), frame, tmp_path, as_of=AS_OF) is not None


@pytest.mark.parametrize(
    "headers",
    [
        "Model,Released,Last order date",
        "Chip,Introduced,EOL",
        "Device,GA,Sunset",
        "Pole,Erected,Came down",
        "Serial,Install date,Withdrawn",
    ],
)
def test_dates_under_any_header(tmp_path, headers):
    start = np.where(FAILED, -1000 + np.arange(len(AGES)), 2190 - AGES)
    frame = table(headers, SERIALS, dates(start), dates(np.where(FAILED, start + AGES, np.nan)))
    assert way_to(TRUTH, frame, tmp_path, as_of=AS_OF) is not None


def test_assets_under_any_header_that_were_all_installed_on_one_day(tmp_path):
    made = log(3, planned_at=9_999, installed=(0, 1))
    frame = table(
        "Pump,Install date,Failure date",
        made.rows["asset"],
        dates(made.rows["installed"]),
        dates(made.rows["day"]),
    )
    assert way_to(made.truth_from_new, frame, tmp_path, as_of=AS_OF) == (0,)


def test_a_meter_that_is_read_at_each_failure(tmp_path):
    rows = log(3, shape=1.1, planned_at=9_999, installed=(0, 1)).rows.sort_values("day")
    frame = table(
        "Loader,Date,SMU hours,Event",
        rows["asset"],
        dates(rows["day"]),
        10 * rows["day"],
        ["Failure"] * len(rows),
    )
    assert way_to(of_lives(10 * rows["age"], True), frame, tmp_path) == (0,)


@pytest.mark.parametrize("header", ["Maintainable item", "Objekt"])
def test_a_column_that_names_the_part_in_a_log(tmp_path, header):
    rows = pd.concat(
        [ROWS.assign(part="Seal"), log(9, scale=600, planned_at=9_999).rows.assign(part="Shaft")]
    )
    frame = table(
        f"Equipment,{header},Date,Activity",
        rows["asset"],
        rows["part"],
        dates(rows["day"]),
        kinds(rows=rows),
    )
    assert way_to(LOG.truth, frame, tmp_path, as_of=AS_OF) == (0,)


def test_an_end_in_the_year_9999_is_none(tmp_path):
    ends = np.where(FAILED, AS_OF, "9999-12-31")
    frame = table("Equipment,Valid from,Valid to", SERIALS, dates(2190 - AGES), ends)
    assert way_to(TRUTH, frame, tmp_path, as_of=AS_OF) is not None


OTHERS = {
    "Cost": lambda n: RNG.integers(100, 5000, n),
    "Technician": lambda n: RNG.choice(["AB", "CD", "EF"], n),
    "Site": lambda n: RNG.choice(["North", "South"], n),
    "Supplier": lambda n: np.resize(["A", "B"], n),
    "Priority": lambda n: RNG.integers(1, 4, n),
    "WO number": lambda n: 40_000 + 3 * np.arange(n),
    "No": lambda n: 1 + np.arange(n),
    "Line": lambda n: np.sort(RNG.integers(1, 5, n)),
    "Temperature": lambda n: RNG.normal(60, 9, n).round(1),
    "Downtime hours": lambda n: RNG.integers(1, 40, n),
    "Labour (h)": lambda n: RNG.integers(1, 9, n),
    "Notes": lambda n: RNG.choice(["", "see report", "noisy", "spare from store"], n),
    "Order status": lambda n: RNG.choice(["Closed", "Completed"], n),
    "Manufacturer": lambda n: RNG.choice(["Acme", "Apex"], n),
    "Bay": lambda n: RNG.integers(1, 7, n),
    "Batch no": lambda n: RNG.integers(100, 110, n),
    "Weight (kg)": lambda n: RNG.integers(10, 90, n),
    "Made on": lambda n: dates(-RNG.integers(2000, 4000, n)),
    "Position": lambda n: RNG.choice(["Left", "Right"], n),
    "Crew": lambda n: np.resize([*"ABCDEF"], n),
    "Enclosure": lambda n: RNG.choice(["Open", "Sealed"], n),
    "Invoice": lambda n: RNG.choice(["Paid", "Pending"], n),
    "Grid": lambda n: np.resize([*"ABC"], n),
    "Owner": lambda n: RNG.choice(["Rail", "Road"], n),
}
ORDINARY = {
    "ages": (table("Hours,Status", AGES, np.where(FAILED, "Failed", "Suspended")), TRUTH),
    "sorted ages": (
        table("Serial,time,failed", SERIALS, AGES, 1 * FAILED).sort_values("time"),
        TRUTH,
    ),
    "failures": (table("Time to failure", np.sort(AGES)), of_lives(AGES, True)),
    "register": (
        table(
            "Serial,Install date,Failure date",
            SERIALS,
            dates(2190 - AGES),
            np.where(FAILED, AS_OF, ""),
        ),
        TRUTH,
    ),
    "log": (table("Asset,Date,Work type", ROWS["asset"], dates(ROWS["day"]), kinds()), LOG.truth),
}


@pytest.mark.parametrize("form", ORDINARY)
@pytest.mark.parametrize("other", [*OTHERS, "all"])
def test_a_column_that_is_beside_the_point_brings_no_question(tmp_path, form, other):
    frame, truth = ORDINARY[form]
    more = {
        name: np.asarray(make(len(frame)))
        for name, make in OTHERS.items()
        if other in (name, "all")
    }
    assert way_to(truth, frame.assign(**more), tmp_path, as_of=AS_OF) == ()


@pytest.mark.parametrize(("header", "way"), [("Usage (km)", (0,)), ("Km at failure", ())])
def test_bare_ages_are_taken_for_failures_only_if_their_header_says_so(tmp_path, header, way):
    frame = table(f"Claim,{header}", SERIALS, AGES)
    assert way_to(of_lives(AGES, True), frame, tmp_path) == way
