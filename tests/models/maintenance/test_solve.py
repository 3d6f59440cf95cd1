import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dmrcs.core.base.errors import InputError
from dmrcs.core.jobs.run import Run
from dmrcs.core.search.algorithms import ALGORITHMS
from dmrcs.core.search.compare import compare
from dmrcs.models.maintenance import MODEL
from dmrcs.models.maintenance.baselines import by_rule
from dmrcs.models.maintenance.search import exact, polish
from dmrcs.models.maintenance.search.operators import search_problem
from support.models.maintenance import (
    follow,
    part,
    random_parts,
    slow_score,
    solve,
    true_front,
    workshop,
)


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(polish, "AIMS", 12)
    monkeypatch.setattr(polish, "NEIGHBOURS", 2000)


@pytest.mark.parametrize("enumerated", [True, False])
@pytest.mark.parametrize(
    ("count", "settings"),
    [
        (2, {"horizon": 7, "capacity": 2}),
        (3, {"horizon": 7, "capacity": 2, "blackouts": [(3, 4)], "max_risk": 0.45}),
    ],
)
def test_small_cases_give_the_whole_true_front(count, settings, enumerated, monkeypatch):
    if not enumerated:
        monkeypatch.setattr(exact, "MOST_SCHEDULES", 0)
    parts = random_parts(count, seed=count)
    shop = workshop(parts, evaluations=2000, **settings)
    solution = solve(shop)
    assert (solution.details["method"] == "enumeration") == enumerated
    expected = true_front(parts, shop.capacity, shop.settings.max_risk)
    assert len(expected) > 10
    np.testing.assert_allclose(solution.alternatives.values, expected, atol=1e-7)


@pytest.mark.parametrize("method", ALGORITHMS)
def test_every_schedule_is_feasible_and_the_rules_are_matched(method, brief):
    parts, slots = random_parts(6, seed=4), {t: 2 + t % 3 for t in range(1, 25) if t % 5}
    settings = {"horizon": 24, "blackouts": [(8, 9)], "max_risk": 0.5, "evaluations": 600}
    shop = workshop(parts, slots, method=method, **settings)
    solution = solve(shop)
    front = solution.alternatives
    assert len(front) > 30
    for at, row in enumerate(front.decisions):
        periods = list(MODEL.decision(shop, row).values())
        for t in range(1, 25):
            assert sum(t in own for own in periods) <= (0 if t in (8, 9) else slots.get(t, 0))
        if at % 20 == 0:
            np.testing.assert_allclose(front.values[at], slow_score(parts, periods, 24))
    assert front.values[:, 2].max() <= 0.5
    assert solution.baselines.ids == (
        "Run to failure (breaks the risk ceiling)",
        "Fixed intervals",
        "Risk threshold",
    )
    for values in solution.baselines.values[1:]:
        assert (front.values <= values).all(axis=1).any()


def test_the_cheapest_schedule_is_the_optimum_when_capacity_is_ample():
    parts, horizon, optimum = random_parts(8, seed=5), 30, 0
    for one in parts:
        first, later = (
            [one["failure_cost"] * follow(start, [], n)[1] for n in range(horizon + 1)]
            for start in (one, {**one, "age": 0})
        )
        best = [0.0]
        for t in range(1, horizon + 1):
            renewed = (best[s] + one["planned_cost"] + later[t - s] for s in range(1, t))
            best.append(min([first[t], *renewed]))
        optimum += best[-1]
    found = solve(workshop(parts, horizon=horizon, capacity=8)).alternatives.values[0, 0]
    assert found == pytest.approx(optimum)


