import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dmrcs.models.maintenance.scoring import score, scoring_tables
from dmrcs.models.maintenance.search.operators import Operators
from support.models.maintenance import hazard, part, random_parts, slow_score, workshop, worn


def scores(shop, periods):
    """By both scorers, which must agree."""
    schedule = np.zeros(shop.size, dtype=np.uint8)
    for row, own in zip(schedule, periods, strict=True):
        row[np.array(own, dtype=int) - 1] = 1
    compiled = Operators(shop).evaluate(shop.pack(schedule[None]))[0][0]
    np.testing.assert_allclose(score(scoring_tables(shop), schedule), compiled, 1e-9, 1e-9)
    return compiled


def test_peak_risk_of_a_linear_component_serviced_at_half_its_life():
    assert scores(workshop([part()], horizon=15), [[10]])[2] == 0.5


def test_shocks_add_breakdowns_but_no_risk():
    calm, shaken = (
        scores(workshop([part(shock_probability=shock)], horizon=15), [[10]]) for shock in (0, 0.3)
    )
    assert shaken[2] == calm[2]
    assert shaken[3] > calm[3]


def test_renewals_of_a_uniform_life_follow_the_closed_form():
    cost, slots, _, failures = scores(workshop([part()], horizon=15), [[]])
    assert failures == pytest.approx(1.05**15 - 1)
    assert (cost, slots) == (pytest.approx(900 * failures), 0)


def test_service_cannot_help_a_component_without_memory():
    shop = workshop([part(shape=1, age=7, shock_probability=0.02)], horizon=30)
    for periods in ([], [3, 4, 20]):
        assert scores(shop, [periods])[3] == pytest.approx(30 * (1 - 0.98 * np.exp(-1 / 20)))


@pytest.mark.parametrize("shape", [np.nan, 3, 400])
def test_a_component_far_past_its_life_fails_at_once(shape):
    assert scores(workshop([part(age=2000, shape=shape)], horizon=1), [[]])[2:].tolist() == [1, 1]


@given(st.integers(0, 10**6), st.integers(1, 5), st.integers(1, 25))
def test_scores_match_a_markov_chain_on_age(seed, count, horizon):
    parts, rng = random_parts(count, seed), np.random.default_rng(seed)
    periods = [(np.flatnonzero(rng.random(horizon) < 0.2) + 1).tolist() for _ in parts]
    found = scores(workshop(parts, horizon=horizon), periods)
    np.testing.assert_allclose(found, slow_score(parts, periods, horizon), rtol=1e-8)


def test_expected_breakdowns_match_simulation():
    rng, lives, periods = np.random.default_rng(1), 40_000, [4, 15, 16, 33]
    for one in random_parts(3, seed=2):
        hazards = np.array([[hazard(one, age + n) for n in range(41)] for age in (one["age"], 0)])
        renewed, age, failures = (np.zeros(lives, dtype=int) for _ in range(3))
        for period in range(1, 41):
            failed = rng.random(lives) < hazards[renewed, age]
            failures += failed
            fresh = failed | (period in periods)
            renewed, age = renewed | fresh, np.where(fresh, 0, age + 1)
        expected = scores(workshop([one], horizon=40), [periods])[3]
        assert abs(failures.mean() - expected) < 4 * failures.std() / lives**0.5


@pytest.mark.parametrize("periods", [[], [10], [12, 14], [3, 13, 15]])
def test_as_published_is_equation_2(periods):
    one = part(age=4)
    printed = sum(100 + (1 - worn(one, 4 + period)) * 900 for period in periods)
    printed += (1 - len(periods)) * worn(one, 4 + 15) * 900
    published, default = (
        scores(workshop([one], horizon=15, as_published=flag), [periods]) for flag in (True, False)
    )
    assert published[0] == pytest.approx(printed)
    assert (published[0] < 0) == (len(periods) > 1)
    assert published[1:].tolist() == default[1:].tolist()
