import json
from dataclasses import replace

import numpy as np
import pytest

from dmrcs.core.base.errors import InputError
from dmrcs.core.explain.algorithms import comparison_panels
from dmrcs.core.jobs.run import Run
from dmrcs.core.search.algorithms import ALGORITHMS
from dmrcs.core.search.compare import compare
from dmrcs.core.search.evolve import evolve
from dmrcs.core.search.trials import INDICATORS
from support.search_problems import knapsack, sphere


def volumes(evidence):
    return [one["hypervolume"]["runs"] for one in evidence.details["algorithms"].values()]


def test_every_algorithm_gets_the_same_budget_and_every_indicator():
    problem = sphere((1, 1, -1), evaluations=500)
    evidence = compare(problem, Run(), seeds=3)
    details = json.loads(json.dumps(evidence.details, allow_nan=False))
    assert tuple(details["algorithms"]) == ALGORITHMS
    for report in details["algorithms"].values():
        assert report["evaluations"]["runs"] == [500] * 3
        assert all(report[name]["mean"] > 0 and report[name]["sd"] >= 0 for name in INDICATORS)
        assert report["curve"]["mean"][-1] == pytest.approx(report["hypervolume"]["mean"])
    means = [details["algorithms"][name]["hypervolume"]["mean"] for name in details["ranking"]]
    assert means == sorted(means, reverse=True)
    assert comparison_panels(evidence)[0].table.shape == (5, 8)

    merged = problem.evaluate(evidence.rows)[0] * [1, 1, -1]
    assert len(merged) == details["merged_front_size"]
    one_run = evolve(problem, algorithm="moead", seed=details["seeds"][1]).values * [1, 1, -1]
    assert all((merged <= costs + 1e-12).all(axis=1).any() for costs in one_run)


def test_a_hypervolume_can_be_checked_from_the_scale_and_the_fronts():
    found = compare(sphere((1, -1)), Run(), algorithms=["nsga2"], seeds=2, evaluations=300)
    scale = found.details["scale"]
    edge = scale["reference"]
    for front, reported in zip(found.fronts["nsga2"], volumes(found)[0], strict=True):
        x, y = np.minimum((front * [1, -1] - scale["ideal"]) / scale["span"], edge).T
        order = np.argsort(x)
        staircase = np.diff([*x[order], edge]) @ (edge - y[order])
        assert staircase / edge**2 == pytest.approx(reported)


def test_neither_units_nor_workers_change_the_report():
    options = {"algorithms": ["nsga2", "smsemoa", "moead"], "seeds": 2, "evaluations": 400}
    plain = compare(sphere((1, 1)), Run(), **options)
    assert volumes(compare(sphere((1, 1)), Run(workers=2), **options)) == volumes(plain)
    np.testing.assert_allclose(
        volumes(compare(sphere((1, -(2**20))), Run(), **options)), volumes(plain)
    )


def test_a_tie_is_reported_as_a_tie_and_a_lead_as_a_lead():
    level = compare(knapsack(most=1), Run(), seeds=2)
    assert comparison_panels(level)[0].text.startswith("No algorithm was clearly better")
    assert "ran out of new candidates" in level.warnings[0]
    apart = compare(sphere((1,) * 6), Run(), algorithms=["nsga2", "nsga3"])
    assert (apart.details["ranking"], apart.details["tied"]) == (["nsga3", "nsga2"], [])
    assert "more than luck" in comparison_panels(apart)[0].text


def test_runs_that_find_nothing_feasible_count_as_zero():
    problem = replace(sphere(limit=0.008), evaluations=60)
    evidence = compare(problem, Run(), algorithms=["nsga2"], seeds=12)
    report = evidence.details["algorithms"]["nsga2"]
    pairs = zip(report["hypervolume"]["runs"], report["igd"]["runs"], strict=True)
    assert {volume for volume, igd in pairs if igd is None} == {0}
    assert "found nothing" in evidence.warnings[0]
    assert comparison_panels(evidence)[0].table.shape == (1, 8)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"algorithms": []}, "at least one"),
        ({"seeds": 10**12}, "seeds should be at most"),
        ({"evaluations": 10**12}, "evaluations should be at most"),
        ({"algorithms": ["ga"]}, "no algorithm called ga"),
        ({"seeds": 0}, "seeds"),
        ({"evaluations": 60}, "No run found anything"),
    ],
)
def test_what_cannot_be_compared_says_why(options, words):
    with pytest.raises(InputError, match=words):
        compare(sphere(limit=-1), Run(), **options)
