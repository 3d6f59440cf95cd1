import itertools
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dmrcs.core.base.errors import InputError
from dmrcs.core.search.algorithms import ALGORITHMS
from dmrcs.core.search.engines import directions
from dmrcs.core.search.evolve import evolve
from dmrcs.core.search.operators import Bounded
from support.search_problems import knapsack, sphere

each_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)


@each_algorithm
def test_it_converges_whatever_the_units_and_keeps_to_the_constraint(algorithm):
    units = (1e-3, -1e6)
    found = evolve(sphere(units, limit=0.6), algorithm=algorithm, evaluations=4000, seed=1)
    assert np.median(np.linalg.norm(found.values / units, axis=1)) < 1.01
    assert found.rows[:, 0].min() < 0.02
    assert 0.57 < found.rows[:, 0].max() <= 0.6


@each_algorithm
def test_it_finds_a_whole_discrete_front_and_stops_when_nothing_is_new(algorithm):
    problem = knapsack()
    values, violations = problem.evaluate(np.array(list(itertools.product(range(5), repeat=3))))
    options = set(map(tuple, values[violations == 0]))
    true = {
        a for a in options if not any(b != a and b[0] >= a[0] and b[1] <= a[1] for b in options)
    }
    found = evolve(problem, algorithm=algorithm, seed=1)
    assert sorted(map(tuple, found.values)) == sorted(true)
    assert found.evaluations <= 125


@each_algorithm
@pytest.mark.parametrize("criteria", [1, 3, 6])
def test_it_spends_exactly_its_budget_on_distinct_rows(algorithm, criteria):
    problem, scored, heard = sphere((1,) * criteria), [], []

    def evaluate(rows):
        scored.extend(map(tuple, rows))
        return problem.evaluate(rows)

    spied = replace(problem, evaluate=evaluate)
    found = evolve(spied, algorithm=algorithm, evaluations=217, seed=1, progress=heard.append)
    assert found.evaluations == len(scored) == len(set(scored)) == 217
    assert heard == sorted(heard)
    assert heard[-1] == 1


@each_algorithm
def test_the_seed_decides_everything_even_among_tied_infeasible_rows(algorithm):
    problem = sphere(limit=0.1, evaluations=400)

    def tied(rows):
        values, violations = problem.evaluate(rows)
        return values, np.sign(violations)

    filters = list(warnings.filters)
    runs = [evolve(replace(problem, evaluate=tied), algorithm=algorithm, seed=s) for s in (1, 1, 2)]
    assert np.array_equal(runs[0].rows, runs[1].rows)
    assert not np.array_equal(runs[0].rows, runs[2].rows)
    assert warnings.filters == filters


@each_algorithm
def test_with_nothing_feasible_it_closes_in_on_the_constraint(algorithm):
    found = evolve(sphere(limit=-1), algorithm=algorithm, seed=1)
    assert (found.rows.shape, found.values.shape) == ((0, 8), (0, 2))
    assert found.closest[0] < 0.002


def test_sms_emoa_with_estimated_contributions_beats_nsga2_on_six_criteria():
    nsga2, sms = (
        np.median(np.linalg.norm(evolve(sphere((1,) * 6), algorithm=one, seed=1).values, axis=1))
        for one in ("nsga2", "smsemoa")
    )
    assert sms - 1 < (nsga2 - 1) / 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"algorithm": "nsga9"}, "nsga9.*Known: nsga2"),
        ({"tuning": {"speed": 1}}, "speed cannot be tuned"),
        ({"tuning": {"mutation": 0.9}}, "mutation should be from 0.05 to 0.3"),
        ({"tuning": {"population": 30.5}}, "whole number"),
        ({"evaluations": 0}, "evaluations"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(InputError, match=words):
        evolve(sphere(), seed=1, **options)


@pytest.mark.parametrize(("criteria", "size"), [(2, 20), (4, 89), (6, 20)])
def test_directions_fit_any_population_and_hold_the_corners(criteria, size):
    weights = directions(criteria, size)
    assert len(np.unique(weights, axis=0)) == size
    assert weights.sum(axis=1) == pytest.approx(1)
    assert weights.max(axis=0).tolist() == [1] * criteria


@given(st.integers(0, 10**6), st.sampled_from([True, False, np.array([True, False, True])]))
def test_bounded_operators_stay_in_bounds(seed, integer):
    genes, rng = (
        Bounded(np.array([0, -5, 3]), np.array([1, 5, 3]), integer),
        np.random.default_rng(seed),
    )
    tuning = {"mutation": 0.3, "crossover_eta": 5, "mutation_eta": 5}
    rows = genes.sample(rng, 200)
    before = rows.copy()
    mutated = genes.mutate(rng, rows, tuning)
    for made in (rows, genes.cross(rng, rows, rows[::-1], tuning), mutated):
        assert ((made >= genes.low) & (made <= genes.high)).all()
        assert not np.any((made % 1 != 0) & integer)
    assert np.array_equal(rows, before)
    assert (mutated != rows)[:, :2].any(axis=0).all()


def test_steps_follow_the_distribution_indices():
    genes, rng = Bounded(np.full(1, -100.0), np.full(1, 100.0)), np.random.default_rng(1)
    ones, tuning = np.ones((50_000, 1)), {"mutation": 1, "crossover_eta": 5, "mutation_eta": 18}
    assert np.abs(genes.mutate(rng, 0 * ones, tuning)).mean() == pytest.approx(200 / 20, rel=0.02)
    spread = np.abs(genes.cross(rng, ones, -ones, tuning))
    assert (spread[spread != 1] < 0.9).mean() == pytest.approx(0.9**6 / 2, rel=0.05)
