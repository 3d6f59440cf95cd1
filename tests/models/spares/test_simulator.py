"""The simulator against closed forms, its own books, and a separate SimPy model."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from dmrcs.core.jobs.run import Run
from dmrcs.models.spares.pipelines import Pipelines
from dmrcs.models.spares.simulator import state
from dmrcs.models.spares.simulator.events import advance
from dmrcs.models.spares.simulator.performance import assess
from dmrcs.models.spares.simulator.simulate import (
    FRESH,
    UNLIMITED,
    RandomStreams,
    seeded_state,
    simulate,
)
from dmrcs.models.spares.solve import sufficiency_bounds
from support.models.spares import EXAMPLE, RICH, make_fleet, one_part
from support.models.spares_simpy import SimpyFleet


def lives_of(fleet, row, lives=30, seed=1):
    tally = simulate(fleet, row[None], RandomStreams(seed, FRESH, lives), Run())
    return type(tally)(*(field[0] for field in tally))


def assert_mean(samples, expected, within):
    """Within four standard errors, and measured finely enough that `within` (relative) shows."""
    # The second term allows for what the end of the service life cuts short.
    error = 4 * stats.sem(samples) + 1e-4 * np.abs(expected)
    assert np.all(error <= within * np.abs(expected)), "too noisy to tell"
    assert np.all(np.abs(np.mean(samples, axis=0) - expected) <= error)


def example_unavailability():
    one, two, three, four, five, six = (
        life / (life + swap)
        for life, swap in [(3000, 8), (12000, 12), (500, 8), (18000, 24), (2400, 6), (6400, 62)]
    )
    pumps = 3 * three**2 - 2 * three**3
    return 1 - one * two * pumps * (1 - (1 - six) ** 2) * (1 - (1 - four * five) ** 2)


def test_unlimited_spares_give_the_closed_form_of_the_diagram():
    fleet = make_fleet()
    tally = lives_of(fleet, fleet.row(UNLIMITED, UNLIMITED), lives=100)
    assert_mean(tally.unavailability, example_unavailability(), within=0.015)
    assert_mean(tally.by_site, example_unavailability(), within=0.04)
    assert not tally.waited.any()


def test_confidence_intervals_cover_the_closed_form_95_times_in_100():
    fleet = make_fleet(one_part(systems=3, mttf=500, replace_time=10, repair_time=5))
    row = fleet.row(UNLIMITED, UNLIMITED)[None]
    ranges = [
        assess(fleet, row, RandomStreams(seed, FRESH, 5), Run())[0].interval for seed in range(400)
    ]
    covered = np.mean([low <= 10 / 510 <= high for low, high in ranges])
    assert 0.915 <= covered <= 0.98


@pytest.mark.parametrize("scrapped", [False, True], ids=["repaired", "bought again"])
@pytest.mark.parametrize("spares", [0, 3, 6])
def test_one_site_with_ample_repair_follows_palms_theorem(spares, scrapped):
    # So many systems that those waiting barely lower the demand. The turnaround is 200 hours.
    route = {"scrap_share": 1, "lead_time": 170} if scrapped else {}
    tables = one_part(systems=2000, mttf=100_000, repair_time=140, shipping=30, **route)
    fleet = make_fleet(tables, service_life=200)
    tally = lives_of(fleet, fleet.row(np.array([[spares, 0]]), UNLIMITED), lives=8)

    rate = 2000 * (1 - tally.unavailability.mean()) / 100_000
    pipeline, sizes = stats.poisson(rate * 200), np.arange(100)
    back_orders = np.maximum(sizes - spares, 0) @ pipeline.pmf(sizes)
    demands = tally.demands[:, 0, 0]
    assert_mean(tally.unavailability * 2000, back_orders, within=0.09)
    assert_mean(tally.waited[:, 0, 0] / demands, back_orders / rate, within=0.09)
    fill_rate = tally.prompt[:, 0, 0].sum() / demands.sum()
    assert fill_rate == pytest.approx(pipeline.cdf(spares - 1), abs=0.007)


@pytest.mark.parametrize(("teams", "spares"), [(1, 0), (1, 3), (2, 1)])
def test_limited_teams_follow_the_finite_source_queue(teams, spares):
    systems, life, repair = 6, 400, 60
    tables = one_part(systems=systems, mttf=life, repair_time=repair)
    fleet = make_fleet(tables, service_life=60, repair_times="exponential")
    tally = lives_of(fleet, fleet.row(np.array([[spares, 0]]), teams), lives=80)

    away = np.arange(systems + spares + 1)
    running = np.minimum(systems + spares - away, systems)
    chance = np.cumprod([1, *(running[:-1] / life * repair / np.minimum(away[1:], teams))])
    chance /= chance.sum()
    queue_hours = chance @ np.maximum(away - teams, 0) / (chance @ running / life)
    assert_mean(tally.unavailability, 1 - chance @ running / systems, within=0.05)
    assert_mean(tally.team_hours / fleet.hours, chance @ np.minimum(away, teams), within=0.02)
    assert_mean(tally.team_wait, queue_hours, within=0.06)
    assert Pipelines.of(fleet).team_wait(teams, spares) == pytest.approx(queue_hours)


@pytest.mark.parametrize("interval", [400, 900, ""])
@pytest.mark.parametrize("shape", [1, 3])
def test_preventive_replacement_follows_the_age_replacement_formula(shape, interval):
    times = {"replace_time": 40, "preventive_time": 5, "preventive_interval": interval}
    fleet = make_fleet(
        one_part(systems=3, mttf=1000, shape=shape, repair_time=1, **times), service_life=200
    )
    life = stats.weibull_min(shape, scale=1000 / math.gamma(1 + 1 / shape))
    end = interval or np.inf
    down = 40 * life.cdf(end) + 5 * life.sf(end)
    expected = down / (down + integrate.quad(life.sf, 0, end)[0])
    tally = lives_of(fleet, fleet.row(UNLIMITED, UNLIMITED))
    assert_mean(tally.unavailability, expected, within=0.015)


def test_a_working_part_is_not_pulled_while_the_shelf_is_empty():
    tables = one_part(systems=1, mttf=1e9, shape=5, repair_time=1, preventive_interval=1000)
    fleet = make_fleet(tables, service_life=1)
    swaps = [
        lives_of(fleet, fleet.row(np.array([[spares, 0]]), 1), 1).demands[0, 0, 0]
        for spares in (0, 1)
    ]
    assert swaps == [0, 8]


def pair(kind, shape=1):
    return {
        "parts": "part,price,mttf,shape,replace_time,repair_time\n"
        f"A,1,100,{shape},50,1\nB,1,300,{shape},60,1\n",
        "diagram": f"block,parent,kind,part\nS,,{kind},\na,S,part,A\nb,S,part,B\n",
        "sites": "site,systems,to_depot\nHome,2,0\n",
    }


@pytest.mark.parametrize("shape", [1, 2.5])
@pytest.mark.parametrize(
    ("ageing", "availability"), [(True, 100 / 150 * 300 / 360), (False, 1 / (1 + 0.5 + 0.2))]
)
def test_a_series_pair_with_and_without_ageing_while_down(ageing, availability, shape):
    fleet = make_fleet(pair("series", shape), service_life=40, age_while_down=ageing)
    tally = lives_of(fleet, fleet.row(UNLIMITED, UNLIMITED))
    assert_mean(tally.unavailability, 1 - availability, within=0.01)
    if not ageing:
        assert_mean(tally.blame[:, 0] / tally.blame.sum(axis=1), 0.5 / 0.7, within=0.01)


def test_both_of_a_parallel_pair_are_responsible_for_each_outage():
    fleet = make_fleet(pair("parallel"), service_life=1)
    tally = lives_of(fleet, fleet.row(UNLIMITED, UNLIMITED))
    lost = tally.unavailability * 2 * fleet.hours
    assert lost.min() > 0
    assert tally.blame == pytest.approx(np.column_stack([lost, lost]))


def parts_owned(current, part_count):
    """By part, found by looking in every place where one can be."""
    totals = current.totals[0]
    moves, links = current.moves[: totals["moves"]], current.links[: totals["links"]]
    kind, subject = moves["code"] & 7, moves["code"] >> 3
    places = [
        current.slots["part"][current.slots["state"] != state.EMPTY],
        np.repeat(current.stores["part"], current.stores["shelf"]),
        subject[(kind == state.AT_DEPOT) | (kind == state.REPAIRED) | (kind == state.BOUGHT)],
        current.stores["part"][subject[kind == state.AT_SITE]],
        links["item"][links["queue"] == len(current.queues) - 1],
    ]
    assert (kind == state.REPAIRED).sum() == totals["busy"] <= totals["teams"]
    return np.bincount(np.concatenate(places), minlength=part_count)


@settings(max_examples=12)
@given(
    stock=st.lists(st.integers(0, 3), min_size=9, max_size=9),
    teams=st.integers(1, 4),
    ageing=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_parts_are_conserved_at_every_event(stock, teams, ageing, seed):
    fleet = make_fleet(RICH, service_life=0.75, age_while_down=ageing)
    row = fleet.row(np.reshape(stock, (3, 3)), teams)
    current = seeded_state(fleet, row, RandomStreams(seed, FRESH, 1), 0)
    owned, clock = fleet.fitted.sum(axis=1) + fleet.stock(row).sum(axis=1), 0
    while not advance(current, fleet.hours, 1):
        current = state.with_more_room(current)
        assert np.array_equal(parts_owned(current, 3), owned)
        assert current.totals["now"][0] >= clock
        clock = current.totals["now"][0]
        waiting = current.queues["first"][: len(current.stores)] >= 0
        assert not (waiting & (current.stores["shelf"] > 0)).any()
    assert current.totals["events"][0] > 400


def test_queues_far_longer_than_the_room_first_set_aside():
    fleet = make_fleet(one_part(systems=5, mttf=10, repair_time=100, shipping=500), service_life=1)
    tally = lives_of(fleet, fleet.row(UNLIMITED, 1), lives=20)
    assert_mean(tally.demands[:, 0, 0], 5 * 876, within=0.02)
    assert tally.team_hours == pytest.approx(8760 - 500, abs=20)


@pytest.mark.parametrize(
    ("tables", "options"),
    [
        (EXAMPLE, {"service_life": 1}),
        (RICH, {"service_life": 2}),
        (RICH, {"service_life": 2, "age_while_down": False, "repair_times": "exponential"}),
    ],
    ids=["example", "every feature", "no ageing while down"],
)
def test_a_plain_simpy_model_agrees(tables, options):
    fleet = make_fleet(tables, **options)
    row = Pipelines.of(fleet).rule_of_thumb()
    plain = [SimpyFleet(fleet, row, seed).run() for seed in range(40)]
    fast = lives_of(fleet, row, lives=400)
    demands = fast.demands[..., :-1].sum(axis=(1, 2))
    measured = {
        "unavailability": fast.unavailability,
        "by_site": fast.by_site,
        "blame": fast.blame,
        "wait": fast.waited[..., :-1].sum(axis=(1, 2)) / demands,
        "fill_rate": fast.prompt[..., :-1].sum(axis=(1, 2)) / demands,
        "team_hours": fast.team_hours,
    }
    for name, ours in measured.items():
        theirs = np.array([life[name] for life in plain])
        gap = np.abs(theirs.mean(axis=0) - ours.mean(axis=0))
        assert np.all(gap <= 4 * ours.std(axis=0) * math.sqrt(1 / 40 + 1 / 400)), name
    assert 4 * fast.unavailability.std() / math.sqrt(40) < 0.2 * fast.unavailability.mean()


def test_running_costs_are_repair_bills_and_replacements_for_scrap():
    columns = {"repair_time": 1, "repair_cost": 3, "scrap_share": 0.25, "lead_time": 50}
    fleet = make_fleet(one_part(systems=10, mttf=876, price=20, **columns), team_cost=7)
    tally = lives_of(fleet, fleet.row(np.array([[9, 9]]), 2), lives=100)
    assert_mean(tally.cost - 18 * 20 - 2 * 70, 1000 * (0.75 * 3 + 0.25 * 20), within=0.02)


def test_common_random_numbers_make_differences_far_less_noisy():
    fleet = make_fleet(service_life=2)
    first = Pipelines.of(fleet).rule_of_thumb()
    second = first.copy()
    fleet.stock(second)[0, -1] += 1
    one, same_streams = (lives_of(fleet, row).unavailability for row in (first, second))
    other_streams = lives_of(fleet, second, seed=2).unavailability
    assert np.std(one - same_streams) < np.std(one - other_streams) / 4


def test_the_sufficiency_stock_runs_short_in_about_one_and_a_half_lives_in_100():
    fleet = make_fleet(
        one_part(systems=20, mttf=500, repair_time=200, shipping=100), service_life=1
    )
    bounds = np.median([sufficiency_bounds(fleet, Run(seed)) for seed in range(5)], axis=0)
    site, depot, teams = bounds.astype(int)

    def never_short(site, depot, teams):
        tally = lives_of(fleet, fleet.row(np.array([[site, depot]]), teams), lives=600, seed=9)
        return np.mean((tally.waited.sum(axis=(1, 2)) == 0) & (tally.team_wait == 0))

    for place, bound in enumerate((site, depot, teams)):
        enough, fewer = (
            never_short(*np.where(np.arange(3) == place, held, UNLIMITED))
            for held in (bound, bound - 2)
        )
        assert fewer < 0.985 < enough + 0.01
