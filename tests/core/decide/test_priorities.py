"""Priorities in the user's own terms: answers, exchange rates and value curves."""

import numpy as np
import pandas as pd
import pytest

import dmrcs
from dmrcs.core.describe.rates import Rates
from dmrcs.models import BUILT_IN
from support.command import dmrcs as command
from support.command import dmrcs_json
from support.tables import maximise_all, on_sphere
from support.weights import efficiencies, lattice

PUMPS = pd.DataFrame(
    {
        "name": ["Alder", "Birch", "Cedar", "Dogwood"],
        "price": [9000, 11000, 16000, 26000],
        "life": [5, 9, 12, 16],
    }
)


def pumps(**preferences):
    return dmrcs.decide(PUMPS, minimise=["price"], maximise=["life"]).prefer(**preferences)


def rather(better, worse, **how):
    values = PUMPS.set_index("name")
    return {"better": values.loc[better].to_dict(), "worse": values.loc[worse].to_dict(), **how}


def interviews(start, people):
    """For each true weighting: the questions that it took, and the efficiency of the outcome."""
    landscape, reached = start._decision.landscape, {(): (start, [], start.next_question)}
    for truth in efficiencies(landscape.desirability, people, landscape.framing.form).T:
        served, path = dict(zip(landscape.front.ids, truth, strict=True)), ()
        while pair := reached[path][2]:
            worse, better = sorted(pair, key=lambda side: served[side["id"]])
            answers = [*reached[path][1], {"better": better["values"], "worse": worse["values"]}]
            path += (better["id"],)
            assert len(path) < 25
            if path not in reached:
                result = start.prefer(answers=answers)
                reached[path] = result, answers, result.next_question
        yield len(path), served[reached[path][0].recommended]


@pytest.mark.parametrize("model", BUILT_IN)
def test_a_few_questions_settle_every_example(model):
    example = dmrcs.example(model)
    people = np.random.default_rng(0).dirichlet(np.ones(len(example.front.columns) - 3), 400)
    questions, served = np.array(list(interviews(example, people))).T
    assert np.median(questions) <= 4
    assert questions.max() <= 8
    assert served.min() >= 0.95


@pytest.mark.parametrize("form", ["additive", "multiplicative"])
@pytest.mark.parametrize("size", [2, 3, 5])
def test_the_outcome_is_nearly_the_best_for_whoever_answered(size, form):
    start = maximise_all(on_sphere(40, size, size), form=form)
    people = np.random.default_rng(1).dirichlet(np.ones(size), 8)
    assert min(served for _, served in interviews(start, people)) >= 0.95


def test_an_answer_leaves_exactly_the_weights_that_agree_with_it():
    result = pumps(answers=[rather("Cedar", "Birch")])
    desirability = result._decision.landscape.desirability
    served = efficiencies(desirability, lattice(2, 20_000), "additive")
    left = served[:, served[2] >= served[1]]
    assert result.front["worst_efficiency"].tolist() == pytest.approx(left.min(axis=1), abs=1e-3)
    assert result.front["share"].tolist() == pytest.approx((left == 1).mean(axis=1), abs=1e-3)
    assert result.contenders["label"].equals(pumps().contenders["label"])


def test_an_answer_outlives_its_alternatives_and_the_scale():
    # A year is worth between $1,700 and $2,400, by two options that are not in the table.
    cheap, dear = {"price": 1000, "life": 1}, {"price": 50_000, "life": 1}
    answers = [
        {"better": {"price": 2700, "life": 2}, "worse": cheap},
        {"better": dear, "worse": {"price": 52_400, "life": 2}},
    ]
    for limits in ({}, {"price": {"high": 20_000}}):
        result = pumps(answers=answers, limits=limits)
        assert (result.front["share"].idxmax(), result.warnings) == ("Cedar", [])
        # With diminishing returns another could win, and neither has been seen yet.
        assert result.recommended in ("Birch", "Cedar") and result.next_question


def test_answers_that_contradict_are_named_and_the_later_is_set_aside():
    sound = [rather("Birch", "Alder"), rather("Birch", "Cedar")]
    result = pumps(answers=[*sound, rather("Dogwood", "Cedar"), rather("Alder", "Birch")])
    assert [each.split(":")[0] for each in result.warnings] == [
        "Answer 3 contradicts answer 2",
        "Answer 4 contradicts answer 1",
    ]
    assert result.front.equals(pumps(answers=sound).front)
    beaten = {"better": {"price": 2, "life": 1}, "worse": {"price": 1, "life": 2}}
    assert "Answer 1 fits no weights" in pumps(answers=[beaten]).warnings[0]


def test_about_the_same_keeps_a_band_and_a_skip_only_changes_the_question():
    level = pumps(answers=[rather("Birch", "Cedar", same=True)])
    assert (level.recommended in ("Birch", "Cedar"), level.next_question) == (True, None)
    answers, seen = [], set()
    while pair := (result := pumps(answers=answers)).next_question:
        assert frozenset(side["id"] for side in pair) not in seen
        seen.add(frozenset(side["id"] for side in pair))
        answers.append({"better": pair[0]["values"], "worse": pair[1]["values"], "skipped": True})
    assert len(seen) == 6
    assert result.front.equals(pumps().front)


