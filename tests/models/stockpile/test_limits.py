from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linprog

from dmrcs.core.decide.preferences import Bounds
from dmrcs.core.front.dominance import on_front
from dmrcs.core.front.limits import Limits
from dmrcs.core.jobs.run import Run
from dmrcs.core.study import compute
from dmrcs.models.stockpile import MODEL
from dmrcs.models.stockpile.curves import curve_of
from dmrcs.models.stockpile.scoring import MeasureLimits, ReliabilityTable
from dmrcs.models.stockpile.search import enumeration
from dmrcs.models.stockpile.search.certificate import lower_bounds
from dmrcs.models.stockpile.search.relaxation import Relaxation, even_weights
from dmrcs.models.stockpile.settings import METHODS
from support.models.stockpile import UNITS, ages_by_period, direct_scores, random_units
from support.studies import inputs_for, solved


def limits_of(inputs, **ranges):
    bounds = {name: Bounds(low=low, high=high) for name, (low, high) in ranges.items()}
    return Limits.of(bounds, inputs.criteria)


def within(inputs, limits):
    """The solution after a search inside the limits, and its plans that meet them."""
    solution = MODEL.solve_within(inputs.problem, inputs.evidence, inputs.solution, limits, Run(1))
    plans = solution.alternatives
    return solution, plans.take(np.flatnonzero(limits.met_by(plans.values)))


def space_of(inputs):
    return ReliabilityTable.of(inputs.problem, curve_of(inputs.problem, inputs.evidence)).space()


@pytest.fixture(scope="module")
def small():
    """A stockpile of 1,680 plans, with the values of them all."""
    inputs = solved(inputs_for("stockpile", {"units": random_units(9)}, demand=[3, 3, 3]))
    rows = np.indices([3] * 9).reshape(9, -1).T
    rows = rows[((rows == 0).sum(axis=1) == 3) & ((rows == 1).sum(axis=1) == 3)]
    draws, ages = inputs.evidence.arrays, inputs.problem.ages
    chances = [
        stats.norm.cdf(draws["intercept"] + np.outer(ages + 12 * (period + 1), draws["slope"]))
        for period in range(3)
    ]
    means = np.array([(rows == k) @ each.mean(axis=1) / 3 for k, each in enumerate(chances)])
    uncertainty = sum(
        np.sqrt((((rows == k) @ np.cov(each)) * (rows == k)).sum(axis=1)) / 3
        for k, each in enumerate(chances)
    )
    return inputs, np.column_stack([means.mean(axis=0), means.std(axis=0, ddof=1), uncertainty])


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize("column", range(3))
def test_limits_met_only_off_the_front_get_the_best_plans_there_are(
    small, column, listed, monkeypatch
):
    inputs, values = small
    front = inputs.solution.alternatives
    sign = -1 if column == 0 else 1
    edge = sign * (front.costs[:, column].max() + (sign * values[:, column]).max()) / 2
    name = inputs.criteria[column].name
    limits = limits_of(inputs, **{name: (None, edge) if column == 0 else (edge, None)})
    assert not limits.met_by(front.values).any() and not inputs.solution.settles(limits)
    if not listed:
        monkeypatch.setattr(enumeration, "MOST_CELLS", 0)
    found = within(inputs, limits)[1].costs
    best = values[limits.met_by(values)] * [-1, 1, 1]
    best = best[on_front(best)]
    assert np.sort(found, axis=0) == pytest.approx(np.sort(best, axis=0), abs=1e-9)


def test_the_bound_within_limits_holds_for_every_plan_and_is_tight(small):
    inputs, values = small
    costs, scale = values * [-1, 1, 1], np.ptp(values, axis=0)
    high = np.array([np.inf, *np.quantile(costs[:, 1:], 0.3, axis=0), np.inf, np.inf])
    limits = MeasureLimits(np.full(5, -np.inf), high, np.append(scale, [1, 1]))
    space = replace(space_of(inputs), limits=limits)
    inside, relaxation = costs[(costs <= high[:3]).all(axis=1)], Relaxation(space, 100)
    for weight in even_weights(3, 10) / scale:
        relaxed = relaxation.solve(space.on_measures(weight))
        fractional = space.measures(space.sums(relaxed.shares))
        assert relaxed.bound <= (inside @ weight).min() and limits.excess(fractional) < 1e-4
        assert fractional[:3] @ weight == pytest.approx(relaxed.bound, abs=1e-3)