@given(st.integers(0, 10**6), st.integers(1, 7), st.integers(1, 12))
def test_operators_keep_within_capacity(seed, count, horizon):
    rng, tuning = np.random.default_rng(seed), {"mutation": 0.3}
    slots = {t + 1: rng.integers(4) for t in range(horizon)}
    shop = workshop(random_parts(count, seed), slots, horizon=horizon, max_risk=0.3)
    problem = search_problem(shop)
    rows = problem.sample(rng, 4)
    for _ in range(5):
        crossed = problem.cross(rng, rows, rows[::-1], tuning)
        mutated = problem.mutate(rng, crossed, tuning)
        rows = problem.repair(rng, mutated)
        loads = shop.unpack(np.concatenate([crossed, mutated, rows])).sum(axis=1)
        assert (loads <= list(slots.values())).all()


def test_the_rules_defer_work_that_does_not_fit():
    parts = [part("a", age=2), part("b", life=10)]
    shop = workshop(parts, horizon=14, capacity=1, blackouts=[(6, 7)])
    fixed, threshold = by_rule(shop, 4, on_risk=False), by_rule(shop, 0.3, on_risk=True)
    assert MODEL.decision(shop, shop.pack(fixed)) == {"a": [2, 8, 12], "b": [4, 9, 13]}
    assert MODEL.decision(shop, shop.pack(threshold)) == {"a": [4, 10], "b": [3, 8, 11]}


@pytest.mark.parametrize(
    ("count", "slots", "settings", "words"),
    [
        (1, None, {"max_risk": 0.01}, "already 5% in the first period"),
        (1, None, {"blackouts": [(3, 10)]}, "blackouts bind.* 45% in week 11"),
        (1, {2: 1, 11: 1}, {}, "slots table bind"),
        (1, None, {"capacity": 0}, "Capacity binds"),
        (3, None, {"horizon": 5, "capacity": 1, "max_risk": 0.09}, "can meet.*Capacity binds.*10%"),
        (9, None, {"capacity": 1, "max_risk": 0.2}, "was found.*Capacity binds.*25%"),
    ],
)
def test_an_impossible_ceiling_names_what_binds(count, slots, settings, words):
    settings = {"horizon": 15, "max_risk": 0.3, "evaluations": 200} | settings
    with pytest.raises(InputError, match=words):
        solve(workshop([part(str(n)) for n in range(count)], slots, **settings))


def test_a_ceiling_that_only_a_strict_rota_meets(brief):
    parts = [part(str(n)) for n in range(9)]
    solution = solve(workshop(parts, horizon=30, capacity=1, max_risk=0.25, evaluations=200))
    assert set(solution.alternatives.values[:, 2]) == {0.25}


def test_workers_do_not_change_the_result(brief, monkeypatch):
    monkeypatch.setattr(polish, "LARGE", 0)
    shop = workshop(random_parts(5, seed=1), horizon=20, evaluations=300)
    one, two, other = solve(shop), solve(shop, workers=2), solve(shop, seed=2)
    assert np.array_equal(one.alternatives.decisions, two.alternatives.decisions)
    assert not np.array_equal(one.alternatives.decisions, other.alternatives.decisions)


def test_a_merged_front_becomes_a_solution(brief):
    shop, run = workshop(random_parts(5, seed=1), horizon=20, max_risk=0.5), Run()
    evidence = MODEL.measure(shop, run)
    problem = pickle.loads(pickle.dumps(MODEL.search.problem(shop, evidence, run)))  # noqa: S301
    rows = compare(problem, run, algorithms=["moead"], seeds=2, evaluations=200).rows
    front = MODEL.search.solution(shop, evidence, rows, run).alternatives.values
    assert all((front <= values).all(axis=1).any() for values in problem.evaluate(rows)[0])


@pytest.mark.parametrize("horizon", [1, 30])
@pytest.mark.parametrize(
    "changes", [{"planned_cost": 0, "failure_cost": 0}, {"life": 1e9}, {"shock_probability": 1}]
)
def test_degenerate_components_are_solved(changes, horizon, brief):
    shop = workshop([part("a", **changes), part("b", **changes)], horizon=horizon, evaluations=200)
    assert solve(shop).alternatives.values[:, 1].min() == 0