@pytest.mark.parametrize("seed", range(5))
def test_worth_picks_the_highest_net_value_on_any_scale(seed):
    rng = np.random.default_rng(seed)
    values, worth = rng.uniform(size=(40, 3)) * [1, 50, 9000], rng.uniform(size=3) / [1, 50, 9000]
    anchors = {"c0": {"worst": 0.4, "best": 0.5}}
    for how in ({}, {"scale": "all"}, {"scale": "custom"}, {"form": "multiplicative"}):
        priced = dict(zip(("c0", "c1", "c2"), worth, strict=True))
        result = maximise_all(values, worth=priced, anchors=anchors, **how)
        assert result.recommended == f"r{(values @ worth).argmax()}"
        assert bool(result.warnings) == (how in ({"scale": "custom"}, {"form": "multiplicative"}))


def test_weights_and_worth_imply_and_replace_each_other():
    decision = pumps(weights={"price": 1, "life": 2})._decision
    said = Rates(decision.landscape).sentences(decision.recommendation.weights)
    assert list(said.values()) == ["A change of 1 is worth 3,090 of price."]  # 2 × 17,000 / 11
    priced = pumps(weights={"price": 1}).prefer(worth={"price": 1, "life": 2 * 17_000 / 11})
    assert priced.to_dict()["weights"] == pytest.approx({"life": 2 / 3, "price": 1 / 3})
    assert priced.prefer(weights={"price": 1}).recommended == "Alder"
    # Birch leads Cedar by 5,000 less 3 years, so they draw level at 1,667 a year.
    firm = pumps(worth={"price": 1, "life": 1250}).to_dict()["reasons"][2]
    assert "Cedar would draw level if" in firm
    assert "33% more" in firm or "25% less" in firm


def test_a_curve_replaces_the_straight_scale():
    result = pumps(curves={"life": [[5, 0], [10, 0.8], [16, 1]]}, weights={"price": 1, "life": 3})
    life = np.array([0, 0.64, 0.8 + 0.2 / 3, 1])
    price = (26_000 - PUMPS["price"]) / 17_000
    assert result.front["score"].tolist() == pytest.approx((0.25 * price + 0.75 * life).tolist())
    assert (result.recommended, result.prefer(curves={}).recommended) == ("Cedar", "Dogwood")
    served = efficiencies(np.c_[life, price], lattice(2, 20_000), "additive")
    assert result.front["share"].tolist() == pytest.approx((served == 1).mean(axis=1), abs=1e-3)


def test_a_curve_is_flat_beyond_its_ends_and_may_be_for_less_is_better():
    result = pumps(curves={"price": [[12_000, 0.9], [20_000, 0.1]]}, weights={"price": 1})
    assert result.front["score"].tolist() == pytest.approx([0.9, 0.9, 0.5, 0.1])


@pytest.mark.parametrize(
    ("preferences", "named"),
    [
        ({"curves": {"life": [[5, 1], [16, 0]]}}, "curve of life must rise"),
        ({"curves": {"life": [[5, 0], [9, 0.9], [12, 0.5], [16, 1]]}}, "never fall"),
        ({"curves": {"life": [[5, 0]]}}, "two or more points"),
        ({"curves": {"life": [[5, 0], [16, 2]]}}, "from 0 to 1"),
        ({"curves": {"age": [[5, 0], [16, 1]]}}, "names age"),
        ({"worth": {"life": -1}}, "life is negative"),
        ({"worth": {"age": 1}}, "names age"),
        ({"worth": {"life": 1}, "weights": {"life": 1}}, "either weights or worth"),
        ({"answers": [{"better": {"life": 1}, "worse": {"price": 1}}]}, "only one of"),
        ({"answers": [{"better": {"age": 1}, "worse": {"age": 2}}]}, "names age"),
    ],
)
def test_bad_priorities_are_named(preferences, named):
    with pytest.raises(dmrcs.InputError, match=named):
        pumps(**preferences)


def test_the_command_takes_them_and_a_saved_study_keeps_them(tmp_path):
    PUMPS.to_csv(tmp_path / "pumps.csv", index=False)
    decide = ("decide", tmp_path / "pumps.csv", "--min", "price", "--max", "life")
    assert (
        dmrcs_json(*decide, "--worth", "life=2440", "--worth", "price=1")["recommended"] == "Cedar"
    )
    assert "Which would you rather have?" in command(*decide).stdout
    answer = "answers=[{better={price=26000,life=16}, worse={price=16000,life=12}}]"
    flags = ("--prefer", answer, "--prefer", "labels={Alder='Budget'}")
    said = command(*decide, *flags, "--save", tmp_path / "saved.dmrcs").stdout
    assert "Alder (Budget)" in said
    reopened = dmrcs.run(tmp_path / "saved.dmrcs")
    assert (reopened.recommended, reopened.next_question) == ("Dogwood", None)
