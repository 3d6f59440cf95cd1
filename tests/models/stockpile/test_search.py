from dataclasses import replace
from itertools import permutations

import moocore
import numpy as np
import pandas as pd
import pytest

from dmrcs.core.base.errors import InputError
from dmrcs.core.front.dominance import distinct_front, on_front
from dmrcs.core.jobs.run import Run
from dmrcs.core.search.evolve import evolve
from dmrcs.core.study.decision import Decision
from dmrcs.models.stockpile import MODEL
from dmrcs.models.stockpile.curves import curve_of
from dmrcs.models.stockpile.scoring import ReliabilityTable
from dmrcs.models.stockpile.search import enumeration, floor
from dmrcs.models.stockpile.search import two_phase as paper
from dmrcs.models.stockpile.search.certificate import Gap, lower_bounds
from dmrcs.models.stockpile.search.genes import GeneticOperators
from dmrcs.models.stockpile.search.nsga import offspring_size, population_size
from dmrcs.models.stockpile.search.relaxation import Relaxation, even_weights
from dmrcs.models.stockpile.settings import METHODS
from support.models.stockpile import (
    ALL_CRITERIA,
    TESTS,
    UNITS,
    ages_by_period,
    direct_scores,
    random_units,
)
from support.studies import inputs_for, solved

SCALES = np.array([0.003, 0.12, 0.012])
SIGNS = np.array([-1, 1, 1, -1, 1, -1])


def space_of(inputs):
    evidence = inputs.evidence or MODEL.measure(inputs.problem, Run())
    return ReliabilityTable.of(inputs.problem, curve_of(inputs.problem, evidence)).space()


def gaps_of(inputs, scales):
    weights = even_weights(3) / scales
    found = (inputs.solution.alternatives.costs @ weights.T).min(axis=0)
    return found - lower_bounds(space_of(inputs), weights, Run())


def test_refined_meets_its_gaps_on_the_front_as_reported(example):
    gaps = gaps_of(example, SCALES)
    assert len(gaps) == 91 and gaps.min() > -1e-9
    assert gaps.mean() <= 0.003 and gaps.max() <= 0.012


def test_the_whole_front_is_kept_and_what_is_shown_has_the_same_gap(example):
    whole, shown = example.solution.alternatives, Decision.of(example).front
    assert len(whole) > len(shown) == 500 and "thinned_from" not in example.solution.details
    weights = (even_weights(3) / np.ptp(shown.costs, axis=0)).T
    assert (shown.costs @ weights).min(axis=0) == pytest.approx(
        (whole.costs @ weights).min(axis=0), abs=1e-9
    )


def test_the_weightings_are_in_the_units_of_the_criteria(brief_search):
    criteria = ["uncertainty", "expected_failures"]
    solution = solved(inputs_for("stockpile", criteria=criteria)).solution
    on_ranges = solution.weightings * np.ptp(solution.alternatives.costs, axis=0)
    assert on_ranges == pytest.approx(np.linspace([0, 1], [1, 0], 91))


def test_the_certificate_is_of_the_reported_front(example):
    front, gap = example.solution.alternatives, example.solution.details["gap"]
    ranges = np.ptp(front.values, axis=0)
    assert gap["scales"] == {
        each.name: size for each, size in zip(front.criteria, ranges, strict=True)
    }
    gaps = gaps_of(example, ranges)
    assert (gap["mean"], gap["worst"]) == pytest.approx((gaps.mean(), gaps.max()), abs=1e-6)
    assert example.solution.notes[0].startswith("No plan can beat this front by more than 1")
    assert "up to 148 months, but the oldest test was at 89.5" in example.solution.warnings[0]


def test_the_certificate_s_words_round_up():
    assert "more than 1.1% of the scale" in Gap(0.002, 0.01001, 91).in_words()


