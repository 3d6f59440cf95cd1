import numpy as np
import pandas as pd
import pytest

from dmrcs.models.warranty.scoring import evaluate, outcome
from support.models.warranty_quad import (
    customer_failures,
    expectations,
    line,
    price_and_claims_share,
)
from support.studies import inputs_for

ENDS = np.array([[10, 5, 2.0], [10, 12, 2]])
OFFERS = np.array([[10, 5, 2], [2, 12, 0.1], [3.3, 7.7, 1.2], [0.5, 40, 3], [25, 1, 1.9]])


@pytest.mark.parametrize(
    ("as_published", "failures", "costs"),
    [(True, 3.997, [3.794, 6.846]), (False, 4.490, [4.016, 7.160])],
)
def test_asadi_table_1(as_published, failures, costs):
    product = inputs_for("warranty", as_published=as_published).problem
    values, violations = evaluate(product, ENDS)
    assert outcome(product, ENDS).failures[0] == pytest.approx(failures, abs=5e-4)
    assert values[:, 0] == pytest.approx(costs, abs=5e-4)
    assert values[:, 1] == pytest.approx([0.0004, 1], abs=5e-5)
    assert not violations.any()


def test_as_published_gives_the_prices_of_the_papers_appendix():
    product = inputs_for("warranty", as_published=True).problem
    offers = np.array([[10, 5, 2], [10, 7.642959, 2], [10, 11.99605, 2]])
    assert outcome(product, offers).price == pytest.approx([1.004998, 1.003123, 1.001854], abs=1e-5)


@pytest.mark.parametrize("family", ["gamma", "lognormal"])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"as_published": True},
        {"cover": "pro_rata"},
        {"cover": "pro_rata", "as_published": True},
        {"mean_km_per_year": 12_000, "sd_km_per_year": 30_000},
        {"mean_km_per_year": 19_000, "sd_km_per_year": 3000},
        {"failures_from_use": 0, "failures_from_age": 0.9, "failures_from_wear": 0.2},
        {"failures_from_age": 0, "failures_from_wear": 0},
        {"failures_from_age": 0.6, "failures_from_wear": 0},
    ],
)
@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
def test_quadrature_matches_nested_quad(settings, family):
    inputs = inputs_for("warranty", usage_distribution=family, **settings)
    found = outcome(inputs.problem, OFFERS)
    failures, paid, years = np.transpose([expectations(inputs.settings, *row) for row in OFFERS])
    assert found.failures == pytest.approx(failures, rel=2e-6, abs=1e-7)
    assert found.covered_years == pytest.approx(years, rel=2e-6)
    assert found.claims / (0.25 + 0.2 * found.price) == pytest.approx(paid, rel=2e-6, abs=1e-7)


@pytest.mark.parametrize("offer", OFFERS[:3])
def test_failures_and_pro_rata_claims_match_a_simulated_poisson_process(offer):
    inputs, rng = inputs_for("warranty", cover="pro_rata"), np.random.default_rng(1)
    years, distance, rd = offer
    rates = rng.gamma(4, size=100_000)
    start, slope = line(inputs.settings, rates, rd)
    # Thinning: events at each customer's peak rate, kept in proportion to the rate at the time.
    peak = np.maximum(start + slope * years, 0)
    who = np.repeat(np.arange(len(rates)), rng.poisson(peak * years))
    age = rng.uniform(0, years, len(who))
    fails = rng.random(len(who)) * peak[who] < start[who] + slope[who] * age
    left = 1 - np.maximum(age / years, age * rates[who] / distance)
    found = outcome(inputs.problem, offer[None])
    paid = found.claims / (0.25 + 0.2 * found.price)
    for weights, expected in ((left > 0, found.failures), (np.maximum(left, 0), paid)):
        each = np.bincount(who, fails * weights, len(rates))
        assert each.mean() == pytest.approx(expected[0], abs=4 * each.std() / len(rates) ** 0.5)


def test_utility_is_equation_15_at_the_lowest_rd_whatever_the_offers_own():
    inputs = inputs_for("warranty")
    covers = [(2, 5), (6, 11), (10, 12)]
    low, own, high = np.exp([price_and_claims_share(inputs.settings, *c, 0.1)[1] for c in covers])
    values, _ = evaluate(inputs.problem, np.array([[6, 11, 0.1], [6, 11, 2]]))
    assert values[:, 1] == pytest.approx([(own - low) / (high - low)] * 2, rel=1e-6)


@pytest.mark.filterwarnings("error")
def test_utility_does_not_overflow_when_claims_are_huge():
    product = inputs_for("warranty", repair_fixed_cost=5000).problem
    assert evaluate(product, ENDS)[0][:, 1].tolist() == [0, 1]


def test_uploaded_rates_are_averaged_by_their_counts():
    inputs = inputs_for("warranty", {"usage": "annual_kilometres,customers\n0,1\n15000,3\n60000,4"})
    each = [customer_failures(inputs.settings, rate, 4, 9, 1) for rate in (0, 1.5, 6)]
    found = outcome(inputs.problem, np.array([[4, 9, 1.0]]))
    assert found.failures[0] == pytest.approx(np.average(each, weights=[1, 3, 4]))
    assert found.covered_years[0] == pytest.approx((4 * 4 + 4 * 1.5) / 8)
    assert inputs.problem.usage.share_up_to(9 / 4) == 0.5


def test_pooling_a_long_table_changes_next_to_nothing():
    rates = np.random.default_rng(1).lognormal(1, 0.9, 5000)
    inputs = inputs_for("warranty", {"usage": pd.DataFrame({"annual_kilometres": 1e4 * rates})})
    unpooled = [
        np.mean([customer_failures(inputs.settings, rate, *offer) for rate in rates])
        for offer in OFFERS[:3]
    ]
    assert outcome(inputs.problem, OFFERS[:3]).failures == pytest.approx(unpooled, rel=1e-4)


@pytest.mark.parametrize(
    ("header", "kilometres"),
    [
        ("km_per_year", 1),
        ("Usage (km/year)", 1),
        ("Usage (km)", 1),
        ("km per month", 12),
        ("Distance (km per day)", 365.25),
        ("Miles per year", 1.609344),
        ("Usage (mi/month)", 12 * 1.609344),
    ],
)
def test_the_unit_in_a_usage_header_is_honoured(header, kilometres):
    usage = inputs_for("warranty", {"usage": f"{header}\n100\n300"}).problem.usage
    assert usage.mean * 1e4 == pytest.approx(200 * kilometres)
