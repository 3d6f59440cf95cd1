"""What is refused, with advice that works, and the cautions on data that departs from the model."""

import re

import numpy as np
import pytest

from dmrcs.core.base.errors import InputError
from dmrcs.core.front.amounts import difference
from dmrcs.core.study.draft import with_proposals
from dmrcs.core.study.suggest import suggestions
from dmrcs.models import get_model
from dmrcs.models.experiment import MODEL
from dmrcs.models.experiment.checks import verdict
from support.models.experiment import box_behnken, composite, experiment, factorial, runs_of
from support.studies import solved

DESIGN = composite(3)
HALF = np.c_[factorial(3), factorial(3).prod(axis=1)]


def noisy(design, truth=lambda x: 50 + 4 * x[:, 0] - 3 * x[:, 1], seed=1, sd=0.5, **more):
    return runs_of(
        design, truth(design) + np.random.default_rng(seed).normal(0, sd, len(design)), **more
    )


def cautions(runs, **settings):
    checks = MODEL.data_checks(experiment(runs, **settings).problem, None, {})
    return [each for each in checks if not each.passed]


@pytest.mark.parametrize(
    ("runs", "settings", "said"),
    [
        (
            noisy(DESIGN[:8]),
            {"terms": "quadratic"},
            "8 runs are too few .* at least 11.* interactions, linear or auto",
        ),
        (noisy(factorial(2, 4)), {"terms": "quadratic"}, "b² cannot be told apart from a²"),
        (
            noisy(np.tile(factorial(2), (2, 1))),
            {"terms": "quadratic"},
            "a² needs a third value of a",
        ),
        (
            noisy(np.tile(HALF, (2, 1))),
            {"terms": "interactions"},
            "b × c cannot be told apart from a × d.* linear or auto",
        ),
        (noisy(DESIGN, d=7), {}, "'d' never varies"),
        (noisy(DESIGN), {"factors": []}, "Choose the factors"),
        (
            noisy(DESIGN, y2=DESIGN[:, 0]),
            {"log_scale": ["y2"]},
            "a log scale needs results above 0",
        ),
        (
            noisy(DESIGN, y2=np.where(np.arange(20) < 9, DESIGN[:, 0], np.nan)),
            {"terms": "quadratic"},
            "for 'y2', .*9 runs are too few",
        ),
    ],
)
def test_a_refusal_names_its_cause_and_every_way_out_works(runs, settings, said):
    with pytest.raises(InputError, match=said) as refusal:
        _ = experiment(runs, **settings).problem
    assert refusal.value.offered
    for choice in refusal.value.offered:
        assert experiment(runs, **{**settings, **choice.settings}).problem.surfaces


def criterion(**given):
    return {"criteria": [{"column": "y1", "goal": "max", **given}]}


@pytest.mark.parametrize(
    ("runs", "settings", "said"),
    [
        (noisy(DESIGN, d=1 - DESIGN[:, :2].sum(axis=1)), {}, "d cannot be told apart from a and b"),
        (
            noisy(factorial(3), day=factorial(3)[:, 0]),
            {"block": "day"},
            "a cannot be told apart from the blocks",
        ),
        (
            noisy(HALF[::2, [0, 1, 3]]),
            {},
            "4 runs are too few for a, b and c, which need at least 5",
        ),
        (
            noisy(DESIGN).replace({"a": {1.682: np.nan}}),
            {},
            "row 10, column 'a': the run's setting is missing",
        ),
        (
            noisy(DESIGN).astype({"a": object}).replace({"a": {1.682: "hot"}}),
            {},
            "hot.* is not a number",
        ),
        (noisy(DESIGN, y2=np.nan), {}, "no results under 'y2'"),
        (noisy(DESIGN), {"block": "a"}, "also a factor"),
        (noisy(DESIGN), {"block": "week"}, "no such column"),
        (noisy(DESIGN), {"terms": {"y9": "linear"}}, "names y9, which is no column"),
        (noisy(DESIGN), {"steps": {"a": 10}}, "leaves a no room"),
        (noisy(DESIGN), criterion(low=5, high=5), "must be below"),
        (noisy(DESIGN), criterion(goal="target", target=9, high=5), "outside its limits"),
        (noisy(DESIGN), criterion(column="a"), "at least one measured result"),
        (
            noisy(DESIGN).assign(y1=lambda own: own.y1.round().astype(str) + "%"),
            criterion(low=50),
            "give 0.5",
        ),
    ],
)
def test_bad_input_is_named(runs, settings, said):
    with pytest.raises(InputError, match=said):
        _ = experiment(runs, **settings).problem


