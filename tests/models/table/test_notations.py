"""Criteria that are not plain numbers."""

import datetime as dt
import random

import pandas as pd
import pytest

import dmrcs
from dmrcs.cli import flags
from dmrcs.core.base.errors import AmbiguousInput
from dmrcs.core.explain.tabulate import front_table


def decide(cells, header="Extra", **more):
    """The cells rise, and so does the cost, so that every row is on the front."""
    frame = pd.DataFrame({"Option": [*"ABCDEFGH"[: len(cells)]], header: cells})
    frame["Cost"] = range(100, 100 + len(cells))
    goal = {} if "targets" in more else {"maximise": [header]}
    return dmrcs.decide(frame, minimise=["Cost"], **goal, **more)


def shown(result):
    decision = result._decision
    return front_table(decision, range(len(decision.front))).iloc[:, 1].tolist()


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["0 days 00:00:54", "0 days 00:09:00", "1 days 02:00:00"], [0.015, 0.15, 26]),
        (["1:30", "2:15", "25:00"], [1.5, 2.25, 25]),
        (["0:59.4", "1:30.0", "10:06.0"], [0.99, 1.5, 10.1]),
        (["45 min", "1h 30m", "2 hours"], [0.75, 1.5, 2]),
        (["10 days", "2 weeks", "20 days"], [10, 14, 20]),
        (["PT30M", "PT1H", "PT1H30M"], [0.5, 1, 1.5]),
        (["1970-01-31", "1 Mar 1970", "1971-01-01"], [30, 59, 365]),
        (["01/02/1970", "13/02/1970"], [31, 43]),
        (["No", "Yes"], [1, 2]),
        (["✗", "partly", "✓"], [1, 2, 3]),
        (["3/5", "4", "4.5/5"], [3, 4, 4.5]),
        (["3/5", "7 out of 10"], [0.6, 0.7]),
        (["★★☆☆☆", "★★★½", "5 stars"], [2, 3.5, 5]),
        (["*", "**", "****"], [1, 2, 4]),
        (["--", "-", "0", "+", "++"], [1, 2, 3, 4, 5]),
        (["--", "++"], [1, 5]),
        (["950", "12k", "1.2M"], [950, 12_000, 1_200_000]),
        (["$800k", "$1.1m", "$2bn"], [800_000, 1_100_000, 2e9]),
        (["Low", "High", "Very high"], [1, 3, 4]),
        (["none", "low", "medium", "high"], [1, 2, 3, 4]),
        (["Poor", "Fair", "Average", "Good", "Excellent"], [1, 2, 3, 4, 5]),
    ],
)
def test_values_are_read_and_shown_back_as_written(cells, values, tmp_path):
    result = decide(cells)
    assert result.front["Extra"].tolist() == pytest.approx(values)
    assert shown(result) == cells
    assert result.plan()["Extra"].item() in cells
    result.save(tmp_path / "saved.dmrcs")
    assert shown(dmrcs.run(tmp_path / "saved.dmrcs")) == cells


def test_a_header_says_what_a_clock_time_is():
    assert decide(["1:30", "2:15"], "Lap (mm:ss)").front.iloc[:, 0].tolist() == [1.5, 2.25]
    assert decide(["30", "1 h"], "Wait (minutes)").front.iloc[:, 0].tolist() == [30, 60]
    with pytest.raises(AmbiguousInput, match="or minutes and seconds"):
        decide(["59:30", "1:02:00"])
    answered = decide(["59:30", "1:02:00"], settings={"options.units.Extra": "minutes"})
    assert answered.front["Extra"].tolist() == [59.5, 62]


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        (["red", "green"], "'red' is not a number"),
        (["S", "M", "L"], "'S' is not a number"),
        (["1:30", "2:00", "soon"], "'soon' is not a duration"),
        (["1:30", "2:00", "45"], "'45' is not a duration"),
        (["3/5", "4/5", "8"], "'8' is not a rating"),
        (["01/02/2027", "03/04/2027"], "day or month"),
        (["5 m", "6 kg"], "is in kg"),
    ],
)
def test_what_is_unclear_is_not_guessed(cells, fault):
    with pytest.raises(dmrcs.InputError, match=fault):
        decide(cells)


def test_an_order_that_the_user_gives_comes_first():
    result = decide(["high", "low"], orders={"Extra": ["high", "low"]})
    assert result.front["Extra"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("cells", "header", "typed"),
    [
        (["5%", "2%", "0.1%"], "Defects", "2%"),
        (["5", "2", "0.1"], "Defects (%)", "2%"),
        (["2027-01-20", "2027-03-01", "2027-06-15"], "Ready", "2 March 2027"),
        (["1:00", "1:30", "4:00"], "Time", "95 min"),
        (["$9k", "$12k", "$30k"], "Price", "$12.5k"),
        (["2/5", "4/5", "5/5"], "Rating", "8/10"),
        (["low", "medium", "high"], "Stiffness", "Medium"),
    ],
)
def test_targets_and_limits_are_typed_as_the_cells_are(cells, header, typed):
    assert decide(cells, header, targets={header: typed}).front.index.tolist() == ["A", "B"]
    result = decide(cells, header)
    limits = flags.limits([f"{header}<={typed}"], result._decision.criteria)
    allowed = result.prefer(limits=limits)._decision.landscape.allowed
    assert allowed[1] and allowed.sum() == 2


def test_differences_are_lengths_of_time():
    assert "1 h 15 min shorter" in str(decide(["1:00", "2:15"]).to_dict()["reasons"])
    assert "40 days earlier" in str(decide(["2027-01-20", "2027-03-01"]).to_dict()["reasons"])


@pytest.mark.parametrize("seed", range(40))
def test_durations_in_any_mixture_of_forms(seed):
    rng = random.Random(seed)
    seconds = sorted(rng.sample(range(1, 400_000), 6))
    forms = [
        lambda s: str(dt.timedelta(seconds=s)),
        lambda s: str(pd.Timedelta(seconds=s)),
        lambda s: f"{s // 3600}h {s % 3600 // 60}m {s % 60}s",
        lambda s: f"PT{s // 60}M{s % 60}S",
        lambda s: f"{s // 60} minutes and {s % 60} seconds",
    ]
    result = decide([rng.choice(forms)(each) for each in seconds], "Time (seconds)")
    assert result.front.iloc[:, 0].tolist() == pytest.approx(seconds)
