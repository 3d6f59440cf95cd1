"""The middle can win: questions and contenders, against people whose values are not our own."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs.core.model import ASSETS
from dmrcs.core.study.decision.doubt import draws_of
from support.interviews import Interviewer, flat_front, people
from support.tables import maximise_all

EXAMPLES = sorted(path.stem for path in (ASSETS / "examples").glob("*.dmrcs"))
MIDDLE = pd.DataFrame(
    {"option": ["Cheap", "Middle", "Good"], "price": [100, 150, 200], "quality": [0, 49, 100]}
)
OUTLIERS = pd.DataFrame(
    {
        "option": ["A", "B", "Free junk", "Gold"],
        "price": [100, 140, 0, 5000],
        "uptime": [95, 99, 0, 99.1],
    }
)


def start(name):
    return dmrcs.example(name) if name in EXAMPLES else flat_front(int(name[-1]))


def table(frame):
    return dmrcs.decide(frame, minimise=["price"], maximise=[frame.columns[-1]])


def rather(result, better, worse, **how):
    values = result.front.iloc[:, :-3]
    return {"better": values.loc[better].to_dict(), "worse": values.loc[worse].to_dict(), **how}


def said(result):
    return " ".join(result.to_dict(brief=True)["reasons"])


@pytest.mark.parametrize("name", [*EXAMPLES, "flat 0", "flat 1"])
def test_straight_and_curved_people_get_95_percent_in_few_questions(name):
    interviewer = Interviewer(start(name))
    for shape in ("straight", "square root", "a power for each"):
        values = list(people(interviewer.start, shape, 150))
        questions, served = interviewer.outcomes(values)
        assert np.median(questions) <= 5, shape
        assert questions.max() <= 8, shape
        assert served.min() >= 0.95, shape
        assert all(path[-1] == pick for path, pick in map(interviewer.ask, values))


def test_the_middle_of_three_is_no_contradiction_and_wins():
    result = table(MIDDLE)
    assert result.contenders.loc["Middle", "label"] == "All-rounder"
    answered = result.prefer(answers=[rather(result, "Middle", end) for end in ("Cheap", "Good")])
    assert (answered.recommended, answered.warnings, answered.next_question) == ("Middle", [], None)
    assert said(answered).startswith("That settles it")


@pytest.mark.parametrize("seed", range(8))
def test_answers_from_any_concave_values_never_contradict(seed):
    random = np.random.default_rng(seed)
    result = maximise_all(random.dirichlet(np.ones(2 + seed % 3), 25))
    values = result.front.iloc[:, :-3]
    # Far more bent than any that is sampled: a cap, on top of a power down to 0.1.
    cap, power = random.uniform(0.1, 0.6, (2, values.shape[1]))
    value = (np.minimum(values, cap) + 0.2 * values**power) @ random.dirichlet(cap * 0 + 2)
    pairs = [random.choice(value.index, 2, replace=False) for _ in range(15)]
    answers = [rather(result, *sorted(pair, key=value.get, reverse=True)) for pair in pairs]
    assert result.prefer(answers=answers).warnings == []
    _, pick = Interviewer(result).ask(value)
    assert value[pick] >= 0.9 * value.max()


def test_preferring_both_ends_to_a_middle_that_beats_their_average_is_a_contradiction():
    result = table(MIDDLE.assign(quality=[0, 60, 100]))
    answers = [rather(result, end, "Middle") for end in ("Cheap", "Good")]
    assert result.prefer(answers=answers).warnings[0].startswith("Answer 2 contradicts answer 1")
    assert "settles" not in said(result.prefer(answers=answers))


@pytest.mark.parametrize("skips", range(4))
@pytest.mark.parametrize("name", ["stockpile-flares", "warranty", "table"])
def test_only_the_last_plan_picked_is_ever_called_settled(name, skips):
    example, answers, random = dmrcs.example(name), [], np.random.default_rng(skips)
    while pair := (result := example.prefer(answers=answers)).next_question:
        assert "settles" not in said(result)
        assert result.recommended in result.contenders.index
        picked, other = pair[:: random.choice([1, -1])]
        answers.append(rather(example, picked["id"], other["id"], skipped=len(answers) < skips))
    assert result.recommended in result.contenders.index
    assert ("That settles it" in said(result)) == (result.recommended == picked["id"])


@pytest.mark.parametrize("name", [*EXAMPLES, "flat 0"])
def test_the_pick_is_a_contender_with_a_true_name_whatever_the_weights(name):
    example, random = start(name), np.random.default_rng(0)
    criteria, first = example._decision.criteria, example._decision
    names, count = [each.name for each in criteria], len(criteria)
    for weights in [None, *np.eye(count), *random.dirichlet(np.ones(count), 10)]:
        given = None if weights is None else dict(zip(names, weights, strict=True))
        result = example.prefer(weights=given)
        decision, labels = result._decision, result.contenders["label"]
        assert result.recommended in labels.index
        assert labels.is_unique and len(labels) <= 8
        assert not re.search(r"fine-tun|(Plan|Offer|Schedule) \d", said(result))
        costs = decision.front.costs
        for column, criterion in enumerate(criteria):
            best = decision.model.superlatives.get(criterion.name, ("", ""))[1].capitalize()
            for row in (row for row in decision.contenders if decision.labels[row] == best):
                assert costs[row, column] == costs[:, column].min()
        for one, other in itertools.combinations(decision.contenders, 2):
            assert (np.abs(costs[one] - costs[other]) / decision.landscape.span).max() > 0.04
        for row in {*first.contenders} & {*decision.contenders}:
            assert decision.labels[row] == first.labels[row]
            assert decision.lineup.slots.index(row) == first.lineup.slots.index(row)


@pytest.mark.parametrize("name", ["stockpile-flares", "replacement", "maintenance"])
def test_the_contenders_serve_curved_people_too(name):
    example = dmrcs.example(name)
    for value in people(example, "square root", 300):
        assert max(value[each] for each in example.contenders.index) >= 0.95


@pytest.mark.parametrize("name", ["stockpile", "stockpile-flares", "refresh", "replacement"])
def test_each_side_of_a_question_leads_by_more_than_the_doubt(name):
    interviewer = Interviewer(dmrcs.example(name))
    interviewer.outcomes(people(interviewer.start, "square root", 100))
    decision = interviewer.start._decision
    for pair, _ in (each for each in interviewer.reached.values() if each[0]):
        two = decision.front.take([decision.front.row_of[side["id"]] for side in pair])
        doubt = np.subtract(*draws_of(decision.inputs, decision.landscape, two)).std(axis=0)
        lead = np.subtract(*two.costs)
        assert (lead > doubt).any() and (-lead > doubt).any()


def test_nothing_is_asked_about_figures_that_cannot_be_told_apart():
    cells = {"option": ["A", "B"], "price": ["100 ± 30", "101 ± 30"], "life": ["9 ± 3", "9.2 ± 3"]}
    result = table(pd.DataFrame(cells))
    assert result.next_question is None
    assert "cannot tell the options apart" in said(result)


def test_once_what_is_left_is_in_doubt_that_is_said_in_place_of_the_question():
    result, answers = dmrcs.example("stockpile-lots"), []
    while not result._decision.too_close_to_ask:
        answers.append(rather(result, *(side["id"] for side in result.next_question)))
        result = result.prefer(answers=answers)
    assert "cannot tell the plans still in the running apart" in said(result)


def test_one_absurd_row_is_enough():
    result = table(OUTLIERS[OUTLIERS["option"] != "Free junk"])
    assert {side["id"] for side in result.next_question} == {"A", "B"}


def test_two_absurd_rows_do_not_make_a_choice_firm():
    result = table(OUTLIERS)
    assert {side["id"] for side in result.next_question} == {"A", "B"}
    assert "It is not firm" in said(result)
    for better, worse in ("AB", "BA"):
        assert result.prefer(answers=[rather(result, better, worse)]).recommended == better
    weighed = result.prefer(weights={"price": 3, "uptime": 2})
    assert weighed.recommended == "B"  # the weights keep their meaning
    assert "It is not firm" in said(weighed)
    assert "Free junk and Gold lie far from the rest" in weighed.warnings[0]
    assert "would pick A" in weighed.warnings[0]
    ruled_out = weighed.prefer(limits={"price": {"low": 50, "high": 1000}})
    assert (ruled_out.recommended, ruled_out.warnings) == ("A", [])


def test_a_balance_that_was_recorded_stands_until_something_really_beats_it(tmp_path):
    frame = MIDDLE.assign(quality=[0, 40, 100])
    result = table(frame)
    answers = [rather(result, "Middle", end) for end in ("Cheap", "Good")]
    result.prefer(answers=answers, choice="Middle", reason="A balance").save(tmp_path / "s.dmrcs")

    def after(prices):
        updated = dmrcs.run(tmp_path / "s.dmrcs").update({"options": frame.assign(price=prices)})
        found = updated.to_dict()["changes"]["recorded"]
        return found["stands"], found["best"]["id"]

    assert after([101, 151, 202]) == (True, "Middle")
    assert after([100, 150, 155]) == (False, "Good")


@pytest.mark.parametrize("preferences", [{}, {"weights": {"price": 1, "uptime": 1}}])
def test_absurd_rows_do_not_hide_that_a_recorded_decision_has_fallen_behind(preferences, tmp_path):
    frame = pd.concat([OUTLIERS, pd.DataFrame([["C", 130, 98.5]], columns=OUTLIERS.columns)])
    frame = frame.reset_index(drop=True)
    table(frame).prefer(choice="B", reason="Agreed", **preferences).save(tmp_path / "s.dmrcs")
    for price, stands in ((140.1, True), (300, False)):
        dearer = frame.assign(price=frame["price"].replace(140, price))
        found = dmrcs.run(tmp_path / "s.dmrcs").update({"options": dearer}).to_dict()
        assert found["changes"]["recorded"]["stands"] == stands