def test_a_missing_response_loses_the_run_for_that_response_alone():
    whole = noisy(DESIGN, y2=noisy(DESIGN, seed=2).y1)
    gappy = whole.copy()
    gappy.loc[3, "y2"] = np.nan
    gappy.loc[20] = [9, 9, 9, np.nan, np.nan]
    problem = experiment(gappy).problem
    assert problem.values(DESIGN)[:, 0] == pytest.approx(
        experiment(whole).problem.values(DESIGN)[:, 0]
    )
    assert problem.values(DESIGN)[:, 1] == pytest.approx(
        experiment(whole.drop(3)).problem.values(DESIGN)[:, 1]
    )
    assert "no result is given in row 22" in problem.notes[0] and problem.region.high.max() < 2
    assert "'y2' is missing in row 5" in problem.notes[1]


def test_sound_runs_get_a_sentence_and_no_caution():
    assert cautions(noisy(DESIGN)) == []
    said = verdict(experiment(noisy(DESIGN)).problem.surfaces[0])
    assert said.startswith("y1 is predicted well") and said.endswith(
        "repeated runs. It is moved by a and b."
    )


def test_a_slip_is_named_and_emptying_it_ends_the_caution():
    runs = noisy(DESIGN, Run=range(101, 121))
    runs.loc[6, "y1"] *= 10
    assert "y1 looks wrong in row 8 (Run 107)" in cautions(runs)[-1].text
    runs.loc[6, "y1"] = np.nan
    assert cautions(runs) == []


def test_a_life_that_varies_by_ratios_is_offered_a_log_scale_which_mends_it():
    runs = noisy(DESIGN, lambda x: 7 + x[:, 0] - 0.7 * x[:, 1], sd=0.1)
    runs["y1"] = np.exp(runs.y1)
    (offer,) = (each for each in cautions(runs) if each.action)
    assert cautions(runs, **offer.settings) == []
    assert experiment(runs, **offer.settings).problem.values(
        np.array([[1.0, -1, 0]])
    ).item() == pytest.approx(np.exp(8.7), rel=0.15)


def test_curvature_that_a_factorial_cannot_place_is_settled_by_the_runs_that_are_advised():
    def truth(x):
        return 50 + 9 * x[:, 0] - 4 * x[:, 1] ** 2

    (caution,) = cautions(noisy(factorial(3, 4), truth))
    assert "a², b² or c²" in caution.text and "For each of a, b and c, add a run" in caution.text
    assert cautions(noisy(composite(3, 1, 4), truth)) == []


def test_aliased_interactions_are_parted_by_the_fold_over_that_is_advised():
    def truth(x):
        return 9 * x[:, 0] + 3 * x[:, 1] * x[:, 2]

    design = np.tile(HALF, (2, 1))
    (caution,) = cautions(noisy(design, truth))
    assert "the two ends of a swapped" in caution.text
    both = noisy(np.vstack([design, design * [-1, 1, 1, 1]]), truth)
    assert cautions(both) == [] and (1, 2) in experiment(both).problem.surfaces[0].terms


def as_set(design, seed=0):
    return (design + np.random.default_rng(seed).normal(0, 0.025, design.shape)).round(3)


@pytest.mark.parametrize("seed", range(8))
def test_settings_that_are_logged_as_they_came_out_hide_no_alias_and_no_repeat(seed):
    design = as_set(np.vstack([HALF, HALF, np.zeros((4, 4))]), seed)
    runs = noisy(design, lambda x: 50 + 9 * x[:, 0] - 6 * x[:, 2] ** 2)
    assert any("a², b², c² or d²" in each.text for each in cautions(runs))
    with pytest.raises(InputError, match="b × c cannot be told apart from a × d"):
        _ = experiment(runs, terms="quadratic").problem
    bent = noisy(as_set(DESIGN, seed), lambda x: 30 * x[:, 0] + 4 * x[:, 1] * x[:, 2] ** 2)
    assert any("true shape is not the one" in each.text for each in cautions(bent))


@pytest.mark.parametrize("typed", [6, -17, 1e6])
def test_a_mistyped_setting_is_named_and_never_advised(typed):
    runs = noisy(DESIGN)
    runs.loc[7, "a"] = typed
    first, *rest = cautions(runs)
    assert f"a is {typed:,.0f} in row 9, far from the other runs" in first.text
    assert not any("looks wrong in row 9" in each.text for each in rest)
    solution = solved(experiment(runs)).solution
    for plans in (solution.alternatives, solution.baselines):
        assert np.abs(plans.decisions).max() <= 1.682


def test_a_far_setting_that_is_repeated_is_no_slip():
    assert cautions(noisy(np.vstack([DESIGN, [[6, 0, 0]] * 2]))) == []


