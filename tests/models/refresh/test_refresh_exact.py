import math
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from dmrcs import Result
from dmrcs.core.front.dominance import distinct_front
from dmrcs.models.refresh import exact
from dmrcs.models.refresh.buys import buys_by_year
from dmrcs.models.refresh.system import spans_of, years_of
from support.studies import inputs_for, solved


def random_system(seed, **settings):
    rng = np.random.default_rng(seed)
    parts = pd.DataFrame(
        {
            "part": list("abcd"),
            "mean_life_months": rng.uniform(6, 120, 4),
            "annual_demand": rng.integers(10, 900, 4),
            "unit_cost": rng.uniform(1, 80, 4),
            "weibull_shape": rng.choice([0.6, 1, 3], 4),
            "months_left": [rng.choice([0, 30]), None, None, None],
        }
    )
    usual = {
        "horizon": 11,
        "refresh_cost": 10 ** rng.uniform(3.5, 5.3),
        "discount_rate": rng.choice([0, 0.03, 0.1]),
        "holding_rate": rng.choice([0, 0.2]),
        "demand_uncertainty": rng.choice([0, 0.3]),
    }
    return inputs_for("refresh", {"parts": parts}, **usual | settings).problem


def by_brute_force(system):
    rules = system.settings
    rows = np.array([(0, *bits) for bits in product((0, 1), repeat=rules.horizon - 1)], dtype=bool)
    return rows[
        [
            set(rules.forced_years) <= set(years)
            and not set(rules.barred_years) & set(years)
            and all(np.diff(years) >= rules.min_gap)
            for years in map(years_of, rows)
        ]
    ]


@pytest.mark.parametrize(
    ("refresh_cost", "years", "mean", "deviation"),
    [(1e4, [2, 4, 6, 8], 83_397, 16_600), (1e5, [5], 181_591, 31_800), (5e5, [], 198_773, 48_300)],
)
def test_starling_table_1(refresh_cost, years, mean, deviation):
    solution = solved(inputs_for("refresh", refresh_cost=refresh_cost)).solution
    assert years_of(solution.alternatives.decisions[0]) == years
    assert solution.details["cheapest_years"] == years
    cost, spread, refreshes = solution.alternatives.values[0]
    assert (round(cost), round(spread, -2), refreshes) == (mean, deviation, len(years))


def test_monthly_demand_and_a_refresh_for_each_part_give_the_papers_schedules():
    parts = inputs_for("refresh").table("parts").frame.copy()
    parts["annual_demand"] *= 12
    system = inputs_for("refresh", {"parts": parts}).problem
    found = [years_of(exact.cheapest(system, 5 * cost)) for cost in (1e4, 1e5, 5e5)]
    assert found == [list(range(1, 10)), [4, 7], []]


@pytest.mark.parametrize("rate", [0, 0.1, 1])
@pytest.mark.parametrize("months", [0.01, 1, 24, 600])
def test_exponential_buys_match_the_closed_form(months, rate):
    parts = f"part,mean_life_months,annual_demand,unit_cost\na,{months},7,3"
    system = inputs_for("refresh", {"parts": parts}, horizon=40, discount_rate=rate).problem
    length, life = np.arange(41), months / 12
    a = 1 / life + rate
    closed = 21 * (length / a + np.expm1(-a * length) / a**2) / life
    assert system.buys.mean[1, 0] == pytest.approx(closed, rel=1e-11)


@pytest.mark.parametrize("rate", [0, 0.002, 0.12])
@pytest.mark.parametrize("shape", [0.2, 0.7, 2.5, 20])
def test_weibull_buys_with_storage_and_uncertain_demand_match_quad(shape, rate):
    parts = f"part,mean_life_months,annual_demand,unit_cost,weibull_shape,demand_sd\na,30,10,2,{shape},4"
    system = inputs_for("refresh", {"parts": parts}, discount_rate=rate, holding_rate=0.3).problem
    life = stats.weibull_min(shape, scale=2.5 / math.gamma(1 + 1 / shape))
    assert life.mean() == pytest.approx(2.5)

    def cost(age):
        stored = integrate.quad(lambda t: (3 - t) * math.exp(-rate * t), age, 3)[0]
        return (3 - age) * math.exp(-rate * age) + 0.3 * stored

    def moment(function):
        scale = life.kwds["scale"]
        age = lambda share: scale * (-math.log1p(-share)) ** (1 / shape)  # noqa: E731
        return integrate.quad(lambda u: function(age(u)), 0, life.cdf(3), epsabs=1e-11)[0]

    mean, square = moment(cost), moment(lambda age: cost(age) ** 2)
    buys = system.buys
    assert buys.mean[1, 0, 3] == pytest.approx(20 * mean, rel=1e-7)
    assert buys.variance[1, 0, 3] == pytest.approx(4 * 116 * square - 400 * mean**2, rel=1e-6)
    assert buys.years[1, 0, 3] == pytest.approx(moment(lambda age: 3 - age), rel=1e-7)


