import random

import numpy as np
import pytest

from dmrcs.core.base.errors import InputError
from dmrcs.models.refresh import MODEL
from dmrcs.models.refresh.buys import buys_by_year
from dmrcs.models.refresh.exact import every_schedule
from dmrcs.models.refresh.ranking import pick
from dmrcs.models.refresh.simulate import common_costs, costs_by_year, independent_costs
from dmrcs.models.refresh.system import spans_of, years_of
from support.models.refresh_loop import one_cost
from support.studies import inputs_for, solved

MIXED = """part,mean_life_months,annual_demand,unit_cost,weibull_shape,months_left,demand_sd
a,24,2000,3,,0,
b,36,1000,6,2.5,,300
c,50,500,12,0.7,27,0
d,48,200,50,,,
"""


def mixed():
    return inputs_for(
        "refresh", {"parts": MIXED}, holding_rate=0.15, demand_uncertainty=0.2
    ).problem


def test_a_plain_loop_over_equation_7_agrees_with_the_exact_moments():
    inputs, rng = inputs_for("refresh"), random.Random(1)
    parts = inputs.table("parts").frame.drop(columns="part").to_numpy().tolist()
    costs = [one_cost(rng, parts, [3, 7], 10, 0.1, 10_000) for _ in range(40_000)]
    mean, deviation, _ = inputs.problem.score(inputs.problem.schedule([3, 7])[None])[0]
    assert np.mean(costs) == pytest.approx(mean, abs=4 * deviation / 200)
    assert np.std(costs) == pytest.approx(deviation, rel=0.015)


@pytest.mark.parametrize("simulate", [independent_costs, common_costs])
def test_simulation_agrees_with_the_exact_moments_with_every_extension(simulate):
    system = mixed()
    schedules = np.array([system.schedule(years) for years in ([], [1], [3, 4, 8], range(1, 10))])
    costs = simulate(system, schedules, np.random.default_rng(1), 90_000)
    exact = system.score(schedules)
    assert (np.abs(costs.mean(axis=1) - exact[:, 0]) < 4 * exact[:, 1] / 300).all()
    assert costs.std(axis=1) == pytest.approx(exact[:, 1], rel=0.015)


def test_only_common_random_numbers_tie_schedules_together():
    system = mixed()
    schedules = np.array([system.schedule([5]), system.schedule([6])])
    common = common_costs(system, schedules, np.random.default_rng(1), 5000)
    separate = independent_costs(system, schedules, np.random.default_rng(1), 5000)
    assert np.corrcoef(common)[0, 1] > 0.9
    assert abs(np.corrcoef(separate)[0, 1]) < 0.05


def test_simulated_and_exact_costs_fall_in_the_same_years():
    system = mixed()
    schedule = system.schedule([4, 7])
    simulated = costs_by_year(system, schedule, np.random.default_rng(1), 200_000).mean(axis=0)
    exact = buys_by_year(system.parts, system.rates, spans_of(schedule))
    exact[[3, 6]] += 10_000 * np.exp([-0.4, -0.7])
    assert simulated == pytest.approx(exact, rel=0.03)


def test_a_schedules_draws_do_not_depend_on_the_rest_of_the_shortlist():
    inputs = solved(inputs_for("refresh"))
    everything = inputs.solution.alternatives
    many = MODEL.draws(inputs.problem, inputs.solution, everything.take([40, 0, 7]))
    alone = MODEL.draws(inputs.problem, inputs.solution, everything.take([0]))
    assert np.array_equal(many[1], alone[0])
    assert many.mean(axis=1) == pytest.approx(everything.values[[40, 0, 7]], rel=0.015)


@pytest.mark.parametrize("method", ["nsgs", "kn"])
def test_the_achieved_probability_of_correct_selection_meets_the_confidence(method):
    system = inputs_for("refresh", method=method, horizon=7, refresh_cost=30_000).problem
    schedules = every_schedule(system)
    exact = system.score(schedules)[:, 0]
    # The widest zone that leaves only the very cheapest correct is the hardest case.
    zone = np.diff(np.sort(exact))[0]
    picks = [pick(system, schedules, zone, (seed,)).best for seed in range(100)]
    assert np.mean(np.array(picks) == exact.argmin()) >= 0.9


@pytest.mark.parametrize("method", ["nsgs", "kn"])
def test_a_simulated_study_reports_its_pick_and_checks_it(method):
    inputs = solved(inputs_for("refresh", method=method, refresh_cost=100_000, repeats=3))
    solution = inputs.solution
    details, system = solution.details, inputs.problem
    picked = system.score(system.schedule(details["selected_years"])[None])[0, 0]
    assert details["excess_cost"] == pytest.approx(picked - 181_590.5, abs=0.01)
    assert details["excess_cost"] <= details["indifference_zone"] == 4000
    assert 1 < details["survivors"] < details["candidates"] == 512
    assert details["replications"] > 512 * 30
    assert (details["repeats"], details["correct_selection"]) == (3, 1)
    assert years_of(solution.baselines.decisions[-1]) == details["selected_years"]
    exact = system.score(solution.alternatives.decisions)
    assert solution.alternatives.values == pytest.approx(exact, rel=0.04)
    assert not np.array_equal(solution.alternatives.values, exact)


def test_the_result_depends_on_the_seed_and_not_on_the_workers():
    def result(seed, workers):
        inputs = inputs_for("refresh", seed=seed, method="kn", horizon=6, repeats=4)
        solution = solved(inputs, workers=workers).solution
        return dict(solution.details), solution.alternatives.values.tolist()

    assert result(1, 1) == result(1, 2) != result(2, 1)


def test_too_many_schedules_to_simulate_are_sampled_and_it_says_so():
    inputs = solved(inputs_for("refresh", method="kn", horizon=20, barred_years=[2], repeats=1))
    solution = inputs.solution
    assert not solution.details["enumerated"]
    assert "262,144 schedules, too many to simulate" in solution.notes[0]
    assert not solution.alternatives.decisions[:, 2].any()


def test_a_hopelessly_narrow_zone_names_its_setting():
    with pytest.raises(InputError, match="indifference_zone"):
        solved(inputs_for("refresh", method="nsgs", indifference_zone=1))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("indifference_zone", {"indifference_zone": 1e-6}),
        ("indifference_zone", {"first_stage": 2, "confidence": 0.9999}),
        ("repeats", {"indifference_zone": 300, "repeats": 10_000}),
        ("first_stage", {"first_stage": 2000}),
    ],
)
def test_kn_refuses_work_without_end(name, settings):
    rows = "".join(f"p{n},24,10,5\n" for n in range(5000))
    many = {"parts": "part,mean_life_months,annual_demand,unit_cost\n" + rows}
    with pytest.raises(InputError, match="too many simulated runs") as raised:
        solved(
            inputs_for("refresh", many if name == "first_stage" else {}, method="kn", **settings)
        )
    assert raised.value.setting == name
