"""Two populations are not one, and failure modes compete."""

import numpy as np
import pandas as pd
import pytest

import dmrcs
from support.command import dmrcs as command
from support.exports import dates, log, of_lives


def two_sites(seed=0, size=40, ratio=6):
    rng = np.random.default_rng(seed)
    coast = np.arange(size) % 2 == 0
    lives = np.ceil(np.where(coast, 1000, 1000 * ratio) * rng.weibull(4, size))
    end = 1100 * ratio
    columns = {
        "Hours": np.minimum(lives, end),
        "Status": np.where(lives < end, "failed", "running"),
    }
    return pd.DataFrame(columns | {"Site": np.where(coast, "Coast", "Inland")})


def test_pooled_sites_are_named_first_and_the_advice_finds_their_wear_out(tmp_path):
    (frame := two_sites()).to_csv(path := tmp_path / "r.csv", index=False)
    found = dmrcs.life(path)
    assert found["warnings"][0].startswith("Lives differ by 'Site'")
    assert "'Coast' fail sooner" in found["warnings"][0]
    assert found["groups"][0]["verdict"] == "unknown"
    assert "cannot help" not in command("life", path).stdout
    flags = found["warnings"][0].partition(", add ")[2].split()
    assert command("life", path, *flags).stdout.count("It wears out") == 2
    by_part = dmrcs.life(frame.assign(Part=np.repeat(["Seal", "Belt"], 20)))
    assert by_part["warnings"][0].endswith("--column subgroup=Site")
    split = dmrcs.life(frame.assign(Part="Seal"), reading={"columns.subgroup": "Site"})
    assert [each["name"] for each in split["groups"]] == ["Seal (Coast)", "Seal (Inland)"]


def test_a_model_says_so_first_and_its_advice_leaves_one_site():
    settings = {"planned_cost": 1, "failure_cost": 9}
    warning = dmrcs.solve("replacement", {"records": two_sites()}, settings).warnings[0]
    assert warning.endswith("""add --set 'records.aside.Site=["Inland"]'""")
    coast = dmrcs.solve(
        "replacement", {"records": two_sites()}, settings | {"records.aside.Site": ["Inland"]}
    )
    assert "Lives differ" not in str(coast.warnings)
    grouped = dmrcs.solve(
        "replacement", {"records": two_sites()}, settings | {"records.columns.part": "Site"}
    )
    assert grouped.warnings[0].startswith("Lives differ by 'Site'")


def test_a_stress_that_varies_smoothly_and_a_trait_of_the_assets_in_a_log():
    rng = np.random.default_rng(1)
    heat = rng.uniform(40, 120, 60).round(1)
    frame = pd.DataFrame({"Hours": 9e4 * np.exp(-heat / 25) * rng.weibull(3, 60), "Oven": heat})
    assert "high values fail sooner" in dmrcs.life(frame)["warnings"][0]
    sites = [
        log(1, scale=scale, planned_at=9_999).rows.assign(site=site)
        for site, scale in (("Wet", 150), ("Dry", 600))
    ]
    rows = pd.concat(sites, ignore_index=True)
    frame = pd.DataFrame(
        {
            "asset": rows["site"] + rows["asset"],
            "date": dates(rows["day"]),
            "status": "Failed",
            "Climate": rows["site"],
        }
    )
    assert "'Wet' fail sooner" in dmrcs.life(frame)["warnings"][0]


def test_columns_that_do_not_matter_or_follow_from_the_failure_are_seldom_named():
    alarms = 0
    for seed in range(40):
        rng, frame = np.random.default_rng(seed), two_sites(seed, 60, ratio=1)
        failed = frame["Status"] == "failed"
        frame = frame.assign(
            Crew=rng.choice([*"ABCDE"], 60),
            Load=rng.normal(size=60).round(2),
            Odometer=frame["Hours"] * rng.uniform(20, 60, 60).round(),
            Cause=np.where(failed, rng.choice(["Seal", "Shaft"], 60), "-"),
        )
        alarms += "Lives differ" in str(dmrcs.life(frame)["warnings"])
    assert alarms <= 2


RNG = np.random.default_rng(2)
LIVES = np.ceil(
    [3000 * RNG.weibull(1.2, 80), 2500 * RNG.weibull(5, 80), RNG.uniform(1200, 2600, 80)]
)
AGES, ENDS = LIVES.min(axis=0), LIVES.argmin(axis=0)


@pytest.mark.parametrize(
    ("header", "none", "status"),
    [
        ("Failure mode", "None", True),
        ("Cause", "", True),
        ("Component", "-", True),
        ("Mechanism", "Still running", False),
        ("Reason", "", False),
        ("Code", "n/a", True),
    ],
)
def test_each_failure_mode_is_fitted_to_all_the_units(header, none, status):
    frame = pd.DataFrame({"Hours": AGES, header: np.array(["Seal", "Shaft", none])[ENDS]})
    frame = frame.assign(Status=np.where(ENDS < 2, "F", "S")) if status else frame
    found = {
        each["name"]: each for each in dmrcs.life(frame, reading={"columns.part": header})["groups"]
    }
    assert found.keys() == {"Seal", "Shaft"}
    for at, name in enumerate(["Seal", "Shaft"]):
        assert found[name]["units"] == 80
        assert tuple(found[name]["estimate"].values()) == pytest.approx(
            of_lives(AGES, at == ENDS), rel=1e-3
        )


def test_an_unknown_label_of_the_survivors_alone_is_a_question():
    frame = pd.DataFrame(
        {
            "Hours": AGES,
            "Status": np.where(ENDS < 2, "F", "S"),
            "Bild": np.array(["Riss", "Leck", "keins"])[ENDS],
        }
    )
    with pytest.raises(dmrcs.InputError) as raised:
        dmrcs.life(frame, reading={"columns.part": "Bild"})
    assert [each["args"] for each in raised.value.questions[0]["choices"]] == [
        ["--groups", "modes"],
        ["--groups", "parts"],
    ]


def test_a_fleet_is_not_counted_once_for_each_mode():
    frame = pd.DataFrame(
        {
            "Hours": AGES,
            "Status": np.where(ENDS < 2, "F", "S"),
            "Mode": np.array(["Seal", "Shaft", ""])[ENDS],
        }
    )
    settings = {"planned_cost": 1, "failure_cost": 9}
    by_mode, plain = (
        dmrcs.solve("replacement", {"records": frame}, settings | more).front
        for more in ({"records.columns.part": "Mode"}, {})
    )
    pd.testing.assert_frame_equal(by_mode, plain)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "gompertz", "exponential"])
@pytest.mark.parametrize(
    ("failures", "survivors"),
    [([500] * 8, []), ([500] * 8, [500] * 4), ([40], [900] * 200), ([], [70] * 9), ([5, 5000], [])],
)
def test_an_estimate_lies_inside_its_own_range(distribution, failures, survivors):
    frame = pd.DataFrame(
        {"time": failures + survivors, "failed": [1] * len(failures) + [0] * len(survivors)}
    )
    (group,) = dmrcs.life(frame, distribution=distribution)["groups"]
    pairs = [(value, group["interval"][name]) for name, value in group["estimate"].items()]
    for value, (low, high) in [*pairs, *(group[name].values() for name in ("b10", "mean"))]:
        assert low <= value <= high


def test_failures_at_one_age_move_the_shape_and_not_only_its_range():
    found = dmrcs.life(pd.DataFrame({"time": [500] * 8, "status": "failed"}))
    assert found["groups"][0]["interval"]["shape"][0] > 3
    assert "too alike in age" in str(found["warnings"])
    assert "no wear is assumed" not in str(found["warnings"])
