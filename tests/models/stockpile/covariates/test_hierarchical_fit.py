"""The fit with covariates, against plain sums and known truths."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import dmrcs
from dmrcs.models.stockpile.covariates.density import Density, evaluate
from dmrcs.models.stockpile.covariates.design import cells_of
from dmrcs.models.stockpile.covariates.laplace import Laplace
from dmrcs.models.stockpile.covariates.reading import Covariate
from dmrcs.models.stockpile.curves import curve_of
from dmrcs.models.stockpile.reliability.curve import LinkFunction
from dmrcs.models.stockpile.reliability.records import Observations
from support.command import dmrcs as command
from support.models.surveillance import FITTED, measured, programme, surveillance


def random_tests(lots, size=300):
    rng = np.random.default_rng(lots)
    passed = (rng.random(size) < 0.8).astype(float)
    covariates = (
        Covariate("lot", rng.integers(lots, size=size), tuple(map(str, range(lots)))),
        Covariate("heat", rng.normal(20, 5, size)),
        Covariate("site", rng.integers(2, size=size), ("a", "b")),
    )
    return Observations(rng.uniform(1, 12, size), passed, 1 - passed, covariates)


def plain_log_posterior(tests, link, values):
    """The model as the manual states it, test by test."""
    lot, heat, site = (each.values for each in tests.covariates)
    lots, wide = len(tests.covariates[0].levels), {"probit": 1, "logit": 1.6}[link]
    (a, b, c, d), u, v, s, t, spreads = np.split(values, np.cumsum([4, lots, lots, 2, 2]))
    z, x = stats.zscore(tests.ages), stats.zscore(heat)
    since = z - max(z.min(), -2)
    predictor = a + b * z + (c + d * z) * x + u[lot] + s[site] + (v[lot] + t[site]) * since
    chance = stats.norm if link == "probit" else stats.logistic
    return (
        chance.logcdf(np.where(tests.passed, predictor, -predictor)).sum()
        + chance.logcdf(-(b + t) / 0.05).sum()
        + stats.norm.logpdf([c, d], 0, wide * np.array([1, 0.4])).sum()
        + sum(
            stats.norm.logpdf(e, 0, sd).sum()
            for e, sd in zip((u, v, s, t), [*spreads, 0.75 * wide, 0.2 * wide], strict=True)
        )
        + stats.t.logpdf(spreads, 4, 0, wide * np.array([0.5, 0.15])).sum()
    )


def by_differences(function, point):
    steps = 1e-6 * np.eye(len(point))
    return np.array([function(point + step) - function(point - step) for step in steps]) / 2e-6


@pytest.mark.parametrize(("lots", "link"), [(5, "probit"), (70, "logit")])
def test_the_sampler_s_density_is_the_stated_model_s_and_its_gradient_is_right(lots, link):
    tests = random_tests(lots)
    density, gaps = Density.of(Laplace.of(tests, LinkFunction(link), "flat")), []
    for point in np.random.default_rng(0).normal(0, 0.7, (4, density.size)):
        value, gradient, values = evaluate(density, point)
        jacobian = np.linalg.slogdet(by_differences(lambda at: evaluate(density, at)[2], point))[1]
        gaps.append(value - jacobian - plain_log_posterior(tests, link, values))
        slopes = by_differences(lambda at: evaluate(density, at)[0], point)
        assert gradient == pytest.approx(slopes, abs=1e-5)
    assert np.ptp(gaps) < 1e-4


def test_pooling_agrees_with_numerical_integration():
    """Lots with no ages: each one's effect is integrated out on a grid."""
    tested, failed = np.array([40, 60, 5, 80, 30, 50, 45]), np.array([9, 3, 3, 6, 12, 2, 8])
    table = pd.DataFrame({"Lot": [*"ABCDEFG"], "tested": tested, "failed": failed})
    found = dmrcs.fit(table, covariates=["Lot"])
    mean, spread, own = np.ix_(
        np.linspace(-1, 3, 81), np.linspace(0.005, 2, 100), np.linspace(-5, 5, 201)
    )
    chance = special.ndtr(-(mean + spread * own))
    by_lot = [
        stats.binom.pmf(f, n, chance) * stats.norm.pdf(own)
        for n, f in zip(tested, failed, strict=True)
    ]
    mass = np.prod([each.sum(axis=2, keepdims=True) for each in by_lot], axis=0)
    mass = mass * stats.t.pdf(spread, 4, 0, 0.5) * stats.norm.pdf(mean, 0, 2.5 / 1.6)
    mass /= mass.sum()
    small = (
        mass * spread * own * by_lot[2] / (by_lot[2].sum(axis=2, keepdims=True) + 1e-300)
    ).sum()
    lots = found["covariates"][0]
    assert found["intercept"]["mean"] == pytest.approx((mass * mean).sum(), abs=0.02)
    assert lots["spread"]["level"]["mean"] == pytest.approx((mass * spread).sum(), abs=0.025)
    assert lots["levels"][2]["intercept"]["mean"] == pytest.approx(small, abs=0.04)
    assert "has no ages" in found["warnings"][0] and found["r_hat"] < 1.01


