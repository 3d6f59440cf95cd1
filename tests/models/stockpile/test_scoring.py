import numpy as np
import pytest
from scipy import stats

from dmrcs.models.stockpile import MODEL
from dmrcs.models.stockpile.baselines import baseline_plans
from dmrcs.models.stockpile.curves import curve_of
from dmrcs.models.stockpile.reliability.curve import Curve, LinkFunction
from dmrcs.models.stockpile.scoring import (
    MAX_NODES,
    UNCERTAINTY,
    ReliabilityTable,
    criterion_values,
)
from dmrcs.models.stockpile.search.genes import GeneticOperators
from dmrcs.models.stockpile.successes import likely_successes
from support.models.stockpile import (
    ALL_CRITERIA,
    UNITS,
    ages_by_period,
    direct_scores,
    random_units,
)
from support.studies import inputs_for


def test_the_obvious_plans_agree_with_the_reference_values(example):
    baselines = example.solution.baselines
    assert baselines.ids == ("Youngest first", "Oldest first", "Random order")
    expected = [[0.5889, 0.2187, 0.2947], [0.5980, 0.0662, 0.2974]]
    assert (np.abs(baselines.values[:2] - expected) < [0.0002, 0.0002, 0.002]).all()


def test_reported_values_can_be_checked_from_the_json_alone(example):
    front, draws = example.solution.alternatives, example.solution.details["draws"]
    assert len(draws["intercept"]) == len(draws["slope"]) == 3000
    for row in (0, 250, -1):
        ages = ages_by_period(MODEL.decision(example.problem, front.decisions[row]), UNITS)
        assert {period: len(each) for period, each in ages.items()} == {1: 50, 2: 50, 3: 50, 4: 50}
        scores = direct_scores(ages, draws, [12] * 4)
        assert front.values[row] == pytest.approx(list(scores.values())[:3], abs=1e-12)


@pytest.mark.parametrize(
    ("shape", "mean", "deviation"),
    [
        (LinkFunction(), (1.5, -0.015), (0.16, 0.003)),
        (LinkFunction("logit", log_age=True), (8, -1.8), (1, 0.3)),
        (LinkFunction(), (30, -0.4), (5, 0.06)),
    ],
)
def test_interpolated_ages_and_the_low_rank_shortcut_stay_within_their_errors(
    shape, mean, deviation
):
    rng = np.random.default_rng(1)
    curve = Curve(shape, *rng.normal(mean, deviation, (300, 2)).T[:, None])
    units, lengths = random_units(700), [6, 20, 3]
    stock = inputs_for(
        "stockpile",
        {"units": units},
        demand=[100, 250, 30],
        period_length=lengths,
        criteria=ALL_CRITERIA,
    ).problem
    assert len(np.unique(stock.ages_at_use)) > MAX_NODES
    table = ReliabilityTable.of(stock, curve)
    space = table.space()
    plans = list(baseline_plans(stock).values())
    exact = table.measures(plans)
    for plan, values in zip(plans, criterion_values(stock, exact), strict=True):
        ages = ages_by_period(MODEL.decision(stock, stock.encode(plan)), units)
        scores = direct_scores(ages, vars(curve), lengths, shape.link, shape.log_age)
        assert values == pytest.approx(list(scores.values()), abs=1e-9)

    loss = exact - space.measures(np.array([space.sums(plan) for plan in plans]))
    assert np.abs(np.delete(loss, UNCERTAINTY, axis=1)).max() < 1e-12
    assert (loss[:, UNCERTAINTY] > -1e-12).all() and (loss[:, UNCERTAINTY] <= space.error).all()


def test_the_shortcut_is_far_finer_than_the_example_s_gaps(example):
    stock = example.problem
    table = ReliabilityTable.of(stock, curve_of(stock, example.evidence))
    genes = GeneticOperators.of(stock, table.space())
    rows = np.array(
        [
            *genes.sample(np.random.default_rng(0), 50),
            *example.solution.alternatives.decisions[::10],
        ]
    )
    assert genes.space.features.shape[2] <= 8
    assert genes.measures(rows) == pytest.approx(table.measures(map(stock.plan_of, rows)), abs=5e-7)


@pytest.mark.parametrize("used", [3, 60, 400])
@pytest.mark.parametrize("intercept", [1.5, 4.0])
def test_likely_successes_match_a_simulation(used, intercept):
    rng = np.random.default_rng(2)
    curve = Curve(
        LinkFunction(), rng.normal(intercept, 0.1, (1, 200)), rng.normal(-0.015, 0.001, (1, 200))
    )
    stock = inputs_for("stockpile", {"units": random_units(used)}, demand=[used]).problem
    chances = stats.norm.cdf(curve.intercept + np.outer(stock.ages + 12, curve.slope))
    working = np.concatenate(
        [(rng.random(chances.shape) < chances).sum(axis=0) for _ in range(100)]
    )
    [(low, high)] = likely_successes(ReliabilityTable.of(stock, curve), stock.sizes[:, None])
    assert (working < low).mean() < 0.056 and (working <= low).mean() > 0.044
    assert (working > high).mean() < 0.056 and (working >= high).mean() > 0.044


def test_values_by_draw_average_to_the_reported_ones(example):
    shortlist = example.solution.alternatives.take([0, -1])
    draws = MODEL.draws(example.problem, example.solution, shortlist)
    assert draws.shape == (2, 3000, 3) and draws[0, :, 0].std() > 0.05
    assert draws.mean(axis=1)[:, [0, 2]] == pytest.approx(shortlist.values[:, [0, 2]])
