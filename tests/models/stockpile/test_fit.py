import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dmrcs.core.base.compiling import pymc_on_numba
from dmrcs.core.base.errors import InputError
from dmrcs.core.jobs.run import Run
from dmrcs.core.tables.reader import read_table
from dmrcs.models.stockpile import MODEL, fit_tests
from dmrcs.models.stockpile import TESTS as SPEC
from dmrcs.models.stockpile.reliability.comparison import compare_links, leave_one_out
from dmrcs.models.stockpile.reliability.curve import LinkFunction
from dmrcs.models.stockpile.reliability.posterior import Posterior, log_normal_cdf
from dmrcs.models.stockpile.reliability.quadrature import moment_matched
from dmrcs.models.stockpile.reliability.records import MAX_AGES, Records, age_bands, condensed
from dmrcs.models.stockpile.reliability.summary import sampler_verdict
from support.models.stockpile import TESTS, integrated
from support.studies import inputs_for

GROUPED = pd.DataFrame(
    {"age": [5, 10, 20, 40, 80], "tested": [12, 10, 14, 9, 11], "failed": [1, 1, 4, 4, 8]}
)


def fitted(table, run=None, **options):
    text = table if isinstance(table, str) else table.to_csv(index=False)
    return fit_tests(read_table(text.encode(), "tests.csv", SPEC), run or Run(), **options)


def records_of(ages, passed, failed):
    return Records(*(np.array(each, dtype=float) for each in (ages, passed, failed)), "t", "days")


def assert_near(fit, name, mean, deviation):
    """The moments are integrated, so they are as close as the references' own digits."""
    assert fit[name]["mean"] == pytest.approx(mean, abs=0.002 * deviation)
    assert fit[name]["sd"] == pytest.approx(deviation, rel=0.002)


@pytest.mark.parametrize("prior", ["flat", "weak"])
@pytest.mark.parametrize("link", ["probit", "logit"])
def test_the_seed_barely_moves_the_average_reliability(link, prior):
    stock = inputs_for("stockpile", link=link, prior=prior).problem
    fits = [MODEL.measure(stock, Run(seed)) for seed in (1, 2, 3)]
    assert len({fit.arrays["slope"][0] for fit in fits}) == 3
    averages = [MODEL.baselines(stock, fit).values[:, 0] for fit in fits]
    assert np.ptp(averages, axis=0).max() < 0.0005


def test_the_moments_of_a_skewed_posterior_agree_with_a_plain_grid():
    ages, passed, failed = [-1.5, -0.5, 0.5, 1.5], [3, 2, 1, 0], [0, 1, 2, 3]
    axes = np.linspace(-15, 15, 400), np.linspace(-30, 5, 400)
    posterior = Posterior.of(records_of(ages, passed, failed), LinkFunction("logit"), "flat")
    grid, mass = integrated(posterior.position, passed, failed, *axes, "logit")
    draws = moment_matched(np.random.default_rng(0).normal(size=(50, 2)), posterior)
    assert draws.mean(axis=0) == pytest.approx(np.average(grid, axis=0, weights=mass), abs=1e-4)
    assert np.cov(draws.T) == pytest.approx(np.cov(grid.T, aweights=mass, ddof=0), abs=1e-3)