def test_each_row_is_near_its_truth_and_an_untested_lot_has_the_widest_range(with_lots, truth):
    details = dmrcs.Result(with_lots).to_dict(brief=True)["details"]
    assert (
        details["fit"]["verdict"] == "The fitting passed its checks." and not details["unmodelled"]
    )
    low, high = np.array(
        [details["reliability_now"][row]["interval"] for row in truth.units["ID"]]
    ).T
    chance = truth.chance(truth.units)
    # One stockpile's rows err together, so how often ranges hold is left to the benchmark.
    ends = special.ndtri([low, high])
    errors = (special.ndtri(chance) - ends.mean(axis=0)) / np.ptp(ends, axis=0) * 2 * 1.645
    assert abs(errors).max() < 3.5 and (errors**2).mean() < 3
    widths = special.ndtri(high) - special.ndtri(low)
    assert widths[-2:].min() > 1.4 * np.median(widths[:-2])


def test_an_untested_lot_varies_by_the_spread_between_lots(with_lots):
    lots, stock = with_lots.evidence.details["covariates"][0], with_lots.problem
    new, other = (Covariate("Lot", np.zeros(1, int), (name,)) for name in ("L8", "L9"))
    young = [
        (curve.intercept + curve.slope * stock.records.ages[0])[0]
        for curve in (curve_of(stock, with_lots.evidence, each) for each in ([new], [other], []))
    ]
    spread = np.hypot(*lots["spread"]["level"].values())
    assert (young[0] - young[2]).std() == pytest.approx(spread, rel=0.08)
    assert abs(np.corrcoef(young[0] - young[2], young[1] - young[2])[0, 1]) < 0.1


def test_a_number_moves_both_level_and_ageing():
    rng = np.random.default_rng(0)
    heat, age = rng.uniform(5, 35, 3000).round(1), rng.uniform(1, 12, 3000).round(1)

    def chance(heat, age):
        return special.ndtr(2.2 - 0.01 * heat - (0.03 + 0.005 * heat) * age)

    result = np.where(rng.random(3000) < chance(heat, age), "pass", "fail")
    tests = pd.DataFrame({"Age (years)": age, "Temp": heat, "Result": result})
    units = pd.DataFrame(
        {"id": [*"abc"], "Age (years)": [9, 9, 3], "Temp": [8, 32, 32], "qty": 100}
    )
    inputs = measured(surveillance({"tests": tests, "units": units}, covariates=["Temp"]))
    stock = inputs.problem
    found = curve_of(stock, inputs.evidence).at(stock.row_ages, stock.profiles.of_row)
    errors = found.mean(axis=1) - chance(units["Temp"], units["Age (years)"])
    assert (abs(errors) < 3 * found.std(axis=1)).all() and found.std(axis=1).max() < 0.03
    assert not any("nothing was read" in note for note in stock.units.notes)


def test_pooling_many_tests_into_cells_barely_moves_the_fit(monkeypatch):
    tests = surveillance(programme(2, 20_000, 20).tables, **FITTED).problem.tests
    pooled = Laplace.of(tests, LinkFunction(), "flat")
    monkeypatch.setattr("dmrcs.models.stockpile.covariates.design.EXACT_UP_TO", 10**9)
    exact = Laplace.of(tests, LinkFunction(), "flat")
    assert len(pooled.cells.ages) < len(cells_of(tests, LinkFunction()).ages) / 2
    deviations = np.linalg.inv(exact.information).diagonal() ** 0.5
    assert (abs(pooled.mode - exact.mode) < 0.05 * deviations).all()


def test_the_command_prints_each_level_and_a_seed_repeats(tmp_path):
    table = pd.DataFrame(
        {"Lot": [*"AABBCC"], "age": [1, 5] * 3, "tested": 50, "failed": [1, 4, 2, 15, 0, 3]}
    )
    table.to_csv(tmp_path / "tests.csv", index=False)
    done = command("fit", tmp_path / "tests.csv", "--covariate", "Lot")
    assert done.returncode == 0 and "17 of 100" in done.stdout
    assert dmrcs.fit(table, covariates=["Lot"], cache=False) == dmrcs.fit(table, covariates=["Lot"])
