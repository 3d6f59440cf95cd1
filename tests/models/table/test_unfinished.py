"""A run that stopped early looks quick and cheap, and must not win unremarked."""

import shlex

import pandas as pd
import pytest

import dmrcs
from support.command import dmrcs_json

RUNS = pd.DataFrame(
    {"Trial": [*"ABCD"], "Error": [0.3, 0.25, 0.2, 0.4], "Seconds": [120, 180, 15, 90]}
)


def warnings(header, usual, odd):
    table = RUNS.assign(**{header: [usual, usual, odd, usual]})
    return dmrcs.decide(table, minimise=["Error", "Seconds"]).warnings


@pytest.mark.parametrize(
    "column",
    [
        ("State", "COMPLETE", "PRUNED"),
        ("phase", "finished", "evicted"),
        ("exit", "normal", "timed out"),
        ("Converged", "yes", "no"),
        ("crashed", "0", "1"),
        ("status", "ok", "OOM"),
        ("exit_code", "0", "137"),
    ],
)
def test_it_is_named_first(column):
    assert warnings(*column)[0].startswith("C may not have finished")


@pytest.mark.parametrize(
    "column",
    [("Optimiser", "adam", "sgd"), ("Status", "Approved", "Proposed"), ("GPU", "yes", "no")],
)
def test_other_words_bring_no_warning(column):
    assert "finished" not in str(warnings(*column))


def test_the_advice_sets_it_aside(tmp_path):
    RUNS.assign(State=["COMPLETE", "COMPLETE", "PRUNED", "COMPLETE"]).to_csv(
        path := tmp_path / "t.csv", index=False
    )
    flags = ["decide", path, "--min", "Error", "--min", "Seconds"]
    advice = shlex.split(dmrcs_json(*flags)["warnings"][0].partition(", add ")[2])
    for more in (advice, ["--aside", "State=PRUNED"]):
        assert sorted(each["id"] for each in dmrcs_json(*flags, *more)["front"]) == [*"ABD"]