def highest_average(inputs, worst):
    """By a linear program on fractions of the example's units."""
    draws = inputs.evidence.arrays
    ages = np.add.outer(UNITS["age"].to_numpy(), [12, 24, 36, 48])
    means = stats.norm.cdf(draws["intercept"] + ages[..., None] * draws["slope"]).mean(axis=2)
    by_unit, by_period = np.kron(np.eye(200), np.ones(4)), np.tile(np.eye(4), 200)
    return -linprog(
        -means.ravel() / 200,
        -by_period * means.ravel() / 50,
        [-worst] * 4,
        np.vstack([by_unit, by_period]),
        [1] * 200 + [50] * 4,
    ).fun


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gets_plans_close_to_a_linear_program_s_optimum(method, brief_search):
    criteria = ["average_reliability", "worst_period_reliability"]
    inputs = solved(inputs_for("stockpile", method=method, criteria=criteria))
    # A narrow band in the widest hole that the unlimited search left between these levels.
    worst = np.sort(np.clip([0, 1, *inputs.solution.alternatives.values[:, 1]], 0.56, 0.59))
    hole = np.diff(worst).argmax()
    low, high = np.linspace(worst[hole], worst[hole + 1], 4)[1:3]
    limits = limits_of(inputs, worst_period_reliability=(low, high))
    assert not limits.met_by(inputs.solution.alternatives.values).any()
    plans = within(inputs, limits)[1]
    assert -1e-9 < highest_average(inputs, low) - plans.values[:, 0].max() < 2e-5
    ages = ages_by_period(MODEL.decision(inputs.problem, plans.decisions[0]), UNITS)
    scores = direct_scores(ages, inputs.evidence.arrays, [12] * 4)
    assert plans.values[0] == pytest.approx([scores[name] for name in criteria], abs=1e-12)


def test_the_gap_and_the_notes_are_those_of_the_larger_front(two_phase, brief_search):
    study = two_phase.study.preferring(limits={"reliability_spread": {"high": 0.02}})
    before = two_phase.solution
    after = compute.after(compute.solve_within, replace(two_phase, study=study), Run()).solution
    front = after.alternatives.costs[on_front(after.alternatives.costs)]
    weights = even_weights(3) / np.ptp(front, axis=0)
    gaps = (front @ weights.T).min(axis=0) - lower_bounds(space_of(two_phase), weights, Run())
    gap = after.details["gap"]
    assert (gap["mean"], gap["worst"]) == pytest.approx((gaps.mean(), gaps.max()), abs=1e-6)
    assert gap["mean"] < before.details["gap"]["mean"]
    assert after.weightings == pytest.approx(weights)
    assert after.notes[0] != before.notes[0] and after.notes[1:-1] == before.notes[1:]
    assert "inside your limits" in after.notes[-1] and after.warnings == before.warnings


def test_huge_lots_reach_a_narrow_band_far_from_the_front(brief_search):
    units = random_units(9, quantity=1_000_000)
    inputs = solved(inputs_for("stockpile", {"units": units}, demand=[3_000_000] * 3))
    low = inputs.solution.alternatives.values[:, 1].max() + 0.01
    limits = limits_of(inputs, reliability_spread=(low, low + 1e-4))
    assert len(within(inputs, limits)[1]) > 1


def test_impossible_limits_change_nothing(example, small):
    for inputs in (example, small[0]):
        limits = limits_of(inputs, average_reliability=(0.9, None), uncertainty=(0.1, None))
        assert within(inputs, limits)[0] is inputs.solution
