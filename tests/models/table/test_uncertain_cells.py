"""Ranges, counts and three-point estimates, and the chances of each rank."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dmrcs
from dmrcs.core.base.errors import AmbiguousInput
from dmrcs.core.decide import acceptability
from dmrcs.core.front.spreads import BETA, EXACT, TRIANGULAR, UNIFORM, Spreads


def decide(cells, settings=None, **more):
    names = [f"O{at}" for at in range(len(cells))]
    table = pd.DataFrame({"name": names, "x": cells, **more, "y": range(len(cells), 0, -1)})
    return dmrcs.decide(table, minimise=["x", "y"], settings=settings)


def spreads_of(result):
    return result._decision.inputs.problem.spreads[:, 0]


@pytest.mark.parametrize(
    ("cell", "plain", "low", "high"),
    [
        ("3 to 5", "9", 3, 5),
        ("3-5", "9", 3, 5),
        ("3 - 5", "9", 3, 5),
        ("3–5", "9", 3, 5),
        ("3..5", "9", 3, 5),
        ("10-12", "9", 10, 12),
        ("0.5-0.75", "9", 0.5, 0.75),
        ("4 ± 1", "9", 3, 5),
        ("4+/-1", "9", 3, 5),
        ("-4 ± 1", "9", -5, -3),
        ("40 ± 10%", "9", 36, 44),
        ("-5 to -3", "9", -5, -3),
        ("-5--3", "9", -5, -3),
        ("$3-5", "$9", 3, 5),
        ("$1,000.00 to $1,400.00", "$9", 1000, 1400),
        ("10-20%", "9%", 0.1, 0.2),
        ("15% ± 5%", "9%", 0.1, 0.2),
        ("3-5 kg", "9 kg", 3, 5),
        ("12-15k", "9k", 12_000, 15_000),
        ("12k ± 500", "9k", 11_500, 12_500),
        ("36 hours to 2 days", "9 hours", 36, 48),
        ("2027-01-01 to 2027-01-03", "2027-02-01", 20_819, 20_821),
    ],
)
def test_a_range_is_uniform_between_its_ends(cell, plain, low, high):
    result = decide([cell, plain])
    found = spreads_of(result)
    assert found.kind.tolist() == [UNIFORM, EXACT]
    assert (found.low[0], found.high[0]) == pytest.approx((low, high))
    assert result._decision.solution.alternatives.values[0, 0] == pytest.approx((low + high) / 2)
    assert any("uniform" in each and cell in each for each in result.warnings)


@pytest.mark.parametrize(
    "cells",
    [
        ["4 of 5", "3 of 5"],
        ["4/5", "8/10"],
        ["2027-01-05", "2027-03-01"],
        ["-3", "1e-5"],
        ["--", "++"],
        ["5-star", "3-star"],
    ],
)
def test_what_is_not_a_range_stays_exact(cells):
    assert "acceptability" not in decide(cells).to_dict()


def test_a_count_is_a_beta_and_none_is_not_certain():
    found = spreads_of(decide(["20 of 136", "0 of 9", "1,000 out of 4,000", "5%"]))
    assert found.kind.tolist() == [BETA, BETA, BETA, EXACT]
    assert found.mean == pytest.approx([20 / 136, 0.05, 0.25, 0.05])
    assert (found.low[0], found.high[0]) == (20, 116)


@pytest.mark.parametrize(
    "headers",
    [
        ("x low", "x high"),
        ("x_min", "x_max"),
        ("Low x", "High x"),
        ("x (low)", "x (high)"),
        ("Low", "High"),
        ("x best case", "x worst case"),
    ],
)
def test_columns_beside_a_criterion_give_a_triangle(headers):
    beside = dict(zip(headers, ([2, None], [10, None]), strict=True))
    found = spreads_of(decide([3, 9], **beside))
    assert found.kind.tolist() == [TRIANGULAR, EXACT]
    assert found.mean.tolist() == [5, 9]
    assert "acceptability" not in decide([3, 9], {"beside": "notes"}, **beside).to_dict()


def test_a_blanket_spread_widens_only_the_exact_cells():
    found = spreads_of(decide(["10", "3 to 5"], {"spreads": {"x": 0.1}}))
    assert (found.low.tolist(), found.high.tolist()) == ([9, 3], [11, 5])


@pytest.mark.parametrize(
    ("cell", "answer", "mean"),
    [("03-05", "range", 4), ("-3-5", "range", 1), ("-3-5", "minus", -4), ("3 -5", "minus", -1)],
)
def test_a_doubtful_hyphen_is_a_question(cell, answer, mean):
    with pytest.raises(AmbiguousInput, match=cell) as asked:
        decide([cell, "9"])
    assert answer in asked.value.choices
    assert spreads_of(decide([cell, "9"], {asked.value.key: answer})).mean[0] == mean


@pytest.mark.parametrize(
    ("cells", "more", "message"),
    [
        (["1", "5 to 3"], {}, "row 3, column 'x': '5 to 3' is a reversed range"),
        (["1", "5-3"], {}, "'5-3' is a reversed range"),
        (["20 of 13", "2 of 40"], {}, "'20 of 13' has more events than trials"),
        (["7 of 5", "2 of 5"], {}, "'7 of 5' has more events than trials"),
        ([3, 9], {"x low": [2, 8], "x high": ["5", "lots"]}, "row 3, column 'x high': 'lots'"),
        (["2 of 40", "7"], {}, "'7' stands among counts"),
        (["2-4", "2026-03-05"], {}, "'2026-03-05' is a date. A spreadsheet"),
        ([3, 9], {"x low": [4, 8], "x high": [5, 10]}, "'3' is not between its 'x low' of '4'"),
        ([3, 9], {"x low (kg)": [2, 8], "x high (kg)": [5, 10]}, "in another unit"),
        ([3, 9], {"settings": {"spreads": {"z": 0.1}}}, "spread is given for z"),
    ],
)
def test_bad_cells_are_named(cells, more, message):
    with pytest.raises(dmrcs.InputError, match=message):
        decide(cells, **more)


def test_the_thrombolytics_example_as_the_smaa_package_solves_it():
    trial = pd.DataFrame(
        [
            ["Heparin", "20 of 136", "40 of 136", "1 of 136"],
            ["Enoxaparin", "8 of 129", "32 of 129", "5 of 129"],
        ],
        columns=["Drug", "proximal", "distal", "bleeding"],
    )
    scales = {"proximal": (0, 0.25), "distal": (0.15, 0.4), "bleeding": (0, 0.1)}
    anchors = {name: {"best": best, "worst": worst} for name, (best, worst) in scales.items()}
    result = dmrcs.decide(trial, minimise=list(scales)).prefer(scale="custom", anchors=anchors)
    assert result.to_dict()["acceptability"]["Enoxaparin"] == pytest.approx(
        [0.65, 0.35, 0], abs=0.02
    )
    weighted = result.prefer(weights={"proximal": 0.5, "distal": 0.2, "bleeding": 0.3})
    assert weighted.to_dict()["acceptability"]["Enoxaparin"][0] == pytest.approx(0.87, abs=0.02)


def test_an_option_off_the_front_can_come_first():
    table = pd.DataFrame({"name": ["Sure", "Wild"], "x": ["4", "2 to 10"], "y": [1, 1]})
    found = dmrcs.decide(table, minimise=["x", "y"]).to_dict()
    assert [each["id"] for each in found["front"]] == ["Sure"]
    assert found["acceptability"]["Wild"] == pytest.approx([0.25, 0.75, 0], abs=0.01)
    assert found["cell_to_pin_down"] == {"id": "Wild", "criterion": "x"}


def test_an_option_outside_the_limits_takes_no_rank_in_that_draw():
    result = decide(["0 to 10", "1"], {}).prefer(weights={"x": 1}, limits={"x": {"high": 4}})
    found = result.to_dict()
    assert found["chance_within_limits"] == pytest.approx({"O0": 0.4, "O1": 1})
    assert found["acceptability"]["O0"] == pytest.approx([0.1, 0.3, 0], abs=0.01)


def test_the_cell_to_pin_down_is_the_one_that_could_change_the_choice():
    table = pd.DataFrame(
        {"name": list("ABC"), "x": ["4.9 to 5.1", "6", "20 to 90"], "y": ["6", "3 to 7", "50"]}
    )
    found = dmrcs.decide(table, minimise=["x", "y"]).prefer(weights={"x": 1, "y": 1}).to_dict()
    assert found["cell_to_pin_down"] == {"id": "B", "criterion": "y"}


@pytest.mark.parametrize("seed", range(3))
def test_ranks_agree_with_brute_force_over_every_option(seed, monkeypatch):
    monkeypatch.setattr(acceptability, "CELLS_DRAWN", 2_000_000)
    random = np.random.default_rng(seed)
    low = random.uniform(0, 10, (150, 2)).round(2)
    high = low + random.uniform(0.1, 3, low.shape).round(2)
    cells = {
        name: [f"{a:g} to {b:g}" for a, b in zip(low[:, at], high[:, at], strict=True)]
        for at, name in enumerate("xy")
    }
    result = dmrcs.decide(
        pd.DataFrame({"name": [f"O{n}" for n in range(150)], **cells}), minimise=["x", "y"]
    )
    span = np.ptp(result.front[["x", "y"]].to_numpy(), axis=0)
    span = np.where(span > 0, span, np.nan)
    if np.isnan(span).any():
        result, span = result.prefer(scale="all"), np.ptp(low + high, axis=0) / 2
    cost = np.einsum(
        "dok,dk->do",
        random.uniform(low, high, (8_000, 150, 2)) / span,
        random.dirichlet([1, 1], 8_000),
    )
    expected = (
        np.array([np.bincount(each, minlength=150) for each in cost.argsort(axis=1)[:, :3].T]).T
        / 8_000
    )
    assert np.array(list(result.to_dict()["acceptability"].values())) == pytest.approx(
        expected, abs=0.025
    )


def test_each_distribution_agrees_with_scipy():
    spreads = Spreads(
        np.array([UNIFORM, TRIANGULAR, BETA]),
        np.array([0.1, 0.1, 2]),
        np.array([0.4, 0.2, 0.25]),
        np.array([0.7, 0.9, 6]),
    )
    peers = [stats.uniform(0.1, 0.6), stats.triang(1 / 8, 0.1, 0.8), stats.beta(2, 6)]
    drawn = spreads.draws(4_000, np.random.default_rng(0))
    assert spreads.mean == pytest.approx([each.mean() for each in peers])
    for bound in (-np.inf, 0.15, 0.5, np.inf):
        assert spreads.below(np.full(3, bound)) == pytest.approx(
            [each.cdf(bound) for each in peers]
        )
    assert (
        min(stats.kstest(own, each.cdf).pvalue for own, each in zip(drawn.T, peers, strict=True))
        > 0.01
    )
