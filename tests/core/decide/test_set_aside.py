"""Typed priorities outlast whatever takes their place."""

from dmrcs.core.decide.preferences import Preferences
from dmrcs.core.decide.set_aside import keeping_typed

ANSWER = {"better": {"a": 1, "b": 0}, "worse": {"a": 0, "b": 1}}
RATES, WEIGHTS = {"a": 2345, "b": 1}, {"a": 0.2, "b": 0.8}


def after(*steps):
    preferences = Preferences()
    for changes in steps:
        preferences = preferences.changed(**keeping_typed(preferences, changes))
    return preferences


def answers(count, **more):
    return {"pairwise_comparisons": [ANSWER] * count, **more}


def test_undoing_the_answer_that_took_over_brings_them_back_and_no_other_does():
    steps = [
        answers(1, weights=None),
        {"worth": RATES},
        answers(2, weights=None),
        answers(3, weights=None),
    ]
    assert after(*steps, answers(2)).worth is None
    for left in (1, 0):
        found = after(*steps, answers(left))
        assert (found.worth, found.set_aside) == (RATES, None)


def test_weights_and_rates_are_both_kept_and_only_the_last_comes_back():
    found = after({"worth": RATES}, {"weights": WEIGHTS}, answers(1, weights=None), answers(0))
    assert (found.weights, found.worth, found.set_aside.worth) == (WEIGHTS, None, RATES)


def test_what_the_user_cleared_does_not_come_back_by_itself():
    found = after({"weights": WEIGHTS}, {"weights": None}, answers(1, weights=None), answers(0))
    assert (found.weights, found.set_aside.weights) == (None, WEIGHTS)