def test_the_example_agrees_with_its_reference_values(capfd):
    fit = fitted(TESTS, Run(cache=False))
    assert (fit["tests"], fit["failures"], fit["warnings"]) == (227, 34, [])
    assert_near(fit, "intercept", 1.5286, 0.1650)
    assert_near(fit, "slope", -0.014465, 0.003288)
    assert fit["r_hat"] < 1.01 and fit["ess"] > 2000 and fit["divergences"] == 0
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("link", ["probit", "logit"])
def test_grouped_tests_on_log_age_agree_with_numerical_integration(link):
    passed = GROUPED["tested"] - GROUPED["failed"]
    axes = np.linspace(-3, 16, 300), np.linspace(-5, 1, 300)
    grid, mass = integrated(np.log(GROUPED["age"]), passed, GROUPED["failed"], *axes, link)
    mean = np.average(grid, axis=0, weights=mass)
    deviation = np.sqrt(np.average((grid - mean) ** 2, axis=0, weights=mass))
    fit = fitted(GROUPED, link=link, log_age=True)
    assert_near(fit, "intercept", mean[0], deviation[0])
    assert_near(fit, "slope", mean[1], deviation[1])


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_samplers_probit_and_its_slope_agree_with_scipy_far_into_the_tail():
    with pymc_on_numba():
        import pytensor

        x = pytensor.tensor.dvector()
        both = pytensor.function([x], [y := log_normal_cdf(x), pytensor.grad(y.sum(), x)])
    for points, error in (np.linspace(-29.9, 50, 400), 1e-9), (-np.geomspace(30.1, 1e4, 50), 1e-4):
        value, slope = both(points)
        exact = stats.norm.logcdf(points)
        assert value == pytest.approx(exact, rel=error)
        assert slope == pytest.approx(np.exp(stats.norm.logpdf(points) - exact), rel=error)


@pytest.mark.parametrize("factor", [730.5, 30.4375, 1 / 12])
def test_the_unit_of_age_only_rescales_the_slope(factor):
    months, other = fitted(TESTS), fitted(TESTS.assign(age=TESTS["age"] * factor))
    assert other["intercept"] == pytest.approx(months["intercept"], rel=1e-6)
    assert other["slope"]["mean"] * factor == pytest.approx(months["slope"]["mean"], rel=1e-6)


def test_every_layout_of_the_same_tests_gives_the_same_fit():
    counts = TESTS.groupby(["age", "result"]).size().rename("count").reset_index()
    wide = counts.pivot(index="age", columns="result", values="count").fillna(0).astype(int)
    wide = wide.assign(tested=wide.sum(axis=1)).reset_index()
    layouts = [
        TESTS.sample(frac=1, random_state=1),
        counts,
        wide[["age", "tested", "fail"]].rename(columns={"fail": "failed"}),
        wide[["age", "tested", "pass"]].rename(columns={"pass": "passed"}),
        pd.DataFrame({"age": TESTS["age"], "Failed": (TESTS["result"] == "fail").astype(int)}),
    ]
    assert all(fitted(layout) == fitted(TESTS) for layout in layouts)


