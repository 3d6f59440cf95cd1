"""The front against a dense grid, the region, the desirability optimum and the surest recipe."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gmean

import dmrcs
from dmrcs.core.base.errors import InputError
from dmrcs.models.experiment import desirability, doubt
from support.models import experiment as cases
from support.models.experiment import box_behnken, composite, experiment, factorial, runs_of
from support.studies import solved

DESIGN = composite(3)
RADIUS = DESIGN.max()


@pytest.fixture(scope="module")
def case():
    _, runs, criteria = cases.specified_case(np.random.default_rng(3), DESIGN, 4)
    surface = cases.fitted_quadratics(DESIGN, runs.filter(like="y").to_numpy())[0]
    result = dmrcs.Result(solved(experiment(runs, criteria, terms="quadratic")))
    return result, result.to_dict(), criteria, surface, cases.dense_grid(3, RADIUS, 71, RADIUS)


def table_of(entries, key):
    return pd.DataFrame([each[key] for each in entries]).to_numpy()


def test_the_front_is_settable_within_the_specifications_and_as_good_as_a_grid(case):
    _, found, criteria, surface, grid = case
    points, values = table_of(found["front"], "decision"), table_of(found["front"], "values")
    assert (points == points.round(2)).all() and np.linalg.norm(points, axis=1).max() <= RADIUS
    assert (
        values == pytest.approx(surface(points), rel=1e-10) and cases.within(values, criteria).all()
    )
    weights = np.vstack([np.eye(4), np.random.default_rng(0).dirichlet([0.6] * 4, 200)])
    assert cases.shortfalls(values, surface(grid), criteria, weights).max() < 0.01


def test_eight_factors_come_close_to_slsqp():
    rng, design = np.random.default_rng(3), composite(8)
    _, runs, criteria = cases.specified_case(rng, design, 5)
    front = solved(experiment(runs, criteria, terms="quadratic")).solution.alternatives
    surface, slopes = cases.fitted_quadratics(design, runs.filter(like="y").to_numpy())
    weights, costs = (
        np.vstack([np.eye(5), rng.dirichlet([1] * 5, 8)]),
        cases.costs_of(front.values, criteria),
    )
    rivals = [
        cases.polished(surface, slopes, criteria, design.max(), 20 * each, start)
        for each in weights / np.ptp(costs, axis=0)
        for start in (front.decisions[(costs @ each).argmin()], np.zeros(8))
    ]
    assert cases.shortfalls(front.values, surface(np.array(rivals)), criteria, weights).max() < 0.01


def test_the_desirability_optimum_is_the_grids(case):
    _, found, criteria, surface, grid = case

    def classic(values):
        ramps = []
        for own, each in zip(values.T, criteria, strict=True):
            low, high = found["details"]["desirability"]["ramps"][each["column"]]
            assert (low, high) == (each.get("low", low), each.get("high", high))
            knots = {"max": ([low, high], [0, 1]), "min": ([low, high], [1, 0])}
            ramps.append(np.interp(own, *knots.get(each["goal"], ([low, 101, high], [0, 1, 0]))))
        return gmean(np.maximum(ramps, 1e-300))

    best = found["details"]["desirability"]
    assert best["value"] == pytest.approx(classic(surface(table_of([best], "decision")))[0])
    assert best["value"] > classic(surface(grid)).max() - 0.002
    made = found["details"]["best_run"]
    runs = case[0]._decision.inputs.table("runs").frame
    assert made["row"] == runs.index[classic(runs.filter(like="y").to_numpy()).argmax()]
    assert [each["decision"] for each in found["baselines"]] == [best["decision"], made["decision"]]


def surest_of(found):
    (own,) = (each["id"] for each in found["contenders"] if each["label"] == "Most likely in spec")
    return own


def test_the_surest_stays_a_contender_whatever_is_preferred(case):
    result, found, _, _, grid = case
    chances = found["chance_in_spec"]
    assert chances.keys() == {each["id"] for each in found["front"] + found["baselines"]}
    rivals = doubt.chance_in_spec(result._decision.inputs.problem, grid[::40])
    assert chances[surest_of(found)] == max(chances.values()) > rivals.max() - 0.002
    assert found["chance_within_limits"] == pytest.approx(
        {each["id"]: chances[each["id"]] for each in found["front"]}, abs=0.003
    )
    greedy = result.prefer(weights={"y1": 1, "y2": 0.01, "y3": 0, "y4": 0}).to_dict()
    assert surest_of(greedy) == surest_of(found) and chances[greedy["recommended"]] < 0.6
    assert any("every specification in one new run is only" in each for each in greedy["warnings"])

    floor = result.front.y1[surest_of(found)] + 1
    limited = result.search_within({"y1": {"low": floor}})
    within = limited.to_dict()
    assert limited.front.y1.min() >= floor
    best = max(within["chance_in_spec"][each] for each in limited.front.index)
    assert within["chance_in_spec"][surest_of(within)] == best


def test_the_surest_is_offered_though_it_is_beaten(tmp_path):
    """The target is close to one limit, so the middle of the window is safer."""
    x = np.linspace(-1, 1, 12)[:, None]
    runs = runs_of(x, 10 + 5 * x[:, 0] + np.random.default_rng(0).normal(0, 0.8, 12))
    criteria = [{"column": "y1", "goal": "target", "target": 8.2, "low": 8, "high": 12}]
    result = dmrcs.Result(solved(experiment(runs, criteria, terms="linear")))
    found = result.to_dict()
    assert result.front.y1.tolist() == pytest.approx([8.2, 10], abs=0.06)
    assert [each["label"] for each in found["contenders"]] == [
        "Best overall",
        "Most likely in spec",
    ]
    assert found["recommended"] != found["safer"] == surest_of(found)
    result.prefer(choice=found["safer"]).save_report(tmp_path / "report.html")
    assert (
        "Where every specification is met".lower() in (tmp_path / "report.html").read_text().lower()
    )


def test_coarse_steps_categories_and_a_factor_as_a_criterion_give_the_whole_front():
    x = np.tile(composite(2, 1, 1), (3, 1))
    kind = np.repeat([0, 1, 2], 9)

    def truth(a, b, kind):
        return 60 + 8 * a - 3 * a * a + 4 * b * (kind - 1) - 2 * b * b + kind

    runs = runs_of(x * [20, 1] + [45, 2], truth(*x.T, kind), c=kind + 1)
    criteria = [
        {"column": "y1", "goal": "max", "low": 58, "high": 66},
        {"column": "a", "goal": "min"},
    ]
    inputs = solved(experiment(runs, criteria, steps={"a": 10, "b": 1}, categories=["c"]))
    found = dmrcs.Result(inputs).to_dict()
    # Past 66 more is allowed and gains nothing, so the front ends at the first a that reaches it.
    assert [each["decision"] for each in found["front"]] == [
        {"a": a, "b": 3, "c": "3"} for a in (55, 45, 35)
    ]
    assert table_of(found["front"], "values")[:, 0] == pytest.approx([67.25, 64, 59.25])
    assert found["criteria"][0]["enough"] == 66


HALF = np.c_[factorial(3), factorial(3).prod(axis=1)]
JITTER = np.random.default_rng(0).normal(0, 0.01, DESIGN.shape)
CONFIRMED = np.vstack([DESIGN, [[0.4, 0.5, -1.4]] * 5])


@pytest.mark.parametrize(
    ("design", "asked", "shape", "reach", "edge"),
    [
        (DESIGN, "auto", "sphere", RADIUS, RADIUS),
        (DESIGN, "box", "box", 3**0.5, 1),
        (DESIGN + JITTER, "auto", "sphere", RADIUS, RADIUS),
        (DESIGN + JITTER, "box", "box", 3**0.5, 1),
        (CONFIRMED, "box", "box", 3**0.5, 1),
        (np.delete(DESIGN, 8, axis=0), "auto", "sphere", RADIUS, RADIUS),
        (composite(3, 1), "auto", "box", 3**0.5, 1),
        (composite(3, 1), "sphere", "sphere", 1, 1),
        (box_behnken(3), "auto", "sphere", 2**0.5, 1),
        (box_behnken(3), "box", "box", 3**0.5, 1),
        (HALF, "auto", "box", 2, 1),
    ],
)
def test_the_region_follows_the_design(design, asked, shape, reach, edge):
    region = experiment(runs_of(design, design.sum(axis=1)), region=asked).problem.region
    points = region.sample(20_000, np.random.default_rng(0))
    assert region.shape == shape and (region.excess(points) > 0).mean() < 0.02
    assert np.linalg.norm(points, axis=1).max() == pytest.approx(reach, abs=0.06)
    assert np.abs(points).max() == pytest.approx(edge, abs=0.04)


def test_a_corner_that_was_left_out_is_not_advised():
    design = factorial(3, 2)
    design = design[design.sum(axis=1) < 3]
    runs = runs_of(design, design.sum(axis=1))
    best = [desirability.optimum(experiment(runs, region=each).problem) for each in ("auto", "box")]
    assert best[0].sum() < 2.5 and best[1].sum() == 3


def test_specifications_out_of_reach_give_a_miss_that_can_be_met():
    runs = runs_of(DESIGN, np.c_[DESIGN[:, 0], -DESIGN[:, 0]] * 3.1)

    def solving(*lows):
        criteria = [{"column": f"y{j + 1}", "goal": "max", "low": v} for j, v in enumerate(lows)]
        return solved(experiment(runs, criteria))

    with pytest.raises(InputError, match=r"The nearest gives y1 5\.2, where at least 9 is asked"):
        solving(9, -20)
    assert len(solving(5.2, -20).solution.alternatives) == 1


def test_the_same_seed_gives_the_same_front(case):
    inputs = case[0]._decision.inputs
    again = solved(inputs, workers=2, cache=False)
    assert again.current("solution").arrays == inputs.current("solution").arrays
