"""Fronts, shares, efficiency and flips, each against a slow and obvious calculation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from dmrcs import Alternatives, Criterion, InputError, Solution
from dmrcs.core.decide import thinning
from dmrcs.core.decide.desirability import linear_form
from dmrcs.core.decide.landscape import landscape_of
from dmrcs.core.decide.preferences import Framing, Preferences
from dmrcs.core.decide.priorities import Priorities
from dmrcs.core.decide.recommendation import (
    chance_of_best,
    compromise,
    judge,
    scores_by_draw,
    smallest_flip,
)
from dmrcs.core.decide.region import weight_region
from dmrcs.core.decide.thinning import for_saving
from dmrcs.core.front.dominance import first_to_beat, layers, on_front
from dmrcs.core.front.limits import Limits
from dmrcs.core.plots.efficiency import at_least
from dmrcs.core.plots.weight_plane import Plane
from support.tables import on_sphere
from support.weights import lattice

FORMS = ["additive", "multiplicative"]


def tables(most_criteria):
    """Small whole numbers, so that ties, zeros and constant columns are common."""
    shapes = st.tuples(st.integers(1, 14), st.integers(2, most_criteria))
    return arrays(float, shapes, elements=st.integers(0, 4), fill=st.nothing())


def criteria(size):
    return tuple(Criterion(f"c{i}", "max", f"c{i}") for i in range(size))


def alternatives(values):
    values = np.asarray(values, dtype=float)
    return Alternatives(
        criteria(values.shape[1]),
        tuple(map(str, range(len(values)))),
        values,
        np.arange(len(values)),
    )


def landscape_from(values, **framing):
    return landscape_of(Solution(alternatives(values)), Framing(**framing))


def beats(one, other):
    return all(one <= other) and any(one < other)


def slow_scores(values, weights, form):
    span = np.ptp(values, axis=0)
    scaled = np.where(span > 0, (values - values.min(axis=0)) / np.where(span > 0, span, 1), 1.0)
    if form == "additive":
        return (scaled[:, None] * weights).sum(axis=2)
    return (scaled[:, None] ** weights).prod(axis=2)


def slow_shares(values, weights, form):
    score = slow_scores(values, weights, form)
    top = score >= score.max(axis=0) * (1 - 1e-12)
    return (top / top.sum(axis=0)).mean(axis=1)


def random_weights(size, count=40_000):
    return np.random.default_rng(7).dirichlet(np.ones(size), count)


@given(tables(10))
def test_front_layers_and_who_beats_whom(costs):
    remaining, expected = list(range(len(costs))), np.zeros(len(costs), dtype=int)
    for depth in (1, 2, 3):
        layer = [i for i in remaining if not any(beats(costs[j], costs[i]) for j in remaining)]
        expected[layer] = depth
        remaining = [i for i in remaining if i not in layer]
    assert layers(costs).tolist() == expected.tolist()
    front = costs[on_front(costs)]
    first = [next((j for j, rival in enumerate(front) if beats(rival, row)), -1) for row in costs]
    assert first_to_beat(costs, front).tolist() == first


@given(tables(5), st.sampled_from(FORMS))
def test_shares(values, form):
    landscape = landscape_from(values, form=form)
    expected = slow_shares(landscape.front.values, random_weights(values.shape[1], 20_000), form)
    assert landscape.share.sum() == pytest.approx(1)
    assert landscape.share == pytest.approx(expected, abs=0.015)


def test_shares_are_exact_for_two_and_three_criteria():
    assert landscape_from([[1, 0], [0.7, 0.7], [0, 1]]).share == pytest.approx(
        [0.3, 0.4, 0.3], abs=1e-12
    )
    # The all-rounder wins where no weight is above 0.6, which cuts off three corners of side 0.4.
    shares = landscape_from([[1, 0, 0], [0, 1, 0], [0, 0, 1], [0.6, 0.6, 0.6]]).share
    assert shares == pytest.approx([0.16, 0.16, 0.16, 0.52], abs=1e-12)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("size", [2, 3])
def test_shares_on_a_crowded_front(size, form):
    landscape = landscape_from(on_sphere(200, size), form=form)
    expected = slow_shares(landscape.front.values, random_weights(size), form)
    assert landscape.share == pytest.approx(expected, abs=0.004)


@given(tables(4), st.sampled_from(FORMS), st.booleans())
def test_worst_efficiency(values, form, ordered):
    landscape = landscape_from(values, form=form, orderings=[("c0", "c1")] * ordered)
    weights = lattice(values.shape[1], 12)
    score = slow_scores(
        landscape.front.values, weights[weights[:, 0] >= weights[:, 1] * ordered], form
    )
    best = score.max(axis=0)
    expected = np.where(best > 0, score / np.where(best > 0, best, 1), 1).min(axis=1)
    assert landscape.worst_efficiency == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("size", [2, 3, 4, 6, 10])
def test_shares_over_a_weight_region(size, form):
    ranges = {"c0": {"low": 0.1, "high": 0.7}, "c1": {"high": 0.45}}
    landscape = landscape_from(
        on_sphere(25, size), form=form, ranges=ranges, orderings=[("c0", "c1")]
    )
    w = random_weights(size, 100_000)
    w = w[(w[:, 0] >= 0.1) & (w[:, 0] <= 0.7) & (w[:, 1] <= 0.45) & (w[:, 0] >= w[:, 1])]
    assert landscape.share == pytest.approx(slow_shares(landscape.front.values, w, form), abs=0.015)
    assert (landscape.share_samples > 0) == (size > 3)


def test_sampling_a_ten_sided_region_is_uniform():
    region = weight_region(
        criteria(10), Framing(ranges={f"c{i}": {"high": 0.25} for i in range(10)})
    )
    expected = random_weights(10, 100_000)
    expected = expected[expected.max(axis=1) <= 0.25]
    quantiles = [0.1, 0.5, 0.9]
    sampled = region.sample(10_000)
    assert np.quantile(sampled.max(axis=1), quantiles) == pytest.approx(
        np.quantile(expected.max(axis=1), quantiles), abs=0.003
    )
    assert sampled.std(axis=0) == pytest.approx(expected.std(axis=0), abs=0.003)


def test_regions_that_lose_dimensions():
    values = [[1, 0, 0], [1, 0, 0.5], [0, 1, 1], [0.2, 0.1, 2]]
    line = landscape_from(values, ranges={"c2": {"high": 0}})
    assert (line.region.dimension, line.share.tolist()) == (1, pytest.approx([0.5, 0.5, 0]))
    point = landscape_from(values, orderings=[("c0", "c1"), ("c1", "c2"), ("c2", "c0")])
    assert point.region.vertices == pytest.approx(np.full((1, 3), 1 / 3))
    assert point.share.tolist() == [0, 1, 0]


def test_a_region_with_no_weights_in_it_is_refused():
    with pytest.raises(InputError, match="No weights meet"):
        landscape_from([[1, 0], [0, 1]], ranges={"c0": {"low": 0.7}, "c1": {"low": 0.7}})


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(6))
def test_smallest_flip(seed, form):
    landscape = landscape_from(on_sphere(12, 3, seed), form=form)
    weights = np.random.default_rng(seed).dirichlet([2, 2, 2])
    row = judge(landscape, dict(zip(["c0", "c1", "c2"], weights, strict=True))).recommended
    flip = smallest_flip(linear_form(landscape.desirability, form), weights, row)
    grid = lattice(3, 200)
    lost = slow_scores(landscape.front.values, grid, form).argmax(axis=0) != row
    nearest = np.abs(grid[lost] - weights).sum(axis=1).min() / 2
    assert nearest - 0.01 <= flip.moved <= nearest + 1e-6
    assert np.abs(flip.weights - weights).sum() / 2 == pytest.approx(flip.moved)


@pytest.mark.parametrize("form", FORMS)
def test_efficiency_bands_cover_the_right_area(form):
    landscape = landscape_from(on_sphere(30, 3), form=form)
    plane, row = Plane.through(np.full(3, 1 / 3)), int(landscape.worst_efficiency.argmax())
    score = slow_scores(landscape.front.values, random_weights(3), form)
    for level in (0.7, 0.9):
        x, y = plane.shape(at_least(landscape, plane, row, level)).T
        area = abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 / (3**0.5 / 4)
        assert area == pytest.approx((score[row] / score.max(axis=0) >= level).mean(), abs=0.01)


def test_the_compromise_serves_the_least_served_best():
    landscape = landscape_from([[1, 0], [0.9, 0.3], [0.6, 0.6], [0, 1]])
    settled = compromise(
        landscape,
        Preferences(stakeholders={"Finance": {"c0": 1}, "Operations": {"c0": 1, "c1": 4}}),
    )
    assert (settled.winners, settled.row) == ((0, 3), 2)
    assert settled.efficiency == pytest.approx([0.6, 0.75])


def test_chance_of_being_best_matches_the_normal_closed_form():
    landscape = landscape_from([[1, 0], [0, 1]])
    random = np.random.default_rng(1)
    shared = random.normal(0, 50, (1, 20_000, 2))
    draws = landscape.front.values[:, None] + shared + random.normal(0, 0.5**0.5, (2, 20_000, 2))
    chance = chance_of_best(scores_by_draw(landscape, Priorities(np.array([1.0, 0.0])), draws))
    assert chance == pytest.approx([0.8413, 0.1587], abs=0.01)  # Φ(1)


def test_thinning_keeps_extremes_winners_and_a_match_for_each_baseline():
    values = on_sphere(3000, 3)
    baseline = alternatives(values[[1234]] - 1e-9)
    thin = landscape_of(Solution(alternatives(values), baseline), Framing())
    kept = thin.front.values
    assert (len(kept), thin.found) == (500, 3000)
    assert kept.max(axis=0).tolist() == values.max(axis=0).tolist()
    assert (kept >= baseline.values).all(axis=1).any()
    weights = random_weights(3, 2000)
    assert ((values @ weights.T).max(axis=0) - (kept @ weights.T).max(axis=0)).max() < 0.003
    assert kept.tolist() == values[thin.front.decisions].tolist()


def test_a_front_too_large_to_save_keeps_all_within_the_limits_and_proves_nothing(monkeypatch):
    monkeypatch.setattr(thinning, "MAX_SAVED", 600)
    values = on_sphere(3000, 3)
    limits = Limits(criteria(3), (0.9, -np.inf, -np.inf), (np.inf,) * 3)
    saved = for_saving(Solution(alternatives(values), coverage="front"), [limits])
    within = np.count_nonzero(values[:, 0] >= 0.9)
    assert np.count_nonzero(saved.alternatives.values[:, 0] >= 0.9) == within > 0
    assert 600 <= len(saved.alternatives) <= 600 + within
    assert (saved.coverage, saved.details["thinned_from"]) == ("searched", 3000)