def test_a_cached_fit_does_not_import_pymc():
    expected = fitted(TESTS)["slope"]["mean"]
    script = (
        "import sys; from dmrcs.models.stockpile import *; from dmrcs.core.jobs.run import Run\n"
        "heavy = {'pymc', 'numba', 'pymoo', 'clarabel', 'scipy.stats', 'scipy.optimize'}\n"
        "assert not heavy & set(sys.modules)\n"
        "from dmrcs.core.tables.reader import read_table\n"
        "table = read_table(MODEL.example.tables['tests'].read_bytes(), 'a.csv', TESTS)\n"
        "print(fit_tests(table, Run())['slope']['mean']); assert 'pymc' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout) == expected


UNFITTABLE = {
    "no failures": "1,pass\n2,pass\n3,pass",
    "no passes": "1,fail\n2,fail",
    "every test is at one age": "4,pass\n4,fail\n4,pass",
    "every pass is at 2 or less, and every failure at 3": "1,pass\n2,pass\n3,fail\n4,fail",
    "every pass is at 2 or less, and every failure at 2": "1,pass\n2,pass\n2,fail\n4,fail",
    "every failure is at 1 or less": "1,fail\n2,pass\n3,pass",
}


@pytest.mark.parametrize("cause", UNFITTABLE)
def test_the_flat_prior_names_what_it_cannot_fit_and_the_weak_one_is_labelled(cause):
    text = "age,result\n" + UNFITTABLE[cause]
    with pytest.raises(InputError, match=f"tests.csv: .*{cause}.*setting prior .* to weak"):
        fitted(text)
    fit = fitted(text, prior="weak")
    assert "weakly informative prior" in fit["warnings"][0] and cause in fit["warnings"][0]
    assert abs(fit["intercept"]["mean"]) < 6 and abs(fit["slope"]["mean"]) < 3


def test_one_age_leaves_the_slope_at_its_prior():
    fit = fitted("age,result\n" + UNFITTABLE["every test is at one age"], prior="weak")
    assert_near(fit, "slope", 0, 2.5 / 1.6 / 4)


def test_near_separation_is_warned_of():
    rows = [f"{age},{'pass' if age < 50 else 'fail'}" for age in range(100)]
    fit = fitted("\n".join(["age,result", *rows, "50.5,pass"]))
    assert any("coefficients are very large" in warning for warning in fit["warnings"])


def test_swapped_outcomes_warn_that_reliability_rises():
    fit = fitted(TESTS.assign(result=TESTS["result"].map({"pass": "fail", "fail": "pass"})))
    assert any("rises with age" in warning for warning in fit["warnings"])


def test_log_age_is_refused_at_age_zero():
    zeros = (TESTS["age"] == 0).sum()
    with pytest.raises(InputError, match=f"0 has no logarithm.* {zeros} tests of 227"):
        fitted(TESTS, log_age=True)


@pytest.mark.parametrize(
    ("figures", "words"),
    [((1.2, 3000, 0), "R-hat 1.2"), ((1, 50, 0), "size 50"), ((1, 3000, 3), "3 divergences")],
)
def test_each_diagnostic_can_spoil_the_verdict(figures, words):
    sound, verdict = sampler_verdict(*figures)
    assert not sound and words in verdict


@pytest.mark.parametrize("link", ["probit", "logit"])
def test_leaving_out_one_test_matches_integrating_without_it(link):
    counts = np.array([GROUPED["tested"] - GROUPED["failed"], GROUPED["failed"]])
    axes = np.linspace(-2, 8, 150), np.linspace(-0.17, 0.04, 150)

    def evidence(counts):
        return integrated(GROUPED["age"], *counts, *axes, link)[1].sum()

    expected = [
        np.log(evidence(counts) / evidence(counts - one.reshape(2, 5))) for one in np.eye(10)
    ]
    posterior = Posterior.of(records_of(GROUPED["age"], *counts), LinkFunction(link), "flat")
    assert leave_one_out(posterior) == pytest.approx(expected, abs=1e-3)


def test_the_comparison_finds_the_shape_that_made_the_data():
    ages = np.geomspace(1, 1000, 12)
    passed = np.round(300 * stats.norm.cdf(2.5 - 0.7 * np.log(ages)))
    rows = compare_links(records_of(ages, passed, 300 - passed), "flat")
    assert (rows[0]["link"], rows[0]["log_age"]) == ("probit", True)
    assert all(row["difference"] > 5 * row["difference_se"] for row in rows if not row["log_age"])


def test_grouping_many_ages_moves_the_posterior_by_far_less_than_its_width():
    rng = np.random.default_rng(3)
    ages = np.sort(rng.lognormal(3, 1, 200_000))
    passed = rng.random(len(ages)) < stats.norm.cdf(1.5 - 0.015 * ages)
    records = records_of(ages, passed, ~passed)
    grouped = condensed(records)
    assert len(grouped.ages) <= 2 * MAX_AGES
    assert (grouped.tests, grouped.failures) == (records.tests, records.failures)
    for shape in (LinkFunction(), LinkFunction("logit", log_age=True)):
        exact, near = (Posterior.of(each, shape, "flat") for each in (records, grouped))
        (mode, root), (near_mode, _) = exact.laplace(), near.laplace()
        error = np.subtract(exact.in_user_units(mode), near.in_user_units(near_mode))
        assert abs(error[1]) * exact.scale < 0.02 * np.linalg.norm(root[1])


def test_a_crowded_age_gets_a_band_of_its_own(example):
    band, tested = age_bands(example.problem.records)
    assert tested[0] == (TESTS["age"] == 0).sum() and band[1] == 1
    assert tested.sum() == 227 and tested.min() >= 10
