import itertools

import moocore
import numpy as np
import pytest
from scipy import stats

from dmrcs.core.front.dominance import distinct_front
from dmrcs.core.jobs.run import Run
from dmrcs.models.spares.pipelines import Pipelines, back_orders
from dmrcs.models.spares.search.sampling import next_generation, uniform_in_cost
from dmrcs.models.spares.simulator import simulate as simulator
from dmrcs.models.spares.simulator.simulate import (
    FRESH,
    SEARCH,
    UNLIMITED,
    RandomStreams,
    score,
    simulate,
)
from dmrcs.models.spares.solve import SEARCHES, measure, solve, sufficiency_bounds
from support.models.spares import make_fleet, one_part


@pytest.fixture(scope="module")
def fleet():
    return make_fleet(service_life=1, team_cost=500_000)


@pytest.fixture(scope="module")
def bounds(fleet):
    return sufficiency_bounds(fleet, Run())


def test_back_orders_equal_the_sum_that_defines_them():
    stock, mean, sizes = np.arange(12)[:, None], np.array([0, 0.3, 4, 25]), np.arange(200)
    chances = stats.poisson.pmf(sizes[:, None], mean)
    assert back_orders(stock, mean) == pytest.approx(np.maximum(sizes - stock, 0) @ chances)


def test_the_rule_of_thumb_is_rate_times_turnaround_rounded_up(fleet):
    rule = Pipelines.of(fleet).rule_of_thumb()
    # Type 3 fails 0.06, 0.048 and 0.03 times an hour at the three sites.
    at_depot = 0.138 * 16.8 + 0.048 * 45 + 0.03 * 135
    assert fleet.stock(rule)[2].tolist() == np.ceil([0, 0.048 * 45, 0.03 * 135, at_depot]).tolist()
    assert fleet.teams(rule) == 6


@pytest.mark.parametrize("stock", [(0, 0), (1, 2), (3, 0)])
def test_metric_predicts_the_simulated_wait(stock):
    fleet = make_fleet(one_part(systems=500, mttf=50_000, repair_time=150, shipping=80))
    row = fleet.row(np.array([stock]), UNLIMITED)
    tally = simulate(fleet, row[None], RandomStreams(1, FRESH, 60), Run())
    waited = tally.waited[..., 0].sum() / tally.demands[..., 0].sum()
    assert Pipelines.of(fleet).waits([0], fleet.stock(row), 0) == pytest.approx(waited, rel=0.08)


def test_random_stocks_are_uniform_in_cost_and_within_the_bounds(fleet, bounds):
    rows = uniform_in_cost(fleet, bounds, np.random.default_rng(1), 4000)
    assert ((rows >= 0) & (rows <= bounds)).all()
    cheapest, dearest = fleet.team_price, bounds @ fleet.prices
    spread = (rows @ fleet.prices - cheapest) / (dearest - cheapest)
    assert stats.kstest(spread, "uniform").statistic < 0.03


def test_the_ga_draws_parents_by_one_over_u_times_c_and_cuts_them_once():
    strings = np.repeat(np.arange(1000)[:, None] % 2, 8, axis=1)
    values = np.where(strings[:, :1] == 1, [1, 0.1], [2, 0.2])
    children = next_generation(strings, values, np.random.default_rng(1))
    assert children.mean() == pytest.approx(0.8, abs=0.04)
    assert np.abs(np.diff(children)).sum(axis=1).max() == 1


@pytest.mark.parametrize("budget", [10, 130])
@pytest.mark.parametrize("method", SEARCHES)
def test_each_search_keeps_to_its_budget_and_its_bounds(fleet, bounds, method, budget, monkeypatch):
    lives, one_life = [], simulator.one_life
    monkeypatch.setattr(simulator, "one_life", lambda *args: lives.append(1) or one_life(*args))
    streams = RandomStreams(1, SEARCH, 1)
    tried = SEARCHES[method](fleet, bounds, streams, budget, Run())
    assert len(lives) <= tried.simulations <= budget
    assert ((tried.rows >= 0) & (tried.rows <= bounds)).all()
    assert np.array_equal(tried.values, score(fleet, tried.rows, streams, Run()))


def test_nsga2_beats_the_others_over_five_seeds_on_numbers_that_no_search_saw(fleet, bounds):
    def volume(method, seed):
        tried = SEARCHES[method](fleet, bounds, RandomStreams(seed, SEARCH, 1), 300, Run())
        values = score(
            fleet, tried.rows[distinct_front(tried.values)], RandomStreams(0, FRESH, 3), Run()
        )
        return moocore.hypervolume(values / [bounds @ fleet.prices, 1], ref=[1, 1])

    mean = {method: np.mean([volume(method, seed) for seed in range(5)]) for method in SEARCHES}
    assert mean["nsga2"] >= mean["hybrid"] > max(mean["random"], mean["ga"])


def test_a_small_fleets_front_is_the_one_that_trying_every_stock_gives():
    fleet = make_fleet(one_part(systems=6, mttf=900, repair_time=60, shipping=30), team_cost=1.7)
    bounds, streams = sufficiency_bounds(fleet, Run()), RandomStreams(1, SEARCH, 2)
    site, depot, teams = (range(most + 1) for most in bounds)
    every = score(fleet, np.array(list(itertools.product(site, depot, teams[1:]))), streams, Run())
    tried = SEARCHES["nsga2"](fleet, bounds, streams, len(every) * 3 // 4, Run())
    found, exact = (
        {tuple(pair) for pair in values[distinct_front(values)]} for values in (tried.values, every)
    )
    assert found == exact


def test_the_search_chooses_a_preventive_interval_near_the_best():
    wear = {"shape": 4, "replace_time": 60, "preventive_time": 4}
    limits = {"interval_min": 100, "interval_max": 2000}
    tables = one_part(systems=4, mttf=1000, repair_time=20, shipping=5, **wear, **limits)
    fleet = make_fleet(tables, simulations=300, replications=10, search_replications=2)
    stocks = solve(fleet, measure(fleet, Run()), Run()).alternatives
    best = stocks.decisions[stocks.values[:, 1].argmin()]
    # The age-replacement optimum is about 430 hours, with 1.2% unavailability against 5.7%.
    assert 300 < fleet.intervals(best)[0] < 600
    assert stocks.values[:, 1].min() < 0.014