def test_refined_fills_the_front_and_beats_the_obvious_plans(example, two_phase):
    front = example.solution.alternatives.costs
    assert on_front(front).all()
    for costs in example.solution.baselines.costs:
        assert (front <= costs + 1e-12).all(axis=1).any()
    published = two_phase.solution.alternatives.costs
    assert moocore.epsilon_additive(front / SCALES, published / SCALES) < 0.02


def test_two_phase_keeps_one_plan_for_each_score_and_improves_on_its_start(two_phase):
    solution = two_phase.solution
    rounded = solution.alternatives.costs.round(4)
    assert len(distinct_front(rounded)) == len(rounded) > 100
    assert solution.arrays["phase_one_slots"].shape[1] == 40
    start, end = solution.arrays["projected"] * [-1, 1, 1], solution.alternatives.costs
    corner = np.max([*start, *end], axis=0) + SCALES / 10
    assert moocore.hypervolume(end, ref=corner) > moocore.hypervolume(start, ref=corner)
    assert gaps_of(two_phase, SCALES).mean() < 0.02


def test_adaptive_sizes_follow_the_paper_s_equations_5_and_6():
    assert [offspring_size(front, 200) for front in (1, 50, 95)] == [22, 120, 200]
    assert [population_size(front, 200) for front in (1, 170, 246)] == [41, 200, 246]


