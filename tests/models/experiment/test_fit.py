"""The surfaces against statsmodels, the terms that auto picks, and how often the ranges hold."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.stats.anova import anova_lm

from dmrcs import Alternatives
from dmrcs.models.experiment import doubt, plan
from dmrcs.models.experiment.regression import diagnostics
from support.models.experiment import Truth, composite, experiment, factorial, runs_of

FORMULAS = {
    "linear": "a + b + c",
    "interactions": "(a + b + c) ** 2",
    "quadratic": "(a + b + c) ** 2 + I(a * a) + I(b * b) + I(c * c)",
}
DESIGN = composite(3)


def simulated(seed=0, design=DESIGN, **options):
    rng = np.random.default_rng(seed)
    truth = Truth.random(rng, design.shape[1], 1, **options)
    return truth, runs_of(design, truth(design)[:, 0] + rng.normal(size=len(design)))


def drawn(problem, points):
    values = problem.values(points)
    ids = tuple(map(str, range(len(points))))
    return doubt.draws(problem, None, Alternatives(problem.criteria, ids, values, points))


@pytest.mark.parametrize("logged", [False, True])
@pytest.mark.parametrize("terms", FORMULAS)
def test_coefficients_intervals_and_diagnostics_match_statsmodels(terms, logged):
    coded = simulated()[1]
    coded.loc[16, "y1"] = np.nan
    real = coded.assign(a=200 + 15 * coded.a, b=0.5 + 0.1 * coded.b)
    problem = experiment(real, terms=terms, log_scale=["y1"] * logged).problem
    response, back = ("np.log(y1)", np.exp) if logged else ("y1", np.asarray)
    peer, surface = smf.ols(f"{response} ~ {FORMULAS[terms]}", coded).fit(), problem.surfaces[0]
    found = diagnostics.fit_json(surface, problem.runs.blocks)
    named = {k.strip("I()").replace(" * ", ":"): v for k, v in peer.params.items()}
    assert found["coefficients"] == pytest.approx({"Intercept": named.pop("ntercept"), **named})
    assert found["r_squared"] == pytest.approx(peer.rsquared)
    influence = peer.get_influence()
    press = (influence.resid_press**2).sum()
    assert found["predicted_r_squared"] == pytest.approx(1 - press / peer.centered_tss)
    assert surface.full.studentised == pytest.approx(influence.resid_studentized_external)
    cells = smf.ols(f"{response} ~ C(cell)", coded.assign(cell=coded.groupby([*"abc"]).ngroup()))
    assert found["lack_of_fit_p"] == pytest.approx(anova_lm(peer, cells.fit())["Pr(>F)"][1])

    new = peer.get_prediction(pd.DataFrame({"a": [0.6], "b": [-1.1], "c": [0.3]})).summary_frame(
        0.1
    )
    point = np.array([209, 0.39, 0.3])
    expected = back(new[["mean", "obs_ci_lower", "obs_ci_upper"]].iloc[0])
    assert plan.expected(problem, point)[0] == pytest.approx(np.asarray(expected))
    ends = np.asarray(back(new[["mean_ci_lower", "mean_ci_upper"]].iloc[0]))
    sampled = np.quantile(drawn(problem, point[None]), [0.05, 0.95])
    assert sampled == pytest.approx(ends, abs=0.03 * np.ptp(ends))


def test_categories_and_blocks_match_statsmodels():
    rng = np.random.default_rng(1)
    runs = runs_of(np.tile(composite(2, centres=2), (3, 1)), rng.normal(50, 3, 30))
    runs = runs.assign(c=np.repeat(["Oak", "Ash", "Elm"], 10), day=rng.permutation(30) % 2)
    runs["y1"] += 9 * runs.day
    problem = experiment(runs, terms="quadratic", block="day").problem
    peer = smf.ols("y1 ~ (a + b + c) ** 2 + I(a * a) + I(b * b) + C(day)", runs).fit()
    new = pd.DataFrame({"a": 0.4, "b": -0.2, "c": "Elm", "day": [0, 1]})
    frame, surface = peer.get_prediction(new).summary_frame(0.1), problem.surfaces[0]
    point = np.array([[0.4, -0.2, problem.factors[2].categories.index("Elm")]])
    assert problem.values(point).item() == pytest.approx(frame["mean"].mean())
    known = surface.new_runs(problem.basis.z(point), block=0).range[:, 0]
    assert known == pytest.approx(
        frame.loc[runs.day[0], ["obs_ci_lower", "obs_ci_upper"]].to_numpy()
    )
    assert np.ptp(surface.block_effects) == pytest.approx(peer.params["C(day)[T.1]"])


def test_auto_is_backward_elimination_and_keeps_every_main_effect():
    for seed in range(5):
        runs = simulated(seed, share=0.4)[1]
        left = ["a:b", "a:c", "b:c", "I(a * a)", "I(b * b)", "I(c * c)"]
        full = smf.ols("y1 ~ " + FORMULAS["quadratic"], runs).fit()
        while left:
            fit = smf.ols("y1 ~ " + " + ".join([*"abc", *left]), runs).fit()
            tests = fit.t_test(np.eye(len(fit.params)))
            sizes = (
                pd.Series(abs(tests.tvalue), fit.params.index)[left]
                * (fit.scale / full.scale) ** 0.5
            )
            if sizes.min() > 1.2213:  # t at p = 0.25, on 10 degrees of freedom
                break
            left.remove(sizes.idxmin())
        problem = experiment(runs).problem
        assert len(problem.surfaces[0].terms) == 4 + len(left)
        fit = smf.ols("y1 ~ " + " + ".join([*"abc", *left]), runs).fit()
        assert problem.values(DESIGN)[:, 0] == pytest.approx(fit.fittedvalues.to_numpy())


def test_auto_finds_two_interactions_that_hide_each_other_in_a_saturated_design():
    half = factorial(4)
    x, rng = np.c_[half, half.prod(axis=1)], np.random.default_rng(0)
    y = x[:, 0] + 4 * x[:, 0] * x[:, 1] + 4 * x[:, 2] * x[:, 4] + rng.normal(0, 0.5, 16)
    assert {t for t in experiment(runs_of(x, y)).problem.surfaces[0].terms if t[1:]} == {
        (0, 1),
        (2, 4),
    }


@pytest.mark.parametrize(
    ("terms", "size", "share"),
    [("quadratic", 3, 1), ("auto", 3, 0), ("auto", 1, 1), ("auto", 3, 0.5)],
)
def test_nine_ranges_in_ten_hold_the_truth_and_a_new_run(terms, size, share):
    held = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        truth = Truth.random(rng, 3, 10, size, share)
        runs = runs_of(DESIGN, truth(DESIGN) + rng.normal(size=(20, 10)))
        problem = experiment(runs, terms=terms).problem
        points = problem.region.sample(30, rng)
        true, z = truth(points), problem.basis.z(points)
        new = true + rng.normal(size=true.shape)
        ends = np.quantile(drawn(problem, points), [0.05, 0.95], axis=1)
        run = np.stack([each.new_runs(z).range for each in problem.surfaces.values()], axis=-1)
        held.append([((e[0] <= v) & (v <= e[1])).mean() for e, v in ((ends, true), (run, new))])
    assert np.mean(held, axis=0) == pytest.approx([0.9, 0.9], abs=0.05)


def test_a_run_on_another_day_is_in_its_range_nine_times_in_ten():
    held, days = [], np.arange(20) % 3
    for seed in range(25):
        rng = np.random.default_rng(seed)
        truth, shifts = Truth.random(rng, 3, 10), rng.normal(0, 3, (3, 10))
        runs = runs_of(DESIGN, truth(DESIGN) + shifts[days] + rng.normal(size=(20, 10)), day=days)
        ends = np.array(
            [*plan.expected(experiment(runs, block="day").problem, np.zeros(3)).values()]
        )
        new = 100 + rng.normal(0, 10**0.5, (100, 10))
        held.append(((ends[:, 1] <= new) & (new <= ends[:, 2])).mean())
    assert 0.85 < np.mean(held) < 0.95


@pytest.mark.parametrize(("correlation", "both"), [(0, 0.25), (0.9, 0.428), (-0.9, 0.072)])
def test_on_two_limits_the_chance_is_that_of_a_quadrant(correlation, both):
    """For normal noise it is 1/4 + arcsin(ρ)/2π, and on one limit it is a half."""
    rng, x = np.random.default_rng(0), np.tile(factorial(2), (150, 1))
    runs = runs_of(
        x, x + rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], 600)
    )
    point = np.zeros((1, 2))
    levels = experiment(runs, terms="linear").problem.values(point)[0]
    criteria = [{"column": f"y{j + 1}", "goal": "max", "low": v} for j, v in enumerate(levels)]
    for own, chance in ((criteria, both), (criteria[:1], 0.5)):
        problem = experiment(runs, own, terms="linear").problem
        assert doubt.chance_in_spec(problem, point)[0] == pytest.approx(chance, abs=0.015)