@pytest.mark.parametrize(
    ("column", "value", "years"),
    [("months_left", 0, 0), ("months_left", 30, 2.5), ("end_date", "2034-01-01", 4),
     ("end_date", "2020-05-17", 0)],
)  # fmt: skip
def test_a_known_end_holds_until_the_first_refresh(column, value, years):
    header = "part,mean_life_months,annual_demand,unit_cost"
    known = {"parts": f"{header},{column}\na,24,10,5,{value}"}
    system = inputs_for("refresh", known, start_date="2030-01-01").problem
    unknown = inputs_for("refresh", {"parts": f"{header}\na,24,10,5"}).problem
    never = system.score(system.schedule([])[None])[0]
    assert never == pytest.approx([50 * (10 - years) * math.exp(-0.1 * years), 0, 0])
    assert system.buy_means[1:] == pytest.approx(unknown.buy_means[1:])


RULES = [{}, {"min_gap": 3}, {"forced_years": [4, 9], "barred_years": [1, 2, 7], "min_gap": 2}]


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("seed", range(8))
def test_dynamic_programming_finds_the_front_that_brute_force_does(seed, rules):
    system = random_system(seed, **rules)
    everything = by_brute_force(system)
    scores = system.score(everything)
    front = exact.whole_front(system)
    assert front.tolerance == 0
    assert sorted(system.score(front.schedules).tolist()) == sorted(
        scores[distinct_front(scores)].tolist()
    )
    assert exact.count_schedules(system) == len(everything)
    assert sorted(exact.every_schedule(system).tolist()) == everything.tolist()


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("seed", range(4))
def test_the_cheapest_schedule_changes_just_where_it_is_said_to(seed, rules):
    system = random_system(seed, **rules)
    everything = by_brute_force(system)
    changes, winners = exact.cheapest_by_refresh_cost(system)
    for cost in [*np.geomspace(1, 1e8, 60), *(changes * 1.0001), *(changes * 0.9999)]:
        matrix = system.buy_means + cost * system.refresh_discounts
        said = winners[np.searchsorted(changes, cost, side="right") - 1]
        lowest = system.total(matrix, everything).min()
        assert system.total(matrix, said[None])[0] == pytest.approx(lowest, rel=1e-9)


def test_a_front_too_large_to_hold_keeps_its_stated_tolerance(monkeypatch):
    inputs = inputs_for("refresh", horizon=25)
    whole = inputs.problem.score(exact.whole_front(inputs.problem).schedules)
    monkeypatch.setattr(exact, "MAX_LABELS", 200)
    merged = exact.whole_front(inputs.problem)
    kept = inputs.problem.score(merged.schedules)
    assert len(kept) <= 200 < len(whole)
    allowance = [1, math.sqrt(1 + merged.tolerance), 1]
    assert (kept <= whole[:, None] * allowance).all(axis=2).any(axis=1).all()
    assert "near ties were merged" in solved(inputs).solution.warnings[0]


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("seed", range(6))
def test_a_front_that_is_too_much_work_keeps_its_stated_tolerance(monkeypatch, seed, rules):
    system = random_system(seed, horizon=30, **rules)
    whole = system.score(exact.whole_front(system).schedules)
    monkeypatch.setattr(exact, "MAX_WORK", 0)
    monkeypatch.setattr(exact, "MERGED_LABELS", len(whole) // 3 + 30)
    merged = exact.whole_front(system)
    kept = system.score(merged.schedules)
    assert system.obeys_rules(merged.schedules).all()
    matching = (kept[:, [0, 2]] <= whole[:, None, [0, 2]]).all(axis=2)
    worst = (np.where(matching, kept[:, 1], np.inf).min(axis=1) ** 2 / whole[:, 1] ** 2).max() - 1
    assert worst - 1e-12 <= merged.tolerance <= 10 * worst + 1e-3


def test_a_merged_search_within_limits_states_its_tolerance(monkeypatch):
    result = Result(solved(inputs_for("refresh", horizon=25)))
    monkeypatch.setattr(exact, "MAX_LABELS", 200)
    found = result.search_within({"refreshes": {"low": 20}})
    assert found.front["refreshes"].min() == 20
    assert "within the limits is too large" in str(found.warnings)


@pytest.mark.parametrize("seed", range(4))
def test_the_years_costs_add_up_to_the_total(seed):
    system = random_system(seed)
    schedule = system.schedule([3, 4, 9])
    by_year = buys_by_year(system.parts, system.rates, spans_of(schedule))
    assert by_year.sum() == pytest.approx(system.total(system.buy_means, schedule[None])[0])