def test_the_subset_takes_one_unit_from_each_five_in_order_of_age(example):
    genes = GeneticOperators.of(example.problem, space_of(example))
    subset = paper.stratified_subset(genes, np.random.default_rng(0))
    assert (subset.units // 5 == np.arange(40)).all() and len(set(subset.units % 5)) > 1
    assert (subset.block_of_unit == np.arange(200) // 5).all()
    assert subset.genes.space.demand.tolist() == [10] * 4


def test_recombination_inherits_and_mutation_swaps_one_pair(example):
    rng = np.random.default_rng(0)
    genes = GeneticOperators.of(example.problem, space_of(example))
    first, second = genes.sample(rng, 50), genes.sample(rng, 50)
    children, mutants = genes.cross(rng, first, second), genes.swapped(rng, first)
    assert all((np.bincount(row) == 50).all() for row in [*children, *mutants])
    assert ((children == first) | (children == second)).mean() > 0.95
    assert (children == first).mean() == pytest.approx((children == second).mean(), abs=0.03)
    assert ((mutants != first).sum(axis=1) == 2).all()


def every_score(units, demand, draws, lengths):
    """Costs of every plan that keeps the bar on the first unit, by the plain formulas."""
    places = [period for period, size in enumerate(demand, 1) for _ in range(size)]
    places += [None] * (len(units) - len(places))
    plans = (dict(zip(units["id"], each, strict=True)) for each in set(permutations(places)))
    scores = [
        direct_scores(ages_by_period(plan, units), draws, lengths)
        for plan in plans
        if plan["u0"] != 1
    ]
    return pd.DataFrame(scores).to_numpy() * SIGNS


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_and_the_small_front_agree_with_full_enumeration(seed, example):
    units, demand, lengths = random_units(6, seed, barred=["1", *[""] * 5]), [2, 1, 2], [6, 18, 12]
    costs = every_score(units, demand, example.solution.details["draws"], lengths)
    lowest = [None, *np.quantile(-costs[:, 3], [0.5, 0.9]) - 1e-9][seed]
    costs = costs[-costs[:, 3] >= (lowest or 0)]
    settings = {"demand": demand, "period_length": lengths, "reliability_floor": lowest}
    inputs = solved(inputs_for("stockpile", {"units": units}, criteria=ALL_CRITERIA, **settings))
    front = inputs.solution.alternatives.costs
    assert np.sort(front, axis=0) == pytest.approx(np.sort(costs[on_front(costs)], axis=0))
    assert inputs.solution.details["gap"]["worst"] < 1e-4
    assert inputs.solution.coverage == "front"

    space = space_of(inputs)
    costs[:, 4] = costs[:, 0]  # failures are measured as the average is
    weights = np.random.default_rng(seed).dirichlet(np.full(6, 0.3), 25) / np.ptp(costs, axis=0)
    whole, pooled = Relaxation(space, 100), Relaxation(space, 2)
    for weight in weights:
        on_measures, best = space.on_measures(weight), (costs @ weight).min()
        relaxed = whole.solve(on_measures)
        assert max(relaxed.bound, pooled.solve(on_measures).bound) <= best + 1e-9
        # It is also tight: the solver's fractional plan reaches it.
        fractional = space.measures(space.sums(relaxed.shares * space.sizes[:, None]))
        assert fractional @ on_measures == pytest.approx(relaxed.bound, abs=1e-4)


def test_the_search_finds_what_enumeration_finds(monkeypatch):
    inputs = inputs_for("stockpile", {"units": random_units(12)}, demand=[4, 4, 4])
    exact = solved(inputs).solution.alternatives.costs
    monkeypatch.setattr(enumeration, "MOST_CELLS", 0)
    searched = solved(inputs).solution
    scale = np.ptp(exact, axis=0)
    assert moocore.epsilon_additive(searched.alternatives.costs / scale, exact / scale) < 1e-4


def awkward_units(lots):
    rng = np.random.default_rng(4)
    units = random_units(20 if lots else 67, pinned="", barred="")
    units.loc[:2, "pinned"] = ["1", "1", "reserve"]
    units.loc[3:12, "barred"] = rng.choice(["1", "3", "1 4", "3-4"], 10)
    return units.assign(quantity=rng.integers(1, 7, 20)) if lots else units


def assert_lawful(inputs, front, units):
    settings, draws = inputs.settings, inputs.solution.details["draws"]
    ends = np.cumsum(settings.lengths)
    rules = [
        (unit, {int(digit) for digit in unit.barred if digit.isdigit()})
        for unit in units.itertuples()
    ]
    for row, decision in enumerate(front.decisions):
        plan = MODEL.decision(inputs.problem, decision)
        ages = ages_by_period(plan, units)
        assert [len(ages.get(period + 1, ())) for period in range(len(ends))] == settings.demand
        for unit, barred in rules:
            use = plan[unit.id] or {}
            periods = set(map(int, use)) if isinstance(use, dict) else {use}
            assert not periods & barred
            assert all(unit.age + ends[period - 1] <= settings.shelf_life for period in periods)
            if unit.pinned:
                size = getattr(unit, "quantity", 1)
                assert use in (({},) if unit.pinned == "reserve" else (1, {"1": size}))
        if row % 25 == 0:
            scores = direct_scores(ages, draws, settings.lengths)
            assert front.values[row] == pytest.approx([scores[each] for each in settings.criteria])
    assert front.values[:, 3].min() >= settings.reliability_floor


AWKWARD = {
    "demand": [13, 0, 21, 9],
    "period_length": [6, 6, 12, 18],
    "shelf_life": 105,
    "reliability_floor": 0.64,
    "criteria": ALL_CRITERIA,
}


@pytest.mark.parametrize("lots", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_every_rule(method, lots, brief_search):
    units = awkward_units(lots)
    inputs = solved(inputs_for("stockpile", {"units": units}, method=method, **AWKWARD))
    assert_lawful(inputs, inputs.solution.alternatives, units)
    baselines = inputs.solution.baselines
    below = baselines.values[:, 3] < 0.64
    rule = ("the lowest acceptable reliability",)
    assert below.any() and list(baselines.broken_rules) == [rule if each else () for each in below]
    assert inputs.solution.coverage == "searched"


def test_the_shared_algorithms_keep_every_rule(brief_search):
    units = awkward_units(lots=True)
    inputs = solved(inputs_for("stockpile", {"units": units}, **AWKWARD))
    problem = MODEL.search.problem(inputs.problem, inputs.evidence, Run())
    rows = evolve(problem, algorithm="smsemoa", tuning={"population": 30}, seed=1).rows
    solution = MODEL.search.solution(inputs.problem, inputs.evidence, rows, Run())
    assert_lawful(inputs, solution.alternatives, units)
    assert solution.details["gap"]["worst"] > 0


@pytest.mark.parametrize("count", [8, 200])
def test_an_impossible_floor_offers_one_that_works(count, brief_search):
    inputs = {"tables": {"units": UNITS[:count]}, "demand": [count // 4] * 4}
    with pytest.raises(InputError, match=r"reliability_floor.*no plan can reach 80%") as refusal:
        solved(inputs_for("stockpile", reliability_floor=0.8, **inputs))
    offered = float(str(refusal.value).split("worst period at ")[1].split("%")[0]) / 100
    assert solved(inputs_for("stockpile", reliability_floor=offered, **inputs)).solution


def test_an_integer_program_backs_up_the_search_for_a_floor(example, monkeypatch):
    monkeypatch.setattr(floor, "TRIES", 0)
    space = replace(space_of(example), floor=0.59)
    plan = floor.plan_above_floor(space, np.random.default_rng(0))
    assert (plan.sum(axis=0) == 50).all() and space.sums(plan)[:, 0].min() >= 0.59


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("units", "demand"),
    [("id,age\na,5", [1]), ("id,age,quantity\na,5,400\nb,9,0", [100, 300]), (UNITS, [200])],
)
def test_a_stockpile_with_no_choice_has_one_plan(method, units, demand, brief_search):
    solution = solved(
        inputs_for("stockpile", {"units": units}, demand=demand, method=method)
    ).solution
    assert len(solution.alternatives) == 1 and solution.details["gap"]["worst"] < 1e-6
    assert (solution.alternatives.values[0, 1] == 0) == (len(demand) == 1)


def test_huge_lots_are_split_almost_exactly(brief_search):
    units = random_units(9, quantity=1_000_000)
    inputs = inputs_for("stockpile", {"units": units}, demand=[2_500_000] * 3)
    solution = solved(inputs).solution
    assert (
        solution.details["gap"]["mean"] < 0.003 and solution.alternatives.decisions.shape[1] == 36
    )
    with pytest.raises(InputError, match=r"at most 50,000.*refined"):
        solved(inputs_for("stockpile", {"units": units}, demand=[5], method="two-phase"))


def test_pooling_many_ages_costs_almost_nothing(brief_search):
    inputs = solved(inputs_for("stockpile", {"units": random_units(3000)}, demand=[700] * 4))
    assert inputs.solution.details["gap"]["mean"] < 0.003


def test_ages_in_years_give_the_same_front(example):
    tables = {
        "tests": TESTS.assign(age=TESTS["age"] / 12),
        "units": UNITS.assign(age=UNITS["age"] / 12),
    }
    years = solved(inputs_for("stockpile", tables, age_unit="years", period_length=1)).solution
    ours, theirs = years.alternatives.costs / SCALES, example.solution.alternatives.costs / SCALES
    weights = even_weights(3).T
    assert (ours @ weights).min(axis=0) == pytest.approx((theirs @ weights).min(axis=0), abs=0.003)


def test_workers_change_nothing_but_seed_and_tuning_do(brief_search, monkeypatch):
    monkeypatch.setattr(paper, "POOL_PAYS_FROM", 0)
    stock = inputs_for("stockpile", method="projected").problem
    evidence = MODEL.measure(stock, Run())

    def plans(stock, **run):
        return MODEL.solve(stock, evidence, Run(**run)).alternatives.decisions.tolist()

    tuned = inputs_for("stockpile", method="projected", tuning={"population": 20}).problem
    assert plans(stock, workers=2) == (alone := plans(stock))
    assert plans(stock, seed=2) != alone != plans(tuned)