@pytest.mark.parametrize(
    ("kinds", "said"),
    [
        (["PA66", "PA6", "PA 66", "PA66"] * 5, "'PA 66', in rows 4, 8, .* If it is 'PA66'"),
        (["TiN", "TiAlN"] * 9 + ["TiN", "TiAIN"], "'TiAIN', in row 21, .* little is known"),
        (["A", "A-", "x1-2", "x12"] * 5, "^$"),
    ],
)
def test_a_misspelt_category_is_named(kinds, said):
    assert re.search(
        said, " ".join(each.text for each in cautions(noisy(DESIGN, d=kinds), terms="linear"))
    )


@pytest.mark.parametrize(
    ("runs", "settings", "said"),
    [
        (noisy(DESIGN, lambda x: 0 * x[:, 0]), {}, "y1 cannot be predicted"),
        (
            noisy(DESIGN, lambda x: 20 * x[:, 0] + 3 * x[:, 1] * x[:, 2] ** 2),
            {},
            "true shape is not the one",
        ),
        (
            noisy(np.tile(HALF, (2, 1)), lambda x: 9 * x[:, 0] + 3 * x[:, 1] * x[:, 2]),
            {},
            "a × d or b × c",
        ),
        (
            noisy(DESIGN, lambda x: 5 * x[:, 0] + 6 * (np.arange(20) % 2), day=np.arange(20) % 2),
            {"block": "day"},
            "2 blocks differ in y1 by",
        ),
    ],
)
def test_departures_from_the_model_are_cautions(runs, settings, said):
    assert any(said in each.text for each in cautions(runs, **settings))


def test_a_formulas_output_and_a_constant_raise_no_false_alarm():
    runs = noisy(DESIGN, lambda x: x[:, 0] * x[:, 1] + 0.1, sd=0, y2=3.3)
    problem = experiment(runs).problem
    assert cautions(runs) == [] and "same in every run" in verdict(problem.surfaces[1])
    assert [t for t in problem.surfaces[0].terms if t[1:]] == [(0, 1)]
    assert (problem.values(DESIGN)[:, 1] == 3.3).all()


def test_a_european_export_with_units_and_loose_spelling_is_read():
    rows = [
        f"{a};{b};{y}"
        for a, y in (("0,5 bar", "1,5"), ("1,5 bar", "2,5"))
        for b in ("Oak", "oak ", "Ash")
    ]
    text, criteria = (
        "Druck;Holz;Kraft (kN)\n" + "\n".join(rows),
        [{"column": "Kraft (kN)", "goal": "max"}],
    )
    problem = experiment(text, criteria, factors=["Druck", "Holz"]).problem
    assert MODEL.describe(problem, np.array([1.25, 1])) == "Druck 1.25 bar and Holz Oak"
    assert problem.values(np.array([[1.25, 1]])).item() == pytest.approx(2.25)


@pytest.mark.parametrize(
    "design",
    [
        DESIGN,
        box_behnken(4),
        factorial(2, 3),
        HALF,
        10 ** composite(2, 1, 2),
        as_set(DESIGN),
        np.r_[[[-17, -1, -1]], DESIGN[1:]],
    ],
    ids=len,
)
def test_a_dropped_design_is_recognised_with_its_factors(design):
    runs = noisy(design, y2=np.arange(len(design)) ** 2).sample(frac=1, random_state=0)
    models = [get_model(each) for each in ("table", "portfolio", "experiment")]
    best = suggestions(models, "export.csv", runs.to_csv(index=False).encode())[0]
    assert best.model is MODEL
    assert with_proposals(MODEL, best.study).settings["factors"] == [*"abcd"[: design.shape[1]]]


def test_tables_of_ratings_are_not_taken_for_designs():
    for seed in range(20):
        ratings = runs_of(np.random.default_rng(seed).integers(1, 6, (12, 4)), np.arange(12.0) ** 2)
        ratings.insert(0, "Name", [f"Offer {each}" for each in "ABCDEFGHIJKL"])
        found = suggestions(
            [get_model("table"), MODEL], "offers.csv", ratings.to_csv(index=False).encode()
        )
        assert found[0].model is not MODEL


@pytest.mark.parametrize(
    ("header", "written"), [("Yield (%)", "{:.1f}"), ("Yield", "{:.1f}%")], ids=["header", "cells"]
)
def test_a_gap_between_percentages_is_in_points(header, written):
    runs = noisy(DESIGN)
    runs[header] = runs.pop("y1").map(written.format)
    (about,) = experiment(runs, [{"column": header, "goal": "max"}]).problem.criteria
    assert difference(about, 0.025 if about.percent else 2.5) == "2.5 percentage points"
