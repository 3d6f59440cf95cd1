"""Limits filter the whole front, and steer the search where that is not enough."""

from functools import cache

import numpy as np
import pytest

from dmrcs import InputError, Result
from dmrcs.core.front.dominance import on_front
from dmrcs.models.refresh import exact
from support.studies import inputs_for, solved

NARROW = {
    "expected_cost": {"high": 134_300},
    "cost_sd": {"high": 12_400},
    "refreshes": {"high": 18},
}


@cache
def thirty_years():
    return Result(solved(inputs_for("refresh", horizon=30)))


def test_the_front_is_thinned_after_the_limits_and_keeps_its_numbers():
    result = thirty_years()
    assert result.front.index.tolist() == [str(number) for number in range(1, 501)]
    assert result.to_dict(brief=True)["details"]["thinned_from"] > 500
    narrow = result.prefer(limits=NARROW)
    assert narrow.front["expected_cost"].min() <= 134_271
    assert "thinned_from" not in narrow.to_dict()["details"]
    # A choice that thinning would drop stays when the limits go.
    name = narrow.front.index[0]
    loose = narrow.prefer(choice=name).prefer(limits={})
    assert name not in result.front.index
    assert (loose.to_dict(brief=True)["chosen"], len(loose.front)) == (name, 500)


def test_impossible_is_said_only_when_it_is_proved():
    with pytest.raises(InputError, match="No schedule can meet all the limits"):
        thirty_years().prefer(limits={"expected_cost": {"high": 1000}})
    # The front cannot say what lies behind it.
    with pytest.raises(InputError, match="None was found so far"):
        thirty_years().prefer(limits={"expected_cost": {"low": 1e7}})


@pytest.mark.parametrize("seed", range(8))
def test_a_search_within_limits_finds_what_brute_force_does(seed):
    inputs = inputs_for("refresh", horizon=14, refresh_cost=40_000)
    values = inputs.problem.score(exact.every_schedule(inputs.problem))
    cost, deviation, refreshes = values[np.random.default_rng(seed).integers(len(values))]
    limits = {
        "expected_cost": {"high": cost},
        "cost_sd": {"high": deviation},
        "refreshes": {"low": refreshes},
    }
    within = values[(values[:, :2] <= [cost, deviation]).all(axis=1) & (values[:, 2] >= refreshes)]
    found = Result(solved(inputs)).search_within(limits).front.iloc[:, :3].to_numpy()
    assert np.unique(found, axis=0) == pytest.approx(np.unique(within[on_front(within)], axis=0))
